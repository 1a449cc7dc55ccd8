"""An economy's likelihood on a user's series, as a function of unbounded coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from svar_core.analysis.frames import check_independent, offer_of, sample_of
from svar_core.arrays import Floats
from svar_core.data import Prepared, frequency_of
from svar_core.data.frames import single_table
from svar_core.docstrings import documented
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.economies.kalman import kalman_likelihood
from svar_core.errors import DataError, OptionError, SvarError, unknown_name
from svar_core.experiments.matching import match, unmatched
from svar_core.options import Number
from svar_core.series import Series

REACH = 10.0
"""How far a bounded parameter's coordinate may go: a persistence stops at 0.9999."""
ESTIMATE = "estimate"
MEASUREMENT_ERROR = Number(
    name="measurement_error",
    label="Measurement error",
    explanation="Standard deviation of a white noise in a series, in the units of that series.",
    default=0.0,
    minimum=0,
    maximum=1e6,
    keywords=(ESTIMATE,),
)
MeasurementError = float | str | Mapping[str, float | str] | None
"""One value for every series, or values by variable."""

# The search for an error starts at this share of its series' period-to-period variation.
_FIRST_ERROR = 0.25


@dataclass(frozen=True, eq=False)
class Observations:
    observables: tuple[str, ...]
    values: Floats
    """(T, n), in the economy's stationary forms."""
    notes: tuple[str, ...]
    errors: Floats
    """Each series' measurement error: the root of the diagonal of R in CEV's equation 6."""
    unknown_errors: Mapping[Number, int]
    """Those to estimate, as parameters, with their series' positions."""

    @classmethod
    def of(
        cls,
        data: Any,
        economy: Economy,
        mapping: Mapping[str, str] | None,
        demean: bool = True,
        measurement_error: MeasurementError = None,
    ) -> "Observations":
        """Every series with measurement error and, of the others, as many as there are shocks.
        The economy's usual variables come first.

        Prepared data are brought into the economy's forms. A plain table must be in them already.
        """
        table = single_table(data)
        table.check_consecutive()
        frame = table.by_period
        matched = match(list(frame.columns), economy, mapping)
        names = sorted(matched, key=lambda name: matched[name] not in economy.variables)
        errors = _errors_by_variable(measurement_error, names)
        exact = [name for name in names if name not in errors][: len(economy.shocks)]
        names = [name for name in names if name in errors or name in exact]
        if len(names) < min(len(economy.variables), len(economy.shocks)):
            if strangers := [name for name in frame.columns if name not in matched]:
                raise DataError(unmatched(strangers, economy))
            raise DataError(f"{economy.name} needs series such as {', '.join(economy.variables)}.")
        frequency = frequency_of(frame.index)
        if economy.name.startswith("rbc-") and frequency not in (None, "quarterly"):
            raise DataError(f"{economy.name} is a quarterly model, but the data are {frequency}.")
        observables = tuple(matched[name] for name in names)
        forms = zip(names, economy.series(observables), strict=True)
        wanted = tuple(Series(name, one.difference) for name, one in forms)
        cumulate = data.cumulate if isinstance(data, Prepared) else dict(wanted)
        sample = sample_of(frame, offer_of(frame, cumulate), wanted)
        check_independent(sample)
        values = sample.values[0]
        notes = [
            f"The likelihood is that of {', '.join(map(str, wanted))} over {len(values):,} periods"
            + (", less their sample means." if demean else ".")
        ]
        if isinstance(data, Prepared):
            notes += [
                f"{one.name!r} is taken to be in percent already (100 × log), as the economy is."
                for one in data.recipe.formulas
                if one.name in names and not one.log
            ]
        notes += [
            f"{one} is measured with an error of "
            + ("estimated size." if size == ESTIMATE else f"standard deviation {size:g}.")
            for one in wanted
            if (size := errors.get(one.variable))
        ]
        sizes, unknown = np.zeros(len(names)), {}
        for position, name in enumerate(names):
            if errors.get(name) == ESTIMATE:
                sizes[position] = _FIRST_ERROR * np.diff(values[:, position]).std()
                unknown[_as_parameter(name, float(sizes[position]))] = position
            else:
                sizes[position] = errors.get(name, 0.0)
        centred = values - demean * values.mean(axis=0)
        return cls(observables, centred, tuple(notes), sizes, unknown)

    def log_likelihood(self, economy: Economy, errors: Floats | None = None) -> float:
        """Measurement errors are further shocks, which move a series and no state."""
        system = economy.state_space(economy.series(self.observables))
        noise = np.diag(self.errors if errors is None else errors)
        noise = noise[:, noise.any(axis=0)]
        if noise.size:
            B = np.pad(system.B, ((0, 0), (0, noise.shape[1])))
            system = replace(system, B=B, D=np.hstack([system.D, noise]))
        return kalman_likelihood(system, self.values)


def _errors_by_variable(given: MeasurementError, variables: Sequence[str]) -> dict[str, Any]:
    """Only those that are not zero."""
    if given is None:
        return {}
    by_variable = given if isinstance(given, Mapping) else dict.fromkeys(variables, given)
    for name in by_variable:
        if name not in variables:
            kind = "variable of the likelihood"
            raise unknown_name(kind, name, variables, MEASUREMENT_ERROR.name)
    checked = {name: MEASUREMENT_ERROR.check(size) for name, size in by_variable.items()}
    return {name: size for name, size in checked.items() if size}


def _as_parameter(variable: str, first_value: float) -> Number:
    return replace(
        MEASUREMENT_ERROR,
        name=f"error_{variable}",
        label=f"Measurement error in {variable}",
        default=first_value,
        maximum=None,
        keywords=(),
    )


@documented
def log_likelihood(
    data: Any,
    economy: str | Economy = "rbc-cev",
    *,
    mapping: Mapping[str, str] | None = None,
    demean: bool = True,
    measurement_error: MeasurementError = None,
) -> float:
    """The exact Gaussian log-likelihood of data in an economy.

    Parameters
    ----------
    data
        As in `fit_economy`.
    demean
        Whether the series lose their sample means first.
    measurement_error
        As in `fit_economy`.

    Returns
    -------
    float

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    >>> value = sv.log_likelihood(data, "rbc-ckm")
    """
    economy = registry.economy(economy)
    observations = Observations.of(data, economy, mapping, demean, measurement_error)
    if observations.unknown_errors:
        raise OptionError(
            "Give the size of each measurement error. Only fit_economy estimates them.",
            MEASUREMENT_ERROR.name,
        )
    return observations.log_likelihood(economy)


@dataclass(frozen=True, eq=False)
class Surface:
    """Minus the log-likelihood per period. A parameter between bounds is a logistic function of
    its coordinate, and one with a single bound an exponential.
    """

    economy: Economy
    free: tuple[Number, ...]
    """Parameters of the economy, and the observations' unknown errors."""
    observations: Observations

    def __call__(self, point: Floats) -> float:
        """Infinite where the economy has no solution or no likelihood."""
        try:
            value = self.observations.log_likelihood(self.economy_at(point), self._errors_at(point))
        except SvarError:
            return np.inf
        return -value / len(self.observations.values)

    def economy_at(self, point: Floats) -> Economy:
        values = zip(self.free, self.parameters(point), strict=True)
        errors = self.observations.unknown_errors
        return self.economy.replace(
            **{one.name: float(at) for one, at in values if one not in errors}
        )

    def _errors_at(self, point: Floats) -> Floats:
        errors, values = self.observations.errors.copy(), self.parameters(point)
        for one, position in self.observations.unknown_errors.items():
            errors[position] = values[self.free.index(one)]
        return errors

    def parameters(self, point: Floats) -> Floats:
        return np.array([_value(one, at) for one, at in zip(self.free, point, strict=True)])

    @property
    def origin(self) -> Floats:
        """The economy's own values, and a first guess at each measurement error."""
        known = self.economy.parameters
        point = [_coordinate(one, known.get(one.name, one.default)) for one in self.free]
        return np.clip(point, -self.reach, self.reach)

    @property
    def reach(self) -> Floats:
        return np.array([np.inf if _range(one) == (None, None) else REACH for one in self.free])

    def standard_errors(self, point: Floats, inside: np.ndarray) -> Floats:
        """From the Hessian in the parameters that are `inside` their range, by the delta method.

        NaN for the others, and for all if the point is not a strict maximum.
        """
        step = 2e-3
        moves = step * np.eye(len(point))[inside]
        hessian = np.zeros((len(moves), len(moves)))
        for i, j in zip(*np.tril_indices(len(moves)), strict=True):
            along, across = moves[i] + moves[j], moves[i] - moves[j]
            change = self(point + along) + self(point - along)
            change -= self(point + across) + self(point - across)
            hessian[i, j] = hessian[j, i] = change * len(self.observations.values) / (4 * step**2)
        errors = np.full(len(point), np.nan)
        if np.isfinite(hessian).all() and (np.linalg.eigvalsh(hessian) > 0).all():
            slopes = (self.parameters(point + step) - self.parameters(point - step)) / (2 * step)
            errors[inside] = np.abs(slopes[inside]) * np.sqrt(np.diag(np.linalg.inv(hessian)))
        return errors


def _range(option: Number) -> tuple[float | None, float | None]:
    low = option.minimum if option.above is None else option.above
    return low, option.maximum if option.below is None else option.below


def _value(option: Number, at: float) -> float:
    low, high = _range(option)
    if low is None:
        return at if high is None else float(high - np.exp(at))
    return float(low + (np.exp(at) if high is None else (high - low) * scipy.special.expit(at)))


def _coordinate(option: Number, value: float) -> float:
    low, high = _range(option)
    with np.errstate(divide="ignore"):
        if low is None:
            return value if high is None else float(np.log(high - value))
        if high is None:
            return float(np.log(value - low))
        return float(scipy.special.logit((value - low) / (high - low)))
