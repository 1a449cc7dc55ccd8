"""The controls of a comparison: which estimators run, each with its own options."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import svar_core as sv
from svar_core.identification.method import Method
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_core.options import Integer, Option, Settings
from svar_core.text import listed
from svar_lab.kit import Form, Several, Visit
from svar_lab.kit.wording import spoken
from svar_lab.studies.controls import (
    PAPERS_BANDWIDTH,
    ask_samples,
    ask_within,
    opening_estimators,
    with_controls,
)
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.pattern_grid import offer_patterns
from svar_lab.studies.sign_grid import offer_grid

USUAL_ESTIMATORS = ("long-run", "cev-nw", "max-share", "two-step")
MOST_COPIES = 4
FEWEST_DRAWS = 20
"""Below this, standard errors are too rough to tell a lead from a tie."""

_LAGS = ESTIMATOR_OPTIONS["lags"]
_SHARED = "shared"
_LONGEST_DESCRIPTION = 28
_QUICK_SECONDS = 0.02


def ask_comparison(
    visit: Visit, economy: sv.Economy, default: Sequence[str] = USUAL_ESTIMATORS, **experiment: Any
) -> Experiment:
    """Every control after the economy's. Further keywords go to `Experiment`.

    An estimator that cannot work here is left out with the reason, and the others still run.
    """
    form = visit.panel
    design: dict[str, Any] = ask_samples(form, horizon=20)
    if design["draws"] < FEWEST_DRAWS:
        advice = f"Use at least {FEWEST_DRAWS} draws: with fewer, a lead cannot be told from a tie."
        form.refuse(sv.OptionError(advice, "draws"))
    form.section("Estimators")
    entries = _ask_entries(form, opening_estimators(economy, default))
    if any(_LAGS in _method(entry).options for entry in entries):
        design["lags"] = form.ask(*economy.design.suited([_LAGS]))
    chosen = labelled(_ask_estimator(form, entry, economy, design) for entry in entries)
    everyone = Experiment(economy, chosen, design, **experiment)
    _show_bandwidths(form, everyone)

    fit, errors, seen = [], [], []
    for entry, one in zip(entries, chosen, strict=True):
        name = everyone.names[one.label]
        if error := obstacle(replace(everyone, estimators=(one,))):
            errors.append((name, _beside_its_control(form, entry, error)))
        elif (one.name, one.given) in seen:
            visit.notify(f"To see this copy, change one of its options under “{_title(entry)}”.")
        else:
            fit.append(one)
            seen.append((one.name, one.given))
    if not fit:
        form.refuse(errors[0][1])
        return everyone
    for name, error in errors:
        reason = re.sub(rf"^{re.escape(name)}(?= )", "It", str(error))
        visit.notify(f"{name} is left out. {reason}")
    return replace(everyone, estimators=tuple(fit))


def _show_bandwidths(form: Form, experiment: Experiment) -> None:
    """Their controls are folded away, and the Lab starts from another value."""
    each = [
        f"{one.settings['bandwidth']} for {experiment.names[one.label]}"
        for one in experiment.estimators
        if "bandwidth" in one.settings
    ]
    if each:
        form.remark(
            "estimators", f"Bandwidth: {listed(each)}. The Lab opens at {PAPERS_BANDWIDTH}."
        )


def obstacle(experiment: Experiment) -> sv.SvarError | None:
    """Why the experiment cannot run, if it cannot. Some reasons only show on a sample."""
    try:
        experiment.plan()
        trial = experiment.with_design(draws=1, horizon=0).plan()
        if trial.cost < _QUICK_SECONDS:
            trial.compute(0)
    except sv.SvarError as error:
        return error
    return None


def labelled(estimators: Iterable[sv.Estimator]) -> tuple[sv.Estimator, ...]:
    """Each under its plain name, and copies of one method also by the options that part them."""
    chosen = list(estimators)
    numbers: Counter[str] = Counter()
    result: list[sv.Estimator] = []
    for one in chosen:
        numbers[one.name] += 1
        copies = [other for other in chosen if other.name == one.name]
        own = " and ".join(
            _described(option, one.given[option.name])
            for option in one.method.options
            if option.name in one.given
            and any(other.given.get(option.name) != one.given[option.name] for other in copies)
        )
        label = f"{one.name} with {own}" if own else one.name
        if len(own) > _LONGEST_DESCRIPTION or label in (done.label for done in result):
            label = f"{one.name} #{numbers[one.name]}"
        result.append(sv.estimator(one, label))
    return tuple(result)


def without(estimator: sv.Estimator, options: Iterable[str]) -> sv.Estimator:
    """The estimator with these options left open, for a sweep to set."""
    freed = set(options)
    kept = {name: value for name, value in estimator.given.items() if name not in freed}
    return replace(estimator, given=kept)


def _ask_entries(form: Form, default: Sequence[str]) -> tuple[str, ...]:
    """Names such as "lsf", and "lsf.2" for its second copy."""
    chosen = form.given("estimators").split(",") if form.is_set("estimators") else default
    choices = []
    for name in sv.ESTIMATORS:
        copies = _copies(name)
        last = max((at for at, entry in enumerate(copies) if entry in chosen), default=-1)
        choices += [(entry, _title(entry)) for entry in copies[: last + 2]]
    option = Several(
        name="estimators",
        label="Methods",
        explanation="Each is run on the same simulated samples, and has its own options below. "
        "To race one against itself, pick its #2 as well.",
        default=tuple(default),
        choices=tuple(choices),
    )
    return form.ask(option)


def _ask_estimator(form: Form, entry: str, economy: sv.Economy, design: Settings) -> sv.Estimator:
    method = _method(entry)
    settings: dict[str, Any] = {}
    own: dict[str, Any] = {}
    with form.aside(_title(entry)):
        for option in sorted(with_controls(method), key=lambda option: option.advanced):
            if not option.matters(settings):
                continue
            shown = _own_lags(option) if option == _LAGS else option
            value = ask_within(form, shown, f"{entry}.{option.name}", economy, [method])
            settings[option.name] = value
            if value != shown.default:
                own[option.name] = value
            elif option == _LAGS:
                settings[option.name] = design[option.name]
    offer_grid(form, f"{entry}.restrictions", settings, economy.variables, economy)
    offer_patterns(form, f"{entry}.", method, settings, economy.variables, economy)
    return sv.estimator(method.name, **own)


def _own_lags(option: Option) -> Option:
    assert isinstance(option, Integer)
    return replace(
        option,
        label="Own lag length",
        explanation="For this estimator alone. Empty the box to return to the shared lag length.",
        default=_SHARED,
        keywords=(_SHARED, *option.keywords),
    )


def _beside_its_control(form: Form, entry: str, error: sv.SvarError) -> sv.SvarError:
    """The error in the words of the page, shown also at the option that it names."""
    words, name = str(error), getattr(error, "option", None)
    words = re.sub(rf"^{re.escape(_method(entry).name)}(?= )", _title(entry), words)
    for option in _method(entry).options:
        words = words.replace(f"`{option.name}`", f"“{option.label}”")
        if "_" in option.name:
            words = re.sub(rf"\b{option.name}\b", f"“{option.label}”", words)
    if form.is_set(key := f"{entry}.{name}") and form.has_control(key):
        form.remark(key, words)
        name = key
    return sv.OptionError(words, name)


def _described(option: Option, value: Any) -> str:
    if isinstance(value, bool):
        return f"{spoken(option.name)} {'on' if value else 'off'}"
    if option == _LAGS:
        return f"{option.to_text(value)} lag{'s' * (value != 1)}"
    return f"{spoken(option.name)} {option.to_text(value)}"


def _copies(name: str) -> list[str]:
    return [name, *(f"{name}.{number}" for number in range(2, MOST_COPIES + 1))]


def _method(entry: str) -> Method:
    return sv.ESTIMATORS[entry.partition(".")[0]]


def _title(entry: str) -> str:
    number = entry.partition(".")[2]
    return _method(entry).label + (f" #{number}" if number else "")
