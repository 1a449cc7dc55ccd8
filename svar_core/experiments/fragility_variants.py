"""The specifications next to a user's own: one choice changed at a time, where it has a meaning."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from svar_core.analysis.description import Analysis
from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit
from svar_core.data import Prepared, prepare
from svar_core.data.row_labels import RowLabels
from svar_core.experiments.trust_long_var import is_trending
from svar_core.experiments.trust_shocks import own_variable
from svar_core.identification.method import Estimator
from svar_core.identification.restrictions import Response, parse
from svar_core.identification.series_choice import FORMS, Forms, own_position
from svar_core.options import Periods, Settings
from svar_core.reduced_form.sources import Sample
from svar_core.series import DIFFERENCE, LEVEL, Series
from svar_core.text import listed

LAGS, SAMPLE, FORM, ORDERING, RANK = "lags", "sample", "levels or differences", "ordering", "rank"
_CUTS = (0.1, 0.2)
# Nobody would difference a series that is less persistent than this.
_PERSISTENT = 0.8


@dataclass(frozen=True)
class Variant:
    choice: str
    name: str
    options: Settings = field(default_factory=dict)
    rows: slice | None = None
    """Those of the sample, if it is shortened."""
    summed: tuple[str, ...] = ()
    """Growth rates that enter as their levels. Their responses are differenced again."""

    def data(self, analysis: Analysis) -> Prepared:
        data = analysis.prepared
        if self.summed:
            series = (Series(n, DIFFERENCE if n in self.summed else d) for n, d in data.series)
            return replace(data, series=tuple(series))
        if self.rows is None:
            return data
        kept = data.frame.index[self.rows]
        if not isinstance(kept, pd.PeriodIndex):
            return replace(data, frame=data.frame[self.rows], beside=data.beside[self.rows])
        formulas = [
            replace(one, breaks=_inside(_BREAKS, tuple(one.breaks), kept))
            for one in analysis.recipe.formulas
        ]
        recipe = replace(analysis.recipe, formulas=formulas, start=str(kept[0]), end=str(kept[-1]))
        return prepare(analysis.tables, recipe)

    def estimator(self, own: Estimator, data: Prepared) -> Estimator:
        """A break or an exclusion that a shorter sample leaves out is needed no longer."""
        given = {**own.given, **self.options}
        for option in own.method.options if self.rows else ():
            if isinstance(option, Periods) and option.name in given:
                given[option.name] = _inside(option, given[option.name], data.frame.index)
        return replace(own, given=given)


_BREAKS = Periods(name="breaks", label="", explanation="")


def _inside(option: Periods, entries: tuple[str, ...], index: pd.Index) -> tuple[str, ...]:
    rows = RowLabels(index, index if isinstance(index, pd.PeriodIndex) else None)
    labels = set(map(str, index))
    return tuple(one for one in option.resolved(entries, rows) if one.split("..")[0] in labels)


def _lags(_: Analysis, fit: Fit, __: str) -> Iterator[Variant]:
    if "lags" not in fit.estimator.settings:
        return
    p = fit.lags
    near = {p // 2, 3 * p // 4, max(3 * p // 2, p + 1), max(2 * p, p + 2)} - {0, p}
    for lags in sorted(near):
        yield Variant(LAGS, f"{lags} lag{'s' * (lags > 1)}", {"lags": lags})


def _samples(analysis: Analysis, _: Fit, __: str) -> Iterator[Variant]:
    index = analysis.prepared.frame.index
    cuts = dict.fromkeys(max(round(share * len(index)), 1) for share in _CUTS)

    def label(row: int) -> str:
        return str(index[row]) if isinstance(index, pd.PeriodIndex) else f"row {row + 1}"

    for cut in cuts:
        yield Variant(SAMPLE, f"starting in {label(cut)}", rows=slice(cut, None))
    for cut in cuts:
        yield Variant(SAMPLE, f"ending in {label(len(index) - cut - 1)}", rows=slice(-cut))


def _target(fit: Fit) -> str:
    """The variable whose variance the scheme maximises, if it does."""
    settings = fit.estimator.settings
    if "target" not in settings:
        return ""
    return fit.variables[own_position(fit.source.series, None, settings, "target")]


def _defining(fit: Fit, shock: str) -> set[str]:
    """The variables whose form is part of what the scheme means by its shock."""
    names, settings = fit.variables, fit.estimator.settings
    if isinstance(fit, SetFit):
        lines = parse(fit.restrictions)
        return {one.variable for one in lines if isinstance(one, Response) and one.long_run}
    if target := _target(fit):
        of_changes = dict(fit.source.series)[target] and settings["target_form"] != "level"
        return {target} if of_changes else set()
    if fit.estimator.method.allows_unit_roots:
        return set()
    # A long-run restriction is on the summed responses of the series as they enter.
    fixed = set(names[: max(min(names.index(own_variable(fit, shock)) + 1, len(names) - 1), 1)])
    return fixed if fit.estimator.method.models_all_series else fixed | {names[-1]}


def _changeable(analysis: Analysis, fit: Fit, shock: str) -> tuple[list[str], list[str], list[str]]:
    """The levels to difference, the differences to undo, and the growth rates to sum."""
    assert isinstance(fit.source, Sample)
    given, fixed = dict(analysis.prepared.series), _defining(fit, shock)
    changes = [one.name for one in analysis.recipe.formulas if one.difference == DIFFERENCE]
    # Their restrictions, or the variance to explain, would pass to the level.
    lines = parse(fit.restrictions) if isinstance(fit, SetFit) else []
    aimed_at = {_target(fit), *(one.variable for one in lines)}
    levels, differences, rates = [], [], []
    for (name, form), values in zip(fit.source.series, fit.source.values[0].T, strict=True):
        if name in fixed or given[name] not in (LEVEL, DIFFERENCE):
            continue
        # A scheme that needs stationarity would refuse a trend, or make nonsense of it.
        may_sum = fit.estimator.method.allows_unit_roots or not is_trending(values.cumsum())
        if form:
            differences += [name] * (may_sum or not given[name])
            continue
        if np.corrcoef(values[1:], values[:-1])[0, 1] > _PERSISTENT:
            levels.append(name)
        if name in changes and not given[name] and may_sum and name not in aimed_at:
            rates.append(name)
    return levels, differences, rates


def _forms(analysis: Analysis, fit: Fit, shock: str) -> Iterator[Variant]:
    settings = fit.estimator.settings
    if FORMS.name not in settings:
        return
    levels, differences, rates = _changeable(analysis, fit, shock)

    def variant(names: list[str], form: str) -> Variant:
        forms = {**Forms.weights(settings[FORMS.name]), **dict.fromkeys(names, form)}
        options: dict[str, object] = {FORMS.name: FORMS.check(forms)}
        if _target(fit) in names:
            options["target_form"] = "level"
        summed = tuple(name for name in names if name in rates and form == "level")
        which = listed(names) if len(names) < 3 else f"{len(names)} series"
        how = "summed to a level" if summed and len(names) == 1 else f"in {form}s"
        return Variant(FORM, f"{which} {how}", options, summed=summed)

    for names, form in ((levels, "difference"), (differences + rates, "level")):
        yield from (variant([name], form) for name in names)
        if len(names) > 1:
            yield variant(names, form)


def _orderings(_: Analysis, fit: Fit, shock: str) -> Iterator[Variant]:
    """Only the set of variables before its own matters to a recursive shock."""
    settings = fit.estimator.settings
    recursive = "ordering" in settings and not settings.get("contemporaneous")
    own = fit.structural.shock_names[fit.shock_names.index(shock)] if recursive else ""
    if own not in fit.variables or fit.structural.first_stage:
        return
    order = list(dict.fromkeys([*settings["ordering"], *fit.variables]))
    others = [name for name in order if name != own]
    for place in range(len(order)):
        if place != order.index(own):
            where = {0: "first", len(others): "last"}.get(place, f"after {others[place - 1]}")
            moved = (*others[:place], own, *others[place:])
            yield Variant(ORDERING, f"{own} ordered {where}", {"ordering": moved})


def _ranks(_: Analysis, fit: Fit, shock: str) -> Iterator[Variant]:
    """Those at which the shock is the same permanent one. Patterns are written for one rank."""
    settings, n = fit.estimator.settings, len(fit.variables)
    if RANK not in settings or settings["short_run"] or settings["long_run"]:
        return
    rank, place = settings[RANK], fit.variables.index(own_variable(fit, shock))
    for other in (rank - 1, rank + 1):
        if other >= 0 and place < n - max(rank, other):
            yield Variant(RANK, f"rank {other}", {RANK: other})


CHOICES: Mapping[str, Callable[[Analysis, Fit, str], Iterator[Variant]]] = {
    LAGS: _lags,
    SAMPLE: _samples,
    FORM: _forms,
    ORDERING: _orderings,
    RANK: _ranks,
}
