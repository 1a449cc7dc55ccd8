"""Dynare's macro language: @#define, @#if, @#for and @{...}."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from svar_core.errors import LimitError
from svar_core.model_files.limits import (
    MAX_DEPTH,
    MAX_EXPANDED_CHARACTERS,
    MAX_MACRO_STEPS,
    ModelFileError,
)
from svar_core.model_files.syntax import NAME, Expression, Passage, Step, fold, parse

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SILENT = {"echo", "echomacrovars", "includepath", "line"}


@dataclass
class _Line:
    """Plain text, or a directive with the lines it governs and the branches that follow it."""

    number: int
    directive: str | None
    text: str
    body: list["_Line"] = field(default_factory=list)
    branches: list["_Line"] = field(default_factory=list)


@dataclass(frozen=True)
class _Undefined:
    """Passed along rather than raised, so that `defined(x) && x > 0` works."""

    name: str


def expand_macros(text: str) -> Passage:
    """The text that Dynare's parser would see."""
    expansion = _Expansion()
    expansion.run(_nest(text))
    return Passage("\n".join(expansion.output), expansion.numbers or [1])


def _lines(text: str) -> list[_Line]:
    lines: list[_Line] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if lines and lines[-1].directive is not None and lines[-1].text.endswith("\\\\"):
            lines[-1].text = lines[-1].text[:-2] + line.rstrip()
        elif found := _DIRECTIVE.match(line):
            rest = re.sub(r'("[^"]*")|(?://|%).*', lambda part: part[1] or "", found[2])
            lines.append(_Line(number, found[1].lower(), rest.strip()))
        else:
            lines.append(_Line(number, None, line))
    return lines


def _nest(text: str) -> list[_Line]:
    top: list[_Line] = []
    opened: list[_Line] = []
    for line in _lines(text):
        if line.directive in ("else", "elseif", "endif", "endfor"):
            closer = "endfor" if line.directive == "endfor" else "endif"
            if not opened or _CLOSERS[str(opened[-1].directive)] != closer:
                raise ModelFileError(line.number, f"@#{line.directive} has no @#{closer[3:]}.")
            if line.directive == closer:
                opened.pop()
            else:
                opened[-1].branches.append(line)
            continue
        (([opened[-1], *opened[-1].branches[-1:]])[-1].body if opened else top).append(line)
        if line.directive in _CLOSERS:
            opened.append(line)
            if len(opened) > MAX_DEPTH:
                raise LimitError(
                    f"Line {line.number}: macros are nested deeper than the limit of {MAX_DEPTH}."
                )
    if opened:
        word = str(opened[-1].directive)
        raise ModelFileError(opened[-1].number, f"@#{word} has no @#{_CLOSERS[word]}.")
    return top


class _Expansion:
    def __init__(self) -> None:
        self.output: list[str] = []
        self.numbers: list[int] = []
        self._values: dict[str, Any] = {"true": True, "false": False}
        self._parsed: dict[str, Expression] = {}
        self._steps = 0
        self._characters = 0
        self._number = 1

    def run(self, lines: list[_Line]) -> None:
        for line in lines:
            self._number = line.number
            self._spend(1 + len(line.text) // 100)
            if line.directive is None:
                self._write(line.text)
            elif line.directive == "define":
                name, formula = self._split(line.text, "=|$", "@#define name = value")
                self._values[name] = self._evaluate(formula or "true")
            elif line.directive == "for":
                self._loop(line)
            elif line.directive in _CLOSERS:
                taken = next((one for one in [line, *line.branches] if self._holds(one)), None)
                self.run(taken.body if taken else [])
            elif line.directive == "error":
                raise self._fault(f"the file stops itself with @#error {line.text:.200}.")
            elif line.directive == "include":
                raise self._fault("@#include cannot open other files. Paste that file's text here.")
            elif line.directive not in _SILENT:
                raise self._fault(f"@#{line.directive:.40} is not a macro directive.")

    def _write(self, text: str) -> None:
        first, *rest = text.split("@{")
        pieces = [self._counted(first + " ")[:-1]]
        for piece in rest:
            formula, closed, tail = piece.partition("}")
            if not closed:
                raise self._fault("@{ has no closing brace.")
            pieces.append(self._counted(_shown(self._evaluate(formula)) + tail))
        self.output.append("".join(pieces))
        self.numbers.append(self._number)

    def _counted(self, text: str) -> str:
        self._characters += len(text)
        if self._characters > MAX_EXPANDED_CHARACTERS:
            raise LimitError(
                f"Line {self._number}: macros expand the file past the limit of "
                f"{MAX_EXPANDED_CHARACTERS:,} characters. Shorten the loops."
            )
        return text

    def _loop(self, line: _Line) -> None:
        name, rest = self._split(line.text, r"\bin\b", "@#for name in list")
        formula, *condition = re.split(r"\bwhen\b", rest, maxsplit=1)
        items = self._evaluate(formula)
        if not isinstance(items, list):
            raise self._fault("@#for needs a list, such as 1:4.")
        for item in items:
            self._values[name] = item
            self._spend(1)
            if not condition or self._evaluate(condition[0]):
                self.run(line.body)

    def _holds(self, line: _Line) -> bool:
        self._number = line.number
        self._spend(1)
        if line.directive in ("ifdef", "ifndef"):
            return (line.text in self._values) == (line.directive == "ifdef")
        if line.directive == "else" and line.text.strip(";"):
            raise self._fault("nothing may follow @#else. For another condition, write @#elseif.")
        return line.directive == "else" or bool(self._evaluate(line.text))

    def _split(self, text: str, separator: str, form: str) -> tuple[str, str]:
        found = re.match(rf"({NAME})\b\s*(?:{separator})(.*)", text)
        if not found:
            raise self._fault(f"only the form {form!r} is read here.")
        return found[1], found[2]

    def _evaluate(self, formula: str) -> Any:
        if formula not in self._parsed:
            self._parsed[formula] = parse(Passage(formula.rstrip("; "), [self._number]), "macro")
        try:
            value = fold(self._parsed[formula], self._apply)
        except (TypeError, ValueError, ArithmeticError, IndexError):
            raise self._fault(
                f"the macro expression {formula.strip()!r:.80} has no value."
            ) from None
        if isinstance(value, _Undefined):
            raise self._fault(f"the macro variable {value.name:.60} is not set. Add an @#define.")
        return value

    def _apply(self, step: Step, arguments: list[Any]) -> Any:
        self._spend(1 + sum(map(_weight, arguments)))
        if step.kind in ("number", "string"):
            return float(step.text) if step.kind == "number" else step.text
        if step.kind == "name":
            return self._values.get(step.text, _Undefined(step.text))
        undefined = [one for one in arguments if isinstance(one, _Undefined)]
        if step.text == "defined":
            return not undefined
        if step.text in ("&&", "||") and not isinstance(arguments[0], _Undefined):
            return arguments[bool(arguments[0]) == (step.text == "&&")]
        if undefined:
            return undefined[0]
        if step.text == "range":
            start, stride, stop = arguments if step.arity == 3 else (arguments[0], 1, arguments[1])
            count = max(0, math.floor((stop - start) / stride + 1e-10) + 1)
            self._spend(count)
            return [start + stride * index for index in range(count)]
        if step.text not in _OPERATIONS:
            raise self._fault(f"the macro function {step.text:.60} is not supported.")
        return _OPERATIONS[step.text](*arguments)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_MACRO_STEPS:
            raise LimitError(
                f"Line {self._number}: macros need more than the limit of {MAX_MACRO_STEPS:,} "
                "steps. Shorten the loops."
            )

    def _fault(self, reason: str) -> ModelFileError:
        return ModelFileError(self._number, reason)


def _weight(value: Any) -> int:
    """Long strings and lists cost more, which keeps repeated doubling within the limit."""
    if isinstance(value, list):
        return len(value) + sum(map(_weight, value))
    return len(value) // 10 if isinstance(value, str) else 0


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


def _array(*items: Any) -> list[Any]:
    if any(isinstance(item, list) for item in items):
        raise TypeError("a list of lists")
    return list(items)


def _index(items: Any, position: Any) -> Any:
    if isinstance(position, list):
        picked = [_index(items, one) for one in position]
        return "".join(picked) if isinstance(items, str) else picked
    if position < 1 or position != int(position):
        raise IndexError(position)
    return items[int(position) - 1]


def _minus(left: Any, right: Any) -> Any:
    if isinstance(left, list) and isinstance(right, list):
        removed = set(right)
        return [item for item in left if item not in removed]
    return float(left - right)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": lambda left, right: (1.0 * left if isinstance(left, bool) else left) + right,
    "-": _minus,
    "*": lambda left, right: math.fsum([left]) * math.fsum([right]),
    "/": operator.truediv,
    "^": math.pow,
    "negative": lambda value: 0.0 - value,
    "!": operator.not_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "in": lambda item, items: item in items,
    "array": _array,
    "index": _index,
    "length": lambda items: float(len(items)),
    "isempty": lambda items: len(items) == 0,
    "sum": math.fsum,
    "min": min,
    "max": max,
    "mod": math.fmod,
    "floor": lambda value: float(math.floor(value)),
    "ceil": lambda value: float(math.ceil(value)),
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}
