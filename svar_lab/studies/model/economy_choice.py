"""A model file among the economies that a page offers."""

from contextlib import suppress

from dash import html

import svar_core as sv
from svar_lab.kit import Form
from svar_lab.studies.model.controls import SEEN, Chosen, ask_model
from svar_lab.studies.model.family import family_of
from svar_lab.studies.model.texts import OWN, ModelText, available, held

PATH = "model"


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
