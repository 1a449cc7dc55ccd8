"""How often the 95% bands of `ab` and `volatility` hold the truth. It takes several minutes, so
it runs only as `python -m benchmarks.scheme_coverage [tests] [ab] [volatility]`.

The truth is x_t = 0.5 x_{t-1} + A^-1 ε_t, where each equation also holds the next variable's error,
and the last one the first's. The cells are for the first shock's own variable, and all the others.
"""

import sys
from functools import partial

import numpy as np

import svar_core as sv
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.state_space import StateSpace
from svar_core.series import Series

SIZES = {(4, 2, 180): (200, 100), (6, 4, 100): (100, 100), (6, 12, 396): (100, 100)}
"""For variables, lags and rows: the samples, and the draws behind each band."""
HORIZONS = [0, 1, 4]
BOOTSTRAPS = ["percentile", "sd", "hall", "kilian", "wild", "block"]


def _cycle(n: int, entry: float) -> np.ndarray:
    return np.where(np.roll(np.eye(n), 1, axis=1), entry, np.eye(n))


def _dynamics(n: int, _: object) -> Dynamics:
    names, impact = tuple(f"x{number}" for number in range(n)), np.linalg.inv(_cycle(n, -0.4))
    system = StateSpace(0.5 * np.eye(n), impact, 0.5 * np.eye(n), impact)
    return Dynamics(system, tuple(map(Series, names)), names, names)


def _report(scheme: str, size: tuple[int, int, int], methods: list[str], **options: object) -> None:
    (n, lags, rows), (samples, draws) = size, SIZES[size]
    economy = EconomyFamily("cycle", "", "", "", (), partial(_dynamics, n))()
    table = sv.coverage(
        economy, scheme, methods=methods, lags=lags, sample_size=rows, horizon=max(HORIZONS),
        draws=samples, bootstrap_draws=draws, **options,
    ).summary()  # fmt: skip
    for method, own in table[table["horizon"].isin(HORIZONS)].groupby("method", sort=False):
        shares = 100 * own.groupby([own["variable"] != "x0", "horizon"])["coverage"].mean()
        first, others = (", ".join(f"{one:.0f}" for one in shares[key]) for key in (False, True))
        print(scheme, size, method, options.get("prior", ""), first, "/", others, flush=True)


def _false_alarms(samples: int = 500) -> None:
    """How often 5% tests reject what is true: the pattern, and the equality of two ratios."""
    pair, four = (EconomyFamily("", "", "", "", (), partial(_dynamics, n))() for n in (2, 4))
    p_values = []
    for draw in range(samples):
        cycle = sv.estimate(four.simulate(draw=draw), "ab", a=_cycle(4, np.nan), lags=2)
        change = sv.estimate(pair.simulate(draw=draw), "volatility", lags=2)
        p_values.append([test.p_value for fit in (cycle, change) for test in fit.report.all_tests])
    print("over-identification, joint, Wald:", (np.array(p_values) < 0.05).mean(axis=0))


if __name__ == "__main__":
    if "tests" in (sys.argv[1:] or ["tests"]):
        _false_alarms()
    for size in SIZES:
        if "ab" in (sys.argv[1:] or ["ab"]):
            pattern = _cycle(size[0], np.nan)
            _report("ab", size, [*BOOTSTRAPS, "posterior"], a=pattern)
            _report("ab", size, ["posterior"], a=pattern, prior="minnesota")
        if "volatility" in (sys.argv[1:] or ["volatility"]):
            _report("volatility", size, BOOTSTRAPS)
