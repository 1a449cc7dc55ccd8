"""The variables that MATLAB, R or gretl saved, as tables that are then read like sheets.

A workspace maps names to numbers (a vector or a matrix), texts (a tuple), `NamedColumns`, or a
further workspace. All else is passed over.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from svar_core.data import headings
from svar_core.data.choices import Choices, counted, listing, quoted
from svar_core.data.date_cells import stamp_of
from svar_core.data.grid import Cell, Grid
from svar_core.data.headings import says
from svar_core.data.limits import COPY_ADVICE, MAX_LINES, check_area, check_table
from svar_core.data.workbooks import SheetLimitError
from svar_core.errors import LimitError

MAX_VARIABLES = 10_000
MISSING = "NA"
"""Unlike an empty cell, it keeps its row in a table without dates."""

Values = np.ndarray | tuple[Cell, ...]
_NAMES = re.compile(r"name|mnem|header", re.IGNORECASE)
_SAMPLE = 20
_LONGEST_TEXT = 255


@dataclass
class NamedColumns:
    columns: list[tuple[Cell, Values]]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    headed: bool = True
    """False for a copy of a sheet, whose names are just its first row."""

    @property
    def length(self) -> int:
        return max((len(values) for _, values in self.columns), default=0)

    def check_size(self) -> None:
        dates = sum(holds_dates(str(name), values) for name, values in self.columns[:3])
        numeric = sum(isinstance(values, np.ndarray) for _, values in self.columns[dates:])
        check_table(self.length, numeric)
        check_area(self.length, len(self.columns))

    def grid(self, sheet: str = "") -> Grid:
        self.check_size()
        cells = ([name, *_cells(values)] for name, values in self.columns)
        notes, warnings = tuple(self.notes), tuple(self.warnings)
        rows = list(zip(*cells, strict=True))
        return Grid(rows, sheet=sheet, headed=self.headed, notes=notes, warnings=warnings)


def grids_from_workspace(workspace: Mapping[str, Any], choices: Choices) -> list[Grid]:
    """A grid for each table. Those other than the one asked for are listed but empty."""
    if _size(workspace) > MAX_VARIABLES:
        raise LimitError(
            f"The file holds over {MAX_VARIABLES:,} variables, the limit. {COPY_ADVICE}"
        )
    tables, asked = dict(_tables(workspace, "", {})), choices.asked("sheet")
    if len(tables) == 1 and next(iter(tables)) not in workspace:
        return [next(iter(tables.values())).grid()]
    faults = {}
    for name, table in tables.items():
        try:
            if asked in (None, name):
                table.check_size()
        except LimitError as fault:
            faults[name] = f"In {quoted(name)}: {fault}" if name else str(fault)
    if faults:
        fault_found = next(iter(faults.values()))
        others = {n: counted(one.length, "row") for n, one in tables.items() if n not in faults}
        if asked or not others:
            raise LimitError(fault_found)
        raise SheetLimitError(f"{fault_found} Or is another table meant?", "sheet", others)
    return [
        table.grid(name) if asked in (None, name) else Grid([], sheet=name)
        for name, table in tables.items()
    ]


def holds_dates(name: str, values: Values) -> bool:
    """Whether it is likely to. The reader of the finished table has the last word."""
    sample = _cells(values[:: max(len(values) // _SAMPLE, 1)])
    share = np.mean([stamp_of(cell) is not None for cell in sample] or [False])
    if isinstance(values, tuple):
        return bool(share > 0.8)
    if says(headings.DATE, name) or says(headings.YEAR, name):
        return True
    counts = name.lower() == "t" and np.array_equal(values, values.round())
    return bool((share == 1 or counts) and np.all(values[1:] > values[:-1]))


def name_of_group(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"


def _size(workspace: Mapping[str, Any]) -> int:
    return sum(1 + (_size(one) if isinstance(one, dict) else 0) for one in workspace.values())


def _cells(values: Values) -> list[Cell]:
    if isinstance(values, tuple):
        return [one[:_LONGEST_TEXT].strip() if isinstance(one, str) else one for one in values]
    return [one if one == one else MISSING for one in values.astype(float).tolist()]


def _tables(
    workspace: Mapping[str, Any], prefix: str, outer_dates: Mapping[str, Values]
) -> Iterator[tuple[str, NamedColumns]]:
    arrays = {
        name: one
        for name, one in workspace.items()
        if isinstance(one, tuple | np.ndarray) and len(one) > 1
    }
    vectors = {name: one for name, one in arrays.items() if not _is_matrix(one)}
    own_dates = {name: one for name, one in vectors.items() if holds_dates(name, one)}
    dates = own_dates or outer_dates
    for name, one in workspace.items():
        if isinstance(one, NamedColumns) and one.length:
            yield prefix + name, one
    others = {name: one for name, one in arrays.items() if name not in own_dates}
    for name, table in _by_length(others, dates):
        yield prefix + name, table
    for name, one in workspace.items():
        if isinstance(one, dict):
            yield from _tables(one, f"{prefix}{name}." if name else prefix, dates)


def _is_matrix(values: Values) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 2


def _by_length(
    arrays: Mapping[str, Any], dates: Mapping[str, Values]
) -> Iterator[tuple[str, NamedColumns]]:
    """Vectors and matrices with the same number of periods make one table."""
    texts = {name: one for name, one in arrays.items() if isinstance(one, tuple)}
    dated = {len(one) for one in dates.values()}
    named = {len(one) for one in texts.values()}
    turned = {n for n, one in arrays.items() if _is_matrix(one) and _runs_across(one, dated, named)}
    numbers = {n: one.T if n in turned else one for n, one in arrays.items() if n not in texts}
    widths = Counter(one.shape[1] for one in numbers.values() if _is_matrix(one))
    check_table(0, total if (total := sum(widths.elements())) > MAX_LINES else 0)
    groups = defaultdict(list)
    for name, values in numbers.items():
        groups[len(values)].append(name)
    for length, members in groups.items():
        table = NamedColumns([(name, one) for name, one in dates.items() if len(one) == length])
        if dates and not table.columns:
            name, other = next(iter(dates.items()))
            table.warnings.append(
                f"{quoted(name)} has {len(other):,} dates and the series have {length:,} rows, so "
                "they were not matched. Give the first period to date them."
            )
        for name in members:
            if not _is_matrix(values := numbers[name]):
                table.columns.append((name, values))
                continue
            names = _column_names(name, values.shape[1], texts, widths, table)
            table.columns += zip(names, values.T, strict=True)
            if name in turned:
                table.notes.append(f"Each row of {quoted(name)} was read as a series.")
        table.columns += [(name, one) for name, one in texts.items() if len(one) == length]
        table.columns = _without_copies(table.columns)
        yield name_of_group(members), table


def _runs_across(matrix: np.ndarray, dated: set[int], named: set[int]) -> bool:
    """The dates tell which way time runs, or else the names, or else the longer side."""
    rows, columns = matrix.shape
    if (rows in dated) != (columns in dated):
        return columns in dated
    if (rows in named) != (columns in named):
        return rows in named and columns > rows
    return columns > rows


def _column_names(
    matrix: str,
    width: int,
    texts: Mapping[str, tuple[str, ...]],
    widths: Mapping[int, int],
    table: NamedColumns,
) -> Sequence[str]:
    """From a list of as many texts, if it is clear that it belongs to this matrix."""
    lists = {
        name: one[-width:]
        for name, one in texts.items()
        if len(one) == width or (len(one) == width + 1 and says(headings.DATE, one[0] or "date"))
    }
    own = [name for name in lists if matrix.lower() in _stems(name)]
    if fitting := own or (list(lists) if widths[width] == 1 else []):

        def merit(name: str) -> tuple[bool, bool, bool]:
            words = lists[name]
            return len(set(words)) == width, bool(_NAMES.search(name)), " " not in "".join(words)

        best = max(fitting, key=merit)
        table.notes.append(f"The series in {quoted(matrix)} are named by {quoted(best)}.")
        return lists[best]
    if lists:
        table.warnings.append(
            f"The series in {quoted(matrix)} were numbered, since the names in "
            f"{listing([*map(quoted, lists)], 3)} fit another matrix too."
        )
    return [f"{matrix or 'series'} {n}" for n in range(1, width + 1)]


def _stems(name: str) -> list[str]:
    """The y of ynames, y_labels or names_y."""
    return [part.strip("_") for part in re.split(r"(?:var|col)?(?:name|label)s?", name.lower())]


def _without_copies(columns: list[tuple[Cell, Values]]) -> list[tuple[Cell, Values]]:
    """A series is often saved both alone and in a matrix."""
    kept: dict[tuple[Cell, object], tuple[Cell, Values]] = {}
    for name, values in columns:
        content = values if isinstance(values, tuple) else values.astype(float).tobytes()
        kept.setdefault((name, content), (name, values))
    return list(kept.values())
