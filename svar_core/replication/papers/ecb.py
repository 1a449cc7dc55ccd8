"""ECB Working Paper 2534 (2021): its experiments in order, and the model of section 6."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import between, claim
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.papers import ecb_data, ecb_dsge, ecb_lemma, ecb_ranking, ecb_toys
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.plots import Curve, Plot, fan

_NO_CALVO = "The paper gives neither the Calvo probability nor the discount factor."
_TARGETS = {"output": "demand", "inflation": "technology"}
_OFFSET = (
    "Here the other shock more than offsets it, so the response is small and of the other sign. "
    "The two cross responses have opposite signs, so only one can be a subdued copy of the truth."
)


def _mixed_shocks(results: Results) -> Iterator[Finding]:
    (run,) = results.values()
    lab, source, ratios = run.study.economy, "Figure 15", {}
    curves: list[Curve] = []
    for target, shock in _TARGETS.items():
        true = lab.irf(run.study.horizon).xs(shock, axis=1, level="shock")
        # The scheme signs its shock to raise the target, so the true one gets that sign too.
        true *= np.sign(true[target][0])
        for variable in _TARGETS:
            rows = run.rows(estimator=target, variable=variable).assign(truth=true[variable])
            panel = f"Aimed at {target}, against {shock}: {variable}"
            curves += fan(panel, rows, "spectral", levels=[68])
            ratios[target, variable] = rows["median"][0] / rows["truth"][0]
        yield claim(
            "Section 6", f"{shock.capitalize()} explains roughly three quarters of {target}.",
            f"its share of the variance of {target}, %", between(70, 80),
            100 * lab.variance_shares([target], shock)["total"].item(), obstacle=_NO_CALVO,
        )  # fmt: skip
    yield Plot.of(source, "Each estimated shock mixes the two true ones", curves, scales={})
    for target, other in (("output", "inflation"), ("inflation", "output")):
        yield claim(
            source, f"The shock aimed at {target} shows a subdued response of {other}.",
            f"its impact on {other} over the true one", between(0, 0.75), ratios[target, other],
            cause=_OFFSET,
        )  # fmt: skip


def _paper(own: ecb_data.OwnSeries | None = None) -> Paper:
    return Paper(
        "ecb",
        "ECB",
        "ECB Working Paper 2534 (2021)",
        "European Central Bank, Working Paper Series No 2534, April 2021",
        "Schemes that maximise a share of variance pick up other shocks too. Aiming at low "
        "frequencies guards against that better than max-share or the long-run restriction.",
        (
            *ecb_dsge.EXPERIMENTS,
            *ecb_toys.EXPERIMENTS,
            *ecb_data.experiments(own),
            _MIXED_SHOCKS,
            ecb_ranking.EXPERIMENT,
            ecb_lemma.EXPERIMENT,
        ),
        _with_series,
    )


def _with_series(tables: Any) -> Paper:
    return _paper(ecb_data.OwnSeries.of(tables))


_MIXED_SHOCKS = Experiment(
    name="ecb-mixed-shocks",
    covers="Figure 15",
    title="A main shock that is two shocks",
    design=f"1,000 samples of 250 quarters from the small New Keynesian model. {_NO_CALVO} We use "
    "0.75 and 0.99.",
    inferred=(ecb.ONE_ESTIMATE,),
    runs={
        "both": ecb.simulation(
            "nk-small",
            [estimator("spectral", name, target=name, **ecb.CYCLES) for name in _TARGETS],
            horizon=20,
        )
    },
    read=_mixed_shocks,
    setup=Setup("nk-small", ("spectral",), options={"sample_size": 250, **ecb.CYCLES}),
)
PAPER = _paper()
