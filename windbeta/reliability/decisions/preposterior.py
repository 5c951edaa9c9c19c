"""The best action at each position, today and for each outcome of the data.

Today's error in ln load is normal. Data show a part of it, and leave the rest. The part that they
show moves the limit state's mean and leaves its variance, so that the worth of any one action
averages to its worth today. All gain therefore comes from changing the action.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.special import ndtr

from windbeta.reliability.decisions.economics import Economics, present_value
from windbeta.reliability.decisions.futures import future_scores
from windbeta.reliability.decisions.investment import ACTIONS, BASES, Investment
from windbeta.reliability.decisions.linearised import LinearisedAssessment
from windbeta.reliability.decisions.remedies import Action
from windbeta.reliability.limit_state.closed_form import Margin, log_std, site_margins
from windbeta.reliability.uncertainty.propagation import taylor_sigma

REPLICATES = 8  # Independent sequences, whose scatter gives the sampling error.
_REACH, _DEGREE = 4.5, 9  # The chance of failure is a polynomial within so many deviations.
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TOLERANCE = 1e-5  # Of ln load, so that a class passes in its own climate.
_BATCH = 4096  # Turbines times futures.
_TIME_RULE = legendre.leggauss(3)
_NEVER = 1e30
_BOTH, _RULE = range(len(BASES)), BASES.index("rule")
# Decisions often turn only in the tails of speed and turbulence, so those are sampled more widely.
_WIDENING = np.array([1.6, 1.0, 1.3, 1.0, 1.0, 1.0, 1.0])


class Prices(NamedTuple):
    """Factors on the prices that enter an action's worth."""

    electricity: float = 1.0
    turbine: float = 1.0
    stronger_class: float = 1.0
    failure: float = 1.0


STATED = Prices()


class Outcome(NamedTuple):
    """The decisions after some data. Every array has one of `BASES` first.

    Attributes
    ----------
    gain : The best action's worth less that of today's, for the farm, by replicate.
    by_turbine : The mean of that gain.
    chance : Of each of `ACTIONS`, shaped (turbine, action).
    change : The chance that any turbine takes another kind of action than today.
    """

    gain: NDArray
    by_turbine: NDArray
    chance: NDArray
    change: NDArray


class _Futures(NamedTuple):
    """Some turbines after the data: factors on energy, and discounted chances of failure.

    Arrays are shaped (turbine, action, future). `barred` has one for each of `BASES`. By turbine
    and future, `step` is the least curtailment that passes, and `spare` the share of that step
    which is not needed.
    """

    energy: NDArray
    failure: NDArray
    barred: list[NDArray]
    step: NDArray
    spare: NDArray

    def offered(self, worth: NDArray, basis: int) -> NDArray:
        """The actions' worth, and far below zero for those that are not open."""
        offered = worth + self.barred[basis]
        if basis == _RULE:
            cell = np.arange(len(worth))[:, None], self.step, np.arange(worth.shape[2])
            offered[cell] = _eased(worth, self.step, self.spare) + self.barred[basis][cell]
        return offered


class Decision:
    """A farm's actions, of which the last leaves a position empty.

    Parameters
    ----------
    energy_gradient : Relative change of energy per unit of a parameter: (turbine, parameter).
    masts : By turbine, its mast's name. Turbines of one mast see the same data.
    investment : With its costs and its number of `futures` stated.
    """

    def __init__(
        self,
        linear: LinearisedAssessment,
        actions: Sequence[Action],
        energy_gradient: NDArray,
        masts: NDArray,
        economics: Economics,
        investment: Investment,
        seed: int,
    ) -> None:
        self.economics, self.investment, self._linear = economics, investment, linear
        self.labels = np.array([*(each.label for each in actions), "empty"])
        self._kinds = np.array([*(ACTIONS.index(each.kind) for each in actions), len(ACTIONS) - 1])
        self._years = np.array([each.years for each in actions])
        energy, self._surcharge, self._is_allowed, index, ratio, design = (
            np.stack([getattr(each, name) for each in actions], axis=1)
            for name in Action._fields[3:]
        )
        at_unit_margin = {"price": 1.0, "operating_cost": 0.0}
        net = energy * (1 - investment.losses)
        self._discounted_energy = present_value(self._years, 0, economics, net, **at_unit_margin)
        sigma, self._m = linear.sigma(linear.std), linear.exponents
        self._margin = site_margins(
            linear.components, ratio, sigma[:, None], design, linear.proxy[:, None], linear.target
        )
        self._room = -np.log(index)
        size = taylor_sigma(linear.gradient, linear.std[:, None], linear.correlation)
        in_logs = np.divide(log_std(sigma), size, out=np.zeros_like(size), where=size > 0)
        self._load_effects = in_logs[..., None] * linear.gradient * linear.std[:, None]
        self._energy_effects = energy_gradient * linear.std
        self._masts = masts
        self._scores, self._weights = _scores(int(investment.futures or 0), seed)
        self._today = self._futures(slice(None), np.ones_like(linear.std), self._scores[:, :1])
        self._chosen: dict[Prices, tuple[NDArray, NDArray]] = {}

    def today(self, prices: Prices = STATED) -> tuple[NDArray, NDArray]:
        """Today's best action and its worth, each shaped (basis, turbine)."""
        if prices not in self._chosen:
            worth = self._worth(slice(None), self._today, prices)
            offered = np.array([self._today.offered(worth, basis) for basis in _BOTH])[..., 0]
            self._chosen[prices] = offered.argmax(axis=2), _best(offered, 2)
        return self._chosen[prices]

    def outcome(self, left: NDArray) -> Outcome:
        """After data that leave the share `left` of each deviation: (turbine, parameter)."""
        chosen, weights, parts = self.today()[0], self._weights, []
        for rows, futures in self._batches(left, self._scores):
            worth = self._worth(rows, futures, STATED)
            offered = np.array([futures.offered(worth, basis) for basis in _BOTH])
            gain = _best(offered, 2) - [self._kept(rows, worth, STATED, basis) for basis in _BOTH]
            kind = self._kinds[offered.argmax(axis=2)]
            chance = np.stack([(kind == k) @ weights for k in range(len(ACTIONS))], axis=2)
            by_replicate = (gain * weights).reshape(*gain.shape[:2], REPLICATES, -1).sum(axis=3)
            parts.append((by_replicate, chance, kind == self._kinds[chosen[:, rows, None]]))
        gain, chance, stays = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
        # The turbines of one mast see the same data, and other masts' data are independent.
        kept = [stays[:, self._masts == mast].all(axis=1) @ weights for mast in set(self._masts)]
        change = (1 - np.prod(kept, axis=0)).round(12) + 0.0
        return Outcome(REPLICATES * gain.sum(axis=1), gain.sum(axis=2), chance, change)

    def values(
        self, left: NDArray, cases: Sequence[tuple[Prices, int]], replicates: int = REPLICATES
    ) -> NDArray:
        """Only the farm's expected gain, for each pair of prices and an index of `BASES`."""
        scores = self._scores[:, : replicates * self._scores.shape[1] // REPLICATES]
        weights, values = self._weights[: scores.shape[1]], np.zeros(len(cases))
        for rows, futures in self._batches(left, scores):
            for k, (prices, basis) in enumerate(cases):
                worth = self._worth(rows, futures, prices)
                best = _best(futures.offered(worth, basis), 1)
                values[k] += np.sum((best - self._kept(rows, worth, prices, basis)) @ weights)
        return values / weights.sum()

    def _kept(self, rows: slice, worth: NDArray, prices: Prices, basis: int) -> NDArray:
        """The worth of today's choice in each future, shaped (turbine, future)."""
        chosen = self.today(prices)[0][basis, rows, None]
        is_eased = (basis == _RULE) & (chosen == self._today.step[rows])
        return _eased(worth, chosen, self._today.spare[rows] * is_eased)

    def _batches(self, left: NDArray, scores: NDArray) -> Iterator[tuple[slice, _Futures]]:
        size = max(_BATCH // scores.shape[1], 1)
        for start in range(0, len(left), size):
            rows = slice(start, start + size)
            yield rows, self._futures(rows, left[rows], scores)

    def _futures(self, rows: slice, left: NDArray, scores: NDArray) -> _Futures:
        root = shown_root(self._linear.correlation, left)
        effects = self._load_effects[rows] @ root
        shift = effects @ scores  # Of ln load: (turbine, component, future).
        spread = np.linalg.norm(effects, axis=2)[:, None]
        mean = self._margin.mean[rows]
        std = np.sqrt((self._margin.std[rows] ** 2 - (self._m * spread) ** 2).clip(1e-12))

        by_load = self._room[rows] + spread**2 / 2  # The factor on the load has a mean of 1.
        by_beta = (mean - self._least_mean(std)) / self._m
        room = np.minimum(by_load, by_beta) + _TOLERANCE
        is_allowed = self._is_allowed[rows, :, None]
        passes = (shift[:, None] <= room[..., None]).all(axis=2) & is_allowed
        barred = [self._barred(np.broadcast_to(e, passes.shape)) for e in (is_allowed, passes)]

        at_nodes = mean[..., None] - (self._m * spread)[..., None] * _REACH * _NODES
        coefficients = self._failure(at_nodes, std[..., None]) @ _TO_COEFFICIENTS.T
        position = (shift / (_REACH * spread.swapaxes(1, 2)).clip(1e-300)).clip(-1, 1)
        basis = chebyshev.chebvander(position, _DEGREE).swapaxes(2, 3)
        failure = coefficients.reshape(*mean.shape[:2], -1) @ np.hstack([*basis.swapaxes(0, 1)])
        least = self._least_curtailment(room, shift, passes)
        energy = 1 + self._energy_effects[rows, None] @ root @ scores
        return _Futures(energy.astype(np.float32), failure.astype(np.float32), barred, *least)

    def _least_curtailment(self, room: NDArray, shift: NDArray, passes: NDArray) -> list[NDArray]:
        """`step` and `spare`. Whole steps would make a value jump with where today's load lies."""
        # The steps follow building without any, in rising order.
        steps = np.count_nonzero(self._kinds <= ACTIONS.index("curtail"))
        step = passes[:, : max(steps, 1)].argmax(axis=1)
        turbines = np.arange(len(step))[:, None]
        wide, narrow = room[turbines, step], room[turbines, (step - 1).clip(0)]
        spare = ((wide - shift.swapaxes(1, 2)) / (wide - narrow).clip(1e-12)).min(axis=2)
        return [step, (spare.clip(0, 1) * (step > 0)).astype(np.float32)]

    def _barred(self, is_open: NDArray) -> NDArray:
        """What is added to each action's worth so that only an open one can be the best."""
        turbines, actions, futures = is_open.shape
        last_resort = 0.0 if "empty" in self.investment.actions else -_NEVER / 2
        found = np.full((turbines, actions + 1, futures), last_resort, dtype=np.float32)
        np.multiply(~is_open, np.float32(-_NEVER), out=found[:, :-1])
        return found

    def _failure(self, mean: NDArray, std: NDArray) -> NDArray:
        """The discounted chance of failure; arrays are (turbine, action, component, node).

        By parts, it is F(T) exp(-rT) and the integral of r F(t) exp(-rt), for Slot's eq. 39 as F.
        """
        rate, end = np.log1p(self.economics.discount_rate), self._years[:, None, None]
        found = np.exp(-rate * end) * ndtr((np.log(end) - mean) / std)
        for node, weight in zip(*_TIME_RULE, strict=True):
            year = end * (node + 1) / 2
            found += (
                weight * end / 2 * rate * np.exp(-rate * year) * ndtr((np.log(year) - mean) / std)
            )
        return found

    def _least_mean(self, std: NDArray) -> NDArray:
        """By action, the margin's mean at which the beta index is 1."""
        stds, by_years = self._beta_limits
        found = {years: np.interp(std[:, 0], stds, least) for years, least in by_years.items()}
        return np.stack([found[years] for years in self._years], axis=1)

    @cached_property
    def _beta_limits(self) -> tuple[NDArray, dict[float, NDArray]]:
        """`_least_mean` for some deviations of the margin, by the years of operation."""
        whole = self._margin.std[:, 0] ** 2
        known = whole - (self._m * log_std(self._linear.sigma(self._linear.std))) ** 2
        stds = np.linspace(np.sqrt(known.min().clip(1e-12)), np.sqrt(whole.max()) + 1e-6, 128)
        years = np.union1d(np.arange(1.0, self._years.max()), self._years)[:, None]
        low, high = np.log(years) - np.full(len(stds), 50.0), np.log(years) + 8 * stds
        for _ in range(28):
            middle = (low + high) / 2
            is_safe = Margin(middle, stds).annual_beta(years) >= self._linear.target.beta
            low, high = np.where(is_safe, low, middle), np.where(is_safe, middle, high)
        return stds, {end: high[years[:, 0] <= end].max(axis=0) for end in set(self._years)}

    def _worth(self, rows: slice, futures: _Futures, prices: Prices) -> NDArray:
        """Net present values, shaped (turbine, action, future)."""
        economics, investment = self.economics, self.investment
        per_energy = prices.electricity * economics.price - economics.operating_cost
        income = per_energy * self._discounted_energy[rows, :, None]
        cost = prices.turbine * (investment.turbine_cost or 0.0)
        cost = cost + prices.stronger_class * self._surcharge[rows, :, None]
        worth = np.zeros_like(futures.barred[0])
        built = np.multiply(futures.energy, income.astype(np.float32), out=worth[:, :-1])
        built -= cost.astype(np.float32)
        built -= np.float32(prices.failure * (investment.failure_cost or 0.0)) * futures.failure
        return worth


def shown_root(correlation: NDArray, left: NDArray) -> NDArray:
    """From independent normal scores to what data show of each parameter, in today's deviations.

    Each parameter is observed with the noise that alone would leave the share `left` of its
    deviation. This is the normal update of a vector, written so that it holds at 0 and at 1.
    """
    shown = np.sqrt((1 - left**2).clip(0))[:, None]
    of_data = shown * correlation * shown.swapaxes(1, 2) + np.eye(len(correlation)) * (1 - shown**2)
    values, vectors = np.linalg.eigh(of_data)
    inverse_root = np.where(values > 1e-10, values.clip(1e-10) ** -0.5, 0.0)
    return (correlation * shown) @ (vectors * inverse_root[:, None]) @ vectors.swapaxes(1, 2)


def _scores(futures: int, seed: int) -> tuple[NDArray, NDArray]:
    """Scores shaped (parameter, future), and the weights that make them standard normal."""
    drawn = future_scores(REPLICATES, futures // REPLICATES, seed)
    scores = drawn * _WIDENING
    weights = np.prod(_WIDENING) * np.exp(np.sum(drawn**2 - scores**2, axis=2) / 2).ravel()
    return np.vstack(scores).T, weights / weights.sum()


def _eased(worth: NDArray, action: NDArray, spare: NDArray) -> NDArray:
    """An action's worth, moved by the share `spare` towards that of the one before it."""
    turbines, futures = np.arange(len(worth))[:, None], np.arange(worth.shape[2])
    own, before = worth[turbines, action, futures], worth[turbines, action - 1, futures]
    return own + spare * (before - own)


def _best(offered: NDArray, axis: int) -> NDArray:
    """The highest worth over the actions. With none open, the position is empty."""
    best = offered.max(axis=axis).astype(float)
    return np.where(best > -_NEVER / 4, best, 0.0)
