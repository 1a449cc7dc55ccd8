"""The three-equation New Keynesian model (ECB Working Paper 2534, equations 31 to 34)."""

import math

from svar_core.economies import parameters as kinds
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.nk import policy
from svar_core.economies.nk.calvo import phillips_slope, stickiness
from svar_core.economies.solver import Equation, LinearModel, solve
from svar_core.options import Settings, Slider
from svar_core.series import Series

_NOTES = (
    "The long-run restriction is false here: both shocks are transitory.",
    "The ECB paper gives no Calvo probability or discount factor; the defaults are 0.75 and 0.99.",
)
_SIZES = Slider(0.005, 0.15, 0.001)


def _build(p: Settings) -> Dynamics:
    kappa = phillips_slope(p["calvo"], p["beta"])
    sigma, chi = p["risk_aversion"], p["inverse_frisch"]
    equations: list[Equation] = [
        {"y": -1, "y(+1)": 1, "r": -1 / sigma, "pi(+1)": 1 / sigma, "eta": 1},
        {"pi": -1, "pi(+1)": p["beta"], "y": kappa * (sigma + chi), "a": -kappa * (1 + chi)},
        {"r": -1, "y": p["phi_y"], "pi": p["phi_pi"]},
        {"a": -1, "a(-1)": p["rho_a"], "technology": kinds.PERCENT * p["sigma_a"]},
        {"eta": -1, "eta(-1)": p["rho_eta"], "demand": kinds.PERCENT * p["sigma_eta"]},
    ]
    shocks = ("technology", "demand")
    model = LinearModel.from_equations(("y", "pi", "r", "a", "eta"), shocks, equations)
    return Dynamics(
        system=solve(model).state_space(["y", "pi", "r"]),
        observables=(Series("output"), Series("inflation"), Series("interest_rate")),
        shocks=shocks,
        variables=("output", "inflation"),
        notes=_NOTES,
    )


NK_SMALL = EconomyFamily(
    name="nk-small",
    label="New Keynesian, small",
    explanation="Demand drives most of output and technology most of inflation, at the same pace.",
    source="ECB Working Paper 2534 (2021), section 6",
    options=(
        kinds.size(
            "sigma_eta", "σ_η", "demand", "Standard deviation of the innovation to demand.",
            math.sqrt(0.002), slider=_SIZES, advanced=False,
        ),
        stickiness("calvo", "θ", "price"),
        kinds.persistence("rho_a", "ρ_a", "technology", "How slowly technology fades.", 0.7),
        kinds.persistence("rho_eta", "ρ_η", "demand", "How slowly a demand shock fades.", 0.7),
        kinds.size(
            "sigma_a", "σ_a", "technology", "Standard deviation of the innovation to technology.",
            math.sqrt(0.004), slider=_SIZES,
        ),
        policy.response_to_inflation(1.5),
        policy.response("phi_y", "φ_y", "output", 0.5),
        kinds.risk_aversion(1.0),
        kinds.inverse_frisch(1.0),
        kinds.discount_factor(0.99),
    ),
    build=_build,
    designs={
        "technology": Design(),
        "demand": Design(
            own_variable="output", focus="output", estimators=("cholesky", "max-share")
        ),
    },
)  # fmt: skip
