"""Sheets are judged by their filled cells before they are loaded."""

import io
import pickle
import re
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.utils.cell import coordinate_to_tuple

from svar_core.data import AmbiguityError, read_file, read_series, sheet_extents, workbooks
from svar_core.errors import LimitError
from tests.core.data.test_formats import saved, zipped

DATA = {"A1": "date", "B1": "x", "A2": "2024Q1", "B2": 1.5, "A3": "2024Q2", "B3": 2.5}


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = workbook.create_sheet(name)
        for address, value in cells.items():
            sheet[address] = value
    return saved(workbook)


def xls(**sheets):
    workbook = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = workbook.add_sheet(name)
        for address, value in cells.items():
            row, column = coordinate_to_tuple(address)
            sheet.write(row - 1, column - 1, value)
    return saved(workbook)


def rewritten(content, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {
        name: re.sub(pattern, replacement, part) if "worksheets/" in name else part
        for name, part in parts.items()
    }
    assert changed != parts
    return zipped(changed)


@pytest.fixture
def loaded(monkeypatch):
    """The area of each sheet that the workbook library has been given to open."""
    areas, library = [], workbooks.CalamineWorkbook

    class Watched:
        @staticmethod
        def from_filelike(file):
            workbook = library.from_filelike(file)
            if not zipfile.is_zipfile(file):  # An xls file is loaded whole.
                sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
                areas.extend(sheet.height * sheet.width for sheet in sheets)
            return workbook

    def cells(row, convert=workbooks._cells):
        areas.append(len(row))
        return convert(row)

    monkeypatch.setattr(workbooks, "CalamineWorkbook", Watched)
    monkeypatch.setattr(workbooks, "_cells", cells)
    return areas


@pytest.mark.parametrize(
    ("write", "cell", "limit"),
    [
        (xlsx, "BV200000", "500,000 cells"),
        (xlsx, "XFD900", "500,000 cells"),
        (xlsx, "XFD5000", "15,000,000 cells"),
        (xlsx, "A900000", "200,000 rows"),
        (xls, "GR65000", "500,000 cells"),
        (xls, "IV65536", "15,000,000 cells"),
    ],
)
def test_the_refusal_names_sheet_cell_and_limit(write, cell, limit, loaded):
    with pytest.raises(LimitError, match=f"'Prices' .* cell {cell}.* limit is {limit}.* Move"):
        read_series(write(Prices=DATA | {cell: 1}))
    assert sum(loaded) == 0


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_stray_cell_leaves_the_other_sheets_readable(write, loaded):
    content = write(Notes={"A1": "Source", "GR65000": 1}, Data=DATA)
    reading = read_file(content)
    assert reading.frame["x"].tolist() == [1.5, 2.5]
    assert re.search("left out.*'Notes'.*GR65000", reading.warnings[0])
    assert read_file(content, sheet="Data").warnings == ()
    with pytest.raises(LimitError, match="GR65000"):
        read_file(content, sheet="Notes")
    assert sum(loaded) < 100


@pytest.mark.parametrize("write", [xlsx, xls])
def test_another_sheet_does_not_stand_in_for_the_fullest_unasked(write):
    content = write(Old=DATA, New=DATA | {"GR65000": 1})
    with pytest.raises(LimitError, match="'New'") as caught:
        read_series(content)
    question = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(question, AmbiguityError)
    assert (question.option, list(question.candidates)) == ("sheet", ["Old"])
    assert read_series(content, sheet="Old").shape == (2, 1)


def test_sheets_share_the_limit(loaded):
    with pytest.raises(LimitError, match="together span 800,000"):
        read_series(xlsx(One=DATA | {"T20000": "a"}, Two=DATA | {"T20000": "b"}))
    assert not loaded


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"<dimension[^>]*>", b""),
        (rb"<dimension[^>]*>", b'<dimension ref="A1:B3"/>'),
        (rb'<c (r="\w+")', rb'<c s="0" \1'),
        (rb'r="(\w+)"', rb"r='\1'"),
        (rb"<(/?)(c|row|v)\b", rb"<\1x:\2"),
    ],
)
def test_a_stray_cell_is_found_however_it_is_written(pattern, replacement):
    content = rewritten(xlsx(Data=DATA | {"BV200000": 1}), pattern, replacement)
    with pytest.raises(LimitError, match="at cell BV200000;"):
        read_series(content)


@pytest.mark.parametrize("chunk", [20, 50, 2**20])
def test_cells_without_addresses_follow_one_another(chunk, monkeypatch):
    monkeypatch.setattr(sheet_extents, "_CHUNK", chunk)
    rows = b'<row r="9"><c r="C9"><v>1</v></c><c/><c><v>1</v></c></row><row><c><v>1</v></c></row>'
    extent = sheet_extents.xml_extent(io.BytesIO(rows), len(rows), [])
    assert extent == sheet_extents.Extent(3, (10, 1), (5, 9))


def test_a_long_sheet_is_judged_by_its_end_and_then_as_a_whole(monkeypatch):
    monkeypatch.setattr(sheet_extents, "_CHUNK", 200)
    cells = DATA | {f"B{row}": row for row in range(4, 200)}
    for stray in ("A900000", "XFD1"):
        with pytest.raises(LimitError, match=f"cell {stray}"):
            read_series(xlsx(Data=cells | {stray: 1}))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"<dimension[^>]*>", b'<dimension ref="A1:XFD1048576"/>'),
        (rb"</sheetData>", rb'<row r="900000"><c r="XFD900000" s="0"/></row>\g<0>'),
        (rb"</sheetData>", rb'<row r="900000"><c r="XFD900000" s="0"></c></row>\g<0>'),
        (rb"</sheetData>", rb'<row r="900000"><c s="0" r="XFD900000"></c></row>\g<0>'),
        (rb"</sheetData>", rb'\g<0><mergeCells><mergeCell ref="D9:XFD1048576"/></mergeCells>'),
    ],
)
def test_what_fills_no_cell_is_harmless(pattern, replacement):
    assert read_series(rewritten(xlsx(Data=DATA), pattern, replacement)).shape == (2, 1)


def test_what_fills_no_cell_of_an_old_workbook_is_harmless():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    sheet.write(0, 0, "x")
    sheet.write(1, 0, 1.5)
    sheet.write(2, 0, 2.5)
    sheet.merge(65_000, 65_535, 250, 255)
    declared = struct.pack("<HHII", 0x0200, 14, 0, 65_536)
    content = saved(workbook)
    assert declared in content
    false = content.replace(declared, declared[:-4] + struct.pack("<I", 2**32 - 1))
    assert read_series(content).shape == read_series(false).shape == (2, 1)
