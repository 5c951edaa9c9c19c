"""Figures of the case for a measurement. Each takes a result and optional axes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from windbeta.report import style
from windbeta.report.farm_figures import map_origin, plot_layout

_MONEY = "[thousands, in the currency of the prices]"
_MOST_RANKS = 5


def plot_information_value(value: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each option of `value_of_information`: its value both ways, against what it costs.

    Returns the axes. The bars' whiskers are two sampling errors.
    """
    ax, position = style.axes(ax), np.arange(value.sizes["option"])
    bars = {
        "By expected money": (value["expected_value"], value["sampling_error"]),
        "Under the rule": (value["expected_value_under_rule"], value["sampling_error_under_rule"]),
        "Cost, without delay": (value["cost"], 0 * value["cost"]),
    }
    for i, (name, (amount, error)) in enumerate(bars.items()):
        look = {"color": style.COLOURS[i], "hatch": style.HATCHES[i], "label": name, "lw": 0.4}
        length, whisker = amount.values / 1e3, error.values / 500
        ax.barh(position + 0.27 * (i - 1), length, 0.25, xerr=whisker, ec="k", **look)
    ax.axvline(0, color="k", linewidth=0.8)
    ax.set_yticks(position, [style.plain(name[:24]) for name in value["option"].values])
    ax.invert_yaxis()
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    ax.set_xlabel(f"Money {_MONEY}")
    style.legend_above(ax)
    return ax


def plot_turning_prices(value: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The best option's net value as each price changes. The answer turns where it crosses zero.

    Returns the axes.
    """
    ax, net = style.axes(ax), value["best_net_value"] / 1e3
    for i, price in enumerate(value["price"].values):
        name = price.replace("_", " ").capitalize()
        ax.plot(100 * value["factor"], net.sel(price=price), ms=3, label=name, **style.series(i))
    ax.axhline(0, color="k", linewidth=1)
    ax.axvline(100, color=style.GREY, linewidth=0.8)
    if np.isfinite(net).any():
        # Far below zero, a line decides nothing.
        reach = max(float(net.max()), 1.5 * float(abs(net.sel(factor=1)).fillna(0).max()), 1.0)
        ax.set_ylim(max(min(float(net.min()), 0), -1.5 * reach) - 0.05 * reach, None)
        ax.set_ylim(top=max(float(net.max()), 0) + 0.1 * reach)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    ax.set(xlabel="Price, or length of the delay [% of the stated one]")
    ax.set_ylabel("Net value of the best option\n[thousands]")
    style.legend_above(ax)
    return ax


def plot_mast_positions(results: xr.Dataset, ranking: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The layout with the positions of `rank_mast_positions`, the best ones numbered.

    Returns the axes.
    """
    ax, origin = plot_layout(results, ax), map_origin(results)
    x, y = ((ranking[axis].values - o) / 1e3 for axis, o in zip("xy", origin, strict=True))
    is_best = ranking["rank"].values == 1
    edge = {"ec": style.GREEN, "linewidths": np.where(is_best, 2.5, 0.8), "fc": "none"}
    ax.scatter(x, y, 520, marker="D", **edge)  # type: ignore[arg-type]
    look = {"color": style.GREEN, "weight": "bold", "va": "center", "textcoords": "offset points"}
    for rank, *spot in zip(ranking["rank"].values[:_MOST_RANKS], x, y, strict=False):
        ax.annotate(str(rank), tuple(spot), (19, 0), **look)  # type: ignore[arg-type]
    return ax
