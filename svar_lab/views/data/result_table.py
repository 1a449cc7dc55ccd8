"""One table of an analysis, from which a card takes its rows, panels and code."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.displays import analysis_estimates
from svar_core.figures import Look, Panel
from svar_core.figures.estimates import Estimates, grouped
from svar_core.figures.unbounded import range_around
from svar_core.lazy import cached_property
from svar_core.text import listed
from svar_lab.kit import NothingToShowError, Visit
from svar_lab.kit.wording import in_words
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import Findings, looks_by_label, selected
from svar_lab.views.data.toolbar import ask_among, ask_variable


@dataclass(frozen=True)
class ResultTable:
    """One table of the findings, from which a card takes some rows."""

    visit: Visit
    setup: Setup
    found: Findings
    name: str
    script: str
    shock: str | None = None
    """The one that the user has chosen. None stands for all."""

    @property
    def table(self) -> pd.DataFrame:
        return self.found.table(self.name)

    @property
    def analysis(self) -> sv.Analysis:
        return self.setup.analysis

    @property
    def looks(self) -> dict[str, Look]:
        return looks_by_label(self.analysis)

    @cached_property
    def estimates(self) -> Estimates:
        """The whole table, from which the library describes its charts too."""
        return analysis_estimates(self.analysis, self.table)

    def variable(self, *, or_all: bool = True) -> str | None:
        return ask_variable(
            self.visit, self.setup, list(self.table["variable"].unique()), or_all=or_all
        )

    def estimator(self, among: Iterable[str]) -> str:
        return ask_among(self.visit, f"{self.setup.keys}show.estimator", "Estimator", list(among))

    def by(self, label: str) -> str:
        """The end of a title, where the estimator is one of several."""
        return f", by {label}" * (len(self.analysis.estimators) > 1)

    def spoken(self, rows: pd.DataFrame) -> Estimates:
        """These rows for a chart whose legend or headings name the shocks."""
        names = {one: in_words(one, self.analysis.variables) for one in rows["shock"].unique()}
        sizes = {names.get(shock, shock): one for shock, one in self.estimates.sizes.items()}
        return replace(
            self.estimates,
            table=self._with_room(rows).assign(shock=rows["shock"].map(names)),
            sizes=sizes,
        )

    def fit_code(self, label: str) -> str:
        """The start of a script, after which `fit` is this estimator's."""
        return f"{self.script}fit = sv.analyse(analysis().replace(bands='none')).fits[{label!r}]\n"

    def rows(self, **wanted: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The rows, and the fields of a card that shows them."""
        rows, picking = selected(self.table, **wanted)
        if rows.empty:
            raise NothingToShowError("No estimator has this combination. Choose another above.")
        code = f"{self.script}table = sv.analyse(analysis()).{self.name}\n{picking}"
        return rows, {"name": self.name.replace("_", "-"), "table": rows, "code": code}

    def banded(self, rows: pd.DataFrame, factor: float = 1, **panel: Any) -> list[Panel]:
        """A panel for each variable and estimator, or for each variable if that gives too many."""
        rows = self._with_room(rows)
        estimates, several = self.estimates, rows["variable"].nunique() > 1
        crowded = several and len(rows.groupby(["variable", "estimator"])) > 9
        panels, rivals = [], len(self.analysis.estimators) > 1
        for variable, of_variable in grouped(rows, "variable"):
            among = rows["variable"].unique() if factor == 1 else ()
            name, how = estimates.words.name(variable, among), dict(panel)
            if crowded or self._overlaid(rows):
                panels.append(estimates.panel(name, of_variable, factor, rivals=True, **how))
                continue
            if np.isinf(of_variable[["lower", "upper"]].to_numpy()).any():
                how["y_range"] = range_around(of_variable[["estimate", "lower", "upper"]])
            for label, own in by_estimator(of_variable):
                title = f"{name}: {label}" if several and rivals else name if several else label
                panels.append(estimates.panel(title, own, factor, scale=variable, **how))
        return panels

    def columns(self, rows: pd.DataFrame) -> int | None:
        """How many of the `banded` panels stand side by side."""
        estimators = rows["estimator"].nunique()
        in_one_row = rows["variable"].nunique() == 1 and estimators <= 5
        return estimators if in_one_row and not self._overlaid(rows) else None

    def _with_room(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Bands that are under way have no width, so that the legend and the panels stay put."""
        if self.visit.progress is None or "lower" not in rows:
            return rows
        edges = [name for name in rows if name.removeprefix("simultaneous_") in ("lower", "upper")]
        return rows.assign(**dict.fromkeys(edges, rows["estimate"]))

    def _overlaid(self, rows: pd.DataFrame) -> bool:
        """A projection is drawn over the VARs that it is a check on."""
        shown = set(rows["estimator"])
        kinds = [one.method.gives for one in self.analysis.estimators if one.label in shown]
        return "responses" in kinds and "set" not in kinds and len(kinds) > 1

    @property
    def _sets(self) -> list[str]:
        """The labels of the estimators that give a set of models."""
        return [one.label for one in self.analysis.estimators if one.method.gives == "set"]

    @property
    def footnote(self) -> str:
        analysis, words = self.analysis, [self.analysis.prepared.notes[-1]]
        if self.found.analysis.bands != NO_BANDS:
            kinds = listed(one.label for one in analysis.band_methods)
            draws = f", {analysis.draws:,} draws" * analysis.needs_draws
            words.append(f"Pointwise bands: {kinds}{draws}.")
            if analysis.simultaneous and self.name == "responses":
                words.append("The lighter, simultaneous band claims to hold the whole path.")
        elif self.visit.progress is not None:
            words.append("The bands are on their way.")
        if self._sets and self.name not in ("responses", "long_run"):
            words.append(f"For {listed(self._sets)}, this is the model closest to the medians.")
        if self.setup.example and self.setup.example.stand_ins:
            words.append("Some series are stand-ins: see the notes.")
        return " ".join(words)
