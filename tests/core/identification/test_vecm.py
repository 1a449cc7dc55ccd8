import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal
from statsmodels.tsa.vector_ar.vecm import VECM

import svar_core as sv
from svar_core.reduced_form.vecm import VecmSpec, fit_vecm
from tests.core.identification.cointegrated import CASES, NAMES, sample
from tests.core.identification.instrumented import classic, published, reference

LONG = "* 0 0 0; * * 0 0; * * 0 0; * * 0 0"
SHORT = "* * * *; * * * *; * * * 0; * * * *"
CODES = ["n", "ci", "co", "coli", "colo"]
LEVELS = ["output", "consumption"]


@pytest.mark.parametrize(("case", "code"), [*zip(CASES, CODES, strict=True)])
def test_the_reduced_form_equals_that_of_statsmodels(case, code):
    frame = sample()
    fit = sv.estimate(frame, "vecm", rank=2, lags=3, deterministic=case)
    theirs = VECM(frame.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic=code).fit()
    assert_allclose(fit.vecm.alpha, theirs.alpha, atol=1e-8)
    assert_allclose(fit.vecm.beta, np.vstack([theirs.beta, theirs.det_coef_coint]), atol=1e-8)
    assert_allclose(fit.vecm.alpha_se, theirs.stderr_alpha, rtol=1e-6)
    # Beyond rank one, statsmodels fills its table by columns with what it computed by rows.
    assert_allclose(fit.vecm.beta_se[2:].to_numpy().ravel(), theirs.stderr_coint[2:].ravel("F"))
    assert_allclose(fit.structural.form.ar[0], theirs.var_rep, atol=1e-8)
    assert_allclose(fit.residuals, theirs.resid, atol=1e-8)
    assert_allclose(fit.innovation_covariance, theirs.sigma_u)
    across_alpha, across_beta = (linalg.null_space(one.T) for one in (theirs.alpha, theirs.beta))
    gamma = np.eye(4) - theirs.gamma[:, :4] - theirs.gamma[:, 4:]
    xi = across_beta @ np.linalg.solve(across_alpha.T @ gamma @ across_beta, across_alpha.T)
    assert_allclose(fit.long_run, xi @ fit.impact, atol=1e-8)


def test_permanent_shocks_are_recursive_and_unit_roots_are_not_explosive():
    frame = sample()
    fit = sv.estimate(frame, "vecm", lags=2)
    assert (fit.vecm.rank, fit.shock_names) == (2, ("shock 1", "shock 2"))
    assert fit.long_run.iloc[0, 1] == 0 < np.diag(fit.long_run).min()
    assert_allclose(fit.irf(500).iloc[-1], fit.long_run.to_numpy().ravel(), atol=1e-9)
    assert_allclose(fit.fevd(20_000).iloc[-1]["a"].sum(), 1, atol=1e-3)
    assert_allclose(fit.historical_decomposition()["c"].sum(axis=1), frame["c"])
    roots = fit.diagnostics().roots
    assert roots.passed
    assert "2 unit roots" in roots.reading
    assert "trace test chose rank 2" in repr(fit)
    assert np.isfinite(fit.conditional_correlations(growth=True)).all().all()
    for needs_stationarity in (
        lambda: fit.implied_variance,
        fit.conditional_correlations,
        lambda: sv.var_economy(fit),
    ):
        with pytest.raises(sv.SvarError, match="unit root"):
            needs_stationarity()


def test_rank_zero_is_the_long_run_scheme_in_differences():
    frame = sample()
    fit = sv.estimate(frame, "vecm", rank=0, lags=3, dof_adjust=True)
    options = {"lags": 2, "cumulate": NAMES, "recursive": True, "dof_adjust": True}
    assert_allclose(fit.irf(12), sv.estimate(frame.diff()[1:], **options).irf(12), atol=1e-9)
    assert fit.vecm.summary().empty
    walk = sv.estimate(frame, "vecm", rank=0, lags=1, deterministic="none")
    assert walk.diagnostics().roots.passed
    assert walk.coefficient_table()["t"].isna().all()


@pytest.mark.parametrize("patterns", [{}, {"short_run": SHORT, "long_run": LONG}])
def test_units_and_origins_do_not_matter(patterns):
    frame, units = sample(), np.array([1e-5, 1, 1e6, 30])
    options = {"rank": 2, "lags": 2, "deterministic": "restricted-constant", **patterns}
    fit, moved = (sv.estimate(one, "vecm", **options) for one in (frame, (frame + 1e5) * units))
    assert_allclose(moved.impact.div(units, axis=0), fit.impact, atol=1e-6)
    assert_allclose(
        moved.vecm.beta_se[:4].mul(units, axis=0) / units[:2], fit.vecm.beta_se[:4], atol=1e-6
    )
    assert_allclose(moved.long_run.div(units, axis=0), fit.long_run, atol=1e-6)


def test_differences_are_summed_unless_the_origin_matters():
    frame = sample()
    mixed = frame.assign(a=frame["a"].diff())[1:]
    fit = sv.estimate(mixed, "vecm", rank=2, cumulate=["a"])
    assert_allclose(fit.irf(8), sv.estimate(frame[1:], "vecm", rank=2).irf(8), atol=1e-9)
    with pytest.raises(sv.OptionError, match="only up to a constant"):
        sv.estimate(mixed, "vecm", cumulate=["a"], deterministic="none")
    with pytest.raises(sv.OptionError, match="needs levels"):
        sv.estimate(mixed, "vecm", cumulate={"a": 0.9})


def test_terms_and_periods_left_out():
    frame = sample().assign(oil=np.random.default_rng(0).normal(size=160))
    options = {"rank": 2, "lags": 2, "deterministic": "restricted constant", "exogenous": "oil"}
    fit = sv.estimate(frame, "vecm", seasonal=True, exclude="1990Q1", **options)
    dummies = np.eye(160)[:, 80:83]  # That period, and the two in which it is a lag.
    others = {"exog": np.column_stack([frame["oil"], dummies]), "seasons": 4, "deterministic": "ci"}
    theirs = VECM(frame[NAMES].to_numpy(), k_ar_diff=1, coint_rank=2, **others).fit()
    assert_allclose(fit.structural.form.ar[0], theirs.var_rep, atol=1e-8)
    assert_allclose(fit.residuals, np.delete(theirs.resid, [78, 79, 80], axis=0), atol=1e-8)
    assert fit.vecm.johansen.observations == 155


def test_forecasts_standard_errors_and_whiteness_equal_those_of_statsmodels():
    fit = sv.estimate(sample(), "vecm", rank=2, lags=3, deterministic="restricted trend")
    theirs = VECM(sample().to_numpy(), k_ar_diff=2, coint_rank=2, deterministic="coli").fit()
    assert_allclose(fit.forecast(6)["forecast"], theirs.predict(6).T.ravel())
    last = fit.coefficient_table().query("lag == 3")  # The last lag in levels is -Γ_2.
    assert_allclose(last["coefficient"], -theirs.gamma[:, 4:].ravel())
    assert_allclose(last["se"], theirs.stderr_gamma[:, 4:].ravel() * np.sqrt(157 / 146))
    ours = fit.diagnostics(portmanteau_lags=12).autocorrelation.table.iloc[0]
    whiteness = theirs.test_whiteness(12, adjusted=True)
    assert (ours["df"], ours["statistic"]) == pytest.approx(
        (whiteness.df, whiteness.test_statistic)
    )


@pytest.mark.parametrize("patterns", [{}, {"long_run": "* 0; * 0"}])
def test_a_bootstrap_keeps_the_rank_and_the_signs(patterns):
    # Many draws would fail the test of this slow relation, and b ignores the transitory shock.
    steps, gaps = np.random.default_rng(2).normal(size=(2, 100))
    frame = pd.DataFrame({"a": signal.lfilter([1], [1, -0.8], gaps), "b": 0})
    fit = sv.estimate(frame.add(steps.cumsum(), axis=0), "vecm", lags=2, **patterns)
    bands = fit.bands(draws=200, horizon=0)
    assert fit.vecm.rank == 1
    assert (bands.estimates("long_run").xs("shock 2", axis=1, level="shock") == 0).all().all()
    assert (bands.estimates()["a", "shock 2", 0] * fit.impact.loc["a", "shock 2"] > 0).all()


def test_an_analysis_has_its_tables():
    frame = sample()
    vecm = sv.estimator("vecm", "vecm", lags=2)
    results = sv.analyse(sv.Analysis(frame, sv.Recipe(NAMES), [vecm, "cholesky"], bands="none"))
    assert_allclose(results.cointegration["trace"], sv.johansen(frame, 2).summary()["trace"])
    assert len(results.scheme_parameters) == 16
    assert results.long_run.query("estimator == 'vecm'")["series"].iloc[0] == "Δ a"
    assert np.isfinite(results.conditional_correlations["correlation"]).all()
    assert not any(note.startswith("vecm is explosive") for note in results.notes)
    with pytest.raises(sv.EstimationError, match="besides its unit roots"):
        sv.estimate(frame.mul(1.03 ** np.arange(160), axis=0), vecm, rank=3)


def test_each_draw_of_a_batch_has_its_own_lags_and_rank():
    frames = [sample(70, seed) for seed in range(12)]
    options = {"lags": "aic", "max_lags": 3, "deterministic": "restricted trend"}
    fits = [sv.estimate(frame, "vecm", **options) for frame in frames]
    values = np.array([*frames, np.ones((70, 4))])
    with np.errstate(all="ignore"):
        spec = VecmSpec.of(fits[0].estimator.settings)
        batch = fit_vecm(fits[0].source.with_values(values), spec, "trace")
    assert len(set(batch.lags[:-1])) > 1 < len(set(batch.ranks[:-1]))
    assert list(batch.stable) == [True] * 12 + [False]
    for draw, fit in enumerate(fits):
        assert_allclose(batch.long_run[draw], fit.structural.form.long_run[0], atol=1e-9)
        assert_allclose(batch.residuals[draw], fit.structural.form.residuals[0], atol=1e-9)


def test_patterns_give_the_closed_forms_and_take_names():
    frame = sample()
    recursive = sv.estimate(frame, "vecm", rank=2, shock="d")
    fit = sv.estimate(frame, "vecm", rank=2, shock="d", short_run=SHORT, long_run=LONG)
    assert_allclose(fit.irf(6).abs(), recursive.irf(6).abs(), atol=1e-7)
    lower = np.where(np.tri(4), np.nan, 0)
    fit = sv.estimate(frame, "vecm", rank=2, short_run=pd.DataFrame(lower, NAMES, list("wxyz")))
    assert_allclose(fit.impact, np.linalg.cholesky(fit.innovation_covariance), atol=1e-7)
    assert fit.shock_names == tuple("wxyz")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rank": 4}, "from 0 to 3"),
        ({"rank": 2, "long_run": LONG}, "Fix at least 1 more.*counts as 2"),
        ({"rank": 1, "long_run": LONG, "short_run": SHORT}, "rank 1 allows at most 1"),
        ({"rank": 2, "long_run": LONG, "short_run": "* 0 * *" + "; * * * *" * 3}, "3 and 4"),
        ({"long_run": "* 0; * 0"}, "2 by 2"),
        (
            {"short_run": f"(p, q, r, s); {SHORT}", "long_run": f"(p, q, r, t); {LONG}"},
            "same names",
        ),
    ],
)
def test_what_does_not_identify_is_refused(options, words):
    with pytest.raises(sv.OptionError, match=words):
        sv.estimate(sample(), "vecm", **options)


@pytest.mark.parametrize("name", ["svec_canada", "svec_canada_overidentified"])
def test_the_canada_tables(name):
    case = reference(name)
    options = {key: case[key] for key in ("rank", "lags", "deterministic", "short_run", "long_run")}
    fit = sv.estimate(classic("canada.csv")[case["variables"]], "vecm", **options)
    assert_allclose(fit.impact, case["impact"], atol=1e-6)
    assert_allclose(fit.long_run, published(name)["values"]["long_run"], atol=1e-6)
    expected = tuple(case[key] for key in ("lr", "lr_df", "lr_p") if key in case)
    assert (fit.vecm.overidentification or ())[1:4] == pytest.approx(expected)
    for horizon, responses in case["responses"].items():
        assert_allclose(fit.irf(12).loc[int(horizon)], np.ravel(responses), atol=1e-6)
    for step, shares in case.get("variance_shares", {}).items():
        assert_allclose(fit.fevd(48)["U"].loc[int(step) - 1], shares, atol=1e-6)


@pytest.mark.parametrize("timing", ["standard", "recursive"])
def test_an_rbc_economy_gives_consumption(timing):
    economy = sv.economy("rbc-cev-3", timing=timing, trending=True)
    frame = economy.simulate(30, variables=[*LEVELS, "consumption_share"])
    expected = frame["output"] + frame["consumption_share"].diff()
    assert_allclose(frame["consumption"][1:], expected[1:], atol=1e-10)


def test_in_population_many_lags_find_the_truth():
    economy, shock = sv.economy("rbc-ckm"), "technology"
    fit = sv.estimate(economy, "vecm", variables=LEVELS, lags=300)
    assert fit.vecm.rank == 1
    assert_allclose(fit.vecm.beta["relation 1"], [1, -1], atol=1e-6)
    truth = economy.irf(20, LEVELS).xs(shock, axis=1, level=1)
    assert_allclose(fit.irf(20).xs(shock, axis=1, level=1), truth, atol=5e-3)


def test_the_population_estimate_is_the_limit_of_samples():
    economy = sv.economy("rbc-cev")
    fit = sv.estimate(economy, "vecm", lags=2)
    assert_allclose(fit.vecm.beta["relation 1"], [0, 1], atol=1e-6)
    table = sv.monte_carlo(economy, "vecm", lags=2, sample_size=20_000, draws=30).summary()
    assert ((table["mean"] - table["population"]).abs() < 3 * table["bias_se"]).all()
    with pytest.raises(sv.EstimationError, match="no limit"):
        sv.estimate(sv.economy("rbc-drifting-hours"), "vecm", rank=1)


def test_a_study_says_which_assumption_is_false():
    def notes(economy="rbc-cev", **options):
        return " ".join(sv.monte_carlo(economy, "vecm", draws=2, horizon=0, **options).notes)

    assert "given the true rank, 2" in notes("rbc-cev-3")
    assert "rank 0, but that of output and consumption is 1" in notes(rank=0, variables=LEVELS)
    assert "unit root first" in notes(variables=["hours", "output"])
    with pytest.raises(sv.OptionError, match="needs a unit root"):
        notes("nk-small")
    assert "technology moves hours on impact" in notes(short_run="* *; 0 *")
    with pytest.raises(sv.OptionError, match="one rank"):
        notes(short_run="* *; 0 *", rank="trace")
