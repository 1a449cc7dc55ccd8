"""A user's own estimator or economy, from a plain function."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from inspect import getdoc, signature
from numbers import Integral, Real
from typing import Any

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import SAMPLE_SIZE, Dynamics, Economy, EconomyFamily
from svar_core.economies.registry import ECONOMIES
from svar_core.economies.solver import Equation, LinearModel, solve
from svar_core.economies.state_space import StateSpace
from svar_core.errors import EstimationError, ModelError, OptionError, unknown_name
from svar_core.identification.method import Estimator, Method
from svar_core.identification.registry import ALIASES, ESTIMATORS, estimator
from svar_core.identification.series_choice import SERIES_OPTIONS
from svar_core.identification.structural import Structural, completed
from svar_core.options import Flag, Integer, Names, Number, Option, Settings
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.series import DIFFERENCE, LEVEL, Series

_SOURCE = "Defined in Python"
_OF_A_STUDY = {SAMPLE_SIZE.name, "draws", "horizon", "seed", "keep", "level", "label", "shock"}
_KINDS: Mapping[type, Callable[..., Option]] = {
    bool: Flag,
    Integral: partial(Integer, minimum=-(10**9), maximum=10**9),
    Real: Number,
}


def define_estimator(name: str, impact: Callable[..., Any], *, label: str = "") -> Estimator:
    """An estimator that identifies a shock in a least-squares VAR by your own rule.

    Parameters
    ----------
    name
        What results call it.
    impact
        Gets a batch of VARs, with `covariance` (draws, n, n), `ar` (draws, lags, n, n) and
        `long_run` (draws, n, n). It returns the impact matrices (draws, n, n), the shock of
        interest first, or that shock's column alone (draws, n), which is scaled to one standard
        deviation. NaN drops a draw. Its further arguments, each with a default, become options.
    label
        Its name in charts.

    Returns
    -------
    Estimator

    Examples
    --------
    >>> surprise = sv.define_estimator("surprise", lambda var: var.covariance[:, :, 0])
    >>> ranking = sv.monte_carlo("rbc-cev", ["long-run", surprise], draws=50).ranking()
    """
    usual = (*VAR_OPTIONS, *SERIES_OPTIONS)
    own = _options_of(impact, skip=1, taken={one.name for one in usual} | _OF_A_STUDY)
    identify = _Rule(impact, name, tuple(one.name for one in own))
    return estimator(Method(*_description(name, label, impact), (*own, *usual), identify))


def define_economy(
    name: str,
    model: Callable[..., Any],
    *,
    variables: Sequence[str],
    shocks: Sequence[str],
    cumulate: Sequence[str] = (),
    label: str = "",
) -> Economy:
    """An economy whose parameters are the arguments of `model`, solved at their defaults.

    Parameters
    ----------
    name
        What results call it.
    model
        Returns linear equations, each a dictionary from "x(+1)", "x", "x(-1)" or a shock to its
        coefficient in a sum that equals zero. Or it returns the matrices A, B, C and D of s_t = A
        s_{t-1} + B ε_t and x_t = C s_{t-1} + D ε_t.
    variables
        Those that a VAR sees.
    shocks
        Their names. They have unit variance, and the one of interest comes first.
    cumulate
        The variables that are differences.
    label
        Its name in charts.

    Returns
    -------
    Economy

    Examples
    --------
    >>> def model(rho=0.8):
    ...     return [{"y": -1, "y(-1)": rho, "supply": 1}, {"p": -1, "y": -0.5, "demand": 1}]
    >>> mine = sv.define_economy("mine", model, variables=["y", "p"], shocks=["supply", "demand"])
    >>> responses = mine.replace(rho=0.9).irf(8)
    """
    seen, shocks = _names("variables", variables), _names("shocks", shocks)
    summed = _names("cumulate", cumulate)
    if not seen or not shocks:
        raise OptionError("Name at least one variable and one shock.", "variables")
    for one in summed:
        if one not in seen:
            raise unknown_name("variable", one, seen, "cumulate")
    options = _options_of(model, skip=0, taken=_OF_A_STUDY)
    series = tuple(Series(one, DIFFERENCE if one in summed else LEVEL) for one in seen)
    build = _Model(model, name, series, shocks)
    return EconomyFamily(*_description(name, label, model), options, build)()


def register(own: Estimator | Method | Economy | EconomyFamily) -> None:
    """Let its name stand for your estimator or economy, in this process.

    It takes the place of one of yours of that name, but never of a built-in one.

    Parameters
    ----------
    own
        The result of `define_estimator` or `define_economy`.

    Returns
    -------
    None

    Examples
    --------
    >>> mine = sv.define_estimator("surprise", lambda var: var.covariance[:, :, 0])
    >>> sv.register(mine)  # doctest: +SKIP
    >>> study = sv.monte_carlo("rbc-cev", "surprise")  # doctest: +SKIP
    """
    if isinstance(own, Estimator | Economy):
        if own.given:
            raise OptionError(
                f"A name stands for the defaults, but {own!r} has other values. Register it "
                "without them, and give them wherever you use the name."
            )
        own = own.method if isinstance(own, Estimator) else own.family
    if not isinstance(own, Method | EconomyFamily):
        raise OptionError(
            f"register takes an estimator or an economy, not a {type(own).__name__}. Make one "
            "with define_estimator or define_economy."
        )
    known: Any = ESTIMATORS if isinstance(own, Method) else ECONOMIES
    is_alias = isinstance(own, Method) and own.name in ALIASES
    if is_alias or (own.name in known and known[own.name].built_in):
        raise OptionError(f"{own.name!r} is built in. Give yours another name.", "name")
    dict.__setitem__(known, own.name, own)  # A registry refuses every other change.


@dataclass(frozen=True)
class _Rule:
    __wrapped__: Callable[..., Any]
    name: str
    options: tuple[str, ...]

    def __call__(self, source: Source, settings: Settings) -> Structural:
        var = source.var(VarSpec.of(settings))
        root = cholesky(var.covariance)
        draws, n, _ = root.shape
        usable = var.stable & np.isfinite(root).all(axis=(1, 2))
        # The function gets copies, since estimators share a fit. White noise stands in for a
        # failed draw, on which NumPy would give up the whole batch.
        safe = replace(
            var,
            ar=np.where(usable[:, None, None, None], var.ar, 0.0),
            covariance=np.where(usable[:, None, None], var.covariance, np.eye(n)),
            sample=None,
        )
        returned = self.__wrapped__(safe, **{name: settings[name] for name in self.options})
        impact = _real(returned)
        if impact is None or impact.shape not in ((draws, n), (draws, n, n)):
            raise EstimationError(
                f"The function of {self.name} must return real numbers of shape (draws, n, n) or "
                f"(draws, n), here {(draws, n, n)} or {(draws, n)}, not {_in_words(returned)}."
            )
        whole = impact.ndim == 3
        return Structural(
            series=source.series,
            form=var,
            impact=impact if whole else completed(impact, root),
            identified=n if whole else 1,
            admissible=usable,
        )


@dataclass(frozen=True)
class _Model:
    __wrapped__: Callable[..., Any]
    name: str
    series: tuple[Series, ...]
    shocks: tuple[str, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(one.variable for one in self.series)

    def __call__(self, parameters: Settings) -> Dynamics:
        returned = self.__wrapped__(**parameters)
        parts = list(returned) if isinstance(returned, list | tuple) else []
        if parts and all(isinstance(one, Mapping) for one in parts):
            system = self._solved(parts)
        elif len(parts) == 4:
            system = self._state_space(parts)
        else:
            raise ModelError(
                f"The function of {self.name} must return a list of equations or the four "
                f"matrices A, B, C and D, not {_in_words(returned)}."
            )
        return Dynamics(system, self.series, self.shocks, self.variables)

    def _solved(self, equations: list[Equation]) -> StateSpace:
        terms = dict.fromkeys(term for one in equations for term in one)
        names = {term: str(term).removesuffix("(+1)").removesuffix("(-1)") for term in terms}
        for term, name in names.items():
            if not isinstance(term, str) or "(" in name or (name in self.shocks and name != term):
                raise ModelError(
                    f"{self.name} has the term {term!r}. Write x(+1), x or x(-1) for a variable, "
                    "and a shock by its name alone. A longer lag needs a variable of its own."
                )
        for name in (*self.variables, *self.shocks):
            if name not in names.values():
                raise ModelError(f"{name!r} appears in no equation of {self.name}.")
        if not all(isinstance(number, Real) for one in equations for number in one.values()):
            raise ModelError(f"Every coefficient of {self.name} must be a real number.")
        unknowns = [name for name in dict.fromkeys(names.values()) if name not in self.shocks]
        model = LinearModel.from_equations(unknowns, self.shocks, equations)
        return solve(model).state_space(self.variables)

    def _state_space(self, parts: list[Any]) -> StateSpace:
        first = _real(parts[0])
        m = len(first) if first is not None and first.ndim else 1
        n, k = len(self.series), len(self.shocks)
        for letter, part, shape in zip(
            "ABCD", parts, [(m, m), (m, k), (n, m), (n, k)], strict=True
        ):
            matrix = _real(part)
            if matrix is None or matrix.shape != shape:
                raise ModelError(
                    f"With {m} states, {n} variables and {k} shocks, {letter} of {self.name} must "
                    f"be real numbers of shape {shape}, not {_in_words(part)}."
                )
            if not np.isfinite(matrix).all():
                raise ModelError(f"{letter} of {self.name} is infinite or undefined somewhere.")
        return StateSpace(*parts)


def _description(name: str, label: str, function: Callable[..., Any]) -> tuple[str, str, str, str]:
    if not isinstance(name, str) or not name.strip():
        raise OptionError(f"The name comes first, as text, not {name!r:.60}.", "name")
    return name, label or name, getdoc(function) or "", _SOURCE


def _options_of(function: Callable[..., Any], skip: int, taken: set[str]) -> tuple[Option, ...]:
    """An option for each argument but the first few, of the kind that its default has."""
    if not callable(function):
        raise OptionError(f"A function is needed after the name, not {_in_words(function)}.")
    arguments = list(signature(function).parameters.values())
    if len(arguments) < skip:
        raise OptionError("The function must take the batch of VARs as its first argument.")
    options = []
    for one in arguments[skip:]:
        if one.name in taken:
            raise OptionError(f"{one.name} has a meaning already. Rename that argument.", one.name)
        kind = next((kind for of, kind in _KINDS.items() if isinstance(one.default, of)), None)
        if kind is None:
            raise OptionError(
                f"The argument {one.name} needs a number, True or False as its default.", one.name
            )
        options.append(kind(name=one.name, label=one.name, explanation="", default=one.default))
    return tuple(options)


def _names(option: str, given: Sequence[str]) -> tuple[str, ...]:
    return Names(name=option, label=option, explanation="").check(given)


def _real(value: Any) -> Floats | None:
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return np.array(array, dtype=float, order="C") if array.dtype.kind in "iuf" else None


def _in_words(value: Any) -> str:
    array = _real(value)
    return f"{value!r:.60}" if array is None else f"shape {array.shape}"
