"""The section modulus that a tower needs, and its reliability, on a bilinear S-N curve."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from windbeta.climate import Layout
from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.spacing import as_layout, check_spacing
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import choose
from windbeta.loads import SNCurve, sn_curve
from windbeta.reliability.assessment.results import as_attribute
from windbeta.reliability.assessment.round_tower import BEARINGS
from windbeta.reliability.integration.inflow import farm_inflows
from windbeta.reliability.integration.load_table import Conditions, LoadTable
from windbeta.reliability.limit_state.closed_form import Target
from windbeta.reliability.limit_state.components import (
    ComponentLike,
    as_component,
    resolve_components,
)
from windbeta.reliability.limit_state.form_sorm import METHODS, Reliability
from windbeta.reliability.tower.lifetime_spectra import TowerLife
from windbeta.reliability.tower.limit_state import (
    SOURCES,
    BilinearUncertainty,
    CurveShape,
    bilinear_reliability,
    required_knee,
)
from windbeta.reliability.tower.run_spectra import TowerRuns, reference_tower_runs
from windbeta.tasks import Progress
from windbeta.validation import number

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

_VARIABLES = {
    "section_modulus": (("design",), "m3", "Required at the tower's base"),
    "modulus_ratio": (("design",), "1", "Over that of the linear, sector-wise design"),
    "critical_bearing": ((), "degree", "Of the bilinear, directional design; or 180° from it"),
    "beta": ((), "1", "Annual, of the last or the worst year, given survival"),
    "cumulative_beta": ((), "1", "Up to the last year"),
    "sensitivity": (("source",), "1", "FORM's sensitivity factor"),
}


def bilinear_tower(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    *,
    curve: str | SNCurve = "EN-71",
    partial_factor: float = 1.25,
    lifetime: float = 20.0,
    method: str = "sorm",
    section_modulus: float | None = None,
    uncertainty: BilinearUncertainty | None = None,
    turbines: Sequence[str] | None = None,
    runs: TowerRuns | None = None,
    component: ComponentLike = "tower",
    conditions: Conditions = None,
    seed: int = 0,
    operating_life: float | None = None,
    large_farm: bool = True,
    speed_up_turbulence: str = "deviation",
    progress: Progress | None = None,
) -> xr.Dataset:
    """The tower of Slot's (2019) paper 2, designed to the limit at each position.

    Each `design` is "linear" (m = 4 through the knee) or "bilinear", with sector-wise
    or effective turbulence, on the fore-aft moment or at the worst bearing. Moments are in kN m.

    Parameters
    ----------
    curve : A bilinear S-N curve of `windbeta.loads.sn_curve`. Its cut-off is ignored.
    partial_factor : The product of those for load, strength and consequence.
    method : For beta: "sorm", "importance_sampling", or "form" as in the paper. FORM reads a
        little high, since the normal Miner's sum curves the limit state.
    section_modulus : Of the tower whose beta is wanted [m³]; the "bilinear" design's by default.
    turbines : The names of those to design; all by default.
    runs : From `read_tower_runs`; a reference turbine has its own.
    lifetime, operating_life : The towers are designed for the first [years]. With the second, beta
        is the least up to then.
    large_farm, speed_up_turbulence : As in `assess`.

    Returns
    -------
    A Dataset by `turbine`: each design's `section_modulus` [m³] and `modulus_ratio`, the
    `critical_bearing` [°], `beta`, `cumulative_beta` and each source's `sensitivity`.
    """
    choose("method", method, METHODS)
    Target(lifetime=lifetime, operating_life=operating_life)
    uncertainty = uncertainty or BilinearUncertainty()
    factor = number("partial_factor", partial_factor, 0.5, 5)
    curve = sn_curve(curve)
    slopes, knee_stress = CurveShape.of(curve), 1e3 * curve.knee_range  # kN/m²
    if section_modulus is not None:
        number("section_modulus", section_modulus, 1e-4, 100, "m³")
    layout, runs = as_layout(layout, climate), runs or reference_tower_runs(turbine.name)
    check_spacing(layout, turbine.rotor_diameter)
    names = [choose("turbine", str(name), layout.name) for name in turbines or layout.name]
    table = LoadTable(
        turbine, resolve_components(turbine, replace(as_component(component), m=4)), conditions
    )

    rotor = turbine.rotor_diameter, turbine.thrust, turbine.hub_height
    wind = FarmWind(climate, layout, *rotor, large_farm, speed_up_turbulence)
    rows: dict[str, dict[str, Any]] = {}
    for inflow in farm_inflows(wind, [layout.name.index(name) for name in names]):
        life = TowerLife(runs, table, inflow)
        for member, row in enumerate(inflow.turbines):
            knees, bearing = _knees(life, member, lifetime, slopes)
            moduli = factor * np.array(list(knees.values())) / knee_stress
            knee = section_modulus * knee_stress if section_modulus else factor * knees["bilinear"]
            cycles = np.array([life.joint(member, x) for x in uncertainty.wake_factors()])
            state = life.ranges, cycles, knee, slopes, uncertainty
            in_year = partial(bilinear_reliability, *state, method=method, seed=seed)
            found = _least(in_year, operating_life) if operating_life else in_year(lifetime)
            rows[layout.name[row]] = found._asdict() | {
                "section_modulus": moduli,
                "modulus_ratio": moduli / moduli[0],
                "critical_bearing": bearing,
            }
            if progress:
                progress("Designing towers", len(rows), len(names))

    settings = {"curve": curve.name, "partial_factor": factor, "method": method}
    settings |= {"given_section_modulus": section_modulus, "uncertainty": uncertainty}
    return xr.Dataset(
        {
            key: (
                ("turbine", *dims),
                [rows[n][key] for n in names],
                {"units": u, "long_name": text},
            )
            for key, (dims, u, text) in _VARIABLES.items()
        },
        {"turbine": names, "design": list(knees), "source": list(SOURCES)},
        {key: as_attribute(value) for key, value in settings.items()},
    )


def _least(in_year: Callable[[float], Reliability], years: float) -> Reliability:
    """That of the last year, with the beta of the worst. The hazard has a single peak."""
    last = in_year(years)
    least = last.beta
    for year in range(int(np.ceil(years)) - 1, 0, -1):
        if (earlier := in_year(year).beta) >= least:
            break
        least = earlier
    return last._replace(beta=least)


def _knees(
    life: TowerLife, member: int, lifetime: float, slopes: CurveShape
) -> tuple[dict[str, float], float]:
    """The moment range at the knee for each design, and the critical bearing."""

    def knee(cycles: np.ndarray, shape: CurveShape) -> float:
        return required_knee(life.ranges, lifetime * cycles, shape)

    sector_wise, straight = life.characteristic(member), slopes._replace(upper=4.0, lower=4.0)
    knees = {
        "linear": knee(sector_wise, straight),
        "bilinear": knee(sector_wise, slopes),
        "bilinear_effective": knee(life.effective(member, 4), slopes),
    }
    if not life.is_directional:
        return knees, np.nan
    spectra = life.round_tower(member)
    linear, bilinear = ([knee(each, shape) for each in spectra] for shape in (straight, slopes))
    knees |= {"linear_directional": max(linear), "bilinear_directional": max(bilinear)}
    return knees, float(BEARINGS[np.argmax(bilinear)])
