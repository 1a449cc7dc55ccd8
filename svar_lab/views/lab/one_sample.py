"""One simulated sample, with its true and estimated shocks."""

from dataclasses import replace
from functools import partial

import pandas as pd

from svar_core.experiments.one_sample import DRAW, estimated_shocks
from svar_core.figures import Figure, Line, Look, Panel
from svar_core.text import listed
from svar_lab.exports.python import call
from svar_lab.kit import Chart, Part, Task, Text, Visit
from svar_lab.kit.wording import capitalised, same_shock, span, spoken, the_shock
from svar_lab.studies.experiment import IN_SCRIPT, Experiment


def one_sample(visit: Visit, experiment: Experiment) -> list[Part]:
    draw = visit.toolbar.ask(DRAW)
    design = {name: experiment.design[name] for name in experiment.design if name != "draws"}
    experiment = replace(experiment, design=design)
    plan = experiment.with_design(draws=1).plan()
    estimate = partial(
        estimated_shocks, experiment.economy, experiment.estimators, draw=draw, **design
    )
    shocks = visit.run(Task(f"{plan.key}/{draw}", plan.cost, estimate), pd.DataFrame)
    return [_shocks(visit, experiment, shocks, draw), _series(experiment, draw)]


def _shocks(visit: Visit, experiment: Experiment, shocks: pd.DataFrame, draw: int) -> Part:
    names = experiment.names
    usable = [label for label in names if shocks[label].notna().any()]
    if not usable:
        reason = "Every estimate is explosive, singular or not invertible. Try another sample."
        return Text("No estimate in this sample", reason)
    if failed := [names[label] for label in names if label not in usable]:
        visit.notify(f"This sample gives no usable estimate for {listed(failed)}.")
    correlations = shocks[usable].corrwith(shocks["truth"])
    true = Line(shocks.index, shocks["truth"], "Truth", role="truth", width=1.25)
    panels = [
        Panel(
            f"{names[label]}: {correlations[label]:.2f}",
            [true, Line(shocks.index, shocks[label], "Estimate", Look(look.colour), width=1.5)],
            scale="shock",
        )
        for label, look in experiment.looks.items()
        if label in usable
    ]
    code = call("sv.estimated_shocks", *IN_SCRIPT, **experiment.design, draw=draw)
    return Chart(
        name="shocks",
        title=f"Sample {draw}: {the_shock(experiment.economy.shocks[0])}, true and estimated",
        sentence=(
            "The correlation with the true shock, given above each panel, is "
            f"{span(correlations, names, '{:.2f}'.format)}."
        ),
        figure=Figure(panels, capitalised(experiment.units().period), "Standard deviations"),
        table=shocks.reset_index(),
        code=experiment.plain_script(f"table = {code}.reset_index()"),
        footnote=same_shock(correlations, experiment.estimators),
    )


def _series(experiment: Experiment, draw: int) -> Chart:
    economy, design = experiment.economy, experiment.design
    arguments = {"sample_size": design["sample_size"], "seed": design["seed"], "draw": draw}
    arguments["variables"] = experiment.variables
    data = economy.simulate(**arguments)
    names = {one.variable: spoken(str(one)) for one in economy.series(experiment.variables)}
    names |= {name: spoken(name) for name in economy.dynamics.kept_in_levels}
    panels = [
        Panel(capitalised(names[name]), [Line(data.index, data[name], width=1.25)]) for name in data
    ]
    units = experiment.units()
    spreads = listed(f"{units.size(data[name].std())} for {names[name]}" for name in data)
    code = call("economy.simulate", **arguments)
    return Chart(
        name="sample",
        title=f"The series of sample {draw}",
        sentence=f"What the estimators see. The standard deviation is {spreads}.",
        figure=Figure(panels, capitalised(units.period), units.level, size="small"),
        table=data.reset_index(),
        code=experiment.plain_script(f"table = {code}.reset_index()"),
    )
