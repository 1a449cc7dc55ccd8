"""Bootstrap bands of larger VARs, each from the data to the edges of all responses.

The six variables are Uhlig's where `benchmarks.signs` finds them. The twenty are persistent, so
that nearly every bias-corrected draw has to be shrunk back to stability, step by step.
"""

import numpy as np
import pandas as pd
import tsecon

import svar_core as sv
from benchmarks.report import Figure, in_turns, seconds
from benchmarks.signs import monthly_values

LAGS, HORIZON = 12, 48


def persistent_values(n, rows, root=0.9):
    generator = np.random.default_rng(1)
    values = generator.normal(size=(rows, n)) @ (np.eye(n) + 0.3 * generator.normal(size=(n, n)))
    for row in range(1, rows):
        values[row] += root * values[row - 1]
    return values


def _ours(values, method, draws):
    frame = pd.DataFrame(values).add_prefix("series ")

    def edges():
        fit = sv.estimate(frame, "cholesky", lags=LAGS)
        return fit.bands(method, draws=draws, horizon=HORIZON).edges()

    return edges


def _theirs(values, draws):
    design = {"lags": LAGS, "horizon": HORIZON, "method": "bootstrap", "n_boot": draws, "seed": 1}
    return lambda: tsecon.var_irf_bands(np.ascontiguousarray(values), **design)


def six_variables() -> list[Figure]:
    name, values = monthly_values()
    theirs, ours = in_turns(_theirs(values, 1000), _ours(values, "percentile", 1000), 7, 3)
    return [
        Figure(f"{name}: 1,000 bootstrap draws, 6 variables, 12 lags", ours, "s"),
        Figure("faster than tsecon.var_irf_bands by", theirs / ours, "x", at_least=6),
    ]


def twenty_variables() -> list[Figure]:
    values = persistent_values(20, 600)
    theirs, plain = in_turns(_theirs(values, 200), _ours(values, "percentile", 200), 3)
    corrected = seconds(_ours(values, "kilian", 200), 3)
    return [
        Figure("200 bootstrap draws, 20 variables, 12 lags, 600 rows", plain, "s", at_most=1),
        Figure("faster than tsecon.var_irf_bands by", theirs / plain, "x"),
        Figure("the same, bias-corrected", corrected, "s", at_most=3),
    ]


def measure() -> list[Figure]:
    return [*six_variables(), *twenty_variables()]
