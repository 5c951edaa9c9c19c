"""What a check by wind climate looks at, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.climate.design_class import DesignClass
from windbeta.climate.extremes.temperature import EXTREME_RANGE
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.turbine_climates import Batch


@dataclass(frozen=True)
class Subject:
    """What a check looks at: a batch of turbines of one class, in their farm's wind."""

    wind: FarmWind
    batch: Batch
    design: DesignClass
    edition: int
    m: float
    rated_speed: float | None
    cut_in: float
    cut_out: float
    temperature_range: tuple[float, float] = EXTREME_RANGE

    @property
    def operating_speeds(self) -> NDArray:
        """The middle of every 1 m/s from cut-in to cut-out."""
        return np.arange(self.cut_in + 0.5, self.cut_out)

    @property
    def fatigue_speeds(self) -> NDArray:
        """From V_ave to twice that; in edition 3, from 0.2 to 0.4 V_ref."""
        average = self.design.mean_wind_speed
        if self.edition == 3 and self.design.reference_wind_speed is not None:
            average = 0.2 * self.design.reference_wind_speed
        return speeds_between(average, 2 * average)

    @property
    def speed_ratio(self) -> NDArray:
        """Each turbine's mean wind speed over the class's."""
        speed = self.batch.climate.mean_wind_speed * self.batch.speed_up
        return speed / self.design.mean_wind_speed

    @cached_property
    def weights(self) -> NDArray:
        """By turbine, sector and operating speed: the wind's energy, or in edition 3 the time."""
        speeds = self.operating_speeds
        return self.batch.probability(speeds) * speeds ** (3 if self.edition == 4 else 0) + 1e-300

    def known(self, quantity: str, value: ArrayLike) -> NDArray:
        """NaN in place of a value that the climate only assumes."""
        return np.where(quantity in self.batch.climate.details.get("assumed", ()), np.nan, value)


class Comparison(NamedTuple):
    """One check's outcome: each field is one value, or one for each turbine of the batch.

    A `value` of NaN is not checked. `lower` is the other limit, where there are two. A check that
    `is_excused` passes by another rule, whatever its value; the `remark` says which. One that
    `is_marginal` settles nothing, whether it passes or fails; the `remark` says why.
    """

    value: ArrayLike
    limit: ArrayLike
    wind_speed: ArrayLike = np.nan
    lower: ArrayLike = -np.inf
    is_excused: ArrayLike = False
    remark: ArrayLike = ""
    is_marginal: ArrayLike = False


class Check(NamedTuple):
    """A row of `CHECKS`.

    `needs` is the site's quantity without which it cannot be made. `overruled_through` is the
    turbine model's input by which a comparison of fatigue loads answers for a failure; where it is
    None, a failure stands. `in_doubt` ends the verdict's reason where the check is marginal.
    Without it, a marginal outcome up to `caution_up_to` times the limit is only named beside it.
    """

    compare: Callable[[Subject], Comparison]
    unit: str
    needs: str
    overruled_through: str | None = None
    in_doubt: str = ""
    caution_up_to: float = np.inf

    @property
    def unit_text(self) -> str:
        """The unit as it follows a number in a sentence."""
        return {"1": "", "degree": "°", "kg/m3": " kg/m³"}.get(self.unit, f" {self.unit}")


@lru_cache(maxsize=64)
def speeds_between(low: float, high: float) -> NDArray:
    """The ends of a range and the whole speeds between."""
    speeds = np.unique(np.round([low, *np.arange(np.ceil(low), high), high], 6))
    speeds.flags.writeable = False
    return speeds


def at_worst_speed(values: NDArray, limits: NDArray, speeds: NDArray) -> Comparison:
    """Each turbine's value at the speed where it is largest beside its limit."""
    limits = np.ravel(limits)
    worst = np.argmax(values / limits.clip(1e-300), axis=1)
    return Comparison(values[np.arange(len(values)), worst], limits[worst], speeds[worst])
