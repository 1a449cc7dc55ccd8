"""The Variables step: what enters the VAR."""

import svar_core as sv
from svar_core.analysis.response_units import describe_response
from svar_core.figures import Figure, Line, Panel
from svar_lab.kit import Chart, Part, Visit
from svar_lab.kit.wording import in_words
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import script_of
from svar_lab.views.data.units import calendar_for, formula_of


def series(visit: Visit, setup: Setup) -> list[Part]:
    analysis = setup.analysis
    prepared, calendar = analysis.prepared, calendar_for(analysis)
    if prepared.warnings:
        visit.notify(
            " ".join(prepared.warnings[:6]) + " There are more." * (len(prepared.warnings) > 6)
        )
    dates = list(calendar.places.values())
    panels = [
        Panel(
            " = ".join(dict.fromkeys([one.name, one.describe()])),
            [Line(dates, prepared.frame[one.name], in_words(one.name), width=1.5, legend=False)],
            x_axis=calendar.axis,
        )
        for one in analysis.recipe.formulas
        if one.keep
    ]
    words = list(reversed(prepared.notes))
    words += [describe_response(formula_of(analysis, name)) for name in prepared.cumulate]
    if len(panels) == 1:
        words.append("A VAR needs a second variable: build it in the list.")
    chart = Chart(
        name="variables",
        title="The variables as the VAR sees them",
        sentence=" ".join(words),
        figure=Figure(
            panels,
            calendar.title,
            "Each in its own units",
            columns=1 if len(panels) < 3 else 2,
            narrowest=300,
        ),
        table=sv.AnalysisResults(analysis, {}, {}, {}).data,
        code=script_of(visit, analysis)
        + 'table = sv.analyse(analysis().replace(bands="none")).data\n',
        footnote=" ".join(setup.example.stand_ins) if setup.example else "",
    )
    return [chart]
