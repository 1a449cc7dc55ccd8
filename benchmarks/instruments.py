"""The proxy SVAR and local projections: their speed beside tsecon, and how their bands hold.

The timed data have the size and the persistence of Gertler and Karadi's. Theirs are used if the
environment variable GERTLER_KARADI names a CSV file with gs1, logcpi, logip, ebp and ff4_tc.
"""

import os

import numpy as np
import pandas as pd
import tsecon

import svar_core as sv
from benchmarks.report import Figure, in_turns, seconds

NAMES = ["gs1", "logcpi", "logip", "ebp", "ff4_tc"]
FIRST_OBSERVED = 138
"""Their instrument is used from January 1991."""
SIZES = ((3, 4, 240), (6, 12, 400), (3, 4, 80))
"""Variables, lags and rows."""
HORIZONS = [0, 1, 4, 12]
BANDS = (
    ("proxy", ["block", "anderson-rubin"], {}),
    ("proxy", ["block", "anderson-rubin"], {"strength": 0.15}),
    ("proxy", ["block"], {"scaling": "estimated"}),
    ("proxy", ["posterior"], {"scaling": "estimated", "prior": "minnesota"}),
    ("local-projection", ["newey-west", "lag-augmented"], {}),
    ("local-projection", ["newey-west", "lag-augmented"], {"shock": "simulated", "strength": 1}),
)


def _monthly_data():
    if path := os.environ.get("GERTLER_KARADI"):
        return pd.read_csv(path)[NAMES]
    shocks = np.random.default_rng(1).normal(size=(396, 5))
    values = shocks[:, :4] @ np.triu(np.full((4, 4), 0.5))
    for row in range(1, len(values)):
        values[row] += 0.99 * values[row - 1]
    frame = pd.DataFrame(np.column_stack([values, shocks[:, 0] + 3 * shocks[:, 4]]), columns=NAMES)
    frame.loc[: FIRST_OBSERVED - 13, "ff4_tc"] = np.nan
    return frame


def speed() -> list[Figure]:
    frame = _monthly_data()
    covered = frame.dropna().reset_index(drop=True)
    frame.loc[: FIRST_OBSERVED - 1, "ff4_tc"] = np.nan
    G, z = frame[NAMES[:4]].to_numpy(), frame["ff4_tc"].to_numpy()
    y, x = covered["logip"].to_numpy(), covered["ff4_tc"].to_numpy()

    def blocks():
        fit = sv.estimate(frame, "proxy", instrument="ff4_tc", lags=12)
        return fit.bands("block", draws=1000, horizon=48).edges(unit="gs1")

    def projections():
        fit = sv.estimate(covered, "local-projection", shock="ff4_tc", instrument="ff4_tc", lags=12)
        return fit.bands("lag-augmented", horizon=48).edges(unit="ff4_tc")

    design = {"lags": 12, "horizon": 48, "n_boot": 1000, "seed": 1, "bands": "moving_block"}
    theirs, ours = in_turns(
        lambda: tsecon.proxy_svar_bands(G, z, **design), blocks, 5, fast_repeats=3
    )
    one, every = in_turns(
        lambda: tsecon.lp(y, x, horizons=48, n_lag_controls=12), projections, rounds=5
    )
    return [
        Figure("1,000 moving-block draws and their bands, 4 variables, 12 lags", ours, "s"),
        Figure("faster than tsecon.proxy_svar_bands by", theirs / ours, "x", at_least=4),
        Figure("projections of 4 outcomes to horizon 48, with bands", every, "s"),
        Figure("faster than tsecon.lp for one outcome by", one / every, "x", at_least=1),
        *(
            Figure(
                f"the Lab's study of {name} in {economy}", _study(economy, name), "s", at_most=0.5
            )
            for economy in ("rbc-cev", "smets-wouters")
            for name in ("proxy", "local-projection")
        ),
    ]


def _study(economy, name):
    return seconds(lambda: sv.monte_carlo(economy, name).summary(), 3)


def _economy(variables):
    """x_t = 0.8 x_{t-1} + A ε_t, where A has ones on its diagonal and 0.4 elsewhere."""
    lag, impact = 0.8 * np.eye(variables), 0.4 + 0.6 * np.eye(variables)
    return sv.state_space_model(lag, impact, lag, impact)


def coverage() -> list[Figure]:
    """That of 95% bands for the second variable, in 300 samples."""
    figures = []
    for variables, lags, rows in SIZES:
        economy = _economy(variables)
        design = {"lags": lags, "sample_size": rows, "draws": 300, "horizon": max(HORIZONS)}
        for name, kinds, options in BANDS:
            table = sv.coverage(economy, name, methods=kinds, **design, **options).summary()
            table = table[(table["variable"] == economy.variables[1])]
            case = ", ".join(map(str, options.values()))
            figures += [
                Figure(
                    f"{one.method} ({case}), {(variables, lags, rows)}, horizon {one.horizon}",
                    100 * one.coverage,
                    "%",
                )
                for one in table[table["horizon"].isin(HORIZONS)].itertuples()
            ]
    return figures


def measure() -> list[Figure]:
    return speed() + coverage()
