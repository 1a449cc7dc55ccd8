"""Colours, dashes, markers and hatches. Colours are written as in CSS."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from zlib import crc32

from svar_core.errors import OptionError

# These follow the reader's theme.
INK = "var(--ink)"
MUTED = "var(--muted)"
GRID = "var(--grid)"
ON_PAPER = {INK: "#111111", MUTED: "#555555", GRID: "#e2e2e2"}

DASHES = ("solid", "dash", "dashdot", "longdash", "longdashdot")
"""There is also "dot", which is kept for population estimates."""
MARKERS = (
    *("circle", "square", "diamond", "triangle-up", "x", "triangle-down"),
    *("star", "cross", "hexagram", "pentagon", "hourglass", "bowtie"),
)
"""Each is hollow with "-open" after its name."""
HATCHES = ("", "/", ".", "x", "\\", "+", "-", "|")

_SPARE_COLOURS = ("#e0569b", "#4a63e0", "#3f9b3f", "#a94fc9", "#e07b39", "#2f8f8a", "#9c8f00")
PALETTE = (
    *("#1f83c8", "#d55e00", "#009e73", "#c566a0", "#c48a00"),
    *("#8468d8", "#d8435b", "#1aa3b5", "#7d9a1e", "#b0662f"),
)
"""For what has no colour of its own, such as shocks. Neighbours suit colour-blind readers."""


class Look(NamedTuple):
    """Colours fail in grey and for some readers, so a dash and a marker come with each."""

    colour: str
    dash: str = "solid"
    marker: str = "circle"

    def tint(self, opacity: float) -> str:
        if self.colour in (INK, MUTED):
            return NEUTRAL.tint(opacity)
        red, green, blue = bytes.fromhex(self.colour.removeprefix("#"))
        return f"rgba({red},{green},{blue},{opacity})"


NEUTRAL = Look("#7b8494")


def check_look(look: Look) -> None:
    if not re.fullmatch("#[0-9a-fA-F]{6}", str(look.colour)):
        raise OptionError(f"A colour must be written like '#1f83c8', not {look.colour!r}.", "look")
    shape = str(look.marker).removesuffix("-open")
    for kind, name, names in (("dash", look.dash, DASHES), ("marker", shape, MARKERS)):
        if name not in names:
            raise OptionError(f"A {kind} must be one of {', '.join(names)}, not {name!r}.", "look")


def look_from_name(name: str) -> Look:
    """For what has chosen no look: always the same one, in a colour that no estimator here has."""
    number = crc32(name.encode(errors="replace"))
    colour, dash, marker = (one[number % len(one)] for one in (_SPARE_COLOURS, DASHES, MARKERS))
    return Look(colour, dash, marker)


def told_apart(looks: Iterable[Look]) -> list[Look]:
    """A look whose colour comes again keeps that colour and nothing else."""
    given = list(looks)
    distinct = []
    for place, look in enumerate(given):
        earlier = [one for one in given[:place] if one.colour == look.colour]
        if earlier:
            dash = _after(earlier[0].dash, DASHES, len(earlier))
            marker = _after(earlier[0].marker, MARKERS, len(earlier) - 1)
            look = Look(look.colour, dash, f"{marker}-open")
        distinct.append(look)
    return distinct


def _after(name: str, names: tuple[str, ...], steps: int) -> str:
    start = names.index(name) if name in names else 0
    return names[(start + steps) % len(names)]
