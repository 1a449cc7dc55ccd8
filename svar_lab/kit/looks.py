"""The estimators' looks, by name. Each `Method` states its own."""

from collections.abc import Iterable

from svar_core import ESTIMATORS
from svar_core.figures.looks import GRID, INK, MUTED, NEUTRAL, Look, told_apart

__all__ = ["GRID", "INK", "LOOKS", "MUTED", "NEUTRAL", "Look", "looks_of"]

LOOKS = {name: method.look for name, method in ESTIMATORS.items()}


def looks_of(names: Iterable[str]) -> list[Look]:
    """A look for each name. An estimator that comes again keeps its colour and nothing else."""
    return told_apart(LOOKS.get(name, NEUTRAL) for name in names)
