import numpy as np
import pandas as pd
import pytest

from windbeta.climate import synthetic_mast
from windbeta.errors import InputError
from windbeta.study.site import load_site, read_site_table

pytestmark = pytest.mark.filterwarnings("ignore::windbeta.errors.WindbetaWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    synthetic_mast(days=40, path=folder / "hill.csv", mean_wind_speed=9)
    synthetic_mast(days=40, path=folder / "valley.csv", mean_wind_speed=6)
    return folder


def load(folder, text):
    (folder / "study.toml").write_text(f"[site]\n{text}", encoding="utf-8")
    return load_site(read_site_table(folder / "study.toml"), folder, 90)


def test_one_mast_gives_its_climate_and_records_at_the_hub(folder):
    site = load(
        folder, 'file = "hill.csv"\nair_density = 1.18\n[site.screening]\ntrim_ends = false'
    )
    (records,) = site.records.values()
    assert (site.climate.height, site.climate.air_density, site.layout) == (90, 1.18, None)
    assert float(records.weight @ records.wind_speed) == pytest.approx(
        site.climate.mean_wind_speed, rel=1e-3
    )
    assert records.time[0] == np.datetime64("2021-01-01")


def test_named_masts_take_the_keys_they_do_not_set(folder):
    site = load(
        folder,
        'air_density = 1.1\n[site.masts.A]\nfile = "hill.csv"\n'
        '[site.masts.B]\nfile = "valley.csv"\nair_density = 1.2',
    )
    assert {name: c.air_density for name, c in site.climate.items()} == {"A": 1.1, "B": 1.2}
    speeds = [climate.mean_wind_speed for climate in site.climates.values()]
    assert speeds[0] / speeds[1] == pytest.approx(1.5, rel=0.01)
    assert list(site.records) == ["A", "B"]


def test_further_files_are_found_beside_the_study_and_recorded(folder):
    (folder / "cleaning.csv").write_text("Sensor,Start,Stop\nAll,2021-01-02,2021-01-03\n", "utf-8")
    valley = pd.read_csv(folder / "valley.csv", parse_dates=["Timestamp"])
    valley.assign(Timestamp=valley.Timestamp - pd.Timedelta("5h")).to_csv(
        folder / "utc.csv", index=False
    )
    climate = load(
        folder,
        'file = "hill.csv"\ncleaning_file = "cleaning.csv"\n'
        '[site.long_term]\nfile = "utc.csv"\ntime_shift = 5',
    ).climate
    assert set(climate.sources) == {"hill.csv", "cleaning.csv", "utc.csv"}
    assert climate.details["long_term"]["correlation"] > 0.999


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shear = 0.1", "file is missing"),
        ("[site.masts.A]\nshear = 0.1", r"file is missing under \[site.masts.A\]"),
        ('file = "hill.csv"\n[site.masts.A]\nfile = "valley.csv"', "no mast uses file"),
        ('file = "hill.csv"\nair_density = 1180', r"air_density = 1180 under \[site\]"),
        ('file = "hill.csv"\n[site.screening]\ndespik = true', "Did you mean 'despike'"),
        ('file = "hil.csv"', "Did you mean 'hill.csv'"),
    ],
)
def test_faults_are_named(folder, text, message):
    with pytest.raises(InputError, match=message):
        load(folder, text)
