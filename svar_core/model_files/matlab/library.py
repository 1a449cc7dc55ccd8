"""The functions of MATLAB that calibrations use. One with several results returns a tuple."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from svar_core.model_files.functions import CONSTANTS, FUNCTIONS
from svar_core.model_files.matlab.values import (
    EMPTY,
    Cell,
    UnreadableError,
    check_size,
    elementwise,
    joined,
    matrix,
    narrowed,
    numbers,
    shape,
    whole,
)

HARMLESS = frozenset(
    """addpath axis bar beep box clc clear clearvars clf close collect_latex_files datestr diary
    disp display drawnow dynare_version echo fclose figure format fprintf grid hold legend mkdir
    more orient path pause plot print printf rmpath rng saveas set subplot tic title toc warning
    who whos write_latex_definitions write_latex_parameter_table write_latex_prior_table xlabel
    xlim ylabel ylim set_dynare_seed dyntable pkg""".split()  # noqa: SIM905
)
"""As statements, these only show, draw or tidy up, so they are passed over."""


def text(value: Any) -> str:
    if isinstance(value, Cell) and len(value.items) == 1:
        value = value.items[0]
    if not isinstance(value, str):
        raise UnreadableError("it uses something else where text is needed")
    return value


def _texts(value: Any) -> list[str]:
    return [text(one) for one in value.items] if isinstance(value, Cell) else [text(value)]


def _each_text(change: Callable[[str], str], value: Any) -> Any:
    if not isinstance(value, Cell):
        return change(text(value))
    return Cell(tuple(map(change, _texts(value))), value.column, value.rows_of_text)


def _filled(fill: float, rows: Any = 1.0, columns: Any = None) -> Any:
    lengths = [rows, columns] if columns is not None else [*map(narrowed, numbers(rows).flat)]
    size = [max(whole(one), 0) for one in (lengths * 2 if len(lengths) == 1 else lengths)]
    check_size(*size)
    return narrowed(np.full((size[0], *size[1:2]), fill).reshape(size[0], math.prod(size[1:])))


def _along(reduce: Callable[..., Any], value: Any, axis: Any = None) -> Any:
    array = numbers(value)
    if not array.size and axis is None:
        array = array.reshape(1, 0)
    along = int(len(array) == 1) if axis is None else (1, 2).index(whole(axis))
    return narrowed(reduce(array, axis=along, keepdims=True))


def _reals(value: Any) -> np.ndarray:
    if (array := numbers(value)).dtype.kind == "c":
        raise UnreadableError("it compares complex numbers")
    return array


def _extreme(pairwise: np.ufunc, place: Callable[..., Any], value: Any, other: Any = None) -> Any:
    if other is not None:
        return elementwise(pairwise, _reals(value), _reals(other))
    return _along(pairwise.reduce, _reals(value)), _along(place, value) + 1


def _distribution(name: str, x: Any, mean: Any = 0.0, sd: Any = 1.0) -> Any:
    """Of the normal, or with "log" in front, of the lognormal."""
    standard = FUNCTIONS[name.replace("logn", "norm")].value

    def value(x: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> Any:
        sd, logs = np.where(sd > 0, sd, np.nan), name.startswith("log")
        if name.endswith("inv"):
            return np.exp(mean + sd * standard(x)) if logs else mean + sd * standard(x)
        result = standard(((np.log(np.maximum(x, 0)) if logs else x) - mean) / sd)
        return result if name.endswith("cdf") else result / sd / (np.where(x > 0, x, 1) ** logs)

    return elementwise(value, _reals(x), _reals(mean), _reals(sd))


def _size(value: Any, axis: Any = None) -> Any:
    return narrowed(shape(value) if axis is None else shape(value)[(1, 2).index(whole(axis))])


def _find(value: Any) -> Any:
    found = np.flatnonzero(matrix(value).ravel(order="F")) + 1
    return narrowed(found[None] if len(matrix(value)) == 1 else found[:, None])


def _same_text(left: Any, right: Any) -> Any:
    names, name = (left, right) if isinstance(left, Cell) else (right, left)
    if not isinstance(names, Cell):
        return isinstance(left, str) and isinstance(right, str) and left == right
    return narrowed(np.reshape([one == text(name) for one in _texts(names)], shape(names)))


def _match(name: Any, names: Any, exact: str = "") -> Any:
    wanted = text(name).rstrip()
    found = [one.rstrip() == wanted if exact else one.startswith(wanted) for one in _texts(names)]
    return narrowed(np.flatnonzero(found)[:, None] + 1)


def _written(value: Any) -> str:
    """MATLAB rounds any other number to a few digits, in a way that is not copied here."""
    return value if isinstance(value, str) else str(whole(value))


def _formatted(form: Any, *values: Any) -> str:
    first, *pieces = text(form).split("%")
    if "\\" in form or any(piece[:1] not in ("d", "i", "u", "s") for piece in pieces):
        raise UnreadableError("only %d and %s are read in sprintf")
    filled = (_written(value) + piece[1:] for value, piece in zip(values, pieces, strict=True))
    return str(joined([[first, *filled]]))


def _diagonal(value: Any) -> Any:
    array = numbers(value)
    if 1 not in array.shape:
        return narrowed(np.diag(array)[:, None])
    check_size(array.size, array.size)
    return narrowed(np.diag(array.ravel()))


def _norm(value: Any) -> Any:
    return narrowed(np.linalg.norm(numbers(value), 2))


def _roots(coefficients: Any) -> Any:
    flat = numbers(coefficients).ravel()
    check_size(flat.size, flat.size)
    return narrowed(np.roots(flat)[:, None])


def _struct(*pairs: Any) -> dict[str, Any]:
    if any(isinstance(one, Cell) for one in pairs):
        raise UnreadableError("arrays of structs are not read")
    return dict(zip(map(text, pairs[::2]), pairs[1::2], strict=True))


_ONE_BY_ONE: dict[str, Callable[..., Any]] = {
    **{
        name: function.value
        for name, function in FUNCTIONS.items()
        if name.isalpha() and name not in ("negative", "ln") and len(function.partials) == 1
    },
    **{name: getattr(np.emath, name) for name in ("log", "log2", "log10", "sqrt")},
    **{name: getattr(np, name) for name in ("floor", "ceil", "real", "imag", "isnan", "isinf")},
    "isfinite": np.isfinite,
    "fix": np.trunc,
    "round": lambda x: np.trunc(x + np.copysign(0.5, x)),
    "erfinv": special.erfinv,
    "double": np.positive,
    "not": np.logical_not,
}


def _unary(function: Callable[..., Any], value: Any) -> Any:
    return narrowed(function(numbers(value)))


LIBRARY: dict[str, Callable[..., Any]] = {
    **{name: partial(_unary, function) for name, function in _ONE_BY_ONE.items()},
    **{name: partial(_filled, value) for name, value in CONSTANTS.items()},
    **{
        kind + part: partial(_distribution, kind + part)
        for kind in ("norm", "logn")
        for part in ("cdf", "pdf", "inv")
    },
    **{name: partial(_along, getattr(np, name)) for name in ("sum", "prod", "mean", "any", "all")},
    "max": partial(_extreme, np.fmax, np.nanargmax),
    "min": partial(_extreme, np.fmin, np.nanargmin),
    "mod": lambda x, y: elementwise(lambda a, b: np.where(b == 0, a, np.mod(a, b)), x, y),
    "eps": lambda: 2.0**-52,
    "true": lambda: True,
    "false": lambda: False,
    "zeros": partial(_filled, 0.0),
    "ones": partial(_filled, 1.0),
    "eye": lambda *size: narrowed(np.eye(*matrix(_filled(0.0, *size)).shape)),
    "diag": _diagonal,
    "inv": partial(_unary, np.linalg.inv),
    "det": partial(_unary, np.linalg.det),
    "chol": lambda value: narrowed(np.linalg.cholesky(_reals(value).T).T),
    "norm": _norm,
    "roots": _roots,
    "size": _size,
    "length": lambda value: float(max(shape(value)) if min(shape(value)) else 0),
    "numel": lambda value: float(math.prod(shape(value))),
    "isempty": lambda value: not min(shape(value)),
    "isreal": lambda value: matrix(value).dtype.kind != "c",
    "find": _find,
    "struct": _struct,
    "isfield": lambda struct, name: text(name) in struct.keys(),  # noqa: SIM118
    "fieldnames": lambda struct: Cell(tuple(struct.keys()), True),
    "deblank": partial(_each_text, str.rstrip),
    "strtrim": partial(_each_text, str.strip),
    "cellstr": lambda value: Cell(tuple(one.rstrip() for one in _texts(value)), True),
    "char": lambda value: joined([[one] for one in _texts(value)]),
    "strcat": lambda *parts: joined([[text(one).rstrip() for one in parts]]),
    "strcmp": _same_text,
    "strmatch": _match,
    "num2str": _written,
    "int2str": _written,
    "sprintf": _formatted,
    # A root is always sought to full precision, so a solver's options are not needed.
    "optimset": lambda *_: {},
    "optimoptions": lambda *_: {},
    # Files ask these only to choose between solvers.
    "isoctave": lambda: False,
    "matlab_ver_less_than": lambda _: False,
    "user_has_matlab_license": lambda _: True,
    "add_auxiliary_variables_to_steadystate": lambda levels, *_: levels,
    "cell": lambda *size: Cell((EMPTY,) * matrix(_filled(0.0, *size)).size, True),
}
