"""The joint climate: direction, speed, turbulence, shear and density (Slot 2019, table 7)."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import gamma

from windbeta.climate.design_class import DesignClass
from windbeta.climate.interpolation import resample, share_between
from windbeta.climate.tables import (
    NUMBERS,
    TABLES,
    extremes_times,
    stretched,
    turbulence_times,
)
from windbeta.display import html_summary
from windbeta.errors import InputError, choose
from windbeta.validation import check_range, number, within

SPEED_UP_RULES = ("deviation", "intensity")
STORM_SHARE = 1e-3  # The strongest winds of this share of the time stand for the storms.
CALM = 3.0  # m/s. Below it turbines stand still, and shear and intensity mean little.
# Keys of `details`: C_CT; the mast that a flow model carried the climate from; and the speed-up by
# sector that it applied, where it left the turbulence as measured.
STRUCTURE_CORRECTION = "turbulence_structure_correction"
CARRIED_FROM, SPEED_UP = "carried_from", "speed_up"
MEAN_SPEED_UP = "mean_speed_up"  # Over all sectors, whatever became of the turbulence.


@dataclass(frozen=True, eq=False, repr=False)
class Climate:
    """The ambient wind climate at one position.

    Tables may be given as scalars or as anything that broadcasts to their shape. They are linear
    between the speeds of `wind_speed`, and held beyond its ends.

    Parameters
    ----------
    direction : Centres of equally wide sectors that cover the circle, in rising order [°].
    sector_probability : Share of all time, calms included, by sector.
    weibull_scale, weibull_shape : Of wind speed, by sector [m/s, -].
    wind_speed : The speeds at which the tables are given [m/s].
    turbulence_mean, turbulence_std : Of the ten-minute deviation, by sector and speed [m/s].
    turbulence_is_weibull : By speed: Weibull where true, lognormal elsewhere.
    shear_mean, shear_std : Of the power-law exponent, by sector and speed, over all turbulence.
    turbulence_score, conditional_shear_mean, conditional_shear_std : Shear by sector, speed and
        turbulence. The score is the turbulence's quantile as a standard normal value; between
        scores the tables are linear, and beyond them held. Without them, shear does not depend
        on turbulence.
    speed_edges, speed_frequency : A table of frequency by sector and speed bin. Where there is
        one, it stands in for the Weibull distribution.
    air_density, air_density_std : Mean and deviation [kg/m³].
    flow_inclination : By sector [°].
    height : Above ground [m]. `assess` moves a climate that has one to the turbine's hub.
    extreme_wind_speed : The 50-year ten-minute mean [m/s], if known.
    extreme_wind_height : The height of the extreme winds, where it is not `height` [m].
    extreme_wind_interval, extreme_gust : Bounds on that mean, and the 50-year gust [m/s].
    extreme_wind_cov : The annual maximum's deviation over its mean [-].
    extreme_turbulence : The ambient turbulence with a return period of 50 years, by speed [m/s].
    rated_air_density, extreme_air_density : The mean above rated speed, and in storms [kg/m³].
    design : The IEC class, if this is a design climate.
    notes, warnings, sources : What was chosen, what was assumed, and each input file's SHA-256.
    details : Whatever else its reader knows, such as the screening account. Must suit JSON.
    """

    direction: NDArray
    sector_probability: NDArray
    weibull_scale: NDArray
    weibull_shape: NDArray
    wind_speed: NDArray
    turbulence_mean: NDArray
    turbulence_std: NDArray
    shear_mean: NDArray
    shear_std: NDArray
    air_density: float
    air_density_std: float = 0.0
    flow_inclination: NDArray = field(default_factory=lambda: np.zeros(1))
    turbulence_is_weibull: NDArray = field(default_factory=lambda: np.zeros(1, dtype=bool))
    turbulence_score: NDArray | None = None
    conditional_shear_mean: NDArray | None = None
    conditional_shear_std: NDArray | None = None
    speed_edges: NDArray | None = None
    speed_frequency: NDArray | None = None
    height: float | None = None
    extreme_wind_speed: float | None = None
    name: str = "site"
    design: DesignClass | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    extreme_wind_height: float | None = None
    extreme_wind_interval: tuple[float, float] | None = None
    extreme_gust: float | None = None
    extreme_wind_cov: float | None = None
    extreme_turbulence: NDArray | None = None
    rated_air_density: float | None = None
    extreme_air_density: float | None = None

    def __post_init__(self) -> None:
        for group in (
            ("turbulence_score", "conditional_shear_mean", "conditional_shear_std"),
            ("speed_edges", "speed_frequency"),
        ):
            if len({getattr(self, key) is None for key in group}) > 1:
                raise InputError(f"{self.name}: give all of {', '.join(group)}, or none.")
        sizes = {key: np.size(getattr(self, key)) for key in TABLES if TABLES[key][0] == (key,)}
        sizes["speed_bin"] = sizes["speed_edges"] - 1
        for key, (dimensions, *_) in TABLES.items():
            if getattr(self, key) is not None:
                self._set(key, self._table(key, tuple(sizes[d] for d in dimensions)))
        self._set("turbulence_is_weibull", self.turbulence_is_weibull.astype(bool))
        if not np.allclose(np.diff(self.direction), self.sector_width, atol=1e-3):
            raise InputError(f"{self.name}: the sectors must be equally wide and cover the circle.")
        total = self.sector_probability.sum()
        if abs(total - 1) > 1e-3:
            raise InputError(f"{self.name}: the sectors' probabilities sum to {total:g}, not to 1.")
        self._set("sector_probability", self.sector_probability / total)
        for key, (unit, low, high) in NUMBERS.items():
            if getattr(self, key) is not None or key.startswith("air_density"):
                self._set(key, number(f"{self.name}: {key}", getattr(self, key), low, high, unit))
        if (interval := self.extreme_wind_interval) is not None:
            check_range(f"{self.name}: extreme_wind_interval", interval, 0, 400, "m/s")
            self._set("extreme_wind_interval", (float(interval[0]), float(interval[1])))

    def _set(self, key: str, value: Any) -> None:
        object.__setattr__(self, key, value)

    def _table(self, key: str, shape: tuple[int, ...]) -> NDArray:
        dimensions, _, low, high = TABLES[key]
        try:
            values = np.broadcast_to(np.asarray(getattr(self, key), dtype=float), shape).copy()
        except (TypeError, ValueError):
            raise InputError(f"{self.name}: {key} must be numbers of shape {shape}.") from None
        bad = values[~((values >= low) & (values <= high))]
        if bad.size:
            raise InputError(
                f"{self.name}: {key} holds {bad[0]:g}. Give values from {low:g} to {high:g}."
            )
        if dimensions == (key,) and (np.diff(values) <= 0).any():
            raise InputError(f"{self.name}: {key} must rise.")
        values.flags.writeable = False
        return values

    @property
    def sector_width(self) -> float:
        """Degrees."""
        return 360.0 / len(self.direction)

    @property
    def mean_wind_speed(self) -> float:
        """Over all directions [m/s]."""
        means = self.weibull_scale * gamma(1 + 1 / self.weibull_shape)
        if self.speed_edges is not None and self.speed_frequency is not None:
            centres = (self.speed_edges[:-1] + self.speed_edges[1:]) / 2
            totals = self.speed_frequency.sum(axis=1)
            means = np.divide(self.speed_frequency @ centres, totals, out=means, where=totals > 0)
        return float(self.sector_probability @ means)

    def at(self, table: str, wind_speed: ArrayLike) -> NDArray:
        """A table such as "turbulence_mean" at other speeds, shaped (sector, speed, ...)."""
        return resample(getattr(self, table), self.wind_speed, wind_speed)

    def is_weibull_at(self, wind_speed: ArrayLike) -> NDArray:
        """Whether turbulence is Weibull, not lognormal, at each speed."""
        speed = np.asarray(wind_speed, dtype=float)
        return np.interp(speed, self.wind_speed, self.turbulence_is_weibull) > 0.5

    def speed_probability(
        self,
        edges: ArrayLike,
        scale_factor: float | NDArray = 1.0,
        shape_factor: float | NDArray = 1.0,
    ) -> NDArray:
        """Share of all time in each sector and each interval between `edges` [m/s].

        The factors multiply the Weibull parameters, and may be columns by sector. A frequency table
        is stretched as its Weibull fit would be.
        """
        weibull, factors = (self.weibull_scale, self.weibull_shape), (scale_factor, shape_factor)
        shares = share_between(edges, weibull, factors, self.speed_edges, self.speed_frequency)
        return self.sector_probability[:, None] * shares

    def sector_shear(self, low: float = 3.0, high: float = 25.0) -> NDArray:
        """Mean shear of each sector, over the time with speeds from `low` to `high` [m/s]."""
        edges = low + (high - low) / 44 * np.arange(45)
        weights = self.speed_probability(edges) + 1e-300
        shear = self.at("shear_mean", (edges[:-1] + edges[1:]) / 2)
        return (shear * weights).sum(axis=1) / weights.sum(axis=1)

    def sector_weights(self, low: float, high: float) -> NDArray:
        """Each sector's share of the time with speeds from `low` to `high` [m/s]."""
        # Where no wind reaches these speeds, the sectors count by their share of all time.
        weights = self.speed_probability([low, high])[:, 0] + 1e-12 * self.sector_probability
        return weights / weights.sum()

    def mean_over_sectors(self, values: ArrayLike, low: float, high: float) -> float:
        """A value by sector, averaged with the `sector_weights`."""
        return float(self.sector_weights(low, high) @ np.asarray(values))

    def storms(self) -> tuple[float, NDArray]:
        """The speed [m/s] that is exceeded `STORM_SHARE` of the time, and each sector's part."""
        speeds = self.weibull_scale.max() * np.geomspace(0.2, 30, 120)
        reduced = (speeds / self.weibull_scale[:, None]) ** self.weibull_shape[:, None]
        exceeded = self.sector_probability[:, None] * np.exp(-reduced)
        level = np.argmin(np.abs(exceeded.sum(axis=0) - STORM_SHARE))
        weights = exceeded[:, level] + 1e-12 * self.sector_probability
        return float(speeds[level]), weights / weights.sum()

    def extreme_factor(self, height: ArrayLike) -> NDArray:
        """What carries the extreme winds to `height` [m] by the storms' shear; 1 for NaN.

        They never fall with height.
        """
        stated = self.extreme_wind_height or self.height or np.nan
        ratio = np.nan_to_num(np.divide(height, stated), nan=1.0)
        if (ratio == 1).all() or not (self.extreme_wind_speed or self.extreme_gust):
            return np.ones_like(ratio)
        speed, weights = self.storms()
        return ratio ** max(weights @ self.at("shear_mean", speed)[:, 0], 0.0)

    def with_extreme_wind(self, speed: float, height: float | None = None) -> "Climate":
        """The climate with a given V50 [m/s] at `height` [m], by default its own.

        The gust and the interval of the V50 that it had are dropped.
        """
        return replace(
            self,
            extreme_wind_speed=speed,
            extreme_wind_height=height,
            extreme_wind_interval=None,
            extreme_gust=None,
        )

    def with_speed_up(self, factor: ArrayLike, turbulence: str = "deviation") -> "Climate":
        """The climate with every speed multiplied by `factor` (one, or one per sector).

        `turbulence` says what each wind keeps as it speeds up: its "deviation" [m/s], so that
        intensity falls, or its "intensity". The extreme winds take the factor of the storms'
        sectors. A design climate keeps the standard's turbulence and shear at each speed.
        """
        choose("speed_up_turbulence", turbulence, SPEED_UP_RULES)
        factors = within("The speed-up", factor, 0.02, 50)
        if factors.shape not in ((), (1,), self.direction.shape):
            raise InputError(
                f"Give one speed-up, or one for each of {len(self.direction)} sectors."
            )
        changes = stretched(vars(self), factors)
        if turbulence == "intensity" and self.design is None:
            changes |= turbulence_times(vars(self) | changes, factors)
        if self.extreme_wind_speed or self.extreme_gust:
            in_storms = factors.item() if factors.size == 1 else self.storms()[1] @ factors
            changes |= extremes_times(vars(self), float(in_storms))
        return self.derived(**changes)

    def derived(self, **changes: Any) -> "Climate":
        """A copy with other fields, which are not checked again: they must be whole and valid."""
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def at_height(self, height: float) -> "Climate":
        """The climate moved to `height` [m] by each sector's mean shear; turbulence stays.

        The extreme winds move up with it. They are not moved down, but keep their own height.
        """
        if self.height is None or abs(height - self.height) < 0.01:
            return self
        height = number("height", height, 1, 1000, "m")
        changes = stretched(vars(self), (height / self.height) ** self.sector_shear())
        stated = self.extreme_wind_height or self.height
        if height >= stated:
            changes |= extremes_times(vars(self), float(self.extreme_factor(height)))
            changes["extreme_wind_height"] = None
        elif self.extreme_wind_speed or self.extreme_gust:
            changes["extreme_wind_height"] = stated
        note = (
            f"{self.name}: moved from {self.height:g} m to {height:g} m by the sectors' mean shear."
        )
        return self.derived(**changes, height=height, notes=(*self.notes, note))

    def __repr__(self) -> str:
        return (
            f"<Climate {self.name!r}: {len(self.direction)} sectors, "
            f"mean wind speed {self.mean_wind_speed:.2f} m/s>"
        )

    def _repr_html_(self) -> str:
        intensity, shear = self.at("turbulence_mean", 15)[:, 0] / 15, self.sector_shear(CALM, 25)
        ti15 = self.mean_over_sectors(intensity, 14.5, 15.5)
        facts = {"height": f"{self.height:g} m"} if self.height else {}
        facts |= {
            "mean wind speed": f"{self.mean_wind_speed:.2f} m/s",
            "turbulence intensity at 15 m/s": f"{ti15:.1%}",
            "shear": f"{self.mean_over_sectors(shear, CALM, 25):.3f}",
            "air density": f"{self.air_density:.3f} kg/m³",
        }
        if records := self.details.get("records_used"):
            facts["records"] = f"{records:,}"
        sectors = {
            "direction": self.direction,
            "probability": self.sector_probability,
            "weibull_scale": self.weibull_scale,
            "weibull_shape": self.weibull_shape,
            "ti15": intensity,
            "mean_shear": shear,
        }
        table = pd.DataFrame(sectors).round(3)
        return html_summary(f"Climate: {self.name}", facts, table, self.warnings)
