"""From the bytes of a text file to cells: encoding, line ends and separator."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from svar_core.data.choices import AmbiguityError, Choices, quoted
from svar_core.data.date_cells import stamp_of
from svar_core.data.grid import Grid
from svar_core.data.limits import check_area
from svar_core.data.numbers import is_number
from svar_core.errors import DataError, OptionError

_SEPARATORS = {"comma": ",", "tab": "\t", "semicolon": ";", "bar": "|"}
_SPACED = {
    "space": re.compile(r'"([^"]*)"|([^ \t]+)'),
    "aligned": re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "cp949",
)
_ASSUMED = "cp1252"
# Characters that Western and Central European Windows share, and signs that stand alone.
_SAFE = re.compile(r"[äöüÄÖÜßéÉáíóúâîôçë€°§µ–’\u00a0]{1,2}(?![^\x00-\x7f])|(?<![a-zA-Z])[£à]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_OTHER_FORMATS = re.compile(r"\s*(?:<[?!a-zA-Z][^>]*>\s*<|\{\s*\"|\[\s*[\[{]|%PDF)")
_BOX_EDGE = re.compile(r"\s*\+-[-+]*\+\s*")
_BOX_RULE = re.compile(r"\s*[+|][-=+]+[+|]\s*")
_BOX_ROW = re.compile(r"\s*(?:\d+\.\s*)?\|(.*)\|\s*")
_SAMPLE_LINES = 80
_SAMPLE_WIDTH = 2_000


def grid_from_bytes(content: bytes, choices: Choices) -> Grid:
    encoding = choices.asked("encoding") or _evident_encoding(content)
    try:
        text = content.decode(encoding or _ASSUMED, errors="strict" if encoding else "replace")
    except LookupError:
        raise OptionError(f"Unknown encoding {quoted(encoding)}. Try cp1252.", "encoding") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"Line {line} is not {encoding} text. Correct it, or set another encoding."
        ) from None
    grid = grid_from_text(text, choices)
    return replace(grid, encoding=encoding or _ASSUMED, legacy_bytes=not encoding)


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2_000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 3:
            return encoding
    with suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    return None


def confirm_code_page(names: Iterable[str], content: bytes) -> None:
    """Ask for the code page where it changes the name of a series."""
    for name in names:
        if _SAFE.sub("", name).isascii():
            continue
        start = re.search(rb"[\x80-\xff]", content)
        raw = name.encode(_ASSUMED, errors="replace")
        if "\ufffd" in name and start:
            raw = content[max(start.start() - 10, 0) : start.start() + 20]
        readings: dict[str, str] = {}
        for code_page in _CODE_PAGES:
            with suppress(UnicodeDecodeError):
                readings.setdefault(quoted(raw.decode(code_page)), code_page)
        raise AmbiguityError(
            "The file is not UTF-8, and a series' name depends on its code page.",
            "encoding",
            {code_page: reading for reading, code_page in readings.items()},
        )


def grid_from_text(text: str, choices: Choices) -> Grid:
    text = text.rstrip("\x00\r\n")
    if "\x00" in text or _OTHER_FORMATS.match(text[:2_000]):
        raise DataError(
            "This is not a table in a format that can be read: text, Excel, ods, Stata, MATLAB, R "
            "or gretl. Export a copy as CSV. (A failed download often leaves a web page under a "
            "table's name.)"
        )
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    check_area(text.count("\n") + 1, 1)
    lines = _unboxed(_INVISIBLE.sub("", text).split("\n"))
    if re.fullmatch(r'"?sep=."?\W*', lines[0]):
        lines[0] = ""
    separator = choices.asked("separator") or _likeliest_separator(lines)
    _check_width(lines, separator)
    try:
        rows = list(_split(lines, separator))
    except csv.Error:
        rows = None
    # A quotation mark that never closes swallows the rest of the file into one cell.
    if rows is None or (rows[-1] and "\n" in rows[-1][-1] and text.count('"') % 2):
        line = next((n for n, line in enumerate(lines, 1) if line.count('"') % 2), 1)
        raise DataError(f"A quotation mark in line {line} is not closed, or a cell is too long.")
    check_area(len(rows), max(map(len, rows)))
    return Grid(_with_whole_dates(rows) if separator == "space" else rows, separator=separator)


def _unboxed(lines: list[str]) -> list[str]:
    """The inside of a table that Stata's `list` or a database drew a box around.

    All else, such as the command and the rules, becomes empty lines, so rows keep their numbers.
    """
    if not any(map(_BOX_EDGE.fullmatch, lines[:_SAMPLE_LINES])):
        return lines
    rows = (None if _BOX_RULE.fullmatch(line) else _BOX_ROW.fullmatch(line) for line in lines)
    # Copied from a web page, the padding may be of no-break spaces.
    inside = [row[1].replace("\u00a0", " ").strip() if row else "" for row in rows]
    # A box may hold no more than the title.
    return inside if 2 * sum(map(_has_digit, inside)) > sum(map(_has_digit, lines)) else lines


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line))


def _with_whole_dates(rows: list[list[str]]) -> list[list[str]]:
    """R writes 1959 Q1 and Jan 1959 unquoted, under one heading or none."""
    head, *body = rows
    if not head or any(map(is_number, head)) or not body:
        return rows
    for row in body:
        is_split = len(row) > max(len(head), 2) and is_number(row[0]) != is_number(row[1])
        if not (is_split and stamp_of(" ".join(row[:2]))):
            return rows
    return [head, *([" ".join(row[:2]), *row[2:]] for row in body)]


def _check_width(lines: Sequence[str], separator: str) -> None:
    longest = max(lines, key=len)
    if separator in _SEPARATORS:
        width = re.sub(r'"[^"]*"', "", longest).count(_SEPARATORS[separator]) + 1
    else:
        width = len(longest.split(maxsplit=1_000_000))
    check_area(len(lines), width)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator in _SPACED:
        for line in lines:
            yield [(a or b).strip() for a, b in _SPACED[separator].findall(line)]
        return
    ended = (line + "\n" for line in lines)
    for row in csv.reader(ended, delimiter=_SEPARATORS[separator], skipinitialspace=True):
        yield [cell.strip() for cell in row]


def _likeliest_separator(lines: Sequence[str]) -> str:
    """The one that leaves the most digits in cells that are numbers or dates."""
    step = max(len(lines) // _SAMPLE_LINES, 1)
    sample = [*lines[:_SAMPLE_LINES], *lines[_SAMPLE_LINES::step]]
    sample = [line[:_SAMPLE_WIDTH] for line in sample if line.strip()]
    merits = {name: _merit(sample, name) for name in (*_SEPARATORS, *_SPACED)}
    # Spaces also free the digits in titles and labels, so they must win by a wide margin.
    marked = max(_SEPARATORS, key=merits.__getitem__)
    digits, _, splits = merits[marked]
    if splits and digits > 0.7 * merits["space"][0]:
        return marked
    return max(merits, key=merits.__getitem__)


def _merit(sample: Sequence[str], separator: str) -> tuple[int, bool, bool]:
    rows = [next(_split([line], separator)) for line in sample]
    digits = [
        sum(sum(map(str.isdigit, cell)) for cell in row if is_number(cell) or stamp_of(cell))
        for row in rows
    ]
    if not any(digits):
        return 0, False, False
    widths = Counter(len(row) for row, count in zip(rows, digits, strict=True) if count)
    width = widths.most_common(1)[0][0]
    first = next(n for n, row in enumerate(rows) if digits[n] and len(row) == width)
    header_fits = first == 0 or len(rows[first - 1]) == width
    return sum(digits), header_fits, width > 1
