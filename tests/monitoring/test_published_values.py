import numpy as np
import pytest

from windbeta import loads, monitoring
from windbeta.reliability import present_value

# Zhao et al. (2023), table 6: −log10 of the annual damage, by direction and wind speed.
TABLE_6 = """10.23 6.01 4.41 4.35 4.17 3.86 3.94 5.08 7.91 5.98 4.65 4.94 4.89 4.55 4.47 4.47 8.42
5.49 4.79 5.12 5.48 4.96 5.20 5.60 5.19 5.19 5.31 6.35 6.40 5.73 5.29 5.60 6.45 5.79 4.04 4.28 4.75
5.33 6.47 6.37 5.30 4.99 4.96 4.94 5.55 6.49 5.80 5.23 5.10 5.13 4.14 4.92 5.19 6.77 5.36 4.93 4.56
4.45 4.48 4.86 5.79 6.06 6.02 5.04 5.20 5.31 4.89 4.24 4.83 5.31 7.00 5.86 5.26 5.64 4.77 4.73 4.71
5.31 7.11 5.41 5.41 4.56 4.39 4.63 5.09 6.83 5.21 4.62 3.87 3.75 3.94 4.43 4.94"""


def test_zhao_table_6_sums_to_the_life_of_table_7():
    annual = np.sum(10 ** -np.array(TABLE_6.split(), float))
    assert annual == pytest.approx(1.882e-3, abs=5e-7)
    assert monitoring.fatigue_life(annual, design_fatigue_factor=2) == pytest.approx(266, abs=0.5)


@pytest.mark.parametrize(
    ("cases", "m", "total"),
    [
        ([17.85, 3.03, 2.76, 1.68, 5.90], 3, 18.11),
        ([11.58, 2.57, 2.49, 1.68, 5.94], 3, 12.17),
        ([14.80, 6.05, 6.10, 6.64, 11.14], 5, 15.55),
    ],
)
def test_load_cases_combine_to_marsh_table_6_7(cases, m, total):
    assert loads.combine_loads(cases, m, np.ones(5)) == pytest.approx(total, abs=0.01)


@pytest.mark.parametrize(("ratio", "kept"), [(60, 0.9986), (13.33, 0.9728)])
def test_sampling_keeps_the_damage_of_marsh_equation_3_16(ratio, kept):
    assert loads.sampled_damage_fraction(ratio, 1, 3) == pytest.approx(kept, abs=5e-5)


def test_five_years_are_worth_marsh_equation_1_1():
    assert present_value(5) == pytest.approx(558_915, abs=1)


@pytest.mark.parametrize(
    ("length", "name"),
    [(-100, "unstable"), (500, "neutral"), (50, "stable"), (-49, None), (0, None), (10, None)],
)
def test_polars_use_the_stability_classes_of_horns_rev_table_1(length, name):
    records = monitoring.fatigue_polar([90] * 3, [1, 2, 3], [length] * 3)["records"]
    found = records.sel(polar_direction=90).to_series()
    assert found[found > 0].index.tolist() == ["all", name][: 1 + bool(name)]
