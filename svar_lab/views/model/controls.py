"""The side panel of "Your model"."""

from dataclasses import replace
from typing import Any

import svar_core as sv
from svar_core.economies.economy import SAMPLE_SIZE
from svar_core.reduced_form.specification import LAGS
from svar_lab.kit import Ordering, Visit
from svar_lab.kit.uploads import drop_zone
from svar_lab.studies.model.controls import Chosen, ask_model
from svar_lab.studies.model.economy_choice import excuse_absent_model, offer_restore
from svar_lab.studies.model.receiving import INBOX
from svar_lab.studies.model.texts import DRAFT, EXAMPLE_KEYS, OWN, available, held

OPENING_EXAMPLE = "rbc"


def controls(visit: Visit) -> Chosen:
    form, files = visit.panel, available(visit.private)
    # The tab's own model is the usual one, yet stays in the link once chosen, so that another
    # browser can be told why it sees an example.
    usual = OWN if OWN in files and form.given("source") != OWN else OPENING_EXAMPLE
    excuse_absent_model(form, "source")
    labels = {source: file.label for source, file in files.items()}
    explanation = "An example, or the file that you last brought to this browser tab."
    resets = [f"{EXAMPLE_KEYS}*", "ordering", "aim.*", "impulse"]
    source = form.choose("source", "Model", labels, usual, explanation, resets=resets)
    hint = "A .mod with its files, a zip, or _results.mat"
    form.place(drop_zone(INBOX, "Drop or choose a model", hint, several=True))
    view = form.given("view")
    # An old link to the true responses may name a shock of its own for them.
    if view in ("steady", "file") or (view == "truth" and form.is_set("impulse")):
        visit.toolbar.section("Shock", hidden=True)
    chosen = ask_model(form, files[source], shock_in=visit.toolbar)
    visit.toolbar.section("")
    offer_restore(form, chosen, "Parameters")
    if isinstance(chosen.error, sv.OptionError):
        form.blame(chosen.error)
    if (draft := held(visit.private, DRAFT)) and form.given("view") != "file":
        visit.notify(f"The newest text of {draft.file_name} is not in use: see Model file.")
    return chosen


def ask_ordering(visit: Visit, economy: sv.Economy, *, shown: bool = True) -> tuple[str, ...]:
    option = Ordering(
        name="ordering",
        label="Recursive ordering",
        explanation="Slowest first: a shock is taken not to move, on impact, the variables above "
        "its own. Drag a row, or use the arrow keys.",
        choices=tuple((name, name) for name in economy.variables),
    )
    visit.panel.section("For Cholesky", hidden=not shown)
    return tuple(visit.panel.ask(option))


def ask_design(visit: Visit) -> dict[str, Any]:
    """The VAR's lags and the sample, which the ranking and each scheme's own view share."""
    visit.panel.section("Lags and sample", folded=True)
    options = replace(LAGS, keywords=()), SAMPLE_SIZE
    return {option.name: visit.panel.ask(option) for option in options}
