"""The growth model against its own nonlinear equations and against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.signal import lfilter

from svar_core.economies.rbc import decision_rules
from svar_core.economies.registry import economy
from svar_core.errors import ModelError

OBSERVABLES = ["productivity", "hours", "output", "consumption_share", "investment_share"]
PERIODS = 250
SCALE = 1e-3
SUFFIX = {"labour_tax": "l", "investment_tax": "x", "preference": "chi", "government": "g"}


def nonlinear_path(p, shock, scale):
    """Log observables under perfect foresight after one shock, from the papers' equations."""
    theta, beta, delta, growth = p["theta"], p["beta"], p["delta"], np.exp(p["mu_z"])
    tau_l, tau_x, gamma = p.get("tau_l", 0), p.get("tau_x", 0), p.get("gamma", 0)
    output_to_capital = (1 + tau_x) * (growth / beta - 1 + delta) / theta
    investment_share = ((1 + gamma) * growth - 1 + delta) / output_to_capital
    consumption_share = 1 - investment_share - p.get("government_share", 0)
    pay = (1 - tau_l) * (1 - theta) / consumption_share
    hours = p.get("mean_hours") or pay / (pay + p["psi"])
    psi = pay * (1 - hours) ** p["curvature"] / hours
    capital = hours * output_to_capital ** (1 / (theta - 1))
    government = p.get("government_share", 0) * capital * output_to_capital

    wedge = dict.fromkeys(SUFFIX, np.zeros(PERIODS))
    technology = np.exp(scale * p["sigma_z"] * (shock == "technology"))
    if shock in SUFFIX:
        rho, sigma = p[f"rho_{SUFFIX[shock]}"], p[f"sigma_{SUFFIX[shock]}"]
        wedge[shock] = scale * sigma * rho ** np.arange(PERIODS)
    price = 1 + tau_x + wedge["investment_tax"]

    def allocation(unknowns):
        k = capital * np.exp(np.r_[0, unknowns[:PERIODS]])
        n = hours * np.exp(unknowns[PERIODS:])
        y = k[:-1] ** theta * (technology * n) ** (1 - theta)
        i = (1 + gamma) * growth * k[1:] - (1 - delta) * k[:-1]
        return k, n, y, i, y - i - government * technology * np.exp(wedge["government"])

    def conditions(unknowns):
        k, n, y, _, c = allocation(unknowns)
        wage = (1 - tau_l - wedge["labour_tax"]) * (1 - theta) * y / n
        labour = psi * np.exp(wedge["preference"]) * c / (1 - n) ** p["curvature"] / wage - 1
        if p["timing"] == "recursive" and shock not in {"labour_tax", "preference"}:
            labour[0] = n[0] - hours
        payoff = theta * y[1:] / k[1:-1] + (1 - delta) * price[1:]
        euler = beta * c[:-1] / (growth * c[1:]) * payoff / price[:-1] - 1
        return np.r_[labour, euler, k[-1] / k[-2] - 1]

    start = np.zeros(2 * PERIODS)
    jacobian = optimize.approx_fprime(start, conditions)
    unknowns, inverse = start, np.linalg.inv(jacobian)
    for _ in range(5):
        unknowns = unknowns - inverse @ conditions(unknowns)
    assert abs(conditions(unknowns)).max() < 1e-12
    _, n, y, i, c = allocation(unknowns)
    steady_y = capital * output_to_capital
    steady = [steady_y / hours, hours, steady_y, consumption_share, investment_share]
    return np.log(np.c_[y / n, n, y, c / y, i / y] / steady)


@pytest.mark.parametrize("timing", ["standard", "recursive"])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("rbc-cev", {"rho_l": 0}),
        ("rbc-ckm-3", {"curvature": 0}),
        ("rbc-cev-3", {"curvature": 6}),
        ("rbc-feve-guay-3", {}),
    ],
)
def test_responses_match_a_nonlinear_solution(name, parameters, timing):
    eco = economy(name, timing=timing, **parameters)
    responses = eco.responses(20, OBSERVABLES)
    for column, shock in enumerate(eco.shocks):
        expected = 100 * nonlinear_path(eco.parameters, shock, SCALE)[:21] / SCALE
        assert_allclose(responses[..., column], expected, atol=1e-3)


@pytest.mark.parametrize("name", ["rbc-cev", "rbc-cev-3", "rbc-ckm", "rbc-ckm-3"])
def test_recursive_hours_see_only_the_labour_tax_on_impact(name):
    eco = economy(name, timing="recursive")
    hours = eco.irf(1)["hours"]
    assert (hours.loc[0].drop("labour_tax") == 0).all()
    assert hours.loc[1, "technology"] > 0.1
    assert_allclose(hours["labour_tax"], economy(name).irf(1)["hours", "labour_tax"])


def test_full_depreciation_keeps_hours_and_the_saving_rate_constant():
    irf = economy("rbc-cev", delta=1).irf(10, OBSERVABLES).xs("technology", axis=1, level="shock")
    assert_allclose(irf[["hours", "investment_share"]], 0, atol=1e-12)
    rules = decision_rules(economy("rbc-cev", delta=1))
    assert np.isnan(rules.loc[("hours", "technology"), "ma_root"])
    assert_allclose(irf["output"], 0.953 * (1 - 0.33 ** np.arange(1, 12)))


def test_drifting_hours_follow_the_closed_form():
    theta, beta, delta = 0.33, 0.9926, 0.015
    root = theta / (1 - beta * (1 - theta) * (1 - delta))
    # Fève and Guay's equations 8 to 10, with k_{t+1} = root k_t and c_t = slope k_t.
    y_to_k = (1 - beta * (1 - delta)) / (theta * beta)
    slope = (1 - delta + y_to_k - root) / (y_to_k / theta - delta)
    share = (1 - slope / theta) * root ** np.arange(21)
    irf = economy("rbc-drifting-hours", sigma_b=0.02).irf(20, OBSERVABLES)
    assert_allclose(irf["consumption_share"], np.c_[share, 2 * share])
    assert_allclose(irf["hours"], np.c_[-share, 2 * (1 - share)])
    assert_allclose(irf["output"], irf["productivity"] + irf["hours"])


def test_decision_rules_reproduce_the_responses():
    eco = economy("rbc-ckm-3")
    irf = eco.irf(30, OBSERVABLES)
    for key, rule in decision_rules(eco).iterrows():
        denominator = np.poly([rule.capital_root, rule.shock_root])
        path = lfilter([1, -rule.ma_root], denominator, np.eye(31)[0])
        assert_allclose(rule.impact * path, irf[key], atol=1e-10)


@pytest.mark.parametrize(
    ("name", "parameters"), [("nk-small", {}), ("rbc-cev", {"timing": "recursive"})]
)
def test_decision_rules_are_refused_where_they_take_another_form(name, parameters):
    with pytest.raises(ModelError, match="only in the built-in RBC economies"):
        decision_rules(economy(name, **parameters))
