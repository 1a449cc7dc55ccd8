"""How far the filled cells of a sheet reach, found without loading it.

The size that a sheet declares is ignored, since it may be missing or false. So are formats and
merged ranges, which take no room when the sheet is loaded.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_uppercase, digits
from typing import IO

from svar_core.data.limits import MAX_CELLS, MAX_LINES, area_limit, check_unpacked

_CHUNK = 2**20
_HAS_CONTENT = rb"(?<!/)>(?!\s*</)"
_USUAL_CELL = re.compile(rb'<c r="([A-Z]{1,3}\d+)"[^<>]*' + _HAS_CONTENT)
_UNUSUAL_CELLS = re.compile(rb'<c(?! r="[A-Z]{1,3}\d+")[\s>/]'), re.compile(rb":c[\s>/]")
_ROW_OR_CELL = re.compile(rb"<(?:[\w.-]+:)?(row|c)(?=[\s>/])([^<>]*)>(\s*</)?")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")

XLS_END = 0x000A
_XLS_RUN_OF_NUMBERS = 0x00BD
_XLS_CELLS = frozenset((0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E))


@dataclass
class Extent:
    filled: int = 0
    lowest: tuple[int, int] = (0, 0)
    """The row and column, from 1, of the last cell in the last row."""
    rightmost: tuple[int, int] = (0, 0)
    """The column and row of the last cell in the last column."""

    def reach(self, row: int, column: int) -> None:
        self.lowest = max(self.lowest, (row, column))
        self.rightmost = max(self.rightmost, (column, row))

    @property
    def area(self) -> int:
        return self.lowest[0] * self.rightmost[0]

    @property
    def hopeless(self) -> bool:
        """It is past a limit however many more cells are filled."""
        return max(self.lowest[0], self.rightmost[0]) > MAX_LINES or self.area > MAX_CELLS

    @property
    def excess(self) -> str:
        """How it passes a limit, to follow the sheet's name. Empty if it passes none."""
        rows, columns = self.lowest[0], self.rightmost[0]
        if not (limit := area_limit(rows, columns, self.filled)):
            return ""
        corners = dict.fromkeys((self.lowest, self.rightmost[::-1]))
        cells = " and ".join(f"cell {_letters(column)}{row}" for row, column in corners)
        return f"reaches row {rows:,} and column {columns:,}, at {cells}; the limit is {limit}"


def xml_extent(stream: IO[bytes], size: int, text_lengths: list[int]) -> Extent:
    """Of a part of an xlsx file that unpacks to `size` bytes, given the shared texts' lengths."""
    if size > 16 * _CHUNK:
        # Skipping is much quicker than measuring, and a sheet that is too long shows it at its end.
        stream.seek(size - 4 * _CHUNK)
        if (of_end := _measured(stream, [])).hopeless:
            return of_end
        stream.seek(0)
    return _measured(stream, text_lengths)


def _measured(stream: IO[bytes], text_lengths: list[int]) -> Extent:
    extent, row, text = Extent(), 0, 0
    longest = max(text_lengths, default=0)
    for chunk in _whole_rows(stream):
        if any(pattern.search(chunk) for pattern in _UNUSUAL_CELLS):
            row = _add_cells_in_turn(extent, chunk, row)
        else:
            _add_usual_cells(extent, chunk)
            row = max(row, extent.lowest[0])
        if extent.hopeless:
            break
        # A shared text is stored once but loaded once for every cell that shows it.
        if longest:
            uses = map(int, _SHARED_TEXT.findall(chunk))
            text += sum(text_lengths[use] for use in uses if use < len(text_lengths))
            check_unpacked(text)
    return extent


def _add_usual_cells(extent: Extent, chunk: bytes) -> None:
    """Cells as Excel writes them. There may be millions, so no loop here visits each."""
    if not (addresses := _USUAL_CELL.findall(chunk)):
        return
    extent.filled += len(addresses)
    joined = b" ".join(addresses)
    columns = joined.translate(None, digits.encode()).split()[::-1]
    rows = joined.translate(None, ascii_uppercase.encode()).split()[::-1]
    lowest = rows.index(max(set(rows), key=int))
    rightmost = columns.index(max(set(columns), key=_column_number))
    for place in (lowest, rightmost):
        extent.reach(int(rows[place]), _column_number(columns[place]))


def _add_cells_in_turn(extent: Extent, chunk: bytes, row: int) -> int:
    """Addresses are optional: a row or cell without one follows the last. Gives the last row."""
    column = 0
    for tag, attributes, closed in _ROW_OR_CELL.findall(chunk):
        address = _ADDRESS.search(attributes)
        if tag == b"row":
            row, column = int(address[2]) if address else row + 1, 0
            continue
        column = _column_number(address[1]) if address else column + 1
        if not (closed or attributes.endswith(b"/")):
            extent.filled += 1
            extent.reach(int(address[2]) if address else row, column)
    return row


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := stream.read(_CHUNK):
        rest += block
        end = rest.rfind(b"<", 0, rest.rfind(b"row>") + 1)
        if end <= 0:
            end = len(rest) if len(rest) > 8 * _CHUNK else 0
        yield rest[:end]
        rest = rest[end:]
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:8][::-1]))


def _letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return _letters(rest) + ascii_uppercase[last] if column > 0 else ""


def xls_records(stream: bytearray, start: int) -> Iterator[tuple[int, int, int]]:
    """The kind, position and size of each record of the part that begins at `start`."""
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        if kind == XLS_END:
            return
        yield kind, start, size
        start += 4 + size


def xls_extent(stream: bytearray, start: int) -> Extent:
    extent = Extent()
    for kind, position, size in xls_records(stream, start):
        if kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", stream, position + 4)
            run = size // 6 - 1 if kind == _XLS_RUN_OF_NUMBERS else 1
            extent.filled += run
            extent.reach(row + 1, column + run)
    return extent
