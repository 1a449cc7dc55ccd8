"""The two-step estimator of Fève and Guay (2006, section 2).

A long-run restriction on a VAR without hours gives the technology shock. A regression of hours on
that shock and its lags then gives their response.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.economy import VARIABLES, Economy
from svar_core.errors import DataError, ModelError, OptionError
from svar_core.figures import Look
from svar_core.identification import long_run_shock, shorthands
from svar_core.identification.aim import DIRECTION, Aim
from svar_core.identification.long_run import long_run_impact
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.series_choice import FORMS, differenced_first, stated_forms
from svar_core.identification.two_step_model import ERROR_LAGS, TwoStep
from svar_core.options import Choice, Integer, Settings, Slider, Variable
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.lagged_moments import (
    as_sample,
    exact_moments,
    leading_series,
    regress,
    sample_moments,
)
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.sources import Population, Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.series import DIFFERENCE, LEVEL, Series, variables_of

SECOND_STEP = Choice(
    name="second_step",
    label="Second step",
    explanation="Whether hours are regressed in levels, in differences, or with their own lag.",
    default="ar1",
    choices=(("ar1", "AR(1)"), ("level", "Level"), ("difference", "Difference")),
    term="two-step",
)
SHOCK_LAGS = Integer(
    name="shock_lags",
    label="Lags of the shock",
    symbol="q",
    explanation="The second step estimates the response up to this horizon and extrapolates after.",
    default=12,
    minimum=0,
    maximum=400,
    slider=Slider(0, 40, 1),
    term="two-step",
)
EXPLAINED = Variable(
    name="explained",
    label="Variable to explain",
    explanation="The variable of the second step. Empty means hours or, failing that, the last.",
    advanced=True,
    term="two-step",
)
_TRENDING, _RATIO, _EXPLAINED = _USUAL = shorthands.TWO_STEP_VARIABLES
_HOW_TO_NAME = "List the first step's variables and then the one to explain in `variables`."


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """The first step's series, followed by the one to explain."""
    on_offer = variables_of(offer.series)
    names = list(settings["variables"] or _usual_names(offer, settings["explained"]))
    explained = settings["explained"] or (_EXPLAINED if _EXPLAINED in names else names[-1])
    offer.observed(explained, "explained" if settings["explained"] else "variables")
    first_step = [offer.observed(name) for name in names if name != explained]
    if len(first_step) == 1 and _RATIO in on_offer and _RATIO not in (*names, explained):
        first_step.append(offer.observed(_RATIO))
    if len(first_step) < 2:
        found = ", ".join(map(repr, variables_of(first_step))) or "none"
        raise (OptionError if settings["variables"] or offer.economy else DataError)(
            f"two-step needs two series besides {explained!r} for its first step, such as "
            f"productivity growth and consumption's share of output, but has {found}. "
            f"{_HOW_TO_NAME}"
        )
    forms = stated_forms(offer, settings)
    first_step = [Series(name, forms.get(name, observed)) for name, observed in first_step]
    first_step = list(differenced_first(tuple(first_step), offer, settings))
    if offer.economy is not None:
        _refuse_singular(offer.economy, first_step)
    form = DIFFERENCE if settings["second_step"] == "difference" else LEVEL
    return (*first_step, Series(explained, form))


def _usual_names(offer: Offer, explained: str) -> tuple[str, ...]:
    """Fève and Guay's variables by name. A table without them is read by position."""
    wanted = (_TRENDING, _RATIO) if explained else _USUAL
    missing = [name for name in wanted if name not in variables_of(offer.series)]
    if not missing:
        return wanted
    if offer.economy is not None:
        raise ModelError(
            f"two-step needs {', '.join(missing)}, but {offer.economy.name} has only "
            f"{', '.join(variables_of(offer.series))}. {_HOW_TO_NAME}"
        )
    names = list(offer.usual)
    if not explained and _EXPLAINED not in names:
        unnamed = [name for name in names if name not in _USUAL]
        explained = (unnamed or names)[-1]
    place = {_TRENDING: 0, _RATIO: 2, explained or _EXPLAINED: 3}
    return tuple(sorted(names, key=lambda name: place.get(name, 1)))


def _refuse_singular(economy: Economy, series: list[Series]) -> None:
    # A rational spectrum that has full rank at all has it at almost every frequency.
    spectrum = economy.state_space(series).spectrum(np.ones(1))[0]
    scale = np.sqrt(np.diag(spectrum).real)
    if not scale.all() or np.linalg.eigvalsh(spectrum / np.outer(scale, scale))[0] < 1e-12:
        raise ModelError(
            f"two-step's first step is singular here: fewer than {len(series)} shocks move "
            f"{', '.join(map(str, series))}. Give every shock some size, or choose other variables."
        )


def _identify(source: Source, settings: Settings) -> TwoStep:
    spec, q = VarSpec.of(settings), settings["shock_lags"]
    first_step = source.shared("first step", lambda: leading_series(source, len(source.series) - 1))
    var = first_step.var(spec)
    impact = long_run_impact(var)
    moments, explained = _second_step_moments(source, var, inverse(impact)[:, 0], q)
    with_lag = settings["second_step"] == "ar1"
    # The moments are those of (h_t, η_t, h_{t-1}, η_{t-1}, ...).
    slopes = regress(moments, [0], [*range(1, 2 * q + 2, 2), *[2] * with_lag])[0][:, 0]
    return TwoStep(
        series=source.series,
        form=var,
        impact=impact,
        identified=1,
        admissible=var.stable & np.isfinite(slopes).all(axis=1),
        slopes=slopes[:, : q + 1],
        persistence=slopes[:, -1] if with_lag else None,
        explained=explained,
    )


def _second_step_moments(
    source: Source, var: Varma, weights: Floats, q: int
) -> tuple[Floats, Floats | None]:
    """Lagged moments of h_t and η_t = weights' e_t, and h itself if there is a sample."""
    _, p, n, _ = var.ar.shape
    if isinstance(source, Population):
        filters = np.zeros((p + 1, 2, n + 1))
        filters[0, 0, n] = 1.0
        filters[:, 1, :n] = weights[0] @ np.concatenate([np.eye(n)[None], -var.ar[0]])
        return exact_moments(source, filters, max(q, 1)), None
    assert var.sample is not None
    explained = as_sample(source).values[:, :, n:]
    both = np.concatenate([explained, var.residuals @ weights[:, :, None]], axis=2)
    terms, excluded = var.sample.regressors, var.sample.excluded
    return sample_moments(both, terms, max(q, 1), var.lags + q, excluded), explained


def _check(settings: Settings, n: int, periods: pd.Index) -> None:
    spec, q = VarSpec.of(settings), settings["shock_lags"]
    spec.check(n - 1, periods)
    # Each lag of the shock costs a row and a slope; the errors' own model needs some rows too.
    spare = len(periods) - spec.longest - spec.regressors(periods).shape[1] - ERROR_LAGS - 3
    if 2 * q > spare:
        advice = f"Set shock_lags to at most {spare // 2}, or use" if spare >= 0 else "Use"
        raise OptionError(
            f"{len(periods)} rows are too few: the second step needs at least "
            f"{len(periods) - spare + 2 * q} for {q} lags of the shock. {advice} a longer sample.",
            "shock_lags",
        )
    # A break has to fall inside the second step's shorter sample.
    second = replace(spec, lags=spec.longest + q)
    second.check_rows_left(periods, second.regressors(periods).shape[1] + q + ERROR_LAGS + 3)


def _aim(economy: Economy, series: tuple[Series, ...], _: Settings) -> Aim:
    return long_run_shock.aim_at(economy, series[:1])


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    *first_step, explained = series
    name, caveats = explained.variable, long_run_shock.caveats_at(economy, series[:1])
    if not (check := economy.invertibility(first_step)).invertible:
        caveats.append(
            f"Two-step's first step sees {', '.join(map(str, first_step))}. {check.explanation}"
        )
    if settings["second_step"] == "level":
        caveats.append(
            f"A second step in levels sets the response of {name} to zero after horizon "
            f"{settings['shock_lags']}."
        )
        if economy.series([name])[0].difference == DIFFERENCE:
            caveats.append(
                f"With a unit root in {name}, a second step in levels does not converge. Use "
                "differences or AR(1)."
            )
    return caveats


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    size = settings["shock_lags"] + 2
    second_step = 4e-6 + (3e-8 + 1e-9 * size) * sample_size + 1e-8 * size**2 + 2e-10 * size**3
    return var_cost(settings, n - 1, sample_size) + second_step


TWO_STEP = Method(
    name="two-step",
    label="Two-step",
    explanation="Finds the shock in a VAR without hours, then regresses hours on it.",
    source="Fève and Guay (2006), section 2",
    options=(SECOND_STEP, SHOCK_LAGS, *VAR_OPTIONS, VARIABLES, EXPLAINED, FORMS, DIRECTION),
    identify=_identify,
    series=_series,
    check=_check,
    cost=_cost,
    models_all_series=False,
    depends_on="var and sample",
    has_standard_errors=True,
    caveats=_caveats,
    look=Look("#7d9a1e", "longdash", "pentagon"),
    terms=(
        Term(
            "two-step",
            "Two-step estimator",
            "First find the technology shock in a VAR without hours. Then regress hours on present "
            "and past values of that shock.",
        ),
    ),
    aim=_aim,
)
