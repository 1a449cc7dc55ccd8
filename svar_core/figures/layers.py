"""What a panel can hold. Values may be any sequence, and a missing one leaves a gap.

Positions are numbers, names of categories, or dates. Widths and sizes are in pixels of a screen.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from svar_core.figures.looks import INK, Look

Values = Any
"""A list, range, array, series or index."""

Role = Literal["plain", "truth", "population", "estimate", "centre"]
"""An "estimate" is one estimator among others; a "centre" is the line inside a band."""

MARKERS_PER_LINE = 7
_WIDTHS = {"plain": 2, "truth": 2.75, "population": 1.75, "estimate": 2.25, "centre": 2.5}


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """Layers are drawn in their order. Those of one name share one entry in the legend."""

    legend: bool = True
    tooltip: bool = True
    """Whether pointing at it on a screen shows its values."""


@dataclass(frozen=True, eq=False)
class Line(Layer):
    x: Values
    y: Values
    name: str = ""
    look: Look = Look(INK)  # noqa: RUF009
    role: Role = "plain"
    _: KW_ONLY
    width: float | None = None
    """By default its role decides."""
    mark_all: bool = False
    """An estimate has a few markers. With this, it has one at every point."""

    @classmethod
    def truth(cls, x: Values, y: Values, name: str = "Truth") -> "Line":
        return cls(x, y, name, role="truth")

    @classmethod
    def population(
        cls, x: Values, y: Values, name: str = "Population", look: Look | None = None
    ) -> "Line":
        """What an estimator gives on an endless sample. Only this is ever dotted."""
        return cls(x, y, name, look or Look(INK), "population")

    @property
    def stroke(self) -> tuple[float, str]:
        """The width and the dash that it is drawn with."""
        dash = {"population": "dot", "centre": "solid"}.get(self.role, self.look.dash)
        return _WIDTHS[self.role] if self.width is None else self.width, dash


@dataclass(frozen=True, eq=False)
class Points(Layer):
    """Without any values, it is only an entry in the legend."""

    x: Values
    y: Values
    name: str = ""
    look: Look = Look(INK)  # noqa: RUF009
    role: Literal["plain", "truth", "population"] = "plain"
    """The truth is a level stroke, and a population estimate a ring."""
    _: KW_ONLY
    size: float | Sequence[float] = 6
    width: float | None = None
    """Of the stroke or the ring."""


@dataclass(frozen=True, eq=False)
class Band(Layer):
    x: Values
    lower: Values
    upper: Values
    name: str
    look: Look
    opacity: float = 0.2
    _: KW_ONLY
    shade: float | None = None
    """If it lies on wider bands, the opacity that they make together, for a page's legend."""


@dataclass(frozen=True, eq=False)
class Intervals(Layer):
    """Separate intervals, each with a marker at its centre."""

    at: Values
    lower: Values
    centre: Values
    upper: Values
    name: str
    look: Look
    _: KW_ONLY
    horizontal: bool = False
    width: float = 1.5
    size: float = 7


@dataclass(frozen=True, eq=False)
class Bars(Layer):
    """Several in a panel stand side by side, unless they are stacked."""

    x: Values
    y: Values
    name: str
    colour: str | Sequence[str]
    hatch: str = ""
    _: KW_ONLY
    stacked: bool = False
    """Positive heights pile up from zero, and negative ones down."""
    horizontal: bool = False
    """The categories in `x` then run down the side, as in a ranking."""
    whiskers: tuple[Values, Values] | None = None
    """How far they reach below and above each height."""
    labels: Sequence[str] = ()
    """Written at the end of each bar."""


@dataclass(frozen=True, eq=False)
class Area(Layer):
    """Filled down to zero, or to the areas before it in the panel, on which it is stacked."""

    x: Values
    y: Values
    name: str
    colour: str
    hatch: str = ""


@dataclass(frozen=True, eq=False)
class HeatMap(Layer):
    """Coloured cells. The one in column i and row j, from the bottom, is centred on (i, j)."""

    columns: Sequence[str]
    rows: Sequence[str]
    cells: Sequence[Sequence[int | None]]
    """Row by row, the place of each cell's colour in `colours`. None leaves it empty."""
    colours: Sequence[str]
    notes: Sequence[Sequence[str]] = ()
    """Row by row, what pointing at a cell says."""


def days_of(dates: Values) -> np.ndarray:
    """Dates in any form as NumPy's. A period stands at its first day."""
    index = pd.Index(dates)
    if isinstance(index, pd.PeriodIndex):
        index = index.asfreq("D", "start")
    return np.array(index.astype(str), "datetime64")


def floors(layers: Iterable[Layer]) -> Iterator[tuple[Bars | Area, np.ndarray]]:
    """Each stacked layer, with the heights at which it starts."""
    up, down, level = np.zeros((3, 1))
    for layer in layers:
        if isinstance(layer, Area):
            yield layer, level
            level = level + np.nan_to_num(np.asarray(layer.y, float))
        elif isinstance(layer, Bars) and layer.stacked:
            heights = np.nan_to_num(np.asarray(layer.y, float))
            yield layer, np.where(heights < 0, down, up)
            up, down = up + heights.clip(min=0), down + heights.clip(max=0)
