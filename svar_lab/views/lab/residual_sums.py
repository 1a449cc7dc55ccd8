"""D(1) against the identity: the moving average that a VAR leaves in its residuals."""

from dataclasses import replace

import pandas as pd

from svar_core.figures import MUTED, Figure, Line, Look, Panel
from svar_lab.kit import Chart, NothingToShowError, Visit
from svar_lab.kit.wording import capitalised, spoken
from svar_lab.studies.charts import SHADING, band_layers
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import code_for


def residual_sums(visit: Visit, experiment: Experiment) -> list[Chart]:
    # One estimator at a time, since the true D(L) depends on its lags and its series.
    label = visit.toolbar.choose("of", "Estimator", experiment.names, "lsf")
    chosen = tuple(one for one in experiment.estimators if one.label == label)
    experiment = replace(experiment, estimators=chosen).with_design(horizon=0)
    summary = experiment.run(visit, "cumulated_ma")
    table = summary.table("cumulated_ma")
    if table["truth"].isna().all():
        raise NothingToShowError(
            "The true D(L) is defined where a stable VAR can be fitted to the economy's exact "
            f"moments, and for {experiment.names[label]} none can be here."
        )
    panels = []
    for (variable, other), rows in table.groupby(["variable", "other"], sort=False):
        ends = [0, rows["lag"].max()]
        identity = Line(
            ends, [float(variable == other)] * 2, "Identity", Look(MUTED, "dash"), width=1.5
        )
        drawn = [*band_layers(rows, "lag", experiment.looks[label]), identity]
        title = f"{capitalised(str(variable))} on {spoken(str(other))}"
        # A scale of its own keeps each axis still while a slider moves a little.
        panels.append(Panel(title, drawn, scale=title))
    lag = f"Lag K, in {experiment.economy.dynamics.period}s"
    chart = Chart(
        name="residual-sums",
        title="What the VAR leaves in its residuals: D₀ + D₁ + … up to lag K",
        sentence=_read_sums(table, experiment.names[label]),
        figure=Figure(panels, lag, "Cumulated sum", table["other"].nunique()),
        table=table,
        code=experiment.script(code_for("cumulated_ma"), keep=["cumulated_ma"]),
        footnote=(
            f"{experiment.footnote(summary)} {SHADING} The residuals are v = D(L)e, for white "
            "noise e."
        ),
    )
    return [chart]


def _has_moving_average(sums: pd.DataFrame) -> bool:
    """Whether one estimator's sums ever leave the identity."""
    identity = sums["variable"].to_numpy() == sums["other"].to_numpy()
    return bool(
        (sums["sd"].to_numpy() > 1e-12).any() or (sums["median"].to_numpy() != identity).any()
    )


def _read_sums(table: pd.DataFrame, name: str) -> str:
    last = table[table["lag"] == table["lag"].max()]
    identity = (last["variable"] == last["other"]).astype(float)
    worst = last.loc[(last["truth"] - identity).abs().idxmax()]
    element = f"{spoken(worst['variable'])} on {spoken(worst['other'])}"
    estimate = (
        f"The median estimate is {worst['median']:z.2f}."
        if _has_moving_average(table)
        else f"{name} has no moving average, so its responses keep to the identity."
    )
    return (
        f"A VAR assumes that these sums stay at the identity. For {element}, the true sum by lag "
        f"{worst['lag']} is {worst['truth']:z.2f} rather than "
        f"{identity[worst.name]:.0f}. {estimate}"
    ).replace(" -", " −")
