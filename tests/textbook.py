"""Plain versions of the algorithms, one sample at a time, to check the kernels against."""

import numpy as np

import svar_core as sv
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.state_space import StateSpace
from svar_core.series import Series


def riccati_factorization(gamma, tolerance=1e-12):
    """Mertens (2008), appendix A. Multiplying by the shift matrix A is done by slicing."""
    q, n = len(gamma) - 1, gamma.shape[1]
    stacked = gamma[1:].reshape(q * n, n)
    states = np.zeros((q * n, q * n))
    for _ in range(100_000):
        covariance = gamma[0] - states[:n, :n]
        gain = stacked.copy()
        gain[:-n] -= states[n:, :n]
        ma = gain @ np.linalg.inv(covariance)
        updated = ma @ gain.T
        updated[:-n, :-n] += states[n:, n:]
        if np.abs(updated - states).max() < tolerance:
            return ma.reshape(q, n, n), covariance
        states = updated
    raise AssertionError("the Riccati iteration did not converge")


def bartlett_autocovariances(values, bandwidth):
    rows = len(values)
    return np.array(
        [
            (1 - lag / (bandwidth + 1)) * values[lag:].T @ values[: rows - lag] / rows
            for lag in range(bandwidth + 1)
        ]
    )


def long_run_covariance(values, bandwidth):
    gamma = bartlett_autocovariances(values, bandwidth)
    return gamma.sum(axis=0) + gamma[1:].sum(axis=0).T


def least_squares(values, lags):
    """The constant, the lag matrices and the residuals of a VAR."""
    rows, n = values.shape
    lagged = [values[lags - lag : rows - lag] for lag in range(1, lags + 1)]
    design = np.hstack([np.ones((rows - lags, 1)), *lagged])
    slopes = np.linalg.lstsq(design, values[lags:], rcond=None)[0]
    return slopes[0], slopes[1:].reshape(lags, n, n).swapaxes(1, 2), values[lags:] - design @ slopes


def largest_root(matrices):
    """Of the companion matrix of these lag matrices."""
    p, n, _ = matrices.shape
    companion = np.eye(n * p, k=-n)
    companion[:n] = np.hstack(list(matrices))
    return np.abs(np.linalg.eigvals(companion)).max()


def random_var_sample(n, rows=150, seed=0):
    """A stationary sample with means, unequal scales and correlated errors."""
    generator = np.random.default_rng(seed)
    transition = generator.normal(size=(n, n))
    transition *= 0.7 / np.abs(np.linalg.eigvals(transition)).max()
    values = generator.normal(size=(rows, n)) @ (np.eye(n) + 0.3 * generator.normal(size=(n, n)))
    for t in range(1, rows):
        values[t] += transition @ values[t - 1]
    return values * generator.uniform(0.5, 3, n) + generator.normal(size=n)


def exact_var_economy(n=2) -> sv.Economy:
    """A VAR(1) in which the long-run restriction holds, so that nothing is misspecified."""
    transition = np.diag(np.linspace(0.2, 0.5, n)) + 0.25 / n
    impact = (np.eye(n) - transition) @ (np.tril(np.full((n, n), 0.8)) + 0.4 * np.eye(n))
    names = ("productivity", "hours", *(f"x{i}" for i in range(2, n)))
    dynamics = Dynamics(
        StateSpace(transition, impact, transition, impact),
        (Series(names[0], 1.0), *map(Series, names[1:])),
        ("technology", *(f"other {i}" for i in range(1, n))),
        names,
    )
    return EconomyFamily("exact-var", "VAR(1)", "", "", (), lambda _: dynamics)()
