"""Tables that write a year once for all its months or quarters."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from svar_core.data import headings
from svar_core.data.choices import AmbiguityError
from svar_core.data.date_cells import Kind, Stamp, part_of_year, plain, stamp_of
from svar_core.data.grid import Cell, Grid, text_of
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH
from svar_core.data.numbers import is_number, is_text, whole_number

NO_YEAR = -1
"""Of the rows above the first year that is written."""

_WIDEST = 40


def with_true_years(stamps: dict[int, Stamp], written: Collection[int]) -> dict[int, Stamp]:
    """Corrects years that were copied down from the rows in `written`.

    A year may stand beside any of its parts: the last, when the newest come first, or the middle.
    So the parts' own order says where a year ends.
    """
    kinds = (Kind.QUARTER, Kind.MONTH, Kind.NUMBERED)
    rows = sorted(row for row, stamp in stamps.items() if stamp.kind in kinds)
    if len({stamps[row].kind for row in rows}) == 1 and any(row not in written for row in rows):
        numbers = [stamps[row].first for row in rows]
        steps = [b - a for a, b in pairwise(numbers)]
        way = 1 if steps.count(1) >= steps.count(-1) else -1
        turn = -way * (3 if max(numbers) <= 4 else 11)
        cycles = [[rows[0]]]
        for row, step in zip(rows[1:], steps, strict=True):
            if step == turn:
                cycles.append([])
            cycles[-1].append(row)
        years = [{stamps[row].year for row in cycle if row in written} for cycle in cycles]
        # A year in a row of its own heads its parts, unless it sums them up from below.
        whole = len(cycles[0]) == abs(turn) + 1 or _is_year(stamps.get(rows[-1] + 1))
        below = whole and stamps[rows[0]].year == NO_YEAR
        for cycle, found in zip(cycles, years, strict=True):
            beside = cycle[-1] + 1 if below else cycle[0] - 1
            if not found and _is_year(stamps.get(beside)):
                found.add(stamps[beside].year)
        for end, neighbour, step in ((0, 1, -way), (-1, -2, way)):
            if len(years) > 1 and not years[end]:
                years[end] = {year + step for year in years[neighbour]}
        stamps = stamps | {
            row: stamps[row]._replace(year=min(found))
            for cycle, found in zip(cycles, years, strict=True)
            if len(found) == 1
            for row in cycle
        }
    return {row: stamp for row, stamp in stamps.items() if stamp.year != NO_YEAR}


def _is_year(stamp: Stamp | None) -> bool:
    return stamp is not None and stamp.kind is Kind.YEAR


def unfold_calendar(grid: Grid, frequency: str | None) -> Grid:
    """A table of years by months or quarters, whichever way round, as one series.

    Bare headings 1 to 4 could as well be maturities or groups, so they need a `frequency`.
    """
    unfolded = _in_sequence(grid, frequency)
    if unfolded is None and len(grid.rows) <= _WIDEST:
        unfolded = _in_sequence(grid.transpose(), frequency)
    return unfolded or grid


def _in_sequence(grid: Grid, frequency: str | None) -> Grid | None:
    for top, row in enumerate(grid.rows[:HEADER_DEPTH]):
        if len(row) == len(grid.columns) - 1 and row and row[0] in ("Qtr1", "Jan", "1"):
            row = ["", *row]  # R prints no heading above the years.
        named = _named_parts(row[:_WIDEST])
        if not (parts := named or _numbered_parts(row[:_WIDEST], grid)):
            continue
        for year_column in range(first := min(parts)):
            years = {
                n: stamp.year
                for n, cell in enumerate(grid.columns[year_column])
                if n > top and (stamp := stamp_of(cell)) and stamp.kind is Kind.YEAR
            }
            if not years or (len(years) == 1 and not says(headings.YEAR, row[year_column])):
                continue
            letter = "M" if len(parts) == 12 else "Q"
            labels = [n for n in range(first) if n != year_column]
            rows: list[list[Cell]] = [["date", "value", *(row[n] for n in labels)]]
            rows += [
                [
                    f"{year}{letter}{part}",
                    grid.columns[column][n],
                    *(grid.columns[label][n] for label in labels),
                ]
                for n, year in years.items()
                for column, part in parts.items()
            ]
            while len(rows) > 2 and rows[-1][1] == "":
                rows.pop()
            note = (
                f"Each {grid.row_word} is a year and each {grid.column_word} a part of it; they "
                "were put in sequence."
            )
            settled = named or frequency or _says_which_part(row[year_column], len(parts))
            doubt = None if settled else _parts_or_series(grid, len(parts))
            return replace(grid, rows=rows, transposed=False, notes=(note,), doubt=doubt)
    return None


def _named_parts(row: Sequence[Cell]) -> dict[int, int]:
    """By column: the number of each month, or else of each quarter, if the row names them all."""
    found = {
        column: part
        for column, cell in enumerate(row)
        if isinstance(cell, str) and (part := part_of_year(plain(cell[:20])))
    }
    for kind, count in ((Kind.MONTH, 12), (Kind.QUARTER, 4)):
        parts = {column: number for column, (its, number) in found.items() if its is kind}
        if len(parts) == len(set(parts.values())) == count:
            return parts
    return {}


def _numbered_parts(row: Sequence[Cell], grid: Grid) -> dict[int, int]:
    """The same, if the row's only numbers are 1 to 4 or 1 to 12 and no other row has names."""
    columns = [n for n, cell in enumerate(row) if is_number(cell)]
    numbers = {column: part for part, column in enumerate(columns, 1)}
    counts = all(whole_number(row[column]) == part for column, part in numbers.items())
    if not counts or len(numbers) not in (4, 12) or any(map(stamp_of, row)):
        return {}
    heads = zip(*(grid.columns[n][:HEADER_DEPTH] for n in numbers), strict=True)
    if any(all(map(is_text, cells)) for cells in heads):
        return {}
    return numbers


def _says_which_part(corner: Cell, count: int) -> bool:
    """As in "Quarter" or "Year/Month"."""
    part = headings.MONTH if count == 12 else headings.QUARTER
    return any(says(part, word) for word in re.split(r"[\\/ ]", text_of(corner)[:80]))


def _parts_or_series(grid: Grid, count: int) -> AmbiguityError:
    frequency, parts = ("monthly", "months") if count == 12 else ("quarterly", "quarters")
    return AmbiguityError(
        f"The {grid.column_word}s headed 1 to {count} may be the {parts} of each year, or "
        "different series.",
        "frequency",
        {frequency: f"one {frequency} series", "annual": f"{count} annual series"},
    )
