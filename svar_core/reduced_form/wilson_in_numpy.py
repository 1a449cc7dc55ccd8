"""The iteration of `wilson.py` in double precision throughout, with NumPy's transforms.

Matrices have their rows and columns on the first two axes, so that each operation runs over all
the draws and points of the grid.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats, Ints

_POINTS_PER_LAG, _FEWEST_POINTS = 3, 256
_MOST_STEPS = 30
_VALUES_PER_GROUP = 50_000


def wilson_factor_in_numpy(
    gamma: Floats, factor: Floats, draws: Ints, order: int, tolerance: float
) -> Ints:
    """Does what `wilson_factor` does, without a kernel."""
    points = max(1 << (_POINTS_PER_LAG * (order + 1)).bit_length(), _FEWEST_POINTS)
    step = max(_VALUES_PER_GROUP // (points * gamma.shape[2] ** 2), 1)
    settled = np.empty(len(draws), dtype=bool)
    for at in range(0, len(draws), step):
        group = draws[at : at + step]
        lags = gamma[group, : order + 1].transpose(2, 3, 0, 1).copy()
        with np.errstate(all="ignore"):
            psi, settled[at : at + step] = _iterate(lags, points, tolerance)
        factor[group, : order + 1] = psi.transpose(2, 3, 0, 1)
    return draws[~settled]


def _iterate(gamma: Floats, points: int, tolerance: float) -> tuple[Floats, np.ndarray]:
    blocks = gamma.shape[3]
    one_sided = np.fft.rfft(gamma, points)
    spectrum = one_sided + _adjoint(one_sided) - gamma[..., :1]
    psi = gamma.copy()
    for _ in range(_MOST_STEPS):
        values = np.fft.rfft(psi, points)
        error = spectrum - _product(values, _adjoint(values))
        sizes = np.sqrt((error.real**2 + error.imag**2).sum(axis=(0, 1)).mean(axis=1))
        inverse, determinants = _inverted(values)
        if not (sizes > tolerance / 100).any():
            break
        step = np.fft.irfft(_product(_product(inverse, error), _adjoint(inverse)))[..., :blocks]
        step[..., 0] /= 2
        psi += np.fft.irfft(_product(values, np.fft.rfft(step, points)))[..., :blocks]
    # The mean of log |det ψ| over the circle is log |det ψ_0| only if ψ is invertible (Jensen).
    logs = np.log(np.abs(determinants / _inverted(psi[..., :1])[1]))
    excess = 2 * logs.sum(axis=1) - logs[:, 0] - logs[:, -1]
    return psi, (sizes <= tolerance) & (np.abs(excess) < np.log(2))


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(0, 1)


def _product(left: Complexes, right: Complexes) -> Complexes:
    total = left[:, 0, None] * right[0]
    for m in range(1, len(left)):
        total += left[:, m, None] * right[m]
    return total


def _inverted(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Inverses and determinants by Gauss-Jordan. A small pivot blurs a step, but not the limit."""
    inverse, determinants = matrices.copy(), np.ones_like(matrices[0, 0])
    for j in range(len(inverse)):
        determinants *= inverse[j, j]
        scale, column = 1 / inverse[j, j], inverse[:, j].copy()
        column[j], inverse[:, j], inverse[j, j] = 0, 0, 1
        inverse[j] *= scale
        inverse -= column[:, None] * inverse[j]
    return inverse, determinants
