"""The three-equation New Keynesian model (ECB Working Paper 2534, equations 31 to 34)."""

import math

from svar_core.economies import parameters as kinds
from svar_core.economies.economy import Dynamics, EconomyFamily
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
        kinds.parameter(
            "phi_pi", "φ_π", "Response to inflation",
            "How far the interest rate rises with inflation.",
            1.5, minimum=0, maximum=100, slider=Slider(1.05, 4, 0.05),
        ),
        kinds.parameter(
            "phi_y", "φ_y", "Response to output", "How far the interest rate rises with output.",
            0.5, minimum=0, maximum=100, slider=Slider(0, 2, 0.05),
        ),
        kinds.parameter(
            "risk_aversion", "σ", "Risk aversion",
            "The higher, the less demand answers the real interest rate.",
            1.0, above=0, maximum=100,
        ),
        kinds.parameter(
            "inverse_frisch", "χ", "Inverse Frisch elasticity",
            "The higher, the less elastic is labour supply.", 1.0, minimum=0, maximum=100,
        ),
        kinds.discount_factor(0.99),
    ),
    build=_build,
)  # fmt: skip
