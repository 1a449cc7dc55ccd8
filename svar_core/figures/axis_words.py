"""What the axes of an estimate's charts measure."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from svar_core.figures.figure import Axis
from svar_core.text import listed, upper_first

OWN_UNITS = "own units"


@dataclass(frozen=True)
class AxisWords:
    period: str = "period"
    """Such as "month" or "quarter"."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of each variable's responses, such as "percent". Those not named have their own."""
    cumulated: Collection[str] = ()
    """The variables whose responses are sums of those of the series that was estimated."""

    def units_title(self, variables: Iterable[str]) -> str:
        """The title of an axis that these variables share."""
        names = list(variables)
        units = {self.units.get(name, OWN_UNITS) for name in names}
        if len(units) == 1 and units != {OWN_UNITS}:
            return upper_first(units.pop())
        return "The variable's units" if len(names) == 1 else "Each variable's units"

    def name(self, variable: str, among: Iterable[str] = ()) -> str:
        """With its units, where the `units_title` of those it is `among` does not give them."""
        own = self.units.get(variable, OWN_UNITS)
        differs = any(self.units.get(name, OWN_UNITS) != own for name in among)
        summed = ", cumulated" * (variable in self.cumulated)
        return f"{variable}{summed}" + f" ({own})" * (differs and own != OWN_UNITS)

    def note(self, variables: Iterable[str]) -> str:
        """The same for a table, in a sentence or two."""
        names, by_units = list(variables), dict[str, list[str]]()
        for name in names:
            by_units.setdefault(self.units.get(name, OWN_UNITS), []).append(name)
        parts = [
            units.replace(OWN_UNITS, "the data's units") + f" for {listed(own)}" * (own != names)
            for units, own in by_units.items()
        ]
        summed = [name for name in names if name in self.cumulated]
        cumulated = f" Those of {listed(summed)} are cumulated to the level." if summed else ""
        return f"Responses are in {'; '.join(parts)}.{cumulated}"


@dataclass(frozen=True)
class Calendar:
    """Places the periods of result tables on an axis."""

    places: Mapping[Any, Any]
    axis: Axis
    title: str

    def at(self, periods: Iterable[Any]) -> list[Any]:
        return [self.places[period] for period in periods]
