"""The variance that each mix of shocks gives one series within a band of frequencies.

With r(z) the series' row of the transfer function, the shock q gives it q' V q, where
V = Re ∫ r(z)* r(z) dω at z = exp(-iω). Bands are (lowest, highest), in radians.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats
from svar_core.reduced_form.filters import polynomial_at
from svar_core.reduced_form.small_linalg import inverse
from svar_core.runtime.compiled import inner, kernel, numpy_form_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# How closely a panel must match its two halves. The halves, which are kept, are far closer to the
# integral than that.
_TOLERANCE = 1e-6
# Only a root on the unit circle, where there is no integral, or rounding noise meets these limits.
_DEEPEST = 36
_MOST_SPLITS = 4000


def truncated_band_power(responses: Floats, band: tuple[float, float]) -> Floats:
    """V for r(z) = Σ_h r_h z^h: Σ_hk r_h' r_k ∫ cos (h - k)ω dω. `responses` is (draws, H, n)."""
    draws, length, n = responses.shape
    steps = np.arange(length)
    lowest, highest = band
    by_gap = highest * np.sinc(highest * steps / np.pi) - lowest * np.sinc(lowest * steps / np.pi)
    weights = by_gap[np.abs(steps - steps[:, None])]
    filtered = responses.swapaxes(1, 2).reshape(draws * n, length) @ weights
    return filtered.reshape(draws, n, length) @ responses


def band_power(ar: Floats, row: int, band: tuple[float, float], difference: float = 0.0) -> Floats:
    """V for that row of (I - B(z))^-1 / (1 - difference z): (draws, n, n).

    A root near the unit circle makes a peak narrower than any fixed grid, so each draw halves its
    own Gauss-Legendre panels until they agree.
    """
    return _integrate(np.ascontiguousarray(ar), row, *band, difference, _NODES, _WEIGHTS)


@inner
def _transfer_row(ar: Floats, row: int, z: complex, work: Complexes) -> None:
    """Solve (I - B(z))' x = e_row by elimination, leaving x in the last column of `work`."""
    p, n, _ = ar.shape
    for i in range(n):
        for j in range(n):
            total = 0j
            for lag in range(p - 1, -1, -1):
                total = (total + ar[lag, j, i]) * z
            work[i, j] = (1.0 if i == j else 0.0) - total
        work[i, n] = 1.0 if i == row else 0.0
    for k in range(n):
        best, largest = k, 0.0
        for i in range(k, n):
            size = work[i, k].real ** 2 + work[i, k].imag ** 2
            if size > largest:
                best, largest = i, size
        scale = work[best, k].conjugate() * (1.0 / largest)
        for j in range(k, n + 1):
            entry = work[best, j]
            work[best, j] = work[k, j]
            work[k, j] = entry * scale
        for i in range(n):
            if i != k:
                for j in range(k + 1, n + 1):
                    work[i, j] -= work[i, k] * work[k, j]


@kernel
def _integrate(
    ar: Floats,
    row: int,
    lowest: float,
    highest: float,
    difference: float,
    nodes: Floats,
    weights: Floats,
) -> Floats:
    draws, _, n, _ = ar.shape
    result = np.zeros((draws, n, n))
    work = np.empty((n, n + 1), dtype=np.complex128)
    # A stack of panels whose integrals are known but not yet confirmed.
    starts, widths = np.empty(_DEEPEST + 3), np.empty(_DEEPEST + 3)
    sums = np.empty((_DEEPEST + 3, n, n))
    narrowest = (highest - lowest) * 0.5**_DEEPEST

    def fill(var: Floats, slot: int, start: float, width: float) -> None:
        starts[slot], widths[slot] = start, width
        sums[slot] = 0.0
        for node in range(len(nodes)):
            frequency = start + 0.5 * width * (1.0 + nodes[node])
            z = complex(np.cos(frequency), -np.sin(frequency))
            _transfer_row(var, row, z, work)
            gain = (1.0 - difference * z.real) ** 2 + (difference * z.imag) ** 2
            weight = 0.5 * width * weights[node] / gain
            for i in range(n):
                for j in range(n):
                    sums[slot, i, j] += weight * (work[i, n].conjugate() * work[j, n]).real

    for draw in range(draws):
        var = ar[draw]
        fill(var, 0, lowest, highest - lowest)
        top, splits = 0, 0
        while top >= 0:
            start, half = starts[top], 0.5 * widths[top]
            fill(var, top + 1, start, half)
            fill(var, top + 2, start + half, half)
            error, size = 0.0, 0.0
            for i in range(n):
                size += sums[top, i, i]
                for j in range(n):
                    error += abs(sums[top + 1, i, j] + sums[top + 2, i, j] - sums[top, i, j])
            split = error > _TOLERANCE * size and half > narrowest and splits < _MOST_SPLITS
            for i in range(n):
                for j in range(n):
                    if split:
                        sums[top, i, j] = sums[top + 2, i, j]
                    else:
                        result[draw, i, j] += sums[top + 1, i, j] + sums[top + 2, i, j]
            if split:
                starts[top], widths[top] = start + half, half
                splits += 1
            top += 1 if split else -1
    return result


@numpy_form_of(_integrate)
def _integrate_in_numpy(
    ar: Floats, row: int, lowest: float, highest: float, difference: float,
    nodes: Floats, weights: Floats,
) -> Floats:  # fmt: skip
    """The same panels, with all those of one width taken together."""
    draws, _, n, _ = ar.shape

    def integrals(var: Floats, starts: Floats, width: float) -> Floats:
        frequencies = (starts[:, None] + 0.5 * width * (1.0 + nodes)).ravel()
        rows = inverse(polynomial_at(-var[None], frequencies)[0])[:, row]
        rows /= 1 - difference * np.exp(-1j * frequencies[:, None])
        rows = rows.reshape(len(starts), len(nodes), n)
        return 0.5 * width * np.einsum("k,pki,pkj->pij", weights, rows.conj(), rows).real

    result = np.zeros((draws, n, n))
    for var, total in zip(ar, result, strict=True):
        starts, width, splits = np.array([lowest]), highest - lowest, 0
        whole = integrals(var, starts, width)
        for depth in range(1, _DEEPEST + 1):
            width /= 2
            starts = np.add.outer(starts, [0, width])
            halves = integrals(var, starts.ravel(), width).reshape(-1, 2, n, n)
            errors = np.abs(halves.sum(axis=1) - whole).sum(axis=(1, 2))
            split = errors > _TOLERANCE * np.einsum("pii->p", whole)
            split &= depth < _DEEPEST and splits < _MOST_SPLITS
            total += halves[~split].sum(axis=(0, 1))
            if not split.any():
                break
            starts, whole = starts[split].ravel(), halves[split].reshape(-1, n, n)
            splits += split.sum()
    return result
