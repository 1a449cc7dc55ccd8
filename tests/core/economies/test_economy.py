import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from svar_core.economies.registry import ECONOMIES, economy
from svar_core.errors import ModelError, OptionError
from svar_core.runtime.blocks import BLOCK_SIZE, Block
from svar_core.series import DIFFERENCE, Series

STATIONARY = {"toy-low-frequency", "toy-business-cycle", "nk-small"}
# Their long run is checked beside their other reference values.
ESTIMATED = {"acel", "smets-wouters", "nk-three-shock"}
every_economy = pytest.mark.parametrize("name", ECONOMIES)


def slider_positions(family):
    return {
        o.name: np.linspace(*o.slider[:2], 5) for o in family.options if getattr(o, "slider", 0)
    }


@every_economy
def test_describes_itself(name):
    eco, options = economy(name), ECONOMIES[name].options
    assert eco.shocks[0] == ("demand" if name == "nk-three-shock" else "technology")
    if "productivity" in eco.observables and name != "acel":
        assert eco.variables[:2] == ("productivity", "hours")
    sliders = [option for option in options if getattr(option, "slider", None)]
    assert 2 <= sum(not option.advanced for option in sliders) <= 4
    assert all(option.slider.low <= option.default <= option.slider.high for option in sliders)
    assert all(option.check(option.default) == option.default for option in options)
    assert len({option.name for option in options}) == len(options)
    assert_frame_equal(pickle.loads(pickle.dumps(eco)).irf(4), eco.irf(4))


@every_economy
def test_every_slider_position_solves_and_matters(name):
    for option, positions in slider_positions(ECONOMIES[name]).items():
        responses = [economy(name, **{option: value}).responses(4) for value in positions]
        assert np.isfinite(responses).all()
        assert abs(responses[0] - responses[-1]).max() > 1e-3, option


@every_economy
def test_corners_of_the_sliders_solve_or_say_why_not(name):
    rng = np.random.default_rng(0)
    positions = slider_positions(ECONOMIES[name])
    positions.pop("variance_ratio", None)
    for _ in range(15):
        corner = {option: values[rng.choice([0, -1])] for option, values in positions.items()}
        if abs(corner.get("rho_b1", 0)) >= 1 - corner.get("rho_b2", 0):
            with pytest.raises(ModelError, match="never dies out"):
                economy(name, **corner)
            continue
        eco = economy(name, **corner)
        assert np.isfinite(eco.simulate(20).to_numpy()).all()
        assert eco.variance_shares().stack().between(0, 1).all()


@pytest.mark.parametrize("name", [name for name in ECONOMIES if name not in STATIONARY | ESTIMATED])
def test_only_technology_moves_productivity_in_the_long_run(name):
    eco = economy(name)
    for variant in [
        eco,
        *([eco.replace(timing="recursive")] if "timing" in eco.parameters else []),
    ]:
        technology, *others = variant.state_space().long_run()[0]
        p = variant.parameters
        expected = p["sigma_z"] / (1 - p["rho_z"]) if "rho_z" in p else 100 * p["sigma_z"]
        assert technology == pytest.approx(expected)
        assert_allclose(others, 0, atol=1e-9)


@pytest.mark.parametrize("name", sorted(STATIONARY))
def test_economies_without_a_permanent_shock_say_so(name):
    eco = economy(name)
    assert abs(eco.responses(600)[-1]).max() < 1e-9
    assert any("long-run restriction is false" in note for note in eco.notes)


@every_economy
def test_simulated_moments_match_the_exact_ones_from_the_first_period(name):
    eco, draws = economy(name), 4000
    _, observed = eco.history(Block(1, 0, draws), 100)
    exact = eco.state_space(eco.dynamics.observables).autocovariances(1)
    for t in (1, 100):
        for lag in (0, 1):
            products = observed[:, t, :, None] * observed[:, t - lag, None, :]
            error = abs(products.mean(axis=0) - exact[lag])
            assert (error < 4.5 * products.std(axis=0) / np.sqrt(draws)).all()


def test_long_simulation_is_the_true_shocks_passed_through_the_responses():
    eco = economy("rbc-ckm")
    data, shocks = eco.simulate(2000, seed=3).to_numpy(), eco.simulate_shocks(2000, seed=3)
    responses = eco.state_space().responses(1999)
    assert_allclose(np.einsum("hik,hk->i", responses, shocks.to_numpy()[::-1]), data[-1])


def test_a_draw_is_its_row_of_a_block_and_a_longer_sample_extends_it():
    eco = economy("rbc-cev")
    _, observed = eco.history(Block(5, 1, 10), 50)
    assert_allclose(eco.simulate(50, seed=5, draw=BLOCK_SIZE + 7), observed[7, 1:, :2])
    assert_frame_equal(eco.simulate(300).iloc[:50], eco.simulate(50))


def test_responses_are_of_levels_and_variance_decompositions_follow_them():
    eco = economy("rbc-cev")
    irf = eco.irf(600)
    assert irf.loc[600, ("productivity", "technology")] == pytest.approx(0.953)
    squares = (irf.loc[:8, "hours"] ** 2).sum()
    assert_allclose(eco.fevd(8).loc[8, "hours"], squares / squares.sum())


def test_labelled_moments_agree_with_each_other():
    eco = economy("rbc-ckm")
    var_sum = eco.infinite_var(800).sum().to_numpy().reshape(2, 2)
    long_run = np.linalg.solve(np.eye(2) - var_sum, eco.impact.to_numpy())
    assert_allclose(eco.spectrum(0.0)[0], long_run @ long_run.T)
    assert eco.infinite_var(3).index.tolist() == [1, 2, 3]


def test_variance_ratio_and_sigma_l_set_each_other():
    eco = economy("rbc-cev", variance_ratio=4)
    assert eco.parameters["sigma_l"] == pytest.approx(2 * 0.00953)
    assert eco.replace(sigma_l=0.00953).parameters["variance_ratio"] == pytest.approx(1)
    assert economy(eco, rho_l=0.5).given == {"variance_ratio": 4, "rho_l": 0.5}
    assert eco.key == economy("rbc-cev", variance_ratio="4").key != economy("rbc-cev").key


@pytest.mark.parametrize(
    ("name", "series", "invertible", "words"),
    [
        ("rbc-cev", (), True, "Invertible"),
        ("rbc-cev", ["productivity", Series("hours", DIFFERENCE)], False, "unit root"),
        ("rbc-cev-3", ["productivity", "hours"], False, "cannot tell 3 shocks apart"),
        ("rbc-cev", ["consumption_share", "investment_share"], False, "on impact"),
    ],
)
def test_invertibility_is_explained(name, series, invertible, words):
    verdict = economy(name).invertibility(series)
    assert verdict.invertible == invertible
    assert words in verdict.explanation


@pytest.mark.parametrize(
    ("name", "parameters", "error", "message"),
    [
        ("rbc-cve", {}, OptionError, "Did you mean 'rbc-cev'"),
        (3, {}, OptionError, "not a int"),
        ("rbc-cev", {"rho": 0.5}, OptionError, "Did you mean 'rho_"),
        ("rbc-cev", {"rho_l": 1}, OptionError, "below 1"),
        ("rbc-cev", {"variance_ratio": 0}, OptionError, "above 0"),
        ("rbc-cev", {"timing": "late"}, OptionError, "'recursive'"),
        ("rbc-cev", {"variance_ratio": 1, "sigma_l": 0.01}, OptionError, "not both"),
        ("rbc-cev", {"rho_l": 1 - 1e-9}, ModelError, "not stationary"),
        ("rbc-cev", {"tau_x": -0.9}, ModelError, "no steady state"),
        ("rbc-feve-guay-3", {"government_share": 0.9}, ModelError, "no steady state"),
        ("nk-small", {"phi_pi": 0.5}, ModelError, "indeterminate"),
        ("nk-medium", {"phi_pi": 0.5}, ModelError, "indeterminate"),
    ],
)
def test_bad_parameters_are_refused(name, parameters, error, message):
    with pytest.raises(error, match=message):
        economy(name, **parameters)


def test_bad_requests_are_refused():
    eco = economy("rbc-cev")
    with pytest.raises(OptionError, match="Unknown observable of rbc-cev 'inflation'"):
        eco.irf(4, ["inflation"])
    with pytest.raises(OptionError, match="horizon must be"):
        eco.irf(-1)
    with pytest.raises(ModelError, match="productivity has a unit root"):
        eco.state_space([Series("productivity")])
