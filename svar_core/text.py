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


def shock_in_words(name: str, article: str = "the") -> str:
    """As in "the technology shock" or "an oil shock". "shock 1" needs neither article nor noun."""
    if re.match(r"shock\b", name, re.IGNORECASE):
        return name
    if article == "a" and name.lower().startswith(tuple("aeio")):
        article = "an"
    has_noun = re.search(r"\bshock\b", name, re.IGNORECASE)
    return f"{article} {name}" if has_noun else f"{article} {name} shock"


def when(horizon: int) -> str:
    return f"at horizon {horizon}" if horizon else "on impact"


def upper_first(words: str) -> str:
    return words[:1].upper() + words[1:]


def horizon_title(period: str = "quarter", shock: str = "") -> str:
    """The title of an axis of horizons."""
    return f"{period.capitalize()}s after {shock_in_words(shock) if shock else 'the shock'}"
