"""Buttons that stay folded behind one word until they are wanted."""

from collections.abc import Sequence
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from svar_lab.kit.fields import Buttons
from svar_lab.kit.parts import Values


def menu(name: str, label: str, entries: Component | Sequence[Component]) -> Component:
    """assets/menus.js closes it after a choice, on Escape, and on a click elsewhere."""
    summary = html.Summary(label, id=f"menu-label:{name}")
    listed = html.Div(entries, className="menu-entries")
    return html.Details([summary, listed], id=f"menu:{name}", className="menu")


@dataclass(frozen=True)
class MenuTab(Buttons):
    """Several views behind one tab, which names the one that is showing."""

    def frame(self) -> Component:
        return html.Div(menu(self.label, self.label, super().frame()), className="tabs")

    def values(self, width: int) -> Values:
        showing = [label for label in self.pressed if label in self.changes]
        tab = {"children": ": ".join([self.label, *showing]), "className": "current" * len(showing)}
        return [*super().values(width), (f"menu-label:{self.label}", tab)]
