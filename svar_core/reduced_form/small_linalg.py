"""Linear algebra on batches of small matrices. A draw that fails gives NaN, not an exception."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.runtime.compiled import brief, inlined, inner, kernel, numpy_form_of

# A pivot this small beside its diagonal entry is rounding error. Being relative, the test does not
# depend on any series' units.
SINGULAR_PIVOT = 1e-13


@inlined
def dot(left: Floats, left_start: int, right: Floats, right_start: int, count: int) -> float:
    """Inner product of two runs in flat arrays. Unsigned indices let the loop vectorise."""
    i, j = np.uint64(left_start), np.uint64(right_start)
    total = 0.0
    for step in range(np.uint64(count)):
        total += left[i + step] * right[j + step]
    return total


@inner
def cholesky_in_place(matrix: Floats, size: int) -> bool:
    """Factor the lower triangle of the leading block. False if it is not positive definite."""
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        if not pivot > SINGULAR_PIVOT * matrix[j, j]:
            return False
        matrix[j, j] = np.sqrt(pivot)
        scale = 1.0 / matrix[j, j]
        for i in range(j + 1, size):
            entry = matrix[i, j]
            for k in range(j):
                entry -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = entry * scale
    return True


def cholesky(matrices: Floats) -> Floats:
    """Lower Cholesky factors: (draws, n, n)."""
    factors = np.ascontiguousarray(np.tril(matrices))
    _cholesky_each(factors)
    return factors


@kernel
def _cholesky_each(matrices: Floats) -> None:
    for draw in range(len(matrices)):
        if not cholesky_in_place(matrices[draw], matrices.shape[1]):
            matrices[draw] = np.nan


@numpy_form_of(_cholesky_each)
def _cholesky_each_in_numpy(matrices: Floats) -> None:
    """A column at a time, since LAPACK would refuse the whole batch for one singular draw."""
    for j in range(matrices.shape[1]):
        column = matrices[:, j:, j] - (matrices[:, j:, :j] @ matrices[:, j, :j, None])[:, :, 0]
        pivot = np.where(column[:, 0] > SINGULAR_PIVOT * matrices[:, j, j], column[:, 0], np.nan)
        matrices[:, j:, j] = column / np.sqrt(pivot)[:, None]
    matrices[np.isnan(matrices).any(axis=(1, 2))] = np.nan


@inner
def solve_in_place(matrix: Floats, right: Floats) -> None:
    """Replace `right` by matrix^-1 right, spoiling `matrix`. Not finite if that is singular."""
    n, columns = right.shape
    for j in range(n):
        pivot = j
        for i in range(j + 1, n):
            if abs(matrix[i, j]) > abs(matrix[pivot, j]):
                pivot = i
        scale = 1.0 / matrix[pivot, j]
        for c in range(n):
            matrix[pivot, c], matrix[j, c] = matrix[j, c], matrix[pivot, c] * scale
        for c in range(columns):
            right[pivot, c], right[j, c] = right[j, c], right[pivot, c] * scale
        for i in range(n):
            if i != j:
                weight = matrix[i, j]
                for c in range(n):
                    matrix[i, c] -= weight * matrix[j, c]
                for c in range(columns):
                    right[i, c] -= weight * right[j, c]


def inverse(matrices: np.ndarray) -> np.ndarray:
    """Inverses: (draws, n, n)."""
    if matrices.shape[1:] == (2, 2) and matrices.dtype == float:
        return _inverse_of_two(np.ascontiguousarray(matrices))
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrices).sign == 0)[..., None, None]
        return np.where(
            singular,
            np.nan,
            np.linalg.inv(np.where(singular, np.eye(matrices.shape[-1]), matrices)),
        )


@brief
def _inverse_of_two(matrices: Floats) -> Floats:
    """LAPACK takes far longer to call than this takes to run."""
    result = np.empty_like(matrices)
    for draw in range(len(matrices)):
        a, b = matrices[draw, 0, 0], matrices[draw, 0, 1]
        c, d = matrices[draw, 1, 0], matrices[draw, 1, 1]
        scale = np.nan if a * d == b * c else 1.0 / (a * d - b * c)
        result[draw, 0, 0], result[draw, 0, 1] = d * scale, -b * scale
        result[draw, 1, 0], result[draw, 1, 1] = -c * scale, a * scale
    return result


@numpy_form_of(_inverse_of_two)
def _inverse_of_two_in_numpy(matrices: Floats) -> Floats:
    a, b, c, d = matrices.reshape(-1, 4).T
    scale = np.where(a * d == b * c, np.nan, 1.0 / (a * d - b * c))
    return np.stack([d * scale, -b * scale, -c * scale, a * scale], axis=1).reshape(-1, 2, 2)


def sandwich(outer: Floats, middle: Floats) -> Floats:
    """outer @ middle @ outer', draw by draw."""
    return outer @ middle @ outer.swapaxes(-1, -2)


def thin_product(regressors: Floats, coefficients: Floats) -> Floats:
    """regressors (T, d) @ coefficients (draws, d, n)."""
    return _combine(np.ascontiguousarray(coefficients), regressors.T.copy())


@kernel
def _combine(coefficients: Floats, regressors: Floats) -> Floats:
    """NumPy would call BLAS for each draw, which costs more than so thin a product."""
    draws, d, n = coefficients.shape
    periods = regressors.shape[1]
    result = np.zeros((draws, periods, n))
    for draw in range(draws):
        for term in range(d):
            for i in range(n):
                weight = coefficients[draw, term, i]
                for t in range(periods):
                    result[draw, t, i] += weight * regressors[term, t]
    return result


@numpy_form_of(_combine)
def _combine_in_numpy(coefficients: Floats, regressors: Floats) -> Floats:
    return regressors.T @ coefficients
