"""Tells a user's functions apart by what they do, since a name may be used again for another."""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from inspect import isfunction, unwrap
from types import CodeType, FunctionType, ModuleType
from typing import Any
from uuid import uuid4

import numpy as np

from svar_core.runtime.jobs import digest

_LIBRARIES = {*sys.stdlib_module_names, "numba", "numpy", "pandas", "scipy", "svar_core"}
"""Their code is known by its name."""


def is_built_in(function: Any) -> bool:
    """Whether this package defines it, beneath any wrappers."""
    function = unwrap(function)
    if isinstance(function, partial):
        return is_built_in(function.func)
    return str(getattr(function, "__module__", "")).startswith("svar_core.")


def fingerprint(value: object) -> str:
    """Follows a function's code, its defaults and all that it reads from outside, as they are now.

    It is the same in another process. Of what cannot be read, such as a lock, it is never the same.
    """
    try:
        return digest(_Reader().read(value))
    except Exception:  # Any object may fail in a way of its own when it is taken apart.
        return uuid4().hex


class _Reader:
    """Turns any value into tuples of plain ones."""

    def __init__(self) -> None:
        self._open: list[int] = []

    def read(self, value: Any) -> object:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return value
        if id(value) in self._open:
            return "cycle", self._open.index(id(value))
        self._open.append(id(value))
        parts = tuple(map(self.read, _parts(value)))
        self._open.pop()
        if isinstance(value, set | frozenset):
            parts = tuple(sorted(parts, key=repr))
        return type(value).__name__, parts


def _parts(value: Any) -> Iterator[object]:
    if isinstance(value, FunctionType):
        yield from _of_function(value)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type):
        yield from _of_class(value)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest())
    elif type(value) in (list, tuple, set, frozenset):
        yield from value
    elif type(value) is dict:
        yield from value.items()
    elif hasattr(value, "__wrapped__") and not hasattr(value, "__dataclass_fields__"):
        yield value.__wrapped__  # As under Numba's or the cache's decorator.
    elif isinstance(value, property | cached_property):
        yield value.fget if isinstance(value, property) else value.func
    elif isinstance(recipe := value.__reduce_ex__(4), str):
        yield recipe
    else:
        yield from (list(one) if isinstance(one, Iterator) else one for one in recipe)


def _of_function(function: FunctionType) -> Iterator[object]:
    outside = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from (function.__qualname__, outside)
    if _is_library(function.__globals__.get("__name__", "")):
        yield function.__module__
        return
    names = _names_in(function.__code__)
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    yield _named(function.__globals__ | dict(enumerate(outside)), [*names, *range(len(outside))])


def _named(space: Mapping[Any, Any], names: list[Any], depth: int = 4) -> dict[Any, Any]:
    """What these names mean here, and in the user's modules among them, as in `helpers.rotate`."""
    found = {name: space[name] for name in names if name in space}
    for name, one in found.items():
        if depth and isinstance(one, ModuleType) and not _is_library(one.__name__):
            found[name] = _named(vars(one), names, depth - 1)
    return found


def _of_class(kind: type) -> Iterator[object]:
    yield kind.__qualname__
    # A class that was defined outside any module claims to be one of Python's own.
    homeless = kind.__module__ == "builtins" and any(map(isfunction, vars(kind).values()))
    if _is_library(kind.__module__) and not homeless:
        yield kind.__module__
        return
    yield kind.__bases__
    for name, member in vars(kind).items():
        if isfunction(member) or not name.startswith(("__", "_abc_")):
            yield name, member


def _names_in(code: CodeType) -> list[str]:
    inner = (name for one in code.co_consts if isinstance(one, CodeType) for name in _names_in(one))
    return sorted({*code.co_names, *inner})


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
