"""What a lesson is, and how it is led through its three steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from svar_core.options import Choice, Option
from svar_lab.kit import Chart, View, Visit, state_button
from svar_lab.kit.parts import Changes

STEPS = {"predict": "Predict", "try": "Try", "explain": "Explain"}
_LETTERS = "abcd"


class Guess(NamedTuple):
    text: str
    feedback: str
    right: bool = False


@dataclass(frozen=True)
class ChartRequest:
    """What a lesson's chart is drawn from."""

    visit: Visit
    values: Mapping[str, Any]
    """Of the sliders, by name."""
    revealed: bool
    """False while the student predicts: nothing on the chart may then tell the answer."""


@dataclass(frozen=True, kw_only=True)
class Lesson:
    name: str
    tab: str
    title: str
    scene: str
    question: str
    guesses: Sequence[Guess]
    task: str
    """What to do with the sliders."""
    sliders: Sequence[Option]
    outcome: Mapping[str, str]
    """The sliders' positions that answer the question."""
    why: str
    """Markdown, with formulas between dollar signs."""
    chart: Callable[[ChartRequest], Chart]
    lab: Mapping[str, str] = field(default_factory=dict)
    """The Lab's settings for the same experiment, to which the sliders' are added."""
    sequel: tuple[str, str] = ("", "Open in the Lab")
    """The page that those settings are for, and the words of the link to it."""

    def key(self, name: str) -> str:
        """Each lesson has names of its own in the address, so that none disturbs another."""
        return f"{self.name}.{name}"

    def at(self, step: str) -> Changes:
        return {"view": self.name, self.key("step"): step}


def views_of(lessons: Sequence[Lesson]) -> list[View[None]]:
    course = [lesson.at(step) for lesson in lessons for step in STEPS]

    def view(number: int, lesson: Lesson) -> View[None]:
        label = f"{number} {lesson.tab}"
        return View(lesson.name, label, lambda visit, _: [_teach(visit, lesson, course)])

    return [view(number, lesson) for number, lesson in enumerate(lessons, 1)]


def _teach(visit: Visit, lesson: Lesson, course: Sequence[Changes]) -> Chart:
    guesses = dict(zip(_LETTERS, lesson.guesses, strict=False))
    step = _read(visit, lesson, "step", list(STEPS))
    letter = _read(visit, lesson, "guess", ["none", *guesses])
    revealed = step != "predict"
    values = {one.name: _position(visit, lesson, one, step) for one in lesson.sliders}
    if step == "predict":
        words = _predict(lesson, guesses, letter)
    elif step == "try":
        words = _try(lesson, guesses.get(letter))
    else:
        words = _explain(lesson, guesses.get(letter))
    onward = _turns(lesson, step, course)
    if revealed and lesson.lab:
        positions = {one.name: one.to_text(values[one.name]) for one in lesson.sliders}
        path, label = lesson.sequel
        onward.append(html.A(label, href=visit.address(path, {**lesson.lab, **positions})))
    parts = [html.H2(lesson.title), _steps(lesson, step), *words]
    visit.panel.place(
        html.Div([*parts, html.Div(onward, className="onward")], className=f"lesson {step}")
    )
    return lesson.chart(ChartRequest(visit, values, revealed))


def _position(visit: Visit, lesson: Lesson, slider: Option, step: str) -> Any:
    """Sliders appear after the prediction. One left untouched goes to the answer at the end."""
    if step == "predict":
        return slider.default
    if step == "explain" and slider.name in lesson.outcome:
        slider = replace(slider, default=slider.check(lesson.outcome[slider.name]))
    return visit.toolbar.ask(slider, key=lesson.key(slider.name))


def _read(visit: Visit, lesson: Lesson, name: str, words: Sequence[str]) -> str:
    choices = tuple(zip(words, words, strict=True))
    option = Choice(
        name=name, label=f"The {name}", explanation="", default=words[0], choices=choices
    )
    return visit.panel.read(option, key=lesson.key(name))


def _steps(lesson: Lesson, current: str) -> Component:
    buttons = []
    for step, label in STEPS.items():
        marked: dict[str, Any] = {"aria-current": "step" if step == current else "false"}
        buttons.append(state_button(label, lesson.at(step), id=f"step:{step}", **marked))
    return _group(buttons, "steps", "Steps of the lesson")


def _predict(lesson: Lesson, guesses: Mapping[str, Guess], chosen: str) -> list[Component]:
    buttons = []
    for letter, guess in guesses.items():
        changes = {**lesson.at("try"), lesson.key("guess"): letter}
        marked: dict[str, Any] = {"aria-pressed": "true" if letter == chosen else "false"}
        buttons.append(state_button(f"{letter.upper()}. {guess.text}", changes, **marked))
    question = html.P(lesson.question, className="asked")
    return [html.P(lesson.scene), question, _group(buttons, "guesses", "Your prediction")]


def _try(lesson: Lesson, guess: Guess | None) -> list[Component]:
    words = [html.P(lesson.question)]
    if guess:
        words.append(html.P([html.B("You predicted: "), guess.text], className="verdict open"))
    words.append(html.P(lesson.task, className="asked"))
    if lesson.outcome:
        changes = {lesson.key(one.name): lesson.outcome.get(one.name) for one in lesson.sliders}
        words.append(html.P(state_button("Do it for me", changes, id="outcome")))
    return [*words]


def _explain(lesson: Lesson, guess: Guess | None) -> list[Component]:
    answer = next(one for one in lesson.guesses if one.right)
    if guess is None:
        lead, style = f"{answer.text}. ", "open"
    elif guess.right:
        lead, style = "You were right. ", "right"
    else:
        lead, style = "Not quite. ", "wrong"
    feedback = (guess or answer).feedback
    verdict = html.P([html.B(lead), feedback], className=f"verdict {style}", role="status")
    return [verdict, dcc.Markdown(lesson.why, mathjax=True, className="why")]


def _turns(lesson: Lesson, step: str, course: Sequence[Changes]) -> list[Component]:
    """Back and forward through every step of every lesson. The arrow keys press these."""
    place = course.index(lesson.at(step))
    forward = {"predict": "Skip the prediction", "try": "Check and explain"}.get(
        step, "Next lesson"
    )
    buttons = []
    for direction, label in ((-1, "Back"), (1, forward)):
        if 0 <= place + direction < len(course):
            marked: dict[str, Any] = {"data-turn": str(direction), "id": f"turn:{direction}"}
            buttons.append(state_button(label, course[place + direction], **marked))
    return buttons


def _group(buttons: list[Component], style: str, label: str) -> Component:
    named: dict[str, Any] = {"aria-label": label}
    return html.Div(buttons, className=style, role="group", **named)
