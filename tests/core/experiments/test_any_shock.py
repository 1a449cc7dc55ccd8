"""The shock of interest is a choice, and truth, samples, signs and notes follow it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import svar_core as sv
from svar_core.experiments.trust_shocks import aimed_at

CHOICES = [(name, shock) for name, family in sv.ECONOMIES.items() for shock in family.designs]
MONETARY = sv.economy("acel", shock="monetary")


def notes(economy, estimator=None, **options):
    return " ".join(sv.monte_carlo(economy, estimator, draws=1, horizon=0, **options).notes)


@pytest.mark.parametrize(("name", "shock"), CHOICES)
def test_every_shock_comes_first_and_opens_on_a_study(name, shock):
    usual, eco = sv.economy(name), sv.economy(name, shock=shock)
    assert tuple(eco.family.designs) == usual.shocks
    assert eco.shock == eco.shocks[0] == shock not in eco.observables
    assert (eco.key == usual.key) == (shock == usual.shock)
    study = sv.monte_carlo(eco, draws=20, horizon=4)
    assert tuple(one.name for one in study.estimators) == eco.design.estimators
    assert study.compared["aligned"].all()
    first = study.ranking(horizon=4).iloc[0]
    assert first["variable"] == study.focus == (eco.design.focus or study.focus)
    assert first["truth"] == pytest.approx(usual.irf(4, [study.focus]).loc[4, (study.focus, shock)])


@pytest.mark.parametrize(
    "usual",
    [sv.economy("acel"), sv.economy("smets-wouters"), sv.read_model(sv.example_models()["rbc"])],
    ids=lambda one: one.name,
)
def test_samples_do_not_depend_on_the_shock(usual):
    other = usual.replace(shock=usual.shocks[-1])
    design = {"sample_size": 70, "seed": 4, "draw": 260}
    assert_array_equal(
        other.simulate(**design, variables=usual.variables), usual.simulate(**design)
    )
    shocks = other.simulate_shocks(**design)
    assert_frame_equal(shocks, usual.simulate_shocks(**design)[list(other.shocks)])
    assert other.replace(shock=usual.shock).key == usual.key != other.key


def test_the_shock_survives_a_change_of_parameters_and_a_wrong_one_is_refused():
    assert repr(MONETARY.replace(habit=0.5)) == "economy('acel', shock='monetary', habit=0.5)"
    for call in (sv.economy, sv.monte_carlo):
        with pytest.raises(sv.OptionError, match="Did you mean 'monetary'"):
            call("acel", shock="monetry")


def test_a_model_files_parameter_may_be_called_shock():
    text = "var y; varexo e; parameters shock; shock = 0.5; model; y = shock * y(-1) + e; end;"
    family = sv.parse_model(text + "shocks; var e; stderr 1; end;").family()
    assert family(shock=0.25).responses(1)[1, 0, 0] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("economy", "estimator", "variables"),
    [
        (sv.economy("rbc-km-ckm", shock="labour_tax"), "long-run", ()),
        (sv.economy("rbc-km-ckm", shock="labour_tax"), "blanchard-quah", ()),
        (sv.economy("rbc-km-ckm", shock="labour_tax", timing="recursive"), "cholesky", ()),
        (sv.economy("acel", shock="investment_technology"), "cholesky", ()),
        (MONETARY, "cholesky", ("investment", "inflation", "interest_rate")),
    ],
)
def test_a_true_assumption_recovers_the_truth_and_its_sign_with_many_lags(
    economy, estimator, variables
):
    options = {"lags": 250, "variables": variables}
    rows = sv.truncation_bias(economy, estimator, horizon=8, **options)
    assert_allclose(rows["population"], rows["truth"], atol=2e-3)
    assert sv.estimate(economy, estimator, **options).shock_names[0] == economy.shock
    study = sv.monte_carlo(economy, estimator, variables=variables, draws=1)
    assert study.compared["purity"].item() == pytest.approx(1)
    assert not any("false" in note for note in study.notes)


@pytest.mark.parametrize("shock", ["technology", "investment_technology"])
def test_fishers_scheme_finds_each_technology_shock_where_the_series_reveal_them(shock):
    # At the estimates, neutral technology builds up too slowly for any three series to reveal it.
    eco = sv.economy("acel", shock=shock, rho_z=0, sigma_z=0.007, money_z=0, money_z_lag=0)
    variables = ["investment_price", "productivity", "interest_rate"]
    assert eco.invertibility(variables).invertible
    rows = sv.truncation_bias(eco, "long-run", 200, horizon=12, variables=variables)
    assert_allclose(rows["population"], rows["truth"], atol=2e-3)


@pytest.mark.parametrize(
    ("shock", "means"),
    [
        ("technology", [0.18, 0.28, 0.33, 0.34, 0.21, 0.08]),
        ("investment_technology", [0.10, 0.24, 0.34, 0.42, 0.24, 0.05]),
        ("monetary", [0, 0.25, 0.38, 0.43, 0.18, -0.04]),
    ],
)
def test_acels_mean_estimates_are_those_of_a_plain_implementation(shock, means):
    """Its figures are from 4,000 other samples, to two decimals."""
    eco = sv.economy("acel", shock=shock)
    table = sv.monte_carlo(eco, eco.design.estimators[0], draws=2000, horizon=12).summary()
    hours = table[table["variable"] == "hours"].iloc[[0, 1, 2, 4, 8, 12]]
    assert (abs(hours["mean"] - means) <= 0.005 + 4 * hours["bias_se"]).all()


def test_a_study_says_which_shock_it_compares_and_with_which_sign():
    study = sv.monte_carlo(MONETARY, draws=50, keep=["shock_correlation"])
    row = study.compared.loc["cholesky"]
    assert tuple(row[["true_shock", "variable", "direction"]]) == (
        "monetary",
        "interest_rate",
        "down",
    )
    assert "innovation to interest_rate, ordered after productivity and hours" in study.notes[0]
    assert "lowers interest_rate on impact" in study.notes[0]
    own = study.summary("shock_correlation").iloc[0]
    assert own["shock"] == "monetary"
    assert own["mean"] > 0.85

    unaligned = sv.monte_carlo(MONETARY, "cholesky", draws=50, direction="up")
    assert_array_equal(unaligned.estimates("cholesky"), -study.estimates("cholesky"))
    assert not unaligned.compared["aligned"].item()
    assert "opposite sign: monetary lowers interest_rate" in unaligned.notes[0]
    keys = {sv.plan_monte_carlo(MONETARY, direction=way).key for way in ("up", "down", "truth")}
    assert len(keys) == 3


def test_a_released_shock_keeps_its_sign_unless_asked():
    assert "opposite sign" in notes("nk-small", "max-share", target="inflation")
    assert "opposite sign" not in notes(
        "nk-small", "max-share", target="inflation", direction="truth"
    )


@pytest.mark.parametrize(
    ("economy", "estimator", "options", "words"),
    [
        (MONETARY, "cholesky", {}, "false here: monetary moves productivity and hours on impact"),
        (MONETARY, "long-run", {"shock": "productivity"}, "monetary has no long-run effect on"),
        (MONETARY, "max-share", {"target": "productivity"}, "looks for another shock"),
        (MONETARY, "two-step", {}, "false here: monetary has no long-run effect on productivity"),
        (
            "acel",
            "long-run",
            {"shock": "hours"},
            "technology has a long-run effect on productivity",
        ),
        # 0.7018² / (0.7018² + 0.2245²), from the two shocks' lasting effects on productivity.
        ("acel", "lsf", {"variables": ["productivity", "hours"]}, "technology makes up 90.7%"),
        ("smets-wouters", "long-run", {}, "no shock moves it for ever"),
    ],
)
def test_a_false_assumption_is_named(economy, estimator, options, words):
    assert words in notes(economy, estimator, **options)


def test_purity_is_the_squared_correlation_in_a_long_sample():
    eco = sv.economy("nk-three-shock", shock="supply")
    design = {"draws": 4, "sample_size": 20_000, "keep": ["shock_correlation"]}
    study = sv.monte_carlo(eco, ["cholesky", "max-share", "nams", "spectral"], **design)
    found = study.summary("shock_correlation").query("shock == 'supply'")["mean"]
    assert (found > 0).all()
    assert_allclose(found**2, study.compared["purity"], atol=0.03)


def test_the_designs_options_yield_to_the_users_and_stay_in_their_economy():
    study = sv.monte_carlo("nk-three-shock", ["cholesky", sv.estimator("nams", lags=4)], draws=1)
    assert [one.settings["lags"] for one in study.estimators] == [2, 4]
    assert sv.estimate(MONETARY.simulate(), study.estimators[0]).lags == 4
    keys = {sv.plan_monte_carlo("nk-three-shock", **lags).key for lags in ({}, {"lags": 4})}
    assert len(keys) == 2


def test_bands_are_turned_over_with_the_estimate():
    result = sv.coverage("acel", shock="monetary", draws=25, bootstrap_draws=100, horizon=4)
    rows = result.summary().set_index(["variable", "horizon"])
    assert rows.loc[("interest_rate", 0), "upper"] < 0 < rows.loc[("hours", 4), "lower"]
    assert rows.loc[(result.focus, 4), "coverage"] > 0.6
    assert result.compared["direction"].item() == "down"


def test_a_sweep_over_shocks_is_each_shocks_study():
    shocks, design = ["technology", "monetary"], {"draws": 30, "keep": ["shock_correlation"]}
    sweep = sv.sweep("acel", "cholesky", {"shock": shocks}, **design)
    alone = sv.monte_carlo(MONETARY, "cholesky", **design).summary()
    assert_array_equal(sweep.summary().query("shock == 'monetary'")["mean"], alone["mean"])
    assert sweep.summary("shock_correlation").columns.is_unique
    over_habit = sv.sweep("acel", None, {"habit": [0.7048]}, shock="monetary", draws=30)
    usual = sv.monte_carlo(MONETARY, draws=30).summary()
    assert_array_equal(over_habit.summary()["mean"], usual["mean"])


def test_a_model_files_other_shock_gets_a_design_and_its_own_verdict():
    lag = np.diag([0.5, 0.3])
    impact = np.array([[1.0, 0.0], [0.2, -2.0]])
    eco = sv.state_space_model(lag, impact, lag, impact, ["x", "r"], ["real", "policy"])
    study = sv.monte_carlo(eco, "cholesky", shock="policy", draws=1, horizon=3)
    table = study.summary()
    assert table["truth"].min() == -2
    assert_allclose(table["population"], table["truth"], atol=1e-9)
    assert not any("long-run" in note for note in study.notes)


def test_a_batch_file_takes_shocks_forms_and_the_other_name(tmp_path):
    (tmp_path / "study.toml").write_text(
        """version = 1
        settings = {draws = 20, horizon = 2, keep = ["shock_correlation"]}
        economies = [{name = "acel", shock = ["technology", "monetary"]}]
        estimators = [{name = "blanchard-quah", options = {forms = {hours = 0.9}}}]"""
    )
    table = sv.run_batch(tmp_path / "study.toml", tmp_path / "out.csv").summary()
    plan = sv.plan_monte_carlo(MONETARY, "blanchard-quah", forms="hours:0.9", draws=20, horizon=2)
    expected = sv.monte_carlo(
        MONETARY, forms="hours:0.9", estimators="long-run", draws=20, horizon=2
    )
    assert_allclose(
        table.query("parameter_shock == 'monetary'")["mean"], expected.summary()["mean"]
    )

    (tmp_path / "again.toml").write_text(sv.batch_text(plan))
    again = sv.run_batch(tmp_path / "again.toml", tmp_path / "again.csv").summary()
    assert_allclose(again["mean"], expected.summary()["mean"])
    assert set(again["shock"]) == {"monetary"}


def test_trust_finds_a_long_run_shock_that_is_not_the_fits_first():
    frame = sv.economy("acel").simulate(200)
    fisher = sv.estimator("blanchard-quah", shock="productivity", direction="down")
    fit = sv.estimate(frame, fisher)
    again = sv.estimate(frame, aimed_at(fit.estimator, fit, "shock 1"))
    assert_allclose(again.impact.iloc[:, 0], fit.impact["shock 1"])
