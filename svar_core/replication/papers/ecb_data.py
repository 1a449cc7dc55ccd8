"""ECB Working Paper 2534 (2021), sections 5 and 6: US data, the paper's own or stand-ins."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.data import data_example, prepare
from svar_core.errors import DataError, SvarError
from svar_core.replication.comparisons import Measured, at_least, at_most, claim, number
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.papers.ecb_shared import CYCLES, LONG_RUN, MAX_SHARE, METHODS, SPECTRALS
from svar_core.replication.plots import Curve, Plot, fan
from svar_core.replication.runs import Call
from svar_core.runtime.jobs import digest

# Shares of productivity's forecast-error variance after 1, 20 and 40 quarters, scheme by scheme.
TABLE_5 = {
    "Levels": "0.45 0.89 0.93 | | 0.31 0.81 0.84 | 0.44 0.89 0.92 | 0.29 0.69 0.83",
    "Differences": "0.99 0.40 0.32 | 0.16 0.56 0.64 | 0.36 0.92 0.94 | 0.35 0.92 0.94 | "
    "0.13 0.11 0.13",
}
_QUARTERS = (1, 20, 40)
_TARGETS = ("output", "inflation")
_BUNDLED, _TABLE_7 = "ecb", "ecb-table-7"
_STAND_INS = (
    "Five of our six series are stand-ins, and they run from 1959 to 2009; the paper's run from "
    "1953 to 2018. Given a file of its own series, svar-lab replicate --data compares these."
)
_SMALL_GAPS = (
    "Perhaps the prior, or the data's vintage. One author's programs have a loose prior where ours "
    "is flat, and draw explosive VARs again. The spectral scheme in levels is also sensitive to "
    "where its band ends."
)
_INFERRED = (
    "Hours are in differences under every scheme, though the note to Figure 12 says levels.",
    "Low frequencies are cycles of 40 to 200 quarters, as in one author's programs for these data.",
)


@dataclass(frozen=True, eq=False, repr=False)
class OwnSeries:
    """The six variables of Table 7, from a user's tables."""

    frame: pd.DataFrame

    @classmethod
    def of(cls, tables: Any) -> "OwnSeries":
        recipe = data_example(_TABLE_7).recipe
        needs = (
            f"The ECB rerun needs {', '.join(recipe.columns())} from FRED, under those names, for "
            f"{recipe.start} to {recipe.end} and the quarter before."
        )
        try:
            frame = prepare(tables, recipe).frame
        except SvarError as error:
            raise DataError(f"{error} {needs}") from None
        return cls(frame)

    def __repr__(self) -> str:
        """It stands for the numbers in a job's key."""
        return f"OwnSeries({digest(self.frame.to_numpy().tobytes())})"


def _frame(own: OwnSeries | None) -> pd.DataFrame:
    """With productivity as its growth rate."""
    return own.frame if own else data_example(_BUNDLED).prepare().frame


def _posterior(frame: pd.DataFrame, method: str, seed: int, **options: Any) -> pd.DataFrame:
    """The first shock's responses and variance shares: a row a (quantity, variable, horizon)."""
    fit = estimate(frame, method, **options)
    bands, tables = fit.bands("posterior", level=0.68, draws=1000, seed=seed), {}
    for quantity in ("response", "variance_share"):
        draws = bands.estimates(quantity).xs(fit.shock_names[0], axis=1, level="shock")
        low, median, high = np.quantile(draws, [0.16, 0.5, 0.84], axis=0)
        # The standard error of a median, from the order statistics one such error to each side.
        around = np.quantile(draws, 0.5 + np.array([-0.5, 0.5]) / len(draws) ** 0.5, axis=0)
        columns = {"lower_68": low, "median": median, "upper_68": high}
        tables[quantity] = pd.DataFrame(columns | {"se": np.ptp(around, axis=0) / 2}, draws.columns)
    return pd.concat(tables, names=["quantity"]).sort_index()


def _technology(own: OwnSeries | None, form: str, label: str, seed: int) -> pd.DataFrame:
    (usual,) = (one for one in data_example(_TABLE_7).specifications if one.label == label)
    options = dict(usual.options)
    if form == "Differences":
        options.pop("productivity", None)
    return _posterior(_frame(own), usual.estimator, seed, cumulate=["productivity"], **options)


def _main_shock(own: OwnSeries | None, target: str, seed: int) -> pd.DataFrame:
    frame = _frame(own).copy()
    # Output per head in place of productivity gives the same VAR, and a series to aim at.
    frame.insert(0, "output", frame.pop("productivity").cumsum() + frame["hours"])
    return _posterior(frame, "spectral", seed, target=target, **CYCLES)


def _measured(row: pd.Series) -> Measured:
    """The paper has as many posterior draws."""
    return Measured(row["median"], row["se"], row["se"])


def _us_technology(example: str, notes: dict[str, str], results: Results) -> Iterator[Finding]:
    variables = [one.name for one in data_example(example).recipe.formulas]
    for source, form in (("Figure 12", "Levels"), ("Figure 13", "Differences")):
        curves: list[Curve] = []
        scales = {}
        for variable in variables:
            for label, method in METHODS.items():
                table = results["Differences" if label == LONG_RUN else form, label]
                panel = f"{variable.replace('_', ' ').capitalize()}: {label}"
                rows = table.loc["response", variable].reset_index()
                curves += fan(panel, rows, method, levels=[68])
                scales[panel] = variable
        title = f"US responses to technology, productivity in {form.lower()}"
        yield Plot.of(source, title, curves, columns=5, scales=scales)
        for label, cell in zip(METHODS, TABLE_5[form].split("|"), strict=True):
            for quarters, text in zip(_QUARTERS, cell.split(), strict=False):
                found = results[form, label].loc["variance_share", "productivity", quarters - 1]
                row = f"{form}, quarter {quarters}"
                yield number("Table 5", row, label, text, _measured(found), **notes)

    def medians(form: str, label: str, variable: str) -> pd.Series:
        return results[form, label].loc["response", variable]["median"]

    late = {label: medians("Differences", label, "productivity")[40] for label in METHODS}
    yield claim(
        "Figure 13", "In differences, max-share finds a far less lasting shock than the spectrals.",
        "its effect on productivity after ten years over theirs", at_most(0.75),
        late[MAX_SHARE] / min(late[label] for label in SPECTRALS), **notes,
    )  # fmt: skip
    for label in SPECTRALS:
        yield claim(
            "Figures 12 and 13", f"{label}: hours fall at first, in levels and in differences.",
            f"{label}, the higher of the two impacts on hours", at_most(0),
            max(medians(form, label, "hours")[0] for form in TABLE_5), **notes,
        )  # fmt: skip
    yield claim(
        "Figure 13", "In differences, max-share has hours rising instead.", "its impact on hours",
        at_least(0), medians("Differences", MAX_SHARE, "hours")[0], **notes,
    )  # fmt: skip


def _us_business_cycle(notes: dict[str, str], results: Results) -> Iterator[Finding]:
    curves: list[Curve] = []
    scales, peaks = {}, {}
    for target, table in results.items():
        for variable in _TARGETS:
            panel = f"Aimed at {target}: {variable}"
            rows = table.loc["response", variable].reset_index()
            curves += fan(panel, rows, "spectral", levels=[68])
            scales[panel] = variable
            peaks[target, variable] = _measured(rows.abs().loc[rows["median"].abs().idxmax()])
    title = "The main US shocks at business-cycle frequencies"
    yield Plot.of("Figure 14", title, curves, scales=scales)
    for target, variable, text in (
        ("output", "output", "1"),
        ("output", "inflation", "0.05"),
        ("inflation", "inflation", "0.3"),
    ):
        row, column = f"Aimed at {target}", f"Size of the peak in {variable}"
        yield number("Figure 14", row, column, text, peaks[target, variable], **notes)


def experiments(own: OwnSeries | None = None) -> tuple[Experiment, ...]:
    example = _TABLE_7 if own else _BUNDLED
    notes = {"cause": _SMALL_GAPS} if own else {"obstacle": _STAND_INS}
    series = "The series are those of Table 7, from the data given." if own else _STAND_INS
    design = "Six variables, four lags, 1,000 flat-prior posterior draws."
    return (
        Experiment(
            name="ecb-us-technology",
            covers="Figures 12 and 13, Table 5",
            title="Technology shocks in US data",
            design=f"{design} The long-run VAR always has productivity in differences. {series}",
            inferred=_INFERRED,
            runs={
                (form, label): Call(_technology, (own, form, label))
                for form in TABLE_5
                for label in METHODS
                if (form, label) != ("Levels", LONG_RUN)
            },
            read=partial(_us_technology, example, notes),
            data_example=example,
        ),
        Experiment(
            name="ecb-us-business-cycle",
            covers="Figure 14",
            title="The main business-cycle shock in US data",
            design=f"{design} Cycles last 6 to 32 quarters. Each shock raises its target. {series}",
            runs={target: Call(_main_shock, (own, target)) for target in _TARGETS},
            read=partial(_us_business_cycle, notes),
            data_example=example,
        ),
    )
