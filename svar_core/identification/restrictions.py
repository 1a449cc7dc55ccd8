"""Sign, zero and narrative restrictions as short lines of text.

monetary: rate > 0 at 0..5          monetary: positive in 1979-10
monetary: output = 0                monetary: dominates rate in 1979-10
demand: output = 0 in the long run  monetary: leads rate in 1979-10..1979-12
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from svar_core.errors import OptionError
from svar_core.options import Dates, Names

NAME = "restrictions"
MOST_LINES, LONGEST_LINE, LAST_HORIZON = 200, 300, 200

_QUOTED = r'"(?:[^"]|"")+"'
_PIECE = re.compile(r'(?:"[^"]*"|[^;\n"]|")+')
_LINE = re.compile(rf'({_QUOTED}|[^":<>=]+)\s*:(.*)', re.DOTALL)
_RESPONSE = re.compile(rf'({_QUOTED}|[^"<>=]+)\s*([<>=])=?\s*0(?:\.0*)?(?:\s+(.*))?', re.DOTALL)
_HORIZONS = re.compile(r"at\s+([0-9]+)(?:\s*\.\.\s*([0-9]+))?")
_LONG_RUN = re.compile(r"(?:in|at)\s+(?:the\s+)?long[ -]run")
_EPISODE = re.compile(
    rf'(?:(positive|negative)|(dominates|leads)\s+({_QUOTED}|[^"]+))\s+in\s+([^"<>=]+)', re.DOTALL
)
_EXAMPLES = (
    "Write it like 'monetary: rate > 0 at 0..5', 'demand: output = 0 in the long run', "
    "'monetary: positive in 1979-10' or 'monetary: dominates rate in 1979-10'."
)


@dataclass(frozen=True)
class Response:
    """The sign of a response of a variable's level, from horizon `first` to `last`."""

    shock: str
    variable: str
    relation: str
    """One of >, < and =."""
    first: int = 0
    last: int = 0
    long_run: bool = False
    """It is instead that of the summed responses of the series as estimated."""

    def __str__(self) -> str:
        when = f" at {_span(self.first, self.last)}" if self.last else ""
        when = " in the long run" if self.long_run else when
        return f"{_written(self.shock)}: {_written(self.variable)} {self.relation} 0{when}"

    @property
    def sign(self) -> int:
        return {">": 1, "<": -1, "=": 0}[self.relation]


@dataclass(frozen=True)
class Episode:
    """What a shock did from period `first` to `last`.

    It was positive or negative in each. Or its contribution to a variable's unexpected change
    over them `leads`, being the largest, or `dominates`, exceeding all the others together.
    """

    shock: str
    variable: str
    relation: str
    first: str
    last: str

    def __str__(self) -> str:
        whose = f" {_written(self.variable)}" if self.variable else ""
        return f"{_written(self.shock)}: {self.relation}{whose} in {_span(self.first, self.last)}"

    @property
    def sign(self) -> int:
        return {"positive": 1, "negative": -1}.get(self.relation, 0)


Restriction = Response | Episode


@dataclass(frozen=True, kw_only=True)
class Restrictions(Names):
    """A list of lines. As one text they are separated by semicolons or line breaks."""

    @property
    def allowed(self) -> str:
        return "lines such as 'monetary: rate > 0 at 0..5', separated by semicolons"

    def check(self, value: Any) -> tuple[str, ...]:
        texts = [value] if isinstance(value, str) else value
        if not isinstance(texts, list | tuple) or not all(isinstance(one, str) for one in texts):
            raise self.refusal(value)
        if len(texts) > MOST_LINES or sum(map(len, texts)) > MOST_LINES * LONGEST_LINE:
            raise refused(f"There may be at most {MOST_LINES} short lines of restrictions.")
        lines = [line for text in texts for line in _PIECE.findall(text) if line.strip()]
        if len(lines) > MOST_LINES:
            raise refused(f"There may be at most {MOST_LINES} short lines of restrictions.")
        read = list(dict.fromkeys(parse(lines)))
        for one, other in combinations(read, 2):
            if _contradict(one, other):
                raise refused(f"'{one}' contradicts '{other}'. Drop one of them.")
        return tuple(map(str, read))

    def to_text(self, value: Any) -> str:
        return "; ".join(value)

    def resolved(self, value: Any, dates: Dates) -> tuple[str, ...]:
        def dated(one: Episode) -> Episode:
            first, last = dates.label(one.first, NAME), dates.label(one.last, NAME, last=True)
            return replace(one, first=first, last=last)

        return tuple(str(dated(one) if isinstance(one, Episode) else one) for one in parse(value))


def refused(message: str) -> OptionError:
    return OptionError(message, NAME)


def parse(lines: Iterable[str]) -> list[Restriction]:
    return [_parse(line.strip()) for line in lines]


def _parse(line: str) -> Restriction:
    head = _LINE.fullmatch(line) if len(line) <= LONGEST_LINE else None
    shock, claim = (_read(head[1]), head[2].strip()) if head else ("", "")
    one: Restriction | None = None
    if found := _RESPONSE.fullmatch(claim):
        one = _timed(Response(shock, _read(found[1]), found[2]), found[3] or "at 0")
    elif (found := _EPISODE.fullmatch(claim)) and (found[1] or _read(found[3])):
        dates = [" ".join(date.split()) for date in found[4].split("..")]
        plain = (date.strip(".") == date != "" and "in" not in date.split() for date in dates)
        if len(dates) <= 2 and all(plain):
            one = Episode(shock, _read(found[3] or ""), found[1] or found[2], dates[0], dates[-1])
    if one is None or not shock or len(str(one)) > LONGEST_LINE:
        raise refused(f"The restriction {line!r:.80} cannot be read. {_EXAMPLES}")
    return one


def _timed(one: Response, when: str) -> Response | None:
    if not one.variable:
        return None
    if when == "on impact" or _LONG_RUN.fullmatch(when):
        return replace(one, long_run=when != "on impact")
    if not (found := _HORIZONS.fullmatch(when)):
        return None
    first, last = int(found[1]), int(found[2] or found[1])
    if not first <= last <= LAST_HORIZON:
        raise refused(f"In '{one} {when:.40}', horizons must run upwards from 0 to {LAST_HORIZON}.")
    if last and not one.sign:
        raise refused(f"In '{one} {when:.40}', a zero can hold only on impact or in the long run.")
    return replace(one, first=first, last=last)


def _contradict(one: Restriction, other: Restriction) -> bool:
    if one.variable != other.variable:
        return False
    opposed = one.shock == other.shock and one.sign != other.sign
    if isinstance(one, Response) and isinstance(other, Response):
        overlap = one.first <= other.last and other.first <= one.last
        return opposed and overlap and one.long_run == other.long_run
    rivals = bool(one.variable) and one.shock != other.shock
    return (opposed or rivals) and (one.first, one.last) == (other.first, other.last)


def _read(name: str) -> str:
    name = name.strip()
    return name[1:-1].replace('""', '"') if name.startswith('"') else name


def _written(name: str) -> str:
    plain = name == name.strip() and not re.search(r'[;:"<>=\n]', name)
    return name if plain else '"' + name.replace('"', '""') + '"'


def _span(first: object, last: object) -> str:
    return f"{first}" if first == last else f"{first}..{last}"
