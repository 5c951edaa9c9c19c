"""The loads of a farm's turbines, and what the climate's uncertainty does to them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.round_tower import cross_component
from windbeta.reliability.integration.inflow import Inflow
from windbeta.reliability.integration.integrator import Damage, Integrator
from windbeta.reliability.integration.load_table import LoadTable
from windbeta.reliability.integration.monte_carlo import SampledLoads
from windbeta.reliability.limit_state.components import resolve_components
from windbeta.reliability.uncertainty import propagation
from windbeta.reliability.uncertainty.parameters import Perturbation, correlation_matrix
from windbeta.reliability.uncertainty.propagation import TAYLOR_POINTS, Exposure
from windbeta.tasks import Progress


class FarmLoads:
    """Some inflows' loads, which owe nothing to a design class. Each is found when first needed.

    Parameters
    ----------
    std : The climate's uncertainties, shaped (turbine, parameter).
    """

    def __init__(
        self,
        table: LoadTable,
        inflows: Sequence[Inflow],
        options: Options,
        std: NDArray,
        progress: Progress | None = None,
    ) -> None:
        self.table, self.options, self.std = table, options, std
        self.integrator = Integrator(table, inflows)
        self.sums, self._progress = self.integrator.sums, progress or (lambda *_: None)
        self._sampled = None
        if options.integration == "monte_carlo":
            self._sampled = SampledLoads(self.integrator, options.integration_samples, options.seed)

    @cached_property
    def characteristic(self) -> Damage:
        """Over the characteristic climate, sector by sector."""
        return self.integrator.characteristic(self.options.shear_quantile)

    @cached_property
    def across(self) -> Damage:
        """The same for the components' side-side partners; one without stands for itself."""
        turbine = self.table.turbine
        partners = [cross_component(own) or own for own in self.table.components]
        table = LoadTable(turbine, resolve_components(turbine, partners), self.options.conditions)
        return self.integrator.characteristic(self.options.shear_quantile, table=table)

    @cached_property
    def joint(self) -> Damage:
        """Over the joint climate, by quadrature."""
        self._progress("Integrating over the climate", 0, 1)
        damage = self.integrator.joint()
        self._progress("Integrating over the climate", 1, 1)
        return damage

    @property
    def load(self) -> NDArray:
        """Over the joint climate by the chosen integration, shaped (turbine, component)."""
        return self._linear[0]

    @property
    def gradient(self) -> NDArray:
        """Relative change of `load` per unit of a parameter: (turbine, component, parameter)."""
        return self._linear[1]

    @property
    def error(self) -> NDArray:
        """The relative standard error of `load`; NaN unless it was sampled."""
        if self._sampled is None:
            return np.full_like(self.load, np.nan)
        return np.array([self._sampled.error(row) for row in range(len(self.load))])

    @cached_property
    def exposure(self) -> Exposure:
        """X_exp. Its arrays are shaped (turbine, component, ...)."""
        shape, correlation = self.load.shape, correlation_matrix(self.options.correlation)
        if self.options.propagation == "taylor":
            std = np.repeat(self.std, shape[1], axis=0)
            flat = propagation.taylor(self.gradient.reshape(std.shape), std, correlation)
        else:
            flat = self._by_sampling(correlation)
        return Exposure(*(part.reshape(shape + part.shape[1:]) for part in flat))

    @cached_property
    def _linear(self) -> tuple[NDArray, NDArray]:
        if self._sampled is not None:
            loads = self._loads_at(TAYLOR_POINTS, np.arange(len(self.std)))
            return loads[0], propagation.load_gradient(loads)
        damage, gradient = self.joint.total, self.sums.by_turbine(self.joint.gradient)
        return self.table.load(damage), gradient * self.table.log_load_slope(damage)[..., None]

    def _by_sampling(self, correlation: NDArray) -> Exposure:
        options, method = self.options, propagation.monte_carlo
        if options.propagation == "pce":
            method = propagation.polynomial_chaos
        # Turbines with the same uncertainties share their load evaluations.
        kinds, kind = np.unique(self.std, axis=0, return_inverse=True)
        parts = []
        for k, std in enumerate(kinds):
            rows = np.flatnonzero(kind.ravel() == k)

            def response(points: NDArray, rows: NDArray = rows) -> NDArray:
                return self._loads_at(points, rows).reshape(len(points), -1)

            parts.append(method(response, std, correlation, options.samples, options.seed))
        outputs = np.repeat(kind.ravel(), len(self.table.m))
        order = np.argsort(np.argsort(outputs, kind="stable"))
        return Exposure(*(np.concatenate(column)[order] for column in zip(*parts, strict=True)))

    def _loads_at(self, points: NDArray, rows: NDArray) -> NDArray:
        """Some turbines' loads at perturbations of the climate: (point, turbine, component)."""
        found = []
        if self._sampled is not None:
            for done, row in enumerate(rows, start=1):
                found.append(self._sampled.loads(row, points))
                self._progress("Sampling the climate", done, len(rows))
            return np.stack(found, axis=1)
        wanted = self.sums.turbines[rows]
        inflows = [each for each in self.integrator.inflows if np.isin(each.turbines, wanted).any()]
        integrator = Integrator(self.table, inflows)
        rows = np.searchsorted(integrator.sums.turbines, wanted)
        for done, point in enumerate(points, start=1):
            found.append(self.table.load(integrator.joint(Perturbation(*point)).total[rows]))
            self._progress("Propagating uncertainty", done, len(points))
        return np.stack(found)
