"""The bias that would remain with endless data, against the lag length."""

from dataclasses import replace

import pandas as pd

import svar_core as sv
from svar_core.experiments.truncation import LAG_LENGTHS
from svar_core.figures import Axis, Figure, Line, Panel
from svar_core.runtime.jobs import digest
from svar_core.text import when
from svar_lab.exports.python import call, pick_rows
from svar_lab.kit import Chart, NothingToShowError, Task, Visit
from svar_lab.kit.wording import span, spoken
from svar_lab.studies.charts import estimator_lines
from svar_lab.studies.controls import AT_HORIZON
from svar_lab.studies.experiment import IN_SCRIPT, Experiment
from svar_lab.studies.variables import rows_for
from svar_lab.views.compare.controls import labelled, without
from svar_lab.views.compare.measures import ask_common_variable, rows_of_variable

_TICKS = (1, 2, 4, 8, 16, 32, 64, 150, 300)
_MARGIN = 10**0.03


def truncation(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_common_variable(visit, experiment)
    at, now = visit.toolbar.ask(AT_HORIZON), experiment.design.get("lags")
    # Copies that differ only in their lags are one and the same here.
    freed = [without(one, ["lags", "max_lags"]) for one in experiment.estimators]
    distinct = labelled({repr(one): one for one in freed}.values())
    design = {"horizon": max(at, 20), "sample_size": experiment.design["sample_size"]}
    experiment = replace(experiment, estimators=distinct, design=design)

    results = {one: visit.run(_task(experiment, one), _as_it_is) for one in distinct}
    reasons = [result for result in results.values() if isinstance(result, str)]
    tables = {one: result for one, result in results.items() if not isinstance(result, str)}
    if not tables:
        raise NothingToShowError(" ".join(reasons))
    for reason in reasons:
        visit.notify(reason)
    experiment = replace(experiment, estimators=tuple(tables))
    seen = rows_of_variable(visit, experiment, pd.concat(tables.values()), variable)
    table = rows_for(seen[seen["horizon"] == at], variable)

    units = experiment.units(variable)
    ends = [LAG_LENGTHS[0], LAG_LENGTHS[-1]]
    panel = Panel(
        "",
        [Line.truth(ends, [0, 0]), *estimator_lines(table, "lags", "bias", experiment)],
        marks={"now": now} if isinstance(now, int) else {},
        x_axis=Axis("log", ticks=_TICKS),
        x_range=(ends[0] / _MARGIN, ends[1] * _MARGIN),
    )
    usual = now if now in LAG_LENGTHS[1:] else 4
    few, many = (
        span(rows["bias"], experiment.names, units.difference)
        for rows in (table[table["lags"] == p].set_index("estimator") for p in (usual, ends[1]))
    )
    chart = Chart(
        name="truncation-bias",
        title=f"Bias in {spoken(variable)} {when(at)} that endless data would not remove",
        sentence=f"With {usual} lags it is {few}. With {ends[1]} lags it is {many}.",
        figure=Figure([panel], "Lags in the VAR (logarithmic scale)", units.gap),
        table=table,
        code=experiment.plain_script(
            f"table = {call('sv.truncation_bias', *IN_SCRIPT, **experiment.design)}",
            pick_rows(variable=variable, horizon=at),
        ),
        footnote="From the economy's exact moments: nothing is simulated, so there is no Monte "
        "Carlo error. Bandwidths and target horizons stay as they are set.",
    )
    return [chart]


def _task(experiment: Experiment, estimator: sv.Estimator) -> Task:
    economy, design = experiment.economy, experiment.design
    name = experiment.names[estimator.label]

    def table_or_reason() -> pd.DataFrame | str:
        try:
            return sv.truncation_bias(economy, estimator, **design)
        except sv.SvarError as error:
            return str(error).replace(estimator.label, name, 1)

    n = len(estimator.settings.get("variables") or economy.variables)
    cost = sum(2e-3 + 1e-10 * (n * lags) ** 3 for lags in LAG_LENGTHS)
    return Task(digest("truncation", economy.key, estimator.key, design), cost, table_or_reason)


def _as_it_is(result: pd.DataFrame | str) -> pd.DataFrame | str:
    return result
