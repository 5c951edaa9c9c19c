"""Warnings about what an assessment rests on."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.errors import warn
from windbeta.reliability.uncertainty.parameters import PARAMETERS

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

OUTSIDE_DOMAIN_LIMIT = 0.10


def outside_shares(results: xr.Dataset) -> tuple[NDArray, NDArray]:
    """The site's and the design's share of damage from outside the domain (turbine, component).

    Each is the larger of those over the joint and the characteristic climate.
    """
    names = [n for n in ("outside_domain_share", "characteristic_outside_share") if n in results]
    site = np.max([results.variables[name].to_numpy() for name in names], axis=0)
    return site, np.broadcast_to(results.variables.get("design_outside_share", 0.0), site.shape)


def domain_warnings(results: xr.Dataset) -> list[str]:
    """Warn where much of the damage, the site's or the design's, is from outside the domain."""
    texts, (site, design) = [], outside_shares(results)
    components, turbines = results["component"].values, results["turbine"].values
    if affected := int((site > OUTSIDE_DOMAIN_LIMIT).any(axis=1).sum()):
        turbine, component = np.unravel_index(site.argmax(), site.shape)
        texts.append(
            f"At {affected} of {len(site)} turbines, more than {OUTSIDE_DOMAIN_LIMIT:.0%} of a "
            "component's damage comes from wind outside the turbine model's domain, where loads "
            f"are extrapolated. The most is {site.max():.0%}, for the {components[component]} of "
            f"{turbines[turbine]}."
        )
    if design.max() > OUTSIDE_DOMAIN_LIMIT:
        texts.append(
            f"In the design class's own climate, {design.max():.0%} of the damage of the "
            f"{components[design.max(axis=0).argmax()]} comes from wind outside the turbine "
            "model's domain. Every index divides by that extrapolated load. Add runs that reach "
            "the class's wind."
        )
    return [warn(text) for text in texts]


def fixed_inputs(turbine: "Turbine") -> dict[str, Any]:
    """The inputs that had one value in all of a model's runs."""
    return dict(getattr(turbine.domain, "fixed", {}))


def fixed_input_warnings(turbine: "Turbine") -> list[str]:
    """The loads cannot answer to an input that the runs never varied."""
    if not (held := fixed_inputs(turbine)):
        return []
    return [
        warn(
            f"The runs of {turbine.name} held these inputs fixed: {', '.join(held)}. The site's "
            "own values have no effect on the loads, so an IEC check that one of them fails stands."
        )
    ]


def rotor_warnings(wind: FarmWind) -> list[str]:
    """A site file may state its turbines' size; spacings in another rotor's diameters are off."""
    stated = np.array([each.details.get("rotor_diameter", np.nan) for each in wind.sources])
    differs = (np.abs(stated / wind.rotor_diameter - 1) > 0.02) & ~wind.layout.existing
    if not differs.any():
        return []
    first = int(np.argmax(differs))
    return [
        warn(
            f"The site's file is for rotors of {stated[first]:g} m, but wakes are for "
            f"{wind.rotor_diameter[first]:g} m. Give the layout that rotor_diameter and its "
            "hub_height, if they are right."
        )
    ]


def long_term_warnings(wind: FarmWind, std: NDArray) -> list[str]:
    """A long-term correction cannot leave the speed better known than the correction is."""
    found = {}
    for climate, stated in zip(
        wind.sources, std[:, PARAMETERS.index("weibull_scale")], strict=True
    ):
        least = climate.details.get("long_term", {}).get("uncertainty", 0.0)
        if stated < least:
            found[climate.name] = (
                f"{climate.name}: the long-term correction alone leaves {least:.1%} of "
                f"uncertainty in wind speed, but that of weibull_scale is {stated:.1%}. Raise it."
            )
    return [warn(text) for text in found.values()]
