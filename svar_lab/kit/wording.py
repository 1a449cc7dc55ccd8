"""Numbers and names as they read in a sentence."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from math import isnan, nan
from typing import Any, Self, TypeAlias

import pandas as pd

from svar_core import Economy, Estimator
from svar_core.text import horizon_title, listed, shock_in_words
from svar_core.text import upper_first as upper_first

ByLabel: TypeAlias = pd.Series | Mapping[str, Any]

_RESCALED_SHOCKS = ("long-run", "cev-nw", "cev-am")
_ROUNDING = 1e-12
# Codes such as PCEC_GDP and symbols such as r_star are better known as they are.
_WORDS_JOINED = re.compile(r"\b[a-z]{3,}(?:_[a-z]+)+\b")


@dataclass(frozen=True)
class Units:
    """Percent and quarters, unless a user's model has units and periods of its own."""

    percent: bool
    period: str

    @classmethod
    def of(cls, economy: Economy, variables: Iterable[str] = ()) -> Self:
        """For these variables together; by default for all."""
        own = set(economy.dynamics.own_units).intersection(list(variables) or economy.observables)
        return cls(not own, economy.dynamics.period)

    @property
    def horizon(self) -> str:
        return horizon_title(self.period)

    @property
    def level(self) -> str:
        """The title of an axis of responses."""
        return "Percent" if self.percent else "Model's units"

    @property
    def gap(self) -> str:
        """The title of an axis of errors or widths."""
        return "Percentage points" if self.percent else self.level

    @property
    def squared(self) -> str:
        return f"{self.level}²"

    def amount(self, value: float) -> str:
        """A response, with its sign."""
        return f"{_visible(value)}%" if self.percent else _any_scale(value)

    def difference(self, value: float) -> str:
        """An error, with its sign."""
        return f"{_visible(value)} points" if self.percent else _any_scale(value)

    def distance(self, value: float) -> str:
        """An error that has no sign."""
        return self.difference(value).lstrip("+")

    def size(self, value: float) -> str:
        """A spread or a distance, without a unit."""
        return f"{value:.2f}" if self.percent else figures(value)


def _visible(value: float) -> str:
    """Two decimals, or as many more as it takes to show a digit. Rounding error reads as 0."""
    return signed(value, next((digits for digits in range(2, 9) if round(value, digits)), 2))


def _any_scale(value: float) -> str:
    """A model's units may be tiny, so decimals are not fixed. Rounding error reads as 0."""
    return "0" if abs(value) < 1e-12 else "+" * int(value > 0) + figures(value)


def spoken(name: str) -> str:
    return name.replace("_", " ")


def capitalised(name: str) -> str:
    """A model's symbols, such as r, pi and e_a, keep their case: R may be another variable."""
    is_symbol = len(name.partition("_")[0]) <= 2
    return spoken(name if is_symbol else name[:1].upper() + name[1:])


def a_shock(name: str) -> str:
    return shock_in_words(spoken(name), "a")


def the_shock(name: str) -> str:
    return shock_in_words(spoken(name))


def is_imposed(*columns: pd.Series) -> pd.Series:
    """Where all these estimates are zero, which in a sample only a restriction brings about."""
    return pd.concat(columns, axis="columns").abs().lt(_ROUNDING).all(axis="columns")


def span_or_imposed(
    values: ByLabel, imposed: ByLabel, names: Mapping[str, str], written: Callable[[float], str]
) -> str:
    """As `span`, with the zeros that are no findings set apart."""
    fixed = [label for label, is_zero in imposed.items() if is_zero]
    if not fixed:
        return span(values, names, written)
    if not (free := {label: value for label, value in values.items() if label not in fixed}):
        return "zero by assumption"
    who = listed(names[str(label)] for label in fixed)
    return f"zero by assumption for {who}, and otherwise {span(free, names, written)}"


def cumulation(economy: Economy, variables: Iterable[str]) -> str:
    """Whether these variables' responses are sums of those of the series behind them."""
    summed = [spoken(one.variable) for one in economy.series(list(variables)) if one.difference]
    if not summed:
        return "Not cumulated."
    return f"Cumulated from changes to the level: {listed(summed)}."


def signed(value: float, digits: int = 2) -> str:
    text = f"{value:+z,.{digits}f}".replace("-", "−")
    return text if round(value, digits) else text[1:]


def decimals(value: float) -> str:
    """Two of them, and a sign only if it is a minus."""
    return signed(value).lstrip("+")


def figures(value: float) -> str:
    """Three significant figures, without an exponent for the large."""
    return (f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:z.3g}").replace("-", "−")


def same_shock(correlations: pd.Series, estimators: Iterable[Estimator]) -> str:
    """Why some estimators' correlations with the true shock are equal, if Mertens explains it."""
    family = {one.label: one for one in estimators if one.name in _RESCALED_SHOCKS}
    values = correlations[correlations.index.isin(family)].dropna()
    for value in values:
        equal = (family[label] for label in values.index[(values - value).abs() < 1e-9])
        if len(methods := dict.fromkeys(one.method.label for one in equal)) > 1:
            return (
                f"{listed(methods)} find the same shock up to its scale, so their correlations "
                "are equal (Mertens 2008, remark 1)."
            )
    return ""


def span(values: ByLabel, names: Mapping[str, str], written: Callable[[float], str]) -> str:
    """The range of values labelled by estimator, with who is at each end, or their one value."""
    known = [(label, value) for label, value in values.items() if not isnan(value)]
    low, high = (written(end((value for _, value in known), default=nan)) for end in (min, max))
    if low == high:
        return low
    # Of those that read the same, the first is named, so that rounding error does not choose.
    first = {written(value): names[str(label)] for label, value in reversed(known)}
    lowest, highest = first[low], first[high]
    return f"between {low} for {lowest} and {high} for {highest}"


def in_words(text: str, names: Collection[str] | None = None) -> str:
    """The text with these names as words. Without `names`, the text is itself a name."""
    known = [text] if names is None else names
    return _WORDS_JOINED.sub(
        lambda found: spoken(found[0]) if found[0] in known else found[0], text
    )
