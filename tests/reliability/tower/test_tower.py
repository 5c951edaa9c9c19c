import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import windbeta as wb
from windbeta import reliability as rel
from windbeta.reliability.assessment.round_tower import BEARINGS
from windbeta.reliability.tower.limit_state import CurveShape, bilinear_reliability, required_knee
from windbeta.surrogates import reference_folder

GRID = wb.Layout(*(np.indices((3, 3)).reshape(2, -1) * [[5 * 126], [3 * 126]]))
SLOPES = CurveShape(3, 5, 5e6)


@pytest.mark.parametrize("component", ["tower", "drivetrain", "blades"])
@pytest.mark.parametrize("ratio", [0.9, 1.1, 2.5])
def test_form_on_the_lognormal_limit_state_equals_the_closed_form(component, ratio):
    case = (component, ratio, 0.12, 0.077)
    found = rel.lognormal_reliability(*case, sigma_proxy=0.02)
    assert found.beta == pytest.approx(rel.annual_beta(*case, sigma_proxy=0.02), abs=1e-3)
    assert found.cumulative_beta == pytest.approx(
        rel.cumulative_beta(*case, sigma_proxy=0.02), abs=1e-3
    )
    assert found.sensitivity == pytest.approx(
        rel.sensitivity_factors(component, 0.12, 0.02), abs=1e-3
    )


@pytest.mark.parametrize(("method", "within"), [("sorm", 1e-3), ("importance_sampling", 0.02)])
def test_the_other_methods_give_the_design_its_target(method, within):
    found = rel.lognormal_reliability("tower", 1, 0.077, 0.077, method=method)
    assert (found.beta, found.cumulative_beta) == pytest.approx((3.3, 2.7693), abs=within)


@pytest.mark.parametrize(("cycles", "knee"), [(5e6 / 8, 50), (5e6, 100), (5e6 * 32, 200)])
def test_one_range_is_designed_on_the_branch_that_it_falls_on(cycles, knee):
    assert required_knee(np.array([100.0]), np.array([cycles]), SLOPES) == pytest.approx(knee)


def test_the_bilinear_limit_state_matches_plain_sampling_of_paper_2_eq_28():
    ranges, uncertainty = 2 ** np.arange(-8, 5, 1 / 16), rel.BilinearUncertainty()
    year = 3e5 * ranges * np.exp(-3 * ranges)
    factors = uncertainty.wake_factors()[:, None]
    found = bilinear_reliability(
        ranges, year * factors, 1.0, SLOPES, uncertainty, 20, "importance_sampling"
    )

    rng, count = np.random.default_rng(0), 40_000
    spread = np.sqrt(np.log1p(np.array([0.15, 0.10, 0.15]) ** 2))
    wind, concentration, wake = rng.lognormal(-(spread**2) / 2, spread, (count, 3)).T
    stress, strength = ranges * (wind * concentration)[:, None], 2 + rng.normal(size=(count, 1))
    per_cycle = np.where(
        stress > 1, stress**3 / 10 ** (0.2 * strength), stress**5 / 10 ** (0.25 * strength)
    )
    failed = rng.normal(1, 0.3, count) < 20 * wake * (per_cycle @ year) / 5e6

    assert found.cumulative_beta == pytest.approx(-ndtri(failed.mean()), abs=0.04)


@pytest.fixture(scope="module")
def tower(turbine, site):
    return rel.bilinear_tower(turbine, site, GRID, turbines=["T5"]).isel(turbine=0)


def test_the_linear_design_is_that_of_the_lifetime_del(turbine, site, tower):
    load = wb.assess(turbine, site, GRID, "IIB", components="tower")["characteristic_load"]
    stress = 71e3 * (2 / 5) ** (1 / 3) * (5e6 / (20 * 8760 * 3600)) ** (1 / 4)
    expected = 1.25 * load.sel(turbine="T5").item() / stress
    assert tower["section_modulus"].sel(design="linear") == pytest.approx(expected, rel=0.01)


def test_the_structure_correction_reaches_the_tower_as_it_does_the_loads(turbine, site):
    layout = wb.Layout([0, 5000], [0, 0], structure_correction=[1, 1.15])
    load = wb.assess(turbine, site, layout, "IIB", components="tower")["characteristic_load"]
    modulus = rel.bilinear_tower(turbine, site, layout, method="form")["section_modulus"][:, 0]
    assert (modulus[1] / modulus[0]).item() == pytest.approx((load[1] / load[0]).item(), rel=0.003)


def test_a_longer_operating_life_keeps_the_design_and_lowers_beta(turbine, site, tower):
    longer = rel.bilinear_tower(turbine, site, GRID, turbines=["T5"], operating_life=30)
    modulus = tower["section_modulus"].sel(design="bilinear").item()
    same = rel.bilinear_tower(
        turbine, site, GRID, turbines=["T5"], lifetime=30, section_modulus=modulus
    )
    assert longer["section_modulus"].values[0] == pytest.approx(tower["section_modulus"].values)
    assert longer["beta"].item() == pytest.approx(same["beta"].item(), abs=1e-3)
    assert longer["beta"].item() < tower["beta"].item() - 0.1


def test_importance_sampling_confirms_sorm(turbine, site, tower):
    sampled = rel.bilinear_tower(turbine, site, GRID, turbines=["T5"], method="importance_sampling")
    for name in ("beta", "cumulative_beta"):
        assert sampled[name].item() == pytest.approx(tower[name].item(), abs=0.05)


def test_importance_sampling_confirms_form_where_miners_sum_does_not_curve_the_limit_state(
    turbine, site
):
    certain = rel.BilinearUncertainty(miner=0)
    form, sampled = (
        rel.bilinear_tower(turbine, site, GRID, turbines=["T5"], method=method, uncertainty=certain)
        for method in ("form", "importance_sampling")
    )
    for name in ("beta", "cumulative_beta"):
        assert sampled[name].item() == pytest.approx(form[name].item(), abs=0.05)


def test_the_bilinear_tower_is_as_in_paper_2(tower):
    # Table 5 has 0.92 and 0.93 for another simulation of this turbine, as means over 99 sites.
    ratio = tower["modulus_ratio"]
    assert ratio.sel(design=["bilinear", "bilinear_effective"]).values == pytest.approx(
        [0.92, 0.93], abs=0.02
    )
    assert list(np.sign(tower["sensitivity"].values)) == [-1, 1, 1, -1, 1]


def test_a_given_section_modulus_is_the_one_assessed(turbine, site, tower):
    modulus = tower["section_modulus"].sel(design="bilinear").item()
    same, thicker = (
        rel.bilinear_tower(turbine, site, GRID, turbines=["T5"], section_modulus=factor * modulus)
        for factor in (1, 1.2)
    )
    assert same["beta"].item() == pytest.approx(tower["beta"].item(), abs=1e-4)
    assert thicker["beta"] > same["beta"] + 0.3


@pytest.mark.parametrize("concentration", [30, 1], ids=["narrow", "wide"])
def test_the_directional_shortcut_is_within_3_percent_of_projected_series(concentration):
    runs = pd.read_csv(reference_folder() / "dels.csv", index_col="run")
    round_tower = pd.read_csv(reference_folder() / "tower_circumference.csv", index_col="run")
    round_tower = round_tower.filter(regex="^t", axis=0)  # The Sobol runs, uniform in speed.
    speed = runs["wind_speed"].loc[round_tower.index].to_numpy()
    damage = (speed * np.exp(-np.pi / 4 * (speed / 8.5) ** 2)) @ round_tower.to_numpy() ** 4
    direction = np.arange(0, 360, 10)
    rose = np.exp(concentration * np.cos(np.radians(direction - 240)))
    exact = [rose @ damage[(int(b) - direction) // 10 % 18] for b in BEARINGS]
    shortcut = rel.damage_round_tower(rose * damage[0], rose * damage[9], direction, 4)
    assert shortcut.max() ** 0.25 == pytest.approx(max(exact) ** 0.25, rel=0.03)


def test_projected_dels_of_a_straight_swing_follow_the_cosine():
    swing = np.tile([0.0, 1.0], 300)
    found = rel.projected_dels(
        3 * swing, 4 * swing, m=4, n_eq=299.5, angle=[0, 90, 53.1301, 143.1301]
    )
    assert found == pytest.approx([3, 4, 5, 0], abs=1e-5)


def test_projected_dels_give_the_shipped_circumference_table(shared):
    run = wb.loads.read_timeseries(shared / "nrel5mw" / "runs" / "t0003.outb")
    expected = pd.read_csv(reference_folder() / "tower_circumference.csv", index_col="run").loc[
        "t0003"
    ]
    found = rel.projected_dels(run["TwrBsMyt"], run["TwrBsMxt"], m=4, n_eq=600)
    assert found == pytest.approx(expected.to_numpy(), rel=1e-4)


def test_spectra_in_another_unit_are_refused(turbine, site, tmp_path):
    spectra = pd.read_csv(reference_folder() / "tower_spectra.csv", index_col="run")
    spectra.rename(columns=lambda edge: f"{edge}000").to_csv(tmp_path / "newton_metres.csv")
    runs = rel.read_tower_runs(reference_folder() / "dels.csv", tmp_path / "newton_metres.csv")
    with pytest.raises(wb.InputError, match="same unit"):
        rel.bilinear_tower(turbine, site, runs=runs)
