"""The load index and the beta index of every turbine in a layout."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate import DesignClass, Layout, Terrain, on_terrain
from windbeta.climate.farm.spacing import as_layout, check_spacing
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import warn
from windbeta.kernels import one_blas_thread
from windbeta.offshore import Foundation
from windbeta.reliability.assessment.assessor import Assessor
from windbeta.reliability.assessment.breakdown import damage_breakdown, wind_summary
from windbeta.reliability.assessment.climate_checks import climate_checks, farm_wind, turbine_facts
from windbeta.reliability.assessment.comparisons import (
    added_to_neighbours,
    other_rule,
    other_rule_loads,
)
from windbeta.reliability.assessment.diagnostics import (
    domain_warnings,
    fixed_input_warnings,
    long_term_warnings,
    rotor_warnings,
)
from windbeta.reliability.assessment.farm_loads import FarmLoads
from windbeta.reliability.assessment.foundation.component import with_foundation, with_tower
from windbeta.reliability.assessment.measurements import (
    climate_doubts,
    position_warnings,
    site_deviations,
)
from windbeta.reliability.assessment.options import LOAD_METHODS, Options
from windbeta.reliability.assessment.results import as_attribute, labelled, record, years
from windbeta.reliability.assessment.round_tower import cross_component
from windbeta.reliability.assessment.site_facts import with_map
from windbeta.reliability.assessment.turbine_choice import ReferenceFarms
from windbeta.reliability.assessment.unused import layout_warnings, option_warnings
from windbeta.reliability.assessment.verdict import with_verdict
from windbeta.reliability.limit_state.closed_form import Margin, sensitivity_factors
from windbeta.reliability.limit_state.lifetime import (
    deterministic_life,
    first_crossing,
    life_status,
)
from windbeta.reliability.operation.stops import check_turbines
from windbeta.reliability.uncertainty.parameters import correlation_matrix
from windbeta.tasks import Progress
from windbeta.validation import with_keywords

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

DEFAULT_CLASS = "IIB"


def load_index(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    design_class: str | DesignClass | None = None,
    *,
    options: Options | None = None,
    **keywords: Any,
) -> xr.DataArray:
    """Site over design load, over `turbine` and `component` (Slot 2019, eq. 10).

    At most 1 is suitable. The arguments are those of `assess`.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> site = wb.climate.design_climate("IIB")
    >>> wb.load_index(turbine, site, design_class="IIB").values.round(2)  # its own class
    array([[1., 1., 1.]])
    """
    assessor = prepare(turbine, design_class, with_keywords(Options, options, keywords))
    return _load_indices(assessor, climate, layout, [assessor.options.load_method])[0]["load_index"]


def compare_load_methods(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    design_class: str | DesignClass | None = None,
    *,
    options: Options | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """The load index by each `load_method`, its `ratio` to the sector-wise one, and the bearing.

    The arguments are those of `assess`.

    References
    ----------
    Slot (2019), paper 2.
    """
    assessor = prepare(turbine, design_class, with_keywords(Options, options, keywords))
    has_tower = any(map(cross_component, assessor.components))
    methods = [method for method in LOAD_METHODS if has_tower or method != "directional"]
    each = _load_indices(assessor, climate, layout, methods)
    index = xr.concat([found["load_index"] for found in each], xr.Variable("load_method", methods))
    ratio = index / index.sel(load_method="sector", drop=True)
    ratio.attrs = {"units": "1", "long_name": "Load by this method over the sector-wise load"}
    kept = each[-1].drop_vars(["characteristic_load", "design_characteristic_load"])
    return kept.assign(load_index=index, ratio=ratio)


def assess(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    design_class: str | DesignClass | None = None,
    *,
    terrain: Terrain | None = None,
    foundation: Foundation | None = None,
    progress: Progress | None = None,
    options: Options | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """Each turbine's verdict, with the indices, lives and sensitivities of its components.

    The method is that of Slot (2019). The Dataset that comes back has `verdict` ("suitable",
    "marginal" or "not suitable") and `verdict_reason` by turbine, and `load_index` and
    `beta_index` by turbine and component. Every variable has its unit and meaning as attributes.

    Parameters
    ----------
    turbine : From `reference_turbine` or `read_turbine`.
    climate : One for all turbines, or a mapping from the names of turbines or of their masts.
    layout : `None` is one solitary turbine.
    design_class : Such as "IIB", or a `DesignClass` for class S. Without it, IIB with a warning. A
        turbine's own class in the layout comes first.
    terrain : From `read_terrain`. It sets the structure correction and the flow inclination of
        the checks and the loads, as `on_terrain` does.
    foundation : An `offshore.Foundation`. It adds the component "foundation", and the parameters of
        its sea.
    progress : Called with a stage's name, its steps done and their total.
    options, keywords : A `reliability.Options`, or its fields, such as `operating_life=30`,
        `uncertainty="medium"` and `speed_up_turbulence="deviation"`.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> site = wb.climate.design_climate("IIB")
    >>> results = wb.assess(turbine, site, wb.Layout([0, 378], [0, 0]), "IIIC")
    >>> results["verdict"].values.tolist()
    ['not suitable', 'not suitable']
    """
    if progress:
        progress("Tabulating the turbine's loads", 0, 1)
    options = with_tower(with_keywords(Options, options, keywords), foundation)
    assessor = prepare(turbine, design_class, options)
    if progress:
        progress("Tabulating the turbine's loads", 1, 1)
    if terrain is None:
        return assess_prepared(assessor, climate, layout, progress, foundation=foundation)
    layout = as_layout(layout, climate)
    layout = on_terrain(terrain, layout, climate, turbine.hub_height, assessor.options.edition)
    results = assess_prepared(assessor, climate, layout, progress, foundation=foundation)
    return with_map(results, terrain, layout)


def prepare(
    turbine: "Turbine", design_class: str | DesignClass | None, options: Options
) -> Assessor:
    """An `Assessor` from the arguments of `assess`."""
    return Assessor(turbine, stated_class(design_class), options)


def stated_class(design_class: str | DesignClass | None) -> str | DesignClass:
    """The class that was given; the default is never taken in silence."""
    if design_class is None:
        warn(f"No design_class was given, so the turbine is taken to be of class {DEFAULT_CLASS}.")
        return DEFAULT_CLASS
    return design_class


@one_blas_thread()
def assess_prepared(
    assessor: Assessor,
    climate: Climates,
    layout: Layout | None,
    progress: Progress | None = None,
    is_candidate: bool = False,
    foundation: Foundation | None = None,
) -> xr.Dataset:
    """`assess` with an `Assessor`. A candidate need not have every turbine that options name."""
    layout, options = as_layout(layout, climate), assessor.options
    warnings = assessor.table.warnings + check_spacing(layout, assessor.turbine.rotor_diameter)
    own = options.turbine_uncertainty or {}
    own = {name: own[name] for name in own if not is_candidate or str(name) in layout.name}
    check_turbines(options.curtailment, layout.name)
    wind = farm_wind(assessor, climate, layout)
    std = site_deviations(wind, options.uncertainty, own)
    loads = assessor.farm_loads(wind, std, progress)
    values = assessor.indices(loads, layout)
    values |= _reliability(assessor, values) | _details(assessor, loads, layout)
    values |= ReferenceFarms(climate, wind, std).indices(assessor, values)
    values |= other_rule(assessor, other_rule_loads(assessor, climate, layout, std), layout)
    values |= added_to_neighbours(assessor, climate, layout, values["load_index"])
    values |= climate_checks(assessor, wind) | turbine_facts(assessor, wind) | climate_doubts(wind)
    results = labelled(values, assessor, layout)
    warnings += domain_warnings(results) + fixed_input_warnings(assessor.turbine)
    warnings += long_term_warnings(wind, std) + rotor_warnings(wind)
    warnings += option_warnings(assessor.turbine, options) + position_warnings(wind, options)
    warnings += layout_warnings(assessor.turbine, assessor.design_class, layout)
    warnings += [warn(text) for text in wind.warnings]
    climates = list(dict.fromkeys(map(wind.at_hub, range(len(layout)))))
    attrs = record(assessor, climates, layout, warnings)
    attrs["correlation"] = as_attribute(correlation_matrix(loads.options.correlation))
    results = results.assign_attrs(attrs)
    if foundation is not None:
        results = with_foundation(results, assessor, loads, layout, foundation)
    return with_verdict(results)


def _load_indices(
    assessor: Assessor, climate: Climates, layout: Layout | None, methods: list[str]
) -> list[xr.Dataset]:
    layout = as_layout(layout, climate)
    check_spacing(layout, assessor.turbine.rotor_diameter)
    check_turbines(assessor.options.curtailment, layout.name)
    loads = assessor.farm_loads(farm_wind(assessor, climate, layout))
    found = [labelled(assessor.load_values(loads, layout, m), assessor, layout) for m in methods]
    domain_warnings(found[0])
    fixed_input_warnings(assessor.turbine)
    return found


def _details(assessor: Assessor, loads: FarmLoads, layout: Layout) -> dict[str, NDArray]:
    """The variables that explain the loads."""

    def time(design: FarmLoads) -> NDArray:
        return design.integrator.inflows[0].climate.speed_probability(design.table.edges)[0]

    def turbulence(design: FarmLoads) -> NDArray:
        return design.integrator.inflows[0].ambient(design.table.speeds).characteristic[0, 0]

    return {
        **damage_breakdown(loads),
        **wind_summary(loads.integrator),
        "uncertainty": loads.std,
        "load_error": loads.error,
        "load_gradient": loads.gradient,
        "sobol": loads.exposure.first,
        "sobol_total": loads.exposure.total,
        "sobol_error": loads.exposure.first_error,
        "sobol_total_error": loads.exposure.total_error,
        "shapley": loads.exposure.shapley,
        "design_speed_probability": assessor.of_designs(layout, time),
        "design_turbulence": assessor.of_designs(layout, turbulence),
    }


def _reliability(assessor: Assessor, values: dict[str, NDArray]) -> dict[str, NDArray]:
    target, sigma, proxy = assessor.options.target, values["sigma_exp"], values["sigma_proxy"]
    margin = assessor.margin(values)
    factors = list(map(sensitivity_factors, assessor.components, sigma.T, proxy.T))
    life = first_crossing(margin, target.beta)
    by_year = Margin(margin.mean[..., None], margin.std[..., None])
    return {
        "beta": target.site_beta(margin),
        "life_deterministic": deterministic_life(
            values["load_index"], assessor.table.m, assessor.options.operating_years
        ),
        "life_probabilistic": life,
        "life_status": life_status(life),
        "sensitivity": np.stack(factors, axis=1),
        "beta_by_year": by_year.annual_beta(years(assessor.options)),
    }
