"""The first lesson, for someone who has never met a VAR. It only shows and tells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from dash import html

from svar_core.options import Option
from svar_lab.kit import Chart, Visit
from svar_lab.views.learn import basic_charts
from svar_lab.views.learn.charts import on_impact
from svar_lab.views.learn.course import FIND, ChartRequest, Puzzle, Step, Unit
from svar_lab.views.learn.sliders import ANGLE, SHOCK_SIZE, slider


class Stop(NamedTuple):
    name: str
    heading: str
    paragraphs: Sequence[str]
    task: str
    slider: Option
    chart: Callable[[ChartRequest], Chart]


@dataclass(frozen=True, kw_only=True)
class Tour(Unit):
    """A lesson of short stops, each with a chart of its own and one slider."""

    stops: Sequence[Stop]

    @property
    def steps(self) -> Mapping[str, tuple[str, str]]:
        numbered = {stop.name: (str(number), "Next") for number, stop in enumerate(self.stops, 1)}
        return numbered | {FIND: ("Find", "Next lesson")}

    def step(self, visit: Visit, name: str) -> Step:
        if name == FIND:
            return self.puzzle_step(visit)
        (stop,) = (one for one in self.stops if one.name == name)
        value = visit.toolbar.ask(stop.slider, key=self.key(f"{name}.{stop.slider.name}"))
        task = html.P(stop.task, className="asked")
        words = [html.H3(stop.heading), *map(html.P, stop.paragraphs), task]
        return Step(words, partial(stop.chart, ChartRequest(visit, {stop.slider.name: value})))


_SAMPLE_NUMBER = slider("draw", 0, 0, 40, 1)

BASICS = Tour(
    name="basics",
    tab="Start here",
    title="From data to shocks",
    stops=[
        Stop(
            "data",
            "A question, and a sample",
            [
                "When technology improves, do people work more or less? To find out, an economist "
                "has only series like these: 45 years of productivity, or output per hour, and of "
                "hours worked. That is one sample.",
                "Ours come from a model economy, so we know the true answer and can see whether a "
                "method finds it.",
            ],
            "Move the slider. Each sample is another history of the same economy.",
            _SAMPLE_NUMBER,
            basic_charts.sample,
        ),
        Stop(
            "var",
            "What a VAR is",
            [
                "A vector autoregression, or VAR, forecasts each series from the last few quarters "
                "of all of them. Those quarters are its lags, and their weights are fitted by "
                "least squares.",
                "What the forecast misses is the residual: the quarter's surprise.",
            ],
            "Add lags. The first does nearly all the work, and the surprises never go away.",
            slider("lags", 1, 1, 12, 1),
            basic_charts.forecast,
        ),
        Stop(
            "shock",
            "A shock and its response",
            [
                "Surprises have causes, called shocks. This economy has two: a change in "
                "technology, and a change in the tax on labour.",
                "A response is the path of a series after one shock, compared with no shock. Its "
                "first point is the impact. Here better technology raises productivity for ever, "
                "and hours for some years.",
            ],
            "Change the size of the shocks. The paths grow or flip, but keep their shape.",
            SHOCK_SIZE,
            basic_charts.true_responses,
        ),
        Stop(
            "assumption",
            "Why it takes an assumption",
            [
                "Nobody sees the shocks. Each residual is a mix of both, and there are endless "
                "ways to unmix them, one for each angle. All fit the data equally well.",
                "Picking one is called identification, and it takes an assumption. Ours is that "
                "only technology moves productivity for ever.",
            ],
            "Turn the angle. Hours fall or rise after shock 1, yet what the data show stays put.",
            ANGLE,
            basic_charts.unmixing,
        ),
        Stop(
            "one",
            "What one sample tells",
            [
                "A VAR with such an assumption is a structural VAR. Fitted to one sample, it gives "
                "one estimate of the response.",
                "A researcher sees only the blue line, never the truth. With other luck, the same "
                "method in the same economy would have told another story.",
            ],
            "Go through the samples. In some, technology even seems to lower hours.",
            _SAMPLE_NUMBER,
            basic_charts.one_estimate,
        ),
        Stop(
            "many",
            "What a thousand tell",
            [
                "Many samples show what the method does, luck aside. The median is the middle "
                "estimate. The shadings hold the middle 38, 68 and 95% of them: for a bell curve, "
                "half, one and two standard deviations either way.",
                "Their width is noise. The gap between the median and the truth is the method's "
                "own error, and the next lessons explain it.",
            ],
            "Drag to 1,000 samples. The picture settles, but the gap stays.",
            slider("draws", 10, 10, 1000, 10, "Samples"),
            basic_charts.many_estimates,
        ),
    ],
    chart=basic_charts.many_estimates,
    puzzle=Puzzle(
        question=(
            "How long must a sample be for five researchers in six to find that hours rise on "
            "impact? Find where the 68% shading just touches zero."
        ),
        slider=slider("sample_size", 100, 100, 600, 20),
        given={"draws": 1000},
        is_found=lambda table: abs(on_impact(table)["lower_68"]) < 0.025,
        solution="240",
        answer="About 240 quarters, or 60 years. Even then, one in six gets the sign wrong.",
    ),
)
