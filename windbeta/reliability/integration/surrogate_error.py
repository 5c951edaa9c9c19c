"""X_proxy: the surrogate's own uncertainty in the ratio of site to design load.

An error in ln DEL moves ln load by its damage-weighted mean. So the error of the ratio is the
difference of two weighted means, whose variance follows from the model's covariance. What both
climates share cancels: a site with the design's climate has none.

At each speed the error is taken as a sum of one function for each input: a polynomial between the
bounds, and straight lines past them. A turbine's mean error then needs only a few moments of where
its damage arises, and one covariance serves every climate.
"""

import numpy as np
from numpy.typing import NDArray

from windbeta.reliability.integration.axes import DENSITY, Axis
from windbeta.reliability.integration.chebyshev import chebyshev_nodes, lagrange_coefficients

POWERS = 5
MOMENTS = POWERS + 2  # The position's powers, then the distances below and above the bounds.
_USUAL_POSITION = 0.6  # Of turbulence: the damage arises in the upper part of a domain.
_USUAL = {"shear": 0.2, "flow_inclination": 0.0, "air_density": 1.225}


def error_speeds(speeds: int) -> NDArray:
    """The indices of the speeds at which the error is taken: every other one, and the last."""
    return np.unique(np.append(np.arange(0, speeds, 2), speeds - 1))


def error_nodes(axes: list[Axis]) -> list[NDArray]:
    """A speed's index and the four inputs, each shaped (speed, node).

    The nodes lie on a line along each axis through a usual point, which is the last node.
    """
    rows = error_speeds(len(axes[0].low))[:, None]
    inputs = []
    for a, axis in enumerate(axes):
        usual = axis.locate(_USUAL[axis.name])[0][rows, 0] if a else np.array(_USUAL_POSITION)
        values = np.repeat(axis.value(rows, usual), len(axes) * MOMENTS + 1, axis=1)
        inside = axis.value(rows, chebyshev_nodes(POWERS))
        if a == DENSITY:
            low, high = inside[:, :1], inside[:, -1:]
            inside = low + (high - low) * (chebyshev_nodes(POWERS) + 1) / 2
        outside = axis.past_bounds()[rows[:, 0]]
        values[:, a * MOMENTS : (a + 1) * MOMENTS] = np.hstack([inside, outside])
        inputs.append(values)
    return [rows, *inputs]


def density_moments(axis: Axis, density: NDArray) -> NDArray:
    """The moments of air densities, shaped (density, speed, moment). Position is linear here."""
    low, high = axis.unscale(axis.low), axis.unscale(axis.high)
    position = (2 * density[:, None].clip(low, high) - low - high) / np.maximum(high - low, 1e-9)
    powers = np.vander(position.ravel(), POWERS, increasing=True).reshape(*position.shape, -1)
    return np.dstack([powers, *(distance.T for distance in axis.locate(density)[1:])])


def error_weights(moments: NDArray, axes: list[Axis]) -> NDArray:
    """From moments (..., speed, axis, moment), the weight of each of the `error_nodes`."""
    to_nodes = np.zeros((len(axes), MOMENTS, len(axes) * MOMENTS + 1))
    for a, axis in enumerate(axes):
        own = to_nodes[a, :, a * MOMENTS : (a + 1) * MOMENTS]
        own[:POWERS, :POWERS] = lagrange_coefficients(POWERS)
        # A slope is the difference between a bound's node and the one a step past it.
        own[POWERS, [0, POWERS]] = 1 / axis.step, -1 / axis.step
        own[POWERS + 1, [POWERS - 1, POWERS + 1]] = -1 / axis.step, 1 / axis.step
    to_nodes[1:, 0, -1] = -1  # Every line holds the usual point's error, which must count once.
    weights = moments.reshape(-1, len(axes) * MOMENTS) @ to_nodes.reshape(len(axes) * MOMENTS, -1)
    return weights.reshape(*moments.shape[:-3], -1)


def error_std(weights: NDArray, covariance: NDArray) -> NDArray:
    """The deviation of the errors' sum, for `weights` shaped (turbine, node)."""
    variance = np.sum(weights @ covariance * weights, axis=1)
    # Rounding leaves about 1e-18 where the two climates are the same.
    return np.sqrt(np.where(variance > 1e-14, variance, 0.0))
