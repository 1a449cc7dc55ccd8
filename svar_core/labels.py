"""How arrays get their pandas labels, the same way for the truth and for estimates."""

from collections.abc import Mapping, Sequence

import pandas as pd

from svar_core.arrays import Floats


def by_step(
    values: Floats,
    variables: Sequence[str],
    columns: Sequence[str],
    *,
    step: str = "horizon",
    column: str = "shock",
    first: int = 0,
) -> pd.DataFrame:
    """A sequence of matrices (steps, variables, columns): a row a step, a column an element."""
    return pd.DataFrame(
        values.reshape(len(values), len(variables) * len(columns)),
        index=pd.RangeIndex(first, first + len(values), name=step),
        columns=pd.MultiIndex.from_product([variables, columns], names=["variable", column]),
    )


def matrix(
    values: Floats, variables: Sequence[str], columns: Sequence[str], column: str = "shock"
) -> pd.DataFrame:
    return pd.DataFrame(
        values, index=pd.Index(variables, name="variable"), columns=pd.Index(columns, name=column)
    )


def in_rows(responses: pd.DataFrame, name: str) -> pd.DataFrame:
    """A table of `by_step`, with a row for each variable, shock and horizon."""
    return responses.unstack().rename(name).reset_index()


def spans(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each series: its first and last period, and its count, mean and sd."""
    columns = {
        "first": frame.apply(pd.Series.first_valid_index),
        "last": frame.apply(pd.Series.last_valid_index),
        "count": frame.count(),
        "mean": frame.mean(),
        "sd": frame.std(),
    }
    return pd.DataFrame(columns).rename_axis("series").reset_index()


def dropped(counts: Mapping[str, int], by: str) -> pd.Series:
    """A result's `dropped`: how many of its draws each estimator or method lost."""
    return pd.Series(counts, dtype="int64", name="dropped").rename_axis(by)
