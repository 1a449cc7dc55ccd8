"""Finding time in a grid: one column or several, down the page or across it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, pairwise

from svar_core.data import headings
from svar_core.data.calendars import NO_YEAR, with_true_years
from svar_core.data.choices import NONE, Choices, quoted
from svar_core.data.date_cells import Kind, Stamp, part_of_year, plain, stamp_of
from svar_core.data.grid import Cell, Grid, text_of
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH, MAX_SERIES
from svar_core.data.numbers import is_number, whole_number
from svar_core.data.periods import Timeline, resolve
from svar_core.errors import OptionError

_SAMPLE = 40
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Axis:
    grid: Grid
    """Turned so that time runs down."""
    columns: tuple[int, ...]
    timeline: Timeline
    size: int
    """The number of distinct periods."""
    others: tuple["Axis", ...] = ()
    """Further lines of dates that were seen in the same grid."""


def find_axis(grid: Grid, choices: Choices) -> Axis | None:
    """The line of dates with the most distinct periods; the first of equals."""
    layout, asked = choices.asked("layout"), choices.asked("dates")
    if asked == NONE or not grid.columns:
        return None
    best = None
    if layout != "across":
        best = _best_axis(grid, grid.columns[: MAX_SERIES + HEADER_DEPTH], choices)
    if layout != "down" and (best is None or not (asked or _is_unrivalled(best))):
        top = [[*row, *[""] * (len(grid.columns) - len(row))] for row in grid.rows[:HEADER_DEPTH]]
        across = _best_axis(grid.transpose(), top, choices)
        if across and (best is None or across.size > best.size):
            best = across
    if asked and best is None:
        raise OptionError(f"No dates were found in {quoted(asked)}. Name another column.", "dates")
    return best


def _is_unrivalled(axis: Axis) -> bool:
    """No row can hold more periods, or it is a calendar beside headings that only look dated."""
    calendar = axis.size > max(len(axis.grid.rows) / 2, 2) and axis.timeline.regularity >= 0.8
    return calendar or axis.size >= len(axis.grid.columns)


def _best_axis(grid: Grid, lines: Sequence[Sequence[Cell]], choices: Choices) -> Axis | None:
    axes = list(axes_in(grid, lines, choices))
    if not axes:
        return None
    best = max(axes, key=lambda axis: axis.size)
    return replace(best, others=tuple(axis for axis in axes if axis is not best))


def axes_in(grid: Grid, lines: Sequence[Sequence[Cell]], choices: Choices) -> Iterator[Axis]:
    asked = choices.asked("dates")
    for position, cells in enumerate(lines):
        if asked and asked != str(position + 1) and asked not in cells[:HEADER_DEPTH]:
            continue
        for columns, stamps in _readings(lines, position, choices):
            stamps = _without_strays(stamps, grid, columns)
            if not stamps:
                continue
            timeline = resolve(stamps, choices)
            named = bool(asked or choices.asked("date_style") == "excel") or _is_headed(
                cells, min(stamps)
            )
            if _is_convincing(stamps, timeline, cells, named):
                yield Axis(grid, columns, timeline, timeline.distinct)


def _is_headed(cells: Sequence[Cell], first: int) -> bool:
    return any(says(headings.DATE, cell) for cell in cells[max(first - 3, 0) : first])


def _is_convincing(
    stamps: dict[int, Stamp], timeline: Timeline, cells: Sequence[Cell], named: bool
) -> bool:
    """Numbers that merely resemble years are data, unless they advance like a calendar."""
    if not timeline.frequencies:
        return False
    if sum(stamp.bare for stamp in stamps.values()) <= len(stamps) / 2:
        return named or timeline.distinct > 1
    rows = timeline.rows
    undated = sum(is_number(cells[row]) for row in range(len(cells)) if row not in stamps)
    if undated + len(stamps) - len(rows) > len(rows) / 4:
        return False
    if named:
        return True
    ordered = [stamps[row][1:4] for row in rows]
    rises = sum(a < b for a, b in pairwise(ordered))
    falls = sum(a > b for a, b in pairwise(ordered))
    restarts = len(rows) // timeline.distinct * len(timeline.frequencies) - 1
    one_way = min(rises, falls) <= restarts + len(rows) // 20
    return timeline.distinct > 2 and timeline.regularity >= 0.8 and one_way


def _readings(
    lines: Sequence[Sequence[Cell]], position: int, choices: Choices
) -> Iterator[tuple[tuple[int, ...], dict[int, Stamp]]]:
    cells = lines[position]
    filled = [cell for cell in cells if cell != ""]
    sample = filled[:: max(len(filled) // _SAMPLE, 1)]
    named = any(says(headings.DATE, cell) for cell in filled[:12] if isinstance(cell, str))
    forced = choices.asked("date_style") == "excel"
    if (named or position == 0 or choices.asked("dates")) and (
        serials := _excel_days(cells, sample, forced)
    ):
        yield (position,), serials
        return
    hits = sum(stamp_of(cell) is not None for cell in sample)
    if not hits or (len(filled) > 2 * _SAMPLE and hits < len(sample) / 15):
        return
    known = {cell: stamp_of(cell) for cell in set(filled)}
    stamps = {row: stamp for row, cell in enumerate(cells) if (stamp := known.get(cell))}
    years = {row: stamp for row, stamp in stamps.items() if stamp.kind is Kind.YEAR}
    if len(years) > len(stamps) / 2 and (joined := _with_neighbours(lines, position, years)):
        yield joined
    else:
        yield (position,), _with_carried_years(cells, stamps)


def _excel_days(cells: Sequence[Cell], sample: Sequence[Cell], forced: bool) -> dict[int, Stamp]:
    """Excel's day numbers, where a date column has lost its format."""

    def day(cell: Cell) -> date | None:
        number = whole_number(cell) or 0
        return _EXCEL_EPOCH + timedelta(number) if 2_300 < number < 73_000 else None

    days = [when for cell in sample if (when := day(cell))]
    if len(days) < max(0.8 * sum(map(is_number, sample)), 2):
        return {}
    on_month_edges = all(1 in (when.day, (when + timedelta(1)).day) for when in days)
    year_and_quarter = all(1 <= (when - _EXCEL_EPOCH).days % 10 <= 4 for when in days)
    if year_and_quarter and not (on_month_edges or forced):
        return {}
    return {
        row: Stamp(Kind.DAY, when.year, when.month, when.day, bare=True)
        for row, cell in enumerate(cells)
        if (when := day(cell))
    }


def _with_carried_years(cells: Sequence[Cell], stamps: dict[int, Stamp]) -> dict[int, Stamp]:
    """In '1959 Q1', 'Q2', 'Q3' the year is written once."""
    complete, year = dict(stamps), None
    for row, cell in enumerate(cells):
        if row in stamps:
            year = stamps[row].year
        elif isinstance(cell, str) and (part := part_of_year(plain(cell[:20]))):
            complete[row] = Stamp(part[0], NO_YEAR if year is None else year, part[1])
    return with_true_years(complete, stamps) if len(complete) > len(stamps) else stamps


def _with_neighbours(
    lines: Sequence[Sequence[Cell]], position: int, years: dict[int, Stamp]
) -> tuple[tuple[int, ...], dict[int, Stamp]] | None:
    """A column of years with one of quarters or months, and perhaps one of days."""
    first = min(years)
    near = [
        n for n in (position + 1, position - 1, position + 2, position - 2) if 0 <= n < len(lines)
    ]
    headed = [
        n
        for n, line in enumerate(lines[:HEADER_DEPTH])
        if first and says(headings.DATE, line[first - 1]) and n != position
    ]
    others = dict.fromkeys([*near, *headed])
    # The first twelve days would pass for months.
    days = [n for n in others if first and says(headings.DAY, lines[n][first - 1])]
    joined = {n: _join(lines[position], years, lines[n]) for n in others if n not in days}
    if not any(joined.values()):
        return None
    other, stamps = max(joined.items(), key=lambda item: len(set(item[1].values())))
    if not days:
        return (position, other), stamps
    return (position, other, days[0]), {
        row: Stamp(Kind.DAY, stamp.year, stamp.first, day)
        for row, stamp in stamps.items()
        if (day := whole_number(lines[days[0]][row])) is not None
    }


def _join(
    cells: Sequence[Cell], years: dict[int, Stamp], parts: Sequence[Cell]
) -> dict[int, Stamp]:
    first = min(years)
    while first and cells[first - 1] == "" and _is_part(parts[first - 1]):
        first -= 1
    heading = parts[first - 1] if first else ""
    kind = Kind.NUMBERED
    if says(headings.QUARTER, heading):
        kind = Kind.QUARTER
    elif says(headings.MONTH, heading):
        kind = Kind.MONTH
    stamps, counted = {}, []
    year: int | None = NO_YEAR
    for row in range(first, len(cells)):
        if cells[row] != "":
            year = years[row].year if row in years else None
        text = plain(text_of(parts[row])[:20])
        if year is None:
            continue
        if part := part_of_year(text):
            stamps[row] = Stamp(part[0], year, part[1])
        elif 1 <= (number := whole_number(parts[row]) or 0) <= 12:
            stamps[row] = Stamp(kind, year, number)
            counted.append(number)
        elif row in years and text in ("", "m13", "q05", "a01", "annual", "year"):
            stamps[row] = Stamp(Kind.YEAR, year)
    within = sum(stamp.kind is not Kind.YEAR for stamp in stamps.values())
    if within < max(len(years) / 2, 2):
        return {}
    if counted:
        # Small whole numbers are data unless they are headed as periods or count through the year.
        steps = sum(abs(b - a) in (1, 3, 9, 11) for a, b in pairwise(counted))
        repeats = within > len({stamp.year for stamp in stamps.values()})
        counts = repeats and len(text_of(heading)) <= 3 and steps >= 0.9 * (len(counted) - 1)
        if not (counts or says(headings.DATE, heading)):
            return {}
    return with_true_years(stamps, years)


def _is_part(cell: Cell) -> bool:
    return bool(part_of_year(plain(text_of(cell)[:20]))) or 1 <= (whole_number(cell) or 0) <= 12


def _without_strays(
    stamps: dict[int, Stamp], grid: Grid, columns: tuple[int, ...]
) -> dict[int, Stamp]:
    """A date in a title or a footer stands apart from the rest and has no numbers beside it."""

    def has_numbers(run: list[int]) -> bool:
        return any(
            is_number(cell)
            for row in run
            for column, cell in enumerate(grid.rows[row])
            if column not in columns
        )

    numbered = enumerate(sorted(stamps))
    runs = [
        [row for _, row in run]
        for _, run in groupby(numbered, lambda pair: (pair[1] - pair[0], stamps[pair[1]].kind))
    ]
    for end in (0, -1):
        while (
            runs and (len(runs) == 1 or _is_apart(runs, end, stamps)) and not has_numbers(runs[end])
        ):
            runs.pop(end)
    return {row: stamps[row] for run in runs for row in run}


def _is_apart(runs: list[list[int]], end: int, stamps: dict[int, Stamp]) -> bool:
    run, neighbour = (runs[0], runs[1]) if end == 0 else (runs[-1], runs[-2])
    touches = 1 in (neighbour[0] - run[-1], run[0] - neighbour[-1])
    return len(run) <= 2 and not (touches and stamps[run[0]].bare and stamps[neighbour[0]].bare)
