"""The size of the tests, and the coverage of bands with seasons, an exogenous series and a 2020.

The truth is x_t = 0.5 x_{t-1} + ε_t + seasons + oil_t in monthly data, with independent shocks.
The pandemic is two wrong rows, of -15 and 10 standard deviations in every series.
"""

import numpy as np
import pandas as pd

import svar_core as sv
from benchmarks.report import Figure, seconds

SIZES = ((2, 4, 180), (3, 2, 60), (6, 12, 400), (6, 12, 200))
"""Variables, lags and rows."""
HORIZONS, PERSISTENCE = [0, 1, 4], 0.5
BANDS = {
    **{name: ("cholesky", name, {}) for name in ("percentile", "hall", "kilian", "wild", "block")},
    "posterior": ("cholesky", "posterior", {}),
    "Minnesota": ("cholesky", "posterior", {"prior": "minnesota"}),
    "proxy, block": ("proxy", "block", {"instrument": "z"}),
    "projection, Newey-West": ("local-projection", "newey-west", {}),
}


def _sample(seed, variables, rows, pandemic=True):
    """The data, and the options that suit them."""
    draws = np.random.default_rng(seed).normal(size=(rows, variables + 2))
    oil, z = draws[:, -1], draws[:, 0] + draws[:, -2]
    values = draws[:, :variables] + (oil + np.sin(np.arange(rows) * np.pi / 6))[:, None]
    for t in range(1, rows):
        values[t] += PERSISTENCE * values[t - 1]
    periods, at = pd.period_range("1990-01", periods=rows, freq="M"), 4 * rows // 5
    values[at : at + 2] += pandemic * np.array([[-15], [10]])
    frame = pd.DataFrame(values, periods, list("abcdef")[:variables])
    options = {"variables": list(frame), "exogenous": "oil", "seasonal": True}
    return frame.assign(oil=oil, z=z), options | {"exclude": periods[at : at + 2]}


def rejections(variables, lags, rows, samples=200):
    """Per cent of true nulls that each test rejects at 5%, with the pandemic left out."""
    found = []
    for seed in range(samples):
        frame, options = _sample(seed, variables, rows)
        fit = sv.estimate(frame, "cholesky", lags=lags, **options)
        checks, same_period = fit.diagnostics(), fit.instantaneous_causality("a")
        chances = {
            "Granger, one effect": fit.granger("a", "b").p_value,
            "Granger, all others": fit.granger("a").p_value,
            "instantaneous": same_period.p_value,
            **checks.residual_tests.set_index("test")["p_value"],
        }
        readings = {
            "instantaneous, reading": not same_period.reading.startswith("No"),
            "autocorrelation, reading": not checks.autocorrelation.passed,
        }
        found.append({name: chance < 0.05 for name, chance in chances.items()} | readings)
    return 100 * pd.DataFrame(found).mean()


def alarms(variables, lags, rows, samples=200):
    """Per cent of normal samples with an outlier named, and of pandemics named exactly."""
    found = []
    for seed in range(samples):
        named = []
        for pandemic in (False, True):
            frame, options = _sample(seed, variables, rows, pandemic)
            truth = tuple(map(str, options.pop("exclude")))
            named.append(
                sv.estimate(frame, "cholesky", lags=lags, **options).diagnostics().outliers
            )
        found.append({"false alarm": bool(named[0].periods), "found": named[1].periods == truth})
    return 100 * pd.DataFrame(found).mean()


def coverage(kind, variables, lags, rows, samples=150, left_out=True):
    """Per cent of 90% bands that hold the first variable's response to its own shock."""
    (estimator, band, own), hits = BANDS[kind], []
    truth = PERSISTENCE ** np.array(HORIZONS)
    for seed in range(samples):
        frame, options = _sample(seed, variables, rows)
        options |= own if left_out else own | {"exclude": ()}
        fit = sv.estimate(frame, estimator, lags=lags, **options)
        bands = fit.bands(band, level=0.9, draws=100, horizon=max(HORIZONS), seed=seed)
        lower, upper = (edge.iloc[HORIZONS, 0] for edge in bands.edges())
        hits.append((lower <= truth) & (truth <= upper))
    return 100 * pd.DataFrame(hits).mean().add_prefix("horizon ")


def measure() -> list[Figure]:
    frame, options = _sample(0, 6, 400)
    fit = sv.estimate(frame, "cholesky", lags=12, **options)
    took = seconds(lambda: fit.bands(draws=1000), repeats=3)
    return [Figure("1,000 draws of 6 variables and 12 lags, with all three terms", took, "s")]


if __name__ == "__main__":  # The shares take several minutes.
    for share in (rejections, alarms):
        print(pd.DataFrame({size: share(*size) for size in SIZES}).round(1), flush=True)
    for size in SIZES[1:3]:
        table = {kind: coverage(kind, *size) for kind in BANDS}
        table["percentile, nothing left out"] = coverage("percentile", *size, left_out=False)
        print(size, pd.DataFrame(table).T.round(1), sep="\n", flush=True)
