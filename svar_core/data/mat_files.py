"""MATLAB's MAT files (versions 4 to 7) as plain values, within the limits of a data file.

Versions 5 to 7 are decoded here because SciPy's reader trusts the sizes and types that a file
claims, so that a damaged one can take gigabytes or end the process. Nothing is executed.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from svar_core.data.limits import (
    COPY_ADVICE,
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    check_bytes,
    check_unpacked,
)
from svar_core.errors import DataError, LimitError

MAX_ARRAYS = 500_000
MAX_DEPTH = 50

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE = 1, 2, 4, 5
_NUMERIC = range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
_UTF8 = 16
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBERS |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}
_SAVE_AGAIN = "Load it in MATLAB or Octave, and save a copy with save('copy.mat', '-v7')."

_Element = tuple[int, memoryview]


@dataclass(frozen=True)
class Opaque:
    """Stands for an object, such as a table or a datetime, or a function handle."""


def is_mat(content: bytes) -> bool:
    """Whether it starts like a MAT file of version 5 or later. Version 4 has no mark."""
    return content[126:_HEADER] in (b"IM", b"MI") and b"\0" in content[124:126]


def read_mat(content: bytes, names: Collection[str] | None = None) -> dict[str, Any]:
    """The file's variables, or those of them in `names`.

    Numbers are arrays of floats, complex numbers or booleans with at least two axes. Text is a
    string, or a tuple of strings if it has several rows. A struct is a dictionary. A cell array,
    and an array of several structs, is an array of objects. All else is `Opaque`.
    """
    check_bytes(len(content))
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise DataError(f"This MAT file is of version 7.3, which is not read. {_SAVE_AGAIN}")
    if content.startswith((b"# Created by Octave", b"Octave-1-")):
        raise DataError(f"This file is in Octave's own format, which is not read. {_SAVE_AGAIN}")
    try:
        with np.errstate(all="ignore"):
            found = _Decoder(content).variables(names) if is_mat(content) else _version_4(content)
    except (ValueError, TypeError, LookupError, ArithmeticError, struct.error, zlib.error):
        raise DataError(f"This is not a MAT file, or it is damaged. {_SAVE_AGAIN}") from None
    return {name: value for name, value in found.items() if names is None or name in names}


def _version_4(content: bytes) -> dict[str, Any]:
    from scipy.io.matlab import MatReadError, loadmat, matfile_version

    try:
        if matfile_version(io.BytesIO(content))[0] != 0:
            raise ValueError("another version")
        with warnings.catch_warnings(action="ignore"):
            found = loadmat(io.BytesIO(content))
    except MatReadError:
        raise ValueError("too short") from None
    return {name: _plain(value) for name, value in found.items()}


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return Opaque()
    if value.dtype.kind == "U":
        return str(value[0]) if len(value) == 1 else tuple(map(str, value))
    return value.astype(complex if value.dtype.kind == "c" else float)


class _Decoder:
    def __init__(self, content: bytes) -> None:
        self._order = "<" if content[126:_HEADER] == b"IM" else ">"
        self._body = memoryview(content)[_HEADER:]
        self._unpacked = self._arrays = self._cells = 0

    def variables(self, names: Collection[str] | None) -> dict[str, Any]:
        found = {}
        for element in self._elements(self._body):
            if element[0] == _COMPRESSED:
                room = MAX_UNPACKED_BYTES - self._unpacked + 1
                unpacked = zlib.decompressobj().decompress(element[1], room)
                self._unpacked += len(unpacked)
                check_unpacked(self._unpacked)
                (element, *_) = self._elements(memoryview(unpacked))
            parts = list(self._elements(element[1]))
            # An object has no dimensions, so its name comes one place earlier.
            name = bytes(parts[2 if parts[1][0] == 5 else 1][1]).decode("latin-1")
            if name and (names is None or name in names):
                found[name] = self._array(element, 0)
        return found

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at + 8 <= len(data):
            self._arrays += 1
            if self._arrays > 6 * MAX_ARRAYS:
                raise LimitError(f"The MAT file holds over {MAX_ARRAYS:,} arrays, the limit.")
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # Up to four bytes share the tag's eight.
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            # Octave overstates the size of some arrays of text by a few bytes.
            if at + 8 + size > len(data) + (8 if kind == _MATRIX else 0):
                raise ValueError("cut short")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: _Element) -> np.ndarray:
        return np.frombuffer(element[1], self._order + _NUMBERS[element[0]])

    def _array(self, element: _Element, depth: int) -> Any:
        if element[0] != _MATRIX or depth > MAX_DEPTH:
            raise ValueError("not an array")
        if not element[1]:
            return np.zeros((0, 0))
        head, *parts = self._elements(element[1])
        flags = int(self._numbers(head)[0])
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC):
            return Opaque()
        shape, parts = tuple(map(int, self._numbers(parts[0])[:32])), parts[2:]
        if len(shape) < 2 or min(shape) < 0:
            raise ValueError("no shape")
        cells = math.prod(max(length, 1) for length in shape)
        if kind == _SPARSE and cells > MAX_CELLS // 10:
            return Opaque()
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise LimitError(
                f"The MAT file holds over {MAX_CELLS:,} values, the limit. {COPY_ADVICE}"
            )
        if kind == _CELL:
            return _objects([self._array(one, depth + 1) for one in parts], shape)
        if kind == _STRUCT:
            return self._structs(parts, shape, depth)
        if kind == _CHAR:
            return self._text(parts[0], shape)
        return self._sparse(parts, shape) if kind == _SPARSE else self._dense(parts, shape, flags)

    def _dense(self, parts: list[_Element], shape: tuple[int, ...], flags: int) -> np.ndarray:
        values = self._numbers(parts[0]).astype(bool if flags & _LOGICAL else float)
        if flags & _COMPLEX:
            values = values + 1j * self._numbers(parts[1]).reshape(values.shape)
        return values.reshape(shape, order="F")

    def _sparse(self, parts: list[_Element], shape: tuple[int, ...]) -> Any:
        rows, starts = (self._numbers(one).astype(int) for one in parts[:2])
        if len(parts) != 3 or len(parts[2][1]) < 8 * starts[-1]:
            return Opaque()
        values, count = np.zeros(shape), starts[-1]
        columns = np.searchsorted(starts, np.arange(len(rows[:count])), side="right") - 1
        values[rows[:count], columns] = self._numbers(parts[2])[:count]
        return values

    def _structs(self, parts: list[_Element], shape: tuple[int, ...], depth: int) -> Any:
        width, packed = int(self._numbers(parts[0])[0]), bytes(parts[1][1])
        if not packed:
            return {}
        if width < 1 or len(packed) > width * MAX_ARRAYS:
            raise ValueError("no field names")
        fields = [
            packed[at : at + width].partition(b"\0")[0].decode("latin-1")
            for at in range(0, len(packed), width)
        ]
        values = [self._array(one, depth + 1) for one in parts[2:]]
        structs = [
            dict(zip(fields, values[at : at + len(fields)], strict=True))
            for at in range(0, len(values), len(fields))
        ]
        return structs[0] if math.prod(shape) == 1 else _objects(structs, shape)

    def _text(self, element: _Element, shape: tuple[int, ...]) -> str | tuple[str, ...]:
        if element[0] == _UTF8:
            letters = bytes(element[1]).decode(errors="replace")
        else:
            codes = self._numbers(element)[: math.prod(shape)].astype("<u4")
            letters = codes.tobytes().decode("utf-32-le", errors="replace")
        rows = shape[0] if letters else 1
        if rows > min(len(letters), MAX_ARRAYS) > 0:
            raise ValueError("more rows than letters")
        return letters if rows <= 1 else tuple(letters[row::rows] for row in range(rows))


def _objects(items: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape, order="F")
