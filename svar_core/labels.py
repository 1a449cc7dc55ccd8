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


def dropped(counts: Mapping[str, int], by: str) -> pd.Series:
    """A result's `dropped`: how many of its draws each estimator or method lost."""
    return pd.Series(counts, dtype="int64", name="dropped").rename_axis(by)
