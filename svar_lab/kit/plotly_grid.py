"""Where the panels of a full grid stand on a screen. Its headings take the place of their titles.

A screen that is too narrow for all columns gets them in blocks, one below another.
"""

from math import ceil
from textwrap import wrap
from typing import Any

from svar_core.figures import MUTED, Headings
from svar_lab.kit.plotly_axes import Settings
from svar_lab.kit.plotly_traces import plain

# In pixels.
_NARROWEST, _GAP, _ROW_HEADING, _TICKS = 80, 20, 22, 30
_LOWEST_PANEL, _ALL_PANELS = 64, 270
_LINE, _LETTER = 15, 7.2
_MOST_LINES = 4


class Grid:
    def __init__(self, headings: Headings, width: int) -> None:
        """`width` is that inside the margins."""
        self._headings, self._width = headings, width
        count = len(headings.columns)
        self._blocks = ceil(count / max(1, (width + _GAP) // (_NARROWEST + _GAP)))
        self._across = ceil(count / self._blocks)
        self._each = (width + _GAP) / self._across - _GAP
        letters = max(8, int(self._each / _LETTER))
        self._tops = [
            wrap(one, letters, max_lines=_MOST_LINES, placeholder="…") for one in headings.columns
        ]
        self._top = _LINE * max(map(len, self._tops)) + 4
        self._panel = max(_LOWEST_PANEL, _ALL_PANELS // len(headings.rows))
        self._block = self._top + len(headings.rows) * (_ROW_HEADING + self._panel) + _TICKS
        self.height = self._blocks * self._block - _TICKS

    def place(self, index: int, x: str, y: str) -> tuple[Settings, Settings, list[dict[str, Any]]]:
        """Further settings of a panel's two axes, and the headings that stand at it."""
        row, number = divmod(index, len(self._tops))
        block, column = divmod(number, self._across)
        left = column * (self._each + _GAP)
        top = block * self._block + self._top + (row + 1) * _ROW_HEADING + row * self._panel
        last = row == len(self._headings.rows) - 1
        across: Settings = {
            "domain": _shares(left, self._each, self._width),
            "showticklabels": last,
        }
        across |= {"ticks": "outside" if last else "", "showline": last, "nticks": 4}
        up: Settings = {
            "domain": _shares(self.height - top - self._panel, self._panel, self.height)
        }
        up |= {"nticks": 4, "showticklabels": not column}
        above = {"xref": f"{x} domain", "yref": f"{y} domain", "y": 1, "yanchor": "bottom"}
        words = []
        if not column:
            name = {"text": plain(self._headings.rows[row]), "x": 0, "xanchor": "left"}
            words.append(name | {"font": {"size": 12, "weight": 600}})
        if not row:
            name = {"text": "<br>".join(map(plain, self._tops[number])), "x": 0.5}
            font = {"size": 12, "weight": 600, "color": MUTED}
            words.append(name | {"yshift": _ROW_HEADING, "font": font})
        return across, up, [above | one | {"showarrow": False} for one in words]


def _shares(start: float, size: float, whole: float) -> list[float]:
    return [round(max(start / whole, 0), 4), min(round((start + size) / whole, 4), 1)]
