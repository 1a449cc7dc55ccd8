"""A model's equations as one list of operations, with exact first derivatives.

Each operation refers to earlier ones by their slot, and equal operations share a slot. One pass
forward gives the values and one pass back all derivatives (reverse-mode differentiation).
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from svar_core.errors import LimitError
from svar_core.model_files.functions import (
    FUNCTIONS,
    LOGARITHMS,
    TAKE_COMPLEX,
    Function,
    real_or_nan,
    with_negative_logs,
)
from svar_core.model_files.limits import MAX_OPERATIONS, Deadline

CONSTANT, LINEAR, NONLINEAR = 0, 1, 2

Derivatives = dict[tuple[str, int], dict[int, float]]
"""By (variable or shock, lead), then by equation."""


class Operation(NamedTuple):
    kind: str
    """"number", "parameter", "variable" (shocks too) or the name of a function."""
    arguments: tuple[int, ...] = ()
    name: str = ""
    number: float = 0
    """A number's value, or a variable's lead."""


class Tape:
    def __init__(self, external: Mapping[str, Function]) -> None:
        self.external = external
        self._logarithms: list[int] = []
        self.operations: list[Operation] = []
        self.degrees: list[int] = []
        """How each slot depends on deviations from the steady state."""
        self._moves: list[bool] = []
        self._slots: dict[Operation, int] = {}
        self._work = 0

    def number(self, value: float) -> int:
        return self._add(Operation("number", number=value))

    def parameter(self, name: str) -> int:
        return self._add(Operation("parameter", name=name))

    def variable(self, name: str, lead: int) -> int:
        return self._add(Operation("variable", name=name, number=lead))

    def apply(self, function: str, *arguments: int) -> int:
        """Arithmetic on plain numbers is done at once, so that a lead such as (1-2) is known."""
        inputs = [self.operations[slot] for slot in arguments]
        if function in FUNCTIONS and all(one.kind == "number" for one in inputs):
            with np.errstate(all="ignore"):
                value = FUNCTIONS[function].value(*(np.float64(one.number) for one in inputs))
            if not np.isnan(value) or function not in LOGARITHMS:
                return self.number(float(value))
        return self._add(Operation(function, arguments))

    def shifted(self, slot: int, periods: int) -> int:
        """The same expression, `periods` later."""
        moved: dict[int, int] = {}
        for old in self.reached([slot], dynamic=True):
            kind, arguments, name, lead = self.operations[old]
            if kind == "variable":
                moved[old] = self.variable(name, int(lead) + periods)
            else:
                moved[old] = self._add(Operation(kind, tuple(moved.get(a, a) for a in arguments)))
        return moved.get(slot, slot)

    def reached(self, slots: Sequence[int], dynamic: bool = False) -> list[int]:
        """The slots that these depend on, in order; if `dynamic`, without the constant ones."""
        seen: set[int] = set()
        waiting = list(slots)
        while waiting:
            slot = waiting.pop()
            if slot not in seen and (self.degrees[slot] or not dynamic):
                seen.add(slot)
                waiting.extend(self.operations[slot].arguments)
        return sorted(seen)

    def values(self, known: Mapping[str, float], deadline: Deadline, signed: bool) -> list[Any]:
        """Every slot's value, with each variable at its known value in all periods.

        If `signed`, negative numbers have logarithms, so that some values may be complex.
        """
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for kind, arguments, name, number in self.operations:
                if not arguments:
                    values.append(np.float64(known.get(name, np.nan) if name else number))
                    continue
                function = FUNCTIONS.get(kind) or self._external(kind, deadline)
                inputs = [values[slot] for slot in arguments]
                values.append(
                    with_negative_logs(kind, function, *inputs)
                    if signed
                    else function.value(*inputs)
                )
        return values

    def has_negative_logs(self, values: list[Any]) -> bool:
        return any(values[slot].real < 0 for slot in self._logarithms)

    def varying(self, slots: Sequence[int]) -> list[int]:
        """Those that these depend on and that move with the steady state."""
        return [slot for slot in self.reached(slots) if self._moves[slot]]

    def _external(self, kind: str, deadline: Deadline) -> Function:
        deadline.check()
        return self.external[kind]

    def derivatives(
        self, values: list[Any], equations: Sequence[int], deadline: Deadline, static: bool
    ) -> Derivatives:
        """Of these slots. Unless `static`, steady_state(x) is held fixed as x moves."""
        active: Sequence[int] = self._moves if static else self.degrees
        weights: dict[int, dict[int, float]] = {}
        for row, slot in enumerate(equations):
            if active[slot]:
                weights.setdefault(slot, {})[row] = 1.0
        result: Derivatives = {}
        with np.errstate(all="ignore"):
            for slot in range(max(equations), -1, -1):
                if slot % 1024 == 0:
                    deadline.check()
                if (rows := weights.pop(slot, None)) is None:
                    continue
                kind, arguments, name, lead = self.operations[slot]
                if kind == "variable":
                    result[name, int(lead)] = {row: real_or_nan(one) for row, one in rows.items()}
                    continue
                inputs = [values[argument] for argument in arguments]
                function = FUNCTIONS.get(kind) or self._external(kind, deadline)
                if kind not in TAKE_COMPLEX:
                    inputs = [np.float64(real_or_nan(one)) for one in inputs]
                for argument, partial in zip(arguments, function.partials, strict=True):
                    if active[argument] and (slope := partial(*inputs)) != 0:
                        sums = weights.setdefault(argument, {})
                        for row, weight in rows.items():
                            sums[row] = sums.get(row, 0.0) + weight * slope
        return result

    def _add(self, operation: Operation) -> int:
        self._work += 1
        if len(self.operations) >= MAX_OPERATIONS or self._work > 5 * MAX_OPERATIONS:
            raise LimitError(
                f"The equations hold more than the limit of {MAX_OPERATIONS:,} operations. "
                "Use a smaller model."
            )
        if operation not in self._slots:
            self._slots[operation] = len(self.operations)
            self.operations.append(operation)
            self._logarithms += operation.arguments if operation.kind in LOGARITHMS else ()
            self.degrees.append(self._degree(operation))
            moves = any(self._moves[slot] for slot in operation.arguments)
            self._moves.append(moves or operation.kind == "variable")
        return self._slots[operation]

    def _degree(self, operation: Operation) -> int:
        if operation.kind == "variable":
            return LINEAR
        degrees = [self.degrees[slot] for slot in operation.arguments]
        if operation.kind == "steady_state" or not any(degrees):
            return CONSTANT
        if operation.kind == "*":
            return min(sum(degrees), NONLINEAR)
        if operation.kind in ("+", "-", "negative") or (operation.kind == "/" and not degrees[1]):
            return max(degrees)
        return NONLINEAR
