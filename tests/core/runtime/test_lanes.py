import numpy as np
import pytest

from svar_core.reduced_form.fourier import (
    add_from_grid,
    from_grid,
    grids,
    hermitian_from_grids,
    hermitian_to_grids,
    polynomials,
    to_grid,
    to_grids,
    twiddles,
)
from svar_core.runtime.compiled import exact
from svar_core.runtime.lanes import gather, lane_zeros, scatter


@exact
def arithmetic(batch, draws):
    lanes = lane_zeros(4, batch.dtype)
    gather(batch, draws, lanes)
    z, w = complex(lanes[0], lanes[1]), complex(lanes[2], lanes[3])
    result = (z * w - z) * (2 + 1j) + -w * lanes[0]
    lanes[0], lanes[1], lanes[2] = result.real, result.imag, 1.0 / lanes[2] + 3
    out = np.zeros_like(batch)
    scatter(lanes, out, draws)
    return out, lanes[3][1]


@exact
def there_and_back(coefficients, roots):
    points, draws = 2 * len(roots), np.arange(len(coefficients))
    parts, values = lane_zeros(2 * points, np.float64), lane_zeros(points, np.complex128)
    gather(coefficients, draws, parts)
    for k in range(points):
        values[k] = complex(parts[k], parts[points + k])
    to_grid(values, roots, 1)
    on_grid = np.array([values[k].real[1] + 1j * values[k].imag[1] for k in range(points)])
    from_grid(values, roots, 1)
    for k in range(points):
        parts[k], parts[points + k] = values[k].real / points, values[k].imag / points
    back = np.empty_like(coefficients)
    scatter(parts, back, draws)
    return on_grid, back


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_lanes_compute_what_numpy_does_and_touch_only_their_draws(dtype):
    batch = np.random.default_rng(0).normal(size=(6, 4)).astype(dtype)
    draws = np.array([5, 0, 3])
    out, second = arithmetic(batch, draws)
    a, b, c, d = batch[draws].T
    z, w = a + 1j * b, c + 1j * d
    result = (z * w - z) * (2 + 1j) - w * a
    expected = np.column_stack([result.real, result.imag, 1 / c + 3, d])
    np.testing.assert_allclose(out[draws], expected, rtol=200 * np.finfo(dtype).eps)
    assert not out[[1, 2, 4]].any()
    assert second == batch[0, 3]


@pytest.mark.parametrize("points", [4, 8, 64, 128])
def test_the_grid_holds_a_polynomials_values_at_the_roots_of_i(points):
    coefficients = np.random.default_rng(points).normal(size=(3, 2 * points))
    on_grid, back = there_and_back(coefficients, twiddles(points, np.complex128))
    roots = np.exp(2j * np.pi * (np.arange(points) + 0.25) / points)
    expected = np.polyval(coefficients[1, ::-1], roots)
    np.testing.assert_allclose(np.sort(on_grid), np.sort(expected), atol=1e-10)
    np.testing.assert_allclose(back, coefficients, atol=1e-13)


@exact
def matrices_there_and_back(batch, shape, roots, hermitian):
    n, points, draws = shape[1], 2 * len(roots), np.arange(1)
    lags, back, values = polynomials(shape, roots), polynomials(shape, roots), grids(shape, roots)
    gather(batch, draws, lags)
    if hermitian:
        hermitian_to_grids(lags, values, roots)
    else:
        to_grids(lags, values, roots)
    corner = np.array([one.real[0] + 1j * one.imag[0] for one in values[n - 1, 0, :points]])
    if hermitian:
        hermitian_from_grids(values, back, roots)
    else:
        for i, j in np.ndindex(n, n):
            add_from_grid(values[i, j], back[:, i, j], roots, 1 / points)
    out = np.empty_like(batch)
    scatter(back, out, draws)
    return corner, out


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize(("points", "blocks"), [(32, 8), (32, 24), (64, 17), (64, 33), (256, 151)])
def test_a_matrix_polynomial_goes_to_the_grid_and_back(points, blocks, n, hermitian):
    lags = np.random.default_rng(blocks).normal(size=(blocks, n, n))
    lags[0] += lags[0].T
    corner, back = matrices_there_and_back(
        lags.reshape(1, -1), lags.shape, twiddles(points, np.complex128), hermitian
    )
    roots = np.exp(2j * np.pi * (np.arange(points) + 0.25) / points)
    expected = np.polyval(lags[::-1, -1, 0], roots)
    if hermitian:
        expected += np.polyval(lags[::-1, 0, -1], 1 / roots) - lags[0, 0, -1]
    np.testing.assert_allclose(np.sort(corner), np.sort(expected), atol=1e-10)
    np.testing.assert_allclose(back.reshape(lags.shape), lags, atol=1e-13)
