"""The cointegrating relations of a VECM, their standard errors, and the tests of the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.arrays import Floats
from svar_core.identification.johansen import Johansen
from svar_core.identification.reports import (
    PARAMETER_COLUMNS,
    SchemeReport,
    SchemeTest,
    with_errors,
)
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.vecm import Vecm
from svar_core.sealing import sealed
from svar_core.text import listed

# A variable whose weight in the relations is this small, in standard units, is not in them.
_ABSENT = 1e-6
_CRITICAL = 1.96


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VecmReport(SchemeReport):
    """The estimate of Δy_t = α β' y_{t-1} + ..., which is `fit.vecm`.

    Attributes
    ----------
    beta : DataFrame
        A column a relation. The first variables' rows are the identity matrix, and a restricted
        constant or trend comes last.
    alpha : DataFrame
        How much of each relation's last value enters each variable's change.
    beta_se, alpha_se : DataFrame
        Asymptotic standard errors (Lütkepohl 2005, section 7.2), zero where β is normalised and
        NaN in population.
    johansen : Johansen or None
        The tests of the rank with these lags and deterministic terms. None in population.
    overidentification : SchemeTest or None
        The likelihood-ratio test of patterns that fix more than identification needs.

    Examples
    --------
    >>> fit = sv.estimate(sv.economy("rbc-cev"), "vecm", variables=["output", "consumption"])
    >>> fit.vecm.beta["relation 1"].round(6).tolist()
    [1.0, -1.0]
    """

    beta: pd.DataFrame
    alpha: pd.DataFrame
    beta_se: pd.DataFrame
    alpha_se: pd.DataFrame
    johansen: Johansen | None
    overidentification: SchemeTest | None
    _chosen_by: str
    _on_the_patterns: tuple[str, ...]

    @property
    def rank(self) -> int:
        """The number of relations, as used."""
        return self.beta.shape[1]

    def summary(self) -> pd.DataFrame:
        """Tabulate β and α.

        Returns
        -------
        DataFrame
            A row an entry: the `parameter` beta or alpha, its `row`, the relation as `column`,
            the `estimate` and its `se`.

        Examples
        --------
        >>> growth = sv.economy("rbc-cev").simulate(variables=["output", "consumption"])
        >>> sv.estimate(growth.cumsum(), "vecm", rank=1).vecm.summary()["parameter"].tolist()
        ['beta', 'beta', 'alpha', 'alpha']
        """
        rows = [
            (name, row, column, values.iat[i, j], errors.iat[i, j])
            for name, values, errors in self._matrices
            for j, column in enumerate(values.columns)
            for i, row in enumerate(values.index)
        ]
        return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)

    @property
    def all_tests(self) -> tuple[SchemeTest, ...]:
        return (self.overidentification,) if self.overidentification else ()

    @property
    def printed(self) -> str:
        if not self.rank:
            return self.reading
        return "\n".join(
            f"{name}{', with standard errors' * bool(self.johansen)}:\n"
            + with_errors(values, errors).rename_axis(index=None, columns=None).to_string()
            for name, values, errors in self._matrices
        )

    @property
    def reading(self) -> str:
        if not self.rank:
            return "At rank 0 there are no relations, and the model is a VAR in differences."
        if self.johansen is None:
            return "A population estimate has no standard errors."
        adjusts = (self.alpha.abs() > _CRITICAL * self.alpha_se).any(axis=1)
        names, gap = list(adjusts.index[adjusts]), "the long-run relation" + "s" * (self.rank > 1)
        return (
            f"β gives {gap}, and α the reaction to a departure. At the 5% level, that reaction "
            f"differs from zero for {listed(names, 6) or 'no variable'}."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._on_the_rank, *self._on_the_patterns)

    @property
    def _on_the_rank(self) -> list[str]:
        if self.johansen is None:
            return []
        if (found := self.johansen.rank) == len(self.alpha):
            return [
                f"The rank is {self.rank}, but the trace test finds the series stationary, so it "
                "may be that no shock is permanent. A VAR in levels would suit them better."
            ]
        if self._chosen_by:
            chose = f"The {self._chosen_by} test chose rank {self.rank}, which bands take as known."
            return [chose, *self.johansen.caveats]
        disputed = found != self.rank
        return [f"The rank is set to {self.rank}, but the trace test finds {found}."] * disputed

    @property
    def _matrices(self) -> list[tuple[str, pd.DataFrame, pd.DataFrame]]:
        return [("beta", self.beta, self.beta_se), ("alpha", self.alpha, self.alpha_se)]


def relation_tables(form: Vecm, terms: list[str]) -> dict[str, pd.DataFrame]:
    """α, β and their standard errors in the first draw. `terms` names the rows of β."""
    rank, n = int(form.ranks[0]), form.ar.shape[2]
    alpha, beta, root = form.alpha[0, :, :rank], form.beta[0, :, :rank], form.level_root[0]
    sizes = np.sqrt(np.diag(form.covariance[0]))
    leading = _leading(beta[:n] * sizes[:, None])
    alpha, beta = alpha @ beta[leading].T, beta @ np.linalg.inv(beta[leading])
    beta[leading] = np.eye(rank)
    free = [row for row in range(len(beta)) if row not in leading]
    alpha_se, beta_se = np.full(alpha.shape, np.nan), np.full(beta.shape, np.nan)
    if form.sample is not None:
        whitened = inverse(cholesky(form.covariance))[0] @ alpha
        alpha_se = np.outer(sizes, _spread(root.T @ beta))
        beta_se[free], beta_se[leading] = np.outer(_spread(root[free].T), _spread(whitened)), 0.0
    relations = [f"relation {number}" for number in range(1, rank + 1)]
    found = {"alpha": alpha, "beta": beta, "alpha_se": alpha_se, "beta_se": beta_se}
    return {
        name: labels.matrix(values, terms[: len(values)], relations, "relation")
        for name, values in found.items()
    }


def _leading(beta: Floats) -> list[int]:
    """The first variables on which the relations can be normalised."""
    basis, rows = np.linalg.qr(beta)[0], list[int]()
    for row in range(len(basis)):
        if len(rows) < basis.shape[1] and np.linalg.svd(basis[[*rows, row]])[1][-1] > _ABSENT:
            rows.append(row)
    return rows


def _spread(regressors: Floats) -> Floats:
    """The roots of the diagonal of (X'X)^-1."""
    return np.asarray(np.linalg.norm(np.linalg.inv(np.linalg.qr(regressors, mode="r")), axis=1))
