"""Tables that write a year once for all its months or quarters."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from svar_core.data import headings
from svar_core.data.grid import Cell, Grid
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH
from svar_core.data.stamps import Kind, Stamp, part_of_year, plain, stamp_of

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


def unfold_calendar(grid: Grid) -> Grid:
    """A table of years by months or quarters, whichever way round, as one series."""
    rows = _in_sequence(grid)
    note = "Each row is a year and each column a part of it; they were put in sequence."
    if rows is None and len(grid.rows) <= _WIDEST:
        rows = _in_sequence(grid.transpose())
        note = "Each column is a year and each row a part of it; they were put in sequence."
    return replace(grid, rows=rows, notes=(note,)) if rows else grid


def _in_sequence(grid: Grid) -> list[list[Cell]] | None:
    for top, row in enumerate(grid.rows[:HEADER_DEPTH]):
        if len(row) == len(grid.columns) - 1 and row and row[0] in ("Qtr1", "Jan"):
            row = ["", *row]  # R prints no heading above the years.
        parts = {
            column: part
            for column, cell in enumerate(row[:_WIDEST])
            if isinstance(cell, str) and (part := part_of_year(plain(cell[:20])))
        }
        months = [column for column, part in parts.items() if part[0] is Kind.MONTH]
        quarters = [column for column, part in parts.items() if part[0] is Kind.QUARTER]
        columns = months if len(months) == 12 else quarters
        if len(columns) not in (4, 12) or len({parts[n] for n in columns}) < len(columns):
            continue
        for year_column in range(columns[0]):
            years = {
                n: stamp.year
                for n, cell in enumerate(grid.columns[year_column])
                if n > top and (stamp := stamp_of(cell)) and stamp.kind is Kind.YEAR
            }
            if years and (len(years) > 1 or says(headings.YEAR, row[year_column])):
                letter = "M" if columns is months else "Q"
                labels = [n for n in range(columns[0]) if n != year_column]
                rows: list[list[Cell]] = [["date", "value", *(row[n] for n in labels)]]
                rows += [
                    [
                        f"{year}{letter}{parts[column][1]}",
                        grid.columns[column][n],
                        *(grid.columns[label][n] for label in labels),
                    ]
                    for n, year in years.items()
                    for column in columns
                ]
                while len(rows) > 2 and rows[-1][1] == "":
                    rows.pop()
                return rows
    return None
