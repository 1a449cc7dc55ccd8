"""The side panel of "Your model"."""

import svar_core as sv
from svar_lab.kit import Visit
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
    source = form.choose("source", "Model", labels, usual, explanation, resets=[f"{EXAMPLE_KEYS}*"])
    hint = "A .mod with its files, a zip, or _results.mat"
    form.place(drop_zone(INBOX, "Drop or choose a model", hint, several=True))
    chosen = ask_model(form, files[source])
    offer_restore(form, chosen, "Parameters")
    if isinstance(chosen.error, sv.OptionError):
        form.blame(chosen.error)
    if (draft := held(visit.private, DRAFT)) and form.given("view") != "file":
        visit.notify(f"The newest text of {draft.file_name} is not in use: see Model file.")
    return chosen
