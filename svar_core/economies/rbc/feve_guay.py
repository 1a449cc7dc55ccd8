"""Growth models with preference shocks (Fève and Guay 2006, section 3 and appendix C)."""

import math

from svar_core.economies import parameters as kinds
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.rbc.model import (
    CURVATURE,
    TIMING,
    GrowthModel,
    SteadyState,
    Wedge,
    designs,
)
from svar_core.options import Settings

_DISCOUNT = 0.9926
_GROWTH = 0.0036
_SIZE = 0.01
_VARIABLES = ("productivity", "hours")
_TECHNOLOGY = (kinds.capital_share(0.33), kinds.depreciation(0.015))

_CALIBRATION_NOTE = (
    "Fève and Guay's Table 1, taken literally, does not give their own decision rules. The "
    "defaults here come close: steady-state hours of 0.1621 and a gross real rate of 1/0.9926."
)
_DRIFT_NOTE = (
    "Not a replication: Fève and Guay solve this model but do not calibrate it. The defaults are "
    "those of their Table 1, without trend growth. Hours have a unit root."
)


def _build(given: Settings) -> Dynamics:
    implied = kinds.size_or_ratio(given, "sigma_chi")
    p = {**given, **implied}
    government = p.get("government_share", 0.0)
    wedges = [Wedge("preference", "labour", p["sigma_chi"], p["rho_chi"])]
    variables: tuple[str, ...] = _VARIABLES
    if government:
        wedges.append(Wedge("government", "resources", p["sigma_g"], p["rho_g"], government))
        variables += ("consumption_share",)
    model = GrowthModel(
        SteadyState(p["theta"], p["beta"], p["delta"], p["mu_z"], government_share=government),
        inverse_frisch=p["curvature"] * p["mean_hours"] / (1 - p["mean_hours"]),
        sigma_z=p["sigma_z"],
        wedges=tuple(wedges),
        recursive=p["timing"] == "recursive",
        trending=p["trending"],
        implied=implied,
    )
    return model.dynamics(variables, (_CALIBRATION_NOTE,))


def _build_drifting(given: Settings) -> Dynamics:
    """Utility is log C - χ H/B, and log B is a random walk."""
    implied = kinds.size_or_ratio(given, "sigma_b")
    p = {**given, **implied}
    model = GrowthModel(
        SteadyState(p["theta"], p["beta"], p["delta"]),
        inverse_frisch=0.0,
        sigma_z=p["sigma_z"],
        wedges=(Wedge("preference", "trend", p["sigma_b"], persistence=0.0),),
        implied=implied,
    )
    return model.dynamics(_VARIABLES, (_DRIFT_NOTE,))


_SIGMA_CHI = kinds.size(
    "sigma_chi", "σ_χ", "preference",
    "Standard deviation of the innovation to the taste for leisure.", _SIZE,
)  # fmt: skip
_SIGMA_B = kinds.size(
    "sigma_b", "σ_b", "preference",
    "Standard deviation of the permanent shifts in the willingness to work.", _SIZE,
)  # fmt: skip
_OPTIONS = (
    kinds.variance_ratio(_SIGMA_CHI, _SIZE, "preference", highest=4),
    kinds.persistence(
        "rho_chi", "ρ_χ", "preferences", "How slowly a shift in the taste for leisure fades.", 0.95
    ),
    TIMING,
    kinds.technology_size(_SIZE),
    _SIGMA_CHI,
    CURVATURE,
    kinds.discount_factor(_DISCOUNT * math.exp(_GROWTH)),
    *_TECHNOLOGY,
    kinds.trend_growth(_GROWTH),
    kinds.TRENDING,
    kinds.parameter(
        "mean_hours", "H", "Steady-state hours", "The share of their time that households work.",
        0.1621, above=0, below=1,
    ),
)  # fmt: skip
_GOVERNMENT = (
    kinds.size(
        "sigma_g", "σ_g", "government",
        "Standard deviation of the innovation to log government purchases.", _SIZE, advanced=False,
    ),
    kinds.persistence(
        "rho_g", "ρ_g", "government purchases", "How slowly a shock to government purchases fades.",
        0.95, advanced=True,
    ),
    kinds.GOVERNMENT_SHARE,
)  # fmt: skip

RBC_FEVE_GUAY = EconomyFamily(
    name="rbc-feve-guay",
    label="RBC, Fève-Guay",
    explanation="A real business cycle model in which shifts in the taste for leisure drive hours.",
    source="Fève and Guay (2006), section 3",
    options=_OPTIONS,
    build=_build,
    designs=designs(preference="hours"),
)
RBC_FEVE_GUAY_3 = EconomyFamily(
    name="rbc-feve-guay-3",
    label="RBC, Fève-Guay, three shocks",
    explanation="Fève and Guay's model with government purchases, which move consumption's share.",
    source="Fève and Guay (2006), section 4.2",
    options=(*_OPTIONS, *_GOVERNMENT),
    build=_build,
    designs=designs(preference="hours", government="consumption_share"),
)
RBC_DRIFTING_HOURS = EconomyFamily(
    name="rbc-drifting-hours",
    label="RBC with drifting hours",
    explanation="Preference shocks are permanent, so hours have a unit root and need differencing.",
    source="Fève and Guay (2006), appendix C",
    options=(
        kinds.variance_ratio(_SIGMA_B, _SIZE, "preference", highest=4),
        kinds.technology_size(_SIZE, advanced=False),
        _SIGMA_B,
        kinds.discount_factor(_DISCOUNT),
        *_TECHNOLOGY,
    ),
    build=_build_drifting,
    designs=designs(preference="hours"),
)
