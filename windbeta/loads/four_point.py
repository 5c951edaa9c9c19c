"""The compiled steps of four-point rainflow counting (Marsh 2016, section 2.2.3).

A signal is taken in blocks that fit the processor's cache. Each is reduced to its turning points,
which go on a stack; what stays on the stack is the residue. The stack's top is the latest sample,
whether or not the signal turns there: a cycle that it closes stays closed if the signal runs on.
So the residue is all the state there is, and any chunking gives the same cycles.

Indices in the hot loops are unsigned, which spares numba's test for negative ones.
"""

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.loads.simd import WORD, append_marked, append_places, compare_steps, fetch_ahead

BLOCK = 8192
ROOM = BLOCK + 2 * WORD  # for a block's turning points, and what the vector steps write past them
_STRETCH = 2048  # Samples that stay in the nearest cache until their turns are read.
ONE, TWO, THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_MAGNITUDE = 2**63 - 1


@kernel(inline="always")
def _copy_word(signal: NDArray, start: int, spare: NDArray) -> None:
    """Copy 65 samples side by side; past the signal's end, its last sample repeats."""
    there = uint64(min(WORD + 1, len(signal) - start))
    for i in range(there):
        spare[i] = signal[uint64(start) + i]
    for i in range(there, uint64(WORD + 1)):
        spare[i] = signal[-1]


@kernel
def find_turns(signal: NDArray, points: NDArray, places: NDArray | None, offset: int) -> int:
    """Write a signal's turning points and both its ends; give their number, or -1 at a gap.

    A plateau counts once, at its last sample. `places` gets the points' indices, counted from
    `offset`.
    """
    spare, found = np.empty(WORD + 1, signal.dtype), np.empty(_STRETCH + WORD, np.uint16)
    last = len(signal) - 1
    first = 0
    while first < last and signal[first + 1] == signal[first]:
        first += 1
    count, gaps = uint64(0), uint64(0)
    # As if the signal had come from the other side, so that its start is a turn.
    rising = uint64(first < last and signal[first + 1] < signal[first])
    is_adjacent = signal.strides[0] == signal.itemsize
    for block in range(first, last, _STRETCH):
        in_block = 0
        for start in range(block, min(block + _STRETCH, last), WORD):
            if is_adjacent and start + WORD <= last:
                fetch_ahead(signal, start)
                up, down = compare_steps(signal, start)
            else:
                _copy_word(signal, start, spare)
                up, down = compare_steps(spare, np.int64(0))
            gaps |= up & down
            # A level step keeps the direction before it, as a carry runs through an addition.
            rose = (~down + up + rising) ^ ~down ^ up
            turns = (rose & down) | (~rose & up)
            rising = (up | (rose & ~down)) >> uint64(WORD - 1)
            in_block = append_places(start - block, turns, found, in_block)
        for i in range(uint64(in_block)):
            points[count + i] = signal[uint64(block) + found[i]]
        if places is not None:
            for i in range(uint64(in_block)):
                places[count + i] = float(offset + block) + np.int32(found[i])
        count += uint64(in_block)
    points[count] = signal[last]
    if places is not None:
        places[count] = offset + last
    # An infinite sample is a turning point, so only these need the test.
    for i in range(count + ONE):
        gaps |= uint64(not abs(points[i]) < np.inf)
    return -1 if gaps else int(np.int64(count)) + 1


@kernel
def sweep_cycles(
    points: NDArray, places: NDArray | None, found: int, steps: NDArray, ranges: NDArray
) -> tuple[int, int]:
    """Take most closed cycles out of turning points; give the points left and the ranges written.

    A range below the one before it, and not above the one after, is a cycle whatever else is
    taken out. So a sweep takes all of them at once, without the stack's unpredictable branches.
    Each array needs room for 65 more values than were `found`.
    """
    count = 0
    while found > WORD // 2:
        for i in range(uint64(found - 1)):
            steps[i] = abs(points[i + ONE] - points[i])
        # Steps that fall for ever mark no cycle at or past the end.
        for i in range(WORD + 1):
            steps[uint64(found - 1 + i)] = -1.0 - i
        kept, fell, spilled = 0, uint64(0), uint64(0)
        for start in range(0, found, WORD):
            _, down = compare_steps(steps, start)
            cycles = ((down << ONE) | fell) & ~down
            present = ~uint64(0) >> uint64(max(start + WORD - found, 0))
            count = append_marked(steps, start, cycles & present, ranges, count)
            stay = ~(cycles | (cycles << ONE) | spilled) & present
            if places is not None:
                append_marked(places, start, stay, places, kept)
            kept = append_marked(points, start, stay, points, kept)
            fell, spilled = down >> uint64(WORD - 1), cycles >> uint64(WORD - 1)
        found, before = kept, found
        if 8 * found > 7 * before:
            break
    return found, count


@kernel(inline="always")
def _key(value: float) -> np.int64:
    """A whole number that sorts as the value does."""
    bits = np.float64(value).view(np.int64)
    return ((bits & _MAGNITUDE) ^ (bits >> 63)) - (bits >> 63)


@kernel
def stack_keys(stack: NDArray, depth: int) -> NDArray:
    """What `close_cycles` compares in place of the points on a stack, with as much room."""
    keys = np.empty(len(stack), np.int64)
    for i in range(depth):
        keys[i] = _key(stack[i])
    return keys


@kernel
def close_cycles(
    points: NDArray,
    stack: NDArray,
    keys: NDArray,
    depth: int,
    ranges: NDArray,
    detail: tuple[NDArray, ...] | None,
) -> tuple[np.int64, np.int64]:
    """Put turning points on the stack; give its new depth and the number of ranges written.

    `detail` is the places of the points and of the stack, then room for the cycles' means, starts
    and ends.

    A range is within its neighbours where their far ends reach as far as its own. That is tested on
    whole numbers: the outcome is hard to predict, so the time until it is known sets the pace.
    """
    top, count, flip = uint64(depth), uint64(0), np.int64(0)
    for i in range(len(points)):
        point, flip = points[i], ~flip  # All bits set at a valley, which reverses the order.
        if i < 2 and top >= ONE:
            # Where two blocks meet, the signal need not turn.
            latest = stack[top - ONE]
            if point == latest or (top >= TWO and (point > latest) == (latest > stack[top - TWO])):
                top -= ONE
            flip = -np.int64(top >= ONE and point < stack[top - ONE])
        key = _key(point)
        while (
            top >= THREE
            and key ^ flip >= keys[top - TWO] ^ flip
            and keys[top - ONE] ^ flip >= keys[top - THREE] ^ flip
        ):
            start, end = stack[top - TWO], stack[top - ONE]
            ranges[count] = abs(end - start)
            if detail is not None:
                detail[2][count] = 0.5 * (start + end)
                detail[3][count] = detail[1][top - TWO]
                detail[4][count] = detail[1][top - ONE]
            count += ONE
            top -= TWO
        stack[top], keys[top] = point, key
        if detail is not None:
            detail[1][top] = detail[0][i]
        top += ONE
    return np.int64(top), np.int64(count)


@kernel(fastmath={"reassoc", "nsz", "nnan", "contract"})
def add_powers(ranges: NDArray, weight: float, terms: NDArray, sums: NDArray) -> None:
    """Add `weight` × (range / scale)^m, for low ≤ range < high, to a sum per term (m, low, high).

    The scale is the largest range so far, kept in `sums[-1]`, so that no power overflows.
    """
    # Positive floats sort as their bits do, and only the integer maximum is vectorised.
    bits, most = ranges.view(np.int64), 0
    for i in range(len(bits)):
        most = max(most, bits[i])
    largest = np.int64(most).view(np.float64)
    if largest < 1e-300:
        return
    if largest > sums[-1]:
        for k in range(len(terms)):
            if sums[k] > 0:
                sums[k] *= (sums[-1] / largest) ** terms[k, 0]
        sums[-1] = largest
    factor = 1 / sums[-1]
    for k in range(len(terms)):
        m, low, high = terms[k, 0], terms[k, 1], terms[k, 2]
        whole, total = int(m), 0.0
        if whole == m and whole < 32:
            for i in range(len(ranges)):
                base = ranges[i] * factor
                power = 1.0 if (ranges[i] >= low) & (ranges[i] < high) else 0.0
                for bit in range(5):
                    power *= base if whole >> bit & 1 else 1.0
                    base *= base
                total += power
        else:
            for i in range(len(ranges)):
                if low <= ranges[i] < high:
                    total += (ranges[i] * factor) ** m
        sums[k] += weight * total
