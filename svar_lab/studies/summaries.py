"""The tables that a page keeps of a study, cached so that a control recomputes only its part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

import svar_core as sv
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.experiments.study import Columns, stacked, summary_columns
from svar_core.lazy import cached_property
from svar_lab.kit import NothingToShowError, Visit

# Responses are computed up to a multiple of this, so most moves of the horizon need no new draws.
_HORIZON_STEP = 40
_ROUGH_DRAWS = 100


@dataclass(frozen=True)
class Summary:
    """What a page keeps of a study or a sweep."""

    found: Mapping[str, Columns]
    """By statistic, as arrays: tables are slow to cut, store and join."""
    notes: tuple[str, ...]
    dropped: Mapping[str, int]
    """By estimator; in a sweep, the most at any point."""
    draws: int = 0
    """Of a study, the samples that it rests on so far."""

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {statistic: self.table(statistic) for statistic in self.found}

    def table(self, statistic: str = "response") -> pd.DataFrame:
        return pd.DataFrame(self.columns(statistic))

    def columns(self, statistic: str) -> Columns:
        if statistic not in self.found:
            what = sv.STATISTICS[statistic].explanation
            raise NothingToShowError(
                " ".join([f"No chosen estimator gives a {what}.", *self.notes])
            )
        return self.found[statistic]


def columns_of(table: pd.DataFrame) -> Columns:
    return {str(name): column.to_numpy() for name, column in table.items()}


def summarise(result: sv.Study | sv.Sweep, *statistics: str) -> Summary:
    tables = {}
    for statistic in statistics:
        try:
            tables[statistic] = columns_of(result.summary(statistic))
        except sv.EstimationError:
            continue  # The notes say why.
    dropped = result.dropped
    if isinstance(result, sv.Sweep):
        dropped = dropped.groupby("estimator", sort=False).max()
    return Summary(tables, result.notes, {str(name): int(count) for name, count in dropped.items()})


def run_by_estimator(
    visit: Visit, plan: MonteCarloPlan, statistics: Sequence[str], command: str
) -> Summary:
    """The plan's summary, running only the estimators whose results are not in the cache.

    Those run together, since they share the samples and often the VAR.
    """
    visit.admit(plan, command)
    # A projection's sample may be too short for a later horizon than the one asked for.
    step = 1 if any(one.estimator.method.check_horizon for one in plan.pairings) else _HORIZON_STEP
    whole = plan.up_to(-(-plan.horizon // step) * step)
    parts = [replace(whole, pairings=(one,)) for one in whole.pairings]
    found = [visit.recall(part, _each_summarised, *statistics) for part in parts]
    known = {label: summary for one in found if one for label, summary in one.items()}
    if missing := [part for part, one in zip(parts, found, strict=True) if not one]:
        rest = replace(whole, pairings=tuple(part.pairings[0] for part in missing))
        # Another visitor may have finished the whole, and be storing its parts just now.
        stored = visit.recall(whole, _each_summarised, *statistics) if known else None
        # A set of models takes a search in every sample, so its first samples are shown at once.
        slow = any(one.estimator.method.gives == "set" for one in rest.pairings)
        if not (stored or slow) and visit.settles_for(_ROUGH_DRAWS / rest.draws):
            rest = replace(rest, draws=_ROUGH_DRAWS)
        known |= stored or visit.run(
            rest, _each_summarised, *statistics, command=command, partial=slow
        )
        for part in missing if visit.progress is None else ():
            label = part.pairings[0].estimator.label
            visit.remember({label: known[label]}, part, _each_summarised, *statistics)
    return _joined([known[one.estimator.label] for one in whole.pairings], plan.horizon)


def _each_summarised(study: sv.Study, *statistics: str) -> dict[str, Summary]:
    found = {
        (table["estimator"][0], name): table
        for name in statistics
        for table in summary_columns(study, name)
    }
    each, dropped = {}, study.dropped
    for pairing, outcome in zip(study.pairings, study.outcomes, strict=True):
        label = pairing.estimator.label
        tables = {name: found[label, name] for name in statistics if (label, name) in found}
        notes = replace(study, pairings=(pairing,), outcomes=(outcome,)).notes
        each[label] = Summary(tables, notes, {label: int(dropped[label])}, study.draws)
    return each


def _joined(summaries: Sequence[Summary], horizon: int) -> Summary:
    tables = {}
    for name in dict.fromkeys(name for one in summaries for name in one.found):
        columns = stacked([one.found[name] for one in summaries if name in one.found])
        rows = columns["horizon"] <= horizon if "horizon" in columns else slice(None)
        tables[name] = {key: column[rows] for key, column in columns.items()}
    notes = dict.fromkeys(note for one in summaries for note in one.notes)
    dropped = {label: count for one in summaries for label, count in one.dropped.items()}
    return Summary(tables, tuple(notes), dropped, min(one.draws for one in summaries))
