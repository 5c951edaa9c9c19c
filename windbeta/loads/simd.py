"""Vector instructions that numba does not find by itself.

They are written as portable LLVM operations, which become AVX-512, AVX2, SSE2 or NEON code.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = 64
_LANES = 16
_CACHE_LINE = 64
_BYTES_AHEAD = 4096


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _call(builder: Any, name: str, *arguments: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def compare_steps(_: Any, samples: Any, first: Any) -> Any:
    """Compare each of 64 samples, from index `first`, with the next; all 65 must be adjacent.

    Gives a word with a bit per step up, one with a bit per step down, and whether the last 64
    samples are all finite.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _address(context, builder, signature.args[0], *arguments)
        vector = ir.VectorType(context.get_data_type(samples.dtype), _LANES)
        word, lanes = ir.IntType(WORD), ir.IntType(_LANES)

        def load(offset: int) -> Any:
            address = builder.gep(data, [word(offset)])
            return builder.load(builder.bitcast(address, vector.as_pointer()), align=1)

        def bits(operator: str, left: Any, right: Any, offset: int) -> Any:
            found = builder.bitcast(builder.fcmp_ordered(operator, left, right), lanes)
            return builder.shl(builder.zext(found, word), word(offset))

        up, down, zeros = word(0), word(0), []
        for offset in range(0, WORD, _LANES):
            before, after = load(offset), load(offset + 1)
            up = builder.or_(up, bits(">", after, before, offset))
            down = builder.or_(down, bits("<", after, before, offset))
            zeros.append(builder.fsub(after, after))  # NaN unless the sample is finite
        left, right = builder.fadd(*zeros[:2]), builder.fadd(*zeros[2:])
        finite = builder.icmp_unsigned("==", bits("==", left, right, 0), word(2**_LANES - 1))
        return context.make_tuple(builder, signature.return_type, (up, down, finite))

    return types.Tuple((types.uint64, types.uint64, types.boolean))(samples, first), generate


@intrinsic
def fetch_ahead(_: Any, samples: Any, first: Any) -> Any:
    """Ask the cache for 64 samples well past index `first`. Past the end, it does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _address(context, builder, signature.args[0], *arguments)
        data, flag = builder.bitcast(data, cgutils.voidptr_t), ir.IntType(32)
        for offset in range(0, WORD * samples.dtype.bitwidth // 8, _CACHE_LINE):
            line = builder.gep(data, [flag(_BYTES_AHEAD + offset)])
            _call(builder, "llvm.prefetch.p0", line, flag(0), flag(3), flag(1))
        return context.get_dummy_value()

    return types.none(samples, first), generate


@intrinsic
def append_marked(_: Any, source: Any, first: Any, marks: Any, target: Any, count: Any) -> Any:
    """Of 64 adjacent values from index `first`, copy those whose bit is set in `marks`.

    They go, as float64, to `target` from index `count`. Gives the new count.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _address(context, builder, signature.args[0], *arguments[:2])
        room = _address(context, builder, signature.args[3], *arguments[3:])
        # Elsewhere LLVM would spell the compressing store out, with a branch for each value.
        has_compress = "+avx512f" in context.codegen().magic_tuple()[2]
        copy = _compress if has_compress else _copy_bit_by_bit
        copy(builder, values, context.get_data_type(source.dtype), arguments[2], room)
        return builder.add(arguments[4], builder.ctpop(arguments[2]))

    return types.int64(source, types.int64, types.uint64, target, types.int64), generate


def _compress(builder: Any, values: Any, element: Any, marks: Any, room: Any) -> None:
    word, lanes = marks.type, 8
    for offset in range(0, WORD, lanes):
        address = builder.gep(values, [word(offset)])
        vector = ir.VectorType(element, lanes)
        group = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        if element != ir.DoubleType():
            group = builder.fpext(group, ir.VectorType(ir.DoubleType(), lanes))
        chosen = builder.trunc(builder.lshr(marks, word(offset)), ir.IntType(lanes))
        mask = builder.bitcast(chosen, ir.VectorType(ir.IntType(1), lanes))
        place = builder.gep(room, [builder.ctpop(builder.and_(marks, word(2**offset - 1)))])
        _call(builder, "llvm.masked.compressstore.v8f64", group, place, mask)


def _copy_bit_by_bit(builder: Any, values: Any, element: Any, marks: Any, room: Any) -> None:
    left = cgutils.alloca_once_value(builder, marks)
    with cgutils.for_range(builder, builder.ctpop(marks)) as loop:
        bits = builder.load(left)
        value = builder.load(builder.gep(values, [builder.cttz(bits, ir.IntType(1)(1))]))
        if element != ir.DoubleType():
            value = builder.fpext(value, ir.DoubleType())
        builder.store(value, builder.gep(room, [loop.index]))
        builder.store(builder.and_(bits, builder.sub(bits, bits.type(1))), left)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of a word's lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate
