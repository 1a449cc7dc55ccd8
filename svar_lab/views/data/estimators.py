"""The controls of the Identification step: the list of estimators, and each one's scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import svar_core as sv
from svar_core.identification import long_run_shock, sign
from svar_core.identification.aim import DIRECTION
from svar_core.identification.cholesky import ORDERING
from svar_core.identification.instrument import INSTRUMENT, SHOCK, SIMULATION_OPTIONS
from svar_core.identification.proxy import SCALING
from svar_core.identification.restrictions import Response, parse
from svar_core.identification.series_choice import FORMS
from svar_core.identification.shorthands import BOTH_FORMS, HOURS, PRODUCTIVITY
from svar_core.identification.sign import RESTRICTIONS, UNNAMED
from svar_core.options import Option, Settings
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.series import FORM_WORDS
from svar_core.text import listed
from svar_lab.kit.wording import in_words
from svar_lab.studies.pattern_grid import offer_patterns
from svar_lab.studies.sign_grid import offer_grid
from svar_lab.views.data.list_controls import Entries, Live, Name, unused
from svar_lab.views.data.option_controls import Asker
from svar_lab.views.data.var_controls import SharedVar, is_of_the_var

_ALIASES = {"blanchard-quah": "Blanchard-Quah (long-run, every shock)"}
_UNASKED = (sign.DRAWS, sign.SEED)
"""They follow from the bands' draws and seed."""
_OF_ECONOMIES = (
    "true_lag_sum",
    "change_ratio",
    *(one.name for one in (*SIMULATION_OPTIONS, SCALING)),
)
_AS_BUILT = "built"


def ask_estimators(
    asker: Asker, keys: str, given: Sequence[sv.Estimator], step: str
) -> dict[str, sv.Estimator]:
    """By the start of the keys of their controls. Only those of this `step` are shown."""
    form, usual = asker.form, {str(number): one for number, one in enumerate(given, 1)}
    entries = Entries.ask(form, f"{keys}e.", "estimators", usual or ("1",))
    shown, several = step == "identification", len(entries.numbers) > 1
    form.section("Estimators side by side", hidden=not (shown and several))
    form.place(listing := Live("estimators"))
    editors = {}
    for place, number in enumerate(entries.numbers, 1):
        title = f"estimator {place}" if several else "the scheme"
        hidden = not shown or number != entries.editing
        editor = _Editor(asker, keys, number, title, hidden, usual.get(number))
        editors[number] = editor.with_method(_usual_method(given))
    starts = {number: editor.start for number, editor in editors.items()}
    var = SharedVar.ask(asker, keys, given, starts, shown=step == "checks")

    chosen: dict[str, sv.Estimator] = {}
    for number, editor in editors.items():
        one = editor.ask(var, _inherited(given))
        chosen[number] = sv.estimator(one, unused(one.label, [o.label for o in chosen.values()]))
    listing.children = [entries.rows({n: (o.label, o.method.label) for n, o in chosen.items()})]
    form.section("Compare", hidden=not shown)
    form.place(Live("adding", entries.adder("+ Add an estimator to compare")))
    apart = [
        f"{one.label} has its own {listed(option.label.lower() for option in own)}."
        for one in chosen.values()
        if (own := var.departures(one))
    ]
    form.remark(f"{keys}e.var", " ".join(apart))
    return {editors[number].keys: one for number, one in chosen.items()}


def _usual_method(given: Sequence[sv.Estimator]) -> str:
    """That of a new estimator: a projection is the usual check on a short-run scheme."""
    if not given:
        return "cholesky"
    return "local-projection" if own_variable(given[0]) else "long-run"


def own_variable(estimator: sv.Estimator) -> str:
    """The one that it names as its shock's own in the short run, if any."""
    if long_run_shock.SHOCK in estimator.method.options:
        return ""
    lines = parse(estimator.settings.get(RESTRICTIONS.name, ()))
    return estimator.settings.get(SHOCK.name) or (lines[0].variable if lines else "")


def _inherited(given: Sequence[sv.Estimator]) -> dict[str, Any]:
    """A new estimator starts on the design's variables and shock, to compare like with like."""
    joint = [one for one in given if one.method.models_all_series]
    if not joint:
        return {}
    first, own = joint[0].settings, own_variable(joint[0])
    names = ("variables", INSTRUMENT.name, DIRECTION.name, RESTRICTIONS.name)
    raised = {RESTRICTIONS.name: (str(Response(UNNAMED, own, ">")),), SHOCK.name: own}
    return (raised if own else {}) | {name: first[name] for name in names if first.get(name)}


@dataclass(frozen=True)
class _Editor:
    asker: Asker
    keys_of_source: str
    number: str
    title: str
    hidden: bool
    given: sv.Estimator | None
    """The design's or study file's, for as long as its method is kept."""
    name: str = ""

    @property
    def keys(self) -> str:
        return f"{self.keys_of_source}e.{self.number}."

    @property
    def start(self) -> sv.Estimator:
        return self.given or sv.estimator(self.name, sv.estimator(self.name).method.label)

    def with_method(self, usual: str) -> "_Editor":
        self._section(folded=False)
        name = self.asker.form.choose(
            f"{self.keys}method",
            "Method",
            {name: method.label for name, method in sv.ESTIMATORS.items()} | _ALIASES,
            self.given.name if self.given else usual,
            "How the shock is told apart from the others.",
            resets=[f"{self.keys}*"],
        )
        kept = self.given if self.given and self.given.name == name else None
        return replace(self, name=name, given=kept)

    def ask(self, var: SharedVar, inherited: Settings) -> sv.Estimator:
        form, start = self.asker.form, self.start
        usual, method = dict(start.settings), start.method
        if not self.given and (method.models_all_series or method.gives == "responses"):
            usual |= {name: value for name, value in inherited.items() if name in usual}
        values = var.ask_own(self.number, self.keys, start, self.given)
        # Other controls offer the variables that this one picks.
        for option in sorted(method.options, key=lambda one: one.name != "variables"):
            if is_of_the_var(option) or option.name in _OF_ECONOMIES or not option.matters(values):
                continue
            own = usual[option.name]
            values[option.name] = own if option in _UNASKED else self._option(option, own, values)
        if RESTRICTIONS in method.options:
            offer_grid(form, self.keys + RESTRICTIONS.name, values, self._among(values), None)
        offer_patterns(form, self.keys, method, values, self._among(values), None)
        stated = {
            one.name: values[one.name]
            for one in method.options
            if one.name in values and (values[one.name] != one.default or one.name == "lags")
        }
        self._section(folded=True)
        option = Name(
            name="label",
            label="Label",
            explanation="Its name in charts and tables.",
            default=self.given.label if self.given else "",
        )
        label = form.ask(option, key=f"{self.keys}label")
        return sv.estimator(start.name, label or self._label(values), **stated)

    def _section(self, *, folded: bool) -> None:
        title = f"More about {self.title}" if folded else self.title.capitalize()
        self.asker.form.section(title, folded=folded, hidden=self.hidden)

    def _among(self, values: Settings) -> list[str]:
        names = values.get("variables") or self.asker.variables.values()
        return [name for name in names if name not in values.get(EXOGENOUS.name, ())]

    def _option(self, option: Option, usual: Any, values: Settings) -> Any:
        asker, key = self.asker, self.keys + option.name
        if option.name in (one.name for one in BOTH_FORMS):
            return self._shorthand(option, usual, values)
        self._section(folded=option.advanced or option == FORMS)
        if option == FORMS:
            return self._forms(FORMS.weights(usual), values)
        if option.name == ORDERING.name:
            return asker.ordering(option, key, usual, self._among(values))
        if option == RESTRICTIONS:
            lines = (replace(one, variable=asker.renamed(one.variable)) for one in parse(usual))
            is_renamed = any(asker.renamed(one.variable) != one.variable for one in parse(usual))
            usual = tuple(map(str, lines)) if is_renamed else usual
        value = asker.ask(option, key, usual)
        if option == INSTRUMENT:
            self._offer_to_set_aside(value)
        return value

    def _meant_by(self, shorthand: Option, values: Settings) -> str:
        among = self._among(values)
        is_first = shorthand.name == PRODUCTIVITY.name
        name, place = (PRODUCTIVITY.name, 0) if is_first else (HOURS.name, 1)
        return name if name in among else "".join(among[place : place + 1])

    def _shorthand(self, option: Option, usual: Any, values: Settings) -> Any:
        """In sight if the data have a variable of its name, or if it is in use for another."""
        key, name = self.keys + option.name, self._meant_by(option, values)
        in_use = self.asker.form.is_set(key) or usual != option.default or option.only_when
        self._section(folded=False)
        if name not in (HOURS.name, PRODUCTIVITY.name) and not in_use:
            return usual
        why = f"The form of {in_words(name)} in this estimator's VAR."
        label = option.label if option.only_when else f"{in_words(name)} enters as"
        shown = replace(option, label=option.label if name == option.name else label)
        return self.asker.ask(replace(shown, explanation=why), key, usual)

    def _forms(self, given: Mapping[str, float], values: Settings) -> tuple[str, ...]:
        """A choice for each variable that no shorthand's control covers."""
        form, chosen = self.asker.form, dict[str, str]()
        words = {weight: word for word, weight in FORM_WORDS.items()}
        usual = {self.asker.renamed(n): words.get(w, str(w)) for n, w in given.items()}
        shorthands = (one for one in BOTH_FORMS if form.has_control(self.keys + one.name))
        covered = {self._meant_by(one, values) for one in shorthands} - set(usual)
        for number, name in self.asker.variables.items():
            if name in covered or name not in (*self._among(values), *usual):
                continue
            choices = {_AS_BUILT: "As built", "level": "Level", "difference": "Difference"}
            start = usual.get(name, _AS_BUILT)
            choices.setdefault(start, f"Quasi-difference, {start}")
            why = "For this estimator alone, as when you compare levels with differences."
            label = f"{in_words(name)} enters as"
            word = form.choose(f"{self.keys}form.{number}", label, choices, start, why)
            chosen |= {name: word} if word != _AS_BUILT else {}
        return FORMS.check(chosen)

    def _offer_to_set_aside(self, instrument: str) -> None:
        for number, name in self.asker.variables.items():
            if name == instrument:
                changes = {f"{self.keys_of_source}v.{number}.keep": "false"}
                self.asker.form.buttons(
                    "Instrument only", {"Use it only as an instrument": changes}
                )
                remark = "While it is also a variable, it limits the sample to its own periods."
                self.asker.form.remark(self.keys + INSTRUMENT.name, remark)

    def _label(self, values: Settings) -> str:
        forms = {
            self._meant_by(one, values): values[one.name]
            for one in (PRODUCTIVITY, HOURS)
            if values.get(one.name, one.default) != one.default
        } | dict(entry.rsplit(":", 1) for entry in values.get(FORMS.name, ()))
        words = [f"{in_words(name)} in {form}s" for name, form in forms.items()]
        return ", ".join([self.start.method.label, *words])
