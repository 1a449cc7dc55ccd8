"""A figure is a grid of panels, and a panel is layers between two axes."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from math import ceil
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from svar_core.errors import OptionError
from svar_core.figures.layers import Layer
from svar_core.sealing import Registry

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

FileKind = Literal["pdf", "svg", "png"]
Kind = TypeVar("Kind", bound=Layer)


@dataclass(frozen=True)
class Axis:
    kind: Literal["linear", "log", "category", "date"] = "linear"
    _: KW_ONLY
    ticks: Sequence[float] = ()
    step: float | None = None
    """From one tick to the next: a distance, or on a log axis a factor."""
    names: Mapping[str, str] = field(default_factory=Registry)
    """Full names for the categories, used where they fit."""
    crowded: bool = False
    """The categories are many, so each takes two lines of small type."""
    reverse: bool = False
    with_zero: bool = False
    period: str = ""
    """What a date stands for, such as "month", "quarter" or "year"."""


@dataclass(frozen=True)
class Panel:
    title: str
    layers: Sequence[Layer]
    scale: str = ""
    """Panels with the same scale, unless it is empty, share one vertical range that holds zero."""
    _: KW_ONLY
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    marks: Mapping[str, float] = field(default_factory=Registry)
    """Vertical lines: label -> position."""
    x_axis: Axis = field(default_factory=Axis)
    y_axis: Axis = field(default_factory=Axis)
    equal_units: bool = False
    """A unit is as long on both axes, so that a circle is round."""

    def of_kind(self, kind: type[Kind]) -> list[Kind]:
        return [layer for layer in self.layers if isinstance(layer, kind)]

    @property
    def legend(self) -> dict[str, Layer]:
        """The first layer of each name that is listed."""
        listed: dict[str, Layer] = {}
        for layer in self.layers:
            if layer.legend and (name := getattr(layer, "name", "")):
                listed.setdefault(name, layer)
        return listed

    @property
    def horizontal(self) -> bool:
        """Whether its bars or intervals lie on their side."""
        return any(getattr(layer, "horizontal", False) for layer in self.layers)


class Headings(NamedTuple):
    """Of a full grid. On paper they stand at its edges, in place of the panels' titles."""

    rows: Sequence[str]
    columns: Sequence[str]


@dataclass(frozen=True)
class Figure:
    """It has no title of its own: that belongs to a card or a caption. All text is literal."""

    panels: Sequence[Panel]
    x_title: str
    y_title: str
    columns: int | None = None
    """The most panels side by side. Less room gets fewer."""
    narrowest: int = 150
    """The least width of a panel, in pixels."""
    size: Literal["screen", "small"] = "screen"
    """Whether it fills the screen, or shares it with other results."""
    headings: Headings | None = field(default=None, kw_only=True)

    def grid(self, width: int) -> tuple[int, int]:
        """The rows and columns that suit a width in pixels."""
        count = len(self.panels)
        wanted = self.columns or (count if count <= 3 else 2 if count == 4 else ceil(count**0.5))
        columns = max(1, min(wanted, count, (width - 20) // self.narrowest))
        rows = ceil(count / columns)
        return rows, columns if columns == wanted else ceil(count / rows)

    def draw(self, width: float | None = None) -> "matplotlib.figure.Figure":
        """A new Matplotlib figure, `width` inches wide.

        By default it is as wide as a journal's column, or as its page if the panels need that.
        """
        from svar_core.figures import matplotlib_figure

        return matplotlib_figure.draw(self, width)

    def draw_into(self, ax: "matplotlib.axes.Axes", panel: int = 0) -> None:
        """One panel in axes of your own, with the axis titles and its legend."""
        from svar_core.figures import matplotlib_figure

        matplotlib_figure.draw_into(self, self.panels[panel], ax)

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, width: float | None = None
    ) -> "matplotlib.figure.Figure":
        """Draw it for a notebook or a script, as every result's `plot` does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Draw into these axes. The figure must then be one panel.
        width : float, optional
            In inches. By default a journal's column for one panel, and its page for several.

        Returns
        -------
        matplotlib.figure.Figure
            A new one, or that of `ax`.

        Examples
        --------
        >>> from svar_core.figures import Figure, Line, Panel
        >>> drawn = Figure([Panel("Output", [Line([0, 1], [1, 0.5])])], "Years", "Percent").plot()
        """
        from svar_core.figures import matplotlib_figure

        if ax is not None and len(self.panels) > 1:
            raise OptionError(
                f"ax takes one panel, and this chart has {len(self.panels)}. Narrow it to one, as "
                "with variables= and shocks=, or leave ax out.",
                "ax",
            )
        return matplotlib_figure.plot(self, ax, width)

    def to_bytes(self, kind: FileKind, width: float | None = None) -> bytes:
        """A file, whatever Matplotlib's settings are. In PDF and SVG, text stays text."""
        from svar_core.figures import matplotlib_figure

        return matplotlib_figure.to_bytes(self, kind, width)
