"""From the raw samples of one ten-minute period to its damage round the tower."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.mast.faults import long_runs
from windbeta.files.units import blank_sentinels
from windbeta.kernels import kernel
from windbeta.loads import damage_equivalent_load
from windbeta.loads.four_point import close_cycles
from windbeta.monitoring.strain import conditioning as signal
from windbeta.monitoring.strain.circumference import (
    cosine_basis,
    fit_weights,
    odd_gauge,
    resolves_bending,
)
from windbeta.monitoring.strain.natural_frequency import natural_frequency
from windbeta.monitoring.strain.over_range import lost_peaks, restore_peaks
from windbeta.monitoring.strain.settings import AXES, PERIOD_SECONDS, Conditioning, Detail, Gauges

PERIOD_NS = PERIOD_SECONDS * 10**9
SHORT_GAP_SECONDS = 1.0
_AXIS_BASIS = cosine_basis(AXES)


class Verdict(IntEnum):
    """What became of a period."""

    USED = 0
    TOO_FEW_SAMPLES = 1
    TOO_FEW_LIVE_GAUGES = 2
    CLOCK_REPEATS = 3


class Health(IntEnum):
    """What a gauge did in a period."""

    LIVE = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3
    CONTRADICTED = 4


class Samples(NamedTuple):
    """Raw readings of one period: times [ns], a row per gauge, and the usual time step [ns]."""

    time: NDArray
    values: NDArray
    step: float

    @property
    def period(self) -> int:
        return int(self.time[0] // PERIOD_NS)


@dataclass(frozen=True)
class Recipe:
    """All that the result of a period depends on, beside its samples."""

    gauges: Gauges
    detail: Detail
    conditioning: Conditioning


def analyse_period(samples: Samples, recipe: Recipe) -> dict[str, Any]:
    """The entries of one period in a strain record; `record.VARIABLES` describes them."""
    count, options = len(samples.values), recipe.conditioning
    readings, rate, repeats = _on_grid(samples)
    row: dict[str, Any] = blank_period(count) | {"period": samples.period, "sample_rate": rate}
    present = np.isfinite(readings).any(axis=0)
    row["coverage"] = present.mean()
    logged = len(samples.time) / len(present)
    if repeats or logged < options.min_coverage:
        return row | {"verdict": Verdict.CLOCK_REPEATS if repeats else Verdict.TOO_FEW_SAMPLES}

    stress, angles = readings * recipe.gauges.scales[:, None], recipe.gauges.angles
    row["spikes"], row["health"] = _blank_faults(stress, rate, angles, options)
    live, known = _choose_gauges(stress, rate, row["health"], angles, options.min_coverage)
    row["coverage"] = known.mean()
    if not live.any():
        return row | {"verdict": Verdict.TOO_FEW_LIVE_GAUGES}
    row["has_gap"] = _long_gaps(known, rate).any()

    stress[:, ~known] = np.nan
    raw = np.array([signal.bridge_gaps(values) for values in stress[live]])
    row["gauge_mean"][live] = raw @ known / known.sum()
    # Without their means, the gauges' zeros do not matter until the drift is known.
    raw -= row["gauge_mean"][live, None]
    clean = raw
    if 0 < options.low_pass < 0.49 * rate:
        clean = signal.low_pass(raw, rate, options.low_pass, options.filter_order)
    kept, covariance = np.flatnonzero(live), clean @ clean.T
    while (odd := odd_gauge(covariance, angles[kept])) is not None:
        row["health"][kept[odd]], row["gauge_mean"][kept[odd]] = Health.CONTRADICTED, np.nan
        kept, raw, clean = (np.delete(array, odd, axis=0) for array in (kept, raw, clean))
        covariance = clean @ clean.T

    weights = fit_weights(angles[kept])[:2]
    bending, seconds = weights @ clean, PERIOD_SECONDS * row["coverage"]
    row["gauge_std"][kept] = clean.std(axis=1)
    row["fitted_std"][kept] = (cosine_basis(angles[kept]) @ bending).std(axis=1)
    row["natural_frequency"] = natural_frequency(bending, rate, options.frequency_band)
    _count(bending, recipe.detail, row)
    unfiltered = _AXIS_BASIS[row["equivalent_stress"].argmax()] @ weights @ raw
    row["unfiltered_stress"] = damage_equivalent_load(unfiltered, recipe.detail.m, seconds)
    return row


def blank_period(gauges: int) -> dict[str, Any]:
    """The entries of a period before anything is known of it."""
    return {
        "period": 0,
        "verdict": Verdict.USED,
        "sample_rate": np.nan,
        "coverage": 0.0,
        "has_gap": False,
        "natural_frequency": np.nan,
        "unfiltered_stress": np.nan,
        "health": np.full(gauges, Health.MISSING, np.int8),
        "spikes": np.zeros(gauges, np.int32),
        **{name: np.full(gauges, np.nan) for name in ("gauge_mean", "gauge_std", "fitted_std")},
        **{name: np.full(len(AXES), np.nan) for name in ("damage", "equivalent_stress")},
        "closing_damage": np.full(len(AXES), np.nan),
        "residue_length": np.zeros(len(AXES), np.int32),
        "residue": np.empty(0, np.float32),
    }


def _on_grid(samples: Samples) -> tuple[NDArray, float, bool]:
    """Evenly spaced readings with NaN in gaps, their rate [Hz], and whether time ran twice."""
    size = max(1, round(PERIOD_NS / samples.step))
    time, values = samples.time - samples.period * PERIOD_NS, blank_sentinels(samples.values)
    steps = np.diff(time)
    if len(time) == size and ((steps > 0) & (steps <= 1.75 * samples.step)).all():
        return values, size / PERIOD_SECONDS, False
    order = np.argsort(time, kind="stable")
    time, values, steps = time[order], values[:, order], np.diff(time[order])
    twice = np.flatnonzero(steps == 0)
    differ = np.nan_to_num(values[:, twice] - values[:, twice + 1]).any(axis=0)
    repeats = differ.sum() > 0.05 * size
    # Counting steps, not rounding times, loses no sample to a clock that jitters or runs fast.
    skipped = np.where(steps > 1.75 * samples.step, np.rint(steps / samples.step), steps > 0)
    slots = int(time[0] / samples.step) + np.append(0, np.cumsum(skipped)).astype(int)
    grid = np.full((len(values), max(size, slots[-1] + 1)), np.nan)
    grid[:, slots] = values
    return grid, size / PERIOD_SECONDS, bool(repeats)


def _blank_faults(
    stress: NDArray, rate: float, angles: NDArray, options: Conditioning
) -> tuple[NDArray, NDArray]:
    """Blank flat lines and spikes, and mend lost peaks; give each gauge's spikes and health."""
    health = np.full(len(stress), Health.LIVE, np.int8)
    if options.flat_seconds:
        for gauge, values in enumerate(stress):
            flat = signal.find_flat_lines(values, rate, options.flat_seconds)
            values[flat] = np.nan
            if flat.mean() > 0.01:
                health[gauge] = Health.FLAT
    spikes = np.zeros(stress.shape, bool)
    if options.spike_threshold:
        spikes = signal.find_spikes(stress, options.spike_threshold, angles)
        stress[spikes] = np.nan
    for gauge, values in enumerate(stress):
        if (lost := lost_peaks(values)).any():
            health[gauge] = Health.CLIPPED
            restore_peaks(values, lost, rate)
    return spikes.sum(axis=1, dtype=np.int32), health


def _choose_gauges(
    stress: NDArray, rate: float, health: NDArray, angles: NDArray, min_coverage: float
) -> tuple[NDArray, NDArray]:
    """The gauges to fit and the samples that they share. `health` learns who was left out."""
    good = np.isfinite(stress)
    present, enough = good.any(axis=0), good.mean(axis=1) >= min_coverage
    absent = np.array([_long_gaps(row, rate) & present for row in good])
    whole = enough & ~absent.any(axis=1)
    for live in (whole & (health != Health.CLIPPED), whole, enough):
        known = present & ~absent[live].any(axis=0)
        if resolves_bending(angles[live]) and known.mean() >= min_coverage:
            break
    else:
        live = np.zeros(len(stress), bool)
    health[live & (health == Health.FLAT)] = Health.LIVE
    health[~whole & ~live & (health == Health.LIVE)] = Health.MISSING
    return live, known


def _long_gaps(good: NDArray, rate: float) -> NDArray:
    least = round(SHORT_GAP_SECONDS * rate) + 1
    is_possible = len(good) - np.count_nonzero(good) >= least
    return long_runs(~good, least) if is_possible else np.zeros(len(good), bool)


def _count(bending: NDArray, detail: Detail, row: dict[str, Any]) -> None:
    """Rainflow results along each axis, scaled up for the part of the period that is missing."""
    ranges, counts, residue, row["residue_length"][:] = axis_cycles(bending, _AXIS_BASIS)
    group, scale = np.arange(counts.size).repeat(counts.ravel()), ranges.max(initial=1e-300)
    damage, power = (
        np.bincount(group, each, counts.size).reshape(counts.shape).T
        for each in (detail.cycle_damage(ranges), (ranges / scale) ** detail.m)
    )
    n_eq = PERIOD_SECONDS * row["coverage"]
    row["damage"] = (damage[CLOSED] + damage[HALF] / 2) / row["coverage"]
    row["closing_damage"] = damage[CLOSING] - damage[HALF] / 2
    row["equivalent_stress"] = scale * ((power[CLOSED] + power[HALF] / 2) / n_eq) ** (1 / detail.m)
    row["residue"] = residue.astype(np.float32)


CLOSED, HALF, CLOSING = range(3)


@kernel
def axis_cycles(bending: NDArray, basis: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Count basis @ bending, row by row.

    Gives the ranges and their number, by axis and then by kind: closed cycles, the residue's half
    cycles, and the cycles of the residue closed on itself. Then the residues and their lengths.
    """
    axes, size = len(basis), bending.shape[1]
    points, stack = np.empty(size + 1), np.empty(2 * size + 2)
    ranges, residues = np.empty(2 * axes * (size + 1)), np.empty(axes * (size + 1))
    counts, lengths = np.zeros((axes, 3), np.int64), np.zeros(axes, np.int64)
    counted, kept, keys = 0, 0, np.empty(len(stack), np.int64)
    for axis in range(axes):
        north, east = basis[axis, 0], basis[axis, 1]
        points[0] = last = north * bending[0, 0] + east * bending[1, 0]
        top, heading = 0, 0.0
        for i in range(1, size):
            value = north * bending[0, i] + east * bending[1, i]
            if value != last:
                step = 1.0 if value > last else -1.0
                top += step != heading
                points[top], last, heading = value, value, step
        empty = np.int64(0)
        depth, counts[axis, 0] = close_cycles(
            points[: top + 1], stack, keys, empty, ranges[counted:], None
        )
        counted += counts[axis, 0]
        for i in range(depth):
            residues[kept + i] = stack[i]
            if i:
                ranges[counted + i - 1] = abs(stack[i] - stack[i - 1])
        counts[axis, 1], lengths[axis] = depth - 1, depth
        counted += depth - 1
        again = residues[kept : kept + depth]
        counts[axis, 2] = close_cycles(again, stack, keys, depth, ranges[counted:], None)[1]
        counted += counts[axis, 2]
        kept += depth
    return ranges[:counted], counts, residues[:kept], lengths
