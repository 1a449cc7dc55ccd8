"""Teaches Numba the `Lanes` of `lanes.py`. No other file uses its extension interface."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import (
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

from svar_core.runtime.lanes import as_lanes, as_numbers, lane_count

Vectors = list[Any]

_REGISTER_BYTES = 32
_FUSED = ("contract",)
_INDEX = ir.IntType(32)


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


@type_callable(as_lanes)
def _type_of_lanes(_: Any) -> Any:
    def run_of_lanes(numbers: Any) -> Any:
        kind = numbers.dtype
        item = _Complex(kind.underlying_float) if isinstance(kind, types.Complex) else _Real(kind)
        return types.Array(item, 1, "C")

    return run_of_lanes


type_callable(as_numbers)(lambda _: lambda lanes: types.Array(lanes.dtype.part, 1, "C"))


@lower_builtin(as_lanes, types.Array)
@lower_builtin(as_numbers, types.Array)
def _view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """A contiguous array's memory as a run of other items, from its first aligned address."""
    (array,), item = signature.args, signature.return_type.dtype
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


type_callable(lane_count)(lambda _: lambda lanes: types.intp)


@lower_builtin(lane_count, types.Array)
def _lane_count(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.get_constant(types.intp, signature.args[0].dtype.width)
