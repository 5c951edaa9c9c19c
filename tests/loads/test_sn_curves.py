import numpy as np
import pytest
import rainflow

from windbeta import InputError
from windbeta.loads import (
    SNCurve,
    TubularSection,
    bending_stress,
    correct_mean_stress,
    fatigue_damage,
    hot_spot_stress,
    sn_curve,
    sn_curve_names,
)

# The range at 1e7 cycles [MPa], as DNVGL-RP-C203 (2016) lists it beside each curve.
DNV_LIMITS = {
    "B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78,
    "F": 41.52, "F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05,
}  # fmt: skip


def test_one_range_of_100_mpa_on_dnv_d_in_air():
    assert sn_curve("DNV-D-air").damage(100) == pytest.approx(6.8549e-7, rel=1e-5)
    assert fatigue_damage([-50, 50, -50], "DNV-D-air") == pytest.approx(6.8549e-7, rel=1e-5)


@pytest.mark.parametrize(("detail", "limit"), DNV_LIMITS.items())
def test_dnv_curves_pass_through_their_listed_limits(detail, limit):
    air, cathodic, free = (sn_curve(f"DNV-{detail}-{e}") for e in ("air", "cathodic", "corrosion"))
    # log a is printed to ±0.0005, which is 0.04% in a range and 0.001 in a difference of two.
    assert air.knee_range == pytest.approx(limit, rel=4e-4)
    assert cathodic.allowed_range(1e7) == pytest.approx(limit, rel=4e-4)
    if air.m == 3:
        assert air.log_a - free.log_a == pytest.approx(np.log10(3), abs=0.001)


def test_dnv_d_takes_the_branch_of_each_environment():
    def log_life(name, size):
        return np.log10(sn_curve(name).cycles_to_failure(size))

    assert log_life("DNV-D-air", 10) == pytest.approx(15.606 - 5)
    assert log_life("dnv d cp", 100) == pytest.approx(11.764 - 6)
    assert log_life("DNV-D-cathodic", 70) == pytest.approx(15.606 - 5 * np.log10(70))
    assert log_life("DNVGL-RP-C203-D-free-corrosion", 10) == pytest.approx(11.687 - 3)


def test_eurocode_curve_has_its_category_limit_and_cut_off():
    curve, limit = sn_curve("EN-71"), 71 * (2 / 5) ** (1 / 3)
    cutoff = limit * (5 / 100) ** (1 / 5)
    assert curve.allowed_range([2e6, 5e6, 1e8, 1e10]) == pytest.approx([71, limit, cutoff, cutoff])
    assert curve.cycles_to_failure([0, 0.999 * cutoff]).tolist() == [np.inf, np.inf]
    assert sn_curve("EN-100-shear").cutoff_range == pytest.approx(45.7, abs=0.05)


def test_every_curve_falls_and_inverts():
    cycles = np.geomspace(1e4, 9e7, 13)
    for curve in map(sn_curve, sn_curve_names()):
        assert curve.cycles_to_failure(curve.allowed_range(cycles)) == pytest.approx(cycles, 0.005)


@pytest.mark.parametrize("name", ["DNV-D-air", "EN-71"])
def test_thickness_scales_ranges_once_and_gives_thin_plates_no_credit(name):
    ranges, plain, thick = np.arange(5.0, 120), sn_curve(name), sn_curve(name, thickness=50)
    expected = plain.cycle_damage(ranges * 2**0.2)
    assert thick.cycle_damage(ranges) == pytest.approx(expected, rel=1e-12, abs=0)
    assert thick.with_thickness(50) == thick
    assert plain.with_thickness(10) == plain


def test_fused_damage_equals_miners_sum_of_the_rainflow_package():
    batch = 25 * np.random.default_rng(0).normal(size=(2, 3000))
    curve = SNCurve(3, 12, m2=5, knee_cycles=1e6, cutoff_cycles=1e8)
    expected = [
        sum(
            n * (size**3 / 1e12 if size >= 100 else size**5 / 1e16)
            for size, n in rainflow.count_cycles(row)
            if size >= 10**1.6
        )
        for row in batch
    ]
    assert fatigue_damage(batch, curve) == pytest.approx(expected, rel=1e-11, abs=0)


def test_mean_stress_corrections_match_their_formulas():
    means = [250, -250]
    assert correct_mean_stress(60, means, 500) == pytest.approx([120, 60])
    assert correct_mean_stress(60, means, 500, compression="formula") == pytest.approx([120, 40])
    assert correct_mean_stress(60, means, 500, "gerber", compression="symmetric") == pytest.approx(
        80
    )
    assert correct_mean_stress(60, 71, 355, "soderberg") == pytest.approx(75)


@pytest.mark.parametrize(("moment", "unit"), [(2000, "kN m"), (2e6, "N m"), (2000, "kN-m")])
def test_a_moment_gives_one_stress_in_any_unit(moment, unit):
    assert bending_stress(moment, 0.02, unit) == pytest.approx(100)


def test_tube_matches_the_difference_of_two_discs():
    tube = TubularSection(diameter=6, thickness=0.03)
    area, inertia = np.pi / 4 * (6**2 - 5.94**2), np.pi / 64 * (6**4 - 5.94**4)
    assert (tube.area, tube.second_moment) == pytest.approx((area, inertia))
    stress = tube.stress(3000, 4000, -500, unit="kN m", angle=[0, 90], surface="inner")
    assert stress == pytest.approx(np.array([3, 4]) * 2.97 / inertia - 0.5 / area)


def test_hot_spot_extrapolation_is_exact_for_its_polynomial():
    assert hot_spot_stress(100) == pytest.approx(112)
    assert hot_spot_stress(np.eye(2), [0.5, 1.5]) == pytest.approx([1.5, -0.5])
    x = np.array([0.4, 0.9, 1.4])
    assert hot_spot_stress(70 - 9 * x + 2 * x**2, x) == pytest.approx(70)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sn_curve("DNV-D-iar"), "Did you mean 'DNV-D-air'"),
        (lambda: sn_curve("DNV-D"), "air, cathodic or corrosion"),
        (lambda: sn_curve("DNV-D-air", thickness=0.05), "mm"),
        (lambda: sn_curve("EN-71").damage([10, -1]), "index 1"),
        (lambda: sn_curve("EN-71").damage([10, 20], [1, 2, 3]), "shape"),
        (lambda: SNCurve(3, 12, m2=5), "knee_cycles"),
        (lambda: SNCurve(3, 12, 5, 1e6, log_a2=15), "16.000"),
        (lambda: correct_mean_stress(10, 500, 500), "reaches the strength"),
        (lambda: bending_stress(1, 1, "kN"), "moment's unit"),
        (lambda: TubularSection(6, 30), "metres"),
        (lambda: TubularSection(6000, 30), "metres"),
        (lambda: hot_spot_stress([1, 2], [1, 1]), "different distances"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
