"""How far median estimates of S(0) lie from the truth (Mertens 2008, Figure 2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

JOINTLY = "(trace)"
"""Stands for both variables in the row of the joint measure."""
_NEGLIGIBLE = 1e-9


def zero_spectrum_errors(summary: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """The error, in percent, of each distinct element of the spectrum at frequency zero.

    Parameters
    ----------
    summary
        A study's or sweep's `summary("zero_spectrum")`.
    by
        The parameters of a sweep.

    Returns
    -------
    pandas.DataFrame
        A further row holds trace(Ŝ S⁻¹) / n, for the elementwise median Ŝ; its truth is one.
        Elements that are truly zero are left out, and so is the trace where S is singular.

    Examples
    --------
    >>> study = sv.monte_carlo("rbc-cev", "long-run", draws=50, keep=["zero_spectrum"])
    >>> errors = sv.zero_spectrum_errors(study.summary("zero_spectrum"))
    """
    keys = [*by, "estimator"]
    joint = []
    for labels, rows in summary.groupby(keys, sort=False):
        n = rows["variable"].nunique()
        true, median = (rows[name].to_numpy().reshape(n, n) for name in ("truth", "median"))
        size = np.diag(true)
        if (size > _NEGLIGIBLE).all() and np.linalg.det(true) / size.prod() > _NEGLIGIBLE:
            measure = np.trace(np.linalg.solve(true, median)) / n
            joint.append((*labels, JOINTLY, JOINTLY, 1.0, measure))
    columns = [*keys, "variable", "other", "truth", "median"]
    distinct = (summary["variable"] <= summary["other"]) & (summary["truth"].abs() > _NEGLIGIBLE)
    elements = summary.loc[distinct, columns].itertuples(index=False, name=None)
    table = pd.DataFrame([*elements, *joint], columns=columns)
    return table.assign(error=100 * (table["median"] / table["truth"] - 1))
