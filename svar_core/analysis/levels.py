"""The way back from the series of a VAR to their levels, and to the units of the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats
from svar_core.data.variables import Prepared, Removed
from svar_core.errors import unknown_name
from svar_core.options import Flag, Number
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.sources import Sample
from svar_core.series import LEVEL, Series, to_levels, variables_of
from svar_core.text import listed

_START = Number(name="start", label="", explanation="", default=0.0)
_LEVELS, _ORIGINAL_UNITS = (
    Flag(name=name, label="", explanation="", default=False)
    for name in ("levels", "original_units")
)


@dataclass(frozen=True, eq=False)
class Levels:
    """What a fit keeps of the table behind its sample."""

    dates: pd.Index | None
    """One for each row of the sample."""
    given: tuple[Series, ...]
    """The form of each column, which an estimator may difference or cumulate in its turn."""
    columns: Floats
    """(rows, n). A difference that the estimator takes makes the sample a row shorter."""
    removed: tuple[Removed, ...]

    @classmethod
    def of(
        cls, data: object, frame: pd.DataFrame, dates: pd.Index | None, offer: Offer, sample: Sample
    ) -> "Levels":
        given = tuple(offer.observed(one.variable) for one in sample.series)
        known = {}
        if isinstance(data, Prepared):
            known = {one: data.removed.get(one.variable) for one in data.series}
        return cls(
            None if dates is None else dates.copy(deep=True),
            given,
            np.column_stack([pd.to_numeric(frame[one.variable]) for one in given]).astype(float),
            tuple(known.get(one) or Removed(np.zeros(len(frame) + 3)) for one in given),
        )

    @classmethod
    def of_sample(cls, sample: Sample) -> "Levels":
        """Where nothing more is known."""
        dates = sample.periods if isinstance(sample.periods, pd.PeriodIndex) else None
        nothing = Removed(np.zeros(len(sample.periods) + 3))
        return cls(dates, sample.series, sample.values[0], (nothing,) * len(sample.series))

    def scale(
        self, sample: Sample, levels: bool, original_units: bool, start: Mapping[str, float] | None
    ) -> "Scale":
        """That of a result which was asked for with these arguments."""
        original_units = _ORIGINAL_UNITS.check(original_units)
        logs = np.array([one.log for one in self.removed])
        names = tuple(
            f"100 log {one.variable}" if log and not original_units else one.variable
            for one, log in zip(self.given, logs, strict=True)
        )
        if not (_LEVELS.check(levels) or original_units):
            as_they_are = tuple(Series(one.variable) for one in sample.series)
            names = tuple(
                str(one._replace(variable=name))
                for one, name in zip(sample.series, names, strict=True)
            )
            return Scale(as_they_are, names, sample.values[0], np.zeros(len(names), bool))
        variables, start = variables_of(self.given), dict(start or {})
        for name in start.keys() - set(variables):
            raise unknown_name("variable", name, variables, "start")
        starts = [
            _START.check(start[name]) if name in start else one.start
            for name, one in zip(variables, self.removed, strict=True)
        ]
        unknown = [
            one.variable
            for one, before in zip(self.given, starts, strict=True)
            if one.difference and before is None
        ]
        trends = np.column_stack([one.trend[: len(self.columns)] for one in self.removed])
        past = self._undone(self.columns + trends, np.array([one or 0.0 for one in starts]))
        names = tuple(
            name + ", cumulated" * bool(one.difference)
            for name, one in zip(names, self.given, strict=True)
        )
        notes = [
            f"The data hold only the changes of {listed(unknown)}, so the level counts from zero "
            "in the period before the sample."
        ] if unknown else []  # fmt: skip
        shown = past[-len(sample.periods) :]
        return Scale(sample.series, names, shown, logs & original_units, tuple(notes), self)

    def onward(self, series: Sequence[Series], past: Floats, steps: int) -> Floats:
        """The next levels, if the `series` of the VAR were zero from now on: (steps, n)."""
        ahead, columns = np.arange(steps + 1), []
        for column, given, used, removed in zip(
            self.columns.T, self.given, series, self.removed, strict=True
        ):
            trend = np.polyval(np.polyfit([1, 2, 3], removed.trend[-3:], 2), ahead[1:])
            if given.difference == LEVEL:
                trend += column[-1] * used.difference ** ahead[1:]
            elif given != used:  # The estimator has cumulated the column over its sample.
                trend += np.diff(column[-len(past) :].sum() * used.difference**ahead)
            columns.append(trend)
        return self._undone(np.column_stack(columns), past[-1])

    def _undone(self, columns: Floats, before: Floats) -> Floats:
        columns[0] += before * [one.difference for one in self.given]
        return np.asarray(to_levels(columns[None], self.given)[0])


@dataclass(frozen=True, eq=False)
class Scale:
    """What the values of a forecast or a counterfactual measure."""

    series: tuple[Series, ...]
    """The differences that it undoes."""
    names: tuple[str, ...]
    """For a chart's panels."""
    past: Floats
    """The sample, before any logs are undone: (T, n)."""
    logs: Bools
    """Which variables are shown as exp(value / 100)."""
    notes: tuple[str, ...] = ()
    levels: Levels | None = None

    def moved(self, changes: Floats) -> Floats:
        """What changes of the series as estimated, (steps, n, ...), do on this scale."""
        return np.asarray(to_levels(changes[None], self.series)[0])

    def continued(self, future: Floats) -> Floats:
        """The values that follow the `past`, given those of the series as estimated."""
        if self.levels is None:
            return future
        return self.moved(future) + self.levels.onward(self.series, self.past, len(future))

    def shown(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.where(self.logs, np.exp(values / 100), values)
