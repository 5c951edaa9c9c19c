"""The choice of reference turbine as an uncertainty: the same farm assessed by each of them."""

import weakref
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.reliability.assessment.assessor import Assessor
from windbeta.reliability.assessment.climate_checks import farm_wind
from windbeta.reliability.assessment.farm_loads import FarmLoads
from windbeta.surrogates.turbine import reference

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

_INDICES = ("load_index", "beta_index")
_SAME_SIZE = 0.02
# A model's loads are tabulated once for each object, so the stand-ins are kept with the original.
_stand_ins: "weakref.WeakKeyDictionary[Turbine, dict[str, Turbine]]" = weakref.WeakKeyDictionary()


class ReferenceFarms:
    """A farm as the other reference turbines see it. Each is integrated once, for any class."""

    def __init__(self, climate: Climates, wind: FarmWind, std: NDArray) -> None:
        self._climate, self._wind, self._std = climate, wind, std
        self._known: dict[tuple, tuple[Assessor, FarmLoads]] = {}

    def indices(self, assessor: Assessor, own: dict[str, NDArray]) -> dict[str, NDArray]:
        """Both indices by each reference turbine, if the assessor's model is one of them.

        `own` holds the model's. The others are NaN unless it stands for another turbine.
        """
        turbine, names = assessor.turbine, reference.REFERENCE_TURBINES
        if not reference.is_reference(turbine):
            return {}
        found = {name: {key: np.full_like(own[key], np.nan) for key in _INDICES} for name in names}
        found[turbine.name] = own
        found |= self.others(assessor)
        return {
            f"{key}_by_reference": np.stack([found[name][key] for name in names], axis=-1)
            for key in _INDICES
        }

    def others(self, assessor: Assessor) -> dict[str, dict[str, NDArray]]:
        """The indices by each other reference turbine; none unless the model is a stand-in."""
        turbine = assessor.turbine
        if not reference.is_reference(turbine) or not _stands_for_another(turbine, self._wind):
            return {}
        names = (name for name in reference.REFERENCE_TURBINES if name != turbine.name)
        return {name: self._by(name, assessor) for name in names}

    def _by(self, name: str, assessor: Assessor) -> dict[str, NDArray]:
        layout, design_class = self._wind.layout, assessor.design_class
        # Only a constant load ties a model's loads to the class.
        key = name, design_class if assessor.table.constant_damage.any() else None
        if key not in self._known:
            other = _assessor_with(_stand_in(assessor.turbine, name), assessor)
            wind = farm_wind(other, self._climate, layout)
            self._known[key] = other, other.farm_loads(wind, self._std)
        other, loads = self._known[key]
        return other.against(design_class).indices(loads, layout)


def _stands_for_another(turbine: "Turbine", wind: FarmWind) -> bool:
    """Whether it was declared to, or has been given another thrust curve or size."""
    shipped = reference.reference_turbine(turbine.name)
    sizes = np.r_[
        wind.rotor_diameter / shipped.rotor_diameter, wind.hub_height / shipped.hub_height
    ]
    has_thrust = _has_own_thrust(turbine) or any(wind.layout.thrust or ())
    return turbine.stands_in or has_thrust or any(abs(sizes - 1) > _SAME_SIZE)


def _has_own_thrust(turbine: "Turbine") -> bool:
    shipped = reference.reference_turbine(turbine.name).thrust
    return not np.array_equal(turbine.thrust(shipped.wind_speed), shipped(shipped.wind_speed))


def _stand_in(turbine: "Turbine", name: str) -> "Turbine":
    """Another reference turbine with this one's size, and with its thrust if that was given."""
    known = _stand_ins.setdefault(turbine, {})
    if name not in known:
        other = reference.reference_turbine(name)
        other = other.standing_for(turbine.rotor_diameter, turbine.hub_height)
        known[name] = replace(other, thrust=turbine.thrust) if _has_own_thrust(turbine) else other
    return known[name]


def _assessor_with(other: "Turbine", assessor: Assessor) -> Assessor:
    """A constant load is in one model's DELs, so it keeps its share of the design load instead."""

    def made(constants: NDArray) -> Assessor:
        pairs = zip(assessor.components, constants, strict=True)
        components = [replace(each, constant_load=float(load)) for each, load in pairs]
        options = replace(assessor.options, components=components)
        return Assessor(other, assessor.design_class, options)

    constants = np.array([each.constant_load for each in assessor.components])
    plain = made(np.zeros(len(constants)))
    if not constants.any():
        return plain
    own, others = (each.design().characteristic.total[0] for each in (assessor, plain))
    return made(constants * (others / own) ** (1 / assessor.table.m))
