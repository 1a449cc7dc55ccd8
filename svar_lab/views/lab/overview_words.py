"""What the overview says. A cause is named only where the numbers shown bear it out."""

from collections.abc import Callable

from svar_core.text import listed
from svar_lab.kit.wording import a_shock, decimals, span_or_imposed, spoken, the_shock, upper_first
from svar_lab.studies.experiment import Experiment
from svar_lab.views.lab.curves import Curve, Curves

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
    experiment: Experiment, sums: Curves, responses: Curves, shares: Curves, *, has_caveats: bool
) -> str:
    """Follows one estimator through the three charts: a plain VAR, if there is one."""
    moving = _with_moving_average(sums)
    label = min(responses, key=lambda one: (one not in sums, one in moving))
    name, variable = experiment.names[label], responses[label].variable
    found: dict[str, tuple[Curve, Callable[[float], str]]] = {
        f"impact on {spoken(variable)} is": (responses[label], experiment.units(variable).amount)
    }
    if label in shares:
        found["the variance share"] = shares[label], _percent
    caused = (
        label in sums
        and not has_caveats
        and _rests_on_the_identity(experiment, label)
        and abs(sums[label].truth[-1] - 1) > _VISIBLE
        and all(_is_mostly_truncation(*one) for one in found.values())
    )
    against = "{} {} instead of {}" if caused else "{} {} (truly {})"
    results = ", and ".join(
        against.format(subject, _medians(experiment, {label: one}, written), written(one.truth[0]))
        for subject, (one, written) in found.items()
    )
    if label not in sums:
        return f"For {name}, the median {results}."
    median, truth = decimals(sums[label].median[-1]), decimals(sums[label].truth[-1])
    belief = f"puts D(1) at {median}" if label in moving else "takes D(1) to be 1"
    link = ", so its" if caused else ". Its"
    return f"{name} {belief} where the true sum reaches {truth}{link} median {results}."


def _rests_on_the_identity(experiment: Experiment, label: str) -> bool:
    (estimator,) = (one for one in experiment.estimators if one.label == label)
    settings = estimator.with_defaults(experiment.design).settings
    return estimator.name == "long-run" and not settings["true_lag_sum"]


def _is_mostly_truncation(curve: Curve, written: Callable[[float], str]) -> bool:
    """Whether the median is off on impact, and endless data would leave half of that or more."""
    truth, population, median = curve.truth[0], curve.population[0], curve.median[0]
    return written(median) != written(truth) and (population - truth) / (median - truth) >= 0.5


def read_sums(experiment: Experiment, sums: Curves) -> str:
    (label, first), names = next(iter(sums.items())), experiment.names
    truth = (
        f"In the residual of {spoken(first.variable)}, the true weights sum to "
        f"{decimals(first.truth[-1])} by lag {first.at[-1]}"
    )
    if not (moving := _with_moving_average(sums)):
        return f"{truth}; {names[label]} has no moving average and stays at 1."
    medians = listed(f"{decimals(sums[one].median[-1])} for {names[one]}" for one in moving)
    return f"{truth}; the median is {medians}."


def read_responses(experiment: Experiment, responses: Curves) -> str:
    first = next(iter(responses.values()))
    written = experiment.units(first.variable).amount
    return (
        f"{upper_first(a_shock(experiment.economy.shocks[0]))} truly moves "
        f"{spoken(first.variable)} by {written(first.truth[0])} on impact; the median is "
        f"{_medians(experiment, responses, written)}."
    )


def read_shares(experiment: Experiment, shares: Curves) -> str:
    first = next(iter(shares.values()))
    return (
        f"{upper_first(the_shock(experiment.economy.shocks[0]))} truly explains "
        f"{_percent(first.truth[0])} on impact; the median is "
        f"{_medians(experiment, shares, _percent)}."
    )


def why_that_estimate(experiment: Experiment, sums: Curves) -> tuple[str, str]:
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
    curve = sums[estimator.label]
    truth, population, median = curve.truth[-1], curve.population[-1], curve.median[-1]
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


def _with_moving_average(sums: Curves) -> list[str]:
    return [label for label, curve in sums.items() if not curve.stays_at_one]


def _medians(experiment: Experiment, curves: Curves, written: Callable[[float], str]) -> str:
    """On impact."""
    medians = {label: one.median[0] for label, one in curves.items()}
    imposed = {label: one.starts_at_imposed_zero for label, one in curves.items()}
    return span_or_imposed(medians, imposed, experiment.names, written)
