"""Whole Monte Carlo studies against calling other libraries on ready-made samples."""

import os
from unittest import mock

import numpy as np
import tsecon
from statsmodels.tsa.api import VAR

import svar_core as sv
from benchmarks.report import Figure, in_turns, seconds
from svar_core.reduced_form.factorization import factorize
from svar_core.runtime.blocks import BLOCK_SIZE, Block
from svar_core.runtime.pool import parallel_map
from tests import textbook

DRAWS = 10_000


def _statsmodels(sample):
    fitted = VAR(sample).fit(4)
    return fitted.ma_rep(40), fitted.long_run_effects()


def _side_by_side(label, economy, draws=DRAWS):
    variables = economy.variables
    columns = [economy.observables.index(name) for name in variables]
    samples = [
        sample[1:, columns].copy()
        for number in range(draws // BLOCK_SIZE)
        for sample in economy.history(Block(1, number, BLOCK_SIZE), 180)[1]
    ]

    def study():
        return sv.monte_carlo(economy, "long-run", draws=draws).summary()

    def theirs():
        for sample in samples:
            tsecon.long_run_svar(sample, lags=4, horizon=40)

    other, ours = in_turns(theirs, study, 9 if len(variables) == 2 else 3, fast_repeats=3)
    tenth = seconds(lambda: [_statsmodels(sample) for sample in samples[::10]], 1)
    target = 25 if len(variables) == 2 else None
    return [
        Figure(f"{label}: whole study, {draws:,} draws", 1e3 * ours, "ms"),
        Figure(f"{label}: tsecon.long_run_svar on as many samples", 1e3 * other, "ms"),
        Figure(f"{label}: faster than tsecon by", other / ours, "x", at_least=target),
        Figure(f"{label}: faster than statsmodels (timed on a tenth) by", 10 * tenth / ours, "x"),
    ]


def _thread_gain(label, work, target=None):
    def on(threads):
        with mock.patch.dict(os.environ, SVAR_LAB_THREADS=threads):
            work()

    one, two = in_turns(lambda: on("1"), lambda: on("2"), 21)
    return Figure(f"{label}: two threads over one", one / two, "x", at_least=target)


def _study(estimators, **design):
    return lambda: sv.monte_carlo("rbc-cev", estimators, **design).summary()


def _one_kernel():
    """Equal calls of one kernel that never takes the GIL: what the machine's second core adds."""
    gamma = textbook.bartlett_autocovariances(np.random.default_rng(0).normal(size=(176, 2)), 150)
    batch = np.tile(gamma, (250, 1, 1, 1))
    return lambda: list(parallel_map(factorize, [batch] * 4))


def measure() -> list[Figure]:
    rbc, large = sv.economy("rbc-cev"), textbook.exact_var_economy(6)
    four = ["long-run", "cev-nw", "cev-am", "lsf"]
    return [
        *_side_by_side("two variables", rbc),
        *_side_by_side("six variables", large),
        _thread_gain("long-run, 10,000 draws", _study("long-run", draws=DRAWS), 1.7),
        _thread_gain("four estimators, 1,000 draws", _study(four, bandwidth=150), 1.7),
        _thread_gain("one kernel alone", _one_kernel()),
    ]
