"""Excel workbooks. Sheets are measured before they are loaded, since loading fills their area."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import date
from typing import IO
from zipfile import ZipFile

import olefile
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from svar_core.data.grid import Cell, Grid
from svar_core.data.limits import MAX_CELLS, check_area, check_unpacked
from svar_core.errors import DataError, LimitError

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d+)["']""")
_ROW = re.compile(rb"<(?:\w+:)?row[\s>]")
_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d+)""")
_CHUNK = 2**20

_XLS_SHEET_END = 0x000A
_XLS_CELL_RECORDS = frozenset((0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E))
_XLS_RUN_OF_NUMBERS = 0x00BD


def grids_from_xlsx(archive: ZipFile, content: bytes, sheet: str | None) -> list[Grid]:
    text_lengths = [
        len(text)
        for name in archive.namelist()
        if name.lower().endswith("sharedstrings.xml")
        for text in re.split(rb"</(?:\w+:)?si>", archive.read(name))
    ]
    areas = []
    for member in archive.infolist():
        with archive.open(member) as stream:
            areas.append(_xml_area(stream, text_lengths))
    _check_total(areas)
    return _load(content, sheet)


def grids_from_xls(content: bytes, sheet: str | None) -> list[Grid]:
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise DataError(
                "This Office file is no workbook, or has a password. Save the data as plain xlsx."
            )
        _check_total(list(_xls_areas(container.openstream(name).read())))
    return _load(content, sheet)


def _check_total(areas: list[int]) -> None:
    if sum(areas) > MAX_CELLS:
        raise LimitError(
            f"The sheets together span {sum(areas):,} cells; the limit is {MAX_CELLS:,}. "
            "Delete stray cells far from the data, or the sheets that you do not need."
        )


def _xml_area(stream: IO[bytes], text_lengths: list[int]) -> int:
    rows = columns = text = 0
    unaddressed_rows = 0
    for chunk in _whole_rows(stream):
        addresses = _FILLED_CELL.findall(chunk)
        if addresses:
            letters, numbers = zip(*addresses, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        if len(_CELL.findall(chunk)) > len(addresses):
            # Addresses are optional: such cells follow one another.
            pieces = _ROW.split(chunk)
            unaddressed_rows += len(pieces) - 1
            rows = max(rows, unaddressed_rows, *map(int, _ROW_NUMBER.findall(chunk)))
            columns = max(columns, *(len(_CELL.findall(piece)) for piece in pieces))
        check_area(rows, columns)
        # A shared text is stored once but loaded once for every cell that shows it.
        uses = map(int, _SHARED_TEXT.findall(chunk))
        text += sum(text_lengths[use] for use in uses if use < len(text_lengths))
        check_unpacked(text)
    return rows * columns


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := stream.read(_CHUNK):
        rest += block
        end = rest.rfind(b"row>") + 1 or (len(rest) if len(rest) > 8 * _CHUNK else 0)
        yield rest[:end]
        rest = rest[end:]
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:8][::-1]))


def _xls_areas(records: bytes) -> Iterator[int]:
    position = rows = columns = 0
    while position + 4 <= len(records):
        kind, size = struct.unpack_from("<HH", records, position)
        if kind in _XLS_CELL_RECORDS:
            row, column = struct.unpack_from("<HH", records, position + 4)
            run = size // 6 - 1 if kind == _XLS_RUN_OF_NUMBERS else 1
            rows, columns = max(rows, row + 1), max(columns, column + run)
        elif kind == _XLS_SHEET_END:
            check_area(rows, columns)
            yield rows * columns
            rows = columns = 0
        position += 4 + size


def _load(content: bytes, wanted: str | None) -> list[Grid]:
    """Every worksheet; once one is named, the others are listed but left empty."""
    grids = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.typ != SheetTypeEnum.WorkSheet:
                continue
            rows = []
            if wanted in (None, sheet.name):
                stored = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = [[cell_from(value) for value in row] for row in stored]
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(Grid(rows, sheet=sheet.name, hidden=hidden))
    return grids


def cell_from(value: object) -> Cell:
    if isinstance(value, float | int):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value).strip()
