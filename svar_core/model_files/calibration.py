"""A file's assignments and its MATLAB, followed in order whenever a parameter changes.

As in Dynare, the parameters are apart from MATLAB's variables: `name = value;` sets both, load
sets only the variables, and set_param_value only the parameter.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from svar_core.model_files.functions import CONSTANTS, FUNCTIONS, evaluate
from svar_core.model_files.limits import Deadline, ModelFileError
from svar_core.model_files.matlab.blocks import Block, Simple, within
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.matlab.machine import Machine
from svar_core.model_files.matlab.values import Unknown, indexed, known, real
from svar_core.model_files.records import WRITES_MODEL, records
from svar_core.model_files.syntax import Expression, Step, names_in

LATE = " after steady"
"""Marks a parameter that was read after the steady state had been computed."""


@dataclass(frozen=True, eq=False)
class Assignment:
    target: str
    """A name, or one of "stderr e", "corr e u" and "cov e u" for the shocks."""
    formula: Expression
    line: int
    others: tuple[str, ...] = ()
    """Further targets, for the further results of a function."""

    @property
    def inputs(self) -> set[str]:
        return names_in(self.formula)


@dataclass(frozen=True)
class Command:
    """ "steady", "solve", or "overwrite" for the shocks."""

    kind: str
    line: int


class NoValueError(ModelFileError):
    """A name that nothing sets. Dynare would go on with NaN."""


class UndefinedError(ModelFileError):
    """A formula whose value is NaN."""


class _SolvedError(Exception):
    """Ends the run at the first command that solves the model."""


class Calibration(Machine):
    """One run. An override stands in for the last write to its parameter, as `counts` has it."""

    def __init__(
        self,
        kinds: Mapping[str, str],
        files: Files,
        deadline: Deadline,
        overrides: Mapping[str, float],
        counts: Mapping[str, int],
    ) -> None:
        super().__init__(files, deadline)
        self.kinds = kinds
        self.parameters = [name for name, kind in kinds.items() if kind == "parameters"]
        self.values: dict[str, Any] = {name: 0.0 for name in kinds if kinds[name] != "parameters"}
        self.depends: dict[str, frozenset[str]] = {}
        """The parameters that each value comes from, at any remove."""
        self.lines: dict[str, int] = {}
        self.counts: Counter[str] = Counter()
        self.solved = False
        self.ignored: dict[str, int] = {}
        """Parameters whose name MATLAB code has given another value, to no effect."""
        self._overrides = dict(overrides)
        self._last = counts
        self._after_steady = False
        self.globals |= records(self)
        self.base.shared |= self.globals.keys()
        self.commands |= {"set_param_value": self._set_by_name, "get_param_by_name": self._by_name}

    def follow(self, statements: Sequence[Any]) -> None:
        with suppress(_SolvedError), np.errstate(all="ignore"):
            self.run(statements)

    def finish(self) -> None:
        """Call it between the calibration and the steady state, which overrides do not reach."""
        for name in self.parameters:
            self.reads = set()
            self._adopt(name)
        self.values |= self._overrides
        self.reads, self._overrides, self._after_steady = set(), {}, False

    def set(self, target: str, value: Any) -> None:
        self.counts[target] += 1
        if target in self._overrides and self.counts[target] >= self._last.get(target, 0):
            value = self._overrides[target]
        self.values[target], self.lines[target] = value, self.line
        self.depends[target] = frozenset(self.reads)
        self.ignored.pop(target, None)

    def store(self, name: str, value: Any) -> None:
        super().store(name, value)
        if self.workspace is self.base and self.kinds.get(name) == "parameters":
            self.ignored.pop(name, None)
            if name in self.values and not np.array_equal(value, self.values[name]):
                self.ignored[name] = self.line

    def number(self, name: str) -> float:
        """As MATLAB sees a parameter or a starting value: NaN if it has none."""
        value = self._read(name)
        unset = isinstance(value, Unknown) and isinstance(
            value.error, NoValueError | UndefinedError
        )
        return math.nan if value is None or unset else float(known(value))

    def take(self, statement: Assignment | Command) -> None:
        if isinstance(statement, Assignment):
            self._assign(statement)
        elif statement.kind == "solve":
            self.solved = True
            raise _SolvedError
        elif statement.kind == "steady":
            self._after_steady = True
        else:
            self.values = {name: one for name, one in self.values.items() if " " not in name}

    def pass_over(self, statement: Any, line: int, refusal: ModelFileError) -> None:
        if isinstance(statement, Assignment) or statement.kind == "overwrite":
            raise ModelFileError(
                statement.line,
                f"this stands inside the MATLAB loop or condition of line {line}, which cannot be "
                f"followed. Move it out, or use @#if. {refusal}",
            )

    def changes_record(self, statement: Simple) -> bool:
        return bool(WRITES_MODEL.search("".join(one.text for one in statement.tokens)))

    def hinges_on(self, block: Block) -> None:
        for one in within([block]):
            names = [one.target] if isinstance(one, Assignment) else getattr(one, "assigned", ())
            targets = names if isinstance(one, Assignment) else []
            if isinstance(one, Simple) and self.reaches_out(one, set(), direct=True):
                names, targets = list(self.origins), self.parameters
            for table, keys in ((self.origins, names), (self.depends, targets)):
                table.update({key: table.get(key, frozenset()) | self.reads for key in keys})

    def _assign(self, assignment: Assignment) -> None:
        targets = (assignment.target, *assignment.others)
        try:
            with self.refusing(assignment.line):
                results: Sequence[Any] = self._work_out(assignment)
        except ModelFileError as error:
            called = [step.text for step in assignment.formula if step.kind == "call"]
            if self.calls_reach_out(called, set()):
                raise
            results = [Unknown(error)] * len(targets)
        for target, value in zip(targets, results, strict=True):
            self.set(target, value)
            if self.kinds.get(target) == "parameters":
                self.store(target, self.values[target])
                self.origins[target] |= {target}

    def _work_out(self, assignment: Assignment) -> list[float]:
        count = 1 + len(assignment.others)

        def foreign(step: Step, arguments: list[Any]) -> Any:
            if step.kind == "name":
                return self._named(step.text)
            several = count > 1 and step is assignment.formula[-1]
            shadowed = step.text not in self.kinds and self.variable(step.text) is not None
            if step.text.lower() in FUNCTIONS and not (several or shadowed):
                return None
            if step.text in self.kinds:
                raise ModelFileError(self.line, f"{step.text} can take no lead, lag or index here.")
            arguments = [float(one) if isinstance(one, float) else one for one in arguments]
            if isinstance(variable := known(self.variable(step.text)), np.ndarray | float):
                return indexed(variable, arguments)
            found = self.call(variable or step.text, arguments, count if several else 1)
            return found if several else found[0]

        found = evaluate(assignment.formula, foreign, assignment.line)
        results = [real(one) for one in (found[:count] if count > 1 else [found])]
        if any(map(math.isnan, results)):
            shown = {name: self._named(name) for name in sorted(assignment.inputs)[:6]}
            inputs = ", ".join(f"{n} = {v:.6g}" for n, v in shown.items() if isinstance(v, float))
            raise UndefinedError(
                assignment.line,
                f"{assignment.target} is undefined{' at ' + inputs if inputs else ''}. Look for "
                "0/0, or a logarithm or fractional power of a negative number.",
            )
        return results

    def _named(self, name: str) -> Any:
        if name in self.kinds or name in self.values:
            value = self._read(name)
        elif (value := self.variable(name)) is None:
            value = CONSTANTS.get(name, 2.0**-52 if name == "eps" else None)
        if value is None:
            raise no_value(self.line, [name])
        return known(value)

    def _read(self, name: str) -> Any:
        if self.kinds.get(name) == "parameters":
            self._adopt(name)
            self.reads.update((name, name + LATE) if self._after_steady else (name,))
        self.reads.update(self.depends.get(name, ()))
        return self.values.get(name)

    def _adopt(self, name: str) -> None:
        """A parameter that has no other value takes that of the variable with its name."""
        if name not in self.values and isinstance(value := self.base.variables.get(name), float):
            self.reads.update(self.origins[name])
            self.set(name, value)

    def _declared(self, name: Any) -> str:
        if self.kinds.get(name) != "parameters":
            raise ModelFileError(self.line, f"{name!s:.60} is not a declared parameter.")
        return str(name)

    def _by_name(self, name: Any) -> float:
        return self.number(self._declared(name))

    def _set_by_name(self, name: Any, value: Any) -> None:
        self.set(self._declared(name), real(value))


def no_value(line: int, names: Sequence[str]) -> NoValueError:
    name, others = names[0], ", ".join(names[1:9])
    return NoValueError(
        line,
        f"{name:.60} has no value here. Set it on an earlier line, as in {name:.60} = 0.5;"
        + (f" The same goes for {others}." if others else "")
        + " If a _steadystate.m file sets it, give that file too.",
    )
