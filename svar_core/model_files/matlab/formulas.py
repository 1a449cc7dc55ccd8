"""Works out MATLAB's expressions, in a workspace."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from svar_core.errors import LimitError
from svar_core.model_files.limits import Deadline
from svar_core.model_files.matlab import values
from svar_core.model_files.matlab.blocks import Function
from svar_core.model_files.matlab.expressions import Node
from svar_core.model_files.matlab.library import text
from svar_core.model_files.matlab.values import EMPTY, Cell, UnreadableError, known, real, shape

MAX_ELEMENTS_MADE = 30_000_000


class Record(ABC):
    """One of Dynare's own structs, such as M_, which sees what is read and written."""

    @abstractmethod
    def read(self, name: str) -> Any: ...

    @abstractmethod
    def write(self, name: str, indices: Sequence[Any] | None, value: Any) -> None: ...

    @abstractmethod
    def copy(self) -> dict[str, Any]:
        """What another variable or a function gets, whose changes stay its own."""

    @abstractmethod
    def stand_in(self, name: str) -> Any:
        """Something of the same size as that part, which does not count as reading it."""


@dataclass
class Workspace:
    variables: dict[str, Any] = field(default_factory=dict)
    functions: Mapping[str, Function] = field(default_factory=dict)
    """Those of the same file."""
    shared: set[str] = field(default_factory=set)
    """The names declared global."""


@dataclass(frozen=True, eq=False)
class Handle:
    """@(inputs) body with the variables as they were then, or @name without a body."""

    workspace: Workspace
    name: str = ""
    inputs: tuple[str, ...] = ()
    body: Node = ()


class Formulas(ABC):
    """`reads` collects the model's parameters that the current statement depends on."""

    def __init__(self, deadline: Deadline) -> None:
        self.base = self.workspace = Workspace()
        self.globals: dict[str, Any] = {}
        self.reads: set[str] = set()
        self.origins: dict[str, frozenset[str]] = {}
        """The same for each variable that outlives a function."""
        self.deadline = deadline
        self._ends: list[float] = []
        self._made = 0

    @abstractmethod
    def call(self, function: str | Handle, arguments: list[Any], count: int) -> tuple[Any, ...]:
        """At least `count` results."""

    def home(self, name: str) -> dict[str, Any]:
        return self.globals if name in self.workspace.shared else self.workspace.variables

    def variable(self, name: str) -> Any:
        """None if there is none."""
        home = self.home(name)
        if home is self.globals or self.workspace is self.base:
            self.reads.update(self.origins.get(name, ()))
        return home.get(name)

    def store(self, name: str, value: Any) -> None:
        home = self.home(name)
        home[name] = value
        if home is self.globals or self.workspace is self.base:
            self.origins[name] = frozenset(self.reads)

    def value(self, node: Node) -> Any:
        kind = node[0]
        if kind == "value":
            return node[1]
        if kind == "name":
            return self.results(node, 1)[0]
        return self.counted(self._chain(node) if kind == "chain" else self._composed(node))

    def results(self, node: Node, count: int) -> tuple[Any, ...]:
        if node[0] != "name":
            return (self.value(node),)
        _, name, steps = node
        value = known(self.variable(name))
        if value is None or (isinstance(value, Handle) and steps):
            called = bool(steps) and steps[0][0] == "("
            arguments = [self.value(one) for one in steps[0][1]] if called else []
            found = self.call(value or name, arguments, count)
            if len(steps) == called:
                return found
            value, steps = found[0], steps[called:]
        for symbol, detail in steps:
            value = self.counted(known(self._part(value, symbol, detail)))
        return (value.copy() if isinstance(value, Record) else value,)

    def assign(self, target: Node, value: Any) -> None:
        _, name, steps = target
        old = self.variable(name) if steps else self.home(name).get(name)
        if not isinstance(old, Record):
            self.store(name, self._replaced(old, steps, value))
        elif not steps or steps[0][0] != ".":
            old.write("", None, value)
        else:
            part, rest = text(self.value(steps[0][1])), steps[1:]
            if len(rest) == 1 and rest[0][0] == "(":
                old.write(part, self._indices(old.stand_in(part), rest[0][1]), value)
            else:
                old.write(part, None, self._replaced(None, rest, value))

    def counted(self, value: Any) -> Any:
        """Bounds the memory that all arrays together can take."""
        if type(value) is not float:
            self.deadline.check()
            self._made += len(value) if isinstance(value, dict) else math.prod(shape(value))
            if self._made > MAX_ELEMENTS_MADE:
                raise LimitError(
                    f"The model's MATLAB code makes more than the limit of {MAX_ELEMENTS_MADE:,} "
                    "values. Save its results in a MAT file, and load that."
                )
        return value

    def _chain(self, node: Node) -> Any:
        result = self.value(node[1])
        for symbol, right in node[2]:
            if symbol not in ("&&", "||"):
                result = self.counted(values.operate(symbol, result, self.value(right)))
            elif (result := values.truth(result)) == (symbol == "&&"):
                result = values.truth(self.value(right))
        return result

    def _composed(self, node: Node) -> Any:
        match node:
            case ("sign", "-" | "+" as sign, operand):
                return values.operate("*", -1.0 if sign == "-" else 1.0, self.value(operand))
            case ("sign", _, operand):
                return values.operate("==", self.value(operand), 0.0)
            case ("range", *parts):
                return values.span(*(real(self.value(part)) for part in parts))
            case ("matrix", rows):
                return values.joined([[self.value(one) for one in row] for row in rows])
            case ("cell", rows) if len(rows) < 2 or max(map(len, rows)) == 1:
                return Cell(tuple(self.value(one) for row in rows for one in row), len(rows) > 1)
            case ("end",) if self._ends:
                return self._ends[-1]
            case ("handle", name):
                return Handle(Workspace({}, self.workspace.functions), name)
            case ("function", inputs, body, names):
                seen = {name: one for name in names if (one := self.variable(name)) is not None}
                return Handle(Workspace(seen, self.workspace.functions), "", inputs, body)
            case ("fault", reason):
                raise UnreadableError(reason)
        raise UnreadableError("it has a table of cells, or an 'end' outside an index")

    def _indices(self, value: Any, nodes: Sequence[Node]) -> list[Any]:
        lengths = [math.prod(shape(value))] if len(nodes) == 1 else shape(value)
        if len(nodes) != len(lengths):
            raise UnreadableError("only one or two indices are read")
        indices = []
        for node, length in zip(nodes, lengths, strict=True):
            self._ends.append(float(length))
            try:
                indices.append(self.value(node))
            finally:
                self._ends.pop()
        return indices

    def _part(self, value: Any, symbol: str, detail: Any) -> Any:
        if symbol == ".":
            name = text(self.value(detail))
            if isinstance(value, Record):
                return value.read(name)
            if not isinstance(value, dict) or name not in value:
                raise UnreadableError(f"there is no field {name:.60}")
            return value[name]
        if isinstance(value, Handle):
            return self.call(value, [self.value(one) for one in detail], 1)[0]
        indices = self._indices(value, detail)
        if symbol == "(":
            return values.indexed(value, indices)
        (item,) = values.indexed(Cell(value.items, value.column), indices).items
        return item

    def _replaced(self, old: Any, steps: Sequence[Any], new: Any) -> Any:
        if not steps:
            return new
        (symbol, detail), *rest = steps
        old = EMPTY if old is None else known(old)
        if symbol == ".":
            name, fields = text(self.value(detail)), old if min(shape(old)) else {}
            return self.counted(fields | {name: self._replaced(fields.get(name), rest, new)})
        indices = self._indices(old, detail)
        if symbol == "(" and not rest:
            return self.counted(values.with_items(old, indices, new))
        if symbol == "(" or len(indices) > 1:
            raise UnreadableError("arrays of structs and tables of cells are not read")
        cell = old if min(shape(old)) else Cell(())
        (at,) = values.positions(indices[0], len(cell.items))
        values.check_size(at)
        items = [*cell.items, *[EMPTY] * (at + 1 - len(cell.items))]
        items[at] = self._replaced(items[at], rest, new)
        return self.counted(Cell(tuple(items), cell.column))
