"""The controls of the estimators, their shared lag length and their bands."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS, NO_BANDS, named_bands
from svar_core.identification.instrument import INSTRUMENT, SHOCK, SIMULATION_OPTIONS
from svar_core.identification.local_projection import CONTEMPORANEOUS, CONTROLS
from svar_core.identification.proxy import SCALING
from svar_core.identification.restrictions import Restrictions
from svar_core.identification.series_choice import FORMS
from svar_core.identification.sign import RESTRICTIONS
from svar_core.options import Choice, Integer, Names, Option, Settings, Variable
from svar_core.reduced_form.specification import LAGS
from svar_lab.kit import Form
from svar_lab.kit.wording import in_words
from svar_lab.studies.controls import WITHOUT_CONTROLS
from svar_lab.studies.sign_grid import offer_grid
from svar_lab.views.data.list_controls import Among, Entries, Live, Name, Words, unused

SHARED = "shared"
_METHODS = {name: method.label for name, method in sv.ESTIMATORS.items()}
_METHODS_AND_ALIASES = _METHODS | {"blanchard-quah": "Blanchard-Quah (long-run, every shock)"}
_UNASKED = (*WITHOUT_CONTROLS, FORMS)
"""A variable's form is set under Variables."""
_OF_ECONOMIES = ("true_lag_sum", *(one.name for one in (*SIMULATION_OPTIONS, SCALING)))
_NAMING_ANY_SERIES = (INSTRUMENT, SHOCK, CONTROLS, CONTEMPORANEOUS)
_NAMING_VARIABLES = (CONTROLS.name, CONTEMPORANEOUS.name, "variables", "ordering")


@dataclass(frozen=True)
class Asker:
    """Asks for options, holding a variable by its entry's number so that a new name keeps it."""

    form: Form
    variables: Mapping[str, str]
    """The names now, by number."""
    numbers: Mapping[str, str]
    """The numbers, by the names that the example or study file uses."""
    aside: Mapping[str, str]
    """Like `variables`, those that are not in the VAR."""

    def ask(self, option: Option, key: str, default: Any) -> Any:
        label, why = option.label, option.explanation
        offered = {**self.variables, **(self.aside if option in _NAMING_ANY_SERIES else {})}
        shown = {number: in_words(name) for number, name in offered.items()}
        if option.name in _NAMING_VARIABLES:
            numbers = (self.numbers.get(name, "") for name in default)
            usual = tuple(number for number in numbers if number in offered)
            among = Among(
                name=option.name,
                label=label,
                explanation=why,
                default=usual,
                choices=tuple(shown.items()),
                empty="The usual ones",
            )
            return tuple(offered[number] for number in self.form.ask(among, key=key))
        if isinstance(option, Variable):
            names = {"usual": "None" if option == INSTRUMENT else "The usual one", **shown}
            number = self.form.choose(
                option.name, label, names, self.numbers.get(default), why, key=key
            )
            return offered.get(number, "")
        if isinstance(option, Names) and not isinstance(option, Restrictions):
            option = Words(name=option.name, label=label, explanation=why)
        return self.form.ask(replace(option, default=default), key=key)


def ask_estimators(
    asker: Asker, keys: str, given: Sequence[sv.Estimator], *, shown: bool
) -> dict[str, sv.Estimator]:
    """By the start of the keys of their controls."""
    form, usual = asker.form, {str(number): one for number, one in enumerate(given, 1)}
    entries = Entries.ask(form, f"{keys}e.", "estimators", len(usual) or 1, opened=False)
    form.section("Estimators", hidden=not shown)
    form.place(listing := Live("estimators"))
    usual_lags = next(
        (one.settings["lags"] for one in given if "lags" in one.settings), LAGS.default
    )
    if entries.editing:  # Its controls follow the list at once, and the shared one gives way.
        form.section(f"Estimator {entries.numbers.index(entries.editing) + 1}")
        form.section("All estimators", hidden=not shown)
    lags = form.ask(replace(LAGS, default=usual_lags), key=f"{keys}lags")
    # A new estimator starts on the first one's variables, so that like is compared with like.
    joint = [one for one in given if one.method.models_all_series]
    usual_variables = joint[0].settings["variables"] if joint else ()
    chosen: list[sv.Estimator] = []
    texts = {}
    for place, number in enumerate(entries.numbers, 1):
        hidden = not shown or number != entries.editing
        editor = _Editor(asker, f"{entries.keys}{number}.", place, hidden, f"{keys}v.")
        one = editor.ask(usual.get(number), lags, usual_lags, usual_variables)
        chosen.append(sv.estimator(one, unused(one.label, [other.label for other in chosen])))
        texts[number] = chosen[-1].label, _described(one, lags)
    listing.children = entries.rows(texts, "+ Add an estimator")
    return {f"{entries.keys}{n}.": one for n, one in zip(entries.numbers, chosen, strict=True)}


@dataclass(frozen=True)
class _Editor:
    asker: Asker
    keys: str
    place: int
    hidden: bool
    keys_of_variables: str

    def ask(
        self, given: sv.Estimator | None, lags: Any, usual_lags: Any, variables: Sequence[str]
    ) -> sv.Estimator:
        form = self.asker.form
        self._section(folded=False)
        explanation = "How the shock is identified. The same method may be listed twice."
        first, resets = given.name if given else "long-run", [f"{self.keys}*"]
        name = form.choose(
            f"{self.keys}method", "Method", _METHODS_AND_ALIASES, first, explanation, resets=resets
        )
        given = given if given and given.name == name else None
        start = given or sv.estimator(name)
        usual, method, name = dict(start.settings), start.method, start.name
        if given is None and (method.models_all_series or method.gives == "responses"):
            usual["variables"] = variables
        if "lags" in usual and (given is None or usual["lags"] == usual_lags):
            usual["lags"] = SHARED
        values = self._options([one for one in method.options if one not in _UNASKED], usual, lags)
        among = {RESTRICTIONS.name: (), **values} if RESTRICTIONS in method.options else {}
        offer_grid(
            form, self.keys + RESTRICTIONS.name, among, [*self.asker.variables.values()], None
        )
        # What a study file sets without a control must not be lost.
        unasked = (one for one in method.options if one in _UNASKED)
        values |= {one.name: usual[one.name] for one in unasked if usual[one.name] != one.default}
        self._section(folded=False)
        explanation = "Its name in charts and tables."
        option = Name(
            name="label",
            label="Label",
            explanation=explanation,
            default=given.label if given else "",
        )
        label = form.ask(option, key=f"{self.keys}label")
        return sv.estimator(name, label or _label(name, values), **values)

    def _offer_to_set_aside(self, instrument: str) -> None:
        for number, name in self.asker.variables.items():
            if name == instrument:
                changes = {f"{self.keys_of_variables}{number}.keep": "false"}
                self.asker.form.buttons(
                    "Instrument only", {"Use it only as an instrument": changes}
                )
                remark = "While it is also a variable, it limits the sample to its own periods."
                self.asker.form.remark(self.keys + INSTRUMENT.name, remark)

    def _section(self, *, folded: bool) -> None:
        title = f"More about estimator {self.place}" if folded else f"Estimator {self.place}"
        self.asker.form.section(title, folded=folded, hidden=self.hidden)

    def _options(self, options: Sequence[Option], usual: Settings, lags: Any) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for option in options:
            if option.name in _OF_ECONOMIES or not option.matters(values):
                continue
            shown, is_lags = option, option.name == "lags"
            if is_lags and isinstance(option, Integer):
                shown = replace(
                    option, label="Own lag length", keywords=(SHARED, *option.keywords), slider=None
                )
            self._section(folded=is_lags or (option.advanced and option.name != "variables"))
            value = self.asker.ask(shown, self.keys + option.name, usual[option.name])
            values[option.name] = lags if is_lags and value == SHARED else value
            if option == INSTRUMENT:
                self._offer_to_set_aside(value)
        defaults = {option.name: option.default for option in options}
        return {
            name: one for name, one in values.items() if one != defaults[name] or name == "lags"
        }


def _label(name: str, values: Settings) -> str:
    forms = [f"{role} in {values[role]}s" for role in ("productivity", "hours") if role in values]
    return ", ".join([_METHODS[name], *forms])


def _described(estimator: sv.Estimator, lags: Any) -> str:
    words = [estimator.method.label]
    for option in estimator.method.options:
        value = estimator.settings[option.name]
        if option.name in estimator.given and (option.name != "lags" or value != lags):
            text = (
                dict(option.choices)[value].lower()
                if isinstance(option, Choice)
                else option.to_text(value)
            )
            words.append(f"{option.name.replace('_', ' ')}: {text}")
    return "; ".join(words) if words != [estimator.label] else "Press to set its options"


def ask_settings(
    asker: Asker, keys: str, given: Settings, estimators: Iterable[sv.Estimator], *, shown: bool
) -> dict[str, Any]:
    """The values of `ANALYSIS_OPTIONS` that matter now, over those that were given."""
    values = {option.name: given.get(option.name, option.default) for option in ANALYSIS_OPTIONS}
    values["bands"] = named_bands(values["bands"], estimators)
    for option in ANALYSIS_OPTIONS:
        of_bands = option.name in ("level", "draws", "seed", "block_length")
        if not option.matters(values) or (of_bands and values["bands"] == NO_BANDS):
            continue
        in_front = option.name in ("bands", "unit")
        title = "Bands and shocks" if in_front else "More about bands and shocks"
        asker.form.section(title, folded=not in_front, hidden=not shown)
        if option.name == "unit":
            why = "One standard deviation, or the size that moves a variable by one on impact."
            sizes = {"usual": "One standard deviation"} | {
                number: f"One unit of {in_words(name)}" for number, name in asker.variables.items()
            }
            usual = asker.numbers.get(values["unit"])
            number = asker.form.choose("unit", option.label, sizes, usual, why, key=f"{keys}unit")
            values["unit"] = asker.variables.get(number, "")
        else:
            values[option.name] = asker.ask(option, keys + option.name, values[option.name])
    return values
