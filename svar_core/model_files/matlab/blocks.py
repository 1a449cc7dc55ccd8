"""MATLAB's statements, and the loops, conditions and functions that they form."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from svar_core.errors import LimitError
from svar_core.model_files.limits import MAX_DEPTH, ModelFileError
from svar_core.model_files.matlab.expressions import Node, Parser
from svar_core.model_files.matlab.scanning import CLAUSES, CLOSERS, JUMPS, OPENERS, Scanned, Token
from svar_core.model_files.matlab.values import UnreadableError

_OWNERS = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}


@dataclass(frozen=True, eq=False)
class Simple:
    """`targets = formula`, a formula alone, or a keyword such as return."""

    tokens: tuple[Token, ...]
    line: int
    keyword: str = ""
    targets: tuple[Node, ...] = ()
    formula: Node = ("value", 1.0)
    """("fault", reason) if it cannot be parsed, which matters only if it is needed."""
    assigned: tuple[str, ...] = ()
    """The variables that it may change."""


@dataclass(frozen=True, eq=False)
class Clause:
    head: Simple
    body: list[Any] = field(default_factory=list)
    """Of `Simple`, `Block`, and the Dynare statements that stand between them."""


@dataclass(frozen=True, eq=False)
class Block:
    clauses: list[Clause]

    @property
    def line(self) -> int:
        return self.clauses[0].head.line


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: list[Any]
    line: int


@dataclass(frozen=True, eq=False)
class Program:
    body: list[Any]
    """Empty in a file of functions."""
    functions: dict[str, Function]


def program(items: Iterable[Any]) -> Program:
    """Nests scanned statements and keeps other items in place. Open blocks end with the items."""
    whole = Program([], {})
    outer = whole.body
    opened: list[Block] = []
    for item in items:
        for one in _statements(item) if isinstance(item, Scanned) else [item]:
            keyword = one.keyword if isinstance(one, Simple) else ""
            body = opened[-1].clauses[-1].body if opened else outer
            if keyword == "function" and not opened:
                function = _function(one)
                outer = whole.functions.setdefault(function.name, function).body
            elif keyword in CLOSERS and opened:
                opened.pop()
            elif keyword in CLOSERS and outer is not whole.body:
                outer = whole.body
            elif keyword in OPENERS - {"function"}:
                opened.append(Block([Clause(one)]))
                body.append(opened[-1])
                if len(opened) > MAX_DEPTH:
                    raise LimitError(
                        f"Line {one.line}: MATLAB blocks are nested deeper than the limit of "
                        f"{MAX_DEPTH}."
                    )
            elif opened and _OWNERS.get(keyword) == opened[-1].clauses[0].head.keyword:
                opened[-1].clauses.append(Clause(one))
            elif keyword in CLOSERS:
                raise ModelFileError(one.line, "syntax error: this 'end' closes no block.")
            elif keyword in CLAUSES | OPENERS:
                raise ModelFileError(one.line, f"syntax error: this {keyword!r} is out of place.")
            else:
                body.append(one)
    return whole


def within(items: Iterable[Any]) -> Iterator[Any]:
    """Every statement among these and inside them, with the heads of blocks."""
    for item in items:
        if isinstance(item, Block):
            for clause in item.clauses:
                yield clause.head
                yield from within(clause.body)
        else:
            yield item


def _statements(scanned: Scanned) -> Iterator[Simple]:
    """A block's head may have its first statement beside it, as in `if (a) b = 1`."""
    tokens, line = scanned
    for _ in range(MAX_DEPTH):
        if not tokens:
            return
        word = tokens[0].text if tokens[0].kind == "name" else ""
        if word in ("function", "global", "persistent") or (word == "catch" and len(tokens) == 2):
            names = tuple(one.text for one in tokens[1:] if one.kind == "name")
            yield Simple(tokens, line, word, assigned=names)
            return
        if word in CLOSERS | JUMPS | {"else", "otherwise", "try", "catch"}:
            yield Simple(tokens[:1], line, word)
            tokens = tokens[1:]
        elif word in OPENERS | CLAUSES:
            head, tokens = _head("for" if word == "parfor" else word, tokens, line)
            yield head
        else:
            yield _simple(tokens, line)
            return
    raise ModelFileError(line, "syntax error: these statements need commas between them.")


def _head(keyword: str, tokens: tuple[Token, ...], line: int) -> tuple[Simple, tuple[Token, ...]]:
    rest, counter = tokens[1:], tuple[str, ...]()
    try:
        if keyword == "for":
            rest = rest[1:-1] if rest and rest[0].means("(") and rest[-1].means(")") else rest
            if len(rest) < 3 or not rest[1].means("="):
                raise UnreadableError("a loop must start as in for j = 1:4")
            counter, rest = (rest[0].text,), rest[2:]
        parser = Parser(rest)
        formula, rest = parser.expression(), parser.rest
    except UnreadableError as error:
        formula, rest = ("fault", error.reason), ()
    return Simple(tokens[: len(tokens) - len(rest)], line, keyword, (), formula, counter), rest


def _simple(tokens: tuple[Token, ...], line: int) -> Simple:
    depth, equals = 0, []
    for at, token in enumerate(tokens):
        depth += token.means("(", "[", "{") - token.means(")", "]", "}")
        equals += [at] if depth == 0 and token.means("=") else []
    left = tokens[: equals[-1]] if equals else ()
    try:
        targets = _targets(Parser(left).whole()) if equals else ()
        assigned = tuple(target[1] for target in targets)
    except UnreadableError as error:
        names = tuple(one.text for one in left if one.kind == "name")
        return Simple(tokens, line, formula=("fault", error.reason), assigned=names)
    try:
        formula = Parser(tokens[equals[-1] + 1 :] if equals else tokens).whole()
    except UnreadableError as error:
        formula = ("fault", error.reason)
        if any(one.means("++", "--") for one in tokens):
            assigned += tuple(one.text for one in tokens if one.kind == "name")
    return Simple(tokens, line, "", targets, formula, assigned)


def _targets(left: Node) -> tuple[Node, ...]:
    targets = left[1][0] if left[0] == "matrix" and len(left[1]) == 1 else (left,)
    if any(target[0] != "name" for target in targets):
        raise UnreadableError("what stands left of = is not a variable")
    return tuple(targets)


def _function(head: Simple) -> Function:
    words = [one.text for one in head.tokens[1:] if one.kind == "name" or one.means("=", "~")]
    equals = words.index("=") if "=" in words else -1
    name, *inputs = words[equals + 1 :] or [""]
    return Function(name, tuple(inputs), tuple(words[: max(equals, 0)]), [], head.line)
