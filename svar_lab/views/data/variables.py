"""The controls of a recipe: each variable's series and transformations, and the sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import unquote

import svar_core as sv
from svar_core.data.choices import AUTO, FREQUENCIES
from svar_core.data.recipes import FORMULA_OPTIONS
from svar_core.options import Slider
from svar_core.text import listed
from svar_lab.kit import Form, Several
from svar_lab.kit.wording import in_words
from svar_lab.views.data.list_controls import Entries, Live, Name, Words, unused

_OPTIONS = {option.name: option for option in FORMULA_OPTIONS}
_TERMS = {
    "series": ("Series", "A new pick replaces it. A variable higher in the list can serve too."),
    "plus": ("Plus", "Added to the series, such as durables to investment."),
    "over": ("Divided by", "For a ratio, such as hours over population."),
    "times": ("Multiplied by", "For a product, such as weekly hours times employment."),
    "subtract": ("Less", "Subtracted from the series, before any product or ratio."),
}
_SEVERAL = {
    "over": "Divided by each of",
    "times": "Multiplied by each of",
    "subtract": "Less each of",
}
_FORMS = {"level": "Level", "difference": "First difference", "quasi": "Quasi-difference"}
_WEIGHTS = {"level": 0.0, "difference": 1.0}
_BLANK = sv.Formula("blank")
_BLANK_ENTRIES = 2


@dataclass(frozen=True, kw_only=True)
class _Latest(Several):
    """One name of thousands. A second pick replaces the first."""

    def check(self, value: Any) -> tuple[str, ...]:
        return super().check(value)[-1:]


@dataclass(frozen=True)
class Variables:
    formulas: dict[str, sv.Formula]
    """By their entries' numbers. An entry without a series is left out."""
    sample: dict[str, Any]
    unfinished: tuple[str, ...]

    @property
    def kept(self) -> dict[str, str]:
        """The names of those in the VAR, by number."""
        return {number: one.name for number, one in self.formulas.items() if one.keep}

    def recipe(self) -> sv.Recipe:
        return sv.Recipe(list(self.formulas.values()), **self.sample)


def ask_variables(
    form: Form, keys: str, given: sv.Recipe | None, columns: Sequence[str], *, shown: bool
) -> Variables:
    usual = {str(n): one for n, one in enumerate(given.formulas if given else (), 1)}
    entries = Entries.ask(form, f"{keys}v.", "variables", len(usual) or _BLANK_ENTRIES)
    form.section("Variables, in order", hidden=not shown)
    form.place(listing := Live("variables"))
    offered = {_word(name): name for name in columns}
    formulas: dict[str, sv.Formula] = {}
    texts = {}
    for place, number in enumerate(entries.numbers, 1):
        editor = _Editor(form, f"{entries.keys}{number}.", usual.get(number), offered)
        taken = [one.name for one in formulas.values()]
        texts[number] = f"Variable {place}", "No series yet"
        if formula := editor.ask(place, taken, hidden=not shown or number != entries.editing):
            formulas[number] = formula
            offered = offered | {_word(formula.name): formula.name}
            texts[number] = (
                in_words(formula.name),
                formula.describe() + " (not in the VAR)" * (not formula.keep),
            )
    listing.children = [entries.rows(texts), *entries.adder("+ Add a variable")]
    unfinished = tuple(number for number in entries.numbers if number not in formulas)
    return Variables(formulas, _ask_sample(form, f"{keys}sample.", given, shown), unfinished)


@dataclass(frozen=True)
class _Editor:
    form: Form
    keys: str
    given: sv.Formula | None
    offered: dict[str, str]

    def ask(self, place: int, taken: Sequence[str], *, hidden: bool) -> sv.Formula | None:
        form, usual = self.form, self.given or _BLANK
        # A link may give the whole sum under one key, from which the two controls then start.
        form.section("The terms of each sum", hidden=True)
        whole = self._terms("add", usual.add if self.given else ())
        form.section(f"Variable {place}", hidden=hidden)
        first = self._terms("series", whole[:1])
        fields: dict[str, Any] = {"over": self._terms("over", usual.over)}
        fields |= {"log": self._option("log"), "difference": self._difference()}
        if fields["difference"]:
            fields["cumulate"] = self._cumulate()
        explanation = "Left empty, it is the name of the first series."
        named = usual.name if self.given else ""
        option = Name(name="name", label="Name", explanation=explanation, default=named)
        name = form.ask(option, key=f"{self.keys}name")

        form.section(f"More about variable {place}", folded=True, hidden=hidden)
        fields["add"] = first + self._terms("plus", whole[1:])
        if len(fields["add"]) > 1:
            form.remark(f"{self.keys}series", f"Added up: {' + '.join(fields['add'])}.")
        fields |= {name: self._terms(name, getattr(usual, name)) for name in ("times", "subtract")}
        for term, words in _SEVERAL.items():
            if len(fields[term]) > 1:
                form.remark(self.keys + term, f"{words} {listed(fields[term])}.")
        fields |= {name: self._option(name) for name in ("scale", "detrend")}
        explanation = "Removes a mean that shifts at each of these periods, such as 1974Q1,1997Q1."
        breaks = Words(name="breaks", label="Mean breaks", explanation=explanation)
        fields["breaks"] = form.ask(
            replace(breaks, default=tuple(usual.breaks)), key=f"{self.keys}breaks"
        )
        fields |= {name: self._option(name) for name in ("cumulate", "keep") if name not in fields}
        if not first:
            return None
        try:
            return sv.Formula(name or unused(fields["add"][0], taken), **fields)
        except sv.OptionError as error:
            form.blame(sv.OptionError(str(error), f"{self.keys}{error.option}"))
            return None

    def _option(self, name: str) -> Any:
        option = replace(_OPTIONS[name], default=getattr(self.given or _BLANK, name))
        return self.form.ask(option, key=self.keys + name)

    def _cumulate(self) -> str:
        usual = (self.given or _BLANK).cumulate
        key = f"{self.keys}cumulate"
        # For a differenced variable "yes" and "auto" mean the same, so only one is offered.
        summed = next((one for one in (self.form.given(key), usual) if one in ("yes", AUTO)), AUTO)
        choices = {summed: "The level (cumulated)", "no": "The change (not cumulated)"}
        explanation = (
            "For inflation built from a price index, choose the change: cumulated, its response "
            "is that of the price level."
        )
        return self.form.choose(key, "Responses show", choices, usual, explanation)

    def _terms(self, name: str, given: Sequence[str]) -> list[str]:
        usual = tuple(map(_word, given))
        # A series whose file has gone stays chosen, so that it is missed and not dropped.
        chosen = [*usual, *self.form.given(self.keys + name).split(",")[:100]]
        absent = {
            one: f"{unquote(one)} (missing)" for one in chosen if one and one not in self.offered
        }
        label, explanation = _TERMS.get(name, ("Terms of the sum", ""))
        option = (_Latest if name == "series" else Several)(
            name=self.keys + name,
            label=label,
            explanation=explanation,
            default=usual,
            choices=(*self.offered.items(), *absent.items()),
            optional=True,
            searchable=True,
        )
        return [unquote(word) for word in self.form.ask(option)]

    def _difference(self) -> float:
        weight = (self.given or _BLANK).difference
        usual = next((word for word, one in _WEIGHTS.items() if one == weight), "quasi")
        explanation = "The form in which the VAR sees it."
        chosen = self.form.choose(f"{self.keys}form", "Enters as", _FORMS, usual, explanation)
        if chosen in _WEIGHTS:
            return _WEIGHTS[chosen]
        start = weight if usual == "quasi" else 0.99
        changes: dict[str, Any] = {
            "label": "Weight",
            "default": start,
            "slider": Slider(0, 1, 0.01),
        }
        return self.form.ask(replace(_OPTIONS["difference"], **changes), key=f"{self.keys}weight")


def _word(name: str) -> str:
    """Commas separate the words of a control, and a column's name may hold some."""
    return name.replace("%", "%25").replace(",", "%2C")


def _ask_sample(form: Form, keys: str, given: sv.Recipe | None, shown: bool) -> dict[str, Any]:
    usual = given or sv.Recipe([_BLANK])
    form.section("Sample", hidden=not shown)
    sample: dict[str, Any] = {}
    for name, label, word in (("start", "From", "first"), ("end", "To", "last")):
        explanation = (
            f"A period such as 1955Q1, or '{word}' for the {word} that all variables have."
        )
        option = Name(
            name=name, label=label, explanation=explanation, default=getattr(usual, name) or word
        )
        text = form.ask(option, key=keys + name)
        sample[name] = None if text.lower() == word else text
    form.section("More about the sample", folded=True, hidden=not shown)
    lowest = {"lowest": "The lowest among the series"} | {
        one: one.capitalize() for one in FREQUENCIES
    }
    explanation = "Series of a higher frequency are averaged to it."
    frequency = form.choose(
        "frequency", "Frequency", lowest, usual.frequency, explanation, key=f"{keys}frequency"
    )
    treatments = {"average": "Average what there is", "drop": "Count as missing"}
    explanation = "What becomes of a period that a series of higher frequency covers only in part."
    incomplete = form.choose(
        f"{keys}incomplete", "Incomplete periods", treatments, usual.incomplete, explanation
    )
    return sample | {
        "frequency": None if frequency == "lowest" else frequency,
        "incomplete": incomplete,
    }
