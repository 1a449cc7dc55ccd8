"""A statistic as one parameter of the economy runs over its slider's range."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from svar_core.options import Number
from svar_lab.kit import NothingToShowError, Visit
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.grids import grid_over

GRID_POINTS = 10


@dataclass(frozen=True)
class Swept:
    """A sweep's summary on impact, over a grid and the parameter's current value."""

    experiment: Experiment
    statistic: str
    parameter: Number
    points: list[float]
    table: pd.DataFrame
    footnote: str

    @property
    def x(self) -> str:
        return self.parameter.name

    @property
    def now(self) -> float:
        return float(self.experiment.economy.parameters[self.x])

    @property
    def setting(self) -> str:
        return f"At the current {self.parameter.label.lower()}, {self.now:.3g},"

    @property
    def panel(self) -> dict[str, Any]:
        low, high = self.points[0], self.points[-1]
        margin = (high - low) / 100
        return {"marks": {"now": self.now}, "x_range": (low - margin, high + margin)}

    def current(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table[self.x] == self.now].set_index("estimator")

    def script(self, *steps: str) -> str:
        return self.experiment.script(*steps, keep=[self.statistic], over={self.x: self.points})


def sweep(visit: Visit, experiment: Experiment, statistic: str, parameter: Number) -> Swept:
    x, now = parameter.name, float(experiment.economy.parameters[parameter.name])
    experiment = experiment.with_design(horizon=0)
    # The current point is a job of its own, so that moving this parameter leaves the grid cached.
    at_now = experiment.run(visit, statistic, over={x: [now]})
    current, grid = at_now.table(statistic), grid_over(parameter, GRID_POINTS)
    finished = experiment.run(visit, statistic, over={x: grid}, partial=True)
    others = finished.tables.get(statistic, current)
    table = pd.concat([others[others[x] != now], current])
    table = table.sort_values(x, kind="stable", ignore_index=True)
    footnote = f"At each point: {experiment.footnote(at_now)}"
    return Swept(experiment, statistic, parameter, sorted({*grid, now}), table, footnote)


def ask_parameter(visit: Visit, experiment: Experiment) -> Number:
    if not (sliders := _sliders(experiment)):
        raise NothingToShowError("This economy has no slider to run over.")
    labels = {name: option.label for name, option in sliders.items()}
    return sliders[visit.toolbar.choose("across", "Across", labels)]


def offer_parameter(visit: Visit, experiment: Experiment, otherwise: str) -> Number | None:
    """For a view that needs no sweep. `otherwise` names what it runs across without one."""
    if not (sliders := _sliders(experiment)):
        return None
    labels = {"none": otherwise} | {name: option.label for name, option in sliders.items()}
    return sliders.get(visit.toolbar.choose("across", "Across", labels))


def _sliders(experiment: Experiment) -> dict[str, Number]:
    return {
        option.name: option
        for option in experiment.economy.family.options
        if isinstance(option, Number) and option.slider and not option.advanced
    }
