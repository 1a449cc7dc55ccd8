"""The usual kind of lesson: predict, try, explain, and then find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from svar_core.options import Option
from svar_lab.kit import Visit, state_button
from svar_lab.views.learn.course import FIND, ChartRequest, Step, Unit, group

_STEPS = {
    "predict": ("Predict", "Skip the prediction"),
    "try": ("Try", "Check and explain"),
    "explain": ("Explain", "Last question"),
    FIND: ("Find", "Next lesson"),
}
_LETTERS = "abcd"


class Guess(NamedTuple):
    text: str
    feedback: str
    right: bool = False


@dataclass(frozen=True, kw_only=True)
class Lesson(Unit):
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
    lab: Mapping[str, str] = field(default_factory=dict)
    """The Lab's settings for the same experiment, to which the sliders' are added."""
    sequel: tuple[str, str] = ("", "Open in the Lab")
    """The page that those settings are for, and the words of the link to it."""

    @property
    def steps(self) -> Mapping[str, tuple[str, str]]:
        return _STEPS

    def step(self, visit: Visit, name: str) -> Step:
        guesses = dict(zip(_LETTERS, self.guesses, strict=False))
        letter = self.read(visit, "guess", ["none", *guesses])
        if name == FIND:
            return self.puzzle_step(visit)
        values = {one.name: _position(visit, self, one, name) for one in self.sliders}
        chart = partial(self.chart, ChartRequest(visit, values, revealed=name != "predict"))
        if name == "predict":
            return Step(_predict(self, guesses, letter), chart)
        words = (_try if name == "try" else _explain)(self, guesses.get(letter))
        positions = {one.name: one.to_text(values[one.name]) for one in self.sliders}
        path, label = self.sequel
        link = html.A(label, href=visit.address(path, {**self.lab, **positions}))
        return Step(words, chart, [link] if self.lab else [])


def _position(visit: Visit, lesson: Lesson, slider: Option, step: str) -> Any:
    """Sliders appear after the prediction. One left untouched goes to the answer at the end."""
    if step == "predict":
        return slider.default
    if step == "explain" and slider.name in lesson.outcome:
        slider = replace(slider, default=slider.check(lesson.outcome[slider.name]))
    return visit.toolbar.ask(slider, key=lesson.key(slider.name))


def _predict(lesson: Lesson, guesses: Mapping[str, Guess], chosen: str) -> list[Component]:
    buttons = []
    for letter, guess in guesses.items():
        changes = {**lesson.at("try"), lesson.key("guess"): letter}
        marked: dict[str, Any] = {"aria-pressed": "true" if letter == chosen else "false"}
        buttons.append(state_button(f"{letter.upper()}. {guess.text}", changes, **marked))
    question = html.P(lesson.question, className="asked")
    return [html.P(lesson.scene), question, group(buttons, "guesses", "Your prediction")]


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
