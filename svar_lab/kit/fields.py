"""The controls of a form, one kind for each kind of option."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from json import dumps
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from svar_core.identification.restrictions import Restrictions
from svar_core.options import Choice, Flag, Integer, Number, Option
from svar_lab.kit.glossary import TERMS, term_for
from svar_lab.kit.parts import Changes, Part, Values, button
from svar_lab.kit.sortable import sortable_list

SHORT_CHOICES = 44
"""Choices whose labels total at most this many letters are buttons in a toolbar."""


@dataclass(frozen=True, kw_only=True)
class Several(Option):
    """One or more of `choices`, in the order picked; as text they are separated by commas."""

    choices: tuple[tuple[str, str], ...]
    optional: bool = False
    """Choosing none is allowed."""
    most: int | None = None
    empty: str = "None"
    """What choosing none means."""
    searchable: bool = False
    """Typing narrows the list, of which only the first matches are drawn."""

    @property
    def allowed(self) -> str:
        count = f"at most {self.most}" if self.most else "any" if self.optional else "one or more"
        return f"{count} of " + ", ".join(repr(word) for word, _ in self.choices)

    def check(self, value: Any) -> tuple[str, ...]:
        words = tuple(dict.fromkeys(value.split(",") if isinstance(value, str) else value))
        if self.optional and not any(words):
            return ()
        if not 0 < len(words) <= (self.most or len(words)) or words - dict(self.choices).keys():
            raise self.refusal(value)
        return words

    def to_text(self, value: Any) -> str:
        return ",".join(value)


@dataclass(frozen=True, kw_only=True)
class Ordering(Several):
    """All of `choices`, in an order that the user drags them into.

    Words that a value or the `default` leaves out follow in the order of `choices`, and those that
    are no longer among them are passed over.
    """

    default: Any = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "default", self.check(self.default))

    def check(self, value: Any) -> tuple[str, ...]:
        known = dict(self.choices)
        words = value.split(",") if isinstance(value, str) else value
        return tuple(dict.fromkeys([*(word for word in words if word in known), *known]))


@dataclass(frozen=True, kw_only=True)
class Exact(Choice):
    """A choice among names that come from data, where case and spaces matter."""

    most_buttons: int = SHORT_CHOICES
    """More choices than this are a list, however short, where a toolbar has much else to hold."""

    def check(self, value: Any) -> str:
        if value not in self.words:
            raise self.refusal(value)
        return value


@dataclass
class Field(Part):
    """An option as a labelled control, with a place for a message about its value."""

    key: str
    option: Option
    value: Any
    text: str
    compact: bool = False
    resets: tuple[str, ...] = ()
    error: str = ""
    remark: str = ""
    helper: Part | None = None
    """Another way to set it, shown above its own widget."""

    @property
    def shape(self) -> str:
        return repr(
            (self.key, self.option, self.compact, self.resets, self.helper and self.helper.shape)
        )

    def frame(self) -> Component:
        label: list[Any] = [self.option.label]
        if self.option.symbol:
            label.append(html.I(_with_subscripts(self.option.symbol), className="symbol"))
        beside, below = self._widgets()
        head = [html.Span(label, className="field-label"), self._help(), beside]
        return html.Div(
            [
                html.Div(head, className="field-head"),
                *([self.helper.frame()] if self.helper else []),
                below,
                html.P(id=f"message:{self.key}", role="status"),
            ],
            className="field",
            **_data(field=self.key, resets=dumps(self.resets)),
        )

    def values(self, width: int) -> Values:
        kind = "field-error" if self.error else "field-remark"
        message = {"children": self.error or self.remark, "className": kind}
        helping = self.helper.values(width) if self.helper else []
        return [(f"message:{self.key}", message), *self._widget_values(), *helping]

    @property
    def _buttons(self) -> "Buttons | None":
        """Short choices in a toolbar, and the keywords that may stand for a number."""
        option = self.option
        if isinstance(option, Number | Integer) and option.keywords:
            # Pressing a pressed keyword returns to a number.
            number = None if option.default not in option.keywords else _middle(option)
            words = {
                word.upper() if word.endswith(("ic", "hq")) else word: word
                for word in option.keywords
            }
            changes = {
                label: {self.key: number if word == self.value else word}
                for label, word in words.items()
            }
            pressed = [label for label, word in words.items() if word == self.value]
            return Buttons(self.key, f"Rule for {option.label}", changes, pressed)
        if isinstance(option, Choice) and self.compact:
            labels = dict(option.choices)
            distinct = len(set(labels.values())) == len(labels)
            few = len(labels) <= getattr(option, "most_buttons", len(labels))
            if distinct and few and sum(map(len, labels.values())) <= SHORT_CHOICES:
                cleared = dict.fromkeys(self.resets)
                picks = {label: {**cleared, self.key: word} for word, label in labels.items()}
                return Buttons(self.key, option.label, picks, [labels[self.value]])
        return None

    def _id(self, widget: str) -> dict[str, str]:
        return {"key": self.key, "widget": widget}

    def _help(self) -> Component | None:
        if not self.option.explanation:
            return None
        name = f"help:{self.key}"
        about = {"aria-label": f"About {self.option.label}", "aria-describedby": name}
        words: list[Component] = [html.Span(self.option.explanation, id=name)]
        if (term := self.option.term or term_for(self.option.name)) in TERMS:
            # Relative, so that it holds under any prefix: all pages lie side by side.
            address = f"learn?view=glossary&term={term}"
            words.append(html.A(f"Glossary: {TERMS[term].word}", href=address))
        tip = html.Span(words, className="tip")
        return html.Span([button("?", about, className="help-mark"), tip], className="help")

    def _widgets(self) -> tuple[Component | None, Component | None]:
        """What stands beside the label, and what below it."""
        option, buttons = self.option, self._buttons
        named: dict[str, Any] = {"aria-label": option.label}
        if isinstance(option, Flag):
            return dmc.Switch(id={"key": self.key, "switch": "checked"}, **named), None
        if isinstance(option, Ordering):
            return None, html.Div(id=f"order:{self.key}", role="group", **named)
        if isinstance(option, Choice) and buttons:
            return None, buttons.frame()
        if isinstance(option, Choice | Several):
            data = [{"value": word, "label": label} for word, label in option.choices]
            shared = {"data": data, "maxDropdownHeight": 420, **named}
            shared["scrollAreaProps"] = {"type": "auto"}  # A long list shows that it goes on.
            if isinstance(option, Several):
                shared |= {"maxValues": option.most} if option.most else {}
                shared |= (
                    {"placeholder": option.empty, "className": "optional"}
                    if option.optional
                    else {}
                )
                if option.searchable:
                    shared |= {"searchable": True, "limit": 60, "placeholder": "Type to search"}
                    shared |= {"nothingFoundMessage": "No name contains that"}
                return None, dmc.MultiSelect(id=self._id("several"), **shared)
            return None, dmc.Select(id=self._id("choice"), allowDeselect=False, **shared)

        named["aria-describedby"] = f"message:{self.key}"
        if isinstance(option, Restrictions):
            lines = {"autosize": True, "maxRows": 8, "spellCheck": False, **named}
            return None, dmc.Textarea(id=self._id("text"), debounce=True, size="xs", **lines)
        box = dmc.TextInput(
            id=self._id("text"), debounce=True, size="xs", autoComplete="off", **named
        )
        if not isinstance(option, Number | Integer):
            return None, box
        row = [buttons.frame()] if buttons else []
        if option.slider:
            low, high, step = option.slider
            slider = dmc.Slider(
                id=self._id("slider"),
                min=low,
                max=high,
                step=step,
                updatemode="drag",
                label=None,
                size="sm",
                thumbSize=18,
                thumbLabel=option.label,
            )
            playing = {"aria-label": f"Play {option.label}", "aria-pressed": "false"}
            playing |= _data(action="play", range=dumps(option.slider))
            row[:0] = [slider, button(None, playing, className="play", title="Play")]
        return html.Div(box, className="number"), html.Div(row, className="field-row")

    def _widget_values(self) -> Values:
        option, buttons = self.option, self._buttons
        values = buttons.values(0) if buttons else []
        if isinstance(option, Flag):
            return [({"key": self.key, "switch": "checked"}, {"checked": self.value})]
        if isinstance(option, Choice):
            return values or [(self._id("choice"), {"value": self.value})]
        if isinstance(option, Ordering):
            labels = {word: dict(option.choices)[word] for word in self.value}
            return [(f"order:{self.key}", {"children": sortable_list(self.key, labels)})]
        if isinstance(option, Several):
            return [(self._id("several"), {"value": list(self.value) if self.text else []})]
        values.append((self._id("text"), {"value": self.text, "error": bool(self.error)}))
        if isinstance(option, Number | Integer) and option.slider:
            low, high, _ = option.slider
            at = min(max(self.value, low), high) if isinstance(self.value, int | float) else low
            values.append((self._id("slider"), {"value": at}))
        return values


@dataclass(frozen=True)
class Buttons(Part):
    """A row of buttons that each change the state, with those in effect shown as pressed."""

    name: str
    label: str
    changes: dict[str, Any]
    pressed: Sequence[str] = ()
    style: str = "choices"

    @property
    def shape(self) -> str:
        return repr((self.name, self.label, list(self.changes), self.style))

    def frame(self) -> Component:
        row = [button(label, {}, id=f"{self.name}:{label}") for label in self.changes]
        named: dict[str, Any] = {"aria-label": self.label}
        return html.Div(row, className=self.style, role="group", **named)

    def values(self, width: int) -> Values:
        return [
            (f"{self.name}:{label}", _pressable(changes, label in self.pressed))
            for label, changes in self.changes.items()
        ]


@dataclass
class Section(Part):
    """Controls under a heading. A folded section opens on a click, or to show an error."""

    title: str
    folded: bool
    parts: list[Part] = field(default_factory=list)

    @property
    def shape(self) -> str:
        return repr((self.title, self.folded, [part.shape for part in self.parts]))

    def frame(self) -> Component:
        frames = [part.frame() for part in self.parts]
        if self.folded:
            summary = html.Summary(self.title, id=f"summary:{self.title}")
            return html.Details([summary, *frames], id=f"section:{self.title}", className="section")
        heading = [html.H2(self.title)] if self.title else []
        return html.Div([*heading, *frames], className="section")

    def values(self, width: int) -> Values:
        return [pair for part in self.parts for pair in part.values(width)]


def _pressable(changes: Changes, pressed: bool) -> dict[str, str]:
    return {"data-set": dumps(dict(changes)), "aria-pressed": "true" if pressed else "false"}


def _data(**attributes: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items()}


def _middle(option: Number | Integer) -> str:
    low, high, step = option.slider or (option.minimum or 0, option.minimum or 0, 1)
    return f"{low + step * round((high - low) / step / 2):g}"


def _with_subscripts(symbol: str) -> list[Any]:
    """σ_l²/σ_z² with its letters lowered."""
    pieces: list[Any] = list(re.split(r"_([A-Za-z0-9α-ω]+)", symbol))
    pieces[1::2] = map(html.Sub, pieces[1::2])
    return pieces
