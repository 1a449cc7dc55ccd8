"""The controls of a recipe: each variable's series and transformations, and the sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dash import html

import svar_core as sv
from svar_core.data import with_fred_code
from svar_core.data.choices import AUTO, FREQUENCIES
from svar_core.data.recipes import FORMULA_OPTIONS
from svar_core.options import Slider
from svar_core.text import listed
from svar_lab.kit import Form, state_button
from svar_lab.kit.wording import in_words
from svar_lab.views.data.list_controls import Entries, Live, Name, Words, ask_series, unused
from svar_lab.views.data.sources import Start

_OPTIONS = {option.name: option for option in FORMULA_OPTIONS}
_TERMS = {
    "series": ("Series", "A new pick replaces it. A variable higher in the list can serve too."),
    "plus": ("Plus", "Added to the series, such as durables to investment."),
    "over": ("Divided by", "For a ratio, such as output over population."),
    "times": ("Multiplied by", "For a product, such as a price times a quantity."),
    "subtract": ("Less", "Subtracted from the series, before any product or ratio."),
}
_SEVERAL = {
    "over": "Divided by each of",
    "times": "Multiplied by each of",
    "subtract": "Less each of",
}
_FORMS = {
    "level": ("Level", "none", 0.0),
    "difference": ("First difference", "none", 1.0),
    "second": ("Second difference", "difference", 1.0),
    "growth": ("Growth rate", "percent", 0.0),
    "growth-change": ("Change in growth", "percent", 1.0),
}
"""Each with its formula's `change` and `difference`."""
_QUASI = "quasi"
_BLANK = sv.Formula("blank")


@dataclass(frozen=True)
class Variables:
    formulas: dict[str, sv.Formula]
    """By their entries' numbers. An entry without a series is left out."""
    sample: dict[str, Any]
    broken: tuple[int, ...]
    """The places of those that have lost their series, or hold a faulty value."""

    @property
    def kept(self) -> dict[str, str]:
        """The names of those in the VAR, by number."""
        return {number: one.name for number, one in self.formulas.items() if one.keep}

    def recipe(self) -> sv.Recipe:
        return sv.Recipe(list(self.formulas.values()), **self.sample)


def ask_variables(
    form: Form,
    keys: str,
    start: Start,
    columns: Sequence[str],
    fred_codes: Mapping[str, int],
    *,
    shown: bool,
) -> Variables:
    usual = start.formulas
    entries = Entries.ask(form, f"{keys}v.", "variables", usual or ("1", "2"), len(start.places))
    form.section("Variables, in order", hidden=not shown)
    form.place(listing := Live("variables"))
    formulas: dict[str, sv.Formula] = {}
    texts, coded, broken = {}, dict[str, str](), []
    for place, number in enumerate(entries.numbers, 1):
        taken, hidden = (
            [one.name for one in formulas.values()],
            not shown or number != entries.editing,
        )
        editor = _Editor(form, f"{entries.keys}{number}.", usual.get(number), [*columns, *taken])
        texts[number] = f"Variable {place}", "No series yet"
        if formula := editor.ask(place, taken, hidden=hidden):
            formulas[number] = formula
            texts[number] = (
                in_words(formula.name),
                formula.describe() + " (not in the VAR)" * (not formula.keep),
            )
            coded |= editor.offer_code(place, formula, fred_codes)
        elif form.is_set(f"{editor.keys}series") or form.is_set(f"{editor.keys}scale"):
            broken.append(place)
    buttons = entries.adder("+ Add a variable")
    if coded:
        why = "Transform each series as the file's own row of codes suggests."
        buttons.append(state_button("Use FRED's codes", coded, className="quiet add", title=why))
    listing.children = [entries.rows(texts), html.Div(buttons, className="data-list-foot")]
    return Variables(
        formulas, _ask_sample(form, f"{keys}sample.", start.recipe, shown), tuple(broken)
    )


def _form_of(formula: sv.Formula) -> str:
    steps = formula.change, formula.difference
    return next((word for word, form in _FORMS.items() if form[1:] == steps), _QUASI)


@dataclass(frozen=True)
class _Editor:
    form: Form
    keys: str
    given: sv.Formula | None
    offered: Sequence[str]

    def offer_code(
        self, place: int, formula: sv.Formula, fred_codes: Mapping[str, int]
    ) -> dict[str, str]:
        """A button for the code that its file gives the series, and what that would change."""
        if len(formula.terms) > 1 or not (code := fred_codes.get(formula.add[0])):
            return {}
        coded = with_fred_code(formula, code)
        form = _form_of(coded)
        changes = {f"{self.keys}log": str(coded.log).lower(), f"{self.keys}form": form}
        label = f"FRED's code {code}: {_FORMS[form][0].lower()}{' of the log' * coded.log}"
        self.form.section(f"Variable {place}")
        self.form.buttons(
            f"FRED's code for variable {place}", {label: changes}, [label] * (coded == formula)
        )
        return {} if coded == formula else changes

    def ask(self, place: int, taken: Sequence[str], *, hidden: bool) -> sv.Formula | None:
        form, usual = self.form, self.given or _BLANK
        # A link may give the whole sum under one key, from which the two controls then start.
        form.section("The terms of each sum", hidden=True)
        whole = self._terms("add", usual.add if self.given else ())
        form.section(f"Variable {place}", hidden=hidden)
        first = self._terms("series", whole[:1])
        fields: dict[str, Any] = {"over": self._terms("over", usual.over)}
        fields |= {"log": self._option("log"), **self._form()}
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
        choices = {summed: "Cumulated", "no": "Not cumulated"}
        explanation = (
            "Cumulated, they undo the last difference: the response of inflation built from a "
            "price index is then that of the price level."
        )
        return self.form.choose(key, "Responses", choices, usual, explanation)

    def _terms(self, name: str, given: Sequence[str]) -> list[str]:
        label, explanation = _TERMS.get(name, ("Terms of the sum", ""))
        key, several = self.keys + name, name != "series"
        return ask_series(self.form, key, label, explanation, given, self.offered, several=several)

    def _form(self) -> dict[str, Any]:
        given = self.given or _BLANK
        usual = _form_of(given)
        labels = {word: form[0] for word, form in _FORMS.items()} | {_QUASI: "Quasi-difference"}
        explanation = "The form in which the VAR sees it, after any log. Growth is in percent."
        chosen = self.form.choose(f"{self.keys}form", "Enters as", labels, usual, explanation)
        if chosen in _FORMS:
            return {"change": _FORMS[chosen][1], "difference": _FORMS[chosen][2]}
        start = given if usual == _QUASI else replace(_BLANK, difference=0.99)
        changes: dict[str, Any] = {
            "label": "Weight",
            "default": start.difference,
            "slider": Slider(0, 1, 0.01),
        }
        weight = self.form.ask(replace(_OPTIONS["difference"], **changes), key=f"{self.keys}weight")
        return {"change": start.change, "difference": weight}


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
