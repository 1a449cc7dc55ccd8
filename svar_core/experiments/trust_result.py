"""How a user's own specification fares in an economy whose truth is known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.analysis.fit import Fit
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments.comparison import focus_of
from svar_core.experiments.coverage_result import Coverage
from svar_core.experiments.economy_fit import EconomyFit
from svar_core.experiments.study import BAND_LEVELS, Study
from svar_core.lazy import cached_property
from svar_core.sealing import sealed
from svar_core.text import shock_in_words, when

_CELL = ["estimator", "variable", "horizon"]
_SCORES = ["truth", "bias", "bias_se", "rmse", "rmse_se", "wrong_sign", "wrong_sign_se"]
_COVERAGE = ["coverage", "coverage_se"]


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trust:
    """Responses are to the tested shock, of one standard deviation, under the user's names."""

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

    def __repr__(self) -> str:
        return "\n".join([f"<Trust: {self.draws:,} samples>", *self.readings(), self.caveat])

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
        notes = [self.caveat, *self.problems.values(), *self.study.notes, *self.departures]
        notes += [
            f"{label}: {count:,} of {self.draws:,} samples were explosive, singular or not "
            "invertible, and are left out."
            for label, count in self.dropped.items()
            if count
        ]
        for label, one in self.coverage.items():
            notes += [f"{label}: {note}" for note in one.notes if note not in self.study.notes]
        return tuple(notes)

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

    def readings(self, variable: str | None = None, horizon: int = 0) -> tuple[str, ...]:
        """Two sentences for each estimator about one response, by default the usual one."""
        known = list(dict.fromkeys(self._summary["variable"]))
        variable = variable or focus_of(self.economy, known, otherwise=1)
        if variable not in known:
            raise unknown_name("variable", variable, known, "variable")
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

    @cached_property
    def _summary(self) -> pd.DataFrame:
        table = self.study.scores[[*_CELL, *_SCORES]]
        covered = [
            one.summary().assign(estimator=label)[[*_CELL, *_COVERAGE]]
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
            responses = self.fits[label].irf(self.study.horizon)
            own = responses.xs(self.shocks[label], axis=1, level="shock").to_numpy().T.ravel()
            simulated = self.study.estimates(label).to_numpy()
            estimates.append(own)
            # Ties count half, so a response that is zero by construction lies in the middle.
            shares.append(((simulated < own).mean(axis=0) + (simulated <= own).mean(axis=0)) / 2)
        edges = [f"{side}_{level}" for level in BAND_LEVELS for side in ("lower", "upper")]
        table = table.assign(estimate=np.concatenate(estimates), percentile=np.concatenate(shares))
        return table[[*_CELL, "estimate", "percentile", "truth", "mean", "median", *edges]]
