"""A page declares a control by asking for its value, so controls can depend on earlier answers."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

from dash.development.base_component import Component

from svar_core.errors import OptionError, SvarError
from svar_core.identification.patterns import Pattern
from svar_core.identification.restrictions import Restrictions, parse
from svar_core.options import Choice, Integer, Option, Variable
from svar_lab.kit.fields import Buttons, Exact, Field, Section, Several
from svar_lab.kit.parts import Changes, Custom, Part
from svar_lab.settings import PAGE_LIMITS

TAB_WIDE = "tab."
"""A control whose key starts so is private, and all pages of a browser's tab share its value."""


@dataclass(frozen=True)
class Topic:
    """What a control means on every page, whatever its key is on this one."""

    name: str
    """A change of the control is carried to other pages under this name."""
    also: tuple[str, ...] = ()
    """It takes the latest change under its name or one of these."""
    one_of_several: bool = False
    """It holds one name where other pages hold a list."""


@dataclass
class State:
    """The text that the browser sent for each control, and what has been made of it."""

    given: Mapping[str, str]
    opening: bool = False
    """The text comes from a link, so an impossible value falls back instead of blocking."""
    remembered: Collection[str] = ()
    """The keys that the tab restored by itself. No link is to blame if they do not apply."""
    tab: Mapping[str, Any] = field(default_factory=dict)
    """The same as `visit.private`."""
    fields: dict[str, Field] = field(default_factory=dict)
    private: set[str] = field(default_factory=set)
    confidential: set[str] = field(default_factory=set)
    """Names from the user's files. A control whose key or value holds one is private."""
    topics: dict[str, Topic] = field(default_factory=dict)
    """By key, for the controls that follow the user from page to page."""
    dropped: set[str] = field(default_factory=set)
    notices: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    refusal: SvarError | None = None
    """An error that waits until the remaining controls have been asked for."""

    @property
    def blocked(self) -> bool:
        return any(one.error for one in self.fields.values())

    @property
    def link(self) -> dict[str, str]:
        """The public values that differ from their defaults."""
        return {
            key: one.option.to_text(one.value)
            for key, one in self.fields.items()
            if key in self.given and key not in self.private and one.value != one.option.default
        }

    def culprit(self, error: Exception) -> Field | None:
        """The control that an error of the library names, preferring one the user has set."""
        name = getattr(error, "option", None)
        named = [one for one in self.fields.values() if name in (one.key, one.option.name)]
        return max(named, key=lambda one: one.key in self.given, default=None)

    def read(self, key: str, option: Option) -> Field:
        if key in self.fields:
            raise ValueError(f"Two controls are named {key!r}.")
        default = "" if option.default is None else option.to_text(option.default)
        if isinstance(option.default, float):
            default = f"{option.default:.4g}"  # A default such as 0.98^(1/4) would not fit its box.
        one = self.fields[key] = Field(key, option, option.default, default)
        text = self.given.get(key)
        if text is None or (not text.strip() and not isinstance(option, Several)):
            return one
        try:
            one.value = option.check(text)
            one.text = option.to_text(one.value)
        except OptionError as error:
            message = str(error).replace(option.name, option.label, 1)
            if self.opening and key not in self.remembered:
                self.notices.append(f"In this link: {message} The default is shown instead.")
            # A choice goes stale through no fault of the user, when another control removes it.
            if self.opening or (text and isinstance(option, Choice | Several)):
                self.dropped.add(key)
            else:
                one.text, one.error = text, message if text else "Choose at least one."
        return one


class Form:
    """The controls of the side panel or of a view's toolbar."""

    def __init__(self, state: State, *, compact: bool = False) -> None:
        self._state = state
        self._compact = compact
        self._sections: dict[str, Section] = {}
        self._hidden: set[str] = set()
        self.section("")

    @property
    def parts(self) -> list[Part]:
        """The sections that hold something, the folded ones last."""
        filled = [
            section
            for section in self._sections.values()
            if any(
                section.title not in self._hidden or (isinstance(part, Field) and part.error)
                for part in section.parts
            )
        ]
        return [*sorted(filled, key=attrgetter("folded"))]

    def section(self, title: str, *, folded: bool = False, hidden: bool = False) -> None:
        """Put the next controls under this heading, which may have been used before.

        A `hidden` section keeps its values, and appears only to show an error.
        """
        if hidden:
            self._hidden.add(title)
        self._current = self._sections.setdefault(title, Section(title, folded))

    @contextmanager
    def aside(self, title: str) -> Iterator[None]:
        """Put some controls in a folded section, unless the title is empty, and then carry on."""
        before = self._current
        if title:
            self.section(title, folded=True)
        yield
        self._current = before

    @contextmanager
    def following(self) -> Iterator[None]:
        """The controls asked for inside follow the user to the pages that have the same keys."""
        before = set(self._state.fields)
        yield
        for key in self._state.fields:
            if key not in before:
                self.follow(key, Topic(key))

    def follow(self, key: str, topic: Topic) -> None:
        """Let the control under this key, if there is one, follow the user by its first topic."""
        if key in self._state.fields and not key.startswith(TAB_WIDE):
            self._state.topics.setdefault(key, topic)

    def ask(
        self,
        option: Option,
        *,
        key: str | None = None,
        variables: Sequence[str] | Mapping[str, str] = (),
        resets: Iterable[str] = (),
        private: bool = False,
    ) -> Any:
        """Show a control for the option, and return its checked value.

        `key` is its name in the address (default: the option's). `variables` are offered for a
        `Variable`, with or without labels. A change restores the defaults of the keys in `resets`.
        A `private` value stays in the browser's tab and never enters a link.
        """
        key = key or option.name
        value = self.hold(_for_a_page(option, variables), key, private=private)
        self.show(key).resets = tuple(resets)
        return value

    def hold(self, option: Option, key: str, *, private: bool = False) -> Any:
        """As `ask`, for a value that is needed before its control has a place. See `show`."""
        one = self._state.read(key, option)
        if private or key.startswith(TAB_WIDE) or _mentions(one, self._state.confidential):
            self._state.private.add(key)
        return one.value

    def show(self, key: str) -> Field:
        """Put here the control of a value that this or another form holds."""
        one = self._state.fields[key]
        one.compact = self._compact
        self._current.parts.append(one)
        return one

    def read(self, option: Option, *, key: str | None = None) -> Any:
        """The checked value of a name in the address that only buttons and links set."""
        return self._state.read(key or option.name, option).value

    def choose(
        self,
        name: str,
        label: str,
        choices: Mapping[str, str],
        default: str | None = None,
        explanation: str = "",
        **how: Any,
    ) -> str:
        """Ask for one key of `choices`, whose values are the labels. `how` is as in `ask`."""
        first = default if default in choices else next(iter(choices))
        pairs = tuple(choices.items())
        option = Exact(
            name=name, label=label, explanation=explanation, default=first, choices=pairs
        )
        return self.ask(option, **how)

    def is_set(self, key: str) -> bool:
        """Whether the user or the link gave a value under this key."""
        return key in self._state.given

    def given(self, key: str) -> str:
        """The unchecked text under this key, for a control whose choices depend on it."""
        return self._state.given.get(key, "")

    @property
    def tab(self) -> Mapping[str, Any]:
        """The same as `visit.private`."""
        return self._state.tab

    @property
    def link(self) -> dict[str, str]:
        """What the address would hold of the controls asked for so far."""
        return self._state.link

    def keep_out_of_links(self, names: Iterable[str]) -> None:
        """Make every later control private whose key or value holds one of these names."""
        self._state.confidential.update(names)

    def unseen(self) -> "Form":
        """A form that reads the same values and shows nothing. Impossible ones fall back."""
        return Form(State(self._state.given, opening=True, tab=self.tab))

    def has_control(self, key: str) -> bool:
        return key in self._state.fields

    def has_label(self, label: str) -> bool:
        return any(one.option.label == label for one in self._state.fields.values())

    def refuse(self, error: SvarError) -> None:
        """Show this error in place of the view, without losing the controls still to come."""
        self._state.refusal = self._state.refusal or error

    def blame(self, error: OptionError) -> None:
        """Show the error beside the control that it names, and keep the cards as they are."""
        if culprit := self._state.culprit(error):
            culprit.error = str(error)

    def fall_back(self, key: str, notice: str) -> None:
        """Ignore the text under a key that is yet to be asked for, and say why."""
        self._state.given = {name: text for name, text in self._state.given.items() if name != key}
        self._state.dropped.add(key)
        self._state.notices.append(notice)

    def remark(self, key: str, text: str) -> None:
        """Say something beside a control that has been asked for."""
        self._state.fields[key].remark = text

    def extend(self, key: str, helper: Part, text: str) -> None:
        """Give a control a second way to be set, and show its value as this text."""
        one = self._state.fields[key]
        one.helper, one.text = helper, one.text if one.error else text

    def buttons(
        self, label: str, changes: Mapping[str, Changes], pressed: Sequence[str] = ()
    ) -> None:
        """Show a row of buttons, each with the changes it makes to the state."""
        self._current.parts.append(Buttons(label, label, dict(changes), pressed))

    def place(self, component: Component | Part) -> None:
        """Show any Dash component, such as an upload area with a callback of its own."""
        self._current.parts.append(component if isinstance(component, Part) else Custom(component))


def _mentions(one: Field, names: set[str]) -> bool:
    values = one.value if isinstance(one.value, tuple) else (one.value,)
    texts = [*(value for value in values if isinstance(value, str)), one.key.partition(".")[2]]
    if isinstance(one.option, Restrictions):
        texts += [line.variable for line in parse(one.value)]
    if isinstance(one.option, Pattern):
        texts += one.option.names_in(one.value)
    return any(not names.isdisjoint([text, *re.findall(r"\w+", text)]) for text in texts)


def _for_a_page(option: Option, variables: Sequence[str] | Mapping[str, str]) -> Option:
    if isinstance(option, Integer) and option.name in PAGE_LIMITS:
        return replace(option, maximum=min(option.maximum, PAGE_LIMITS[option.name]))
    if isinstance(option, Variable) and variables:
        labels = variables if isinstance(variables, Mapping) else {name: name for name in variables}
        choices = {option.default: "The usual one", **labels}
        return Exact(
            name=option.name,
            label=option.label,
            explanation=option.explanation,
            default=option.default,
            choices=tuple(choices.items()),
        )
    return option
