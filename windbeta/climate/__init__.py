"""Wind climates, layouts and wakes."""

from windbeta.climate.characteristic import characteristic_shear, characteristic_turbulence
from windbeta.climate.design import DesignClass, as_design_class, design_climate
from windbeta.climate.joint import Climate
from windbeta.climate.layout import Layout
from windbeta.climate.storage import write_climate
from windbeta.climate.thrust import ThrustCurve
from windbeta.climate.wakes import wake_segments, wake_turbulence

__all__ = [
    "Climate",
    "DesignClass",
    "Layout",
    "ThrustCurve",
    "as_design_class",
    "characteristic_shear",
    "characteristic_turbulence",
    "design_climate",
    "wake_segments",
    "wake_turbulence",
    "write_climate",
]
