"""Vector instructions that numba does not find by itself.

They are written as portable LLVM operations, but for one shuffle that is used where there is AVX2.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = 64
_REGISTER = 256  # bits
_GROUP = 4  # float64 values in an AVX2 register
_CACHE_LINE = 64
_BYTES_AHEAD = 4096


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _vector_at(builder: Any, data: Any, index: Any, lanes: int, element: Any) -> Any:
    vector = ir.VectorType(element, lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic
def compare_steps(_: Any, samples: Any, first: Any) -> Any:
    """Compare each of 64 samples, from index `first`, with the next; all 65 must be adjacent.

    Gives a word with a bit per step up, and one with a bit per step down. NaN sets both.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _address(context, builder, signature.args[0], *arguments)
        element, word = context.get_data_type(samples.dtype), ir.IntType(WORD)
        width = samples.dtype.bitwidth
        lanes = _REGISTER // width
        bits = ir.VectorType(ir.IntType(width), lanes)

        def load(offset: int) -> Any:
            return builder.load(_vector_at(builder, data, word(offset), lanes, element), align=1)

        words, name = [word(0), word(0)], f"llvm.vector.reduce.or.v{lanes}i{width}"
        for start in range(0, WORD, width):
            # Each lane gathers its own bits, since moving flags across lanes is slow.
            found, own = [bits(None), bits(None)], bits([1 << lane for lane in range(lanes)])
            for at in range(start, start + width, lanes):
                before, after = load(at), load(at + 1)
                for k, operator in enumerate("><"):
                    holds = builder.fcmp_unordered(operator, after, before)
                    found[k] = builder.or_(found[k], builder.select(holds, own, bits(None)))
                own = builder.shl(own, bits([lanes] * lanes))
            for k, each in enumerate(found):
                part = builder.zext(_call(builder, name, bits.element, each), word)
                words[k] = builder.or_(words[k], builder.shl(part, word(start)))
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.uint64, 2)(samples, first), generate


@intrinsic
def fetch_ahead(_: Any, samples: Any, first: Any) -> Any:
    """Ask the cache for 64 samples well past index `first`. Past the end, it does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _address(context, builder, signature.args[0], *arguments)
        data, flag = builder.bitcast(data, cgutils.voidptr_t), ir.IntType(32)
        for offset in range(0, WORD * samples.dtype.bitwidth // 8, _CACHE_LINE):
            line = builder.gep(data, [flag(_BYTES_AHEAD + offset)])
            _call(builder, "llvm.prefetch.p0", ir.VoidType(), line, flag(0), flag(3), flag(1))
        return context.get_dummy_value()

    return types.none(samples, first), generate


@intrinsic
def append_marked(_: Any, source: Any, first: Any, marks: Any, target: Any, count: Any) -> Any:
    """Of 64 adjacent float64 values from index `first`, copy those whose bit is set in `marks`.

    They go to `target` from index `count`. Gives the new count. Up to four values past it are
    overwritten.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _address(context, builder, signature.args[0], *arguments[:2])
        room = _address(context, builder, signature.args[3], *arguments[3:])
        has_shuffle = "+avx2" in context.codegen().magic_tuple()[2]
        copy = _copy_by_shuffles if has_shuffle else _copy_bit_by_bit
        copy(builder, values, arguments[2], room)
        return builder.add(arguments[4], builder.ctpop(arguments[2]))

    return types.int64(source, types.int64, types.uint64, target, types.int64), generate


@intrinsic
def append_places(_: Any, first: Any, marks: Any, target: Any, count: Any) -> Any:
    """Of the 64 whole numbers from `first`, write those whose bit is set in `marks`.

    They go to the uint16 `target` from index `count`. Gives the new count. Up to eight values past
    it are overwritten.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, marks, room, count = arguments
        room, word = _address(context, builder, target, room, marks.type(0)), marks.type
        row = ir.VectorType(ir.IntType(16), 8)
        rows = [row(sorted(range(8), key=lambda bit: not byte >> bit & 1)) for byte in range(256)]
        table = cgutils.global_constant(builder, "set_bits", ir.ArrayType(row, 256)(rows))
        start = builder.insert_element(row(None), builder.trunc(start, row.element), word(0))
        start = builder.shuffle_vector(start, start, ir.VectorType(ir.IntType(32), 8)(None))
        for offset in range(0, WORD, 8):
            byte = builder.and_(builder.lshr(marks, word(offset)), word(255))
            places = builder.add(builder.load(builder.gep(table, [word(0), byte])), start)
            builder.store(places, _vector_at(builder, room, count, 8, row.element), align=1)
            start, count = builder.add(start, row([8] * 8)), builder.add(count, builder.ctpop(byte))
        return count

    return types.int64(types.int64, types.uint64, target, types.int64), generate


def _copy_by_shuffles(builder: Any, values: Any, marks: Any, room: Any) -> None:
    """Move each group's marked values to the front of a register, and store all of it."""
    word = marks.type
    halves = ir.VectorType(ir.FloatType(), 2 * _GROUP)  # The shuffle moves 32 bits at a time.
    orders, count = _shuffle_orders(builder.module), word(0)
    for offset in range(0, WORD, _GROUP):
        group = builder.load(
            _vector_at(builder, values, word(offset), 2 * _GROUP, halves.element), align=1
        )
        chosen = builder.and_(builder.lshr(marks, word(offset)), word(2**_GROUP - 1))
        order = builder.load(builder.gep(orders, [word(0), chosen]))
        moved = _call(builder, "llvm.x86.avx2.permps", halves, group, order)
        builder.store(moved, _vector_at(builder, room, count, 2 * _GROUP, halves.element), align=1)
        count = builder.add(count, builder.ctpop(chosen))


def _shuffle_orders(module: Any) -> Any:
    """For each pattern of marks in a group, the halves of its marked values, then of the rest."""
    row = ir.VectorType(ir.IntType(32), 2 * _GROUP)
    rows = []
    for marks in range(2**_GROUP):
        unmarked = [not marks >> (half // 2) & 1 for half in range(2 * _GROUP)]
        rows.append(ir.Constant(row, sorted(range(2 * _GROUP), key=unmarked.__getitem__)))
    table = ir.Constant(ir.ArrayType(row, len(rows)), rows)
    return cgutils.global_constant(module, "shuffle_orders", table)


def _copy_bit_by_bit(builder: Any, values: Any, marks: Any, room: Any) -> None:
    left = cgutils.alloca_once_value(builder, marks)
    with cgutils.for_range(builder, builder.ctpop(marks)) as loop:
        bits = builder.load(left)
        value = builder.load(builder.gep(values, [builder.cttz(bits, ir.IntType(1)(1))]))
        builder.store(value, builder.gep(room, [loop.index]))
        builder.store(builder.and_(bits, builder.sub(bits, bits.type(1))), left)
