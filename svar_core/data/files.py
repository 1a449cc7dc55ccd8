"""From whatever the user hands over to grids of cells. The content decides, not the extension."""

import bz2
import gzip
import io
import lzma
import os
import re
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO
from zipfile import ZipFile

import pandas as pd

from svar_core.data.choices import Choices, quoted
from svar_core.data.gretl_files import BINARY_GRETL, grid_from_gdt
from svar_core.data.grid import Grid
from svar_core.data.limits import (
    MAX_BYTES,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    check_bytes,
    check_table,
    check_unpacked,
)
from svar_core.data.mat_files import is_mat
from svar_core.data.matlab_tables import grids_from_mat
from svar_core.data.ods_files import ODS_TYPE, grids_from_ods
from svar_core.data.text import grid_from_bytes, grid_from_text
from svar_core.data.workbooks import cell_from, grids_from_xls, grids_from_xlsx
from svar_core.errors import DataError, SvarError

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gdt")
_HEAD = 2_000
_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ\0"
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
_R = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|[XB]\n(?:\0\0\0[\2\3]|[\2\3]\0\0\0)"
    rb"|A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n"
)
# Version 4 starts with a type, two lengths, a flag and the length of the first name.
_MAT_4 = re.compile(rb"[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0[A-Za-z]", re.DOTALL)
_EVIEWS = (
    "This is an EViews workfile, which is not read. In EViews, choose File, Save As, and save a "
    "copy of each page as an Excel or text file, with its dates."
)
_NOT_READ = {
    b"New MicroTSP Workfile": _EVIEWS,
    b"EViews File": _EVIEWS,
    b"gretl-purebin": BINARY_GRETL,
    b"\x28\xb5\x2f\xfd": "This file is compressed with zstd, which is not read. Unpack it first.",
}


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


def grids_from(content: bytes | str, name: str, choices: Choices) -> list[Grid]:
    if not content.strip():
        raise DataError("The file is empty.")
    if isinstance(content, str):
        return [grid_from_text(content, choices)]
    try:
        return _unpack(content, name, choices)
    except (SvarError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Each format's library fails in its own way, and a Rust panic is not an Exception.
        raise DataError("The file is damaged or cut short. Download or export it again.") from error


def _unpack(content: bytes, name: str, choices: Choices) -> list[Grid]:
    if content.startswith(b"PK\x03\x04"):
        with ZipFile(io.BytesIO(content)) as archive:
            return _from_archive(archive, content, choices)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return grids_from_xls(content, choices)
    head = _decompressed(content, _HEAD)
    if _R.match(head):
        from svar_core.data.r_files import grids_from_r  # Its library is slow to import.

        content = _decompressed(content, MAX_UNPACKED_BYTES)
        check_unpacked(len(content))
        return grids_from_r(content, choices)
    # The newer workfile is JSON, which has no mark of its own.
    if name.lower().endswith(".wf2") and head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
        raise DataError(_EVIEWS)
    content = _decompressed(content, MAX_BYTES)
    check_bytes(len(content))
    for mark, refusal in _NOT_READ.items():
        if content.startswith(mark):
            raise DataError(refusal)
    if _is_matlab(content):
        return grids_from_mat(content, choices)
    if re.match(rb"[f-s][\x01\x02]\x01|<stata_dta>", content):
        return [_from_stata(content)]
    return [_from_text(content, choices)]


def _decompressed(content: bytes, most: int) -> bytes:
    """Unpacks no more than one byte past `most`. What is not compressed stays as it is."""
    if content.startswith(_XZ):
        unpacker = lzma.LZMADecompressor(memlimit=MAX_UNPACKED_BYTES)
        unpacked = unpacker.decompress(content, most + 1)
        if len(unpacked) <= most and (not unpacker.eof or unpacker.unused_data.strip(b"\0")):
            raise EOFError
        return unpacked
    if content.startswith(_GZIP):
        return gzip.GzipFile(fileobj=io.BytesIO(content)).read(most + 1)
    if _BZIP2.match(content):
        return bz2.BZ2File(io.BytesIO(content)).read(most + 1)
    return content


def _is_matlab(content: bytes) -> bool:
    # One matrix in Octave's text is a table under comments, but several would run together.
    several = content.startswith(b"# Created by Octave") and content.count(b"# name:") > 1
    marked = content.startswith((b"MATLAB 7.3", b"Octave-1-"))
    return several or marked or is_mat(content) or bool(_MAT_4.match(content))


def _from_text(content: bytes, choices: Choices) -> Grid:
    is_gretl = b"<gretldata" in content[:_HEAD]
    return grid_from_gdt(content) if is_gretl else grid_from_bytes(content, choices)


def _from_archive(archive: ZipFile, content: bytes, choices: Choices) -> list[Grid]:
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if "mimetype" in names and archive.read("mimetype").startswith(ODS_TYPE):
        return grids_from_ods(archive, choices)
    if any(name.lower().endswith("workbook.xml") for name in names):
        return grids_from_xlsx(archive, content, choices)
    if "xl/workbook.bin" in names:
        raise DataError("This is a binary workbook (xlsb), which is not read. Save a copy as xlsx.")
    if {"data.xml", "data.bin"} <= set(names):
        raise DataError(BINARY_GRETL)
    tables = [n for n in names if n.lower().endswith(_TEXT_SUFFIXES) and "__MACOSX" not in n]
    if not tables:
        raise DataError("This archive holds no text table. Unpack it, and give the data file.")
    check_bytes(sum(archive.getinfo(name).file_size for name in tables))
    grids, size = [], 0
    for name in sorted(tables, key=lambda name: name.lower().endswith(".gdt")):
        text = _decompressed(archive.read(name), MAX_BYTES - size)
        check_bytes(size := size + len(text))
        grids.append(replace(_from_text(text, choices), sheet=name))
    return grids


def _from_stata(content: bytes) -> Grid:
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        check_table(0, len(reader.variable_labels()) - 1)
        frame = reader.read(MAX_ROWS + 1)
    check_table(len(frame), 0)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid([list(frame.columns), *([cell_from(value) for value in row] for row in cells)])
