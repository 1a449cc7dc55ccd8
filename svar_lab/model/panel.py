"""The side panel of "Your model", and a model file in the other pages' choice of economy."""

from contextlib import suppress

from dash import html

import svar_core as sv
from svar_lab.kit import Form, Visit
from svar_lab.kit.uploads import drop_zone
from svar_lab.model.choosing import SEEN, Chosen, ask_model
from svar_lab.model.family import family_of
from svar_lab.model.texts import DRAFT, EXAMPLE_KEYS, INBOX, OWN, ModelText, available, held

PATH = "model"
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
    form.place(drop_zone(INBOX, "Drop or choose a model file", "Dynare .mod or state-space text"))
    chosen = ask_model(form, files[source])
    offer_restore(form, chosen, "Parameters")
    if isinstance(chosen.error, sv.OptionError):
        form.blame(chosen.error)
    if (draft := held(visit.private, DRAFT)) and form.given("view") != "file":
        visit.notify(f"The newest text of {draft.file_name} is not in use: see Model file.")
    return chosen


def excuse_absent_model(form: Form, key: str) -> None:
    if form.given(key) == OWN and held(form.tab) is None:
        form.fall_back(
            key,
            "This link was made with someone's own model, which stays in their browser tab and "
            "never enters a link. The default is shown instead. To use that model, open its file "
            "under Your model.",
        )


def economy_name(file: ModelText) -> str:
    """Its name in the other pages' choice of economy."""
    return OWN if file.source == OWN else f"example-{file.source}"


def offered(form: Form, key: str) -> dict[str, ModelText]:
    """The tab's own model, and the example that a link from "Your model" has brought along."""
    excuse_absent_model(form, key)
    files = {economy_name(file): file for file in available(form.tab).values()}
    return {name: file for name, file in files.items() if name in (OWN, form.given(key))}


def ask_file_economy(form: Form, file: ModelText, section: str) -> sv.Economy | None:
    """Its main sliders go in `section`. After a refusal, a stand-in if there is one."""
    form.section(SEEN, folded=True)
    chosen = ask_model(form, file, sliders_in=section)
    if file.source == OWN:
        form.place(html.A("Edit it under Your model", href=PATH, className="model-link"))
    offer_restore(form, chosen, section)
    if chosen.error:
        form.refuse(chosen.error)
        for family in (chosen.family, family_of(file)):
            with suppress(sv.SvarError):
                return family()
    return chosen.economy


def offer_restore(form: Form, chosen: Chosen, section: str) -> None:
    form.section(section)
    changes = {f"{chosen.family.file.keys}.*": None}
    form.buttons(
        "Presets",
        {"The file's values": changes},
        () if chosen.parameters else ["The file's values"],
    )
