"""Compiles or loads every numerical kernel before a visitor has to wait for it.

Run as a module, it does so at low priority until it finishes or its standard input closes.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import svar_core as sv
from svar_core.economies.kalman import kalman_likelihood
from svar_core.runtime import compile_notice
from svar_core.runtime.compiled import Kernel
from svar_core.runtime.kernel_cache import store_of
from svar_core.runtime.numpy_forms import until_compiled
from svar_core.runtime.pool import in_place

ORPHANED = 3
"""The exit status of a background compiler whose server has stopped."""

_DESIGN: dict[str, Any] = {"sample_size": 120, "draws": 3}
_BANDS: dict[str, Any] = {"level": 0.68, "horizon": 4}
_BAND_DRAWS = 40
_store = store_of(Path(sv.__file__).absolute().parent)


def is_compiling() -> bool:
    """Whether this process is compiling, or making do without kernels until another has."""
    return compile_notice.is_compiling() or until_compiled.is_set()


def compile_all() -> None:
    """Run every estimator, band and statistic on a few tiny samples. It starts no thread."""
    with in_place():
        _exercise(sv.economy("rbc-ckm-3"))
    if not _store.failed:
        _store.write(_marker())


def all_compiled() -> bool:
    """Whether every kernel is on disk, for these sources and this processor."""
    return _store.read(_marker()) is not None


def compile_in_background() -> "subprocess.Popen[bytes] | None":
    """Put on disk what is missing, if it can be kept. A thread would make the sliders stutter."""
    if all_compiled() or _store.failed:
        return None
    # -P keeps the current folder off the path, and PYTHONPATH finds a checkout from anywhere.
    folders = [str(Path(sv.__file__).parent.parent), os.environ.get("PYTHONPATH")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
    command = [sys.executable, "-P", "-m", __name__]
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
    )


def kernels() -> Iterator[Kernel]:
    """Those of the library's imported modules."""
    for name, module in sorted(sys.modules.copy().items()):
        if name.startswith("svar_core."):
            yield from (one for one in vars(module).values() if isinstance(one, Kernel))


def _marker() -> str:
    from llvmlite.binding import get_host_cpu_name

    return f"compiled-{get_host_cpu_name()}"


def _exercise(economy: sv.Economy) -> None:
    names = list(sv.ESTIMATORS)
    study = sv.monte_carlo(economy, names, keep=list(sv.STATISTICS), horizon=4, **_DESIGN)
    study.summary()
    # A chosen lag length and a given bandwidth have kernels of their own.
    sv.monte_carlo(economy, names, lags="aic", bandwidth=20, horizon=4, **_DESIGN)
    sv.coverage(economy, bootstrap_draws=_BAND_DRAWS, **_BANDS, **_DESIGN)
    system = economy.dynamics.system
    kalman_likelihood(system, np.zeros((0, len(system.C))))
    data = economy.simulate(_DESIGN["sample_size"], seed=1)
    for estimator in study.estimators:
        if estimator.method.beside:  # These need an instrument, and bring no kernel of their own.
            continue
        usable = [one for one in sv.BAND_METHODS.values() if not one.obstacle(estimator)]
        for method in {one.sampler: one.name for one in usable}.values():
            with suppress(sv.EstimationError):  # So small a sample may have no band.
                sv.estimate(data, estimator).bands(method, draws=_BAND_DRAWS, **_BANDS)


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(ORPHANED)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    compile_all()
