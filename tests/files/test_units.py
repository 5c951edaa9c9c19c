import numpy as np
import pytest

from windbeta.errors import InputError
from windbeta.files import blank_sentinels, convert
from windbeta.files.headings import split_unit


@pytest.mark.parametrize(
    ("value", "unit", "quantity", "expected"),
    [
        (36, "km/h", "speed", 10),
        (3600, "Knots", "speed", 1852),
        (3600, "miles per hour", "speed", 1609.344),
        (7, "m s⁻¹", "speed", 7),
        (15, "°C", "temperature", 288.15),
        (15, "Deg C", "temperature", 288.15),
        (212, "degrees F", "temperature", 373.15),
        (1013.25, "mbar", "pressure", 101325),
        (1000, "mmHg", "pressure", 13595.1 * 9.80665),
        (np.pi, "rad", "angle", 180),
        (2000, "kN·m", "moment", 2e6),
        (2000, "(kN-m)", "moment", 2e6),
        (100, "µε", "strain", 1e-4),
        (1.2, "kg/m³", "density", 1.2),
        (5, None, "length", 5),
    ],
)
def test_conversions_match_the_units_definitions(value, unit, quantity, expected):
    assert convert(value, unit, quantity) == pytest.approx(expected, rel=1e-7)


def test_a_unit_of_another_quantity_is_refused():
    with pytest.raises(InputError, match=r"'kPa' is not a unit of speed\. Use one of m/s"):
        convert([1], "kPa", "speed")


def test_sentinels_are_missing_but_a_pressure_of_999_hpa_is_not():
    speeds = blank_sentinels([8, 9999, -999, 10])
    assert (np.nanmean(speeds), np.isnan(speeds).sum()) == (9, 2)
    assert blank_sentinels([999, 999.9]).tolist() == [999, 999.9]


@pytest.mark.parametrize(
    ("column", "unit"),
    [("v [m/s]", "m/s"), ("T (°C)", "°C"), ("Ch1_Temp_Avg_C", "C"), ("x_m", "m"), ("Spd_80_m", ""),
     ("Speed (80m)", ""), ("Spd80m_N", ""), ("Speed (avg)", "")],
)  # fmt: skip
def test_heights_and_booms_are_not_taken_for_units(column, unit):
    assert split_unit(column)[1] == unit
