"""What the overview says. A cause is named only where the numbers shown bear it out."""

from collections.abc import Callable

import pandas as pd

from svar_core.text import listed
from svar_lab.kit.wording import a_shock, decimals, spoken, the_shock, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.responses import read_medians
from svar_lab.views.lab.residual_sums import has_moving_average

MEANING = (
    "What is D(1)?",
    "A VAR with too few lags leaves past surprises in its residuals. D(1) sums their weights, from "
    "today's 1 onwards. A plain VAR assumes that its residuals are pure surprises, so it takes "
    "D(1) for the identity matrix: here, 1.",
)
NO_SUMS = (
    "There is no D(1) here. It needs a stable VAR in stationary series, and none of these "
    "estimators has one in this economy."
)
NO_SHARES = "None of these estimators gives a variance share: that needs a model of all the series."

_VISIBLE = 0.05
"""Sums that are closer than this look alike on the chart."""
_percent: Callable[[float], str] = "{:.0f}%".format


def headline(
    experiment: Experiment,
    sums: pd.DataFrame,
    responses: pd.DataFrame,
    shares: pd.DataFrame,
    has_caveats: bool,
) -> str:
    """Follows one estimator through the three charts: a plain VAR, if there is one."""
    impacts, ends = _on_impact(responses), _at_last_lag(sums)
    moving = _with_moving_average(sums)
    label = min(impacts.index, key=lambda one: (one not in ends.index, one in moving))
    name, variable = experiment.names[label], impacts["variable"].iloc[0]
    found = [(impacts.loc[[label]], experiment.units(variable).amount)]
    subjects = [f"impact on {spoken(variable)} is"]
    if label in (percents := _in_percent(_on_impact(shares))).index:
        found.append((percents.loc[[label]], _percent))
        subjects.append("the variance share")
    caused = (
        label in ends.index
        and not has_caveats
        and _rests_on_the_identity(experiment, label)
        and abs(ends["truth"][label] - 1) > _VISIBLE
        and all(_is_mostly_truncation(rows.iloc[0], written) for rows, written in found)
    )
    against = "{} {} instead of {}" if caused else "{} {} (truly {})"
    results = ", and ".join(
        against.format(subject, read_medians(rows, experiment, write), write(rows["truth"].iloc[0]))
        for subject, (rows, write) in zip(subjects, found, strict=True)
    )
    if label not in ends.index:
        return f"For {name}, the median {results}."
    median, truth = (decimals(ends[column][label]) for column in ("median", "truth"))
    belief = f"puts D(1) at {median}" if label in moving else "takes D(1) to be 1"
    link = ", so its" if caused else ". Its"
    return f"{name} {belief} where the true sum reaches {truth}{link} median {results}."


def _rests_on_the_identity(experiment: Experiment, label: str) -> bool:
    (estimator,) = (one for one in experiment.estimators if one.label == label)
    settings = estimator.with_defaults(experiment.design).settings
    return estimator.name == "long-run" and not settings["true_lag_sum"]


def _is_mostly_truncation(row: pd.Series, written: Callable[[float], str]) -> bool:
    """Whether the median is off, and endless data would leave at least half of that error."""
    if written(row["median"]) == written(row["truth"]):
        return False
    return bool((row["population"] - row["truth"]) / (row["median"] - row["truth"]) >= 0.5)


def read_sums(experiment: Experiment, sums: pd.DataFrame) -> str:
    ends, moving, names = _at_last_lag(sums), _with_moving_average(sums), experiment.names
    first = ends.iloc[0]
    truth = (
        f"In the residual of {spoken(first['variable'])}, the true weights sum to "
        f"{decimals(first['truth'])} by lag {first['lag']}"
    )
    if not moving:
        return f"{truth}; {names[str(first.name)]} has no moving average and stays at 1."
    medians = listed(f"{decimals(ends['median'][label])} for {names[label]}" for label in moving)
    return f"{truth}; the median is {medians}."


def read_responses(experiment: Experiment, responses: pd.DataFrame) -> str:
    impacts = _on_impact(responses)
    variable, truth = impacts.iloc[0][["variable", "truth"]]
    written = experiment.units(variable).amount
    return (
        f"{upper_first(a_shock(experiment.economy.shocks[0]))} truly moves {spoken(variable)} by "
        f"{written(truth)} on impact; the median is {read_medians(impacts, experiment, written)}."
    )


def read_shares(experiment: Experiment, shares: pd.DataFrame) -> str:
    impacts = _in_percent(_on_impact(shares))
    return (
        f"{upper_first(the_shock(experiment.economy.shocks[0]))} truly explains "
        f"{_percent(impacts['truth'].iloc[0])} on impact; the median is "
        f"{read_medians(impacts, experiment, _percent)}."
    )


def why_that_estimate(experiment: Experiment, sums: pd.DataFrame) -> tuple[str, str]:
    """Splits the error of an estimated D(1) at the population estimate, and names its cause."""
    if not (moving := _with_moving_average(sums)):
        return (
            "Can it be estimated?",
            "Spectral factorization, under Methods, tries to: it reads D(1) from the residuals' "
            "autocovariances, once its bandwidth is above 0.",
        )
    estimator = min(
        (one.with_defaults(experiment.design) for one in experiment.estimators),
        key=lambda one: (one.label not in moving, "bandwidth" not in one.settings),
    )
    truth, population, median = _at_last_lag(sums).loc[
        estimator.label, ["truth", "population", "median"]
    ]
    bandwidth, size = estimator.settings.get("bandwidth"), experiment.design["sample_size"]
    heading, endless = f"Why is the estimate {decimals(median)}?", decimals(population)
    is_demeaned = estimator.settings.get("deterministic") != "none"
    is_wide = isinstance(bandwidth, int) and bandwidth >= _VISIBLE * size
    if is_wide and is_demeaned and median < population - _VISIBLE:
        return heading, (
            f"Small-sample error: endless data would give {endless}. Residuals fitted with a "
            "constant sum to zero, so their autocovariances must cancel. The nearer the bandwidth "
            f"({bandwidth}) is to the sample size ({size:,}), the more that pulls it down."
        )
    if abs(median - population) > _VISIBLE:
        return heading, f"Endless data would give {endless}. The difference is small-sample error."
    if abs(population - truth) <= _VISIBLE:
        return heading, f"It is close to the truth, as it would be with endless data ({endless})."
    cause = (
        "the bandwidth shrinks or cuts off the autocovariances at long lags, which the sum needs"
        if bandwidth
        else "this model's moving average cannot match the true one"
    )
    return heading, f"The sample is not to blame. Endless data would give {endless}: {cause}."


def _with_moving_average(sums: pd.DataFrame) -> list[str]:
    if sums.empty:
        return []
    return [label for label, rows in by_estimator(sums) if has_moving_average(rows)]


def _at_last_lag(sums: pd.DataFrame) -> pd.DataFrame:
    return sums if sums.empty else sums[sums["lag"] == sums["lag"].max()].set_index("estimator")


def _on_impact(table: pd.DataFrame) -> pd.DataFrame:
    return table if table.empty else table[table["horizon"] == 0].set_index("estimator")


def _in_percent(shares: pd.DataFrame) -> pd.DataFrame:
    return 100 * shares.filter(["truth", "population", "median", "lower_95", "upper_95"])
