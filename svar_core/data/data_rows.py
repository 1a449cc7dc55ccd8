"""Which rows of a grid hold data, and an account of those that do not."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from svar_core.data import headings
from svar_core.data.choices import AmbiguityError, Choices, counted, listing, quoted
from svar_core.data.date_columns import Axis
from svar_core.data.grid import Cell, Grid, is_blank, text_of
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH
from svar_core.data.numbers import is_number, is_text
from svar_core.data.periods import period_index
from svar_core.errors import DataError, OptionError

_LIKE_A_DATE = re.compile(r"(?=.*\d{2})(?!.*[a-z]{4})(?!.*\d{4}.+\d{4})[\w:/. -]{4,12}", re.I)
_SAMPLE = 200


def skipped_rows(choices: Choices) -> set[int]:
    numbers = choices.asked("skip") or ()
    if not all(number.isdecimal() and len(number) < 9 for number in numbers):
        raise OptionError("skip must be a list of row numbers, such as 3,17.", "skip")
    return {int(number) - 1 for number in numbers}


def check_undated_rows(axis: Axis, data: Sequence[int], header: int, choices: Choices) -> None:
    """Numbers without a date are refused inside the data and reported outside them."""
    grid, rows = axis.grid, axis.timeline.rows
    passed = {*rows, header} | skipped_rows(choices)
    labels = {
        row: " ".join(text_of(grid.columns[n][row]) for n in sorted(axis.columns)).strip()
        for row in range(len(grid.rows))
        if row not in passed and any(is_number(grid.columns[n][row]) for n in data)
    }
    # One total among the periods may be a slip; several are the table's layout.
    subtotals = {row for row, label in labels.items() if says(headings.SUBTOTAL, label)}
    outside = []
    for row, label in labels.items():
        borders = row in (rows[0] - 1, rows[-1] + 1)
        inside = rows[0] < row < rows[-1] or (borders and _LIKE_A_DATE.fullmatch(label))
        if inside and not (row in subtotals and len(subtotals) > 1):
            if row > header >= 0 and grid.rows[row] == grid.rows[header]:
                continue
            problem = f"{quoted(label)} is not a date" if label else "it has no date"
            fault = f"{grid.row_word.capitalize()} {row + 1} holds numbers, but {problem}."
            if (gap := _periods_left_out(axis, row)) is not None:
                raise DataError(
                    f"{fault} It stands where {listing(gap, 3)} should. Write its date."
                )
            raise AmbiguityError(
                f"{fault} Correct it, unless it is not data.",
                "skip",
                {",".join([*(choices.asked("skip") or ()), str(row + 1)]): "it is no observation"},
            )
        outside.append(f"{row + 1} ({quoted(label)})" if label else str(row + 1))
    if outside:
        choices.notes.append(
            f"Left out, with numbers but no date: {grid.row_word} {listing(outside)}."
        )


def _periods_left_out(axis: Axis, row: int) -> pd.PeriodIndex | None:
    """Those that the dated rows on either side of `row` leave room for."""
    for frequency in set(axis.timeline.frequencies) - {"daily"}:
        days = axis.timeline.days[frequency]
        before = max((one for one in days if one < row), default=None)
        after = min((one for one in days if one > row), default=None)
        if before is not None and after is not None:
            ends = period_index((days[before], days[after]), frequency)
            between = pd.period_range(ends.min(), ends.max())[1:-1]
            if 0 < len(between) < after - before:
                return between
    return None


def rows_without_dates(grid: Grid, choices: Choices) -> list[int]:
    """The block of rows that are mostly numbers, in a table that has no dates to mark it."""
    skipped, header = skipped_rows(choices), choices.asked("header") or int(grid.headed)
    if grid.headed and header == 1:
        return [row for row in range(1, len(grid.rows)) if row not in skipped]
    rows = [
        row
        for row in range(header if isinstance(header, int) else 0, len(grid.rows))
        if row not in skipped and not is_blank(grid.rows[row])
    ]
    sample = [grid.rows[row] for row in rows[:: max(len(rows) // _SAMPLE, 1)]]
    numbers = Counter(n for row in sample for n, cell in enumerate(row) if is_number(cell))
    texts = Counter(n for row in sample for n, cell in enumerate(row) if is_text(cell))
    most = max(numbers.values(), default=0)
    numeric = [n for n, count in numbers.items() if count >= max(min(texts[n], most), most / 5)]

    def cells(row: int) -> list[Cell]:
        return [grid.columns[n][row] for n in numeric]

    def is_data(row: int) -> bool:
        values = sum(cell != "" and not is_text(cell) for cell in cells(row))
        summary = any(says(headings.SUMMARY, cell) for cell in grid.rows[row][:1])
        # pandas heads unnamed columns 0, 1, 2 and leaves the cell above its index empty.
        numbered = row == 0 and list(grid.rows[0]) == ["", *map(str, range(len(numeric) - 1))]
        return values >= max(sum(map(is_text, cells(row))), 1) and not (summary or numbered)

    if len(numeric) > 1 and not header:
        # Numbers above a full row of names belong to the title.
        names = [n for n, row in enumerate(rows[:HEADER_DEPTH]) if all(map(is_text, cells(row)))]
        top = [n for n in names if sum(map(is_data, rows[:n])) <= min(2, len(rows) // 10)]
        rows = rows[max(top, default=0) :]
    first = next((row for row in rows if is_data(row)), None)
    if first is None:
        raise DataError("No numbers were found. Check the sheet and the separator.")
    last = next(row for row in reversed(rows) if is_data(row))
    if after := [row + 1 for row in rows if row > last and any(map(is_number, cells(row)))]:
        choices.notes.append(f"Left out below the data: row {listing(after)}.")
    body = [row for row in rows if first <= row <= last]
    if blank := sorted(set(range(first, last)) - set(body) - skipped):
        choices.warnings.append(
            f"Passed over {counted(len(blank), 'empty row')} inside the data "
            f"({listing([row + 1 for row in blank])}). Write NA where an observation is missing."
        )
    return body


def header_shift(grid: Grid, header: int | None, rows: Sequence[int], data: Sequence[int]) -> int:
    """1 where the header lacks a cell above the row labels, as R writes it.

    It is -1 where a comment sign precedes the header, and otherwise 0. Rows of text whose cells
    cannot be matched with the headings are refused.
    """
    if not grid.separator or grid.transposed:
        return 0
    widths = Counter(len(grid.rows[row]) for row in rows)
    usual = widths.most_common(1)[0][0]
    spaced = grid.separator in ("space", "aligned")
    if spaced and len(widths) > 1:
        row = next(row for row in rows if len(grid.rows[row]) != usual)
        raise DataError(
            f"Line {row + 1} has {counted(len(grid.rows[row]), 'value')} and most have {usual}, so "
            "spaces do not show which belongs to which series. Write NA for a missing value."
        )
    if header is None:
        return 0
    names = grid.rows[header]
    if spaced and len(names) > usual:
        if names[0] in ("#", "%") and len(names) == usual + 1:
            return -1
        raise AmbiguityError(
            f"Line {header + 1} has {len(names)} words for {counted(usual, 'column')}. "
            "Put names that contain spaces in quotation marks, unless it is a title.",
            "header",
            {"none": "number the series instead"},
        )
    if data[-1] < len(names):
        return 0
    if len(widths) == 1 and usual == len(names) + 1:
        labels = [text_of(grid.rows[row][0]).removesuffix(".") for row in rows[:_SAMPLE]]
        counts = labels == [str(n + 1) for n in range(len(labels))]
        if (0 not in data or counts) and (spaced or counts or not says(headings.DATE, names[0])):
            return 1
    row = next(row for row in rows if not is_blank(grid.rows[row][len(names) :]))
    raise DataError(
        f"Line {row + 1} has more cells than the {len(names)} headings in line {header + 1}. If a "
        "number contains the separator, put it in quotation marks; otherwise add the heading."
    )
