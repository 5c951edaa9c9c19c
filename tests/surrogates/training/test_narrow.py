"""Tables of one or a few design classes, with and without a base."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import windbeta as wb
from windbeta.cli.app import app
from windbeta.surrogates import reference_folder, train_turbine, validate_turbine

pytestmark = pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")

HELD = {"shear": 0.2, "air_density": 1.225, "flow_inclination": 8.0}
OWN = {
    "rotor_diameter": 126,
    "hub_height": 90,
    "cut_in": 3,
    "cut_out": 25,
    "thrust_curve": reference_folder() / "thrust.csv",
}
CLASS_B = HELD | {"wind_speed": 12, "turbulence": 0.14 * 14.6}


def drawn(turbine, intensities=(0.14,), speeds=range(3, 26, 2), scatter=1.0):
    """Six seeds at each speed and class, from a turbine's own loads and scatter."""
    rows = [(u, i * (0.75 * u + 5.6)) for u in speeds for i in intensities] * 6
    runs = pd.DataFrame(rows, columns=["wind_speed", "turbulence"]).assign(**HELD)
    rng = np.random.default_rng(1)
    for each in turbine.outputs():
        mean, s = turbine.predict(runs)[each.name], scatter * turbine.scatter(runs)[each.name]
        runs[each.column] = mean * np.exp(rng.normal(-each.m * s**2 / 2, s))
    return runs


def on_the_demo(model):
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    layout = wb.climate.read_layout(wb.study.DEMO_FOLDER / "layout.csv")
    return wb.assess(model, climate, layout, "IIB")


@pytest.fixture(scope="module")
def corrected(turbine):
    return train_turbine(drawn(turbine), base="nrel5mw", **OWN)


def test_one_class_of_the_reference_turbine_gives_its_indices_on_the_demo(turbine, corrected):
    full, found = on_the_demo(turbine), on_the_demo(corrected)
    assert found["load_index"].values == pytest.approx(full["load_index"].values, rel=0.03)
    assert (found["sigma_proxy"] > full["sigma_proxy"]).all()
    assert "borrows the effect of turbulence, shear, air_density" in str(found.attrs["warnings"])


def test_what_is_borrowed_is_as_doubtful_as_the_manual_says(turbine, corrected):
    frame = CLASS_B | {"turbulence": CLASS_B["turbulence"] * np.exp([0, -0.5])}
    added = corrected.log_covariance(frame, "tower") - turbine.log_covariance(frame, "tower")
    assert np.sqrt([1, -1] @ added @ [1, -1]) == pytest.approx(0.2 * 0.5, rel=0.02)


def test_the_runs_overrule_the_base_where_they_speak(turbine):
    def departure(frame):
        above_class = frame["turbulence"] / (0.14 * (0.75 * frame["wind_speed"] + 5.6))
        return 3 * above_class**-0.3 * np.exp(0.4 * np.exp(-((frame["wind_speed"] - 7) ** 2) / 8))

    runs = drawn(turbine, (0.12, 0.14, 0.16), scatter=0.05)
    runs["tower_fore_aft_m4"] *= departure(runs)
    model = train_turbine(runs, base="nrel5mw", **OWN)
    frame = pd.DataFrame(HELD | {"wind_speed": [7, 15], "turbulence": [1.1, 3.2], "shear": 0.05})
    expected = turbine.predict(frame)["tower"] * departure(frame)
    assert model.predict(frame)["tower"].values == pytest.approx(expected.values, rel=0.02)
    assert model.borrowed == ("shear", "air_density", "flow_inclination")


def test_the_base_is_read_as_far_from_its_own_rated_speed(turbine):
    model = train_turbine(drawn(turbine), base="nrel5mw", rated_speed=9.5, **OWN)
    own, base = (
        each.predict(HELD | {"wind_speed": speed, "turbulence": [0.1 * speed, 0.2 * speed]})
        for each, speed in ((model, 9.5), (turbine, 11.4))
    )
    assert (own.iloc[1] / own.iloc[0])["tower"] == pytest.approx(
        (base.iloc[1] / base.iloc[0])["tower"], rel=0.01
    )


def test_the_file_holds_its_base_and_can_be_one(corrected, tmp_path):
    corrected.save(tmp_path / "own.nc")
    again, frame = wb.read_turbine(tmp_path / "own.nc"), CLASS_B | {"shear": [0, 0.3, 2]}
    pd.testing.assert_frame_equal(again.predict(frame), corrected.predict(frame), rtol=1e-10)
    assert np.allclose(*(each.log_covariance(frame, "blades") for each in (again, corrected)))
    assert (again.base.name, again.borrowed) == ("nrel5mw", corrected.borrowed)
    child = train_turbine(drawn(again, scatter=0.01), base=tmp_path / "own.nc", **OWN)
    child.save(tmp_path / "child.nc")
    found = wb.read_turbine(tmp_path / "child.nc").predict(frame)
    pd.testing.assert_frame_equal(found, child.predict(frame), rtol=1e-10)
    pd.testing.assert_frame_equal(found[:2], again.predict(frame)[:2], rtol=0.02)
    # Its runs hardly scatter, so it has the base's effect of shear on the median, not on the mean.
    values = again.domain.columns(CLASS_B | {"shear": [0, 0.3, 0.7]})
    effects = [np.diff(each.response("blades").log_median(values)) for each in (child, again)]
    assert effects[0] == pytest.approx(effects[1], abs=1e-4)


def test_channels_find_their_sensor_and_others_are_named(turbine):
    runs = drawn(turbine).drop(columns=list(HELD))
    runs.columns = ["wind_speed", "turbulence", "TwrBsMyt_m4.5", "My", "mooring_m3"]
    keys = {"components": {"tower": "TwrBsMyt_m4.5", "drivetrain": {"column": "My", "m": 6}}}
    with pytest.warns(wb.WindbetaWarning, match="no sensor like mooring_m3"):
        model = train_turbine(runs, base="nrel5mw", fixed=HELD, **keys, **OWN)
    assert set(model.base.models) == {"tower_fore_aft_m5", "shaft_torque_m6"}
    assert model.domain.fixed == {}


def test_validation_leaves_out_whole_speeds_of_a_correction(corrected):
    found = validate_turbine(corrected, "tower", folds=3).squeeze()
    assert found["surrogate"] == "correction"
    assert found["error"].item() == pytest.approx(found["seed_scatter"].item(), rel=0.3)


@pytest.mark.parametrize("speeds", [range(3, 26, 2), range(4, 26), range(4, 25, 2)])
@pytest.mark.parametrize("fixed", [HELD, {}])
def test_without_a_base_one_class_is_refused_with_a_pointer_to_it(turbine, speeds, fixed):
    cause = "turbulence follows wind speed" if fixed else "shear is constant"
    with pytest.raises(wb.InputError, match=f"{cause}.*--base nrel5mw"):
        train_turbine(drawn(turbine, speeds=speeds), fixed=fixed)


def test_without_a_base_three_classes_get_a_warning_that_points_to_it(turbine):
    with pytest.warns(wb.WindbetaWarning, match="varies by only 12%.*--base nrel5mw"):
        train_turbine(drawn(turbine, (0.12, 0.14, 0.16)), fixed=HELD, method="pce", **OWN)


def test_three_classes_give_the_beta_of_a_wide_grid(turbine):
    grids = [(0.12, 0.14, 0.16), (0.02, 0.05, 0.08, 0.12, 0.16, 0.2, 0.25)]
    tables = (drawn(turbine, grid, scatter=0.02).iloc[:, :6] for grid in grids)
    narrow, wide = (on_the_demo(train_turbine(runs, fixed=HELD, **OWN)) for runs in tables)
    assert narrow["beta_index"].values == pytest.approx(wide["beta_index"].values, abs=0.01)
    assert (narrow["sigma_proxy"] > wide["sigma_proxy"]).all()
    assert wide["outside_domain_share"].max() < 0.1 < narrow["outside_domain_share"].min()


def test_the_command_trains_on_a_base_and_its_report_says_what_was_borrowed(turbine, tmp_path):
    drawn(turbine).iloc[:, :6].to_csv(tmp_path / "class.csv", index=False)
    arguments = [tmp_path / "class.csv", "--base", "nrel5mw", "--out", tmp_path / "own.nc"]
    assert CliRunner().invoke(app, ["train", *map(str, arguments), "--folds", "2"]).exit_code == 0
    assert "borrows the effect of turbulence" in (tmp_path / "own.html").read_text(encoding="utf-8")


def test_a_gap_in_the_speeds_is_a_warning(turbine):
    with pytest.warns(wb.WindbetaWarning, match="no runs between 14 and 25 m/s"):
        train_turbine(drawn(turbine, speeds=range(4, 15, 2)), base="nrel5mw", **OWN)


@pytest.mark.parametrize(
    ("speeds", "keys", "message"),
    [
        (range(3, 26, 2), {"base": "nrel5"}, "Did you mean 'nrel5mw'"),
        (range(3, 26, 2), {"base": 5}, "base is 5"),
        (range(3, 26, 2), {"base": "nrel5mw", "method": "pce"}, "takes no method"),
        (range(3, 26, 2), {"base": "nrel5mw", "further_inputs": ["wave"]}, "no input wave"),
        ([8, 12, 16], {"base": "nrel5mw"}, "at 3 wind speeds"),
    ],
)
def test_what_a_base_cannot_serve_is_named(turbine, speeds, keys, message):
    with pytest.raises(wb.InputError, match=message):
        train_turbine(drawn(turbine, speeds=speeds).assign(wave=1.0), **keys)
