"""Johansen's tests of one sample, with labels and a reading."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.options import Number
from svar_core.reduced_form import rank_tests
from svar_core.reduced_form.vecm import Vecm, VecmSpec
from svar_core.sealing import sealed
from svar_core.tables import Tabulated

SIGNIFICANCE = Number(
    name="significance",
    label="Significance level",
    explanation="A rank is rejected if its p-value is below this.",
    default=rank_tests.SIGNIFICANCE,
    above=0,
    below=0.5,
)
JOHANSEN_COLUMNS = [
    *("rank", "eigenvalue", "trace", "trace_critical", "trace_p_value"),
    *("max_eigenvalue", "max_eigenvalue_critical", "max_eigenvalue_p_value"),
]
_TRACE, _LARGEST = rank_tests.TESTS


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Johansen(Tabulated):
    """The trace and maximum-eigenvalue tests of the cointegrating rank.

    It comes from `johansen`, or from a fit of the "vecm" estimator.

    Examples
    --------
    >>> levels = sv.economy("rbc-cev").simulate(400, variables=["output", "consumption"]).cumsum()
    >>> sv.johansen(levels, lags=2).observations
    398
    """

    variables: tuple[str, ...]
    lags: int
    """Of the levels."""
    deterministic: str
    observations: int
    eigenvalues: Floats
    significance: float = SIGNIFICANCE.default
    has_other_terms: bool = False
    """Whether the model has breaks or exogenous series, for which the p-values do not allow."""

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False, float_format="{:.3f}".format)
        return (
            f"<Johansen's tests of {', '.join(self.variables)}; {self.observations} observations, "
            f"{self.lags} lags, {self.deterministic}>\n{table}\n{self.reading}"
        )

    def summary(self) -> pd.DataFrame:
        """Tabulate both tests.

        Returns
        -------
        DataFrame
            A row for each `rank` under the null hypothesis, with its `eigenvalue`. `trace` tests
            it against any higher rank and `max_eigenvalue` against the next. Each has a column
            for its critical value at `significance`, and one for its p-value.

        Examples
        --------
        >>> growth = sv.economy("rbc-cev").simulate(variables=["output", "consumption"])
        >>> sv.johansen(growth.cumsum()).summary()["trace_critical"].round(1).tolist()
        [15.4, 3.8]
        """
        n = len(self.variables)
        columns: list[np.ndarray] = [np.arange(n), self.eigenvalues]
        for test in rank_tests.TESTS:
            found = rank_tests.statistics(test, self.eigenvalues, self.observations)
            critical = rank_tests.critical_values(test, self.deterministic, n, self.significance)
            columns += [found, critical, rank_tests.p_values(test, self.deterministic, found)]
        return pd.DataFrame(dict(zip(JOHANSEN_COLUMNS, columns, strict=True)))

    @property
    def rank(self) -> int:
        """The lowest that the trace test does not reject. If it rejects all, it is n."""
        return self._choice(_TRACE, self.observations)

    @property
    def reading(self) -> str:
        """What the tests say, in sentences."""
        n, rank = len(self.variables), self.rank
        if rank == n:
            finding = f"rejects every rank below {n}: the series look stationary as they are"
        elif rank == 0:
            finding = "finds no cointegration (rank 0): no combination of the levels is stationary"
        else:
            trends = "one common trend" if n - rank == 1 else f"{n - rank} common trends"
            relations = "one stationary relation" if rank == 1 else f"{rank} stationary relations"
            finding = f"finds rank {rank}: {relations} among the levels, and {trends}"
        other = self._choice(_LARGEST, self.observations)
        sentences = [
            f"At the {100 * self.significance:g}% level the trace test {finding}.",
            f"The maximum-eigenvalue test {'agrees' if other == rank else f'finds rank {other}'}.",
        ]
        return " ".join([*sentences, *self.caveats])

    @property
    def notes(self) -> tuple[str, ...]:
        """The `reading`, for the foot of a table."""
        return (self.reading,)

    @property
    def caveats(self) -> tuple[str, ...]:
        """The sentences of the `reading` that speak against its rank."""
        n, rank, sentences = len(self.variables), self.rank, []
        # Reinsel and Ahn's (1992) correction.
        if (cautious := self._choice(_TRACE, self.observations - n * self.lags)) != rank:
            sentences.append(
                "The tests reject too often in a short sample: corrected for its length, the "
                f"trace test finds rank {cautious}."
            )
        if self.has_other_terms:
            sentences.append(
                "The p-values do not allow for breaks or exogenous series, and are only a guide."
            )
        return tuple(sentences)

    def _choice(self, test: str, observations: int) -> int:
        found = rank_tests.statistics(test, self.eigenvalues, observations)
        chances = rank_tests.p_values(test, self.deterministic, found)
        return int(rank_tests.chosen_rank(chances, self.significance))


def johansen_of(
    form: Vecm, spec: VecmSpec, variables: tuple[str, ...], significance: float
) -> Johansen:
    return Johansen(
        variables=variables,
        lags=int(form.lags[0]),
        deterministic=spec.deterministic,
        observations=int(form.observations[0]),
        eigenvalues=form.eigenvalues[0],
        significance=significance,
        has_other_terms=bool(spec.var.breaks or spec.var.exogenous),
    )
