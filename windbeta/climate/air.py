"""The density of humid air."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, number

GRAVITY = 9.80665  # m/s²
DRY_AIR, WATER_VAPOUR = 287.05, 461.495  # Gas constants, J/(kg K).
LAPSE_RATE = 0.0065  # K/m, of the standard atmosphere.
TEMPERATURE_RANGE = (203.15, 338.15)  # K
PRESSURE_RANGE = (45_000.0, 115_000.0)  # Pa

_WOBUS = (
    0.99999683,
    -9.0826951e-3,
    7.8736169e-5,
    -6.1117958e-7,
    4.3884187e-9,
    -2.9883885e-11,
    2.1874425e-13,
    -1.7892321e-15,
    1.1112018e-17,
    -3.0994571e-20,
)


def measured(**series: tuple[ArrayLike, float, float, str]) -> list[NDArray]:
    """Each (values, lowest, highest, unit) as floats of one shape. Gaps (NaN) may stay."""
    arrays = []
    for name, (values, low, high, unit) in series.items():
        try:
            array = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{name} holds something that is not a number.") from None
        bad = array[(array < low) | (array > high)]
        if bad.size:
            raise InputError(f"{name} holds {bad[0]:g}. Give {low:g} to {high:g} {unit}.")
        arrays.append(array)
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(series, arrays, strict=True))
        raise InputError(f"The shapes differ: {shapes}. Give one value of each a record.") from None


def saturation_pressure(temperature: ArrayLike) -> NDArray:
    """Of water vapour [Pa] at `temperature` [K], by Wobus's polynomial."""
    celsius = np.asarray(temperature, dtype=float) - 273.15
    return 610.78 / np.polynomial.polynomial.polyval(celsius, _WOBUS) ** 8


def air_density(
    temperature: ArrayLike, pressure: ArrayLike, humidity: ArrayLike = 0.0, rise: float = 0.0
) -> NDArray:
    """Density of humid air [kg/m³] (Marsh 2016, eq. 3-28).

    Parameters
    ----------
    temperature : [K].
    pressure : At the sensor, not reduced to sea level [Pa].
    humidity : Relative, as a fraction.
    rise : The density is given this far above the sensors, by the standard atmosphere [m].
    """
    kelvin, pascal, share = measured(
        temperature=(temperature, *TEMPERATURE_RANGE, "K (°C + 273.15)"),
        pressure=(pressure, *PRESSURE_RANGE, "Pa"),
        humidity=(humidity, 0, 1, "(a fraction)"),
    )
    vapour = share * saturation_pressure(kelvin)
    density = ((pascal - vapour) / DRY_AIR + vapour / WATER_VAPOUR) / kelvin
    cooling = 1 - LAPSE_RATE * number("rise", rise, -1000, 1000, "m") / kelvin
    return density * cooling ** (GRAVITY / (DRY_AIR * LAPSE_RATE) - 1)
