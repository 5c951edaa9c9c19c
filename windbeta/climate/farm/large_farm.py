"""The turbulence that a large farm adds to its own ambient wind (Frandsen; IEC 61400-1).

The standard speaks of rows. For any layout, the nearest neighbour sets a turbine's row, and the
nearest one out of that line sets the distance between rows. Where neighbours are equally near, the
worst of them counts, so the order of the turbines decides nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from windbeta.climate.farm.wakes import WAKE_REACH
from windbeta.kernels import kernel

DEEP_ROWS = 5  # The correction starts behind more turbines than this,
CLOSE_SPACING = 3.0  # or behind a row that is closer than this, in rotor diameters.
_NEIGHBOURS, _MOST_TIES = 24, 12
_SAME = 1.005  # Distances within this ratio are equal: coordinates come rounded.
_UPWIND = np.cos(np.radians(45.0)) - 1e-6
_OUT_OF_LINE = np.sin(np.radians(30.0)) + 1e-6


def farm_added_turbulence(wind_speed: ArrayLike, thrust_density: ArrayLike) -> NDArray:
    """The turbulence that the farm as a whole generates [m/s].

    Parameters
    ----------
    wind_speed : Ten-minute mean at hub height [m/s].
    thrust_density : The thrust coefficient over the product of the spacings within and between
        rows, both in rotor diameters [-].
    """
    root = np.sqrt(thrust_density)  # Written so that a thrust of zero gives zero.
    return 0.36 * np.asarray(wind_speed) * root / (root + 0.2)


def raised_turbulence(
    mean: ArrayLike, std: ArrayLike, correction: ArrayLike, farm_turbulence: ArrayLike
) -> tuple[NDArray, NDArray]:
    """The mean and deviation of ambient turbulence as checks and loads take them [m/s].

    Parameters
    ----------
    mean, std : As measured [m/s].
    correction : The turbulence structure correction C_CT [-], which multiplies both.
    farm_turbulence : From `farm_added_turbulence`, and 0 outside a farm's interior [m/s].
    """
    corrected = np.multiply(correction, mean)
    raised = np.sqrt(np.square(farm_turbulence) + corrected**2)
    return (raised + corrected) / 2, np.multiply(correction, std)


class FarmRows(NamedTuple):
    """How the turbines stand to each other. The first five are by turbine and neighbour."""

    other: NDArray  # the neighbour's index, nearest first
    distance: NDArray  # m
    towards: NDArray  # the unit vector east and north
    is_near: NDArray  # within a wake's reach
    is_close_row: NDArray  # a nearest neighbour, and closer than `CLOSE_SPACING`
    cell_area: NDArray  # by turbine [m²]; infinite in a single row

    def is_inside(self, direction: NDArray) -> NDArray:
        """By turbine and wind `direction` [°]: whether it stands in the farm's own turbulence."""
        angles = np.radians(np.asarray(direction, dtype=float))
        is_inside = np.column_stack([_is_behind_rows(self, angle) for angle in angles])
        return is_inside & np.isfinite(self.cell_area)[:, None]

    def rotor_density(self, diameter: NDArray, curve: NDArray) -> NDArray:
        """By turbine and curve: the near neighbours' mean squared diameter over the cell's area."""
        density = np.zeros((len(diameter), curve.max() + 1))
        turbine, place = np.nonzero(self.is_near)
        other = self.other[turbine, place]
        np.add.at(density, (turbine, curve[other]), diameter[other] ** 2)
        return density / (self.is_near.sum(axis=1).clip(1) * self.cell_area)[:, None]

    def sectors(self) -> NDArray:
        """The centres of the twelve sectors that lie best along the rows [°]."""
        nearest = self.towards[_nearest_of(np.ones_like(self.is_near), self.distance)]
        twelfth_harmonic = np.exp(12j * np.arctan2(nearest[:, 0], nearest[:, 1])).sum()
        turn = np.angle(twelfth_harmonic, deg=True).round(6) / 12 % 30
        return turn + np.arange(0.0, 360.0, 30.0)


def farm_rows(x: NDArray, y: NDArray, rotor_diameter: ArrayLike) -> FarmRows:
    """The rows of turbines at `x` and `y`, with one `rotor_diameter` or one for each [m]."""
    points, count = np.column_stack([x, y]), len(x)
    ranks = np.arange(1, min(_NEIGHBOURS + _MOST_TIES + 1, count) + 1)
    distance, other = (part[:, 1:].copy() for part in KDTree(points).query(points, ranks))
    towards = (points[other] - points[:, None]) / distance[..., None]
    counts = distance <= _SAME * distance[:, :_NEIGHBOURS].max(axis=1, keepdims=True, initial=0)
    spacing = distance / np.broadcast_to(rotor_diameter, count)[other]
    is_row = _nearest_of(counts, distance)
    cell_area = _cell_areas(distance, towards, counts, is_row)
    is_near = counts & (spacing <= WAKE_REACH * (1 + 1e-9))
    is_close_row = is_row & (spacing < CLOSE_SPACING / _SAME)
    return FarmRows(other, distance, towards, is_near, is_close_row, cell_area)


def _nearest_of(candidates: NDArray, distance: NDArray) -> NDArray:
    least = np.where(candidates, distance, np.inf).min(axis=1, keepdims=True, initial=np.inf)
    return candidates & (distance <= _SAME * least)


@kernel
def _cell_areas(distance: NDArray, towards: NDArray, counts: NDArray, is_row: NDArray) -> NDArray:
    """By turbine: the least product of the spacing in a row and the distance to the next [m²]."""
    areas = np.full(len(distance), np.inf)
    for turbine in range(len(distance)):
        away, to = distance[turbine], towards[turbine]
        for row in range(len(away)):
            if not is_row[turbine, row]:
                continue
            nearest = np.inf
            for k in range(len(away)):
                sine = abs(to[row, 0] * to[k, 1] - to[row, 1] * to[k, 0])
                if counts[turbine, k] and sine > _OUT_OF_LINE and away[k] <= _SAME * nearest:
                    nearest = min(nearest, away[k])
                    areas[turbine] = min(areas[turbine], away[row] * (away[k] * sine))
    return areas


@kernel
def _is_behind_rows(rows: FarmRows, angle: float) -> NDArray:
    """By turbine: whether wind from `angle` [rad] has passed many rows, or one close row."""
    other, distance, towards, is_near, is_close_row, _ = rows
    count, east, north = len(other), np.sin(angle), np.cos(angle)
    pairs = []  # Each turbine, with each of its nearest upwind neighbours.
    is_behind_close_row = np.zeros(count, np.bool_)
    for turbine in range(count):
        nearest, faces_row = np.inf, False
        for k in range(other.shape[1]):
            if distance[turbine, k] > _SAME * nearest:
                break
            along = towards[turbine, k, 0] * east + towards[turbine, k, 1] * north
            faces_row |= is_close_row[turbine, k] and abs(along) < _UPWIND
            if along >= _UPWIND and is_near[turbine, k]:
                nearest = min(nearest, distance[turbine, k])
                pairs.append((turbine, other[turbine, k]))
        is_behind_close_row[turbine] = faces_row and nearest < np.inf
    # Each round keeps the turbines that have one more turbine upwind of them.
    is_deep = np.ones(count, np.bool_)
    for _ in range(DEEP_ROWS + 1):
        was_deep, is_deep = is_deep, np.zeros(count, np.bool_)
        for turbine, upwind in pairs:
            is_deep[turbine] |= was_deep[upwind]
    return is_deep | is_behind_close_row
