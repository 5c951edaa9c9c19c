"""Site suitability by reference to the wind climate (IEC 61400-1, editions 3 and 4)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.design_class import DesignClass, as_design_class
from windbeta.climate.extremes.temperature import EXTREME_RANGE
from windbeta.climate.farm.checks import CHECKS
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.layout import Layout
from windbeta.climate.farm.subject import Comparison, Subject
from windbeta.climate.farm.thrust import Thrust
from windbeta.climate.farm.turbine_climates import Batch, Climates
from windbeta.errors import choose, warn
from windbeta.validation import check_range, number

if TYPE_CHECKING:
    import xarray as xr


def iec_checks(
    climate: Climates,
    layout: Layout | None,
    design_class: str | DesignClass,
    rotor_diameter: float,
    thrust: Thrust,
    rated_speed: float | None = None,
    m: float = 10.0,
    edition: int = 4,
    *,
    cut_in: float = 3.0,
    cut_out: float = 25.0,
    hub_height: float | None = None,
    large_farm: bool = True,
    speed_up_turbulence: str = "deviation",
    temperature_range: tuple[float, float] = EXTREME_RANGE,
) -> "xr.Dataset":
    """Compare each turbine's wind climate with that of its design class (IEC 61400-1).

    Parameters
    ----------
    climate, layout, rotor_diameter, thrust, m, hub_height, large_farm, speed_up_turbulence : As
        for `effective_turbulence`.
    design_class : Such as "IIB", or a `DesignClass`, for the turbines whose own the layout leaves
        unset.
    rated_speed, cut_in, cut_out : Of the turbine [m/s].
    edition : Of IEC 61400-1: 3 (with its amendment of 2010) or 4.
    temperature_range : What the turbine is built to survive [°C].

    Returns
    -------
    A Dataset over `turbine` and `check`. It has `value`, `limit` and `margin` in the check's
    `unit`, and `relative_margin`; a margin below zero fails. A check over several speeds gives its
    worst, at `critical_speed`. Shear has its upper limit, unless it is below the lower.

    `status` is "passed", "failed" or "not checked". The last is for a quantity that was missing or
    only assumed: `checked` and `passed` are then false, and the value is NaN. `reason` says what
    to give, or what else a reader of the value should know. A `marginal` check settles
    nothing either way, as when the interval of an estimate holds the limit.

    Examples
    --------
    >>> site = wb.climate.design_climate("IA")
    >>> checks = wb.climate.iec_checks(site, None, "IIIC", rotor_diameter=126, thrust=0.8)
    >>> checks["status"].sel(check="effective_turbulence").values.tolist()
    ['failed']
    """
    wind = FarmWind(
        climate, layout, rotor_diameter, thrust, hub_height, large_farm, speed_up_turbulence
    )
    checks = check_wind(
        wind, design_class, m, edition, rated_speed, cut_in, cut_out, temperature_range
    )
    for text in wind.warnings:
        warn(text)
    return checks


def check_wind(
    wind: FarmWind,
    design_class: str | DesignClass,
    m: float,
    edition: int,
    rated_speed: float | None,
    cut_in: float,
    cut_out: float,
    temperature_range: tuple[float, float] = EXTREME_RANGE,
) -> "xr.Dataset":
    """`iec_checks` on a farm's wind."""
    usual, m = as_design_class(design_class), number("m", m, 1, 100)
    choose("edition", edition, (3, 4))
    check_range("temperature_range", temperature_range, -80, 80, "°C")
    cut_in = number("cut_in", cut_in, 0, 15, "m/s")
    cut_out = number("cut_out", cut_out, cut_in + 1, 60, "m/s")
    if rated_speed is not None:
        rated_speed = number("rated_speed", rated_speed, cut_in, cut_out, "m/s")

    shape = (len(wind.layout), len(CHECKS))
    tables = [*np.empty((4, *shape)), *(np.empty(shape, kind) for kind in (bool, object, bool))]
    for batch, design in _by_class(wind, usual):
        subject = Subject(
            wind, batch, design, edition, m, rated_speed, cut_in, cut_out, temperature_range
        )
        first = batch.turbines[0]  # A slice is quicker, which tells where all batches are of one.
        rows = slice(first, first + 1) if len(batch.turbines) == 1 else batch.turbines
        for c, check in enumerate(CHECKS.values()):
            for table, column in zip(tables, check.compare(subject), strict=True):
                table[rows, c] = column
    return _labelled(tables, wind.layout).assign_attrs(
        design_class=usual.name, edition=edition, m=m, large_farm=int(wind.large_farm)
    )


def turbine_classes(layout: Layout, design_class: str | DesignClass) -> list[DesignClass]:
    """Each turbine's class: its own in the layout, or else `design_class`."""
    stated = layout.design_class or (None,) * len(layout)
    classes = {own: as_design_class(own or design_class) for own in set(stated)}
    return [classes[own] for own in stated]


def _by_class(wind: FarmWind, usual: DesignClass) -> Iterator[tuple[Batch, DesignClass]]:
    classes = turbine_classes(wind.layout, usual)
    for batch in wind.batches():
        members: dict[DesignClass, list[int]] = {}
        for member, turbine in enumerate(batch.turbines):
            members.setdefault(classes[turbine], []).append(member)
        for design, rows in members.items():
            part = replace(batch, turbines=batch.turbines[rows], speed_up=batch.speed_up[rows])
            yield part, design


def _labelled(tables: list[NDArray], layout: Layout) -> "xr.Dataset":
    """From a table (turbine, check) for each field of `Comparison`."""
    import xarray as xr

    found = dict(zip(Comparison._fields, tables, strict=True))
    value, upper, lower = found["value"], found["limit"], found["lower"]
    # Rounding lets a class pass against itself.
    is_low = value.round(10) < lower
    margin = np.where(is_low, value - lower, upper - value).round(10) + 0.0
    margin = np.where(found["is_excused"], margin.clip(0), margin)
    checked, passed = ~np.isnan(value), margin >= 0
    lacks = np.array([f"The site has no {each.needs}. Give it." for each in CHECKS.values()], "O")
    reason = np.where(checked | (found["remark"] != ""), found["remark"], lacks)
    dims, in_unit = ("turbine", "check"), {"units": "see unit"}
    speed = np.where(checked, found["wind_speed"], np.nan)
    return xr.Dataset(
        {
            "value": (dims, value, in_unit),
            "limit": (dims, np.where(is_low, lower, upper), in_unit),
            "margin": (dims, margin, in_unit),
            "relative_margin": (dims, margin / np.abs(upper).clip(1e-9), {"units": "1"}),
            "critical_speed": (dims, speed, {"units": "m/s"}),
            "passed": (dims, passed),
            "checked": (dims, checked),
            "status": (dims, np.select([passed, checked], ["passed", "failed"], "not checked")),
            "reason": (dims, reason),
            "marginal": (dims, found["is_marginal"] & checked),
        },
        coords={
            "turbine": list(layout.name),
            "check": list(CHECKS),
            "unit": ("check", [check.unit for check in CHECKS.values()]),
        },
    )
