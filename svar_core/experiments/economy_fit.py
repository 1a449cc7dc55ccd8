"""Maximum likelihood for an economy's shock processes (CEV 2006, sections 2.2 and 2.4.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.data import Formula, Prepared, Recipe, data_example, prepare, us_data
from svar_core.docstrings import documented
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.errors import DataError, EstimationError, OptionError, unknown_name
from svar_core.experiments.likelihood import MeasurementError, Observations, Surface
from svar_core.options import Choice, Integer, Names, Number
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.sealing import sealed
from svar_core.tables import Tabulated

STARTS = Integer(
    name="starts",
    label="Starting points",
    explanation="Searches for the maximum: one from the economy's own values, the rest nearby.",
    default=3,
    minimum=1,
    maximum=100,
)
_PARAMETERS = Names(name="parameters", label="Parameters", explanation="Those to estimate.")
_OUTPUT = Choice(
    name="output",
    label="Output",
    explanation="What is divided by nonfarm business hours to give productivity.",
    default="nonfarm",
    choices=(("nonfarm", "Nonfarm business output"), ("gdp", "Real GDP")),
)
_SAME_MAXIMUM = 0.01
_NEAR_BOUND = 0.5
_FLAT = 1e-3
_PERIODS_PER_PARAMETER = 5
# The search needs a finite value where the economy has no solution.
_PENALTY = 1e12
# One long step could land near a bound, where the coordinates make any likelihood look flat.
_STRIDE = 2.0
_MOST_STRIDES = 12


class _Search(NamedTuple):
    point: Floats
    log_likelihood: float
    converged: bool


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EconomyFit(Tabulated):
    """An economy whose parameters were estimated by maximum likelihood."""

    economy: Economy
    """At the estimates."""
    _table: pd.DataFrame
    log_likelihood: float
    converged: bool
    """The best search ended where the likelihood is flat, inside the bounds, at a true maximum."""
    starts: pd.DataFrame
    """Where each search ended."""
    notes: tuple[str, ...]
    """The data used and how the search went, in sentences."""

    def __repr__(self) -> str:
        table = self._table.to_string(index=False, float_format="{:.4g}".format)
        return "\n".join([f"<EconomyFit of {self.economy.name}>", table, *self.notes])

    def summary(self) -> pd.DataFrame:
        """A row a parameter: its estimate, standard error, calibration, and if it is at a bound."""
        return self._table


@dataclass(frozen=True, eq=False)
class EconomyFitPlan:
    """A `Job` whose pieces are searches from different starting points."""

    surface: Surface
    pieces: int

    @property
    def key(self) -> str:
        one, data = self.surface, self.surface.observations
        seen = data.observables, data.notes, data.values.tobytes()
        errors = [data.errors.tolist()] if data.errors.any() else []
        return digest("fit", one.economy.key, self._names, seen, self.pieces, *errors)

    @property
    def cost(self) -> float:
        system, free = self.surface.economy.dynamics.system, len(self.surface.free)
        filtering = 2e-9 * len(self.surface.observations.values) * (len(system.A) + 4) ** 3
        return self.pieces * (10 + 5 * free) * (free + 1) * (1.5e-3 + filtering)

    def compute(self, index: int) -> _Search:
        from scipy.optimize import minimize

        surface, reach = self.surface, self.surface.reach
        away = np.random.default_rng(index).standard_normal(len(reach)) * (index > 0)
        # An unbounded parameter has no natural scale but its own size.
        away *= np.where(np.isinf(reach), 0.1 * np.abs(surface.origin), 1.0)
        point = np.clip(surface.origin + away, -reach, reach)
        stride = np.where(np.isinf(reach), np.inf, _STRIDE)
        for _ in range(_MOST_STRIDES):
            box = np.maximum(point - stride, -reach), np.minimum(point + stride, reach)
            found = minimize(
                lambda at: min(surface(at), _PENALTY),
                point,
                method="L-BFGS-B",
                bounds=list(zip(*box, strict=True)),
                options={"ftol": 1e-11, "gtol": 2e-6, "eps": 1e-7, "maxiter": 300},
            )
            point, moved = found.x, np.abs(found.x - point)
            if (moved < 0.999 * stride).all():
                break
        value = -surface(found.x) * len(surface.observations.values)
        flat = np.abs(found.jac[self._inside(found.x)]).max(initial=0) < _FLAT
        return _Search(found.x, value, bool(flat and np.isfinite(value)))

    def assemble(self, pieces: Sequence[_Search]) -> EconomyFit:
        surface, best = self.surface, max(pieces, key=lambda one: one.log_likelihood)
        if not np.isfinite(best.log_likelihood):
            surface.observations.log_likelihood(surface.economy)  # Says why, if it fails too.
            raise EstimationError("No starting point has a likelihood. Start from other values.")
        inside = self._inside(best.point)
        errors = surface.standard_errors(best.point, inside)
        table = pd.DataFrame(
            {
                "parameter": self._names,
                "meaning": [one.label for one in surface.free],
                "estimate": surface.parameters(best.point),
                "standard_error": errors,
                # An economy has no measurement error of its own.
                "calibration": [surface.economy.parameters.get(name, 0.0) for name in self._names],
                "at_bound": ~inside,
            }
        )
        ends = [(*surface.parameters(one.point), *one[1:]) for one in pieces]
        return EconomyFit(
            economy=surface.economy_at(best.point),
            _table=table,
            log_likelihood=best.log_likelihood,
            converged=bool(best.converged and np.isfinite(errors).all()),
            starts=pd.DataFrame(ends, columns=[*self._names, "log_likelihood", "converged"]),
            notes=(*surface.observations.notes, *_report(best, pieces, table)),
        )

    @property
    def _names(self) -> list[str]:
        return [one.name for one in self.surface.free]

    def _inside(self, point: Floats) -> np.ndarray:
        return np.asarray(np.abs(point) < self.surface.reach - _NEAR_BOUND)


def _report(best: _Search, searches: Sequence[_Search], table: pd.DataFrame) -> list[str]:
    agreeing = sum(one.log_likelihood > best.log_likelihood - _SAME_MAXIMUM for one in searches)
    outcome = "converged" if best.converged else "stopped before converging"
    report = [f"The search {outcome}, at a log-likelihood of {best.log_likelihood:,.2f}."]
    if len(searches) == 1:
        report.append("With one starting point, a higher maximum may have been missed.")
    elif agreeing == len(searches):
        report.append(f"All {agreeing} starting points reach this value.")
    else:
        report.append(
            f"Only {agreeing} of {len(searches)} starting points reach this value, so the "
            "likelihood may have several maxima: try more starts."
        )
    report += [
        f"{row.parameter} is at the edge of its range ({row.estimate:.5g}) and has no standard "
        "error. Check the units of the data; the economy may not suit them."
        for row in table[table["at_bound"]].itertuples()
    ]
    if table["standard_error"][~table["at_bound"]].isna().any():
        report.append("The data do not pin every parameter down, so there are no standard errors.")
    return report


@documented
def plan_fit_economy(
    data: Any,
    economy: str | Economy = "rbc-cev",
    *,
    parameters: Sequence[str] = (),
    mapping: Mapping[str, str] | None = None,
    starts: int = STARTS.default,
    measurement_error: MeasurementError = None,
) -> EconomyFitPlan:
    """Check the arguments of `fit_economy` and return its work, undone.

    Parameters
    ----------
    data
        As in `fit_economy`.
    parameters
        As in `fit_economy`.
    starts
        As in `fit_economy`.
    measurement_error
        As in `fit_economy`.

    Returns
    -------
    EconomyFitPlan
        A job, with its `key`, its `cost` in seconds and its `pieces`.

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    >>> sv.plan_fit_economy(data, starts=5).pieces
    5
    """
    economy = registry.economy(economy)
    known = {
        one.name: one
        for one in economy.family.options
        if isinstance(one, Number) and one.instead_of is None
    }
    of_shocks = sorted(name for name in known if name.startswith(("sigma_", "rho_")))
    if not (names := _PARAMETERS.check(parameters) or of_shocks):
        raise OptionError(f"Name the parameters to estimate: {', '.join(known)}.", "parameters")
    for name in names:
        if name not in known:
            raise unknown_name(f"parameter of {economy.name}", name, known, "parameters")
    observations = Observations.of(data, economy, mapping, measurement_error=measurement_error)
    free = (*(known[name] for name in names), *observations.unknown_errors)
    if (size := len(observations.values)) < (needed := _PERIODS_PER_PARAMETER * len(free)):
        raise DataError(f"{size} periods are too few for {len(free)} parameters: use {needed}.")
    return EconomyFitPlan(Surface(economy, free, observations), STARTS.check(starts))


@documented
def fit_economy(
    data: Any,
    economy: str | Economy = "rbc-cev",
    *,
    parameters: Sequence[str] = (),
    mapping: Mapping[str, str] | None = None,
    starts: int = STARTS.default,
    measurement_error: MeasurementError = None,
    progress: Progress | None = None,
) -> EconomyFit:
    """Estimate some parameters of an economy by maximum likelihood, and keep the others.

    Parameters
    ----------
    data
        A `Prepared`, or a table of series as `economy.simulate` gives them: productivity growth and
        hours, in percent. CEV observe output growth and hours, which these two determine.
    parameters
        Those to estimate, by default every sigma_ and rho_.
    starts
        From how many points to search.
    measurement_error
        Adds white noise to the series as the likelihood sees them (CEV's equation 6): a standard
        deviation or "estimate", for every series or in a dictionary by variable. Each series with
        an error may be one more than the economy has shocks.

    Returns
    -------
    EconomyFit
        With the fitted `economy`, and standard errors in its `summary()`.

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    >>> fitted = sv.fit_economy(data, parameters=["sigma_z"], starts=1).economy
    """
    plan = plan_fit_economy(
        data,
        economy,
        parameters=parameters,
        mapping=mapping,
        starts=starts,
        measurement_error=measurement_error,
    )
    # Solving an economy holds the interpreter's lock, so threads would only take turns.
    return run(plan, 1, progress)


def cev_series(*further: Formula) -> Prepared:
    """GDP per nonfarm business hour, and those hours per head: CEV's data, as inferred."""
    productivity = Formula("productivity", "GDPC1", over="HOANBS", log=True, difference=1)
    hours = Formula("hours", "HOANBS", over="CNP16OV", log=True)
    recipe = Recipe((productivity, hours, *further), start="1959Q2", end="2001Q4")
    return prepare(us_data(), recipe)


def us_estimates(output: str = _OUTPUT.default) -> pd.DataFrame:
    """`rbc-cev` fitted to the bundled US series, beside CEV's own estimates.

    Parameters
    ----------
    output
        By default it is that of nonfarm business, from 1955 to 2002. With "gdp" it is real GDP,
        from 1959 to 2001, which is inferred to be what CEV used.

    Returns
    -------
    pandas.DataFrame
        A row a parameter.

    Examples
    --------
    >>> table = sv.us_estimates("gdp")
    """
    nonfarm = _OUTPUT.check(output) == "nonfarm"
    table = fit_economy(data_example("hours-1955").prepare() if nonfarm else cev_series()).summary()
    return table.drop(columns="at_bound").rename(columns={"calibration": "cev"})
