"""Time and memory at ten times the usual draws, sample size and grid."""

import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import svar_core as sv
from benchmarks.report import Figure, seconds

DRAWS, SAMPLE_SIZE = 1000, 180
# Linear is 10; the rest allows for noise, and for samples that outgrow the processor's cache.
LINEAR = 13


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


def measure() -> list[Figure]:
    return [*_draws_and_sample_size(), *_grid_size()]
