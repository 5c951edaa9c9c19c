"""Whole passes over a signal, each in one compiled call, made of the steps in `four_point`.

A stack has two rows: the open turning points, and their sample indices as floats.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.loads.four_point import (
    BLOCK,
    ROOM,
    add_powers,
    close_cycles,
    find_turns,
    stack_keys,
    sweep_cycles,
)
from windbeta.loads.simd import WORD

OPEN, HALF, CLOSED = range(3)
"""What becomes of the residue at the end of a pass."""
ENDINGS = {"open": OPEN, "half": HALF, "closed": CLOSED}


@kernel
def _equivalent_ranges(
    signals: NDArray, terms: NDArray, n_eq: float, ending: int, results: NDArray
) -> tuple[int, NDArray]:
    """Write (Σ n·range^m / n_eq)^(1/m) per signal and term.

    Gives the first row with a gap or -1, and the last row's residue if the `ending` leaves it open.
    """
    points, steps = np.empty(ROOM), np.empty(ROOM)
    stack, ranges = np.empty(2 * ROOM), np.empty(2 * ROOM)
    sums, keys = np.empty(len(terms) + 1), stack_keys(stack, np.int64(0))
    depth = np.int64(0)
    for row in range(len(signals)):
        sums[:] = 0.0
        depth = np.int64(0)
        for start in range(0, signals.shape[1], BLOCK):
            found = find_turns(signals[row, start : start + BLOCK + 1], points, None, 0)
            if found < 0:
                return row, stack[:0]
            # Twice the depth, for the residue's second round.
            if 2 * (depth + found) + WORD > len(stack):
                stack, old = np.empty(4 * (depth + found + WORD)), stack
                ranges = np.empty(len(stack))
                for i in range(depth):
                    stack[i] = old[i]
                keys = stack_keys(stack, depth)
            found, swept = sweep_cycles(points, None, found, steps, ranges)
            depth, count = close_cycles(points[:found], stack, keys, depth, ranges[swept:], None)
            add_powers(ranges[: swept + count], 1.0, terms, sums)
        if ending == CLOSED:
            _, count = close_cycles(stack[:depth].copy(), stack, keys, depth, ranges, None)
        else:
            count = depth - 1 if depth and ending == HALF else np.int64(0)
            for i in range(count):
                ranges[i] = abs(stack[i + 1] - stack[i])
        add_powers(ranges[:count], 1.0 if ending == CLOSED else 0.5, terms, sums)
        for k in range(len(terms)):
            results[row, k] = sums[-1] * (sums[k] / n_eq) ** (1 / terms[k, 0])
    return -1, stack[: depth if ending == OPEN else 0]


@kernel
def _resized(table: NDArray, used: int, size: int) -> NDArray:
    """A new table of `size` columns with the same used ones. No pass writes to its caller's."""
    new = np.empty((len(table), size), table.dtype)
    for row in range(len(table)):
        for i in range(used):
            new[row, i] = table[row, i]
    return new


@kernel
def _sum_powers(
    signal: NDArray, offset: int, stack: NDArray, terms: NDArray, sums: NDArray
) -> tuple[NDArray, int]:
    """Add the cycles that a signal closes to `sums`; give the new stack, and 0 or -1 at a gap."""
    points, places, steps = np.empty(ROOM), np.empty(ROOM), np.empty(ROOM)
    depth = stack.shape[1]
    ranges, indices = np.empty(0), np.empty(0, np.int64)
    means, keys = ranges, indices
    for start in range(0, len(signal), BLOCK):
        found = find_turns(signal[start : start + BLOCK + 1], points, places, offset + start)
        if found < 0:
            return stack, -1
        if depth + found + WORD > len(ranges):
            size = 2 * (depth + found + WORD)
            stack, ranges = _resized(stack, depth, size), np.empty(size)
            means, indices = np.empty(size), np.empty(size, np.int64)
            keys = stack_keys(stack[0], depth)
        found, swept = sweep_cycles(points, places, found, steps, ranges)
        detail = (places, stack[1], means, indices, indices)
        depth, count = close_cycles(points[:found], stack[0], keys, depth, ranges[swept:], detail)
        add_powers(ranges[: swept + count], 1.0, terms, sums)
    return _resized(stack, depth, depth), 0


@kernel
def _list_cycles(
    signal: NDArray, offset: int, stack: NDArray, ending: int
) -> tuple[NDArray, int, tuple[NDArray, ...]]:
    """Give the new stack, 0 or -1 at a gap, and the fields of `Cycles`."""
    points, places = np.empty(ROOM), np.empty(ROOM)
    depth, n, keys = stack.shape[1], np.int64(0), np.empty(0, np.int64)
    sizes, spans = np.empty((3, depth)), np.empty((2, depth), np.int64)
    for start in range(0, len(signal), BLOCK):
        found = find_turns(signal[start : start + BLOCK + 1], points, places, offset + start)
        if found < 0:
            return stack, -1, _fields(sizes, spans, n)
        if depth + found > len(keys):
            stack = _resized(stack, depth, 2 * (depth + found))
            keys = stack_keys(stack[0], depth)
        if n + depth + found > sizes.shape[1]:
            # Room for the whole signal at a little more than the rate so far.
            room = int(1.3 * (n + found / 2) * max(len(signal) / (start + BLOCK), 1))
            room += depth + found
            sizes, spans = _resized(sizes, n, room), _resized(spans, n, room)
        detail = (places, stack[1], sizes[1, n:], spans[0, n:], spans[1, n:])
        depth, count = close_cycles(points[:found], stack[0], keys, depth, sizes[0, n:], detail)
        n += count
    left = _resized(stack, depth, depth)
    if ending == CLOSED:
        stack = _resized(left, depth, 2 * depth)
        keys = stack_keys(stack[0], depth)
        detail = (left[1], stack[1], sizes[1, n:], spans[0, n:], spans[1, n:])
        n += close_cycles(left[0], stack[0], keys, depth, sizes[0, n:], detail)[1]
    sizes[2, :n] = 1.0
    for i in range(depth - 1 if ending == HALF else 0):
        first, second = left[0, i], left[0, i + 1]
        sizes[0, n], sizes[1, n], sizes[2, n] = abs(second - first), 0.5 * (first + second), 0.5
        spans[0, n], spans[1, n] = left[1, i], left[1, i + 1]
        n += 1
    return left, 0, _fields(sizes, spans, n)


@kernel(inline="always")
def _fields(sizes: NDArray, spans: NDArray, n: np.int64) -> tuple[NDArray, ...]:
    return sizes[0, :n], sizes[1, :n], sizes[2, :n], spans[0, :n], spans[1, :n]


def _any_view(dtype: np.dtype, dimensions: int) -> Any:
    element = types.float32 if dtype == np.float32 else types.float64
    return types.Array(element, dimensions, "A", readonly=True)


_ROW, _TABLE, _WHOLE = types.float64[::1], types.float64[:, ::1], types.int64


# Left to itself, numba compiles anew for each layout, and again for read-only arrays. One
# signature per float type serves them all.
@cache
def fused_kernel(dtype: np.dtype) -> Callable[..., tuple[int, NDArray]]:
    """`_equivalent_ranges` for any two-dimensional view of float32 or float64 samples."""
    signals = _any_view(dtype, 2)
    return _equivalent_ranges.compile((signals, _TABLE, types.float64, _WHOLE, _TABLE))


@cache
def powers_kernel(dtype: np.dtype) -> Callable[..., tuple[NDArray, int]]:
    """`_sum_powers` for any view of float32 or float64 samples."""
    return _sum_powers.compile((_any_view(dtype, 1), _WHOLE, _TABLE, _TABLE, _ROW))


@cache
def cycles_kernel(dtype: np.dtype) -> Callable[..., tuple[NDArray, int, tuple[NDArray, ...]]]:
    """`_list_cycles` for any view of float32 or float64 samples."""
    return _list_cycles.compile((_any_view(dtype, 1), _WHOLE, _TABLE, _WHOLE))


@cache
def turns_kernel(dtype: np.dtype) -> Callable[..., int]:
    """`find_turns`, with places, for any view of float32 or float64 samples."""
    signal = _any_view(dtype, 1)
    return find_turns.compile((signal, _ROW, _ROW, _WHOLE))
