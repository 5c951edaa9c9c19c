"""What the integrator takes: turbines that share a climate, with their wakes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.climate import Climate, characteristic_turbulence
from windbeta.climate.farm.farm_wind import Ambient, FarmWind
from windbeta.climate.farm.wakes import WakeSegments, wake_turbulence
from windbeta.kernels import core_count

# In one inflow, which is one thread's task. Its turbines share the work at each speed and sector.
_FEWEST_TURBINES, _MOST_TURBINES = 16, 64


@dataclass(frozen=True, eq=False)
class Inflow:
    """Some turbines in one ambient climate.

    Attributes
    ----------
    turbines : Their rows in the layout, in rising order.
    segments : Their wakes, by turbine and then by sector. No sector is without a segment.
    correction : The structure correction C_CT of each [-].
    thrust : From wind speeds, the waking neighbour's thrust coefficient: (segment, speed).
    farm_turbulence : From wind speeds, what a large farm adds: (turbine, sector, speed) [m/s].
    running : From wind speeds, the share of the time that the turbine runs: (segment, speed). By
        default it always does.
    """

    climate: Climate
    turbines: NDArray
    segments: WakeSegments
    correction: NDArray
    thrust: Callable[[NDArray], NDArray]
    farm_turbulence: Callable[[NDArray], NDArray]
    running: Callable[[NDArray], NDArray] | None = None

    @property
    def member(self) -> NDArray:
        """By segment, its turbine's index in `turbines`."""
        return np.searchsorted(self.turbines, self.segments.turbine)

    @property
    def share(self) -> NDArray:
        """By segment, its share of its sector."""
        return self.segments.width / self.climate.sector_width

    def running_share(self, speeds: NDArray) -> NDArray:
        """The share of its sector's time in which a segment does damage: (segment, speed)."""
        return self.share[:, None] * (
            self.running(speeds) if self.running else np.ones(len(speeds))
        )

    def by_turbine(self, values: NDArray) -> NDArray:
        """Segments' values (segment, ...) summed for each turbine."""
        return np.add.reduceat(values, np.searchsorted(self.segments.turbine, self.turbines))

    def wake_turbulence(self, speeds: NDArray) -> NDArray:
        """Shaped (segment, speed) [m/s]."""
        return wake_turbulence(speeds, self.segments.spacing[:, None], self.thrust(speeds))

    def ambient(self, speeds: NDArray) -> Ambient:
        """Turbulence with the structure and large-farm corrections, before single wakes."""
        climate, correction = self.climate, self.correction[:, None, None]
        measured, std = climate.at("turbulence_mean", speeds), climate.at("turbulence_std", speeds)
        margin = characteristic_turbulence(climate, speeds) - measured
        return Ambient.raised(measured, std, margin, correction, self.farm_turbulence(speeds))


def farm_inflows(wind: FarmWind, turbines: ArrayLike | None = None) -> list[Inflow]:
    """The inflows of a farm's turbines, or of those in some rows of its layout."""
    rows = np.arange(len(wind.layout)) if turbines is None else np.unique(turbines)
    members: dict[Climate, list[int]] = {}
    for turbine in rows.tolist():
        members.setdefault(wind.climate(turbine), []).append(turbine)
    size = min(max(math.ceil(len(rows) / (2 * core_count())), _FEWEST_TURBINES), _MOST_TURBINES)
    return [
        _inflow(wind, climate, np.array(sharing[start : start + size]))
        for climate, sharing in members.items()
        for start in range(0, len(sharing), size)
    ]


def solitary_inflow(climate: Climate, correction: float = 1.0, turbine: int = 0) -> Inflow:
    """One turbine without neighbours."""
    count = len(climate.direction)
    segments = WakeSegments(
        turbine=np.full(count, turbine),
        sector=np.arange(count),
        start=(climate.direction - climate.sector_width / 2) % 360,
        width=np.full(count, climate.sector_width),
        neighbour=np.full(count, -1),
        spacing=np.full(count, np.inf),
    )
    turbines, corrections = np.array([turbine]), np.array([correction])
    return Inflow(climate, turbines, segments, corrections, np.zeros_like, np.zeros_like)


def _inflow(wind: FarmWind, climate: Climate, turbines: NDArray) -> Inflow:
    everyones = wind.segments(climate.direction)
    first, last = np.searchsorted(everyones.turbine, [turbines, turbines + 1])
    rows = np.concatenate([np.arange(*ends) for ends in zip(first, last, strict=True)])
    segments = WakeSegments(*(column[rows] for column in everyones))
    curve = wind.curve[segments.neighbour]
    wind.is_inside(climate.direction)  # Found here once, and not by every thread.
    return Inflow(
        climate,
        turbines,
        segments,
        wind.correction[turbines],
        lambda speeds: wind.thrust_at(speeds)[curve],
        partial(wind.farm_turbulence, turbines, climate.direction),
    )
