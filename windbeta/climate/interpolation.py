"""Tables by sector and speed, read at other speeds.

A farm with a climate for each turbine does this thousands of times on small arrays, where a kernel
takes a fifth of NumPy's time.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.kernels import kernel


def resample(table: NDArray, nodes: NDArray, speeds: ArrayLike) -> NDArray:
    """A table (sector, node, ...) at `speeds`, which may have a row for each sector."""
    rows = np.array(speeds, dtype=float, ndmin=2, order="C")
    found = _resample(_plain(table).reshape(*table.shape[:2], -1), _plain(nodes), rows)
    return found.reshape(len(table), -1, *table.shape[2:])


def share_between(
    edges: ArrayLike,
    weibull: tuple[NDArray, NDArray],
    factors: tuple[ArrayLike, ArrayLike],
    bins: NDArray | None,
    frequency: NDArray | None,
) -> NDArray:
    """Each sector's share of its own time between the `edges` [m/s].

    Parameters
    ----------
    weibull, factors : Scale and shape by sector, and factors on them: one, or one for each sector.
    bins, frequency : A table's edges [m/s] and its counts (sector, bin). A sector with counts
        follows them, stretched as its Weibull distribution would be.
    """
    if bins is None or frequency is None:
        bins, frequency = np.zeros(1), np.zeros((len(weibull[0]), 0))
    by_sector = np.empty((4, len(frequency)))
    by_sector[0], by_sector[1] = weibull
    by_sector[2], by_sector[3] = (f if isinstance(f, float) else np.ravel(f) for f in factors)
    return _share_between(_plain(edges), by_sector, _plain(bins), _plain(frequency))


def _plain(values: ArrayLike) -> NDArray:
    """One kind of array, so that each kernel is compiled once."""
    view = np.ascontiguousarray(values, dtype=float).view()
    view.setflags(write=False)
    return view


@kernel(inline="always")
def _between(nodes: NDArray, value: float, guess: int) -> tuple[int, int, float]:
    """The nodes on either side of a value, and how far it lies from the one to the other."""
    left = guess if nodes[guess] <= value else 0
    while left + 1 < len(nodes) and nodes[left + 1] <= value:
        left += 1
    if left + 1 == len(nodes) or value <= nodes[left]:
        return left, left, 0.0
    return left, left + 1, (value - nodes[left]) / (nodes[left + 1] - nodes[left])


@kernel
def _resample(table: NDArray, nodes: NDArray, speeds: NDArray) -> NDArray:
    found = np.empty((len(table), speeds.shape[1], table.shape[2]))
    sharing = len(table) // len(speeds)
    for row in range(len(speeds)):
        left = 0
        for i in range(speeds.shape[1]):
            left, right, fraction = _between(nodes, speeds[row, i], left)
            for sector in range(row * sharing, (row + 1) * sharing):
                for k in range(table.shape[2]):
                    near, far = table[sector, left, k], table[sector, right, k]
                    found[sector, i, k] = near * (1 - fraction) + far * fraction
    return found


@kernel
def _share_between(edges: NDArray, weibull: NDArray, bins: NDArray, frequency: NDArray) -> NDArray:
    found, above = np.empty((len(frequency), len(edges) - 1)), np.zeros(len(bins))
    log_edges, raised, exponent, exceeded = np.empty(0), edges.copy(), 1.0, np.empty(len(edges))
    for sector in range(len(frequency)):
        scale, shape, scale_factor, shape_factor = weibull[:, sector]
        for k in range(len(bins) - 2, -1, -1):
            above[k] = above[k + 1] + frequency[sector, k]
        if above[0] > 0:
            above /= above[0]
            if shape_factor != exponent:  # Sectors share the edges' powers.
                exponent, raised = shape_factor, edges**shape_factor
            stretch, left = scale ** (1 - exponent) / scale_factor**exponent, 0
            for i in range(len(edges)):
                left, right, fraction = _between(bins, stretch * raised[i], left)
                exceeded[i] = above[left] + fraction * (above[right] - above[left])
        else:
            if len(log_edges) == 0:
                log_edges = np.log(edges)
            log_scale = math.log(scale * scale_factor)
            for i in range(len(edges)):  # (u / A)^k is exp(k ln u - k ln A).
                exceeded[i] = math.exp(-math.exp(shape * shape_factor * (log_edges[i] - log_scale)))
        for i in range(len(edges) - 1):
            found[sector, i] = max(exceeded[i] - exceeded[i + 1], 0.0)
    return found
