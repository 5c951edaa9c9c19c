"""Vector instructions that numba does not find by itself.

They are written as portable LLVM operations, which become AVX-512, AVX2, SSE2 or NEON code.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD = 64
_LANES = 16


@intrinsic
def compare_steps(_: Any, samples: Any, first: Any) -> Any:
    """Compare each of 64 samples, from index `first`, with the next; all 65 must be adjacent.

    Gives a word with a bit per step up, one with a bit per step down, and whether the last 64
    samples are all finite.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        vector = ir.VectorType(context.get_data_type(samples.dtype), _LANES)
        word, lanes = ir.IntType(WORD), ir.IntType(_LANES)

        def load(offset: int) -> Any:
            address = builder.gep(data, [builder.add(arguments[1], arguments[1].type(offset))])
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
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of a word's lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate
