"""Fatigue damage of all turbines in one threaded call: inflows in, damage and derivatives out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate, characteristic_shear
from windbeta.climate.distributions import log_turbulence_line
from windbeta.climate.farm.farm_wind import Ambient
from windbeta.climate.points import hat_weights, shear_tables
from windbeta.kernels import Job, run_job, run_jobs
from windbeta.reliability.integration.ambient_nodes import JointWind
from windbeta.reliability.integration.axes import DENSITY, TURBULENCE
from windbeta.reliability.integration.characteristic_kernel import (
    CharacteristicWind,
    characteristic_sums,
)
from windbeta.reliability.integration.inflow import Inflow, solitary_inflow
from windbeta.reliability.integration.joint_kernel import joint_sums
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.polynomials import Wakes
from windbeta.reliability.integration.speed_points import WEIBULL_STEP, SpeedPoints
from windbeta.reliability.integration.surrogate_error import error_speeds
from windbeta.reliability.integration.wake_sums import WakeSums
from windbeta.reliability.uncertainty.parameters import NOMINAL, Perturbation

_NO_DAMAGE = 1e-100  # A turbine that never runs keeps its shares and slopes.
_STD_STEP = 1e-3  # Of ln of the turbulence's deviation, for the slopes of its distribution.
_MOST_KEPT = 4_000_000  # Segments times speeds, of the wakes that are kept for the next integral.


@dataclass(frozen=True, eq=False)
class Damage:
    """Mean DEL^m over all time, for the turbines and segments of an integrator's `sums`.

    Attributes
    ----------
    total, outside : (turbine, component): all of it, and that from outside the model's domain.
    by_speed : (turbine, component, speed interval).
    by_segment : (segment, component), or with `by_speed=True` (segment, component, interval).
    gradient : Of a joint climate, (segment, component, parameter): the derivative of `by_segment`
        by each field of `Perturbation`.
    stepped : Of a joint climate, (segment, component, step): after each of the `WEIBULL_STEPS`.
    moments : Of a joint climate, for `error_weights`: (turbine, component, speed, axis, moment).
    """

    total: NDArray
    outside: NDArray
    by_speed: NDArray
    by_segment: NDArray
    gradient: NDArray
    stepped: NDArray
    moments: NDArray

    @property
    def outside_share(self) -> NDArray:
        """Shaped (turbine, component)."""
        # Single precision leaves about 1e-7.
        return (self.outside / self.total).clip(0, 1).round(6)


class _Part(NamedTuple):
    """One inflow's sums. Each has the component first, and then the segment or the turbine."""

    damage: NDArray
    inside: NDArray
    gradient: NDArray
    stepped: NDArray
    moments: NDArray


class Integrator:
    """The integrals of a table's loads over some inflows."""

    def __init__(self, table: LoadTable, inflows: Sequence[Inflow]) -> None:
        self.table, self.inflows, self.sums = table, inflows, WakeSums(inflows)
        self._points: dict[Climate, SpeedPoints] = {}
        self._winds: dict[Inflow, tuple[Ambient, Wakes]] = {}
        self._inclinations: dict[Climate, NDArray] = {}
        self._kept = 0

    def characteristic(
        self, shear_quantile: float | str, *, by_speed: bool = False, table: LoadTable | None = None
    ) -> Damage:
        """Over the characteristic climate (Slot 2019, eq. 8), with another `table` if given."""

        def one(inflow: Inflow) -> Job[_Part]:
            tilt = self.inclination(inflow.climate)
            return self._characteristic(inflow, shear_quantile, tilt, table or self.table)

        return self._over_inflows(one, by_speed)

    def joint(self, point: Perturbation = NOMINAL, *, by_speed: bool = False) -> Damage:
        """Over the joint climate, or over one outcome of its uncertainty.

        The derivatives are those of the nominal climate only.
        """
        return self._over_inflows(lambda inflow: self._joint(inflow, point), by_speed)

    def points(self, climate: Climate) -> SpeedPoints:
        """The speeds at which a climate is integrated."""
        if climate not in self._points:
            self._points[climate] = SpeedPoints(climate, self.table.edges, self.table.m)
        return self._points[climate]

    def inclination(self, climate: Climate) -> NDArray:
        """Shaped (component, sector) [°]. That of a design class has the more damaging sign."""
        if climate not in self._inclinations:
            tilt = np.tile(climate.flow_inclination, (len(self.table.m), 1))
            if climate.design is not None:
                alone = solitary_inflow(climate)
                jobs = (self._characteristic(alone, "mean", s * tilt, self.table) for s in (1, -1))
                up, down = (run_job(job).damage.sum((1, 2)) for job in jobs)
                tilt = np.where((up >= down)[:, None], tilt, -tilt)
            self._inclinations[climate] = tilt
        return self._inclinations[climate]

    def _over_inflows(self, integrate: Callable[[Inflow], Job[_Part]], by_speed: bool) -> Damage:
        def one(inflow: Inflow) -> Job[list[NDArray]]:
            part = yield from integrate(inflow)
            damage, inside, gradient, stepped, moments = (each.swapaxes(0, 1) for each in part)
            by_segment = damage if by_speed else damage.sum(axis=2)
            return [inflow.by_turbine(damage), inside, moments, by_segment, gradient, stepped]

        parts = list(zip(*run_jobs([one(inflow) for inflow in self.inflows]), strict=True))
        in_speeds, inside, moments = map(self.sums.join_turbines, parts[:3])
        by_segment, gradient, stepped = map(self.sums.join_segments, parts[3:])
        total = in_speeds.sum(axis=2)
        return Damage(
            total + _NO_DAMAGE, total - inside, in_speeds, by_segment, gradient, stepped, moments
        )

    def _characteristic(
        self, inflow: Inflow, shear_quantile: float | str, inclination: NDArray, table: LoadTable
    ) -> Job[_Part]:
        climate, at = inflow.climate, self.points(inflow.climate)
        (ambient, wakes), air = self._wind(inflow), table.in_air(climate.air_density, 0.0)
        shear = at.pick(characteristic_shear(climate, at.speeds, shear_quantile))
        wind = CharacteristicWind(ambient.characteristic, shear)
        given = air.polynomials, inclination, at.points, wind, wakes
        damage, inside = yield partial(characteristic_sums, *given)
        of_segments, of_turbines = damage[..., :0].copy(), inside[..., :0].copy()
        return _Part(damage, inside @ air.inside, of_segments, of_segments, of_turbines)

    def _joint(self, inflow: Inflow, point: Perturbation) -> Job[_Part]:
        climate, at = inflow.climate, self.points(inflow.climate)
        points, (ambient, wakes) = at.points, self._wind(inflow)
        if point[:2] != NOMINAL[:2]:
            points = points._replace(probability=at.probability(*point[:2]))
        is_weibull = climate.is_weibull_at(at.speeds)[at.column]
        mean, std = ambient.mean * point.turbulence_mean, ambient.std * point.turbulence_std
        steps = np.exp([0.0, _STD_STEP])[:, None, None]
        line, wider = np.swapaxes(log_turbulence_line(mean, steps * std, is_weibull), 0, 1)
        scores, shear, shear_std = shear_tables(climate, at.speeds)
        wind = JointWind(
            turbulence=np.concatenate([line, (wider - line) / _STD_STEP]),
            family=is_weibull.astype(np.int64),
            scores=scores.copy(),
            shear_mean=shear[at.sector, at.column] + point.shear,
            shear_std=shear_std[at.sector, at.column],
            stepped=at.stepped(),
            order=np.add.reduceat(mean, points.first[:-1], axis=1).T.argsort(),
        )
        air = self.table.in_air(climate.air_density * point.air_density, climate.air_density_std)
        inclination = self.inclination(climate) + point.flow_inclination
        sums = yield partial(joint_sums, air.polynomials, inclination, points, wind, wakes)
        damage, gradient, stepped, inside, moments = sums
        gradient[..., :2] = self._by_weibull(inflow, damage, stepped)
        moments[..., DENSITY, :] = moments[..., TURBULENCE, :1] * air.moments
        coarse = self._to_error_speeds @ moments.reshape(*inside.shape, -1)
        moments = coarse.reshape(*coarse.shape[:3], *moments.shape[3:])
        return _Part(damage, inside @ air.inside, gradient, stepped, moments)

    def _by_weibull(self, inflow: Inflow, damage: NDArray, stepped: NDArray) -> NDArray:
        """The derivatives by the Weibull scale and shape: (component, segment, 2).

        Far out in a frequency table's tail the damage is not linear in a step. So the segments'
        differences are topped up in proportion, to agree with that of each turbine's load.
        """
        table, member = self.table, inflow.member
        stepped = stepped.transpose(1, 2, 0).reshape(len(member), 2, 2, -1)
        own = damage.sum(axis=2).T[:, None] + _NO_DAMAGE
        difference = stepped[:, 0] - stepped[:, 1]
        whole, loads = inflow.by_turbine(own), table.load(inflow.by_turbine(stepped))
        of_load = (loads[:, 0] - loads[:, 1]) / (table.load(whole) * table.log_load_slope(whole))
        missing = (of_load - inflow.by_turbine(difference)) / whole
        return (difference + own * missing[member]).transpose(2, 0, 1) / (2 * WEIBULL_STEP)

    def _wind(self, inflow: Inflow) -> tuple[Ambient, Wakes]:
        """The ambient turbulence shaped (turbine, point), and the wakes."""
        if inflow in self._winds:
            return self._winds[inflow]
        at, sectors = self.points(inflow.climate), len(inflow.climate.direction)
        flow = inflow.member * sectors + inflow.segments.sector
        first = np.searchsorted(flow, np.arange(len(inflow.turbines) * sectors + 1))
        tables = inflow.running_share(at.speeds), inflow.wake_turbulence(at.speeds)
        wakes = Wakes(first, *map(np.ascontiguousarray, tables))  # Or a kernel is compiled twice.
        found = Ambient(*map(at.pick, inflow.ambient(at.speeds))), wakes
        if self._kept + wakes.share.size <= _MOST_KEPT:
            self._winds[inflow], self._kept = found, self._kept + wakes.share.size
        return found

    @cached_property
    def _to_error_speeds(self) -> NDArray:
        count = len(self.table.speeds)
        return hat_weights(error_speeds(count), np.arange(count)).T
