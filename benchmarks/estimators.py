"""Each estimator's cost a draw, on one core, at the papers' bivariate settings.

A draw is the fit, the identification and 41 responses. Nothing is shared between estimators, and
the simulation is left out.
"""

import pandas as pd
from threadpoolctl import threadpool_limits

import svar_core as sv
from benchmarks.report import Figure, seconds
from svar_core.reduced_form.history import History, Offer
from svar_core.runtime.blocks import BLOCK_SIZE, block_of

_CEV = ("rbc-cev", 180)
_ECB = ("rbc-ckm", 250)
# The economy and sample size of the paper that each estimator comes from.
_DESIGNS = {
    **dict.fromkeys(["max-share", "nams", "spectral", "limited-spectral"], _ECB),
    "two-step": ("rbc-feve-guay", 200),
    "varma": ("rbc-km-ckm", 180),
    "subspace": ("rbc-km-ckm", 180),
}


def milliseconds_a_draw(name: str) -> float:
    economy_name, sample_size = _DESIGNS.get(name, _CEV)
    economy = sv.economy(economy_name)
    estimator = sv.estimator(name).with_defaults({"bandwidth": 150})
    offer, periods = Offer.of(economy), pd.RangeIndex(sample_size)
    series = estimator.series(offer)
    beside, block = estimator.beside(offer, series), block_of(BLOCK_SIZE, 1, 0)
    shocks, observed = economy.history(block, sample_size)

    def work() -> None:
        # A new sample each time, because a sample remembers its fits.
        history = History(offer, observed, periods, origin=(block, shocks[:, 1:]))
        estimator.identify(history.sample(series, beside)).responses(40, 1)

    with threadpool_limits(1):
        return 1e3 * seconds(work, repeats=9) / len(observed)


def measure() -> list[Figure]:
    return [
        Figure(f"{name}, one draw", milliseconds_a_draw(name), "ms", at_most=0.3)
        for name in sv.ESTIMATORS
    ]
