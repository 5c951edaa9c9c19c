"""What a farm adds to the loads, and the integrator's derivatives, against closed forms."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import windbeta as wb
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.reliability.integration.inflow import farm_inflows
from windbeta.reliability.integration.integrator import Integrator
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.limit_state.components import resolve_components
from windbeta.reliability.uncertainty.parameters import NOMINAL, Perturbation

pytestmark = pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")

M = np.array([4, 6, 10])
CLOSE = {"rel": 1e-3}
SPEEDS = np.linspace(3, 25, 4401)[:, None]
PDF = stats.weibull_min(2, scale=9).pdf(SPEEDS)


def load_of(damage):
    return 1.2 * np.trapezoid(PDF * damage, SPEEDS, axis=0) ** (1 / M)


def integrator_of(turbine, climate, layout):
    wind = FarmWind(climate, layout, turbine.rotor_diameter, turbine.thrust)
    return Integrator(LoadTable(turbine, resolve_components(turbine, None)), farm_inflows(wind))


@pytest.mark.parametrize("std", [0.05, 0.1])
def test_scatter_of_air_density_raises_the_load_as_a_normal_moment(
    formula_turbine, plain_climate, std
):
    plain, scattered = (
        wb.assess(formula_turbine(), plain_climate(air_density_std=s), None, "IIB")["joint_load"]
        for s in (0, std)
    )
    expected = [stats.norm(1, std / 1.2).moment(m) ** (1 / m) for m in M]
    assert (scattered / plain).values[0] == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("integration", ["quadrature", "monte_carlo"])
def test_the_structure_correction_scales_both_loads(formula_turbine, plain_climate, integration):
    layout = wb.Layout([0, 5000], [0, 0], structure_correction=[1, 1.15])
    options = {"integration": integration, "integration_samples": 1024}
    results = wb.assess(formula_turbine(), plain_climate(), layout, "IIB", **options)
    for name in ("load_index", "joint_load"):
        assert (results[name][1] / results[name][0]).values == pytest.approx(1.15, rel=1e-5)


@pytest.mark.parametrize(
    "options",
    [{}, {"load_method": "effective"}, {"integration": "monte_carlo", "integration_samples": 4096}],
)
def test_a_large_farm_raises_the_loads_as_in_the_standards_annex(
    formula_turbine, plain_climate, options
):
    # Two rows of eight along the wind, 4 diameters apart; the rows are 9 diameters apart.
    i, j = np.indices((8, 2)).reshape(2, -1)
    climate = plain_climate(sector_probability=np.arange(12) == 9, turbulence_std=0)
    results = wb.assess(formula_turbine(), climate, wb.Layout(400 * i, 900 * j), "IIB", **options)
    farm = 0.36 * SPEEDS / (1 + 0.2 * np.sqrt(4 * 9 / 0.64))
    wake, share = SPEEDS / (1.5 + 0.8 * 4 / 0.8), 21.6 / 30
    for row, ambient in ((2, 1.5), (14, (np.hypot(farm, 1.5) + 1.5) / 2)):
        expected = load_of((1 - share) * ambient**M + share * np.hypot(ambient, wake) ** M)
        assert results["characteristic_load"][row].values == pytest.approx(expected, **CLOSE)
        assert results["joint_load"][row].values == pytest.approx(expected, rel=2e-3)


def test_a_wake_has_its_own_rotors_diameter_and_thrust(formula_turbine, plain_climate):
    light = wb.climate.ThrustCurve(np.array([0, 30]), np.array([0.25, 0.25]))
    layout = wb.Layout([0, 600], [0, 0], rotor_diameter=[50, 200], thrust=[None, light])
    results = wb.assess(formula_turbine(), plain_climate(turbulence_std=0), layout, "IIB")
    waked = 0.94 * 1.5**M + 0.06 * np.hypot(1.5, SPEEDS / (1.5 + 0.8 * 3 / 0.5)) ** M
    assert results["joint_load"][0].values == pytest.approx(load_of(waked), **CLOSE)
    assert results["joint_load"][1].values == pytest.approx(load_of(1.5**M), **CLOSE)


def test_each_turbine_is_compared_with_its_own_class(formula_turbine, site):
    layout = wb.Layout([0, 5000], [0, 0], design_class=["IA", None])
    mixed = wb.assess(formula_turbine(error=0.1), site, layout, "IIIB", design_uncertainty="high")
    for row, name in enumerate(["IA", "IIIB"]):
        alone = wb.assess(formula_turbine(error=0.1), site, None, name, design_uncertainty="high")
        for key in ("load_index", "beta_index", "sigma_proxy", "design_load", "design_turbulence"):
            assert mixed[key][row].values == pytest.approx(alone[key].values.ravel())


def test_rotors_of_two_sizes_touch_at_the_sum_of_their_radii(formula_turbine, plain_climate):
    layout = wb.Layout([0, 120], [0, 0], rotor_diameter=[50, 200])
    with pytest.raises(wb.InputError, match="120 m apart"):
        wb.load_index(formula_turbine(), plain_climate(), layout, "IIB")


def test_the_derivatives_are_those_of_the_damage(turbine, site):
    integrator = integrator_of(turbine, site, wb.Layout([0, 450], [0, 0]))
    joint = integrator.joint()
    gradient = integrator.sums.by_turbine(joint.gradient) / joint.total[..., None]
    for p, step in enumerate([0.025, 0.025, 0.05, 0.12, 0.02, 0.005, 2.0]):
        up, down = (
            integrator.joint(Perturbation(*(NOMINAL + sign * step * np.eye(7)[p]))).total
            for sign in (1, -1)
        )
        expected = np.log(up / down) / (2 * step)
        assert gradient[..., p] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


@pytest.mark.parametrize("own_climates", [True, False])
def test_turbines_in_one_call_get_what_each_gets_alone(turbine, site, own_climates):
    rng, (i, j) = np.random.default_rng(0), np.indices((9, 2)).reshape(2, -1)
    layout = wb.Layout(450 * i, 600 * j, structure_correction=rng.choice([1, 1.05, 1.15], 18))
    shape = site.turbulence_mean.shape
    climates = {
        name: replace(
            site.with_speed_up(rng.uniform(0.8, 1.2)),
            turbulence_mean=site.turbulence_mean * rng.uniform(0.8, 1.3, shape),
            air_density=rng.choice([0.88, 1.2]),
            air_density_std=rng.choice([0, 0.05]),
            flow_inclination=rng.choice([-18, 0, 5], 12),
        )
        for name in layout.name
    }
    wind = FarmWind(climates if own_climates else site, layout, 126, turbine.thrust)
    table = LoadTable(turbine, resolve_components(turbine, None))
    together = Integrator(table, farm_inflows(wind))
    each = [Integrator(table, farm_inflows(wind, [row])) for row in range(len(layout))]
    for integral in (Integrator.joint, lambda integrator: integrator.characteristic(0.6)):
        found, alone = integral(together), [vars(integral(one)) for one in each]
        for name, values in vars(found).items():
            expected = np.concatenate([one[name] for one in alone])
            for c, largest in enumerate(found.total.max(axis=0)):
                assert values[:, c] == pytest.approx(expected[:, c], abs=1e-6 * largest), name


def test_a_very_calm_site_keeps_its_load_at_the_highest_exponent(formula_turbine, plain_climate):
    steep = formula_turbine(default_components=("blades",))
    steep.components = {"blades": SimpleNamespace(name="blades", sensor="blade_flap", m=20)}
    calm, rough = (
        wb.load_index(steep, site, None, "IIB").values
        for site in (plain_climate(turbulence_mean=s, turbulence_std=0) for s in (0.1, 1.0))
    )
    assert calm / rough == pytest.approx(0.1, rel=1e-4)


def test_a_turbine_takes_no_damage_at_speeds_where_it_is_stopped(formula_turbine, plain_climate):
    whole = integrator_of(formula_turbine(), plain_climate(), wb.Layout([0], [0]))
    [inflow] = whole.inflows
    stopped = Integrator(whole.table, [replace(inflow, running=lambda speeds: speeds < 12)])
    before, until, after = stats.weibull_min(2, scale=9).cdf([3, 12, 25])
    share = (until - before) / (after - before)
    assert stopped.joint().total == pytest.approx(share * whole.joint().total)
    assert stopped.characteristic(0.6).total == pytest.approx(
        share * whole.characteristic(0.6).total
    )


def test_damage_by_segment_and_speed_names_the_waking_neighbour(formula_turbine, plain_climate):
    layout = wb.Layout([0, 400, 9000], [0, 0, 0])
    integrator = integrator_of(formula_turbine(), plain_climate(turbulence_std=0), layout)
    damage, segments = integrator.joint(by_speed=True).by_segment, integrator.sums.segments
    [behind_first] = damage[(segments.turbine == 1) & (segments.neighbour == 0)]
    edges = np.arange(3, 25.1, 0.5)
    time = 0.06 * np.diff(stats.weibull_min(2, scale=9).cdf(edges))
    expected = time * (1.2 * np.hypot(1.5, (edges[1:] - 0.25) / 5.5)) ** 4
    assert behind_first[0] == pytest.approx(expected, rel=2e-3)


def test_stopping_in_every_wake_leaves_the_free_winds_share(formula_turbine, plain_climate):
    from windbeta.reliability.assessment.assess import prepare

    layout, running = wb.Layout([0, 400], [0, 0]), np.ones((2, 36), bool)
    running[0, 8:11] = running[1, 26:29] = False
    for method in ("sector", "effective"):
        assessor = prepare(formula_turbine(), "IIB", wb.reliability.Options(load_method=method))
        loads = assessor.farm_loads(FarmWind(plain_climate(), layout, 100, 0.64))
        alone = wb.load_index(formula_turbine(), plain_climate(), None, "IIB").values[0]
        expected = np.tile(alone * (33 / 36) ** (1 / M), (2, 1))
        assert assessor.load_index(loads, layout, running) == pytest.approx(expected)


def test_a_thirteen_by_thirteen_grid_fails_at_its_centre(turbine):
    # Nothing but the farm's own turbulence takes this site past its class.
    speed = np.arange(1.0, 40.0)
    climate = replace(
        wb.climate.design_climate("IIB", "lognormal"),
        design=None,
        wind_speed=speed,
        turbulence_mean=0.088 * (0.75 * speed + 3.8),
        turbulence_std=0.088 * 1.4,
        turbulence_is_weibull=False,
        shear_mean=0.14,
        shear_std=1 / speed,
        flow_inclination=0,
    )
    i, j = 126 * np.indices((13, 13)).reshape(2, -1)
    with_farm, without = (
        wb.load_index(turbine, climate, wb.Layout(4 * i, 6 * j), "IIB", large_farm=flag)
        for flag in (True, False)
    )
    assert with_farm.sel(component="drivetrain")[84] == pytest.approx(1.04, abs=0.01)
    assert without.max() < 1
