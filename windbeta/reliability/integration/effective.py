"""Damage without directions: one effective turbulence per speed (Slot 2019, eqs. 20 and 21)."""

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import characteristic_shear
from windbeta.reliability.integration.characteristic_kernel import (
    CharacteristicWind,
    characteristic_sums,
)
from windbeta.reliability.integration.inflow import Inflow
from windbeta.reliability.integration.integrator import Integrator
from windbeta.reliability.integration.polynomials import Points, Sectors, Wakes
from windbeta.reliability.integration.speed_points import SectorTime


def effective_damage(
    integrator: Integrator, exponents: NDArray, shear_quantile: float | str, running: NDArray
) -> NDArray:
    """Mean DEL^m over all time, shaped (turbine, component).

    Shear and inclination are their means over the sectors.

    Parameters
    ----------
    exponents : By component, that of its effective turbulence.
    running : By segment of the integrator's `sums`, the share of its time that counts.
    """
    sums, table = integrator.sums, integrator.table
    each = np.arange(len(table.speeds))
    points = Points(np.array([0, len(each)]), each, each.astype(float), np.ones(len(each)))
    parts = []
    for inflow in integrator.inflows:
        climate, at = inflow.climate, SectorTime(inflow.climate, table.edges)
        counted = running[np.isin(sums.segments.turbine, inflow.turbines)]
        time = (
            counted[:, None]
            * inflow.running_share(table.speeds)
            * at.by_interval[inflow.segments.sector]
        )
        shear = at.over_sectors(characteristic_shear(climate, table.speeds, shear_quantile))
        tilts = at.mean_of_sectors(integrator.inclination(climate))
        count = len(inflow.turbines)
        slots, shape = np.arange(count + 1)[None], (len(each), count)
        no_wakes = Wakes(
            slots, np.zeros(1, int), slots[:, :-1].copy(), np.ones(shape), np.zeros(shape)
        )
        air, damage = np.array([[climate.air_density, 0.0]]), []
        for model, m, tilt in zip(table.polynomials, exponents, tilts, strict=True):
            turbulence = effective_turbulence(inflow, table.speeds, time, m)
            wind = CharacteristicWind(turbulence.T, shear)
            sectors = Sectors(np.array([[tilt]]), air)
            at_each_speed = characteristic_sums([model], sectors, points, wind, no_wakes)[0][0]
            damage.append(np.sum(at_each_speed * inflow.by_turbine(time), axis=1))
        parts.append(np.column_stack(damage))
    return sums.join_turbines(parts)


def effective_turbulence(inflow: Inflow, speeds: NDArray, time: NDArray, m: float) -> NDArray:
    """The m-th power mean over the `time` in each (segment, speed), shaped (turbine, speed)."""
    ambient = inflow.ambient(speeds).characteristic[inflow.member, inflow.segments.sector]
    turbulence, weight = np.hypot(ambient, inflow.wake_turbulence(speeds)), time + 1e-100
    return (inflow.by_turbine(weight * turbulence**m) / inflow.by_turbine(weight)) ** (1 / m)
