"""The kinds of parameter that the built-in economies share."""

import math
from typing import Any

from svar_core.options import Number, Settings, Slider

PERCENT = 100.0


def parameter(
    name: str, symbol: str, label: str, explanation: str, default: float, **details: Any
) -> Number:
    """A parameter that a page keeps out of the way unless `details` say otherwise."""
    fields: dict[str, Any] = {"advanced": True} | details
    return Number(
        name=name, symbol=symbol, label=label, explanation=explanation, default=default, **fields
    )


def persistence(
    name: str, symbol: str, of: str, explanation: str, default: float, *, advanced: bool = False
) -> Number:
    """The coefficient of a stationary AR(1)."""
    return parameter(
        name, symbol, f"Persistence of {of}", explanation, default,
        above=-1, below=1, advanced=advanced,
        slider=Slider(0, 0.999, 0.001) if default <= 0.999 else Slider(0, 0.9999, 0.0001),
    )  # fmt: skip


def size(
    name: str, symbol: str, of: str, explanation: str, default: float, **details: Any
) -> Number:
    """A shock's standard deviation, as a fraction: 0.01 is one percent."""
    limits = {"above": 0, "maximum": 1, "slider": Slider(0.001, 0.03, 0.0001)}
    return parameter(name, symbol, f"Size of {of} shocks", explanation, default, **limits | details)


def technology_size(default: float, *, advanced: bool = True) -> Number:
    explanation = "Standard deviation of the growth rate of technology."
    return size("sigma_z", "σ_z", "technology", explanation, default, advanced=advanced)


def variance_ratio(rival: Number, sigma_z: float, of: str, highest: float = 2) -> Number:
    """Another way to set the size `rival`: its square over that of technology shocks."""
    return parameter(
        "variance_ratio", f"{rival.symbol}²/σ_z²", "Variance ratio",
        f"How large {of} shocks are beside technology shocks. At 0 a VAR is singular.",
        (rival.default / sigma_z) ** 2,
        above=0, maximum=10_000, slider=Slider(0.01, highest, 0.005),
        instead_of=rival.name, advanced=False,
    )  # fmt: skip


def size_or_ratio(parameters: Settings, rival: str) -> dict[str, float]:
    """Whichever of `variance_ratio` and the size `rival` follows from the other."""
    if "variance_ratio" in parameters:
        return {rival: parameters["sigma_z"] * math.sqrt(parameters["variance_ratio"])}
    return {"variance_ratio": (parameters[rival] / parameters["sigma_z"]) ** 2}


def discount_factor(default: float) -> Number:
    explanation = "The weight on next quarter's utility."
    return parameter("beta", "β", "Discount factor", explanation, default, above=0, below=1)


def capital_share(default: float) -> Number:
    explanation = "The elasticity of output to capital."
    return parameter("theta", "θ", "Capital share", explanation, default, above=0, below=1)


def depreciation(default: float) -> Number:
    explanation = "The share of capital that wears out each quarter."
    return parameter("delta", "δ", "Depreciation", explanation, default, above=0, maximum=1)


def trend_growth(default: float) -> Number:
    explanation = "Mean quarterly growth of log technology."
    return parameter("mu_z", "μ_z", "Trend growth", explanation, default, minimum=0, maximum=0.1)


def mean_labour_tax(default: float) -> Number:
    explanation = "The steady-state tax rate on labour income."
    return parameter("tau_l", "τ_l", "Mean labour tax", explanation, default, above=-1, below=1)


GOVERNMENT_SHARE = parameter(
    "government_share", "G/Y", "Government share",
    "The steady-state share of output that the government buys.", 0.2, above=0, below=1,
)  # fmt: skip
