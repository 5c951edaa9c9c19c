"""Wind climates, layouts and wakes."""

from windbeta.climate.air import air_density
from windbeta.climate.characteristic import characteristic_shear, characteristic_turbulence
from windbeta.climate.checks import iec_checks
from windbeta.climate.corrections import (
    correct_rounding,
    detrended_turbulence,
    least_rounded_turbulence,
    wind_variability,
)
from windbeta.climate.design import DesignClass, as_design_class, design_climate
from windbeta.climate.effective import effective_turbulence
from windbeta.climate.fit import fit_climate
from windbeta.climate.formats import read_climate
from windbeta.climate.joint import Climate
from windbeta.climate.layout import Layout
from windbeta.climate.long_term import correct_to_long_term
from windbeta.climate.mast import read_mast
from windbeta.climate.records import hub_height_records
from windbeta.climate.screening import screen
from windbeta.climate.sectors import mean_direction
from windbeta.climate.site import Site
from windbeta.climate.site_files import read_layout, read_site, write_site
from windbeta.climate.stability import (
    STABILITY_CLASSES,
    bulk_richardson,
    obukhov_length,
    stability_class,
)
from windbeta.climate.storage import write_climate
from windbeta.climate.summary import summarise_climate
from windbeta.climate.synthetic import synthetic_mast
from windbeta.climate.thrust import ThrustCurve
from windbeta.climate.thrust_files import read_thrust_curve
from windbeta.climate.wakes import wake_segments, wake_turbulence

__all__ = [
    "STABILITY_CLASSES",
    "Climate",
    "DesignClass",
    "Layout",
    "Site",
    "ThrustCurve",
    "air_density",
    "as_design_class",
    "bulk_richardson",
    "characteristic_shear",
    "characteristic_turbulence",
    "correct_rounding",
    "correct_to_long_term",
    "design_climate",
    "detrended_turbulence",
    "effective_turbulence",
    "fit_climate",
    "hub_height_records",
    "iec_checks",
    "least_rounded_turbulence",
    "mean_direction",
    "obukhov_length",
    "read_climate",
    "read_layout",
    "read_mast",
    "read_site",
    "read_thrust_curve",
    "screen",
    "stability_class",
    "summarise_climate",
    "synthetic_mast",
    "wake_segments",
    "wake_turbulence",
    "wind_variability",
    "write_climate",
    "write_site",
]
