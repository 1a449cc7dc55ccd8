"""The Schur recursion against the Riccati iteration at b = 150, on one thread each."""

import numpy as np
from threadpoolctl import threadpool_limits

import svar_core as sv
from benchmarks.report import Figure, seconds
from svar_core.reduced_form.factorization import factorize
from tests import textbook

SAMPLES = 10
COPIES = 25


def measure() -> list[Figure]:
    economy = sv.economy("rbc-cev")
    samples = [economy.simulate(180, draw=draw).to_numpy() for draw in range(SAMPLES)]
    residuals = [textbook.least_squares(sample, 4)[2] for sample in samples]
    gammas = np.array([textbook.bartlett_autocovariances(one, 150) for one in residuals])
    batch = np.tile(gammas, (COPIES, 1, 1, 1))
    reference = []

    def riccati():
        reference[:] = [textbook.riccati_factorization(gamma)[0] for gamma in gammas]

    with threadpool_limits(1):
        slow = seconds(riccati, 1) / SAMPLES
        fast = seconds(lambda: factorize(batch), 15) / len(batch)
    gap = np.abs(factorize(gammas)[0].sum(axis=1) - np.sum(reference, axis=1)).max()
    return [
        Figure("Riccati iteration, a draw", 1e3 * slow, "ms"),
        Figure("Schur recursion, a draw", 1e6 * fast, "µs"),
        Figure("faster by", slow / fast, "x", at_least=6000),
        Figure("largest difference in D(1)", 1e9 * gap, "e-9", at_most=100),
    ]
