"""The wind directions in which to stop a turbine so that it stays within its class."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from windbeta.climate import DesignClass, Layout
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.spacing import as_layout
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import some, warn
from windbeta.reliability.assessment.assess import assess_prepared, prepare
from windbeta.reliability.assessment.assessor import Assessor
from windbeta.reliability.assessment.breakdown import sector_energy
from windbeta.reliability.assessment.climate_checks import farm_wind
from windbeta.reliability.assessment.farm_loads import FarmLoads
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.verdict import beyond_fatigue
from windbeta.reliability.decisions.linearised import LinearisedAssessment
from windbeta.reliability.decisions.plan_by_reference import with_other_references
from windbeta.reliability.integration.wake_sums import DIRECTIONS
from windbeta.reliability.uncertainty.propagation import taylor_sigma
from windbeta.validation import with_keywords

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

# Keeps a plan that the solver finds just feasible on the safe side of the limit.
_SLACK = 1 - 1e-5
_LEAST_STEP = 1.001


def sector_curtailment(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    design_class: str | DesignClass | None = None,
    *,
    options: Options | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """For each turbine, the 10° sectors to stand still in that cost the least energy.

    The plan brings the beta index and the load index, by the `load_method` of the options, to at
    most 1 for every component. So close to the limit, the verdict may still be marginal. A stopped
    turbine takes no damage, and its neighbours are not credited with the wake that it no longer
    casts. A turbine that passes, or that stands already, gets an empty plan. `not_cured` names what
    rules a turbine out whatever the plan. The arguments are those of `assess`.

    References
    ----------
    windbeta's own method; see decisions.md in the manual.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> site = wb.climate.design_climate("IIB")
    >>> plan = wb.reliability.sector_curtailment(turbine, site, None, "IA")
    >>> plan["stopped"].any().item()  # class IA needs no stops on this site
    False
    """
    assessor = prepare(turbine, design_class, with_keywords(Options, options, keywords))
    assessor, layout = assessor.curtailed(None), as_layout(layout, climate)
    results = assess_prepared(assessor, climate, layout)
    wind = farm_wind(assessor, climate, layout)
    found = _plan_farm(assessor, wind, results)
    found["not_cured"] = np.where(layout.existing, "", beyond_fatigue(results))
    if (rows := np.flatnonzero(found["not_cured"] != "")).size:
        warn(
            f"No curtailment makes {some([layout.name[row] for row in rows])} suitable. "
            f"At {layout.name[rows[0]]}, {found['not_cured'][rows[0]]}."
        )
    described = {
        "stopped": ("1", "The turbine stands still in wind from this 10° sector"),
        "sectors": ("degree", "The stopped directions, clockwise"),
        "energy_loss": ("MWh/year", "Gross energy given up"),
        "energy_loss_share": ("1", "Of the turbine's gross energy"),
        "load_index": ("1", "Of the governing component, with the plan"),
        "beta_index": ("1", "Of the governing component, with the plan"),
        "not_cured": ("1", "What rules the turbine out, whatever the plan"),
    }
    dimensions = ("turbine", "direction")
    plan = xr.Dataset(
        {
            key: (dimensions[: found[key].ndim], found[key], {"units": unit, "long_name": text})
            for key, (unit, text) in described.items()
        },
        {"turbine": list(layout.name), "direction": results["direction"]},
    )
    return with_other_references(plan, assessor, climate, wind, results)


class _Position(NamedTuple):
    """What a turbine's plan rests on. Damages are shaped (component, ..., direction)."""

    row: int
    characteristic: NDArray
    joint: NDArray
    gradient: NDArray
    energy: NDArray
    allowed_load: NDArray  # the characteristic load at which the load index is 1
    design_load: NDArray


def _plan_farm(assessor: Assessor, wind: FarmWind, results: xr.Dataset) -> dict[str, NDArray]:
    layout, loads = wind.layout, assessor.farm_loads(wind)
    positions, outlook = _positions(assessor, loads, results), LinearisedAssessment(results)
    running = np.ones((len(layout), len(DIRECTIONS)), dtype=bool)
    load_index = results["load_index"].to_numpy()
    beta_index = results["beta_index"].to_numpy().max(axis=1)
    # Only sector-wise damage adds over directions. The plan is made for it, with a factor to the
    # chosen method that is raised until the plan holds by that method too.
    # Other methods can gain more from a stop, so their excess is taken away in small steps.
    factor = np.zeros_like(load_index)
    pace = 1.0 if assessor.options.load_method == "sector" else 0.2
    pending = ~results["suitable"].all("component").to_numpy() & ~layout.existing
    while pending.any():
        for own in (positions[row] for row in np.flatnonzero(pending)):
            row = own.row
            sector_wise = assessor.table.load(own.characteristic @ running[row]) / own.allowed_load
            index = load_index[row]
            excess = np.where(index > 1, np.maximum(index**pace, _LEAST_STEP), index)
            factor[row] = np.maximum(factor[row], excess / sector_wise)
            stricter = own._replace(allowed_load=own.allowed_load / factor[row])
            running[row], beta_index[row] = _plan(assessor, outlook, stricter)
        load_index = assessor.load_index(loads, layout, running)
        pending &= (load_index.max(axis=1) > 1) & running.any(axis=1)

    energy = np.array([own.energy for own in positions])
    lost = np.sum(energy * ~running, axis=1)
    return {
        "stopped": ~running,
        "sectors": np.array([_arcs(~row) for row in running]),
        "energy_loss": lost,
        "energy_loss_share": lost / energy.sum(axis=1),
        "load_index": load_index.max(axis=1),
        "beta_index": beta_index,
    }


def _positions(assessor: Assessor, loads: FarmLoads, results: xr.Dataset) -> list[_Position]:
    sums, table = loads.sums, loads.table
    damages = loads.characteristic.by_segment, loads.joint.by_segment, loads.joint.gradient
    energies = [
        each.share * sector_energy(assessor.turbine, each.climate).sum(axis=1)[each.segments.sector]
        for each in loads.integrator.inflows
    ]
    # From the ratio, so that a load that was sampled is the one that the plan starts from.
    design_load = table.load(loads.joint.total) / results["load_ratio"].to_numpy()
    design = results["design_characteristic_load"].to_numpy()
    allowed = design / assessor.options.target.life_factor(table.m)
    columns = (
        *map(sums.by_direction, (*damages, sums.join_segments(energies))),
        np.broadcast_to(allowed, design_load.shape),
        design_load,
    )
    return [_Position(row, *own) for row, own in enumerate(zip(*columns, strict=True))]


def _plan(
    assessor: Assessor, outlook: LinearisedAssessment, own: _Position
) -> tuple[NDArray, float]:
    """The directions to run in, and the beta index with them."""
    table, row = assessor.table, slice(own.row, own.row + 1)
    runs, highest = np.ones(len(DIRECTIONS), bool), np.full(len(table.m), np.inf)
    while True:
        # Stopping in the wakes leaves a load that owes more to the ambient turbulence. That raises
        # sigma_exp and lowers the allowed load, so plan again until the plan holds.
        left = own.joint @ runs + 1e-100
        relative = own.gradient @ runs * table.log_load_slope(left)[:, None]
        sigma = taylor_sigma(relative, outlook.std[row], outlook.correlation)
        sigma = sigma * outlook.beyond_linear[row]
        margin = outlook.margin((table.load(left[None]) / own.design_load).clip(1e-9), sigma, row)
        beta_index = float(outlook.target.site_index(margin).max())
        index = float(np.max(table.load(own.characteristic @ runs) / own.allowed_load))
        if round(max(index, beta_index), 10) <= 1 or not runs.any():
            return runs, beta_index
        highest = np.minimum(highest * _SLACK, outlook.highest_ratio(sigma, row)[0])
        limits = np.array([own.allowed_load, highest * own.design_load])
        allowed = (_SLACK * limits**table.m - table.constant_damage).clip(0).ravel()
        runs = _most_energy(own.energy, np.vstack([own.characteristic, own.joint]), allowed)


def _most_energy(energy: NDArray, damage: NDArray, allowed: NDArray) -> NDArray:
    """The directions with the most energy whose damage, row by row, stays within `allowed`."""
    total = damage.sum(axis=1)
    kept = milp(
        -energy / energy.sum(),
        constraints=LinearConstraint(damage / total[:, None], ub=allowed / total),
        integrality=np.ones(len(energy)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-3},
    )
    runs = kept.x > 0.5
    # To the solver a sector without wind is all the same; to the operator it is not.
    for sector in np.flatnonzero(~runs):
        runs[sector] = (damage @ runs + damage[:, sector] <= allowed).all()
    return runs


def _arcs(stopped: NDArray) -> str:
    if stopped.all():
        return "all"
    half = 180 / len(DIRECTIONS)
    starts = DIRECTIONS[stopped & ~np.roll(stopped, 1)] - half
    ends = DIRECTIONS[stopped & ~np.roll(stopped, -1)] + half
    if stopped[0] and stopped[-1]:
        ends = np.roll(ends, -1)
    return ", ".join(f"{a % 360:g}°–{b:g}°" for a, b in zip(starts, ends, strict=True)) or "none"
