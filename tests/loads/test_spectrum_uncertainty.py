import numpy as np
import pytest
from scipy import special, stats

from windbeta import InputError, WindbetaWarning
from windbeta.loads import Cycles, damage_density, extrapolate_damage, seed_scatter, seeds_needed


def spectrum(distribution, n=20_000):
    """Whole cycles at a distribution's evenly spaced quantiles."""
    ranges = distribution.ppf((np.arange(n) + 0.5) / n)
    return Cycles(ranges, np.zeros(n), np.ones(n), np.arange(n), np.arange(n) + 1)


def test_student_and_bootstrap_intervals_match_scipy():
    damages = np.random.default_rng(0).lognormal(0, 0.3, 40)
    result = seed_scatter(damages, method="student")
    assert (result.low, result.high) == pytest.approx(
        stats.ttest_1samp(damages, 0).confidence_interval()
    )
    assert result.variation == pytest.approx(stats.variation(damages, ddof=1))
    result = seed_scatter(damages, method="bootstrap")
    peer = stats.bootstrap([damages], np.mean, method="percentile", rng=1).confidence_interval
    assert (result.low, result.high) == pytest.approx(peer, rel=0.005)


def test_lognormal_interval_matches_a_simulation_of_its_pivots():
    rng, logs = np.random.default_rng(0), np.array([0.1, -0.6, 0.9, 0.3, -0.2, 0.0])
    variance = 5 * logs.var(ddof=1) / rng.chisquare(5, 1_000_000)
    means = rng.normal(logs.mean(), np.sqrt(variance / 6)) + variance / 2
    result = seed_scatter(np.exp(logs))
    assert np.log([result.low, result.high]) == pytest.approx(
        np.quantile(means, [0.025, 0.975]), abs=0.01
    )


def test_lognormal_interval_covers_the_true_mean_with_six_seeds():
    results = map(seed_scatter, np.random.default_rng(1).lognormal(-0.18, 0.6, (300, 6)))
    assert np.mean([bool(r.low < 1 < r.high) for r in results]) == pytest.approx(0.95, abs=0.035)


def test_loads_scatter_through_their_damage():
    loads = np.array([1e30, 2e30, 1.5e30])
    result, damage = seed_scatter(loads, m=12), seed_scatter((loads / 1e30) ** 12)
    assert result["mean"] == pytest.approx(1e30 * ((1 + 2**12 + 1.5**12) / 3) ** (1 / 12))
    assert result.low == pytest.approx(1e30 * float(damage.low) ** (1 / 12))
    with pytest.warns(WindbetaWarning, match="different seeds"):
        assert seed_scatter([2, 2, 2]).high == 2


def test_seeds_needed_match_the_sample_size_formula():
    assert seeds_needed(0.1, variation=0.5) == 97  # (1.960 × 5)² = 96.04
    assert seeds_needed(0.1, [1, 2, 3]) == 463  # (4.303 × 5)² = 462.8
    assert seeds_needed(0.05, m=4, variation=0.4) == 18  # (1.960 × 0.4 / 0.1855)² = 17.9


@pytest.mark.parametrize("m", [3, 5])
def test_damage_density_of_rayleigh_ranges_is_the_incomplete_gamma_function(m):
    result = damage_density(spectrum(stats.rayleigh), m, quantiles=[0.5, 0.95, 1])
    expected = special.gammainc(1 + m / 2, -np.log([0.5, 0.05]))
    assert result.share_below.values == pytest.approx([*expected, 1], abs=0.001)
    assert result.share.sum() == pytest.approx(1)
    assert result["range"].sel(quantile=0.95) == pytest.approx(stats.rayleigh.ppf(0.95), 0.001)


def test_every_tail_recovers_exponential_ranges():
    result = extrapolate_damage(spectrum(stats.expon(scale=1e6)), 100, m=3)
    assert result.damage.values == pytest.approx(100 * 20_000 * 6 * 1e18, rel=0.01)
    assert result["shape"].values[1:] == pytest.approx([0, 1, 1], abs=0.01)
    largest = result.largest_range.sel(tail="exponential")
    assert largest == pytest.approx(1e6 * np.log(2 * 100 * 20_000), rel=0.001)


def test_pareto_tail_recovers_damage_that_scaling_misses():
    ranges = stats.genpareto(0.12, scale=10)
    result = extrapolate_damage(spectrum(ranges), 1000, curve="DNV-D-corrosion")
    expected = 1000 * 20_000 * ranges.moment(3) / 10**11.687
    assert result.damage.sel(tail="pareto") == pytest.approx(expected, rel=0.02)
    assert abs(result.damage - expected).idxmin() == "pareto"
    with pytest.warns(WindbetaWarning, match="without limit"):
        extrapolate_damage(spectrum(ranges), 1000, m=10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: seed_scatter([1]), "at least two"),
        (lambda: seed_scatter([0, 1]), "bootstrap"),
        (lambda: seed_scatter([1, 2], confidence=95), "confidence"),
        (lambda: seeds_needed(10, variation=0.3), "fraction"),
        (lambda: seeds_needed(0.1), "either"),
        (lambda: damage_density([1.0, 2.0], 3), "count_cycles"),
        (lambda: damage_density(spectrum(stats.expon), 3, quantiles=[95]), "fractions"),
        (lambda: damage_density(spectrum(stats.expon), curve="EN-71"), "cut-off"),
        (lambda: extrapolate_damage(spectrum(stats.expon, 100), 10, 3), "Add seeds"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
