"""From whatever the user hands over to grids of cells. The content decides, not the extension."""

import gzip
import io
import os
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO
from zipfile import ZipFile

import pandas as pd

from svar_core.data.choices import Choices, quoted
from svar_core.data.grid import Grid
from svar_core.data.limits import MAX_BYTES, MAX_ROWS, check_bytes, check_table, check_unpacked
from svar_core.data.text import grid_from_bytes, grid_from_text
from svar_core.data.workbooks import cell_from, grids_from_xls, grids_from_xlsx
from svar_core.errors import DataError, SvarError

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")


def load(source: Source) -> tuple[bytes | str, str]:
    """The content and the file's name, if it has one. A string of several lines is the content."""
    content: bytes | str
    name = ""
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif isinstance(source, str) and ("\n" in source or "\r" in source):
        content = source
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        name = path.name
        try:
            check_bytes(path.stat().st_size)
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise DataError(f"Cannot open {quoted(source)}: {reason}. Check the path.") from None
    elif hasattr(source, "read"):
        try:
            content = source.read(MAX_BYTES + 1)
        except UnicodeError:
            raise DataError("The file cannot be read as text. Open it in mode 'rb'.") from None
        name = PurePath(str(getattr(source, "name", ""))).name
    else:
        raise DataError(f"Give a path, bytes, an open file or text, not {type(source).__name__}.")
    check_bytes(len(content))
    return content, name


def grids_from(content: bytes | str, choices: Choices) -> list[Grid]:
    if not content.strip():
        raise DataError("The file is empty.")
    if isinstance(content, str):
        return [grid_from_text(content, choices)]
    try:
        return _unpack(content, choices) or [grid_from_bytes(content, choices)]
    except (SvarError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Each format's library fails in its own way, and a Rust panic is not an Exception.
        raise DataError("The file is damaged or cut short. Download or save it again.") from error


def _unpack(content: bytes, choices: Choices) -> list[Grid] | None:
    if content.startswith(b"PK\x03\x04"):
        with ZipFile(io.BytesIO(content)) as archive:
            return _from_archive(archive, content, choices)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return grids_from_xls(content, choices)
    if content.startswith(b"\x1f\x8b"):
        with gzip.open(io.BytesIO(content)) as file:
            text = file.read(MAX_BYTES + 1)
        check_bytes(len(text))
        return [grid_from_bytes(text, choices)]
    old_stata = 102 <= content[0] <= 115 and content[1:3] in (b"\x01\x01", b"\x02\x01")
    if old_stata or content.startswith(b"<stata_dta>"):
        return [_from_stata(content)]
    return None


def _from_archive(archive: ZipFile, content: bytes, choices: Choices) -> list[Grid]:
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    if any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
        return grids_from_xlsx(archive, content, choices)
    tables = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(_TEXT_SUFFIXES) and "__MACOSX" not in member.filename
    ]
    if not tables:
        raise DataError("This archive holds no text table. Save the data as xlsx or CSV.")
    check_bytes(sum(member.file_size for member in tables))
    return [
        replace(grid_from_bytes(archive.read(member), choices), sheet=member.filename)
        for member in tables
    ]


def _from_stata(content: bytes) -> Grid:
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        check_table(0, len(reader.variable_labels()) - 1)
        frame = reader.read(MAX_ROWS + 1)
    check_table(len(frame), 0)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid([list(frame.columns), *([cell_from(value) for value in row] for row in cells)])
