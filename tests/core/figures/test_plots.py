"""`plot()` draws the numbers of the result's own tables, and computes nothing again."""

import pickle
from html import unescape

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.runtime import jobs

ECONOMY = sv.economy("rbc-cev")


@pytest.fixture(scope="module")
def data():
    months = pd.date_range("1990-01-01", periods=120, freq="MS")
    return ECONOMY.simulate(120).set_axis(months).set_axis(["$a$", "b"], axis="columns")


@pytest.fixture(scope="module")
def fit(data):
    return sv.estimate(data, "cholesky", lags=2, cumulate=["$a$"])


@pytest.fixture(scope="module")
def bands(fit):
    return fit.bands(draws=100, horizon=6)


@pytest.fixture
def nothing_runs(monkeypatch):
    monkeypatch.setattr(jobs, "parallel_map", None)
    monkeypatch.setattr(sv.Estimator, "identify", None)


def draws(ax, values):
    return any(
        len(y) == len(values) and np.allclose(y, values)
        for y in (one.get_ydata() for one in ax.lines)
    )


def words(figure):
    return [one.get_text().replace("\n", " ") for one in figure.texts]


def test_the_default_is_the_grid_of_variables_by_shocks(fit, bands, nothing_runs):
    figure = bands.plot()
    assert isinstance(figure, Figure)
    for ax, cell in zip(figure.axes, fit.irf(6), strict=True):
        assert all(draws(ax, one[cell]) for one in (fit.irf(6), bands.lower, bands.upper))
    assert [ax.get_title("left") for ax in figure.axes] == ["$a$ shock", "b shock", "", ""]
    assert [ax.get_ylabel() for ax in figure.axes[::2]] == ["$a$, cumulated", "b"]
    assert words(figure)[0] == "Months after a shock of one standard deviation"


def test_a_choice_narrows_it_to_one_panel_in_axes_of_ones_own(fit, nothing_runs):
    ax = Figure().add_subplot()
    turned = fit.flip("b")
    assert turned.plot(variables="b", shocks=["b"], horizon=3, unit="b = 0.5", ax=ax) is ax.figure
    assert draws(ax, turned.irf(3, unit="b = 0.5")["b", "b"])
    assert ax.get_xlabel() == "Months after the b shock that moves b by −0.5"


def test_bands_follow_the_unit_and_may_be_simultaneous(bands, nothing_runs):
    (ax,) = bands.plot(variables="b", shocks="$a$", unit="$a$", simultaneous=True).axes
    for wide in (False, True):
        assert draws(ax, bands.edges(unit="$a$", simultaneous=wide)[1]["b", "$a$"])


def test_a_shock_that_cannot_be_scaled_is_not_said_to_be(fit):
    titles = [ax.get_title("left").replace("\n", " ") for ax in fit.plot(unit="$a$").axes[:2]]
    assert titles == ["$a$ shock that moves $a$ by one", "b shock of one standard deviation"]


def test_shares_history_and_shocks(fit, bands, nothing_runs):
    shares = fit.plot("variance", variables="b", horizon=5).axes[0]
    assert draws(shares, 100 * fit.fevd(5)["b", "$a$"])
    assert draws(shares, np.full(6, 100))
    upper = bands.edges("variance_share")[1]["b", "b"]
    assert draws(bands.plot("variance", variables="b", shocks="b").axes[0], 100 * upper)
    parts = fit.historical_decomposition()["b"]
    assert draws(fit.plot("history", variables="b").axes[0], parts["$a$"] + parts["b"])
    assert draws(fit.plot("shocks", shocks="b").axes[0], fit.shocks["b"])


def test_periods_left_out_leave_a_gap_in_the_shocks(data):
    fit = sv.estimate(data, "cholesky", lags=2, exclude=["1995-01"])
    values = fit.plot("shocks", shocks="b").axes[0].lines[0].get_ydata()
    assert len(values) == 118 > len(fit.shocks)
    assert_allclose(values[~np.isnan(values)], fit.shocks["b"])


def test_several_results_share_a_figure_with_the_truth():
    sample = ECONOMY.simulate(120)
    fits = {f"{p} lags": sv.estimate(sample, lags=p, cumulate=["productivity"]) for p in (1, 4)}
    figure = sv.plot(fits | {"Model": ECONOMY}, variables="hours", horizon=4)
    assert len(figure.axes) == 2
    for one in (*fits.values(), ECONOMY):
        assert draws(figure.axes[0], one.irf(4)["hours", "technology"])
    legend = figure.legends[0]
    assert [one.get_text() for one in legend.get_texts()] == ["Model", *fits]
    assert len({one.get_color() for one in legend.get_lines()}) == 3


def test_without_a_name_in_common_the_first_shocks_are_compared(data, fit):
    other = sv.estimate(data, "local-projection", shock="b", lags=2, shock_names=["policy"])
    (ax,) = sv.plot([fit, other], variables="b", horizon=2).axes
    assert draws(ax, fit.irf(2)["b", "$a$"])
    assert draws(ax, other.irf(2)["b", "policy"])


def test_a_recipe_gives_the_units_and_an_analysis_every_estimator():
    results = sv.analyse(sv.Analysis.of_example("hours-debate", draws=50, horizon=3))
    figure = results.plot(variables="hours", shocks="technology", unit="productivity")
    for fit in results.fits.values():
        assert draws(figure.axes[0], fit.irf(3, unit="productivity")["hours", "technology"])
    own = pickle.loads(pickle.dumps(results.bands["Hours in levels"])).plot(variables="hours")
    assert words(figure)[1] == words(own)[1] == "Percent"
    assert words(own)[0].startswith("Quarters")


def test_a_short_projection_is_drawn_as_far_as_it_reaches(data):
    fit = sv.estimate(data[:40], "local-projection", shock="b", lags=2)
    assert draws(fit.plot(variables="b").axes[0], fit.irf(20)["b", "b"])


def test_experiments(request):
    design = {"draws": 20, "horizon": 2}
    study = sv.monte_carlo(ECONOMY, ["long-run", "cholesky"], keep=["variance_share"], **design)
    sweep = sv.sweep(ECONOMY, "long-run", {"lags": [4, 1], "rho_l": [0.5, 0.9]}, **design)
    coverage = sv.coverage(ECONOMY, bootstrap_draws=50, **design)
    study.summary()  # It finds the population estimates when first asked.
    request.getfixturevalue("nothing_runs")

    last = "estimator == 'cholesky' and variable == 'hours'"
    assert draws(study.plot().axes[3], study.summary().query(last)["upper_68"])
    shares = study.plot("variance", variables="hours", estimators="cholesky")
    assert draws(shares.axes[0], 100 * study.summary("variance_share").query(last)["median"])
    scores = sweep.scores.query("variable == 'hours' and horizon == 1 and rho_l == 0.9")
    errors = sweep.plot("rmse", variables="hours", horizon=1).axes[1]
    assert_allclose(errors.lines[0].get_xydata(), scores[["lags", "rmse"]][::-1])
    assert len(sweep.plot().axes) == 4
    rates = coverage.summary().query("variable == 'hours'")["coverage"]
    assert draws(coverage.plot(variables="hours").axes[0], 100 * rates)
    for result in (study, sweep, coverage):
        assert "<table" in result._repr_html_()


def test_trust(request):
    analysis = sv.Analysis.of_example("blanchard-quah", draws=50, horizon=3)
    trust = sv.trust(analysis, "long-var", draws=20, bootstrap_draws=50)
    rows, scores = (
        one.query("variable == 'output'") for one in (trust.comparisons(), trust.summary())
    )
    request.getfixturevalue("nothing_runs")
    ax = trust.plot(variables="output").axes[0]
    assert all(draws(ax, rows[name]) for name in ("estimate", "truth", "upper_95"))
    assert draws(trust.plot("coverage", variables="output").axes[0], 100 * scores["coverage"])
    assert trust.verdict() in unescape(trust._repr_html_())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 7}, "horizons 0 to 6"),
        ({"variables": "B"}, "Did you mean 'b'"),
        ({"shocks": []}, "shocks is empty"),
        ({"kind": "history"}, "Plot the fit"),
        ({"kind": "varience"}, "Did you mean 'variance'"),
        ({"ax": object()}, "this chart has 4"),
        ({"kind": "variance", "unit": "b"}, "only the responses"),
    ],
)
def test_refusals(bands, options, message):
    with pytest.raises(sv.OptionError, match=message):
        bands.plot(**options)


def test_a_figure_shows_itself_in_jupyter_without_pyplot(fit):
    figure = fit.plot(variables="b", shocks="b")
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    assert figure.canvas.manager is None
