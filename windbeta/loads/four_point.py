"""The compiled steps of four-point rainflow counting (Marsh 2016, section 2.2.3).

A signal is taken in blocks that fit the processor's cache. Each is reduced to its turning points,
which go on a stack; what stays on the stack is the residue. The stack's top is the latest sample,
whether or not the signal turns there: a cycle that it closes stays closed if the signal runs on.
So the residue is all the state there is, and any chunking gives the same cycles.

Indices in the hot loops are unsigned, which spares numba's test for negative ones.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types, uint64
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.loads.simd import WORD, append_marked, compare_steps, fetch_ahead, lowest_bit

BLOCK = 8192
ONE, TWO, THREE = np.uint64(1), np.uint64(2), np.uint64(3)


@kernel(inline="always")
def _copy_word(signal: NDArray, start: int, spare: NDArray) -> None:
    """Copy 65 samples side by side; past the signal's end, its last sample repeats."""
    there = uint64(min(WORD + 1, len(signal) - start))
    for i in range(there):
        spare[i] = signal[uint64(start) + i]
    for i in range(there, uint64(WORD + 1)):
        spare[i] = signal[-1]


@kernel
def find_turns(signal: NDArray, spare: NDArray, points: NDArray, places: NDArray | None) -> int:
    """Write a signal's turning points and both its ends; give their number, or -1 at a gap.

    A plateau counts once, at its last sample. `spare` holds 65 samples of the signal's type.
    """
    last = len(signal) - 1
    if not np.isfinite(signal[0]):
        return -1
    first = 0
    while first < last and signal[first + 1] == signal[first]:
        first += 1
    count = 0
    # As if the signal had come from the other side, so that its start is a turn.
    rising = uint64(first < last and signal[first + 1] < signal[first])
    is_adjacent = signal.strides[0] == signal.itemsize
    for start in range(first, last, WORD):
        is_in_place = is_adjacent and start + WORD <= last
        if is_in_place:
            fetch_ahead(signal, start)
            up, down, finite = compare_steps(signal, start)
        else:
            _copy_word(signal, start, spare)
            up, down, finite = compare_steps(spare, np.int64(0))
        if not finite:
            return -1
        # A level step keeps the direction before it, as a carry runs through an addition.
        rose = (~down + up + rising) ^ ~down ^ up
        turns = (rose & down) | (~rose & up)
        rising = (up | (rose & ~down)) >> uint64(WORD - 1)
        if places is not None:
            left, slot = turns, uint64(count)
            while left:
                places[slot] = uint64(start) + lowest_bit(left)
                left, slot = left & (left - ONE), slot + ONE
        if is_in_place:
            count = append_marked(signal, start, turns, points, count)
        else:
            count = append_marked(spare, 0, turns, points, count)
    points[count] = signal[last]
    if places is not None:
        places[count] = last
    return count + 1


@kernel
def sweep_cycles(points: NDArray, found: int, steps: NDArray, ranges: NDArray) -> tuple[int, int]:
    """Take most closed cycles out of turning points; give the points left and the ranges written.

    A range below the one before it, and not above the one after, is a cycle whatever else is
    taken out. So a sweep takes all of them at once, without the stack's unpredictable branches.
    `points` and `steps` need room for 65 more values than were `found`.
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
            _, down, _ = compare_steps(steps, start)
            cycles = ((down << ONE) | fell) & ~down
            present = ~uint64(0) >> uint64(max(start + WORD - found, 0))
            count = append_marked(steps, start, cycles & present, ranges, count)
            stay = ~(cycles | (cycles << ONE) | spilled) & present
            kept = append_marked(points, start, stay, points, kept)
            fell, spilled = down >> uint64(WORD - 1), cycles >> uint64(WORD - 1)
        found, before = kept, found
        if 8 * found > 7 * before:
            break
    return found, count


@kernel
def close_cycles(
    points: NDArray,
    stack: NDArray,
    depth: int,
    ranges: NDArray,
    detail: tuple[NDArray, ...] | None,
) -> tuple[np.int64, np.int64]:
    """Put turning points on the stack; give its new depth and the number of ranges written.

    `detail` is the places of the points and of the stack, then room for the cycles' means, starts
    and ends.
    """
    top, count = uint64(depth), uint64(0)
    for i in range(len(points)):
        point = points[i]
        if i < 2 and top >= ONE:
            # Where two blocks meet, the signal need not turn.
            latest = stack[top - ONE]
            if point == latest or (top >= TWO and (point > latest) == (latest > stack[top - TWO])):
                top -= ONE
        while top >= THREE:
            start, end = stack[top - TWO], stack[top - ONE]
            inner = abs(end - start)
            if inner > min(abs(point - end), abs(start - stack[top - THREE])):
                break
            ranges[count] = inner
            if detail is not None:
                detail[2][count] = 0.5 * (start + end)
                detail[3][count] = detail[1][top - TWO]
                detail[4][count] = detail[1][top - ONE]
            count += ONE
            top -= TWO
        stack[top] = point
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


@kernel
def _equivalent_ranges(
    signals: NDArray, terms: NDArray, n_eq: float, closed: bool, results: NDArray
) -> int:
    """Write (Σ n·range^m / n_eq)^(1/m) per signal and term; give the first row with a gap or -1."""
    spare = np.empty(WORD + 1, signals.dtype)
    points, steps = np.empty(BLOCK + 2 * WORD), np.empty(BLOCK + 2 * WORD)
    stack, ranges = np.empty(2 * BLOCK), np.empty(2 * BLOCK)
    sums = np.empty(len(terms) + 1)
    for row in range(len(signals)):
        sums[:] = 0.0
        depth = np.int64(0)
        for start in range(0, signals.shape[1], BLOCK):
            found = find_turns(signals[row, start : start + BLOCK + 1], spare, points, None)
            if found < 0:
                return row
            # Twice the depth, for the residue's second round.
            if 2 * (depth + found) > len(stack):
                stack, old = np.empty(4 * (depth + found)), stack
                ranges = np.empty(len(stack))
                for i in range(depth):
                    stack[i] = old[i]
            found, swept = sweep_cycles(points, found, steps, ranges)
            depth, count = close_cycles(points[:found], stack, depth, ranges[swept:], None)
            add_powers(ranges[: swept + count], 1.0, terms, sums)
        if closed:
            _, count = close_cycles(stack[:depth].copy(), stack, depth, ranges, None)
        else:
            count = depth - 1 if depth else depth
            for i in range(count):
                ranges[i] = abs(stack[i + 1] - stack[i])
        add_powers(ranges[:count], 1.0 if closed else 0.5, terms, sums)
        for k in range(len(terms)):
            results[row, k] = sums[-1] * (sums[k] / n_eq) ** (1 / terms[k, 0])
    return -1


def _any_view(dtype: np.dtype, dimensions: int) -> Any:
    element = types.float32 if dtype == np.float32 else types.float64
    return types.Array(element, dimensions, "A", readonly=True)


# Left to itself, numba compiles anew for each layout, and again for read-only arrays. One
# signature per float type serves them all.
@cache
def fused_kernel(dtype: np.dtype) -> Callable[..., int]:
    """`_equivalent_ranges` for any two-dimensional view of float32 or float64 samples."""
    table = types.float64[:, ::1]
    return _equivalent_ranges.compile(
        (_any_view(dtype, 2), table, types.float64, types.boolean, table)
    )


@cache
def turns_kernel(dtype: np.dtype) -> Callable[..., int]:
    """`find_turns`, with places, for any view of float32 or float64 samples."""
    signal, row = _any_view(dtype, 1), types.float64[::1]
    return find_turns.compile((signal, signal.dtype[::1], row, row))
