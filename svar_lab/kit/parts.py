"""What the browser is sent: parts whose frame is built rarely and whose values change often."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from json import dumps
from typing import Any

from dash import html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

Changes = Mapping[str, str | None]
"""New text for some names of the state. None restores a default."""

Values = list[tuple[Any, dict[str, Any]]]
"""Pairs of a component's id and its properties."""


class Part(ABC):
    """A control or card. The browser rebuilds its frame only when the shape has changed."""

    @property
    @abstractmethod
    def shape(self) -> str:
        """Text that differs whenever `frame()` would."""

    @abstractmethod
    def frame(self) -> Component: ...

    def values(self, width: int) -> Values:
        """The properties that change within one shape, for cards `width` pixels wide."""
        return []


@dataclass(frozen=True)
class Custom(Part):
    """Any Dash component, among the controls or the cards."""

    component: Component

    @property
    def shape(self) -> str:
        return to_json_plotly(self.component)

    def frame(self) -> Component:
        return self.component


def button(label: Any, attributes: Mapping[str, Any], **properties: Any) -> Component:
    """A button whose `data-` attributes tell the script what it does."""
    return html.Button(label, type="button", **{"className": "button", **properties, **attributes})


def state_button(label: Any, changes: Changes, **properties: Any) -> Component:
    """A button that changes the state, as the controls of those names would."""
    return button(label, {"data-set": dumps(dict(changes))}, **properties)
