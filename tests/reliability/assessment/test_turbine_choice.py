"""Two made-up reference turbines, whose DEL goes as turbulence to the power 1 and 0.2."""

import numpy as np
import pytest
from scipy.stats import qmc

import windbeta as wb
from windbeta.reliability import Component
from windbeta.report.sections import reference_turbines, sections_of
from windbeta.surrogates import Domain, reference_folder, train_turbine
from windbeta.surrogates.turbine import reference

POWERS = {"steep": 1.0, "flat": 0.2}
DOMAIN = {
    "wind_speed": (3, 25),
    "turbulence": (0.05, 8),
    "shear": (-1, 1),
    "air_density": (0.9, 1.5),
    "flow_inclination": (-16, 16),
}
SIZE = {"rotor_diameter": 126, "hub_height": 90, "cut_in": 3, "cut_out": 25}
KEYS = SIZE | {"thrust_curve": reference_folder() / "thrust.csv", "domain": DOMAIN}


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("references"), {}
    runs = Domain(DOMAIN).from_unit(qmc.Halton(5, seed=0).random(60))
    for name, power in POWERS.items():
        load = 1000 / power * runs["turbulence"] ** power * runs["air_density"]
        runs.assign(tower_fore_aft_m4=load).to_csv(folder / "dels.csv", index=False)
        found[name] = train_turbine(folder / "dels.csv", name=name, method="pce", **KEYS)
    return found


@pytest.fixture(autouse=True)
def shipped(models, monkeypatch):
    monkeypatch.setattr(reference, "REFERENCE_TURBINES", tuple(models))
    monkeypatch.setattr(reference, "reference_turbine", models.__getitem__)


def site(turbulence=0.9, density=1.05):
    """Class IIB with its turbulence and density multiplied by these."""
    values = {"reference_intensity": 0.14 * turbulence, "air_density": 1.225 * density}
    return wb.climate.design_climate("S", mean_wind_speed=8.5, **values)


def test_a_verdict_on_which_the_reference_turbines_differ_is_marginal(models):
    for name, other in (("steep", "flat"), ("flat", "steep")):
        results = wb.assess(models[name].standing_for(150), site(), design_class="IIB")
        found = results["load_index_by_reference"].squeeze().to_series().to_dict()
        assert found == pytest.approx({k: 1.05 * 0.9**p for k, p in POWERS.items()}, rel=0.003)
        assert results["suitable"].item() == (name == "steep")
        assert results["verdict"].item() == "marginal"
        assert f"by the reference turbine {other}" in results["verdict_reason"].item()


@pytest.mark.parametrize(("density", "verdict"), [(0.95, "suitable"), (1.14, "not suitable")])
def test_a_verdict_on_which_they_agree_stands(models, density, verdict):
    results = wb.assess(models["steep"].standing_for(), site(density=density), design_class="IIB")
    assert results["beta_index_by_reference"].notnull().all()
    assert "reference turbine" not in results["verdict_reason"].item()
    assert results["verdict"].item() == verdict


def test_a_size_in_the_layout_counts_as_standing_for_another(models):
    layouts = {
        "own": wb.Layout([0], [0]),
        "other": wb.Layout([0], [0], rotor_diameter=[150], hub_height=[90]),
    }
    results = wb.reliability.assess_layouts(models["steep"], site(), layouts, "IIB")
    assert results["verdict"].squeeze().values.tolist() == ["suitable", "marginal"]
    assert not reference_turbines.applies(wb.reliability.select_layout(results, "own"))


def test_a_users_model_is_not_compared_even_under_a_reference_name(models):
    own = train_turbine(models["steep"].runs, name="steep", method="pce", **KEYS)
    results = wb.assess(own.standing_for(150), site(), design_class="IIB")
    assert "load_index_by_reference" not in results


def test_a_constant_load_keeps_its_share_of_the_design_damage(models):
    model = models["steep"].standing_for(150)
    design = wb.assess(model, site(), design_class="IIB")["design_characteristic_load"].item()
    tower = Component("tower", constant_load=design)
    results = wb.assess(model, site(), design_class="IIB", components=tower)
    expected = ((1 + (1.05 * 0.9 ** np.array([1, 0.2])) ** 4) / 2) ** 0.25
    assert results["load_index_by_reference"].values.ravel() == pytest.approx(expected, rel=0.003)


def test_the_stored_results_and_the_report_show_each_ones_indices(models, tmp_path):
    results = wb.assess(models["steep"].standing_for(150), site(), design_class="IIB")
    wb.reliability.write_results(results, tmp_path / "results.nc")
    again = wb.reliability.read_results(tmp_path / "results.nc")
    [section] = sections_of(again, {})
    assert "by flat" in section.summary(again, {})[0]
    wb.report.write_report(again, tmp_path / "report.html")
    assert "Load index, flat" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("constant", [0, 2000])
def test_the_table_of_classes_has_the_verdicts_of_each_assessment(models, constant):
    given = models["steep"].standing_for(150), site()
    keys = {"components": Component("tower", constant_load=constant)}
    table = wb.reliability.cheapest_class(*given, None, **keys)
    assert "reference turbine" in table["verdict_reason"].sel(design_class="IIB").item()
    for name in table["design_class"].values:
        expected = wb.assess(*given, design_class=name, **keys)["verdict_reason"].item()
        assert table["verdict_reason"].sel(design_class=name).item() == expected


@pytest.mark.filterwarnings("ignore:The loads hold only")
@pytest.mark.parametrize("planner", ["farm_curtailment", "sector_curtailment"])
def test_a_curtailment_plan_tells_where_the_other_turbine_would_still_fail(
    models, planner, tmp_path
):
    given, plan_for = (site(0.95, 1.12), None, "IIB"), getattr(wb.reliability, planner)
    model = models["steep"].standing_for(150)
    with pytest.warns(wb.WindbetaWarning, match="another reference turbine.*T1 outside"):
        plan = plan_for(model, *given)
    curtailed = wb.assess(model, *given, curtailment=plan).sel(reference_turbine="flat")
    expected = max(curtailed[f"{kind}_index_by_reference"].item() for kind in ("load", "beta"))
    assert plan["load_index"].item() <= 1 < expected
    assert plan["other_reference_index"].item() == pytest.approx(expected)
    report = tmp_path / "report.html"
    wb.report.write_report(wb.assess(model, *given), report, analyses={"curtailment": plan})
    assert "the curtailment plan leaves T1 outside" in report.read_text(encoding="utf-8")
    assert "other_reference_index" not in plan_for(models["steep"], *given)
