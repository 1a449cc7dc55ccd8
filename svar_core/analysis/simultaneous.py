"""Sup-t bands, which hold a whole path at once (Montiel Olea and Plagborg-Møller 2019).

Each is a pointwise band at the lowest level at which it holds enough of the draws' whole paths.
"""

import numpy as np

from svar_core.arrays import Floats
from svar_core.identification.formulas import pointwise_critical
from svar_core.options import Flag

SIMULTANEOUS = Flag(
    name="simultaneous",
    label="Simultaneous bands",
    explanation="Also give the wider sup-t band, which claims to hold the whole path of a "
    "response at once.",
    default=False,
    advanced=True,
)

_ROUNDING = 1e-12


def simultaneous_interval(
    kind: str, estimate: Floats, paths: Floats, level: float, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """Lower and upper edges, (..., horizons), from `paths` (..., horizons, draws).

    A dropped draw is NaN. `kind` is that of the pointwise interval, which this one contains.
    """
    kept = np.isfinite(paths).all(axis=-2, keepdims=True)
    mass = kept * (1.0 if weights is None else weights)
    with np.errstate(all="ignore"):
        mass = mass / mass.sum(axis=-1, keepdims=True)
        paths = np.where(kept, paths, np.nan)
        if kind == "sd":
            spread, critical = _studentised(estimate, paths, mass, level)
            reach = spread * critical.clip(min=pointwise_critical(level))
            return estimate - reach, estimate + reach
        low, high = _by_rank(paths, mass, level)
    return (2 * estimate - high, 2 * estimate - low) if kind == "hall" else (low, high)


def _studentised(
    centre: Floats, paths: Floats, mass: Floats, level: float
) -> tuple[Floats, Floats]:
    """Their algorithm 3: the draws' sd, and a quantile of the largest t statistic of a path."""
    gaps = np.nan_to_num(paths - centre[..., None])
    mean = (mass * gaps).sum(axis=-1, keepdims=True)
    variance = (mass * (gaps - mean) ** 2).sum(axis=-1, keepdims=True)
    spread = np.sqrt(variance / (1 - (mass**2).sum(axis=-1, keepdims=True)))
    largest = np.where(_varies(spread), np.abs(gaps) / spread, 0.0).max(axis=-2, keepdims=True)
    return spread[..., 0], _quantile(largest, mass, level)[..., 0]


def _normal_reach(mean: Floats, paths: Floats, mass: Floats, level: float) -> Floats:
    """For few draws: each is measured by the mean and the sd of the others."""
    spread, t = _studentised(mean, paths, mass, level)
    count = 1 / (mass**2).sum(axis=-1)
    left = (count - 1 - t**2 * count / (count - 1)) / (count - 2)
    return spread * t * count / (count - 1) / np.sqrt(left.clip(min=0.25))


def _by_rank(paths: Floats, mass: Floats, level: float) -> tuple[Floats, Floats]:
    """Their algorithm 2. A draw's depth is the least mass in a tail that reaches it anywhere."""
    order = paths.argsort(axis=-1)
    ordered = np.take_along_axis(paths, order, axis=-1)
    own = np.take_along_axis(np.broadcast_to(mass, paths.shape), order, axis=-1)
    below = own.cumsum(axis=-1)
    tails = np.minimum(below, 1 - below + own)
    depths = np.empty_like(tails)
    np.put_along_axis(depths, order, tails, axis=-1)
    spread = np.fmax.reduce(ordered, axis=-1, keepdims=True) - ordered[..., :1]
    depth = np.where(_varies(spread), depths, 0.5).min(axis=-2, keepdims=True)
    # A new path cannot be its own edge, as each draw can, so the band takes one draw more.
    step = (mass**2).sum(axis=-1, keepdims=True)
    least = np.minimum(-_quantile(-depth, mass, level), (1 - level) / 2 + step) - step
    inside = (tails >= least - _ROUNDING) & (own > 0)
    low = np.where(inside, ordered, np.inf).min(axis=-1)
    high = np.where(inside, ordered, -np.inf).max(axis=-1)
    # With few draws, not even their envelope holds enough paths, and a normal shape stands in.
    if (too_few := least[..., 0] < _ROUNDING).any():
        mean = np.nansum(mass * paths, axis=-1)
        reach = _normal_reach(mean, paths, mass, level)
        low = np.where(too_few, np.minimum(low, mean - reach), low)
        high = np.where(too_few, np.maximum(high, mean + reach), high)
    return low, high


def _varies(spread: Floats) -> np.ndarray:
    """False where the scheme or the shock's size fixes a response."""
    return np.asarray(spread > _ROUNDING * spread.max(axis=-2, keepdims=True))


def _quantile(values: Floats, mass: Floats, level: float) -> Floats:
    """The least value with this much mass at or below it, along the last axis."""
    order = values.argsort(axis=-1)
    reached = np.take_along_axis(mass, order, axis=-1).cumsum(axis=-1) >= level - _ROUNDING
    first = np.take_along_axis(order, reached.argmax(axis=-1, keepdims=True), axis=-1)
    return np.take_along_axis(values, first, axis=-1)
