"""What all lessons share: steps to walk through, and a last question that a slider answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from dash import html
from dash.development.base_component import Component

from svar_core.options import Choice, Option
from svar_lab.kit import Chart, Custom, View, Visit, state_button
from svar_lab.kit.parts import Changes, Values

FIND = "find"
"""The name of every lesson's last step."""


@dataclass(frozen=True)
class ChartRequest:
    """What a lesson's chart is drawn from."""

    visit: Visit
    values: Mapping[str, Any]
    """Of the sliders, by name."""
    revealed: bool = True
    """False while the student predicts: nothing on the chart may then tell the answer."""


@dataclass(frozen=True, kw_only=True)
class Puzzle:
    question: str
    slider: Option
    is_found: Callable[[pd.DataFrame], Any]
    """Judges the table of the chart on the screen, not the slider's position."""
    solution: str
    """One position at which it is found."""
    answer: str
    given: Mapping[str, Any] = field(default_factory=dict)
    """The values of the chart's other sliders."""


class Step(NamedTuple):
    words: list[Component]
    chart: Callable[[], Chart]
    links: Sequence[Component] = ()


@dataclass(frozen=True, kw_only=True)
class Unit(ABC):
    """A lesson of any kind."""

    name: str
    tab: str
    chapter: str = ""
    """The lessons of a chapter share one tab."""
    title: str
    chart: Callable[[ChartRequest], Chart]
    puzzle: Puzzle

    @property
    @abstractmethod
    def steps(self) -> Mapping[str, tuple[str, str]]:
        """By name, ending with `FIND`: its label, and that of the button that leaves it."""

    @abstractmethod
    def step(self, visit: Visit, name: str) -> Step:
        """Asks for the controls of that step."""

    def key(self, name: str) -> str:
        """Each lesson has names of its own in the address, so that none disturbs another."""
        return f"{self.name}.{name}"

    def at(self, step: str) -> Changes:
        return {"view": self.name, self.key("step"): step}

    def read(self, visit: Visit, name: str, words: Sequence[str]) -> str:
        choices = tuple(zip(words, words, strict=True))
        option = Choice(
            name=name, label=f"The {name}", explanation="", default=words[0], choices=choices
        )
        return visit.panel.read(option, key=self.key(name))

    def puzzle_step(self, visit: Visit) -> Step:
        """Its slider has a key of its own, so that no earlier step has moved it to the answer."""
        puzzle, key = self.puzzle, self.key(f"{FIND}.{self.puzzle.slider.name}")
        values = {**puzzle.given, puzzle.slider.name: visit.toolbar.ask(puzzle.slider, key=key)}
        words: list[Component] = [
            html.P(puzzle.question, className="asked"),
            html.P(id="found", role="status"),
            html.P(state_button("Show me", {key: puzzle.solution}, id="solution")),
        ]
        return Step(words, partial(self.chart, ChartRequest(visit, values)))


@dataclass(frozen=True)
class _Words(Custom):
    """The side panel. Its verdict changes only once the chart that it judges is there."""

    verdict: dict[str, Any] = field(default_factory=dict)

    def values(self, width: int) -> Values:
        return [("found", self.verdict)] if self.verdict else []


def views_of(lessons: Sequence[Unit]) -> list[View[None]]:
    course = [lesson.at(step) for lesson in lessons for step in lesson.steps]

    def view(number: int, lesson: Unit) -> View[None]:
        label = f"{number} {lesson.tab}"
        return View(
            lesson.name,
            label,
            lambda visit, _: [_teach(visit, lesson, course)],
            menu=lesson.chapter,
        )

    return [view(number, lesson) for number, lesson in enumerate(lessons, 1)]


def group(buttons: list[Component], style: str, label: str) -> Component:
    named: dict[str, Any] = {"aria-label": label}
    return html.Div(buttons, className=style, role="group", **named)


def _teach(visit: Visit, lesson: Unit, course: Sequence[Changes]) -> Chart:
    name = lesson.read(visit, "step", list(lesson.steps))
    step = lesson.step(visit, name)
    onward = html.Div([*_turns(lesson, name, course), *step.links], className="onward")
    parts = [html.H2(lesson.title), _steps(lesson, name), *step.words, onward]
    words = _Words(html.Div(parts, className=f"lesson {name}"))
    visit.panel.place(words)
    chart = step.chart()
    if name == FIND:
        words.verdict.update(_verdict(lesson.puzzle, chart))
    return chart


def _verdict(puzzle: Puzzle, chart: Chart) -> dict[str, Any]:
    if puzzle.is_found(chart.table):
        return {"children": f"✓ Found. {puzzle.answer}", "className": "verdict right"}
    return {"children": "Not there yet. Move the slider.", "className": "verdict open"}


def _steps(lesson: Unit, current: str) -> Component:
    buttons = []
    for step, (label, _) in lesson.steps.items():
        marked: dict[str, Any] = {"aria-current": "step" if step == current else "false"}
        buttons.append(state_button(label, lesson.at(step), id=f"step:{step}", **marked))
    return group(buttons, "steps", "Steps of the lesson")


def _turns(lesson: Unit, step: str, course: Sequence[Changes]) -> list[Component]:
    """Back and forward through every step of every lesson. The arrow keys press these."""
    place = course.index(lesson.at(step))
    buttons = []
    for direction, label in ((-1, "Back"), (1, lesson.steps[step][1])):
        if 0 <= place + direction < len(course):
            marked: dict[str, Any] = {"data-turn": str(direction), "id": f"turn:{direction}"}
            buttons.append(state_button(label, course[place + direction], **marked))
    return buttons
