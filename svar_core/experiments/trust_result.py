"""How a user's own specification fares in an economy whose truth is known."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svar_core.analysis.description import Analysis
from svar_core.analysis.fit import Fit
from svar_core.docstrings import documented
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments import displays
from svar_core.experiments.comparison import focus_of
from svar_core.experiments.coverage_result import Coverage
from svar_core.experiments.economy_fit import EconomyFit
from svar_core.experiments.study import BAND_LEVELS, Study
from svar_core.experiments.trust_matching import TO_ANNUAL
from svar_core.experiments.trust_verdict import answer_for, evidence, headline
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.figures.estimates import Names
from svar_core.lazy import cached_property
from svar_core.sealing import sealed
from svar_core.tables import Tabulated
from svar_core.text import shock_in_words, when

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CELL = ["estimator", "variable", "horizon"]
_SCORES = ["truth", "bias", "bias_se", "rmse", "rmse_se", "wrong_sign", "wrong_sign_se"]
_COVERAGE = ["coverage", "coverage_se"]


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trust(Tabulated):
    """Responses are to the tested shock, under the user's names and in the user's units."""

    economy: Economy
    economy_fit: EconomyFit | None
    """The maximum-likelihood fit behind the economy, if there is one."""
    fits: Mapping[str, Fit]
    """The estimates on the user's data, of the estimators that were put to the test."""
    study: Study
    coverage: Mapping[str, Coverage]
    problems: Mapping[str, str]
    """Why an estimator, or its band, could not be tested."""
    departures: tuple[str, ...]
    """Where the simulations differ from what was done to the data."""
    shocks: Mapping[str, str]
    """The shock that was tested, by estimator."""
    analysis: Analysis
    """As it was repeated, which for monthly data in a monetary economy is in quarters."""
    mapping: Mapping[str, str]
    """What stands for each variable in the economy."""
    scale: Mapping[str, float]
    """What that is multiplied by, where it is not one."""
    assumptions: tuple[str, ...]
    """What the verdict takes for granted, in sentences."""

    def __repr__(self) -> str:
        lines = [self.verdict(), *self.readings(), self.caveat]
        return "\n".join([f"<Trust: {self.draws:,} samples>", *lines])

    @property
    def draws(self) -> int:
        return self.study.draws

    @property
    def true_shock(self) -> str:
        """The economy's shock that the estimates are held against."""
        return self.study.economy.shocks[0]

    @property
    def dropped(self) -> pd.Series:
        """Samples without a usable estimate, by estimator."""
        return self.study.dropped

    @property
    def caveat(self) -> str:
        fitted = ", fitted to your data" if self.economy_fit else ""
        return (
            f"These figures hold only for this economy ({self.economy.family.label}{fitted}). If "
            "the world works differently, the same estimators may do better or worse."
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [self.caveat, *self.problems.values(), *self.assumptions]
        notes += [*self.study.notes, *self.departures]
        notes += [
            f"{label}: {count:,} of {self.draws:,} samples were explosive, singular or not "
            "invertible, and are left out."
            for label, count in self.dropped.items()
            if count
        ]
        for label, one in self.coverage.items():
            notes += [f"{label}: {note}" for note in one.notes if note not in self.study.notes]
        return tuple(dict.fromkeys(notes))

    def answers(self) -> pd.DataFrame:
        """Whether to trust each response, judged over all horizons.

        Returns
        -------
        DataFrame
            A row for each estimator and variable. The `answer` is "yes", "in part" or "no", and
            its `reason` the worst of three measures: the median estimate's `miss`, as a share of
            the true response's size; the share of samples with the `wrong_sign` at the true peak;
            and the band's mean `coverage`. Last come that peak's `horizon`, `truth` and `median`.

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("blanchard-quah", bands="none", horizon=8)
        >>> list(sv.trust(analysis, "long-var", draws=20).answers()["variable"])
        ['output', 'unemployment']
        """
        return self._answers.copy()

    def verdict(self, variable: str | None = None) -> str:
        """The answer for one response in words, the figures behind it, and what it assumes.

        Parameters
        ----------
        variable
            By default the economy's usual one, or else the second.

        Returns
        -------
        str
            It opens with "Yes", "Only in part" or "No", and names the shock.

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("blanchard-quah", bands="none", horizon=8)
        >>> "the supply shock" in sv.trust(analysis, "long-var", draws=20).verdict("output")
        True
        """
        rows = self._answers[self._answers["variable"] == self._variable(variable)]
        facts = [
            f"{row.estimator}: " * (len(rows) > 1)
            + evidence(row, self.analysis.level, len(rows) > 1)
            for row in rows.itertuples()
        ]
        return " ".join([headline(rows, self.shocks, self.world), *facts, *self.assumptions])

    @property
    def world(self) -> str:
        """The condition under which the verdict holds, as a clause."""
        label = self.economy.family.label
        if self.economy.name == LONG_VAR:
            return f"the truth is {label[0].lower()}{label[1:]}"
        if self.economy_fit:
            return f"the world is like the fitted economy ({label})"
        return f"the world is like {label}"

    def summary(self) -> pd.DataFrame:
        """A row for each estimator, variable and horizon: the truth, then bias, rmse, wrong_sign
        and coverage, each with its Monte Carlo standard error. Coverage is NaN without a band.
        """
        return self._summary.copy()

    def comparisons(self) -> pd.DataFrame:
        """The Sims-Cogley-Nason comparison: the user's `estimate` beside the distribution of the
        same estimator in the economy. `percentile` is the share of simulated estimates below it.
        """
        return self._comparison.copy()

    def plot(
        self,
        kind: str = "responses",
        *,
        variables: Names = None,
        estimators: Names = None,
        horizon: int | None = None,
        ax: "Axes | None" = None,
        width: float | None = None,
    ) -> "Figure":
        """Draw your estimate among the simulated ones, beside the economy's truth.

        Parameters
        ----------
        kind : str
            "responses", or a column of `summary`: "bias", "rmse", "wrong_sign" or "coverage".
        variables, estimators : str or list of str, optional
            Draw only these, in this order.
        horizon, ax, width
            As in `Fit.plot`. Nothing is simulated again.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("blanchard-quah", bands="none", horizon=8)
        >>> figure = sv.trust(analysis, "long-var", draws=20).plot(variables="output")
        """
        return displays.trust_figure(self, kind, variables, estimators, horizon).plot(ax, width)

    _tabulate = displays.trust_table

    @documented
    def readings(self, variable: str | None = None, horizon: int = 0) -> tuple[str, ...]:
        """Two sentences for each estimator about one response, by default the usual one.

        Parameters
        ----------
        horizon
            That of the response.

        Returns
        -------
        tuple of str

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("hours-1955", bands="none", horizon=4)
        >>> verdict = sv.trust(analysis, "rbc-cev", draws=20)
        >>> sentences = verdict.readings("hours", 4)
        """
        variable = self._variable(variable)
        if horizon not in range(self.study.horizon + 1):
            raise OptionError(f"horizon must be from 0 to {self.study.horizon}.", "horizon")
        table = self._summary.merge(self._comparison[[*_CELL, "estimate", "percentile"]])
        rows = table[(table["variable"] == variable) & (table["horizon"] == horizon)]
        at = when(horizon)
        readings = []
        for row in rows.itertuples():
            shock = shock_in_words(self.shocks[row.estimator])
            if row.estimate == 0:
                readings.append(
                    f"For {variable} {at}, {row.estimator} sets the response to {shock} to zero "
                    f"by assumption. The truth is {round(row.truth, 12):z.2g}."
                )
                continue
            facts = [f"has a bias of {row.bias:+.2g} where the truth is {row.truth:.2g}"]
            if not np.isnan(row.wrong_sign):
                facts.append(f"gets the sign wrong in {row.wrong_sign:.0%} of samples")
            if not np.isnan(row.coverage):
                level = 100 * self.coverage[row.estimator].level
                facts.append(f"its {level:g}% band holds the truth in {row.coverage:.0%}")
            usual = "usual" if 0.025 <= row.percentile <= 0.975 else "unusual"
            readings.append(
                f"For {variable} {at} after {shock}, {row.estimator} {'; '.join(facts)}. "
                "Your estimate, "
                f"{row.estimate:.2g}, exceeds {row.percentile:.0%} of the simulated ones, so it is "
                f"{usual} for this economy."
            )
        return tuple(readings)

    def _variable(self, name: str | None) -> str:
        known = list(dict.fromkeys(self._summary["variable"]))
        focus = "output" if self.economy.name in TO_ANNUAL else self.economy.design.focus
        usual = [one for one in known if self.mapping[one] == focus]
        name = name or focus_of(self.economy, usual or known, otherwise=1)
        if name not in known:
            raise unknown_name("variable", name, known, "variable")
        return name

    @cached_property
    def _answers(self) -> pd.DataFrame:
        table = self._comparison.merge(self._summary[[*_CELL, "wrong_sign", "coverage"]], on=_CELL)
        # A simultaneous band promises to hold the whole path.
        for label, one in self.coverage.items() if self.analysis.simultaneous else ():
            held = _of_own_band(one, one.whole_paths()).set_index("variable")["coverage"]
            table.loc[table["estimator"] == label, "coverage"] = table["variable"].map(held)
        return pd.DataFrame(
            {"estimator": label, "variable": variable, **answer_for(rows, self.analysis.level)}
            for (label, variable), rows in table.groupby(_CELL[:2], sort=False)
        )

    @cached_property
    def _summary(self) -> pd.DataFrame:
        table = self.study.scores[[*_CELL, *_SCORES]]
        covered = [
            _of_own_band(one, one.summary()).assign(estimator=label)[[*_CELL, *_COVERAGE]]
            for label, one in self.coverage.items()
            if one.dropped.sum() < one.draws
        ]
        if not covered:
            return table.assign(**dict.fromkeys(_COVERAGE, np.nan))
        return table.merge(pd.concat(covered), how="left", on=_CELL)

    @cached_property
    def _comparison(self) -> pd.DataFrame:
        table = self.study.summary()
        estimates, shares = [], []
        for label in dict.fromkeys(table["estimator"]):
            fit = self.fits[label]
            responses = fit.irf(self.study.horizon, unit=self.analysis.unit_for(fit.shock_names))
            own = responses.xs(self.shocks[label], axis=1, level="shock").to_numpy().T.ravel()
            simulated = self.study.estimates(label).to_numpy()
            estimates.append(own)
            # Ties count half, so a response that is zero by construction lies in the middle.
            shares.append(((simulated < own).mean(axis=0) + (simulated <= own).mean(axis=0)) / 2)
        edges = [f"{side}_{level}" for level in BAND_LEVELS for side in ("lower", "upper")]
        table = table.assign(estimate=np.concatenate(estimates), percentile=np.concatenate(shares))
        return table[[*_CELL, "estimate", "percentile", "truth", "mean", "median", *edges]]


def _of_own_band(coverage: Coverage, table: pd.DataFrame) -> pd.DataFrame:
    """A simultaneous band is tested after its pointwise one."""
    return table[table["method"] == coverage.methods[-1]]
