"""The kernel for a characteristic climate: one turbulence and shear for each sector and speed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbeta.kernels import kernel
from windbeta.reliability.integration.lanes import (
    OPTIONS,
    WIDTH,
    aligned,
    exp,
    inlined,
    load,
    repeated,
    store,
)
from windbeta.reliability.integration.planes import (
    PlaneRoom,
    fix_density,
    planes_at,
    room_for_planes,
)
from windbeta.reliability.integration.polynomials import (
    VALUE,
    Points,
    Polynomials,
    Sectors,
    Slice,
    Wakes,
    is_trusted,
    locate,
    slice_at,
)


class CharacteristicWind(NamedTuple):
    """The wind at the `Points`."""

    turbulence: NDArray  # (point, slot of the `Wakes`), with the wake's [m/s]
    shear: NDArray  # by point


def characteristic_sums(
    models: list[Polynomials],
    sectors: Sectors,
    points: Points,
    wind: CharacteristicWind,
    wakes: Wakes,
) -> tuple[NDArray, NDArray]:
    """Probability times DEL^m (Slot 2019, eq. 8).

    Returns the damage, and that from inside the bounds of turbulence, shear and inclination. Both
    are shaped (component, segment, speed interval).
    """
    damage, inside = np.zeros((2, len(models), wakes.segment_count, len(models[0].offset)))
    logarithms = np.zeros(wind.turbulence.size + WIDTH, np.float32)  # The last lanes overhang.
    logarithms[:-WIDTH] = np.log(wind.turbulence).ravel()
    wind, (terms, lanes) = wind._replace(turbulence=logarithms), aligned(2, WIDTH)
    for c, model in enumerate(models):
        room = room_for_planes(model, 1), terms, lanes
        own = sectors._replace(inclination=sectors.inclination[c])
        _add_up(model, own, points, wind, wakes, (damage[c], inside[c]), room)
    return damage, inside


@kernel(**OPTIONS)
def _add_up(
    model: Polynomials,
    sectors: Sectors,
    points: Points,
    wind: CharacteristicWind,
    wakes: Wakes,
    sums: tuple[NDArray, NDArray],
    room: tuple[PlaneRoom, NDArray, NDArray],
) -> None:
    """The `wind` holds turbulence's logarithms in one row."""
    (damage, inside), (planes, terms, lanes) = sums, room
    for sector, inclination in enumerate(sectors.inclination):
        fix_density(model, sectors.air[sector, 0], sectors.air[sector, 1], planes)
        slots = wakes.first[sector, wakes.first.shape[1] - 1]
        for p in range(points.first[sector], points.first[sector + 1]):
            if points.probability[p] == 0:
                continue
            at, cell = slice_at(model, points.place[p], inclination), points.cell[p]
            here = planes.values[planes_at(model, at, inclination, planes)]
            _fix_shear(model, at, here, wind.shear[p], terms)
            # The constant term is taken out, so that single precision has the range for the rest.
            unit, terms[0] = points.probability[p] * math.exp(at.offset + terms[0]), 0.0
            is_inside = at.is_inside and is_trusted(wind.shear[p], at.shear)
            row = wind.turbulence[p * wakes.share.shape[1] :]
            for start in range(0, slots, WIDTH):
                turbulence, value = locate(load(row, start), at.turbulence), repeated(0.0)
                for i in range(model.columns - 1, -1, -1):
                    value = value * turbulence.position + terms[i]
                store(lanes, 0, exp(value + turbulence.tail))
                for slot in range(start, min(start + WIDTH, slots)):
                    part = unit * wakes.share[p, slot] * lanes[slot - start]
                    damage[wakes.segment[sector, slot], cell] += part
                    if is_inside and is_trusted(row[slot], at.turbulence):
                        inside[wakes.segment[sector, slot], cell] += part


@inlined
def _fix_shear(
    model: Polynomials, at: Slice, planes: NDArray, shear: float, terms: NDArray
) -> None:
    """The first lanes of `terms` get the coefficients of turbulence's powers."""
    y, value = locate(shear, at.shear), repeated(0.0)
    for j in range(model.rows - 1, -1, -1):
        value = value * y.position + load(planes[VALUE], j * model.columns)
    store(terms, 0, value)
    terms[0] += y.tail
