"""Checks of a fitted VAR, each a table with a one-line reading."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from svar_core.analysis.outliers import is_weighty, judge_periods, reading_of
from svar_core.analysis.regression import Regression
from svar_core.analysis.residual_tests import arch, breusch_godfrey, jarque_bera, portmanteau
from svar_core.reduced_form import companion
from svar_core.reduced_form.chosen_rows import log_determinants
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import CRITERIA, MAX_LAGS, lag_criterion
from svar_core.reduced_form.terms import spans_of
from svar_core.reduced_form.varma import Varma
from svar_core.reduced_form.vecm import Vecm
from svar_core.sealing import sealed
from svar_core.series import variables_of

NEAR_UNIT_ROOT = 0.98
TEST_LAGS = 5
"""R's default for the LM and ARCH tests."""


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Diagnostic:
    title: str
    table: pd.DataFrame
    reading: str
    passed: bool
    """False where the reading asks for attention."""

    def __repr__(self) -> str:
        return f"{self.title}: {self.reading}"


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Outliers(Diagnostic):
    """The periods whose surprise is far beyond all others, a row of `table` each.

    Attributes
    ----------
    periods : tuple of str
        Their labels.
    exclude : tuple of str
        The value of the option `exclude` that leaves them out, with those that are out already.
    weighty : bool
        Whether one alone adds a quarter or more to the variance of some shock.
    sizes : pandas.Series
        Every period's surprise, in standard deviations. It is NaN where there is no residual.

    Examples
    --------
    >>> frame = sv.data_example("blanchard-quah").prepare().frame
    >>> sv.estimate(frame, lags=4).diagnostics().outliers.periods
    ()
    """

    periods: tuple[str, ...]
    exclude: tuple[str, ...]
    weighty: bool
    sizes: pd.Series


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    """The checks of one fitted VAR. Each has a `table`, a `reading` and whether it `passed`.

    Attributes
    ----------
    lag_criteria, roots
        What AIC, BIC and HQ choose, and whether the VAR is stable.
    autocorrelation, breusch_godfrey
        The portmanteau test and the LM test of the residuals.
    outliers
        The periods that stand far out, and how to leave them out.
    normality, arch
        The Jarque-Bera test, and the test for clusters of volatility.

    Examples
    --------
    >>> frame = sv.data_example("blanchard-quah").prepare().frame
    >>> sv.estimate(frame, lags=4).diagnostics().roots.passed
    True
    """

    lag_criteria: Diagnostic
    roots: Diagnostic
    autocorrelation: Diagnostic
    outliers: Outliers
    breusch_godfrey: Diagnostic
    normality: Diagnostic
    arch: Diagnostic

    @property
    def checks(self) -> tuple[Diagnostic, ...]:
        return tuple(getattr(self, one.name) for one in fields(self))

    @property
    def main_checks(self) -> tuple[Diagnostic, ...]:
        """Those that call for another model if they fail. Most data fail one of the others."""
        return (
            self.lag_criteria,
            self.roots,
            self.autocorrelation,
            self.outliers,
            self.breusch_godfrey,
        )

    @property
    def residual_tests(self) -> pd.DataFrame:
        """A row for each test of the residuals, at the most lags that it looked at."""
        lm = self.breusch_godfrey.table
        tables = {
            "Portmanteau, adjusted": self.autocorrelation.table.tail(1),
            "Breusch-Godfrey LM": lm.tail(1),
            "Breusch-Godfrey F": lm.assign(statistic=lm["f"], p_value=lm["f_p_value"]).tail(1),
            "Jarque-Bera": self.normality.table.head(1).assign(lags=0),
            "ARCH": self.arch.table.tail(1),
        }
        columns = ["test", "lags", "statistic", "df", "p_value"]
        rows = [one.assign(test=name)[columns] for name, one in tables.items() if len(one)]
        return pd.concat(rows, ignore_index=True)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.checks))

    def summary(self) -> pd.DataFrame:
        """A row for each check, with its verdict ("fine" or "look") and its reading."""
        rows = [(one.title, "fine" if one.passed else "look", one.reading) for one in self.checks]
        return pd.DataFrame(rows, columns=["check", "verdict", "reading"])


def diagnose(
    form: Varma,
    source: Source,
    with_moving_average: bool,
    max_lags: int | None,
    portmanteau_lags: int | None,
    lm_lags: int,
    arch_lags: int,
) -> Diagnostics:
    """`with_moving_average` tests what a fitted moving average leaves, not the lags alone."""
    errors = (form.innovations if with_moving_average else form.residuals)[0]
    fitted, used = int(form.lags[0]) + with_moving_average * form.ma.shape[1], form.has_residual[0]
    if portmanteau_lags is not None:
        portmanteau_lags = _checked("portmanteau_lags", portmanteau_lags, fitted + 1)
    lm_lags, arch_lags = _checked("lm_lags", lm_lags), _checked("arch_lags", arch_lags)
    model, imposed = Regression.of(form), 0
    if isinstance(form, Vecm):
        model, imposed = model.within(form.free_directions()), errors.shape[1] - int(form.ranks[0])
    return Diagnostics(
        _lag_criteria(form, max_lags),
        _roots(form, imposed),
        Diagnostic(
            "Residual autocorrelation",
            *portmanteau(errors, used, model, fitted, portmanteau_lags, imposed),
        ),
        outliers_of(form, source),
        Diagnostic(
            "Autocorrelation at short lags",
            *breusch_godfrey(errors, used, model, lm_lags),
        ),
        Diagnostic("Normality", *jarque_bera(errors, used)),
        Diagnostic("Clusters of volatility", *arch(errors, used, arch_lags)),
    )


def outliers_of(form: Varma, source: Source) -> Outliers:
    def find() -> Outliers:
        assert form.sample is not None
        judged = judge_periods(form, variables_of(source.series))
        found = judged[judged.pop("outlying")]
        periods = tuple(str(source.periods[row]) for row in found.index)
        found.insert(0, "period", [one.removesuffix(" 00:00:00") for one in periods])
        too_few = f"{len(judged)} residuals are too few to tell an outlier."
        return Outliers(
            title="Outlying periods",
            table=found.reset_index(drop=True),
            reading=too_few if judged["size"].isna().all() else reading_of(found, len(judged)),
            passed=not periods,
            periods=periods,
            exclude=spans_of(tuple(sorted({*found.index, *form.sample.excluded})), source.periods),
            weighty=is_weighty(found, len(judged)),
            sizes=judged["size"].reindex(range(len(source.periods))).set_axis(source.periods),
        )

    return source.shared(("outliers", form), find)


def _checked(name: str, lags: int, minimum: int = 1) -> int:
    return int(replace(MAX_LAGS, name=name, minimum=minimum).check(lags))


def _lag_criteria(form: Varma, max_lags: int | None) -> Diagnostic:
    assert form.sample is not None
    values, regressors, used = form.sample.values, form.sample.regressors, int(form.lags[0])
    n, at_hand = values.shape[2], form.sample.lags_at_hand
    wanted = max(MAX_LAGS.default, used) if max_lags is None else MAX_LAGS.check(max_lags)
    tried = np.arange(1, wanted + 1)
    possible = form.sample.observations(tried) >= regressors.shape[1] + n * (tried + 1)
    longest = max(int(possible.sum()), 1)
    size = int((at_hand >= longest).sum()) + longest
    # A break in the rows that serve only as lags would repeat the constant.
    varies = np.ptp(regressors[at_hand >= longest], axis=0) > 0
    varies[:1] = True
    fits = log_determinants(values, regressors[:, varies], longest, form.sample.excluded)
    criteria = {name: lag_criterion(name, fits, n, size)[0, 1:] for name in CRITERIA}
    best = {
        name: 1 + int(np.nan_to_num(one, nan=np.inf).argmin()) for name, one in criteria.items()
    }
    table = pd.DataFrame({"lags": np.arange(1, longest + 1), **criteria})
    choices = ", ".join(f"{name.upper()} {lags}" for name, lags in best.items())
    enough = used >= min(best.values())
    verdict = f"the model has {used}" + ("" if enough else ", fewer than any of them")
    reading = f"Of 1 to {longest} lags the criteria choose: {choices}; {verdict}."
    return Diagnostic("Lag length", table, reading, enough)


def _roots(form: Varma, imposed: int) -> Diagnostic:
    ar = (form.stationary_ar if isinstance(form, Vecm) else form.ar)[0, : form.lags[0]]
    roots = companion.roots(ar) if ar.size else np.zeros(1)
    largest = float(np.abs(roots).max())
    roots = np.concatenate([np.ones(imposed), roots])[: len(roots)]  # Zeros stood in for them.
    table = pd.DataFrame({"modulus": np.abs(roots), "real": roots.real, "imaginary": roots.imag})
    if largest >= 1:
        verdict = "the model is explosive, so long-run effects do not exist"
    elif largest >= NEAR_UNIT_ROOT:
        verdict = "stable, but so near one that long-run effects and their bands are fragile"
    else:
        verdict = "the model is stable"
    which = "The largest root"
    if imposed:
        units = "unit root" if imposed == 1 else f"{imposed} unit roots"
        which = f"Besides the {units} that the rank imposes, the largest root"
    reading = f"{which} is {largest:.3f}: {verdict}."
    return Diagnostic("Roots", table, reading, largest < NEAR_UNIT_ROOT)
