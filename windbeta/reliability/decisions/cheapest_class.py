"""The cheapest design class that suits each turbine."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate import DesignClass, Layout, as_design_class
from windbeta.climate.design_class import STANDARD_CLASSES
from windbeta.climate.farm.spacing import as_layout, check_spacing
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import InputError
from windbeta.reliability.assessment.assess import prepare
from windbeta.reliability.assessment.climate_checks import climate_checks, farm_wind
from windbeta.reliability.assessment.comparisons import other_rule, other_rule_loads
from windbeta.reliability.assessment.findings import standing_failures
from windbeta.reliability.assessment.measurements import climate_doubts, site_deviations
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.results import labelled, record
from windbeta.reliability.assessment.turbine_choice import ReferenceFarms
from windbeta.reliability.assessment.verdict import verdict_values
from windbeta.validation import number, with_keywords

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

_MEANINGS = {
    "load_index": "Of the governing component",
    "beta_index": "Of the governing component",
    "extreme_wind_index": "Site over class; NaN where either is unknown",
    "suitable": "Both indices are at most 1, and no check rules the class out",
    "cheapest": "Cheapest that suits",
    "verdict": "As the assessment against this class gives it",
    "verdict_reason": "What decides that verdict",
    "fails_by": "The check or index that the class fails by; empty where it suits",
}


def cheapest_class(
    turbine: "Turbine",
    climate: Climates,
    layout: Layout | None = None,
    classes: Sequence[str | DesignClass] | Mapping[Any, float] | None = None,
    *,
    options: Options | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """Each turbine's indices against every `design_class`, and the `cheapest` class that suits it.

    Each class gets the `verdict` and `verdict_reason` that `assess` would give. It is `suitable`
    if both indices are at most 1 and no check rules it out, so the cheapest may be marginal.
    `cheapest` is "none" if no class suits. The other arguments are those of `assess`.

    Parameters
    ----------
    classes : The classes on offer, cheapest first, or a mapping to their prices. By default the
        twelve standard ones, in the order of their design loads' geometric mean.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> site = wb.climate.design_climate("IIIC")
    >>> wb.reliability.cheapest_class(turbine, site, classes=["IIB", "IA"])["cheapest"].item()
    'IIB'
    """
    offered = list(STANDARD_CLASSES if classes is None else classes)
    if isinstance(classes, Mapping):
        offered.sort(key=lambda each: number(f"The price of class {each}", classes[each], 0))
    names = [as_design_class(each).name for each in offered]
    if not names or len(set(names)) < len(names):
        raise InputError(f"The classes are {names}. Give at least one, each with its own name.")
    site = prepare(turbine, offered[0], with_keywords(Options, options, keywords))
    designs = [site.against(each) for each in offered]
    layout, settings = replace(as_layout(layout, climate), design_class=None), site.options
    if classes is None:
        designs.sort(key=lambda design: np.log(design.design_load(layout)).sum())
    check_spacing(layout, turbine.rotor_diameter)
    wind, columns = farm_wind(site, climate, layout), []
    std = site_deviations(wind, settings.uncertainty, settings.turbine_uncertainty)
    loads, other = site.farm_loads(wind, std), other_rule_loads(site, climate, layout, std)
    attrs = record(site, list(dict.fromkeys(map(wind.at_hub, range(len(layout))))), layout, [])
    references, doubts = ReferenceFarms(climate, wind, std), climate_doubts(wind)
    for design in designs:
        values = design.indices(loads, layout) | other_rule(design, other, layout)
        values |= references.indices(design, values) | doubts
        results = labelled(values | climate_checks(design, wind), design, layout)
        columns.append(_column(results.assign_attrs(attrs)))

    found = {key: np.stack([column[key] for column in columns], axis=1) for key in columns[0]}
    order, suits = np.array([design.design_class.name for design in designs]), found["suitable"]
    found["cheapest"] = np.where(suits.any(axis=1), order[suits.argmax(axis=1)], "none")
    dimensions = ("turbine", "design_class")
    return xr.Dataset(
        {
            key: (dimensions[: found[key].ndim], found[key], {"units": "1", "long_name": text})
            for key, text in _MEANINGS.items()
        },
        {"turbine": list(layout.name), "design_class": order},
    )


def _column(results: xr.Dataset) -> dict[str, NDArray]:
    """What the table keeps of the assessment against one class."""
    known = {name: each.values for name, each in results.variables.items()}
    column, extreme = verdict_values(results), list(known["check"]).index("extreme_wind")
    column |= {
        "load_index": known["load_index"].max(axis=1),
        "beta_index": known["beta_index"].max(axis=1),
        "extreme_wind_index": known["check_value"][:, extreme] / known["check_limit"][:, extreme],
        "suitable": known["suitable"].all(axis=1) & (column["verdict"] != "not suitable"),
    }
    causes = standing_failures(results) | {k: column[k] > 1 for k in ("load_index", "beta_index")}
    return column | {"fails_by": np.select(list(causes.values()), list(causes), "")}
