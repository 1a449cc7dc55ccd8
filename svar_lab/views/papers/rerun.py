"""What both views ask for, and how their answers become jobs, scripts and a command."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from dash import html

import svar_core as sv
from svar_core.replication.comparisons import Comparison
from svar_core.replication.experiment import Experiment, Findings, Paper
from svar_core.replication.plots import Plot
from svar_core.replication.runs import QUICK_SAMPLES, BandTrial, Simulation
from svar_core.runtime.blocks import SEED
from svar_lab.exports.python import call, script
from svar_lab.kit import Task, Visit
from svar_lab.kit.fields import Exact
from svar_lab.kit.page import NotReadyError

OPENING_PAPER = "feve-guay"
CHOICE, DESIGN = "", "What is run"

_SAMPLES = Exact(
    name="samples",
    label="Samples",
    explanation=(
        f"As many simulated samples as the paper has, or at most {QUICK_SAMPLES} a study. A quick "
        "run has wide errors, so more of its numbers agree."
    ),
    default="paper",
    choices=(("paper", "As in the paper"), ("quick", "Quick")),
)


def ask_paper(visit: Visit) -> Paper:
    form, papers = visit.panel, sv.papers()
    labels = {name: paper.label for name, paper in papers.items()}
    explanation = "Its experiments are rerun from their definitions."
    name = form.choose("paper", "Paper", labels, OPENING_PAPER, explanation, resets=["experiment"])
    form.section(DESIGN)  # It keeps this place, and shows only if the view fills it.
    form.section("The paper's point")
    form.place(html.P(papers[name].finding, className="about"))
    form.place(html.P(papers[name].reference, className="about reference"))
    return papers[name]


@dataclass(frozen=True)
class Rerun:
    """Some of a paper's experiments, with the settings that they share."""

    paper: Paper
    experiments: Sequence[Experiment]
    quick: bool
    seed: int

    @property
    def command(self) -> str:
        quick = " --quick" if self.quick else ""
        return f"svar-lab replicate {self.paper.name}{quick} --seed {self.seed}"

    @property
    def effort(self) -> str:
        """What the results rest on."""
        if counts := _sample_counts(self.experiments):
            if self.quick:
                return f"Quick run of at most {QUICK_SAMPLES} samples a study: verdicts are rough."
            samples = " or ".join(f"{count:,}" for count in counts)
            return f"{samples} samples a study."
        on_data = any(one.data_example for one in self.experiments)
        return "Estimated on the bundled US data." if on_data else "From the model's solution."

    def findings(self, visit: Visit) -> list[Findings]:
        """Of the experiments that are finished so far, in order."""
        plans = [one.plan(self.quick, self.seed) for one in self.experiments]
        # It only carries the total cost, so that too much is refused before anything begins.
        whole = Task(self.command, sum(plan.cost for plan in plans), list)
        contents = []
        with suppress(NotReadyError):
            contents = visit.run_parts(whole, plans, _contents, self.command)
        return [Findings(one, *two) for one, two in zip(self.experiments, contents, strict=False)]

    def script(self, experiment: Experiment, *lines: str) -> str:
        """Python that computes the experiment's `findings`, and goes on with these lines."""
        position = self.paper.experiments.index(experiment)
        return script(
            f"# {experiment.title}",
            f"experiment = sv.papers()[{self.paper.name!r}].experiments[{position}]",
            f"findings = {call('experiment.run', quick=self.quick, seed=self.seed)}",
            *lines,
        )


def ask_rerun(visit: Visit, paper: Paper, experiments: Sequence[Experiment]) -> Rerun:
    """A setting that cannot matter to these experiments keeps its value, but has no control."""
    toolbar, panel = visit.toolbar, visit.panel
    samples = (toolbar.ask if _sample_counts(experiments) else toolbar.read)(_SAMPLES)
    panel.section("Random numbers", folded=True)
    seed = panel.ask(SEED)
    return Rerun(paper, experiments, samples == "quick", seed)


def _sample_counts(experiments: Sequence[Experiment]) -> list[int]:
    runs = [run for experiment in experiments for run in experiment.runs.values()]
    return sorted({run.samples for run in runs if isinstance(run, Simulation | BandTrial)})


def _contents(findings: Findings) -> tuple[tuple[Plot, ...], tuple[Comparison, ...]]:
    """What the cache keeps, for both views."""
    return findings.plots, findings.comparisons
