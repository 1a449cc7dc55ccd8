"""A figure that may also hold Plotly's own traces and settings. With those it has no PDF."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from svar_core import figures
from svar_lab.kit import plotly_figure
from svar_lab.kit.plotly_traces import RawTrace, Trace
from svar_lab.kit.traces import layer_of


@dataclass(frozen=True)
class Panel:
    title: str
    traces: Sequence[Trace | figures.Layer]
    scale: str = ""
    y_range: tuple[float, float] | None = None
    marks: Mapping[str, float] = field(default_factory=dict)
    x_axis: Mapping[str, Any] = field(default_factory=dict)
    y_axis: Mapping[str, Any] = field(default_factory=dict)
    """Further Plotly settings of the two axes."""
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def described(self) -> figures.Panel:
        layers = [layer_of(one) for one in self.traces]
        axis = figures.Axis(
            "log" if self.x_axis.get("type") == "log" else "linear", names=self.names
        )
        return figures.Panel(
            self.title, layers, self.scale, y_range=self.y_range, marks=self.marks, x_axis=axis
        )


@dataclass(frozen=True)
class Figure(figures.Figure):
    panels: Sequence[Any]
    layout: Mapping[str, Any] = field(default_factory=dict)
    """Further Plotly settings of the layout."""

    @classmethod
    def of(cls, figure: figures.Figure) -> "Figure":
        return figure if isinstance(figure, cls) else cls(**vars(figure))

    @property
    def described(self) -> figures.Figure:
        panels = [one.described if isinstance(one, Panel) else one for one in self.panels]
        own = {name: value for name, value in vars(self).items() if name != "layout"}
        return replace(figures.Figure(**own), panels=panels)

    @property
    def is_described(self) -> bool:
        own = [one for one in self.panels if isinstance(one, Panel)]
        raw = (one.x_axis or one.y_axis or one.described.of_kind(RawTrace) for one in own)
        return not (self.layout or any(raw))

    def to_bytes(self, kind: figures.FileKind, width: float | None = None) -> bytes:
        return self.described.to_bytes(kind, width)

    def css_height(self, width: int) -> str:
        return plotly_figure.css_height(self.described, width)

    def to_plotly(self, width: int) -> dict[str, Any]:
        drawn = plotly_figure.to_plotly(self.described, width)
        for number, panel in enumerate(self.panels, 1):
            if isinstance(panel, Panel):
                for name, settings in (("xaxis", panel.x_axis), ("yaxis", panel.y_axis)):
                    drawn["layout"][f"{name}{number if number > 1 else ''}"] |= settings
        drawn["layout"] |= self.layout
        return drawn
