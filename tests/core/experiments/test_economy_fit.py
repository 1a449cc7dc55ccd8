import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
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


def noisy(size, errors, seed=3):
    frame = sv.economy("rbc-ckm").simulate(size, seed, variables=list(errors))
    return frame + np.random.default_rng(seed).normal(0, list(errors.values()), frame.shape)


def test_measurement_error_adds_to_the_diagonal_of_the_samples_covariance():
    errors = {"productivity": 0.5, "hours": 0.0, "output": 0.3}
    frame, economy = noisy(25, errors), sv.economy("rbc-ckm")
    gamma = economy.state_space(economy.series(list(errors))).autocovariances(24)
    blocks = [[gamma[t - s] if t >= s else gamma[s - t].T for s in range(25)] for t in range(25)]
    covariance = np.block(blocks) + np.diag(np.tile(list(errors.values()), 25) ** 2)
    expected = stats.multivariate_normal(cov=covariance).logpdf(frame.to_numpy().ravel())
    found = sv.log_likelihood(frame, economy, demean=False, measurement_error=errors)
    assert found == pytest.approx(expected, rel=1e-8)
    assert sv.log_likelihood(frame, measurement_error=0) == sv.log_likelihood(frame)


def test_measurement_errors_are_recovered_and_ignoring_them_inflates_the_shocks():
    frame = noisy(1500, {"productivity": 0.0, "hours": 1.5, "output": 0.6})
    options = {"parameters": ["sigma_l"], "starts": 1}
    unknown = {"hours": "estimate", "output": "estimate"}
    fit = sv.fit_economy(frame, "rbc-ckm", measurement_error=unknown, **options)
    table = fit.summary().set_index("parameter")
    assert list(table.index) == ["sigma_l", "error_hours", "error_output"]
    assert fit.converged
    assert (abs(table["estimate"] - [0.0136, 1.5, 0.6]) < 3 * table["standard_error"]).all()
    assert sv.fit_economy(frame, "rbc-ckm", **options).economy.parameters["sigma_l"] > 0.017


@pytest.mark.parametrize(
    ("error", "words"),
    [(-1, "at least 0"), ({"hour": 1}, "hours"), ([1, 2], "must be"), ("estimate", "fit_economy")],
)
def test_an_impossible_measurement_error_is_refused(error, words):
    with pytest.raises(sv.OptionError, match=words):
        sv.log_likelihood(sv.economy("rbc-cev").simulate(40), measurement_error=error)


def test_cevs_estimates_come_back_with_gdp_as_output():
    table = sv.us_estimates("gdp")
    assert (abs(table["estimate"] - table["cev"]) < table["standard_error"]).all()
