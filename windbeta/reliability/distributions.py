"""Turbulence and shear of a climate as functions of standard normal scores."""

import numpy as np
from numpy.typing import NDArray

from windbeta.climate import Climate
from windbeta.reliability.limit_state import log_std


def normal_weights(scores: NDArray) -> NDArray:
    """Weights of evenly spaced scores. On a normal density this rule converges very fast."""
    density = np.exp(-(scores**2) / 2)
    return density / density.sum()


def damage_peak(mean: NDArray, std: NDArray, is_weibull: NDArray, m: float) -> NDArray:
    """The score about which damage gathers if DEL is proportional to turbulence.

    A lognormal's lies at m times its log-deviation, which can be far out in the tail.
    """
    tilt = m * log_std(std / mean)
    return np.where(is_weibull, np.minimum(tilt, np.sqrt(2 * tilt)), tilt)


def shear_tables(climate: Climate, wind_speed: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Turbulence scores, and shear's mean and deviation shaped (sector, speed, score)."""
    if climate.turbulence_score is None:
        mean, std = climate.at("shear_mean", wind_speed), climate.at("shear_std", wind_speed)
        return np.zeros(1), mean[..., None], std[..., None]
    mean = climate.at("conditional_shear_mean", wind_speed)
    return climate.turbulence_score, mean, climate.at("conditional_shear_std", wind_speed)


def hat_weights(nodes: NDArray, values: NDArray) -> NDArray:
    """Linear interpolation, held beyond the ends, as a matrix shaped (value, node)."""
    return np.stack([np.interp(values, nodes, row) for row in np.eye(len(nodes))], axis=-1)
