"""A paper's figure, redrawn. Experiments list its layers, each with the title of its panel."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from svar_core.figures import HATCHES, NEUTRAL, Axis, Band, Bars, Figure, Layer, Line, Look, Panel
from svar_core.figures.layers import Values
from svar_core.figures.looks import told_apart
from svar_core.identification.registry import ESTIMATORS
from svar_core.sealing import Registry, sealed
from svar_core.text import horizon_title

Curve = tuple[str, Line | Band | Bars]

_NARROWEST_WITH_BARS = 320


@sealed
@dataclass(frozen=True, eq=False)
class Plot:
    source: str
    """The paper's figure that it redraws."""
    title: str
    figure: Figure

    @classmethod
    def of(
        cls,
        source: str,
        title: str,
        curves: Iterable[Curve],
        y_title: str = "Percent",
        x_title: str = horizon_title(),
        columns: int | None = None,
        scales: Mapping[str, str] | None = None,
        marks: Mapping[str, float] | None = None,
    ) -> "Plot":
        """Panels given the same name in `scales` share a vertical range. By default all do."""
        layers: dict[str, tuple[Layer, ...]] = {}
        for name, layer in _told_apart(list(curves)):
            layers[name] = (*layers.get(name, ()), _read_only(layer))
        if any(isinstance(drawn[0], Bars) for drawn in layers.values()):
            panels = tuple(Panel(*pair, x_axis=Axis(crowded=True)) for pair in layers.items())
            figure = Figure(panels, x_title, y_title, columns, _NARROWEST_WITH_BARS)
            return cls(source, title, figure)
        scales = dict.fromkeys(layers, "all") if scales is None else scales
        panels = tuple(
            Panel(name, drawn, scales.get(name, ""), marks=Registry(marks or {}))
            for name, drawn in layers.items()
        )
        return cls(source, title, Figure(panels, x_title, y_title, columns))

    @property
    def curves(self) -> list[tuple[str, Any]]:
        return [(panel.title, layer) for panel in self.figure.panels for layer in panel.layers]

    @property
    def table(self) -> pd.DataFrame:
        """Every point drawn, a row each. For a band, `y` is the lower edge."""
        parts = []
        for panel, one in self.curves:
            y, upper = (one.lower, one.upper) if isinstance(one, Band) else (one.y, np.nan)
            values = {"x": one.x, "y": y, "upper": upper}
            names = {"panel": panel, "curve": one.name, "role": role_of(one)}
            parts.append(pd.DataFrame(names | values))
        return pd.concat(parts, ignore_index=True)


def role_of(layer: Line | Band | Bars) -> str:
    return layer.role if isinstance(layer, Line) else "band" if isinstance(layer, Band) else "bars"


def look_of(method: str) -> Look:
    return ESTIMATORS[method].look if method else NEUTRAL


def line(panel: str, label: str, x: Values, y: Values, method: str = "") -> Curve:
    """One line among others. If it is no method's, it borrows a look that the plot leaves free."""
    return panel, Line(x, y, label, look_of(method), "estimate")


def bars(panel: str, label: str, x: Values, y: Values, method: str = "") -> Curve:
    return panel, Bars(x, y, label, look_of(method).colour)


def fan(
    panel: str,
    rows: pd.DataFrame,
    method: str,
    x: str = "horizon",
    levels: Sequence[int] = (95, 68),
    centre: str = "median",
) -> Iterator[Curve]:
    """The spread of one estimator's draws around the truth, from rows of a study's summary."""
    look = look_of(method)
    for level in levels:
        lower, upper = rows[f"lower_{level}"], rows[f"upper_{level}"]
        yield panel, Band(rows[x], lower, upper, f"{level}% of draws", look)
    yield panel, Line(rows[x], rows[centre], centre.capitalize(), look, "centre")
    if "truth" in rows:
        yield panel, Line.truth(rows[x], rows["truth"])


def _read_only(layer: Layer) -> Layer:
    """With tuples for values, since a result cannot be changed through what it hands out."""
    names = vars(layer).keys() & {"x", "y", "lower", "upper"}
    values: Any = {name: tuple(np.asarray(getattr(layer, name)).tolist()) for name in names}
    return replace(layer, **values)


def _told_apart(curves: list[Curve]) -> Iterator[Curve]:
    """Gives each name among the estimates and bars a look or a hatch of its own."""

    def own(layer: Any) -> Look:
        return Look(str(layer.colour)) if isinstance(layer, Bars) else layer.look

    taken = {own(layer).colour for _, layer in curves}
    spare = cycle(one.look for one in ESTIMATORS.values() if one.look.colour not in taken)
    rivals = {one.name: own(one) for _, one in curves if role_of(one) in ("estimate", "bars")}
    chosen = told_apart(next(spare) if look == NEUTRAL else look for look in rivals.values())
    looks = dict(zip(rivals, chosen, strict=True))
    hatches = dict(zip(rivals, cycle(HATCHES)))
    for panel, layer in curves:
        if isinstance(layer, Bars):
            layer = replace(layer, colour=looks[layer.name].colour, hatch=hatches[layer.name])
        elif isinstance(layer, Line) and layer.role == "estimate":
            layer = replace(layer, look=looks[layer.name])
        yield panel, layer
