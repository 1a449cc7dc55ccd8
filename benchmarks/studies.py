"""Whole Monte Carlo studies against calling other libraries on ready-made samples."""

import os
from unittest import mock

import tsecon
from statsmodels.tsa.api import VAR

import svar_core as sv
from benchmarks.report import Figure, seconds
from svar_core.runtime.blocks import BLOCK_SIZE, Block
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

    ours, other = seconds(study, 15), seconds(theirs, 3)
    tenth = seconds(lambda: [_statsmodels(sample) for sample in samples[::10]], 1)
    target = 15 if len(variables) == 2 else None
    return [
        Figure(f"{label}: whole study, {draws:,} draws", 1e3 * ours, "ms"),
        Figure(f"{label}: tsecon.long_run_svar on as many samples", 1e3 * other, "ms"),
        Figure(f"{label}: faster than tsecon by", other / ours, "x", at_least=target),
        Figure(f"{label}: faster than statsmodels (timed on a tenth) by", 10 * tenth / ours, "x"),
    ]


def _thread_gain(label, estimators, **design):
    def study():
        return sv.monte_carlo("rbc-cev", estimators, **design).summary()

    times = []
    for threads in ("1", "2"):
        with mock.patch.dict(os.environ, SVAR_LAB_THREADS=threads):
            times.append(seconds(study, 15))
    return Figure(f"{label}: two threads over one", times[0] / times[1], "x", at_least=1.7)


def measure() -> list[Figure]:
    rbc, large = sv.economy("rbc-cev"), textbook.exact_var_economy(6)
    four = ["long-run", "cev-nw", "cev-am", "lsf"]
    return [
        *_side_by_side("two variables", rbc),
        *_side_by_side("six variables", large),
        _thread_gain("long-run, 10,000 draws", "long-run", draws=DRAWS),
        _thread_gain("four estimators, 1,000 draws", four, bandwidth=150),
    ]
