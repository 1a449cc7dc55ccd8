"""How often 90% forecast intervals hold the outcome, and 90% bands a whole path of responses.

The truth is x_t = 0.9 x_{t-1} + ε_t for forecasts. For bands it is 0.5, as in `band_coverage`.
"""

import numpy as np

import svar_core as sv
from benchmarks.report import Figure

LEVEL = 0.9
SIZES = ((2, 4, 180), (6, 4, 100), (6, 12, 480))
STEPS, HORIZON = (1, 4, 12), 12


def _samples(count, variables, rows, persistence):
    values = np.random.default_rng(1).normal(size=(count, rows, variables))
    values[:, 0] /= np.sqrt(1 - persistence**2)
    for t in range(1, rows):
        values[:, t] += persistence * values[:, t - 1]
    return values


def _forecasts(variables, lags, rows, **options):
    hits = []
    for sample in _samples(400, variables, rows + STEPS[-1], 0.9):
        fit = sv.estimate(sample[:rows], "cholesky", lags=lags, **options)
        table, outcome = fit.forecast(STEPS[-1], LEVEL), sample[rows:].T.ravel()
        hits.append((table["lower"] <= outcome) & (outcome <= table["upper"]))
    return 100 * np.reshape(hits, (-1, STEPS[-1])).mean(axis=0)[np.array(STEPS) - 1]


def forecast_intervals(prior="flat") -> list[Figure]:
    return [
        Figure(f"forecast, {prior} prior, {size}, step {step}", share, "%")
        for size in SIZES
        for step, share in zip(STEPS, _forecasts(*size, prior=prior), strict=True)
    ]


def _whole_paths(estimator, method, variables, lags, rows):
    """The first variable's shock, and every variable's response to it: pointwise, then sup-t."""
    truth = np.outer(0.5 ** np.arange(HORIZON + 1), np.arange(variables) == 0)
    held = []
    for seed, sample in enumerate(_samples(100, variables, rows, 0.5)):
        fit = sv.estimate(sample, estimator, lags=lags)
        bands = fit.bands(method, level=LEVEL, draws=400, horizon=HORIZON, seed=seed)
        edges = np.array([bands.edges(simultaneous=wide) for wide in (False, True)])
        first = edges.reshape(2, 2, HORIZON + 1, variables, -1)[..., 0]
        held.append(((first[:, 0] <= truth) & (truth <= first[:, 1])).all(axis=1))
    return 100 * np.mean(held, axis=(0, 2))


def simultaneous_bands(estimator="cholesky", method="percentile") -> list[Figure]:
    return [
        Figure(f"whole path, {width} {method}, {size}", share, "%")
        for size in SIZES
        for width, share in zip(
            ("pointwise", "simultaneous"), _whole_paths(estimator, method, *size), strict=True
        )
    ]


def measure() -> list[Figure]:
    return [
        *forecast_intervals(),
        *forecast_intervals("minnesota"),
        *simultaneous_bands(),
        *simultaneous_bands(method="posterior"),
        *simultaneous_bands("local-projection", "lag-augmented"),
    ]
