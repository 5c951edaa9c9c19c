import numpy as np
import pandas as pd
import pytest

import windbeta as wb
from windbeta.surrogates import reference_folder

INPUTS = ["wind_speed", "turbulence", "shear", "air_density", "flow_inclination"]


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = pd.read_csv(reference_folder() / "dels.csv")[:100]
    runs[[*INPUTS, "tower_fore_aft_m4"]].to_csv("dels.csv", index=False)
    return runs


def test_a_table_becomes_a_turbine_that_can_be_assessed_and_a_report(cli, table, tmp_path):
    description, name = reference_folder() / "thrust.csv", "<b>$x$</b>"
    geometry = ["--rotor-diameter", 120, "--hub-height", 100, "--cut-in", 3, "--cut-out", 25]
    options = [*geometry, "--thrust-curve", description, "--name", name, "--folds", 2]
    result = cli("train", "dels.csv", "--out", "own.nc", *options)
    assert (result.status, "Warning" in result.err) == (0, False)
    assert all(word in result.out for word in ("tower", "Kriging", "PCE", "bias"))
    page = (tmp_path / "own.html").read_text(encoding="utf-8")
    assert page.count("<img") == 9
    assert name not in page
    own = wb.read_turbine("own.nc")
    assert (own.rotor_diameter, own.hub_height, own.rated_speed) == (120, 100, 11.4)
    site = wb.climate.design_climate("IIIC")
    found, expected = (
        wb.load_index(turbine, site, None, "IIB", components="tower").item()
        for turbine in (own, wb.reference_turbine())
    )
    assert found == pytest.approx(expected, rel=0.05)


def test_options_name_columns_and_override_the_description(cli, table, tmp_path):
    table = table.rename(columns={"wind_speed": "V", "blade_flap_m10": "flap", "pitch": "Hs"})
    table[["V", *INPUTS[1:4], "Hs", "flap"]].to_csv("own.csv", index=False)
    (tmp_path / "own.toml").write_text('hub_height = 80\nname = "A"\n[columns]\nwind_speed = "V"')
    arguments = "own.csv --out own.nc --turbine own.toml --name B --folds 0 --method pce"
    more = "--input wave_height=Hs --fixed flow_inclination=0 --component blades=flap:10"
    result = cli("train", *arguments.split(), *more.split())
    assert (result.status, (tmp_path / "own.html").exists()) == (0, False)
    with pytest.warns(wb.WindbetaWarning):
        own = wb.read_turbine("own.nc")
    assert (own.name, own.hub_height, own.further_inputs) == ("B", 80, ("wave_height",))
    assert (own.default_components, own.components["blades"].m) == (("blades",), 10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gap.csv --out new/own.nc", "gap.csv, line 4: shear has no value"),
        ("dels.csv --out dels.csv", "already an input"),
        ("dels.csv --out own.html", "already an input or output"),
        ("dels.csv --out own.nc --folds 1", "--folds is 1"),
        ("dels.csv --out own.nc --fixed shear", "NAME=VALUE"),
        ("dels.csv --out own.nc --component a=shear", "does not give its Wöhler exponent"),
        ("dels.csv --out own.nc --input wave_height", "no column 'wave_height'"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(cli, table, tmp_path, arguments, message):
    table.loc[2, "shear"] = np.nan
    table.to_csv("gap.csv", index=False)
    result = cli("train", *arguments.split())
    assert (result.status, message in result.err) == (2, True), result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dels.csv", "gap.csv"]
