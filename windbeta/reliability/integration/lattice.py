"""The nodes of the integral over turbulence and shear, as pairs of standard normal scores.

Equal weights on a hexagonal lattice integrate a bell-shaped function almost exactly, with a quarter
of the nodes that a product of two rules needs. The lattice is moved to where the damage gathers,
which for a high Wöhler exponent is far out in the tail of turbulence.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.distributions import log_turbulence_line, log_turbulence_variate
from windbeta.reliability.integration.lanes import WIDTH

SPACING = 1.6
TURN = 57.0  # Degrees. No two nodes share a score, so a kink in one input costs little accuracy.
CELL = SPACING / 2  # The stretch of either score that one node stands for.
SHIFT = 0.5  # The lattice moves in these steps,
FARTHEST = 28  # and by at most so many.


def _nodes() -> NDArray:
    along, across = np.indices((15, 15)).reshape(2, -1) - 7
    nodes = along + 0.5 + across * np.exp(1j * np.pi / 3)
    # Among nodes that are equally far out, opposite ones are taken together.
    nearest = np.argsort(np.abs(nodes) + 1e-6 * nodes.real * nodes.imag)[:WIDTH]
    turned = SPACING * nodes[nearest] * np.exp(1j * np.radians(TURN))
    return np.array([turned.real, turned.imag], np.float32)


SCORES = _nodes()
"""Shaped (turbulence or shear, node)."""

LOG_WEIGHT = -float(np.log(np.exp(-np.sum(SCORES.astype(float) ** 2, axis=0) / 2).sum()))
"""With it, the weights exp(-score²/2) sum to 1."""


def _variates() -> NDArray:
    scores = SHIFT * np.arange(-FARTHEST, FARTHEST + 1)[:, None] + SCORES[0].astype(float)
    is_weibull = np.array([False, True])[:, None, None]
    low, middle, high = (
        log_turbulence_variate(is_weibull, scores + side * CELL / 2) for side in (-1, 0, 1)
    )
    return np.stack([middle, high - low], axis=2).astype(np.float32)


VARIATES = _variates()
"""`log_turbulence_variate` and its change over a `CELL`: (is Weibull, shift, 2, node)."""


_LOG_VARIATIONS = np.linspace(np.log(1e-6), np.log(100), 8192)


@cache
def _lines() -> NDArray:
    """For a mean of 1, by family and variation: the four numbers of `turbulence_lines`."""
    variation, step = np.exp(_LOG_VARIATIONS), _LOG_VARIATIONS[1] - _LOG_VARIATIONS[0]
    is_weibull = np.array([[False], [True]])
    line = np.stack(log_turbulence_line(np.ones(1), variation, is_weibull), axis=-1)
    return np.concatenate([line, np.gradient(line, step, axis=1)], axis=-1).reshape(-1, 4)


def turbulence_lines(mean: NDArray, std: NDArray, is_weibull: NDArray) -> NDArray:
    """a and b of `log_turbulence_line`, then their slopes by ln `std`, along a last axis.

    They come from a table, which takes a tenth of the time, and are within 1e-6.
    """
    low, high, count = _LOG_VARIATIONS[0], _LOG_VARIATIONS[-1], len(_LOG_VARIATIONS)
    log_variation = np.log(np.maximum(std / mean, np.exp(low)))
    step = (high - low) / (count - 1)
    row = np.minimum((log_variation - low) / step + 0.5, count - 1).astype(int)
    lines = _lines().take(row + count * is_weibull, axis=0)
    rest = log_variation - (low + row * step)
    lines[..., 0] += rest * lines[..., 2] + np.log(mean)
    lines[..., 1] += rest * lines[..., 3]
    return lines
