"""Johansen's tests of the cointegrating rank, with p-values from their limiting distributions.

Each is taken to be the gamma distribution with its mean and variance, which Doornik (1998) gives
as functions of the number m of unit roots under the null hypothesis.
"""

import numpy as np

from svar_core.arrays import Floats, Ints

TESTS = ("trace", "max-eigen")
SIGNIFICANCE = 0.05

# For each test and deterministic case, the weights of the mean and then of the variance on
# m², m, √m, 1, [m = 1] and [m = 2].
_MOMENTS: dict[str, dict[str, tuple[tuple[float, ...], ...]]] = {
    "trace": {
        "none": ((2, -1, 0, 0.07, 0.07, 0), (3, -0.33, 0, -0.55, 0, 0)),
        "restricted constant": ((2, 2.01, 0, 0, 0.06, 0.05), (3, 3.6, 0, 0.75, -0.4, -0.3)),
        "constant": ((2, 1.05, 0, -1.55, -0.5, -0.23), (3, 1.8, 0, 0, -2.8, -1.1)),
        "restricted trend": ((2, 4.05, 0, 0.5, -0.23, -0.07), (3, 5.7, 0, 3.2, -1.3, -0.5)),
        "trend": ((2, 2.85, 1.35, -5.1, -0.1, -0.06), (3, 4, 0, 0.8, -5.8, -2.66)),
    },
    "max-eigen": {
        "none": (
            (0, 6.0019, -2.7764, -2.7558, 0.67185, 0.1149),
            (0, 1.8806, 14.714, -15.499, 1.1136, 0.070508),
        ),
        "restricted constant": (
            (0, 5.9498, -2.3669, 0.43402, 0.04836, 0.018198),
            (0, 2.2231, 12.058, -7.9064, 0.58592, -0.034324),
        ),
        "constant": (
            (0, 5.8271, -1.5666, -1.6487, -1.6118, -0.25949),
            (0, 2.0785, 13.074, -9.7846, -3.368, -0.24528),
        ),
        "restricted trend": (
            (0, 5.8658, -1.7552, 2.5595, -0.34443, -0.077991),
            (0, 1.9955, 12.841, -5.5428, 1.2425, 0.41949),
        ),
        "trend": (
            (0, 5.6364, -0.21447, -0.90531, -3.5166, -0.47966),
            (0, 2.0899, 12.393, -5.3303, -7.1523, -0.2526),
        ),
    },
}


def statistics(test: str, eigenvalues: Floats, observations: Floats | int) -> Floats:
    """For the ranks 0, ..., n - 1, from eigenvalues (..., n) with the largest first."""
    terms = -np.asarray(observations)[..., None] * np.log1p(-eigenvalues)
    return np.cumsum(terms[..., ::-1], axis=-1)[..., ::-1] if test == "trace" else terms


def p_values(test: str, deterministic: str, found: Floats) -> Floats:
    """Of the `statistics` that were found."""
    from scipy.special import gammaincc

    shape, scale = _gamma(test, deterministic, found.shape[-1])
    return np.asarray(gammaincc(shape, found / scale))


def critical_values(test: str, deterministic: str, n: int, significance: float) -> Floats:
    """For the ranks 0, ..., n - 1."""
    from scipy.special import gammainccinv

    shape, scale = _gamma(test, deterministic, n)
    return np.asarray(scale * gammainccinv(shape, significance))


def chosen_rank(chances: Floats, significance: float = SIGNIFICANCE) -> Ints:
    """The first that these p-values do not reject, or n if they reject all."""
    return np.asarray(np.cumprod(chances < significance, axis=-1).sum(axis=-1))


def _gamma(test: str, deterministic: str, n: int) -> tuple[Floats, Floats]:
    m = np.arange(n, 0, -1)
    terms = np.array([m**2, m, np.sqrt(m), np.ones(n), m == 1, m == 2])
    mean, variance = np.array(_MOMENTS[test][deterministic]) @ terms
    return mean**2 / variance, variance / mean
