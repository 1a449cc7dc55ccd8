"""OpenDocument spreadsheets, in which one row or cell may stand for any number of copies.

Opening one loads every sheet, and many of its empty cells. So the sheets are measured first, and
what is opened is a copy that holds only the filled cells of those that are wanted.
"""

import io
from dataclasses import dataclass, field, replace
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from svar_core.data.choices import Choices
from svar_core.data.grid import Grid
from svar_core.data.limits import COPY_ADVICE, check_unpacked
from svar_core.data.plain_xml import xml_parser
from svar_core.data.sheet_extents import Extent
from svar_core.data.workbooks import load_sheets, sheets_left_out
from svar_core.errors import DataError, LimitError

ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
MAX_SHEETS = 2_000
_MAX_DEPTH = 100
_CELLS = ("table:table-cell", "table:covered-table-cell")
_MANIFEST = "META-INF/manifest.xml"
# An empty text, since some versions of the library misplace rows if the first column is empty.
_GAP = b'<table:table-cell office:string-value="" table:number-columns-repeated="%d"/>'
_ROW = b'<table:table-row table:number-rows-repeated="%d">%b</table:table-row>'


@dataclass
class _Sheet:
    hidden: bool
    extent: Extent = field(default_factory=Extent)
    rows: bytearray = field(default_factory=bytearray)
    size: int = 0
    """In bytes, with every repeat written out."""


def grids_from_ods(archive: ZipFile, choices: Choices) -> list[Grid]:
    if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
        raise DataError("This spreadsheet has a password. Save a copy without one.")
    sheets, asked = _Scan(archive.read("content.xml")).sheets, choices.asked("sheet")
    wanted = {name: one for name, one in sheets.items() if asked in (None, name)}
    left_out = sheets_left_out({name: one.extent for name, one in wanted.items()}, choices)
    kept = {name: one for name, one in wanted.items() if name not in left_out}
    check_unpacked(sum(one.size for one in kept.values()))
    tables = b"".join(
        b"<table:table table:name=%b>%b</table:table>"
        % (quoteattr(name).encode(), bytes(one.rows) if name in kept else b"")
        for name, one in sheets.items()
    )
    with ZipFile(copy := io.BytesIO(), "w") as plain:
        plain.writestr("mimetype", ODS_TYPE)
        plain.writestr(_MANIFEST, "<manifest:manifest/>")
        plain.writestr("content.xml", b"<office:spreadsheet>%b</office:spreadsheet>" % tables)
    grids = load_sheets(copy.getvalue(), asked, left_out)
    return [
        replace(grid, hidden=one.hidden) for grid, one in zip(grids, sheets.values(), strict=True)
    ]


class _Scan:
    def __init__(self, xml: bytes) -> None:
        self.sheets: dict[str, _Sheet] = {}
        self._xml, self._parser = xml, xml_parser("utf-8")
        self._sheet = _Sheet(hidden=True)
        self._style, self._hidden_styles = "", set[str]()
        self._depth = self._cell_depth = 0
        self._row = self._copies = self._column = self._written = self._spaces = 0
        self._cells = bytearray()
        self._open: tuple[int, int] | None = None
        """The start and repeats of the last filled cell, which ends where the next tag starts."""
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise ValueError("nested too deeply")
        if self._cell_depth:
            if tag == "text:s":
                self._spaces += _count(attributes, "text:c")
            elif tag in _CELLS:
                raise DataError(f"A cell holds a table of its own. {COPY_ADVICE}")
            return
        self._close_cell()
        if tag in _CELLS:
            repeats = _count(attributes, "table:number-columns-repeated")
            if attributes.get("office:value-type", "void") != "void":
                self._open, self._spaces = (self._parser.CurrentByteIndex, repeats), 0
            self._column += repeats
            self._cell_depth = self._depth
        elif tag == "table:table-row":
            self._copies = _count(attributes, "table:number-rows-repeated")
            self._column = self._written = 0
        elif tag == "table:table":
            self._sheet = _Sheet(attributes.get("table:style-name") in self._hidden_styles)
            self._row = 0
            if "table:name" in attributes:  # Others hold what a link to another file last gave.
                self.sheets[attributes["table:name"]] = self._sheet
            if len(self.sheets) > MAX_SHEETS:
                raise LimitError(
                    f"The file has over {MAX_SHEETS:,} sheets, the limit. {COPY_ADVICE}"
                )
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _end(self, tag: str) -> None:
        if self._depth == self._cell_depth:
            self._cell_depth = 0
        elif not self._cell_depth:
            self._close_cell()
            if tag == "table:table-row":
                self._close_row()
        self._depth -= 1

    def _close_cell(self) -> None:
        if self._open is None:
            return
        (start, repeats), self._open = self._open, None
        cell = self._xml[start : self._parser.CurrentByteIndex].rstrip()
        if gap := self._column - repeats - self._written:
            self._cells += _GAP % gap
        self._cells += cell
        self._written = self._column
        self._sheet.extent.filled += repeats * self._copies
        self._sheet.size += (len(cell) + self._spaces) * repeats * self._copies

    def _close_row(self) -> None:
        sheet = self._sheet
        if self._cells:
            if gap := self._row - sheet.extent.lowest[0]:
                sheet.rows += _ROW % (gap, _GAP % 1)
            sheet.rows += _ROW % (self._copies, self._cells)
            sheet.extent.reach(self._row + self._copies, self._written)
            self._cells.clear()
        self._row += self._copies


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, "1")[:18])
    if count < 1:
        raise ValueError("no repeats")
    return count
