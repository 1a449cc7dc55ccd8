"""A whole analysis as plain data: the tables, the recipe, the estimators and their bands."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from svar_core.analysis.band_methods import (
    BAND_DRAWS,
    BAND_METHODS,
    BLOCK_LENGTH,
    LEVEL,
    BandMethod,
    check_draws,
)
from svar_core.analysis.response_units import units_of_response
from svar_core.analysis.scaling import FLIP, SHOCK_NAMES, UNIT, Size, position_of, read_sizes
from svar_core.analysis.simultaneous import SIMULTANEOUS
from svar_core.data import Formula, Prepared, Recipe, columns_of, data_example, prepare
from svar_core.data.design import FilledDesign
from svar_core.data.designs import DESIGNS
from svar_core.data.frames import named_tables, single_table, without_dates
from svar_core.data.periods import frequency_of
from svar_core.data.row_order import check_same_rows
from svar_core.economies.economy import HORIZON
from svar_core.errors import DataError, LimitError, OptionError, unknown_name
from svar_core.identification.instrument import INSTRUMENT
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator, estimators_sharing
from svar_core.lazy import cached_property
from svar_core.options import Choice, Option, Settings
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import digest
from svar_core.sealing import sealed

NO_BANDS, USUAL_BANDS = "none", "usual"

ANALYSIS_OPTIONS: tuple[Option, ...] = (
    Choice(
        name="bands",
        label="Bands",
        explanation="How the confidence bands are made.",
        default=USUAL_BANDS,
        choices=(
            (USUAL_BANDS, "Each method's usual"),
            *((one.name, one.label) for one in BAND_METHODS.values()),
            (NO_BANDS, "None"),
        ),
    ),
    LEVEL,
    BAND_DRAWS,
    SEED,
    replace(BLOCK_LENGTH, only_when=("bands", ("block",))),
    HORIZON,
    UNIT,
    SHOCK_NAMES,
    FLIP,
    SIMULTANEOUS,
)
ADDED_OPTIONS = (FLIP, SIMULTANEOUS)
"""Version 1 of the study file lacks them, so they are stated only away from their defaults."""
_LAG_OPTIONS = ("lags", "max_lags", "ar_order", "ma_order", "long_lags", "past", "future")
_MOST = {"tables": 100, "formulas": 200, "estimators": 50}


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Everything that decides the results. Making one checks it and estimates nothing.

    `tables` may be given as a table or reading, or a list or dictionary of them, and `estimators`
    as names or configured estimators. `ANALYSIS_OPTIONS` describes the rest.
    """

    tables: Mapping[str, pd.DataFrame]
    recipe: Recipe
    estimators: Sequence[Estimator] = (estimator("long-run"),)
    _: KW_ONLY
    bands: str = USUAL_BANDS
    """Where "usual" means percentile bands for all, it reads "percentile"."""
    level: float = LEVEL.default
    draws: int = BAND_DRAWS.default
    seed: int = SEED.default
    block_length: int | str = BLOCK_LENGTH.default
    horizon: int = HORIZON.default
    unit: str = ""
    """Any `unit` of `Fit.irf`, which is kept as text."""
    shock_names: Sequence[str] = ()
    flip: Sequence[str] = ()
    simultaneous: bool = False
    _asked_bands: str = field(init=False)

    def __post_init__(self) -> None:
        if not isinstance(self.recipe, Recipe):
            raise OptionError("recipe must be a Recipe, such as Recipe(['a', 'b']).", "recipe")
        checked = {one.name: one.check(getattr(self, one.name)) for one in ANALYSIS_OPTIONS}
        checked["tables"] = _named_frames(self.tables)
        checked["estimators"] = estimators_sharing(self.estimators, {})
        checked["recipe"] = _with_series_beside(
            self.recipe, checked["estimators"], checked["tables"]
        )
        checked["_asked_bands"] = checked["bands"]
        checked["bands"] = named_bands(checked["bands"], checked["estimators"])
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        parts = self.tables, self.recipe.formulas, self.estimators
        for (kind, most), given in zip(_MOST.items(), parts, strict=True):
            if len(given) > most:
                raise LimitError(f"An analysis may have {most} {kind}, not {len(given):,}.")
        _ = self.sizes
        if self.needs_draws:
            check_draws(self.draws, self.level, "draws")

    @classmethod
    def of_example(cls, name: str, tables: Any = None, **changes: Any) -> Self:
        """One of `DATA_EXAMPLES`, as an analysis.

        Parameters
        ----------
        name
            Such as "hours-debate".
        tables
            Your own downloads of its series. By default they are the bundled ones.
        changes
            As in `replace`.

        Returns
        -------
        Analysis

        Examples
        --------
        >>> analysis = sv.Analysis.of_example("hours-debate", horizon=12)
        """
        example = data_example(name)
        return cls._of(example, example.tables() if tables is None else tables, {}, changes)

    @classmethod
    def of_design(
        cls, name: str, tables: Any, series: Mapping[str, str] | None = None, **changes: Any
    ) -> Self:
        """A well-known SVAR on your data, with its transformations, sample, lags and restrictions.

        Like the page Your data, it divides by T - k.

        Parameters
        ----------
        name : str
            One of `DESIGNS`, such as "monetary", "blanchard-quah", "fiscal" or "oil".
        tables : table, reading, or a list or dictionary of them
        series : dict, optional
            The column that plays each part, where it is not recognised by its name or FRED's code.
        **changes
            Any field of the analysis, such as `horizon` or `bands`.

        Returns
        -------
        Analysis

        Examples
        --------
        >>> sv.Analysis.of_design("monetary", sv.us_data(), {"interest_rate": "tbilrate"})
        <Analysis of output, prices, interest_rate by Recursive; bands: percentile>
        """
        if name not in DESIGNS:
            raise unknown_name("design", name, DESIGNS, "design")
        return cls._of(DESIGNS[name].fill(tables, series), tables, {"dof_adjust": True}, changes)

    @classmethod
    def _of(cls, filled: FilledDesign, tables: Any, shared: Settings, changes: Settings) -> Self:
        settings: dict[str, Any] = {"shock_names": filled.shock_names, "horizon": filled.horizon}
        analysis = cls(tables, filled.recipe, estimators_of(filled, **shared), **settings)
        return analysis.replace(**changes) if changes else analysis

    def __repr__(self) -> str:
        labels = ", ".join(one.label for one in self.estimators)
        return f"<Analysis of {', '.join(self.variables)} by {labels}; bands: {self.bands}>"

    def replace(self, **changes: Any) -> Self:
        """The same analysis with some of its fields changed.

        Parameters
        ----------
        changes
            New values by name, such as `level` or `estimators`.

        Returns
        -------
        Analysis

        Examples
        --------
        >>> narrower = sv.Analysis.of_example("hours-1955").replace(level=0.68)
        """
        changed = replace(self, **{"bands": self._asked_bands, **changes})
        if "prepared" in vars(self) and not changes.keys() & {"tables", "recipe", "estimators"}:
            vars(changed)["prepared"] = self.prepared
        return changed

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(formula.name for formula in self.recipe.formulas if formula.keep)

    @property
    def settings(self) -> dict[str, Any]:
        """The values of `ANALYSIS_OPTIONS`."""
        values = {one.name: getattr(self, one.name) for one in ANALYSIS_OPTIONS}
        return values | {"bands": self._asked_bands}

    @property
    def stated_settings(self) -> dict[str, Any]:
        """The `settings`, without the `ADDED_OPTIONS` that are at their defaults."""
        idle = [one.name for one in ADDED_OPTIONS if getattr(self, one.name) == one.default]
        return {name: value for name, value in self.settings.items() if name not in idle}

    @property
    def sizes(self) -> tuple[Size, ...]:
        """What `unit` says, part by part."""
        return tuple(read_sizes(self.unit, self.variables))

    def unit_for(self, shocks: Sequence[str]) -> str | None:
        """The `unit` of an estimate with these shocks. Others may have shocks that it lacks."""
        own = [
            one for one in self.sizes if not one.shock or position_of(one.shock, shocks) is not None
        ]
        return "; ".join(map(str, own)) or None

    def band_of(self, estimator: Estimator) -> str:
        """The kind that was named, or else the estimator's usual one.

        So that unlike estimators can stand side by side, that also serves where the named kind is
        made for another sort of estimate.
        """
        if self.bands == NO_BANDS:
            return NO_BANDS
        if (named := BAND_METHODS.get(self.bands)) is None:
            return estimator.usual_band
        unlike = named.made_for or estimator.method.gives != "model"
        return estimator.usual_band if unlike and named.obstacle(estimator) else named.name

    @property
    def band_methods(self) -> tuple[BandMethod, ...]:
        """The kinds of band that its estimators get."""
        names = dict.fromkeys(map(self.band_of, self.estimators))
        return tuple(BAND_METHODS[name] for name in names if name != NO_BANDS)

    @property
    def needs_draws(self) -> bool:
        return any(method.sampler != "formula" for method in self.band_methods)

    def with_units(self, responses: pd.DataFrame) -> pd.DataFrame:
        """Rows of its results' `responses`, with the further columns `cumulated` and `units`."""
        formulas = {one.name: one for one in self.recipe.formulas}
        rows = [formulas[name] for name in responses["variable"]]
        return responses.assign(
            cumulated=["yes" if one.series.difference else "no" for one in rows],
            units=list(map(units_of_response, rows)),
        )

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self.tables, self.recipe)

    @cached_property
    def key(self) -> str:
        """Equal for equal analyses, in any process."""
        content = hashlib.sha256()
        for name, frame in self.tables.items():
            dated = isinstance(frame.index, pd.PeriodIndex)
            layout = name, list(frame.columns), len(frame), dated and frame.index.freqstr
            content.update(repr(layout).encode())
            content.update(frame.index.asi8.tobytes() if dated else b"")
            values = frame.to_numpy()
            content.update(np.where(np.isnan(values), np.nan, values).tobytes())
        estimators = [one.key for one in self.estimators]
        return digest(content.hexdigest(), self.recipe.to_dict(), estimators, self.stated_settings)

    def trimmed(self) -> Self:
        """The same analysis without the columns that its recipe does not use."""
        available = columns_of(self.tables)
        used, names = set(self.recipe.columns(available)), iter(available)
        tables = {}
        for label, frame in self.tables.items():
            renamed = frame.set_axis([next(names) for _ in frame.columns], axis="columns")
            if kept := [name for name in renamed.columns if name in used]:
                tables[label] = renamed[kept]
        return self.replace(tables=tables or self.tables)

    def check_size(
        self, variables: int = 12, lags: int = 48, horizon: int = 200, observations: int = 5000
    ) -> None:
        """Refuse more than this, by default what a page may ask for, before any estimate."""

        def limit(size: int, most: int, what: str) -> None:
            if size > most:
                raise LimitError(
                    f"The limit is {most:,} {what}, and this analysis has {size:,}. Use fewer, or "
                    "run it with svar-lab estimate."
                )

        limit(len(self.variables), variables, "variables")
        limit(self.horizon, horizon, "horizons")
        for one in self.estimators:
            for name in _LAG_OPTIONS:
                if isinstance(value := one.given.get(name), int):
                    limit(value, lags, "lags")
        limit(len(self.prepared.frame), observations, "observations")


def estimators_of(filled: FilledDesign, **shared: Any) -> list[Estimator]:
    """Those of a design or an example, each with the lag length and these options."""
    return [
        estimator(one.estimator, one.label, lags=filled.lags, **shared, **one.options)
        for one in filled.specifications
    ]


def named_bands(bands: str, estimators: Iterable[Estimator]) -> str:
    """Reads "percentile" in place of "usual", where that is every estimator's usual band."""
    alike = all(one.usual_band == "percentile" for one in estimators)
    return "percentile" if bands == USUAL_BANDS and alike else bands


def _with_series_beside(recipe: Recipe, estimators: Sequence[Estimator], tables: Any) -> Recipe:
    """An instrument or exogenous series that the recipe does not build is taken as it is."""
    named = dict.fromkeys(
        name
        for one in estimators
        for name in (one.settings.get(INSTRUMENT.name), *one.settings.get(EXOGENOUS.name, ()))
    )
    built = {formula.name for formula in recipe.formulas}
    absent = [name for name in named if name and name not in built and name in columns_of(tables)]
    added = [Formula(name, keep=False) for name in absent]
    return replace(recipe, formulas=[*recipe.formulas, *added]) if added else recipe


def _named_frames(tables: Any) -> dict[str, pd.DataFrame]:
    frames: dict[str, pd.DataFrame] = {}
    for number, (name, table) in enumerate(named_tables(tables), 1):
        frames[f"{name} {number}" if name in frames else name] = single_table(table).by_period
    if not frames:
        raise DataError("An analysis needs at least one table of data.")
    check_same_rows(
        [(name, one.index) for name, one in frames.items() if frequency_of(one.index) is None]
    )
    return {name: _own_copy(frame, name) for name, frame in frames.items()}


def _own_copy(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Floats on periods or row numbers, which is all that a study file can hold."""
    index = frame.index
    if isinstance(index, pd.DatetimeIndex):
        raise DataError(
            f"Table {name!r} has several rows a day. Average them first, as with resample('D')."
        )
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise DataError(
            f"Table {name!r} holds more than numbers. Drop its other columns."
        ) from None
    dates = index.rename(None) if isinstance(index, pd.PeriodIndex) else None
    return without_dates(pd.DataFrame(values, dates, frame.columns))
