"""Lists that the user edits, one entry at a time: the variables and the estimators."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from svar_core.options import Names, Variable
from svar_lab.kit import Form, Part, Several, state_button
from svar_lab.kit.parts import Changes, Values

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
    """How many the example or study file has."""
    editing: str
    opened: bool
    """Some entry is always being edited."""

    @classmethod
    def ask(cls, form: Form, keys: str, noun: str, given: int, *, opened: bool) -> "Entries":
        form.section(f"The list of {noun}", hidden=True)
        usual = tuple(str(number + 1) for number in range(given))
        label = f"The order of the {noun}"
        numbers = form.ask(_Order(name=f"{keys}order", label=label, explanation="", default=usual))
        editing = form.ask(Name(name=f"{keys}edit", label="Editing", explanation=""))
        if editing not in numbers:
            editing = numbers[0] if opened and numbers else ""
        return cls(keys, numbers, given, editing, opened)

    def rows(self, texts: Mapping[str, tuple[str, str]], adding: str) -> list[Component]:
        """A row for each entry's name and description, and a button that adds one."""
        rows = [self._row(number, *texts[number]) for number in self.numbers]
        new = str(max([self.given, *map(int, self.numbers)]) + 1)
        changes = {f"{self.keys}{new}.*": None, **self._ordered([*self.numbers, new])}
        add = state_button(adding, {**changes, f"{self.keys}edit": new}, className="quiet add")
        return [html.Ol(rows), *([add] if len(self.numbers) < MOST_ENTRIES else [])]

    def _row(self, number: str, name: str, description: str) -> Component:
        at, is_open = self.numbers.index(number), number == self.editing
        others = [one for one in self.numbers if one != number]
        state: dict[str, Any] = {"aria-label": f"Edit {name}", "aria-pressed": str(is_open).lower()}
        edit = state_button(
            [html.Strong(name), html.Small(description)],
            {f"{self.keys}edit": None if is_open and not self.opened else number},
            className="entry",
            title=description,
            **state,
        )
        earlier = [*others[: at - 1], number, *others[at - 1 :]] if at else self.numbers
        move = _icon("↑", f"Move {name} up", self._ordered(earlier), disabled=not at)
        remove = _icon("×", f"Remove {name}", self._ordered(others), disabled=not others)
        return html.Li([edit, move, remove])

    def _ordered(self, numbers: Sequence[str]) -> Changes:
        return {f"{self.keys}order": ",".join(numbers)}


def _icon(sign: str, label: str, changes: Changes, disabled: bool) -> Component:
    named: dict[str, Any] = {"aria-label": label, "title": label}
    return state_button(sign, changes, className="quiet", disabled=disabled, **named)


def unused(name: str, taken: Collection[str]) -> str:
    candidates = (f"{name} {count}" for count in range(2, len(taken) + 3))
    return next(one for one in (name, *candidates) if one not in taken)
