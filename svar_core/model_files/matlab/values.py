"""MATLAB's values and what its operators, brackets and indices do with them.

A scalar is a float, complex or bool; a matrix has two axes; text is a string; a struct is a
dictionary. No value is changed in place.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from svar_core.model_files.limits import ModelFileError

MAX_ELEMENTS = 250_000
EMPTY = np.zeros((0, 0))


class UnreadableError(Exception):
    """What cannot be worked out. It becomes a refusal only if the model needs its result."""

    def __init__(self, reason: str, origin: ModelFileError | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.origin = origin
        """The refusal for an earlier statement, if that is the cause."""


@dataclass(frozen=True)
class Unknown:
    """The value of a variable whose statement could not be worked out."""

    error: ModelFileError


@dataclass(frozen=True)
class Cell:
    """A cell array of one row or column."""

    items: tuple[Any, ...]
    column: bool = False
    rows_of_text: bool = False
    """A list of names, which Dynare 4 indexes as names(j, :) and later versions as names{j}."""


def known(value: Any) -> Any:
    if isinstance(value, Unknown):
        raise UnreadableError(value.error.reason, value.error)
    return value


def check_size(*lengths: float) -> None:
    if math.prod(max(length, 1) for length in lengths) > MAX_ELEMENTS:
        raise UnreadableError(f"it makes an array of more than {MAX_ELEMENTS:,} values, the limit")


def matrix(value: Any) -> np.ndarray:
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, str):
        return np.array([[float(ord(letter)) for letter in value]]) if value else EMPTY
    if not isinstance(value, float | complex | bool):
        raise UnreadableError("it uses a struct, cell or function where numbers are needed")
    return np.array([[value]])


def numbers(value: Any) -> np.ndarray:
    array = matrix(value)
    return array.astype(float) if array.dtype == bool else array


def narrowed(value: Any) -> Any:
    """The result of a NumPy operation as one of MATLAB's values."""
    array = np.atleast_2d(value)
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    elif array.dtype.kind in "iu":
        array = array.astype(float)
    return array.item() if array.size == 1 else array


def real(value: Any) -> float:
    if type(value) is float:
        return value
    array = numbers(value)
    if array.size != 1 or array.dtype.kind == "c":
        raise UnreadableError("it gives a matrix or a complex number where one number is needed")
    return float(array.item())


def whole(value: Any) -> int:
    if not real(value).is_integer():
        raise UnreadableError("it needs a whole number")
    return int(real(value))


def truth(value: Any) -> bool:
    array = matrix(value)
    if np.isnan(array).any():
        raise UnreadableError("its condition is undefined")
    return bool(array.size and array.all())


def shape(value: Any) -> tuple[int, ...]:
    if isinstance(value, Cell):
        return (
            (len(value.items), 1) if value.column else (min(len(value.items), 1), len(value.items))
        )
    if isinstance(value, str):
        return (min(len(value), 1), len(value))
    return value.shape if isinstance(value, np.ndarray) else (1, 1)


def _power(base: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    fractional = ((base.real < 0) & (exponent.real % 1 != 0)).any()
    return np.asarray((base.astype(complex) if fractional else base) ** exponent)


def _ordering(holds: Callable[..., Any]) -> Callable[..., Any]:
    return lambda left, right: holds(left.real, right.real)


_SCALAR: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    **dict.fromkeys(("*", ".*"), operator.mul),
    **dict.fromkeys(("/", "./"), operator.truediv),
    **dict.fromkeys(("^", ".^"), operator.pow),
}
_ELEMENTWISE: dict[str, Callable[..., Any]] = _SCALAR | {
    **dict.fromkeys(("^", ".^"), _power),
    **dict.fromkeys(("\\", ".\\"), lambda left, right: right / left),
    **dict.fromkeys(("~=", "!="), operator.ne),
    "==": operator.eq,
    "<": _ordering(operator.lt),
    ">": _ordering(operator.gt),
    "<=": _ordering(operator.le),
    ">=": _ordering(operator.ge),
    "&": np.logical_and,
    "|": np.logical_or,
}


def operate(symbol: str, left: Any, right: Any) -> Any:
    if type(left) is float and type(right) is float and symbol in _SCALAR:
        try:
            return _SCALAR[symbol](left, right)
        except ArithmeticError:
            pass
    if symbol in ("'", ".'"):
        if isinstance(left, Cell):
            return Cell(left.items, not left.column)
        flipped = matrix(left).T
        return narrowed(flipped.conj() if symbol == "'" and flipped.dtype.kind == "c" else flipped)
    a, b = numbers(left), numbers(right)
    if symbol == "*" and a.size != 1 and b.size != 1:
        check_size(len(a), b.shape[1])
        return narrowed(a @ b)
    if symbol == "\\" and a.size != 1:
        return narrowed(_solved(a, b))
    if symbol == "/" and b.size != 1:
        return narrowed(_solved(b.T, a.T).T)
    if symbol == "^" and (a.size != 1 or b.size != 1):
        return narrowed(np.linalg.matrix_power(a, min(whole(right), 2**62)))
    return elementwise(_ELEMENTWISE[symbol], a, b)


def _solved(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """With more equations than unknowns, by least squares."""
    if len(a) == a.shape[1]:
        return np.linalg.solve(a, b)
    check_size(a.shape[1], b.shape[1])
    if not np.isfinite(a).all() or np.linalg.matrix_rank(a) < a.shape[1]:
        raise UnreadableError("its linear equations have no single solution")
    return np.asarray(np.linalg.lstsq(a, b)[0])


def elementwise(function: Callable[..., Any], *arguments: Any) -> Any:
    arrays = [numbers(one) for one in arguments]
    check_size(*np.broadcast_shapes(*(one.shape for one in arrays)))
    return narrowed(function(*arrays))


def span(start: float, stride: float, stop: float) -> Any:
    count = max(0, math.floor((stop - start) / stride + 1e-10) + 1) if stride else 0
    check_size(count)
    return narrowed(start + stride * np.arange(count))


def joined(rows: Sequence[Sequence[Any]]) -> Any:
    """What square brackets make of their rows."""
    items = [item for row in rows for item in row]
    check_size(sum(math.prod(shape(item)) for item in items))
    if any(isinstance(item, Cell) for item in items):
        parts = (item.items if isinstance(item, Cell) else (item,) for item in items)
        return Cell(tuple(one for part in parts for one in part), len(rows) > 1)
    if any(isinstance(item, str) for item in items):
        lines = tuple("".join(one for one in row if math.prod(shape(one))) for row in rows)
        return lines[0] if len(lines) == 1 else Cell(lines, True, True)
    filled = [[one for one in map(matrix, row) if one.size] for row in rows]
    blocks = [np.hstack(row) for row in filled if row]
    return narrowed(np.vstack(blocks)) if blocks else EMPTY


def positions(index: Any, length: int) -> np.ndarray:
    """Counted from 0, in the order of the columns."""
    if isinstance(index, str) and index == ":":
        return np.arange(length)
    flat = matrix(index).ravel(order="F")
    if flat.dtype == bool:
        return np.flatnonzero(flat)
    if flat.dtype.kind == "c" or not ((flat >= 1) & (flat % 1 == 0) & (flat < 1e9)).all():
        raise UnreadableError("an index is not a positive whole number")
    return flat.astype(int) - 1


def indexed(value: Any, indices: Sequence[Any]) -> Any:
    """value(indices)"""
    if isinstance(value, Cell):
        places = np.arange(len(value.items), dtype=float).reshape(shape(value))
        picked = tuple(value.items[int(at)] for at in matrix(indexed(places, indices)).flat)
        single = value.rows_of_text and len(picked) == 1
        return picked[0] if single else Cell(picked, value.column, value.rows_of_text)
    if isinstance(value, str):
        return "".join(chr(int(code)) for code in matrix(indexed(matrix(value), indices)).flat)
    array = matrix(value)
    if len(indices) != 1:
        rows, columns = (positions(*pair) for pair in zip(indices, array.shape, strict=True))
        check_size(len(rows), len(columns))
        return narrowed(array[np.ix_(rows, columns)])
    (index,) = indices
    found = array.ravel(order="F")[positions(index, array.size)]
    if isinstance(index, str):
        return narrowed(found[:, None])
    form = matrix(index)
    if array.size > 1 and 1 in array.shape and 1 in form.shape:
        return narrowed(found[None] if len(array) == 1 else found[:, None])
    if form.dtype == bool:
        return narrowed(found[None] if len(form) == 1 else found[:, None])
    return narrowed(found.reshape(form.shape, order="F"))


def with_items(value: Any, indices: Sequence[Any], new: Any) -> Any:
    """The value after value(indices) = new. It grows as needed, with zeros."""
    if isinstance(value, str) or isinstance(new, str):
        raise UnreadableError("it changes a part of a text")
    old, items = matrix(value), matrix(new)
    if not items.size:
        raise UnreadableError("it assigns an empty value to a part of an array")
    if len(indices) == 1:
        at = positions(indices[0], old.size)
        size, needed = old.shape, int(at.max(initial=-1)) + 1
        if needed > old.size:
            if min(size) > 1:
                raise UnreadableError("an index lies outside its matrix")
            size = (needed, 1) if len(old) > 1 else (1, needed)
        where = np.unravel_index(at, size, order="F")
        items = items.ravel(order="F")
    else:
        extents = old.shape if old.size else items.shape
        rows, columns = (positions(*pair) for pair in zip(indices, extents, strict=True))
        size = (max(len(old), int(rows.max()) + 1), max(old.shape[1], int(columns.max()) + 1))
        check_size(len(rows), len(columns))
        where = np.ix_(rows, columns)
        if items.size > 1 and items.shape != (len(rows), len(columns)):
            if 1 not in items.shape or 1 not in (len(rows), len(columns)):
                raise UnreadableError("the sizes on the two sides of = differ")
            items = items.reshape(len(rows), len(columns))
    check_size(*size)
    result = np.zeros(size, np.result_type(old, items) if old.size else items.dtype)
    if old.size:
        result[: len(old), : old.shape[1]] = old
    result[where] = items
    return narrowed(result)
