"""The speed intervals of the quadrature, split where a climate changes too fast for one node.

A sparse bin of site statistics can hold a spike of turbulence, which the power m sharpens further.
"""

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate

PARTS = 12
TOLERANCE = 1e-4  # Of the load, for each interval.


def upper_turbulence(climate: Climate, speeds: NDArray) -> NDArray:
    """Roughly the turbulence that does the damage, shaped (sector, speed) [m/s]."""
    return climate.at("turbulence_mean", speeds) + 2 * climate.at("turbulence_std", speeds)


def _rough_damage(climate: Climate, edges: NDArray, m: float) -> NDArray:
    turbulence = upper_turbulence(climate, (edges[:-1] + edges[1:]) / 2)
    return climate.speed_probability(edges) * turbulence**m


def split_edges(climate: Climate, edges: NDArray, exponents: NDArray) -> NDArray:
    """Evenly spaced `edges`, with more inside each interval that its midpoint misrepresents."""
    fine = np.linspace(edges[0], edges[-1], PARTS * (len(edges) - 1) + 1)
    is_split = np.zeros(len(edges) - 1, bool)
    for m in exponents:
        exact = _rough_damage(climate, fine, m).reshape(-1, len(is_split), PARTS).sum(axis=-1)
        miss = np.abs(exact - _rough_damage(climate, edges, m)).sum(axis=0)
        is_split |= miss > TOLERANCE * m * exact.sum()
    return fine[np.append(np.repeat(is_split, PARTS), True) | (np.arange(len(fine)) % PARTS == 0)]
