"""The joint kernel's first step: the ambient wind at the lattice's nodes, which are its lanes."""

from typing import NamedTuple

from numba import uintp
from numpy.typing import NDArray

from windbeta.reliability.integration.lanes import Lanes, exp, inlined, load, repeated, store, total
from windbeta.reliability.integration.lattice import (
    CELL,
    FARTHEST,
    LOG_WEIGHT,
    SCORES,
    SHIFT,
    VARIATES,
)
from windbeta.reliability.integration.planes import PlaneRoom
from windbeta.reliability.integration.polynomials import (
    BY_DENSITY,
    BY_INCLINATION,
    BY_SHEAR,
    VALUE,
    Bounds,
    Located,
    Polynomials,
    Slice,
    locate,
)

_MOST_MOVES = 8
_LARGEST_LAG = 0.75

# The rows of `Scratch.nodes`. These hold for every turbine whose lattice lies at the same place.
WEIGHT = 0  # as a logarithm, with what shear past its bounds adds to ln DEL^m
VARIATE, VARIATE_CELL, SHEAR_INSIDE, SHEAR_AT, SHEAR_BELOW, SHEAR_ABOVE = range(1, 7)
# These are one turbine's. The last is 1 over the variance times the width of the node's cell.
LOG_TURBULENCE, VARIANCE, PER_CELL = range(7, 10)
NODE_ROWS = 10


class JointWind(NamedTuple):
    """The ambient wind's distributions at the `Points`."""

    # (point, turbine, 4): a and b of `log_turbulence_line`, then their slopes by ln of the std.
    turbulence: NDArray
    family: NDArray  # by point: 1 for Weibull turbulence, 0 for lognormal
    scores: NDArray  # of turbulence, at which shear is given
    shear_mean: NDArray  # (point, score)
    shear_std: NDArray
    stepped: NDArray  # (point, 4): the probability after each of the `WEIBULL_STEPS`
    order: NDArray  # (sector, turbine): turbines with the same turbulence follow one another


class Scratch(NamedTuple):
    """Room to work in."""

    planes: PlaneRoom
    nodes: NDArray  # (row, lane)
    terms: NDArray  # (kind, power of turbulence's position, lane)
    shifts: NDArray  # (turbine, 2): where each turbine's lattice lay at the last speed


@inlined
def place_nodes(
    model: Polynomials,
    at: Slice,
    planes: NDArray,
    wind: JointWind,
    turbine: int,
    p: int,
    slack: int,
    room: Scratch,
    placed: tuple[int, int],
) -> tuple[int, int]:
    """Move the lattice to the damage, and fill in the `nodes` and the `terms` there.

    The lattice starts where it lay at the last speed. Within `slack` shifts of the best place, it
    moves only for the next speed. Returns its shifts: neither nodes nor terms depend on the
    turbine, so the next one takes them over if it needs the same as those `placed`.
    """
    _, nodes, terms, shifts = room
    intercept, slope = wind.turbulence[p, turbine, 0], wind.turbulence[p, turbine, 1]
    is_whole = True
    for _ in range(_MOST_MOVES):
        here = shifts[turbine, 0], shifts[turbine, 1]
        if here != placed:
            placed, is_whole = here, False
            _fill_nodes(at, wind, p, here, nodes)
            _fix_shear(model, planes[VALUE], load(nodes[SHEAR_AT], 0), terms)
        log_turbulence = intercept + slope * load(nodes[VARIATE], 0)
        turbulence = locate(log_turbulence, at.turbulence)
        first, second = _toward_damage(model, turbulence, room, here)
        shifts[turbine, 0], shifts[turbine, 1] = first, second
        if max(abs(first - here[0]), abs(second - here[1])) <= slack:
            break
    variance = exp(2 * log_turbulence)
    store(nodes[LOG_TURBULENCE], 0, log_turbulence)
    store(nodes[VARIANCE], 0, variance)
    store(nodes[PER_CELL], 0, 1 / (variance * (slope * load(nodes[VARIATE_CELL], 0) + 1e-9)))
    if not is_whole:
        _fix_shear_in_slopes(model, planes, load(nodes[SHEAR_AT], 0), terms)
    return placed


@inlined
def share_inside(value: Lanes, per_cell: Lanes, bounds: Bounds) -> Lanes:
    """The part of each node's cell that lies inside the domain; `per_cell` is 1 over its width."""
    room = min(bounds.trusted_high - value, value - bounds.trusted_low)
    return min(max(0.5 + room * per_cell, 0.0), 1.0)


@inlined
def _fill_nodes(
    at: Slice, wind: JointWind, p: int, shifts: tuple[int, int], nodes: NDArray
) -> None:
    score = load(SCORES[0], 0) + SHIFT * shifts[0]
    shear_score = load(SCORES[1], 0) + SHIFT * shifts[1]
    variates = VARIATES[wind.family[p], FARTHEST + shifts[0]]
    store(nodes[VARIATE], 0, load(variates[0], 0))
    store(nodes[VARIATE_CELL], 0, load(variates[1], 0))

    mean, std = repeated(wind.shear_mean[p, 0]), repeated(wind.shear_std[p, 0])
    for k in range(1, len(wind.scores)):
        width = wind.scores[k] - wind.scores[k - 1]
        passed = min(max(score - wind.scores[k - 1], 0.0), width)
        mean += passed * ((wind.shear_mean[p, k] - wind.shear_mean[p, k - 1]) / width)
        std += passed * ((wind.shear_std[p, k] - wind.shear_std[p, k - 1]) / width)
    exponent = mean + std * shear_score
    position, below, above, tail = locate(exponent, at.shear)
    store(nodes[WEIGHT], 0, LOG_WEIGHT - 0.5 * (score * score + shear_score * shear_score) + tail)
    store(nodes[SHEAR_INSIDE], 0, share_inside(exponent, 1 / (std * CELL + 1e-9), at.shear))
    store(nodes[SHEAR_AT], 0, position)
    store(nodes[SHEAR_BELOW], 0, below)
    store(nodes[SHEAR_ABOVE], 0, above)


@inlined
def _toward_damage(
    model: Polynomials, turbulence: Located, room: Scratch, shifts: tuple[int, int]
) -> tuple[int, int]:
    """The lattice's shifts for the damage in free wind."""
    value = load(room.terms[VALUE, model.columns - 1], 0)
    for i in range(model.columns - 2, -1, -1):
        value = value * turbulence.position + load(room.terms[VALUE, i], 0)
    damage = exp(value + turbulence.tail + load(room.nodes[WEIGHT], 0))
    share = 1 / total(damage)
    first = SHIFT * shifts[0] + share * total(damage * load(SCORES[0], 0))
    second = SHIFT * shifts[1] + share * total(damage * load(SCORES[1], 0))
    return _shift_for(first), _shift_for(second)


@inlined
def _shift_for(centre: float) -> int:
    # In a wake the ambient wind matters less, so the lattice stays a little nearer to the mean.
    lag = min(max(centre / 4, -_LARGEST_LAG), _LARGEST_LAG)
    return min(max(round((centre - lag) / SHIFT), -FARTHEST), FARTHEST)


@inlined
def _fix_shear(model: Polynomials, plane: NDArray, y: Lanes, terms: NDArray) -> None:
    for i in range(model.columns):
        last = (model.rows - 1) * model.columns + i
        slope = repeated(plane[last])
        value = slope * y + plane[last - model.columns]
        for j in range(model.rows - 3, -1, -1):
            slope = slope * y + value
            value = value * y + plane[uintp(j * model.columns + i)]
        store(terms[VALUE, i], 0, value)
        store(terms[BY_SHEAR, i], 0, slope)


@inlined
def _fix_shear_in_slopes(model: Polynomials, planes: NDArray, y: Lanes, terms: NDArray) -> None:
    for i in range(model.columns):
        last = (model.rows - 1) * model.columns + i
        by_density = repeated(planes[BY_DENSITY, last])
        by_inclination = repeated(planes[BY_INCLINATION, last])
        for j in range(model.rows - 2, -1, -1):
            k = uintp(j * model.columns + i)
            by_density = by_density * y + planes[BY_DENSITY, k]
            by_inclination = by_inclination * y + planes[BY_INCLINATION, k]
        store(terms[BY_DENSITY, i], 0, by_density)
        store(terms[BY_INCLINATION, i], 0, by_inclination)
