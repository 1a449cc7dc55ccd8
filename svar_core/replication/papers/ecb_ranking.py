"""ECB Working Paper 2534 (2021), Table 6: which schemes do best in each simulation."""

from collections.abc import Iterator

import pandas as pd

from svar_core.replication.comparisons import at_most, claim
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.papers import ecb_dsge as dsge
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.papers import ecb_toys as toys
from svar_core.replication.papers.ecb_shared import LONG_RUN, MAX_SHARE, NAMS, SPECTRALS
from svar_core.replication.plots import Plot, bars
from svar_core.replication.runs import Run
from svar_core.text import listed

_SCHEMES = (LONG_RUN, MAX_SHARE, *SPECTRALS, NAMS)
_NEW_KEYNESIAN, _RBC, _SIZES, _TRUNCATION = (one.runs for one in dsge.EXPERIMENTS)
_UNIT_ROOT, _STATIONARY, _ = (one.runs for one in toys.EXPERIMENTS)
_IN_POPULATION, _QUASI_ROW = "CKM, four lags in population", "CKM impact, differences"


def _sweep(form: str) -> list[Run]:
    return [_SIZES[form, 0.95, ratio] for ratio in dsge.RATIOS]


# A row's marks for the schemes in that order, its runs, and how many horizons are averaged.
_ROWS: dict[str, tuple[str, list[Run], int]] = {
    "New Keynesian, levels": (" +++-", [_NEW_KEYNESIAN["level"]], 5),
    "RBC, levels": (" +++-", [_RBC["level"]], 5),
    "New Keynesian, differences": ("-+++-", [_NEW_KEYNESIAN["difference"]], 20),
    "RBC, differences": ("-+++-", [_RBC["difference"]], 20),
    "CKM impact, levels": ("-+++-", _sweep("level"), 1),
    _QUASI_ROW: ("++++-", _sweep("difference"), 1),
    _IN_POPULATION: ("-+++-", [_TRUNCATION[4]], 1),
    "Unit root, levels": (" ++++", [_UNIT_ROOT["Levels"]], 41),
    "Unit root, differences": ("--+++", [_UNIT_ROOT["Differences"]], 41),
    "Business-cycle confounder": ("--++-", [_STATIONARY["Business cycle"]], 41),
    "Low-frequency confounder": ("--+++", [_STATIONARY["Low frequency"]], 41),
}
_CAUSES = {
    "RBC, differences": dsge.FORM_OF_HOURS,
    **dict.fromkeys(("RBC, levels", "CKM impact, levels", _IN_POPULATION), dsge.LOWEST_FREQUENCIES),
}


def _errors(results: Results, row: str) -> pd.Series:
    marks, runs, horizons = _ROWS[row]
    found = [results[row, index] for index in range(len(runs))]
    biases = found if row == _IN_POPULATION else map(ecb.bias, found)
    errors = pd.concat([one[:horizons] for one in biases]).abs().mean()
    if row == _QUASI_ROW:  # The long-run VAR with which the text compares the others there.
        errors[LONG_RUN] = errors[dsge.QUASI]
    return errors[[name for name, mark in zip(_SCHEMES, marks, strict=True) if mark != " "]]


def _ranking(results: Results) -> Iterator[Finding]:
    source, errors = "Table 6", {row: _errors(results, row) for row in _ROWS}
    shares = pd.DataFrame({row: 100 * one / one.max() for row, one in errors.items()})
    panels = {"DSGE models": list(_ROWS)[:7], "Two-variable processes": list(_ROWS)[7:]}
    curves = []
    for panel, rows in panels.items():
        for scheme in (*_SCHEMES[1:], LONG_RUN):
            ranked = shares.loc[scheme, rows].dropna()
            curves.append(bars(panel, scheme, list(ranked.index), ranked, ecb.METHODS[scheme]))
    title = "Each scheme's bias beside the worst in its simulation"
    yield Plot.of(source, title, curves, "Percent of the largest", x_title="", columns=1)
    for row, (marks, _, _) in _ROWS.items():
        best, rest = ([s for s, m in zip(_SCHEMES, marks, strict=True) if m == x] for x in "+-")
        size = errors[row]
        notes = {"obstacle": dsge.NO_NK_MODEL * ("Keynesian" in row), "cause": _CAUSES.get(row, "")}
        if rest:
            yield claim(
                source, f"{row}: the best are {listed(best)}.",
                f"{row}, their largest bias over the others' smallest", at_most(1),
                size[best].max() / size[rest].min(), **notes,
            )  # fmt: skip
        else:
            yield claim(
                source, f"{row}: {listed(best)} do almost equally well.",
                f"{row}, their largest bias over their smallest", at_most(1.25),
                size.max() / size.min(), **notes,
            )  # fmt: skip


EXPERIMENT = Experiment(
    name="ecb-ranking",
    covers="Table 6",
    title="The ranking across all simulations",
    design="The simulations of the other experiments. The paper does not say by which measure it "
    "ranks. Ours is the size of the median error in productivity's response, averaged over "
    "the horizons that the text discusses: in the two DSGE models the first year in levels "
    "and five years in differences, under CKM the impact, and in the two-variable processes "
    "ten years.",
    inferred=(ecb.ONE_ESTIMATE, dsge.TREND, dsge.DIFFERENCED_HOURS),
    runs={(row, i): run for row, (_, runs, _) in _ROWS.items() for i, run in enumerate(runs)},
    read=_ranking,
    setup=ecb.setup("toy-low-frequency"),
)
