"""The built-in economies, by name."""

from collections.abc import Mapping
from typing import Any

from svar_core.economies import rbc
from svar_core.economies.economy import Economy, EconomyFamily
from svar_core.errors import OptionError, unknown_name

ECONOMIES: Mapping[str, EconomyFamily] = {
    family.name: family
    for family in (
        rbc.RBC_CEV,
        rbc.RBC_CKM,
    )
}


def economy(name: str | Economy, /, **parameters: Any) -> Economy:
    """Solve the named economy, or change the parameters of a solved one."""
    if isinstance(name, Economy):
        return name.replace(**parameters) if parameters else name
    if not isinstance(name, str):
        raise OptionError(f"An economy or its name is needed, not a {type(name).__name__}.")
    if name not in ECONOMIES:
        raise unknown_name("economy", name, ECONOMIES, "economy")
    return ECONOMIES[name](**parameters)
