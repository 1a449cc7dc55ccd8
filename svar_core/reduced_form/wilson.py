"""Wilson's (1972) Newton iteration for ψ(z) ψ(z)* = S(z), on a grid of the unit circle.

A step is ψ += ψ [ψ^-1 (S - ψ ψ*) ψ^-*]_+, where [ ]_+ keeps the positive powers of z and half of
the constant, and costs O(q log q). Only the error S - ψ ψ* decides the limit, and it is exact on
any grid of over 2q points. So every step is taken in single precision, the first ones on a coarse
grid, and the last from an error found in double precision.
"""

import numpy as np

from svar_core.arrays import Bools, Complexes, Floats, Ints
from svar_core.reduced_form.fourier import from_grid, to_grid, twiddles
from svar_core.runtime.compiled import inner, kernel
from svar_core.runtime.lanes import (
    DOUBLE_LANES,
    SINGLE_LANES,
    LaneArray,
    Lanes,
    gather,
    lane_zeros,
    scatter,
)

Shape = tuple[int, int, int]

# With a Bartlett window, so many points to a lag shrink the error about tenfold a step, or more.
_POINTS_PER_LAG = 1.4
# The step from an error this small leaves about as much as single precision can resolve.
_LAST_ROUGH_ERROR = 2e-3
_MOST_ROUGH_STEPS, _MOST_FINE_STEPS = 12, 4
# The mean of log |det ψ| over the circle is log |det ψ_0| only if ψ is invertible (Jensen's
# formula). Over the grid their ratios multiply to about one; a root inside makes that far larger.
_JENSEN_SLACK = 2.0


def wilson_factor(gamma: Floats, factor: Floats, draws: Ints, order: int, tolerance: float) -> Ints:
    """Write ψ_0, ..., ψ_order of these draws into `factor`, and return those where that failed.

    Both arrays are (all draws, lags, n, n), and Γ_0 = I. Success is an invertible ψ whose spectrum
    has a root mean square error within `tolerance`.
    """
    points = 1 << int(_POINTS_PER_LAG * (order + 2)).bit_length()
    shape = order + 1, gamma.shape[2], gamma.shape[3]
    gamma, factor = gamma.reshape(len(gamma), -1), factor.reshape(len(gamma), -1)
    exact, fine = twiddles(points, np.complex128), twiddles(2 * points, np.complex64)
    errors, ratios = np.empty(gamma.shape, np.float32), np.full(len(gamma), np.nan)
    _approach(gamma, factor, draws, shape, twiddles(points, np.complex64))
    pending = draws
    _measure(gamma, factor, pending, shape, exact, 0.0, errors)
    for _ in range(_MOST_FINE_STEPS):
        _correct(errors, factor, pending, shape, fine, ratios)
        pending = pending[_measure(gamma, factor, pending, shape, exact, tolerance, errors)]
        if not len(pending):
            break
    ratios[pending] = np.nan
    return draws[~((ratios[draws] > 1 / _JENSEN_SLACK) & (ratios[draws] < _JENSEN_SLACK))]


@kernel
def _approach(gamma: Floats, factor: Floats, draws: Ints, shape: Shape, roots: Complexes) -> None:
    """Iterate from ψ = Γ_0 + Γ_1 z + ..., which is where the step from ψ = I leads."""
    psi, pace = _polynomials(shape, np.float32), lane_zeros(1, np.float32)
    spectrum, values, error = _grids(shape, roots), _grids(shape, roots), _grids(shape, roots)
    moving, lanes = np.empty((SINGLE_LANES, 1)), np.arange(SINGLE_LANES)
    for first in range(0, len(draws), SINGLE_LANES):
        group = draws[first : first + SINGLE_LANES]
        gather(gamma, group, psi)
        _to_grids(psi, spectrum, roots, True)
        moving.fill(1.0)
        for _ in range(_MOST_ROUGH_STEPS):
            _to_grids(psi, values, roots, False)
            squares = _subtract_square(spectrum, values, error)
            gather(moving, lanes, pace)
            _relative_error(psi, values, error)
            _add_step(psi, values, error, roots, pace[0])
            # Each draw stops on its own, so that its result does not depend on its neighbours.
            remaining = 0.0
            for lane in range(SINGLE_LANES):
                moving[lane, 0] *= squares[lane] > _LAST_ROUGH_ERROR**2
                remaining += moving[lane, 0]
            if not remaining:
                break
        scatter(psi, factor, group)


@kernel
def _measure(
    gamma: Floats, factor: Floats, draws: Ints, shape: Shape, roots: Complexes,
    tolerance: float, errors: np.ndarray,
) -> Bools:  # fmt: skip
    """Which draws miss the tolerance. The autocovariances that they lack go into `errors`."""
    blocks, n, _ = shape
    psi, points = _polynomials(shape, np.float64), 2 * len(roots)
    values, error = _grids(shape, roots), _grids(shape, roots)
    missed = np.empty(len(draws), dtype=np.bool_)
    for first in range(0, len(draws), DOUBLE_LANES):
        group = draws[first : first + DOUBLE_LANES]
        gather(gamma, group, psi)
        _to_grids(psi, error, roots, True)
        gather(factor, group, psi)
        _to_grids(psi, values, roots, False)
        squares, any_missed = _subtract_square(error, values, error), False
        for lane in range(len(group)):
            missed[first + lane] = not squares[lane] <= tolerance**2
            any_missed |= missed[first + lane]
        if any_missed:
            for i in range(n):
                for j in range(i + 1):
                    from_grid(error[i, j], roots)
                    for k in range(blocks):
                        psi[k, i, j] = psi[k, j, i] = error[i, j, k].real * (1 / points)
                    for k in range(1, blocks if i != j else 0):
                        psi[k, j, i] = error[i, j, points - k].imag * (-1 / points)
            scatter(psi, errors, group)
    return missed


@kernel
def _correct(
    errors: np.ndarray, factor: Floats, draws: Ints, shape: Shape, roots: Complexes, ratios: Floats
) -> None:
    """Take the step that `errors` call for, spoiling them, and record Jensen's ratio."""
    psi = _polynomials(shape, np.float32)
    values, error = _grids(shape, roots), _grids(shape, roots)
    one = lane_zeros(1, np.float32)[0] + 1.0
    for first in range(0, len(draws), SINGLE_LANES):
        group = draws[first : first + SINGLE_LANES]
        gather(errors, group, psi)
        _to_grids(psi, error, roots, True)
        gather(factor, group, psi)
        _to_grids(psi, values, roots, False)
        ratio = _relative_error(psi, values, error)
        psi[:] = one * 0.0
        _add_step(psi, values, error, roots, one)
        scatter(psi, errors, group)
        for lane, draw in enumerate(group):
            ratios[draw] = ratio[lane]
            for at in range(np.uint64(psi.size)):
                factor[draw, at] += errors[draw, at]


@inner
def _polynomials(shape: Shape, dtype: type) -> LaneArray:
    return lane_zeros(shape[0] * shape[1] * shape[2], dtype).reshape(shape)


@inner
def _grids(shape: Shape, roots: Complexes) -> LaneArray:
    """(n, n, points + 1). The spare zero keeps rows off each other's lines of the cache."""
    n, padded = shape[1], 2 * len(roots) + 1
    return lane_zeros(n * n * padded, roots.dtype).reshape((n, n, padded))


@inner
def _to_grids(psi: LaneArray, values: LaneArray, roots: Complexes, hermitian: bool) -> None:
    """Evaluate ψ(z), or the lower triangle of the spectrum whose autocovariances `psi` holds."""
    blocks, n, _ = psi.shape
    points = 2 * len(roots)
    for i in range(n):
        for j in range(i + 1 if hermitian else n):
            row = values[i, j]
            for k in range(np.uint64(blocks)):
                row[k] = complex(psi[k, i, j], 0.0)
            _clear(row, blocks)
            for k in range(1, blocks if hermitian else 0):
                row[points - k] = complex(row[points - k].real, -psi[k, j, i])
            to_grid(row, roots)


@inner
def _clear(row: LaneArray, start: int) -> None:
    zero = row[-1]
    for k in range(np.uint64(start), np.uint64(len(row))):
        row[k] = zero


@inner
def _size(value: Lanes) -> Lanes:
    return value.real * value.real + value.imag * value.imag


@inner
def _conjugate(value: Lanes) -> Lanes:
    return complex(value.real, -value.imag)


@inner
def _subtract_square(spectrum: LaneArray, values: LaneArray, error: LaneArray) -> Lanes:
    """Set `error` to S - ψ ψ*, and return its mean square."""
    n, _, padded = values.shape
    squares = values[0, 0, -1].real
    for i in range(n):
        for j in range(i + 1):
            weight = (1 if i == j else 2) / (padded - 1)
            for k in range(np.uint64(padded - 1)):
                total = spectrum[i, j, k] - values[i, 0, k] * _conjugate(values[j, 0, k])
                for m in range(1, n):
                    total -= values[i, m, k] * _conjugate(values[j, m, k])
                error[i, j, k] = total
                squares += _size(total) * weight
    return squares


@inner
def _relative_error(psi: LaneArray, values: LaneArray, error: LaneArray) -> Lanes:
    """Turn `error` E into ψ^-1 E ψ^-*, and return the product of |det ψ / det ψ_0|²."""
    n, points = len(values), values.shape[2] - 1
    if n == 2:
        return _relative_error_of_two(psi, values, error)
    work = lane_zeros(2 * n * n, np.complex64).reshape((2, n, n))
    inverse, half = work[0], work[1]
    one = values[0, 0, -1].real + 1.0
    product = scale = one
    for k in range(-1, points):
        for i in range(n):
            for j in range(n):
                inverse[i, j] = complex(psi[0, i, j], 0.0) if k < 0 else values[i, j, k]
        determinant = one
        # Gauss-Jordan without pivoting: a small pivot blurs a step, but not the limit.
        for j in range(n):
            size = _size(inverse[j, j])
            determinant *= size
            pivot = _conjugate(inverse[j, j]) * (1.0 / size)
            for c in range(n):
                inverse[j, c] = pivot if c == j else inverse[j, c] * pivot
            for i in range(n):
                weight = -inverse[i, j]
                for c in range(n if i != j else 0):
                    term = weight * inverse[j, c]
                    inverse[i, c] = term if c == j else inverse[i, c] + term
        if k < 0:
            scale = 1.0 / determinant
            continue
        product *= determinant * scale
        for i in range(n):
            for j in range(n):
                total = inverse[i, j] * error[j, j, k].real
                for m in range(j):
                    total += inverse[i, m] * _conjugate(error[j, m, k])
                for m in range(j + 1, n):
                    total += inverse[i, m] * error[m, j, k]
                half[i, j] = total
        for i in range(n):
            for j in range(i + 1):
                total = half[i, 0] * _conjugate(inverse[j, 0])
                for m in range(1, n):
                    total += half[i, m] * _conjugate(inverse[j, m])
                error[i, j, k] = total
    return product


@inner
def _relative_error_of_two(psi: LaneArray, values: LaneArray, error: LaneArray) -> Lanes:
    """The usual case by Cramer's rule, which stays in the processor's registers."""
    leading = psi[0, 0, 0] * psi[0, 1, 1] - psi[0, 0, 1] * psi[0, 1, 0]
    scale, product = 1.0 / (leading * leading), values[0, 0, -1].real + 1.0
    for k in range(np.uint64(values.shape[2] - 1)):
        a, b, c, d = values[0, 0, k], values[0, 1, k], values[1, 0, k], values[1, 1, k]
        size = _size(a * d - b * c)
        product *= size * scale
        weight = 1.0 / size
        top, cross, bottom = error[0, 0, k].real, error[1, 0, k], error[1, 1, k].real
        left, right = d * top - b * cross, d * _conjugate(cross) - b * bottom
        error[0, 0, k] = (left * _conjugate(d) - right * _conjugate(b)) * weight
        left, right = a * cross - c * top, a * bottom - c * _conjugate(cross)
        error[1, 0, k] = (left * _conjugate(d) - right * _conjugate(b)) * weight
        error[1, 1, k] = (right * _conjugate(a) - left * _conjugate(c)) * weight
    return product


@inner
def _add_step(
    psi: LaneArray, values: LaneArray, error: LaneArray, roots: Complexes, pace: Lanes
) -> None:
    """Add pace ψ [error]_+ to `psi`, spoiling `error`. Powers beyond its last lag are left out."""
    blocks, n, _ = psi.shape
    points = 2 * len(roots)
    for i in range(n):
        for j in range(i + 1):
            row, mirror = error[i, j], error[j, i]
            from_grid(row, roots)
            for k in range(1, blocks if i != j else 0):
                mirror[k] = complex(-row[points - k].imag, 0.0)
            for k in range(np.uint64(blocks)):
                row[k] = complex(row[k].real, 0.0)
            row[0] = mirror[0] = row[0] * 0.5
    for i in range(n):
        for j in range(n):
            _clear(error[i, j], blocks)
            to_grid(error[i, j], roots)
    change, scale = lane_zeros(points, np.complex64), pace * (1 / points**2)
    for i in range(n):
        for j in range(n):
            for k in range(np.uint64(points)):
                total = values[i, 0, k] * error[0, j, k]
                for m in range(1, n):
                    total += values[i, m, k] * error[m, j, k]
                change[k] = total
            from_grid(change, roots)
            for k in range(np.uint64(blocks)):
                psi[k, i, j] += change[k].real * scale
