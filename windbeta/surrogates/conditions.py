"""Weighted samples of the ten-minute conditions that a turbine meets in a climate."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from windbeta.climate import (
    Climate,
    characteristic_shear,
    characteristic_turbulence,
    wake_turbulence,
)
from windbeta.climate.families import turbulence_at
from windbeta.climate.wakes import WAKE_WIDTH
from windbeta.errors import InputError
from windbeta.surrogates.designs import unit_sequence
from windbeta.surrogates.turbine import Turbine

SAMPLES = 8192
SPEED_BINS = 88
WAKED_SHARE = 4 * WAKE_WIDTH / 360  # Four neighbours.
# High exponents gather damage in the upper tail of turbulence, so scores are drawn from there.
SCORE_SHIFT, SCORE_SPREAD = 1.0, 1.3


def sample_conditions(
    turbine: Turbine, climate: Climate, is_joint: bool, spacing: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, NDArray]:
    """Inputs in rising order of speed, and the share of all time that each stands for.

    Further inputs, of which a climate says nothing, are uniform between their bounds.

    Parameters
    ----------
    is_joint : The joint climate, not the characteristic one.
    spacing : To four neighbours [rotor diameters]; infinite for none.
    """
    unit = unit_sequence(SAMPLES, 7 + len(turbine.further_inputs), rng).clip(1e-9, 1 - 1e-9)
    at_speed, at_score, at_shear, at_wake, at_sign, at_sector, at_density, *further = unit[
        np.argsort(unit[:, 0])
    ].T
    edges = np.linspace(turbine.cut_in, turbine.cut_out, SPEED_BINS + 1)
    centres, bins = (edges[:-1] + edges[1:]) / 2, (at_speed * SPEED_BINS).astype(int)
    below = np.cumsum(climate.speed_probability(edges), axis=0)[:, bins]
    if not below.any():
        raise InputError(f"{climate.name} has no wind between cut-in and cut-out. Leave it out.")
    cell = ((below < at_sector * below[-1]).sum(axis=0), bins)
    speed, share = centres[bins], below[-1] * SPEED_BINS / SAMPLES

    if is_joint:
        score = SCORE_SHIFT + SCORE_SPREAD * ndtri(at_score)
        share = share * SCORE_SPREAD * np.exp((ndtri(at_score) ** 2 - score**2) / 2)
        mean, std = (climate.at(f"turbulence_{name}", centres)[cell] for name in ("mean", "std"))
        turbulence = turbulence_at(mean, std, climate.is_weibull_at(speed), score)
        mean, std = (_shear(climate, name, centres, cell, score) for name in ("mean", "std"))
        shear = mean + std * ndtri(at_shear)
        density = climate.air_density + climate.air_density_std * ndtri(at_density)
    else:
        turbulence = characteristic_turbulence(climate, centres)[cell]
        shear = characteristic_shear(climate, centres)[cell]
        density = np.full(SAMPLES, climate.air_density)
    wake = wake_turbulence(speed, spacing, turbine.thrust(speed).clip(1e-12))
    # Which sign of a design class's inclination is worse is for the runs to decide.
    sign = np.where(at_sign < 0.5, -1, 1) if climate.design else 1
    inputs = {
        "wind_speed": speed,
        "turbulence": np.hypot(turbulence, wake * (at_wake < WAKED_SHARE)),
        "shear": shear,
        "air_density": density.clip(0.1),
        "flow_inclination": sign * climate.flow_inclination[cell[0]],
    }
    for name, position in zip(turbine.further_inputs, further, strict=True):
        low, high = turbine.domain.bounds(name, speed)
        inputs[name] = low + (high - low) * position
    return pd.DataFrame(inputs), share


def _shear(climate: Climate, moment: str, speeds: NDArray, cell: tuple, score: NDArray) -> NDArray:
    if climate.turbulence_score is None:
        return climate.at(f"shear_{moment}", speeds)[cell]
    nearest = np.abs(score[:, None] - climate.turbulence_score).argmin(axis=1)
    return climate.at(f"conditional_shear_{moment}", speeds)[*cell, nearest]
