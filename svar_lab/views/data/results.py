"""The Results step: the estimators side by side, in the chosen kind of result."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_lab.kit import NothingToShowError, Part, Visit
from svar_lab.kit.fields import Exact
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.correlations import correlations
from svar_lab.views.data.findings import (
    Findings,
    findings_of,
    findings_so_far,
    notes_card,
    script_of,
)
from svar_lab.views.data.forecast import forecast
from svar_lab.views.data.history import history, shocks
from svar_lab.views.data.instruments import multipliers
from svar_lab.views.data.responses import responses
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.steps import guide, primary
from svar_lab.views.data.toolbar import ask_shock_or_all, wants_all_shocks
from svar_lab.views.data.variance import variance_shares


class _Show(NamedTuple):
    label: str
    table: str
    cards: Callable[[ResultTable], Part | Sequence[Part]]
    needs_a_model: bool = True
    has_shocks: bool = True


_SHOWS = {
    "responses": _Show("Responses", "responses", responses, needs_a_model=False),
    "variance": _Show("Variance", "variance_decomposition", variance_shares),
    "history": _Show("History", "historical_decomposition", history),
    "forecast": _Show("Forecast", "forecast", forecast, has_shocks=False),
    "shocks": _Show("Shocks", "shocks", shocks, needs_a_model=False),
    "correlations": _Show("Correlations", "conditional_correlations", correlations),
    "multipliers": _Show("Multipliers", "multipliers", multipliers, False, False),
}


def results(visit: Visit, setup: Setup) -> list[Part]:
    word = _ask_what(visit, setup)
    show = _SHOWS[word]
    banded = word == "responses" or (word == "variance" and not wants_all_shocks(visit, setup))
    try:
        setup, found = _estimated(visit, setup, banded)
    except sv.EstimationError as error:
        back = primary("Go to Variables", {"view": "variables"})
        return [guide("There is no estimate yet", str(error), back)]
    if show.needs_a_model and not found.checks:
        raise NothingToShowError(
            "A local projection gives responses alone. Add a VAR to the estimators to see this."
        )
    shock = ask_shock_or_all(visit, setup, found) if show.has_shocks else None
    # Nothing is exported before the bands are in, and writing the script would hold up the chart.
    script = script_of(visit, setup.analysis) if visit.progress is None else "\n"
    cards = show.cards(ResultTable(visit, setup, found, show.table, script, shock))
    first, *others = [cards] if isinstance(cards, Part) else cards
    notes = notes_card(setup, _notes(setup, found))
    return [first, *notes, *others] if word == "responses" else [first, *others, *notes]


def _ask_what(visit: Visit, setup: Setup) -> str:
    labels = {word: one.label for word, one in _SHOWS.items()}
    if not any(one.method.gives == "responses" for one in setup.estimators):
        del labels["multipliers"]
    choices = tuple(labels.items())
    option = Exact(
        name="result", label="Show", explanation="", default="responses", choices=choices
    )
    chosen: str = visit.toolbar.read(option)
    visit.toolbar.buttons(
        option.label, {label: {option.name: word} for word, label in choices}, [labels[chosen]]
    )
    return chosen


def _estimated(visit: Visit, setup: Setup, banded: bool) -> tuple[Setup, Findings]:
    """A shock's name or size that cannot be had is set aside, since its control needs a result."""

    def find(setup: Setup) -> Findings:
        if banded:
            return findings_so_far(visit, setup)
        return findings_of(visit, setup.analysis.replace(bands=NO_BANDS), setup)

    try:
        return setup, find(setup)
    except sv.EstimationError as error:
        failure = error
    for option, usual, what in (("unit", "", "sizes"), ("shock_names", (), "names")):
        if setup.settings[option]:
            setup = replace(setup, settings={**setup.settings, option: usual})
            with suppress(sv.EstimationError):
                found = find(setup)
                reason = str(failure).rpartition(" has no estimate. ")[2]
                visit.notify(f"{reason} The shocks have their usual {what} instead.")
                return setup, found
    raise failure


def _notes(setup: Setup, found: Findings) -> list[str]:
    notes = [note for note in found.notes if note not in found.problems.values()]
    notes += [
        f"{label}: {check.reading}"
        for label, own in found.checks.items()
        for check in own.main_checks
        if not check.passed
    ]
    if example := setup.example:
        notes = [f"{example.explanation} After {example.source}.", *example.stand_ins, *notes]
    return notes
