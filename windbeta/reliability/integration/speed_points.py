"""The wind speeds at which each sector of a climate is integrated.

Each of a table's intervals has a node at its centre. An interval is split where its sector's
turbulence changes too fast for that: a sparse bin of site statistics can hold a spike, which the
power m sharpens further.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate
from windbeta.climate.tables import TURBULENCE_TABLES
from windbeta.reliability.integration.polynomials import Points

TOLERANCE = 5e-5  # Of the load, for each interval over all sectors.
_MOST_HALVINGS = 4
_TICKS = 2 ** (_MOST_HALVINGS + 1)  # In an interval: every edge and centre of a part is on one.
WEIBULL_STEP = 0.025  # Half a medium deviation, as for the other ways to the load's gradient.
WEIBULL_STEPS = 1 + WEIBULL_STEP * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
"""Factors on the Weibull scale and shape: each up, and then each down."""
_NEVER = 1e-40  # A speed without wind keeps a mean.


class SectorTime:
    """How a climate's time falls to its sectors, in the intervals between speed `edges`.

    Attributes
    ----------
    by_interval : The share of all time, shaped (sector, interval).
    """

    def __init__(self, climate: Climate, edges: NDArray) -> None:
        self.by_interval = climate.speed_probability(edges)

    def over_sectors(self, values: NDArray) -> NDArray:
        """The mean in each interval of values shaped (sector, interval)."""
        weights = self.by_interval + _NEVER
        return np.sum(weights * values, axis=0) / weights.sum(axis=0)

    def mean_of_sectors(self, values: NDArray) -> NDArray:
        """The mean over the operating time of values shaped (..., sector)."""
        weights = self.by_interval.sum(axis=1) + _NEVER
        return values @ weights / weights.sum()


class SpeedPoints:
    """Pairs of a sector and a speed, for the intervals between evenly spaced `edges`.

    The climates have equally many sectors, which are numbered through all of them.

    Attributes
    ----------
    speeds : By climate, the speeds that any of its sectors has [m/s].
    climate, sector, column, speed : By point: its climate's index, its sector, and its speed as an
        index of that climate's `speeds` and in m/s.
    points : As the kernels take them.
    """

    def __init__(self, climates: Sequence[Climate], edges: NDArray, exponents: NDArray) -> None:
        self._climates, self._edges = climates, edges
        sectors, last = len(climates[0].direction), _TICKS * (len(edges) - 1)
        parts = self._parts(exponents).ravel()
        interval = np.repeat(np.arange(len(parts)), parts)
        self.sector, cell = np.divmod(interval, len(edges) - 1)
        self.climate, own_sector = np.divmod(self.sector, sectors)
        width = _TICKS // parts[interval]
        start = np.cumsum(width) - width - self.sector * last
        centre = start + width // 2
        self.speed = self._speed_at(centre)

        def distinct(ticks: NDArray) -> tuple[list[NDArray], NDArray, NDArray]:
            """Each climate's speeds, and each point's place in them and in all their tables."""
            occurs = np.zeros((len(climates), last + 1), bool)
            occurs[self.climate, ticks] = True
            column, counts = occurs.cumsum(axis=1)[self.climate, ticks] - 1, occurs.sum(axis=1)
            speeds = np.split(self._speed_at(occurs.nonzero()[1]), counts.cumsum()[:-1])
            before = sectors * (counts.cumsum() - counts)
            return speeds, column, before[self.climate] + own_sector * counts[self.climate] + column

        self.speeds, self.column, self._picked = distinct(centre)
        # A climate's parts are cut from one set of speeds.
        starts, _, self._first_cut = distinct(start)
        self._cuts = [np.append(each, edges[-1]) for each in starts]
        first = np.searchsorted(self.sector, np.arange(len(climates) * sectors + 1))
        place = (centre / _TICKS - 0.5).clip(0, len(edges) - 2)
        self.points = Points(first, cell, place, self.probability())

    def read(self, table: Callable[[Climate, NDArray], NDArray]) -> NDArray:
        """At each point, from what a climate and speeds give shaped (sector, speed, ...)."""
        return self.pick(map(table, self._climates, self.speeds))

    def pick(self, tables: Iterable[NDArray]) -> NDArray:
        """At each point, from a table (sector, one of `speeds`, ...) for each climate."""
        rows = np.concatenate([each.reshape(-1, *each.shape[2:]) for each in tables])
        return rows.take(self._picked, axis=0)

    def probability(self, scale_factor: float = 1.0, shape_factor: float = 1.0) -> NDArray:
        """Each point's share of all time, with factors on the Weibull parameters."""
        between = [
            climate.speed_probability(cuts, scale_factor, shape_factor).ravel()
            for climate, cuts in zip(self._climates, self._cuts, strict=True)
        ]
        return np.add.reduceat(np.concatenate(between), self._first_cut)

    def stepped(self) -> NDArray:
        """The probabilities after each of the `WEIBULL_STEPS`, shaped (point, step)."""
        return np.column_stack([self.probability(*factors) for factors in WEIBULL_STEPS.tolist()])

    def _speed_at(self, ticks: NDArray) -> NDArray:
        return self._edges[0] + ticks * ((self._edges[1] - self._edges[0]) / _TICKS)

    def _parts(self, exponents: NDArray) -> NDArray:
        """How many parts each interval needs, judged with a DEL in proportion to turbulence."""
        speeds = self._speed_at(np.arange(2 * len(self._edges) - 1) * _TICKS // 2)
        mean, std = (
            np.array([c.at(name, speeds) for c in self._climates]) for name in TURBULENCE_TABLES
        )
        time = np.array([each.speed_probability(self._edges) for each in self._climates])
        sectors = np.array([each.sector_probability for each in self._climates])
        m = np.array([exponents.min(), exponents.max()])[:, None, None, None]
        rough = np.exp(m * np.log(mean + 2 * std))  # Roughly the turbulence that does the damage.
        left, centre, right = rough[..., :-1:2], rough[..., 1::2], rough[..., 2::2]
        miss = time * np.abs(left + right - 2 * centre) / 6  # against Simpson's rule
        whole = np.sum(time * centre, axis=(2, 3), keepdims=True)
        allowed = TOLERANCE * m * whole * sectors[..., None] + 1e-300
        halvings = np.ceil(np.log2((miss / allowed).max(axis=0).clip(1)) / 2)
        return 2 ** halvings.clip(max=_MOST_HALVINGS).astype(int)
