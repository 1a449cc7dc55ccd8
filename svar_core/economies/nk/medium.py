"""A medium-scale New Keynesian model, completed from ECB Working Paper 2534, appendix 8.2.

It has external habit, capital adjustment costs, variable utilisation, and Calvo prices and wages.
"""

import math

from svar_core.economies import parameters as kinds
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.nk import policy
from svar_core.economies.nk.calvo import phillips_slope, stickiness
from svar_core.economies.rbc.model import SteadyState
from svar_core.economies.solver import Equation, LinearModel, solve
from svar_core.options import Option, Settings, Slider
from svar_core.series import DIFFERENCE, Series

_NOTE = (
    "Not a replication: the ECB paper gives neither all the equations nor a calibration, apart "
    "from the habit of 0.6. The rest are conventional choices."
)
_OF_HOURS = Design(own_variable="hours", ordering=("hours",), estimators=("cholesky", "max-share"))
_DESIGNS = {
    "technology": Design(),
    "labour_tax": _OF_HOURS,
    "labour_supply": _OF_HOURS,
    "government": Design(
        own_variable="consumption_share",
        ordering=("productivity", "consumption_share"),
        estimators=("cholesky", "max-share"),
    ),
    "monetary": Design(
        variables=("output", "hours", "inflation", "interest_rate"),
        own_variable="interest_rate",
        focus="output",
        estimators=("cholesky", "max-share"),
    ),
}
_SHOCKS = tuple(_DESIGNS)
_OBSERVABLES = {
    "da": Series("productivity", DIFFERENCE),
    "n": Series("hours"),
    "dy": Series("output", DIFFERENCE),
    "c/y": Series("consumption_share"),
    "i/y": Series("investment_share"),
    "pi": Series("inflation"),
    "r": Series("interest_rate"),
}
_UNOBSERVED = (
    *("y", "c", "i", "k", "u", "services", "q", "rent", "lambda", "w", "mc", "wage_pi", "a"),
    *("goal", "goal_1", "goal_2", "z", "tax", "chi", "g"),
)


def _real_side(p: Settings) -> list[Equation]:
    """In log deviations, divided by technology; z is technology's growth and is unforecastable."""
    s = SteadyState(
        p["theta"], p["beta"], p["delta"], p["mu_z"], government_share=p["government_share"]
    )
    growth = math.exp(p["mu_z"])
    habit = p["habit"] / growth
    q_elasticity = p["adjustment_cost"] * growth * s.investment_to_capital
    return [
        {"lambda": 1 - habit, "c": 1, "c(-1)": -habit, "z": habit},
        {"q": -1, "i": q_elasticity, "k(-1)": -q_elasticity, "z": q_elasticity},
        {"q": -1, "lambda(+1)": 1, "lambda": -1, "rent(+1)": s.rent_in_return, "q(+1)": s.beta},
        # Working capital harder wears it out faster.
        {"rent": -1, "q": 1, "u": p["utilisation_cost"]},
        {
            "k": -1,
            "k(-1)": s.surviving,
            "z": -s.surviving,
            "i": s.investment_to_capital,
            "u": -s.rent_in_return / s.beta,
        },
        {"services": -1, "u": 1, "k(-1)": 1, "z": -1},
        {"y": -1, "services": s.theta, "n": 1 - s.theta},
        {"rent": -1, "mc": 1, "y": 1, "services": -1},
        {"mc": -1, "w": 1, "a": -1},
        {"y": s.government_share - 1, "c": s.consumption_share, "i": s.investment_share, "g": 1},
    ]


def _nominal_side(p: Settings) -> list[Equation]:
    beta, chi, markup = p["beta"], p["inverse_frisch"], p["wage_markup"]
    kappa_w = phillips_slope(p["calvo_wages"], beta) / (1 + chi * (1 + markup) / markup)
    wage_gap = {"n": chi, "chi": 1, "lambda": -1, "w": -1, "tax": 1 / (1 - p["tau_l"])}
    past_year = ("goal", "goal(-1)", "goal_1(-1)", "goal_2(-1)")
    return [
        {"lambda": -1, "lambda(+1)": 1, "r": 1, "pi(+1)": -1},
        {"pi": -1, "pi(+1)": beta, "mc": phillips_slope(p["calvo_prices"], beta)},
        {"wage_pi": -1, "wage_pi(+1)": beta}
        | {term: kappa_w * weight for term, weight in wage_gap.items()},
        {"w": -1, "w(-1)": 1, "wage_pi": 1, "pi": -1, "z": -1},
        # The rule answers year-on-year rates; one sum of the two saves three states.
        {"goal": -1, "pi": p["phi_pi"], "dy": p["phi_y"]},
        {"goal_1": -1, "goal(-1)": 1},
        {"goal_2": -1, "goal_1(-1)": 1},
        {"r": -1, "r(-1)": p["smoothing"], "monetary": kinds.PERCENT * p["sigma_m"]}
        | dict.fromkeys(past_year, (1 - p["smoothing"]) / 4),
    ]


def _shocks_and_observables(p: Settings) -> list[Equation]:
    return [
        {"z": -1, "technology": kinds.PERCENT * p["sigma_z"]},
        {"tax": -1, "tax(-1)": p["rho_l"], "labour_tax": kinds.PERCENT * p["sigma_l"]},
        {"chi": -1, "chi(-1)": p["rho_chi"], "labour_supply": kinds.PERCENT * p["sigma_chi"]},
        {"g": -1, "g(-1)": p["rho_g"], "government": kinds.PERCENT * p["sigma_g"]},
        {"a": -1, "y": 1, "n": -1},
        {"da": -1, "a": 1, "a(-1)": -1, "z": 1},
        {"dy": -1, "y": 1, "y(-1)": -1, "z": 1},
        {"c/y": -1, "c": 1, "y": -1},
        {"i/y": -1, "i": 1, "y": -1},
    ]


def _build(p: Settings) -> Dynamics:
    equations = [*_real_side(p), *_nominal_side(p), *_shocks_and_observables(p)]
    model = LinearModel.from_equations([*_OBSERVABLES, *_UNOBSERVED], _SHOCKS, equations)
    return Dynamics(
        system=solve(model).state_space(list(_OBSERVABLES)),
        observables=tuple(_OBSERVABLES.values()),
        shocks=_SHOCKS,
        variables=("productivity", "hours", "investment_share", "consumption_share"),
        notes=(_NOTE,),
    )


def _ar1(suffix: str, symbol: str, of: str, what: str, size: float, rho: float) -> list[Option]:
    return [
        kinds.size(
            f"sigma_{suffix}", f"σ_{symbol}", of,
            f"Standard deviation of the innovation to {what}.", size,
        ),
        kinds.persistence(
            f"rho_{suffix}", f"ρ_{symbol}", f"{of} shocks", f"How slowly a shock to {what} fades.",
            rho, advanced=True,
        ),
    ]  # fmt: skip


NK_MEDIUM = EconomyFamily(
    name="nk-medium",
    label="New Keynesian, medium",
    explanation="Sticky prices and wages, habit and five shocks: technology lowers hours at first.",
    source="After ECB Working Paper 2534 (2021), appendix 8.2",
    options=(
        kinds.technology_size(0.015, advanced=False),
        stickiness("calvo_prices", "ψ_p", "price"),
        stickiness("calvo_wages", "ψ_w", "wage"),
        kinds.habit(0.6, "φ_c", advanced=False),
        *_ar1("l", "l", "labour-tax", "the labour tax rate", 0.005, 0.98),
        *_ar1("chi", "χ", "labour-supply", "the distaste for work", 0.02, 0.95),
        *_ar1("g", "g", "government", "the government's share of output", 0.003, 0.98),
        kinds.size(
            "sigma_m", "σ_m", "monetary",
            "Standard deviation of surprises in the quarterly interest rate.",
            0.0015, slider=Slider(0.0001, 0.01, 0.0001),
        ),
        policy.smoothing(0.8, "γ_i"),
        kinds.parameter(
            "phi_pi", "φ_π", "Response to inflation",
            "How far the interest rate rises, in the end, with year-on-year inflation.",
            1.5, minimum=0, maximum=100, slider=Slider(1.05, 4, 0.05),
        ),
        kinds.parameter(
            "phi_y", "φ_y", "Response to growth",
            "How far the interest rate rises, in the end, with year-on-year output growth.",
            0.5, minimum=0, maximum=100, slider=Slider(0, 2, 0.05),
        ),
        kinds.parameter(
            "adjustment_cost", "φ_K", "Capital adjustment cost",
            "The higher, the dearer it is to invest faster than usual.",
            10.0, minimum=0, maximum=10_000, slider=Slider(0, 50, 1),
        ),
        kinds.parameter(
            "utilisation_cost", "ν", "Utilisation cost",
            "The higher, the less the use of capital answers its rent.", 1.0, above=0, maximum=1e6,
        ),
        kinds.inverse_frisch(1.5),
        kinds.parameter(
            "wage_markup", "θ_w", "Wage markup",
            "The lower, the closer substitutes workers are and the slower wages move.",
            1 / 3, above=0, maximum=10,
        ),
        kinds.discount_factor(1.03**-0.25),
        kinds.capital_share(0.35),
        kinds.depreciation(0.02),
        kinds.trend_growth(0.0037),
        kinds.mean_labour_tax(0.22),
        kinds.GOVERNMENT_SHARE,
    ),
    build=_build,
    designs=_DESIGNS,
)  # fmt: skip
