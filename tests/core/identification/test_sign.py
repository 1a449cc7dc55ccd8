import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import svar_core as sv
from svar_core.identification.model_set import weighted_quantiles
from svar_core.identification.restrictions import parse
from svar_core.identification.rotations import Pattern
from svar_core.identification.set_bounds import cone_bounds
from svar_core.series import Series

TIGHTENING = ["monetary: interest_rate > 0", "monetary: inflation < 0"]
ECONOMY = sv.economy("nk-three-shock", shock="monetary", sigma_m=0.01)
DATA = ECONOMY.simulate(120).set_axis(pd.period_range("1990Q1", periods=120, freq="Q"))


def fitted(*lines, data=DATA, draws=200, **options):
    return sv.estimate(data, "sign", restrictions=lines, lags=2, draws=draws, **options)


@pytest.mark.parametrize(
    ("phi_y", "sizes", "truth", "edges", "accepted", "rising", "median"),
    [
        (0.1, (1.6013, 0.9488, 0.229), -0.164, (-1.265, 1.463), 0.036, 0.73, 0.68),
        (0, (1.6013, 0.9488, 0.229), -0.176, (-1.531, 1.517), 0.031, 0.45, -0.14),
        (0, (1, 1, 1), -0.769, (-1.361, 0.981), 0.123, 0.27, -0.54),
        (0, (1.6013, 0.9488, 6.87), -5.285, (-5.536, 1.517), 0.366, 0.05, -3.44),
    ],
)
def test_three_static_equations(phi_y, sizes, truth, edges, accepted, rising, median):
    shocks = {f"sigma_{name}": size / 100 for name, size in zip("dsm", sizes, strict=True)}
    static = {"rho_d": 0, "rho_s": 0, "rho_m": 0, "smoothing": 0, "kappa": 0.2}
    economy = ECONOMY.replace(phi_y=phi_y, **static, **shocks)
    fit = fitted(*TIGHTENING, data=economy, draws=40_000)
    assert economy.irf(0)["output", "monetary"][0] == pytest.approx(truth, abs=1e-3)
    assert list(fit.identified_set(0).loc[0, ["lower", "upper"]]) == pytest.approx(edges, abs=1e-3)
    assert fit.accepted / 2 == pytest.approx(accepted, rel=0.03)  # The table flips no signs.
    assert np.mean(fit.structural.members[0].impact[:, 0, 0] > 0) == pytest.approx(
        rising, abs=0.015
    )
    assert fit.impact.loc["output", "monetary"] == pytest.approx(median, abs=0.05)


def test_a_form_counts_by_the_share_of_its_rotations_that_pass():
    """In so short a sample the correlation is unsure, and opposite signs favour a negative one."""
    rng = np.random.default_rng(3)
    data = pd.DataFrame(rng.normal(size=(10, 2)), columns=["a", "b"])
    fit = sv.estimate(data, "sign", lags=1, restrictions="s: a > 0; s: b < 0", draws=20_000)
    impact = fit.structural.members[0].impact
    errors = fit.residuals.to_numpy()
    textbook = stats.invwishart(9 - 3, errors.T @ errors).rvs(40_000, random_state=rng)

    def correlation(covariances):
        return covariances[:, 0, 1] / np.sqrt(covariances[:, 0, 0] * covariances[:, 1, 1])

    passing = np.arccos(correlation(textbook)) / np.pi
    expected = np.average(correlation(textbook), weights=passing)
    assert correlation(textbook).mean() - expected > 0.06
    assert correlation(impact @ impact.swapaxes(1, 2)).mean() == pytest.approx(expected, abs=0.015)
    assert fit.accepted == pytest.approx(passing.mean(), abs=0.015)


def test_one_zero_on_impact_is_weighted_by_the_length_of_the_impact():
    fit = fitted("s: output = 0", "s: interest_rate > 0")
    lengths = np.linalg.norm(fit.structural.members[0].impact[:, :, 0], axis=1)
    assert fit.weights.to_numpy() == pytest.approx(lengths / lengths.sum())
    assert fit.impact.loc["output", "s"] == 0


def test_weights_of_several_zeros_match_rotations_that_nearly_meet_them():
    """The target by its definition: uniform rotations within a fixed distance of the zeros, where
    distance is in the structural coefficients and found by finite differences.
    """
    rng = np.random.default_rng(1)
    ar = np.array([[[0.5, 0.3, 0], [-0.4, 0.2, 0.3], [0.2, 0, 0.6]]])
    factor = np.array([[1, 0, 0], [1.5, 0.6, 0], [-1, 2, 1]])
    lines = parse(["u: a = 0", "v: b = 0 in the long run"])
    pattern = Pattern(tuple(map(Series, "abc")), ("u", "v"), tuple(lines))
    drawn = pattern.rotate(pattern.effects(ar[None], factor[None]), 1, 40_000, rng)

    def zeros(today, lag):
        return np.stack([np.linalg.inv(today)[:, 0, 0], np.linalg.inv(today - lag)[:, 1, 1]], 1)

    # On a sphere in three dimensions a coordinate is uniform, so the first zero needs no search.
    angle = rng.uniform(0, 2 * np.pi, 400_000)
    one = np.column_stack([rng.uniform(-0.01, 0.01, len(angle)), np.cos(angle), np.sin(angle)])
    two = np.cross(one, rng.normal(size=one.shape))
    two /= np.linalg.norm(two, axis=1, keepdims=True)
    row = np.linalg.solve(np.eye(3) - ar[0], factor)[1]
    q = np.stack([one, two, np.cross(one, two)], 2)[abs(two @ row) < 0.01 * np.linalg.norm(row)]
    today = np.linalg.inv(factor @ q)
    steps = 1e-6 * np.eye(18).reshape(18, 2, 3, 3)
    at = zeros(today, today @ ar)
    slopes = np.stack([zeros(today + a, today @ ar + b) - at for a, b in steps], 2) / 1e-6
    expected = np.average(
        q**2, axis=0, weights=np.sqrt(np.linalg.det(slopes @ slopes.swapaxes(1, 2)))
    )
    assert np.average(drawn.q**2, axis=0, weights=drawn.weights) == pytest.approx(
        expected, abs=0.025
    )
    assert abs(np.mean(drawn.q**2, axis=0) - expected).max() > 0.06


def test_enough_zeros_give_the_recursive_schemes():
    signs = ["u: output > 0", "v: inflation > 0", "w: interest_rate > 0"]
    zeros = ["v: output = 0", "w: output = 0", "w: inflation = 0"]
    for scheme, when in (("cholesky", ""), ("blanchard-quah", " in the long run")):
        exact = sv.estimate(
            ECONOMY, scheme, forms="output:difference", direction="up", shock="output"
        )
        lines = [line + when for line in signs + zeros]
        fit = fitted(*lines, data=ECONOMY, forms="output:difference")
        assert fit.irf(8).to_numpy() == pytest.approx(exact.irf(8).to_numpy(), abs=1e-8)


def test_a_narrative_is_weighted_by_one_over_its_chance():
    """With two shocks, |a e| exceeds |b e'| with the chance 2 arctan|a / b| / π."""
    fit = fitted("s: inflation > 0", "s: dominates output in 2000Q1", data=DATA.iloc[:, :2])
    own, other = abs(fit.structural.members[0].impact[:, 0]).T
    expected = 1 / np.arctan(own / other)
    assert np.median(abs(fit.weights / (expected / expected.sum()) - 1)) < 0.03
    assert expected.max() > 2 * expected.min()


@pytest.mark.parametrize("seed", range(4))
def test_the_closest_model_is_a_real_one(seed):
    story = "monetary: negative in 2005Q1", "demand: dominates output in 2000Q1..2000Q4"
    fit = fitted(*TIGHTENING, "demand: output > 0 at 1..3", *story, draws=20, seed=seed)
    model = fit.closest_model
    assert any(
        (one == model.structural.impact[0]).all() for one in fit.structural.members[0].impact
    )
    assert (
        model.impact.loc["inflation", "monetary"] < 0 < model.irf(3)["output", "demand"][1:].min()
    )
    assert fit.shocks.loc["2005Q1", "monetary"] < 0
    shocks = model.structural.shocks()[0, 40:44]
    parts = abs((model.structural.responses(3, 3)[0, ::-1, 0] * shocks).sum(axis=0))
    assert parts[1] > parts[0] + parts[2]
    history = fit.historical_decomposition()["output"].sum(axis=1)
    assert history.to_numpy() == pytest.approx(DATA["output"].to_numpy())
    pd.testing.assert_frame_equal(fit.fevd(4), model.fevd(4))


def test_a_date_stands_for_all_its_rows():
    fit = fitted("s: output > 0", "s: negative in 2001", draws=5)
    assert fit.restrictions[1] == "s: negative in 2001Q1..2001Q4"
    assert (fit.shocks.loc["2001", "s"] < 0).all()


def test_no_draw_is_closer_to_the_medians():
    fit = fitted(*TIGHTENING)
    draws = fit.bands(horizon=20).estimates()
    distances = (((draws - draws.median()) / draws.std()) ** 2).sum(axis=1)
    assert fit.closest_model.irf(20).unstack().to_numpy() == pytest.approx(
        draws.loc[distances.idxmin()].to_numpy()
    )


@pytest.mark.parametrize("prior", ["flat", "minnesota"])
def test_the_estimate_is_the_median_of_the_bands_draws(prior):
    fit = fitted("s: output > 0 at 0..3", prior=prior, cumulate=["output"])
    bands = fit.bands(level=0.68, horizon=5)
    for unit in (None, "output"):
        draws, table = bands.estimates(unit=unit), bands.summary(unit=unit)
        expected = np.quantile(draws, [0.5, 0.16, 0.84], axis=0).T
        assert table[["estimate", "lower", "upper"]].to_numpy() == pytest.approx(expected)
        assert fit.summary(5, unit)["estimate"].to_numpy() == pytest.approx(expected[:, 0])
    assert (bands.estimates().iloc[:, :4] > 0).all(axis=None)
    assert bands.summary("long_run")["estimate"].tolist() == fit.long_run["s"].tolist()


def test_weights_act_like_repeated_draws():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(3000, 2))
    weights = 1 + 4 * (values[:, 0] > 0)
    expected = np.quantile(np.repeat(values, weights, axis=0), [0.1, 0.5], axis=0)
    assert weighted_quantiles(values, weights / 7, [0.1, 0.5]) == pytest.approx(expected, abs=0.01)


def test_exact_bounds_are_the_limits_of_random_directions():
    rng = np.random.default_rng(2)
    for count in (1, 2, 3, 6):
        targets, signs = rng.normal(size=(30, 4)), rng.normal(size=(count, 4)) + np.eye(4)[0] * 2
        q = rng.normal(size=(4, 200_000)) * [[1], [1], [1], [0]]
        values = targets @ (q / np.linalg.norm(q, axis=0))[:, (signs @ q > 0).all(axis=0)]
        lower, upper = cone_bounds(targets, signs, np.eye(4)[3:])
        gaps = np.r_[values.min(axis=1) - lower, upper - values.max(axis=1)]
        assert -1e-9 < gaps.min() <= gaps.max() < 0.05
    assert (upper < 0).any()
    assert cone_bounds(targets, np.array([[1.0, 0, 0, 0], [-1, 0, 0, 0]]), signs[:0]) is None


def test_a_second_shock_can_only_narrow_the_set():
    one = fitted(*TIGHTENING).identified_set(4)
    two = fitted(*TIGHTENING, "d: inflation > 0", "d: output > 0").identified_set(4)
    assert one["exact"].all()
    assert not two["exact"].any()
    two = two[two["shock"] == "monetary"].reset_index()
    assert (two["lower"] >= one["lower"]).all()
    assert (two["upper"] <= one["upper"]).all()


def test_results_depend_on_the_seed_alone():
    few, many = (fitted(*TIGHTENING, draws=count).bands().estimates() for count in (100, 700))
    pd.testing.assert_frame_equal(few, many[:100])
    pd.testing.assert_frame_equal(fitted(*TIGHTENING).bands(draws=700).estimates(), many)
    assert not fitted(*TIGHTENING, draws=100, seed=2).bands().estimates().equals(few)
    sign = sv.estimator("sign", draws=10)
    short = sv.monte_carlo(ECONOMY, sign, draws=3, horizon=1, threads=1).estimates(sign)
    long = sv.monte_carlo(ECONOMY, sign, draws=27, horizon=1, threads=2).estimates(sign)
    pd.testing.assert_frame_equal(short, long[:3])
    band = sv.coverage(ECONOMY, "sign", draws=27, bootstrap_draws=10, level=0.5, horizon=1)
    assert band.pieces[-1].estimates[-1].T.ravel() == pytest.approx(long.iloc[-1].to_numpy())


def test_memory_does_not_follow_the_tries():
    rare = [*TIGHTENING, "monetary: output > 0 at 0..2"]
    peaks = []
    for draws in (100, 1000):
        tracemalloc.start()
        fit = fitted(*rare, draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert fit.accepted < 0.1
    assert peaks[1] - peaks[0] < 900 * 8 * 200


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["s: ouptut > 0"], "'s: ouptut > 0' names no variable.*Did you mean 'output'"),
        ([f"{name}: output > 0" for name in "abcd"], "at most 3 shocks"),
        ([f"{name}: output = 0" for name in "abc"], "'c: output = 0' is a zero too many"),
        (["s: positive in 1990Q2"], "not among the periods that have a shock"),
        (["s: positive in 2001Q2..2000Q1"], "must run forwards"),
        (["s: output > 0", "s: positive in someday"], "someday"),
        (
            [
                "s: output > 0",
                "s: inflation > 0 at 0..1",
                "s: interest_rate = 0",
                *(f"s: output {'<>'[at % 2]} 0 at {at}" for at in (2, 3, 4)),
            ],
            "Fewer than one try in 10,000.*'s: output . 0 at .' binds most",
        ),
    ],
)
def test_impossible_restrictions_are_refused_by_name(lines, words):
    with pytest.raises(sv.SvarError, match=words) as refusal:
        fitted(*lines)
    assert refusal.value.option == "restrictions"


def test_the_line_that_binds_is_named_wherever_it_stands():
    lines = ["s: a > 0 at 0..5", "s: a < 0 at 6", "s: a > 0 at 7..9", "s: b > 0"]
    walks = pd.DataFrame(
        np.random.default_rng(1).normal(size=(300, 2)), columns=["a", "b"]
    ).cumsum()
    with pytest.raises(sv.EstimationError, match="'s: a < 0 at 6' binds most: without it"):
        fitted(*lines, data=walks)


def test_what_makes_no_sense_for_a_set_or_a_model_is_refused():
    fit = fitted(*TIGHTENING)
    for name in sv.BAND_METHODS.keys() - {"posterior"}:
        with pytest.raises(sv.OptionError, match="Use 'posterior'"):
            fit.bands(name)
    with pytest.raises(sv.OptionError, match="no one estimate"):
        fit.bands().at(interval="hall")
    with pytest.raises(sv.EstimationError, match="no bands of its own"):
        fit.closest_model.bands()
    with pytest.raises(sv.EstimationError, match="no set of models"):
        sv.estimate(DATA, "cholesky").identified_set()
    with pytest.raises(sv.OptionError, match="are for data"):
        sv.monte_carlo(ECONOMY, "sign", restrictions="monetary: positive in 20")


@pytest.mark.parametrize("shock", ECONOMY.shocks)
def test_the_set_of_the_true_signs_holds_the_truth(shock):
    study = sv.monte_carlo(ECONOMY.replace(shock=shock), ["cholesky", "sign"], draws=3, horizon=8)
    table = study.summary().set_index("estimator")
    assert table.loc["cholesky", "set_lower"].isna().all()
    own = table.loc["sign"]
    for column in ("truth", "population"):
        assert own[column].between(own["set_lower"] - 1e-9, own["set_upper"] + 1e-9).all()
    impact = own[own["horizon"] == 0]
    assert (impact["lower_95"] * impact["truth"] > 0).all()


def test_a_false_restriction_is_pointed_out():
    lines = [
        "monetary: output > 0",
        "demand: output > 0",
        "monetary: inflation < 0 in the long run",
    ]
    notes = sv.monte_carlo(ECONOMY, "sign", restrictions=lines, draws=1).notes
    assert notes == ("In this economy, 'monetary: output > 0' is false.",)


def test_an_analysis_keeps_its_lines_and_shows_the_set(tmp_path):
    named = DATA.rename(columns={"interest_rate": "policy rate"})
    lines = ["money: policy rate > 0 at 0..1", "money: positive in 2000-01"]
    estimators = ["cholesky", sv.estimator("sign", "signs", restrictions=lines)]
    analysis = sv.Analysis(named, sv.Recipe(list(named)), estimators, draws=300, seed=4, horizon=3)
    analysis = analysis.replace(shock_names=["supply"])  # The lines' own name prevails.
    sv.write_analysis(analysis, tmp_path / "study.json")
    results = sv.analyse(sv.read_analysis(tmp_path / "study.json"))
    fit = sv.estimate(named, "sign", restrictions=lines, draws=300, seed=4)
    table = results.responses.query("estimator == 'signs'").reset_index()
    for name, column in fit.bands(horizon=3).summary().items():
        assert table[name].tolist() == column.tolist()
    assert table["set_upper"].tolist() == fit.identified_set(3)["upper"].tolist()
    assert not results.problems
    assert "signs" in set(results.historical_decomposition["estimator"])
