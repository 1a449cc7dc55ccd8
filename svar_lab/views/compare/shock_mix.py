"""Which true shocks an identified shock is made of."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from svar_lab.kit import INK, Chart, Figure, Panel, Visit, traces
from svar_lab.kit.wording import capitalised, same_shock, signed, span, spoken, the_shock
from svar_lab.studies.charts import by_estimator
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import code_for
from svar_lab.views.compare.measures import CORRELATION, scored

_COLUMNS = ["estimator", "shock", "mean", "sd", "median", "lower_68", "upper_68", "draws"]
_NARROW = 480


@dataclass(frozen=True)
class _Mix(Figure):
    """One panel a row on a phone, where the shocks' names would slant into the next row."""

    def css_height(self, width: int) -> str:
        return Figure.css_height(self._for(width), width)

    def to_plotly(self, width: int) -> dict[str, Any]:
        return Figure.to_plotly(self._for(width), width)

    def _for(self, width: int) -> Figure:
        return replace(self, columns=1) if width < _NARROW else self


def shock_mix(visit: Visit, experiment: Experiment) -> list[Chart]:
    summary = scored(visit, experiment)
    table = summary.table(CORRELATION)[_COLUMNS]
    shocks = [capitalised(name) for name in experiment.economy.shocks]
    panels = []
    for label, rows in by_estimator(table):
        whiskers = {
            "array": traces.rounded(rows["upper_68"] - rows["median"]),
            "arrayminus": traces.rounded(rows["median"] - rows["lower_68"]),
            **{"color": INK, "thickness": 1.5, "width": 5},
        }
        bars = traces.bars(shocks, rows["median"], "Median", experiment.looks[label].colour)
        perfect = traces.truth(shocks, [1.0] + [0.0] * (len(shocks) - 1), "The true shock itself")
        dashes = {"symbol": "line-ew", "size": 20, "line": {"color": INK, "width": 3}}
        drawn = [
            bars | {"error_y": whiskers, "showlegend": False},
            perfect | {"mode": "markers", "marker": dashes},
        ]
        lowest = min(table["lower_68"].min(), 0) - 0.08
        across = {"type": "category", "automargin": True}
        panels.append(Panel(experiment.names[label], drawn, y_range=(lowest, 1.06), x_axis=across))
    columns = 4 if len(shocks) <= 2 else 2  # More names need wider panels.
    own = table[table["shock"] == experiment.economy.shocks[0]].set_index("estimator")["median"]
    if remark := same_shock(own, experiment.estimators):
        visit.note(remark)
    chart = Chart(
        name="shock-mix",
        title=f"What the estimate of {the_shock(experiment.economy.shocks[0])} is made of",
        sentence=_read(table, own, experiment),
        figure=_Mix(panels, "", "Correlation with each true shock", columns),
        table=table,
        code=experiment.script(
            code_for(CORRELATION), f"table = table[{_COLUMNS}]", keep=[CORRELATION]
        ),
        footnote=f"Bars: medians. Whiskers: the central 68%. {experiment.footnote(summary)}",
    )
    return [chart]


def _read(table: pd.DataFrame, own: pd.Series, experiment: Experiment) -> str:
    shock = experiment.economy.shocks[0]
    words = (
        f"The median correlation with the truth, {the_shock(shock)}, is "
        f"{span(own, experiment.names, '{:.2f}'.format)}."
    )
    others = table[table["shock"] != shock]
    if others.empty:
        return words
    worst = others.loc[others["median"].abs().round(9).idxmax()]
    return (
        f"{words} {experiment.names[str(worst['estimator'])]} takes in the most of another "
        f"shock: {signed(float(worst['median']))} with {spoken(str(worst['shock']))}."
    )
