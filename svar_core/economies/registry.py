"""The built-in economies, by name."""

from collections.abc import Mapping
from typing import Any

from svar_core.docstrings import listing
from svar_core.economies import nk, rbc, toy
from svar_core.economies.economy import Economy, EconomyFamily
from svar_core.errors import OptionError, unknown_name
from svar_core.sealing import built_ins

ECONOMIES: Mapping[str, EconomyFamily] = built_ins(
    (
        rbc.RBC_CEV,
        rbc.RBC_CEV_3,
        rbc.RBC_CKM,
        rbc.RBC_CKM_3,
        rbc.RBC_KM_KP,
        rbc.RBC_KM_CKM,
        rbc.RBC_FEVE_GUAY,
        rbc.RBC_FEVE_GUAY_3,
        rbc.RBC_DRIFTING_HOURS,
        toy.TOY_UNIT_ROOT,
        toy.TOY_LOW_FREQUENCY,
        toy.TOY_BUSINESS_CYCLE,
        nk.NK_SMALL,
        nk.NK_MEDIUM,
        nk.NK_THREE_SHOCK,
        nk.ACEL,
        nk.SMETS_WOUTERS,
    )
)


@listing(ECONOMIES)
def economy(name: str | Economy, /, **parameters: Any) -> Economy:
    """Solve the named economy, or change the parameters of a solved one.

    Parameters
    ----------
    name
        One of those listed below, or an `Economy`.
    parameters
        New values for any of `ECONOMIES[name].options`. `shock` names the shock of interest, which
        then comes first and brings its own usual VAR.

    Returns
    -------
    Economy

    Examples
    --------
    >>> economy = sv.economy("acel", shock="monetary", habit=0.5)
    >>> truth = economy.irf(20)["hours", "monetary"]
    """
    if isinstance(name, Economy):
        return name.replace(**parameters) if parameters else name
    if not isinstance(name, str):
        raise OptionError(f"An economy or its name is needed, not a {type(name).__name__}.")
    if name not in ECONOMIES:
        raise unknown_name("economy", name, ECONOMIES, "economy")
    return ECONOMIES[name](**parameters)
