"""A curtailment plan for the whole farm, by direction and wind speed."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate import Climate, DesignClass, Layout
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.spacing import as_layout
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import some, warn
from windbeta.reliability.assessment.assess import assess_prepared, prepare
from windbeta.reliability.assessment.assessor import Assessor
from windbeta.reliability.assessment.climate_checks import farm_wind
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.verdict import beyond_fatigue
from windbeta.reliability.decisions.linearised import LinearisedAssessment
from windbeta.reliability.decisions.plan_by_reference import with_other_references
from windbeta.reliability.decisions.stop_search import Block, Segments, StopSearch
from windbeta.reliability.integration.inflow import farm_inflows
from windbeta.reliability.integration.integrator import Integrator
from windbeta.reliability.integration.wake_sums import DIRECTIONS
from windbeta.reliability.layouts.energy import cell_energy, cell_time, wake_efficiency
from windbeta.reliability.operation.curtailed import LAYERS, layered_inflows
from windbeta.reliability.operation.stops import Stop
from windbeta.validation import number, with_keywords
from windbeta.years import PERIODS_PER_YEAR

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

WIND_VARIABILITY = 0.9  # m/s from one ten minutes to the next, assumed where no mast gives it.
NO_MORE = 1.001  # An existing turbine's load may grow by this factor and count as unchanged.
_HALF = 180 / len(DIRECTIONS)
_ROUNDS = 14
_T, _S = ("turbine",), ("stop",)
_VARIABLES = {
    "stop_turbine": (_S, "1", "The turbine that stands still"),
    "stop_direction_from": (_S, "degree", "In wind from here, clockwise"),
    "stop_direction_to": (_S, "degree", "To here"),
    "stop_speed_from": (_S, "m/s", "At speeds from this one"),
    "stop_speed_to": (_S, "m/s", "Up to this one"),
    "stopped": ((*_T, "direction"), "1", "It stands still at some speeds from this 10° sector"),
    "sectors": (_T, "degree", "The stopped directions, clockwise, with their speeds"),
    "energy_loss": (_T, "MWh/year", "Gross energy given up"),
    "energy_loss_share": (_T, "1", "Of the turbine's gross energy"),
    "net_energy_loss": (_T, "MWh/year", "Net of wakes; below zero where a neighbour's stop gains"),
    "added_stops": (_T, "1/year", "How often the plan stops the turbine, on ten-minute means"),
    "load_index": (_T, "1", "Of the governing component, with the plan"),
    "beta_index": (_T, "1", "Of the governing component, with the plan"),
    "not_cured": (_T, "1", "What rules the turbine out, whatever the plan"),
}


def farm_curtailment(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    design_class: str | DesignClass | None = None,
    *,
    margin: float = 0.0,
    sector_charge: float = 0.005,
    net_energy: bool = False,
    options: Options | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """A few sectors and speeds to stand still in that bring both indices to 1 in the whole farm.

    A turbine may be stopped for its own sake, or to take its wake off a neighbour. An existing
    turbine is never stopped. It is kept within its class or, if it is outside already, at its load
    without the new turbines. The other arguments are those of `assess`.

    Parameters
    ----------
    margin : By how much the loads are to stay under their limits [-].
    sector_charge : The share of a turbine's energy that one more row of the plan must save [-].
    net_energy : Price the stops net of wakes, which needs the extra `energy`.

    Returns
    -------
    The plan, which `assess` takes as `curtailment` and `curtailment_table` turns into rows. By
    turbine it has `sectors`, `energy_loss`, `added_stops`, and both indices as `assess` finds them.
    Where a reference turbine stands for another, it also has `other_reference_index`.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> site, pair = wb.climate.design_climate("IIB"), wb.Layout([0, 400], [0, 0])
    >>> plan = wb.reliability.farm_curtailment(turbine, site, pair, "IIB")
    >>> bool(plan["load_index"].max() <= 1)
    True
    """
    number("margin", margin, 0, 0.5, "(a fraction)")
    number("sector_charge", sector_charge, 1e-6, 1, "(a fraction)")
    options = replace(with_keywords(Options, options, keywords), curtailment=None)
    assessor, layout = prepare(turbine, design_class, options), as_layout(layout, climate)
    results = assess_prepared(assessor, climate, layout)
    wind, edges = farm_wind(assessor, climate, layout), assessor.table.edges
    gross = cell_energy(turbine, wind, edges)
    energy = gross * wake_efficiency(turbine, wind, edges) if net_energy else gross
    charge = np.where(layout.existing, np.inf, sector_charge * gross.sum(axis=(1, 2)) + 1e-9)
    search = StopSearch(_segments(assessor, wind), energy, charge)
    limits = _Limits(assessor, climate, wind, results, margin)
    values, is_over = _settle(search, limits)

    stops, stopped = limits.stops(search.blocks), search.stopped
    lost = np.sum(gross * stopped, axis=(1, 2))
    found = {f"stop_{key}": _column(stops, key) for key in Stop._fields} | {
        "stopped": stopped.any(axis=2),
        "sectors": [_in_words([s for s in stops if s.turbine == n], edges) for n in layout.name],
        "energy_loss": lost,
        "energy_loss_share": lost / gross.sum(axis=(1, 2)),
        "added_stops": [_added_stops(wind.climate(k), edges, own) for k, own in enumerate(stopped)],
        "load_index": values["load_index"].max(axis=1),
        "beta_index": values["beta_index"].max(axis=1),
        "not_cured": _not_cured(results, layout, is_over),
    }
    if net_energy:
        left = gross * wake_efficiency(turbine, wind, edges, stopped)
        found["net_energy_loss"] = np.sum(energy - left, axis=(1, 2))
    plan = xr.Dataset(
        {
            key: (dimensions, found[key], {"units": unit, "long_name": text})
            for key, (dimensions, unit, text) in _VARIABLES.items()
            if key in found
        },
        {"turbine": list(layout.name), "direction": results["direction"]},
    )
    return with_other_references(plan, assessor, climate, wind, results)


class _Limits:
    """Assesses a plan as `assess` would, and says by how much each load may still grow."""

    def __init__(
        self,
        assessor: Assessor,
        climate: Climates,
        wind: FarmWind,
        results: xr.Dataset,
        margin: float,
    ) -> None:
        self.assessor, self._wind, self._results, self._share = assessor, wind, results, 1 - margin
        self._linear = LinearisedAssessment(results)
        self._before = np.zeros((2, *results["load_index"].shape))
        if (rows := np.flatnonzero(wind.layout.existing)).size:
            today = farm_wind(assessor, climate, wind.layout.take(rows))
            loads = assessor.farm_loads(today, self._linear.std[rows])
            values = assessor.indices(loads, today.layout)
            self._before[:, rows] = NO_MORE * np.array([values["load_index"], values["load_ratio"]])

    def stops(self, blocks: list[Block]) -> list[Stop]:
        """The blocks as rows of a table."""
        names, edges, found = self._wind.layout.name, self.assessor.table.edges.round(2), []
        for turbine, first, width, low, high in sorted(blocks):
            sides = (DIRECTIONS[first] - _HALF + np.array([0, 2 * _HALF * width])) % 360
            start, end = (0.0, 360.0) if width == len(DIRECTIONS) else sides.tolist()
            found.append(Stop(names[turbine], start, end, float(edges[low]), float(edges[high])))
        return found

    def assessed(self, blocks: list[Block]) -> tuple[dict[str, NDArray], NDArray]:
        """The indices, and the factors on both loads that reach the limits: (turbine, kind)."""
        values = {key: self._results[key].to_numpy() for key in _NEEDED}
        if blocks:
            assessor = self.assessor.curtailed(self.stops(blocks))
            loads = assessor.farm_loads(self._wind, self._linear.std)
            values = assessor.indices(loads, self._wind.layout)
        ratio = self._linear.highest_ratio(values["sigma_exp"])
        limits = np.maximum(self._share * np.array([np.ones_like(ratio), ratio]), self._before)
        return values, np.hstack(limits / [values["load_index"], values["load_ratio"]])


_NEEDED = ("load_index", "load_ratio", "sigma_exp", "beta_index")


def _settle(search: StopSearch, limits: _Limits) -> tuple[dict[str, NDArray], NDArray]:
    """Plan until an assessment confirms the plan. Returns its values, and who is still over.

    The search adds sector-wise damage. A stop also changes `sigma_exp`, and other load methods do
    not add, so what is allowed is set anew from each assessment.
    """
    table = limits.assessor.table
    m, constant = np.tile(table.m, 2), np.tile(table.constant_damage, 2)
    values, room = limits.assessed([])
    for attempt in range(_ROUNDS):
        is_over, before = room < 1 - 1e-10, list(search.blocks)
        if not is_over.any() and attempt != 1:
            break
        slack = 1 - 2e-5 * 2**attempt * is_over
        search.allowed = ((search.damage + constant) * (room * slack) ** m - constant).clip(0)
        search.repair(range(len(room)))
        search.merge()
        if attempt < 2:
            search.improve()
            search.merge()
        if search.blocks != before:
            values, room = limits.assessed(search.blocks)
    return values, room.min(axis=1) < 1 - 1e-10


def _segments(assessor: Assessor, wind: FarmWind) -> Segments:
    """With the damage over the characteristic and then the joint climate as its kinds."""
    layered = layered_inflows(wind, farm_inflows(wind), DIRECTIONS + _HALF)
    deepest = max(int((each.neighbour >= 0).sum(axis=1).max()) for each in layered)
    damage = []
    for layer in range(min(deepest + 1, LAYERS)):
        inflows = [e.waked_by(wind, lambda _, k=layer: np.array([[k]])) for e in layered]  # type: ignore[misc]
        integrator = Integrator(assessor.table, inflows)
        characteristic = integrator.characteristic(assessor.options.shear_quantile, by_speed=True)
        both = characteristic.by_segment, integrator.joint(by_speed=True).by_segment
        damage.append(np.hstack(both).swapaxes(1, 2))
    join = integrator.sums.join_segments
    direction = join([each.direction for each in layered])
    return Segments(
        turbine=integrator.sums.segments.turbine,
        direction=np.rint(direction / (2 * _HALF)).astype(int) % len(DIRECTIONS),
        neighbour=join([each.neighbour for each in layered]),
        interval=join([each.neighbours_interval(assessor.table.edges) for each in layered]),
        damage=np.stack(damage, axis=1),
    )


def _added_stops(climate: Climate, edges: NDArray, stopped: NDArray) -> float:
    """How often a year the wind enters the stopped cells from one in which the turbine runs.

    Across a border, that is the density there times half the mean step (after Rice's formula).
    """
    if not stopped.any():
        return 0.0
    time = cell_time(climate, edges)
    step = 2 / np.pi * climate.details.get("wind_variability", WIND_VARIABILITY)  # Along one axis.
    turning = np.degrees(2 * step / (edges[:-1] + edges[1:])) / (2 * _HALF)
    sideways = (time + np.roll(time, 1, axis=0)) * (stopped != np.roll(stopped, 1, axis=0))
    upwards = (time[:, 1:] + time[:, :-1]) * np.diff(stopped, axis=1)
    crossings = np.sum(sideways * turning) + upwards.sum() * step / (edges[1] - edges[0])
    return float(PERIODS_PER_YEAR * crossings / 4)


def _column(stops: list[Stop], key: str) -> NDArray:
    return np.array([getattr(stop, key) for stop in stops], str if key == "turbine" else float)


def _in_words(stops: list[Stop], edges: NDArray) -> str:
    def text(stop: Stop) -> str:
        arc = f"{stop.direction_from:g}°–{stop.direction_to:g}°".replace("0°–360°", "all")
        if stop.speed_to < edges[-1] - 0.01:
            return f"{arc} at {stop.speed_from:g}–{stop.speed_to:g} m/s"
        return f"{arc} above {stop.speed_from:g} m/s" if stop.speed_from > edges[0] + 0.01 else arc

    return ", ".join(map(text, stops)) or "none"


def _not_cured(results: xr.Dataset, layout: Layout, is_over: NDArray) -> NDArray:
    reasons = np.where(layout.existing, "", beyond_fatigue(results))
    reasons[is_over & (reasons == "")] = "no stop of a new turbine takes enough of its load away"
    if (rows := np.flatnonzero(reasons != "")).size:
        warn(
            f"No curtailment makes {some([layout.name[row] for row in rows])} suitable. "
            f"At {layout.name[rows[0]]}, {reasons[rows[0]]}."
        )
    return reasons
