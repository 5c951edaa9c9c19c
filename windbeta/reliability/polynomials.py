"""Polynomial interpolation on Chebyshev nodes, where it converges for any smooth function."""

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
