"""The operators and functions of Dynare's macro language. Arrays are lists; tuples are tuples."""

import math
import operator
from collections.abc import Callable
from itertools import product
from statistics import NormalDist
from typing import Any

_MAX_PRODUCT = 100_000


class BracketedRange(list[Any]):
    """[1:4], which holds one array. A loop over it takes the numbers, as before Dynare 4.6."""


def weight(value: Any) -> int:
    """Long strings and lists cost more, which keeps repeated doubling within the limit."""
    if isinstance(value, list | tuple):
        return len(value) + sum(map(weight, value))
    return len(value) // 10 if isinstance(value, str) else 0


def shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(shown, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


def _index(items: Any, *positions: Any) -> Any:
    if len(positions) > 1 or isinstance(positions[0], list):
        flat = [at for one in positions for at in (one if isinstance(one, list) else [one])]
        _check_product(len(flat), 1 + max(map(weight, items), default=0))
        picked = [_index(items, float(one)) for one in flat]
        return "".join(picked) if isinstance(items, str) else picked
    if positions[0] < 1 or positions[0] != int(positions[0]):
        raise IndexError(positions)
    return items[int(positions[0]) - 1]


def _check_product(first: int, second: int) -> None:
    if first * second > _MAX_PRODUCT:
        raise OverflowError


def _kept(items: Any, others: Any, among: bool) -> list[Any]:
    if not (isinstance(items, list) and isinstance(others, list)):
        raise TypeError("not arrays")
    seen = set(map(repr, others))
    return [item for item in items if (repr(item) in seen) == among]


def _union(left: Any, right: Any) -> list[Any]:
    return [*left, *{repr(one): one for one in _kept(right, left, False)}.values()]


def _times(left: Any, right: Any) -> Any:
    if not (isinstance(left, list) and isinstance(right, list)):
        return math.fsum([left]) * math.fsum([right])
    _check_product(weight(left), weight(right))
    return [(*_as_tuple(a), *_as_tuple(b)) for a, b in product(left, right)]


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(base, list):
        return math.pow(base, exponent)
    if exponent not in range(1, 20):
        raise ValueError(exponent)
    return base if exponent == 1 else _times(_power(base, exponent - 1), base)


def _single(value: Any) -> Any:
    (item,) = value if isinstance(value, list | tuple) else (value,)
    return item


def _boolean(value: Any) -> bool:
    if isinstance(item := _single(value), str):
        return item.lower() == "true" if item.lower() in ("true", "false") else bool(float(item))
    return bool(item)


def _is(kind: type) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, kind)


def _rounding(rule: Callable[[float], int]) -> Callable[[float], float]:
    return lambda value: float(rule(value))


_MATH = ("exp", "log", "log10", "sqrt", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan")
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": lambda left, right: (1.0 * left if isinstance(left, bool) else left) + right,
    "-": lambda a, b: _kept(a, b, False) if isinstance(a, list) else float(a - b),
    "*": _times,
    "/": operator.truediv,
    "^": _power,
    "|": _union,
    "&": lambda left, right: _kept(right, left, True),
    "negative": lambda value: 0.0 - value,
    "!": operator.not_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "in": lambda item, items: item in items,
    "array": lambda *items: list(items),
    "bracketed range": lambda items: BracketedRange([items]),
    "tuple": lambda *items: items,
    "index": _index,
    "(bool)": _boolean,
    "(real)": lambda value: float(_single(value)),
    "(string)": shown,
    "(tuple)": lambda value: tuple(value) if isinstance(value, list) else _as_tuple(value),
    "(array)": lambda value: list(value) if isinstance(value, list | tuple) else [value],
    "length": lambda items: float(len(items)),
    "isempty": lambda items: len(items) == 0,
    "isboolean": _is(bool),
    "isreal": _is(float),
    "isstring": _is(str),
    "istuple": _is(tuple),
    "isarray": _is(list),
    "sum": math.fsum,
    "min": min,
    "max": max,
    "mod": math.fmod,
    "floor": _rounding(math.floor),
    "ceil": _rounding(math.ceil),
    "trunc": _rounding(math.trunc),
    "round": _rounding(lambda value: math.trunc(value + math.copysign(0.5, value))),
    "sign": _rounding(lambda value: (value > 0) - (value < 0)),
    "abs": math.fabs,
    "ln": math.log,
    **{name: getattr(math, name) for name in (*_MATH, "erf", "erfc", "gamma", "lgamma")},
    "normpdf": lambda x, *moments: NormalDist(*moments).pdf(x),
    "normcdf": lambda x, *moments: NormalDist(*moments).cdf(x),
}
