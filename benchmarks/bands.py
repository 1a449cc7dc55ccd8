"""CEV's coverage experiment, and the bootstrap of a six-variable VAR."""

import subprocess
import sys

import tsecon

import svar_core as sv
from benchmarks.report import Figure, seconds
from tests import textbook

_PEAK_MEMORY = """
import re, svar_core as sv
sv.coverage("rbc-cev", methods=["percentile", "sd"], draws={draws}).summary()
print(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


def _peak_megabytes(draws):
    code = _PEAK_MEMORY.format(draws=draws)
    return int(subprocess.check_output([sys.executable, "-c", code])) / 1024


def measure() -> list[Figure]:
    economy = sv.economy("rbc-cev")
    samples = [economy.simulate(draw=draw).to_numpy().copy() for draw in range(200)]

    def theirs():
        for sample in samples * 1000:
            tsecon.long_run_svar(sample, lags=4, horizon=40)

    ours = seconds(lambda: sv.coverage(economy, methods=["percentile", "sd"]).summary(), 3)
    other = seconds(theirs, 1)
    large = sv.estimate(textbook.random_var_sample(6, rows=250), lags=4)
    bootstrap = seconds(lambda: large.bands(draws=1000).summary())
    return [
        Figure("1,000 samples x 200 bootstrap draws", ours, "s"),
        Figure("faster than 200,000 tsecon.long_run_svar calls by", other / ours, "x", at_least=8),
        Figure("peak memory", _peak_megabytes(1000), "MB", at_most=500),
        Figure("peak memory at ten times the samples", _peak_megabytes(10_000), "MB", at_most=500),
        Figure("six variables, four lags, 1,000 bootstrap draws", bootstrap, "s", at_most=1),
    ]
