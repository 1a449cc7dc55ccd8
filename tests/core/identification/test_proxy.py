import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import svar_core as sv
from tests.core.identification.instrumented import IMPACT, classic, reference, sample


def test_impact_and_first_stage_equal_the_textbooks_on_part_of_the_sample():
    frame = sample(missing=(70, 10))
    fit = sv.estimate(frame, "proxy", instrument="z", lags=2, dof_adjust=True)
    var = VAR(frame[["a", "b", "c"]].to_numpy()).fit(2)
    z = frame["z"].to_numpy()[2:]
    u, z = var.resid[np.isfinite(z)], z[np.isfinite(z)]
    relative = np.cov(u.T, z)[-1, :-1] / np.cov(u[:, 0], z)[0, 1]
    assert_allclose(fit.irf(8, unit="a"), var.ma_rep(8) @ relative, atol=1e-9)
    size = (relative @ np.linalg.solve(var.sigma_u, relative)) ** -0.5
    assert_allclose(fit.impact["a"], size * relative)
    assert len(fit.residuals) == len(frame) - 2

    stage, ols = fit.first_stage, sm.OLS(u[:, 0], sm.add_constant(z))
    expected = ols.fit().fvalue, ols.fit(cov_type="HC1").tvalues[1] ** 2, ols.fit().rsquared, len(z)
    assert_allclose([stage.f, stage.robust_f, stage.r_squared, stage.observations], expected)
    assert not stage.weak
    assert "weak" not in " ".join(fit.notes)


def test_the_instruments_units_and_sign_do_not_matter_and_history_adds_up():
    frame = sample(missing=(40, 0))
    fit = sv.estimate(frame, "proxy", instrument="z")
    other = sv.estimate(frame.assign(z=3 - 1e6 * frame["z"]), "proxy", instrument="z")
    assert_allclose(other.irf(6), fit.irf(6), atol=1e-9)
    assert_allclose(fit.historical_decomposition()["b"].sum(axis=1), frame["b"], atol=1e-9)
    down = sv.estimate(frame, "proxy", instrument="z", direction="down")
    for kind in ("block", "anderson-rubin", "posterior"):
        ours, theirs = (one.bands(kind, draws=50, horizon=3) for one in (fit, down))
        assert_allclose(theirs.lower, -ours.upper, atol=1e-9)


def test_a_weak_instrument_is_flagged_and_its_sets_are_unbounded():
    fit = sv.estimate(sample(strength=0.0), "proxy", instrument="z")
    assert fit.first_stage.weak
    assert "z is a weak instrument for a" in repr(fit)
    assert "Anderson-Rubin" in " ".join(fit.bands(draws=50).notes)
    bands = fit.bands("anderson-rubin", horizon=2)
    table = bands.summary(unit="a").iloc[1:]
    assert set(table["shape"]) <= {"whole line", "two rays"}
    assert (table[["lower", "upper"]] == [-np.inf, np.inf]).all().all()
    assert "unbounded" in bands.notes[0]


def test_the_bootstrap_draws_the_instrument_with_the_residuals():
    fit = sv.estimate(sample(rows=600, missing=(200, 0)), "proxy", instrument="z", lags=1)
    block, formula = fit.bands(draws=500, horizon=2), fit.bands("anderson-rubin", horizon=2)
    assert block.method.name == "block"
    ours, theirs = (one.summary(unit="a").iloc[1:] for one in (block, formula))
    assert_allclose(ours["upper"] - ours["lower"], theirs["upper"] - theirs["lower"], rtol=0.3)
    again = sv.estimate(sample(rows=600, missing=(201, 0)), "proxy", instrument="z", lags=1)
    assert again.plan_bands().key != fit.plan_bands().key


def test_bands_that_do_not_suit_an_instrument_are_refused_or_flagged():
    fit = sv.estimate(sample(), "proxy", instrument="z")
    for kind in ("wild", "newey", "newey-west"):
        with pytest.raises(sv.OptionError, match="Use 'block'"):
            fit.bands(kind)
    for kind in ("percentile", "kilian", "posterior"):
        assert "instrument" in " ".join(fit.bands(kind, draws=50, horizon=1).notes)
    assert not fit.bands(draws=50, horizon=1).notes


def test_a_prior_shrinks_the_var_and_brings_a_posterior():
    frame = sample(rows=800, missing=(100, 0))
    fit = sv.estimate(frame, "proxy", instrument="z", prior="minnesota", dummy_priors=False)
    bands = fit.bands(draws=200, horizon=0)
    assert bands.method.name == "posterior"
    flat = sv.estimate(frame, "proxy", instrument="z")
    assert abs(fit.coefficients.loc[4]).sum() < abs(flat.coefficients.loc[4]).sum()
    assert_allclose(fit.impact["a"], IMPACT[:, 0], atol=0.15)
    ours, theirs = (one.edges(unit="a") for one in (bands, flat.bands("anderson-rubin", horizon=0)))
    assert_allclose(ours, theirs, atol=0.04)
    with pytest.raises(sv.OptionError, match="without a prior"):
        fit.bands("anderson-rubin")


@pytest.mark.parametrize("name", ["proxy", "local-projection"])
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda z: 0 * z + 2, "is constant"),
        (lambda z: z * np.nan, "shares no period"),
        (lambda z: z.where(np.arange(len(z)) < 7), "shares only 3 periods"),
        (lambda z: z.mask(z.index == "1990Q1"), "is empty in row 1990Q1"),
        (lambda z: z.astype(object).mask(z.index == "1990Q1", "n/a"), "not a number"),
    ],
)
def test_an_unusable_instrument_is_refused_at_its_option(name, spoil, words):
    frame = sample()
    with pytest.raises(sv.OptionError, match=words) as refusal:
        sv.estimate(frame.assign(z=spoil(frame["z"])), name, instrument="z")
    assert refusal.value.option == "instrument"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "needs an instrument"),
        ({"instrument": "simulated"}, "Only an economy"),
        ({"instrument": "zz"}, "Did you mean 'z'"),
        ({"instrument": "z", "variables": ["a", "z"]}, "stays out of the VAR"),
        ({"instrument": "z", "strength": 0.3}, "instrument of an economy"),
    ],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(sv.OptionError, match=words):
        sv.estimate(sample(), "proxy", **options)


def gertler_karadi(**options):
    frame = classic("gertler_karadi2015.csv")[["gs1", "logcpi", "logip", "ebp", "ff4_tc"]]
    frame.loc[:"1990-12", "ff4_tc"] = np.nan
    return sv.estimate(frame, "proxy", instrument="ff4_tc", lags=12, **options)


def test_gertler_and_karadi():
    fit, known = gertler_karadi(dof_adjust=True), reference("proxy_gk")
    assert round(fit.first_stage.f, 2) == 21.55
    assert fit.first_stage.robust_f == pytest.approx(known["f_hc1"])
    assert_allclose(fit.impact["gs1"], known["one_sd_impact_full_sample"], rtol=1e-6)
    horizons = list(map(int, known["unit_responses"]))
    expected = list(known["unit_responses"].values())
    assert_allclose(fit.irf(48, unit="gs1").loc[horizons], expected, atol=1e-6)

    known = reference("proxy_gk_moving_block")
    edges = gertler_karadi().bands(level=0.68, horizon=48).edges(unit="gs1")
    error = np.array(list(known["monte_carlo_sd_at_1000_draws"].values()))
    for edge, name in zip(edges, ("percentile_16", "percentile_84"), strict=True):
        gap = edge.loc[horizons].to_numpy() - list(known[name].values())
        assert (abs(gap) <= 4 * error + 1e-9).all()


@pytest.mark.parametrize(
    ("case", "level"),
    [("95", 0.95), ("68", 0.68), ("965_two_rays", 0.965), ("99_unbounded", 0.99)],
)
def test_the_oil_sets_of_montiel_olea_stock_and_watson(case, level):
    known = reference(f"weak_iv_oil_{case}")
    fit = sv.estimate(classic("msw2021_oil.csv"), "proxy", instrument="supply_iv", lags=24)
    table = fit.bands("anderson-rubin", level=level, horizon=20).summary(unit="dprod")
    for horizon, shapes in known["ar_shape"].items():
        rows = table[table["horizon"] == int(horizon)]
        assert list(rows["shape"]) == shapes
        for edge, name in (("lower", "ar_low"), ("upper", "ar_high")) * (level < 0.99):
            found = rows[f"gap_{edge}"].fillna(rows[edge])
            assert_allclose(found, known[name][horizon], rtol=1e-6)
