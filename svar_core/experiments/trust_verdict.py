"""From the scores at every horizon to a plain answer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from svar_core.text import listed, shock_in_words, when

YES, IN_PART, NO = "yes", "in part", "no"
OPENING = {YES: "Yes", IN_PART: "Only in part", NO: "No"}
# For each measure: the most that is still a yes, and the most that is not yet a no.
# That of coverage is how far it falls short of the band's level.
_LIMITS = {"wrong_sign": (0.1, 1 / 3), "miss": (0.3, 0.6), "coverage": (0.15, 0.4)}
_FAULTS = {
    "wrong_sign": ("can get the wrong sign for", "often get{s} the wrong sign for"),
    "miss": ("give{s} only a rough idea of", "miss{es}"),
    "coverage": ("ha{s_ve} too narrow a band for", "ha{s_ve} far too narrow a band for"),
}


def answer_for(rows: pd.DataFrame, level: float) -> dict[str, Any]:
    """From one estimator's rows for one variable, a row a horizon."""
    truth, median = rows["truth"].to_numpy(), rows["median"].to_numpy()
    spread = (rows["upper_68"] - rows["lower_68"]).to_numpy() / 2
    moves = bool(rows["wrong_sign"].notna().any())
    peak = int(np.abs(truth if moves else median).argmax())
    # A response that is truly zero has no size, so its miss is set against the sampling noise.
    size = np.linalg.norm(truth if moves else spread)
    found = {
        "miss": np.linalg.norm(median - truth) / size if size else 0.0,
        # An imposed zero has neither sign.
        "wrong_sign": rows["wrong_sign"].iloc[peak] if median[peak] or spread[peak] else np.nan,
        "coverage": rows["coverage"][spread > 0].mean(),
    }
    judged = found | {"coverage": level - found["coverage"]}
    grades = {name: sum(judged[name] > one for one in limits) for name, limits in _LIMITS.items()}
    worst = max(grades, key=grades.__getitem__)
    at_peak = {"horizon": peak, "truth": truth[peak] * moves, "median": median[peak]}
    return (
        {"answer": list(OPENING)[grades[worst]], "reason": worst * bool(grades[worst])}
        | found
        | at_peak
    )


def headline(rows: pd.DataFrame, shocks: Mapping[str, str], world: str) -> str:
    """The answer for one variable, whose `rows` are one for each estimator."""
    by_answer = {one: list(rows["estimator"][rows["answer"] == one]) for one in OPENING}
    groups = {answer: labels for answer, labels in by_answer.items() if labels}
    shock = listed(map(shock_in_words, dict.fromkeys(shocks[one] for one in rows["estimator"])))
    response = f"the response of {rows['variable'].iloc[0]} to {shock}"
    if len(groups) > 1:
        parts = (f"{OPENING[one].lower()} for {listed(labels)}" for one, labels in groups.items())
        opening = "; ".join(parts)
        return f"{opening[0].upper()}{opening[1:]}. That is for {response}."
    ((answer, labels),) = groups.items()
    reasons = set(rows["reason"])
    if answer == YES:
        does = "find{s}"
    elif len(reasons) == 1:
        does = _FAULTS[reasons.pop()][answer == NO]
    else:
        does = "cannot be relied on for" if answer == NO else "give{s} only a rough idea of"
    does = (
        does.format(s="", es="", s_ve="ve") if labels[1:] else does.format(s="s", es="es", s_ve="s")
    )
    return f"{OPENING[answer]}. If {world}, {listed(labels)} {does} {response}."


def _figure(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.2g}").replace("-", "−")


def evidence(row: Any, level: float, brief: bool = False) -> str:
    """The figures behind one estimator's answer. Beside other estimators it is `brief`."""
    truth, median, at = _figure(row.truth), _figure(row.median), when(row.horizon)
    wrong = [f"{row.wrong_sign:.0%} have the wrong sign"] * bool(row.wrong_sign >= 0)
    held = [f"the {100 * level:g}% band holds the truth in {row.coverage:.0%}"] * bool(
        row.coverage >= 0
    )
    if not row.truth:
        facts = [f"The true response is zero, the median estimate reaches {median} {at}", *held]
        return f"{listed(facts)}."
    if brief:
        facts = [f"The median is off by {row.miss:.0%}", *(f"{one} {at}" for one in wrong), *held]
        return f"{listed(facts)}."
    overall = [f"the median is off by {row.miss:.0%}", *(f"{one} of samples" for one in held)]
    return (
        f"The true response peaks at {truth} {at}, where "
        f"{listed([f'the median estimate is {median}', *wrong])}. Over all horizons "
        f"{listed(overall)}."
    )
