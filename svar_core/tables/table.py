"""A table as a reader sees it: a title, rows of text in groups, and notes."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import groupby
from typing import NamedTuple


class Row(NamedTuple):
    cells: tuple[str, ...]
    below: tuple[str, ...] = ()
    """A second line in smaller type, such as the band under each estimate."""
    group: str = ""
    """A heading across the table, written once above the rows that share it."""


@dataclass(frozen=True)
class Table:
    """All text is literal: each writer escapes it."""

    title: str
    heads: Sequence[str]
    rows: Sequence[Row]
    numeric: Sequence[bool]
    """For each column, whether it holds numbers."""
    _: KW_ONLY
    stubs: int = 0
    """How many of the first columns name a row."""
    spanner: str = ""
    """A heading above all the other columns."""
    notes: Sequence[str] = ()

    @property
    def groups(self) -> list[tuple[str, list[Row]]]:
        return [(name, list(rows)) for name, rows in groupby(self.rows, lambda row: row.group)]
