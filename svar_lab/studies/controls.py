"""Controls for economies, samples and estimators, made from their own descriptions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import isclose
from typing import Any

import svar_core as sv
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, EconomyFamily
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.identification import instrument, long_run_shock, sign
from svar_core.identification.aim import DIRECTION
from svar_core.identification.method import Method
from svar_core.identification.patterns import Pattern
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_core.identification.vecm_options import RANK, rank_among
from svar_core.options import Option, Settings, Slider
from svar_core.runtime.blocks import SEED
from svar_lab.kit import Form, Several
from svar_lab.kit.wording import capitalised
from svar_lab.settings import PAGE_LIMITS
from svar_lab.studies.model.economy_choice import ask_file_economy, offered
from svar_lab.studies.model.texts import EXAMPLE_KEYS
from svar_lab.studies.pattern_grid import offer_patterns
from svar_lab.studies.sign_grid import offer_grid

WITHOUT_CONTROLS = (DIRECTION, long_run_shock.SHOCK, sign.DRAWS, sign.SEED)
"""On a page these follow from the shock that is chosen, and from the samples or bands."""
INSTRUMENT_SLIDERS = (instrument.STRENGTH, instrument.CONTAMINATION)
TRUE_SHOCK = "true_shock"
"""The key of the economy's shock. In links, `shock` is the variable of a Cholesky scheme."""
PRESETS = {"CEV": "rbc-cev", "CKM": "rbc-ckm"}
PAPERS_BANDWIDTH = 150
"""That of Mertens (2008), at which the Lab opens. Elsewhere the bandwidth is automatic."""
_RESTRICTIONS = tuple(
    f"{prefix}{option.name}"
    for name, method in sv.ESTIMATORS.items()
    for option in method.options
    if option == sign.RESTRICTIONS or isinstance(option, Pattern)
    for prefix in ("", f"{name}.")
)
"""They name the variables and the shock of one economy."""
_PARAMETERS = sorted({one.name for family in sv.ECONOMIES.values() for one in family.options})


def ask_economy(form: Form, default: str = "rbc-cev") -> sv.Economy:
    """A choice of the built-in economies and the tab's model, then its shock and parameters."""
    form.section("Economy")
    files = offered(form, "economy")
    restore = dict.fromkeys([*_PARAMETERS, f"{EXAMPLE_KEYS}*", *_RESTRICTIONS])
    name = form.choose(
        "economy",
        "Model",
        {name: file.label for name, file in files.items()}
        | {name: family.label for name, family in sv.ECONOMIES.items()},
        default,
        "The economy that the samples come from, so that its true responses are known. CEV and "
        "CKM restore the calibrations of Christiano, Eichenbaum and Vigfusson, and of Chari, "
        "Kehoe and McGrattan.",
        resets=restore,
    )
    if name in files:
        return ask_file_economy(form, files[name], "Economy") or sv.economy(default)
    family = sv.ECONOMIES[name]
    if name.startswith(tuple(PRESETS.values())):
        _offer_presets(form, name, restore | {TRUE_SHOCK: None})
    shocks, shock = {shock: capitalised(shock) for shock in family.designs}, None
    if len(shocks) > 1:
        explanation = "The shock that the estimators look for. It brings its own VAR and methods."
        shock = form.choose(
            TRUE_SHOCK, "Shock", shocks, None, explanation, resets=["variable", *_RESTRICTIONS]
        )
    return ask_parameters(form, family, shock)


def _offer_presets(form: Form, name: str, restore: Mapping[str, None]) -> None:
    presets = {label: {**restore, "economy": preset} for label, preset in PRESETS.items()}
    untouched = not any(map(form.is_set, _PARAMETERS))
    form.buttons(
        "Presets", presets, [label for label in PRESETS if untouched and PRESETS[label] == name]
    )


def ask_parameters(form: Form, family: EconomyFamily, shock: str | None = None) -> sv.Economy:
    """The family's main sliders in the current section, and the rest in a folded one."""
    replaced = {option.instead_of for option in family.options}
    options = [option for option in family.options if option.name not in replaced]
    values = ask_options(form, options, folded="More about the economy")
    try:
        return _solved(family, options, values, shock)
    except sv.SvarError as error:
        form.refuse(error)
        return family(shock=shock)


def _solved(
    family: EconomyFamily, options: Sequence[Option], values: Settings, shock: str | None
) -> sv.Economy:
    changed = changed_values(options, values)
    # A ratio on the screen must hold even while it rests at its default and its base moves.
    ratios = [one.name for one in options if one.instead_of and one.name in values]
    economy = family(shock=shock, **changed)
    implied = economy.parameters
    moved = [name for name in ratios if not isclose(implied[name], values[name], rel_tol=1e-9)]
    return economy.replace(**{name: values[name] for name in moved}) if moved else economy


def ask_samples(form: Form, **defaults: int) -> dict[str, int]:
    """Sample size, draws, horizon and seed, as keywords of `monte_carlo`."""
    form.section("Samples", folded=True)
    return {
        option.name: form.ask(replace(option, default=defaults.get(option.name, option.default)))
        for option in (SAMPLE_SIZE, DRAWS, HORIZON, SEED)
    }


def ask_options(
    form: Form,
    options: Iterable[Option],
    *,
    prefix: str = "",
    folded: str = "",
    variables: Sequence[str] = (),
    economy: sv.Economy | None = None,
    method: Method | None = None,
) -> dict[str, Any]:
    """The values of the options that matter now, under the keys `prefix + name`.

    Given the title of a `folded` section, only the main sliders stay in the current one.
    The options of a `method` may name parts of the `economy`.
    """
    values: dict[str, Any] = {}
    in_front: set[str] = set()
    for option in options:
        if not option.matters(values):
            continue
        if _belongs_in_front(option, in_front) or not folded:
            in_front.add(option.name)
        with form.aside("" if option.name in in_front else folded):
            key = prefix + option.name
            values[option.name] = (
                ask_within(form, option, key, economy, [method])
                if economy and method
                else form.ask(option, key=key, variables=variables)
            )
    return values


def ask_within(
    form: Form, option: Option, key: str, economy: sv.Economy, methods: Iterable[Method]
) -> Any:
    """An option of these methods, with the economy's names to choose from."""
    if option.name == instrument.CONTAMINANT.name and len(economy.shocks) > 1:
        others = {name: capitalised(name) for name in economy.shocks[1:]}
        return form.ask(option, key=key, variables=others)
    if option == RANK:
        option = rank_among(len(economy.variables))
    if option.name != instrument.INSTRUMENT.name:
        return form.ask(option, key=key, variables=economy.observables)
    choices = {instrument.SIMULATED: "Simulated"}
    if any(method.gives == "responses" for method in methods):
        choices[instrument.NONE] = "None: a recursive projection"
    choices |= {name: name for name in economy.observables if name not in economy.variables}
    return form.ask(replace(option, default=instrument.SIMULATED), key=key, variables=choices)


def with_controls(method: Method) -> list[Option]:
    """The options of an estimator that pages ask for."""
    return [one for one in method.options if one not in WITHOUT_CONTROLS and not one.for_data]


def opening_estimators(economy: sv.Economy, usual: Sequence[str]) -> tuple[str, ...]:
    """Those that the shock brings, if it has a design of its own, and otherwise the page's."""
    return economy.design.estimators if economy.design.own_variable else tuple(usual)


def changed_values(options: Iterable[Option], values: Settings) -> dict[str, Any]:
    """The values that differ from their options' defaults."""
    defaults = {option.name: option.default for option in options}
    return {name: value for name, value in values.items() if value != defaults[name]}


def ask_estimators(
    form: Form,
    economy: sv.Economy,
    default: Sequence[str],
    sample_size: int,
    preferred: Settings | None = None,
) -> tuple[tuple[sv.Estimator, ...], dict[str, Any]]:
    """Some estimators, and the options they share. `preferred` overrides options' defaults.

    An option that several estimators describe in the same way has one control.
    """
    form.section("Estimators")
    names = form.ask(
        Several(
            name="estimators",
            label="Methods",
            explanation="Each is run on the same simulated samples.",
            default=opening_estimators(economy, default),
            choices=tuple((name, method.label) for name, method in sv.ESTIMATORS.items()),
        )
    )
    wanted = {**economy.design.options, **(preferred or {})}
    answers: dict[Option, Any] = {}
    in_front: set[str] = set()
    settings: dict[str, dict[str, Any]] = {name: {} for name in names}
    for name in names:
        for option in with_controls(sv.ESTIMATORS[name]):
            if not option.matters(settings[name]):
                continue
            if option not in answers:
                if _belongs_in_front(option, in_front):
                    in_front.add(option.name)
                with form.aside("" if option.name in in_front else "More about the estimators"):
                    answers[option] = _ask_shared(form, option, economy, wanted, names)
                if option.name == "bandwidth":
                    if option.name in (preferred or {}):
                        form.remark(option.name, "Compare opens at auto.")
                    answers[option] = _within_sample(form, option, answers[option], sample_size)
            settings[name][option.name] = answers[option]
        offer_grid(form, sign.RESTRICTIONS.name, settings[name], economy.variables, economy)
        method = sv.ESTIMATORS[name]
        offer_patterns(form, f"{name}.", method, settings[name], economy.variables, economy)
    return _configured(settings, economy)


def _belongs_in_front(option: Option, in_front: set[str]) -> bool:
    if option.name == sign.RESTRICTIONS.name or option in INSTRUMENT_SLIDERS:
        return True
    if isinstance(option, Pattern):
        return not option.advanced
    if option.advanced or getattr(option, "slider", None) is None:
        return False
    return option.only_when is None or option.only_when[0] in in_front


def _ask_shared(
    form: Form, option: Option, economy: sv.Economy, preferred: Settings, names: Sequence[str]
) -> Any:
    key, shown = option.name, replace(option, default=preferred.get(option.name, option.default))
    if option != ESTIMATOR_OPTIONS[key] or key in economy.parameters or key == HORIZON.name:
        owner = next(method for method in sv.ESTIMATORS.values() if option in method.options)
        key = f"{owner.name}.{key}"
        if form.has_label(option.label):
            shown = replace(shown, label=f"{option.label} ({owner.name})")
    return ask_within(form, shown, key, economy, [sv.ESTIMATORS[name] for name in names])


def _within_sample(form: Form, option: Option, bandwidth: Any, sample_size: int) -> Any:
    """Sliders alone must not lead to an error. A value typed beyond the slider still gets one."""
    slider = getattr(option, "slider", None)
    if slider and isinstance(bandwidth, int) and sample_size <= bandwidth <= slider.high:
        longest = sample_size - 1
        form.remark(option.name, f"This sample allows 0 to {longest}, so {longest} is used.")
        return longest
    return bandwidth


def _configured(
    settings: Mapping[str, Settings], economy: sv.Economy
) -> tuple[tuple[sv.Estimator, ...], dict[str, Any]]:
    """As a user would write it: an option with one value for all is given once."""
    changed = {
        name: changed_values(economy.design.suited(sv.ESTIMATORS[name].options), values)
        for name, values in settings.items()
    }
    shared = {
        option: value
        for values in changed.values()
        for option, value in values.items()
        if all(others.get(option, value) == value for others in settings.values())
    }
    estimators = tuple(
        sv.estimator(name, name, **{key: own[key] for key in own if key not in shared})
        for name, own in changed.items()
    )
    return estimators, shared


AT_HORIZON = replace(
    HORIZON,
    name="at",
    symbol="",
    explanation="How many periods after the shock the response is judged. 0 is the impact.",
    default=0,
    maximum=PAGE_LIMITS["horizon"],
    slider=Slider(0, 20, 1),
)
