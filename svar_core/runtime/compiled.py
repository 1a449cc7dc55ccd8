"""The one way this package compiles a kernel."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])

# Fused and reordered arithmetic lets loops vectorise; full fastmath would also drop NaN checks.
_VECTORISING = {"contract", "reassoc", "nsz"}


def kernel(function: Function) -> Function:
    """Compile on first call, keep the result on disk, and release the GIL while running.

    Division by zero gives inf or NaN, as in NumPy. Numba's disk cache watches only the kernel's
    own file: after editing a kernel that other files call, run `make clean`.
    """
    compiler = njit(nogil=True, cache=True, fastmath=_VECTORISING, error_model="numpy")
    return cast(Function, compiler(function))


def brief(function: Function) -> Function:
    """A kernel that keeps the GIL, since getting it back would take longer than the work."""
    return cast(Function, njit(cache=True, fastmath=_VECTORISING, error_model="numpy")(function))


def inner(function: Function) -> Function:
    """A part of a kernel that Python never calls, so it may take lanes and compiles sooner."""
    return register_jitable(fastmath=_VECTORISING, error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """A part of a kernel that is called too often to pay for a call. For other kernels only."""
    return cast(Function, njit(inline="always")(function))
