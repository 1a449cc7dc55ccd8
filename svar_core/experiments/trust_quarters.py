"""A monthly specification in quarters, for an economy that has no shorter period."""

from dataclasses import replace

from svar_core.analysis.description import Analysis
from svar_core.data.periods import frequency_of
from svar_core.economies.economy import Economy
from svar_core.errors import ModelError
from svar_core.identification.method import Estimator
from svar_core.identification.restrictions import NAME, Response, parse

MONTHS = 3
_COUNTS = ("lags", "max_lags", "target_horizon", "shock_lags", "bandwidth")
_CYCLES = ("shortest_period", "longest_period")


def is_monthly(analysis: Analysis) -> bool:
    return frequency_of(analysis.prepared.frame.index) == "monthly"


def has_quarters(analysis: Analysis) -> bool:
    """Rows without dates are taken for quarters."""
    return frequency_of(analysis.prepared.frame.index) in (None, "quarterly", "monthly")


def in_quarters(analysis: Analysis, economy: Economy) -> Analysis:
    """On quarterly averages, with lags, horizons and restrictions that cover the same time."""
    if not has_quarters(analysis):
        raise ModelError(
            f"{economy.family.label} runs in quarters, and the data are "
            f"{frequency_of(analysis.prepared.frame.index)}. Make the truth a long VAR of the data."
        )
    if not is_monthly(analysis):
        return analysis
    recipe = replace(analysis.recipe, frequency="quarterly", incomplete="drop")
    # A quarter at either end that the sample covers in part may not be there.
    whole = analysis.replace(recipe=replace(recipe, start=None, end=None)).prepared.frame.index
    own = analysis.prepared.frame.index.asfreq(whole.freq)
    start, end = max(own[0], whole[0]), min(own[-1], whole[-1])
    return analysis.replace(
        recipe=replace(recipe, start=str(start), end=str(end)),
        estimators=list(map(_by_quarter, analysis.estimators)),
        horizon=analysis.horizon // MONTHS,
    )


def _by_quarter(estimator: Estimator) -> Estimator:
    settings, given = estimator.settings, dict(estimator.given)
    for name in _COUNTS:
        if isinstance(settings.get(name), int):
            given[name] = -(-settings[name] // MONTHS)
    for name in _CYCLES:
        if isinstance(settings.get(name), float):
            given[name] = max(settings[name] / MONTHS, 2.0)
    if NAME in given:
        lines = [
            replace(one, first=one.first // MONTHS, last=one.last // MONTHS)
            if isinstance(one, Response)
            else one
            for one in parse(given[NAME])
        ]
        given[NAME] = tuple(dict.fromkeys(map(str, lines)))
    return replace(estimator, given=given)
