"""The kernel of `long_run`, apart so that a change to the estimators compiles nothing."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.reduced_form.small_linalg import (
    cholesky,
    cholesky_in_place,
    inverse,
    sandwich,
    solve_in_place,
)
from svar_core.runtime.compiled import kernel, numpy_form_of


@kernel
def own_long_run_impact(ar_at_one: Floats, ma_at_one: Floats, covariance: Floats) -> Floats:
    """One kernel, since in NumPy's many small steps threads mostly wait for each other."""
    draws, n, _ = covariance.shape
    impact = np.zeros((draws, n, n))
    spoilt, total = np.empty((n, n)), np.empty((n, n))
    for draw in range(draws):
        root = impact[draw]
        for i in range(n):
            for j in range(n):
                spoilt[i, j], total[i, j] = ar_at_one[draw, i, j], ma_at_one[draw, i, j]
        solve_in_place(spoilt, total)
        for i in range(n):
            for b in range(n):
                weighted = 0.0
                for a in range(n):
                    weighted += total[i, a] * covariance[draw, a, b]
                for j in range(i + 1):
                    root[i, j] += weighted * total[j, b]
        if cholesky_in_place(root, n):
            solve_in_place(total, root)
        else:
            root[:] = np.nan
    return impact


@numpy_form_of(own_long_run_impact)
def _own_long_run_impact_in_numpy(
    ar_at_one: Floats, ma_at_one: Floats, covariance: Floats
) -> Floats:
    total = inverse(ar_at_one) @ ma_at_one
    return inverse(ma_at_one) @ ar_at_one @ cholesky(sandwich(total, covariance))
