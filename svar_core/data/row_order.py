"""Lags mean nothing unless the rows are the consecutive periods of one country or unit."""

import inspect
import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from svar_core.data import headings
from svar_core.data.choices import listing, quoted
from svar_core.data.headings import says
from svar_core.errors import DataError, RowOrderWarning

_LONGEST_CLOSURE = 31
"""Days without a row that holidays can explain."""


def check_one_row_a_period(frame: pd.DataFrame, periods: pd.Index | None) -> None:
    """Refuse repeated periods, and countries or other groups that are stacked."""
    index = frame.index
    levels = [index.get_level_values(n) for n in range(index.nlevels)] if index.nlevels > 1 else []
    labels = levels + [
        pd.Index(column, tupleize_cols=False)
        for name, column in frame.items()
        if says(headings.GROUP, str(name)) or not pd.api.types.is_numeric_dtype(column)
    ]
    labels = [line.astype(str) for line in labels if line.dtype.kind != "f"]
    groups = [line for line in labels if 1 < line.nunique() <= len(line) / 2]
    time = periods
    if time is None and levels:
        time = max(levels, key=lambda level: level.nunique())
        if all(level.dtype.kind in "iu" for level in levels) and levels[-1].nunique() <= 12:
            time = None  # Numbered years, and their parts.
    for group in groups:
        tells_apart = (
            time is not None
            and time.nunique() < 0.8 * len(time)
            and pd.MultiIndex.from_arrays([time, group]).is_unique
        )
        in_blocks = np.count_nonzero(group[1:] != group[:-1]) == group.nunique() - 1
        if tells_apart or (in_blocks and says(headings.GROUP, str(group.name))):
            where = "its index" if group.name is None else quoted(group.name)
            raise DataError(
                f"The table is a panel: it stacks {listing([*map(quoted, group.unique())], 3)} "
                f"(see {where}), and a VAR needs one row a period. Select one of them, or give "
                "each its own columns."
            )
    if periods is not None and periods.has_duplicates:
        twice = periods[periods.duplicated()][0]
        first, second = np.flatnonzero(periods == twice)[:2] + 1
        advice = "Correct the date, unless one row is only a copy of the other."
        if periods.nunique() < 0.8 * len(periods):
            advice = (
                "If the table is a panel, select one country or unit. If the rows are shorter "
                "periods, give them their quarters, months or days."
            )
        raise DataError(
            f"{twice} appears twice for {listing([*map(quoted, frame.columns)], 3)}, in rows "
            f"{first} and {second}. {advice}"
        )


def check_no_gaps(periods: pd.PeriodIndex, days_are_listed: bool) -> None:
    """Days skip weekends and holidays by nature, and any day at all if `days_are_listed`."""
    steps = np.diff(periods.asi8)
    if not steps.size:
        return
    advice = "Fill them or shorten the sample. To leave them out, fill them and use exclude."
    if periods.freqstr.lstrip("0123456789")[0] in "YQMW":
        longest = steps.min()
    elif periods.freqstr == "D" and not days_are_listed:
        longest = max(_LONGEST_CLOSURE, 4 * np.median(steps))
    else:
        return
    if not days_are_listed and (periods.freqstr == "D" or np.mean(steps > longest) > 0.2):
        advice += " If only the listed days count, give them as periods, with to_period('D')."
    if (gaps := np.flatnonzero(steps > longest)).size:
        raise DataError(
            f"Periods are missing between {periods[gaps[0]]} and {periods[gaps[0] + 1]}. {advice}"
        )


def warn_of_odd_labels(index: pd.Index) -> None:
    """Undated rows are taken as they stand, but their labels may cast doubt on that.

    Reversed or filtered row numbers come as often from mending a table as from spoiling one.
    """
    if index.nlevels > 1 or len(index) < 3:
        return
    numbers = pd.to_numeric(index if index.dtype.kind in "iufm" else index.astype(str), "coerce")
    if numbers.notna().all():
        steps = np.diff(numbers.to_numpy(float))
        usual = np.median(steps)
        odd = np.flatnonzero(~np.isclose(steps, usual, rtol=1e-3) | (steps <= 0))
        if not odd.size:
            return
        doubt = f"row {index[odd[0] + 1]} follows row {index[odd[0]]}"
    elif all(re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", str(label)) for label in index[:20]):
        doubt = f"labels such as {quoted(index[0])} cannot be read as dates"
    else:
        return
    warnings.warn(
        f"The rows have no dates, and {doubt}. They are taken as they stand: consecutive periods, "
        "oldest first. If that is right, reset_index(drop=True) says so.",
        RowOrderWarning,
        stacklevel=_depth_of_caller(),
    )


def _depth_of_caller() -> int:
    """The stack level of the user's own line, whichever function they called."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("svar_core."):
        frame, depth = frame.f_back, depth + 1
    return depth


def check_same_rows(undated: Sequence[tuple[object, pd.Index]]) -> None:
    """Refuse to put side by side undated tables of one length whose rows are labelled apart."""
    first: dict[int, tuple[object, pd.Index]] = {}
    for name, index in undated:
        other, its_index = first.setdefault(len(index), (name, index))
        if not index.equals(its_index):
            raise DataError(
                f"{quoted(other)} and {quoted(name)} have no dates, and their rows are labelled "
                "differently, so they cannot be matched. Give them dates or, to match them by "
                "position, use reset_index(drop=True) on both."
            )
