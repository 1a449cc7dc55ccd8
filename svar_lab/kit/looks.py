"""An estimator's colour, dash and marker, the same on every page and in both themes."""

from collections.abc import Iterable
from typing import NamedTuple

# The browser replaces these with the theme's colours, so a theme switch needs no request.
INK = "var(--ink)"
MUTED = "var(--muted)"
GRID = "var(--grid)"


class Look(NamedTuple):
    colour: str
    dash: str = "solid"
    marker: str = "circle"

    def tint(self, opacity: float) -> str:
        red, green, blue = bytes.fromhex(self.colour.removeprefix("#"))
        return f"rgba({red},{green},{blue},{opacity})"


# The first four are from Okabe and Ito's palette for colour-blind readers. Twelve colours cannot
# all be told apart, so each estimator has its own marker too.
LOOKS = {
    "long-run": Look("#1f83c8", "solid", "circle"),
    "cev-nw": Look("#d55e00", "dash", "square"),
    "cev-am": Look("#009e73", "dashdot", "diamond"),
    "lsf": Look("#c566a0", "longdash", "triangle-up"),
    "cholesky": Look("#8c7b6b", "longdashdot", "x"),
    "max-share": Look("#c48a00", "dash", "triangle-down"),
    "nams": Look("#8468d8", "dashdot", "star"),
    "spectral": Look("#d8435b", "longdash", "cross"),
    "limited-spectral": Look("#1aa3b5", "longdashdot", "hexagram"),
    "two-step": Look("#7d9a1e", "longdash", "pentagon"),
    "varma": Look("#b0662f", "dashdot", "hourglass"),
    "subspace": Look("#6b84a3", "dash", "bowtie"),
}
NEUTRAL = Look("#7b8494")
_DASHES = ("solid", "dash", "dashdot", "longdash", "longdashdot")
_MARKERS = tuple(look.marker for look in LOOKS.values())


def looks_of(names: Iterable[str]) -> list[Look]:
    """A look for each name. An estimator that comes again keeps its colour and nothing else."""
    seen: list[str] = []
    looks = []
    for name in names:
        look, repeat = LOOKS.get(name, NEUTRAL), seen.count(name)
        if repeat:
            dash = _DASHES[(_DASHES.index(look.dash) + repeat) % len(_DASHES)]
            marker = _MARKERS[(_MARKERS.index(look.marker) + repeat - 1) % len(_MARKERS)]
            look = Look(look.colour, dash, f"{marker}-open")
        seen.append(name)
        looks.append(look)
    return looks
