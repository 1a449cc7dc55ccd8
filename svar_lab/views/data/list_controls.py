"""Lists that the user edits, one entry at a time: the variables and the estimators."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from dash import html
from dash.development.base_component import Component

from svar_core.options import Names, Variable
from svar_lab.kit import Form, Part, Several, state_button
from svar_lab.kit.parts import Changes, Values
from svar_lab.kit.sortable import sortable_list

NONE = "none"
MOST_ENTRIES = 24


@dataclass(frozen=True, kw_only=True)
class Words(Names):
    """Typed words. An empty box restores the default, so "none" stands for no word."""

    def check(self, value: Any) -> tuple[str, ...]:
        return () if str(value).strip().lower() == NONE else super().check(value)

    def to_text(self, value: Any) -> str:
        return ",".join(value) or NONE


@dataclass(frozen=True, kw_only=True)
class Name(Variable):
    """What the user calls an entry."""

    def check(self, value: Any) -> str:
        return super().check(value).strip()[:100]


@dataclass(frozen=True, kw_only=True)
class Among(Several):
    """Some entries of a list. Removing one of them leaves the others chosen."""

    optional: bool = True

    def check(self, value: Any) -> tuple[str, ...]:
        words = value.split(",") if isinstance(value, str) else value
        return super().check([word for word in words if word in dict(self.choices)])


@dataclass(frozen=True, kw_only=True)
class _Latest(Several):
    """One name of thousands. A second pick replaces the first."""

    def check(self, value: Any) -> tuple[str, ...]:
        return super().check(value)[-1:]


def ask_series(
    form: Form,
    key: str,
    label: str,
    explanation: str,
    given: Sequence[str],
    columns: Iterable[str],
    *,
    several: bool = False,
    resets: Iterable[str] = (),
) -> list[str]:
    """Columns, found by typing. One whose file has gone stays, so it is missed and not dropped."""
    usual, offered = tuple(map(_word, given)), {_word(name): name for name in columns}
    chosen = [*usual, *form.given(key).split(",")[:100]]
    absent = {one: f"{unquote(one)} (missing)" for one in chosen if one and one not in offered}
    option = (Several if several else _Latest)(
        name=key,
        label=label,
        explanation=explanation,
        default=usual,
        choices=(*offered.items(), *absent.items()),
        optional=True,
        searchable=True,
    )
    return [unquote(word) for word in form.ask(option, resets=resets)]


def _word(name: str) -> str:
    """Commas separate the words of a control, and a column's name may hold some."""
    return name.replace("%", "%25").replace(",", "%2C")


@dataclass(frozen=True, kw_only=True)
class _Order(Words):
    @property
    def allowed(self) -> str:
        return f"at most {MOST_ENTRIES} different numbers"

    def check(self, value: Any) -> tuple[str, ...]:
        numbers = super().check(value)
        if len(numbers) > max(MOST_ENTRIES, len(self.default)):
            raise self.refusal(value)
        if not all(re.fullmatch("[1-9][0-9]{0,3}", number) for number in numbers):
            raise self.refusal(value)
        return numbers


@dataclass
class Live(Part):
    """Content that changes without rebuilding the controls around it, which keep the focus."""

    name: str
    children: Sequence[Component] = ()

    @property
    def shape(self) -> str:
        return f"live:{self.name}"

    def frame(self) -> Component:
        return html.Div(id=self.shape, className=f"data-{self.name}")

    def values(self, width: int) -> Values:
        return [(self.shape, {"children": list(self.children)})]


@dataclass(frozen=True)
class Entries:
    """Each entry has a number for life, so renaming or moving it keeps what refers to it."""

    keys: str
    numbers: tuple[str, ...]
    given: int
    """The highest number that the design or study file has, or keeps free."""
    editing: str

    @classmethod
    def ask(
        cls, form: Form, keys: str, noun: str, given: Iterable[str], kept_free: int = 0
    ) -> "Entries":
        form.section(f"The list of {noun}", hidden=True)
        usual = tuple(given)
        label = f"The order of the {noun}"
        numbers = form.ask(_Order(name=f"{keys}order", label=label, explanation="", default=usual))
        editing = form.ask(Name(name=f"{keys}edit", label="Editing", explanation=""))
        highest = max([kept_free, *map(int, usual)])
        return cls(keys, numbers, highest, editing if editing in numbers else "".join(numbers[:1]))

    def rows(self, texts: Mapping[str, tuple[str, str]]) -> Component:
        """A row for each entry's name and description, to be dragged into order."""
        labels = {number: texts[number][0] for number in self.numbers}
        contents = {number: self._row(number, *texts[number]) for number in self.numbers}
        return sortable_list(f"{self.keys}order", labels, contents)

    def adder(self, label: str) -> list[Component]:
        """The button that adds an entry, if there is room for one."""
        new = str(max([self.given, *map(int, self.numbers)]) + 1)
        changes = {f"{self.keys}{new}.*": None, **self._ordered([*self.numbers, new])}
        add = state_button(label, {**changes, f"{self.keys}edit": new}, className="quiet add")
        return [add] if len(self.numbers) < MOST_ENTRIES else []

    def _row(self, number: str, name: str, description: str) -> list[Component]:
        is_open = str(number == self.editing).lower()
        state: dict[str, Any] = {"aria-label": f"Edit {name}", "aria-pressed": is_open}
        edit = state_button(
            [html.Strong(name), html.Small(description if description != name else "")],
            {f"{self.keys}edit": number},
            className="entry",
            title=description,
            **state,
        )
        others = [one for one in self.numbers if one != number]
        named: dict[str, Any] = {"aria-label": f"Remove {name}", "title": f"Remove {name}"}
        remove = state_button(
            "×", self._ordered(others), className="quiet", disabled=not others, **named
        )
        return [edit, remove]

    def _ordered(self, numbers: Sequence[str]) -> Changes:
        return {f"{self.keys}order": ",".join(numbers)}


def unused(name: str, taken: Collection[str]) -> str:
    candidates = (f"{name} {count}" for count in range(2, len(taken) + 3))
    return next(one for one in (name, *candidates) if one not in taken)
