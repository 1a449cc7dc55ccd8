"""How a paper's experiment is declared, run as a job, and reported."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import nan
from typing import Any

import pandas as pd

from svar_core.options import Settings
from svar_core.replication.comparisons import Comparison
from svar_core.replication.plots import Plot
from svar_core.replication.runs import Run
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Job, digest, run
from svar_core.sealing import sealed

Finding = Plot | Comparison
Results = Mapping[Any, Any]
"""What each of an experiment's runs gave, under that run's key."""

_READING_COST = 0.2


@sealed
@dataclass(frozen=True)
class Setup:
    """The experiment's central case, as an ordinary study that can be explored further."""

    economy: str
    estimators: tuple[str, ...]
    parameters: Settings = field(default_factory=dict)
    options: Settings = field(default_factory=dict)
    """Keywords of `monte_carlo`: the design, and options shared by the estimators."""


@sealed
@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    name: str
    """Unique among all papers."""
    covers: str
    """The tables and figures that it reruns."""
    title: str
    design: str
    """What is run, and each choice that the paper leaves open."""
    inferred: tuple[str, ...] = ()
    """Readings of the design that come from the paper's results and not its text, one each."""
    runs: Mapping[Any, Run] = field(default_factory=dict, repr=False)
    read: Callable[[Results], Iterable[Finding]] = field(repr=False)
    setup: Setup | None = None
    data_example: str = ""
    """In place of a `setup`, for an application to data: its name in `DATA_EXAMPLES`."""

    def plan(self, quick: bool = False, seed: int = SEED.default) -> "ExperimentPlan":
        """Its work, undone. `quick` runs few samples, which makes every verdict rough."""
        seed = SEED.check(seed)
        return ExperimentPlan(self, tuple(one.plan(quick, seed) for one in self.runs.values()))

    def run(self, quick: bool = False, seed: int = SEED.default) -> "Findings":
        """This experiment alone, without the rest of its paper."""
        return run(self.plan(quick, seed))


@dataclass(frozen=True, eq=False)
class Paper:
    name: str
    short_label: str
    label: str
    reference: str
    finding: str
    """Its thesis, in a sentence."""
    experiments: tuple[Experiment, ...] = field(repr=False)
    with_series: Callable[[Any], "Paper"] | None = field(default=None, repr=False)
    """If it can be rerun on a user's copy of its own data: the paper, given those tables."""


@sealed
@dataclass(frozen=True, eq=False)
class Findings:
    """An experiment's result. It is empty until every piece is there."""

    experiment: Experiment
    plots: tuple[Plot, ...] = field(default=(), repr=False)
    comparisons: tuple[Comparison, ...] = field(default=(), repr=False)

    @property
    def table(self) -> pd.DataFrame:
        """A row a comparison. `low` and `high` bound what the paper's digits or words allow."""
        return pd.DataFrame(
            {
                "item": one.item,
                "published": one.published.text,
                "computed": one.computed.value,
                "verdict": one.verdict,
                "kind": "claim" if one.claim else "number",
                "low": one.published.low,
                "high": one.published.high,
                "published_se": one.computed.published_error,
                "computed_se": one.computed.error,
                "distance": one.distance,
                "experiment": self.experiment.name,
                "claim": one.claim,
                "note": one.note,
                "second_reading": one.second.computed.value if one.second else nan,
                "second_reading_se": one.second.computed.error if one.second else nan,
                "inferred": " ".join(self.experiment.inferred),
            }
            for one in self.comparisons
        )


@dataclass(frozen=True, eq=False)
class ExperimentPlan:
    """A `Job` whose pieces are those of the experiment's runs, one run after another."""

    experiment: Experiment
    jobs: tuple[Job[Any], ...]

    @property
    def key(self) -> str:
        one = self.experiment
        return digest("replication", one.name, one.inferred, [job.key for job in self.jobs])

    @property
    def pieces(self) -> int:
        """An exact experiment has no runs, and one empty piece."""
        return sum(job.pieces for job in self.jobs) or 1

    @property
    def cost(self) -> float:
        return _READING_COST + sum(job.cost for job in self.jobs)

    def compute(self, index: int) -> Any:
        for job in self.jobs:
            if index < job.pieces:
                return job.compute(index)
            index -= job.pieces
        return None

    def assemble(self, pieces: Sequence[Any]) -> Findings:
        if len(pieces) < self.pieces:
            return Findings(self.experiment)
        remaining = iter(pieces)
        results = {
            key: run.finish(job.assemble(list(islice(remaining, job.pieces))))
            for (key, run), job in zip(self.experiment.runs.items(), self.jobs, strict=True)
        }
        found = list(self.experiment.read(results))
        return Findings(
            self.experiment,
            tuple(one for one in found if isinstance(one, Plot)),
            tuple(one for one in found if isinstance(one, Comparison)),
        )
