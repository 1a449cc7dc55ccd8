"""ECB Working Paper 2534 (2021), section 3 and appendix 8.4: the two DSGE models."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from svar_core.economies.registry import economy
from svar_core.experiments.truncation import truncation_bias
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import at_least, at_most, claim
from svar_core.replication.experiment import Experiment, Finding, Results, Setup
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.papers.ecb_shared import LIMITED, LONG_RUN, MAX_SHARE, NAMS, SPECTRAL
from svar_core.replication.plots import Plot, fan, line
from svar_core.replication.runs import Call, select

RBC: dict[str, Any] = {"variance_ratio": 0.64, "rho_l": 0.95}
RATIOS = (0.04, 0.1, 0.2, 0.4, 0.64, 1.0, 1.6, 3.0, 6.0)
LAGS = (4, 10, 25, 50, 100)
TABLE_1 = {
    "New Keynesian": "0.90 0.70 0.96 | 0.85 0.53 0.96 | 0.90 0.64 0.96 | 0.90 0.67 0.96 | "
    "0.77 0.43 0.95",
    "RBC": "0.97 0.86 0.99 | 0.86 0.74 0.94 | 0.96 0.84 0.99 | 0.97 0.86 0.99 | 0.95 0.80 0.99",
}
NO_NK_MODEL = "The paper gives neither all of this model's equations nor its calibration."
TREND = "Simulated productivity in the RBC model keeps its trend, which matters to a VAR in levels."
DIFFERENCED_HOURS = (
    "For Figures 1, 2 and 16 and Table 1, its long-run VAR has hours in differences."
)
_TRENDING = {"trending": True}
LOWEST_FREQUENCIES = (
    "Probably the lowest frequencies, which the spectral scheme counts here. One author's programs "
    "stop at cycles of 200 quarters, and that removes most of its bias in levels."
)
FORM_OF_HOURS = (
    "Probably the form of hours. If every scheme has them in differences, though the text says "
    "levels, max-share and the spectral schemes are about as biased as the long-run VAR."
)
_WHICH_LONG_RUN = "The text may mean the quasi-differenced VAR, whose bias does not fall."
_RBC_DESIGN = "The RBC model is CEV's two-shock CKM with the paper's persistence, 0.95."
_TOP_THREE = [MAX_SHARE, SPECTRAL, LIMITED]
QUASI = f"{LONG_RUN}, quasi-difference"
_SHARE_TITLE = "Other shock's share of output, %"


def _responses(model: str, results: Results) -> Iterator[Finding]:
    levels, differences = (ecb.bias(results[form]) for form in ("level", "difference"))
    curves = [
        *ecb.lines("Productivity in levels", levels),
        *ecb.lines("Productivity in differences", differences),
    ]
    yield Plot.of("Figures 1 and 2", f"{model}: median error in productivity's response", curves)
    true = results["level"].study.economy.irf(40)["productivity"]
    curves = [
        line("", name.replace("_", " ").capitalize(), true.index, true[name]) for name in true
    ]
    yield Plot.of("Figure 3", f"{model}: productivity's true response to each shock", curves)
    hours = ecb.bias(results["level"], variable="hours")
    yield Plot.of("Figure 16", f"{model}: median error in hours' response", ecb.lines("", hours))

    # The RBC model is the paper's own but for some values; the other is partly ours.
    notes = {"cause": LOWEST_FREQUENCIES} if model == "RBC" else {"obstacle": NO_NK_MODEL}
    yield from ecb.correlations("Table 1", model, results["level"], TABLE_1[model], 5, **notes)
    early, five_years = levels[:5].abs().mean(), differences[:20].abs().mean()
    yield claim(
        "Figure 1", "Max-share and the two spectral schemes have the least bias early on.",
        f"{model}, their largest bias in the first year over the others' smallest", at_most(1),
        early[_TOP_THREE].max() / early.drop(_TOP_THREE).min(), **notes,
    )  # fmt: skip
    yield claim(
        "Figure 2", "In differences, those three beat the long-run restriction for five years.",
        f"{model}, their largest mean bias over the long-run scheme's", at_most(1),
        five_years[_TOP_THREE].max() / five_years[LONG_RUN], **notes | {"cause": FORM_OF_HOURS},
    )  # fmt: skip
    of_hours = hours[:5].abs().mean()
    yield claim(
        "Figure 16", "For hours too, those three have the least bias early on.",
        f"{model}, their largest bias in the first year over the others' smallest", at_most(1),
        of_hours[_TOP_THREE].max() / of_hours.drop(_TOP_THREE).min(), **notes,
    )  # fmt: skip
    impact = true.iloc[0].abs()
    words, allowed = (
        ("almost as much as", at_least(0.7)) if model == "RBC" else ("far less than", at_most(0.5))
    )
    yield claim(
        "Figure 3", f"On impact, other shocks move productivity {words} technology does.",
        f"{model}, largest other impact over technology's", allowed,
        impact.iloc[1:].max() / impact.iloc[0], **notes | {"cause": ""},
    )  # fmt: skip


def _sweep(productivity: str, rho: float) -> dict[Any, Any]:
    quasi = estimator("long-run", QUASI, hours="quasi-difference", quasi_difference=0.99)
    estimators = (*ecb.schemes(productivity), quasi)
    return {
        (productivity, rho, ratio): ecb.simulation(
            "rbc-ckm", estimators, {"variance_ratio": ratio, "rho_l": rho, **_TRENDING},
            sample_size=180, horizon=0,
        )
        for ratio in RATIOS
    }  # fmt: skip


def _impact_errors(results: Results, form: str, rho: float, variable: str) -> pd.DataFrame:
    tables = []
    for ratio in RATIOS:
        run = results[form, rho, ratio]
        rows = run.rows(variable=variable)
        of_output = run.study.economy.variance_shares(["output"], "labour_tax")["hp_filtered"]
        errors = rows.filter(regex="truth|median|lower|upper").sub(rows["truth"], axis=0)
        tables.append(errors.assign(estimator=rows["estimator"], share=100 * of_output.item()))
    return pd.concat(tables, ignore_index=True)


def _impact_plot(source: str, title: str, errors: pd.DataFrame) -> Plot:
    curves = [
        curve
        for label, rows in errors.groupby("estimator", sort=False)
        for curve in fan(label, rows, ecb.METHODS[label.split(",")[0]], "share")
    ]
    return Plot.of(source, title, curves, "Error, percentage points", _SHARE_TITLE, columns=3)


def _mean_size(errors: pd.DataFrame) -> pd.Series:
    return errors["median"].abs().groupby(errors["estimator"]).mean()


def _varying_shocks(results: Results) -> Iterator[Finding]:
    level, hours, difference, passing = (
        _impact_errors(results, *case)
        for case in (
            ("level", 0.95, "productivity"),
            ("level", 0.95, "hours"),
            ("difference", 0.95, "productivity"),
            ("level", 0.7, "productivity"),
        )
    )
    yield _impact_plot("Figure 4", "Impact on productivity, estimated in levels", level)
    yield _impact_plot("Figure 5", "Impact on productivity, estimated in differences", difference)
    yield _impact_plot("Figure 19", "Impact on hours", hours)
    yield _impact_plot("Figure 20", "Impact on productivity with ρ_l = 0.7", passing)

    size, size_hours, size_difference = map(_mean_size, (level, hours, difference))
    fall = _mean_size(passing) / size
    width = (level["upper_95"] - level["lower_95"]).groupby(level["estimator"]).mean()
    quasi = select(level, estimator=QUASI).query("share > 50")
    nams = select(difference, estimator=NAMS)
    true_impact = results["level", 0.95, RATIOS[0]].study.economy.impact.iloc[0, 0]
    causes = {"Figure 5": FORM_OF_HOURS, "Figure 20": _WHICH_LONG_RUN}
    new, long_runs = [*_TOP_THREE, NAMS], [LONG_RUN, QUASI]
    for source, words, quantity, allowed, value in (
        ("Figure 4", "Past a share of 50%, the quasi-differenced VAR is confidently wrong.",
         "those shares at which its 68% range misses the truth, %", at_least(100),
         100 * (quasi["lower_68"] * quasi["upper_68"] > 0).mean()),
        ("Figure 4", "With hours in levels, the long-run VAR is more biased than the rest.",
         "their largest mean bias over its", at_most(1), size[new].max() / size[LONG_RUN]),
        ("Figure 4", "Max-share, limited spectral and NAMS have narrower ranges than spectral.",
         "their widest 95% range over spectral's", at_most(1),
         width[[MAX_SHARE, LIMITED, NAMS]].max() / width[SPECTRAL]),
        ("Figure 4", "Max-share is slightly less biased than spectral.",
         "max-share's mean bias over spectral's", at_most(1), size[MAX_SHARE] / size[SPECTRAL]),
        ("Figure 5", "Max-share and the spectral schemes are about as biased as the "
         "quasi-differenced long-run VAR.", "their largest gap from its mean bias, % of it",
         at_most(25),
         100 * (size_difference[_TOP_THREE] / size_difference[QUASI] - 1).abs().max()),
        ("Figure 5", "In many draws NAMS finds next to no effect on productivity.",
         "its 16th percentile over the true impact, mean across shares", at_most(0.25),
         1 + nams["lower_68"].mean() / true_impact),
        ("Figure 19", "For hours too, the other schemes are less biased than the long-run VARs.",
         "their largest mean bias over the long-run VARs' smallest", at_most(1),
         size_hours[new].max() / size_hours[long_runs].min()),
        ("Figure 20", "With less persistence, the bias of NAMS and spectral falls considerably.",
         "their bias at ρ_l = 0.7 over that at 0.95, the larger", at_most(0.75),
         fall[[NAMS, SPECTRAL]].max()),
        ("Figure 20", "The long-run restriction does not improve.",
         "its bias at ρ_l = 0.7 over that at 0.95, hours in levels", at_least(0.9), fall[LONG_RUN]),
    ):  # fmt: skip
        yield claim(source, words, quantity, allowed, value, cause=causes.get(source, ""))


def _population_bias(lags: int, _seed: int) -> pd.DataFrame:
    table = truncation_bias(economy("rbc-ckm", **RBC), ecb.schemes(), [lags], horizon=40)
    rows = select(table, variable="productivity")
    return rows.pivot(index="horizon", columns="estimator", values="bias")[list(ecb.METHODS)]


def _truncation(results: Results) -> Iterator[Finding]:
    curves = [one for lags, wide in results.items() for one in ecb.lines(f"{lags} lags", wide)]
    source, impact = "Figure 6", results[LAGS[0]].iloc[0].abs()
    yield Plot.of(source, "Error in productivity's response, in population", curves, columns=5)
    yield claim(
        source, "With few lags, the other schemes start out less biased than the long-run one.",
        "their largest bias on impact over its, four lags", at_most(1),
        impact.drop(LONG_RUN).max() / impact[LONG_RUN], cause=LOWEST_FREQUENCIES,
    )  # fmt: skip
    yield claim(
        source, "On impact NAMS and spectral are more biased than max-share and limited spectral.",
        "the latter's larger bias over the former's smaller, four lags", at_most(1),
        impact[[MAX_SHARE, LIMITED]].max() / impact[[NAMS, SPECTRAL]].min(),
    )  # fmt: skip


def _model(name: str, model: str, design: str, setup: Setup, *inferred: str) -> Experiment:
    hours = "difference" if DIFFERENCED_HOURS in inferred else "level"
    return Experiment(
        name=name,
        covers="Figures 1 to 3 and 16, Table 1",
        title=f"The {model} model",
        design=f"{ecb.DESIGN} {design}",
        inferred=(ecb.ONE_ESTIMATE, *inferred),
        runs={
            form: ecb.simulation(
                setup.economy, ecb.schemes(form, hours), setup.parameters, keep=keep
            )
            for form, keep in (("level", ["shock_correlation"]), ("difference", []))
        },
        read=partial(_responses, model),
        setup=setup,
    )


EXPERIMENTS = (
    _model(
        "ecb-new-keynesian",
        "New Keynesian",
        "The model is completed with standard equations and values, so this is no replication.",
        ecb.setup("nk-medium"),
    ),
    _model(
        "ecb-rbc",
        "RBC",
        f"{_RBC_DESIGN} The variance ratio is the paper's 0.64.",
        ecb.setup("rbc-ckm", RBC | _TRENDING),
        TREND,
        DIFFERENCED_HOURS,
    ),
    Experiment(
        name="ecb-shock-sizes",
        covers="Figures 4, 5, 19 and 20",
        title="As the other shock grows",
        design=f"{ecb.DESIGN.replace('250', '180')} {_RBC_DESIGN} Nine variance ratios, "
        "shown by the labour tax's share of HP-filtered output.",
        inferred=(ecb.ONE_ESTIMATE, TREND),
        runs=_sweep("level", 0.95) | _sweep("difference", 0.95) | _sweep("level", 0.7),
        read=_varying_shocks,
        setup=ecb.setup("rbc-ckm", RBC | _TRENDING, sample_size=180),
    ),
    Experiment(
        name="ecb-truncation",
        covers="Figure 6",
        title="Truncation bias",
        design=f"Population moments, in place of one sample of 100,000 quarters. {_RBC_DESIGN}",
        runs={lags: Call(_population_bias, (lags,), cost=0.05) for lags in LAGS},
        read=_truncation,
        setup=ecb.setup("rbc-ckm", RBC),
    ),
)
