"""The grammar of single statements and of macro expressions.

An expression is a flat list of steps in postfix order, so nothing that walks one can overflow
the stack.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeVar

from svar_core.errors import LimitError
from svar_core.model_files.limits import MAX_DEPTH, ModelFileError

_Value = TypeVar("_Value")

NAME = r"[A-Za-z_][A-Za-z0-9_]*"

_ARITHMETIC = rf"""
?sum: product | sum SIGN product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | SIGN signed -> unary
?power: atom | atom POWER exponent -> binary
?exponent: atom | SIGN exponent -> unary
?atom: NUMBER -> number
    | NAME -> name
    | NAME "(" expression ("," expression)* ")" -> call
    | "(" expression ")"
SIGN: "+" | "-"
TIMES: "*" | "/"
POWER: "^"
ORDER: "<=" | ">=" | "<" | ">"
EQUALITY: "==" | "!="
NAME: /{NAME}/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?/
STRING: /'[^'\n]*'|"[^"\n]*"/
%ignore /\s+/
"""
_STATEMENTS = r"""
formula: expression -> only
assignment: NAME "=" expression -> items
results: "[" (NAME ","?)+ "]" "=" expression -> items
equation: [tags] expression ["=" expression] -> items
tags: ("[" attribute ("," attribute)* "]")+ -> attributes
declarations: (declaration | ",")* -> items
declaration: NAME [TEX] [details] -> items
details: "(" attribute ("," attribute)* ")" -> attributes
attribute: NAME ["=" STRING] -> items
shock: NAME ["," NAME] ["=" expression] -> items
?expression: ordering | expression EQUALITY ordering -> binary
?ordering: sum | ordering ORDER sum -> binary
%extend atom: NAME "(" expression ")" "(" expression ")" -> call
TEX: /\$[^$\n]*\$/
"""
_MACROS = r"""
macro: expression -> only
?expression: conjunction | expression OR conjunction -> binary
?conjunction: equality | conjunction AND equality -> binary
?equality: ordering | equality EQUALITY ordering -> binary
?ordering: membership | ordering ORDER membership -> binary
?membership: span | span IN span -> binary
?span: union | union ":" union (":" union)? -> range
?union: intersection | union UNION intersection -> binary
?intersection: sum | intersection INTERSECTION sum -> binary
%extend signed: NOT signed -> unary | CAST signed -> unary
%extend atom: STRING -> string
    | "[" (expression ("," expression)*)? "]" -> array
    | "[" expression "for" expression ["when" expression] "]" -> comprehension
    | "[" expression "when" expression "]" -> selection
    | "(" expression "," (expression ("," expression)*)? ")" -> group
    | NAME "(" ")" -> call
    | atom "[" expression ("," expression)* "]" -> index
CAST: /\((bool|real|string|tuple|array)\)/
UNION: "|"
INTERSECTION: "&"
OR: "||"
AND: "&&"
NOT: "!"
IN: "in"
"""


class Step(NamedTuple):
    """A number, string, name, operator or call, applied to the last `arity` results."""

    kind: str
    text: str
    arity: int = 0
    inner: tuple[Any, ...] = ()
    """Of a comprehension: `names in items`, then the formula and the condition for each."""


Expression = list[Step]


@dataclass(frozen=True)
class Passage:
    """A stretch of text, with the file's own number for each of its lines."""

    text: str
    lines: Sequence[int]

    @property
    def line(self) -> int:
        return self.line_at(len(self.text) - len(self.text.lstrip()))

    def line_at(self, position: int) -> int:
        return self.lines[self.text.count("\n", 0, position)]

    def line_of(self, name: str) -> int:
        found = re.search(rf"\b{re.escape(name)}\b", self.text)
        return self.line_at(found.start()) if found else self.line

    def after(self, position: int) -> "Passage":
        return Passage(self.text[position:], self.lines[self.text.count("\n", 0, position) :])


def fold(expression: Expression, apply: Callable[[Step, list[_Value]], _Value]) -> _Value:
    """The result of applying each step to the results of its arguments."""
    stack: list[_Value] = []
    for step in expression:
        first = len(stack) - step.arity
        stack[first:] = [apply(step, stack[first:])]
    return stack[0]


def names_in(expression: Expression) -> set[str]:
    return {step.text for step in expression if step.kind == "name"}


def parse(passage: Passage, rule: str) -> Any:
    """The passage read by one rule of the grammar: an expression, or a list of its parts."""
    from lark import UnexpectedInput

    _check_brackets(passage)
    try:
        return _parser(rule == "macro").parse(passage.text, start=rule)
    except UnexpectedInput as error:
        refusal = _syntax_error(passage, error)
    # Raised out here, it does not carry the parser's state, which cannot be sent between processes.
    raise refusal


def _check_brackets(passage: Passage) -> None:
    depth = 0
    for bracket in re.finditer(r"""'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|[][()]""", passage.text):
        depth += (bracket[0] in ("(", "[")) - (bracket[0] in (")", "]"))
        if depth > MAX_DEPTH:
            raise LimitError(
                f"Line {passage.line_at(bracket.start())}: brackets are nested deeper than the "
                f"limit of {MAX_DEPTH}. Name a part of the expression with a # local variable."
            )


def _syntax_error(passage: Passage, error: Any) -> ModelFileError:
    text, token = passage.text, getattr(error, "token", None)
    if token is not None and token.type == "$END":
        unclosed = text.count("(") > text.count(")")
        reason = "a bracket is not closed" if unclosed else "the statement ends too early"
        return ModelFileError(passage.line_at(len(text.rstrip())), f"syntax error: {reason}.")
    position = error.pos_in_stream
    found = str(text[position] if token is None else token)
    before = text[:position].rstrip()
    hint = ""
    if "\n" in text[len(before) : position] or found == "=":
        hint = " Is a semicolon missing before it?"
    elif found == "^":
        hint = " A power of a power needs brackets."
    elif found == ",":
        hint = " Decimals are written with a point."
    near = " ".join(text[max(0, position - 30) : position + 20].split())
    return ModelFileError(
        passage.line_at(position), f"syntax error at {found!r:.40} in {near!r}.{hint}"
    )


def _joined(arguments: list[Expression], step: Step) -> Expression:
    """Extends the first argument in place, so that a long sum takes linear time."""
    steps = arguments[0] if arguments else []
    for argument in arguments[1:]:
        steps.extend(argument)
    steps.append(step)
    return steps


class _Builder:
    """What the parser makes of each rule, by the names after the grammar's arrows."""

    def only(self, parts: list[Any]) -> Any:
        return parts[0]

    def items(self, parts: list[Any]) -> list[Any]:
        return [str(part) if isinstance(part, str) else part for part in parts]

    def attributes(self, parts: list[Any]) -> dict[str, str]:
        return {key.lower(): (value or "")[1:-1] for key, value in parts}

    def number(self, parts: list[Any]) -> Expression:
        return [Step("number", parts[0].lower().replace("d", "e"))]

    def string(self, parts: list[Any]) -> Expression:
        return [Step("string", parts[0][1:-1])]

    def name(self, parts: list[Any]) -> Expression:
        return [Step("name", str(parts[0]))]

    def unary(self, parts: list[Any]) -> Expression:
        operator, operand = parts
        if operator == "+":
            return operand
        return _joined(
            [operand], Step("operator", "negative" if operator == "-" else str(operator), 1)
        )

    def binary(self, parts: list[Any]) -> Expression:
        return _joined(parts[::2], Step("operator", str(parts[1]), 2))

    def call(self, parts: list[Any]) -> Expression:
        return _joined(parts[1:], Step("call", str(parts[0]), len(parts) - 1))

    def range(self, parts: list[Any]) -> Expression:
        return _joined(parts, Step("operator", "range", len(parts)))

    def array(self, parts: list[Any]) -> Expression:
        bare_range = len(parts) == 1 and parts[0][-1][:2] == ("operator", "range")
        kind = "bracketed range" if bare_range else "array"
        return _joined(parts, Step("operator", kind, len(parts)))

    def group(self, parts: list[Any]) -> Expression:
        return _joined(parts, Step("operator", "tuple", len(parts)))

    def comprehension(self, parts: list[Any]) -> Expression:
        formula, membership, condition = parts
        return [Step("comprehension", "", 0, (membership, formula, condition))]

    def selection(self, parts: list[Any]) -> Expression:
        return self.comprehension([None, *parts])

    def index(self, parts: list[Any]) -> Expression:
        return _joined(parts, Step("operator", "index", len(parts)))


@cache
def _parser(macros: bool) -> Any:
    from lark import Lark

    statements = ["formula", "assignment", "results", "equation", "declarations", "shock"]
    rules = ["macro"] if macros else statements
    grammar = _ARITHMETIC + (_MACROS if macros else _STATEMENTS)
    builder: Any = _Builder()
    return Lark(grammar, parser="lalr", start=rules, transformer=builder)
