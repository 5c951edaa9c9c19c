import numpy as np
import pandas as pd
import pytest

from windbeta import InputError, WindbetaWarning
from windbeta.surrogates import collect_campaign, plan_campaign, run_campaign, train_turbine

PLANNED = "run wind_speed turbulence shear air_density flow_inclination seed"


def wave_range(table):
    return 1000 * table["air_density"] * table["turbulence"] * (2 + table["shear"])


def test_the_commands_lead_from_a_design_to_the_stand_ins_closed_form(project, cli):
    project.edit("points = 4", "points = 32")
    out = project.root / "dels.csv"
    assert "Added 32 runs" in cli("campaign", "plan", project.file).out
    assert "32 done" in cli("campaign", "run", project.file).out
    assert cli("campaign", "collect", project.file, "--out", out).status == 0
    table = pd.read_csv(out)
    assert list(table) == [*PLANNED.split(), "tower_fore_aft_m4", "tower_fore_aft_m10", "pitch"]
    for column in ("tower_fore_aft_m4", "tower_fore_aft_m10"):
        np.testing.assert_allclose(table[column], wave_range(table), rtol=1e-6)
    np.testing.assert_allclose(table["pitch"], table["wind_speed"] / 2, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")
def test_a_further_input_reaches_the_solver_the_model_and_the_infill(project, cli):
    project.edit("points = 4", 'points = 40\n[domain]\nwave_height = [0.5, "1 + 0.2*U"]')
    project.edit("rho", "waves {{wave_height}}\nrho", "deck/main.fst")
    project.edit("[4, 10]", "4")
    plan_campaign(project.file)
    run_campaign(project.file)
    table = collect_campaign(project.file)
    turbine = train_turbine(table, further_inputs=["wave_height"], rotor_diameter=99, hub_height=80)
    np.testing.assert_allclose(turbine.predict(table)["tower"], wave_range(table), rtol=0.02)
    turbine.save(project.root / "model.nc")
    options = ("--infill", 3, "--turbine", project.root / "model.nc")
    assert "43 runs: 40 done, 3 pending" in cli("campaign", "plan", project.file, *options).out
    other = cli("campaign", "plan", project.file, "--infill", 3, "--turbine", "nrel5mw")
    assert other.status == 2 and "wave_height" in other.err


def test_failed_diverged_and_pending_runs_are_left_out_and_named(project):
    plan_campaign(project.file)
    project.fault("r00001", "abort")
    project.fault("r00002", "diverge")
    run_campaign(project.file, limit=3)
    with pytest.warns(WindbetaWarning) as caught:
        table = collect_campaign(project.file)
    assert table["run"].tolist() == ["r00003"] and table.attrs["pending"] == 1
    assert "Tower strike" in table.attrs["failures"]["r00001"]
    assert "nan" in table.attrs["failures"]["r00002"]
    assert sum(each.category is WindbetaWarning for each in caught) == 3


def test_runs_from_other_templates_are_pointed_out(project):
    plan_campaign(project.file)
    run_campaign(project.file, limit=1)
    (project.deck / "blades" / "controller.dll").write_bytes(b"\0retuned")
    run_campaign(project.file)
    with pytest.warns(WindbetaWarning, match="changed during the campaign: r00001 had"):
        collect_campaign(project.file)


def test_a_template_that_reads_one_wind_file_for_all_runs_is_pointed_out(project):
    wind = project.root / "old.bts"
    wind.write_text("U 40\nsigma 1\nshear 0\n", encoding="utf-8")
    project.edit("wind.bts", str(wind), "deck/main.fst")
    plan_campaign(project.file)
    run_campaign(project.file)
    with pytest.warns(WindbetaWarning, match="not the planned one.*averages 40.0 m/s"):
        collect_campaign(project.file)


def test_a_misspelt_channel_costs_no_run(project):
    project.edit('"Moment"', '"Momnet"')
    plan_campaign(project.file)
    run_campaign(project.file)
    with pytest.raises(InputError, match="Moment"):
        collect_campaign(project.file)
    project.edit('"Momnet"', '"Moment"')
    assert len(collect_campaign(project.file)) == 4


def test_commands_out_of_order_say_what_comes_first(project, cli):
    out = project.root / "dels.csv"
    assert "campaign plan" in cli("campaign", "run", project.file).err
    cli("campaign", "plan", project.file)
    assert "campaign run" in cli("campaign", "collect", project.file, "--out", out).err
    assert "--infill" in cli("campaign", "plan", project.file, "--turbine", "nrel5mw").err
    assert "--turbine" in cli("campaign", "plan", project.file, "--infill", 5).err
    assert cli("campaign", "status", project.file, "--out", project.runs / "plan.csv").status == 2
    assert not out.exists()


def test_status_lists_the_causes(project, cli):
    project.fault("r00002", "abort")
    cli("campaign", "plan", project.file)
    assert "--retry-failed" in cli("campaign", "run", project.file).err
    shown = cli("campaign", "status", project.file, "--out", project.root / "status.csv")
    assert "r00002: OpenFAST ended with status 1" in shown.out
    assert "Tower strike" in pd.read_csv(project.root / "status.csv")["cause"][1]
