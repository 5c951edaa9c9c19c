"""Fatigue round a tower, from its fore-aft and side-side loads (Slot 2019, eqs. 27-30)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError
from windbeta.loads import damage_equivalent_load
from windbeta.reliability.limit_state.components import Component

# Opposite points see the same ranges, so half the circle is enough.
BEARINGS = np.arange(0.0, 180.0, 10.0)
_CROSS_SENSORS = {"tower_fore_aft": "tower_side_side"}


def cross_component(component: Component) -> Component | None:
    """The moment at right angles to a tower's, or `None` for a part that yaws with the rotor."""
    sensor = component.cross_sensor or _CROSS_SENSORS.get(str(component.sensor))
    return Component(f"{component.name} across", sensor, component.m) if sensor else None


def projected_dels(
    fore_aft: ArrayLike, side_side: ArrayLike, m: float, n_eq: float, angle: ArrayLike = BEARINGS
) -> NDArray:
    """The DEL of Mx sin a + My cos a at each angle a (eq. 27), from the two time series.

    With OpenFAST's TwrBsMyt and TwrBsMxt, the angle runs clockwise from the wind's direction [°].

    References
    ----------
    Slot (2019).
    """
    y, x = np.asarray(fore_aft, dtype=float), np.asarray(side_side, dtype=float)
    if y.ndim != 1 or x.shape != y.shape:
        raise InputError("The fore-aft and side-side moments must be series of the same length.")
    radians = np.radians(np.atleast_1d(np.asarray(angle, dtype=float)))[:, None]
    return np.asarray(
        damage_equivalent_load(x * np.sin(radians) + y * np.cos(radians), m=m, n_eq=n_eq)
    )


def damage_round_tower(
    fore_aft: ArrayLike,
    side_side: ArrayLike,
    direction: ArrayLike,
    m: float,
    bearing: ArrayLike = BEARINGS,
) -> NDArray:
    """Damage round the tower by the shortcut on DELs (Slot 2019, eq. 30), shaped (..., bearing).

    Parameters
    ----------
    fore_aft, side_side : Probability times DEL^m, shaped (..., direction).
    direction, bearing : Of the wind, and of the points [° clockwise from north].
    """
    along = np.cos(np.radians(np.subtract.outer(direction, bearing))) ** 2
    y, x = (np.asarray(damage)[..., None] ** (2 / m) for damage in (fore_aft, side_side))
    return np.sum((along * y + (1 - along) * x) ** (m / 2), axis=-2)
