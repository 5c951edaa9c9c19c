"""Fatigue damage of all turbines in one threaded call: inflows in, damage and derivatives out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate
from windbeta.climate.points import hat_weights
from windbeta.kernels import Job, run_job, run_jobs
from windbeta.reliability.integration.axes import DENSITY, TURBULENCE
from windbeta.reliability.integration.characteristic_kernel import characteristic_sums
from windbeta.reliability.integration.inflow import Inflow, solitary_inflow
from windbeta.reliability.integration.inflow_group import InflowGroup, grouped
from windbeta.reliability.integration.joint_kernel import joint_sums
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.speed_points import WEIBULL_STEP
from windbeta.reliability.integration.surrogate_error import density_moments, error_speeds
from windbeta.reliability.integration.wake_sums import WakeSums
from windbeta.reliability.uncertainty.parameters import NOMINAL, Perturbation

_NO_DAMAGE = 1e-100  # A turbine that never runs keeps its shares and slopes.
_MOST_KEPT = 2_000_000  # Points times slots, of the groups that are kept for the next integral.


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
    """One group's sums. Each has the component first, and then the segment or the turbine."""

    damage: NDArray
    inside: NDArray
    gradient: NDArray
    stepped: NDArray
    moments: NDArray


class Integrator:
    """The integrals of a table's loads over some inflows."""

    def __init__(self, table: LoadTable, inflows: Sequence[Inflow]) -> None:
        self.table, self.inflows, self.sums = table, inflows, WakeSums(inflows)
        self._groups: dict[tuple[Inflow, ...], InflowGroup] = {}
        self._inclinations: dict[Climate, NDArray] = {}
        self._kept = 0

    def characteristic(
        self, shear_quantile: float | str, *, by_speed: bool = False, table: LoadTable | None = None
    ) -> Damage:
        """Over the characteristic climate (Slot 2019, eq. 8), with another `table` if given."""
        one = partial(
            self._characteristic, shear_quantile=shear_quantile, table=table or self.table
        )
        return self._over_groups(lambda group: one(group, self._tilts(group)), by_speed)

    def joint(self, point: Perturbation = NOMINAL, *, by_speed: bool = False) -> Damage:
        """Over the joint climate, or over one outcome of its uncertainty.

        The derivatives are those of the nominal climate only.
        """
        return self._over_groups(lambda group: self._joint(group, point), by_speed)

    def inclination(self, climate: Climate) -> NDArray:
        """Shaped (component, sector) [°]. That of a design class has the more damaging sign."""
        if climate not in self._inclinations:
            tilt = np.tile(climate.flow_inclination, (len(self.table.m), 1))
            if climate.design is not None:
                alone = InflowGroup([solitary_inflow(climate)], self.table)
                jobs = (self._characteristic(alone, s * tilt, "mean", self.table) for s in (1, -1))
                up, down = (run_job(job).damage.sum((1, 2)) for job in jobs)
                tilt = np.where((up >= down)[:, None], tilt, -tilt)
            self._inclinations[climate] = tilt
        return self._inclinations[climate]

    def _tilts(self, group: InflowGroup) -> NDArray:
        return np.hstack([self.inclination(each.climate) for each in group.inflows])

    def _over_groups(
        self, integrate: Callable[[InflowGroup], Job[_Part]], by_speed: bool
    ) -> Damage:
        def one(inflows: tuple[Inflow, ...]) -> Job[list[NDArray]]:
            group = self._group(inflows)
            part = yield from integrate(group)
            damage, inside, gradient, stepped, moments = (each.swapaxes(0, 1) for each in part)
            by_segment = damage if by_speed else damage.sum(axis=2)
            return [group.by_turbine(damage), inside, moments, by_segment, gradient, stepped]

        parts = list(zip(*run_jobs([one(each) for each in grouped(self.inflows)]), strict=True))
        in_speeds, inside, moments = map(self.sums.join_turbines, parts[:3])
        by_segment, gradient, stepped = map(self.sums.join_segments, parts[3:])
        total = in_speeds.sum(axis=2)
        return Damage(
            total + _NO_DAMAGE, total - inside, in_speeds, by_segment, gradient, stepped, moments
        )

    def _group(self, inflows: tuple[Inflow, ...]) -> InflowGroup:
        group = self._groups.get(inflows) or InflowGroup(inflows, self.table)
        if inflows not in self._groups and self._kept + group.wakes.share.size <= _MOST_KEPT:
            self._groups[inflows], self._kept = group, self._kept + group.wakes.share.size
        return group

    def _characteristic(
        self,
        group: InflowGroup,
        inclination: NDArray,
        shear_quantile: float | str,
        table: LoadTable,
    ) -> Job[_Part]:
        air, wind = group.air * [1, 0], group.characteristic_wind(shear_quantile)
        given = group.sectors(inclination, air), group.at.points, wind, group.wakes
        damage, inside = yield partial(characteristic_sums, table.polynomials, *given)
        inside = group.by_turbine(inside.swapaxes(0, 1)).swapaxes(0, 1)
        inside = np.sum(inside * group.each_turbine(table.share_inside(air)), axis=2)
        of_segments, of_turbines = damage[..., :0].copy(), inside[..., None][..., :0]
        return _Part(damage, inside, of_segments, of_segments, of_turbines)

    def _joint(self, group: InflowGroup, point: Perturbation) -> Job[_Part]:
        table, points, air = self.table, group.at.points, group.air * [point.air_density, 1]
        if point[:2] != NOMINAL[:2]:
            points = points._replace(probability=group.at.probability(*point[:2]))
        sectors = group.sectors(self._tilts(group) + point.flow_inclination, air)
        given = sectors, points, group.joint_wind(point), group.wakes
        damage, gradient, stepped, inside, moments = yield partial(
            joint_sums, table.polynomials, *given
        )
        gradient[..., :2] = self._by_weibull(group, damage, stepped)
        of_density = group.each_turbine(density_moments(table.axes[DENSITY], air[:, 0]))
        moments[..., DENSITY, :] = moments[..., TURBULENCE, :1] * of_density
        coarse = self._to_error_speeds @ moments.reshape(*inside.shape, -1)
        moments = coarse.reshape(*coarse.shape[:3], *moments.shape[3:])
        inside = np.sum(inside * group.each_turbine(table.share_inside(air)), axis=2)
        return _Part(damage, inside, gradient, stepped, moments)

    def _by_weibull(self, group: InflowGroup, damage: NDArray, stepped: NDArray) -> NDArray:
        """The derivatives by the Weibull scale and shape: (component, segment, 2).

        Far out in a frequency table's tail the damage is not linear in a step. So the segments'
        differences are topped up in proportion, to agree with that of each turbine's load.
        """
        table, member = self.table, group.member
        stepped = stepped.transpose(1, 2, 0).reshape(len(member), 2, 2, -1)
        own = damage.sum(axis=2).T[:, None] + _NO_DAMAGE
        difference = stepped[:, 0] - stepped[:, 1]
        whole, loads = group.by_turbine(own), table.load(group.by_turbine(stepped))
        of_load = (loads[:, 0] - loads[:, 1]) / (table.load(whole) * table.log_load_slope(whole))
        missing = (of_load - group.by_turbine(difference)) / whole
        return (difference + own * missing[member]).transpose(2, 0, 1) / (2 * WEIBULL_STEP)

    @cached_property
    def _to_error_speeds(self) -> NDArray:
        count = len(self.table.speeds)
        return hat_weights(error_speeds(count), np.arange(count)).T
