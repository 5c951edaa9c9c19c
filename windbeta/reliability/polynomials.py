"""Polynomial interpolation on the interval from 0 to 1."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike, NDArray


def chebyshev_nodes(count: int) -> NDArray:
    """Nodes, both ends among them, on which interpolation of a smooth function converges."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def lagrange_basis(nodes: NDArray, position: ArrayLike) -> NDArray:
    """The weight of each node's value at each position, shaped (..., node)."""
    degree = len(nodes) - 1
    to_series = np.linalg.inv(chebvander(2 * nodes - 1, degree))
    return chebvander(2 * np.asarray(position, dtype=float) - 1, degree) @ to_series


def lagrange_coefficients(nodes: NDArray) -> NDArray:
    """The matrix that turns values at a few `nodes` into the coefficients of 1, x, x², ..."""
    return np.linalg.inv(np.vander(nodes, increasing=True))
