"""The shipped model against the shipped tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import windbeta as wb
from windbeta.files import file_hash
from windbeta.surrogates import reference_folder
from windbeta.surrogates.campaign.settings import read_campaign
from windbeta.surrogates.training.settings import describe
from windbeta.surrogates.turbine.reference import DATA_FOLDER, REFERENCE_TURBINES, is_reference

FOLDER, IEA = reference_folder("nrel5mw"), reference_folder("iea34")


def lifetime_loads(turbine, direct, name):
    """The model's and the direct runs', over a Rayleigh wind of 8.5 m/s."""
    component, speed = turbine.component(name), direct["wind_speed"]
    below, above = (np.exp(-np.pi / 4 * ((speed + side) / 8.5) ** 2) for side in (-1, 1))
    weight = (below - above) / speed.map(speed.value_counts())
    dels = np.array([turbine.predict(direct)[name], direct[component.column]])
    return (dels**component.m @ weight) ** (1 / component.m)


@pytest.fixture(scope="module", params=REFERENCE_TURBINES)
def shipped(request):
    return wb.reference_turbine(request.param)


@pytest.fixture(scope="module")
def direct(shipped):
    return pd.read_csv(reference_folder(shipped.name) / "validation.csv")


def test_the_model_was_fitted_to_the_tables_beside_it(shipped, turbine):
    for name in ("dels.csv", "thrust.csv"):
        digest = file_hash(reference_folder(shipped.name) / name)
        assert shipped.sources[name] == digest, "python -m windbeta.surrogates"
    assert shipped.warnings == ()
    assert len(shipped.runs) >= 500
    assert (shipped.components, shipped.domain) == (turbine.components, turbine.domain)


def test_the_iea_runs_follow_their_campaign_and_have_the_same_outputs(turbine):
    runs, campaign = pd.read_csv(IEA / "dels.csv"), read_campaign(IEA / "campaign.toml")
    bounds = describe(IEA / "turbine.toml", {}).domain | {"time_step": [0.025, 0.05]}
    assert campaign.domain == wb.surrogates.Domain(bounds)
    assert campaign.domain.contains(runs, margin=1e-4).all()
    assert {*turbine.models, "start_speed", "start_pitch"} <= set(runs)


@pytest.mark.parametrize("name", REFERENCE_TURBINES)
def test_every_run_has_its_own_seed_and_a_row_in_each_table(name):
    runs = pd.read_csv(DATA_FOLDER / name / "dels.csv", index_col="run")
    assert runs["seed"].is_unique
    spectra, round_tower = (
        pd.read_csv(DATA_FOLDER / name / f"tower_{kind}.csv", index_col="run").loc[runs.index]
        for kind in ("spectra", "circumference")
    )
    expected = runs["tower_fore_aft_m4"].to_numpy()
    centres = spectra.columns.to_numpy(dtype=float) / 2 ** (1 / 16)
    assert (spectra.to_numpy() @ centres**4 / 600) ** 0.25 == pytest.approx(
        expected, rel=2 ** (1 / 16) - 1
    )
    assert round_tower["0"].to_numpy() == pytest.approx(expected, rel=1e-3)


def test_refitting_gives_the_shipped_model(turbine):
    runs = pd.read_csv(FOLDER / "dels.csv")[[*turbine.domain.inputs, "tower_fore_aft_m4"]]
    description = {"thrust_curve": FOLDER / "thrust.csv", "domain": turbine.domain}
    with pytest.warns(wb.WindbetaWarning):
        again = wb.surrogates.train_turbine(runs, **description)
    expected = turbine.predict(runs)["tower"].values
    assert again.predict(runs)["tower"].values == pytest.approx(expected, rel=2e-3)


def test_the_direct_runs_are_class_iib_and_were_not_fitted(shipped, direct):
    seeds = direct.groupby("wind_speed").size()
    assert list(seeds.index) == list(range(4, 25, 2))
    assert seeds.min() >= 6
    expected = 0.14 * (0.75 * direct["wind_speed"].values + 5.6)
    assert direct["turbulence"].values == pytest.approx(expected, abs=1e-3)
    assert not set(direct["seed"]) & set(
        pd.read_csv(DATA_FOLDER / shipped.name / "dels.csv")["seed"]
    )


@pytest.mark.parametrize("name", ["tower", "drivetrain", "blades"])
def test_the_lifetime_load_is_within_2_5_percent_of_direct_openfast_runs(shipped, direct, name):
    model, runs = lifetime_loads(shipped, direct, name)
    assert model == pytest.approx(runs, rel=0.025)


@pytest.mark.parametrize("name", ["tower", "drivetrain", "blades"])
def test_a_sites_load_ratio_is_within_3_percent_of_direct_runs_on_the_same_seeds(name):
    site, design = (pd.read_csv(IEA / f"validation{end}.csv") for end in ("_site", ""))
    design, iea = design[design["seed"].isin(site["seed"])], wb.reference_turbine("iea34")
    assert sorted(site["seed"]) == sorted(design["seed"])
    model, runs = lifetime_loads(iea, site, name) / lifetime_loads(iea, design, name)
    assert model == pytest.approx(runs, rel=0.03)


@pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")
def test_one_class_of_the_iea_turbine_brings_the_base_nearer_to_its_full_model(turbine):
    full, runs = wb.reference_turbine("iea34"), pd.read_csv(IEA / "validation.csv")
    columns = [*full.domain.inputs, *(each.column for each in full.outputs())]
    keys = {"thrust_curve": IEA / "thrust.csv", "rated_speed": 9.8, "cut_in": 3, "cut_out": 25}
    runs = runs.loc[runs["flow_inclination"] > 0, columns]
    corrected = wb.surrogates.train_turbine(runs, base="nrel5mw", **keys)
    sites = [wb.climate.design_climate(name) for name in ("IA", "IC", "IIIA", "IIIC")]
    expected, alone, found = (
        np.log([wb.load_index(model, site, None, "IIB") for site in sites])
        for model in (full, turbine, corrected)
    )
    assert np.linalg.norm(found - expected) < np.linalg.norm(alone - expected)


def test_a_stand_in_is_assessed_by_both_shipped_turbines():
    site = wb.climate.design_climate("IC")
    models = [wb.reference_turbine(name).standing_for(150, 120) for name in REFERENCE_TURBINES]
    results = [wb.assess(model, site, None, "IIB") for model in models]
    for key in ("load_index", "beta_index"):
        expected = np.dstack([each[key] for each in results])
        for each in results:
            assert each[f"{key}_by_reference"].values == pytest.approx(expected)


def test_x_proxy_on_the_demo_site_is_under_1_percent(turbine):
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    layout = wb.climate.read_layout(wb.study.DEMO_FOLDER / "layout.csv")
    sigma_proxy = wb.assess(turbine, climate, layout, "IIB")["sigma_proxy"]
    assert 0 < sigma_proxy.min() <= sigma_proxy.max() < 0.01


def test_thrust_and_power_match_nrels_table(turbine, shared):
    table = pd.read_csv(shared / "farms/nrel-turbine-models/NREL_Reference_5MW_126.csv")
    speed, power, _, _, thrust = table.to_numpy().T
    assert turbine.thrust(speed) == pytest.approx(thrust, abs=1e-4)
    assert turbine.thrust.power_at(speed) == pytest.approx(power, abs=1)


def test_a_saved_model_of_the_table_before_its_last_runs_is_still_a_reference(turbine, tmp_path):
    lines = (FOLDER / "dels.csv").read_bytes().splitlines(keepends=True)
    for runs, expected in ((820, True), (819, False)):
        (tmp_path / "dels.csv").write_bytes(b"".join(lines[: runs + 1]))
        saved = replace(turbine, sources={"dels.csv": file_hash(tmp_path / "dels.csv")})
        assert is_reference(saved) == expected


def test_an_unknown_name_is_refused():
    with pytest.raises(wb.InputError, match="Did you mean 'nrel5mw'"):
        wb.reference_turbine("NREL-5MW")
