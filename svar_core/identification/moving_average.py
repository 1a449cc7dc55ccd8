"""The long-run restriction in models that have a moving average (Kascha and Mertens 2008).

An economy's series follow a VARMA, or equally a state space, which a VAR only approximates.
"""

import math
from dataclasses import replace

import pandas as pd

from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification.long_run import long_run_impact
from svar_core.identification.long_run_shock import (
    SHOCK_OPTIONS,
    aim,
    caveats,
    series_for_long_run,
    structural,
)
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.series_choice import SERIES_OPTIONS
from svar_core.identification.structural import Structural
from svar_core.options import Integer, Settings, Slider
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.moving_average_fits import canonical_state_space, hannan_rissanen
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import BREAKS, DETERMINISTIC, VarSpec
from svar_core.reduced_form.terms import EXOGENOUS, TERM_OPTIONS
from svar_core.reduced_form.varma import Varma

_LONGEST = 200

AR_ORDER = Integer(
    name="ar_order",
    label="Autoregressive order",
    symbol="p",
    explanation="Lags of the series in the VARMA.",
    default=2,
    minimum=1,
    maximum=48,
    slider=Slider(1, 8, 1),
    term="varma",
)
MA_ORDER = Integer(
    name="ma_order",
    label="Moving-average order",
    symbol="q",
    explanation="Lags of the innovations. Each has one coefficient, shared by all equations.",
    default=1,
    minimum=1,
    maximum=48,
    slider=Slider(1, 8, 1),
    term="varma",
)
LONG_LAGS = Integer(
    name="long_lags",
    label="Lags of the first VAR",
    explanation="A long VAR estimates the innovations. Automatic is 7 in 180 periods.",
    default="auto",
    minimum=1,
    maximum=_LONGEST,
    keywords=("auto",),
    slider=Slider(2, 24, 1),
    advanced=True,
    term="varma",
)
STATES = Integer(
    name="states",
    label="States",
    symbol="m",
    explanation="How many numbers sum up the past. Automatic is one for each variable.",
    default="auto",
    minimum=1,
    maximum=24,
    keywords=("auto",),
    slider=Slider(1, 8, 1),
    term="varma",
)
PAST = Integer(
    name="past",
    label="Past periods",
    explanation="The lags that make up the state. Automatic is 8 in 180 periods, more in more.",
    default="auto",
    minimum=1,
    maximum=_LONGEST,
    keywords=("auto",),
    slider=Slider(1, 24, 1),
    term="varma",
)
FUTURE = replace(
    PAST,
    name="future",
    label="Future periods",
    explanation="The periods that the state has to predict. Automatic is as for the past.",
    advanced=True,
)
_COMMON_OPTIONS = (DETERMINISTIC, BREAKS, *TERM_OPTIONS, *SERIES_OPTIONS, *SHOCK_OPTIONS)
_REFUSED = {
    EXOGENOUS.name: "its moving average would take the later effects of an exogenous series for "
    "those of shocks. Use long-run, cev-am or lsf."
}


def _structural(source: Source, settings: Settings, form: Varma) -> Structural:
    admissible = is_stable(form.ar) & is_stable(-form.ma)
    return structural(source, settings, long_run_impact(form), form=form, admissible=admissible)


def _chosen(value: int | str, automatic: float, n: int, sample_size: int, windows: int) -> int:
    """An automatic length stays within about half of what the sample could bear."""
    if isinstance(value, int):
        return value
    return max(1, min(round(automatic), sample_size // (2 * windows * (n + 1)), _LONGEST))


def _long_lags(settings: Settings, n: int, sample_size: int) -> int:
    """The paper's √T / 2, slowed to a logarithm past about 700 rows.

    Each needless lag adds noise to the residuals, which pulls the moving average towards zero.
    """
    automatic = min(0.5 * math.sqrt(sample_size), 2 * math.log(sample_size))
    lags = _chosen(settings["long_lags"], automatic, n, sample_size, 1)
    if settings["long_lags"] == "auto":
        return max(lags, settings["ar_order"] + settings["ma_order"])
    return lags


def _long_var(settings: Settings, n: int, sample_size: int) -> VarSpec:
    lags, p = _long_lags(settings, n, sample_size), settings["ar_order"]
    if lags < p:
        raise OptionError(
            f"long_lags must be at least ar_order, {p}, not {lags}: the residuals of a shorter VAR "
            "add nothing to the VARMA's own lags.",
            "long_lags",
        )
    return replace(VarSpec.of(settings), lags=lags)


def _varma(source: Source, settings: Settings) -> Structural:
    long_var = _long_var(settings, len(source.series), len(source.periods))
    form = hannan_rissanen(source, long_var, settings["ar_order"], settings["ma_order"])
    return _structural(source, settings, form)


def _check_varma(settings: Settings, n: int, periods: pd.Index) -> None:
    long_var, p, q = (
        _long_var(settings, n, len(periods)),
        settings["ar_order"],
        settings["ma_order"],
    )
    lags = long_var.longest
    second = replace(long_var, lags=lags + max(p, q))
    terms = second.regressors(periods).shape[1]
    needed = lags + terms + n + max(n * lags, max(p, q) + n * p + q)
    if len(periods) < needed:
        raise OptionError(
            f"{len(periods)} rows are too few: a VARMA({p}, {q}) in {n} variables, after a VAR "
            f"with {lags} lags, needs at least {needed}. Lower ar_order, ma_order or long_lags, "
            "or use a longer sample.",
            "ar_order" if settings["long_lags"] == "auto" else "long_lags",
        )
    long_var.check_rows_left(periods, terms + n + n * lags)
    second.check_rows_left(periods, terms + n + n * p + q)


def _varma_cost(settings: Settings, n: int, sample_size: int) -> float:
    long_var = var_cost({"lags": _long_lags(settings, n, sample_size)}, n, sample_size)
    size = 2 * n * (1 + max(settings["ar_order"], settings["ma_order"]))
    return long_var + 1.5e-5 + 1e-9 * n * size * sample_size + 3e-10 * size**3


def _dimensions(settings: Settings, n: int, sample_size: int) -> tuple[int, int, int]:
    """States, past periods and future periods. The rule gives the paper's 8 at its 180 rows."""
    automatic = 0.6 * math.sqrt(sample_size)
    past, future = (
        _chosen(settings[name], automatic, n, sample_size, 2) for name in ("past", "future")
    )
    return n if settings["states"] == "auto" else settings["states"], past, future


def _check_states(states: int, past: int, future: int, n: int) -> None:
    if states > (most := n * min(past, future)):
        raise OptionError(
            f"{past} past and {future} future periods of {n} variables support at most {most} "
            f"states, not {states}. Lower states, or raise past and future.",
            "states",
        )


def _subspace(source: Source, settings: Settings) -> Structural:
    n = len(source.series)
    dimensions = _dimensions(settings, n, len(source.periods))
    _check_states(*dimensions, n)
    form = canonical_state_space(source, VarSpec.of(settings), *dimensions)
    return _structural(source, settings, form)


def _check_subspace(settings: Settings, n: int, periods: pd.Index) -> None:
    states, past, future = _dimensions(settings, n, len(periods))
    _check_states(states, past, future, n)
    spec = replace(VarSpec.of(settings), lags=past + future - 1)
    terms = spec.regressors(periods).shape[1]
    # With fewer rows, some mix of the future is fitted perfectly, whatever the data.
    needed = (n + 1) * (past + future) + terms - 1
    if len(periods) < needed:
        raise OptionError(
            f"{len(periods)} rows are too few: {past} past and {future} future periods of {n} "
            f"variables need at least {needed}. Lower past and future, or use a longer sample.",
            "past" if past >= future else "future",
        )
    spec.check_rows_left(periods, needed - spec.longest)


def _subspace_cost(settings: Settings, n: int, sample_size: int) -> float:
    states, past, future = _dimensions(settings, n, sample_size)
    size = n * (past + future)
    moments = 1e-9 * n * size * sample_size
    return 1e-5 + moments + 4e-8 * size**2 + 1e-10 * size**3 + 2e-9 * (n * states) ** 3


VARMA = Method(
    name="varma",
    label="VARMA",
    explanation="Adds moving-average terms, with a long VAR's residuals as the past innovations.",
    source="Hannan and Rissanen (1982); Kascha and Mertens (2008), appendix C",
    options=(AR_ORDER, MA_ORDER, LONG_LAGS, *_COMMON_OPTIONS),
    identify=_varma,
    series=series_for_long_run,
    caveats=caveats,
    aim=aim,
    check=_check_varma,
    refuses=_REFUSED,
    cost=_varma_cost,
    depends_on="sample",
    look=Look("#b0662f", "dashdot", "hourglass"),
    terms=(
        Term(
            "varma",
            "VARMA and subspace",
            "Models that add past forecast errors to a VAR's past values, directly (VARMA) or "
            "through a few hidden states (subspace). A few terms can stand for endless lags.",
        ),
    ),
)
SUBSPACE = Method(
    name="subspace",
    label="Subspace (CCA)",
    explanation="Fits a state space, taking as its state what best predicts the future.",
    source="Larimore (1983); Kascha and Mertens (2008), appendix C",
    options=(STATES, PAST, FUTURE, *_COMMON_OPTIONS),
    identify=_subspace,
    series=series_for_long_run,
    caveats=caveats,
    aim=aim,
    check=_check_subspace,
    refuses=_REFUSED,
    cost=_subspace_cost,
    depends_on="sample",
    look=Look("#6b84a3", "dash", "bowtie"),
)
