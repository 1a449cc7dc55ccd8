"""The spectral factorization against the Riccati iteration at b = 150, on one thread each.

The iteration is timed twice: as Mertens (2008, equation 39) prints it, and with its products by
the shift matrix A replaced by slices, as in the tests.
"""

import numpy as np
from threadpoolctl import threadpool_limits

import svar_core as sv
from benchmarks.report import Figure, seconds
from svar_core.reduced_form.factorization import factorize
from tests import textbook

SAMPLES = 10
COPIES = 25


def _as_printed(gamma, tolerance=1e-12):
    q, n = len(gamma) - 1, gamma.shape[1]
    A, C, M = np.eye(q * n, k=n), np.eye(n, q * n), gamma[1:].reshape(q * n, n)
    states, change = np.zeros_like(A), np.inf
    while change >= tolerance:
        shifted = A @ states
        gain = M - shifted @ C.T
        ma = gain @ np.linalg.inv(gamma[0] - C @ states @ C.T)
        updated = shifted @ A.T + ma @ gain.T
        states, change = updated, np.abs(updated - states).max()
    return ma.reshape(q, n, n)


def measure() -> list[Figure]:
    economy = sv.economy("rbc-cev")
    samples = [economy.simulate(180, draw=draw).to_numpy() for draw in range(SAMPLES)]
    residuals = [textbook.least_squares(sample, 4)[2] for sample in samples]
    gammas = np.array([textbook.bartlett_autocovariances(one, 150) for one in residuals])
    batch = np.tile(gammas, (COPIES, 1, 1, 1))
    reference = []

    def sliced_on_all():
        reference[:] = [textbook.riccati_factorization(gamma)[0] for gamma in gammas]

    with threadpool_limits(1):
        printed = seconds(lambda: [_as_printed(gamma) for gamma in gammas[:3]], 1) / 3
        sliced = seconds(sliced_on_all, 1) / SAMPLES
        fast = seconds(lambda: factorize(batch), 15) / len(batch)
    gap = np.abs(factorize(gammas)[0].sum(axis=1) - np.sum(reference, axis=1)).max()
    return [
        Figure("Riccati iteration as printed, a draw", 1e3 * printed, "ms"),
        Figure("Riccati iteration with slices, a draw", 1e3 * sliced, "ms"),
        Figure("factorization, a draw", 1e6 * fast, "µs"),
        Figure("faster than the iteration as printed by", printed / fast, "x", at_least=6000),
        Figure("faster than the iteration with slices by", sliced / fast, "x", at_least=6000),
        Figure("largest difference in D(1)", 1e9 * gap, "e-9", at_most=100),
    ]
