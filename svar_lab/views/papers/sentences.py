"""One sentence that reads any of the papers' charts from its curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from svar_core.figures import Band
from svar_core.replication.plots import Plot, role_of
from svar_lab.kit.wording import figures


@dataclass(frozen=True, eq=False)
class _Curve:
    panel: str
    label: str
    role: str
    x: list[Any]
    y: np.ndarray


def sentence_of(plot: Plot) -> str:
    """How far the estimates lie from the truth if it is drawn, and otherwise their extremes."""
    every = [
        _Curve(panel, one.name, role_of(one), list(one.x), np.asarray(one.y, float))
        for panel, one in plot.curves
        if not isinstance(one, Band)
    ]
    drawn = [one for one in every if np.isfinite(one.y).any()]
    # Beside a mean or median, other lines are the edges of bands or a yardstick.
    estimates = [one for one in drawn if one.role == "centre"]
    estimates = estimates or [one for one in drawn if one.role in ("estimate", "bars")]
    truths = {one.panel: one for one in drawn if one.role == "truth"}
    return _gaps(plot, estimates, truths) or _extremes(plot, estimates or drawn)


def _gaps(plot: Plot, estimates: list[_Curve], truths: dict[str, _Curve]) -> str:
    gaps = {
        one: round(np.nanmean(np.abs(one.y - truths[one.panel].y)), 10)
        for one in estimates
        if one.panel in truths and one.x == truths[one.panel].x
    }
    if not gaps:
        return ""
    far, near = max(gaps, key=gaps.__getitem__), min(gaps, key=gaps.__getitem__)
    truth = truths[far.panel].label
    target = "the truth" if truth == "Truth" else f"“{truth}”"
    labels = {one.label for one in gaps}
    is_centre = len(labels) == 1 and far.label in ("Mean", "Median")
    subject = f"On average the {far.label.lower() if is_centre else 'estimate'} lies"
    unit = " points" * plot.figure.y_title.startswith("Percent")
    most, least = (figures(gaps[one]) + unit for one in (far, near))
    if far is near:
        return f"{subject} {most} from {target}."
    worst, best = (_name(plot, one, labelled=len(labels) > 1) for one in (far, near))
    return (
        f"{subject} furthest from {target} for {worst} ({most}) and closest for {best} ({least})."
    )


def _extremes(plot: Plot, curves: list[_Curve]) -> str:
    if not curves:
        return "No sample gave an estimate."
    low = min(curves, key=lambda one: np.nanmin(one.y))
    high = max(curves, key=lambda one: np.nanmax(one.y))
    labelled = len({one.label for one in curves}) > 1
    unit = (
        "%"
        if plot.figure.y_title.startswith("Percent") and "points" not in plot.figure.y_title
        else ""
    )

    def point(curve: _Curve, at: np.intp) -> str:
        bar = str(curve.x[at]) if curve.role == "bars" else ""
        where = "; ".join(filter(None, (_name(plot, curve, labelled), bar)))
        return f"{figures(round(curve.y[at], 10))}{unit}" + f" ({where})" * bool(where)

    least, most = point(low, np.nanargmin(low.y)), point(high, np.nanargmax(high.y))
    kind = {"bars": "bars", "centre": "central estimates"}.get(low.role, "curves")
    return f"The {kind} range from {least} to {most}."


def _name(plot: Plot, curve: _Curve, labelled: bool) -> str:
    """As much as it takes to find the curve in the chart."""
    return " in ".join(
        [curve.label] * labelled + [f"“{curve.panel}”"] * (len(plot.figure.panels) > 1)
    )
