"""A tower's lifetime load spectra at its position in a farm."""

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.distributions import turbulence_at
from windbeta.climate.points import normal_weights
from windbeta.reliability.assessment.round_tower import BEARINGS
from windbeta.reliability.integration.effective import effective_turbulence
from windbeta.reliability.integration.inflow import Inflow
from windbeta.reliability.integration.integrator import Integrator
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.speed_points import SectorTime
from windbeta.reliability.tower.run_spectra import StateSpectra, TowerRuns, split
from windbeta.years import HOURS_PER_YEAR

_LOG_STEP = 0.1
_TURBULENCE = 0.05 * np.exp(_LOG_STEP * np.arange(66))  # to 33 m/s
_SCORES = np.arange(-3.9, 7, 0.6)


class TowerLife:
    """Cycles a year in each of `ranges`, for the turbines of an inflow.

    Shear, density and inclination hardly move a tower's load, and are held at their means.
    """

    def __init__(self, runs: TowerRuns, table: LoadTable, inflow: Inflow) -> None:
        integrator, climate = Integrator(table, [inflow]), inflow.climate
        self._inflow, self._sums, self._speeds = inflow, integrator.sums, table.speeds
        at = SectorTime(climate, table.edges)
        self._ambient, self._wake = (
            inflow.ambient(table.speeds),
            inflow.wake_turbulence(table.speeds),
        )
        self._in_segment = (
            inflow.running_share(table.speeds) * at.by_interval[inflow.segments.sector]
        )
        shear = at.over_sectors(climate.at("shear_mean", table.speeds))
        states = table.frame(
            table.speeds[:, None],
            turbulence=_TURBULENCE,
            shear=shear[:, None],
            air_density=climate.air_density,
            flow_inclination=climate.sector_probability @ integrator.inclination(climate)[0],
        )
        spectra = StateSpectra(runs, table, states)
        self.is_directional = runs.circumference is not None
        angles = len(BEARINGS) if self.is_directional else 1
        self.ranges = spectra.ranges
        self._cycles = np.stack([spectra.cycles(a) for a in range(angles)]) * HOURS_PER_YEAR * 3600

    def characteristic(self, member: int) -> NDArray:
        """The fore-aft spectrum with each sector's characteristic turbulence."""
        return self._time(*self._characteristic(member)).sum(axis=0) @ self._cycles[0]

    def effective(self, member: int, m: float) -> NDArray:
        """The fore-aft spectrum with the effective turbulence for a Wöhler exponent."""
        turbulence = effective_turbulence(self._inflow, self._speeds, self._in_segment, m)[member]
        time = self._inflow.by_turbine(self._in_segment)[member]
        return self._time(turbulence[None, :, None], time[None, :, None])[0] @ self._cycles[0]

    def round_tower(self, member: int) -> NDArray:
        """The characteristic spectrum at each of `BEARINGS`, shaped (bearing, range)."""
        own, count = self._inflow.member == member, len(BEARINGS)
        spread = self._sums.by_direction(np.eye(len(own))[:, own])[member]
        in_direction = spread.reshape(-1, 2, count).sum(axis=1)
        by_angle = (in_direction.T @ self._time(*self._characteristic(member))) @ self._cycles
        bearing, direction = np.indices((count, count))
        return by_angle[(bearing - direction) % count, direction].sum(axis=1)

    def joint(self, member: int, wake_factor: float) -> NDArray:
        """The fore-aft spectrum over the joint climate, with the wakes' variance times a factor."""
        sector, wake, time = self._segments(member)
        mean, std, _ = (each[member, sector, :, None] for each in self._ambient)
        is_weibull = self._inflow.climate.is_weibull_at(self._speeds)[:, None]
        ambient = turbulence_at(mean, std, is_weibull, _SCORES)
        total = np.sqrt(ambient**2 + wake_factor * wake**2)
        return self._time(total, time * normal_weights(_SCORES)).sum(axis=0) @ self._cycles[0]

    def _characteristic(self, member: int) -> tuple[NDArray, NDArray]:
        sector, wake, time = self._segments(member)
        return np.hypot(self._ambient.characteristic[member, sector, :, None], wake), time

    def _segments(self, member: int) -> tuple[NDArray, NDArray, NDArray]:
        """Each segment's sector, and its wake turbulence and time, shaped (segment, speed, 1)."""
        own = self._inflow.member == member
        sector = self._inflow.segments.sector[own]
        return sector, self._wake[own, :, None], self._in_segment[own, :, None]

    def _time(self, turbulence: NDArray, time: NDArray) -> NDArray:
        """Time (segment, speed, node) at `turbulence` as time in each state: (segment, state)."""
        position = np.log(turbulence / _TURBULENCE[0]) / _LOG_STEP
        below, share = split(position, len(_TURBULENCE), _LOG_STEP)
        result = np.zeros((*turbulence.shape[:2], len(_TURBULENCE)))
        segment, speed, _ = np.indices(turbulence.shape)
        np.add.at(result, (segment, speed, below), time * (1 - share))
        np.add.at(result, (segment, speed, below + 1), time * share)
        return result.reshape(len(result), -1)
