"""The variables of an assessment's results, their record of settings, and their files."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta import __version__
from windbeta.climate import Climate, Layout
from windbeta.climate.farm.checks import CHECKS
from windbeta.climate.joint import TABLES
from windbeta.climate.summary import summarise_climate
from windbeta.files import PathLike, read_netcdf, write_netcdf
from windbeta.reliability.assessment.diagnostics import fixed_inputs
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.site_facts import site_record
from windbeta.reliability.integration.wake_sums import DIRECTIONS
from windbeta.reliability.limit_state.closed_form import SOURCES, Target
from windbeta.reliability.limit_state.components import Component, ModelUncertainty
from windbeta.reliability.uncertainty.parameters import PARAMETERS, correlation_matrix
from windbeta.surrogates.turbine import reference

if TYPE_CHECKING:
    from windbeta.reliability.assessment.assessor import Assessor
    from windbeta.surrogates import Turbine

_T, _C = ("turbine",), ("component",)
_U = ("wind_speed",)
_TC, _TU = _T + _C, _T + _U
_TK = (*_T, "check")
_TCP = (*_TC, "parameter")
_TCR = (*_TC, "reference_turbine")
LOAD_UNIT = "as the turbine model's DELs"

# Name: dimensions, unit, meaning.
VARIABLES: dict[str, tuple[tuple[str, ...], str, str]] = {
    "verdict": (_T, "1", "suitable, marginal or not suitable"),
    "verdict_reason": (_T, "1", "What decides the verdict, in one sentence"),
    "climate_doubts": (_T, "1", "What makes no physical sense in the turbine's climate"),
    "not_checked": (_T, "1", "The IEC checks that could not be made"),
    "existing": (_T, "1", "The turbine stands already, and is not counted among the new ones"),
    "turbine_class": (_T, "1", "The design class that the turbine is compared with"),
    "rotor_diameter": (_T, "m", "In which the turbine's wake is counted"),
    "hub_height": (_T, "m", "At which the wind is taken"),
    "structure_correction": (_T, "1", "C_CT, which multiplies the ambient turbulence"),
    "elevation": (_T, "m", "Of the ground at the tower"),
    "terrain_complexity": (_T, "1", "The terrain's category"),
    "terrain_slope": (_T, "degree", "The steepest sector's inclination, by the fitted planes"),
    "slope_index": (_T, "degree", "Edition 4's highest terrain slope index"),
    "variation_index": (_T, "1", "Edition 4's highest terrain variation index"),
    "failing_energy": (_T, "1", "Share of the energy from sectors whose planes fail in edition 3"),
    "flow_speed_up": (_T, "1", "The mean speed over the mast's, by the flow model"),
    "lacks_flow_model": (_T, "1", "The terrain is hilly, and the climate is from another place"),
    "other_rule_index": (
        _T,
        "1",
        "Highest index by the other speed-up rule; NaN without speed-ups",
    ),
    "load_index": (_TC, "1", "Site over design load, both over the characteristic climate"),
    "load_index_by_reference": (_TCR, "1", "By each reference turbine, if one stands for another"),
    "beta_index_by_reference": (_TCR, "1", "The same for the beta index"),
    "load_ratio": (_TC, "1", "Site over design load, both over the joint climate"),
    "sigma_exp": (_TC, "1", "Uncertainty of the load from that of the climate"),
    "sigma_proxy": (_TC, "1", "Uncertainty of the load ratio from the surrogate"),
    "beta": (_TC, "1", "Annual reliability index of the worst year of operation, given survival"),
    "beta_index": (_TC, "1", "Target beta over beta"),
    "suitable": (_TC, "1", "Load index and beta index are both at most 1"),
    "life_deterministic": (_TC, "year", "Time in which the site does the design's damage"),
    "life_probabilistic": (_TC, "year", "Time until the annual beta first falls below the target"),
    "life_status": (_TC, "1", "How the probabilistic life came about"),
    "outside_domain_share": (_TC, "1", "Share of the damage from outside the surrogate's domain"),
    "characteristic_outside_share": (_TC, "1", "The same over the characteristic climate"),
    "load_index_before": (_TC, "1", "An existing turbine's load index without the new turbines"),
    "added_load": (_TC, "1", "The share by which the new turbines raise an existing one's load"),
    "joint_load": (_TC, LOAD_UNIT, "Lifetime DEL over the joint climate"),
    "load_error": (_TC, "1", "Relative standard error of the load; NaN unless it was sampled"),
    "characteristic_load": (_TC, LOAD_UNIT, "Lifetime DEL over the characteristic climate"),
    "design_load": (_C, LOAD_UNIT, "The design's lifetime DEL over its joint climate"),
    "design_characteristic_load": (_C, LOAD_UNIT, "The same over its characteristic climate"),
    "design_outside_share": (_C, "1", "Share of the design's damage from outside the domain"),
    "design_sigma_exp": (_C, "1", "The design's sigma_exp"),
    "uncertainty": ((*_T, "parameter"), "1, or degree", "Standard deviation of each parameter"),
    "load_gradient": (_TCP, "1, or 1/degree", "Relative change of load per unit of a parameter"),
    "sobol": (_TCP, "1", "First-order share in the variance of X_exp"),
    "sobol_total": (_TCP, "1", "Total share in the variance of X_exp"),
    "sobol_error": (_TCP, "1", "Half the 95% interval of sobol; NaN unless it was sampled"),
    "sobol_total_error": (_TCP, "1", "The same for sobol_total"),
    "shapley": (_TCP, "1", "Shapley share in the variance of X_exp; sums to 1 under correlation"),
    "sensitivity": ((*_TC, "source"), "1", "Reliability sensitivity factor"),
    "beta_by_year": ((*_TC, "year"), "1", "Annual reliability index, given survival"),
    "damage_by_speed": ((*_TC, "wind_speed"), "1", "Share of the damage in each speed interval"),
    "damage_by_direction": ((*_TC, "direction"), "1", "Share of the damage from each 10°"),
    "critical_bearing": (_TC, "degree", "Most loaded point round a tower; NaN for other parts"),
    "mean_wind_speed": (_T, "m/s", "Ambient, at hub height"),
    "air_density": (_T, "kg/m3", "Mean"),
    "waked_share": (_T, "1", "Share of the time in a neighbour's wake"),
    "gross_energy": (_T, "MWh/year", "Before wake and other losses"),
    "speed_probability": (_TU, "1", "Share of all time in each speed interval"),
    "weibull_probability": (_TU, "1", "The same by the sectors' Weibull distributions"),
    "design_speed_probability": (_U, "1", "The same for the design class"),
    "mean_turbulence": (_TU, "m/s", "Ambient, over all directions"),
    "characteristic_turbulence": (_TU, "m/s", "Ambient, as a mean over the sectors"),
    "effective_turbulence": (_TU, "m/s", "As in the IEC check, for the highest m"),
    "check_value": (_TK, "see check_unit", "The site's, at the worst speed; NaN if not checked"),
    "check_limit": (_TK, "see check_unit", "The class's"),
    "check_margin": (_TK, "see check_unit", "Below zero fails"),
    "check_critical_speed": (_TK, "m/s", "The worst speed, for a check over several"),
    "check_status": (_TK, "1", "passed, failed or not checked"),
    "check_reason": (_TK, "1", "What a check lacks, or what its value does not show"),
    "check_marginal": (_TK, "1", "The check settles nothing, whether it passed or failed"),
    "design_turbulence": (_U, "m/s", "The class's 90% quantile"),
    "direction_probability": ((*_T, "direction"), "1", "Share of all time from each 10°"),
}


def variables(values: Mapping[str, NDArray]) -> dict[str, tuple]:
    """Arrays named in `VARIABLES` with their dimensions and units, as xarray takes them.

    The design's variables run over the turbines too where the layout gives each its class.
    """
    return {
        name: (
            _T + dimensions if np.ndim(values[name]) > len(dimensions) else dimensions,
            values[name],
            {"units": unit, "long_name": meaning},
        )
        for name, (dimensions, unit, meaning) in VARIABLES.items()
        if name in values
    }


def labelled(values: Mapping[str, NDArray], assessor: "Assessor", layout: Layout) -> xr.Dataset:
    """Arrays named in `VARIABLES` as a Dataset with coordinates and units."""
    named = variables(values)
    coordinates: dict[str, tuple[str, Any, str]] = {
        "turbine": ("turbine", list(layout.name), ""),
        "x": ("turbine", layout.x, "m"),
        "y": ("turbine", layout.y, "m"),
        "component": ("component", [component.name for component in assessor.components], ""),
        "m": ("component", assessor.table.m, "1"),
        "parameter": ("parameter", list(PARAMETERS), ""),
        "reference_turbine": ("reference_turbine", list(reference.REFERENCE_TURBINES), ""),
        "source": ("source", list(SOURCES), ""),
        "check": ("check", list(CHECKS), ""),
        "check_unit": ("check", [check.unit for check in CHECKS.values()], ""),
        "year": ("year", years(assessor.options), "year"),
        "wind_speed": ("wind_speed", assessor.table.speeds, "m/s"),
        "direction": ("direction", DIRECTIONS, "degree"),
    }
    used = {dimension for dimensions, *_ in named.values() for dimension in dimensions}
    return xr.Dataset(
        named,
        {
            name: (dimension, labels, {"units": unit} if unit else {})
            for name, (dimension, labels, unit) in coordinates.items()
            if dimension in used
        },
    )


def years(options: Options) -> NDArray:
    """The years for which beta is given: to twice the lifetime, or the operating life if longer."""
    return np.arange(1, int(np.ceil(max(2 * options.lifetime, options.operating_years))) + 1)


def record(
    assessor: "Assessor", climates: Sequence[Climate], layout: Layout, warnings: Sequence[str]
) -> dict[str, Any]:
    """Every setting, note, warning and input hash, as attributes that netCDF can hold.

    What is not a number or plain text is JSON.
    """
    turbine, options = assessor.turbine, assessor.options
    inputs: list[Any] = [turbine, turbine.thrust, *climates, layout]
    hashes = {name: digest for each in inputs for name, digest in each.sources.items()}
    if not layout.sources:
        hashes["layout (values)"] = _hash(
            layout.x, layout.y, layout.speed_up, layout.flow_inclination
        )
    if layout.terrain is not None:
        hashes |= json.loads(layout.terrain.attrs["sources"])
    for climate in climates:
        if not climate.sources:
            tables = [getattr(climate, key) for key in (*TABLES, "air_density", "air_density_std")]
            hashes[f"{climate.name} (values)"] = _hash(*(t for t in tables if t is not None))
    settings = {field.name: getattr(options, field.name) for field in fields(options)} | {
        "components": [asdict(c) | {"uncertainty": asdict(c.model)} for c in assessor.components],
        "operating_life": options.operating_years,
        "correlation": correlation_matrix(options.correlation),
        "design_correlation": correlation_matrix(options.design_correlation),
    }
    everything = {
        "windbeta_version": __version__,
        "turbine_model": turbine.name,
        **{key: _usual_size(turbine, layout, key) for key in ("rotor_diameter", "hub_height")},
        "design_class": assessor.design_class.name,
        "design_values": assessor.design_class,
        **settings,
        "fixed_inputs": fixed_inputs(turbine),
        "notes": _unique(note for each in inputs for note in each.notes),
        "warnings": _unique([*(text for each in inputs for text in each.warnings), *warnings]),
        "input_hashes": hashes,
        "climates": [_described(climate) for climate in climates],
        **site_record(climates, layout),
    }
    return {name: as_attribute(value) for name, value in everything.items()}


def target_of(results: xr.Dataset) -> Target:
    """The target and the lives that an assessment ran with."""
    attrs = results.attrs
    return Target(attrs["target_beta"], attrs["lifetime"], attrs.get("operating_life"))


def components_of(results: xr.Dataset) -> list[Component]:
    """The components that an assessment ran with, as far as their beta needs."""
    stored = {each["name"]: each for each in json.loads(results.attrs["components"])}
    return [
        Component(name, m=m, uncertainty=ModelUncertainty(**stored[name]["uncertainty"]))
        for name, m in zip(
            *(results.variables[key].values for key in ("component", "m")), strict=True
        )
    ]


def as_attribute(value: Any) -> str | float:
    """A number or text as it is, and anything else as JSON."""
    if isinstance(value, str):
        return str(value)  # netCDF takes no subclass.
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value

    def plain(other: Any) -> Any:
        if is_dataclass(other) and not isinstance(other, type):
            return asdict(other)
        return dict(other) if isinstance(other, Mapping) else other.tolist()

    return json.dumps(value, default=plain, ensure_ascii=False)


def write_results(
    results: xr.Dataset, path: PathLike, analyses: Mapping[str, xr.Dataset] | None = None
) -> None:
    """Store results as netCDF, with any further `analyses` as its groups."""
    write_netcdf(results, path, "results", analyses)


def read_results(path: PathLike) -> xr.Dataset:
    """Open a `results.nc` of `windbeta assess`.

    Returns
    -------
    The Dataset that `assess` gave.
    """
    return read_netcdf(path, "results")


def _usual_size(turbine: "Turbine", layout: Layout, key: str) -> float:
    """The size of most new turbines."""
    sizes = np.nan_to_num(getattr(layout, key), nan=getattr(turbine, key))
    values, counts = np.unique(sizes[layout.existing == layout.existing.all()], return_counts=True)
    return float(values[counts.argmax()])


def _described(climate: Climate) -> dict[str, Any]:
    elsewhere = ("sectors", "notes", "warnings", "sources")
    return {key: v for key, v in summarise_climate(climate).items() if key not in elsewhere}


def _unique(texts: Any) -> list[str]:
    return list(dict.fromkeys(texts))


def _hash(*arrays: Any) -> str:
    return hashlib.sha256(b"".join(np.asarray(a, float).tobytes() for a in arrays)).hexdigest()
