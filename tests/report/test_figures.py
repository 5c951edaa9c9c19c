import numpy as np
import pytest
from matplotlib.figure import Figure

import windbeta as wb
from windbeta import report
from windbeta.report.tables import index_text

POLAR = ("plot_wind_rose", "plot_damage_by_direction")
FLAT = "indices speed_distribution turbulence damage_by_speed sobol sensitivity beta_by_year layout"


@pytest.fixture(scope="module")
def results(turbine):
    layout = wb.Layout([0, 400, 0], [0, 0, 3000], name=["<b>A</b>", "B", "far"])
    return wb.assess(turbine, wb.climate.design_climate("IIB"), layout, "IIB")


@pytest.mark.parametrize("name", [*POLAR, *(f"plot_{name}" for name in FLAT.split())])
def test_a_figure_draws_on_the_callers_axes_and_gives_its_unit(results, name):
    ax = Figure().add_subplot(projection="polar" if name in POLAR else None)
    assert getattr(report, name)(results, ax) is ax
    assert ax.has_data()
    assert "[" in ax.get_xlabel() + ax.get_ylabel()


def test_the_class_curve_is_the_normal_turbulence_model(results):
    [curve] = [line for line in report.plot_turbulence(results).lines if "IIB" in line.get_label()]
    speed, intensity = curve.get_data()
    assert np.asarray(intensity) == pytest.approx(14 * (0.75 + 5.6 / np.asarray(speed)))


def test_components_differ_without_colour(results):
    lines = report.plot_damage_by_speed(results, Figure().add_subplot(), turbine="B").lines
    assert len({line.get_marker() for line in lines}) == len({line.get_ls() for line in lines}) == 3


def test_an_unknown_turbine_or_the_wrong_axes_are_named(results):
    with pytest.raises(wb.InputError, match="Did you mean 'far'"):
        report.plot_sobol(results, turbine="fat")
    with pytest.raises(wb.InputError, match="polar"):
        report.plot_wind_rose(results, Figure().add_subplot())


def test_the_verdict_counts_and_names_the_turbines(results):
    assert report.verdict_sentences(results)[:2] == [
        "1 of 3 turbines is suitable for class IIB in fatigue.",
        "Not suitable: <b>A</b>, B.",
    ]


def test_a_failing_index_never_reads_as_one():
    assert [index_text(value) for value in (0.9996, 1.0, 1.0001)] == ["1.000", "1.000", "1.001"]


def test_objects_show_an_escaped_summary_in_a_notebook(turbine):
    layout = wb.Layout([0, 300], [0, 400], name=["<b>A</b>", "B"])._repr_html_()
    assert "&lt;b&gt;A" in layout
    assert "500 m" in layout
    assert "8.50 m/s" in wb.climate.design_climate("IIB")._repr_html_()
    assert "126 m" in turbine._repr_html_()
