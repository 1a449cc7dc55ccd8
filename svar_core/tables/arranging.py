"""Any data frame as a table for a paper, by rules that know only what its columns hold."""

from collections.abc import Iterable

import pandas as pd

from svar_core.errors import OptionError
from svar_core.tables.layouts import Horizons, by_horizon, chosen_horizons, plain
from svar_core.tables.table import Table

_EDGES = ["lower", "upper"]
_FEWEST_IN_A_GROUP, _MOST_GROUPS, _FEW_HORIZONS = 3, 2, 8


def arranged(
    frame: pd.DataFrame,
    title: str,
    *,
    horizons: Horizons = None,
    period: str = "",
    digits: int = 3,
    notes: Iterable[str] = (),
) -> Table:
    """Text that every row shares moves to the notes, and text that many share to headings.

    Only a few horizons are kept. Where each has one number, with or without a band, they are the
    columns.
    """
    frame, notes = frame.set_axis(_distinct(map(str, frame.columns)), axis="columns"), list(notes)
    step = next((name for name in frame if name.lower() == "horizon"), None)
    if step and not (len(frame) and pd.api.types.is_integer_dtype(frame[step])):
        step = None
    if step is None and horizons is not None:
        raise OptionError("This table has no column of horizons to choose from.", "horizons")
    frame = frame.dropna(axis="columns", how="all") if frame.notna().any().any() else frame
    words = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    same = [name for name in words if len(frame) > 1 and frame[name].nunique(dropna=False) == 1]
    if same and len(same) < frame.shape[1]:
        shared = "; ".join(f"{name}: {frame[name].iloc[0]}" for name in same)
        frame, notes = frame.drop(columns=same), [f"In every row, {shared}.", *notes]
        words = [name for name in words if name not in same]
    if step is None:
        return plain(frame, title, groups=_groups(frame, words), digits=digits, notes=notes)
    there = sorted(frame[step].unique())
    chosen = chosen_horizons(horizons, there[-1], period)
    if horizons is None:
        chosen = there if len(there) <= _FEW_HORIZONS else sorted({there[0], *chosen} & {*there})
    values = [name for name in frame if name not in (*words, step, *_EDGES)]
    if len(values) == 1 and len(chosen) > 1 and not frame.duplicated([*words, step]).any():
        groups = [name for name in ("estimator", "shock") if name in words][: len(words) - 1]
        notes = [
            f"The table gives the {values[0]}{', with its band' * ('lower' in frame)}.",
            *notes,
        ]
        return by_horizon(
            frame.rename(columns={step: "horizon"}),
            title,
            values[0],
            groups=groups,
            stubs=[name for name in words if name not in groups],
            horizons=chosen,
            period=period,
            digits=digits,
            notes=notes,
        )
    frame = frame[frame[step].isin(chosen)]
    return plain(frame, title, groups=_groups(frame, words), digits=digits, notes=notes)


def _groups(frame: pd.DataFrame, words: list[str]) -> list[str]:
    """The first columns, as long as they hold text that stays the same over several rows."""
    groups: list[str] = []
    for name in frame.columns[: min(_MOST_GROUPS, frame.shape[1] - 2)]:
        keys = frame[[*groups, name]].astype(str)
        runs = (keys != keys.shift()).any(axis="columns").sum()
        if name not in words or len(frame) < _FEWEST_IN_A_GROUP * max(runs, 2):
            break
        groups.append(name)
    return groups


def _distinct(names: Iterable[str]) -> list[str]:
    """A space, which does not show, tells apart columns of one name."""
    found: list[str] = []
    for name in names:
        while name in found:
            name += " "
        found.append(name)
    return found
