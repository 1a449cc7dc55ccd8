"""The model itself: its true responses, its steady state and its file."""

from contextlib import suppress

import pandas as pd

import svar_core as sv
from svar_core.figures import Figure, Line, Panel
from svar_core.text import listed
from svar_lab.exports.python import call, script
from svar_lab.kit import Chart, NothingToShowError, Part, Several, Table, Visit
from svar_lab.kit.uploads import TextBox, private_button
from svar_lab.kit.wording import Units, a_shock, cumulation, figures, spoken
from svar_lab.studies.model.controls import MOST_VARIABLES, Chosen
from svar_lab.studies.model.family import economy_code, family_of
from svar_lab.studies.model.receiving import DISCARD_DRAFT, FORGET, INBOX
from svar_lab.studies.model.texts import DRAFT, MODEL, OWN, held
from svar_lab.views.model.verdict import no_solution, own_line

HORIZON = 40
FIRST_SHOWN = 6


def true_responses(visit: Visit, chosen: Chosen) -> list[Part]:
    if chosen.economy is None:
        return [no_solution(chosen)]
    family, shocks = chosen.family, chosen.economy.shocks
    shock = shocks[0]
    if visit.toolbar.is_set("impulse"):
        shock = visit.toolbar.choose("impulse", "Shock", {name: name for name in shocks})
    model, observables = family.file.parse(), chosen.economy.variables
    usual = observables
    with suppress(sv.ModelError):  # Without chosen observables, it keeps all that can be shown.
        whole = family_of(family.file)()
        # The panels share an axis title, so those in percent are not mixed with others at first.
        alike = [one for one in whole.observables if Units.of(whole, [one]).percent]
        usual = tuple(dict.fromkeys((*observables, *(alike or whole.observables))))
    option = Several(
        name="shown",
        label="Variables",
        explanation="",
        default=usual[: max(len(observables), FIRST_SHOWN)],
        choices=tuple((name, name) for name in model.variables),
        most=MOST_VARIABLES,
    )
    shown = list(visit.toolbar.ask(option))
    # Responses are those of levels, so differencing is left to the unit roots.
    choices = {name: value for name, value in family.choices.items() if name != "differenced"}
    try:
        economy = family_of(family.file, **choices | {"observables": shown})(**chosen.parameters)
    except sv.ModelError as error:
        raise sv.OptionError(str(error), option.name) from None
    table = economy.irf(HORIZON).xs(shock, axis="columns", level="shock")
    panels = [
        Panel(model.labels[name], [Line.truth(table.index, table[name], "")], name)
        for name in shown
    ]
    first, units = table[shown[0]], Units.of(economy, shown)
    written = Units.of(economy, shown[:1]).amount
    chart = Chart(
        name="true-responses",
        title=f"True responses to {a_shock(shock)} of one standard deviation",
        sentence=(
            f"The response of {spoken(shown[0])} is {written(first.iloc[0])} on impact and "
            f"{written(first.iloc[-1])} after {HORIZON} {units.period}s."
        ),
        figure=Figure(panels, units.horizon, units.level),
        table=table.reset_index(allow_duplicates=True),
        code=script(
            f"economy = {economy_code(economy)}",
            f"table = economy.irf({HORIZON}).xs({shock!r}, axis='columns', level='shock')",
            "table = table.reset_index(allow_duplicates=True)",
        ),
        footnote=f"Deviations from the steady state, to first order. {cumulation(economy, shown)}",
    )
    return [chart]


def steady_state(visit: Visit, chosen: Chosen) -> list[Part]:
    if chosen.economy is None:
        return [no_solution(chosen)]
    model = chosen.family.file.parse()
    try:
        levels = model.steady_state(**chosen.parameters)
    except sv.ModelError as error:
        raise NothingToShowError(str(error)) from None
    table = levels.reset_index()
    steps = [f"table = {call('model.steady_state', **chosen.parameters)}.reset_index()"]
    if any(model.labels[name] != name for name in model.variables):
        table.insert(1, "meaning", table["variable"].map(model.labels))
        steps.append("table.insert(1, 'meaning', table['variable'].map(model.labels))")
    first = chosen.economy.variables[0]
    opening = f"model = sv.open_model({chosen.family.path_code})"
    card = Table(
        name="steady-state",
        title="Steady state",
        sentence=(
            "The point that the model is linearised around, in the file's units and at the "
            f"sliders' values. There, {spoken(first)} is {figures(levels[first])}."
        ),
        table=table,
        code=script(opening, *steps),
        digits=4,
    )
    return [card, _parameters(chosen.economy, model)]


def model_file(visit: Visit, chosen: Chosen) -> list[Part]:
    file, error = chosen.family.file, chosen.error
    buttons = [private_button("Forget my model", FORGET)] if file.source == OWN else []
    sentence = "Edit it, or paste another. Apply (Ctrl+Enter) reads it and resets the sliders."
    if file.source != OWN and (own := held(visit.private, MODEL)):
        sentence += f" An edited example takes the place of your {own.file_name}."
    if draft := held(visit.private, DRAFT):
        sentence = f"This text is not in use until it can be read. Still in use: {file.label}."
        file, buttons = draft, [private_button("Discard this text", DISCARD_DRAFT)]
        try:
            draft.parse()
        except sv.SvarError as fault:
            error = fault
    if file.results:
        sentence = "It holds Dynare's solution and no text. A model pasted here takes its place."
    others = f", with {listed([name for name, _ in file.companions], 8)}" if file.companions else ""
    box = TextBox(
        inbox=INBOX,
        title="The model's text",
        file_name="model.mod" if file.results else file.file_name,
        text=file.text,
        sentence=f"{file.file_name}{others}. {sentence}",
        error=str(error or ""),
        line=own_line(error),
        buttons=buttons,
    )
    return [box]


def _parameters(economy: sv.Economy, model: sv.ModelFile) -> Table:
    table = pd.DataFrame(economy.parameters.items(), columns=["parameter", "value"])
    changed = len(economy.given)
    return Table(
        name="parameters",
        title="Parameters",
        sentence=(
            "The values in use, with those that follow from others. "
            f"Changed from the file {model.name}: {changed or 'none'}."
        ),
        table=table,
        code=script(
            f"economy = {economy_code(economy)}",
            "table = pd.DataFrame(economy.parameters.items(), columns=['parameter', 'value'])",
            pandas=True,
        ),
        digits=4,
    )
