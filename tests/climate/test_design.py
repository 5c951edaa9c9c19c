import numpy as np
import pytest
from scipy import stats

from windbeta import InputError
from windbeta.climate import as_design_class, characteristic_turbulence, design_climate


@pytest.mark.parametrize(
    ("name", "speed", "intensity"), [("IA+", 10, 0.18), ("2b", 8.5, 0.14), ("IEC III-C", 7.5, 0.12)]
)
def test_classes_have_the_values_of_iec_61400_1(name, speed, intensity):
    climate = design_climate(name)
    assert climate.mean_wind_speed == pytest.approx(speed)
    assert climate.extreme_wind_speed == pytest.approx(5 * speed)
    assert characteristic_turbulence(climate, 15).item() == pytest.approx(intensity * 16.85)


def test_both_turbulence_models_match_slot_table_8():
    weibull = stats.weibull_min(0.27 * 12 + 1.4, scale=0.14 * (0.75 * 12 + 3.3))
    for model, expected in {
        "weibull": (weibull.mean(), weibull.std()),
        "lognormal": (1.792, 0.196),
    }.items():
        climate = design_climate("IIB", turbulence_model=model)
        found = [climate.at(table, 12).item() for table in ("turbulence_mean", "turbulence_std")]
        assert found == pytest.approx(expected)
    assert climate.at("shear_mean", 12).item() == pytest.approx(0.088 * (np.log(12) - 1))


def test_class_s_takes_its_own_values_and_asks_for_them():
    climate = design_climate("S", mean_wind_speed=9, reference_intensity=0.1, weibull_shape=3)
    assert climate.mean_wind_speed == pytest.approx(9)
    with pytest.raises(InputError, match="mean_wind_speed and reference_intensity"):
        as_design_class("S")
    with pytest.raises(InputError, match="fraction"):
        design_climate("S", mean_wind_speed=9, reference_intensity=14)
    with pytest.raises(InputError, match="not one of IA"):
        as_design_class("IVB")
