"""Where each turbine's damage comes from, and the wind that it stands in."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate, characteristic_turbulence
from windbeta.reliability.assessment.farm_loads import FarmLoads
from windbeta.reliability.integration.integrator import Integrator
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.speed_points import SectorTime
from windbeta.years import ENERGY_HOURS

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

POWER_CURVE_DENSITY = 1.225  # kg/m³


def damage_breakdown(loads: FarmLoads) -> dict[str, NDArray]:
    """Shares of the damage over the joint climate, each shaped (turbine, component, ...)."""
    joint = loads.joint
    total = joint.total[..., None]
    return {
        "damage_by_speed": joint.by_speed / total,
        "damage_by_direction": loads.sums.by_direction(joint.by_segment) / total,
    }


def wind_summary(integrator: Integrator) -> dict[str, NDArray]:
    """The wakes at each turbine, and its ambient wind before any correction."""
    sums, inflows = integrator.sums, integrator.inflows
    climates = {each.climate: None for each in inflows}
    row = {climate: k for k, climate in enumerate(climates)}
    own = sums.join_turbines([np.full(len(each.turbines), row[each.climate]) for each in inflows])
    ambient = [_ambient(integrator.table, climate) for climate in climates]
    time = sums.join_segments(
        [each.share * each.climate.sector_probability[each.segments.sector] for each in inflows]
    )
    return {name: np.array([each[name] for each in ambient])[own] for name in ambient[0]} | {
        "direction_probability": sums.by_direction(time),
        "waked_share": sums.by_turbine(time * (sums.segments.neighbour >= 0)),
    }


def _ambient(table: LoadTable, climate: Climate) -> dict[str, NDArray | float]:
    at = SectorTime(climate, table.edges)
    reduced = (table.edges / climate.weibull_scale[:, None]) ** climate.weibull_shape[:, None]
    found = {
        "mean_wind_speed": climate.mean_wind_speed,
        "speed_probability": at.by_interval.sum(axis=0),
        "weibull_probability": -np.diff(climate.sector_probability @ np.exp(-reduced)),
        "mean_turbulence": at.over_sectors(climate.at("turbulence_mean", table.speeds)),
        "characteristic_turbulence": at.over_sectors(
            characteristic_turbulence(climate, table.speeds)
        ),
        "air_density": climate.air_density,
    }
    if table.turbine.thrust.power is not None:
        found["gross_energy"] = sector_energy(table.turbine, climate).sum()
    return found


def sector_energy(turbine: "Turbine", climate: Climate, edges: NDArray | None = None) -> NDArray:
    """Energy a year before wake and other losses [MWh], shaped (sector, speed interval).

    The power curve is moved to the site's density as for a pitch-regulated turbine: the speed
    counts with the cube root of the density ratio.
    """
    if edges is None:
        edges = np.linspace(turbine.cut_in, turbine.cut_out, 221)
    speed = (edges[:-1] + edges[1:]) / 2 * np.cbrt(climate.air_density / POWER_CURVE_DENSITY)
    power = turbine.thrust.power_at(np.minimum(speed, turbine.thrust.wind_speed[-1]))
    return climate.speed_probability(edges) * power * ENERGY_HOURS / 1000
