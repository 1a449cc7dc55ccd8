"""The operators and functions that a model may use, each with its exact derivatives."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.syntax import Expression, Step, fold


class Function(NamedTuple):
    """Takes NumPy scalars, so that an undefined result is NaN rather than an exception."""

    value: Callable[..., Any]
    partials: tuple[Callable[..., Any], ...]


def _unary(value: Callable[..., Any], derivative: Callable[..., Any]) -> Function:
    return Function(value, (derivative,))


def _binary(value: Callable[..., Any], *partials: Callable[..., Any]) -> Function:
    return Function(value, partials)


def _comparison(holds: Callable[..., Any]) -> Function:
    return _binary(lambda a, b: np.float64(holds(a, b)), lambda a, b: 0.0, lambda a, b: 0.0)


def _density(x: Any) -> Any:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _erf_slope(x: Any) -> Any:
    return 2 * np.exp(-x * x) / math.sqrt(math.pi)


FUNCTIONS: Mapping[str, Function] = {
    "+": _binary(operator.add, lambda a, b: 1.0, lambda a, b: 1.0),
    "-": _binary(operator.sub, lambda a, b: 1.0, lambda a, b: -1.0),
    "*": _binary(operator.mul, lambda a, b: b, lambda a, b: a),
    "/": _binary(operator.truediv, lambda a, b: 1 / b, lambda a, b: -a / b / b),
    "^": _binary(
        operator.pow,
        lambda a, b: b * a ** (b - 1) if b else 0.0,
        lambda a, b: special.xlogy(a**b, a),
    ),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
    # At a tie the second argument counts, as in Dynare.
    "max": _binary(np.maximum, lambda a, b: float(a > b), lambda a, b: float(a <= b)),
    "min": _binary(np.minimum, lambda a, b: float(a < b), lambda a, b: float(a >= b)),
    "negative": _unary(operator.neg, lambda x: -1.0),
    "steady_state": _unary(operator.pos, lambda x: 1.0),
    "exp": _unary(np.exp, np.exp),
    "log": _unary(np.log, np.reciprocal),
    "ln": _unary(np.log, np.reciprocal),
    "log10": _unary(np.log10, lambda x: 1 / (x * math.log(10))),
    "sqrt": _unary(np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "cbrt": _unary(np.cbrt, lambda x: 1 / (3 * np.cbrt(x) ** 2)),
    "abs": _unary(np.abs, np.sign),
    "sign": _unary(np.sign, lambda x: 0.0),
    "sin": _unary(np.sin, np.cos),
    "cos": _unary(np.cos, lambda x: -np.sin(x)),
    "tan": _unary(np.tan, lambda x: 1 / np.cos(x) ** 2),
    "asin": _unary(np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "acos": _unary(np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "atan": _unary(np.arctan, lambda x: 1 / (1 + x * x)),
    "sinh": _unary(np.sinh, np.cosh),
    "cosh": _unary(np.cosh, np.sinh),
    "tanh": _unary(np.tanh, lambda x: 1 / np.cosh(x) ** 2),
    "asinh": _unary(np.arcsinh, lambda x: 1 / np.sqrt(x * x + 1)),
    "acosh": _unary(np.arccosh, lambda x: 1 / np.sqrt(x * x - 1)),
    "atanh": _unary(np.arctanh, lambda x: 1 / (1 - x * x)),
    "erf": _unary(special.erf, _erf_slope),
    "erfc": _unary(special.erfc, lambda x: -_erf_slope(x)),
    "normcdf": _unary(special.ndtr, _density),
    "normpdf": _unary(_density, lambda x: -x * _density(x)),
    "norminv": _unary(special.ndtri, lambda p: 1 / _density(special.ndtri(p))),
    "gamma": _unary(special.gamma, lambda x: special.gamma(x) * special.digamma(x)),
}
KINKED = frozenset({"max", "min", "abs", "sign", "<", ">", "<=", ">=", "==", "!="})
LOGARITHMS = frozenset({"log", "ln", "log10"})
TAKE_COMPLEX = frozenset({"+", "-", "*", "/", "negative", "steady_state", "exp"})
CONSTANTS = {"pi": math.pi, "inf": math.inf, "Inf": math.inf, "nan": math.nan, "NaN": math.nan}


def call(name: str, arguments: list[Any], apply: Callable[..., Any], line: int) -> Any:
    """Checks a call and makes it through `apply(function's name, *arguments)`."""
    known = name.lower()
    if known in ("normcdf", "normpdf") and len(arguments) == 3:
        x, mean, sd = arguments
        standard = apply(known, apply("/", apply("-", x, mean), sd))
        return standard if known == "normcdf" else apply("/", standard, sd)
    if known == "norminv" and len(arguments) == 3:
        probability, mean, sd = arguments
        return apply("+", mean, apply("*", sd, apply(known, probability)))
    if known not in FUNCTIONS:
        raise ModelFileError(
            line,
            f"{name:.60} is neither declared nor a function that can be read. Declare it, or "
            "write out its value.",
        )
    if len(arguments) != (wanted := len(FUNCTIONS[known].partials)):
        count = "one argument" if wanted == 1 else "two arguments"
        raise ModelFileError(line, f"{known} takes {count}, not {len(arguments)}.")
    return apply(known, *arguments)


def with_negative_logs(name: str, function: Function, *arguments: Any) -> Any:
    """Its value where the logarithm of a negative number is complex, as in Dynare.

    The imaginary parts cancel in log(x) - log(x(-1)), and the result is then real again.
    """
    if any(isinstance(one, complex) for one in arguments) and name not in TAKE_COMPLEX:
        return np.float64(np.nan)
    if name in LOGARITHMS and arguments[0] < 0:
        return function.value(np.complex128(arguments[0]))
    value = function.value(*arguments)
    return value.real if isinstance(value, complex) and abs(value.imag) < 1e-12 else value


def real_or_nan(value: Any) -> Any:
    if not isinstance(value, complex):
        return value
    return value.real if abs(value.imag) <= 1e-12 * max(abs(value.real), 1) else np.nan


def evaluate(expression: Expression, foreign: Callable[[Step, list[Any]], Any], line: int) -> Any:
    """The value of an expression without leads or lags; NaN where it is undefined.

    `foreign` gives the values of names, and of calls unless it returns None.
    """

    def builtin(name: str, *arguments: Any) -> Any:
        scalars = (one if isinstance(one, complex) else np.float64(float(one)) for one in arguments)
        return with_negative_logs(name, FUNCTIONS[name], *scalars)

    def apply(step: Step, arguments: list[Any]) -> Any:
        if step.kind == "number":
            return float(step.text)
        if step.kind != "operator" and (value := foreign(step, arguments)) is not None:
            return value
        return call(step.text, arguments, builtin, line)

    with np.errstate(all="ignore"):
        return real_or_nan(fold(expression, apply))
