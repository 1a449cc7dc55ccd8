"""A Monte Carlo experiment as a page holds it: a job, a script and a command that agree."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any, Self

import svar_core as sv
from svar_core.experiments.monte_carlo import MonteCarloPlan, statistics_kept
from svar_core.figures import Look
from svar_core.figures.looks import told_apart
from svar_core.identification.sign import RESTRICTIONS
from svar_core.lazy import cached_property
from svar_core.options import Settings, one_or_several
from svar_lab.exports.python import Code, call, estimator_code, script
from svar_lab.kit import Visit
from svar_lab.kit.wording import Units, in_words
from svar_lab.studies.model.family import FileFamily, economy_code, solve_ahead
from svar_lab.studies.summaries import Summary, run_by_estimator, summarise
from svar_lab.studies.sweeps import explain_gaps, gist, is_gap, plan_once, run_points

Grid = Mapping[str, Sequence[Any]]

IN_SCRIPT = Code("economy"), Code("estimators")
"""The first two arguments of an experiment, as its script names them."""
_FEW_DROPPED = 0.01
"""Up to this share of the draws, a footnote does not list who dropped how many."""


@dataclass(frozen=True)
class Experiment:
    economy: sv.Economy
    estimators: tuple[sv.Estimator, ...]
    design: Settings
    """Keywords of `monte_carlo`: sample size, draws, horizon, seed and shared options."""
    economy_code: str = field(default="", repr=False)
    """How a script makes the economy, if it is neither built in nor a model file."""

    def with_design(self, **design: Any) -> Self:
        return replace(self, design={**self.design, **design})

    def plan(self, *statistics: str) -> MonteCarloPlan:
        kept = statistics_kept(statistics)
        return replace(self._plan, statistics=kept).up_to(self._plan.horizon)

    @cached_property
    def _plan(self) -> MonteCarloPlan:
        return sv.plan_monte_carlo(self.economy, self.estimators, **self.design)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """Those that any of the estimators sees."""
        seen = (name for pairing in self._plan.pairings for name in pairing.variables)
        return tuple(dict.fromkeys(seen))

    def units(self, *variables: str) -> Units:
        """Of these variables together; by default of all that the estimators see."""
        return Units.of(self.economy, variables or self.variables)

    @cached_property
    def names(self) -> dict[str, str]:
        """From an estimator's label in tables to its name in charts and sentences."""
        return {
            one.label: one.label.replace(one.name, one.method.label, 1)
            if one.label.startswith(one.name)
            else one.label
            for one in self.estimators
        }

    @cached_property
    def looks(self) -> dict[str, Look]:
        looks = told_apart(one.method.look for one in self.estimators)
        return dict(zip(self.names, looks, strict=True))

    def run(
        self,
        visit: Visit,
        *statistics: str,
        over: Grid | None = None,
        partial: bool = False,
        ma_series: int | None = None,
    ) -> Summary:
        """The study, or the sweep `over` a grid, which may be `partial`.

        A study with `ma_series` records the moving average of only so many series, and is quicker.
        """
        statistics = statistics or ("response",)
        command = self.command(statistics[0], over)
        solve_ahead(visit, self.economy, over or {}, command)
        if over:
            design = {"keep": statistics, **self.design}
            job = plan_once(visit, self.economy, self.estimators, over, command, **design)
            summary = run_points(
                visit, job, summarise, *statistics, command=command, partial=partial
            )
        else:
            plan = self.plan(*statistics)
            pairings = tuple(replace(one, ma_series=ma_series) for one in plan.pairings)
            plan = replace(plan, pairings=pairings)
            summary = run_by_estimator(visit, plan, statistics, command)
        if summary.found:
            explain_gaps(visit, summary.notes)
            for note in _merged(filterfalse(is_gap, summary.notes)) if over else summary.notes:
                visit.note(self.in_words(note))
            for label, count in summary.dropped.items():
                if count == self.design.get("draws") and not over:
                    visit.notify(f"{self.names[label]} is not shown: all its draws were dropped.")
        return summary

    def in_words(self, note: str) -> str:
        return in_words(note, (*self.economy.observables, *self.economy.shocks))

    def footnote(self, summary: Summary) -> str:
        draws, periods = self.design["draws"], self.design["sample_size"]
        so_far = f"{summary.draws:,} of " if 0 < summary.draws < draws else ""
        words = f"{so_far}{draws:,} simulated sample{'s' * (draws != 1)} of {periods:,} periods."
        counts = {label: count for label, count in summary.dropped.items() if count}
        if not counts:
            return words
        if any(one.label in counts and one.method.gives == "set" for one in self.estimators):
            most = max(counts.values())
            return f"{words} Dropped as unusable or against the restrictions: at most {most:,}."
        if len(counts) == len(self.estimators) and len(set(counts.values())) == 1:
            return f"{words} Dropped as explosive or singular: {max(counts.values()):,}."
        if (most := max(counts.values())) <= _FEW_DROPPED * draws:
            return f"{words} Dropped as unusable: at most {most:,}."
        each = "; ".join(f"{count:,} for {self.names[label]}" for label, count in counts.items())
        return f"{words} Dropped as explosive, singular or not invertible: {each}."

    def script(self, *steps: str, keep: Sequence[str] = (), over: Grid | None = None) -> str:
        """Python that runs this experiment as `study`, and then takes these steps."""
        kept = [name for name in keep if name != "response"]
        grid = [{name: list(values) for name, values in over.items()}] if over else []
        function = "sv.sweep" if over else "sv.monte_carlo"
        study = call(function, *IN_SCRIPT, *grid, **self.design, **({"keep": kept} if kept else {}))
        return self.plain_script(f"study = {study}", *steps)

    def plain_script(self, *steps: str) -> str:
        """Python that makes the `economy` and the `estimators`, and then takes these steps."""
        economy = self.economy_code or economy_code(self.economy)
        estimators = [estimator_code(one) for one in self.estimators]
        return script(f"economy = {economy}", f"estimators = {estimators}", *steps)

    def command(self, statistic: str = "response", over: Grid | None = None) -> str:
        """The same experiment as `svar-lab simulate`; empty if it could not make the economy."""
        if self.economy_code:
            return ""
        family, given, design = self.economy.family, self.economy.given, dict(self.design)
        words = ["svar-lab", "simulate", "--economy", self.economy.name]
        handed_down = {}
        if isinstance(family, FileFamily):
            words[2:], given = family.arguments(given), {}
            # Beside --model, --shock names the model's shock and not an estimator's option.
            handed_down = {"shock": design.pop("shock")} if "shock" in design else {}
        for one in self.estimators:
            taken = {name: handed_down[name] for name in handed_down if name in one.settings}
            own = (f"{n}={_option_text(n, value)}" for n, value in {**taken, **one.given}.items())
            words += ["--estimator", ":".join([one.name, *own])]
        for name, value in {**given, **design}.items():
            words += [f"--{name.replace('_', '-')}", _option_text(name, value)]
        for name, values in (over or {}).items():
            words += ["--sweep", f"{name}={_text(values)}"]
        if statistic != "response":
            words += ["--statistic", statistic]
        return shlex.join([*words, "--out", "results.csv"])


def _merged(notes: Iterable[str]) -> list[str]:
    """Notes that differ from point to point only in their numbers come once."""
    alike: dict[str, list[str]] = {}
    for note in notes:
        alike.setdefault(gist(note), []).append(note)
    return [
        f"{first} The like holds at {len(others)} more of the points." if others else first
        for first, *others in alike.values()
    ]


def _text(value: Any) -> str:
    return ",".join(map(str, one_or_several(value)))


def _option_text(name: str, value: Any) -> str:
    return RESTRICTIONS.to_text(value) if name == RESTRICTIONS.name else _text(value)
