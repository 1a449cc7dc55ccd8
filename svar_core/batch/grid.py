"""The cells of a batch file's grid: one Monte Carlo study or coverage experiment each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from svar_core.batch.batch_file import EXPERIMENTS, BatchFile, EconomyEntry, EstimatorEntry
from svar_core.batch.keys import fault, points
from svar_core.economies.economy import Economy
from svar_core.errors import ModelError, SvarError
from svar_core.experiments.coverage import CoveragePlan, plan_coverage
from svar_core.experiments.monte_carlo import MonteCarloPlan, plan_monte_carlo
from svar_core.identification.registry import share_of
from svar_core.options import Settings, defaults
from svar_core.runtime.cluster import versions
from svar_core.runtime.jobs import NUMBERS_SINCE, digest

Plan = MonteCarloPlan | CoveragePlan

_ALWAYS_SHOWN = ("sample_size", "seed", "level")
# The tables have columns of these names already, with another meaning.
_RENAMED = {"horizon": "last_horizon", "draws": "draws_simulated"}


@dataclass(frozen=True, eq=False, slots=True)
class Cell:
    """How to make one plan. The plan itself is not kept, as a large grid's would fill memory."""

    experiment: str
    economy: EconomyEntry
    parameters: Settings
    estimators: tuple[EstimatorEntry, ...]
    settings: Settings

    def plan(self, solved: Economy | None = None) -> Plan:
        economy = solved or self.economy.family(**self.parameters)
        estimators = [one.estimator for one in self.estimators]
        if self.experiment == "coverage":
            return plan_coverage(economy, estimators[0], **self.settings)
        return plan_monte_carlo(economy, estimators, **self.settings)


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """Every cell of a batch file, each known to be runnable."""

    study: BatchFile
    cells: tuple[Cell, ...]
    keys: tuple[str, ...]
    """Each cell's content and the numerical libraries' versions, in short."""
    pieces: tuple[int, ...]
    labels: pd.DataFrame
    """A row a cell: the columns that go in front of its tables."""
    cost: float
    """Roughly the seconds it takes on one core."""
    notes: tuple[str, ...]
    """The points left out because the economy has no solution there."""

    def __repr__(self) -> str:
        return f"<Grid of {len(self.cells):,} {self.study.experiment} studies>"


def plan_grid(study: BatchFile) -> Grid:
    """Solve every economy and check every combination, so that no fault waits for its turn."""
    cells, keys, pieces, rows, cost = [], [], [], [], 0.0
    notes: list[str] = []
    shown = _shown_settings(study)
    named = dict.fromkeys(name for one in study.economies for name in one.parameters)
    taken = {"economy", *shown, *_RENAMED.values()}
    if any("shock_correlation" in kept for kept in study.settings.get("keep", ())):
        taken.add("shock")
    columns = {name: f"parameter_{name}" if name in taken else name for name in named}
    usual = defaults(EXPERIMENTS[study.experiment])
    alone = study.experiment == "coverage"
    groups = [(one,) for one in study.estimators] if alone else [study.estimators]
    everyone = [one.estimator for one in study.estimators]
    for entry in study.economies:
        for parameters, economy in _solutions(entry, notes):
            values = {"shock": economy.shock, **economy.parameters, **parameters}
            front = {"economy": entry.label} | {columns[one]: values.get(one) for one in named}
            for settings in points(study.settings):
                row = {_RENAMED.get(name, name): (usual | settings)[name] for name in shown}
                for group in groups:
                    own = share_of(group[0].estimator, everyone, settings) if alone else settings
                    cell = Cell(study.experiment, entry, parameters, group, own)
                    plan = _checked_plan(cell, economy)
                    cells.append(cell)
                    keys.append(digest(plan.key, versions() | {"svar-lab": NUMBERS_SINCE}))
                    pieces.append(plan.pieces)
                    rows.append(front | row)
                    cost += plan.cost
    labels = pd.DataFrame({name: _column([row[name] for row in rows]) for name in rows[0]})
    return Grid(study, tuple(cells), tuple(keys), tuple(pieces), labels, cost, tuple(notes))


def _shown_settings(study: BatchFile) -> list[str]:
    own = [option.name for option in EXPERIMENTS[study.experiment]]
    varied = [name for name, values in study.settings.items() if len(values) > 1]
    return list(dict.fromkeys([*varied, *(name for name in _ALWAYS_SHOWN if name in own)]))


def _solutions(entry: EconomyEntry, notes: list[str]) -> Iterator[tuple[Settings, Economy]]:
    """As in a sweep, a point without a solution is noted and left out, unless all are."""
    solved, reason = False, ""
    for parameters in points(entry.parameters):
        try:
            economy = entry.family(**parameters)
        except ModelError as error:
            reason = reason or str(error)
            where = ", ".join(f"{name}={value}" for name, value in parameters.items())
            notes.append(f"No result for {entry.label} at {where}. {error}")
        except SvarError as error:
            raise fault(f"{entry.key}.parameters", error) from None
        else:
            solved = True
            yield parameters, economy
    if not solved:
        raise fault(entry.key, reason)


def _checked_plan(cell: Cell, economy: Economy) -> Plan:
    try:
        return cell.plan(economy)
    except SvarError as error:
        refusal, culprit = error, cell.estimators[0]
    for one in cell.estimators:
        try:
            Cell(cell.experiment, cell.economy, cell.parameters, (one,), cell.settings).plan(
                economy
            )
        except SvarError as error:
            refusal, culprit = error, one
            break
    option = getattr(refusal, "option", None)
    if option in culprit.estimator.given:
        key = f"{culprit.key}.options.{option}"
    else:
        key = f"settings.{option}" if option in cell.settings else culprit.key
    raise fault(key, f"{refusal} (For {culprit.estimator.label} in {cell.economy.label}.)")


def _column(values: list[Any]) -> pd.Series:
    """One type for the whole grid: a mixture, such as lags of 4 and "aic", becomes text."""
    kinds = {pd.api.types.infer_dtype([value]) for value in values if value is not None}
    if kinds == {"integer"}:
        return pd.Series(values, dtype="Int64" if None in values else "int64")
    if kinds <= {"integer", "floating"}:
        return pd.Series(values, dtype=float)
    if kinds == {"boolean"}:
        return pd.Series(values, dtype="boolean" if None in values else bool)
    texts = [",".join(one) if isinstance(one, tuple) else one for one in values]
    return pd.Series([None if one is None else str(one) for one in texts], dtype="string")
