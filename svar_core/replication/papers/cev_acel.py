"""The ACEL model, tried in the manner of Christiano, Eichenbaum and Vigfusson (2006).

Only what their introduction says of this experiment is checked, and no number.
"""

from collections.abc import Iterator

import pandas as pd

from svar_core.economies.registry import economy
from svar_core.replication.comparisons import at_least, at_most, claim
from svar_core.replication.experiment import Experiment, Finding, Results, Setup
from svar_core.replication.papers import cev_shared as cev
from svar_core.replication.plots import Plot, bars
from svar_core.replication.runs import Simulation

_NEUTRAL, _INVESTMENT, _MONEY = "Neutral technology", "Investment technology", "Monetary expansion"
_SHOCKS = {_NEUTRAL: "technology", _INVESTMENT: "investment_technology", _MONEY: "monetary"}
_SCHEMES = {_NEUTRAL: "long-run", _INVESTMENT: "long-run", _MONEY: "cholesky"}
_SOURCE = "ACEL"


def _shares() -> Iterator[Finding]:
    acel = economy("acel")
    shares = 100 * pd.DataFrame(
        {label: acel.variance_shares(["hours"], shock).iloc[0] for label, shock in _SHOCKS.items()}
    )
    measures = list(cev.MEASURES.values())
    curves = [bars("", label, measures, shares[label][list(cev.MEASURES)]) for label in _SHOCKS]
    yield Plot.of(_SOURCE, "Each shock's share of the variance of hours", curves, x_title="")
    in_rbc = [
        economy(name).variance_shares(["hours"])["total"].item() for name in cev.MODELS.values()
    ]
    yield claim(
        _SOURCE, "Technology explains much more of hours than in any of the RBC models.",
        "neutral technology's share of their variance over the largest there", at_least(2),
        shares.loc["total", _NEUTRAL] / (100 * max(in_rbc)),
    )  # fmt: skip


def _three_shocks(results: Results) -> Iterator[Finding]:
    trials = {label: results[label] for label in _SHOCKS}
    yield cev.response_plot(_SOURCE, trials, _SCHEMES, 3)
    yield cev.coverage_plot(trials, _SOURCE)
    yield from _shares()
    rbc = results["RBC"].rows(variable="hours")
    yield claim(
        _SOURCE, "Inference about technology is much sharper than in the RBC model.",
        "neutral technology's 95% range over that in the two-shock MLE model", at_most(0.75),
        cev.true_width(trials[_NEUTRAL]) / (rbc["upper_95"] - rbc["lower_95"]).mean(),
    )  # fmt: skip
    for label, table in trials.items():
        yield claim(
            _SOURCE, f"{label}: the bias is smaller than the sampling uncertainty.",
            f"{label}, bias over the width of the 95% range", at_most(1),
            cev.mean_bias(table) / cev.true_width(table),
        )  # fmt: skip


ACEL = Experiment(
    name="cev-acel",
    covers="In the manner of section 6",
    title="Three shocks in the ACEL model",
    design=f"{cev.DESIGN} The claims are those of the introduction, and no number is compared. "
    "The Cholesky scheme sets the impact of money on hours to zero, so its coverage starts at "
    "horizon 1; the true impact is slightly negative.",
    inferred=(
        "The two technology shocks come from Fisher's long-run scheme, in the price of investment, "
        "productivity and hours. The monetary shock is the last of a Cholesky factor, in "
        "productivity, hours and the interest rate.",
    ),
    runs={
        **{label: cev.trial("acel", _SCHEMES[label], shock=one) for label, one in _SHOCKS.items()},
        "RBC": Simulation("rbc-cev", ["long-run"], samples=cev.SAMPLES, horizon=cev.HORIZON),
    },
    read=_three_shocks,
    setup=Setup("acel", ("long-run",)),
)
