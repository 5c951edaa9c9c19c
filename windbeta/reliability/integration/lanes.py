"""A number type for kernels: 32 single-precision values that are computed side by side.

`+ - * /`, `min` and `max` take it like a plain number. It stays in vector registers, which numba's
own loops over short arrays do not, and LLVM fits it to whatever processor it runs on.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_jitable,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

WIDTH = 32
Lanes = Any  # For annotations. Helpers that take it also take a float, unless they say otherwise.

# Counting references to arrays would make threads wait for each other, so kernels allocate nothing.
OPTIONS = {"fastmath": True, "_nrt": False}
inlined = register_jitable(forceinline=True, error_model="numpy", **OPTIONS)

_FLOATS, _INTEGERS = (ir.VectorType(each, WIDTH) for each in (ir.FloatType(), ir.IntType(32)))
_FAST = ("contract", "nnan", "ninf", "nsz")
_MANTISSA_BITS, _BIAS = 23, 127
# For `add_totals`: which of the 16 values of two rows are added, in each of three rounds.
_NEIGHBOURS = (0, 2, 8, 10, 4, 6, 12, 14), (1, 3, 9, 11, 5, 7, 13, 15)
_FOLDS = _NEIGHBOURS, _NEIGHBOURS, ((0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15))


def aligned(*shape: int) -> NDArray:
    """Room for lanes, from the start of a cache line: a load across two takes twice as long."""
    size = math.prod(shape)
    room = np.empty(size + WIDTH, np.float32)
    start = -room.ctypes.data // room.itemsize % WIDTH
    return room[start : start + size].reshape(shape)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _as_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each plain number repeated in every lane."""
    found = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_FLOATS(None), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, _INTEGERS(None))
        found.append(value)
    return found


def _define(functions: list[Callable], build: Callable) -> None:
    def typing(_: Any) -> Callable:
        return lambda a, b: _LANES if _LANES in (a, b) else None

    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_as_lanes(context, builder, signature, arguments))

    for function in functions:
        type_callable(function)(typing)
        for pair in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
            lower_builtin(function, *pair)(lowering)


_define([operator.add, operator.iadd], lambda code, a, b: code.fadd(a, b, flags=_FAST))
_define([operator.sub], lambda code, a, b: code.fsub(a, b, flags=_FAST))
_define([operator.mul, operator.imul], lambda code, a, b: code.fmul(a, b, flags=_FAST))
_define([operator.truediv], lambda code, a, b: code.fdiv(a, b, flags=_FAST))
_define([min], lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b))
_define([max], lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _FLOATS.as_pointer())


@intrinsic
def load(_: Any, row: Any, start: Any) -> Any:
    """The values of a contiguous float32 `row` from `start` on."""
    return _LANES(row, types.intp), lambda *call: call[1].load(_address(*call), align=4)


@intrinsic
def store(_: Any, row: Any, start: Any, value: Any) -> Any:
    """The opposite of `load`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.none(row, types.intp, _LANES), build


@intrinsic
def repeated(_: Any, number: Any) -> Any:
    """One number in every lane."""
    return _LANES(number), lambda *call: _as_lanes(*call)[0]


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum over the lanes. A plain number is its own."""
    if value != _LANES:
        return value(value), lambda *call: call[3][0]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), _FLOATS])
        add = get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{WIDTH}f32")
        return builder.call(add, [ir.FloatType()(0), *arguments], fastmath=("reassoc", "nsz"))

    return types.float32(_LANES), build


@intrinsic
def add_totals(_: Any, row: Any, start: Any, weight: Any, values: Any) -> Any:
    """Add `weight` times the `total` of up to eight `values` to a float64 `row`, from `start` on.

    They are folded into one another, which takes half the steps of a `total` for each.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pick(one: Any, other: Any, lanes: Any) -> Any:
            mask = ir.VectorType(ir.IntType(32), len(lanes))(list(lanes))
            return builder.shuffle_vector(one, other, mask)

        parts = []
        for k in range(values.count):
            value = builder.extract_value(arguments[3], k)
            first, *rest = (pick(value, value, range(i, i + 8)) for i in range(0, WIDTH, 8))
            parts.append(reduce(partial(builder.fadd, flags=_FAST), rest, first))
        parts += parts[-1:] * (8 - len(parts))
        for sides in _FOLDS:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [builder.fadd(*(pick(*pair, side) for side in sides)) for pair in pairs]

        doubles = ir.VectorType(ir.DoubleType(), values.count)
        sums = builder.fpext(pick(parts[0], parts[0], range(values.count)), doubles)
        factor = builder.insert_element(doubles(None), arguments[2], ir.IntType(32)(0))
        added = builder.fmul(sums, pick(factor, factor, [0] * values.count), flags=_FAST)
        to = builder.bitcast(_address(context, builder, signature, arguments), doubles.as_pointer())
        builder.store(builder.fadd(builder.load(to, align=8), added, flags=_FAST), to, align=8)

    return types.none(row, types.intp, types.float64, values), build


@intrinsic
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """A choice in each lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tested, *choices = _as_lanes(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(">", tested, _FLOATS(None)), *choices)

    return _LANES(test, then, otherwise), build


@intrinsic
def _split_power(_: Any, power: Any) -> Any:
    """For a power from -126 up: its whole part, and 2 raised to that."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        biased = builder.fptosi(builder.fadd(arguments[0], _FLOATS([_BIAS] * WIDTH)), _INTEGERS)
        whole = builder.sitofp(builder.sub(biased, _INTEGERS([_BIAS] * WIDTH)), _FLOATS)
        raised = builder.bitcast(builder.shl(biased, _INTEGERS([_MANTISSA_BITS] * WIDTH)), _FLOATS)
        return context.make_tuple(builder, signature.return_type, [whole, raised])

    return types.UniTuple(_LANES, 2)(_LANES), build


@intrinsic
def _split_number(_: Any, value: Any) -> Any:
    """For a positive value: its exponent of 2, and its mantissa from 1 to 2."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, shift = builder.bitcast(arguments[0], _INTEGERS), _INTEGERS([_MANTISSA_BITS] * WIDTH)
        exponent = builder.sub(builder.lshr(bits, shift), _INTEGERS([_BIAS] * WIDTH))
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), _FLOATS)
        parts = [builder.sitofp(exponent, _FLOATS), mantissa]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_LANES, 2)(_LANES), build


_LN_2, _ROOT_2 = math.log(2), math.sqrt(2)


@inlined
def exp(x: Lanes) -> Lanes:
    """e^x within 2e-7, held at e^-60 and e^80 so that products stay in range. Lanes only."""
    x = min(max(x, -60.0), 80.0)
    whole, raised = _split_power(x * (1 / _LN_2) + 0.5)
    r = x - whole * _LN_2
    tail = 1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720)))
    return raised * (1 + r * (1 + r * (1 / 2 + r * tail)))


@inlined
def log(x: Lanes) -> Lanes:
    """ln x within 1e-7, by the series of 2 atanh. Lanes only."""
    exponent, mantissa = _split_number(x)
    t = (mantissa - _ROOT_2) / (mantissa + _ROOT_2)
    square = t * t
    series = t * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))
    return (exponent + 0.5) * _LN_2 + series
