"""A square matrix of fixed and free entries, as one short line of text.

* 0 0; * * 0; 0 -2.08 1               rows in the variables' order; a star is free
prices: * *; output: * 0              rows by name, in any order
(supply, demand); output: * 0; ...    with names for the columns

Column j belongs with row j as written, unless the columns bear the variables' names.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError
from svar_core.options import Option, Settings
from svar_core.text import listed

FREE = "*"
MOST_ROWS, LONGEST_TEXT = 50, 50_000

_FREE_WORDS = {FREE, "?", "nan", "na", "<na>", "none", "null", "free"}
_QUOTED = r'"(?:[^"]|"")+"'
_ROW = re.compile(r'(?:"[^"]*"|[^;\n"]|")+')
_NAMED_ROW = re.compile(rf'({_QUOTED}|[^":]+)\s*:([^:]*)')
_HEADING = re.compile(r'(?:"[^"]*"|[^,"]|")+')


class Matrix(NamedTuple):
    """A pattern that has been read. Its text is `str(matrix)`."""

    entries: Floats
    """(n, n), NaN where free."""
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [" ".join(map(cell_text, row)) for row in self.entries]
        if self.rows:
            lines = [f"{_written(n)}: {line}" for n, line in zip(self.rows, lines, strict=True)]
        heading = [f"({', '.join(map(_written, self.columns))})"] if self.columns else []
        return "; ".join([*heading, *lines])


def _all_free(_: Option, names: Sequence[str], __: Economy | None, ___: Settings) -> Floats:
    return np.full((len(names), len(names)), np.nan)


@dataclass(frozen=True, kw_only=True)
class Pattern(Option):
    """An option whose value is a matrix of fixed and free entries.

    It takes an array, nested lists, a labelled DataFrame or text. NaN, None and a star are free.
    The proper form is the text, which is empty for no pattern.

    Parameters
    ----------
    columns : {"shocks", "variables"}
        What the columns stand for. The rows are always variables.
    when_empty : callable
        From this option, the VAR's variables, any economy and the estimator's settings to the
        entries that an empty value stands for, which a page shows. By default all are free.

    Examples
    --------
    >>> from svar_core.identification.patterns import Pattern
    >>> Pattern(name="b", label="B", explanation="").check([[None, 0], [None, None]])
    '* 0; * *'
    """

    default: str = ""
    columns: Literal["shocks", "variables"] = "shocks"
    when_empty: Callable[[Option, Sequence[str], Economy | None, Settings], Floats] = field(
        default=_all_free, repr=False
    )

    @property
    def allowed(self) -> str:
        return "a square matrix of numbers and free entries, such as '* 0; * *'"

    def check(self, value: Any) -> str:
        if value is None or (isinstance(value, str) and not value.strip()):
            return ""
        return str(self._read(value))

    def matrix(self, value: str, variables: Sequence[str]) -> Matrix | None:
        """Lay a pattern out for a VAR.

        Parameters
        ----------
        value : str
            The option's value.
        variables : sequence of str
            Those of the VAR, in its order.

        Returns
        -------
        Matrix or None
            With rows in that order, and each column where its own row went. `columns` holds the
            shocks' names if the pattern gave any. None stands for an empty value.

        Examples
        --------
        >>> from svar_core.identification.patterns import Pattern
        >>> option = Pattern(name="b", label="B", explanation="")
        >>> print(option.matrix("rate: * 0; output: * *", ["output", "rate"]))
        output: * *; rate: 0 *
        """
        if not value:
            return None
        read, names = self._read(value), tuple(variables)
        if (size := len(read.entries)) != len(names):
            raise OptionError(
                f"{self.label} is {size} by {size}, but the VAR has {len(names)} variables: "
                f"{listed(names, 12)}. Give it a row and a column for each.",
                self.name,
            )
        by_name = set(read.columns) == set(names)
        written = read.rows or (read.columns if by_name else names)
        must_match = (*written, *(read.columns if self.columns == "variables" else ()))
        if strangers := [name for name in dict.fromkeys(must_match) if name not in names]:
            raise OptionError(
                f"{self.label} names {listed(strangers, 4):.200}, but the VAR has "
                f"{listed(names, 12)}.",
                self.name,
            )
        rows = [written.index(name) for name in names]
        columns = [read.columns.index(name) for name in names] if by_name else rows
        shocks = tuple(read.columns[j] for j in columns) if read.columns and not by_name else ()
        return Matrix(read.entries[np.ix_(rows, columns)], names, shocks)

    def names_in(self, value: str) -> tuple[str, ...]:
        """Those of its rows and columns."""
        _, rows, columns = self._split(value)
        return (*rows, *columns)

    def _read(self, value: Any) -> Matrix:
        rows: Sequence[str] = ()
        columns: Sequence[str] = ()
        if isinstance(value, str):
            value, rows, columns = self._split(value)
        elif isinstance(value, pd.DataFrame):
            rows, columns = _labels(value.index), _labels(value.columns)
            value = value.to_numpy(dtype=object)
        lines = value.tolist() if isinstance(value, np.ndarray) else value
        if not (_is_list(lines) and lines and all(map(_is_list, lines))):
            raise self.refusal(value)
        if (size := len(lines)) > MOST_ROWS:
            raise self._refused(f"may have at most {MOST_ROWS} rows.")
        for number, line in enumerate(lines, 1):
            if len(line) != size:
                raise self._refused(
                    f"must be square, but it has {size} {'rows' if size > 1 else 'row'} and row "
                    f"{number} has {len(line)} {'entry' if len(line) == 1 else 'entries'}."
                )
        for names, kind in ((rows, "rows"), (columns, "columns")):
            if names and not len(set(names) - {""}) == len(names) == size:
                raise self._refused(f"needs a different name for each of its {kind}, or none.")
        entries = np.array([[self._entry(cell) for cell in line] for line in lines])
        return Matrix(entries, tuple(rows), tuple(columns))

    def _split(self, text: str) -> tuple[list[list[str]], list[str], list[str]]:
        if len(text) > LONGEST_TEXT:
            raise self._refused(f"may be at most {LONGEST_TEXT:,} characters long.")
        if text.lstrip().startswith("["):  # Nested lists, as they are printed.
            text = re.sub(r"[][]", " ", re.sub(r"\]\s*,?\s*\[", ";", text))
        lines = [line.strip() for line in _ROW.findall(text) if line.strip()]
        columns = []
        if lines and lines[0].startswith("(") and lines[0].endswith(")"):
            columns = [_unquoted(name) for name in _HEADING.findall(lines.pop(0)[1:-1])]
        cells, rows = [], []
        for line in lines:
            if named := _NAMED_ROW.fullmatch(line):
                rows.append(_unquoted(named[1]))
            numbers = named[2] if named else line
            cells.append(numbers.replace(",", " ").split())
        return cells, rows, columns

    def _entry(self, cell: Any) -> float:
        text = str(cell).strip().lower().replace("\N{MINUS SIGN}", "-")
        if text in _FREE_WORDS:
            return math.nan
        try:
            return self._finite(text) + 0.0  # No negative zero.
        except OptionError:
            raise self._refused(
                f"has the entry {str(cell)!r:.40}. Each must be a number, or {FREE} if it is free."
            ) from None

    def _refused(self, fault: str) -> OptionError:
        return OptionError(f"{self.name} {fault}", self.name)


def cell_text(entry: float) -> str:
    return FREE if math.isnan(entry) else repr(float(entry)).removesuffix(".0")


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _labels(index: pd.Index) -> list[str]:
    return [] if list(index) == list(range(len(index))) else [str(name) for name in index]


def _unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, name) else name


def _written(name: str) -> str:
    plain = name == name.strip() and not re.search(r'[][;:,"()\n]', name)
    return name if plain else '"' + name.replace('"', '""') + '"'
