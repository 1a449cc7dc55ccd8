"""Tables that stand side by side, each with dates of its own, joined on those dates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from svar_core.data import headings
from svar_core.data.choices import FREQUENCIES, Choices, listing, located
from svar_core.data.data_rows import header_shift, skipped_rows
from svar_core.data.date_columns import Axis, axes_in, find_axis
from svar_core.data.grid import Cell, Grid, text_of
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH, check_table
from svar_core.data.names import made_distinct
from svar_core.data.numbers import is_number
from svar_core.data.periods import period_index
from svar_core.data.table import frame_from
from svar_core.errors import DataError, unknown_name

_NOT_THE_PERIOD = re.compile(r".*(?:releas|update|revis|vintage|realtime|publi|download).*")
_SERIES_CODE = re.compile(r"[A-Z][A-Z\d_]+")
_OF_ONE_TABLE = ("Dates run", "The names are in", "The series was named")


def tables_beside(axis: Axis, choices: Choices) -> dict[int, Axis]:
    """The tables by the column of their dates, or nothing if one line of dates serves all."""
    if choices.asked("dates") and choices.asked("values"):
        return {}
    grid, free = axis.grid, _without(choices, "dates")
    found: Sequence[Axis] = axis.others
    if choices.asked("dates") or (found and grid.transposed):  # Not every line was looked at.
        found = list(axes_in(grid, grid.columns, free))
    lines = [one for one in found if one.columns != axis.columns and _is_rival(one, axis)]
    if all(_agree(axis, line) for line in lines):
        return {}
    lines = sorted([axis, *lines], key=_left_edge)
    top, dates = min(one.timeline.rows[0] for one in lines), {n for o in lines for n in o.columns}
    numeric = (n for n, cells in enumerate(grid.columns) if any(map(is_number, cells[top:])))
    data = [n for n in numeric if n not in dates]
    if not data:
        return {}
    owners, edges = [lines[0]], [0]
    for line in lines[1:]:
        last = owners[-1]
        if not any(_left_edge(last) < n < _left_edge(line) for n in data):
            owners[-1] = max(last, line, key=lambda one: one.size)
        elif not _agree(last, line):
            owners.append(line)
            edges.append(_left_edge(line))
    if len(owners) > 1 and data[-1] < edges[-1]:
        if data[0] < _left_edge(lines[0]) and _are_alike(owners[-2], owners[-1]):
            edges = [0, *(one.columns[0] + 1 for one in owners[:-1])]  # Dates follow their series.
        else:
            del owners[-1], edges[-1]
    if len(owners) == 1:
        return {}
    grid = _with_aligned_header(grid, top, axis.timeline.rows, data)
    tables = {}
    for owner, (left, right) in zip(owners, pairwise([*edges, None]), strict=True):
        part = replace(grid, rows=list(zip(*grid.columns[left:right], strict=True)))
        if not (own := find_axis(part, Choices({**free.given, "layout": "down"}))):
            raise DataError(
                f"The dates in {grid.column_word} {owner.columns[0] + 1} have no series beside "
                "them. Set dates and values to say which belong together."
            )
        tables[owner.columns[0]] = own
    return tables


def joined_frame(tables: dict[int, Axis], choices: Choices) -> pd.DataFrame:
    """Those of the finest frequency, or of the one asked for, on the union of their periods."""
    grid = next(iter(tables.values())).grid
    values = _values_by_table(tables, choices.asked("values"))
    held = {n: tables[n].timeline.frequencies for n in values}
    found = [name for name in FREQUENCIES if any(name in own for own in held.values())]
    frequency = choices.asked("frequency") or found[0]
    taken = [n for n in held if frequency in held[n] or frequency not in found]
    strays = {row for row in skipped_rows(choices) if any(_is_stray(row, tables[n]) for n in taken)}
    frames, notes = [], []
    for column in taken:
        table = tables[column]
        # A stray row of one table is an observation in the next.
        skip = skipped_rows(choices) - strays.intersection(table.timeline.rows)
        given = {"values": values[column], "skip": tuple(str(row + 1) for row in sorted(skip))}
        own = Choices({**choices.given, **given, "frequency": frequency})
        with located(f"Beside the dates in {grid.column_word} {column + 1}"):
            frames.append(frame_from(table.grid, table, _code_above(table), own))
        notes += [note for note in own.notes if not note.startswith(_OF_ONE_TABLE)]
        choices.warnings += own.warnings
    if len({frame.index.freqstr for frame in frames}) > 1:
        raise DataError(
            "The tables that stand side by side have weeks that end on different days. Read one "
            "at a time by setting values, and average them to months."
        )
    ordinals = np.unique(np.concatenate([frame.index.asi8 for frame in frames]))
    if frequency != "daily":
        ordinals = np.arange(ordinals[0], ordinals[-1] + 1)
    names = [name for frame in frames for name in frame]
    check_table(len(ordinals), len(names))
    index = pd.PeriodIndex.from_ordinals(ordinals, freq=frames[0].index.freq)

    where = f"{grid.column_word}s {listing([n + 1 for n in tables])}"
    note = f"The dates in {where} differ. Each series was given those beside it."
    choices.settle("layout", "across" if grid.transposed else "down", note)
    choices.settle("frequency", frequency, among=found)
    choices.notes += dict.fromkeys(notes)
    if others := [f"{n + 1} ({held[n][0]})" for n in held if n not in taken]:
        choices.warnings.append(
            f"The {frequency} series were taken. Another frequency gives those beside the dates "
            f"in {grid.column_word} {listing(others)}."
        )
    data = np.hstack([frame.reindex(index).to_numpy() for frame in frames])
    return pd.DataFrame(data, index, made_distinct(names, choices))


def _without(choices: Choices, option: str) -> Choices:
    return Choices({name: value for name, value in choices.given.items() if name != option})


def _left_edge(axis: Axis) -> int:
    return min(n for n in axis.columns if abs(n - axis.columns[0]) <= 2)


def _above(axis: Axis) -> Sequence[Cell]:
    return axis.grid.columns[axis.columns[0]][: axis.timeline.rows[0]]


def _is_rival(line: Axis, main: Axis) -> bool:
    """Not a series that happens to count like years, a remark, or the day of a release."""
    rows, above = line.timeline.rows, _above(line)[-3:]
    cells = line.grid.columns[line.columns[0]]
    filled = sum(cell != "" for cell in cells[main.timeline.rows[0] :])
    if line.size < 2 or len(rows) < filled / 2 or any(says(_NOT_THE_PERIOD, c) for c in above[-1:]):
        return False
    headed = any(says(headings.DATE, cell) for cell in above)
    return headed or not is_number(cells[rows[0]]) or above[-1:] == _above(main)[-1:]


def _are_alike(one: Axis, other: Axis) -> bool:
    return _above(one)[-1:] == _above(other)[-1:] or one.timeline.rows != other.timeline.rows


def _agree(one: Axis, other: Axis) -> bool:
    """Whether each row that `other` dates has the same period in `one`, or a part of it."""
    own = {row: day for days in one.timeline.days.values() for row, day in days.items()}
    for name in other.timeline.frequencies:
        theirs = other.timeline.days[name]
        if not theirs.keys() <= own.keys():
            return False
        coarser = max(name, one.timeline.frequencies[0], key=list(FREQUENCIES).index)
        periods = period_index([*theirs.values(), *(own[row] for row in theirs)], coarser)
        if not periods[: len(theirs)].equals(periods[len(theirs) :]):
            return False
    return True


def _with_aligned_header(grid: Grid, top: int, rows: list[int], data: list[int]) -> Grid:
    """Cutting the grid fills short rows, so what their length tells is settled before."""
    if not (
        shift := header_shift(grid, top - 1 if top and grid.rows[top - 1] else None, rows, data)
    ):
        return grid
    names = ["", *grid.rows[top - 1]][1 - shift :]
    return replace(grid, rows=[*grid.rows[: top - 1], names, *grid.rows[top:]])


def _code_above(table: Axis) -> str:
    """FRED's add-in heads each series "value", and writes its code above the dates."""
    codes = (text_of(cell) for cell in _above(table) if not says(headings.DATE, cell))
    return next(filter(_SERIES_CODE.fullmatch, codes), "")


def _is_stray(row: int, table: Axis) -> bool:
    cells = table.grid.rows[row] if 0 <= row < len(table.grid.rows) else ()
    return any(map(is_number, cells)) and row not in table.timeline.rows


def _values_by_table(
    tables: dict[int, Axis], asked: Sequence[str] | None
) -> dict[int, tuple[str, ...]]:
    """The tables that are wanted, each with the names that it is asked for."""
    if not asked:
        return dict.fromkeys(tables, ())
    known = {
        column: dict.fromkeys(
            " ".join(cell.split())
            for row in table.grid.rows[: table.timeline.rows[0]][-HEADER_DEPTH:]
            for cell in row
            if isinstance(cell, str) and cell
        )
        for column, table in tables.items()
    }
    for name in asked:
        if not any(name in names for names in known.values()):
            raise unknown_name("column", name, (n for one in known.values() for n in one), "values")
    return {
        column: tuple(n for n in asked if n in names and n != _code_above(tables[column]))
        for column, names in known.items()
        if not names.keys().isdisjoint(asked)
    }
