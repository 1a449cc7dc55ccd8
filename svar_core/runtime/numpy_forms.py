"""When a kernel's NumPy form runs in its place: for one draw, which then waits for no compiler.

The two forms agree up to rounding. The choice never depends on what has been compiled so far, so
the same call always gives the same digits. `until_compiled` is the one exception.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

# A NumPy form may take a step of Python for each period, which is slow on a longer series.
_LONGEST_AXIS = 10_000

_among_many = ContextVar("among_many", default=False)
_of_one = ContextVar("of_one", default=False)

until_compiled = threading.Event()
"""While this is set, batches of any size take the NumPy forms. A new server starts so."""


def takes_numpy_form(batch: np.ndarray) -> bool:
    """Whether to work on this array, whose first axis is the draws, without a kernel."""
    if until_compiled.is_set():
        return True
    alone = (len(batch) == 1 or _of_one.get()) and not _among_many.get()
    return alone and max(batch.shape) <= _LONGEST_AXIS


@contextmanager
def many_draws() -> Iterator[None]:
    """For a piece of a job: a draw that is left over is computed like all the others.

    Draws that fail turn to NaN and are counted, so NumPy need not warn of each.
    """
    token = _among_many.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _among_many.reset(token)


@contextmanager
def parts_of_one_estimate() -> Iterator[None]:
    """A batch in here, such as a path for each shock, counts as one draw, save in `many_draws`."""
    token = _of_one.set(True)
    try:
        yield
    finally:
        _of_one.reset(token)
