import numpy as np
import pytest
from scipy import integrate, optimize

from windbeta import InputError
from windbeta.loads import (
    damage_equivalent_load,
    interpolate_peaks,
    jonswap_spectrum,
    jonswap_waves,
    kaimal_spectrum,
    kaimal_wind,
    morison_force,
    sampled_damage_fraction,
)


def test_sampled_damage_matches_marsh_equation_3_16():
    assert sampled_damage_fraction([60, 13.33], 1, 3) == pytest.approx([0.9986, 0.9728], abs=5e-5)
    assert sampled_damage_fraction(2, 1, 2) == pytest.approx(0.5)


def test_peak_interpolation_wins_back_what_sampling_loses_from_a_sine():
    sine = np.cos(2 * np.pi * np.arange(13_371) / 13.37)
    # A thousand cycles of range 2 do a damage of 8000 at m = 3.
    assert damage_equivalent_load(sine, 3, 8000) ** 3 == pytest.approx(0.973, abs=0.001)
    assert damage_equivalent_load(interpolate_peaks(sine), 3, 8000) ** 3 == pytest.approx(1, 0.002)


def test_peak_interpolation_finds_a_parabolas_vertex_and_leaves_plateaus_and_gaps():
    for vertex in (2.3, 2.5):
        assert interpolate_peaks(9 - (np.arange(6) - vertex) ** 2).max() == pytest.approx(9)
    for signal in ([0, 5, 5, 5, 1], [0, 5, np.nan, 1], [], [1, 2]):
        np.testing.assert_array_equal(interpolate_peaks(signal), signal)


def test_spectra_hold_their_variances():
    variance, _ = integrate.quad(lambda f: kaimal_spectrum(f, 10, 1.5), 0, np.inf)
    assert variance == pytest.approx(1.5**2, rel=1e-6)
    f = np.linspace(0, 3, 30_001)
    for gamma in (1, 3.3, 7):
        density = jonswap_spectrum(f, 4, 8, gamma)
        assert 4 * np.trapezoid(density, f) ** 0.5 == pytest.approx(4, rel=0.005)
        assert f[density.argmax()] == pytest.approx(1 / 8)


def test_wind_is_seeded_and_has_its_moments_and_the_inertial_slope():
    wind = kaimal_wind(12, 1.8, seed=3)
    assert (wind.size, wind.mean(), wind.std()) == pytest.approx((12_000, 12, 1.8))
    assert wind.equals(kaimal_wind(12, 1.8, seed=3))
    assert not wind.equals(kaimal_wind(12, 1.8, seed=4))
    power = np.abs(np.fft.rfft(wind)) ** 2
    assert np.log2(power[4000] / power[2000]) == pytest.approx(-5 / 3, abs=0.005)


@pytest.mark.parametrize("water_depth", [10, None])
def test_waves_have_their_height_and_move_as_linear_theory_says(water_depth):
    sea = jonswap_waves(3, 10, seed=1, water_depth=water_depth, depth=4)
    assert 4 * sea["elevation"].std() == pytest.approx(3, rel=0.005)
    omega, h = 2 * np.pi / 10, water_depth or 1000
    k = optimize.brentq(lambda k: 9.80665 * k * np.tanh(k * h) - omega**2, 1e-3, 1)
    elevation, velocity, acceleration = (np.fft.rfft(sea[name])[60] for name in sea)
    assert velocity / elevation == pytest.approx(omega * np.cosh(k * (h - 4)) / np.sinh(k * h))
    assert acceleration / velocity == pytest.approx(1j * omega)


def test_morison_force_matches_its_two_terms():
    force = morison_force([0, -2], [1, 0], 2, water_density=1000)
    assert force == pytest.approx([2000 * np.pi, -4000])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sampled_damage_fraction(1, 20, 3), "twice the frequency"),
        (lambda: kaimal_wind(0, 1), "wind_speed"),
        (lambda: kaimal_wind(10, 1, seed=1.5), "seed"),
        (lambda: kaimal_wind(10, 1, duration=1e12), "duration"),
        (lambda: jonswap_waves(2, 8, duration=10), "two periods"),
        (lambda: jonswap_waves(2, 8, water_depth=20, depth=30), "depth is 30"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
