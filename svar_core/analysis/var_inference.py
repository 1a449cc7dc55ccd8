"""What every textbook reports of a fitted VAR: coefficients, likelihood and causality tests."""

from abc import ABC, abstractmethod
from itertools import permutations

import numpy as np
import pandas as pd

from svar_core.analysis import causality
from svar_core.analysis.causality import CausalityTest, Group
from svar_core.analysis.diagnostics import (
    NEAR_UNIT_ROOT,
    TEST_LAGS,
    Diagnostics,
    diagnose,
    outliers_of,
)
from svar_core.analysis.regression import Regression
from svar_core.arrays import Floats
from svar_core.errors import EstimationError, SvarError
from svar_core.identification.method import Estimator
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.reduced_form import companion
from svar_core.reduced_form.minnesota import MinnesotaVar
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import LAGS, VarSpec
from svar_core.reduced_form.vecm import Vecm
from svar_core.series import variables_of
from svar_core.text import listed

COEFFICIENT_COLUMNS = ["equation", "regressor", "lag", "coefficient", "se", "t", "p_value"]
_CROWDED = 1 / 3


class VarInference(ABC):
    """The part of a `Fit` that looks at its reduced form alone, whatever identifies the shock."""

    estimator: Estimator
    source: Source
    structural: Structural

    def diagnostics(
        self,
        max_lags: int | None = None,
        *,
        portmanteau_lags: int | None = None,
        lm_lags: int = TEST_LAGS,
        arch_lags: int = TEST_LAGS,
    ) -> Diagnostics:
        """Lag criteria, roots, outlying periods and tests of the residuals, each with a reading.

        For two-step they are those of its first step.

        Parameters
        ----------
        max_lags : int, optional
            The criteria compare 1 to this many lags; by default 8, or the model's if it has more.
        portmanteau_lags : int, optional
            Lags in the portmanteau test; by default 4, 8 and 12 more than the model has.
        lm_lags, arch_lags : int
            The most lags in the Breusch-Godfrey and ARCH tests. A short sample gets fewer.

        Returns
        -------
        Diagnostics
            Its `summary()` has a row for each check.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("blanchard-quah").prepare(), lags=4)
        >>> print(fit.diagnostics().outliers.reading)
        No period stands far out from the others.
        """
        self._sample("diagnostics")
        lags = max_lags, portmanteau_lags, lm_lags, arch_lags
        return diagnose(self.structural.form, self.source, self._fits_moving_average, *lags)

    def granger(self, cause: Group, effect: Group | None = None) -> CausalityTest:
        """Test whether the past of `cause` helps to predict `effect`, given all other lags.

        The test is that of least squares, on the rows, terms and lags of this estimate.

        Parameters
        ----------
        cause : str or list of str
            One variable of the VAR or several.
        effect : str or list of str, optional
            By default all other variables, as in R.

        Returns
        -------
        CausalityTest
            With the F `statistic`, its `df`, the `p_value` and a `reading`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("blanchard-quah").prepare(), lags=4)
        >>> fit.granger("unemployment", "output").p_value < 0.05
        True
        """
        return causality.granger(self._least_squares, self._modelled, cause, effect, self._caveat)

    def instantaneous_causality(self, cause: Group, effect: Group | None = None) -> CausalityTest:
        """Test whether the surprises in two groups of variables are correlated.

        Parameters
        ----------
        cause : str or list of str
            One variable of the VAR or several.
        effect : str or list of str, optional
            By default all other variables. The test is the same in both directions.

        Returns
        -------
        CausalityTest
            With the χ² `statistic`, its `df`, the `p_value` and a `reading`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("blanchard-quah").prepare(), lags=4)
        >>> fit.instantaneous_causality("output").df
        (1,)
        """
        return causality.instantaneous(self._least_squares, self._modelled, cause, effect)

    def causality_table(self) -> pd.DataFrame:
        """Granger tests for every pair, and both tests for each variable against all others.

        Returns
        -------
        pandas.DataFrame
            A row for each test, laid out like `CausalityTest.summary`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("blanchard-quah").prepare(), lags=4)
        >>> fit.causality_table()["test"].tolist()
        ['Granger', 'Granger', 'instantaneous']
        """
        _, names = self._least_squares, self._modelled
        tests = [self.granger(*pair) for pair in permutations(names, 2)]
        if len(names) > 2:
            tests += [*map(self.granger, names), *map(self.instantaneous_causality, names)]
        elif len(names) == 2:
            tests.append(self.instantaneous_causality(*names))
        return causality.table_of(tests)

    def coefficient_table(self) -> pd.DataFrame:
        """Every regressor of every equation, with its standard error, t statistic and p-value.

        Standard errors divide by T - k, as in R. Under a prior the coefficient is the posterior's
        mean and `se` its standard deviation.

        Returns
        -------
        pandas.DataFrame
            The columns `equation`, `regressor`, `lag`, `coefficient`, `se`, `t` and `p_value`.
            Deterministic terms and exogenous series have lag 0.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("blanchard-quah").prepare(), lags=1)
        >>> fit.coefficient_table()["regressor"].tolist()[:3]
        ['output', 'unemployment', 'constant']
        """
        from scipy.special import stdtr

        slopes, errors, freedom = self._coefficients()
        p, names = int(self.structural.form.lags[0]), self._modelled
        terms = list(VarSpec.of(self.estimator.settings).terms(self.source.periods))
        order = np.roll(np.arange(len(slopes)), -len(terms))  # As in R, the lags come first.
        slopes, errors = slopes[order].T.ravel(), errors[order].T.ravel()
        lags = [*np.repeat(np.arange(1, p + 1), len(names)), *[0] * len(terms)]
        labels = np.repeat(names, len(order)), [*names * p, *terms] * len(names), lags * len(names)
        t = slopes / np.where(errors > 0, errors, np.nan)  # A rank of zero fixes some.
        figures = slopes, errors, t, 2 * stdtr(freedom, -np.abs(t))
        return pd.DataFrame(dict(zip(COEFFICIENT_COLUMNS, (*labels, *figures), strict=True)))

    @property
    def log_likelihood(self) -> float:
        """Of the reduced form with normal errors, given the first lags, as R's logLik has it."""
        self._sample("likelihood")
        form = self.structural.form
        errors = form.innovations if self._fits_moving_average else form.residuals
        total = 0.0
        for rows, _ in self.structural.regimes:  # Each has a covariance of its own.
            own = errors[0, rows][form.has_residual[0, rows]]
            size, n = own.shape
            volume = np.linalg.slogdet(own.T @ own / size)[1]
            total -= size / 2 * (n * np.log(2 * np.pi) + volume + n)
        return float(total)

    def _on_periods(self) -> tuple[str, ...]:
        """The notes on periods that are left out, and on those that may need to be."""
        spec, form, notes = VarSpec.of(self.estimator.settings), self.structural.form, []
        if spec.exclude:
            spans = [one.replace(" 00:00:00", "").replace("..", " to ") for one in spec.exclude]
            notes.append(
                f"Without {listed(spans, 4)}, as observations and as lags, "
                f"{form.has_residual[0].sum():,} observations are left."
            )
        if self.estimator.method.gives == "responses":  # A VAR in its series can still tell.
            try:
                spec.check(len(self.source.series), self.source.periods)
            except SvarError:
                return tuple(notes)
            form = self.source.var(spec)
        outliers = outliers_of(form, self.source)
        return (*notes, *[outliers.reading] * outliers.weighty)

    @abstractmethod
    def _sample(self, what: str) -> Sample: ...

    @property
    def _modelled(self) -> tuple[str, ...]:
        return variables_of(self.structural.series)[: self.structural.form.covariance.shape[1]]

    @property
    def _fits_moving_average(self) -> bool:
        return self.estimator.method.depends_on == "sample"

    def _coefficients(self) -> tuple[Floats, Floats, int]:
        """With their standard errors, both (k, n), and the degrees of freedom of their t."""
        form, n = self.structural.form, len(self._modelled)
        if isinstance(form, MinnesotaVar):
            triangle, degrees = form.posterior.triangle[0], form.posterior.degrees[0]
            root, freedom = np.linalg.inv(triangle[:-n, :-n]), int(degrees) - n + 1
            slopes, variances = root @ triangle[:-n, -n:], np.diag(form.covariance[0])
        elif isinstance(form, Vecm):  # β converges so fast that it counts as known.
            assert form.sample is not None
            model = self._least_squares.within(directions := form.free_directions())
            lagged = form.ar[0, : form.lags[0]].swapaxes(1, 2).reshape(-1, n)
            slopes, root = np.vstack([form.sample.coefficients[0], lagged]), directions @ model.root
            freedom = model.freedom
            variances = (form.residuals[0] ** 2).sum(axis=0) / freedom
        else:
            model = self._least_squares
            root, freedom, slopes = model.root, model.freedom, model.slopes
            variances = np.diag(model.covariance)
            gap = form.residuals[0, model.rows] - model.residuals
            if ((gap**2).mean(axis=0) > 1e-6 * variances).any():
                raise EstimationError(
                    f"{self.estimator.name} does not fit its VAR by least squares, so it has no "
                    "such table. Its lag coefficients are in coefficients, and cholesky gives "
                    "those of least squares with their standard errors."
                )
        return slopes, np.sqrt(np.outer((root**2).sum(axis=1), variances)), freedom

    @cached_property
    def _least_squares(self) -> Regression:
        self._sample("standard errors or tests")
        if LAGS.name not in self.estimator.settings:
            raise EstimationError(
                f"{self.estimator.name} fits no VAR, so it has no table of coefficients and no "
                "causality tests. Estimate a VAR for those, such as cholesky."
            )
        model = Regression.of(self.structural.form)
        if model.freedom < model.Y.shape[1] or model.root.shape[1] < model.X.shape[1]:
            raise EstimationError(
                f"Causality is tested by least squares, and {len(model.rows):,} observations "
                f"cannot carry {model.X.shape[1]:,} coefficients without a prior. Use fewer lags."
            )
        return model

    @cached_property
    def _caveat(self) -> str:
        root, model = abs(companion.roots(self.structural.form.ar[0])[0]), self._least_squares
        doubts = {
            "a root so near one": root >= NEAR_UNIT_ROOT,
            "so many coefficients": model.X.shape[1] > _CROWDED * len(model.rows),
        }
        found = [doubt for doubt, holds in doubts.items() if holds]
        remarks = ["The test is of least squares, without the prior."] * self.estimator.has_prior
        if found:
            remarks.append(f"With {listed(found)}, the p-value may be too small.")
        return " ".join(remarks)
