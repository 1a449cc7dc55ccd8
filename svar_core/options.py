"""How economies, estimators and experiments describe their settings.

One description serves validation, page controls, links, the command line and the reference
tables. `check` takes loose input, text included, and returns the value in its one proper form;
`to_text` is its inverse.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from svar_core.errors import OptionError, unknown_name

Settings = Mapping[str, Any]


class Slider(NamedTuple):
    """The interesting part of a range. A typed value may lie outside it."""

    low: float
    high: float
    step: float


class Dates(Protocol):
    """The rows of some data, for an option whose value means something only on them."""

    @property
    def per_year(self) -> int | None:
        """How many rows make a year, if that is a fixed number."""

    def label(self, date: str, option: str, last: bool = False) -> str:
        """That of the row in which a date begins, or else ends, however it is spelled."""

    def labels(self, dates: Iterable[str], option: str) -> tuple[str, ...]:
        """The `label` of each. Two dates in one row are refused."""

    def span(self, first: str, last: str, option: str) -> tuple[str, str]:
        """The labels of the first and last of the rows that lie within these dates."""


def one_or_several(given: Any) -> list[Any]:
    """A list of what was given, alone or in any collection. Text counts as one."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def is_name(value: Any) -> bool:
    """Whether its text can stand for a column or a period, as that of a number or a date can."""
    return value is not None and not isinstance(value, bool | list | Mapping)


@dataclass(frozen=True, kw_only=True)
class Option(ABC):
    name: str
    label: str
    explanation: str
    default: Any
    symbol: str = ""
    term: str = ""
    """The name of the glossary's entry that explains it."""
    advanced: bool = False
    """Few need it, so a page keeps it out of the way."""
    for_data: bool = False
    """It answers to the quirks of real data, so a page about an economy has no control for it."""
    only_when: tuple[str, tuple[Any, ...]] | None = None
    """It matters only while the named option has one of these values."""
    instead_of: str | None = None
    """It is another way to set the named option, so at most one of the two may be given."""

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The valid values in words, to follow "must be"."""

    @abstractmethod
    def check(self, value: Any) -> Any:
        """The value in its proper form, or an `OptionError` that names the allowed values."""

    def to_text(self, value: Any) -> str:
        return str(value)

    def resolved(self, value: Any, dates: Dates) -> Any:
        """A checked value with its dates as labels of the rows, so that no draw has one to read."""
        return value

    def matters(self, settings: Settings) -> bool:
        return self.only_when is None or settings.get(self.only_when[0]) in self.only_when[1]

    def refusal(self, value: Any) -> OptionError:
        shown = value.item() if isinstance(value, np.generic) else value
        return OptionError(f"{self.name} must be {self.allowed}, not {shown!r:.60}.", self.name)

    def _finite(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(value) from None
        if isinstance(value, bool | np.bool_) or not math.isfinite(number):
            raise self.refusal(value)
        return number


@dataclass(frozen=True, kw_only=True)
class Number(Option):
    """A real number. `above` and `below` exclude their bound, `minimum` and `maximum` admit it."""

    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    keywords: tuple[str, ...] = ()
    slider: Slider | None = None

    @property
    def allowed(self) -> str:
        bounds = {
            "at least": self.minimum,
            "above": self.above,
            "at most": self.maximum,
            "below": self.below,
        }
        limits = " and ".join(f"{word} {at:g}" for word, at in bounds.items() if at is not None)
        return _or_keywords(f"a number {limits}".strip(), self.keywords)

    def check(self, value: Any) -> Any:
        if keyword := _keyword(value, self.keywords):
            return keyword
        number = self._finite(value)
        if (
            (self.minimum is not None and number < self.minimum)
            or (self.above is not None and number <= self.above)
            or (self.maximum is not None and number > self.maximum)
            or (self.below is not None and number >= self.below)
        ):
            raise self.refusal(value)
        return number

    def to_text(self, value: Any) -> str:
        return str(value).removesuffix(".0")


@dataclass(frozen=True, kw_only=True)
class Integer(Option):
    """A whole number, or one of `keywords` that names a rule for choosing it."""

    minimum: int
    maximum: int
    keywords: tuple[str, ...] = ()
    slider: Slider | None = None

    @property
    def allowed(self) -> str:
        whole = f"a whole number from {self.minimum:,} to {self.maximum:,}"
        return _or_keywords(whole, self.keywords)

    def check(self, value: Any) -> Any:
        if keyword := _keyword(value, self.keywords):
            return keyword
        number = self._finite(value)
        if not (number.is_integer() and self.minimum <= number <= self.maximum):
            raise self.refusal(value)
        return int(number)


@dataclass(frozen=True, kw_only=True)
class Choice(Option):
    """One of a few words. `choices` pairs each with its label."""

    choices: tuple[tuple[str, str], ...]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word for word, _ in self.choices)

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(map(repr, self.words))

    def check(self, value: Any) -> str:
        if keyword := _keyword(value, self.words):
            return keyword
        raise self.refusal(value)


@dataclass(frozen=True, kw_only=True)
class Flag(Option):
    @property
    def allowed(self) -> str:
        return "true or false"

    def check(self, value: Any) -> bool:
        text = str(value).strip().lower()
        if text not in {"true", "1", "yes", "false", "0", "no"}:
            raise self.refusal(value)
        return text in {"true", "1", "yes"}

    def to_text(self, value: Any) -> str:
        return "true" if value else "false"


@dataclass(frozen=True, kw_only=True)
class Variable(Option):
    """The name of one variable, checked when the data are known. Empty means the usual one."""

    default: str = ""

    @property
    def allowed(self) -> str:
        return "the name of a variable"

    def check(self, value: Any) -> str:
        if not isinstance(value, str):
            raise self.refusal(value)
        return value


@dataclass(frozen=True, kw_only=True)
class Names(Option):
    """Several distinct names in order; as text they are separated by commas."""

    default: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        return "a list of distinct names"

    def check(self, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = [part.strip() for part in value.split(",") if part.strip()]
        if not isinstance(value, Iterable):
            raise self.refusal(value)
        given = list(value)
        names = tuple(map(str, given))
        if len(set(names)) < len(names) or not all(map(is_name, given)):
            raise self.refusal(value)
        return names

    def to_text(self, value: Any) -> str:
        return ",".join(value)


@dataclass(frozen=True, kw_only=True)
class Periods(Names):
    """One period or several, kept as text until the data say what they mean."""

    @property
    def allowed(self) -> str:
        return "a period or a list of distinct periods"

    def check(self, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = re.sub(r"([A-Za-z]{3}\.? \d\d?), ?(?=\d{4})", r"\1 ", value)  # May 1, 1984
        elif is_name(value):
            value = one_or_several(value)
        return super().check(value)

    def resolved(self, value: Any, dates: Dates) -> tuple[str, ...]:
        return dates.labels(value, self.name)


def check_settings(options: Iterable[Option], given: Settings, owner: str) -> dict[str, Any]:
    """The given settings in their proper form. Defaults are not filled in."""
    known = {option.name: option for option in options}
    for name in given:
        if name not in known:
            raise unknown_name(f"option of {owner}", name, known, option=name)
        if (twin := known[name].instead_of) in given:
            raise OptionError(f"Give {name} or {twin}, not both: each sets the other.", name)
    return {name: known[name].check(value) for name, value in given.items()}


def defaults(options: Iterable[Option]) -> dict[str, Any]:
    return {option.name: option.default for option in options}


def _keyword(value: Any, keywords: tuple[str, ...]) -> str | None:
    word = value.strip().lower() if isinstance(value, str) else None
    return word if word in keywords else None


def _or_keywords(text: str, keywords: tuple[str, ...]) -> str:
    return " or ".join([text, *map(repr, keywords)])
