"""MATLAB's expressions, as nested tuples whose first item says what they are."""

from collections.abc import Sequence
from typing import Any

from svar_core.model_files.limits import MAX_DEPTH
from svar_core.model_files.matlab.scanning import Token
from svar_core.model_files.matlab.values import UnreadableError

Node = tuple[Any, ...]

_LEVELS = ["||", "&&", "|", "&", "< > <= >= == ~= !=", ":", "+ -", "* / \\ .* ./ .\\"]
_RANK = {symbol: rank for rank, level in enumerate(_LEVELS) for symbol in level.split()}
_SIGNS = ("-", "+", "~", "!")
_END = Token("end", "the end of the statement")


class Parser:
    """Reads from the start of `tokens`, and leaves in `rest` what is not part of the expression."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        self._at = 0
        self._brackets: list[str] = []
        self._depth = 0

    @property
    def rest(self) -> tuple[Token, ...]:
        return tuple(self._tokens[self._at :])

    def whole(self) -> Node:
        node = self.expression()
        if self.rest:
            raise self._unexpected()
        return node

    def expression(self, lowest: int = 0) -> Node:
        """Operators that apply from left to right form one flat chain, however many they are."""
        first, links = self._signed(), list[tuple[str, Node]]()
        while (rank := self._rank()) >= lowest:
            symbol = self._take().text
            right = self.expression(rank + 1)
            if symbol != ":":
                links.append((symbol, right))
                continue
            start, stride = _chain(first, links), ("value", 1.0)
            if self._accept(":"):
                stride, right = right, self.expression(rank + 1)
            first, links = ("range", start, stride, right), []
        return _chain(first, links)

    def _rank(self) -> int:
        token = self._peek()
        starts_item = token.means("+", "-") and self._parted() and not self._peek(1).spaced
        return _RANK.get(token.text, -1) if token.kind == "symbol" and not starts_item else -1

    def _signed(self, exponent: bool = False) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise UnreadableError(f"it is nested deeper than the limit of {MAX_DEPTH}")
        if self._peek().means(*_SIGNS):
            node: Node = ("sign", self._take().text, self._signed(exponent))
        else:
            node, links = self._accessed(), list[tuple[str, Node]]()
            while not exponent and self._peek().means("^", ".^", "'", ".'"):
                symbol = self._take().text
                links.append((symbol, self._signed(True) if "^" in symbol else ("value", 1.0)))
            node = _chain(node, links)
        self._depth -= 1
        return node

    def _accessed(self) -> Node:
        if self._peek().kind != "name" or self._peek().text == "end":
            return self._atom()
        name, steps = self._take().text, list[tuple[str, Any]]()
        while self._peek().means("(", "{", ".") and not self._parted():
            symbol = self._take().text
            if symbol != ".":
                steps.append((symbol, self._arguments(")" if symbol == "(" else "}")))
            elif self._peek().kind == "name":
                steps.append((".", ("value", self._take().text)))
            else:
                steps.append((".", self._atom()))
        return ("name", name, tuple(steps))

    def _atom(self) -> Node:
        token = self._peek()
        if token.kind == "end" or (token.kind == "symbol" and not token.means("(", "[", "{", "@")):
            raise self._unexpected()
        self._take()
        if token.kind == "number":
            return ("value", float(token.text.lower().replace("d", "e")))
        if token.kind != "symbol":
            return ("value", token.text) if token.kind == "text" else ("end",)
        if token.text == "@":
            return self._function()
        if token.text != "(":
            return self._matrix(token.text)
        inner = self._arguments(")")
        if len(inner) != 1:
            raise UnreadableError("its brackets must hold one expression")
        return inner[0]

    def _function(self) -> Node:
        if not self._accept("("):
            return ("handle", self._take().text)
        inputs = []
        while not self._accept(")"):
            inputs.append(self._take().text)
            self._accept(",")
        start, body = self._at, self.expression()
        names = {one.text for one in self._tokens[start : self._at] if one.kind == "name"}
        return ("function", tuple(inputs), body, tuple(sorted(names - set(inputs))))

    def _arguments(self, closer: str) -> tuple[Node, ...]:
        self._brackets.append("(")
        arguments: list[Node] = []
        while not self._accept(closer):
            if arguments and not self._accept(","):
                raise self._unexpected()
            whole = self._peek(1).means(",", closer) and self._accept(":")
            arguments.append(("value", ":") if whole else self.expression())
        self._brackets.pop()
        return tuple(arguments)

    def _matrix(self, opener: str) -> Node:
        self._brackets.append(opener)
        rows: list[list[Node]] = [[]]
        parted = True
        while not self._accept("]" if opener == "[" else "}"):
            if self._peek().means(";", ","):
                rows += [[]] if self._take().text == ";" else []
                parted = True
                continue
            if not (parted or self._peek().spaced):
                raise self._unexpected()
            ignored = self._peek(1).means(",", "]") and self._accept("~")
            rows[-1].append(("name", "~", ()) if ignored else self.expression())
            parted = False
        self._brackets.pop()
        return ("matrix" if opener == "[" else "cell", tuple(tuple(row) for row in rows if row))

    def _parted(self) -> bool:
        return self._peek().spaced and bool(self._brackets) and self._brackets[-1] != "("

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[self._at + ahead] if self._at + ahead < len(self._tokens) else _END

    def _take(self) -> Token:
        if (token := self._peek()) is _END:
            raise self._unexpected()
        self._at += 1
        return token

    def _accept(self, symbol: str) -> bool:
        found = self._peek().means(symbol)
        self._at += found
        return found

    def _unexpected(self) -> UnreadableError:
        token = self._peek()
        shown = token.text if token is _END else f"{token.text!r:.40}"
        return UnreadableError(f"it cannot be parsed at {shown}")


def _chain(first: Node, links: list[tuple[str, Node]]) -> Node:
    return ("chain", first, tuple(links)) if links else first
