"""Excel workbooks. Sheets are measured before they are loaded, since loading fills their area."""

import io
import re
import struct
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date
from posixpath import basename
from xml.etree import ElementTree
from zipfile import ZipFile

import olefile
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from svar_core.data.choices import AmbiguityError, Choices, quoted
from svar_core.data.grid import Cell, Grid
from svar_core.data.limits import STRAY_ADVICE, cell_limit
from svar_core.data.sheet_extents import XLS_END, Extent, xls_extent, xls_records, xml_extent
from svar_core.errors import DataError, LimitError

_XLS_SHEET, _XLS_DECLARED_SIZE, _XLS_UNUSED = 0x0085, 0x0200, 0xFFFF


class SheetLimitError(AmbiguityError, LimitError):
    """A workbook past a limit, of which the sheets in `candidates` can still be read."""


def grids_from_xlsx(archive: ZipFile, content: bytes, choices: Choices) -> list[Grid]:
    text_lengths = [
        len(text)
        for name in archive.namelist()
        if name.lower().endswith("sharedstrings.xml")
        for text in re.split(rb"</(?:\w+:)?si>", archive.read(name))
    ]
    sheets, asked = _sheets_by_part(archive), choices.asked("sheet")
    extents: dict[str, Extent] = {}
    for member in archive.infolist():
        sheet = sheets.get(basename(member.filename).lower())
        if sheet and asked not in (None, sheet):
            continue
        with archive.open(member) as stream:
            extent = xml_extent(stream, member.file_size, text_lengths)
        if sheet and sheet not in extents:
            extents[sheet] = extent
        elif extent.excess:  # No sheet can be left out in its place.
            raise LimitError(f"{quoted(member.filename)} {extent.excess}. {STRAY_ADVICE}")
    return load_sheets(content, asked, sheets_left_out(extents, choices))


def _sheets_by_part(archive: ZipFile) -> dict[str, str]:
    """The name of each sheet, under that of the file which holds it."""
    entries = []
    for name in archive.namelist():
        if name.lower().endswith(("workbook.xml", "workbook.xml.rels")):
            with suppress(ElementTree.ParseError):
                entries += [one.attrib for one in ElementTree.fromstring(archive.read(name)).iter()]
    parts = {one.get("Id"): basename(one["Target"]).lower() for one in entries if "Target" in one}
    return {
        parts[link]: one["name"]
        for one in entries
        for key, link in one.items()
        if key.endswith("}id") and link in parts and "name" in one
    }


def grids_from_xls(content: bytes, choices: Choices) -> list[Grid]:
    """Opening an xls file loads all its sheets, so those not wanted are emptied in a copy."""
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise DataError(
                "This Office file is no workbook, or has a password. Save a copy as plain xlsx."
            )
        stream = bytearray(container.openstream(name).read())
    starts = [
        struct.unpack_from("<I", stream, position + 4)[0]
        for kind, position, _ in xls_records(stream, 0)
        if kind == _XLS_SHEET
    ]

    def copy_with(kept: Collection[int]) -> bytes:
        records = stream.copy()
        for start in starts:
            if start not in kept:
                struct.pack_into("<H", records, start, XLS_END)
            for kind, position, _ in xls_records(records, start):
                if kind == _XLS_DECLARED_SIZE:  # Room would be reserved for it, true or not.
                    struct.pack_into("<H", records, position, _XLS_UNUSED)
        with olefile.OleFileIO(copy := io.BytesIO(content)) as container:
            container.write_stream(name, bytes(records))
            return copy.getvalue()

    asked = choices.asked("sheet")
    with CalamineWorkbook.from_filelike(io.BytesIO(copy_with(()))) as outline:
        sheets = zip(outline.sheet_names, starts, strict=True)
    wanted = {sheet: start for sheet, start in sheets if asked in (None, sheet)}
    left_out = sheets_left_out(
        {one: xls_extent(stream, start) for one, start in wanted.items()}, choices
    )
    kept = {start for sheet, start in wanted.items() if sheet not in left_out}
    return load_sheets(copy_with(kept), asked, left_out)


def sheets_left_out(extents: Mapping[str, Extent], choices: Choices) -> list[str]:
    """The sheets past a limit. It is a refusal if they are likely to hold the data."""
    faults = {
        name: f"Sheet {quoted(name)} {extent.excess}. {STRAY_ADVICE}"
        for name, extent in extents.items()
        if extent.excess
    }
    sound = {name: one for name, one in extents.items() if one.filled and name not in faults}
    others = {name: f"sheet {name}" for name in sound}
    for name, fault in faults.items():
        if not sound:
            raise LimitError(fault)
        if extents[name].filled > max(one.filled for one in sound.values()):
            raise SheetLimitError(f"{fault} Or is another sheet meant?", "sheet", others)
        choices.warnings.append(f"A sheet was left out. {fault}")
    area = sum(one.area for one in sound.values())
    if limit := cell_limit(area, sum(one.filled for one in sound.values())):
        reason = f"The sheets together span {area:,} cells; the limit is {limit}."
        raise SheetLimitError(f"{reason} Which one holds the data?", "sheet", others)
    return list(faults)


def load_sheets(content: bytes, asked: str | None, left_out: Collection[str]) -> list[Grid]:
    """Every worksheet. Those left out, or other than the one asked for, are listed but empty."""
    grids = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.typ != SheetTypeEnum.WorkSheet:
                continue
            rows = []
            if asked in (None, sheet.name) and sheet.name not in left_out:
                stored = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = [_cells(row) for row in stored]
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(Grid(rows, sheet=sheet.name, hidden=hidden))
    return grids


def _cells(row: Sequence[object]) -> list[Cell]:
    return [] if row.count("") == len(row) else [cell_from(value) for value in row]


def cell_from(value: object) -> Cell:
    if isinstance(value, float | int):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value).strip()
