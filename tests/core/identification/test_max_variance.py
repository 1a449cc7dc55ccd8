import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate
from statsmodels.tsa.api import VAR

import svar_core as sv
from svar_core.identification.band_power import band_power
from svar_core.reduced_form.sources import Sample
from svar_core.series import Series

SCHEMES = ("max-share", "nams", "spectral", "limited-spectral")


@pytest.fixture(scope="module")
def frame():
    return sv.economy("rbc-ckm-3").simulate(250, seed=2)


def first_shock(table):
    return table.xs(table.columns[0][1], axis="columns", level="shock")


# Median correlations with the true shock at T = 250, from a separate NumPy implementation with
# 400 draws, in the order max-share, long-run, spectral, limited-spectral, nams.
@pytest.mark.parametrize(
    ("economy", "productivity", "expected"),
    [
        ("toy-unit-root", "difference", [0.27, 0.19, 0.96, 0.96, 0.97]),
        ("toy-unit-root", "level", [0.98, None, 0.97, 0.98, 0.97]),
        ("toy-low-frequency", "level", [0.72, 0.71, 0.93, 0.93, 0.97]),
        ("toy-business-cycle", "level", [0.76, 0.63, 0.98, 0.98, 0.17]),
    ],
)
def test_correlations_of_the_ecb_tables(economy, productivity, expected):
    names = ["max-share", "long-run", "spectral", "limited-spectral", "nams"]
    study = sv.monte_carlo(
        economy, names, productivity=productivity, hours="level", sample_size=250, horizon=0,
        keep=["shock_correlation"],
    )  # fmt: skip
    for name, figure in zip(names, expected, strict=True):
        if figure is not None:
            draws = study.estimates(name, "shock_correlation")["technology"].to_numpy().ravel()
            # A sample median lies among the quantiles 0.5 ± z / (2 √N); the figures are rounded.
            margin = 3 * 0.5 * np.sqrt(1 / 400 + 1 / len(draws))
            low, high = np.quantile(draws, [0.5 - margin, 0.5 + margin])
            assert low - 0.005 <= figure <= high + 0.005, name
    assert study.dropped[list(SCHEMES)].sum() == 0


def forecast_variance(paths, _):
    return (paths[:40] ** 2).sum(axis=0)


def summed_shares(paths, total):
    return (np.cumsum(paths[:40] ** 2, axis=0) / np.cumsum(total[:40])[:, None]).sum(axis=0)


def in_band(shortest, longest, length):
    nodes, weights = np.polynomial.legendre.leggauss(150)
    frequencies = np.interp(nodes, [-1, 1], [2 * np.pi / longest, 2 * np.pi / shortest])
    waves = np.exp(-1j * np.outer(frequencies, np.arange(length)))
    return lambda paths, _: weights @ np.abs(waves @ paths[:length]) ** 2


@pytest.mark.parametrize("target", ["productivity", "hours"])
@pytest.mark.parametrize(
    ("name", "options", "objective"),
    [
        ("max-share", {}, forecast_variance),
        ("max-share", {"summed": True}, summed_shares),
        ("max-share", {"target_horizon": 3}, lambda paths, _: (paths[:3] ** 2).sum(axis=0)),
        ("nams", {}, lambda paths, _: paths[39] ** 2),
        ("spectral", {}, in_band(40, np.inf, 800)),
        ("spectral", {"frequency_band": "business-cycle"}, in_band(6, 32, 800)),
        ("limited-spectral", {}, in_band(40, np.inf, 40)),
        ("limited-spectral", {"shortest_period": 4, "longest_period": 9}, in_band(4, 9, 40)),
    ],
)
def test_beats_a_search_over_rotations(frame, target, name, options, objective):
    var = VAR(frame.to_numpy()).fit(4)
    rows = var.ma_rep(799)[:, list(frame).index(target)]
    root = np.linalg.cholesky(var.sigma_u_mle)
    impact = sv.estimate(frame, name, target=target, **options).impact.to_numpy()
    found = np.linalg.solve(root, impact)
    assert np.linalg.norm(found) == pytest.approx(1)

    rng = np.random.default_rng(1)
    rivals = np.hstack([rng.normal(size=(3, 400)), found + 1e-4 * rng.normal(size=(3, 50))])
    rivals /= np.linalg.norm(rivals, axis=0)
    total = ((rows @ root) ** 2).sum(axis=1)
    assert objective(rows @ impact, total)[0] >= objective(rows @ root @ rivals, total).max()


@pytest.mark.parametrize("source", ["sample", "population"])
def test_all_frequencies_are_all_horizons(source):
    economy = sv.economy("toy-business-cycle")
    data = economy.simulate(250) if source == "sample" else economy
    spectral = sv.estimate(data, "spectral", frequency_band="all")
    assert_allclose(spectral.impact, sv.estimate(data, "max-share", target_horizon=2000).impact)
    limited = sv.estimate(data, "limited-spectral", frequency_band="all")
    assert_allclose(limited.impact, sv.estimate(data, "max-share").impact)


@pytest.mark.parametrize("root", [-0.999, 0.0, 0.9, 0.999999, 1.001])
def test_band_power_of_an_autoregression_in_closed_form(root):
    power = band_power(np.full((1, 1, 1, 1), root), 0, (0.0, 2.0))
    exact = 2 / (1 - root**2) * np.arctan((1 + root) / (1 - root) * np.tan(1.0))
    assert power.item() == pytest.approx(exact, rel=1e-7)


def test_band_power_finds_a_narrow_peak_inside_the_band():
    first, second = 2 * 0.9999 * np.cos(0.7), -(0.9999**2)

    def density(frequency):
        z = np.exp(-1j * frequency)
        return abs((1 - first * z - second * z**2) * (1 - 0.5 * z)) ** -2

    power = band_power(np.reshape([first, second], (1, 2, 1, 1)), 0, (0.2, 1.0), 0.5)
    assert power.item() == pytest.approx(integrate.quad(density, 0.2, 1, points=[0.7])[0], rel=1e-7)


@pytest.mark.parametrize("name", SCHEMES)
def test_units_and_column_order_do_not_matter(frame, name):
    units = pd.Series([1e-9, 1e9, 3.0], frame.columns)
    plain = sv.estimate(frame, name).impact
    changed = sv.estimate((frame * units).iloc[:, ::-1], name).impact
    assert_allclose(changed.loc[plain.index].div(units, axis=0), plain, rtol=1e-6)


@pytest.mark.parametrize("name", SCHEMES)
def test_the_summed_response_is_positive(name):
    study = sv.monte_carlo("toy-business-cycle", name, draws=200, horizon=39)
    assert (study.estimates(name)["productivity"].sum(axis=1) > 0).all()


@pytest.mark.parametrize("name", ["spectral", "limited-spectral"])
def test_without_low_frequencies_the_peak_is_positive(name):
    study = sv.monte_carlo(
        "toy-business-cycle", name, target="hours", frequency_band="business-cycle", draws=200,
        horizon=39,
    )  # fmt: skip
    hours = study.estimates(name)["hours"]
    assert (hours.max(axis=1) > -hours.min(axis=1)).all()
    assert (hours.sum(axis=1) < 0).any()


@pytest.mark.parametrize("target", ["productivity", "hours"])
def test_with_two_variables_the_second_shock_completes_the_variance(target):
    fit = sv.estimate(sv.economy("toy-low-frequency").simulate(), "max-share", target=target)
    assert_allclose(fit.impact @ fit.impact.T, fit.innovation_covariance)
    other = "hours" if target == "productivity" else "productivity"
    assert np.linalg.det(fit.impact.loc[[target, other]]) > 0
    assert fit.shock_names[0] == ("technology" if target == "productivity" else "main hours")


@pytest.mark.parametrize("name", SCHEMES)
def test_one_variable_has_one_shock(frame, name):
    fit = sv.estimate(frame[["hours"]], name)
    assert fit.impact.iloc[0, 0] == pytest.approx(np.sqrt(fit.innovation_covariance.iloc[0, 0]))


def test_cumulate_changes_the_report_but_not_the_shock(frame):
    cumulated = sv.estimate(frame, "max-share", cumulate=["productivity"])
    assert_allclose(cumulated.impact, sv.estimate(frame, "max-share").impact)


@pytest.mark.parametrize("weight", [1.0, 0.9])
def test_target_form_level_maximises_the_reported_share(frame, weight):
    def share(name, **options):
        fit = sv.estimate(frame, name, cumulate={"productivity": weight}, **options)
        return fit.fevd(39).iloc[39, 0]

    rivals = [share("max-share"), share("long-run"), share("nams", target_form="level")]
    assert share("max-share", target_form="level") > max(rivals)


def test_the_level_far_ahead_or_near_frequency_zero_gives_the_long_run_shock(frame):
    def impact(name, **options):
        return sv.estimate(frame, name, cumulate="productivity", **options).impact

    expected = impact("long-run")
    assert_allclose(impact("nams", target_form="level", target_horizon=2000), expected)
    assert_allclose(impact("spectral", shortest_period=100_000), expected, atol=1e-4)
    assert_allclose(
        impact("spectral", target_form="level", longest_period=1e6), expected, atol=5e-3
    )


@pytest.mark.parametrize("name", SCHEMES)
def test_a_study_uses_levels_and_keeps_explosive_draws(name):
    economy = sv.economy("rbc-ckm")
    study = sv.monte_carlo(economy, name, sample_size=60, draws=30)
    assert study.dropped[name] == 0
    fits = [
        sv.estimate(
            economy.simulate(60, draw=draw), name, cumulate="productivity", productivity="level"
        )
        for draw in range(30)
    ]
    assert max(abs(fit.roots[0]) for fit in fits) > 1
    alone = [first_shock(fit.irf(40)).to_numpy().T.ravel() for fit in fits]
    assert_allclose(study.estimates(name), alone, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("economy", ["rbc-ckm", "rbc-drifting-hours", "toy-unit-root"])
def test_the_population_var_in_levels_is_the_limit_of_long_samples(economy):
    """One unit root; two; and two series that share one."""
    study = sv.monte_carlo(economy, "max-share", sample_size=100_000, draws=8, horizon=8)
    table = study.summary()
    assert ((table["mean"] - table["population"]).abs() < 6 * table["bias_se"]).all()


def test_spectral_in_levels_finds_the_permanent_shock_with_many_lags():
    economy = sv.economy("rbc-ckm")
    fit = sv.estimate(economy, "spectral", lags=300)
    assert_allclose(fit.impact["technology"], economy.impact["technology"], atol=2e-4)
    with pytest.raises(sv.EstimationError, match="no implied variance"):
        _ = fit.implied_variance


@pytest.mark.parametrize("name", SCHEMES)
def test_a_singular_draw_does_not_spoil_its_batch(frame, name):
    values = np.stack([frame.to_numpy(), np.ones(frame.shape)])
    series = tuple(map(Series, frame.columns))
    model = sv.estimator(name).identify(Sample(series=series, periods=frame.index, values=values))
    assert model.usable.tolist() == [True, False]
    assert_allclose(model.impact[0, :, :1], sv.estimate(frame, name).impact)


def test_a_study_says_when_the_target_belongs_to_another_shock():
    def notes(target):
        return " ".join(sv.monte_carlo("rbc-cev", "spectral", target=target, draws=5).notes)

    assert "targets hours looks for another shock" in notes("hours")
    assert "another shock" not in notes("productivity")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("spectral", {"longest_period": 32}, "band is empty"),
        ("limited-spectral", {"shortest_period": 8, "longest_period": 8}, "band is empty"),
        ("spectral", {"shortest_period": 1}, "at least 2"),
        ("nams", {"target": "output"}, "not in the VAR"),
        ("max-share", {"target_horizon": 0}, "from 1 to"),
        ("spectral", {"productivity": "difference", "target_form": "level"}, "infinite variance"),
        ("limited-spectral", {"lags": 100}, "too few"),
    ],
)
def test_refusals_come_before_any_work(name, options, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.plan_monte_carlo("rbc-cev", name, **options)


def test_infinity_is_a_longest_period():
    assert sv.estimator("spectral", longest_period=np.inf).settings["longest_period"] == "infinite"


@pytest.mark.parametrize("name", [*SCHEMES, "cholesky", "long-run"])
def test_options_clash_with_no_other_keyword_and_can_be_sent_to_a_worker(name):
    taken = {option.name for family in sv.ECONOMIES.values() for option in family.options}
    for function in (sv.estimate, sv.monte_carlo, sv.plan_monte_carlo):
        taken |= inspect.signature(function).parameters.keys()
    chosen = sv.estimator(name)
    assert not chosen.settings.keys() & (taken | {"level", "method"})
    assert pickle.loads(pickle.dumps(chosen)).key == chosen.key
