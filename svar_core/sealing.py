"""Results that cannot be changed through anything they take in or hand out."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import fields
from inspect import isfunction
from typing import Any, ClassVar, NoReturn, Self, TypeVar

import numpy as np
import pandas as pd

Class = TypeVar("Class", bound=type)
Key = TypeVar("Key")
Value = TypeVar("Value")
_ForArrays = Callable[[np.ndarray], np.ndarray]

_CHANGEABLE = (pd.DataFrame, pd.Series, pd.Index, np.ndarray, dict, list, tuple)
# Settings and names are read hundreds of times in a request, so these skip all other checks.
_PLAIN = frozenset({str, int, float, bool, type(None)})


def sealed(cls: Class) -> Class:
    """Goes above a frozen dataclass. Its public members then give each caller their own tables,
    dictionaries and lists, and its fields keep their own of those they were given.

    Arrays are on hot paths, so only a cached property's is copied. A field's is read-only, and a
    method must return a new one. Each reading of a table copies it: in a loop, read it once.
    """
    members = dict(vars(cls))
    for field in fields(cls):
        if not field.name.startswith("_"):
            setattr(cls, field.name, _Field(field.name, field.default))
            members.pop(field.name, None)
    for name, member in members.items():
        if name.startswith("_"):
            continue
        if isinstance(member, functools.cached_property):
            setattr(cls, name, property(_copying(_stored(name, member.func), np.copy)))
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, property(_copying(member.fget, np.copy)))
        elif isfunction(member):
            setattr(cls, name, _copying(member, _as_it_is))
    return cls


class Registry(dict[Key, Value]):
    """A dictionary that all callers share, and so none can change."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This dictionary is shared, and cannot be changed. Change its .copy().")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class ResultTable(pd.DataFrame):
    """A result that is itself a table, with more behind it. What is made from it is plain."""

    _metadata: ClassVar[list[str]] = ["_behind"]

    @classmethod
    def of(cls, table: pd.DataFrame, behind: Any) -> Self:
        made = cls(table)
        made._behind = behind
        return made


def built_ins(described: Iterable[Any]) -> Registry[str, Any]:
    """Methods or economies by name, each marked as the one that its name has always meant."""
    registry = Registry({one.name: one for one in described})
    for one in registry.values():
        object.__setattr__(one, "built_in", True)
    return registry


class _Field:
    def __init__(self, name: str, default: object) -> None:
        self._name, self._default = name, default

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self._default
        return _own(instance.__dict__[self._name], _read_only)

    def __set__(self, instance: object, value: object) -> None:
        instance.__dict__[self._name] = _own(value, _as_it_is)


def _stored(name: str, compute: Callable[[Any], Any]) -> Callable[[Any], Any]:
    @functools.wraps(compute)
    def stored(self: object) -> Any:
        if name not in self.__dict__:
            self.__dict__[name] = compute(self)
        return self.__dict__[name]

    return stored


def _copying(function: Callable[..., Any], for_arrays: _ForArrays) -> Callable[..., Any]:
    @functools.wraps(function)
    def copying(*arguments: Any, **keywords: Any) -> Any:
        return _own(function(*arguments, **keywords), for_arrays)

    return copying


def _own(value: Any, for_arrays: _ForArrays) -> Any:
    if not isinstance(value, _CHANGEABLE):
        return value
    if isinstance(value, np.ndarray):
        return for_arrays(value)
    if isinstance(value, dict):
        return {
            key: item if type(item) in _PLAIN else _own(item, for_arrays)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        if type(value) is tuple and _PLAIN.issuperset(map(type, value)):
            return value
        items = [_own(item, for_arrays) for item in value]
        return getattr(value, "_make", type(value))(items)  # A named tuple stays one.
    copy = value.copy(deep=True)
    # Even a deep copy of a table shares the memory of its labels.
    if isinstance(value, pd.DataFrame | pd.Series):
        copy.index = value.index.copy(deep=True)
    if isinstance(value, pd.DataFrame):
        copy.columns = value.columns.copy(deep=True)
    return value.of(copy, value._behind) if isinstance(value, ResultTable) else copy


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


def _as_it_is(array: np.ndarray) -> np.ndarray:
    return array
