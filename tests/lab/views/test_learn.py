"""Every claim that a lesson makes, checked on the numbers that its chart shows."""

import re
from math import erf
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

import svar_core as sv
from svar_core.economies.rotation import rotated_responses
from svar_core.figures import Line
from svar_lab.kit.glossary import TERMS, term_for
from svar_lab.views.learn import COURSE
from svar_lab.views.learn.basics import BASICS
from svar_lab.views.learn.instruments import row
from svar_lab.views.learn.lessons import LESSONS
from tests.lab.client import Client, run_code

BY_NAME = {lesson.name: lesson for lesson in LESSONS}
every_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=list(BY_NAME))


@pytest.fixture(scope="module")
def learn(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "learn")


def visit(learn, name, step="try", **values):
    state = {f"{name}.{key}": value for key, value in {"step": step, **values}.items()}
    result = learn.ask({"view": name, **state}, opening=True)
    assert result.error is None
    assert result.state.notices == []
    return result


def table(learn, name, step="try", **values):
    return visit(learn, name, step, **values).cards[0].table


def impacts(learn, name, step="try", **values):
    rows = table(learn, name, step, **values).query("horizon == 0")
    return rows.assign(error=rows["median"] - rows["truth"]).set_index("estimator")


def impact(learn, name, step="try", **values):
    return impacts(learn, name, step, **values).iloc[0]


def panel(result):
    return result.visit.panel.parts[0].frame()


def answer(name):
    (right,) = (guess.text for guess in BY_NAME[name].guesses if guess.right)
    return right


def test_the_restriction_finds_the_true_shocks_and_leaves_the_impact_free(learn):
    start, end = (table(learn, "restriction", step) for step in ("predict", "explain"))
    assert start["shock 2"].iloc[0] == pytest.approx(0, abs=1e-12)
    assert start["shock 2"].iloc[-1] < -0.3
    assert end["shock 2"].iloc[-1] == pytest.approx(0, abs=0.005)
    assert end["shock 2"].iloc[0] > 0.2
    assert answer("restriction") == "It raises it"

    economy = sv.economy("rbc-cev")
    np.testing.assert_allclose(rotated_responses(economy, 25.7), economy.irf(40), atol=0.002)
    assert economy.impact.loc["hours", "labour_tax"] < 0
    covariance = sv.estimate(economy, "long-run", lags=200).innovation_covariance
    for angle in (0, 25.7, 60):
        candidate = rotated_responses(economy, angle, 0).to_numpy().reshape(2, 2)
        np.testing.assert_allclose(candidate @ candidate.T, covariance, atol=1e-6)
    with pytest.raises(sv.ModelError, match="two variables"):
        rotated_responses(sv.economy("rbc-cev-3"), 0)


def test_more_data_remove_only_the_small_sample_error(learn):
    short, long = impact(learn, "bias", "predict"), impact(learn, "bias", "explain")
    assert short["truth"] + 0.05 < short["median"] < short["population"] - 0.05
    assert long["error"] > short["error"] + 0.05
    assert answer("bias") == "It moves further away"
    assert long["population"] == pytest.approx(short["population"])
    assert long["median"] == pytest.approx(long["population"], abs=0.03)
    for size, few in ((180, short), (2000, long)):
        many = impact(learn, "bias", sample_size=size, lags=24)
        assert many["truth"] < many["population"] < few["population"] - 0.1
        assert many["sd"] > few["sd"]


def test_small_weights_add_up_to_a_large_sum(learn):
    weights = table(learn, "residuals")
    assert weights["term"].iloc[0] == pytest.approx(1)
    assert 0.01 < weights["term"].iloc[1:].abs().max() < 0.02
    assert weights["term"].iloc[-1] < 0.001
    assert weights["sum"].iloc[-1] == pytest.approx(1.5, abs=0.02)
    assert answer("residuals") == "About 1.5"

    economy = sv.economy("rbc-cev")
    fits = {lags: sv.estimate(economy, "long-run", lags=lags) for lags in range(1, 49)}
    sums = {lags: fit.true_moving_average_sum.iloc[0, 0] for lags, fit in fits.items()}
    assert sums[4] == pytest.approx(1.5, abs=0.01)
    assert min(lags for lags in sums if sums[lags] < 1.1) > 30
    best = np.diag(economy.impact @ economy.impact.T)
    np.testing.assert_allclose(np.diag(fits[4].innovation_covariance), best, rtol=0.01)


def test_the_bandwidth_trades_error_for_noise(learn):
    none, ten, wide = (impact(learn, "bandwidth", bandwidth=b) for b in (0, 10, 150))
    plain = impact(learn, "differences", "predict")
    assert none["median"] == pytest.approx(plain["median"])
    assert none["error"] > 2 * none["truth"]
    assert ten["error"] > 0.98 * none["error"]
    assert 0 < wide["error"] < none["error"] / 2
    assert wide["sd"] > 1.1 * none["sd"]
    assert wide["rmse"] == pytest.approx(none["rmse"], rel=0.1)
    assert answer("bandwidth") == "Less error, more spread"
    quiet = sv.economy("rbc-ckm", variance_ratio=0.01)
    assert sv.truncation_bias(quiet, lags=4)["bias"].iloc[1] < none["error"] / 10


def test_differencing_is_precise_and_wrong(learn):
    level, change = (impact(learn, "differences", step) for step in ("predict", "explain"))
    assert 0 < level["truth"] < level["median"]
    assert level["lower_95"] < 0
    assert change["upper_95"] < 0
    assert change["sd"] / level["sd"] == pytest.approx(0.5, abs=0.05)
    assert answer("differences") == "Tighter, with the wrong sign"
    assert impact(learn, "differences", "explain", lags=12)["median"] < 0

    economy = sv.economy("rbc-ckm")
    covariances = economy.autocovariances(1)["hours", "hours"]
    assert covariances[1] / covariances[0] > 0.9
    assert economy.irf(400)["hours"].iloc[-1].abs().max() < 1e-4
    fit = sv.estimate(economy, "long-run", hours="difference")
    assert fit.irf(400)["hours"].iloc[-1].abs().min() > 0.1


def test_a_confounder_enters_whatever_counts_its_variance(learn):
    def correlations(step, **values):
        rows = table(learn, "confounders", step, **values).query("shock == 'technology'")
        return rows.set_index("estimator")["median"]

    small, large = correlations("predict"), correlations("explain")
    assert small.min() > 0.95
    assert large["max-share"] < 0.6 < 0.8 < large["spectral"] < 0.92 < 0.95 < large["nams"]
    assert answer("confounders") == "NAMS"
    assert correlations("explain", rho_b=0.9).max() < 0.5
    economy = sv.economy("toy-low-frequency", sigma_b=3)
    assert economy.parameters["rho_z"] == 0.9
    assert economy.irf(39).loc[39, ("productivity", "non_technology")] < 1e-12


def test_a_varma_needs_far_more_data_than_there_are(learn):
    short, long = (impacts(learn, "varma", sample_size=size) for size in (180, 2000))
    var = short.loc["long-run"]
    assert var["median"] / var["truth"] == pytest.approx(5, abs=0.5)
    assert (short["error"] > 0.9 * var["error"]).all()
    assert answer("varma") == "Almost none"
    assert short.loc["varma", "population"] == pytest.approx(var["truth"], abs=0.02)
    left = long["error"] / long.loc["long-run", "error"]
    assert 0.5 < left["subspace"] < 0.85 < 0.98 < left["varma"]

    economy = sv.economy("rbc-km-ckm")
    theta = economy.invertibility().largest_eigenvalue
    roots = np.linalg.eigvals(economy.state_space().A).real
    phi = roots[np.abs(roots - theta).argmin()]
    assert 0 < abs(phi - theta) < 0.02


def test_bands_close_in_on_the_wrong_number(learn):
    short, long = (table(learn, "bands", step) for step in ("predict", "explain"))
    more_lags = table(learn, "bands", "explain", lags=12)
    assert len(short) == len(long) == 100
    assert 75 < short["covered"].sum() < 95
    assert long["covered"].sum() < 50
    assert answer("bands") == "Fewer than half"
    assert more_lags["covered"].sum() > long["covered"].sum() + 10

    def width(rows):
        return (rows["upper"] - rows["lower"]).mean()

    def bias(rows):
        return (rows["estimate"] - rows["truth"]).mean()

    assert width(long) / width(short) == pytest.approx(np.sqrt(180 / 1000), rel=0.25)
    assert width(long) == pytest.approx(2 * 1.96 * long["estimate"].std(), rel=0.2)
    assert bias(long) > bias(short) > 0
    shift = bias(long) - bias(short)
    assert short["truth"].between(short["lower"] + shift, short["upper"] + shift).sum() > 70
    assert width(more_lags) > width(long)
    assert bias(more_lags) < bias(long)


def test_the_first_lesson_shows_what_it_says(learn):
    def shown(step, **values):
        return table(learn, "basics", step, **{f"{step}.{k}": v for k, v in values.items()})

    assert learn.ask().view.name == "basics"
    assert len(shown("data")) == 45 * 4

    one, twelve = shown("var"), shown("var", lags=12)
    series = sv.economy("rbc-cev").simulate().to_numpy()
    past = np.column_stack([np.ones(179), series[:-1]])
    weights = np.linalg.lstsq(past, series[1:, 1], rcond=None)[0]
    np.testing.assert_allclose(one["forecast"], past @ weights)
    assert one["residual"].var() < 0.15 * one["hours"].var()
    assert twelve["residual"].std() > 0.85 * one["residual"].std()

    usual, flipped = (shown("shock", size=size).query("shock == 'technology'") for size in (1, -2))
    np.testing.assert_allclose(flipped["hours"], -2 * usual["hours"])
    assert usual["productivity"].is_monotonic_increasing
    assert 0 < usual["hours"].iloc[-1] < usual["hours"].iloc[0] / 4

    low, high = (shown("assumption", angle=angle) for angle in (0, 60))
    assert low["shock 1"].iloc[0] < 0 < high["shock 1"].iloc[0]
    np.testing.assert_allclose(low["both"], high["both"])

    single = [shown("one", draw=draw)["estimate"].iloc[0] for draw in range(8)]
    study = sv.monte_carlo("rbc-cev", draws=8, horizon=0).estimates("long-run")
    np.testing.assert_allclose(single, study["hours", 0])
    assert min(single) < 0 < single[0]

    many = shown("many", draws=1000).iloc[0]
    assert many["median"] > many["truth"] + 0.1
    assert [round(100 * erf(width / 2**0.5)) for width in (0.5, 1, 2)] == [38, 68, 95]


@pytest.mark.parametrize("stop", BASICS.stops, ids=lambda stop: stop.name)
def test_every_stop_of_the_first_lesson_has_its_code_and_stays_on_its_axes(learn, stop):
    for end in stop.slider.slider[:2]:
        (chart,) = visit(
            learn, "basics", stop.name, **{f"{stop.name}.{stop.slider.name}": end}
        ).cards
        for drawn in chart.figure.panels:
            low, high = drawn.y_range
            assert all(low < min(one.y) and max(one.y) < high for one in drawn.of_kind(Line))
    pd.testing.assert_frame_equal(run_code(chart), chart.table.reset_index(drop=True))


def test_the_var_is_tighter_and_only_the_projections_bands_hold(learn):
    names = "proxy", "local-projection"
    var, projection = (row(table(learn, "projections"), name) for name in names)
    assert var["sd"] < 0.6 * projection["sd"]
    assert var["rmse"] < projection["rmse"]
    assert abs(var["bias"]) > 3 * abs(projection["bias"])
    assert 1 - var["coverage"] > 3 * (1 - projection["coverage"])
    assert answer("projections") == "The projection's"
    longer = row(table(learn, "projections", lags=10), "proxy")
    assert longer["coverage"] > 0.85
    assert longer["sd"] > 1.5 * var["sd"]


def test_a_weak_instrument_drifts_to_the_plain_regression(learn):
    strong, weak = (impact(learn, "weak", step) for step in ("try", "explain"))
    assert strong["median"] == pytest.approx(strong["truth"], rel=0.05)
    assert weak["truth"] < 0 < weak["median"]
    assert answer("weak") == "On the wrong side of zero"
    assert min(strong["coverage"], weak["coverage"], weak["unbounded"]) > 0.92
    effects = sv.economy("nk-three-shock", shock="monetary").impact
    rate = effects.loc["interest_rate"]
    plain = effects.loc["output"] @ rate / (rate @ rate) * rate["monetary"]
    assert weak["median"] == pytest.approx(plain, abs=0.25)
    assert rate["monetary"] ** 2 < 0.15 * (rate @ rate)


def puzzle(learn, lesson, position):
    """What the student is told at that position of the slider, and the chart's table."""
    result = visit(learn, lesson.name, "find", **{f"find.{lesson.puzzle.slider.name}": position})
    return dict(result.visit.panel.parts[0].values(0))["found"]["children"], result.cards[0].table


@pytest.mark.parametrize("lesson", COURSE, ids=lambda lesson: lesson.name)
def test_the_last_question_is_answered_by_the_slider_and_not_by_its_ends(learn, lesson):
    low, high, step = lesson.puzzle.slider.slider
    solution = float(lesson.puzzle.solution)
    assert (solution - low) / step == pytest.approx(round((solution - low) / step))
    assert lesson.puzzle.answer in puzzle(learn, lesson, lesson.puzzle.solution)[0]
    assert float(re.search(r"bout (\d+(\.\d+)?)", lesson.puzzle.answer)[1]) == pytest.approx(
        solution, rel=0.01
    )
    for position in {lesson.puzzle.slider.default, low, high}:
        assert puzzle(learn, lesson, position)[0].startswith("Not there yet")


def test_the_answers_say_what_the_numbers_do(learn):
    at = {one.name: puzzle(learn, one, one.puzzle.solution)[1] for one in COURSE}

    estimates = sv.monte_carlo("rbc-cev", sample_size=240, horizon=0).estimates("long-run")
    assert (estimates["hours", 0] < 0).mean() == pytest.approx(1 / 6, abs=0.02)

    technology = sv.economy("rbc-cev").impact.iloc[0, 0]
    assert at["restriction"]["shock 2"].iloc[-1] == pytest.approx(0.2, abs=0.002)
    assert at["restriction"]["shock 1"].iloc[0] < technology - 0.05

    lucky = at["bias"].iloc[0]
    assert lucky["median"] == pytest.approx(lucky["truth"], abs=0.01)
    assert lucky["population"] > 1.5 * lucky["truth"]

    fit = sv.estimate(sv.economy("rbc-cev"), "long-run", lags=4 * 4)
    assert fit.true_moving_average_sum.iloc[0, 0] == pytest.approx(1.25, abs=0.005)

    plain, halved = impact(learn, "bandwidth", bandwidth=0), at["bandwidth"].iloc[0]
    assert plain["error"] == pytest.approx(0.8, abs=0.02)
    assert halved["median"] - halved["truth"] == pytest.approx(plain["error"] / 2, abs=0.02)
    assert halved["sd"] / plain["sd"] == pytest.approx(7 / 6, abs=0.03)

    right = at["differences"].iloc[0]
    assert right["median"] == pytest.approx(right["truth"], abs=0.03)

    mix = at["confounders"].set_index(["estimator", "shock"])["median"]
    assert mix["max-share"].tolist() == pytest.approx([0.7, 0.7], abs=0.03)
    assert mix["nams", "technology"] > 0.95

    both = at["varma"].query("horizon == 0 and estimator != 'subspace'")
    assert both["lower_95"].tolist() == pytest.approx(both["truth"].tolist(), abs=0.04)
    assert at["bands"]["covered"].mean() == pytest.approx(0.5, abs=0.05)


@every_lesson
def test_feedback_follows_the_guess_and_waits_for_the_last_step(learn, lesson):
    for letter, guess in zip("abcd", lesson.guesses, strict=False):
        for step in ("predict", "try", "explain"):
            words = to_json_plotly(panel(visit(learn, lesson.name, step, guess=letter)))
            assert (guess.feedback in words) == (step == "explain")
            assert ("You were right" in words) == (step == "explain" and guess.right)


@pytest.mark.parametrize(
    ("name", "telling"),
    [
        ("restriction", "Truth"),
        ("bias", "Population"),
        ("residuals", "True sum"),
        ("varma", "Population"),
    ],
)
def test_the_chart_keeps_the_answer_back(learn, name, telling):
    for step in ("predict", "try"):
        drawn = visit(learn, name, step).cards[0].figure.to_plotly(1000)["data"]
        assert (telling in [trace["name"] for trace in drawn]) == (step == "try")


@every_lesson
def test_show_code_returns_the_charts_numbers(learn, lesson):
    (chart,) = visit(learn, lesson.name).cards
    pd.testing.assert_frame_equal(run_code(chart), chart.table.reset_index(drop=True))


@every_lesson
def test_both_ends_of_every_slider_give_a_chart(learn, lesson):
    for option in lesson.sliders:
        for end in option.slider[:2]:
            (chart,) = visit(learn, lesson.name, **{option.name: end}).cards
            assert not re.search(r"\b(nan|inf)\b", chart.sentence)


@pytest.mark.parametrize("name", [lesson.name for lesson in LESSONS if lesson.lab])
def test_the_link_opens_the_same_experiment_in_the_lab(learn, tmp_path, name):
    lesson = visit(learn, name)
    link = next(part.href for part in panel(lesson)._traverse() if hasattr(part, "href"))
    lab = Client(tmp_path, urlsplit(link).path.strip("/"))
    opened = lab.ask(dict(parse_qsl(urlsplit(link).query)), opening=True)
    assert opened.cards
    assert opened.state.dropped == set()
    if lesson.cards[0].name == "responses":
        np.testing.assert_allclose(opened.cards[0].table["median"], lesson.cards[0].table["median"])


def test_every_option_of_an_economy_or_estimator_has_a_term():
    owners = [*sv.ECONOMIES.values(), *sv.ESTIMATORS.values()]
    options = [option for owner in owners for option in owner.options]
    assert [one.name for one in options if (one.term or term_for(one.name)) not in TERMS] == []
    assert term_for("rho_l") == "persistence"
    assert term_for("anything_else") is None


def test_the_glossary_has_the_words_of_the_first_screen():
    words = " ".join(term.word for term in TERMS.values())
    for word in (
        "RBC",
        "CEV",
        "Newey-West",
        "Andrews-Monahan",
        "Factorization",
        "Labour tax",
        "38",
    ):
        assert word in words
