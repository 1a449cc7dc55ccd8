"""The results of an analysis, as tidy tables with the estimators one below another."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis import displays
from svar_core.analysis.band_methods import BAND_METHODS
from svar_core.analysis.bands import SIMULTANEOUS_EDGES, Bands
from svar_core.analysis.causality import COLUMNS as CAUSALITY_COLUMNS
from svar_core.analysis.description import Analysis
from svar_core.analysis.diagnostics import Diagnostics
from svar_core.analysis.fit import Fit
from svar_core.analysis.forecast import held_exogenous
from svar_core.analysis.projection_fit import ProjectionFit
from svar_core.analysis.scaling import Scaling, position_of
from svar_core.analysis.var_inference import COEFFICIENT_COLUMNS
from svar_core.errors import SvarError, unknown_name
from svar_core.figures.plotted import Plotted
from svar_core.identification.instrument import INSTRUMENT
from svar_core.identification.johansen import JOHANSEN_COLUMNS
from svar_core.identification.reports import PARAMETER_COLUMNS, SchemeReport, SchemeTest
from svar_core.identification.vecm_report import VecmReport
from svar_core.lazy import cached_property
from svar_core.sealing import sealed
from svar_core.series import DIFFERENCE, LEVEL, Series
from svar_core.tables import Tabulated
from svar_core.text import listed

TABLES: Mapping[str, str] = {
    "responses": "Responses",
    "variance_decomposition": "Variance decomposition",
    "long_run": "Long-run effects",
    "shocks": "Identified shocks",
    "conditional_correlations": "Conditional correlations",
    "historical_decomposition": "Historical decomposition",
    "diagnostics": "Diagnostics",
    "data": "Variables",
    "first_stage": "First stage",
    "multipliers": "Cumulative multipliers",
    "coefficients": "Coefficients",
    "causality": "Causality tests",
    "residual_tests": "Residual tests",
    "outliers": "Outlying periods",
    "forecast": "Forecast",
    "cointegration": "Tests of the cointegrating rank",
    "scheme_parameters": "Parameters of the scheme",
    "scheme_tests": "Tests of the scheme",
}
"""The tables of `AnalysisResults`, with their titles."""
OCCASIONAL_TABLES = (
    "first_stage",
    "multipliers",
    "outliers",
    "cointegration",
    "scheme_parameters",
    "scheme_tests",
)
"""Only some methods have these, so they are not offered where they are empty."""

_BANDED = ["variable", "shock", "horizon", "estimate", "lower", "upper"]
_GAP = ["gap_lower", "gap_upper"]


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class AnalysisResults(Plotted, Tabulated):
    """`fits`, `bands` and `problems` are by estimator label. Tables are made when first read.

    `lower` and `upper` are NaN where there is no band.
    """

    analysis: Analysis
    fits: Mapping[str, Fit]
    bands: Mapping[str, Bands]
    problems: Mapping[str, str]
    """Why an estimator has no estimate or no bands, in a sentence that names it."""
    culprits: Mapping[str, str] = field(default_factory=dict)
    """The option at fault in such a problem, where one is."""

    _estimates, _tabulate = displays.result_estimates, displays.result_table

    def __repr__(self) -> str:
        estimators = ", ".join(self.fits) or "no estimator"
        head = f"<AnalysisResults of {estimators}; tables: {', '.join(TABLES)}>"
        return "\n".join([head, *self.problems.values()])

    def summary(self) -> pd.DataFrame:
        """The `responses`: a row for each estimator, variable, shock and horizon."""
        return self.responses

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that the repr lists.

        Parameters
        ----------
        name
            Such as "responses" or "coefficients".

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("hours-1955", bands="none", horizon=4)
        >>> shocks = sv.analyse(analysis).table("shocks")
        """
        if name not in TABLES:
            raise unknown_name("table", name, TABLES, "table")
        return getattr(self, name)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know: about the data, the failures, and rows that are absent."""
        data = self.analysis.prepared
        notes = [*data.notes, *data.warnings, *self.problems.values()]
        notes += [
            f"The long-run restriction takes {name} as a growth rate, and its responses are those "
            "of that rate. To see the level's, cumulate it; if it is a level, difference it."
            for name in dict.fromkeys(map(_taken_as_growth, self.fits.values()))
            if name
        ]
        for label, fit in self.fits.items():
            if label not in self._models:
                notes.append(
                    f"{label} gives responses alone: no variance decomposition, long-run effects, "
                    "correlations, history or roots."
                )
            elif not fit.estimator.method.models_all_series:
                notes.append(
                    f"{label} does not model the variables jointly: it has no variance "
                    "decomposition, and splits history into its shock and everything else."
                )
            if label in self._models and not _settles(fit):
                notes.append(
                    f"{label} is explosive: it has no finite long-run effects, and its conditional "
                    f"correlations stop at horizon {self.analysis.horizon}."
                )
            elif fit.structural.unit_roots:
                notes.append(
                    f"{label} has a unit root, so the conditional correlations of its levels stop "
                    f"at horizon {self.analysis.horizon}."
                )
            if fit.estimator.method.models_all_series and (held := held_exogenous(fit.source)):
                notes.append(f"The forecast of {label} holds {listed(held)} at the last value.")
            named = BAND_METHODS.get(self.analysis.bands)
            if named and label in self.bands and (kind := self.bands[label].method) != named:
                notes.append(
                    f"{label} can have no {named.label} bands, so it has its usual ones: "
                    f"{kind.label}."
                )
            instrument = fit.estimator.settings.get(INSTRUMENT.name)
            if instrument in self.analysis.variables and instrument not in fit.variables:
                notes.append(
                    f"The recipe uses {instrument} in the VAR, so the sample is limited to its "
                    "periods. Switch that off to let it serve only as an instrument."
                )
            own = fit.notes + (self.bands[label].notes if label in self.bands else ())
            notes += [f"{label}: {note}" for note in own]
        asked = [*self.analysis.flip, *(one.shock for one in self.analysis.sizes if one.shock)]
        notes += [
            f"No estimate has a shock {name!r}, so none is flipped or scaled under that name."
            for name in dict.fromkeys(asked)
            if all(position_of(name, fit.shock_names) is None for fit in self.fits.values())
        ]
        notes += [f"{label}: {one}" for label, one in self._sets.items() if isinstance(one, str)]
        return tuple(notes)

    @property
    def dropped(self) -> pd.Series:
        """Draws that are left out of the bands, for each estimator that has bands."""
        counts = {label: one.dropped.sum() for label, one in self.bands.items()}
        return labels.dropped(counts, "estimator")

    @cached_property
    def responses(self) -> pd.DataFrame:
        """Of the levels, to shocks of the analysis's size.

        If an estimator gives a set of models, `set_lower` and `set_upper` hold its identified set.
        An Anderson-Rubin set may have infinite edges, and leave out `gap_lower` to `gap_upper`.
        If the analysis asks for them, `simultaneous_lower` and `simultaneous_upper` follow.
        """

        def rows(label: str, fit: Fit) -> pd.DataFrame:
            estimates = fit.irf(self.analysis.horizon, unit=self._unit(label))
            table = self._banded(label, estimates, "response", self.analysis.simultaneous)
            if (bounds := self._sets.get(label)) is not None and not isinstance(bounds, str):
                table[["set_lower", "set_upper"]] = bounds[["lower", "upper"]].to_numpy()
            if label in self._gaps:
                table[_GAP] = self._gaps[label].to_numpy()
            return table

        drawn = any(not isinstance(one, str) for one in self._sets.values())
        further = ["set_lower", "set_upper"] * drawn + _GAP * bool(self._gaps)
        return self._stacked(
            rows, _BANDED + further + [*SIMULTANEOUS_EDGES] * self.analysis.simultaneous
        )

    @cached_property
    def variance_decomposition(self) -> pd.DataFrame:
        """Shares, from 0 to 1, of the levels' forecast-error variance."""

        def rows(label: str, fit: Fit) -> pd.DataFrame | None:
            if not fit.estimator.method.models_all_series:
                return None
            return self._banded(label, fit.fevd(self.analysis.horizon), "variance_share")

        return self._stacked(rows, _BANDED)

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """Summed responses of the series as estimated: for a difference, its level's limit."""

        def rows(label: str, fit: Fit) -> pd.DataFrame | None:
            if label not in self._models or not fit.structural.form.stable[0]:
                return None
            effects, impact = fit.long_run.to_numpy()[None, None], fit.impact.to_numpy()[None]
            shocks = fit.shock_names, fit.estimator.flipped
            scaled = Scaling.of(self._unit(label), fit.variables, *shocks).apply(effects, impact)
            wide = pd.DataFrame(scaled.reshape(1, -1), columns=fit.irf(0).columns)
            table = self._banded(label, wide.set_axis([np.inf]), "long_run")
            return table.assign(series=table["variable"].map(_forms(fit)))

        return self._stacked(rows, ["variable", "series", "shock", *_BANDED[3:]])

    @cached_property
    def shocks(self) -> pd.DataFrame:
        """In standard deviations, whatever the shock size of the responses."""
        columns = ["shock", "period", "value"]
        return self._stacked(lambda _, fit: _long(_dated(fit.shocks), "period", "value"), columns)

    @cached_property
    def conditional_correlations(self) -> pd.DataFrame:
        """`form` is "as estimated", or "growth", which compares across levels and differences."""

        def rows(label: str, fit: Fit) -> pd.DataFrame | None:
            if label not in self._models:
                return None
            tables = []
            for form in ("as estimated", "growth"):
                endless = _settles(fit) and (form == "growth" or not fit.structural.unit_roots)
                horizon = None if endless else self.analysis.horizon
                wide = fit.conditional_correlations(horizon, growth=form == "growth")
                table = wide.index.repeat(wide.shape[1]).to_frame(index=False)
                shocks, values = list(wide.columns) * len(wide), wide.to_numpy().ravel()
                tables.append(table.assign(form=form, shock=shocks, correlation=values))
            return pd.concat(tables)

        return self._stacked(rows, ["form", "variable", "other", "shock", "correlation"])

    @cached_property
    def historical_decomposition(self) -> pd.DataFrame:
        """In each period the parts' `series` add up to the series as estimated, and their `level`
        to its level. A variable that the recipe differences has its level start from zero.
        """

        def rows(label: str, fit: Fit) -> pd.DataFrame | None:
            if label not in self._models:
                return None
            table = _long(_dated(fit.historical_decomposition()), "period", "series")
            levels = fit.historical_decomposition(levels=True, start=self._levels_before(fit))
            return table.assign(level=levels.to_numpy().T.ravel())

        return self._stacked(rows, ["variable", "part", "period", "series", "level"])

    @cached_property
    def checks(self) -> Mapping[str, Diagnostics]:
        """The tables behind `diagnostics`."""
        return {label: fit.diagnostics() for label, fit in self._models.items()}

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        columns = ["check", "verdict", "reading"]
        tables = {label: one.summary() for label, one in self.checks.items()}
        return self._stacked(lambda label, _: tables.get(label), columns)

    @cached_property
    def residual_tests(self) -> pd.DataFrame:
        """The portmanteau, Breusch-Godfrey, Jarque-Bera and ARCH tests, with their p-values."""
        columns = ["test", "lags", "statistic", "df", "p_value"]
        tables = {label: one.residual_tests for label, one in self.checks.items()}
        return self._stacked(lambda label, _: tables.get(label), columns)

    @cached_property
    def outliers(self) -> pd.DataFrame:
        """The periods that stand far out, with the size of the surprise in standard deviations."""
        found = {label: one.outliers.table for label, one in self.checks.items()}
        tables = {label: table for label, table in found.items() if len(table)}
        columns = ["period", "size", "variable", "p_value"]
        return self._stacked(lambda label, _: tables.get(label), columns)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The `coefficient_table` of each estimator that has one."""
        return self._stacked(_unless_refused(Fit.coefficient_table), COEFFICIENT_COLUMNS)

    @cached_property
    def causality(self) -> pd.DataFrame:
        """The `causality_table` of each estimator that has one."""
        return self._stacked(_unless_refused(Fit.causality_table), CAUSALITY_COLUMNS)

    @cached_property
    def first_stage(self) -> pd.DataFrame:
        """A row for each estimator that has an instrument."""

        def rows(_: str, fit: Fit) -> pd.DataFrame | None:
            return fit.first_stage.summary() if fit.structural.first_stage else None

        names = ["instrument", "variable", "observations"]
        return self._stacked(rows, [*names, "f", "robust_f", "r_squared", "weak"])

    @cached_property
    def multipliers(self) -> pd.DataFrame:
        """Of local projections: a variable's sum up to a horizon, per unit of that of `per`."""

        def rows(_: str, fit: Fit) -> pd.DataFrame | None:
            if isinstance(fit, ProjectionFit):
                with suppress(SvarError):  # An observed shock may end before the outcomes do.
                    table = fit.multipliers(self.analysis.horizon, self.analysis.level)
                    return table.assign(per=fit.impulse)
            return None

        figures = ["multiplier", "se", "lower", "upper", "first_stage_f"]
        return self._stacked(rows, ["variable", "per", "shock", "horizon", *figures])

    @property
    def reports(self) -> Mapping[str, SchemeReport]:
        """Those of the fits whose scheme has parameters and tests of its own."""
        return {label: fit.report for label, fit in self.fits.items() if fit.report}

    @cached_property
    def cointegration(self) -> pd.DataFrame:
        """Johansen's tests for each VECM: a row for each rank, as in `Johansen.summary`."""

        def rows(_: str, fit: Fit) -> pd.DataFrame | None:
            tests = fit.report.johansen if isinstance(fit.report, VecmReport) else None
            return tests.summary() if tests else None

        return self._stacked(rows, JOHANSEN_COLUMNS)

    @cached_property
    def scheme_parameters(self) -> pd.DataFrame:
        """The free entries of A and B, the variance ratios, or β and α, with standard errors."""
        tables = {label: one.summary() for label, one in self.reports.items()}
        return self._stacked(lambda label, _: tables.get(label), PARAMETER_COLUMNS)

    @cached_property
    def scheme_tests(self) -> pd.DataFrame:
        """Of over-identification, or of equal variance ratios, each with its reading."""
        tables = {label: one.tests for label, one in self.reports.items() if one.all_tests}
        return self._stacked(lambda label, _: tables.get(label), list(SchemeTest._fields))

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """As many periods ahead as the horizon. `form` is "as estimated", or "level", which is in
        the data's own units. Exogenous series stay at their last value.
        """

        def rows(_: str, fit: Fit) -> pd.DataFrame | None:
            steps, held = max(self.analysis.horizon, 1), held_exogenous(fit.source) or None
            with suppress(SvarError):
                table = pd.concat(
                    fit.forecast(
                        steps, self.analysis.level, original_units=form == "level", exogenous=held
                    ).assign(form=form)
                    for form in ("as estimated", "level")
                )
                return table.assign(period=_dated(table.set_index("period")).index)
            return None

        return self._stacked(rows, ["form", "variable", "period", "forecast", "lower", "upper"])

    @cached_property
    def _gaps(self) -> dict[str, pd.DataFrame]:
        """Of the bands that have any."""
        tables = {
            label: bands.summary(unit=self._unit(label)).reindex(columns=_GAP)
            for label, bands in self.bands.items()
            if bands.method.made_for
        }
        return {label: table for label, table in tables.items() if table.notna().any().any()}

    @cached_property
    def _models(self) -> dict[str, Fit]:
        """The fits that are more than responses."""
        fits = self.fits.items()
        return {label: fit for label, fit in fits if fit.estimator.method.gives != "responses"}

    @cached_property
    def data(self) -> pd.DataFrame:
        """The prepared variables, after a column of periods."""
        frame = _dated(self.analysis.prepared.frame)
        return frame.rename_axis("period").reset_index(allow_duplicates=True)

    @cached_property
    def _sets(self) -> dict[str, pd.DataFrame | str]:
        """Identified sets, or why there is none. Those of unit shocks may have no end."""
        found: dict[str, pd.DataFrame | str] = {}
        for label, fit in self.fits.items():
            if fit.estimator.method.gives == "set" and not self._unit(label):
                try:
                    found[label] = fit.identified_set(self.analysis.horizon)
                except SvarError as error:
                    found[label] = str(error)
        return found

    def _unit(self, label: str) -> str | None:
        return self.analysis.unit_for(self.fits[label].shock_names)

    def _stacked(
        self, rows: Callable[[str, Fit], pd.DataFrame | None], columns: list[str]
    ) -> pd.DataFrame:
        made = {label: rows(label, fit) for label, fit in self.fits.items()}
        tables = [one.assign(estimator=label) for label, one in made.items() if one is not None]
        if not tables:
            return pd.DataFrame(columns=["estimator", *columns])
        return pd.concat(tables, ignore_index=True)[["estimator", *columns]]

    def _banded(
        self, label: str, estimates: pd.DataFrame, statistic: str, simultaneous: bool = False
    ) -> pd.DataFrame:
        table = _long(estimates, "horizon", "estimate")
        for wide, names in enumerate([("lower", "upper"), SIMULTANEOUS_EDGES][: 1 + simultaneous]):
            table[list(names)] = np.nan
            if label not in self.bands:
                continue
            # A formula covers responses only, and too few stable draws leave no long-run band.
            with suppress(SvarError):
                edges = self.bands[label].edges(statistic, self._unit(label), bool(wide))
                for name, edge in zip(names, edges, strict=True):
                    table[name] = edge.reindex(columns=estimates.columns).to_numpy().T.ravel()
        return table

    def _levels_before(self, fit: Fit) -> dict[str, float]:
        """The row that an estimator lost by differencing a variable itself."""
        data = self.analysis.prepared
        if len(fit.source.periods) == len(data.frame):
            return {}
        levels = [one.variable for one in data.series if one.difference == LEVEL]
        return {name: data.frame[name].iloc[0] for name in levels if name in fit.variables}


def _unless_refused(
    table_of: Callable[[Fit], pd.DataFrame],
) -> Callable[[str, Fit], pd.DataFrame | None]:
    def rows(_: str, fit: Fit) -> pd.DataFrame | None:
        with suppress(SvarError):
            return table_of(fit)
        return None

    return rows


def _taken_as_growth(fit: Fit) -> str | None:
    """The variable whose summed responses are restricted, unless it is marked as a difference."""
    first = fit.source.series[0]
    restricted = not fit.estimator.method.allows_unit_roots
    return first.variable if restricted and first.difference == LEVEL else None


def _settles(fit: Fit) -> bool:
    forms = fit.structural.form, fit.structural.representative.form
    return bool(all(one.stable[0] for one in forms) and np.isfinite(fit.long_run.to_numpy()).all())


def _forms(fit: Fit) -> dict[str, str]:
    """The series whose responses `long_run` sums. A lasting effect is the sum of the changes."""
    changes = DIFFERENCE * bool(fit.structural.unit_roots)
    return {name: str(Series(name, weight or changes)) for name, weight in fit.structural.series}


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    """Periods as text, or observation numbers from 1, as a recipe counts them."""
    index = frame.index
    return frame.set_axis(index.astype(str) if isinstance(index, pd.PeriodIndex) else index + 1)


def _long(wide: pd.DataFrame, step: str, value: str) -> pd.DataFrame:
    table = wide.columns.repeat(len(wide)).to_frame(index=False)
    steps = np.tile(wide.index.to_numpy(), wide.shape[1])
    return table.assign(**{step: steps, value: wide.to_numpy().T.ravel()})
