"""What one cell says about time, before its neighbours settle what it means."""

import re
import unicodedata
from enum import Enum, auto
from typing import NamedTuple

from svar_core.data.grid import Cell, narrow, text_of


class Kind(Enum):
    YEAR = auto()
    QUARTER = auto()
    MONTH = auto()
    WEEK = auto()
    DAY = auto()
    NUMBERED = auto()
    """1959:1, a quarter or a month; `second` is 1 for the standard form of a month, 1959-01."""
    DECIMAL = auto()
    """1959.25 or 1959.1; `first` holds the decimals in ten-thousandths, `second` counts them."""
    SLASHED = auto()
    """01/02/2024, day first or month first."""


class Stamp(NamedTuple):
    kind: Kind
    year: int
    first: int = 0
    second: int = 0
    bare: bool = False
    """It is also a plain number, so it may be data."""


_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mars marzo marco maart mrz mrt maerz",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR = r"(1[2-9]\d\d|2[0-2]\d\d)"
_GAP = r"[-\s:/._,']*"
_QUARTER_WORD = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kw|vj)"
_QUARTER = re.compile(
    rf"{_QUARTER_WORD}[\s.]*0?([1-4])|([1-4])(?:st|nd|rd|th|er|e|o|eme)?[\s.]*{_QUARTER_WORD}\.?"
)
_MONTH = re.compile(r"m\s?(0?[1-9]|1[0-2])")
_QUARTER_OF_MONTHS = re.compile(r"([a-z]{3,9})\s?[-/]\s?([a-z]{3,9})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
# NumPy's savetxt and MATLAB's save -ascii write 1959.25 as 1.9592500e+03.
_THOUSANDS_IN_EXPONENT_FORM = re.compile(r"[12]\.\d+[eE]\+0*3")
_DIGITS = re.compile(rf"{_YEAR}(?:[.,](\d+)|(\d\d?)|(\d\d)(\d\d))?")
_ISO = re.compile(rf"{_YEAR}[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?")
# pandas writes a week as its first and last day.
_SPAN = re.compile(rf"\d{{4}}-\d\d-\d\d/{_YEAR}-(\d\d)-(\d\d)")
_SLASHED = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NUMBERED = re.compile(rf"{_YEAR} ?[-:/_ (] ?(\d\d?)\)?|(\d\d?)[-/. ]{_YEAR}")
_SHORT_QUARTER = re.compile(r"(\d\d):([1-4])")
_ISO_MONTH = re.compile(r"\d{4}-\d\d")
_FISCAL_YEAR = re.compile(rf"{_YEAR}[-/](?:\d\d)?(\d\d)")
_WEEK = re.compile(rf"{_YEAR}-?w(\d\d?)")
_YEAR_FIRST = re.compile(rf"[xy]?{_YEAR}{_GAP}(.+)|(\d\d){_GAP}([a-z].+)")
_YEAR_LAST = re.compile(rf"(.+?){_GAP}{_YEAR}|(.+?){_GAP}(\d\d)")
_DAY_MONTH = re.compile(rf"(\d\d?)(?:st|nd|rd|th)?{_GAP}([a-z]+){_GAP}(\d{{4}}|\d\d)")
_MONTH_DAY = re.compile(rf"([a-z]+){_GAP}(\d\d?)(?:st|nd|rd|th)?[-\s,/]+(\d{{4}}|\d\d)")
_NAMED_YEAR = re.compile(rf"(?:x|y|yr|fy|cy) ?{_YEAR}|{_YEAR}(?:-?a1?|y)?")
_CLOCK = re.compile(r"[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$")
_REMARK = re.compile(r" ?(?:\*+|\([a-z.]+\)|\[[a-z\d ]+\])$|(?<=\d) ?[pre]$")
_LONGEST = 40


def plain(text: str) -> str:
    """Lower case, without accents or typographic dashes."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", re.sub("[‐-―−]", "-", text))
        text = "".join(char for char in text if not unicodedata.combining(char))
    return text.lower()


def part_of_year(text: str) -> tuple[Kind, int] | None:
    """Q1, II, M03, March or Jan-Mar, given as `plain` text."""
    if match := _QUARTER.fullmatch(text):
        return Kind.QUARTER, int(match[1] or match[2])
    if match := _MONTH.fullmatch(text):
        return Kind.MONTH, int(match[1])
    if month := _MONTHS.get(text.rstrip(".")):
        return Kind.MONTH, month
    if text in _ROMAN:
        return Kind.QUARTER, _ROMAN[text]
    if match := _QUARTER_OF_MONTHS.fullmatch(text):
        first, last = _MONTHS.get(match[1], 0), _MONTHS.get(match[2], 0)
        if first % 3 == 1 and last == first + 2:
            return Kind.QUARTER, last // 3
    return None


def stamp_of(cell: Cell) -> Stamp | None:
    """None where the cell is no date. A year below 100 still lacks its century."""
    text = narrow(text_of(cell))
    if not 3 < len(text) <= _LONGEST:
        return None
    if _NUMBER.fullmatch(text):
        return _from_number(text)
    if _THOUSANDS_IN_EXPONENT_FORM.fullmatch(text):
        return _from_number(f"{float(text):.8g}")
    text = _REMARK.sub("", _CLOCK.sub("", plain(text))).lstrip("'")
    return _from_digits(text) or _from_words(text)


def starts_a_month(share: float) -> bool:
    """Whether this share of a year is a whole number of months, to two decimals."""
    return abs(share * 12 - round(share * 12)) < 0.07


def halves_a_month(share: float) -> bool:
    """Whether it is the middle of a month. That of a quarter, such as .125, is one too."""
    return abs(share * 12 % 1 - 0.5) < 0.09


def _from_number(text: str) -> Stamp | None:
    match = _DIGITS.fullmatch(text)
    if not match:
        found = re.fullmatch(rf"(0[1-9]|1[0-2])\.{_YEAR}", text)
        return Stamp(Kind.NUMBERED, int(found[2]), int(found[1]), bare=True) if found else None
    year, decimals, number, month_digits, day = match.groups()
    if decimals and len(decimals) > 8:  # Adding up steps leaves noise, as in 1959.999999999999.
        return _from_number(f"{float(f'{year}.{decimals}'):.6f}".rstrip("0").rstrip("."))
    if decimals and int(decimals):
        share = float(f"0.{decimals}")
        if len(decimals) > 2 and starts_a_month(share):
            carry, month = divmod(round(share * 12), 12)
            if not month:
                return Stamp(Kind.YEAR, int(year) + carry, bare=True)
            share = month / 12
        counts = len(decimals) <= 2 and (share <= 0.12 or len(decimals.rstrip("0")) == 1)
        if starts_a_month(share) or halves_a_month(share) or counts:
            return Stamp(Kind.DECIMAL, int(year), round(share * 10_000), len(decimals), bare=True)
        return None
    if number:
        numbered = Stamp(Kind.NUMBERED, int(year), int(number), bare=True)
        return numbered if 1 <= numbered.first <= 12 else None
    if day:
        dated = Stamp(Kind.DAY, int(year), int(month_digits), int(day), bare=True)
        return dated if 1 <= dated.first <= 12 and 1 <= dated.second <= 31 else None
    return Stamp(Kind.YEAR, int(year), bare=True)


def _from_digits(text: str) -> Stamp | None:
    if match := _ISO.fullmatch(text) or _SPAN.fullmatch(text):
        return Stamp(Kind.DAY, int(match[1]), int(match[2]), int(match[3]))
    if match := _SLASHED.fullmatch(text):
        return Stamp(Kind.SLASHED, int(match[4]), int(match[1]), int(match[3]))
    if match := _NUMBERED.fullmatch(text):
        year, number = int(match[1] or match[4]), int(match[2] or match[3])
        if 1 <= number <= 12:
            return Stamp(Kind.NUMBERED, year, number, bool(_ISO_MONTH.fullmatch(text)))
    if match := _SHORT_QUARTER.fullmatch(text):
        return Stamp(Kind.NUMBERED, int(match[1]), int(match[2]))
    if (match := _FISCAL_YEAR.fullmatch(text)) and int(match[2]) == (int(match[1]) + 1) % 100:
        return Stamp(Kind.YEAR, int(match[1]))
    if match := _WEEK.fullmatch(text):
        return Stamp(Kind.WEEK, int(match[1]), int(match[2]))
    if match := _NAMED_YEAR.fullmatch(text):
        return Stamp(Kind.YEAR, int(match[1] or match[2]))
    return None


def _from_words(text: str) -> Stamp | None:
    if (match := _YEAR_FIRST.fullmatch(text)) and (part := part_of_year(match[2] or match[4])):
        return Stamp(part[0], int(match[1] or match[3]), part[1])
    if (match := _YEAR_LAST.fullmatch(text)) and (part := part_of_year(match[1] or match[3])):
        return Stamp(part[0], int(match[2] or match[4]), part[1])
    if (match := _DAY_MONTH.fullmatch(text)) and match[2] in _MONTHS:
        return Stamp(Kind.DAY, int(match[3]), _MONTHS[match[2]], int(match[1]))
    if (match := _MONTH_DAY.fullmatch(text)) and match[1] in _MONTHS:
        return Stamp(Kind.DAY, int(match[3]), _MONTHS[match[1]], int(match[2]))
    return None
