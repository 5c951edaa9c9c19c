"""What both kernels take, and the steps that they share in evaluating ln DEL^m.

numba renews a cached kernel only when the kernel's own file changes. After editing a module that a
kernel draws on, delete this folder's `__pycache__`.
"""

from typing import NamedTuple

from numpy.typing import NDArray

from windbeta.reliability.integration.axes import INCLINATION, SHEAR, TURBULENCE
from windbeta.reliability.integration.lanes import Lanes, inlined

VALUE, BY_DENSITY, BY_INCLINATION, BY_SHEAR = range(4)


class Polynomials(NamedTuple):
    """One component's ln DEL^m, at each of a table's speeds.

    A plane holds the coefficient of x^i y^j at `j * columns + i`, where x and y are the positions
    of turbulence and shear between their bounds.
    """

    planes: NDArray  # (speed, power of density's position, power of inclination's, plane)
    offset: NDArray  # by speed, to add to the value
    limits: NDArray  # (speed, axis, field of `Bounds`)
    columns: int
    rows: int


class Sectors(NamedTuple):
    """The sectors of one or more climates, one after another."""

    inclination: NDArray  # (component, sector) [°]
    air: NDArray  # (sector, 2): the density's mean and deviation [kg/m³]


class Points(NamedTuple):
    """Wind speeds by sector. Those of sector s are from `first[s]` up to `first[s + 1]`."""

    first: NDArray
    cell: NDArray  # the table's interval that holds the speed
    place: NDArray  # the speed as a fractional index of the table's speeds
    probability: NDArray  # the share of all time


class Wakes(NamedTuple):
    """Each sector's segments, in slots. Its turbine t has those from `first[sector, t]` on."""

    first: NDArray  # (sector, turbine and one more)
    row: NDArray  # by sector: that of its turbine 0 in the results
    segment: NDArray  # (sector, slot)
    share: NDArray  # (point, slot): of the sector's time, as far as the turbine runs
    variance: NDArray  # (point, slot): the square of the turbulence that the wake adds [m²/s²]

    @property
    def segment_count(self) -> int:
        """The number of segments."""
        return int(self.first[:, -1].sum())


class Located(NamedTuple):
    """Where a value lies on an axis."""

    position: Lanes
    below: Lanes  # the distance past the lower bound: zero or negative
    above: Lanes
    tail: Lanes  # what those distances add to ln DEL^m


class Bounds(NamedTuple):
    """An `Axis` at one speed."""

    low: float
    high: float
    slope_below: float  # of ln DEL^m
    slope_above: float
    trusted_low: float
    trusted_high: float
    stretch: float  # the change of position with the value; a fixed input stays at zero


class Slice(NamedTuple):
    """A model at one inclination and one speed, a `fraction` past the table's `left`."""

    left: int
    fraction: float
    offset: float  # with what an inclination past its bounds adds
    turbulence: Bounds
    shear: Bounds
    tilt: Located
    is_inside: bool  # the inclination


@inlined
def locate(value: Lanes, bounds: Bounds) -> Located:
    """A value on the scale of the axis with these `bounds`."""
    held = min(max(value, bounds.low), bounds.high)
    position = (held - (bounds.low + bounds.high) / 2) * bounds.stretch
    below, above = min(value - held, 0.0), max(value - held, 0.0)
    return Located(position, below, above, below * bounds.slope_below + above * bounds.slope_above)


@inlined
def is_trusted(value: float, bounds: Bounds) -> bool:
    """Whether a value counts as inside the domain."""
    return bounds.trusted_low <= value <= bounds.trusted_high


@inlined
def slice_at(model: Polynomials, place: float, inclination: float) -> Slice:
    """The model at a fractional index of its speeds, and at an inclination [°]."""
    left, fraction = int(place), place - int(place)
    right = left + 1 if fraction > 0 else left
    near, far = model.limits[left], model.limits[right]
    turbulence = bounds_between(near[TURBULENCE], far[TURBULENCE], fraction)
    shear = bounds_between(near[SHEAR], far[SHEAR], fraction)
    bounds = bounds_between(near[INCLINATION], far[INCLINATION], fraction)
    tilt, is_inside = locate(inclination, bounds), is_trusted(inclination, bounds)
    offset = model.offset[left] + fraction * (model.offset[right] - model.offset[left])
    return Slice(left, fraction, offset + tilt.tail, turbulence, shear, tilt, is_inside)


@inlined
def bounds_between(near: NDArray, far: NDArray, fraction: float) -> Bounds:
    """An axis at a `fraction` of the way from one row of `limits` to another."""

    def field(k: int) -> float:
        return float(near[k] + fraction * (far[k] - near[k]))

    low, high = field(0), field(1)
    stretch = 2 / (high - low) if high - low > 1e-9 else 0.0
    return Bounds(low, high, field(2), field(3), field(4), field(5), stretch)
