"""An assessment's reliability under other uncertainties, without integrating again."""

import json

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.errors import InputError
from windbeta.reliability.assessment.results import components_of, target_of
from windbeta.reliability.assessment.verdict import beyond_fatigue
from windbeta.reliability.decisions.futures import future_scores
from windbeta.reliability.limit_state.closed_form import Margin, site_margins
from windbeta.reliability.limit_state.lifetime import first_crossing
from windbeta.reliability.uncertainty.parameters import correlation_root
from windbeta.reliability.uncertainty.propagation import taylor_sigma

_FUTURES = 4096


class LinearisedAssessment:
    """The results of `assess`, linear in the climate's parameters.

    Every `std` is shaped (turbine, parameter).
    """

    def __init__(self, results: xr.Dataset) -> None:
        if "layout" in results.dims or "load_gradient" not in results:
            raise InputError("Give the results of `assess`, or one layout from `select_layout`.")
        results = results if "turbine" in results.dims else results.expand_dims("turbine")
        results = results.transpose("turbine", "component", ...)
        self.target, self.components = target_of(results), components_of(results)
        self.correlation = np.array(json.loads(results.attrs["correlation"]))
        self.std, self.gradient, self.load_index, self.load_ratio, sigma = (
            results[name].to_numpy()
            for name in ("uncertainty", "load_gradient", "load_index", "load_ratio", "sigma_exp")
        )
        # Parameters past the wind's, such as the waves', are independent and stay as they are.
        wind = len(self.correlation)
        self._beside_wind = np.linalg.norm((self.gradient * self.std[:, None])[..., wind:], axis=-1)
        self.std, self.gradient = self.std[:, :wind], self.gradient[..., :wind]
        # No measurement of the fatigue climate helps a turbine that a check rules out.
        self.is_ruled_out = beyond_fatigue(results) != ""
        self.proxy = results["sigma_proxy"].to_numpy()
        self._design = np.broadcast_to(results["design_sigma_exp"], sigma.shape)
        # What PCE or Monte Carlo found beyond the linear part keeps its proportion.
        linear = self._linear_sigma(self.std)
        self.beyond_linear = np.divide(sigma, linear, out=np.ones_like(sigma), where=linear > 0)

    def sigma(self, std: NDArray) -> NDArray:
        """`sigma_exp`, shaped (turbine, component)."""
        return self.beyond_linear * self._linear_sigma(std)

    def _linear_sigma(self, std: NDArray) -> NDArray:
        of_wind = taylor_sigma(self.gradient, std[:, None], self.correlation)
        return np.hypot(of_wind, self._beside_wind)

    def margin(self, load_ratio: NDArray, sigma: NDArray, turbines: slice = slice(None)) -> Margin:
        """The margins at other load ratios and `sigma_exp`, shaped (turbine, component)."""
        design, proxy = self._design[turbines], self.proxy[turbines]
        return site_margins(self.components, load_ratio, sigma, design, proxy, self.target)

    def beta_index(self, std: NDArray) -> NDArray:
        """Each turbine's highest."""
        margin = self.margin(self.load_ratio, self.sigma(std))
        return self.target.site_index(margin).round(10).max(axis=1)

    def life(self, std: NDArray) -> NDArray:
        """Each turbine's shortest probabilistic life [years]."""
        margin = self.margin(self.load_ratio, self.sigma(std))
        return first_crossing(margin, self.target.beta).min(axis=1)

    def highest_ratio(self, sigma: NDArray, turbines: slice = slice(None)) -> NDArray:
        """The load ratio at which the beta index is 1, shaped (turbine, component)."""
        at_one, m = self.margin(np.ones_like(sigma), sigma, turbines), self.exponents
        low, high = np.full_like(sigma, -5.0), np.full_like(sigma, 5.0)
        for _ in range(45):
            middle = (low + high) / 2
            beta = self.target.site_beta(Margin(at_one.mean - m * middle, at_one.std))
            is_safe = beta >= self.target.beta
            low, high = np.where(is_safe, middle, low), np.where(is_safe, high, middle)
        return np.exp(high)

    def chance_suitable(self, std: NDArray) -> NDArray:
        """The chance, for each turbine, of passing once data have lowered the uncertainty to `std`.

        The variance that data remove is the variance of what they will show. That moves both
        loads by a lognormal factor with mean 1, alike for components that share a cause.
        """
        shown = np.sqrt((self.std**2 - std**2).clip(0))[:, None]
        effects = self.beyond_linear[..., None] * self.gradient * shown
        effects = effects @ correlation_root(self.correlation)
        room = np.minimum(
            1 / self.load_index, self.highest_ratio(self.sigma(std)) / self.load_ratio
        )
        room = np.log(room) + np.sum(effects**2, axis=-1) / 2
        scores = future_scores(1, _FUTURES, 0)[0].T
        pairs = zip(effects, room, strict=True)
        chances = [(e @ scores <= r[:, None]).all(axis=0).mean() for e, r in pairs]
        return np.where(self.is_ruled_out, 0.0, chances)

    @property
    def exponents(self) -> NDArray:
        """Each component's m."""
        return np.array([component.exponent for component in self.components])
