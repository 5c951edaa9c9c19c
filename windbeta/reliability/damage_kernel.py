"""The inner loop of the integrator: DEL^m averaged over turbulence and shear."""

import numpy as np
from numpy.typing import NDArray

from windbeta.kernels import kernel

TURBULENCE_POWERS, SHEAR_POWERS = 5, 3


@kernel(fastmath=True)
def average_damage(
    table: NDArray,
    m: NDArray,
    bounds: NDArray,
    wake: NDArray,
    turbulence: NDArray,
    weight: NDArray,
    shear: NDArray,
    shear_std: NDArray,
    scores: NDArray,
    score_weight: NDArray,
    detail: bool,
) -> tuple[NDArray, NDArray]:
    """Mean DEL^m in one sector, by speed, wake and component.

    Parameters
    ----------
    table : ln DEL^m by (speed, component, turbulence, shear), evenly spaced between the bounds.
    bounds : (speed, 4): lowest and highest turbulence, lowest and highest shear.
    wake : (speed, wake): turbulence to add in quadrature [m/s].
    turbulence, weight, shear, shear_std : (speed, node): ambient turbulence in rising order, its
        probability, and the shear that goes with it.
    scores, score_weight : Evenly spaced nodes for the normal shear.
    detail : Also give the damage from inside the bounds, and the moments of where it arises.

    Returns
    -------
    moments : (speed, wake, component, i, j): damage times x^i y^j, where x and y run from 0 to 1
        between the bounds of turbulence and shear. Without `detail` there is only i = j = 0.
    inside : (speed, wake, component).
    """
    speeds, components, columns, rows = table.shape
    nodes, wakes = turbulence.shape[1], wake.shape[1]
    x_powers, y_powers = (TURBULENCE_POWERS, SHEAR_POWERS) if detail else (1, 1)
    moments = np.zeros((speeds, wakes, components, x_powers, y_powers))
    inside = np.zeros((speeds, wakes, components))
    row = np.empty(len(scores), np.int64)
    y, row_part, y_inside = np.empty((3, len(scores)))
    score_step = scores[1] - scores[0] if len(scores) > 1 else 0.0
    for u in range(speeds):
        low, high, shear_low, shear_high = bounds[u, 0], bounds[u, 1], bounds[u, 2], bounds[u, 3]
        for z in range(nodes):
            if weight[u, z] == 0:
                continue
            for e in range(len(scores)):
                alpha = shear[u, z] + shear_std[u, z] * scores[e]
                y[e] = _position(alpha, shear_low, shear_high)
                row[e] = min(int(y[e] * (rows - 1)), rows - 2)
                row_part[e] = y[e] * (rows - 1) - row[e]
                y_inside[e] = _overlap(alpha, shear_std[u, z] * score_step, shear_low, shear_high)
            step = (turbulence[u, min(z + 1, nodes - 1)] - turbulence[u, max(z - 1, 0)]) / 2
            for k in range(wakes):
                total = np.sqrt(turbulence[u, z] ** 2 + wake[u, k] ** 2)
                x = _position(total, low, high)
                column = min(int(x * (columns - 1)), columns - 2)
                part = x * (columns - 1) - column
                # Above the domain, DEL grows in proportion to turbulence.
                growth = np.log(total / high) if total > high else 0.0
                for c in range(components):
                    plain, first, second, within = 0.0, 0.0, 0.0, 0.0
                    for e in range(len(scores)):
                        j = row[e]
                        a = table[u, c, column, j]
                        a += part * (table[u, c, column + 1, j] - a)
                        b = table[u, c, column, j + 1]
                        b += part * (table[u, c, column + 1, j + 1] - b)
                        damage = score_weight[e] * np.exp(a + row_part[e] * (b - a) + m[c] * growth)
                        plain += damage
                        if detail:
                            first += damage * y[e]
                            second += damage * y[e] ** 2
                            within += damage * y_inside[e]
                    moments[u, k, c, 0, 0] += weight[u, z] * plain
                    if detail:
                        x_inside = _overlap(total, step * turbulence[u, z] / total, low, high)
                        inside[u, k, c] += weight[u, z] * within * x_inside
                        power = weight[u, z]
                        for i in range(x_powers):
                            if i > 0:
                                moments[u, k, c, i, 0] += power * plain
                            moments[u, k, c, i, 1] += power * first
                            moments[u, k, c, i, 2] += power * second
                            power *= x
    return moments, inside


@kernel(fastmath=True, inline="always")
def _position(value: float, low: float, high: float) -> float:
    return min(max((value - low) / max(high - low, 1e-12), 0.0), 1.0)


@kernel(fastmath=True, inline="always")
def _overlap(centre: float, width: float, low: float, high: float) -> float:
    """The part of a node's cell that lies between the bounds."""
    if width < 1e-9:
        return 1.0 if low - 1e-9 <= centre <= high + 1e-9 else 0.0
    return max(min(centre + width / 2, high) - max(centre - width / 2, low), 0.0) / width
