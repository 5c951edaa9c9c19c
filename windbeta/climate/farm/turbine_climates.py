"""Which climate each turbine of a layout stands in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.farm.layout import INCLINATION_RANGE, Layout
from windbeta.climate.joint import CARRIED_FROM, SPEED_UP, STRUCTURE_CORRECTION, Climate
from windbeta.climate.tables import TURBULENCE_TABLES, turbulence_times
from windbeta.errors import InputError, suggestion

Climates = Climate | Mapping[str, Climate]


def climate_sources(climate: Climates, layout: Layout) -> list[Climate]:
    """For each turbine, the climate that its mast or its own name points to, or the only one."""
    climates = climate if isinstance(climate, Mapping) else {"": climate}
    if not climates or not all(isinstance(each, Climate) for each in climates.values()):
        raise InputError("The climate must be a Climate, from read_climate or design_climate.")
    masts = layout.mast or ("",) * len(layout)
    if len(climates) == 1 and len(set(masts) - {""}) <= 1:
        return [*climates.values()] * len(layout)
    if not isinstance(climate, Mapping):
        raise InputError(
            f"{layout.place} names the masts {', '.join(sorted(set(masts) - {''}))}, but there is "
            "one climate. Give a climate for each mast, or remove the layout's mast column."
        )
    named = {str(name): each for name, each in climate.items()}
    carried = {name for name, each in named.items() if CARRIED_FROM in each.details}
    pairs = zip(layout.name, masts, strict=True)
    wanted = [name if name in carried else mast or name for name, mast in pairs]
    for name, key in zip(layout.name, wanted, strict=True):
        if key not in named:
            raise InputError(
                f"{layout.place}: turbine {name} needs a climate named {key!r}, and there are "
                f"{', '.join(named)}. Name one in the layout's mast column."
                + suggestion(key, named)
            )
    return [named[key] for key in wanted]


def with_rule(climate: Climate, turbulence: str) -> Climate:
    """A climate that a flow model sped up, with the turbulence that this rule gives it."""
    if turbulence == "deviation" or SPEED_UP not in climate.details:
        return climate
    return climate.derived(**turbulence_times(vars(climate), np.array(climate.details[SPEED_UP])))


def has_speed_up(climate: Climates, layout: Layout) -> bool:
    """Whether the rule for a speed-up's turbulence matters to any turbine."""
    sources = climate_sources(climate, layout)
    return bool((layout.speed_up != 1).any()) or any(SPEED_UP in each.details for each in sources)


def own_inclination(layout: Layout, turbine: int, climate: Climate) -> NDArray | None:
    """A turbine's inclination in its climate's sectors [°], if the layout or its terrain sets it.

    In each sector, the steeper of the terrain's and the climate's counts.
    """
    if not np.isnan(given := layout.flow_inclination[turbine]):
        return np.full(len(climate.direction), given)
    if layout.terrain is None:
        return None
    found = layout.terrain.variables
    row = layout.terrain.get_index("turbine").get_loc(layout.name[turbine])
    if not found["sets_inclination"].values[row]:
        return None
    planes = found["direction"].values, found["flow_inclination"].values[row]
    fitted, stated = np.interp(climate.direction, *planes, period=360), climate.flow_inclination
    return np.where(np.abs(stated) > np.abs(fitted), stated, fitted).clip(*INCLINATION_RANGE)


def local_climate(
    climate: Climate, speed_up: float, inclination: NDArray | None, turbulence: str = "deviation"
) -> Climate:
    """A climate with a turbine's own speed-up [-] and inclination by sector [°], if any."""
    local = climate if speed_up == 1 else climate.with_speed_up(speed_up, turbulence)
    if inclination is None:
        return local
    assumed = [key for key in local.details.get("assumed", ()) if key != "flow_inclination"]
    details = {**local.details, "assumed": assumed}
    return local.derived(flow_inclination=inclination, details=details)


def turbine_climates(climate: Climates, layout: Layout) -> list[Climate]:
    """Each turbine's climate at the layout's hub height, with all else that the layout says."""
    found = []
    for i, source in enumerate(climate_sources(climate, layout)):
        height = layout.hub_height[i]
        at_hub = source if np.isnan(height) else source.at_height(height)
        local = local_climate(at_hub, layout.speed_up[i], own_inclination(layout, i, at_hub))
        if not np.isnan(own := layout.structure_correction[i]):
            correction = max(float(own), local.details.get(STRUCTURE_CORRECTION, own))
            local = local.derived(details={**local.details, STRUCTURE_CORRECTION: correction})
        found.append(local)
    return found


@dataclass(frozen=True)
class Batch:
    """Turbines that share a climate but for their speed-ups, which are applied to all at once.

    Tables are shaped (turbine, sector, speed), and follow `Climate.with_speed_up`.
    """

    turbines: NDArray
    climate: Climate
    speed_up: NDArray
    speed_up_turbulence: str = "deviation"

    def probability(self, wind_speed: NDArray) -> NDArray:
        """The share of all time within 0.5 m/s of each speed."""
        factors, each = _distinct(self.speed_up)
        edges = (wind_speed[:, None] + [-0.5, 0.5]).clip(0) / factors[:, None, None]
        return self._by_turbine(self.climate.speed_probability(edges.ravel())[:, ::2], each)

    def table(self, name: str, wind_speed: NDArray) -> NDArray:
        """One of the climate's tables, such as "turbulence_mean"."""
        stretch = self.speed_up if self.climate.design is None else np.ones(len(self.turbines))
        factors, each = _distinct(stretch)
        speeds = wind_speed / factors[:, None]
        table = self._by_turbine(self.climate.at(name, speeds.ravel()), each)
        if self.speed_up_turbulence == "intensity" and name in TURBULENCE_TABLES:
            return table * stretch[:, None, None]
        return table

    def _by_turbine(self, table: NDArray, each: NDArray) -> NDArray:
        if len(each) == 1:
            return table[None]
        return table.reshape(len(table), each.max() + 1, -1).transpose(1, 0, 2)[each]


def _distinct(values: NDArray) -> tuple[NDArray, NDArray]:
    # A batch of one is the rule where each turbine has a climate of its own.
    return (
        (values, np.zeros(1, int)) if len(values) == 1 else np.unique(values, return_inverse=True)
    )
