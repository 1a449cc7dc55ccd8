"""What a paper says, what we find, and the one rule that judges the two."""

from dataclasses import dataclass, replace
from math import hypot, inf, isnan

VERDICTS = ("agrees", "explained", "differs", "not comparable")
AGREES, EXPLAINED, DIFFERS, NOT_COMPARABLE = VERDICTS
STANDARD_ERRORS = 3
RULE = (
    "A printed number stands for every value that rounds to it, and a claim in words for the range "
    f"shown with it. Our value agrees if it lies within {STANDARD_ERRORS} standard errors of that "
    "range, counting the Monte Carlo error of both sides, and otherwise differs. It is explained "
    "if it differs, but the paper's value comes back under a second reading that no estimator "
    "could follow; both readings are then shown, and it does not count as agreeing. A number that "
    "rests on data or a calibration that we lack is not comparable, however close; nor is a claim "
    "for which we have only stand-in series or a stand-in model."
)


@dataclass(frozen=True)
class Published:
    """The values that the paper's digits or words allow."""

    text: str
    low: float
    high: float

    @property
    def decimals(self) -> int:
        return len(self.text.split()[-1].partition(".")[2])


def printed(text: str) -> Published:
    half_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
    return Published(text, float(text) - half_digit, float(text) + half_digit)


def between(low: float, high: float) -> Published:
    return Published(f"{low:g} to {high:g}", low, high)


def at_least(low: float) -> Published:
    return Published(f"at least {low:g}", low, inf)


def at_most(high: float) -> Published:
    return Published(f"at most {high:g}", -inf, high)


@dataclass(frozen=True)
class Measured:
    """Our value with its standard error, and the error of the paper's own simulation."""

    value: float
    error: float = 0.0
    published_error: float = 0.0


@dataclass(frozen=True)
class SecondReading:
    """What the paper may have computed in place of the method that it describes."""

    label: str
    """A word or two, to stand beside its value."""
    explanation: str
    computed: Measured


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A printed number, at a `row` and `column` of its source, or a `claim` made in words."""

    source: str
    row: str
    """For a claim, the quantity that tests it."""
    column: str = ""
    claim: str = ""
    published: Published
    computed: Measured
    obstacle: str = ""
    """Why the two cannot be compared, if they cannot."""
    cause: str = ""
    """Why they differ, if they do and it is known."""
    second: SecondReading | None = None

    def read_again(self, label: str, explanation: str, ours: Measured | float) -> "Comparison":
        return replace(self, second=SecondReading(label, explanation, _measured(ours)))

    @property
    def item(self) -> str:
        return f"{self.source}: {', '.join(filter(None, (self.row, self.column)))}"

    @property
    def distance(self) -> float:
        """From the published range, in standard errors of the difference. Exact values have no
        error, so they are at 0 or at infinity.
        """
        ours = self.computed
        if isnan(ours.value):
            return inf
        gap = max(self.published.low - ours.value, ours.value - self.published.high, 0.0)
        error = hypot(ours.error, ours.published_error)
        return 0.0 if gap == 0 else gap / error if error > 0 else inf

    @property
    def is_close(self) -> bool:
        return self.distance <= STANDARD_ERRORS

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return NOT_COMPARABLE
        if self.is_close:
            return AGREES
        explained = self.second and replace(self, computed=self.second.computed).is_close
        return EXPLAINED if explained else DIFFERS

    @property
    def note(self) -> str:
        if self.second and self.verdict == EXPLAINED:
            return self.second.explanation
        return self.obstacle or ("" if self.is_close else self.cause)


def number(
    source: str, row: str, column: str, text: str, ours: Measured | float, **notes: str
) -> Comparison:
    """`text` has the digits as printed. `notes` are the `obstacle` and the `cause`."""
    return Comparison(
        source=source,
        row=row,
        column=column,
        published=printed(text),
        computed=_measured(ours),
        second=None,
        **notes,
    )


def claim(
    source: str, words: str, quantity: str, allowed: Published, ours: Measured | float, **notes: str
) -> Comparison:
    """The paper's point in our `words`, which holds if `quantity` is in the `allowed` range."""
    return Comparison(
        source=source,
        row=quantity,
        claim=words,
        published=allowed,
        computed=_measured(ours),
        second=None,
        **notes,
    )


def _measured(ours: Measured | float) -> Measured:
    return ours if isinstance(ours, Measured) else Measured(float(ours))
