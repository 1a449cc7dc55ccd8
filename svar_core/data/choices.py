"""The choices made in reading a file: how a user sets them and how they are reported."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from svar_core.errors import DataError
from svar_core.options import Choice, Integer, Names, Option, Variable, check_settings

AUTO = "auto"
NONE = "none"

FREQUENCIES = {"daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
"""Finest first, each with its pandas code."""


class AmbiguityError(DataError):
    """A file that can be read in more than one way.

    Reading it again with `option` set to one of `candidates`, a mapping from the value to what it
    would mean, settles the `question`.
    """

    def __init__(self, question: str, option: str, candidates: Mapping[str, str]) -> None:
        answers = " or ".join(f"{option}={value!r} ({why})" for value, why in candidates.items())
        super().__init__(f"{question} Set {answers}.")
        self.question = question
        self.option = option
        self.candidates = dict(candidates)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.option, self.candidates)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Starts each refusal of the data with the part of the file that it is about."""
    try:
        yield
    except AmbiguityError as doubt:
        raise type(doubt)(f"{place}: {doubt.question}", doubt.option, doubt.candidates) from None
    except DataError as fault:
        raise DataError(f"{place}: {fault}") from None


@dataclass(frozen=True, kw_only=True)
class _Text(Variable):
    """Free text; a number, such as a year or a position, counts as its digits."""

    @property
    def allowed(self) -> str:
        return "text or a whole number"

    def check(self, value: Any) -> str:
        return super().check(str(value) if type(value) is int else value)


def _choice(name: str, label: str, explanation: str, words: Mapping[str, str]) -> Choice:
    choices = ((AUTO, "Automatic"), *words.items())
    return Choice(name=name, label=label, explanation=explanation, default=AUTO, choices=choices)


READ_OPTIONS: tuple[Option, ...] = (
    _Text(
        name="sheet",
        label="Sheet",
        explanation="A workbook's sheet, a table in a MATLAB or R file, or a file in a zip.",
    ),
    _choice(
        "frequency",
        "Frequency",
        "The frequency to take where a file holds several, or the one its dates stand for.",
        {name: name.capitalize() for name in FREQUENCIES},
    ),
    _Text(name="encoding", label="Encoding", explanation="Of a text file, such as cp1250."),
    _choice(
        "separator",
        "Separator",
        "What stands between the cells of a text file.",
        {
            "comma": "Commas",
            "semicolon": "Semicolons",
            "tab": "Tabs",
            "bar": "Vertical bars",
            "space": "Spaces",
            "aligned": "Two or more spaces",
        },
    ),
    _choice(
        "decimal",
        "Decimal mark",
        "The other mark then separates thousands.",
        {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    ),
    _choice(
        "layout",
        "Layout",
        "Which way time runs. With 'across', rows and columns swap roles in the other options.",
        {"down": "Dates down a column", "across": "Dates across a row"},
    ),
    Integer(
        name="header",
        label="Row of names",
        explanation="The number of the row that names the series.",
        default=AUTO,
        minimum=1,
        maximum=1_000,
        keywords=(AUTO, NONE),
    ),
    _Text(
        name="dates",
        label="Column of dates",
        explanation="Its heading or number, or 'none' to read the table without dates.",
    ),
    _choice(
        "date_style",
        "Date style",
        "How to read dates that are only digits.",
        {
            "day-first": "01/02/2024 is 1 February",
            "month-first": "01/02/2024 is 2 January",
            "quarters": "2024:2 is the second quarter",
            "months": "2024:2 is February",
            "excel": "45292 is an Excel day number",
        },
    ),
    Integer(
        name="century",
        label="Century",
        explanation="Of the oldest two-digit year, such as 1900.",
        default=AUTO,
        minimum=1600,
        maximum=2100,
        keywords=(AUTO,),
        advanced=True,
    ),
    _Text(name="start", label="First period", explanation="Dates a table that has no dates."),
    Names(name="missing", label="Missing marks", explanation="More marks for a missing value."),
    Names(name="skip", label="Rows to skip", explanation="The numbers of rows to leave out."),
    Names(
        name="keys",
        label="Columns of names",
        explanation="In a long table, the columns that say which series a row belongs to.",
        advanced=True,
    ),
    Names(
        name="values",
        label="Columns of values",
        explanation="The only columns to read as data.",
        advanced=True,
    ),
)


@dataclass
class Choices:
    """What the user asked for, and a record of what the reader then did."""

    given: Mapping[str, Any]
    made: dict[str, Any] = field(default_factory=dict)
    alternatives: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def from_user(cls, corrections: Mapping[str, Any]) -> "Choices":
        stated = {name: value for name, value in corrections.items() if value is not None}
        checked = check_settings(READ_OPTIONS, stated, "the reader")
        return cls({name: value for name, value in checked.items() if value not in (AUTO, "", ())})

    def asked(self, option: str) -> Any:
        """The user's value, or None."""
        return self.given.get(option)

    def settle(self, option: str, value: Any, note: str = "", among: Iterable[str] = ()) -> None:
        self.made[option] = value
        if note:
            self.notes.append(note)
        if len(offered := tuple(among)) > 1:
            self.alternatives[option] = offered


def quoted(text: object) -> str:
    """A user's text, shortened for a message."""
    whole = str(text)
    return f"'{whole}'" if len(whole) <= 60 else f"'{whole[:57]}...'"


def listing(items: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
