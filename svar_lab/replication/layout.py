"""An experiment's findings in reading order, with its numbers laid out as the paper's tables."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import floor, isfinite, log10

from svar_core.replication.comparisons import DIFFERS, EXPLAINED, VERDICTS, Comparison
from svar_core.replication.experiment import Findings
from svar_core.replication.plots import Plot
from svar_lab.kit.wording import figures

UNKNOWN_CAUSE = "The cause is not known."


@dataclass(frozen=True)
class Exhibit:
    """One figure or table of a paper, with what we can set beside it."""

    source: str
    plots: list[Plot] = field(default_factory=list)
    numbers: list[Comparison] = field(default_factory=list)
    claims: list[Comparison] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(one.column for one in self.numbers))

    @property
    def rows(self) -> dict[str, dict[str, Comparison]]:
        rows: dict[str, dict[str, Comparison]] = {}
        for one in self.numbers:
            rows.setdefault(one.row, {})[one.column] = one
        return rows

    @property
    def notes(self) -> list[tuple[str, str]]:
        """Each verdict and reason given for its numbers, once."""
        given = [(one.verdict, note(one)) for one in self.numbers if note(one)]
        # A second reading needs its key even where no verdict rests on it.
        given += [(EXPLAINED, one.second.explanation) for one in self.numbers if one.second]
        return list(dict.fromkeys(given))


def exhibits(findings: Findings) -> list[Exhibit]:
    """A claim about Figure 3 goes under the plot of, say, "Figures 3 and 4"."""
    by_source: dict[str, Exhibit] = {}
    for plot in findings.plots:
        by_source.setdefault(plot.source, Exhibit(plot.source)).plots.append(plot)
    drawn = list(by_source)
    for one in findings.comparisons:
        homes = (source for source in drawn if _figures_in(source) & _figures_in(one.source))
        source = next(homes, one.source)
        exhibit = by_source.setdefault(source, Exhibit(source))
        (exhibit.claims if one.claim else exhibit.numbers).append(one)
    return list(by_source.values())


def _figures_in(source: str) -> set[str]:
    return set(re.findall(r"\d+", source)) if source.startswith("Figure") else set()


def note(one: Comparison) -> str:
    return one.note or (UNKNOWN_CAUSE if one.verdict == DIFFERS else "")


def tally(comparisons: Iterable[Comparison]) -> dict[str, int]:
    counts = Counter(one.verdict for one in comparisons)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def published_text(one: Comparison) -> str:
    return one.published.text.replace("-", "−")


def computed_text(one: Comparison) -> str:
    return _value_text(one, one.computed.value)


def second_text(one: Comparison) -> str:
    """The value under its second reading, if it has one."""
    return _value_text(one, one.second.computed.value) if one.second else ""


def second_label(comparisons: Iterable[Comparison]) -> str:
    """What a row of numbers calls its second reading, if it has one."""
    return next((one.second.label for one in comparisons if one.second), "")


def _value_text(one: Comparison, value: float) -> str:
    if not isfinite(value):
        return "no result"
    return figures(value) if one.claim else f"{value:z.{_decimals(one)}f}".replace("-", "−")


def error_text(one: Comparison) -> str:
    """The standard error of each side, or of both if they read the same."""
    errors = one.computed.error, one.computed.published_error
    ours, theirs = (
        f"±{error:.{max(0, 1 - floor(log10(error)))}f}" if error > 0 else "" for error in errors
    )
    return ours if ours == theirs else f"{ours}, paper {theirs}"


def quantity_text(one: Comparison) -> str:
    """A claim's quantity, to start a line. A Greek letter keeps its case."""
    return one.row[0].upper() + one.row[1:] if one.row[0].isascii() else one.row


def _decimals(one: Comparison) -> int:
    """One more than the paper prints, to show the rounding, unless noise would fill it."""
    printed = one.published.decimals
    return printed if printed >= 3 and one.computed.error > 0 else printed + 1
