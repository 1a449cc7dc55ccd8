"""Rerun whole papers."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from svar_core.data import AmbiguityError, Reading, read_file
from svar_core.docstrings import documented
from svar_core.errors import DataError, OptionError, unknown_name
from svar_core.options import one_or_several
from svar_core.replication.comparisons import VERDICTS
from svar_core.replication.experiment import Findings, Paper
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, run
from svar_core.runtime.progress import reporting
from svar_core.sealing import Registry, sealed

PAPER_NAMES = ("mertens", "cev", "kascha-mertens", "feve-guay", "ecb")


@cache
def papers() -> Mapping[str, Paper]:
    """The papers by name. They are loaded on demand, to keep `import svar_core` quick."""
    from svar_core.replication.papers import cev, ecb, feve_guay, kascha_mertens, mertens

    modules = mertens, cev, kascha_mertens, feve_guay, ecb
    return Registry({one.PAPER.name: one.PAPER for one in modules})


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Replication:
    """Papers' experiments, rerun and set beside what was published."""

    findings: Mapping[str, tuple[Findings, ...]]
    """By the paper's name: the result of each of its experiments."""
    quick: bool
    seed: int

    def __repr__(self) -> str:
        kind = "Quick replication" if self.quick else "Replication"
        return f"<{kind}, seed {self.seed}; see comparisons()>\n{self.summary()}"

    def comparisons(self) -> pd.DataFrame:
        """A row for each printed number and claim: paper, item, published, computed, verdict..."""
        tables = {
            name: pd.concat([one.table for one in found]) for name, found in self.findings.items()
        }
        return pd.concat(tables, names=["paper"]).reset_index("paper").reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """How often each verdict was given: a row for each paper's numbers, and for its claims."""
        table = self.comparisons()
        counts = table.groupby(["paper", "kind", "verdict"]).size().unstack(fill_value=0)
        rows = pd.MultiIndex.from_product(
            [list(self.findings), ["number", "claim"]], names=["paper", "kind"]
        )
        return counts.reindex(index=rows, columns=list(VERDICTS), fill_value=0)


def chosen_papers(names: str | Iterable[str] | None, data: Any = None) -> tuple[Paper, ...]:
    if names is None:
        names = PAPER_NAMES
    wanted = one_or_several(names)
    if not wanted:
        raise OptionError(f"Choose at least one of {', '.join(PAPER_NAMES)}.", "papers")
    for name in wanted:
        if name not in PAPER_NAMES:
            raise unknown_name("paper", name, PAPER_NAMES, "papers")
    chosen = tuple(papers()[name] for name in dict.fromkeys(wanted))
    if data is None:
        return chosen
    if not any(paper.with_series for paper in chosen):
        able = ", ".join(name for name, paper in papers().items() if paper.with_series)
        raise OptionError(f"Only {able} is rerun on your data. Add it, or give no data.", "data")
    tables = _tables_in(data)
    return tuple(paper.with_series(tables) if paper.with_series else paper for paper in chosen)


def _tables_in(data: Any) -> list[Any]:
    """Every sheet of each file, and tables as they are."""
    tables: list[Any] = []
    for one in data if isinstance(data, list | tuple) else [data]:
        tables += _sheets(one) if isinstance(one, str | os.PathLike) else [one]
    return tables


def _sheets(path: str | os.PathLike[str]) -> list[Reading]:
    first, readings = read_file(path), []
    for sheet in first.alternatives.get("sheet", ()):
        try:
            readings.append(read_file(path, sheet=sheet))
        except AmbiguityError:
            raise
        except DataError:  # A sheet of notes.
            continue
    return readings or [first]


@documented
def replicate(
    papers: str | Iterable[str] | None = None,
    *,
    quick: bool = False,
    seed: int = SEED.default,
    data: Any = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Replication:
    """Rerun the experiments of the five papers, and judge every result.

    Parameters
    ----------
    papers
        Some of "mertens", "cev", "kascha-mertens", "feve-guay" and "ecb". By default all.
    quick
        Simulate few samples. That shows that everything runs, but its verdicts are rough.
    data
        The FRED series of the ECB paper's Table 7 under their FRED names: a file, a table, or a
        list of them. With it, that paper's US results are compared and not just shown.

    Returns
    -------
    Replication

    Examples
    --------
    >>> verdicts = sv.replicate("kascha-mertens", quick=True).summary()
    """
    return rerun(chosen_papers(papers, data), quick, seed, threads, progress)


def rerun(
    chosen: Iterable[Paper], quick: bool, seed: int, threads: int | None, progress: Progress | None
) -> Replication:
    plans = {
        paper.name: [experiment.plan(quick, seed) for experiment in paper.experiments]
        for paper in chosen
    }
    total = sum(plan.pieces for of_paper in plans.values() for plan in of_paper)
    finished = 0

    def advance(*_: int) -> None:
        nonlocal finished
        finished += 1
        report(finished, total)

    with reporting(progress) as report:
        findings = {
            name: tuple(run(plan, threads, advance) for plan in of_paper)
            for name, of_paper in plans.items()
        }
    return Replication(findings, bool(quick), SEED.check(seed))
