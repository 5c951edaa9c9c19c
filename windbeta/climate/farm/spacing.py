"""The layout that is to be assessed, and whether its turbines stand far enough apart."""

from collections.abc import Mapping

import numpy as np

from windbeta.climate.farm.layout import Layout
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.climate.farm.wakes import neighbours
from windbeta.errors import InputError, warn

LEAST_TRUSTED_SPACING = 3.0  # rotor diameters


def as_layout(layout: Layout | None, climate: Climates) -> Layout:
    """`None` stands for one solitary turbine."""
    if isinstance(layout, Layout):
        return layout
    if layout is not None:
        raise InputError("The layout must be a Layout. Make one with Layout(x, y) or read_layout.")
    if isinstance(climate, Mapping) and len(climate) > 1:
        raise InputError(
            f"There are {len(climate)} climates and no layout. Give a layout, or one climate."
        )
    return Layout(x=[0.0], y=[0.0])


def check_spacing(layout: Layout, rotor_diameter: float) -> list[str]:
    """Refuse rotors that could touch, and warn of any too close for the wake model.

    `rotor_diameter` [m] is that of the turbines whose own the layout leaves unset.
    """
    diameter = np.nan_to_num(layout.rotor_diameter, nan=rotor_diameter)
    first, other = neighbours(layout.x, layout.y, LEAST_TRUSTED_SPACING * diameter.max())
    one = np.repeat(np.arange(len(layout)), np.diff(first))
    distance = np.hypot(layout.x[one] - layout.x[other], layout.y[one] - layout.y[other])

    def pair(k: np.intp) -> str:
        return " and ".join(layout.name[i] for i in sorted((one[k], other[k])))

    touching = (diameter[one] + diameter[other]) / 2
    if (distance < touching).any():
        k = np.argmin(distance / touching)
        raise InputError(
            f"{layout.place}: turbines {pair(k)} are {distance[k]:.3g} m apart, less than the "
            f"rotor's {touching[k]:g} m. Move or remove one, and check that x and y are in metres."
        )
    spacing = distance / diameter[other]
    close = len(np.unique(one[spacing < LEAST_TRUSTED_SPACING * 0.995]))
    if not close:
        return []
    return [
        warn(
            f"{close} turbines have a neighbour within {LEAST_TRUSTED_SPACING:g} rotor diameters, "
            f"where Frandsen's wake model is doubtful. The closest are {pair(spacing.argmin())}, "
            f"at {spacing.min():.2f}."
        )
    ]
