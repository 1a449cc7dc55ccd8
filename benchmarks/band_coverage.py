"""How often each kind of 95% band holds the truth, in VARs far from the papers' size.

The truth is x_t = 0.5 x_{t-1} + ε_t, so a variable's response to its own shock is 0.5^h.
"""

import numpy as np

import svar_core as sv
from benchmarks.report import Figure

SIZES = ((2, 4, 180), (6, 4, 100), (4, 12, 396))
HORIZONS = (0, 1, 4, 8)
SAMPLES, BOOTSTRAP_DRAWS = 300, 200
PERSISTENCE = 0.5


def _samples(variables, rows):
    values = np.random.default_rng(1).normal(size=(SAMPLES, rows, variables))
    values[:, 0] /= np.sqrt(1 - PERSISTENCE**2)
    for t in range(1, rows):
        values[:, t] += PERSISTENCE * values[:, t - 1]
    return values


def _own(edge):
    by_variable = edge.to_numpy().reshape(len(edge), -1, edge.columns.levshape[1])
    return by_variable.diagonal(axis1=1, axis2=2)[list(HORIZONS)]


def _coverage(method, options, variables, lags, rows):
    truth = PERSISTENCE ** np.array(HORIZONS)[:, None]
    # The formula is for the two-step estimator, which explains one more series than its VAR has.
    estimator, series = (
        ("two-step", variables + 1) if method == "newey" else ("cholesky", variables)
    )
    hits = []
    for seed, sample in enumerate(_samples(series, rows)):
        fit = sv.estimate(sample, estimator, lags=lags, **options)
        bands = fit.bands(method, draws=BOOTSTRAP_DRAWS, horizon=max(HORIZONS), seed=seed)
        lower, upper = map(_own, bands.edges())
        hits.append((lower <= truth) & (truth <= upper))
    return 100 * np.mean(hits, axis=(0, 2))


def measure() -> list[Figure]:
    kinds = {name: (name, {}) for name, one in sv.BAND_METHODS.items() if not one.made_for}
    kinds["minnesota"] = "posterior", {"prior": "minnesota"}
    return [
        Figure(f"{name}, (variables, lags, rows) = {size}, horizon {horizon}", share, "%")
        for size in SIZES
        for name, kind in kinds.items()
        for horizon, share in zip(HORIZONS, _coverage(*kind, *size), strict=True)
    ]
