"""Random rotations Q of a Cholesky factor P whose responses have given signs and zeros.

A_0 = P Q is drawn a column at a time, each uniform among the directions that are orthogonal to
the earlier ones and meet its zeros (Arias, Rubio-Ramírez and Waggoner 2018).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.identification.restrictions import Response, refused
from svar_core.lazy import cached_property
from svar_core.reduced_form.filters import feed_back, value_at_one
from svar_core.reduced_form.small_linalg import inverse
from svar_core.runtime.numpy_forms import parts_of_one_estimate
from svar_core.series import Series, to_levels, variables_of

LONG_RUN = -1
"""Stands for a horizon: the long run comes last among the effects."""


class Cells(NamedTuple):
    """Restricted responses to one shock."""

    horizons: Ints
    variables: Ints
    signs: Ints

    def rows(self, effects: Floats) -> Floats:
        """Times a column of Q, these must be positive, or zero: (forms, cells, n)."""
        return effects[:, self.horizons, self.variables] * np.where(self.signs < 0, -1, 1)[:, None]


class Rotations(NamedTuple):
    form: Ints
    """Which reduced form each belongs to."""
    q: Floats
    """(rotations, n, n), a column a shock."""
    weights: Floats


def level_responses(ar: Floats, impact: Floats, series: tuple[Series, ...], horizon: int) -> Floats:
    return to_levels(var_responses(ar, impact, horizon), series)


def var_responses(ar: Floats, impact: Floats, horizon: int) -> Floats:
    """(draws, horizon + 1, n, shocks). All draws may share one `ar`."""
    impulses = np.zeros((len(impact), horizon + 1, *impact.shape[1:]))
    impulses[:, 0] = impact
    with parts_of_one_estimate():
        return feed_back(ar[:, :horizon], impulses)


def long_run_effects(ar: Floats, impact: Floats) -> Floats:
    return inverse(value_at_one(ar, -1.0)) @ impact


@dataclass(frozen=True, eq=False)
class Pattern:
    """Signs and zeros of the responses of these series to the first shocks."""

    series: tuple[Series, ...]
    shocks: tuple[str, ...]
    lines: tuple[Response, ...]

    @cached_property
    def signs(self) -> list[Cells]:
        return [self._cells(shock, zero=False) for shock in range(len(self.series))]

    @cached_property
    def zeros(self) -> list[Cells]:
        return [self._cells(shock, zero=True) for shock in range(len(self.series))]

    @cached_property
    def order(self) -> list[int]:
        """In which the shocks are drawn: those with the most zeros need the most room."""
        return sorted(range(len(self.series)), key=lambda shock: -len(self.zeros[shock].signs))

    @property
    def has_zeros(self) -> bool:
        return any(not line.sign for line in self.lines)

    @property
    def has_long_run(self) -> bool:
        return any(line.long_run for line in self.lines)

    def check_zeros(self) -> None:
        n = len(self.series)
        for earlier, shock in enumerate(self.order):
            if (count := len(self.zeros[shock].signs)) > (room := n - 1 - earlier):
                own = [one for one in self.lines if one.shock == self.shocks[shock]]
                raise refused(
                    f"'{[one for one in own if not one.sign][-1]}' is a zero too many: that shock "
                    f"has {count} and room for {room}. Among {n} variables, one shock can have "
                    f"{n - 1}, and each further shock one fewer."
                )

    def effects(self, ar: Floats, factor: Floats, horizon: int = 0) -> Floats:
        """Of the Cholesky shocks, at least as far as the lines reach: (forms, horizons, n, n)."""
        last = max([horizon, *(line.last for line in self.lines)])
        effects = level_responses(ar, factor, self.series, last)
        if self.has_long_run:
            return np.concatenate([effects, long_run_effects(ar, factor)[:, None]], axis=1)
        return effects

    def rotate(
        self, effects: Floats, lags: int, tries: int, generator: np.random.Generator
    ) -> Rotations:
        """Those that pass of `tries` for each form. A column whose negative passes is flipped."""
        forms, n = len(effects), len(self.series)
        form, drawn, volume = np.arange(forms), np.empty((forms, 0, n)), np.ones(forms)
        for shock in self.order:
            basis = drawn
            for row in self.zeros[shock].rows(effects)[form].swapaxes(0, 1):
                left = _without(basis, row[:, :, None]).swapaxes(1, 2)
                length = np.linalg.norm(left, axis=2, keepdims=True)
                basis, volume = np.hstack([basis, left / length]), volume * length[:, 0, 0]
            columns = _without(basis, generator.standard_normal((len(form), n, tries)))
            if len(self.signs[shock].signs):
                values = self.signs[shock].rows(effects)[form] @ columns
                # Try by try, so that a batch that is cut short has not favoured its first forms.
                passing = ((values.min(axis=1) > 0) | (values.max(axis=1) < 0)).T
                which, parent = np.nonzero(passing)
                column = columns[parent, :, which] * np.sign(values[parent, :1, which])
            else:
                which, parent = np.divmod(np.arange(tries * len(form)), max(len(form), 1))
                column = columns[parent, :, which]
            column /= np.sqrt(np.einsum("ri,ri->r", column, column))[:, None]
            drawn = np.concatenate([drawn[parent], column[:, None]], axis=1)
            form, volume, tries = form[parent], volume[parent], 1
        q = drawn[:, np.argsort(self.order)].swapaxes(1, 2)
        if not self.has_zeros:
            return Rotations(form, q, volume)
        return Rotations(form, q, self._zeros_gradient(effects, form, q, lags) / volume)

    def impact(self, factor: Floats, q: Floats) -> Floats:
        """P Q, with its zeros exact."""
        impact = factor @ q
        for shock, cells in enumerate(self.zeros):
            impact[:, cells.variables[cells.horizons == 0], shock] = 0.0
        return impact

    def _zeros_gradient(self, effects: Floats, form: Ints, q: Floats, lags: int) -> Floats:
        """sqrt det(G G'), where G holds the zeros' gradients in the structural coefficients.

        The importance weight of Arias, Rubio-Ramírez and Waggoner is this over the volume of each
        shock's zero rows, by the coarea formula. An effect Θ is the inverse of a structural lag
        polynomial, so Θ[i, j] has the gradient -Θ[i, :]' Θ[:, j]': in today's coefficients on
        impact, and in those of every lag too in the long run.
        """
        horizons = np.concatenate([cells.horizons for cells in self.zeros])
        variables = np.concatenate([cells.variables for cells in self.zeros])
        shocks = np.repeat(range(len(self.zeros)), [len(cells.signs) for cells in self.zeros])
        rows = effects[:, horizons, variables][form]
        columns = np.einsum("rzij,rjz->rzi", effects[:, horizons][form], q[:, :, shocks])
        lasting = horizons == LONG_RUN
        gram = (rows @ rows.swapaxes(1, 2)) * (columns @ columns.swapaxes(1, 2))
        return np.exp(np.linalg.slogdet(gram * (1 + lags * np.outer(lasting, lasting)))[1] / 2)

    def _cells(self, shock: int, zero: bool) -> Cells:
        names = variables_of(self.series)
        cells = dict.fromkeys(
            (horizon, names.index(line.variable), line.sign)
            for line in self.lines
            if self.shocks.index(line.shock) == shock and zero == (not line.sign)
            for horizon in ([LONG_RUN] if line.long_run else range(line.first, line.last + 1))
        )
        return Cells(*np.array(list(cells), dtype=np.int64).reshape(-1, 3).T)


def _without(basis: Floats, columns: Floats) -> Floats:
    """What is left of the columns after projecting on the orthonormal rows of `basis`."""
    if not basis.shape[1]:
        return columns
    if columns.shape[2] == 1:  # NumPy would call BLAS for each of these tiny products.
        along = np.einsum("rbi,ri->rb", basis, columns[:, :, 0])
        return columns - np.einsum("rbi,rb->ri", basis, along)[:, :, None]
    return columns - basis.swapaxes(1, 2) @ (basis @ columns)
