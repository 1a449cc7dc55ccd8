"""How fragile is it? The same shock's responses under neighbouring choices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar_core.analysis.axis_words import analysis_words
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.estimation import estimate
from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit, drawing
from svar_core.arrays import Floats
from svar_core.errors import EstimationError, SvarError, check_type, unknown_name
from svar_core.experiments.fragility_result import YOURS, Fragility
from svar_core.experiments.fragility_variants import CHOICES, FORM, Variant
from svar_core.experiments.trust_shocks import settled, size_of
from svar_core.experiments.trust_truth import estimates
from svar_core.identification.method import Estimator
from svar_core.lazy import cached_property
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.text import shock_in_words

_MOST_DRAWS = 250
"""Of a set of models, in each variant. Their median is then within a tenth of their spread."""


@dataclass(frozen=True, eq=False)
class FragilityPlan:
    """A `Job` whose pieces are the variants."""

    analysis: Analysis
    """With the one estimator."""
    fit: Fit
    shock: str

    @classmethod
    def of(cls, analysis: Analysis, fit: Fit, shock: str) -> "FragilityPlan":
        """For one of the analysis's own fits."""
        own = [one for one in analysis.estimators if one.label == fit.estimator.label]
        return cls(analysis.replace(estimators=own, bands=NO_BANDS), fit, shock)

    @property
    def key(self) -> str:
        return digest("fragility", self.analysis.key, self.shock)

    @property
    def pieces(self) -> int:
        return len(self._variants)

    @property
    def cost(self) -> float:
        size = len(self.fit.variables), len(self.fit.source.periods)
        return self.pieces * (0.01 + 2 * self._own.cost(*size))

    def compute(self, index: int) -> Floats | str:
        """The responses, (horizons, variables), or the reason why there are none."""
        try:
            return self._responses(self._variants[index])
        except SvarError as error:
            return str(error)

    def assemble(self, pieces: Sequence[Floats | str]) -> Fragility:
        fit, analysis = self.fit, self.analysis
        own = fit.irf(analysis.horizon, unit=analysis.unit_for(fit.shock_names))
        paths = {("", YOURS): own.xs(self.shock, axis=1, level="shock").to_numpy()}
        problems = {}
        for variant, piece in zip(self._variants, pieces, strict=False):
            if isinstance(piece, str):
                problems[variant.name] = piece
            else:
                paths[variant.choice, variant.name] = piece
        cells = pd.MultiIndex.from_product(
            [fit.variables, range(analysis.horizon + 1)], names=["variable", "horizon"]
        )
        columns = {key: pd.Series(path.T.ravel(), cells) for key, path in paths.items()}
        table = pd.concat(columns, names=["choice", "variant"]).rename("estimate").reset_index()
        return Fragility(
            estimator=fit.estimator.label,
            shock=self.shock,
            problems=problems,
            _table=table,
            _words=analysis_words(analysis.prepared),
            _size=size_of(fit, self.shock, analysis),
            _draws=self._own.settings["draws"] if isinstance(fit, SetFit) else 0,
        )

    @cached_property
    def _own(self) -> Estimator:
        own = settled(self.fit)
        if isinstance(self.fit, SetFit):
            return drawing(own, draws=min(len(self.fit.weights), _MOST_DRAWS))
        return own

    @cached_property
    def _variants(self) -> list[Variant]:
        fit = replace(self.fit, estimator=self._own)
        return [one for each in CHOICES.values() for one in each(self.analysis, fit, self.shock)]

    def _responses(self, variant: Variant) -> Floats:
        data = variant.data(self.analysis)
        fit = estimate(data, variant.estimator(self._own, data))
        place = self.fit.shock_names.index(self.shock)
        sign = -1 if place in self.fit.estimator.flipped else 1
        # A scheme's own name for the shock follows it through every ordering.
        name = "".join(self.fit.structural.shock_names[place : place + 1])
        place = (
            fit.structural.shock_names.index(name) if name in fit.structural.shock_names else place
        )
        if place >= len(fit.shock_names):
            raise EstimationError(f"It does not identify {shock_in_words(self.shock)}.")
        shock, size = fit.shock_names[place], size_of(self.fit, self.shock, self.analysis)
        if size:
            sign = 1
        elif variant.choice == FORM:
            sign = self._agreement(fit, shock) or sign
        responses = fit.irf(self.analysis.horizon, unit={shock: str(size)} if size else None)
        path = sign * responses.xs(shock, axis=1, level="shock")
        for name in variant.summed:
            path[name] = np.diff(path[name], prepend=0)
        return np.asarray(path[list(self.fit.variables)])

    def _agreement(self, fit: Fit, shock: str) -> int:
        """A long-run scheme signs a shock by the sum of its own series, and so by its form."""
        if self.fit.estimator.method.allows_unit_roots or not self.fit.shock_names.index(
            self.shock
        ):
            return 0
        return int(np.sign(np.nan_to_num(fit.shocks[shock].corr(self.fit.shocks[self.shock]))))


def plan_fragility(
    analysis: Analysis, *, shock: str | None = None, estimator: str | None = None
) -> FragilityPlan:
    """Check the arguments of `fragility` and return its work, undone.

    Parameters
    ----------
    analysis, shock, estimator
        As in `fragility`.

    Returns
    -------
    FragilityPlan
        A job whose pieces are the variants.

    Examples
    --------
    >>> sv.plan_fragility(sv.Analysis.of_example("blanchard-quah")).shock
    'supply'
    """
    check_type("analysis", analysis, Analysis, "Results hold theirs as results.analysis.")
    by_label = {one.label: one for one in analysis.estimators}
    if estimator is not None:
        if estimator not in by_label:
            raise unknown_name("estimator of this analysis", estimator, by_label, "estimator")
        analysis = analysis.replace(estimators=[by_label[estimator]])
    fit = next(iter(estimates(analysis, shock)[0].values()))
    return FragilityPlan.of(analysis, fit, shock or fit.shock_names[0])


def fragility(
    analysis: Analysis,
    *,
    shock: str | None = None,
    estimator: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Fragility:
    """Estimate one shock's responses again, with one choice changed at a time.

    The choices are the lags, the ends of the sample, levels or differences, a recursive ordering
    and a cointegrating rank, each where the scheme still means the same shock after the change.

    Parameters
    ----------
    analysis
        The data and the estimators. The shock keeps the size and sign that it has there.
    shock
        By default the estimator's first.
    estimator
        The label of one of its estimators. By default the first that identifies the shock.
    threads, progress
        As in `monte_carlo`.

    Returns
    -------
    Fragility
        Every variant's responses, and the reason for each that could not be estimated.

    Examples
    --------
    >>> result = sv.fragility(sv.Analysis.of_example("hours-debate", horizon=12))
    >>> result.influence("hours")["choice"][0]
    'levels or differences'
    """
    return run(plan_fragility(analysis, shock=shock, estimator=estimator), threads, progress)
