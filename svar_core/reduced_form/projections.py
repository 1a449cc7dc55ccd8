"""Local projections: y_{t+h} = β_h x_t + controls_t + error, with z_t as the instrument for x_t.

With z̃ what the controls leave of z, β_h = Σ z̃_t y_{t+h} / Σ z̃_t x_t. Least squares is the case
z = x. Each horizon uses all the rows that it can, so one fewer than the horizon before, and one
orthonormal basis of the controls serves all horizons and all outcomes.

No regression reaches across a period that is left out, with its lags or with its lead.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.economies.state_space import StateSpace
from svar_core.errors import OptionError
from svar_core.lazy import cached_property
from svar_core.reduced_form.exclusion import Excluded, lags_at_hand
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.series import Series, to_levels

Errors = Literal["newey-west", "white"]

SPARE_ROWS = 5
"""A regression needs this many more rows than it has coefficients."""
_COLLINEAR = 1e-10
# Lets a row go that a dummy fits exactly.
_RIDGE = 1e-12
_VALUES_PER_GROUP = 500_000
_MOST_VALUES_KEPT = 10_000_000


class Roles(NamedTuple):
    """Positions among the series, which are the outcomes, followed by those beside them."""

    impulse: int
    instrument: int
    today: tuple[int, ...]
    lagged: tuple[int, ...]

    def coefficients(self, deterministic: int, lags: int) -> int:
        return 1 + deterministic + len(self.today) + lags * len(self.lagged)


class Projected(NamedTuple):
    slopes: Floats
    """(draws, horizon + 1, series)."""
    errors: Floats
    first_stage_f: Floats
    """(draws, horizon + 1), with the same kind of error."""
    rows: Floats


@dataclass(frozen=True, eq=False)
class Rows:
    """Those of the regression on impact. The ones that later horizons lose come last."""

    order: Ints
    room: Ints
    """For each, the longest horizon that has an outcome."""
    unbroken: bool

    @classmethod
    def of(cls, first: int, stop: int, end: int, lags: int, excluded: Excluded) -> "Rows":
        """Those from `first` to before `stop` that have these lags. Outcomes stop before `end`."""
        rows = np.arange(first, stop)
        rows = rows[lags_at_hand(end, tuple(one for one in excluded if one < end))[rows] >= lags]
        limits = np.array([*excluded, end]).clip(max=end)
        room = limits[limits.searchsorted(rows)] - rows - 1
        order = np.argsort(-room, kind="stable")
        return cls(rows[order], room[order], not excluded)

    def count(self, horizon: int) -> int:
        return int((self.room >= horizon).sum())

    def at(self, shift: int = 0) -> slice | Ints:
        """Where their leads are, or for a negative `shift` their lags."""
        kept = self.order[: self.count(shift)] + shift
        return slice(kept[0], kept[-1] + 1) if self.unbroken else kept

    def in_time(self, values: Floats) -> Floats:
        """Values of the first rows, each in its period, with zeros between them."""
        if self.unbroken:
            return values
        placed = np.zeros((*values.shape[:2], self.order.max() + 1))
        placed[..., self.order[: values.shape[2]]] = values
        return placed

    def check(self, coefficients: int, horizon: int, option: str) -> None:
        needed = coefficients + SPARE_ROWS
        if len(self.order) < needed:
            raise OptionError(
                f"The lags{' and the periods left out' * (not self.unbroken)} leave "
                f"{len(self.order):,} rows, too few for a projection with {coefficients:,} "
                "coefficients. Use fewer lags or controls, or a longer sample.",
                option,
            )
        if horizon > (longest := int(self.room[needed - 1])):
            raise OptionError(
                f"Horizon {horizon:,} leaves {self.count(horizon):,} rows, too few for a "
                f"projection with {coefficients:,} coefficients. Set the horizon to at most "
                f"{longest:,}, or use fewer lags.",
                "horizon",
            )


@dataclass(frozen=True, eq=False)
class Projections:
    """Those of a batch of samples."""

    data: Floats
    """(draws, columns, T). A column beside the series may be NaN at its ends, in every draw."""
    series: tuple[Series, ...]
    regressors: Floats
    """The deterministic terms and exogenous series: (T, d)."""
    roles: Roles
    lags: Ints
    excluded: Excluded = ()
    _bases: dict[tuple[int, int], Floats] = field(default_factory=dict, init=False, repr=False)

    def span(self, lags: int, end: int = 0) -> Rows:
        """The rows of the regressions, if outcomes stop before `end` or with the sample."""
        roles, seen = self.roles, np.isfinite(self.data[0])
        starts, stops = seen.argmax(axis=1), seen.shape[1] - seen[:, ::-1].argmax(axis=1)
        today, lagged = [roles.impulse, roles.instrument, *roles.today], list(roles.lagged)
        first = max([*starts[today], *(starts[lagged] + lags)])
        stop, end = min([*stops[today], *(stops[lagged] + 1)]), end or seen.shape[1]
        return Rows.of(int(first), int(stop), end, lags * bool(lagged), self.excluded)

    def coefficients(self, lags: int) -> int:
        return self.roles.coefficients(self.regressors.shape[1], lags)

    @cached_property
    def rows(self) -> Ints:
        """Those of each draw's regression on impact."""
        lengths, position = np.unique(self.lags, return_inverse=True)
        return np.array([self.span(lags).count(0) for lags in lengths])[position]

    @cached_property
    def surprises(self) -> Floats:
        """What the controls leave of each series, then of the impulse and of the instrument:
        (draws, series + 2, T), zero outside the regression.
        """
        columns = [*range(len(self.series)), self.roles.impulse, self.roles.instrument]
        found = np.zeros((len(self.data), len(columns), self.data.shape[2]))
        for draws, rows, basis in self._groups(0, self.data.shape[2]):
            values = self.data[draws][:, columns][..., rows.at()]
            left = values - values @ basis.swapaxes(1, 2) @ basis
            left *= (_norms(left) > _COLLINEAR * _norms(values))[..., None]
            found[np.ix_(draws, np.arange(len(columns)), rows.order)] = left
        return found

    @cached_property
    def covariance(self) -> Floats:
        """Of the `surprises`."""
        return self.surprises @ self.surprises.swapaxes(1, 2) / self.rows[:, None, None]

    def slopes(self, horizon: int, levels: bool) -> Floats:
        return self.project(horizon, levels=levels).slopes

    def covariances(self, horizon: int) -> Floats:
        """White's, of each series' slopes across horizons: (draws, series, horizons, horizons)."""
        influence = np.zeros((len(self.data), len(self.series), horizon + 1, self.data.shape[2]))
        self.project(horizon, errors="white", influence=influence)
        return influence @ influence.swapaxes(2, 3)

    def project(
        self,
        horizon: int,
        *,
        levels: bool = True,
        cumulative: bool = False,
        errors: Errors | None = None,
        dof_adjust: bool = False,
        influence: Floats | None = None,
    ) -> Projected:
        """With `levels`, the outcome of a differenced series is its change since t - 1. With
        `cumulative`, outcome and impulse are both summed from t to t + h. `influence` is filled
        with that of each period t on each slope.
        """
        n, roles = len(self.series), self.roles
        columns = [*range(n), *[roles.impulse] * cumulative]
        memory = np.array([self.series[i].difference * levels if i < n else 0.0 for i in columns])
        end = int(np.flatnonzero(np.isfinite(self.data[0, columns]).all(axis=0))[-1]) + 1
        slopes = np.empty((len(self.data), horizon + 1, n))
        spread = np.full((len(self.data), horizon + 1, n + 1 if errors else 0), np.nan)
        used = np.empty((len(self.data), horizon + 1))
        for draws, span, basis in self._groups(horizon, end):
            data, most = self.data[draws], span.count(0)
            paths, impulse = data[:, columns], data[:, roles.impulse, None][..., span.at()]
            instrument = data[:, roles.instrument, None][..., span.at()]
            shorter = _Shortened(basis, instrument, most - span.count(horizon))
            outcome, total = np.zeros((2, len(data), len(columns), most))
            for h in range(horizon + 1):
                rows, ahead = span.count(h), paths[:, :, span.at(h)]
                outcome = memory[:, None] * outcome[..., :rows] + ahead if memory.any() else ahead
                y, x = outcome, impulse[..., :rows]
                if cumulative:
                    total = total[..., :rows] + outcome
                    y, x = total[:, :n], total[:, n:]
                z = shorter.instrument(rows)
                relevance = x @ z.swapaxes(1, 2)
                beta = y @ z.swapaxes(1, 2) / relevance
                slopes[draws, h], used[draws, h] = beta[..., 0], rows
                if errors:
                    first_stage = x - z * relevance / (z @ z.swapaxes(1, 2))
                    scores = z * shorter.residuals(np.hstack([y - beta * x, first_stage]))
                    if influence is not None:
                        influence[draws, :, h, :rows] = (scores / relevance)[:, :n]
                    variance = _bartlett(
                        span.in_time(scores), h + 1 if errors == "newey-west" else 0
                    )
                    variance *= rows / (rows - dof_adjust * (basis.shape[1] + 1))
                    spread[draws, h] = np.sqrt(variance) / np.abs(relevance[:, 0])
        _impose(slopes, roles, 1.0)
        if not errors:
            return Projected(slopes, spread, spread, used)
        _impose(spread[..., :n], roles, 0.0)
        return Projected(slopes, spread[..., :n], spread[..., n] ** -2.0, used)

    def _groups(self, horizon: int, end: int) -> Iterator[tuple[Ints, Rows, Floats]]:
        """A few draws with one lag length, their rows, and their basis (draws, k, rows)."""
        for lags in np.unique(self.lags).tolist():
            rows = self.span(lags, end)
            k, size = self.coefficients(lags), self.data.shape[2]
            rows.check(k, horizon, "lags")
            alike = np.flatnonzero(self.lags == lags)
            step = max(_VALUES_PER_GROUP // (size * max(k, 40)), 1)
            for draws in np.split(alike, range(step, len(alike), step)):
                basis = self._bases.get((int(draws[0]), end))
                if basis is None:
                    basis = _orthonormal(self._controls(self.data[draws], lags, rows))
                    if len(self.data) * k * size <= _MOST_VALUES_KEPT:
                        self._bases[int(draws[0]), end] = basis
                yield draws, rows, basis

    def _controls(self, data: Floats, lags: int, rows: Rows) -> Floats:
        terms, lagged = self.regressors[rows.at()].T, data[:, list(self.roles.lagged)]
        parts = [
            np.broadcast_to(terms, (len(data), *terms.shape)),
            data[:, list(self.roles.today)][..., rows.at()],
        ]
        if self.roles.lagged:
            parts += [lagged[:, :, rows.at(-lag)] for lag in range(1, lags + 1)]
        return np.hstack(parts)


class _Shortened:
    """Regressions on a basis Q without its last few rows, E.

    (Q'Q - E'E)^-1 = I + U'U, where U = L^-1 E and L L' = I - E E'. With the last row first in E,
    the leading rows of one U serve every number of rows that is lost.
    """

    def __init__(self, basis: Floats, instrument: Floats, lost: int) -> None:
        whole = instrument - instrument @ basis.swapaxes(1, 2) @ basis
        last = np.hstack([basis[..., : -lost - 1 : -1], whole[..., : -lost - 1 : -1]])
        last = last.swapaxes(1, 2).copy()
        edge = last[..., :-1]
        root = cholesky((1 + _RIDGE) * np.eye(lost) - edge @ edge.swapaxes(1, 2))
        solved = np.linalg.solve(root, last)
        self._basis, self._updates, self._whole = basis, solved[..., :-1], whole
        self._changes = np.cumsum(self._updates * solved[..., -1:], axis=1) @ basis

    def instrument(self, rows: int) -> Floats:
        """z̃ on the first rows: (draws, 1, rows)."""
        lost = self._basis.shape[2] - rows
        if not lost:
            return self._whole
        return self._whole[..., :rows] + self._changes[:, lost - 1, None, :rows]

    def residuals(self, values: Floats) -> Floats:
        rows = values.shape[2]
        basis, updates = self._basis[..., :rows], self._updates[:, : self._basis.shape[2] - rows]
        slopes = values @ basis.swapaxes(1, 2)
        return values - (slopes + slopes @ updates.swapaxes(1, 2) @ updates) @ basis


@dataclass(frozen=True, eq=False)
class ExactProjections:
    """What `Projections` converge to. The rows of `system` are the columns of their data."""

    system: StateSpace
    series: tuple[Series, ...]
    roles: Roles
    lags: Ints

    @cached_property
    def covariance(self) -> Floats:
        weights, moments = self._surprises
        return (weights.T @ moments @ weights)[None]

    def slopes(self, horizon: int, levels: bool) -> Floats:
        n, p, (weights, _) = len(self.series), int(self.lags[0]), self._surprises
        gamma = self.system.autocovariances(horizon + p)[:, :n]
        by_lag = weights[:, -1].reshape(p + 1, -1)
        moved = sum(gamma[lag : lag + horizon + 1] @ by_lag[lag] for lag in range(p + 1))
        slopes = np.asarray(moved)[None] / self.covariance[0, -2, -1]
        _impose(slopes, self.roles, 1.0)
        return to_levels(slopes, self.series) if levels else slopes

    @cached_property
    def _surprises(self) -> tuple[Floats, Floats]:
        """Their weights on all columns at lags 0 to p, and the covariance of those."""
        roles, p, m = self.roles, int(self.lags[0]), len(self.system.C)
        gamma, steps = self.system.autocovariances(p), np.arange(p + 1)
        two_sided = np.concatenate([gamma[:0:-1].swapaxes(1, 2), gamma])
        moments = two_sided[p + steps - steps[:, None]].swapaxes(1, 2).reshape(m * (p + 1), -1)
        controls = [*roles.today, *(lag * m + one for lag in steps[1:] for one in roles.lagged)]
        columns = [*range(len(self.series)), roles.impulse, roles.instrument]
        weights, spread = (
            np.eye(len(moments))[:, columns],
            np.sqrt(np.diag(moments))[controls, None],
        )
        if controls:
            scaled = moments[controls] / spread
            slopes = np.linalg.lstsq(scaled[:, controls] / spread.T, scaled[:, columns])[0]
            weights[controls] -= slopes / spread
        return weights, moments


def _impose(values: Floats, roles: Roles, own: float) -> None:
    """On impact, the impulse and the controls fit themselves exactly."""
    n = values.shape[2]
    values[:, 0, [one for one in roles.today if one < n]] = 0.0
    if roles.impulse < n:
        values[:, 0, roles.impulse] = own


def _norms(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("dkt,dkt->dk", rows, rows)))


def _orthonormal(controls: Floats) -> Floats:
    """Rows that span the same. A control that the others determine gives a row of zeros."""
    basis, triangle = np.linalg.qr(controls.swapaxes(1, 2))
    norms = _norms(controls)
    collinear = (np.abs(np.einsum("dkk->dk", triangle)) <= _COLLINEAR * norms).any(axis=1)
    if collinear.any():
        scaled = triangle[collinear] / np.where(norms > 0, norms, 1.0)[collinear, None]
        directions, lengths, _ = np.linalg.svd(scaled)
        basis[collinear] = basis[collinear] @ (directions * (lengths > _COLLINEAR)[:, None])
    return np.ascontiguousarray(basis.swapaxes(1, 2))


def _bartlett(scores: Floats, lags: int) -> Floats:
    """Σ_s Σ_t (1 - |s - t| / (lags + 1))+ g_s g_t, which is a sum of squared moving sums."""
    if lags:
        width, rows = lags + 1, scores.shape[2]
        padded = np.zeros((*scores.shape[:2], rows + 2 * width - 1))
        padded[..., width : width + rows] = scores
        sums = padded.cumsum(axis=2)
        scores = sums[..., width:] - sums[..., :-width]
    return np.asarray(np.einsum("dkt,dkt->dk", scores, scores)) / (lags + 1)
