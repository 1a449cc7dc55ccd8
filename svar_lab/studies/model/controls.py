"""The controls of a model file: what a VAR sees of it, its units, and its parameters."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import svar_core as sv
from svar_core.model_files.observation import ChoiceError
from svar_core.options import Settings
from svar_core.series import LEVEL
from svar_lab.kit import Form, Several, Visit
from svar_lab.kit.wording import in_words
from svar_lab.settings import PAGE_LIMITS
from svar_lab.studies.model.family import FileFamily, family_of
from svar_lab.studies.model.texts import OWN, ModelText, held

SLIDERS_IN_SIGHT = 2
MOST_VARIABLES = PAGE_LIMITS["variables"]
SEEN = "What the VAR sees"

_UNITS = {
    "logs": ("Logs", "Takes the logarithm of a variable in levels."),
    "percent": (
        "Percent",
        "Multiplies by 100, which turns a variable in logs into percent.",
    ),
    "cumulate": (
        "Cumulate",
        "For growth rates. The VAR sees them as they are, and responses are those of their levels.",
    ),
}


@dataclass(frozen=True)
class Chosen:
    """A model with its controls' values. Either `economy` or `error` is None."""

    family: FileFamily
    parameters: Settings
    """Those that differ from the file's."""
    economy: sv.Economy | None
    error: sv.SvarError | None


@dataclass(frozen=True, kw_only=True)
class _Among(Several):
    """Some of the observables. Removing an observable leaves the others chosen."""

    optional: bool = True

    def check(self, value: Any) -> tuple[str, ...]:
        words = value.split(",") if isinstance(value, str) else value
        return super().check([word for word in words if word in dict(self.choices)])


def tab_economy(visit: Visit) -> sv.Economy | None:
    """The tab's own model as "Your model" has set it up, or None if the tab holds none.

    Raises a `SvarError` that says why if it has no solution. Its names stay out of the link.
    """
    if (file := held(visit.private)) is None:
        return None
    _protect_names(visit.panel, file)
    chosen = ask_model(visit.panel.unseen(), file)
    if chosen.error:
        raise chosen.error
    return chosen.economy


def ask_model(
    form: Form, file: ModelText, *, sliders_in: str = "Parameters", shock_in: Form | None = None
) -> Chosen:
    """Choices go under the heading `SEEN`, which the caller may have placed or folded.

    The shock is asked for there too, unless it is to be in another form.
    """
    model = file.parse()
    _protect_names(form, file)
    form.section(SEEN)
    choices = _ask_series(form, file, model, shock_in)
    form.section(sliders_in)
    parameters = _ask_parameters(form, file, model)
    form.section("Units", folded=True)
    choices |= _ask_units(form, file, model, choices["observables"])

    form.section(SEEN)
    key = f"{file.keys}-differenced"
    if not form.is_set(key):
        chosen = _solved(file, choices, parameters)
        # The control must keep its shape while a slider is dragged past the model's solutions.
        economy = chosen.economy or _solved(file, choices, {}).economy
        series = economy.series() if economy else ()
        summed = [one.variable for one in series if one.difference != LEVEL]
        growth = choices.get("cumulate", model.cumulate)
        _ask_differenced(form, key, choices, tuple(one for one in summed if one not in growth))
        return chosen
    choices["differenced"] = list(_ask_differenced(form, key, choices, None))
    return _solved(file, choices, parameters)


def _protect_names(form: Form, file: ModelText) -> None:
    if file.source == OWN:
        model = file.parse()
        form.keep_out_of_links([*model.labels, *(one.name for one in model.options)])


def _solved(file: ModelText, choices: Settings, parameters: Settings) -> Chosen:
    family = None
    try:
        family = family_of(file, **choices)
        return Chosen(family, parameters, family(**parameters), None)
    except (ChoiceError, sv.OptionError) as fault:
        error: sv.SvarError = sv.OptionError(str(fault), f"{file.keys}-{fault.option}")
    except sv.SvarError as fault:
        error = fault
    return Chosen(family or family_of(file), parameters, None, error)


def _ask_series(
    form: Form, file: ModelText, model: sv.ModelFile, shock_in: Form | None
) -> dict[str, Any]:
    usual, shocks = model.varobs or model.variables[: len(model.shocks)], model.shocks
    with suppress(sv.ModelError):
        economy = family_of(file)()
        usual, shocks = economy.variables, economy.shocks
    shock = (shock_in or form).choose(
        f"{file.keys}-shock",
        "Shock" if shock_in else "Shock of interest",
        {name: in_words(name) if shock_in else name for name in model.shocks},
        shocks[0],
        "" if shock_in else "The shock that the estimators try to find.",
    )
    option = Several(
        name=f"{file.keys}-observables",
        label="Observables",
        explanation=f"The series of the VAR, in order: at most {MOST_VARIABLES}. Long-run schemes "
        "look for the only shock that moves the first one for good.",
        default=usual[:MOST_VARIABLES],
        choices=tuple((name, name) for name in model.variables),
        most=MOST_VARIABLES,
    )
    observables = form.ask(option, resets=[f"{file.keys}-differenced"])
    if len(usual) > MOST_VARIABLES and not form.is_set(option.name):
        form.remark(option.name, f"The first {MOST_VARIABLES} of {len(usual)}: a page's limit.")
    return {"observables": list(observables), "shock": shock}


def _ask_units(
    form: Form, file: ModelText, model: sv.ModelFile, observables: list[str]
) -> dict[str, Any]:
    choices = {}
    for name, (label, explanation) in _UNITS.items():
        usual = tuple(one for one in observables if one in getattr(model, name, ()))
        value = form.ask(_among(f"{file.keys}-{name}", label, explanation, observables, usual))
        if value != usual:
            choices[name] = list(value)
    return choices


def _ask_differenced(
    form: Form, key: str, choices: Settings, usual: tuple[str, ...] | None
) -> tuple[str, ...]:
    explanation = "The VAR sees these as changes. At first they are those with a unit root."
    return form.ask(_among(key, "Differenced", explanation, choices["observables"], usual))


def _among(key: str, label: str, explanation: str, names: list[str], usual: Any) -> _Among:
    pairs = tuple((name, name) for name in names)
    return _Among(name=key, label=label, explanation=explanation, default=usual, choices=pairs)


def _ask_parameters(form: Form, file: ModelText, model: sv.ModelFile) -> dict[str, Any]:
    """A few sliders stay in sight, and a large model's others fold away."""
    parameters = [one for one in model.options if one.name in model.labels]
    free = [one for one in (*parameters, *model.options) if not one.advanced]
    in_sight = list(dict.fromkeys(free))[:SLIDERS_IN_SIGHT]
    changed = {}
    for option in model.options:
        folded = "More parameters" if option in parameters else "Sizes of the shocks"
        with form.aside("" if option in in_sight else folded):
            value = form.ask(option, key=f"{file.keys}.{option.name}")
        if value != option.default:
            changed[option.name] = value
    return changed
