"""Dynare's macro language: @#define, @#if, @#for, @#include and @{...}."""

import math
import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from svar_core.errors import LimitError
from svar_core.model_files.folder import GIVE_IT, Folder
from svar_core.model_files.limits import (
    MAX_DEPTH,
    MAX_EXPANDED_CHARACTERS,
    MAX_INCLUDE_DEPTH,
    MAX_MACRO_STEPS,
    ModelFileError,
)
from svar_core.model_files.macro_values import OPERATIONS, BracketedRange, shown, weight
from svar_core.model_files.syntax import NAME, Expression, Passage, Step, fold, parse

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)")
_OPTIONS = re.compile(r"//\s*--\+\s*options:(.*)\+--")
"""Dynare's own options may stand on the first line, and -Dname=value defines a macro."""
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SILENT = {"echo", "echomacrovars", "line"}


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


def expand_macros(text: str, folder: Folder) -> Passage:
    """The text that Dynare's parser would see."""
    expansion = _Expansion(folder)
    if options := _OPTIONS.match(text.lstrip().partition("\n")[0]):
        defined = re.findall(r"(?<![\w-])-D([^\s,]+)", options[1])
        expansion.run([_Line(1, "define", one) for one in defined])
    expansion.run(_nest(Passage(text, range(1, text.count("\n") + 2))))
    return Passage("\n".join(expansion.output), expansion.numbers or [1])


def _lines(file: Passage) -> list[_Line]:
    lines: list[_Line] = []
    for number, line in zip(file.lines, file.text.split("\n"), strict=True):
        if lines and lines[-1].directive is not None and lines[-1].text.endswith("\\\\"):
            lines[-1].text = lines[-1].text[:-2] + line.rstrip()
        elif found := _DIRECTIVE.match(line):
            rest = re.sub(r'("[^"]*")|(?://|%).*', lambda part: part[1] or "", found[2])
            lines.append(_Line(number, found[1].lower(), rest.strip()))
        else:
            lines.append(_Line(number, None, line))
    return lines


def _nest(file: Passage) -> list[_Line]:
    top: list[_Line] = []
    opened: list[_Line] = []
    for line in _lines(file):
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
    def __init__(self, folder: Folder) -> None:
        self.output: list[str] = []
        self.numbers: list[int] = []
        self._values: dict[str, Any] = {"true": True, "false": False}
        self._parsed: dict[str, Expression] = {}
        self._functions: dict[str, tuple[list[str], Expression]] = {}
        self._folder = folder
        self._paths = [""]
        self._included: dict[str, list[_Line]] = {}
        self._open_files = 0
        self._calls = 0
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
                self._define(line.text)
            elif line.directive == "for":
                self._loop(line)
            elif line.directive in _CLOSERS:
                taken = next((one for one in [line, *line.branches] if self._holds(one)), None)
                self.run(taken.body if taken else [])
            elif line.directive == "error":
                raise self._fault(f"the file stops itself with @#error {line.text:.200}.")
            elif line.directive == "include":
                self._include(shown(self._evaluate(line.text)))
            elif line.directive == "includepath":
                self._paths = [*self._paths[:20], shown(self._evaluate(line.text))]
            elif line.directive not in _SILENT:
                raise self._fault(f"@#{line.directive:.40} is not a macro directive.")

    def _define(self, text: str) -> None:
        if found := re.match(rf"({NAME})\s*\(([\w\s,]*)\)\s*=(.*)", text):
            self._functions[found[1]] = re.findall(NAME, found[2]), self._formula(found[3])
        elif found := re.match(rf"({NAME})\b\s*(?:=|$)(.*)", text):
            self._values[found[1]] = self._evaluate(found[2] or "true")
        else:
            raise self._fault("only the form '@#define name = value' is read here.")

    def _include(self, name: str) -> None:
        places = [*self._paths, posixpath.dirname(getattr(self._number, "file", ""))]
        if not (found := self._folder.find(*(posixpath.join(place, name) for place in places))):
            raise self._fault(f"@#include needs the file {name:.100}. {GIVE_IT}")
        if self._open_files >= MAX_INCLUDE_DEPTH:
            raise LimitError(
                f"Line {self._number}: includes are nested deeper than the limit of "
                f"{MAX_INCLUDE_DEPTH}. Does {name:.100} include itself?"
            )
        if found not in self._included:
            self._included[found] = _nest(self._folder.passage(found))
        self._open_files += 1
        self.run(self._included[found])
        self._open_files -= 1

    def _write(self, text: str) -> None:
        first, *rest = text.split("@{")
        pieces = [self._counted(first + " ")[:-1]]
        for piece in rest:
            formula, closed, tail = piece.partition("}")
            if not closed:
                raise self._fault("@{ has no closing brace.")
            pieces.append(self._counted(shown(self._evaluate(formula)) + tail))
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
        # A comprehension's own when is followed by its closing bracket.
        found = re.fullmatch(r"(.*)\bwhen\b(.*)", line.text)
        outer = found and found[2].count("[") == found[2].count("]")
        membership, *condition = found.groups() if found and outer else [line.text]
        with self._faults(line.text):
            rounds = list(self._rounds(self._formula(membership)))
        for names in rounds:
            self._values |= names
            if not condition or self._evaluate(condition[0]):
                self.run(line.body)

    def _rounds(self, membership: Expression) -> Iterator[dict[str, Any]]:
        """For `name in items` or `(first, second) in items`, the names' values at each item."""
        count = next((at for at, step in enumerate(membership) if step.kind != "name"), 0)
        grouped = membership[count] == ("operator", "tuple", count, ())
        names = [step.text for step in membership[: count if grouped else 1]]
        source = membership[len(names) + grouped : -1]
        if membership[-1].text != "in" or not count or sum(1 - one.arity for one in source) != 1:
            raise self._fault("a loop must have the form 'name in list'.")
        items = self._value(source)
        if not isinstance(items, list):
            raise self._fault("@#for needs a list, such as 1:4.")
        for item in items[0] if isinstance(items, BracketedRange) else items:
            self._spend(1)
            yield dict(zip(names, item if grouped else [item], strict=True))

    def _comprehension(self, membership: Any, formula: Any, condition: Any) -> list[Any]:
        found = []
        for names in self._rounds(membership):
            with self._bound(names):
                if condition is None or self._value(condition):
                    item = tuple(names.values()) if len(names) > 1 else next(iter(names.values()))
                    found.append(item if formula is None else self._value(formula))
        return found

    @contextmanager
    def _bound(self, names: dict[str, Any]) -> Iterator[None]:
        if self._calls >= MAX_DEPTH:
            raise LimitError(
                f"Line {self._number}: macro functions are nested deeper than the limit of "
                f"{MAX_DEPTH}."
            )
        hidden = {name: self._values.get(name, _Undefined(name)) for name in names}
        self._values |= names
        self._calls += 1
        yield
        self._calls -= 1
        self._values |= hidden

    def _holds(self, line: _Line) -> bool:
        self._number = line.number
        self._spend(1)
        if line.directive in ("ifdef", "ifndef"):
            value = self._values.get(line.text, _Undefined(line.text))
            defined = line.text in self._functions or not isinstance(value, _Undefined)
            return defined == (line.directive == "ifdef")
        if line.directive == "else" and line.text.strip(";"):
            raise self._fault("nothing may follow @#else. For another condition, write @#elseif.")
        return line.directive == "else" or bool(self._evaluate(line.text))

    def _formula(self, text: str) -> Expression:
        if text not in self._parsed:
            self._parsed[text] = parse(Passage(text.rstrip("; "), [self._number]), "macro")
        return self._parsed[text]

    def _evaluate(self, text: str) -> Any:
        with self._faults(text):
            return self._value(self._formula(text))

    @contextmanager
    def _faults(self, text: str) -> Iterator[None]:
        try:
            yield
        except (TypeError, ValueError, ArithmeticError, IndexError):
            raise self._fault(f"the macro expression {text.strip()!r:.80} has no value.") from None

    def _value(self, formula: Expression) -> Any:
        value = fold(formula, self._apply)
        if isinstance(value, _Undefined):
            raise self._fault(f"the macro variable {value.name:.60} is not set. Add an @#define.")
        self._spend(weight(value))
        return value

    def _apply(self, step: Step, arguments: list[Any]) -> Any:
        self._spend(1 + sum(map(weight, arguments)))
        if step.kind == "comprehension":
            return self._comprehension(*step.inner)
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
        if step.kind == "call" and step.text in self._functions:
            inputs, formula = self._functions[step.text]
            with self._bound(dict(zip(inputs, arguments, strict=True))):
                return self._value(formula)
        if step.text not in OPERATIONS:
            raise self._fault(f"the macro function {step.text:.60} is not supported.")
        return OPERATIONS[step.text](*arguments)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_MACRO_STEPS:
            raise LimitError(
                f"Line {self._number}: macros need more than the limit of {MAX_MACRO_STEPS:,} "
                "steps. Shorten the loops."
            )

    def _fault(self, reason: str) -> ModelFileError:
        return ModelFileError(self._number, reason)
