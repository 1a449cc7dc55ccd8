"""The kinds of parameter that the built-in economies share."""

import math
from typing import Any

from svar_core.options import Flag, Number, Settings, Slider

PERCENT = 100.0


def parameter(
    name: str, symbol: str, label: str, explanation: str, default: float, **details: Any
) -> Number:
    """A parameter that a page keeps out of the way unless `details` say otherwise."""
    fields: dict[str, Any] = {"advanced": True, "term": "calibration"} | details
    return Number(
        name=name, symbol=symbol, label=label, explanation=explanation, default=default, **fields
    )


def persistence(
    name: str, symbol: str, of: str, explanation: str, default: float, *, advanced: bool = False
) -> Number:
    """The coefficient of a stationary AR(1)."""
    return parameter(
        name, symbol, f"Persistence of {of}", explanation, default,
        above=-1, below=1, advanced=advanced, term="persistence",
        slider=Slider(0, 0.999, 0.001) if default <= 0.999 else Slider(0, 0.9999, 0.0001),
    )  # fmt: skip


def size(
    name: str, symbol: str, of: str, explanation: str, default: float, **details: Any
) -> Number:
    """A shock's standard deviation, as a fraction: 0.01 is one percent."""
    limits = {"above": 0, "maximum": 1, "slider": Slider(0.001, 0.03, 0.0001), "term": "shock"}
    return parameter(name, symbol, f"Size of {of} shocks", explanation, default, **limits | details)


def process(
    suffix: str, shock: str, moves: str, sigma: float, rho: float, *, main: bool = False
) -> tuple[Number, Number]:
    """The size and persistence of an AR(1). The size of a `main` one is in plain sight."""
    step = 10.0 ** math.floor(math.log10(sigma / 20))
    highest = 10 * step * math.ceil(0.4 * sigma / step)
    sizes = Slider(round(5 * step, 12), round(highest, 12), step)
    explanation = f"Standard deviation of the innovation to {moves}."
    return (
        size(
            f"sigma_{suffix}", f"σ_{suffix}", shock, explanation, sigma,
            slider=sizes, advanced=not main,
        ),
        parameter(
            f"rho_{suffix}", f"ρ_{suffix}", f"Persistence of {shock} shocks",
            f"How slowly a shock to {moves} fades.",
            rho, above=-1, below=1, slider=Slider(0 if rho >= 0 else -0.5, 0.99, 0.001),
            term="persistence",
        ),
    )  # fmt: skip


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
        instead_of=rival.name, advanced=False, term="variance-ratio",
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


def risk_aversion(default: float) -> Number:
    explanation = "The higher, the less demand answers the real interest rate."
    return parameter(
        "risk_aversion", "σ", "Risk aversion", explanation, default, above=0, maximum=100
    )


def inverse_frisch(default: float) -> Number:
    return parameter(
        "inverse_frisch", "χ", "Inverse Frisch elasticity",
        "The higher, the less elastic is labour supply.", default, minimum=0, maximum=100,
    )  # fmt: skip


def habit(default: float, symbol: str = "b", *, advanced: bool = True) -> Number:
    return parameter(
        "habit", symbol, "Habit", "How far last quarter's consumption sets today's standard.",
        default, minimum=0, below=1, slider=Slider(0, 0.95, 0.01), advanced=advanced,
    )  # fmt: skip


def investment_cost(default: float) -> Number:
    return parameter(
        "investment_cost", "φ", "Investment adjustment cost",
        "The higher, the dearer it is to change the pace of investment.",
        default, above=0, maximum=10_000, slider=Slider(0.5, 15, 0.1),
    )  # fmt: skip


def markup(of: str, default: float) -> Number:
    return parameter(
        f"{of}_markup", f"θ_{of[0]}", f"{of.capitalize()} markup",
        f"The share by which a {of} exceeds its competitive level in the steady state.",
        default, above=0, maximum=10,
    )  # fmt: skip


TRENDING = Flag(
    name="trending",
    term="deterministic",
    label="Trend in simulated levels",
    explanation="Simulated productivity and output grow at the trend rate, as data do. It matters "
    "to a VAR that has them in levels.",
    default=False,
    advanced=True,
)
GOVERNMENT_SHARE = parameter(
    "government_share", "G/Y", "Government share",
    "The steady-state share of output that the government buys.", 0.2, above=0, below=1,
)  # fmt: skip
