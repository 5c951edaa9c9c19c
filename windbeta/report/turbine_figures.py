"""Figures of one turbine: by default the one with the least margin.

Each takes the results of `assess` and optional axes, and returns the axes.
"""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from windbeta.errors import InputError
from windbeta.report import style
from windbeta.report.selection import label, one_turbine

SPEED_LABEL = "Wind speed at hub height [m/s]"


def plot_wind_rose(results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None) -> Axes:
    """The share of time by wind direction. The axes must be polar.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    share, ax = one_turbine(results, turbine)["direction_probability"], _compass(ax)
    sides = np.radians(share["direction"].values[:, None] + [-5, 0, 5])
    ax.fill(sides.ravel(), np.repeat(share.values, 3), color=style.BLUE, lw=0, zorder=1)
    ax.set_ylim(0, None)
    ax.set_xlabel("Wind from; share of time per 10° [%]")
    return ax


def plot_speed_distribution(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """The site's speed distribution, its sector-wise Weibull fit, and the class's.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    one, ax = one_turbine(results, turbine), style.axes(ax)
    speed = one["wind_speed"].values
    step = speed[1] - speed[0]
    site = 100 * one["speed_probability"].values / step
    edges = np.append(speed, speed[-1] + step) - step / 2
    ax.stairs(site, edges, fill=True, color="0.8", label="Site, as assessed")
    ax.plot(speed, 100 * one["weibull_probability"] / step, color=style.BLUE, label="Weibull fit")
    design = 100 * one["design_speed_probability"] / step
    ax.plot(speed, design, "k--", label=_class_label(one))
    ax.set(xlabel=SPEED_LABEL, ylabel="Share of time [% per m/s]", ylim=(0, None))
    style.legend_above(ax)
    return ax


def plot_turbulence(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """Ambient and effective turbulence intensity against the class's curve.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    one, ax = one_turbine(results, turbine), style.axes(ax)
    curves = {
        "Ambient mean": one["mean_turbulence"],
        "Ambient characteristic": one["characteristic_turbulence"],
        f"Effective, m = {float(one['m'].max()):g}": one["effective_turbulence"],
    }
    speed = one["wind_speed"]
    for i, (name, turbulence) in enumerate(curves.items()):
        ax.plot(speed, 100 * turbulence / speed, label=name, markevery=4, ms=4, **style.series(i))
    ax.plot(speed, 100 * one["design_turbulence"] / speed, "k", lw=2, label=_class_label(one))
    ax.set(xlabel=SPEED_LABEL, ylabel="Turbulence intensity [%]", ylim=(0, None))
    ax.legend(frameon=False, fontsize=9)
    return ax


def plot_damage_by_speed(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """The share of each component's damage by wind speed.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    share, ax = one_turbine(results, turbine)["damage_by_speed"], style.axes(ax)
    speed = share["wind_speed"].values
    _by_component(ax, speed, 100 * share / (speed[1] - speed[0]))
    ax.set(xlabel=SPEED_LABEL, ylabel="Share of damage [% per m/s]", ylim=(0, None))
    return ax


def plot_damage_by_direction(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """The share of each component's damage by wind direction. The axes must be polar.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    share, ax = one_turbine(results, turbine)["damage_by_direction"], _compass(ax)
    closed = share.pad(direction=(0, 1), mode="wrap")
    _by_component(ax, np.radians(np.append(share["direction"], 360)), closed, above=1.07)
    ax.set_xlabel("Wind from; share of damage per 10° [%]")
    return ax


def plot_sobol(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None, share: str = "sobol"
) -> Axes:
    """Each climate parameter's "sobol", "sobol_total" or "shapley" share in the load's variance.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    ax = _bars(style.axes(ax), 100 * one_turbine(results, turbine)[share], "parameter")
    ax.set_xlabel(f"{label(share)} share of the load's variance [%]")
    return ax


def plot_sensitivity(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """Each source's reliability sensitivity factor.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    ax = _bars(style.axes(ax), one_turbine(results, turbine)["sensitivity"], "source")
    ax.set_xlabel("Sensitivity factor [-]")
    return ax


def plot_beta_by_year(
    results: xr.Dataset, ax: Axes | None = None, turbine: str | None = None
) -> Axes:
    """The annual beta year by year, with the target and the design lifetime.

    Returns
    -------
    The Matplotlib axes that it drew on: `ax`, or those of a new figure.
    """
    beta, ax = one_turbine(results, turbine)["beta_by_year"], style.axes(ax)
    ax.axhline(results.attrs["target_beta"], color="k", linewidth=1, label="Target")
    ax.axvline(results.attrs["lifetime"], color=style.GREY, linestyle=":", label="Lifetime")
    operating_life = results.attrs.get("operating_life", results.attrs["lifetime"])
    if operating_life != results.attrs["lifetime"]:
        ax.axvline(operating_life, color=style.GREY, linestyle="--", label="Operating life")
    _by_component(ax, beta["year"].values, beta)
    ax.set(xlabel="Age [years]", ylabel="Annual beta [-]", xlim=(0, None))
    return ax


def _class_label(one: xr.Dataset) -> str:
    name = one["turbine_class"].item() if "turbine_class" in one else one.attrs["design_class"]
    return f"Class {style.plain(name)}"


def _compass(ax: Axes | None) -> Axes:
    made = style.axes(ax, polar=True, size=(4.6, 4.6))
    if made.name != "polar":
        raise InputError('This figure needs polar axes: add_subplot(projection="polar").')
    made.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    made.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5], prune="lower"))
    made.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    made.set_rlabel_position(67)
    made.set_axisbelow(False)
    return made


def _by_component(ax: Axes, x: np.ndarray, values: xr.DataArray, above: float = 1.0) -> None:
    for i, component in enumerate(values["component"].values):
        line, name = values.sel(component=component), style.plain(component)
        ax.plot(x, line, label=name, markevery=(i % 4, 4), ms=4, **style.series(i))
    style.legend_above(ax, above)


def _bars(ax: Axes, values: xr.DataArray, rows: str) -> Axes:
    position, count = np.arange(values.sizes[rows]), values.sizes["component"]
    for i, component in enumerate(values["component"].values):
        ax.barh(
            position + 0.8 * ((i + 0.5) / count - 0.5),
            values.sel(component=component).values,
            0.8 / count,
            color=style.series(i)["color"],
            hatch=style.HATCHES[i % len(style.HATCHES)],
            edgecolor="k",
            linewidth=0.4,
            label=style.plain(component),
        )
    ax.axvline(0, color="k", linewidth=0.8)
    ax.set_yticks(position, [label(name) for name in values[rows].values])
    ax.set_ylim(len(position) - 0.4, -0.6)
    style.legend_above(ax)
    return ax
