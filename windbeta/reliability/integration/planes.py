"""The kernels' first step: density and inclination are put into a model's polynomials.

What is left is a plane in turbulence and shear. Sectors that follow one another with the same air
or inclination share the work.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.points import normal_weights
from windbeta.kernels import kernel
from windbeta.reliability.integration.axes import DENSITY, INCLINATION
from windbeta.reliability.integration.lanes import (
    OPTIONS,
    WIDTH,
    Lanes,
    aligned,
    inlined,
    load,
    repeated,
    store,
)
from windbeta.reliability.integration.polynomials import (
    BY_DENSITY,
    BY_INCLINATION,
    VALUE,
    Polynomials,
    Slice,
    bounds_between,
    locate,
)

DENSITY_SCORES = np.linspace(-3.6, 3.6, 9)
DENSITY_CHANCE = normal_weights(DENSITY_SCORES)
THINNEST_AIR = 0.01  # kg/m³
_DENSITY_STEP = 0.005  # Relative, for the slope by density.
# Half a medium deviation [°]. The slope at a single inclination follows the fit's ripples.
_INCLINATION_STEP = 2.0


class PlaneRoom(NamedTuple):
    """Room for one model's planes, and what they hold now."""

    in_air: NDArray  # (speed, `VALUE` or `BY_DENSITY`, power of inclination's position, plane)
    air: NDArray  # their density's mean and deviation
    weights: NDArray  # (`VALUE` or `BY_DENSITY`, power of density's position and then the tail)
    values: NDArray  # (speed, kind, plane); a further row is for what lies between two speeds
    inclination: NDArray  # by speed: that of its `values`


def room_for_planes(model: Polynomials, kinds: int) -> PlaneRoom:
    """For `VALUE` alone, or for the first three kinds."""
    speeds, powers, tilts, size = model.planes.shape
    values = aligned(speeds + 2, kinds, size)  # Lanes may overhang a plane's end.
    values.fill(0)
    in_air, weights = aligned(speeds, 2, tilts, size), np.empty((2, powers + 1))
    return PlaneRoom(in_air, np.zeros(2), weights, values, np.empty(speeds))


@kernel(**OPTIONS)
def fix_density(model: Polynomials, density: float, std: float, room: PlaneRoom) -> None:
    """Fill in the `room` for air of this mean density and deviation [kg/m³]."""
    if room.air[0] == density and room.air[1] == std:
        return
    room.air[0], room.air[1] = density, std
    limits, weights, powers = model.limits, room.weights, model.planes.shape[1]
    for speed in range(len(limits)):
        room.inclination[speed] = 1000  # None yet.
        _density_weights(limits[speed, DENSITY], density, std, weights)
        for tilt in range(model.planes.shape[2]):
            for start in range(0, model.planes.shape[3], WIDTH):
                value, slope = repeated(0.0), repeated(0.0)
                for power in range(powers):
                    terms = load(model.planes[speed, power, tilt], start)
                    value += weights[VALUE, power] * terms
                    slope += weights[BY_DENSITY, power] * terms
                store(room.in_air[speed, VALUE, tilt], start, value)
                store(room.in_air[speed, BY_DENSITY, tilt], start, slope)
        for kind in range(2):
            room.in_air[speed, kind, 0, 0] += weights[kind, powers]


@inlined
def _density_weights(limits: NDArray, density: float, std: float, weights: NDArray) -> None:
    """The mean of each power of the position, and its slope by ln density."""
    bounds, powers = bounds_between(limits, limits, 0.0), weights.shape[1] - 1
    for power in range(powers + 1):
        weights[VALUE, power], weights[BY_DENSITY, power] = 0.0, 0.0
    for side in range(-1, 2):
        kind, factor = (BY_DENSITY, side * 0.5 / _DENSITY_STEP) if side else (VALUE, 1.0)
        for k in range(len(DENSITY_SCORES)):
            value = density * (1 + side * _DENSITY_STEP) + std * DENSITY_SCORES[k]
            where, term = (
                locate(math.log(max(value, THINNEST_AIR)), bounds),
                factor * DENSITY_CHANCE[k],
            )
            weights[kind, powers] += term * where.tail
            for power in range(powers):
                weights[kind, power] += term
                term *= where.position


@inlined
def planes_at(model: Polynomials, at: Slice, inclination: float, room: PlaneRoom) -> int:
    """Fill in a slice's planes, and return their row in the `room`."""
    for row in range(at.left, at.left + 1 + (at.fraction > 0)):
        if room.inclination[row] != inclination:
            room.inclination[row] = inclination
            _fix_inclination(model, row, inclination, room)
    if at.fraction == 0:
        return at.left
    between, near, far = (
        room.values[len(model.offset)],
        room.values[at.left],
        room.values[at.left + 1],
    )
    for kind in range(len(between)):
        for start in range(0, between.shape[1], WIDTH):
            value = load(near[kind], start)
            store(between[kind], start, value + at.fraction * (load(far[kind], start) - value))
    return len(model.offset)


@inlined
def _fix_inclination(model: Polynomials, row: int, inclination: float, room: PlaneRoom) -> None:
    limits, powers, planes = model.limits[row, INCLINATION], room.in_air[row], room.values[row]
    bounds = bounds_between(limits, limits, 0.0)
    here = locate(inclination, bounds).position
    for start in range(0, planes.shape[1], WIDTH):
        store(planes[VALUE], start, _horner(powers[VALUE], start, here))
    if len(planes) == 1:
        return
    up = locate(inclination + _INCLINATION_STEP, bounds)
    down = locate(inclination - _INCLINATION_STEP, bounds)
    for start in range(0, planes.shape[1], WIDTH):
        store(planes[BY_DENSITY], start, _horner(powers[BY_DENSITY], start, here))
        slope, high, low = repeated(0.0), 0.5 / _INCLINATION_STEP, 0.5 / _INCLINATION_STEP
        for power in range(1, powers.shape[1]):
            high, low = high * up.position, low * down.position
            slope += (high - low) * load(powers[VALUE, power], start)
        store(planes[BY_INCLINATION], start, slope)
    planes[BY_INCLINATION, 0] += (up.tail - down.tail) * (0.5 / _INCLINATION_STEP)


@inlined
def _horner(powers: NDArray, start: int, position: float) -> Lanes:
    value = load(powers[len(powers) - 1], start)
    for power in range(len(powers) - 2, -1, -1):
        value = value * position + load(powers[power], start)
    return value
