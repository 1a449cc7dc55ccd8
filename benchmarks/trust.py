"""The strength of a simulated instrument, and the time for fragility and for a ranking."""

import numpy as np

import svar_core as sv
from benchmarks.report import Figure, seconds
from benchmarks.your_data import monthly_analysis
from svar_core.experiments.trust_instruments import first_stages

SAMPLES = 500


def first_stage_ratios() -> list[Figure]:
    """The mean F of simulated samples, over that of the data."""
    analysis, figures = sv.Analysis.of_example("monetary-instrument", bands="none"), []
    for truth in ("long-var", "smets-wouters", "acel"):
        verdict = sv.trust(analysis, truth, draws=1)
        (fit,), (pairing,) = verdict.fits.values(), verdict.study.pairings
        simulated = [one.f for seed in (1, 2) for one in first_stages(pairing, SAMPLES // 2, seed)]
        ratio = float(np.mean(simulated)) / fit.first_stage.f
        figures.append(Figure(f"simulated F over the real one, {truth}", ratio, "", at_least=0.9))
    return figures


def measure() -> list[Figure]:
    monthly, model = monthly_analysis(), sv.read_model(sv.example_models()["new_keynesian"])
    work = {
        "fragility: six monthly variables, 12 lags": lambda: sv.fragility(monthly).reading(),
        "ranking: three variables, 100 samples": lambda: sv.rank_schemes(model, draws=100),
    }
    times = [Figure(name, seconds(task, 3), "s", at_most=1) for name, task in work.items()]
    return first_stage_ratios() + times
