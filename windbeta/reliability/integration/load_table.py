"""A turbine's ln DEL, tabulated once so that integration never calls the surrogate."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, choose, warn
from windbeta.kernels import thread_map
from windbeta.reliability.integration.axes import DENSITY, table_axes
from windbeta.reliability.integration.lanes import WIDTH, aligned
from windbeta.reliability.integration.planes import DENSITY_CHANCE, DENSITY_SCORES, THINNEST_AIR
from windbeta.reliability.integration.polynomials import Polynomials
from windbeta.reliability.integration.tabulation import Tabulation, tabulate
from windbeta.reliability.limit_state.components import Component, column_weights
from windbeta.validation import number

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

SPEED_STEP = 0.5  # m/s
LARGEST_GRID_ERROR = 0.005

Conditions = Mapping[str, float | Mapping[Any, float]] | None
"""A model's further inputs, such as wave height: each a number, or a table by wind speed."""

_known: "WeakKeyDictionary[Turbine, dict[tuple, Tabulation]]" = WeakKeyDictionary()


class LoadTable:
    """The DELs of some of a turbine's components, over its operating speeds.

    Attributes
    ----------
    edges, speeds : The bounds and centres of the speed intervals from cut-in to cut-out [m/s].
    m, constant_damage, polynomials : By component.
    """

    def __init__(
        self, turbine: "Turbine", components: Sequence[Component], conditions: Conditions = None
    ) -> None:
        self.turbine, self.components = turbine, tuple(components)
        self.conditions = _checked_conditions(turbine, conditions)
        self.m = np.array([component.exponent for component in components])
        self.constant_damage = np.array([c.constant_load for c in components]) ** self.m
        cells = math.ceil((turbine.cut_out - turbine.cut_in) / SPEED_STEP - 1e-9)
        self.edges = np.linspace(turbine.cut_in, turbine.cut_out, cells + 1)
        self.speeds = (self.edges[:-1] + self.edges[1:]) / 2
        self.axes = table_axes(turbine.domain, self.speeds)
        self._weights = [column_weights(turbine, component) for component in components]
        self._known = _known.setdefault(turbine, {})
        self.tabulations = thread_map(self._tabulation, range(len(components)))
        self.polynomials = [self._arranged(c) for c in range(len(components))]
        self._inside = self._conditions_inside()
        self.warnings = [
            warn(
                f"{turbine.name} is too rough to tabulate: {component.name} is off by "
                f'{each.error:.1%} at a typical point. Confirm with integration "monte_carlo".'
            )
            for component, each in zip(components, self.tabulations, strict=True)
            if each.error > LARGEST_GRID_ERROR
        ]

    def frame(self, wind_speed: ArrayLike, **inputs: ArrayLike) -> pd.DataFrame:
        """Inputs for the surrogate, broadcast together, with the further inputs added."""
        speed, *others = np.broadcast_arrays(wind_speed, *inputs.values())
        columns = {"wind_speed": speed.ravel()}
        columns |= {name: values.ravel() for name, values in zip(inputs, others, strict=True)}
        for name, (speeds, values) in self.conditions.items():
            columns[name] = np.interp(columns["wind_speed"], speeds, values)
        return pd.DataFrame(columns)

    def frame_at(self, row: NDArray, *values: NDArray) -> pd.DataFrame:
        """The same for the speeds of index `row`, and values in the order of `axes`."""
        inputs = {axis.name: each for axis, each in zip(self.axes, values, strict=True)}
        return self.frame(self.speeds[row], **inputs)

    def log_del(self, frame: pd.DataFrame, component: int) -> NDArray:
        """One component's ln DEL, straight from the surrogate."""
        weights = self._weights[component]
        dels = self.turbine.predict(frame, list(weights))[list(weights)].to_numpy()
        if not (np.isfinite(dels) & (dels > 0)).all():
            raise InputError(f"{self.turbine.name} predicts a DEL that is not positive. Refit it.")
        return np.log(dels) @ list(weights.values())

    def covariance(self, frame: pd.DataFrame, component: int) -> NDArray:
        """Of the surrogate's error in one component's ln DEL."""
        weights = self._weights[component]
        return self.turbine.log_covariance(frame, max(weights, key=weights.__getitem__))

    def load(self, damage: NDArray) -> NDArray:
        """The equivalent load of mean DEL^m, shaped (..., component), with any constant load."""
        return (damage + self.constant_damage) ** (1 / self.m)

    def log_load_slope(self, damage: NDArray) -> NDArray:
        """The derivative of ln `load` by the damage."""
        return 1 / (self.m * (damage + self.constant_damage))

    def share_inside(self, air: NDArray) -> NDArray:
        """The share of the time with speed, density and conditions in the domain.

        `air` has rows of the density's mean and deviation [kg/m³]. Returns (row, speed).
        """
        densities = np.maximum(air[:, :1] + air[:, 1:] * DENSITY_SCORES, THINNEST_AIR)
        is_inside = self.axes[DENSITY].contains(densities.ravel()).reshape(-1, *densities.shape)
        return self._inside * (is_inside @ DENSITY_CHANCE).T

    def _tabulation(self, component: int) -> Tabulation:
        def log_load(*inputs: NDArray) -> NDArray:
            shape = np.broadcast_shapes(*(each.shape for each in inputs))
            return self.log_del(self.frame_at(*inputs), component).reshape(shape)

        def covariance(*inputs: NDArray) -> NDArray:
            return self.covariance(self.frame_at(*inputs), component)

        key = (*self._weights[component].items(), *self.conditions.items())
        if key not in self._known:
            self._known[key] = tabulate(log_load, covariance, self.axes)
        return self._known[key]

    def _arranged(self, component: int) -> Polynomials:
        """ln DEL^m as the kernels take it."""
        tabulation, m = self.tabulations[component], self.m[component]
        speeds, columns, rows, tilts, powers = tabulation.coefficients.shape
        # Single precision holds the damage over that at the highest turbulence of the domain.
        offset = m * tabulation.coefficients[:, :, 0, 0, 0].sum(axis=1)
        planes = m * tabulation.coefficients.transpose(0, 4, 3, 2, 1)
        planes[:, 0, 0, 0, 0] -= offset
        size = math.ceil(columns * rows / WIDTH) * WIDTH
        padded = aligned(speeds, powers, tilts, size)
        padded[..., columns * rows :] = 0
        padded[..., : columns * rows] = planes.reshape(speeds, powers, tilts, -1)
        limits = [
            np.column_stack([axis.low, axis.high, m * tabulation.slopes[:, a], *axis.trusted])
            for a, axis in enumerate(self.axes)
        ]
        return Polynomials(padded, offset, np.stack(limits, axis=1), columns, rows)

    def _conditions_inside(self) -> NDArray:
        """By speed, whether it and the further inputs are in the domain or were held fixed."""
        inside = np.ones(len(self.speeds), bool)
        for name, column in self.frame(self.speeds).items():
            low, high = self.turbine.domain.bounds(str(name), self.speeds)
            if name == "wind_speed" or not np.array_equal(low, high):
                inside &= (column.to_numpy() >= low - 1e-9) & (column.to_numpy() <= high + 1e-9)
        return inside


def _checked_conditions(turbine: "Turbine", conditions: Conditions) -> dict[str, tuple]:
    conditions = conditions or {}
    for name in conditions:
        if not turbine.further_inputs:
            raise InputError(f"{turbine.name} has no input {name}. Remove it from the conditions.")
        choose("A condition", name, turbine.further_inputs)
    tables = {}
    for name in turbine.further_inputs:
        if conditions.get(name, {}) == {}:
            raise InputError(
                f"{turbine.name} also depends on {name}. Give its value in `conditions` "
                "(under [turbine.conditions] in a study)."
            )
        given = conditions[name]
        rows = given.items() if isinstance(given, Mapping) else [(0.0, given)]
        pairs = [(number(f"A wind speed of {name}", u, 0), number(name, v)) for u, v in rows]
        tables[name] = tuple(zip(*sorted(pairs), strict=True))
    return tables
