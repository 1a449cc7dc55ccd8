"""A table of raw cells, whatever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from svar_core.data.choices import AmbiguityError

Cell = str | float
"""Text is stripped and an empty cell is "". A float is a number that the file stored as one."""

_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[Cell]]
    """As in the file, so not all of one length."""
    sheet: str = ""
    hidden: bool = False
    separator: str = ""
    encoding: str = ""
    legacy_bytes: bool = False
    """The encoding is an assumption, which must be checked against the names that are read."""
    transposed: bool = False
    headed: bool = False
    """The format keeps names apart from data, and they are the first row."""
    notes: tuple[str, ...] = field(default=())
    warnings: tuple[str, ...] = field(default=())
    doubt: AmbiguityError | None = None
    """About how the rows were arranged. Raised only if this grid is the one that is used."""

    @cached_property
    def columns(self) -> list[tuple[Cell, ...]]:
        return list(zip_longest(*self.rows, fillvalue=""))

    def transpose(self) -> "Grid":
        return replace(self, rows=self.columns, transposed=True, headed=False)

    @property
    def row_word(self) -> str:
        """What the user, who sees the file untransposed, calls a row of this grid."""
        return "column" if self.transposed else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.transposed else "column"


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def narrow(text: str) -> str:
    """With ASCII for the full-width digits and signs that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def is_blank(row: Sequence[Cell]) -> bool:
    return all(cell == "" for cell in row)
