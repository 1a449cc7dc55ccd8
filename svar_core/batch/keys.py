"""Strict reading of a batch file's tables. Every refusal names its key."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any

from svar_core.errors import OptionError, SvarError, unknown_name
from svar_core.identification.patterns import Pattern
from svar_core.identification.series_choice import Forms
from svar_core.options import Names, Option, Settings

Axes = Mapping[str, tuple[Any, ...]]
"""The values that each name takes. A grid is every combination of them."""

_KINDS = {
    str: "text in quotes",
    dict: "a table",
    list: "a list",
    (bool, list): "true, false or a list of names",
}


class BatchFileError(OptionError):
    """A fault in a batch file. `option` is its key, such as "economies[2].parameters.rho_l"."""


def fault(key: str, reason: object) -> BatchFileError:
    return BatchFileError(f"{key}: {reason}", key)


@contextmanager
def at(key: str) -> Iterator[None]:
    """Blame this key for any refusal that does not name one yet."""
    try:
        yield
    except BatchFileError:
        raise
    except SvarError as error:
        raise fault(key, error) from None


def joined(key: str, name: str) -> str:
    return f"{key}.{name:.100}" if key else f"{name:.100}"


def check_keys(table: Settings, known: Iterable[str], key: str) -> None:
    names = list(known)
    for name in table:
        if name not in names:
            raise fault(joined(key, name), unknown_name("key", name, names))


def entry(table: Settings, name: str, kind: Any, key: str, default: Any = None) -> Any:
    if name not in table:
        return default
    if not isinstance(table[name], kind):
        raise fault(joined(key, name), f"This must be {_KINDS[kind]}, not {table[name]!r:.60}.")
    return table[name]


def tables(document: Settings, name: str) -> Iterator[tuple[str, Settings]]:
    """The `[[name]]` tables with their keys, which count from 1."""
    found = document.get(name)
    if not (found and isinstance(found, list) and all(isinstance(one, dict) for one in found)):
        raise fault(name, f"Give at least one, each under a line [[{name}]].")
    return ((f"{name}[{number}]", table) for number, table in enumerate(found, start=1))


def read_axes(table: Settings, options: Iterable[Option], key: str) -> Axes:
    """A list gives several values, except that an option made of names needs a list of lists.

    A list of rows is one pattern.
    """
    known = {option.name: option for option in options}
    check_keys(table, known, key)
    axes = {}
    for name, given in table.items():
        option, several = known[name], isinstance(given, list)
        if several and isinstance(option, Names):
            several = any(isinstance(one, list) for one in given)
        elif several and isinstance(option, Pattern):
            several = not all(map(_is_row, given))
        with at(joined(key, name)):
            if option.instead_of in table:
                raise OptionError(f"Give {name} or {option.instead_of}, not both.")
            values = tuple(_checked(option, one) for one in (given if several else [given]))
            if not values:
                raise OptionError("The list is empty. Give at least one value.")
            if len(set(values)) < len(values):
                raise OptionError("A value is listed twice.")
        axes[name] = values
    return axes


def points(axes: Axes) -> Iterator[dict[str, Any]]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(one, list) for one in value)


def _checked(option: Option, value: Any) -> Any:
    if isinstance(value, dict) and not isinstance(option, Forms):
        raise option.refusal(value)
    return option.check(value)
