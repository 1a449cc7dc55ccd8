"""A file as an economy: its sliders, units, unit roots and notes."""

import pickle

import numpy as np
import pytest

import svar_core as sv
from svar_core.model_files.controls import parameter_option, plain_symbol

EXAMPLES = sv.example_models()
AR = """
var x; varexo e; parameters half rho size;
half = 0.25; rho = 2*half; size = 3;
model; x = rho*x(-1) + e; end;
shocks; var e; stderr size; end;
"""


def model(equations, variables="x y", extra=""):
    return sv.parse_model(
        f"var {variables}; varexo e u; model; {equations} end;"
        f"shocks; var e = 1; var u = 1; end; {extra}"
    )


def path_of(economy, variable="x", shock="e"):
    return economy.irf(3, [variable])[variable, shock].tolist()


def notes(economy):
    return " ".join(economy.notes)


@pytest.mark.filterwarnings("error")
def test_moments_are_exact_and_quiet_whatever_the_units():
    economy = model("x = 0.5*x(-1) + e; y = 0.9*y(-1) + 1e6*x(-1) + u;").economy()
    # y is an AR(2) in e, with coefficients 1.4 and -0.45, plus an AR(1) in u.
    variance = 1e12 * 1.45 / (0.55 * (1.45**2 - 1.4**2)) + 1 / (1 - 0.9**2)
    assert np.diag(economy.autocovariances().to_numpy().reshape(2, 2)) == pytest.approx(
        [4 / 3, variance], rel=1e-12
    )


def test_parameters_and_sizes_follow_their_formulas_until_they_are_set():
    economy = sv.parse_model(AR).economy(half=0.1, size=2)
    assert path_of(economy) == pytest.approx([2, 0.4, 0.08, 0.016])
    assert (economy.parameters["rho"], economy.parameters["stderr_e"]) == (0.2, 2)
    pinned = economy.replace(rho=1 / 2, stderr_e=8).replace(half=0.4)
    assert path_of(pinned) == pytest.approx([8, 4, 2, 1])
    assert path_of(pinned.replace(rho="auto"))[1] == pytest.approx(6.4)


def test_a_formula_sees_the_value_of_its_own_moment():
    economy = sv.parse_model(AR.replace("size = 3;", "half = 9; size = half;")).economy(half=2)
    assert path_of(economy)[:2] == pytest.approx([2, 1])


def test_a_size_moves_without_changing_the_correlation():
    economy = model("x = e; y = u;", extra="shocks; var e, u = 0.6; end;").economy(stderr_u=5)
    np.testing.assert_allclose(economy.impact, [[1, 0], [3, 4]])
    assert "order of varexo" in notes(economy)


def test_a_size_does_not_take_a_parameters_name():
    names = [one.name for one in sv.parse_model(AR.replace("size", "stderr_e")).options]
    assert names == ["half", "rho", "stderr_e", "stderr_e_"]


def test_options_carry_the_files_labels():
    options = {one.name: one for one in sv.open_model(EXAMPLES["new_keynesian"]).options}
    assert (options["phi_pi"].label, options["phi_pi"].symbol) == (
        "Policy response to inflation",
        "φ_π",
    )
    assert options["beta"].slider.high < 1
    assert [plain_symbol(tex) for tex in (r"{\lambda_{w}}", r"\varphi", r"\frac{a}{b}")] == [
        "λ_w",
        "φ",
        "",
    ]


@pytest.mark.parametrize("value", [0, 1, -1, 1e-9, 0.2, 0.95, 0.9999, 1.004, -0.5, 37, 1e12])
@pytest.mark.parametrize("name", ["rho", "phi"])
def test_a_slider_holds_the_files_value(name, value):
    low, high, step = parameter_option(name, name, "", value, False).slider
    assert low <= value <= high
    assert 20 <= (high - low) / step <= 1000


def test_units_are_the_files_unless_asked():
    levels = model("x = 4*exp(e); y = u;", extra="initval; x = 1; end;")
    impacts = [
        path_of(levels.economy(**choices))[0]
        for choices in ({}, {"logs": "x"}, {"percent": True}, {"logs": ["x"], "percent": ["x"]})
    ]
    assert impacts == pytest.approx([4, 1, 400, 100])
    with pytest.raises(sv.ModelError, match="y has no logarithm: its steady state is 0"):
        levels.economy(logs=True)


def test_loglinear_means_logs():
    text = "initval; x = 1; y = 1; end; stoch_simul(order=1, loglinear);"
    assert path_of(model("x = 4*exp(e); y = exp(u);", extra=text).economy())[0] == pytest.approx(1)


def test_the_shock_of_interest_comes_first():
    economy = model("x = e + 2*u; y = u;").economy(shock="u", observables="y,x")
    assert economy.shocks == ("u", "e")
    np.testing.assert_allclose(economy.impact, [[1, 0], [2, 1]])


def test_a_shock_without_a_size_is_left_out():
    file = model("x = e + 2*u; y = u;")
    assert file.economy(stderr_e=0).shocks == ("u",)
    with pytest.raises(sv.ModelError, match="Set stderr_e above 0"):
        file.economy(stderr_e=0, shock="e")


def test_default_observables_can_form_a_var():
    economy = model("z = 0; x = e; w = x - x(-1); y = u;", "z x w y").economy()
    assert economy.variables == ("x", "y")
    assert economy.observables == ("z", "x", "w", "y")


def test_a_random_walk_has_the_moments_of_its_difference():
    economy = model("w = w(-1) + e; x = w + u; y = x - w;", "x y w").economy(observables=["x", "y"])
    assert [str(one) for one in economy.series()] == ["Δ x", "y"]
    assert economy.autocovariances(2)["x", "x"].tolist() == pytest.approx([3, -1, 0])
    assert path_of(economy) == pytest.approx([1, 1, 1, 1])
    assert "long-run restriction" not in notes(economy)


def test_a_unit_root_that_no_shock_reaches_is_harmless():
    economy = model("x - x(-1) = y - y(-1); y = 0.5*y(-1) + e + u;").economy(
        observables=["x"], differenced=[]
    )
    assert economy.autocovariances(0).iloc[0, 0] == pytest.approx(2 / 0.75)


def test_a_slider_can_reach_a_unit_root():
    assert str(sv.parse_model(AR).economy(rho=0.9999).series()[0]) == "x"
    assert str(sv.parse_model(AR).economy(rho=1).series()[0]) == "Δ x"


def test_a_drift_does_not_stop_a_linear_model():
    economy = model("x = 0.4 + x(-1) + e; y = u;").economy()
    assert path_of(economy) == pytest.approx([1, 1, 1, 1])
    assert "no steady state" in notes(economy)


def test_a_growth_rate_can_be_cumulated():
    file = model("x = 0.5*x(-1) + e + u - u(-1); y = u;")
    economy = file.economy(cumulate=["x"])
    assert path_of(economy) == pytest.approx([1, 1.5, 1.75, 1.875])
    assert economy.simulate(20).equals(file.economy().simulate(20))
    assert "long-run restriction" not in notes(economy)


@pytest.mark.parametrize(
    ("equations", "choices", "words"),
    [
        ("x = x(-1) + e; y = u;", {"differenced": []}, "x needs differencing"),
        ("x = x(-1) + y; y = y(-1) + e;", {"observables": "x"}, "even when differenced"),
        ("x = -x(-1) + e; y = u;", {"observables": "x"}, "even when differenced"),
        ("x = x(-1) + e; y = u;", {"cumulate": "x"}, "a level and not a growth rate"),
        ("x = e; y = u;", {"cumulate": "x", "differenced": "x"}, "in both"),
        ("x = e; y = u;", {"observables": ["xx"]}, "Did you mean 'x'"),
        ("x = e; y = u;", {"shock": "x"}, "Unknown shock"),
        ("x = 2*x(+1) + e; y = u;", {}, "indeterminate"),
        ("x = 2*x(-1) + e; y = u;", {}, "no stable solution"),
        ("x + y = e; 2*x + 2*y = u;", {}, "do not determine every variable"),
        ("x^2 + 1 = e; y = u;", {}, "no steady state was found"),
        ("exp(x) = e; y = u;", {}, "no steady state was found"),
        ("log(x) = e; y = u;", {}, "undefined at the starting values"),
        ("x = sqrt(y); y = u;", {}, "no finite slope in y"),
    ],
)
def test_refusals_name_their_cause(equations, choices, words):
    with pytest.raises(sv.SvarError, match=words):
        model(equations).economy(**choices)


def test_a_wrong_steady_state_is_refused_unless_the_file_says_nocheck():
    equations, block = "[name='Level'] x = exp(e); y = u;", "steady_state_model; x = 2; end;"
    with pytest.raises(sv.ModelFileError, match="the equation 'Level' is off by 1"):
        model(equations, extra=block).economy()
    assert "nocheck" in notes(model(equations, extra=block + "steady(nocheck);").economy())


@pytest.mark.parametrize(
    ("equations", "choices", "words"),
    [
        ("x = e; y = u; z = e + u(-1);", {"observables": "x,y,z"}, "More observables than shocks"),
        ("x = e + u; y = u; z = e;", {"observables": "x"}, "more shocks than observables"),
        ("x = e + 2*e(-1); y = u; z = e;", {}, "A - B D⁻¹ C is 2.000"),
        ("x = e - e(-1); y = u; z = e;", {}, "moving average has a unit root"),
        ("x = e(-1); y = u; z = e;", {}, "none of them on impact"),
        ("x = e; y = u; z = e;", {"differenced": "x"}, "differencing the stationary x"),
        ("x = e; y = u; z = 0;", {"observables": "x,z"}, "No shock moves z"),
        ("x = e; y = u; z = e;", {}, "no shock has a lasting effect on x"),
        ("x = x(-1) + 2*e + u; y = u; z = e;", {}, "20% of its long-run variance comes from u"),
        ("x = x(-1) + u; y = e; z = e;", {}, "come from u, not e"),
        ("x = x(-1) - e; y = u; z = e;", {}, "opposite sign"),
    ],
)
def test_notes_say_what_matters(equations, choices, words):
    assert words in notes(model(equations, "x y z").economy(**choices))


def test_examples_do_what_their_comments_say():
    assert not sv.read_model(EXAMPLES["news"]).invertibility().invertible
    assert sv.read_model(EXAMPLES["news"], at_once=0.9).invertibility().invertible
    with pytest.raises(sv.ModelError, match="indeterminate"):
        sv.read_model(EXAMPLES["new_keynesian"], phi_pi=0.8)


def test_an_economy_can_be_sent_to_a_worker_and_told_from_others():
    economy = sv.parse_model(AR).economy(half=0.2)
    copy = pickle.loads(pickle.dumps(economy))
    assert copy.key == economy.key
    assert path_of(copy.replace(half=0.25)) == pytest.approx([3, 1.5, 0.75, 0.375])
    others = [
        economy.replace(half=0.3),
        sv.parse_model(AR).economy(half=0.2, percent=True),
        sv.parse_model(AR.replace("+ e", "- e")).economy(half=0.2),
    ]
    assert len({one.key for one in [economy, *others]}) == 4


def test_a_var_finds_the_shock_of_an_invertible_file():
    economy = sv.read_model(EXAMPLES["new_keynesian"])
    fit = sv.estimate(economy.simulate(40_000), "long-run", lags=4, cumulate=["output"])
    np.testing.assert_allclose(fit.impact.iloc[:, 0], economy.impact["technology"], atol=0.02)
