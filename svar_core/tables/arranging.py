"""Any data frame as a table for a paper, by rules that know only what its columns hold."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import pandas as pd

from svar_core.errors import OptionError
from svar_core.tables.layouts import (
    ERRORS_NOTE,
    Horizons,
    by_horizon,
    chosen_horizons,
    crossed,
    plain,
)
from svar_core.tables.table import Table

_EDGES = ["lower", "upper"]
_FOLLOWS_FROM_ERROR = {"t", "z", "p_value"}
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
    columns. Without horizons, the shocks are, or the equations of a table of coefficients.
    """
    frame, notes = frame.set_axis(_distinct(map(str, frame.columns)), axis="columns"), list(notes)
    step = next((name for name in frame if name.lower() == "horizon"), None)
    if step and not (len(frame) and pd.api.types.is_integer_dtype(frame[step])):
        step = None
    if step is None and horizons is not None:
        raise OptionError("This table has no column of horizons to choose from.", "horizons")
    frame = frame.dropna(axis="columns", how="all") if frame.notna().any().any() else frame
    frame = frame.apply(lambda one: one.map(_hashable) if one.dtype == object else one)
    gappy = [name for name in frame.select_dtypes(float) if frame[name].isna().any()]
    counts = [name for name in gappy if _is_count(frame[name].dropna())]
    frame = frame.astype(dict.fromkeys(counts, "Int64"))
    words = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    same = [name for name in words if len(frame) > 1 and frame[name].nunique(dropna=False) == 1]
    if same and len(same) < frame.shape[1]:
        shared = "; ".join(
            f"{name}: {frame[name].iloc[0]}" for name in same if str(frame[name].iloc[0])
        )
        frame, notes = frame.drop(columns=same), [f"In every row, {shared}."] * bool(shared) + notes
        words = [name for name in words if name not in same]
    if step is None and (wide := _equations(frame, digits) or _shocks(frame, words, digits)):
        return replace(wide, title=title, notes=(*wide.notes, *notes))
    if step is None:
        return plain(frame, title, groups=_groups(frame, words), digits=digits, notes=notes)
    there = sorted(frame[step].unique())
    chosen = chosen_horizons(horizons, there[-1], period)
    if horizons is None:
        chosen = there if len(there) <= _FEW_HORIZONS else sorted({there[0], *chosen} & {*there})
    values = [name for name in frame if name not in (*words, step, *_EDGES)]
    if len(values) == 1 and len(chosen) > 1 and not frame.duplicated([*words, step]).any():
        outer = words[: words.index("variable")] if "variable" in words else []
        groups = [name for name in words if name in (*outer, "estimator", "shock")][
            : len(words) - 1
        ]
        notes = [_contents(frame, values[0]), *notes]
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


def _equations(frame: pd.DataFrame, digits: int) -> Table | None:
    """Estimates with a column `se`, for a few equations or the like that share their terms."""
    names = list(frame)
    if "se" not in names[3:] or not {*names[names.index("se") + 1 :]} <= _FOLLOWS_FROM_ERROR:
        return None
    *keys, value = names[: names.index("se")]
    groups = [name for name in keys[:-2] if name == "estimator"]
    # A matrix stays the right way round.
    across, *stubs = sorted((one for one in keys if one not in groups), key="column".__ne__)
    if not _fills_a_grid(frame, across, [*groups, *stubs]):
        return None
    table = crossed(frame, across, frame[across].unique(), value, ["se"], groups, stubs, digits)
    return replace(table, notes=[ERRORS_NOTE])


def _shocks(frame: pd.DataFrame, words: list[str], digits: int) -> Table | None:
    """One number, with or without a band, for each shock."""
    values = [name for name in frame if name not in (*words, *_EDGES)]
    keys = [name for name in words if name != "shock"]
    if (
        len(values) != 1
        or not 0 < len(keys) < len(words)
        or not _fills_a_grid(frame, "shock", keys)
    ):
        return None
    groups = _groups(frame.drop_duplicates(keys)[[*keys, *values]], keys)
    stubs, shocks = [name for name in keys if name not in groups], frame["shock"].unique()
    table = crossed(frame, "shock", shocks, values[0], _EDGES, groups, stubs, digits)
    return replace(table, notes=[_contents(frame, values[0])])


def _fills_a_grid(frame: pd.DataFrame, across: str, keys: list[str]) -> bool:
    cells = frame[across].nunique() * len(frame.drop_duplicates(keys))
    return len(frame) >= cells / 2 > 0 and not frame.duplicated([across, *keys]).any()


def _contents(frame: pd.DataFrame, value: str) -> str:
    return f"The table gives the {value}{', with its band in brackets' * ('lower' in frame)}."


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


def _hashable(value: object) -> object:
    return value if isinstance(value, Hashable) else str(value)


def _is_count(values: pd.Series) -> bool:
    """Such as degrees of freedom, which a missing one has turned into floats."""
    return bool(len(values) and (values.between(1, 1e9) & (values % 1 == 0)).all())
