"""One component's ln DEL on a Chebyshev grid that is as fine as the surrogate needs."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray


def chebyshev_nodes(count: int) -> NDArray:
    """From -1 to 1, both among them."""
    return -np.cos(np.linspace(0, np.pi, count))


@cache
def lagrange_coefficients(count: int) -> NDArray:
    """The matrix that turns values at the nodes into the coefficients of 1, x, x², ..."""
    return np.linalg.inv(np.vander(chebyshev_nodes(count), increasing=True))


def lagrange_basis(count: int, position: ArrayLike) -> NDArray:
    """The weight of each node's value at each position, shaped (..., node)."""
    position = np.asarray(position, dtype=float)
    powers = np.vander(position.ravel(), count, increasing=True)
    return (powers @ lagrange_coefficients(count)).reshape(*position.shape, count)


TOLERANCE = 3e-4  # Root-mean-square error in ln DEL along each axis.
MAX_NODES = 10_000  # At each speed.
_AXES, _LINES, _LINE_NODES = 4, 24, 17

LogLoad = Callable[..., NDArray]
"""ln DEL at a speed's index and at four positions from -1 to 1, which broadcast together."""


def fit_polynomials(log_load: LogLoad, speeds: int) -> tuple[NDArray, float]:
    """The coefficients of the positions' powers, shaped (speed, i, j, k, l), and their error."""
    errors, tolerance = _pilot(log_load, speeds), TOLERANCE
    while True:
        counts = [next(n for n, e in axis.items() if e <= tolerance) for axis in errors]
        if math.prod(counts) <= MAX_NODES:
            break
        tolerance *= 1.25
    values = log_load(*np.ix_(np.arange(speeds), *map(chebyshev_nodes, counts)))
    for count in counts:
        values = np.tensordot(values, lagrange_coefficients(count), axes=(1, 1))
    return values, math.hypot(*(axis[n] for axis, n in zip(errors, counts, strict=True)))


def _pilot(log_load: LogLoad, speeds: int) -> list[dict[int, float]]:
    """For each axis, the error by number of nodes, found on lines through the domain."""
    dense = chebyshev_nodes(_LINE_NODES)
    row = np.linspace(0, speeds - 1, _LINES).astype(int)[:, None]
    # Multiples of irrational numbers spread the lines evenly, with no random state.
    spread = np.outer(np.sqrt([2, 3, 5, 7]), np.arange(1, _LINES + 1))[..., None] % 1 * 2 - 1
    along = np.eye(_AXES, dtype=bool)[..., None, None]
    lines = log_load(row, *(np.where(along[i], dense, spread[i]) for i in range(_AXES)))
    errors = {}
    for count in range(2, _LINE_NODES + 1):
        at_nodes = lines @ lagrange_basis(_LINE_NODES, chebyshev_nodes(count)).T
        again = at_nodes @ lagrange_basis(count, dense).T
        errors[count] = np.sqrt(np.mean((again - lines) ** 2, axis=(1, 2)))
    return [{n: float(e[i]) for n, e in errors.items()} for i in range(_AXES)]
