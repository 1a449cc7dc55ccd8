"""Sets that hold the truth however weak the instrument (Montiel Olea, Stock and Watson 2021).

With G = Σ u_t z_t, a response per unit of variable j is λ = N / G_j, where N is an element of
C_h G. The set is every λ for which N - λ G_j is not significantly different from zero.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.errors import unknown_name
from svar_core.identification.formulas import Formula, Sets, simultaneous_critical
from svar_core.reduced_form.filters import feed_back
from svar_core.reduced_form.varma import Varma
from svar_core.series import Series, to_levels, variables_of

_MANY_COEFFICIENTS = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class AndersonRubin(Formula):
    variables: tuple[str, ...]
    numerators: Floats
    """N: (draws, horizons, n). Those of horizon 0 are G."""
    variances: Floats
    covariances: Floats
    """Of each N with each element of G: (draws, horizons, n, n)."""
    across_horizons: Floats
    """The covariances of each variable's N: (draws, n, horizons, horizons)."""
    crowding: float
    """The first draw's coefficients in an equation, per row."""

    def wald(self, unit: str | None = None) -> Floats:
        """The squared t statistic of G_j. The sets are bounded where it is significant."""
        j = self._position(unit)
        return self.numerators[:, 0, j] ** 2 / self.variances[:, 0, j]

    def sets(self, level: float, unit: str | None = None, simultaneous: bool = False) -> Sets:
        j = self._position(unit)
        critical = self._sup_t(level, j) ** 2 if simultaneous else _critical(level)
        N, G = self.numerators, self.numerators[:, :1, j, None]
        # The set is where a λ² - 2 b λ + c is not positive.
        a = G**2 - critical * self.variances[:, :1, j, None]
        b = N * G - critical * self.covariances[..., j]
        discriminant = b**2 - a * (N**2 - critical * self.variances)
        size = self.size[:, None, None] if unit is None else np.ones_like(a)
        centre, reach = size * b / a, np.abs(size / a) * np.sqrt(discriminant.clip(min=0))
        rays = (a < 0) & (discriminant > 0)
        lower = np.where(a < 0, -np.inf, centre - reach)
        upper = np.where(a < 0, np.inf, centre + reach)
        lower[:, 0, j] = upper[:, 0, j] = size[:, 0, 0]
        rays[:, 0, j] = False
        gap = np.where(rays, centre - reach, np.nan), np.where(rays, centre + reach, np.nan)
        return Sets(size * (N / G), lower, upper, gap)

    def notes(self, level: float) -> list[str]:
        notes = []
        if (wald := float(self.wald()[0])) < _critical(level):
            highest = np.floor(1000 * (2 * NormalDist().cdf(wald**0.5) - 1)) / 10
            notes.append(
                f"The {100 * level:g}% sets are unbounded: the data cannot rule out that the "
                f"instrument has no bearing on {self.own}, and then a response may be of any size. "
                f"They are bounded at levels up to {highest:g}%."
            )
        if self.crowding > _MANY_COEFFICIENTS:
            notes.append(
                "Like their authors', these sets do not correct for degrees of freedom. With so "
                "many coefficients for the rows, they may be too narrow."
            )
        return notes

    def _sup_t(self, level: float, j: int) -> Floats:
        """From the covariances of N - λ G_j across horizons, at the estimate of λ."""
        slopes = self.numerators / self.numerators[:, :1, j, None]
        half = self.covariances[..., j] - slopes * self.variances[:, :1, j, None] / 2
        cross = np.einsum("dhi,dki->dihk", half, slopes)
        covariances = self.across_horizons - cross - cross.swapaxes(2, 3)
        covariances[:, j, 0] = covariances[:, j, :, 0] = 0.0
        return simultaneous_critical(covariances, level)

    def _position(self, unit: str | None) -> int:
        if unit is not None and unit not in self.variables:
            raise unknown_name("variable", unit, self.variables, "unit")
        return self.variables.index(unit or self.own)


def anderson_rubin(
    var: Varma,
    series: tuple[Series, ...],
    instrument: Floats,
    window: Bools,
    own: int,
    size: Floats,
    horizon: int,
) -> AndersonRubin:
    """`instrument` (draws, T) is demeaned in its `window`, and zero outside.

    The covariances are White's, from each period's influence on N: through G, where the VAR's
    estimation leaves only what its regressors X do not predict of z, and through C_h.
    """
    assert var.sample is not None
    draws, p, n, _ = var.ar.shape
    values, terms, u = var.sample.values, var.sample.regressors, var.residuals.swapaxes(1, 2)
    lagged = [
        np.roll(values, lag, axis=1) * (var.lags >= lag)[:, None, None] for lag in range(1, p + 1)
    ]
    X = np.concatenate([*lagged, np.broadcast_to(terms, (draws, *terms.shape))], axis=2)
    X *= var.has_residual[:, :, None]
    lengths = np.linalg.norm(X, axis=1, keepdims=True).clip(min=1e-300)
    weights = np.linalg.pinv(X / lengths) / lengths.swapaxes(1, 2)

    z = instrument[:, :, None]
    G = u @ z
    paths = np.pad(var.responses(G, horizon)[..., 0], ((0, 0), (p, 0), (0, 0)))
    before = np.concatenate([paths[:, p - lag : -lag] for lag in range(1, p + 1)], axis=2)
    pushes = before @ weights[:, : n * p]
    pushes[:, 0] = (z - X @ (weights @ z))[..., 0]
    impulses = pushes[:, :, None] * u[:, None]
    impulses[:, 0] -= G * (window / window.sum(axis=1, keepdims=True))[:, None]
    influence = to_levels(feed_back(var.ar, impulses), series)
    return AndersonRubin(
        own=series[own].variable,
        size=size,
        variables=variables_of(series),
        numerators=to_levels(paths[:, p:], series),
        variances=np.einsum("dhit,dhit->dhi", influence, influence),
        covariances=influence @ influence[:, :1].swapaxes(2, 3),
        across_horizons=influence.swapaxes(1, 2) @ influence.transpose(0, 2, 3, 1),
        crowding=(n * var.lags[0] + terms.shape[1]) / var.has_residual[0].sum(),
    )


def _critical(level: float) -> float:
    return NormalDist().inv_cdf(0.5 + level / 2) ** 2
