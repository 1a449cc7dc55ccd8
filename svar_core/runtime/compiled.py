"""The one way this package compiles a kernel. Numba is imported when the first one is needed."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from svar_core.runtime.compile_notice import watch_the_compiler
from svar_core.runtime.kernel_cache import cache_for
from svar_core.runtime.numpy_forms import takes_numpy_form

Function = TypeVar("Function", bound=Callable[..., object])

# Fused and reordered arithmetic lets loops vectorise; full fastmath would also drop NaN checks.
_VECTORISING = {"contract", "reassoc", "nsz"}
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}

_unregistered: list[tuple[Any, dict[str, Any]]] = []
"""The parts of kernels that Numba has not yet been told of."""
_preparing = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first call, keep the result on disk, and release the GIL while running.

    Division by zero gives inf or NaN, as in NumPy. A kernel may take code and constants only from
    files that import this module or Numba: a change to any of those compiles every kernel again.
    """
    return cast(Function, Kernel(function, nogil=True, fastmath=_VECTORISING))


def brief(function: Function) -> Function:
    """A kernel that keeps the GIL, since getting it back would take longer than the work."""
    return cast(Function, Kernel(function, nogil=False, fastmath=_VECTORISING))


def exact(function: Function) -> Function:
    """A kernel that rounds after every operation as written, and so gives NumPy's very digits."""
    return cast(Function, Kernel(function, nogil=True, fastmath=False))


def inner(function: Function) -> Function:
    """A part of a kernel. Python never calls it, so it may take lanes and compiles sooner."""
    _unregistered.append((function, _OPTIONS | {"fastmath": _VECTORISING}))
    return function


def inlined(function: Function) -> Function:
    """A part of a kernel that is called too often to pay for a call. It rounds like its caller."""
    _unregistered.append((function, _OPTIONS | {"forceinline": True}))
    return function


def numpy_form_of(compiled: Function) -> Callable[[Function], Function]:
    """Mark the function that does a kernel's work where `takes_numpy_form` of its first array."""

    def mark(function: Function) -> Function:
        cast(Kernel, compiled).numpy_form = function
        return function

    return mark


class Kernel:
    __wrapped__: Any

    def __init__(self, function: Any, **options: Any) -> None:
        update_wrapper(self, function)
        self.numpy_form: Any = None
        self._options, self._cache = _OPTIONS | options, cache_for(function)
        self._dispatcher: Any = None

    @property
    def dispatcher(self) -> Any:
        """Numba's own object, which compiles or loads the kernel when it is called."""
        with _preparing:
            if self._dispatcher is None:
                self._dispatcher = _dispatcher(self.__wrapped__, self._options, self._cache)
        return self._dispatcher

    def __reduce__(self) -> str:
        """It is pickled by its name, like the function that it replaces."""
        return str(self.__wrapped__.__qualname__)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if self.numpy_form and takes_numpy_form(args[0]):
            with np.errstate(all="ignore"):
                return self.numpy_form(*args, **kwargs)
        try:
            return (self._dispatcher or self.dispatcher)(*args, **kwargs)
        except SystemError as error:
            # Python first sees a Ctrl-C while Numba converts the results. With several arrays to
            # convert, Numba goes on to the next, and each wraps the exception in a SystemError.
            original: BaseException = error
            while isinstance(original, SystemError) and original.__cause__ is not None:
                original = original.__cause__
            raise original from None


def _dispatcher(function: Any, options: dict[str, Any], cache: Any) -> Any:
    from numba import njit
    from numba.extending import register_jitable

    import svar_core.runtime.lane_types  # noqa: F401

    watch_the_compiler()
    while _unregistered:
        part, own = _unregistered.pop()
        register_jitable(**own)(part)
    dispatcher = njit(**options)(function)
    if cache is not None:
        dispatcher._cache = cache
    return dispatcher
