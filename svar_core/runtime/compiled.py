"""The one way this package compiles a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from svar_core.runtime.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., object])

# Fused and reordered arithmetic lets loops vectorise; full fastmath would also drop NaN checks.
_VECTORISING = {"contract", "reassoc", "nsz"}


def kernel(function: Function) -> Function:
    """Compile on first call, keep the result on disk, and release the GIL while running.

    Division by zero gives inf or NaN, as in NumPy. A kernel may take code and constants only from
    files that import this module or Numba: a change to any of those compiles every kernel again.
    """
    return _cached(function, nogil=True)


def brief(function: Function) -> Function:
    """A kernel that keeps the GIL, since getting it back would take longer than the work."""
    return _cached(function, nogil=False)


def inner(function: Function) -> Function:
    """A part of a kernel that Python never calls, so it may take lanes and compiles sooner."""
    return register_jitable(fastmath=_VECTORISING, error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """A part of a kernel that is called too often to pay for a call. For other kernels only."""
    return cast(Function, njit(inline="always")(function))


class _Interruptible(CPUDispatcher):
    """A kernel that Ctrl-C leaves with `KeyboardInterrupt`, like any other function.

    Python first sees the signal while Numba converts the results. With several arrays to convert,
    Numba goes on to the next, and each wraps the exception in a `SystemError`.
    """

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().__call__(*args, **kwargs)
        except SystemError as error:
            original: BaseException = error
            while isinstance(original, SystemError) and original.__cause__ is not None:
                original = original.__cause__
            raise original from None


def _cached(function: Function, nogil: bool) -> Function:
    compiled = njit(nogil=nogil, fastmath=_VECTORISING, error_model="numpy")(function)
    if isinstance(compiled, CPUDispatcher):  # NUMBA_DISABLE_JIT leaves a plain function.
        compiled.__class__ = _Interruptible
        compiled._cache = cache_for(function)  # type: ignore[attr-defined]
    return cast(Function, compiled)
