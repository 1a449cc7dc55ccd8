"""Wilson's Newton iteration for ψ(z) ψ(z)* = S(z), on a grid of the unit circle.

A step is ψ += ψ [ψ^-1 (S - ψ ψ*) ψ^-*]_+, where [ ]_+ keeps the positive powers of z and half of
the constant, and costs O(q log q). Only the error S - ψ ψ* decides the limit, and it is exact on
any grid of over 2q points. So every step is taken in single precision, the first ones on a coarse
grid, and the last from an error found in double precision.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats, Ints
from svar_core.reduced_form.fourier import (
    Shape,
    add_from_grid,
    grids,
    hermitian_from_grids,
    hermitian_to_grids,
    polynomials,
    to_grids,
    twiddles,
)
from svar_core.runtime.compiled import inlined, inner, kernel
from svar_core.runtime.lanes import (
    DOUBLE_LANES,
    SINGLE_LANES,
    LaneArray,
    Lanes,
    gather,
    lane_zeros,
    scatter,
)

# With a Bartlett window, so many points to a lag shrink the error about tenfold a step, or more.
# The transforms work with anything from 4/3 to 1.8.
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
    coarse, fine = twiddles(points, np.complex64), twiddles(2 * points, np.complex64)
    exact = twiddles(points, np.complex128)
    errors, ratios = np.empty(gamma.shape, np.float32), np.full(len(gamma), np.nan)
    _approach(gamma, factor, draws, shape, coarse)
    pending = draws
    _measure(gamma, factor, pending, shape, exact, errors)
    for _ in range(_MOST_FINE_STEPS):
        _correct(errors, factor, pending, shape, coarse, fine, ratios)
        pending = pending[~(_measure(gamma, factor, pending, shape, exact, errors) <= tolerance)]
        if not len(pending):
            break
    ratios[pending] = np.nan
    return draws[~((ratios[draws] > 1 / _JENSEN_SLACK) & (ratios[draws] < _JENSEN_SLACK))]


@kernel
def _approach(gamma: Floats, factor: Floats, draws: Ints, shape: Shape, roots: Complexes) -> None:
    """Iterate from ψ = Γ_0 + Γ_1 z + ..., which is where the step from ψ = I leads."""
    psi, step = polynomials(shape, roots), polynomials(shape, roots)
    spectrum, values, error = grids(shape, roots), grids(shape, roots), grids(shape, roots)
    moving, lanes = np.empty((SINGLE_LANES, 1)), np.arange(SINGLE_LANES)
    pace = polynomials((1, 1, 1), roots)
    for first in range(0, len(draws), SINGLE_LANES):
        group = draws[first : first + SINGLE_LANES]
        gather(gamma, group, psi)
        hermitian_to_grids(psi, spectrum, roots)
        moving.fill(1.0)
        for _ in range(_MOST_ROUGH_STEPS):
            to_grids(psi, values, roots)
            squares = _subtract_square(spectrum, values, error)
            _relative_error(psi, values, error)
            hermitian_from_grids(error, step, roots)
            gather(moving, lanes, pace)
            _advance(psi, step, values, error, roots, pace[0, 0, 0])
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
    gamma: Floats, factor: Floats, draws: Ints, shape: Shape, roots: Complexes, errors: np.ndarray
) -> Floats:
    """Put the autocovariances that ψ lacks into `errors`; return the spectrum's RMS error."""
    blocks, n, _ = shape
    psi, lacking = polynomials(shape, roots), polynomials(shape, roots)
    nothing, values, square = grids(shape, roots), grids(shape, roots), grids(shape, roots)
    sizes = np.empty(len(draws))
    for first in range(0, len(draws), DOUBLE_LANES):
        group = draws[first : first + DOUBLE_LANES]
        gather(factor, group, psi)
        to_grids(psi, values, roots)
        _subtract_square(nothing, values, square)
        hermitian_from_grids(square, psi, roots)
        gather(gamma, group, lacking)
        total = nothing[0, 0, 0].real
        for i in range(n):
            for j in range(n):
                for k in range(np.uint64(blocks)):
                    lacking[k, i, j] += psi[k, i, j]
                    total += lacking[k, i, j] * lacking[k, i, j] * (2 if k else 1)
        scatter(lacking, errors, group)
        for lane in range(len(group)):
            sizes[first + lane] = np.sqrt(total[lane])
    return sizes


@kernel
def _correct(
    errors: np.ndarray, factor: Floats, draws: Ints, shape: Shape,
    coarse: Complexes, fine: Complexes, ratios: Floats,
) -> None:  # fmt: skip
    """Take the step that `errors` call for, spoiling them, and record Jensen's ratio."""
    psi, step = polynomials(shape, coarse), polynomials(shape, coarse)
    fine_values, fine_error = grids(shape, fine), grids(shape, fine)
    values, error = grids(shape, coarse), grids(shape, coarse)
    zero = values[0, 0, 0].real
    for first in range(0, len(draws), SINGLE_LANES):
        group = draws[first : first + SINGLE_LANES]
        gather(errors, group, step)
        gather(factor, group, psi)
        hermitian_to_grids(step, fine_error, fine)
        to_grids(psi, fine_values, fine)
        ratio = _relative_error(psi, fine_values, fine_error)
        hermitian_from_grids(fine_error, step, fine)
        to_grids(psi, values, coarse)
        psi[:] = zero  # The change is added to ψ in double precision.
        _advance(psi, step, values, error, coarse, zero + 1.0)
        scatter(psi, errors, group)
        for lane, draw in enumerate(group):
            ratios[draw] = ratio[lane]
            for at in range(np.uint64(psi.size)):
                factor[draw, at] += errors[draw, at]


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
    for i in range(n):
        for j in range(n):
            inverse[i, j] = complex(psi[0, i, j], 0.0)
    scale, product = 1.0 / _invert(inverse, one), one
    for k in range(points):
        for i in range(n):
            for j in range(n):
                inverse[i, j] = values[i, j, k]
        product *= _invert(inverse, one) * scale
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


@inlined
def _invert(matrix: LaneArray, one: Lanes) -> Lanes:
    """Gauss-Jordan in place, returning |det|². A small pivot blurs a step, but not the limit."""
    n, determinant = len(matrix), one
    for j in range(n):
        size = _size(matrix[j, j])
        determinant *= size
        pivot = _conjugate(matrix[j, j]) * (1.0 / size)
        for c in range(n):
            matrix[j, c] = pivot if c == j else matrix[j, c] * pivot
        for i in range(n):
            weight = -matrix[i, j]
            for c in range(n if i != j else 0):
                term = weight * matrix[j, c]
                matrix[i, c] = term if c == j else matrix[i, c] + term
    return determinant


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
def _advance(
    psi: LaneArray, step: LaneArray, values: LaneArray, work: LaneArray,
    roots: Complexes, pace: Lanes,
) -> None:  # fmt: skip
    """Add pace ψ [step]_+ to `psi`, up to its last lag. `values` holds ψ on the grid."""
    n, points = len(values), 2 * len(roots)
    for i in range(n):
        for j in range(n):
            step[0, i, j] *= 0.5
    to_grids(step, work, roots)
    change, scale = lane_zeros(points, np.complex64), pace * (1 / points)
    for i in range(n):
        for j in range(n):
            for k in range(np.uint64(points)):
                total = values[i, 0, k] * work[0, j, k]
                for m in range(1, n):
                    total += values[i, m, k] * work[m, j, k]
                change[k] = total
            add_from_grid(change, psi[:, i, j], roots, scale)
