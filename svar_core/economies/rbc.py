"""The real business cycle model of Christiano, Eichenbaum and Vigfusson (2006, section 2).

Households value log c + ψ ((1 - l)^(1-σ) - 1)/(1 - σ); output is k^θ (Z l)^(1-θ); log Z is a random
walk with drift, and the labour tax τ_l an AR(1) in levels.
"""

import math
from dataclasses import replace

from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.solver import Equation, LinearModel, solve
from svar_core.errors import ModelError
from svar_core.options import Number, Option, Settings, Slider
from svar_core.series import DIFFERENCE, Series

_PERCENT = 100.0

_VARIANCE_RATIO = Number(
    name="variance_ratio",
    label="Variance ratio",
    symbol="σ_l²/σ_z²",
    explanation="How large labour-tax shocks are beside technology shocks. At 0 a VAR is singular.",
    default=None,
    above=0,
    maximum=10_000,
    slider=Slider(0.01, 2, 0.005),
    instead_of="sigma_l",
)
_RHO_L = Number(
    name="rho_l",
    label="Persistence of the labour tax",
    symbol="ρ_l",
    explanation="How slowly a tax shock fades. Near 1 it is hard to tell from a permanent shock.",
    default=None,
    above=-1,
    below=1,
    slider=Slider(0, 0.999, 0.001),
)
_SIGMA_Z = Number(
    name="sigma_z",
    label="Size of technology shocks",
    symbol="σ_z",
    explanation="Standard deviation of the growth rate of technology.",
    default=None,
    above=0,
    maximum=1,
    slider=Slider(0.001, 0.03, 0.0001),
    advanced=True,
)
_SIGMA_L = replace(
    _SIGMA_Z,
    name="sigma_l",
    label="Size of labour-tax shocks",
    symbol="σ_l",
    explanation="Standard deviation of the innovation to the labour tax rate.",
)


def _deep(name: str, symbol: str, label: str, explanation: str, **values: object) -> Number:
    return Number(
        name=name,
        symbol=symbol,
        label=label,
        explanation=explanation,
        advanced=True,
        **values,  # type: ignore[arg-type]
    )


# CEV's equation 24, per quarter.
_DEEP_PARAMETERS = (
    _deep(
        "curvature", "σ", "Curvature of leisure", "The higher, the less elastic is labour supply.",
        default=1.0, minimum=0, maximum=100, slider=Slider(0, 10, 0.1),
    ),
    _deep(
        "beta", "β", "Discount factor", "The weight on next quarter's utility.",
        default=0.98**0.25, above=0, below=1,
    ),
    _deep(
        "theta", "θ", "Capital share", "The elasticity of output to capital.",
        default=0.33, above=0, below=1,
    ),
    _deep(
        "delta", "δ", "Depreciation", "The share of capital that wears out each quarter.",
        default=1 - 0.94**0.25, above=0, maximum=1,
    ),
    _deep(
        "psi", "ψ", "Weight on leisure", "Sets steady-state hours, taken at curvature 1.",
        default=2.5, above=0, maximum=1000,
    ),
    _deep(
        "gamma", "γ", "Population growth", "Quarterly growth of the population.",
        default=1.01**0.25 - 1, minimum=0, maximum=0.1,
    ),
    _deep(
        "mu_z", "μ_z", "Trend growth", "Mean quarterly growth of log technology.",
        default=1.016**0.25 - 1, minimum=0, maximum=0.1,
    ),
    _deep(
        "tau_l", "τ_l", "Mean labour tax", "The steady-state tax rate on labour income.",
        default=0.242, above=-1, below=1,
    ),
    _deep(
        "tau_x", "τ_x", "Mean investment tax", "The steady-state tax rate on investment.",
        default=0.3, above=-1, maximum=10,
    ),
)  # fmt: skip


def _equations(p: Settings) -> list[Equation]:
    """The model in log deviations, with output, consumption and capital divided by technology."""
    theta, growth = p["theta"], math.exp(p["mu_z"])
    surviving = (1 - p["delta"]) / growth
    investment_to_capital = 1 + p["gamma"] - surviving
    rent_in_return = 1 - p["beta"] * surviving
    output_to_capital = (1 + p["tau_x"]) * rent_in_return / (p["beta"] * theta)
    investment_share = investment_to_capital / output_to_capital
    if investment_share >= 1:
        raise ModelError(
            "The economy has no steady state: investment would exceed output. "
            "Lower theta or gamma, or raise tau_x."
        )
    hours_to_leisure = (1 - p["tau_l"]) * (1 - theta) / (p["psi"] * (1 - investment_share))
    return [
        {"y": -1, "k(-1)": theta, "z": -theta, "l": 1 - theta},
        {"y": -1, "c": 1 - investment_share, "i": investment_share},
        {"i": -investment_to_capital, "k": 1 + p["gamma"], "k(-1)": -surviving, "z": surviving},
        # Labour supply.
        {"c": 1, "y": -1, "l": 1 + p["curvature"] * hours_to_leisure, "tax": 1 / (1 - p["tau_l"])},
        # Euler equation; next period's technology growth is unforecastable.
        {"c": 1, "c(+1)": -1, "y(+1)": rent_in_return, "k": -rent_in_return},
        {"z": -1, "technology": _PERCENT * p["sigma_z"]},
        {"tax": -1, "tax(-1)": p["rho_l"], "labour_tax": _PERCENT * p["sigma_l"]},
        {"a": -1, "y": 1, "l": -1},
        {"da": -1, "a": 1, "a(-1)": -1, "z": 1},
    ]


def _build(parameters: Settings) -> Dynamics:
    sigma_z = parameters["sigma_z"]
    if "variance_ratio" in parameters:
        implied = {"sigma_l": sigma_z * math.sqrt(parameters["variance_ratio"])}
    else:
        implied = {"variance_ratio": (parameters["sigma_l"] / sigma_z) ** 2}
    shocks = ("technology", "labour_tax")
    model = LinearModel.from_equations(
        ("y", "c", "i", "l", "k", "z", "tax", "a", "da"),
        shocks,
        _equations({**parameters, **implied}),
    )
    return Dynamics(
        system=solve(model).state_space(["da", "l"]),
        observables=(Series("productivity", DIFFERENCE), Series("hours")),
        shocks=shocks,
        variables=("productivity", "hours"),
        implied=implied,
    )


def _options(sigma_z: float, sigma_l: float, rho_l: float) -> tuple[Option, ...]:
    return (
        replace(_VARIANCE_RATIO, default=(sigma_l / sigma_z) ** 2),
        replace(_RHO_L, default=rho_l),
        replace(_SIGMA_Z, default=sigma_z),
        replace(_SIGMA_L, default=sigma_l),
        *_DEEP_PARAMETERS,
    )


RBC_CEV = EconomyFamily(
    name="rbc-cev",
    label="RBC, CEV calibration",
    explanation="A real business cycle model with small but very persistent labour-tax shocks.",
    source="Christiano, Eichenbaum and Vigfusson (2006), section 2.4.1",
    options=_options(sigma_z=0.00953, sigma_l=0.0056, rho_l=0.986),
    build=_build,
)
RBC_CKM = EconomyFamily(
    name="rbc-ckm",
    label="RBC, CKM calibration",
    explanation="The same model with the larger tax shocks of Chari, Kehoe and McGrattan.",
    source="Christiano, Eichenbaum and Vigfusson (2006), section 2.4.2",
    options=_options(sigma_z=0.0131, sigma_l=0.0136, rho_l=0.952),
    build=_build,
)
