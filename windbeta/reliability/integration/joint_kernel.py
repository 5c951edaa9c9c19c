"""The kernel for a joint climate: mean DEL^m and its derivatives, in one pass.

At each sector and speed, the nodes of `lattice` are the lanes of one number. Shear is put into the
polynomials once, and each wake then costs a polynomial in turbulence and an exponential.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.reliability.integration.ambient_nodes import (
    LOG_TURBULENCE,
    NODE_ROWS,
    PER_CELL,
    SHEAR_ABOVE,
    SHEAR_AT,
    SHEAR_BELOW,
    SHEAR_INSIDE,
    VARIANCE,
    VARIATE,
    WEIGHT,
    JointWind,
    Scratch,
    place_nodes,
    share_inside,
)
from windbeta.reliability.integration.axes import INCLINATION, SHEAR, TURBULENCE
from windbeta.reliability.integration.lanes import (
    OPTIONS,
    WIDTH,
    Lanes,
    add_totals,
    aligned,
    exp,
    if_positive,
    inlined,
    load,
    log,
    repeated,
    total,
)
from windbeta.reliability.integration.planes import fix_density, planes_at, room_for_planes
from windbeta.reliability.integration.polynomials import (
    BY_DENSITY,
    BY_INCLINATION,
    BY_SHEAR,
    VALUE,
    Bounds,
    Located,
    Points,
    Polynomials,
    Sectors,
    Slice,
    Wakes,
    locate,
    slice_at,
)
from windbeta.reliability.integration.surrogate_error import MOMENTS
from windbeta.reliability.uncertainty.parameters import PARAMETERS

_NOWHERE = 1000, 1000  # Shifts that no lattice has.


class JointSums(NamedTuple):
    """Probability times DEL^m, and sums that are weighted by it."""

    damage: NDArray  # (segment, speed interval)
    gradient: NDArray  # (segment, parameter); those of the Weibull distribution are left at zero
    stepped: NDArray  # (segment, 4): the damage after each of the `WEIBULL_STEPS`
    inside: NDArray  # (turbine, speed interval): within the bounds of the three axes
    moments: NDArray  # (turbine, speed interval, axis, moment); density's are left at zero


def joint_sums(
    models: list[Polynomials], sectors: Sectors, points: Points, wind: JointWind, wakes: Wakes
) -> JointSums:
    """The integral over turbulence, shear and density, with the component as a first axis."""
    turbines, speeds = wind.order.shape[1], len(models[0].offset)
    by_segment = len(models), wakes.segment_count
    by_turbine = len(models), wakes.row[-1] + turbines, speeds
    sums = JointSums(
        damage=np.zeros((*by_segment, speeds)),
        gradient=np.zeros((*by_segment, len(PARAMETERS))),
        stepped=np.zeros((*by_segment, 4)),
        inside=np.zeros(by_turbine),
        moments=np.zeros((*by_turbine, 4, MOMENTS)),
    )
    nodes, terms = aligned(NODE_ROWS, WIDTH), aligned(4, max(m.columns for m in models), WIDTH)
    for c, model in enumerate(models):
        own = JointSums(*(each[c] for each in sums))
        room = Scratch(room_for_planes(model, 3), nodes, terms, np.zeros((turbines, 2), int))
        _add_up(
            model,
            sectors._replace(inclination=sectors.inclination[c]),
            points,
            wind,
            wakes,
            own,
            room,
        )
    return sums


@kernel(**OPTIONS)
def _add_up(
    model: Polynomials,
    sectors: Sectors,
    points: Points,
    wind: JointWind,
    wakes: Wakes,
    sums: JointSums,
    room: Scratch,
) -> None:
    shifts = room.shifts
    for sector, inclination in enumerate(sectors.inclination):
        density, std, slack = sectors.air[sector, 0], sectors.air[sector, 1], 0
        fix_density(model, density, std, room.planes)
        for p in range(points.first[sector], points.first[sector + 1]):
            if not _has_wind(points.probability[p], wind.stepped[p]):
                continue
            at = slice_at(model, points.place[p], inclination)
            planes = room.planes.values[planes_at(model, at, inclination, room.planes)]
            last, placed, scale = -1, _NOWHERE, math.exp(at.offset)
            for turbine in wind.order[sector]:
                if last >= 0 and _is_alike(wind.turbulence[p], turbine, last):
                    shifts[turbine, 0], shifts[turbine, 1] = shifts[last, 0], shifts[last, 1]
                else:
                    if not slack:
                        shifts[turbine, 0], shifts[turbine, 1] = 0, 0
                    placed = place_nodes(model, at, planes, wind, turbine, p, slack, room, placed)
                last, where = turbine, (turbine, sector, p)
                _add_wakes(
                    model.columns, std / density, at, scale, points, wind, wakes, sums, room, where
                )
            slack = 1


@inlined
def _has_wind(probability: float, stepped: NDArray) -> bool:
    return bool(probability + stepped[0] + stepped[1] + stepped[2] + stepped[3] > 0)


@inlined
def _is_alike(lines: NDArray, one: int, other: int) -> bool:
    return bool(lines[one, 0] == lines[other, 0] and lines[one, 1] == lines[other, 1])


@inlined
def _add_wakes(
    columns: int,
    variation: float,
    at: Slice,
    scale: float,
    points: Points,
    wind: JointWind,
    wakes: Wakes,
    sums: JointSums,
    room: Scratch,
    where: tuple[int, int, int],
) -> None:
    """Add one turbine's segments in one sector, at one speed."""
    (turbine, sector, p), (_, nodes, terms, _) = where, room
    cell, unit, line = points.cell[p], scale * points.probability[p], wind.turbulence[p, turbine]
    row = wakes.row[sector] + turbine
    moments = sums.moments[row, cell]
    all_segments, all_inside = repeated(0.0), repeated(0.0)
    for slot in range(wakes.first[sector, turbine], wakes.first[sector, turbine + 1]):
        variance, log_total = load(nodes[VARIANCE], 0), load(nodes[LOG_TURBULENCE], 0)
        if wakes.variance[p, slot] > 0:
            variance += wakes.variance[p, slot]
            log_total = 0.5 * log(variance)
        inside = share_inside(log_total, variance * load(nodes[PER_CELL], 0), at.turbulence)
        undiluted = load(nodes[VARIANCE], 0) / variance
        turbulence = locate(log_total, at.turbulence)
        value, by_position, by_density = _polynomials(terms, columns, turbulence.position)
        # Density scatters little: two cumulants, and the higher ones nearly as for a power law.
        spread = by_density * variation
        value += 0.5 * spread * spread / max(1 + spread * variation, 0.5)
        damage = exp(value + turbulence.tail + load(nodes[WEIGHT], 0))
        by_shear, by_inclination = _slope_polynomials(terms, columns, turbulence.position)

        share, segment = wakes.share[p, slot], wakes.segment[sector, slot]
        weight, mean_damage = unit * share, scale * share * total(damage)
        sums.damage[segment, cell] += mean_damage * points.probability[p]
        for step in range(4):
            sums.stepped[segment, step] += mean_damage * wind.stepped[p, step]

        # Mean and deviation together scale the turbulence.
        by_scale = damage * undiluted * _slope(by_position, turbulence, at.turbulence)
        of_std = line[2] + line[3] * load(nodes[VARIATE], 0)
        slopes = (
            by_scale * (1 - of_std),
            by_scale * of_std,
            damage * _slope(by_shear, _shear(nodes), at.shear),
            damage * (by_density - spread * spread),
            damage * by_inclination,
        )
        add_totals(sums.gradient[segment], 2, weight, slopes)
        add_totals(moments[TURBULENCE], 0, weight, _moments(damage, turbulence))
        all_segments += damage * share
        all_inside += damage * share * inside

    sums.inside[row, cell] += unit * at.is_inside * total(all_inside * load(nodes[SHEAR_INSIDE], 0))
    add_totals(moments[SHEAR], 0, unit, _moments(all_segments, _shear(nodes)))
    for k, moment in enumerate(_moments(unit * total(all_segments), at.tilt)):
        moments[INCLINATION, k] += moment


@inlined
def _shear(nodes: NDArray) -> Located:
    position, below = load(nodes[SHEAR_AT], 0), load(nodes[SHEAR_BELOW], 0)
    return Located(position, below, load(nodes[SHEAR_ABOVE], 0), repeated(0.0))


@inlined
def _polynomials(terms: NDArray, columns: int, x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The value, and its slopes by `x` and by density, by Horner's rule."""
    slope = load(terms[VALUE, columns - 1], 0)
    value = slope * x + load(terms[VALUE, columns - 2], 0)
    by_density = load(terms[BY_DENSITY, columns - 1], 0) * x + load(
        terms[BY_DENSITY, columns - 2], 0
    )
    for i in range(columns - 3, -1, -1):
        slope = slope * x + value
        value = value * x + load(terms[VALUE, i], 0)
        by_density = by_density * x + load(terms[BY_DENSITY, i], 0)
    return value, slope, by_density


@inlined
def _slope_polynomials(terms: NDArray, columns: int, x: Lanes) -> tuple[Lanes, Lanes]:
    """The slopes by shear's position and by inclination."""
    by_shear = load(terms[BY_SHEAR, columns - 1], 0)
    by_inclination = load(terms[BY_INCLINATION, columns - 1], 0)
    for i in range(columns - 2, -1, -1):
        by_shear = by_shear * x + load(terms[BY_SHEAR, i], 0)
        by_inclination = by_inclination * x + load(terms[BY_INCLINATION, i], 0)
    return by_shear, by_inclination


@inlined
def _slope(by_position: Lanes, where: Located, bounds: Bounds) -> Lanes:
    """The slope by the value itself, on either side of the bounds too."""
    not_above = if_positive(0 - where.below, bounds.slope_below, by_position * bounds.stretch)
    return if_positive(where.above, bounds.slope_above, not_above)


@inlined
def _moments(damage: Lanes, where: Located) -> tuple[Lanes, ...]:
    """The damage times each of the `MOMENTS`."""
    x, square = where.position, where.position * where.position
    first, second = damage * x, damage * square
    below, above = damage * where.below, damage * where.above
    return damage, first, second, first * square, second * square, below, above
