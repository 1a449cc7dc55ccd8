"""Numbers and names as they read in a sentence."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd


def spoken(name: str) -> str:
    return name.replace("_", " ")


def capitalised(name: str) -> str:
    return spoken(name[:1].upper() + name[1:])


def signed(value: float, digits: int = 2) -> str:
    text = f"{value:+z,.{digits}f}".replace("-", "−")
    return text if round(value, digits) else text[1:]


def figures(value: float) -> str:
    """Three significant figures, without an exponent for the large."""
    return (f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:z.3g}").replace("-", "−")


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def span(values: pd.Series, names: Mapping[str, str], written: Callable[[float], str]) -> str:
    """The range of values labelled by estimator, with who is at each end, or their one value."""
    low, high = written(values.min()), written(values.max())
    if low == high:
        return low
    lowest, highest = names[str(values.idxmin())], names[str(values.idxmax())]
    return f"between {low} for {lowest} and {high} for {highest}"
