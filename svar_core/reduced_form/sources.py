"""What an estimator is given: a batch of samples, or an economy's population moments."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from svar_core.arrays import Floats, Ints
from svar_core.economies.economy import Economy
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.lazy import cached_property
from svar_core.reduced_form.beside import Beside, joint_system
from svar_core.reduced_form.chosen_rows import fit_var, log_determinants
from svar_core.reduced_form.filters import add_lags
from svar_core.reduced_form.minnesota import fit_minnesota
from svar_core.reduced_form.processes import ExactProcess, ObservedProcess, Process
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import FittedSample, Varma
from svar_core.series import Series

Shared = TypeVar("Shared")


@dataclass(frozen=True, eq=False, kw_only=True)
class Source(ABC):
    """Identification code sees only this, so it runs alike on samples and in population."""

    series: tuple[Series, ...]
    periods: pd.Index
    economy: Economy | None = None
    """The truth, where it is known. Only an oracle experiment may look."""
    beside: tuple[Beside, ...] = ()
    about: object = field(default=None, repr=False)
    """Behind a band: the `Structural` estimates that these are draws of, each for an equal run of
    them. A scheme may start from those, and match its shocks with theirs."""
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Compute once for all estimators that are given this source."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def with_beside(self, beside: tuple[Beside, ...], **changes: Any) -> Self:
        """With these series beside the VAR's. It still shares what it computes."""
        wider = replace(self, beside=beside, **changes)
        object.__setattr__(wider, "_shared", self._shared)
        return wider

    def var(self, spec: VarSpec) -> Varma:
        return self.shared(spec, lambda: self.fit_var(spec))

    @abstractmethod
    def fit_var(self, spec: VarSpec) -> Varma: ...

    @abstractmethod
    def residuals(self, spec: VarSpec) -> Process:
        """The residuals of `var(spec)`. With no lags, the demeaned or detrended series."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample(Source):
    values: Floats
    """(draws, T, n)."""
    dof_adjust: bool = False
    """Whether every model of it corrects for degrees of freedom, whatever its own options say."""
    first: int = 0
    """The number of its first draw in a study, for an estimator that needs random numbers."""
    beside_values: Floats | None = None
    """(draws, T, series beside), NaN where one is not observed."""
    exogenous: Mapping[str, Floats] = field(default_factory=dict)
    """Each (T,), and the same in every draw."""

    def regressors(self, spec: VarSpec) -> Floats:
        """What each equation has besides the lags: (T, d)."""
        return spec.regressors(self.periods, self.exogenous)

    def with_values(self, values: Floats) -> "Sample":
        return replace(self, values=values)

    def debiased(self, var: Varma) -> Varma:
        """A VAR that a scheme has fitted in its own way, less any bias that is known."""
        return var

    def part(self, draws: slice) -> "Sample":
        beside = None if self.beside_values is None else self.beside_values[draws]
        return replace(self, values=self.values[draws], beside_values=beside)

    def fit_var(self, spec: VarSpec) -> Varma:
        draws, _, n = self.values.shape
        if not (spec.has_prior or isinstance(spec.lags, str)):
            return self.fit_var_with(spec, np.full(draws, spec.lags))
        regressors, excluded = self.regressors(spec), spec.excluded(self.periods)
        if spec.has_prior:
            prior = spec.random_walks(self.series), spec.tightness, spec.dummy_priors
            further = len(spec.exogenous) + max(spec.seasonal - 1, 0)
            return fit_minnesota(self.values, regressors, spec.longest, *prior, excluded, further)
        fits = log_determinants(self.values, regressors, spec.max_lags, excluded)
        size = int(spec.used(self.periods).sum()) + spec.max_lags
        return self.fit_var_with(spec, spec.choose_lags(fits, n, size))

    def fit_var_with(self, spec: VarSpec, lags: Ints) -> Varma:
        """The VAR of `spec`, but with these lag lengths."""
        draws, _, n = self.values.shape
        regressors, excluded = self.regressors(spec), spec.excluded(self.periods)
        ar, deterministic, squares = fit_var(self.values, regressors, lags, excluded)
        sample = FittedSample(self.values, regressors, deterministic, excluded)
        covariance = squares / self._divisors(spec, sample, lags)[:, None, None]
        return Varma(ar, np.empty((draws, 0, n, n)), covariance, lags, sample)

    def residuals(self, spec: VarSpec) -> Process:
        var = self.var(spec)
        assert var.sample is not None
        lengths = var.sample.observations(var.lags)
        return ObservedProcess(lengths, var.residuals, self._divisors(spec, var.sample, var.lags))

    def _divisors(self, spec: VarSpec, sample: FittedSample, lags: Ints) -> Ints:
        regressors = sample.regressors.shape[1] + sample.values.shape[2] * lags
        # Without lags it is no model but the demeaned series, whose divisor is always T.
        adjusted = spec.dof_adjust or (self.dof_adjust and spec.lags != 0)
        return sample.observations(lags) - (regressors if adjusted and not spec.has_prior else 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Population(Source):
    """Exact moments in place of sample ones, which leaves only the bias from truncation.

    The number of periods matters only to rules that choose lags or a bandwidth.
    """

    system: StateSpace

    @classmethod
    def of(cls, economy: Economy, series: tuple[Series, ...], sample_size: int) -> "Population":
        periods = pd.RangeIndex(sample_size)
        return cls(
            series=series, periods=periods, economy=economy, system=economy.state_space(series)
        )

    @cached_property
    def joint_system(self) -> StateSpace:
        """That of the series, followed by those beside them."""
        assert self.economy is not None
        return joint_system(self.system, self.economy, self.beside)

    def fit_var(self, spec: VarSpec) -> Varma:
        n = len(self.series)
        factor = self.past_factor(spec.longest)
        if isinstance(spec.lags, str):
            # Block p on the diagonal is the root of the error covariance with p lags.
            fits = 2 * np.log(np.diag(factor)).reshape(1, -1, n).sum(axis=2)
            p = int(spec.choose_lags(fits, n, len(self.periods))[0])
        else:
            p = spec.lags
        past, today = slice(0, n * p), slice(n * p, n * (p + 1))
        oldest_first = np.linalg.solve(factor[past, past].T, factor[today, past].T)
        ar = np.array(oldest_first.reshape(1, p, n, n)[:, ::-1].swapaxes(2, 3), float, order="C")
        covariance = factor[today, today] @ factor[today, today].T
        return Varma(ar, np.empty((1, 0, n, n)), covariance[None], np.array([p]), None)

    def residuals(self, spec: VarSpec) -> Process:
        var = self.var(spec)
        # Exact moments allow more lags than the sample, which only sets an automatic bandwidth.
        length = np.maximum(len(self.periods) - var.lags, 1)
        return ExactProcess(length, lambda lags: self._residual_moments(var.ar[0], lags))

    def residual_moving_average(self, ar: Floats, lags: int) -> Floats:
        """The true D(L) = (I - B(L)) C(L) left by the VAR `ar`, from D_0 = I: (lags + 1, n, n)."""
        return add_lags(-ar[None], self.system.wold_coefficients(lags)[None])[0]

    def _two_sided(self, before: int, after: int) -> Floats:
        """Γ_k for k = -before, ..., after."""
        gamma = self.system.autocovariances(max(before, after))
        return np.concatenate([gamma[before:0:-1].swapaxes(1, 2), gamma[: after + 1]])

    def past_factor(self, lags: int) -> Floats:
        """The Cholesky factor of the covariance of (x_{t-lags}, ..., x_t)."""
        steps = np.arange(lags + 1)
        blocks = self._two_sided(lags, lags)[lags + steps[:, None] - steps]
        size = len(self.series) * (lags + 1)
        factor = cholesky(blocks.swapaxes(1, 2).reshape(1, size, size))[0]
        if np.isnan(factor).any():
            raise ModelError(
                f"The population VAR with {lags} lags is singular: some series can be forecast "
                "without error. Use no more variables than there are shocks of some size."
            )
        return factor

    def _residual_moments(self, ar: Floats, lags: int) -> Floats:
        """Σ_ij Φ_i Γ_{k+j-i} Φ_j' with Φ(L) = I - B(L), for k = 0, ..., lags."""
        p, n, _ = ar.shape
        with_series = add_lags(-ar[None], self._two_sided(p, lags + p)[None])[0, p:]
        polynomial = np.concatenate([np.eye(n)[None], -ar])
        return np.einsum("kabj,jcb->kac", sliding_window_view(with_series, p + 1, 0), polynomial)
