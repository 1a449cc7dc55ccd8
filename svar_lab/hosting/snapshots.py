"""A view's charts and words as plain data, for pinned curves and for a page saved to a file."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

from svar_core.errors import LimitError, OptionError, SvarError
from svar_core.options import Choice, Flag, Slider
from svar_lab.hosting.replies import Answer, Question, answer
from svar_lab.jobs.runner import Runner
from svar_lab.kit import Page, Several, Visit
from svar_lab.kit.fields import Field, Section

WIDTHS = (330, 700, 1100)
"""A saved page has no server to lay out its figures, so it holds a layout for each of these."""
MOST_POSITIONS = 41
FEWEST_POSITIONS = 3


def snapshot(result: Answer) -> dict[str, Any]:
    """Only `progress` while it is unfinished. Tables, which only Dash can draw, are left out."""
    fields = _fields(result.visit)
    if isinstance(result.error, SvarError):
        raise result.error
    if result.error or result.state.blocked:
        raise SvarError(next((one.error for one in fields if one.error), "The server failed."))
    if result.visit.progress is not None or result.cards is None:
        return {"progress": result.visit.progress or 0.0}
    places, shapes, charts = [], [], []
    texts: dict[str, str] = {}
    for place, card in enumerate(result.cards):
        by_width = [dict(card.values(width)) for width in WIDTHS]
        values = by_width[0]
        if not values or any("children" in one for one in values.values()):
            continue
        places.append(place)
        shapes.append(card.shape)
        texts |= {name: one["text"] for name, one in values.items() if "text" in one}
        charts += [_chart(name, by_width) for name, one in values.items() if "figure" in one]
    return {
        "places": places,
        "shape": "\n".join(shapes),
        "texts": texts,
        "charts": charts,
        "notices": list(dict.fromkeys(result.state.notices)),
        "remarks": {one.key: one.remark for one in fields if one.remark},
        "settings": [(one.option.label, _as_shown(one)) for one in fields],
        "sliders": [(one.key, one.option.label) for one in fields if _slider_of(one)],
        "altered": bool(result.state.dropped - {"v"}),
    }


def plan_positions(page: Page, question: Question, runner: Runner, key: str) -> dict[str, Any]:
    """As many positions of a slider as one work budget pays for, with the present one."""
    now = answer(page, question, runner)
    field = next((one for one in _fields(now.visit) if one.key == key), None)
    if field is None or not (slider := _slider_of(field)):
        raise OptionError("This page has no such slider.")
    others = {name: text for name, text in question.state.items() if name not in field.resets}
    costs, budget = [now.visit.cost], runner.settings.work_budget
    for end in (slider.low, slider.high):
        moved = replace(question, state=others | {key: f"{end:.10g}"}, opening=False)
        costs.append(answer(page, moved, runner).visit.cost)
    affordable = int(budget / max(*costs, budget / (MOST_POSITIONS + 1)))
    if affordable <= FEWEST_POSITIONS:
        raise LimitError(
            f"One position of “{field.option.label}” needs up to {max(costs):,.3g} seconds of "
            f"processor time, and a page may use {budget:,g} in all. Ask for fewer draws."
        )
    present = field.option.to_text(field.value)
    stops = {stop: f"{stop:.10g}" for stop in _stops(slider, affordable - 1)}
    if isinstance(field.value, int | float):
        stops[field.value] = present
    texts = [stops[stop] for stop in sorted(stops)]
    texts = texts if present in texts else [present, *texts]  # A rule, such as AIC.
    return {"label": field.option.label, "positions": texts, "now": present, "resets": field.resets}


def _stops(slider: Slider, most: int) -> list[float]:
    low, high, step = slider
    steps = round((high - low) / step)
    stride = ceil(steps / (most - 1))
    return [*(round(low + index * step, 10) for index in range(0, steps, stride)), high]


def _chart(name: str, by_width: Sequence[dict[str, Any]]) -> dict[str, Any]:
    canvas = name.replace("chart:", "canvas:", 1)
    layouts = [
        {"width": width, "layout": values[name]["figure"]["layout"], **values.get(canvas, {})}
        for width, values in zip(WIDTHS, by_width, strict=True)
    ]
    figure = by_width[-1][name]["figure"]
    return {"id": name, "title": figure["title"], "data": figure["data"], "layouts": layouts}


def _fields(visit: Visit) -> list[Field]:
    sections = [one for one in visit.panel.parts + visit.toolbar.parts if isinstance(one, Section)]
    return [one for section in sections for one in section.parts if isinstance(one, Field)]


def _slider_of(field: Field) -> Slider | None:
    return getattr(field.option, "slider", None)


def _as_shown(field: Field) -> str:
    option = field.option
    if isinstance(option, Flag):
        return "on" if field.value else "off"
    if isinstance(option, Several):
        return (
            " + ".join(dict(option.choices).get(word, word) for word in field.value or ()) or "none"
        )
    if isinstance(option, Choice):
        return dict(option.choices).get(field.value, field.text)
    return field.text or "none"
