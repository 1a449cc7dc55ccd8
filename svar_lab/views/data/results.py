"""Step 4: the estimators side by side, in the chosen kind of result."""

from collections.abc import Callable

import svar_core as sv
from svar_lab.kit import (
    Chart,
    NothingToShowError,
    Part,
    Visit,
)
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.correlations import correlations
from svar_lab.views.data.findings import (
    findings_of,
    notes_card,
    script_of,
)
from svar_lab.views.data.history import history, shocks
from svar_lab.views.data.instruments import first_stage, multipliers
from svar_lab.views.data.responses import long_run, responses, variance_shares
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.steps import guide, primary

_SHOWS: dict[str, tuple[str, str, Callable[[ResultTable], Part]]] = {
    "responses": ("Responses", "responses", responses),
    "variance": ("Variance", "variance_decomposition", variance_shares),
    "shocks": ("Shocks", "shocks", shocks),
    "correlations": ("Correlations", "conditional_correlations", correlations),
    "history": ("History", "historical_decomposition", history),
    "multipliers": ("Multipliers", "multipliers", multipliers),
}
_NEED_A_MODEL = ("variance_decomposition", "conditional_correlations", "historical_decomposition")


def results(visit: Visit, setup: Setup) -> list[Part]:
    labels = {word: label for word, (label, _, _) in _SHOWS.items()}
    projections = [one.method.gives == "responses" for one in setup.estimators]
    if not any(projections):
        del labels["multipliers"]
    _, name, card = _SHOWS[visit.toolbar.choose("result", "Show", labels)]
    script = script_of(visit, setup.analysis)
    try:
        found = findings_of(visit, setup.analysis, setup)
    except sv.EstimationError as error:
        back = primary("Go to Variables", {"view": "variables"})
        return [guide("There is no estimate yet", str(error), back)]
    notes = [note for note in found.notes if note not in found.problems.values()]
    notes += [
        f"{label}: {check.reading}"
        for label, own in found.checks.items()
        for check in own.checks
        if not check.passed
    ]
    if example := setup.example:
        notes = [f"{example.explanation} After {example.source}.", *example.stand_ins, *notes]
    if name in _NEED_A_MODEL and not found.checks:
        raise NothingToShowError(
            "A local projection gives responses alone. Add a VAR to the estimators to see this."
        )
    shown = card(ResultTable(visit, setup, found, name, script))
    parts = [shown, *notes_card(setup, notes)]
    if name == "responses" and isinstance(shown, Chart):
        if len(found.table("first_stage")):
            parts.append(first_stage(ResultTable(visit, setup, found, "first_stage", script)))
        shock = shown.table["shock"].iloc[0]
        if (found.table("long_run")["shock"] == shock).any():
            parts.append(long_run(ResultTable(visit, setup, found, "long_run", script), shock))
    return parts
