"""One sentence that reads any of the papers' charts from its curves."""

import numpy as np

from svar_core.replication.plots import Curve, Plot
from svar_lab.kit.wording import figures


def sentence_of(plot: Plot) -> str:
    """How far the estimates lie from the truth if it is drawn, and otherwise their extremes."""
    drawn = [one for one in plot.curves if np.isfinite(_heights(one)).any()]
    # Beside a mean or median, other lines are the edges of bands or a yardstick.
    estimates = [one for one in drawn if one.role == "centre"]
    estimates = estimates or [one for one in drawn if one.role in ("estimate", "bars")]
    return _gaps(plot, estimates) or _extremes(plot, estimates or drawn)


def _gaps(plot: Plot, estimates: list[Curve]) -> str:
    truths = {one.panel: one for one in plot.curves if one.role == "truth"}
    gaps = {
        one: round(np.nanmean(np.abs(_heights(one) - _heights(truths[one.panel]))), 10)
        for one in estimates
        if one.panel in truths and np.array_equal(one.x, truths[one.panel].x)
    }
    if not gaps:
        return ""
    far, near = max(gaps, key=gaps.__getitem__), min(gaps, key=gaps.__getitem__)
    truth = truths[far.panel].label
    target = "the truth" if truth == "Truth" else f"“{truth}”"
    labels = {one.label for one in gaps}
    is_centre = len(labels) == 1 and far.label in ("Mean", "Median")
    subject = f"On average the {far.label.lower() if is_centre else 'estimate'} lies"
    unit = " points" * plot.y_title.startswith("Percent")
    most, least = (figures(gaps[one]) + unit for one in (far, near))
    if far is near:
        return f"{subject} {most} from {target}."
    worst, best = (_name(plot, one, labelled=len(labels) > 1) for one in (far, near))
    return (
        f"{subject} furthest from {target} for {worst} ({most}) and closest for {best} ({least})."
    )


def _extremes(plot: Plot, curves: list[Curve]) -> str:
    if not curves:
        return "No sample gave an estimate."
    low = min(curves, key=lambda one: np.nanmin(_heights(one)))
    high = max(curves, key=lambda one: np.nanmax(_heights(one)))
    labelled = len({one.label for one in curves}) > 1
    unit = "%" if plot.y_title.startswith("Percent") and "points" not in plot.y_title else ""

    def point(curve: Curve, at: np.intp) -> str:
        bar = str(list(curve.x)[at]) if curve.role == "bars" else ""
        where = "; ".join(filter(None, (_name(plot, curve, labelled), bar)))
        return f"{figures(round(_heights(curve)[at], 10))}{unit}" + f" ({where})" * bool(where)

    least, most = point(low, np.nanargmin(_heights(low))), point(high, np.nanargmax(_heights(high)))
    kind = {"bars": "bars", "centre": "central estimates"}.get(low.role, "curves")
    return f"The {kind} range from {least} to {most}."


def _name(plot: Plot, curve: Curve, labelled: bool) -> str:
    """As much as it takes to find the curve in the chart."""
    return " in ".join([curve.label] * labelled + [f"“{curve.panel}”"] * (len(plot.panels) > 1))


def _heights(curve: Curve) -> np.ndarray:
    return np.asarray(curve.y, float)
