"""The wind that each turbine of a farm sees. Checks and loads both take it from here."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.characteristic import TURBULENCE_DEVIATIONS
from windbeta.climate.farm.large_farm import (
    FarmRows,
    farm_added_turbulence,
    farm_rows,
    raised_turbulence,
)
from windbeta.climate.farm.layout import Layout
from windbeta.climate.farm.spacing import as_layout
from windbeta.climate.farm.thrust import Thrust, thrust_at
from windbeta.climate.farm.turbine_climates import (
    Batch,
    Climates,
    climate_sources,
    local_climate,
    own_inclination,
    with_rule,
)
from windbeta.climate.farm.wakes import WakeSegments, wake_segments, wake_turbulence
from windbeta.climate.joint import SPEED_UP_RULES, STRUCTURE_CORRECTION, Climate
from windbeta.errors import choose, some
from windbeta.validation import number

_BATCH_CELLS = 12_000  # turbines times sectors, which bounds the memory of a batch
_LARGEST_ROTOR = 1.7  # diameter over hub height; few turbines have more
_ORDINARY_SPEEDS = np.arange(4.0, 26.0)


class Ambient(NamedTuple):
    """Turbulence before single wakes, each shaped (turbine, sector, speed) [m/s]."""

    mean: NDArray
    std: NDArray
    characteristic: NDArray

    @classmethod
    def raised(
        cls, mean: NDArray, std: NDArray, margin: NDArray, correction: NDArray, farm: NDArray
    ) -> "Ambient":
        """By `raised_turbulence`. `margin` is the measured characteristic value less the mean."""
        mean, std = raised_turbulence(mean, std, correction, farm)
        return cls(mean, std, mean + correction * margin)


class FarmWind:
    """A layout in its climates: each turbine's size, ambient wind and wakes.

    Parameters
    ----------
    climate : One for all turbines, or several by the name of a turbine or of its mast.
    layout : None for a solitary turbine.
    rotor_diameter, thrust, hub_height : For the turbines whose own the layout leaves unset [m, -,
        m]. Without a hub height, a climate stays at its own height.
    large_farm : Raise the ambient turbulence deep inside a farm, as IEC 61400-1 does.
    speed_up_turbulence : What a speed-up keeps: the "deviation" in m/s, or the "intensity".

    Attributes
    ----------
    rotor_diameter, hub_height, correction : By turbine [m, m, -]. The last is C_CT.
    curve : By turbine, its row of `thrust_at`.
    """

    def __init__(
        self,
        climate: Climates,
        layout: Layout | None,
        rotor_diameter: float,
        thrust: Thrust,
        hub_height: float | None = None,
        large_farm: bool = True,
        speed_up_turbulence: str = "deviation",
    ) -> None:
        self.layout = layout = as_layout(layout, climate)
        self.large_farm = choose("large_farm", large_farm, (True, False))
        self.speed_up_turbulence = choose(
            "speed_up_turbulence", speed_up_turbulence, SPEED_UP_RULES
        )
        diameter = number("rotor_diameter", rotor_diameter, 1, 1000, "m")
        height = np.nan if hub_height is None else number("hub_height", hub_height, 1, 1000, "m")
        self.rotor_diameter = np.nan_to_num(layout.rotor_diameter, nan=diameter)
        self.hub_height = np.nan_to_num(layout.hub_height, nan=height)
        sources = climate_sources(climate, layout)
        self.sources = [with_rule(source, speed_up_turbulence) for source in sources]
        stated = [source.details.get(STRUCTURE_CORRECTION, np.nan) for source in self.sources]
        self.correction = np.nan_to_num(np.fmax(stated, layout.structure_correction), nan=1.0)
        curves = [thrust if own is None else own for own in layout.thrust or [None] * len(layout)]
        self._curves = list({id(each): each for each in curves}.values())
        row = {id(each): k for k, each in enumerate(self._curves)}
        self.curve = np.array([row[id(each)] for each in curves])
        self._at_hub: dict[tuple, Climate] = {}
        self._local: dict[tuple, Climate] = {}
        self._segments: dict[bytes, WakeSegments] = {}
        self._inside: dict[bytes, NDArray] = {}

    def thrust_at(self, wind_speed: NDArray) -> NDArray:
        """Thrust coefficients shaped (curve, speed)."""
        return np.array([thrust_at(each, wind_speed) for each in self._curves])

    @cached_property
    def strength(self) -> NDArray:
        """By turbine, its typical thrust coefficient. Of equally near wakes the stronger counts."""
        return self.thrust_at(_ORDINARY_SPEEDS).mean(axis=1)[self.curve]

    def segments(self, direction: NDArray) -> WakeSegments:
        """The wakes, for sectors with these centres. Spacings are in the neighbour's diameters."""
        key = direction.tobytes()
        if key not in self._segments:
            place = self.layout.x, self.layout.y, self.rotor_diameter
            self._segments[key] = wake_segments(*place, direction, self.strength)
        return self._segments[key]

    def is_inside(self, direction: NDArray) -> NDArray:
        """By turbine and sector, whether the large-farm correction applies."""
        if not self.large_farm or len(self.layout) < 3:
            return np.zeros((len(self.layout), len(direction)), dtype=bool)
        key = direction.tobytes()
        if key not in self._inside:
            self._inside[key] = self._rows.is_inside(direction)
        return self._inside[key]

    def farm_turbulence(
        self, turbines: NDArray, direction: NDArray, wind_speed: NDArray
    ) -> NDArray:
        """What the farm as a whole generates, shaped (turbine, sector, speed); 0 outside [m/s]."""
        is_inside = self.is_inside(direction)[turbines]
        if not is_inside.any():
            return np.zeros((*is_inside.shape, len(wind_speed)))
        density = self._rotor_density[turbines] @ self.thrust_at(wind_speed)
        return is_inside[..., None] * farm_added_turbulence(wind_speed, density)[:, None]

    def at_hub(self, turbine: int) -> Climate:
        """A turbine's climate at its hub, before its own speed-up and inclination."""
        source, height = self.sources[turbine], float(self.hub_height[turbine])
        stays = source.height is None or np.isnan(height)
        key = source, None if stays else height
        if key not in self._at_hub:
            self._at_hub[key] = self._with_sectors(source if stays else source.at_height(height))
        return self._at_hub[key]

    def climate(self, turbine: int) -> Climate:
        """A turbine's climate at its hub, with its speed-up and inclination.

        Its turbulence is not yet raised: see `turbulence`. Like turbines get the same object.
        """
        speed_up, at_hub = self.layout.speed_up[turbine], self.at_hub(turbine)
        tilt = own_inclination(self.layout, turbine, at_hub)
        key = at_hub, speed_up, None if tilt is None else tilt.tobytes()
        if key not in self._local:
            self._local[key] = local_climate(at_hub, speed_up, tilt, self.speed_up_turbulence)
        return self._local[key]

    def batches(self) -> Iterator[Batch]:
        """The turbines by their climate at the hub."""
        members: dict[Climate, list[int]] = {}
        for turbine in range(len(self.layout)):
            members.setdefault(self.at_hub(turbine), []).append(turbine)
        for climate, rows in members.items():
            size = max(_BATCH_CELLS // len(climate.direction), 1)
            for start in range(0, len(rows), size):
                turbines = np.array(rows[start : start + size])
                speed_up = self.layout.speed_up[turbines]
                yield Batch(turbines, climate, speed_up, self.speed_up_turbulence)

    def turbulence(self, batch: Batch, wind_speed: NDArray) -> Ambient:
        """A batch's ambient turbulence with the structure and large-farm corrections."""
        climate, correction = batch.climate, self.correction[batch.turbines, None, None]
        measured, std = (batch.table(f"turbulence_{key}", wind_speed) for key in ("mean", "std"))
        margin = TURBULENCE_DEVIATIONS * std
        if climate.design is not None:
            margin = climate.design.turbulence(wind_speed) - measured
        added = self.farm_turbulence(batch.turbines, climate.direction, wind_speed)
        return Ambient.raised(measured, std, margin, correction, added)

    def effective_turbulence(self, batch: Batch, wind_speed: NDArray, m: float) -> NDArray:
        """Slot (2019, eqs. 19 and 20), shaped (turbine of the batch, speed) [m/s]."""
        climate, probability = batch.climate, batch.probability(wind_speed)
        # At a speed that was never seen, directions weigh as they do over all speeds.
        is_seen = probability.sum(axis=1, keepdims=True) > 0
        probability = np.where(is_seen, probability, climate.sector_probability[:, None])
        segments = self.segments(climate.direction)
        first, last = np.searchsorted(segments.turbine, [batch.turbines, batch.turbines + 1])
        starts = np.cumsum(last - first) - (last - first)
        member = np.repeat(np.arange(len(first)), last - first)
        rows = np.arange(len(member)) + (first - starts)[member]
        cell = member, segments.sector[rows]
        thrust = self.thrust_at(wind_speed)[self.curve[segments.neighbour[rows]]]
        wake = wake_turbulence(wind_speed, segments.spacing[rows, None], thrust)
        variance = self.turbulence(batch, wind_speed).characteristic[cell] ** 2 + wake**2
        weight = probability[cell] * segments.width[rows, None]
        power = np.add.reduceat(weight * variance ** (m / 2), starts)
        return (power / np.add.reduceat(weight, starts)) ** (1 / m)

    def extreme_wind(self, name: str = "extreme_wind_speed") -> NDArray:
        """V50 at each hub, or else the climates' "extreme_gust"; NaN where unknown [m/s]."""
        stated = [getattr(self.at_hub(i), name) or np.nan for i in range(len(self.layout))]
        return self.extreme_factor * stated

    @cached_property
    def extreme_factor(self) -> NDArray:
        """By turbine, what carries the extreme winds of `at_hub` to the turbine itself [-]."""
        factor = self.layout.speed_up.copy()
        for batch in self.batches():
            factor[batch.turbines] *= batch.climate.extreme_factor(self.hub_height[batch.turbines])
        return factor

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What the reader of a result must know of this wind. They are not yet issued."""
        return (*self._lowered_extreme_wind(), *self._doubtful_hubs())

    def _lowered_extreme_wind(self) -> Iterator[str]:
        stated = np.array([source.extreme_wind_speed or np.nan for source in self.sources])
        local = self.extreme_wind()
        is_lowered = local < stated - 0.05
        if is_lowered.any():
            most = int(np.nanargmax(stated - local))
            height = self.sources[most].extreme_wind_height or self.sources[most].height
            yield (
                f"The 50-year wind was lowered for {self._names(is_lowered)}, by a lower hub or a "
                f"speed-up below 1: at most from {stated[most]:.1f} m/s"
                f"{f' at {height:g} m' if height else ''} to {local[most]:.1f} m/s. Storms may "
                "not follow the mean wind. Give extreme_wind_speed at the hub if you know it."
            )

    def _doubtful_hubs(self) -> Iterator[str]:
        """A hub that the layout leaves to the model may not be the turbine's."""
        layout, hub = self.layout, self.hub_height
        is_unset = np.isnan(layout.hub_height) & ~np.isnan(hub) & ~layout.existing
        in_file = np.array([each.details.get("hub_height", np.nan) for each in self.sources])
        for is_so, reason in (
            (np.abs(in_file / hub - 1) > 0.02, "the site's file states another hub height"),
            (layout.rotor_diameter > _LARGEST_ROTOR * hub, "the rotor is too large for that"),
        ):
            if (is_unset & is_so).any():
                yield (
                    f"The wind of {self._names(is_unset & is_so)} is taken at "
                    f"{hub[is_unset][0]:g} m, but {reason}. Give the layout a hub_height."
                )

    def _names(self, mask: NDArray) -> str:
        return some([self.layout.name[i] for i in np.flatnonzero(mask)])

    @cached_property
    def _rows(self) -> FarmRows:
        return farm_rows(self.layout.x, self.layout.y, self.rotor_diameter)

    @cached_property
    def _rotor_density(self) -> NDArray:
        return self._rows.rotor_density(self.rotor_diameter, self.curve)

    def _with_sectors(self, climate: Climate) -> Climate:
        """A climate of one sector is split, since a farm's depth and terrain vary by direction."""
        if len(climate.direction) == 1 and self.layout.terrain is not None:
            direction = climate.direction[0] + np.arange(0.0, 360.0, 30.0)
            return replace(climate, direction=direction, sector_probability=np.full(12, 1 / 12))
        if len(climate.direction) > 1 or not self.large_farm or len(self.layout) < 3:
            return climate
        direction = self._rows.sectors()
        if not self.is_inside(direction).any():
            return climate
        return replace(climate, direction=direction, sector_probability=np.full(12, 1 / 12))
