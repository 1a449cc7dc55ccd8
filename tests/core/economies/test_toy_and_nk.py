import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from svar_core.economies.registry import economy


@pytest.mark.parametrize(
    ("name", "parameters", "technology", "confounder", "size"),
    [
        ("toy-unit-root", {}, [1, -1.8, 0.8], [1, -0.3], 2),
        ("toy-unit-root", {"rho_z": 0.3, "rho_b": 0}, [1, -1.3, 0.3], [1], 2),
        ("toy-low-frequency", {}, [1, -0.9], [1, -0.3], 2),
        ("toy-low-frequency", {"rho_b": 0.6}, [1, -0.9], [1, -0.6], 2),
        ("toy-business-cycle", {}, [1, -0.9], [1, -1.27, 0.9], 0.7),
    ],
)
def test_toy_levels_follow_the_papers_recursions(name, parameters, technology, confounder, size):
    pulse = np.eye(41)[0]
    z, b = lfilter([1], technology, pulse), lfilter([size], confounder, pulse)
    irf = economy(name, **parameters).irf(40)
    assert_allclose(irf["productivity"], np.c_[z, b], atol=1e-10)
    assert_allclose(irf["hours"], lfilter([0.3], [1, -0.7, 0.3], np.c_[-z, b], axis=0), atol=1e-10)


def test_small_model_matches_undetermined_coefficients():
    sigma, chi, beta, calvo, phi_pi, phi_y = 2.0, 0.5, 0.98, 0.6, 1.8, 0.25
    eco = economy(
        "nk-small", risk_aversion=sigma, inverse_frisch=chi, beta=beta, calvo=calvo,
        phi_pi=phi_pi, phi_y=phi_y, rho_a=0.9, rho_eta=0.4, sigma_a=0.01, sigma_eta=0.02,
    )  # fmt: skip
    kappa = (1 - calvo) * (1 - beta * calvo) / calvo
    responses = eco.responses(5, eco.observables)
    for shock, (rho, forcing) in enumerate([(0.9, [0, -kappa * (1 + chi)]), (0.4, [2, 0])]):
        demand = [1 - rho + phi_y / sigma, (phi_pi - rho) / sigma]
        y, pi = np.linalg.solve([demand, [-kappa * (sigma + chi), 1 - beta * rho]], forcing)
        expected = np.outer(rho ** np.arange(6), [y, pi, phi_y * y + phi_pi * pi])
        assert_allclose(responses[..., shock], expected)


def test_medium_model_without_frictions_is_the_growth_model():
    shared = {"beta": 0.99, "theta": 0.35, "delta": 0.02, "mu_z": 0.004, "sigma_z": 0.01}
    shared |= {"sigma_chi": 0.01, "rho_chi": 0.9}
    flexible = economy(
        "nk-medium", calvo_prices=1e-6, calvo_wages=1e-6, habit=0, adjustment_cost=0,
        utilisation_cost=1e6, inverse_frisch=1, government_share=1e-9, **shared,
    )  # fmt: skip
    growth = economy("rbc-feve-guay", mean_hours=0.5, **shared)
    in_both = [name for name in growth.observables if name != "consumption"]
    responses = flexible.responses(40, in_both)
    assert_allclose(responses[..., [0, 2]], growth.responses(40, in_both), atol=1e-3)
    assert_allclose(responses[..., flexible.shocks.index("monetary")], 0, atol=1e-3)


def test_medium_model_obeys_its_rule_and_euler_equation_in_levels():
    eco = economy("nk-medium")
    irf = eco.irf(60, eco.observables)
    rate, inflation, output = irf["interest_rate"], irf["inflation"], irf["output"]
    yearly_inflation = inflation.rolling(4, min_periods=1).sum() / 4
    yearly_growth = (output - output.shift(4, fill_value=0)) / 4
    rule = 0.8 * rate.shift(fill_value=0) + 0.2 * (1.5 * yearly_inflation + 0.5 * yearly_growth)
    rule.loc[0, "monetary"] += 0.15
    assert_allclose(rate, rule, atol=1e-9)

    consumption, habit = output + irf["consumption_share"], 0.6 / np.exp(0.0037)
    surplus = (consumption - habit * consumption.shift(fill_value=0)) / (1 - habit)
    assert_allclose(surplus.diff()[1:], (rate.shift() - inflation)[1:], atol=1e-9)


def test_medium_model_has_the_textbook_signs():
    eco = economy("nk-medium")
    impact = np.sign(eco.irf(0, eco.observables).loc[0])
    assert impact["hours"].tolist() == [-1, -1, -1, 1, -1]
    assert impact["inflation"][["technology", "labour_tax", "monetary"]].tolist() == [-1, 1, -1]
    assert "Not a replication" in eco.notes[0]
