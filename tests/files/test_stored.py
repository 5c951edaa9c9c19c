"""Files that a release wrote must open in every later one. Never write these again."""

from pathlib import Path

import numpy as np
import pytest

import windbeta as wb

FIRST = Path(__file__).parent / "stored" / "version-1"
pytestmark = pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")


def test_a_climate_of_version_1():
    climate = wb.climate.read_climate(FIRST / "climate.nc")
    assert climate.mean_wind_speed == pytest.approx(9.5 * np.sqrt(np.pi) / 2)
    assert climate.at("conditional_shear_mean", 10)[1, 0] == pytest.approx([0.2, 0.1])
    assert (climate.height, climate.air_density, climate.notes) == (90, 1.2, ("A note.",))


@pytest.mark.parametrize("method", ["kriging", "pce", "response_surface"])
def test_a_turbine_of_version_1(method):
    """It was fitted to DEL = 5000 times the turbulence."""
    turbine = wb.read_turbine(FIRST / f"turbine-{method}.nc")
    point = {"shear": [0.2], "air_density": [1.225], "flow_inclination": [0]}
    found = turbine.predict(point | {"wind_speed": [12], "turbulence": [2]})
    assert found["tower"].item() == pytest.approx(10_000, rel=0.01)


def test_a_turbine_of_version_2():
    """It was fitted to 5000 times the turbulence, doubled for all time above 12 m/s."""
    turbine = wb.read_turbine(FIRST.with_name("version-2") / "turbine-kriging.nc")
    point = {"shear": 0.2, "air_density": 1.225, "flow_inclination": 0, "turbulence": 2}
    found = turbine.predict(point | {"wind_speed": [12, 14]})["tower"].values
    assert found == pytest.approx(10_000 * 2 ** np.array([0.5, 0.8413]), rel=0.01)


def test_a_turbine_of_version_3():
    """Its runs gave 2000 U at one turbulence, and its base goes in proportion to turbulence."""
    turbine = wb.read_turbine(FIRST.with_name("version-3") / "turbine-correction.nc")
    point = {"shear": 0.2, "air_density": 1.225, "flow_inclination": -5, "wind_speed": 12}
    found = turbine.predict(point | {"turbulence": [2, 1.5]})["tower"].values
    assert found == pytest.approx([24_000, 18_000], rel=0.01)
    assert (turbine.base.name, turbine.base.shaft_tilt) == ("wide", 5)


def test_a_turbine_of_version_4():
    """It was fitted to 2000 times the turbulence times exp(0.3 times the relative shear)."""
    turbine = wb.read_turbine(FIRST.with_name("version-4") / "turbine-kriging.nc")
    point = {"shear": 0.25, "air_density": 1.225, "flow_inclination": 0, "wind_speed": 12}
    found = turbine.predict(point | {"turbulence": [0.9]})["blades"].item()
    assert found == pytest.approx(1800 * np.exp(0.3 * np.arcsinh(1)), rel=0.01)


def test_a_remaining_life_of_version_1():
    """Every ten minutes held 75 cycles of 30 MPa along 270°, on DNV's curve D in air."""
    table = wb.monitoring.life_table(wb.monitoring.read_life(FIRST / "life.nc"))
    expected = 365.25 * 144 * 75 * 30**5 / 10**15.606
    assert table.set_index("bearing")["annual_damage"][270] == pytest.approx(expected, rel=0.007)


def test_results_of_version_1_still_make_their_tables():
    """They are those of class IIB against itself."""
    results = wb.reliability.read_results(FIRST / "results.nc")
    assert list(wb.reliability.results_table(results)["beta"]) == pytest.approx([3.3] * 3)
    assert wb.report.verdicts(results)["suitable"].all()
    assert (wb.reliability.value_of_measurement(results)["beta_index_change"] < 0).all()


def test_a_modelled_life_of_version_1():
    """Twelve years in the wind of class IIB, against that class's twenty."""
    results = wb.monitoring.read_life(FIRST / "modelled-life.nc")
    assert list(wb.monitoring.life_table(results)["consumed"]) == pytest.approx([0.6] * 3, rel=0.02)
    assert "modelled, not measured" in wb.report.monitor_summary(results)[0]
