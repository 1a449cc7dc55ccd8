"""Cuts MATLAB text into statements, and those into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from svar_core.model_files.syntax import NAME, Passage

OPENERS = frozenset({"if", "for", "parfor", "while", "switch", "try", "function"})
CLAUSES = frozenset({"elseif", "else", "case", "otherwise", "catch"})
CLOSERS = frozenset(
    {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
)
JUMPS = frozenset({"return", "break", "continue"})
KEYWORDS = OPENERS | CLAUSES | CLOSERS | JUMPS | {"global", "persistent"}

_TOKEN = re.compile(
    rf"""(?P<gap>[ \t]+|\.\.\.[^\n]*\n?|[%\#][^\n]*)
    |(?P<number>(?:[0-9]+(?:\.(?![*/\\^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
    |(?P<name>{NAME})
    |(?P<symbol>\.[*/\\^']|[<>=~!]=|&&|\|\||\+\+|--|.)""",
    re.VERBOSE | re.DOTALL,
)
_TEXT = re.compile(r"""'((?:[^'\n]|'')*+)'|"((?:[^"\n]|"")*+)\"""")
# As in `load values.mat`: what follows a name and a space is neither a bracket nor a formula.
_WORDS = re.compile(
    r"""[ \t]++(?![=({%#]|\.\.\.|\.\w|\.?[-+*/\\^<>&|~!:]{1,2}[=;\s])((?:'[^'\n]*'|[^;,%\n])+)"""
)
_BLOCK_COMMENT = re.compile(r"^[ \t]*%([{}])[ \t]*$")


class Token(NamedTuple):
    kind: str
    """"number", "name", "text" or "symbol"."""
    text: str
    spaced: bool = False
    """Whether a space comes before it, which parts the items of a matrix."""

    def means(self, *symbols: str) -> bool:
        return self.kind == "symbol" and self.text in symbols


class Scanned(NamedTuple):
    tokens: tuple[Token, ...]
    line: int


def scan(passage: Passage) -> Iterator[Scanned]:
    text = _without_block_comments(passage.text) + "\n"
    tokens: list[Token] = []
    brackets: list[str] = []
    at = row = first_row = 0
    spaced = False
    while found := _TOKEN.match(text, at):
        kind, word, start, at = str(found.lastgroup), found[0], at, found.end()
        first_row = first_row if tokens else row
        row += word.endswith("\n")
        in_matrix = bool(brackets) and brackets[-1] != "("
        if kind == "gap":
            spaced = True
            continue
        if (word == "\n" and not in_matrix) or (word in (";", ",") and not brackets):
            if tokens:
                yield Scanned(tuple(tokens), passage.lines[first_row])
            tokens, brackets = [], []
            continue
        transposes = word == "'" and _ends_value(tokens) and not (spaced and in_matrix)
        if word in ("'", '"') and not transposes and (quoted := _TEXT.match(text, start)):
            kind, word, at = "text", quoted[0][1:-1].replace(word * 2, word), quoted.end()
        elif word in ("(", "[", "{"):
            brackets.append(word)
        elif word in (")", "]", "}") and brackets:
            brackets.pop()
        starts = not tokens or (len(tokens) == 1 and tokens[0].text in ("else", "try"))
        if word in ("++", "--") and kind == "symbol" and text[at] not in ";,\n":
            word, at = word[0], at - 1
        tokens.append(Token(kind, ";" if word == "\n" else word, spaced))
        spaced = False
        if starts and kind == "name" and word not in KEYWORDS and (rest := _WORDS.match(text, at)):
            tokens += _as_arguments(rest[1])
            at = rest.end()
    if tokens:
        yield Scanned(tuple(tokens), passage.lines[first_row])


def _ends_value(tokens: list[Token]) -> bool:
    if not tokens or (len(tokens) == 1 and tokens[0].text in KEYWORDS):
        return False
    return tokens[-1].kind != "symbol" or tokens[-1].means(")", "]", "}", "'", ".'")


def _as_arguments(words: str) -> list[Token]:
    tokens = [Token("symbol", "(")]
    for word in re.findall(r"'[^']*'|\S+", words):
        tokens += [Token("text", word.strip("'")), Token("symbol", ",")]
    return [*tokens[: max(len(tokens) - 1, 1)], Token("symbol", ")")]


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        if mark := _BLOCK_COMMENT.match(line):
            depth = max(0, depth + (1 if mark[1] == "{" else -1))
        lines.append("" if depth else line)
    return "\n".join(lines)
