"""A design is a well-known SVAR without its data. Tables fill in the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import pandas as pd

from svar_core.data.choices import FREQUENCIES, quoted
from svar_core.data.common_dates import Tables, columns_of
from svar_core.data.periods import frequency_of
from svar_core.data.recipes import Formula, Recipe
from svar_core.data.roles import PERIODS_A_YEAR, Role
from svar_core.errors import DataError, unknown_name
from svar_core.sealing import sealed
from svar_core.text import listed

BEFORE_THE_PANDEMIC = (2019, "the swings of 2020 would outweigh all other years")
_FEWEST_YEARS = 15
_LAST_PERIODS = {"monthly": "-12", "quarterly": "Q4"}


@sealed
@dataclass(frozen=True)
class Specification:
    """One line of an example's chart: `estimate(frame, estimator, cumulate=..., **options)`."""

    label: str
    estimator: str
    options: Mapping[str, Any] = field(default_factory=dict)


@sealed
@dataclass(frozen=True, kw_only=True)
class FilledDesign:
    """A design's variables and estimators for some data. `Analysis.of_design` runs them."""

    recipe: Recipe
    lags: int
    specifications: tuple[Specification, ...]
    shock_names: tuple[str, ...] = ("technology",)
    horizon: int = 40
    notes: tuple[str, ...] = ()
    """What a user should know about the choices that were made, a sentence each."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Design:
    """The parts that series play in a well-known SVAR, and how it identifies its shocks.

    Parameters
    ----------
    name, title, explanation, source : str
    roles : tuple of Role
        In the VAR's order.
    schemes : callable
        From the variables' names by role, and the periods in a year, to the estimators.
    shock_names : tuple of str
    lag_years, horizon_years : float
        The lag length and the last horizon, so that they suit any frequency.
    stops : tuple of (year, reason)
        The sample ends with the first of these years that leaves it fifteen.
    caveat : str
        What its results are known for.

    Examples
    --------
    >>> [role.name for role in sv.DESIGNS["blanchard-quah"].roles]
    ['output', 'unemployment']
    """

    name: str
    title: str
    explanation: str
    source: str
    roles: tuple[Role, ...]
    schemes: Callable[[Mapping[str, str], int], tuple[Specification, ...]]
    shock_names: tuple[str, ...]
    lag_years: float = 1
    horizon_years: float = 10
    stops: tuple[tuple[int, str], ...] = (BEFORE_THE_PANDEMIC,)
    caveat: str = ""

    def __repr__(self) -> str:
        return f"<Design {self.name!r} of {', '.join(role.name for role in self.roles)}>"

    def guess(self, tables: Tables) -> dict[str, str]:
        """Which column most likely plays each part, by FRED's codes and the usual names.

        Parameters
        ----------
        tables : table, reading, or a list or dictionary of them

        Returns
        -------
        dict
            A column for each role's name, or "" where none was recognised.

        Examples
        --------
        >>> sv.DESIGNS["blanchard-quah"].guess(sv.us_data())
        {'output': 'GDPC1', 'unemployment': 'UNRATE'}
        """
        columns = columns_of(tables)
        return self.guess_among({name: frequency_of(one.index) for name, one in columns.items()})

    def guess_among(self, frequencies: Mapping[str, str | None]) -> dict[str, str]:
        """As `guess`, from the columns' names alone. It mixes frequencies only if it must.

        Parameters
        ----------
        frequencies : dict
            That of each column, by its name.

        Returns
        -------
        dict

        Examples
        --------
        >>> sv.DESIGNS["blanchard-quah"].guess_among({"gdp": "quarterly", "u": "monthly"})
        {'output': 'gdp', 'unemployment': 'u'}
        """
        best = self._guess(list(frequencies))
        used = dict.fromkeys(frequencies[column] for column in best.values() if column)
        for frequency in used if len(used) > 1 else ():
            alike = self._guess([name for name, own in frequencies.items() if own == frequency])
            if all(alike[role.name] or role.optional for role in self.roles):
                return alike
        return best

    def _guess(self, names: list[str]) -> dict[str, str]:
        guessed: dict[str, str] = {}
        for role in self.roles:
            guessed[role.name] = role.guess(names, guessed.values())
        return guessed

    def fill(self, tables: Tables, series: Mapping[str, str] | None = None) -> FilledDesign:
        """Choose the transformations, sample, lags and restrictions that suit these tables.

        Parameters
        ----------
        tables : table, reading, or a list or dictionary of them
        series : dict, optional
            The column that plays each part, where the guess will not do. "" leaves out an
            optional part.

        Returns
        -------
        FilledDesign

        Examples
        --------
        >>> filled = sv.DESIGNS["monetary"].fill(sv.us_data(), {"interest_rate": "tbilrate"})
        >>> filled.lags, [formula.describe() for formula in filled.recipe.formulas]
        (4, ['100 log(GDPC1)', '100 log(CPIAUCSL)', 'tbilrate'])
        """
        columns = columns_of(tables)
        chosen = self._checked(self.guess(tables) | dict(series or {}), columns)
        roles = [role for role in self.roles if chosen[role.name]]
        formulas = {role.name: role.formula(chosen[role.name], columns) for role in roles}
        notes = [note for role in roles if (note := role.stand_ins.get(formulas[role.name]))]
        if judged := [chosen[role.name] for role in roles if role.is_judged(formulas[role.name])]:
            notes.append(
                f"Whether to take logs of {listed(judged)} was judged from the values. Check that "
                "each log is taken once."
            )
        used = {term: one.keep for one in formulas.values() for term in one.terms}
        found = {frequency_of(columns[term].index) for term in used}
        frequency = next((one for one in reversed(FREQUENCIES) if one in found), None)
        span = None if None in found else _span([columns[term] for term in used if used[term]])
        end = None
        for year, reason in self.stops:
            if span and span[0].year + _FEWEST_YEARS <= year < span[1].year:
                end = str(year) + _LAST_PERIODS.get(frequency or "", "")
                notes.append(f"The design ends the sample with {year}, since {reason}.")
                break
        formulas = {name: _with_breaks_inside(one, span) for name, one in formulas.items()}
        return replace(self.on(formulas, frequency, end=end), notes=tuple(notes))

    def on(
        self, formulas: Mapping[str, Formula], frequency: str | None, /, **sample: Any
    ) -> FilledDesign:
        """The design on finished formulas, without a look at any data.

        Parameters
        ----------
        formulas : dict
            By the names of the roles, in order.
        frequency : str or None
            Any but "monthly" and "annual" gets the lags and horizons of quarterly data.
        **sample
            The other fields of the `Recipe`.

        Returns
        -------
        FilledDesign

        Examples
        --------
        >>> formulas = {name: sv.Formula(name) for name in ("output", "prices", "interest_rate")}
        >>> sv.DESIGNS["monetary"].on(formulas, "monthly").lags
        12
        """
        year = PERIODS_A_YEAR.get(frequency or "", 4)
        return FilledDesign(
            recipe=Recipe(list(formulas.values()), **sample),
            lags=ceil(self.lag_years * year),
            specifications=self.schemes({role: one.name for role, one in formulas.items()}, year),
            shock_names=self.shock_names,
            horizon=ceil(self.horizon_years * year),
        )

    def _checked(self, chosen: dict[str, str], columns: Mapping[str, pd.Series]) -> dict[str, str]:
        roles = {role.name: role for role in self.roles}
        for name, column in chosen.items():
            if name not in roles:
                raise unknown_name(f"part of the design {self.name}", name, roles, "series")
            if column and column not in columns:
                raise unknown_name("series", column, columns, "series")
            if column and len(parts := [one for one in chosen if chosen[one] == column]) > 1:
                raise DataError(f"{quoted(column)} cannot play both {listed(parts[:2])}.")
        if lacking := [name for name, role in roles.items() if not (chosen[name] or role.optional)]:
            raise DataError(
                f"No series was recognised for {listed(lacking)}. Say which plays each part, as "
                f"in series={{{lacking[0]!r}: ...}}."
            )
        return chosen


def _span(columns: list[pd.Series]) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """The dates that all these columns cover."""
    dates = [one.dropna().index for one in columns]
    if not all(map(len, dates)):
        return None
    return max(one[0].start_time for one in dates), min(one[-1].end_time for one in dates)


def _with_breaks_inside(formula: Formula, span: tuple[Any, Any] | None) -> Formula:
    """With a year to spare at either end."""
    years = range(span[0].year + 2, span[1].year - 1) if span else ()
    return replace(formula, breaks=[one for one in formula.breaks if int(one[:4]) in years])
