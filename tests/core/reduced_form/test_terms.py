"""Exogenous series, seasons and periods left out, against regressions written out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.analysis.band_methods import BAND_METHODS
from svar_core.reduced_form.specification import VarSpec

PERIODS = pd.period_range("1980Q3", periods=160, freq="Q")
GAP, OUT = [70, 71], ["1998Q1", "1998Q2"]


def simulated():
    rng = np.random.default_rng(3)
    shocks, oil = rng.standard_normal((160, 3)), rng.standard_normal(160)
    values = np.zeros((160, 3))
    for t in range(1, 160):
        values[t] = [0.3, 0.6, 0.4] * values[t - 1] + shocks[t] + 0.4 * shocks[t, 0] + 0.5 * oil[t]
    frame = pd.DataFrame(values, PERIODS, ["a", "b", "c"])
    return frame.assign(oil=oil, z=shocks[:, 0] + rng.standard_normal(160))


DATA = simulated()
ABC = DATA[["a", "b", "c"]]
NEEDS = {
    "proxy": {"instrument": "z"},
    "sign": {"draws": 40},
    "two-step": {"shock_lags": 3},
    "lsf": {"bandwidth": 12},
}
CASES = [
    *((name, {}) for name in sv.ESTIMATORS),
    ("local-projection", {"instrument": "z"}),
    ("cholesky", {"prior": "minnesota"}),
    ("cholesky", {"lags": "aic", "max_lags": 3}),
    ("two-step", {"second_step": "level", "deterministic": "none"}),
]


def fitted(frame, name, **options):
    method = sv.ESTIMATORS[name]
    usual = {"lags": 2} if "lags" in sv.estimator(name).settings else {}
    exogenous = {} if "exogenous" in method.refuses else {"exogenous": "oil"}
    options = usual | exogenous | NEEDS.get(name, {}) | options
    return sv.estimate(frame, name, variables=["a", "b", "c"], **options)


def by_hand(terms, rows, lags=2):
    y = ABC.to_numpy()
    X = np.hstack([terms[rows], *(y[rows - lag] for lag in range(1, lags + 1))])
    slopes = np.linalg.lstsq(X, y[rows])[0]
    return X, slopes, y[rows] - X @ slopes


def rows_left(lags=2, lead=0):
    return np.array(
        [t for t in range(lags, 160 - lead) if not {*range(t - lags, t + lead + 1)} & {*GAP}]
    )


@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize("exclude", [OUT, []])
def test_the_fit_is_least_squares_on_the_rows_that_are_left(constant, exclude):
    options = {"deterministic": "constant" if constant else "none", "exclude": exclude}
    fit = fitted(DATA, "cholesky", seasonal=True, **options)
    seasons = [(PERIODS.quarter == quarter) - 0.25 for quarter in (1, 2, 3)]
    terms = np.column_stack([*[np.ones(160)] * constant, *seasons, DATA.oil])
    rows = rows_left() if exclude else np.arange(2, 160)
    X, slopes, residuals = by_hand(terms, rows)
    assert list(fit.residuals.index) == list(PERIODS[rows])
    assert_allclose(fit.residuals, residuals, atol=1e-10)
    assert_allclose(fit.structural.form.sample.coefficients[0], slopes[:-6], atol=1e-10)
    assert_allclose(fit.innovation_covariance, residuals.T @ residuals / len(rows))
    adjusted = fitted(DATA, "cholesky", seasonal=True, dof_adjust=True, **options)
    assert_allclose(adjusted.innovation_covariance, residuals.T @ residuals / -np.diff(X.shape))


@pytest.mark.parametrize(("name", "options"), CASES)
def test_nothing_in_a_period_left_out_reaches_an_estimate_or_a_band(name, options):
    wild = DATA.copy()
    wild.iloc[[0, *GAP]] = 1e4 * np.random.default_rng(0).standard_normal((3, 5))
    options = options | {"exclude": ["1980Q3", *OUT], "seasonal": True}
    calm, disturbed = (fitted(frame, name, **options) for frame in (DATA, wild))
    assert_allclose(disturbed.irf(6), calm.irf(6), atol=1e-8)
    possible = [one for one in BAND_METHODS.values() if not one.obstacle(calm.estimator)]
    samplers = {(one.sampler, one.made_for): one for one in possible}
    for band in samplers.values():
        design = {"horizon": 4, "level": 0.68} | ({} if name == "sign" else {"draws": 16})
        one, other = (fit.bands(band.name, **design).edges() for fit in (calm, disturbed))
        assert_allclose(one, other, atol=1e-7, err_msg=band.name)


@pytest.mark.parametrize("name", sv.ESTIMATORS)
def test_leaving_out_the_ends_is_a_shorter_sample(name):
    options = {"varma": {"long_lags": 5}, "subspace": {"past": 3, "future": 3}}.get(name, {})
    short = fitted(DATA.iloc[6:150], name, **options)
    whole = fitted(DATA, name, exclude=["1970..1981", "2018Q1..2030Q1"], **options)
    assert_allclose(whole.irf(6), short.irf(6), atol=1e-8)
    assert_allclose(whole.shocks, short.shocks, atol=1e-8)
    design = {"horizon": 4, "level": 0.68} | ({} if name == "sign" else {"draws": 16})
    assert_allclose(whole.bands(**design).edges(), short.bands(**design).edges(), atol=1e-7)


@pytest.mark.parametrize(("name", "options"), CASES[:-1])
def test_seasons_and_exogenous_effects_are_taken_out(name, options):
    seasonal = DATA.copy()
    seasonal[["a", "b", "c"]] += np.outer(PERIODS.quarter**2, [1.0, -2.0, 0.5])
    seasonal["oil"] *= 1e-6
    if options.get("prior"):  # Its dummy observations look at the levels of the first rows.
        options = options | {"dummy_priors": False}
    plain, moved = (fitted(frame, name, seasonal=True, **options) for frame in (DATA, seasonal))
    assert_allclose(moved.irf(6), plain.irf(6), atol=0.15 if options.get("prior") else 1e-7)


def test_a_projection_uses_the_rows_whose_whole_reach_is_left():
    import statsmodels.api as sm

    fit = fitted(DATA, "local-projection", shock="a", exclude=OUT)
    found = fit.structural.sampled.project(5, errors="newey-west")
    for h in (0, 1, 5):
        rows = rows_left(lead=h)
        X, y = np.zeros((160, 9)), np.zeros(160)
        X[rows] = by_hand(np.column_stack([DATA.a, np.ones(160), DATA.oil]), rows)[0]
        y[rows] = DATA.b.to_numpy()[rows + h]
        ols = sm.OLS(y, X).fit(cov_type="HAC", cov_kwds={"maxlags": h + 1})
        assert found.rows[0, h] == len(rows)
        assert_allclose([found.slopes[0, h, 1], found.errors[0, h, 1]], [ols.params[0], ols.bse[0]])


def test_the_posterior_counts_only_the_rows_that_are_left():
    from svar_core.reduced_form.posterior import factor_of

    fit = fitted(DATA, "cholesky", exclude=OUT)
    assert factor_of(fit.structural.form, 0)[1] == 160 - 2 - 4 - 8
    prior = fitted(DATA, "cholesky", exclude=OUT, seasonal=True, prior="minnesota", dummy_priors=0)
    assert factor_of(prior.structural.form, 0)[1] == (3 + 2) + 160 - 2 - 4 - (3 + 1)
    assert fitted(DATA, "proxy", exclude=OUT).first_stage.observations == 160 - 2 - 4


@pytest.mark.parametrize("name", ["cholesky", "lsf", "varma", "two-step", "sign"])
def test_history_adds_up_and_shocks_last_through_the_gap(name):
    fit = fitted(DATA, name, exclude=OUT)
    history = fit.historical_decomposition()
    assert_allclose(history.T.groupby("variable").sum().T, ABC, atol=1e-9)
    if name == "cholesky":
        left_out = history.xs("periods left out", axis=1, level="part")
        assert_allclose(left_out.iloc[:70], 0, atol=1e-10)
        assert left_out.iloc[70].abs().min() > 0.01
        shocks = fit.shocks["a"].reindex(PERIODS, fill_value=0).to_numpy()
        assert_allclose(history["b", "a"], np.convolve(shocks, fit.irf(160)["b", "a"])[:160])


@pytest.mark.parametrize("name", ["cholesky", "lsf", "varma", "subspace", "two-step"])
def test_a_model_gives_back_the_data_from_its_own_errors(name):
    model = fitted(DATA, name, exclude=[*OUT, "1999Q3"]).structural
    assert_allclose(model.generate(model.innovations())[0], ABC, atol=1e-8)


@pytest.mark.parametrize(
    ("given", "index", "rows"),
    [
        ("1998Q1..1998Q2", PERIODS, GAP),
        ("1998Q1 to 1998Q2, 1998Q2", PERIODS, GAP),
        ("1998Q1-1998Q2", PERIODS.astype(str), GAP),
        ("1998Q1:1998Q2", PERIODS.to_timestamp(how="end"), GAP),
        (PERIODS[GAP], PERIODS.to_timestamp(), GAP),
        ([("1998Q1", "1998Q2")], PERIODS, GAP),
        (slice("1998Q1", "1998Q2"), PERIODS, GAP),
        (1998, PERIODS, [70, 71, 72, 73]),
        ("1998Q2", pd.period_range("1998-01", periods=160, freq="M"), [3, 4, 5]),
        ("1998-03-1998-04", pd.period_range("1998-01", periods=160, freq="M"), [2, 3]),
        ("2020-01-09..2020-01-12", pd.bdate_range("2020-01-06", periods=160), [3, 4]),
        ([70, "71..71"], pd.RangeIndex(160), GAP),
    ],
)
def test_dates_and_ranges_find_their_rows(given, index, rows):
    fit = sv.estimate(ABC.set_axis(index), "cholesky", lags=1, exclude=given)
    assert list(fit.structural.form.sample.excluded) == rows


def test_terms_run_on_into_the_future():
    fit = fitted(DATA.iloc[:150], "cholesky", seasonal=True, deterministic="trend", breaks="1990")
    spec, oil = VarSpec.of(fit.estimator.settings), {"oil": DATA.oil.to_numpy()}
    terms = spec.terms(PERIODS[:150], oil, ahead=10)
    assert list(terms) == ["constant", "trend", "from 1990Q1", "Q1", "Q2", "Q3", "oil"]
    assert_allclose(terms["Q2"], (PERIODS.quarter == 2) - 0.25)
    assert_allclose(spec.regressors(PERIODS[:150], oil, 10), spec.regressors(PERIODS, oil))


def test_a_forecast_says_if_it_starts_from_a_period_left_out():
    for period, said in (("2020Q1", True), ("2019Q4", False)):
        notes = sv.estimate(ABC, "cholesky", lags=2, exclude=period).forecast(1).notes
        assert any("left out" in note for note in notes) == said


def test_a_batch_file_varies_the_periods_left_out(tmp_path):
    (tmp_path / "study.toml").write_text(
        "version = 1\n[settings]\ndraws = 10\nhorizon = 0\nseasonal = 4\n"
        '[[economies]]\nname = "rbc-cev"\n'
        '[[estimators]]\nname = "long-run"\noptions = { exclude = [[], ["50..60", "90"]] }\n'
    )
    table = sv.run_batch(tmp_path / "study.toml").summary()
    chosen = [sv.estimator("long-run", exclude=one) for one in ([], "50..60,90")]
    study = sv.monte_carlo("rbc-cev", chosen, draws=10, horizon=0, seasonal=4)
    assert_allclose(table["mean"], study.summary()["mean"])


def test_series_beside_the_var_may_be_empty_where_they_are_not_used():
    holes = DATA.copy()
    holes.iloc[GAP, 3:], holes.iloc[0, 3] = np.nan, np.nan
    assert_allclose(*(fitted(one, "proxy", exclude=OUT).impact for one in (DATA, holes)))


@pytest.mark.parametrize(
    ("frame", "name", "options", "message"),
    [
        (ABC, "cholesky", {"exclude": "2031Q1"}, "runs from 1980Q3 to 2020Q2, and '2031Q1'"),
        (ABC, "cholesky", {"exclude": "1999..1998"}, "must run forwards"),
        (ABC, "cholesky", {"exclude": "1999.."}, "periods or ranges"),
        (ABC, "cholesky", {"exclude": "1983..2018"}, "leave 8 observations where 16"),
        (ABC, "cholesky", {"exclude": "1980..2020"}, "leave 0 observations"),
        (ABC, "subspace", {"exclude": "1985..2012"}, "where 49 are needed"),
        (ABC, "cholesky", {"exclude": "2019..2020", "breaks": "2019"}, "term 'from 2019Q1'"),
        (ABC, "sign", {"exclude": OUT, "restrictions": "s: positive in 1998Q4"}, "is left out"),
        (ABC.reset_index(drop=True), "cholesky", {"seasonal": True}, "such as 4"),
        (ABC.set_axis(range(1860, 2020)), "cholesky", {"seasonal": True}, "no seasons"),
        (ABC, "cholesky", {"seasonal": "often"}, "number of seasons"),
        (DATA, "cholesky", {"exogenous": "oli"}, "oil"),
        (DATA, "cholesky", {"exogenous": "oil", "variables": "a,oil"}, "is exogenous"),
        (ABC, "cholesky", {"exogenous": "a,b,c"}, "leaves no VAR"),
        (ABC.assign(one=2.0), "cholesky", {"exogenous": "one"}, "'one' is zero or follows"),
        (ABC.assign(x=DATA.oil.shift(9)), "cholesky", {"exogenous": "x"}, "value in row 1981Q3"),
        (ABC, "cholesky", {"exogenous": DATA.oil}, "names, not values"),
        (DATA, "proxy", {"exogenous": "z", "instrument": "z"}, "cannot be the instrument too"),
        (DATA, "varma", {"exogenous": "oil"}, "varma cannot take exogenous"),
        (DATA, "cev-nw", {"exogenous": "oil"}, "Use cev-am"),
        (sv.economy("rbc-cev"), "cholesky", {"exogenous": "hours"}, "none is exogenous"),
    ],
)
def test_what_makes_no_sense_is_refused(frame, name, options, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.estimate(frame, name, **options)


def test_an_analysis_takes_the_terms_and_a_study_file_keeps_them(tmp_path):
    options = {"lags": 2, "exogenous": "oil", "seasonal": True, "exclude": "1998Q1..1998Q2"}
    chosen = sv.estimator("cholesky", "it", **options)
    analysis = sv.Analysis(DATA, sv.Recipe(["a", "b", "c"]), chosen, bands="none")
    sv.write_analysis(analysis, tmp_path / "study.json")
    for one in (analysis, sv.read_analysis(tmp_path / "study.json")):
        assert_allclose(sv.analyse(one).fits["it"].irf(), fitted(DATA, "cholesky", **options).irf())
    keys = {fitted(one, "cholesky").plan_bands().key for one in (DATA, DATA.assign(oil=DATA.z))}
    assert len(keys) == 2


def test_a_study_leaves_out_rows_by_their_numbers():
    design = {"draws": 20, "horizon": 2, "lags": 2, "seasonal": 4}
    names = ["long-run", "local-projection"]
    short = sv.monte_carlo("rbc-cev", names, sample_size=80, **design)
    whole = sv.monte_carlo("rbc-cev", names, sample_size=120, exclude="80..119", **design)
    assert_allclose(whole.summary()["mean"], short.summary()["mean"], atol=1e-9)
