"""A tower's load spectrum at any speed and turbulence, from the spectra of simulated runs.

The surrogate gives a spectrum's level, its DEL. The runs near that speed and turbulence give its
shape, and how the DEL changes round the circumference.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windbeta.errors import InputError
from windbeta.files import PathLike, read_table
from windbeta.reliability.assessment.round_tower import BEARINGS
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.surrogates.turbine.domain import WIND_INPUTS
from windbeta.surrogates.turbine.reference import reference_folder

LOG_STEP = np.log(2) / 16
SPEED_BANDWIDTH = 1.0  # m/s
LOG_TURBULENCE_BANDWIDTH = 0.3
LEAST_RUNS = 30
# Ranges relative to the DEL: from 1/256 to 16 times.
_RELATIVE = np.arange(-128, 65)


@dataclass(frozen=True, eq=False)
class TowerRuns:
    """Simulated runs of a tower's fore-aft moment, in the unit of the turbine model's DELs.

    Parameters
    ----------
    inputs : A row per run, with the surrogate's inputs.
    edges : Upper edges of the range bins.
    cycles : (run, bin).
    circumference : (run, 18): the m = 4 DEL of the moment projected at 0° to 170° from the wind.
    duration, n_eq : Of a run [s], and the equivalent cycles of its DEL.
    """

    inputs: pd.DataFrame
    edges: NDArray
    cycles: NDArray
    circumference: NDArray | None = None
    duration: float = 600.0
    n_eq: float = 600.0


def read_tower_runs(
    runs: PathLike, spectra: PathLike, circumference: PathLike | None = None, **timing: float
) -> TowerRuns:
    """Join three tables by their `run` column.

    Parameters
    ----------
    runs : The surrogate's inputs, under their own names.
    spectra : Cycles; each column is named by its bin's upper edge.
    circumference : DELs; the columns are named 0, 10, ... 170.
    timing : `duration` and `n_eq`, if not 600.

    Returns
    -------
    `TowerRuns`, for `bilinear_tower`.
    """
    cycles = _numbers_by_run(spectra)
    try:
        edges = cycles.columns.to_numpy(dtype=float)
    except ValueError:
        edges = np.zeros(0)
    if len(edges) < 2 or edges[0] <= 0 or (np.diff(edges) <= 0).any():
        raise InputError(f"{spectra}: name each column but `run` by its bin's upper edge, rising.")
    if len(cycles) < LEAST_RUNS or (cycles < 0).any(axis=None) or (cycles.sum(axis=1) == 0).any():
        raise InputError(f"{spectra}: give {LEAST_RUNS} runs or more, each with some cycles.")
    inputs = _numbers_by_run(runs, list(WIND_INPUTS), cycles.index)
    round_tower = None
    if circumference is not None:
        angles = [f"{angle:g}" for angle in BEARINGS]
        round_tower = _numbers_by_run(circumference, angles, cycles.index).to_numpy()
    return TowerRuns(inputs, edges, cycles.to_numpy(), round_tower, **timing)


def reference_tower_runs(name: str = "nrel5mw") -> TowerRuns:
    """The runs that ship with a reference turbine."""
    try:
        folder = reference_folder(name)
    except InputError:
        raise InputError(
            f"No tower spectra ship for {name}. Give your own, from read_tower_runs "
            "(runs and spectra under [tower] in a study)."
        ) from None
    tables = ("dels.csv", "tower_spectra.csv", "tower_circumference.csv")
    return read_tower_runs(*(folder / table for table in tables))


class StateSpectra:
    """Cycles per second for each row of `states`, on one logarithmic scale of `ranges`.

    `table` holds the tower alone, with m = 4.
    """

    def __init__(self, runs: TowerRuns, table: LoadTable, states: pd.DataFrame) -> None:
        inputs = table.frame(**{name: runs.inputs[name] for name in WIND_INPUTS})
        expected = table.log_del(inputs, 0)
        lower = np.append(runs.edges[0] ** 2 / runs.edges[1], runs.edges[:-1])
        # Against the expected DEL and not the run's own, so that the scatter of seeds is kept.
        relative = np.log(lower * runs.edges) / 2 - expected[:, None]
        own = np.sum(runs.cycles * np.exp(4 * relative), axis=1) / runs.n_eq
        if not 0.7 < np.median(own) ** 0.25 < 1.4:
            raise InputError(
                f"The spectra give DELs {np.median(own) ** 0.25:.3g} times those of "
                f"{table.turbine.name}. Check that both have the same unit and n_eq."
            )
        shapes = _deposit(relative / LOG_STEP - _RELATIVE[0], runs.cycles, len(_RELATIVE))

        speed, turbulence = (np.subtract.outer(*pair) for pair in _coordinates(states, inputs))
        distance = (speed / SPEED_BANDWIDTH) ** 2 + (turbulence / LOG_TURBULENCE_BANDWIDTH) ** 2
        near = np.exp((distance.min(axis=1, keepdims=True) - distance) / 2)
        self._shapes = near @ shapes
        fourth_moment = self._shapes @ np.exp(4 * LOG_STEP * _RELATIVE)
        self._shapes *= (runs.n_eq / runs.duration / fourth_moment)[:, None]

        self._level = table.log_del(states, 0) / LOG_STEP
        self._round = None
        if runs.circumference is not None:
            damage = near @ (runs.circumference / np.exp(expected)[:, None]) ** 4
            self._round = np.log(damage / damage[:, :1]) / (4 * LOG_STEP)
        self._first = int(self._level.min()) + _RELATIVE[0]
        self.ranges = np.exp(
            LOG_STEP * np.arange(self._first, self._level.max() + 2 * _RELATIVE[-1])
        )

    def cycles(self, angle: int = 0) -> NDArray:
        """Shaped (state, range), at the `angle`-th of `BEARINGS` clockwise from the wind."""
        level = self._level if self._round is None else self._level + self._round[:, angle]
        return _deposit(level[:, None] + _RELATIVE - self._first, self._shapes, len(self.ranges))


def split(position: NDArray, count: int, log_step: float) -> tuple[NDArray, NDArray]:
    """The node below each position on a logarithmic scale, and the share for the node above.

    The shares keep the fourth power, and so the damage.
    """
    position = position.clip(0, count - 1)
    below = np.minimum(position.astype(int), count - 2)
    return below, np.expm1(4 * log_step * (position - below)) / np.expm1(4 * log_step)


def _deposit(position: NDArray, cycles: NDArray, count: int) -> NDArray:
    below, share = split(position, count, LOG_STEP)
    cell, size = (below + count * np.arange(len(position))[:, None]).ravel(), len(position) * count
    upper = np.bincount(cell + 1, (cycles * share).ravel(), size)
    return (upper + np.bincount(cell, (cycles * (1 - share)).ravel(), size)).reshape(-1, count)


def _coordinates(*frames: pd.DataFrame) -> tuple[list[NDArray], list[NDArray]]:
    speeds = [frame["wind_speed"].to_numpy() for frame in frames]
    return speeds, [np.log(frame["turbulence"].to_numpy()) for frame in frames]


def _numbers_by_run(
    path: PathLike, columns: list[str] | None = None, runs: pd.Index | None = None
) -> pd.DataFrame:
    table = read_table(path)
    key = table.require("run")
    names = columns or [column for column in table.columns if column != key]
    frame = pd.DataFrame({n: table.numbers(table.require(n)) for n in names}, table.text(key))
    if frame.index.has_duplicates:
        raise InputError(f"{path}: run {frame.index[frame.index.duplicated()][0]} stands twice.")
    frame = frame if runs is None else frame.reindex(runs)
    gaps = frame.index[frame.isna().any(axis=1)]
    if len(gaps):
        raise InputError(f"{path}: run {gaps[0]} is missing or has a gap. Complete or remove it.")
    return frame
