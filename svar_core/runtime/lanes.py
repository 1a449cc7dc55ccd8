"""Lanes: one number for each of several draws, which a kernel treats as a single number.

The matrices of a VAR are too small to fill the processor's vector registers, but neighbouring
draws can. Lanes take +, - and * with their own kind, and * with real lanes and plain numbers. Real
lanes also take plain +, / and `[lane]`; complex ones have `.real` and `.imag`. No lane affects
another, so a draw's result does not depend on its neighbours. All this exists only in kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

from svar_core.arrays import Ints
from svar_core.runtime.compiled import inner

Lanes = Any
LaneArray = Any
Vectors = list[Any]

SINGLE_LANES, DOUBLE_LANES = 8, 4
"""The draws that one item holds, in each precision."""
_REGISTER_BYTES = 32
_FUSED = ("contract",)
_INDEX = ir.IntType(32)
# Callers leave out the first parameter, which the type checker would demand.
_intrinsic: Callable[[Any], Any] = intrinsic


class _Lanes(types.Type):
    def __init__(self, part: Any) -> None:
        self.part = part
        self.width = 8 * _REGISTER_BYTES // part.bitwidth
        super().__init__(f"{type(self).__name__}({part})")


class _Real(_Lanes):
    pass


class _Complex(_Lanes):
    pass


@register_model(_Real)
class _RealModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Real) -> None:
        number = manager.lookup(kind.part).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.width))


@register_model(_Complex)
class _ComplexModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Complex) -> None:
        super().__init__(manager, kind, [("real", _Real(kind.part)), ("imag", _Real(kind.part))])


make_attribute_wrapper(_Complex, "real", "real")
make_attribute_wrapper(_Complex, "imag", "imag")


def _vectors(context: Any, builder: Any, value: Any, kind: Any, lanes: _Lanes) -> Vectors:
    """A value's real and, if any, imaginary part. A plain number is copied into every lane."""
    if isinstance(kind, _Real):
        return [value]
    if isinstance(kind, _Complex | types.Complex):
        part = _Real(kind.part) if isinstance(kind, _Complex) else kind.underlying_float
        halves = (builder.extract_value(value, at) for at in (0, 1))
        return [_vectors(context, builder, half, part, lanes)[0] for half in halves]
    number = context.cast(builder, value, kind, lanes.part)
    blank = ir.Constant(ir.VectorType(number.type, lanes.width), None)
    first = ir.Constant(ir.VectorType(_INDEX, lanes.width), None)
    return [builder.shuffle_vector(builder.insert_element(blank, number, _INDEX(0)), blank, first)]


def _lower(function: Any, operands: list[tuple[Any, ...]], emit: Callable[..., Vectors]) -> None:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result, given = signature.return_type, zip(values, signature.args, strict=True)
        parts = emit(builder, *(_vectors(context, builder, *one, result) for one in given))
        if isinstance(result, _Real):
            return parts[0]
        pair = context.make_helper(builder, result)
        pair.real, pair.imag = parts
        return pair._getvalue()

    for kinds in operands:
        lower_builtin(function, *kinds)(generate)


def _sum(builder: Any, left: Vectors, right: Vectors) -> Vectors:
    return [builder.fadd(a, b, flags=_FUSED) for a, b in zip(left, right, strict=True)]


def _difference(builder: Any, left: Vectors, right: Vectors) -> Vectors:
    return [builder.fsub(a, b, flags=_FUSED) for a, b in zip(left, right, strict=True)]


def _product(builder: Any, left: Vectors, right: Vectors) -> Vectors:
    terms = [builder.fmul(a, b, flags=_FUSED) for a in left for b in right]
    if len(terms) < 4:
        return terms
    return _difference(builder, terms[:1], terms[3:]) + _sum(builder, terms[1:2], terms[2:3])


def _quotient(builder: Any, left: Vectors, right: Vectors) -> Vectors:
    return [builder.fdiv(part, right[0]) for part in left]


def _wider(left: Any, right: Any) -> _Lanes | None:
    lanes = [kind for kind in (left, right) if isinstance(kind, _Lanes)]
    is_complex = any(isinstance(kind, _Complex | types.Complex) for kind in (left, right))
    return (_Complex if is_complex else _Real)(lanes[0].part) if lanes else None


for _operators, _emit in (
    ((operator.add, operator.iadd), _sum),
    ((operator.sub, operator.isub), _difference),
    ((operator.mul, operator.imul), _product),
    ((operator.truediv,), _quotient),
):
    for _operator in _operators:
        type_callable(_operator)(lambda _: _wider)
        _lower(_operator, [(_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)], _emit)

type_callable(operator.neg)(lambda _: lambda value: _wider(value, value))
_lower(operator.neg, [(_Lanes,)], lambda builder, parts: list(map(builder.fneg, parts)))


@type_callable(complex)
def _type_of_pair(_: Any) -> Any:
    return lambda real, imag: _Complex(real.part) if isinstance(real, _Real) else None


_lower(complex, [(_Real, _Real), (_Real, types.Number)], lambda _, real, imag: real + imag)


@type_callable(operator.getitem)
def _type_of_lane(_: Any) -> Any:
    return lambda value, lane: value.part if isinstance(value, _Real) else None


@lower_builtin(operator.getitem, _Real, types.Integer)
def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


def _view(array: Any, item: Any) -> Any:
    """A contiguous array's memory as a run of other items, from its first aligned address."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        result = context.make_array(signature.return_type)(context, builder)
        word = source.nitems.type
        size = word(context.get_abi_sizeof(context.get_data_type(item)))
        address = builder.ptrtoint(source.data, word)
        skipped = builder.urem(builder.neg(address), size)
        room = builder.sub(builder.mul(source.nitems, source.itemsize), skipped)
        data = builder.inttoptr(builder.add(address, skipped), result.data.type)
        layout = {"shape": [builder.udiv(room, size)], "strides": [size], "itemsize": size}
        context.populate_array(result, data=data, meminfo=source.meminfo, **layout)
        context.nrt.incref(builder, array, values[0])
        return result._getvalue()

    return types.Array(item, 1, "C")(array), generate


@_intrinsic
def _as_lanes(_: Any, numbers: Any) -> Any:
    kind = numbers.dtype
    is_complex = isinstance(kind, types.Complex)
    return _view(numbers, _Complex(kind.underlying_float) if is_complex else _Real(kind))


@_intrinsic
def as_numbers(_: Any, lanes: Any) -> Any:
    """The memory of an array of real lanes, as plain numbers."""
    return _view(lanes, lanes.dtype.part)


@_intrinsic
def _width(_: Any, lanes: Any) -> Any:
    return types.intp(lanes), lambda context, *_: context.get_constant(
        types.intp, lanes.dtype.width
    )


@inner
def lane_zeros(count: int, dtype: Any) -> LaneArray:
    """An array of so many lanes of a real or complex `dtype`."""
    return _as_lanes(np.zeros((count + 1) * SINGLE_LANES, dtype))[:count]


@inner
def neighbours(first: int, draws: int) -> Ints:
    """The draws that fill double-precision lanes from `first` on."""
    return np.arange(first, min(first + DOUBLE_LANES, draws))


@inner
def gather(batch: np.ndarray, draws: Ints, lanes: LaneArray) -> None:
    """Fill real `lanes` from the start of these rows of `batch`. The last fills spare lanes."""
    numbers = as_numbers(lanes)
    width = np.uint64(_width(lanes))
    for lane in range(width):
        row = batch[draws[min(int(np.int64(lane)), len(draws) - 1)]]
        for at in range(np.uint64(lanes.size)):
            numbers[at * width + lane] = row[at]


@inner
def scatter(lanes: LaneArray, batch: np.ndarray, draws: Ints) -> None:
    """The reverse of `gather`."""
    numbers = as_numbers(lanes)
    width = np.uint64(_width(lanes))
    for lane in range(np.uint64(len(draws))):
        row = batch[draws[lane]]
        for at in range(np.uint64(lanes.size)):
            row[at] = numbers[at * width + lane]
