"""Cleaning of gauge signals (Marsh 2016, sections 3.1.2.4 and 3.1.2.5).

A signal is one row of evenly spaced samples with NaN in its gaps; several are a row per gauge.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import median_filter

from windbeta.climate.faults import covered, runs
from windbeta.errors import InputError, choose, number
from windbeta.loads.checks import as_samples, finite, one_signal
from windbeta.monitoring.circumference import cosine_basis

STEEL_MODULUS = 210.0  # GPa
STRAIN_UNITS = ("microstrain", "strain", "MPa")
SPIKE_SAMPLES = 3
_NEIGHBOURS = np.arange(-16, 16)


def strain_to_stress(
    strain: ArrayLike, unit: str = "microstrain", modulus: float = STEEL_MODULUS
) -> NDArray:
    """Stress [MPa] by Hooke's law (Marsh 2016, eq. 3-1), with Young's `modulus` in GPa."""
    modulus = number("modulus", modulus, 10, 300, "GPa")
    factors = dict(zip(STRAIN_UNITS, (modulus * 1e-3, modulus * 1e3, 1.0), strict=True))
    return as_samples(strain, "The strain") * factors[choose("unit", unit, STRAIN_UNITS)]


def bridge_gaps(signal: ArrayLike) -> NDArray:
    """The signal with a straight line across each gap, which adds no turning point."""
    values = one_signal(signal)
    known = np.isfinite(values)
    if not known.any():
        raise InputError("The signal has no sample to bridge its gaps from.")
    if known.all():
        return values
    return np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])


def find_flat_lines(signal: ArrayLike, sample_rate: float, seconds: float = 30.0) -> NDArray:
    """Which samples repeat one value for `seconds`, or for less between two sudden jumps.

    The second kind is a drop-out to zero or to a logger's error code. `sample_rate` is in Hz.
    """
    values = one_signal(signal)
    least = number("seconds", seconds, 0) * number("sample_rate", sample_rate, 1e-3, unit="Hz")
    steps = np.abs(np.diff(values))
    starts, stops = runs(steps == 0)
    flat = stops - starts + 1 >= least
    held = ~flat & (stops - starts >= SPIKE_SAMPLES)
    moving = steps[steps > 0]
    if held.any() and len(moving):
        # At an end of the signal, or beside a gap, only one jump can be seen.
        edges = np.concatenate([[np.nan], steps, [np.nan]])
        flat |= held & (np.fmin(edges[starts], edges[stops + 1]) > 20 * np.median(moving))
    return covered(starts[flat], stops[flat] + 1, len(values))


def is_clipped(signal: NDArray) -> bool:
    """Whether the peaks are cut off at one level, as by an amplifier at the end of its range."""
    values = signal[np.isfinite(signal)]
    for side in (values, -values):
        top = side == side.max(initial=-np.inf)
        if (top[2:] & top[1:-1] & top[:-2]).any():
            counts = np.unique(side, return_counts=True)[1]
            # A coarse resolution also flattens peaks, but then the next levels are as full.
            if len(counts) > 30 and counts[-1] > 6 * counts[-6:-1].max():
                return True
    return False


def find_spikes(
    signals: ArrayLike, threshold: float = 8.0, bearings: ArrayLike | None = None
) -> NDArray:
    """Which samples are spikes of up to three samples.

    A spike lies further from the median of its seven samples than `threshold` times the usual
    step between the samples around it. Its size alone never marks a sample, so gusts and stops
    keep their peaks. With the `bearings` [°] of the rows, a jump that several gauges share in the
    pattern of bending is a load, and is kept too.
    """
    values = as_samples(signals)
    rows, threshold = np.atleast_2d(values), number("threshold", threshold, 1)
    if rows.ndim != 2:
        raise InputError(f"The signals have shape {values.shape}. Give a row for each gauge.")
    spikes, departure = np.zeros(rows.shape, bool), np.full(rows.shape, np.nan)
    for i, row in enumerate(rows):
        known = np.flatnonzero(np.isfinite(row))
        if len(known) > len(_NEIGHBOURS):
            departure[i, known], found = _outliers(row[known], threshold)
            spikes[i, known[found]] = True
    if bearings is not None:
        basis = cosine_basis(bearings, len(rows))
        for sample in np.flatnonzero(spikes.sum(axis=0) > 1):
            live = np.isfinite(departure[:, sample])
            jump = departure[live, sample]
            misfit = jump - basis[live] @ np.linalg.lstsq(basis[live], jump)[0]
            if np.linalg.norm(misfit) < 0.15 * np.linalg.norm(jump):
                spikes[:, sample] = False
    return spikes.reshape(values.shape)


def _outliers(values: NDArray, threshold: float) -> tuple[NDArray, NDArray]:
    departure = values - median_filter(values, 2 * SPIKE_SAMPLES + 1, mode="mirror")
    steps = np.abs(np.diff(values))
    # A quiet signal of coarse resolution mostly stands still; its usual step is the resolution.
    usual = np.median(steps) or steps[steps > 0].min(initial=np.inf)
    suspects = np.flatnonzero(np.abs(departure) > threshold * usual)
    centres = suspects.clip(-_NEIGHBOURS[0], len(steps) - 1 - _NEIGHBOURS[-1])
    around = np.sort(steps[centres[:, None] + _NEIGHBOURS], axis=1)[:, 3 * len(_NEIGHBOURS) // 4]
    return departure, suspects[np.abs(departure[suspects]) > threshold * around]


def low_pass(
    signals: ArrayLike, sample_rate: float, cutoff: float = 2.0, order: int = 6
) -> NDArray:
    """Butterworth filter along the last axis, run forward and backward so that no peak moves.

    The gain is 1 / (1 + (f / cutoff)^(2 order)). Both frequencies are in Hz.
    """
    from scipy.signal import sosfiltfilt

    values = np.atleast_1d(finite("A sample", signals))
    rate = number("sample_rate", sample_rate, 1e-3, unit="Hz")
    cutoff = number("cutoff (below half the sample rate)", cutoff, rate * 1e-4, rate * 0.499, "Hz")
    if values.shape[-1] < 2:
        raise InputError("A filter needs a signal of two samples or more.")
    sections = _butterworth(choose("order", order, range(1, 11)), 2 * cutoff / rate)
    padding = min(values.shape[-1] - 1, round(10 * rate / cutoff))
    return np.ascontiguousarray(sosfiltfilt(sections, values, padlen=padding))


@lru_cache(maxsize=16)
def _butterworth(order: int, cutoff: float) -> NDArray:
    from scipy.signal import butter

    return butter(order, cutoff, output="sos")
