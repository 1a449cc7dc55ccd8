"""Run one estimator on one data set."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.axis_words import units_of
from svar_core.analysis.fit import Fit
from svar_core.analysis.frames import (
    Cumulate,
    check_independent,
    offer_of,
    sample_of,
    with_columns_beside,
    with_exogenous,
)
from svar_core.analysis.levels import Levels
from svar_core.analysis.projection_fit import ProjectionFit
from svar_core.analysis.scaling import SHOCK_NAMES
from svar_core.analysis.set_fit import SetFit
from svar_core.data import Prepared
from svar_core.data.frames import single_table
from svar_core.data.row_labels import RowLabels
from svar_core.docstrings import listing
from svar_core.economies.economy import SAMPLE_SIZE, Economy
from svar_core.errors import EstimationError, OptionError
from svar_core.identification import shorthands
from svar_core.identification.method import Estimator
from svar_core.identification.registry import ESTIMATORS, OneEstimator, estimators_sharing, facing
from svar_core.identification.structural import Structural
from svar_core.reduced_form import companion
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.series import variables_of

_KINDS = {"model": Fit, "set": SetFit, "responses": ProjectionFit}


@listing(ESTIMATORS)
def estimate(
    data: Any,
    estimator: OneEstimator = "long-run",
    *,
    cumulate: Cumulate = (),
    shock_names: Sequence[str] = (),
    flip: str | int | Sequence[str | int] = (),
    sample_size: int | None = None,
    **options: Any,
) -> Fit:
    """Identify a shock in your data.

    Parameters
    ----------
    data
        A table with a row a period and a column a variable, or the result of `prepare`. Its dates
        may be in the index or in columns; the rows are sorted by them, and must have no gap. An
        `Economy` in its place gives the estimate on exact moments, whose bias no amount of data
        removes.
    estimator
        One of those listed below, or the result of `estimator`.
    cumulate
        The columns that are differences, so that their responses are of the level. The result of
        `prepare` knows its own.
    shock_names
        What to call the identified shocks, in order.
    flip
        The shocks that take the opposite sign, as in `Fit.flip`.
    sample_size
        Only with an economy, where it serves the rules that choose lags or a bandwidth.
    options
        The estimator's, such as `lags`, `exclude` and `instrument`. They are listed by
        `help(sv.estimator(name))`.

    Returns
    -------
    Fit
        With `irf`, `fevd`, `bands`, `forecast`, `diagnostics`, `summary` and `plot`.

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    >>> fit = sv.estimate(data, "long-run", lags=4)
    >>> fit.shock_names
    ('technology', 'non-technology')
    >>> responses = fit.irf(20)
    """
    if not isinstance(estimator, OneEstimator):
        raise OptionError("estimate takes one estimator; call it once for each.", "estimator")
    source: Source
    levels = None
    if isinstance(data, Economy):
        economy, (chosen,) = facing(data, estimator, options)
        size = SAMPLE_SIZE.check(SAMPLE_SIZE.default if sample_size is None else sample_size)
        source = chosen.population(economy, size)
    else:
        (chosen,) = estimators_sharing(estimator, options)
        if sample_size is not None:
            raise OptionError(
                "sample_size is for an economy. Slice the data instead.", "sample_size"
            )
        chosen, source, levels = sample_for(data, chosen, cumulate)
    structural = chosen.identify(source)
    if not structural.usable[0]:
        raise _why_unusable(chosen, structural)
    names = _name_shocks(shock_names, chosen, structural, source)
    kind = _KINDS[chosen.method.gives]
    return kind(chosen, source, structural, names, _units=units_of(data), _levels=levels).flip(flip)


def sample_for(
    data: Any, chosen: Estimator, cumulate: Cumulate
) -> tuple[Estimator, Sample, Levels]:
    """The estimator with its dates resolved, and the checked sample that it takes from a table."""
    frame, periods = _labelled(data, chosen)
    if isinstance(data, Prepared) and isinstance(cumulate, tuple) and not cumulate:
        cumulate = data.cumulate
    aside = []
    if isinstance(data, Prepared) and (chosen.method.beside or chosen.settings.get("exogenous")):
        aside = list(data.beside)
        frame = pd.concat([frame, data.beside.set_axis(frame.index)], axis=1)
    offer = offer_of(frame, cumulate, aside)
    source = sample_of(frame, offer, chosen.series(offer))
    periods = None if periods is None else periods[len(frame) - len(source.periods) :]
    chosen = chosen.dated(RowLabels(source.periods, periods))
    chosen.check(len(source.series), source.periods)
    spec = VarSpec.of(chosen.settings)
    source = with_exogenous(source, frame, spec)
    check_independent(source, spec)
    source = with_columns_beside(source, frame, chosen.beside(offer, source.series), spec)
    return chosen, source, Levels.of(data, frame, periods, offer, source)


def _labelled(data: Any, estimator: Estimator) -> tuple[pd.DataFrame, Any]:
    """The table under the row labels of the results, and its periods if it has dates."""
    table = single_table(data)
    table.check_consecutive()
    # Series that are picked from a wider frame give results that line up with its rows.
    picked = isinstance(data, pd.DataFrame) and bool(estimator.settings.get("variables"))
    frame = table.by_period if table.dated_by_columns and not picked else table.frame
    return frame, table.periods


def _name_shocks(
    given: Sequence[str], estimator: Estimator, structural: Structural, source: Source
) -> tuple[str, ...]:
    count, economy = structural.identified, source.economy
    by_scheme = structural.shock_names[:count]
    numbered = [f"shock {number}" for number in range(1, count + 1)]
    if estimator.method.gives == "set":
        names = list(by_scheme)  # The restrictions name their shocks.
    elif economy is not None and economy.design.own_variable:
        names, aim = list(by_scheme or numbered), estimator.aim(economy, source.series)
        sought = aim is None or aim.variable == economy.design.own_variable
        if sought and economy.shock not in names:
            names[0] = economy.shock
    else:
        variables, true_shock = variables_of(source.series), economy.shock if economy else ""
        names = shorthands.shock_names(by_scheme, numbered, variables, true_shock)
    chosen = [*SHOCK_NAMES.check(given), *[""] * count]
    return SHOCK_NAMES.check([own or usual for own, usual in zip(chosen, names, strict=False)])


def _why_unusable(estimator: Estimator, structural: Structural) -> EstimationError:
    form = structural.form
    series = ", ".join(repr(str(one)) for one in structural.series)
    if not np.isfinite(form.ar).all():
        return EstimationError(
            f"The VAR in {series} is singular: one series follows exactly from the lags and "
            "deterministic terms, as a time trend or a lagged copy of another does. Leave it out."
        )
    if not form.stable[0]:
        return EstimationError(
            f"The model of {series} is explosive (largest root "
            f"{abs(companion.roots(form.ar[0])[0]):.4f}), and {estimator.name} needs a stationary "
            "one. Difference or detrend the trending series."
        )
    return EstimationError(
        f"{estimator.name} has no answer for {series}: its estimate is singular or not invertible. "
        "Try a lower order or bandwidth, or a longer sample."
    )
