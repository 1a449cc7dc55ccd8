"""Time and memory at ten times the usual draws, sample size and grid, also method by method."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

import svar_core as sv
from benchmarks.report import Figure, seconds

DRAWS, SAMPLE_SIZE = 1000, 180
# Linear is 10; the rest allows for noise, and for samples that outgrow the processor's cache.
LINEAR = 13
METHODS = {
    "proxy": sv.estimator("proxy"),
    "local-projection": sv.estimator("local-projection"),
    "sign": sv.estimator("sign", restrictions=["technology: productivity > 0 at 0..8"]),
    "minnesota": sv.estimator("long-run", prior="minnesota"),
    "ab": sv.estimator("ab", b="* *; 0 *"),
    "vecm": sv.estimator("vecm", rank=1),
    "volatility": sv.estimator("volatility"),
}


def _peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python, NumPy and the kernels hold at once, beyond what they held before."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _study(draws: int, sample_size: int) -> Callable[[], object]:
    design = {"draws": draws, "sample_size": sample_size, "threads": 1}
    return lambda: sv.monte_carlo("rbc-cev", ["long-run", "lsf"], **design).summary()


def _draws_and_sample_size() -> list[Figure]:
    usual = seconds(_study(DRAWS, SAMPLE_SIZE))
    figures = [Figure("usual study (1,000 draws of 180 periods)", 1e3 * usual, "ms")]
    peaks = {(1, 1): _peak_megabytes(_study(DRAWS, SAMPLE_SIZE))}
    for label, more, longer in (("draws", 10, 1), ("sample size", 1, 10), ("both", 10, 10)):
        work = _study(more * DRAWS, longer * SAMPLE_SIZE)
        ratio, most = seconds(work, 3) / usual, LINEAR * more * longer / 10
        peaks[more, longer] = _peak_megabytes(work)
        figures.append(Figure(f"ten times {label}: time over the usual", ratio, "x", at_most=most))
    for (more, longer), peak in peaks.items():
        design = f"{more * DRAWS:,} draws of {longer * SAMPLE_SIZE:,} periods"
        figures.append(Figure(f"peak memory, {design}", peak, "MB"))
    # Two estimators' responses of two variables at 41 horizons; joining the blocks copies them.
    kept = 2 * 9 * DRAWS * (2 * 2 * 41) * 8 / 1e6
    growth = peaks[10, 10] - peaks[1, 10]
    return [*figures, Figure("memory for 9,000 more long draws", growth, "MB", at_most=kept)]


def _grid(folder: Path, studies: int) -> Callable[[], object]:
    over = {"rho_l": [0.9 * point / studies for point in range(studies)]}
    file = folder / f"grid-{studies}.toml"
    file.write_text(sv.batch_text(sv.plan_sweep("rbc-cev", "long-run", over, draws=250)))
    return lambda: sv.run_batch(file, file.with_suffix(".parquet"), threads=1)


def _grid_size() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = _grid(Path(folder), 50), _grid(Path(folder), 500)
        slower = seconds(large, 1) / seconds(small, 3)
        peaks = _peak_megabytes(small), _peak_megabytes(large)
    return [
        Figure("grid of 500 studies: time over one of 50", slower, "x", at_most=LINEAR),
        Figure("peak memory, grid of 50 studies", peaks[0], "MB"),
        Figure("peak memory, grid of 500 studies", peaks[1], "MB", at_most=2 * peaks[0]),
    ]


def _in_a_study(name: str, draws: int, sample_size: int) -> Callable[[], object]:
    # Each sample's set of models takes a search, so a usual study of signs is one block.
    design = {"draws": draws // (4 if name == "sign" else 1), "sample_size": sample_size}
    return lambda: sv.monte_carlo("rbc-cev", METHODS[name], threads=1, **design).summary()


def _on_data(name: str, draws: int, sample_size: int) -> Callable[[], object]:
    economy, method = sv.economy("rbc-cev"), METHODS[name]
    frame, noise = economy.simulate(sample_size), np.random.default_rng(1).normal(size=sample_size)
    options: dict[str, Any] = {"draws": draws} if name == "sign" else {}
    if method.method.beside:
        frame["z"] = economy.simulate_shocks(sample_size)["technology"] + noise
        options["instrument"] = "z"

    def work() -> object:
        fit = sv.estimate(frame, method, cumulate="productivity", **options)
        return fit.notes, fit.bands(draws=draws, threads=1).summary()

    return work


def _of_methods(
    where: str, make: Callable[..., Callable[[], object]], names: Iterable[str]
) -> list[Figure]:
    """Memory may follow the draws that are kept and a block's length, but not their product."""
    figures = []
    for name in names:
        title, usual = f"{name} {where}", make(name, DRAWS, SAMPLE_SIZE)
        time, peak = seconds(usual, 1), _peak_megabytes(usual)
        figures += [Figure(title, 1e3 * time, "ms"), Figure(f"{title}: peak memory", peak, "MB")]
        peaks = []
        for label, more, longer in (("draws", 10, 1), ("sample", 1, 10)):
            work = make(name, more * DRAWS, longer * SAMPLE_SIZE)
            ratio = seconds(work, 1, warm=False) / time
            peaks.append(_peak_megabytes(work))
            figures += [
                Figure(f"  ten times the {label}: time", ratio, "x", at_most=LINEAR),
                Figure(f"  ten times the {label}: memory", peaks[-1], "MB"),
            ]
        growth = _peak_megabytes(make(name, 2 * DRAWS, 10 * SAMPLE_SIZE)) - peaks[1]
        kept = round(peaks[0] / 10) + 1
        figures.append(Figure("  memory for twice as many long draws", growth, "MB", at_most=kept))
    return figures


def methods_on_data() -> list[Figure]:
    return _of_methods("with bands", _on_data, METHODS)


def models_in_studies() -> list[Figure]:
    return _of_methods(
        "in a study", _in_a_study, ["proxy", "minnesota", "ab", "vecm", "volatility"]
    )


def projections_in_studies() -> list[Figure]:
    return _of_methods("in a study", _in_a_study, ["local-projection"])


def signs_in_studies() -> list[Figure]:
    return _of_methods("in a study", _in_a_study, ["sign"])


def measure() -> list[Figure]:
    parts = [methods_on_data, models_in_studies, projections_in_studies, signs_in_studies]
    return [figure for part in (_draws_and_sample_size, _grid_size, *parts) for figure in part()]
