"""Names in a sentence, and text in a spreadsheet."""

import re
from collections.abc import Iterable

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
"""A spreadsheet would run a cell that starts like this."""


def listed(words: Iterable[str], most: int | None = None) -> str:
    """As in "a, b and c". Of more than `most` words, the last few are only counted."""
    shown = list(words)
    if most is not None and len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    *first, last = shown
    return f"{', '.join(first)} and {last}" if first else last


def horizon_title(period: str = "quarter") -> str:
    """The title of an axis of horizons."""
    return f"{period.capitalize()}s after the shock"
