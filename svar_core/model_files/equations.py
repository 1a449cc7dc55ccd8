"""The model block: its equations on a tape, and their first-order approximation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from svar_core.economies.solver import LinearModel
from svar_core.errors import ModelError
from svar_core.model_files.functions import CONSTANTS, KINKED, Function, call
from svar_core.model_files.limits import Deadline, ModelFileError, check_count
from svar_core.model_files.syntax import Expression, Passage, Step, fold, parse
from svar_core.model_files.tape import NONLINEAR, Tape


@dataclass(frozen=True)
class Equation:
    slot: int
    """Of the left side less the right."""
    line: int
    tag: str = ""

    def __str__(self) -> str:
        return f"the equation {self.tag!r:.80}" if self.tag else "this equation"


class Equations:
    """`kinds` says of each declared name whether it is a var, a varexo or one of the parameters."""

    def __init__(
        self,
        passages: Sequence[Passage],
        kinds: Mapping[str, str],
        predetermined: set[str],
        external: Mapping[str, Function],
    ) -> None:
        self.tape = Tape(external)
        self.variables = [name for name, kind in kinds.items() if kind == "var"]
        self.shocks = [name for name, kind in kinds.items() if kind == "varexo"]
        self.dynamic: list[Equation] = []
        self.static: list[Equation] = []
        self.expectations: dict[str, int] = {}
        """Variables added for EXPECTATION, each with the slot that it equals."""
        self._kinds = kinds
        self._predetermined = predetermined
        self._locals: dict[str, int] = {}
        self._first_use: dict[str, int] = {}
        for passage in passages:
            self._read(passage)
        self._used = [
            self.tape.operations[slot]
            for slot in self.tape.reached([one.slot for one in self.dynamic + self.static])
        ]
        self._check_counts(passages[0].line)
        self._reach = self._leads_and_lags()
        self.size = len(self.variables) + sum(
            bool(lead or name in self.shocks)
            for name, leads in self._reach.items()
            for lead in leads
        )

    @property
    def parameters(self) -> dict[str, int]:
        """Those that the equations use, each with the first line that does."""
        return {op.name: self._first_use[op.name] for op in self._used if op.kind == "parameter"}

    @property
    def kinked(self) -> bool:
        slots = self.tape.reached([one.slot for one in self.dynamic], dynamic=True)
        return any(self.tape.operations[slot].kind in KINKED for slot in slots)

    @property
    def nonlinear(self) -> list[Equation]:
        return [one for one in self.dynamic if self.tape.degrees[one.slot] == NONLINEAR]

    @property
    def needs_steady_state(self) -> bool:
        return bool(self.nonlinear) or any(op.kind == "steady_state" for op in self._used)

    def linearised(self, point: Mapping[str, float], deadline: Deadline) -> LinearModel:
        """Around `point`. Longer leads and lags become chains of variables one period apart."""
        slots = [equation.slot for equation in self.dynamic]
        values = self.tape.values(point, deadline, signed=False)
        if self.tape.has_negative_logs(values):
            values = self.tape.values(point, deadline, signed=True)
        slopes = self.tape.derivatives(values, slots, deadline, static=False)
        rows: list[dict[str, float]] = [{} for _ in slots]
        for (name, lead), column in slopes.items():
            for row, slope in column.items():
                if not np.isfinite(slope):
                    raise ModelFileError(
                        self.dynamic[row].line,
                        f"{self.dynamic[row]} has no finite slope in {name} at the steady state. "
                        "Look for a division by zero, or a logarithm or root of zero or less.",
                    )
                # A future shock is zero in expectation.
                if lead <= 0 or name not in self.shocks:
                    rows[row][self._term(name, lead)] = slope
        variables = list(self.variables)
        for name, leads in self._reach.items():
            for lead in leads:
                if lead or name in self.shocks:
                    variables.append(f"{name}[{lead}]")
                    rows.append({variables[-1]: -1.0, self._term(name, lead): 1.0})
        return LinearModel.from_equations(variables, self.shocks, rows)

    def _term(self, name: str, lead: int) -> str:
        if lead == 0:
            return name
        step = 1 if lead > 0 else -1
        direct = lead == step and name not in self.shocks
        return f"{name if direct else f'{name}[{lead - step}]'}({step:+d})"

    def _leads_and_lags(self) -> dict[str, range]:
        """For each name, the leads that need a variable of their own."""
        spans: dict[str, tuple[int, int]] = {}
        for slot in self.tape.reached([one.slot for one in self.dynamic], dynamic=True):
            kind, _, name, lead = self.tape.operations[slot]
            if kind == "variable":
                low, high = spans.get(name, (0, 0))
                spans[name] = min(low, int(lead)), max(high, int(lead))
        if absent := [name for name in self.variables if name not in spans]:
            raise ModelError(
                f"The variable {absent[0]} is declared but appears in no equation. "
                "Use it, or remove it from var."
            )
        reach, count = {}, len(self.variables)
        for name, (low, high) in spans.items():
            shock = name in self.shocks
            count += -low if shock else max(-low - 1, 0) + max(high - 1, 0)
            reach[name] = range(low + 1, 1) if shock else range(low + 1, high)
        check_count(count, "variables once its long leads and lags are written out")
        return reach

    def _check_counts(self, line: int) -> None:
        added = len(self.expectations)
        if len(self.dynamic) != len(self.variables):
            raise ModelFileError(
                line,
                f"the model has {len(self.dynamic) - added} equations for "
                f"{len(self.variables) - added} variables. It needs one equation a variable.",
            )
        if len(self.static) != len(self.dynamic):
            raise ModelFileError(line, "each [static] equation needs a [dynamic] partner.")

    def _read(self, passage: Passage) -> None:
        if passage.text.startswith("#"):
            name, formula = parse(passage.after(1), "assignment")
            if name in self._kinds or name in self._locals:
                raise ModelFileError(passage.line, f"the local name {name} is already taken.")
            self._locals[name] = self._record(formula, passage)
            return
        tags, left, right = parse(passage, "equation")
        tags = tags or {}
        if tags.keys() & {"bind", "relax", "mcp"}:
            raise ModelFileError(
                passage.line,
                "this tag describes an occasionally binding constraint, which a linear solution "
                "cannot respect. Keep the equation that holds at the steady state, without it.",
            )
        slot = self._record(left, passage)
        if right is not None:
            slot = self.tape.apply("-", slot, self._record(right, passage))
        line = passage.after(passage.text.rfind("]") + 1).line
        equation = Equation(slot, line, tags.get("name", ""))
        if "static" not in tags:
            self.dynamic.append(equation)
        if "dynamic" not in tags:
            self.static.append(equation)

    def _record(self, expression: Expression, passage: Passage) -> int:
        return fold(expression, partial(self._step, passage, passage.line))

    def _step(self, passage: Passage, line: int, step: Step, arguments: list[int]) -> int:
        name = step.text
        if step.kind == "number":
            return self.tape.number(float(name))
        if step.kind == "operator":
            return self.tape.apply(name, *arguments)
        if step.kind == "name" or name in self._kinds or name in self._locals:
            lead = self._periods(arguments, passage, name) if arguments else 0
            return self._symbol(name, lead, passage, line)
        if name.lower() == "diff" and len(arguments) == 1:
            return self.tape.apply("-", arguments[0], self.tape.shifted(arguments[0], -1))
        if name.lower() == "expectation" and len(arguments) == 2:
            return self._expectation(
                self._periods(arguments[:1], passage, name), arguments[1], line
            )
        if function := self.tape.external.get(f"external {name}"):
            if len(arguments) != len(function.partials):
                reason = f"external_function gives {name} nargs={len(function.partials)}"
                raise ModelFileError(passage.line_of(name), f"{reason}, not {len(arguments)}.")
            return self.tape.apply(f"external {name}", *arguments)
        try:
            slot: Any = call(name, arguments, self.tape.apply, line)
        except ModelFileError as error:
            raise ModelFileError(passage.line_of(name), error.reason) from None
        return int(slot)

    def _symbol(self, name: str, lead: int, passage: Passage, line: int) -> int:
        if name in self._locals:
            return self.tape.shifted(self._locals[name], lead) if lead else self._locals[name]
        if self._kinds.get(name) == "parameters":
            self._first_use.setdefault(name, line)
            return self.tape.parameter(name)
        if name in self._kinds:
            return self.tape.variable(name, lead - (name in self._predetermined))
        if name.lower() == "inf":
            return self.tape.number(CONSTANTS["inf"])
        raise ModelFileError(
            passage.line_of(name),
            f"{name:.60} is not declared. Add it to var, varexo or parameters, or correct it.",
        )

    def _periods(self, arguments: list[int], passage: Passage, name: str) -> int:
        kind, _, _, number = self.tape.operations[arguments[0]]
        if len(arguments) > 1 or kind != "number" or not float(number).is_integer():
            raise ModelFileError(
                passage.line_of(name),
                f"the brackets after {name} must hold a whole lead or lag, as in {name}(-1). "
                "To multiply, write *.",
            )
        return int(max(-1e9, min(number, 1e9)))

    def _expectation(self, lead: int, slot: int, line: int) -> int:
        """E_{t+lead} of an expression is a new variable, E_t of it `-lead` later, lagged."""
        name = f"expectation {len(self.expectations) + 1}"
        self.expectations[name] = self.tape.shifted(slot, -lead)
        self.variables.append(name)
        check_count(len(self.variables), "variables, counting one for each EXPECTATION")
        gap = self.tape.apply("-", self.tape.variable(name, 0), self.expectations[name])
        self.dynamic.append(Equation(gap, line))
        self.static.append(Equation(gap, line))
        return self.tape.variable(name, lead)
