"""Rainflow cycles along every axis of the ring, in one compiled pass."""

import numpy as np
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.loads.four_point import close_cycles

CLOSED, HALF, CLOSING = KINDS = range(3)


@kernel
def axis_cycles(bending: NDArray, basis: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Count basis @ bending, row by row.

    Gives the ranges and their number, by axis and then by kind: closed cycles, the residue's half
    cycles, and the cycles of the residue closed on itself. Then the residues and their lengths.
    """
    axes, size = len(basis), bending.shape[1]
    points, stack = np.empty(size + 1), np.empty(2 * size + 2)
    ranges, residues = np.empty(2 * axes * (size + 1)), np.empty(axes * (size + 1))
    counts, lengths = np.zeros((axes, 3), np.int64), np.zeros(axes, np.int64)
    counted, kept = 0, 0
    for axis in range(axes):
        north, east = basis[axis, 0], basis[axis, 1]
        points[0] = last = north * bending[0, 0] + east * bending[1, 0]
        top, heading = 0, 0.0
        for i in range(1, size):
            value = north * bending[0, i] + east * bending[1, i]
            if value != last:
                step = 1.0 if value > last else -1.0
                top += step != heading
                points[top], last, heading = value, value, step
        empty = np.int64(0)
        depth, counts[axis, 0] = close_cycles(
            points[: top + 1], stack, empty, ranges[counted:], None
        )
        counted += counts[axis, 0]
        for i in range(depth):
            residues[kept + i] = stack[i]
            if i:
                ranges[counted + i - 1] = abs(stack[i] - stack[i - 1])
        counts[axis, 1], lengths[axis] = depth - 1, depth
        counted += depth - 1
        again = residues[kept : kept + depth]
        counts[axis, 2] = close_cycles(again, stack, depth, ranges[counted:], None)[1]
        counted += counts[axis, 2]
        kept += depth
    return ranges[:counted], counts, residues[:kept], lengths
