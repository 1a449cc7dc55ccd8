"""From a tidy data frame to a table that a reader can take in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from svar_core.errors import OptionError
from svar_core.options import one_or_several
from svar_core.tables.cells import MISSING, column_text, numeric_columns, rows_of
from svar_core.tables.table import Row, Table
from svar_core.text import shock_in_words, upper_first

Horizons = int | Iterable[int] | None

USUAL_REACH = 40
ERRORS_NOTE = "Standard errors are in parentheses."
_USUAL_HORIZONS = {"month": (0, 6, 12, 24), "year": (0, 1, 2, 5)}
_OTHER_HORIZONS = (0, 4, 8, 20)
_LONGEST = 100_000


def chosen_horizons(horizons: Horizons, last: int, period: str = "quarter") -> list[int]:
    """Those asked for, or else the few that papers print and the `last` that there is."""
    if horizons is None:
        usual = _USUAL_HORIZONS.get(period, _OTHER_HORIZONS)
        found = {*(one for one in usual if one < last), last}
        return sorted(found if len(found) > len(usual) else found | {min(1, last)})
    asked = one_or_several(horizons)
    if not asked or any(one not in range(last + 1) for one in asked):
        raise OptionError(
            f"horizons must be whole numbers from 0 to {last:,}, not {asked!r:.60}.", "horizons"
        )
    return list(dict.fromkeys(map(int, asked)))


def furthest(horizons: Horizons) -> int | None:
    """How far a result that has every horizon must be followed for these."""
    return None if horizons is None else max(chosen_horizons(horizons, _LONGEST))


def plain(
    frame: pd.DataFrame,
    title: str = "",
    *,
    groups: Sequence[str] = (),
    digits: int = 3,
    notes: Iterable[str] = (),
) -> Table:
    """A row for each of the frame's. The columns in `groups` become headings between the rows.

    A column such as `bias_se` goes under `bias`, in parentheses.
    """
    headings = _headings(frame, groups)
    errors = {name: f"{name}_se" for name in frame if f"{name}_se" in frame}
    under = {name: column_text(frame[one], digits) for name, one in errors.items()}
    frame = frame.drop(columns=[*groups, *errors.values()])
    naming = takewhile(lambda dtype: not pd.api.types.is_float_dtype(dtype), frame.dtypes[:-1])
    rows = []
    for at, cells in enumerate(rows_of(frame, digits)):
        below = tuple(_enclosed(under[name][at]) if name in under else "" for name in frame)
        rows.append(Row(tuple(cells), below if any(below) else (), headings[at]))
    heads, notes = list(map(str, frame.columns)), (*[ERRORS_NOTE] * bool(errors), *notes)
    return Table(title, heads, rows, numeric_columns(frame), stubs=len(list(naming)), notes=notes)


def by_horizon(
    frame: pd.DataFrame,
    title: str,
    value: str = "estimate",
    *,
    groups: Sequence[str] = ("shock",),
    stubs: Sequence[str] = ("variable",),
    edges: tuple[str, str] = ("lower", "upper"),
    horizons: Horizons = None,
    period: str = "quarter",
    digits: int = 3,
    notes: Iterable[str] = (),
) -> Table:
    """A column for each chosen horizon, with the `edges` in brackets under each `value`."""
    chosen = chosen_horizons(horizons, int(frame["horizon"].max()), period)
    frame = frame[frame["horizon"].isin(chosen)]
    table = crossed(frame, "horizon", chosen, value, edges, groups, stubs, digits)
    spanner = f"Horizon, in {period}s" if period else "Horizon"
    return replace(table, title=title, spanner=spanner, notes=tuple(notes))


def crossed(
    frame: pd.DataFrame,
    across: str,
    columns: Sequence[Any],
    value: str,
    under: Sequence[str],
    groups: Sequence[str],
    stubs: Sequence[str],
    digits: int,
) -> Table:
    """These values of `across` become columns. `under` is a band's two edges, or an error."""
    frame = frame.reset_index(drop=True)
    for name in reversed(groups):
        frame = frame.iloc[np.argsort(pd.factorize(frame[name])[0], kind="stable")]
    keys = [pd.Series(_headings(frame, groups), frame.index), *(frame[name] for name in stubs)]
    rows = []
    for (heading, *names), own in frame.groupby(keys, sort=False, dropna=False):
        numbers = own.set_index(across).reindex(columns, columns=[value, *under]).astype(float)
        # One format a row, since its variable has units of its own.
        texts = column_text(pd.Series(numbers.to_numpy().T.ravel()), digits)
        centres, *others = np.reshape(texts, (-1, len(columns))).tolist()
        below = [_enclosed(*one) for one in zip(*others, strict=True)]
        second = (*[""] * len(stubs), *below) if any(below) else ()
        rows.append(Row((*map(str, names), *centres), second, str(heading)))
    numeric = [False] * len(stubs) + [True] * len(columns)
    return Table("", [*stubs, *map(str, columns)], rows, numeric, stubs=len(stubs), spanner=across)


def _enclosed(first: str, second: str = "") -> str:
    return "" if first == MISSING else f"[{first}, {second}]" if second else f"({first})"


def _headings(frame: pd.DataFrame, groups: Sequence[str]) -> list[str]:
    def words(name: str, value: object) -> str:
        if name == "shock":
            words = shock_in_words(str(value))
            return upper_first(words) if name == groups[0] else words
        return value if isinstance(value, str) else f"{name} = {value}"

    columns = [[words(name, value) for value in frame[name]] for name in groups]
    return [": ".join(one) for one in zip(*columns, strict=True)] or [""] * len(frame)
