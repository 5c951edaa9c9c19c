"""Damage over the characteristic climate, by each method of Slot (2019, section 2.3)."""

import numpy as np
from numpy.typing import NDArray

from windbeta.errors import InputError
from windbeta.reliability.assessment.farm_loads import FarmLoads
from windbeta.reliability.assessment.round_tower import (
    BEARINGS,
    cross_component,
    damage_round_tower,
)
from windbeta.reliability.integration.effective import effective_damage
from windbeta.reliability.integration.wake_sums import DIRECTIONS


def characteristic_load(
    loads: FarmLoads, method: str, running: NDArray | None = None
) -> dict[str, NDArray]:
    """The load, and for "directional" the `critical_bearing`: each (turbine, component).

    `running` says by turbine and each of `DIRECTIONS` whether it runs; by default it always does.
    """
    sums, table, found = loads.sums, loads.table, {}
    share = np.ones(len(sums.row)) if running is None else sums.share_within(running)
    if method == "sector":
        damage = sums.by_turbine(loads.characteristic.by_segment * share[:, None])
    elif method == "directional":
        damage, found["critical_bearing"] = _directional(loads, running)
    else:
        exponents = table.m if method == "effective" else np.full_like(table.m, 10)
        damage = effective_damage(loads.integrator, exponents, loads.options.shear_quantile, share)
    return found | {"characteristic_load": table.load(damage)}


def _directional(loads: FarmLoads, running: NDArray | None) -> tuple[NDArray, NDArray]:
    components = loads.table.components
    if not any(map(cross_component, components)):
        raise InputError(
            "The directional method needs a tower. Assess one, and give its cross_sensor."
        )
    counts = 1 if running is None else running[:, None]
    fore_aft, side_side = (
        counts * loads.sums.by_direction(each.by_segment)
        for each in (loads.characteristic, loads.across)
    )
    damage = fore_aft.sum(axis=-1)
    bearing = np.full_like(damage, np.nan)
    for c, component in enumerate(components):
        if cross_component(component):
            each = damage_round_tower(
                fore_aft[:, c], side_side[:, c], DIRECTIONS, component.exponent
            )
            damage[:, c], bearing[:, c] = each.max(axis=1), BEARINGS[each.argmax(axis=1)]
    return damage, bearing
