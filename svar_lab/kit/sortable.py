"""A list whose rows are put in order by dragging or by keys. assets/sortable.js moves them."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from svar_lab.kit.parts import button


def sortable_list(
    key: str, labels: Mapping[str, str], contents: Mapping[str, Sequence[Component]] | None = None
) -> Component:
    """A move writes the words of `labels` to the control `key`, in order and parted by commas.

    A row shows its label, or else its entry of `contents`.
    """
    rows = []
    for place, (word, label) in enumerate(labels.items(), 1):
        named: dict[str, Any] = {"aria-label": f"Move {label}, {place} of {len(labels)}"}
        grip = button(None, named, className="grip", title="Drag, or press ↑ or ↓")
        content = contents[word] if contents else [html.Span(label, className="sortable-label")]
        own: dict[str, Any] = {"data-word": word}
        rows.append(html.Li([*[grip] * (len(labels) > 1), *content], **own))
    whole: dict[str, Any] = {"data-key": key, "data-order": ",".join(labels)}
    return html.Ol(rows, className="sortable", **whole)
