"""Posterior draws under the Minnesota prior, in VARs of the size of Uhlig's and far larger."""

import numpy as np
import tsecon

import svar_core as sv
from benchmarks.report import Figure, in_turns, seconds


def _walks(rows, variables):
    return np.random.default_rng(1).normal(size=(rows, variables)).cumsum(axis=0)


def _edges(data, draws):
    fit = sv.estimate(data, "cholesky", lags=12, prior="minnesota")
    return fit.bands(draws=draws, horizon=48).edges()


def measure() -> list[Figure]:
    usual, large = _walks(468, 6), _walks(468, 20)
    theirs, ours = in_turns(
        lambda: tsecon.bvar_irf_draws(usual, lags=12, horizon=48, n_draws=5000, seed=1, delta=1.0),
        lambda: _edges(usual, 5000),
        rounds=2,
    )
    return [
        Figure("5,000 posterior draws and their bands, 6 variables, 12 lags", ours, "s"),
        Figure("faster than tsecon.bvar_irf_draws by", theirs / ours, "x", at_least=4),
        Figure("1,000 draws, 20 variables, 12 lags", seconds(lambda: _edges(large, 1000), 1), "s"),
    ]
