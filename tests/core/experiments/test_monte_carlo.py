import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.runtime.jobs import run

NAMES = ["long-run", "cev-nw", "cev-am", "lsf"]


@pytest.fixture(scope="module")
def study():
    return sv.monte_carlo("rbc-cev", NAMES, bandwidth=30, draws=600, horizon=8, keep=sv.STATISTICS)


def test_summary_equals_plain_statistics_of_the_draws(study):
    row = study.summary().set_index(["estimator", "variable", "horizon"]).loc["lsf", "hours", 3]
    draws = study.estimates("lsf")["hours", 3]
    truth = sv.economy("rbc-cev").irf(8).loc[3, ("hours", "technology")]
    population = sv.estimate(sv.economy("rbc-cev"), "lsf", bandwidth=30).irf(3)
    assert row.to_dict() == pytest.approx(
        {
            "truth": truth,
            "population": population.loc[3, ("hours", "technology")],
            "mean": draws.mean(),
            "median": draws.median(),
            "sd": draws.std(),
            "bias": draws.mean() - truth,
            "bias_se": draws.sem(),
            "rmse": np.sqrt(((draws - truth) ** 2).mean()),
            **{f"lower_{level}": draws.quantile(0.5 - level / 200) for level in (38, 68, 95)},
            **{f"upper_{level}": draws.quantile(0.5 + level / 200) for level in (38, 68, 95)},
            "draws": 600 - study.dropped["lsf"],
        }
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_draw_is_the_estimate_on_that_simulated_sample(study, name):
    economy, draw = sv.economy("rbc-cev"), 377
    fit = sv.estimate(economy.simulate(draw=draw), name, bandwidth=30, cumulate=["productivity"])
    true_shocks = economy.simulate_shocks(draw=draw)
    expected = {
        "response": fit.irf(8).xs("technology", axis=1, level="shock").unstack(),
        "variance_share": fit.fevd(8).xs("technology", axis=1, level="shock").unstack(),
        "zero_spectrum": (fit.long_run @ fit.long_run.T).to_numpy().ravel(),
        "implied_variance": np.diag(fit.implied_variance),
        "shock_correlation": true_shocks.corrwith(fit.shocks["technology"]),
    }
    for statistic, values in expected.items():
        np.testing.assert_allclose(study.estimates(name, statistic).loc[draw], values, rtol=1e-9)
    responses = fit.irf(3000, levels=False)["hours"].to_numpy()
    spectrum = study.estimates(name, "spectrum").loc[draw, "hours"]
    transfer = np.exp(-1j * np.outer(spectrum.index, np.arange(3001))) @ responses
    np.testing.assert_allclose(spectrum, (np.abs(transfer) ** 2).sum(axis=1), rtol=1e-6)
    total = np.eye(2).ravel() + fit.moving_average.sum().to_numpy()
    sums = study.estimates(name, "cumulated_ma").loc[draw]
    np.testing.assert_allclose(sums.xs(200, level="lag"), total)


def test_draws_do_not_depend_on_threads_their_number_or_the_company(study):
    for threads in (1, 2, 5):
        alone = sv.monte_carlo(
            "rbc-cev", "lsf", bandwidth=30, draws=301, horizon=8, threads=threads
        )
        expected = study.estimates("lsf").loc[:300]
        pd.testing.assert_frame_equal(alone.estimates("lsf"), expected, check_exact=True)


def test_estimates_glide_when_a_parameter_moves(study):
    nudged = sv.monte_carlo(sv.economy("rbc-cev", rho_l=0.9859), draws=600, horizon=8)
    change = (nudged.estimates("long-run") - study.estimates("long-run")).abs()
    assert change["hours", 0].median() < 0.002


def test_explosive_draws_are_dropped_and_counted():
    economy = sv.economy("rbc-cev", rho_l=0.999)
    study = sv.monte_carlo(economy, sample_size=40, draws=120)
    explosive = []
    for draw in range(120):
        roots = sv.estimate(economy.simulate(40, draw=draw), "cholesky").roots
        explosive += [draw] * bool(abs(roots[0]) >= 1)
    assert study.dropped["long-run"] == len(explosive) > 0
    assert not study.estimates("long-run").index.isin(explosive).any()


def test_a_configured_estimator_keeps_its_own_options():
    estimators = ["long-run", sv.estimator("long-run", lags=12)]
    orders = sv.monte_carlo("rbc-cev", estimators, lags=2, draws=5, keep=["orders"]).summary(
        "orders"
    )
    assert orders.set_index("estimator")["mean"].to_dict() == {
        "long-run": 2,
        "long-run (lags=12)": 12,
    }


def test_a_plan_runs_in_any_order_after_pickling(study):
    plan = sv.plan_monte_carlo("rbc-cev", NAMES, bandwidth=30, draws=600, horizon=8)
    copy = pickle.loads(pickle.dumps(plan))
    pieces = [copy.compute(index) for index in reversed(range(copy.pieces))][::-1]
    pd.testing.assert_frame_equal(plan.assemble(pieces).summary(), study.summary())
    assert plan.assemble(pieces[:1]).draws == 250
    assert copy.key == plan.key != sv.plan_monte_carlo("rbc-cev", NAMES, draws=600, horizon=8).key


def test_progress_is_reported_and_can_cancel():
    seen = []

    def stop_early(done, total):
        seen.append((done, total))
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sv.monte_carlo("rbc-cev", draws=10_000_000, progress=stop_early)
    assert seen == [(1, 10_000), (2, 10_000)]


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_every_pairing_gives_numbers_or_says_why_not(economy):
    for name in sv.ESTIMATORS:
        try:
            study = sv.monte_carlo(economy, name, draws=20, horizon=4, keep=sv.STATISTICS)
        except sv.SvarError as error:
            refusal = str(error)
        else:
            refusal = ""
        if refusal:
            assert name == "two-step" or "needs a unit root" in refusal, refusal
            continue
        for statistic in sv.STATISTICS.values():
            if reason := statistic.obstacle(study.pairings[0]):
                assert reason in study.notes
            else:
                assert np.isfinite(study.summary(statistic.name)["median"]).all()


def test_a_study_says_when_the_series_cannot_reveal_the_shock():
    assert sv.monte_carlo("rbc-cev", draws=2).notes == ()
    assert "unit root" in sv.monte_carlo("rbc-cev", draws=2, hours="difference").notes[0]
    two_of_three = sv.monte_carlo("rbc-cev-3", draws=2, variables=["productivity", "hours"])
    assert "cannot tell 3 shocks apart" in two_of_three.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"estimators": []}, "at least one"),
        ({"estimators": ["lsf", "lsf"]}, "listed twice"),
        ({"estimators": "lsf", "bandwidth": 180}, "from 0 to 179"),
        ({"draws": 0}, "from 1 to"),
        ({"seed": -1}, "from 0 to"),
        ({"sample_size": 20, "lags": 8}, "lags to at most 5"),
        ({"keep": ["spectra"]}, "Did you mean 'spectrum'"),
        ({"variables": ["productivity", "wages"]}, "Unknown observable"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(arguments, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.plan_monte_carlo("rbc-cev", **arguments)


def test_importing_the_library_loads_no_heavy_extra():
    code = "import sys, svar_core; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "svar_core" in loaded.stdout.split()
    assert not {"dash", "flask", "plotly", "statsmodels", "dask"} & set(loaded.stdout.split())


def test_blocks_taken_together_give_the_same_draws():
    plan = sv.plan_monte_carlo("rbc-cev", draws=7_610, sample_size=70, horizon=2)
    coarse = plan.coarsened()
    assert coarse.pieces < plan.pieces
    pd.testing.assert_frame_equal(
        run(coarse).estimates("long-run"), run(plan).estimates("long-run"), check_exact=True
    )
