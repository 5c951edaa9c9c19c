"""A turbine's kinds of model of ln DEL, and the transformed inputs that they all take."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from windbeta.errors import choose
from windbeta.surrogates.regression.chaos import MAX_DEGREE, Expansion, ExpansionFitter
from windbeta.surrogates.regression.chaos_basis import uniform_recurrence
from windbeta.surrogates.regression.correction import Correction
from windbeta.surrogates.regression.kriging import Process
from windbeta.surrogates.regression.kriging_fit import fit_process
from windbeta.surrogates.regression.points import merge_rows
from windbeta.surrogates.regression.response_surface import Surface, fit_surface, speed_bins
from windbeta.surrogates.turbine.domain import LOGARITHMIC, Domain

Model = Process | Expansion | Surface | Correction

METHODS: dict[str, type[Model]] = {
    "kriging": Process,
    "pce": Expansion,
    "response_surface": Surface,
}
CORRECTION = "correction"  # The method of a turbine that has a base.
BIN_WIDTH = 1.0  # m/s


# Stored models depend on these three, so they must not change.
_RATED_DENSITY = 1.225  # kg/m³
_LEAST_SPREAD = 0.025  # Of rated speed: even in steady wind, pitching sets in gradually.
_LEAST_INTENSITY = 0.1  # A blade has other cycles than turbulence's, such as the tower's passing.


def share_above(
    speed: float, wind_speed: NDArray, turbulence: NDArray, air_density: NDArray
) -> NDArray:
    """The share of ten minutes in which the wind has more power than `speed` [m/s] in standard air.

    Above rated speed the blades pitch, and loads follow other laws. How fast one regime gives way
    to the other depends on turbulence, which no kernel of fixed lengths can follow.
    """
    needed = speed * np.cbrt(_RATED_DENSITY / air_density)
    return ndtr((wind_speed - needed) / np.hypot(turbulence, _LEAST_SPREAD * speed))


def shear_over_turbulence(shear: NDArray, intensity: NDArray) -> NDArray:
    """How much shear counts beside the turbulence intensity.

    A blade's cycles from the two add up nearly in squares, so turbulence hides the effect of shear.
    On shear alone, a kernel would carry the strong effect in calm air over to ordinary wind.
    """
    return np.arcsinh(shear / (2 * np.hypot(intensity, _LEAST_INTENSITY)))


@dataclass(frozen=True)
class Features:
    """The varied inputs, with speed, turbulence intensity and density as logarithms.

    Loads go nearly as powers of those three, so ln DEL is close to a plane in their logarithms.
    Kriging also gets the share of time above `pitching_speed` [m/s]. Polynomials do not: that
    column depends on the others, which leaves their terms nearly collinear. With a `shaft_tilt`
    [degrees], the speed is the one that gives the rotor as much power in level, standard air.
    With `relative_shear`, `shear_over_turbulence` is a further column.
    """

    domain: Domain
    method: str = "kriging"
    pitching_speed: float | None = None
    shaft_tilt: float | None = None
    relative_shear: bool = False

    def __call__(self, values: NDArray) -> NDArray:
        """`values` is shaped (row, input), in the order of `domain.inputs`."""
        columns = dict(zip(self.domain.inputs, values.T, strict=True))
        speed, turbulence, density = (columns[name] for name in LOGARITHMIC)
        columns["turbulence"] = intensity = turbulence / speed
        if self.shaft_tilt is not None:
            # Only the wind along the shaft drives the rotor. Upflow adds to the tilt.
            along = np.cos(np.radians(columns["flow_inclination"] + self.shaft_tilt))
            speed, turbulence = along * speed, along * turbulence
            columns["wind_speed"] = speed * np.cbrt(density / _RATED_DENSITY)
        for name in LOGARITHMIC:
            columns[name] = np.log(columns[name])
        found = [columns[name] for name in self.domain.varied]
        if self.relative_shear:
            found.append(shear_over_turbulence(columns["shear"], intensity))
        if self.pitching_speed and self.method == "kriging":
            found.append(share_above(self.pitching_speed, speed, turbulence, density))
        return np.array(found).T

    def fitter(self, values: NDArray) -> Callable[[NDArray], Model]:
        """A function from the ln DELs of the runs at `values` to their model."""
        return model_fitter(self.method, self(values), self.pitching_speed)


def model_fitter(
    method: str, inputs: NDArray, pitching_speed: float | None = None
) -> Callable[[NDArray], Model]:
    """A function from one column's ln DELs to its model.

    `inputs` are the `Features` of the same `method` and `pitching_speed`.
    """
    points = merge_rows(inputs)
    if choose("method", method, METHODS) == "kriging":
        # The second scale takes the peaks near rated speed, which one smooth kernel flattens.
        return lambda y: fit_process(
            points,
            y,
            kernel="matern52",
            degree=1,
            scales=2,
            noise=True,
            last_optional=bool(pitching_speed),
        )
    if method == "pce":
        recurrences = [uniform_recurrence(low, high, MAX_DEGREE) for low, high in points.span.T]
        fitter = ExpansionFitter(inputs, points, np.array(recurrences))
        return lambda y: fitter.fit(y, range(1, MAX_DEGREE + 1), with_errors=True)
    bins = speed_bins(points, np.exp(inputs[:, 0]), BIN_WIDTH)
    return lambda y: fit_surface(points, y, bins)
