"""Numbers as people write them: decimal commas, thousands, flags and marks for missing values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from svar_core.arrays import Floats
from svar_core.data.choices import AmbiguityError, Choices, counted, listing, quoted
from svar_core.data.grid import Cell, narrow, text_of
from svar_core.errors import DataError

_MISSING = re.compile(
    r"[-–—−.…:?*]*|: ?[a-z@]{1,3}|[(\[]?(?:n[./]?[adcsv]\.?|nan|null|none|missing)[)\]]?"
    r"|<na>|\.[a-z]|\([a-z]\)|\[[a-z]\]|#n/a(?: n/a)?|#(?:nv|na|div/0!|value!|ref!|num!|null!)",
    re.IGNORECASE,
)
_USUAL_MISSING = frozenset(("", ".", "..", ":", "-", "NA", "NaN", "nan", "#N/A"))
_GROUPED = r"\d{1,3}(?:[ '’\u00a0\u202f\u2009]\d{3})+(?:[.,]\d+)?"
_FLAG = r"\*+|[(\[][A-Za-z]{1,3}[)\]]|(?<=\s)(?!bn)[bcdefinprsuvzEPR]{1,3}|[eprEPR]"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+−–])?\s?[$€£¥]?\s?(?P<late_sign>-)?"
    rf"(?P<digits>{_GROUPED}|[.,]?\d[\d.,]*)(?P<power>[eED][-+]?\d{{1,3}})?"
    rf"(?P<minus>-)?\s?(?P<percent>%)?[$€£¥]?(?(open)\))\s?(?P<flag>{_FLAG})?"
)
_SPACING = re.compile(r"[^\d.,]")
_FORMS = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}
_TO_PYTHON: dict[str, dict[int, str | None]] = {
    "point": {ord(","): None},
    "comma": {ord("."): None, ord(","): "."},
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WHOLE = re.compile(r"\d+(?:[.,]0*|(?:[.,]\d*)?[eE][-+]?\d+)?")
_NOT_PLAIN = re.compile(r"[^-+\d.,eE]")
_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_LONGEST = 60


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _split(cell) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_text(cell: Cell) -> bool:
    return not is_number(cell) and not is_missing(cell)


def whole_number(cell: Cell) -> int | None:
    """The value of 3, 03, 3.00, 3,0 or 3e+00, whichever the decimal mark. None for all else."""
    text = narrow(text_of(cell)).lstrip("'")
    if len(text) > _LONGEST or not _WHOLE.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return int(value) if value.is_integer() else None


def _split(text: str) -> tuple[str, str, str, re.Match[str]] | None:
    """Sign, digits with their points and commas, exponent, and the whole match."""
    match = _NUMBER.fullmatch(narrow(text).lstrip("'")) if len(text) <= _LONGEST else None
    if not match:
        return None
    digits = _SPACING.sub("", match["digits"])
    if not (_FORMS["point"].fullmatch(digits) or _FORMS["comma"].fullmatch(digits)):
        return None
    negative = match["open"] or match["late_sign"] or match["minus"]
    sign = "-" if negative or match["sign"] not in (None, "+") else ""
    return sign, digits, (match["power"] or "").replace("D", "e"), match


@dataclass
class Column:
    """A column's cells, sorted into numbers, missing values and text. Keys are positions."""

    cells: Sequence[Cell]
    values: Floats
    pending: dict[int, tuple[str, str, str]] = field(default_factory=dict)
    """Numbers whose value depends on the decimal mark."""
    marks: dict[str, int] = field(default_factory=dict)
    """Each decimal mark that some cell proves, with the first such cell."""
    texts: list[int] = field(default_factory=list)
    flagged: int = 0
    percents: int = 0

    @property
    def numbers(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.values))) + len(self.pending)

    @property
    def is_numeric(self) -> bool:
        return self.numbers > 0 and self.numbers >= len(self.texts)


def scan(cells: Sequence[Cell], choices: Choices) -> Column:
    missing = set(choices.asked("missing") or ())
    if not missing and (quick := _scan_plain(cells, choices.asked("decimal"))):
        return quick
    column = Column(cells, np.full(len(cells), np.nan))
    for position, cell in enumerate(cells):
        if cell == "" or (missing and not missing.isdisjoint(_spellings(cell))):
            continue
        if not isinstance(cell, str):
            column.values[position] = cell
        elif parts := _split(cell):
            sign, digits, power, match = parts
            column.pending[position] = sign, digits, power
            column.flagged += bool(match["flag"])
            column.percents += bool(match["percent"])
            if not digits.isdigit() and (power or not _EITHER.fullmatch(digits)):
                column.marks.setdefault(
                    "point" if _FORMS["point"].fullmatch(digits) else "comma", position
                )
        elif not is_missing(cell):
            column.texts.append(position)
    return column


def _spellings(cell: Cell) -> tuple[str, str]:
    """A list of marks is itself separated by commas, so -99,9 is given as -99.9."""
    return text_of(cell), text_of(cell).replace(",", ".")


def _scan_plain(cells: Sequence[Cell], asked: str | None) -> Column | None:
    """The usual column, with one decimal mark and nothing else, without a pattern for each cell."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell not in _USUAL_MISSING]
    joined = "".join(texts)
    mark, sign = ("comma", ",") if "," in joined else ("point", ".")
    if _NOT_PLAIN.search(joined) or (mark == "comma" and "." in joined):
        return None
    marks = {}
    if sign in joined:
        proof = next((t for t in texts if sign in t[:-1] and not _EITHER.fullmatch(t)), None)
        if proof is None or asked not in (None, mark):
            return None
        marks[mark] = cells.index(proof)
    written = cells if mark == "point" else [text_of(cell).replace(",", ".") for cell in cells]
    try:
        values = np.array([np.nan if cell in _USUAL_MISSING else float(cell) for cell in written])
    except ValueError:
        return None
    return Column(cells, values, marks=marks)


Place = Callable[[int], str]
"""Says in words where a position is, such as "1959Q1 (row 4)"."""


def convert(
    columns: Sequence[tuple[str, Column]], separator: str, place: Place, choices: Choices
) -> None:
    """Fill in every named column's values, or name the cell that prevents it."""
    proven = {mark for _, column in columns for mark in column.marks}
    used = set()
    for name, column in columns:
        _refuse_text(name, column, place, choices)
        mark = choices.asked("decimal") or _decimal_mark(name, column, proven, separator, place)
        for position, (sign, digits, power) in column.pending.items():
            if not _FORMS[mark or "point"].fullmatch(digits):
                raise DataError(
                    f"{quoted(name)} has {quoted(column.cells[position])} at {place(position)}, "
                    f"but its decimal mark is a {mark}. Write its numbers in one way."
                )
            number = digits.translate(_TO_PYTHON[mark or "point"])
            column.values[position] = float(sign + number + power)
        if (infinite := np.flatnonzero(np.isinf(column.values))).size:
            raise DataError(
                f"{quoted(name)} is infinite at {place(infinite[0])}. Correct it, or write NA."
            )
        if not choices.asked("missing"):
            _refuse_sentinels(name, column, place)
        used |= {mark} - {None}
    if len(used) == 1:
        (mark,) = used
        choices.settle("decimal", mark, f"The decimal mark is a {mark}.")
    elif used:
        choices.warnings.append("Some series have a decimal point and others a decimal comma.")
    if flagged := sum(column.flagged for _, column in columns):
        choices.notes.append(f"Flags such as 'p' were taken off {counted(flagged, 'value')}.")
    if percents := [quoted(name) for name, column in columns if column.percents]:
        choices.notes.append(f"In {listing(percents)}, 5% was read as 5.")


def _decimal_mark(
    name: str, column: Column, proven: set[str], separator: str, place: Place
) -> str | None:
    """The column's own cells decide, then the other columns, then the kind of file."""
    if column.marks:
        return min(column.marks, key=column.marks.__getitem__)
    written = {position: digits for position, (_, digits, _) in column.pending.items()}
    doubtful = [position for position, digits in written.items() if not digits.isdigit()]
    if not doubtful:
        return None
    for position in doubtful:
        # 987 beside 1,012 has crossed a thousand.
        digits = written[position]
        neighbours = (written.get(position + step, "") for step in (-1, 1))
        if digits[:2] in ("1,", "1.") and any(
            n.isdigit() and 500 < int(n) < 1000 for n in neighbours
        ):
            return "point" if "," in digits else "comma"
    if len(proven) == 1:
        return next(iter(proven))
    digits = written[doubtful[0]]
    if separator == "comma" or ("." in digits and separator in ("space", "aligned", "bar")):
        return "point"
    raise AmbiguityError(
        f"{quoted(name)} has {quoted(column.cells[doubtful[0]])} at {place(doubtful[0])}, and no "
        "other number shows whether that mark separates decimals or thousands.",
        "decimal",
        {mark: digits.translate(table) for mark, table in _TO_PYTHON.items()},
    )


def _refuse_text(name: str, column: Column, place: Place, choices: Choices) -> None:
    if not column.texts:
        return
    text = str(column.cells[column.texts[0]])
    problem = f"{quoted(name)} has {quoted(text)} at {place(column.texts[0])}, which is no number."
    if "," in text or len(text) > _LONGEST:
        raise DataError(f"{problem} Correct that cell.")
    marks = ",".join([*(choices.asked("missing") or ()), text])
    cells = counted(sum(column.cells[n] == text for n in column.texts), "value")
    raise AmbiguityError(
        f"{problem} Correct that cell, unless it marks a missing value.",
        "missing",
        {marks: f"this series then lacks {cells}"},
    )


def _refuse_sentinels(name: str, column: Column, place: Place) -> None:
    """A -999 far below every other value is more likely a mark than an observation."""
    lowest = np.nanmin(column.values)
    others = column.values[column.values > lowest]
    if (
        lowest in _SENTINELS
        and others.size
        and np.abs(others[others < 0]).max(initial=0) < -lowest / 3
    ):
        position = int(np.nanargmin(column.values))
        text = text_of(column.cells[position])
        raise AmbiguityError(
            f"{quoted(name)} has {text} at {place(position)}, far below its other values.",
            "missing",
            {text.replace(",", "."): "it marks a missing value", "none": "it is a real value"},
        )
