"""Three transparent processes for productivity L and hours N (ECB Working Paper 2534, section 4).

    L_t = z_t + b_t,    N_t = 0.7 N_{t-1} - 0.3 N_{t-2} - 0.3 z_t + 0.3 b_t,

where technology z is an AR(1) in levels or in growth rates, and b confounds it. All in percent.
"""

from functools import partial

from svar_core.economies import parameters as kinds
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.solver import Equation, LinearModel, solve
from svar_core.errors import ModelError
from svar_core.options import Number, Settings, Slider
from svar_core.series import DIFFERENCE, LEVEL, Series

_SOURCE = "ECB Working Paper 2534 (2021), section 4"
_SHOCKS = ("technology", "non_technology")
_VARIABLES = ("productivity", "hours")
_DESIGNS = {
    "technology": Design(),
    "non_technology": Design(own_variable="hours", estimators=("long-run", "cholesky")),
}

_STATIONARY_NOTE = (
    "The long-run restriction is false here: technology is stationary, so no shock moves "
    "productivity for ever."
)
_UNIT_ROOT_NOTE = (
    "Hours follow the level of technology, as in the ECB paper, so they share productivity's "
    "unit root. The paper keeps them in levels: differencing both series loses the link."
)


def _build(p: Settings, difference: float) -> Dynamics:
    """With a unit root, the same equations hold for the growth rates of L, N, z and b."""
    first, second = (p["rho_b1"], p["rho_b2"]) if "rho_b2" in p else (p["rho_b"], 0.0)
    if abs(first) >= 1 - second:
        raise ModelError(
            "The confounding cycle never dies out: rho_b1 must be smaller in size than "
            f"1 - rho_b2, which is {1 - second:g}."
        )
    equations: list[Equation] = [
        {"L": -1, "z": 1, "confounder": 1},
        {"N": -1, "N(-1)": 0.7, "last_N(-1)": -0.3, "z": -0.3, "confounder": 0.3},
        {"z": -1, "z(-1)": p["rho_z"], "technology": p["sigma_z"]},
        {"b": -1, "b(-1)": first, "last_b(-1)": second, "non_technology": p["sigma_b"]},
        {"confounder": -1, "b": 1, "b(-1)": -difference},
        {"last_N": -1, "N(-1)": 1},
        {"last_b": -1, "b(-1)": 1},
    ]
    variables = ("L", "N", "z", "b", "confounder", "last_N", "last_b")
    model = LinearModel.from_equations(variables, _SHOCKS, equations)
    return Dynamics(
        system=solve(model).state_space(["L", "N"]),
        observables=tuple(Series(name, difference) for name in _VARIABLES),
        shocks=_SHOCKS,
        variables=_VARIABLES,
        kept_in_levels=("hours",) if difference else (),
        notes=(_UNIT_ROOT_NOTE if difference else _STATIONARY_NOTE,),
    )


def _size(name: str, symbol: str, of: str, default: float, *, advanced: bool) -> Number:
    return kinds.size(
        name, symbol, of, f"Standard deviation of {of} shocks, in percent.", default,
        maximum=100, slider=Slider(0.1, 4, 0.05), advanced=advanced,
    )  # fmt: skip


_SIGMA_Z = _size("sigma_z", "σ_z", "technology", 1.0, advanced=True)
_SIGMA_B = _size("sigma_b", "σ_b", "confounding", 2.0, advanced=False)
_RHO_Z = kinds.persistence("rho_z", "ρ_z", "technology", "How slowly technology fades.", 0.9)
_RHO_B = kinds.persistence(
    "rho_b", "ρ_b", "the confounder", "The higher, the more the other shock resembles technology.",
    0.3,
)  # fmt: skip

TOY_UNIT_ROOT = EconomyFamily(
    name="toy-unit-root",
    label="Toy process, unit root",
    explanation="Technology builds up slowly and for ever, hidden by large passing shocks.",
    source=f"{_SOURCE}.1",
    options=(
        _SIGMA_B,
        _RHO_B,
        kinds.persistence(
            "rho_z", "ρ_z", "technology growth",
            "How long technology keeps growing after a shock.", 0.8,
        ),
        _SIGMA_Z,
    ),
    build=partial(_build, difference=DIFFERENCE),
    designs=_DESIGNS,
)  # fmt: skip
TOY_LOW_FREQUENCY = EconomyFamily(
    name="toy-low-frequency",
    label="Toy process, low-frequency confounder",
    explanation="Persistent technology beside a larger shock that fades sooner.",
    source=f"{_SOURCE}.2",
    options=(_SIGMA_B, _RHO_B, _RHO_Z, _SIGMA_Z),
    build=partial(_build, difference=LEVEL),
    designs=_DESIGNS,
)
TOY_BUSINESS_CYCLE = EconomyFamily(
    name="toy-business-cycle",
    label="Toy process, business-cycle confounder",
    explanation="Persistent technology beside a shock that sets off a cycle of about two years.",
    source=f"{_SOURCE}.2",
    options=(
        _size("sigma_b", "σ_b", "confounding", 0.7, advanced=False),
        kinds.parameter(
            "rho_b1", "ρ_b1", "First lag of the cycle", "The higher, the longer each cycle lasts.",
            1.27, above=-2, below=2, slider=Slider(0, 1.85, 0.01), advanced=False,
            term="persistence",
        ),
        _RHO_Z,
        kinds.parameter(
            "rho_b2", "ρ_b2", "Second lag of the cycle",
            "The nearer to -1, the more slowly the cycle dies out.",
            -0.9, above=-1, below=1, slider=Slider(-0.99, -0.3, 0.01), term="persistence",
        ),
        _SIGMA_Z,
    ),
    build=partial(_build, difference=LEVEL),
    designs=_DESIGNS,
)  # fmt: skip
