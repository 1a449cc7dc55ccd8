"""An estimator's colour, dash and marker, the same on every page and in both themes."""

from collections.abc import Iterable

from svar_core.figures.looks import GRID, INK, MUTED, NEUTRAL, Look, told_apart

__all__ = ["GRID", "INK", "LOOKS", "MUTED", "NEUTRAL", "Look", "looks_of"]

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


def looks_of(names: Iterable[str]) -> list[Look]:
    """A look for each name. An estimator that comes again keeps its colour and nothing else."""
    return told_apart(LOOKS.get(name, NEUTRAL) for name in names)
