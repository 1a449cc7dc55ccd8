"""A file's assignments, replayed in order whenever a parameter changes."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from svar_core.model_files.functions import evaluate
from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.syntax import Expression, names_in


@dataclass(frozen=True, eq=False)
class Assignment:
    target: str
    """A name, or one of "stderr e", "corr e u" and "cov e u" for the shocks."""
    formula: Expression | None
    """None where MATLAB code sets the target."""
    line: int

    @property
    def inputs(self) -> set[str]:
        return names_in(self.formula or [])


def needed_for(
    assignments: Sequence[Assignment], wanted: Mapping[str, int]
) -> tuple[list[Assignment], dict[str, int]]:
    """The assignments that the wanted names depend on, and the names that none gives a value.

    Both mappings give the line at which a name is used.
    """
    waiting = dict(wanted)
    needed = []
    for assignment in reversed(assignments):
        if (used := waiting.pop(assignment.target, None)) is None:
            continue
        if assignment.formula is None:
            raise ModelFileError(
                assignment.line,
                f"MATLAB code, which is not run, sets {assignment.target}, and line {used} needs "
                f"its value. Write it as {assignment.target} = a number or a formula.",
            )
        needed.append(assignment)
        waiting |= dict.fromkeys(sorted(assignment.inputs), assignment.line)
    return needed[::-1], waiting


def followers(assignments: Sequence[Assignment], parameters: Collection[str]) -> set[str]:
    """The targets whose final value depends on a parameter other than themselves."""
    following: set[str] = set()
    for one in assignments:
        if one.inputs & following or any(n in parameters for n in one.inputs - {one.target}):
            following.add(one.target)
        else:
            following.discard(one.target)
    return following


def replay(
    assignments: Sequence[Assignment], start: Mapping[str, float], overrides: Mapping[str, float]
) -> dict[str, float]:
    """The final values. An override stands in for the last assignment to its target."""
    values = dict(start)
    last = {one.target: one for one in assignments}
    for one in assignments:
        if one.target in overrides and last[one.target] is one:
            values[one.target] = overrides[one.target]
            continue
        values[one.target] = evaluate(one.formula or [], values, one.line)
        if math.isnan(values[one.target]):
            inputs = ", ".join(f"{name} = {values[name]:.6g}" for name in sorted(one.inputs)[:6])
            raise ModelFileError(
                one.line,
                f"{one.target} is undefined{' at ' + inputs if inputs else ''}. Look for 0/0, or "
                "a logarithm or fractional power of a negative number.",
            )
    return values
