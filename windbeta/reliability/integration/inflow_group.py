"""Several inflows laid out for one call of a kernel.

Where each turbine has its own climate, NumPy's many small steps would cost more than the kernels.
So only the reading of a climate's tables is done for each, and all else for the group at once.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate, characteristic_shear, characteristic_turbulence
from windbeta.climate.farm.farm_wind import Ambient
from windbeta.climate.farm.wakes import wake_turbulence
from windbeta.climate.points import shear_tables
from windbeta.reliability.integration.ambient_nodes import JointWind
from windbeta.reliability.integration.characteristic_kernel import CharacteristicWind
from windbeta.reliability.integration.inflow import Inflow
from windbeta.reliability.integration.lattice import turbulence_lines
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.polynomials import Sectors, Wakes
from windbeta.reliability.integration.speed_points import SpeedPoints
from windbeta.reliability.uncertainty.parameters import Perturbation

_GROUP_FLOWS = 200  # Turbines times sectors. In larger groups the threads would wait for the first.


def grouped(inflows: Sequence[Inflow]) -> Iterator[tuple[Inflow, ...]]:
    """The inflows in their order, joined where their arrays have the same shapes."""

    def shapes(inflow: Inflow) -> tuple[int, int, tuple]:
        scores = inflow.climate.turbulence_score
        return (
            len(inflow.turbines),
            len(inflow.climate.direction),
            () if scores is None else (*scores,),
        )

    for (turbines, sectors, _), run in groupby(inflows, shapes):
        alike, size = tuple(run), max(_GROUP_FLOWS // (turbines * sectors), 1)
        yield from (alike[start : start + size] for start in range(0, len(alike), size))


class InflowGroup:
    """Inflows from `grouped`. Their turbines, sectors and segments are numbered through them all.

    Attributes
    ----------
    at : The `SpeedPoints` of the inflows' climates.
    air : Shaped (inflow, 2): the density's mean and deviation [kg/m³].
    member : By segment, its turbine.
    wakes : As the kernels take them.
    """

    def __init__(self, inflows: Sequence[Inflow], table: LoadTable) -> None:
        self.inflows, climates = inflows, [each.climate for each in inflows]
        self._turbines, self._sectors = len(inflows[0].turbines), len(climates[0].direction)
        self.at = SpeedPoints(climates, table.edges, table.m)
        self.air = np.array([(each.air_density, each.air_density_std) for each in climates])
        self.member = np.concatenate(
            [k * self._turbines + each.member for k, each in enumerate(inflows)]
        )
        self._first = np.searchsorted(self.member, np.arange(len(inflows) * self._turbines))
        self.wakes, self._ambient = self._wakes(), self._turbulence()

    def by_turbine(self, values: NDArray) -> NDArray:
        """Segments' values (segment, ...) summed for each turbine."""
        return np.add.reduceat(values, self._first)

    def each_turbine(self, values: NDArray) -> NDArray:
        """Inflows' values (inflow, ...) repeated for each turbine."""
        return np.repeat(values, self._turbines, axis=0)

    def sectors(self, inclination: NDArray, air: NDArray) -> Sectors:
        """With an `inclination` (component, sector) [°], and `air` like the group's own."""
        return Sectors(inclination, np.repeat(air, self._sectors, axis=0))

    def characteristic_wind(self, shear_quantile: float | str) -> CharacteristicWind:
        """Turbulence with the wakes, and shear, at the points."""
        at, turbulence = self.at, self._ambient.characteristic
        turbine = (self.member % self._turbines)[self.wakes.segment].take(at.sector, axis=0)
        ambient = turbulence.take(turbine + np.arange(0, turbulence.size, self._turbines)[:, None])
        shear = at.read(
            lambda climate, speeds: characteristic_shear(climate, speeds, shear_quantile)
        )
        return CharacteristicWind(np.sqrt(ambient**2 + self.wakes.variance), shear)

    def joint_wind(self, point: Perturbation) -> JointWind:
        """The ambient distributions at the points, for one outcome of their uncertainty."""
        at, ambient = self.at, self._ambient
        pairs = [
            (each.climate, speeds) for each, speeds in zip(self.inflows, at.speeds, strict=True)
        ]
        is_weibull = self._by_column([Climate.is_weibull_at(*pair) for pair in pairs])
        scores, shear, shear_std = zip(*(shear_tables(*pair) for pair in pairs), strict=True)
        mean, std = ambient.mean * point.turbulence_mean, ambient.std * point.turbulence_std
        return JointWind(
            turbulence=turbulence_lines(mean, std, is_weibull[:, None]),
            family=is_weibull.astype(np.int64),
            scores=scores[0].copy(),
            shear_mean=at.pick(shear) + point.shear,
            shear_std=at.pick(shear_std),
            stepped=at.stepped(),
            order=np.add.reduceat(mean, at.points.first[:-1]).argsort(),
        )

    def _by_column(self, rows: list[NDArray]) -> NDArray:
        """At each point, from a value at each of its climate's speeds."""
        before = np.cumsum([0, *map(len, rows)])
        return np.concatenate(rows)[before[self.at.climate] + self.at.column]

    def _turbulence(self) -> Ambient:
        """Shaped (point, turbine of its inflow)."""
        at, shape = self.at, (self._turbines, self._sectors)
        mean = at.read(lambda climate, speeds: climate.at("turbulence_mean", speeds))[:, None]
        std = at.read(lambda climate, speeds: climate.at("turbulence_std", speeds))[:, None]
        margin = at.read(characteristic_turbulence)[:, None] - mean
        farm = at.pick(
            (each.farm_turbulence(speeds) + np.zeros((*shape, 1))).transpose(1, 2, 0)
            for each, speeds in zip(self.inflows, at.speeds, strict=True)
        )
        correction = np.array([each.correction for each in self.inflows]).take(at.climate, axis=0)
        return Ambient.raised(mean, std, margin, correction, farm)

    def _wakes(self) -> Wakes:
        at, inflows, turbines = self.at, self.inflows, self._turbines
        owner, turbine = np.divmod(self.member, turbines)
        sectors = len(inflows) * self._sectors
        sector = owner * self._sectors + np.concatenate([each.segments.sector for each in inflows])
        flow = sector * (turbines + 1) + turbine + 1
        first = np.bincount(flow, minlength=sectors * (turbines + 1)).reshape(sectors, -1).cumsum(1)
        segment = np.zeros((sectors, first.max()), int)
        segment[np.arange(first.max()) < first[:, -1:]] = flow.argsort(kind="stable")

        # Where each slot of each point lies in the tables (segment, speed) of all inflows.
        lengths = np.array([len(speeds) for speeds in at.speeds])[owner]
        cell = (lengths.cumsum() - lengths)[segment].take(at.sector, axis=0) + at.column[:, None]

        def in_slots(tables: Iterator[NDArray]) -> NDArray:
            whole = (
                np.broadcast_to(table, (len(each.segments.sector), len(speeds))).ravel()
                for table, each, speeds in zip(tables, inflows, at.speeds, strict=True)
            )
            return np.concatenate(list(whole)).take(cell, mode="clip")

        def of_segments(values: list[NDArray]) -> NDArray:
            return np.concatenate(values)[segment].take(at.sector, axis=0)

        if any(each.running for each in inflows):
            share = in_slots(map(Inflow.running_share, inflows, at.speeds))
        else:
            share = of_segments([each.share for each in inflows])
        thrust = in_slots(
            each.thrust(speeds) for each, speeds in zip(inflows, at.speeds, strict=True)
        )
        spacing = of_segments([each.segments.spacing for each in inflows])
        added = wake_turbulence(at.speed[:, None], spacing, thrust)
        return Wakes(
            first, np.arange(sectors) // self._sectors * turbines, segment, share, added**2
        )
