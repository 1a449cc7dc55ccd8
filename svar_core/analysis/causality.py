"""Whether some variables help to predict others, or move with them within the period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.analysis.regression import Regression
from svar_core.analysis.residual_tests import SIGNIFICANCE
from svar_core.errors import OptionError, unknown_name
from svar_core.identification.reports import p_in_words
from svar_core.options import one_or_several
from svar_core.reduced_form.posterior_factor import triangle_of
from svar_core.sealing import sealed
from svar_core.tables import Tabulated
from svar_core.text import listed

Group = str | Sequence[str]
COLUMNS = ["test", "cause", "effect", "statistic", "df", "df_denominator", "p_value", "reading"]


@sealed
@dataclass(frozen=True, repr=False, kw_only=True)
class CausalityTest(Tabulated):
    """A test of Granger or of instantaneous causality. Its null is that there is none.

    Attributes
    ----------
    test : str
        "Granger" or "instantaneous".
    cause, effect : tuple of str
        The two groups of variables.
    statistic : float
        F for a Granger test, and χ² for an instantaneous one.
    df : tuple of int
        Its degrees of freedom: two for F, and one for χ².
    p_value : float
        The chance of so large a statistic without causality.
    reading : str
        The finding in a sentence.

    Examples
    --------
    >>> frame = sv.data_example("blanchard-quah").prepare().frame
    >>> sv.estimate(frame, "cholesky", lags=4).granger("unemployment").df[0]
    4
    """

    test: str
    cause: tuple[str, ...]
    effect: tuple[str, ...]
    statistic: float
    df: tuple[int, ...]
    p_value: float
    reading: str

    def __repr__(self) -> str:
        return self.reading

    def summary(self) -> pd.DataFrame:
        """The test as a table.

        Returns
        -------
        pandas.DataFrame
            One row, in which `df_denominator` is empty for a χ² test.
        """
        return table_of([self])


def table_of(tests: Sequence[CausalityTest]) -> pd.DataFrame:
    rows = [
        (
            one.test,
            ", ".join(one.cause),
            ", ".join(one.effect),
            one.statistic,
            *(*one.df, np.nan)[:2],
            one.p_value,
            one.reading,
        )
        for one in tests
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def granger(
    model: Regression, variables: tuple[str, ...], cause: Group, effect: Group | None, caveat: str
) -> CausalityTest:
    """Wald's test that no lag of `cause` enters the equations of `effect`, over its restrictions.

    One effect that is named gets its equation's ordinary F test. Otherwise the denominator has the
    system's n (T - k) degrees of freedom, as in R and statsmodels.
    """
    from scipy.special import fdtrc

    causes, effects = _groups(variables, cause, effect)
    n, k = len(variables), model.X.shape[1]
    lagged = [k - n * lag + one for lag in range(1, model.lags + 1) for one in causes]
    rows = triangle_of(model.root[lagged].T[None])[0]
    columns = np.linalg.cholesky(model.covariance[np.ix_(effects, effects)])
    white = np.linalg.solve(
        columns, np.linalg.solve(rows.T, model.slopes[np.ix_(lagged, effects)]).T
    )
    alone = effect is not None and len(effects) == 1
    statistic, freedom = float((white**2).mean()), (white.size, model.freedom * (1 if alone else n))
    chance = float(fdtrc(*freedom, statistic))
    first, second = (tuple(variables[one] for one in group) for group in (causes, effects))
    past, evidence = f"the past of {listed(first)}", f"(F = {statistic:,.2f}, {p_in_words(chance)})"
    target = ("at least one of " if len(second) > 1 else "") + listed(second)
    reading = (
        f"T{past[1:]} helps to predict {target} {evidence}."
        if chance < SIGNIFICANCE
        else f"No sign that {past} helps to predict {listed(second)} {evidence}."
    )
    return CausalityTest(
        test="Granger",
        cause=first,
        effect=second,
        statistic=statistic,
        df=freedom,
        p_value=chance,
        reading=f"{reading} {caveat}".strip(),
    )


def instantaneous(
    model: Regression, variables: tuple[str, ...], cause: Group, effect: Group | None
) -> CausalityTest:
    """Wald's test that the errors of the two groups are uncorrelated (Lütkepohl 2005, 3.6.3)."""
    from scipy.special import chdtrc

    causes, effects = _groups(variables, cause, effect)
    spread = np.sqrt(np.diag(model.covariance))
    S = model.covariance / np.outer(spread, spread)
    i, j = (one.ravel() for one in np.meshgrid(causes, effects))
    variance = S[np.ix_(i, i)] * S[np.ix_(j, j)] + S[np.ix_(i, j)] * S[np.ix_(j, i)]
    distance = float(S[i, j] @ np.linalg.solve(variance, S[i, j]))
    statistic = len(model.rows) * distance
    chance, corrected = (float(chdtrc(len(i), x)) for x in (statistic, model.freedom * distance))
    first, second = (tuple(variables[one] for one in group) for group in (causes, effects))
    both = f"surprises in {listed(first)} move with those in {listed(second)} within the period"
    evidence = f"χ² = {statistic:,.2f}, {p_in_words(chance)}"
    if chance < SIGNIFICANCE <= corrected:
        evidence += f", but {p_in_words(corrected)} once corrected for the VAR's many coefficients"
    reading = (
        f"S{both[1:]} ({evidence}). The test cannot say which moves which."
        if corrected < SIGNIFICANCE
        else f"No {'firm ' * (chance < SIGNIFICANCE)}sign that {both} ({evidence})."
    )
    return CausalityTest(
        test="instantaneous",
        cause=first,
        effect=second,
        statistic=statistic,
        df=(len(i),),
        p_value=chance,
        reading=reading,
    )


def _groups(
    variables: tuple[str, ...], cause: Group, effect: Group | None
) -> tuple[list[int], list[int]]:
    causes = _positions(variables, cause, "cause")
    others = [one for one in range(len(variables)) if one not in causes]
    effects = others if effect is None else _positions(variables, effect, "effect")
    if not others:
        raise OptionError("Every variable of the VAR is a cause, which leaves no effect.", "cause")
    for one in set(causes) & set(effects):
        raise OptionError(f"{variables[one]!r} cannot be both a cause and an effect.", "effect")
    return causes, effects


def _positions(variables: tuple[str, ...], group: Group, option: str) -> list[int]:
    names = list(dict.fromkeys(map(str, one_or_several(group))))
    if not names:
        raise OptionError(f"Name at least one variable as the {option}.", option)
    for name in names:
        if name not in variables:
            raise unknown_name("variable of the VAR", name, variables, option)
    return [variables.index(name) for name in names]
