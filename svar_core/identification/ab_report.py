"""The matrices of an A/B model, their standard errors and the test of the pattern."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Bools
from svar_core.identification.ab_likelihood import EXACT
from svar_core.identification.reports import (
    PARAMETER_COLUMNS,
    SIGNIFICANCE,
    SchemeReport,
    SchemeTest,
    chi_square_p,
    p_in_words,
    with_errors,
)
from svar_core.sealing import sealed
from svar_core.text import listed

_CRITICAL = 1.96


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AbReport(SchemeReport):
    """The estimate of A u = B ε, which is `fit.ab`.

    Attributes
    ----------
    a, b : DataFrame
        A row an equation, named after its variable. The columns of `a` are the errors u, and
        those of `b` the shocks ε, in the pattern's order.
    a_se, b_se : DataFrame
        From the expected information. Zero where an entry is fixed, and NaN in population.
    local : bool
        Whether other shocks were found that fit just as well.

    Examples
    --------
    >>> frame = sv.economy("rbc-cev").simulate()
    >>> report = sv.estimate(frame, "ab", b="* 0; 0 *").ab
    >>> report.overidentification.df
    1
    """

    a: pd.DataFrame
    b: pd.DataFrame
    a_se: pd.DataFrame
    b_se: pd.DataFrame
    local: bool
    observations: int
    """The number of residuals, which is zero in population."""
    _free: Bools
    _misfit: float

    def summary(self) -> pd.DataFrame:
        """The free entries.

        Returns
        -------
        DataFrame
            A row an entry: the `parameter` A or B, its `row`, `column`, `estimate` and `se`.

        Examples
        --------
        >>> len(sv.estimate(sv.economy("rbc-cev").simulate(), "ab").ab.summary())
        3
        """
        rows = [
            (name, values.index[i], values.columns[j], values.iat[i, j], errors.iat[i, j])
            for (name, values, errors), free in zip(self._matrices, self._free, strict=True)
            for i, j in zip(*np.nonzero(free), strict=True)
        ]
        return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)

    @property
    def overidentification(self) -> SchemeTest | None:
        """The likelihood-ratio test of the pattern, if it fixes more than identification needs."""
        return overidentification(self.observations, self._misfit, self._spare)

    @property
    def all_tests(self) -> tuple[SchemeTest, ...]:
        return (test,) if (test := self.overidentification) else ()

    @property
    def printed(self) -> str:
        return "\n".join(
            f"{name}{', with standard errors' * bool(self.observations)}:\n"
            + with_errors(values, errors).rename_axis(index=None, columns=None).to_string()
            for name, values, errors in self._matrices
            if not np.array_equal(values, np.eye(len(values)))
        )

    @property
    def reading(self) -> str:
        table = self.summary()
        if table.empty or table["se"].isna().any():
            return "This estimate has no standard errors."
        unsure = table[table["estimate"].abs() < _CRITICAL * table["se"]]
        if unsure.empty:
            return "Every free entry differs from zero at the 5% level."
        names = listed([f"{one[0]}[{one[1]}, {one[2]}]" for one in unsure.to_numpy()], 5)
        verb = "does" if len(unsure) == 1 else "do"
        return (
            f"Of the {len(table)} free entries, {len(unsure)} {verb} not differ from zero at the "
            f"5% level: {names}."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return pattern_notes(self.observations, self._misfit, self._spare, self.local)

    @property
    def _spare(self) -> int:
        n = len(self.a)
        return n * (n + 1) // 2 - int(self._free.sum())

    @property
    def _matrices(self) -> list[tuple[str, pd.DataFrame, pd.DataFrame]]:
        return [("A", self.a, self.a_se), ("B", self.b, self.b_se)]


def overidentification(observations: int, misfit: float, spare: int) -> SchemeTest | None:
    """The likelihood-ratio test of `spare` restrictions, unless there are none or no sample."""
    if not (spare and observations):
        return None
    statistic = observations * misfit
    p_value = chi_square_p(statistic, spare)
    extra = "1 restriction" if spare == 1 else f"{spare} restrictions"
    found = f"(LR = {statistic:,.2f}, {p_in_words(p_value)})"
    reading = f"The pattern has {extra} more than identification needs, and the data " + (
        f"reject it {found}. At least one fixed entry is wrong, so the shocks are correlated."
        if p_value < SIGNIFICANCE
        else f"do not reject it {found}."
    )
    return SchemeTest("over-identification", statistic, spare, p_value, reading)


def pattern_notes(observations: int, misfit: float, spare: int, local: bool) -> tuple[str, ...]:
    """Whether the data bear a pattern out, and whether it has other solutions."""
    notes = [test.reading] if (test := overidentification(observations, misfit, spare)) else []
    if not spare and misfit > EXACT:
        notes.append(
            "No values of the free entries give the errors' covariance exactly, although "
            "there are enough of them. These come nearest, and have no standard errors. The "
            "data contradict some fixed entry."
        )
    elif not spare and observations:
        notes.append("The pattern just identifies the shocks, so the data cannot test it.")
    if local:
        notes.append(
            "The pattern identifies the shocks only locally: other values of the free entries "
            "fit just as well, and give other responses. Bands stay with the values shown."
        )
    return tuple(notes)
