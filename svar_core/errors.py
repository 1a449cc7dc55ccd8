"""Every refusal of the library. A message says what is wrong and what to do about it."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches


class SvarError(Exception):
    """Base class of every refusal."""


class OptionError(SvarError, ValueError):
    """An unknown name, or a value outside its range. `option` names the one at fault."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


class DataError(SvarError, ValueError):
    """Data that cannot be read or estimated on as they are."""


class ModelError(SvarError):
    """An economy that cannot be solved, or lacks what was asked of it."""


class EstimationError(SvarError):
    """Valid input on which an estimator has no answer, such as an explosive VAR."""


class LimitError(SvarError):
    """A request beyond a stated limit."""


class ClusterError(SvarError):
    """A Dask cluster that cannot be reached, or cannot do the work."""


class UnusedOptionWarning(UserWarning):
    """An option that belongs to other estimators than the chosen ones, and so has no effect."""


class RowOrderWarning(UserWarning):
    """Rows without dates whose labels suggest that they were reversed, filtered or stacked."""


def check_type(option: str, value: object, kind: type, advice: str) -> None:
    """Refuse an argument of the wrong class. The advice says how to get the right one."""
    if not isinstance(value, kind):
        given = type(value).__name__
        raise OptionError(f"{option} must be an sv.{kind.__name__}, not {given}. {advice}", option)


def unknown_name(
    kind: str, name: object, known: Iterable[str], option: str | None = None
) -> OptionError:
    """The refusal for a name that is not in `known`, with a near miss as a hint."""
    names = list(known)
    nearest = _near_miss(str(name)[:100], names)
    hint = f" Did you mean {nearest!r}?" if nearest else ""
    shown = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return OptionError(f"Unknown {kind} {name!r:.100}.{hint} Choose from: {shown}.", option)


def _near_miss(typed: str, names: Iterable[str]) -> str | None:
    """A name that differs by a slip, its case or an ending. Letters in common are not enough."""
    word, known = typed.lower(), {str(name).lower(): name for name in names}
    for one in get_close_matches(word, known):
        same_letters = sorted(word) == sorted(one)
        if (
            word in one
            or one in word
            or same_letters
            or SequenceMatcher(a=word, b=one).ratio() >= 0.75
        ):
            return known[one]
    return None
