"""Sign restrictions beside tsecon, on Uhlig's data or else on random walks of that size."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import tsecon

import svar_core as sv
from benchmarks.report import Figure, in_turns, seconds

_DATA = Path(
    os.environ.get("UHLIG_CSV", Path(__file__).parents[2] / "shared/classics/uhlig2005.csv")
)
_SIGNS = {1: "-", 2: "-", 3: "+", 4: "-"}
_SIX = ["output", "hours", "inflation", "interest_rate", "consumption", "investment"]
_DESIGNS = [
    *(("nk-three-shock", {"sample_size": size}) for size in (180, 60)),
    *(
        ("smets-wouters", {"sample_size": size, "variables": _SIX, "lags": 12})
        for size in (400, 120)
    ),
]


def monthly_values():
    if _DATA.exists():
        return "Uhlig", pd.read_csv(_DATA).iloc[:, 1:].to_numpy()
    return "random walks", np.random.default_rng(1).normal(size=(468, 6)).cumsum(axis=0)


def _ours(values):
    frame = pd.DataFrame(values, columns=list("abcdef"))
    lines = [f"m: {frame.columns[at]} {'<>'[sign == '+']} 0 at 0..5" for at, sign in _SIGNS.items()]
    fit = sv.estimate(frame, "sign", lags=12, restrictions=lines, draws=1000, seed=1)
    return fit.bands(horizon=60).summary()


def _theirs(values):
    signs = [(at, 0, horizon, sign) for at, sign in _SIGNS.items() for horizon in range(6)]
    return tsecon.sign_restricted_svar(
        values, signs, lags=12, horizon=60, n_draws=1000, max_tries=400, seed=1, lambda1=10.0
    )


def coverages() -> list[Figure]:
    """From the true signs of a monetary shock, over all variables and horizons 0 to 12."""
    figures = []
    for name, design in _DESIGNS:
        economy = sv.economy(name, shock="monetary")
        for level in (0.68, 0.95):
            study = sv.coverage(economy, "sign", draws=200, horizon=12, level=level, **design)
            held = 100 * study.summary()["coverage"]
            label = f"{level:.0%} bands, {name}, {design['sample_size']} periods"
            figures += [Figure(f"{label}: {how}", held.agg(how), "%") for how in ("mean", "min")]
    return figures


def speed() -> list[Figure]:
    name, values = monthly_values()
    theirs, ours = in_turns(lambda: _theirs(values), lambda: _ours(values), 3, fast_repeats=3)
    economy = sv.economy("nk-three-shock", shock="monetary")
    study = seconds(lambda: sv.monte_carlo(economy, "sign").summary(), 1)
    return [
        Figure(f"1,000 accepted draws and their bands, {name}", ours, "s"),
        Figure("faster than tsecon.sign_restricted_svar by", theirs / ours, "x", at_least=4),
        Figure("a study of 1,000 samples, 100 accepted draws each", study, "s"),
    ]


def measure() -> list[Figure]:
    return speed() + coverages()
