import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import svar_core as sv
from svar_core.economies.kalman import kalman_likelihood
from svar_core.economies.state_space import StateSpace


def statsmodels_likelihood(system, values):
    """Its state is (s_t, x_t), observed without noise."""
    (n, m), k = system.C.shape, system.B.shape[1]
    model = KalmanFilter(n, m + n, k, tolerance=0)
    model.bind(np.ascontiguousarray(values))
    model["design"] = np.eye(n, m + n, m)
    model["transition"] = np.hstack([np.vstack([system.A, system.C]), np.zeros((m + n, n))])
    model["selection"], model["state_cov"] = np.vstack([system.B, system.D]), np.eye(k)
    model.initialize_stationary()
    return model.loglike()


@pytest.mark.parametrize("name", list(sv.ECONOMIES))
def test_the_likelihood_equals_statsmodels(name):
    economy = sv.economy(name)
    values = np.random.default_rng(1).standard_normal((60, len(economy.variables)))
    system = economy.state_space()
    assert kalman_likelihood(system, values) == pytest.approx(
        statsmodels_likelihood(system, values), rel=1e-7
    )


@pytest.mark.parametrize(("m", "n", "k"), [(0, 2, 2), (1, 1, 2), (5, 2, 4), (4, 3, 3)])
def test_so_does_that_of_any_state_space(m, n, k):
    draw = np.random.default_rng(m).standard_normal
    system = StateSpace(0.2 * draw((m, m)), draw((m, k)), draw((n, m)), draw((n, k)))
    values = draw((40, n))
    assert kalman_likelihood(system, values) == pytest.approx(
        statsmodels_likelihood(system, values)
    )


def test_more_series_than_shocks_have_no_likelihood():
    economy = sv.economy("rbc-cev")
    system = economy.state_space(economy.series(["productivity", "hours", "investment_share"]))
    with pytest.raises(sv.ModelError, match="without error"):
        kalman_likelihood(system, np.ones((20, 3)))


@pytest.mark.parametrize(("truth", "start"), [("rbc-ckm", "rbc-cev"), ("rbc-ckm-3", "rbc-cev-3")])
def test_a_long_sample_gives_back_the_parameters(truth, start):
    economy = sv.economy(truth)
    fit = sv.fit_economy(economy.simulate(5000, seed=1) + 3, start, starts=1)
    true = np.array([economy.parameters[name] for name in fit.summary()["parameter"]])
    assert fit.converged
    assert (abs(fit.summary()["estimate"] - true) < 3.5 * fit.summary()["standard_error"]).all()
    assert_allclose(fit.summary()["estimate"], true, rtol=0.1)


def test_standard_errors_are_those_of_the_hessian_in_the_parameters():
    frame, seen = sv.economy("rbc-ckm").simulate(300, seed=2), []
    fit = sv.fit_economy(frame, progress=lambda done, total: seen.append((done, total)))
    names, estimate = fit.summary()["parameter"], fit.summary()["estimate"].to_numpy()

    def likelihood(values):
        return sv.log_likelihood(
            frame, sv.economy("rbc-cev", **dict(zip(names, values, strict=True)))
        )

    hessian = approx_hess3(estimate, likelihood, 1e-4 * estimate)
    assert_allclose(
        fit.summary()["standard_error"], np.sqrt(np.diag(np.linalg.inv(-hessian))), 0.01
    )
    assert likelihood(estimate) == pytest.approx(fit.log_likelihood)
    assert seen == [(1, 3), (2, 3), (3, 3)]
    assert "All 3 starting points" in fit.notes[-1]


def test_the_form_and_names_of_the_users_series_do_not_matter():
    formulas = [
        sv.Formula("a", "OPHNFB", log=True),
        sv.Formula("n", "HOANBS", over="CNP16OV", log=True),
    ]
    levels = sv.prepare(sv.us_data(), sv.Recipe(formulas, start="1954Q4", end="2002Q4"))
    fit = sv.fit_economy(levels, mapping={"a": "productivity", "n": "hours"}, starts=1)
    table = sv.us_estimates()
    assert_allclose(fit.summary()["estimate"], table["estimate"], rtol=1e-4)
    assert table["cev"].tolist() == [0.986, 0.0056, 0.00953]


def test_a_bound_is_reported():
    fit = sv.fit_economy(sv.economy("rbc-cev").simulate(100) / 1000, starts=1)
    assert not fit.converged
    assert any("edge of its range" in line for line in fit.notes)


def test_refusals():
    frame = sv.economy("rbc-cev").simulate(40)
    annual = sv.Recipe(sv.data_example("hours-1955").recipe.formulas, frequency="annual")
    for data, options, words in [
        (frame.rename(columns={"hours": "n"}), {}, "stands for 'n'"),
        (frame[:10], {}, "too few"),
        (frame, {"parameters": ["sigma"]}, "Unknown parameter"),
        (frame, {"mapping": {"hours": "labour"}}, "Unknown observable"),
        (sv.prepare(sv.us_data(), annual), {}, "quarterly model"),
    ]:
        with pytest.raises(sv.SvarError, match=words):
            sv.fit_economy(data, **options)
