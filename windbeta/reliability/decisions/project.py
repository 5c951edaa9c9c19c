"""A farm as a decision to be made, and what measurements would add to it."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate import Climate, DesignClass, Layout
from windbeta.climate.farm.spacing import as_layout
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import InputError, choose
from windbeta.reliability.assessment.assess import assess_prepared, prepare
from windbeta.reliability.assessment.breakdown import POWER_CURVE_DENSITY
from windbeta.reliability.assessment.climate_checks import farm_wind
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.results import as_attribute
from windbeta.reliability.decisions.economics import Economics
from windbeta.reliability.decisions.investment import (
    ACTIONS,
    BASES,
    COST_PER_MEGAWATT,
    FAILURE_SHARE,
    Investment,
)
from windbeta.reliability.decisions.knowledge import share_left
from windbeta.reliability.decisions.linearised import LinearisedAssessment
from windbeta.reliability.decisions.measurement import Measurement
from windbeta.reliability.decisions.preposterior import REPLICATES, Decision
from windbeta.reliability.decisions.remedies import open_actions
from windbeta.reliability.uncertainty.from_data import error_budget, mast_names
from windbeta.reliability.uncertainty.parameters import FROM_DATA, PARAMETERS
from windbeta.validation import with_keywords

if TYPE_CHECKING:
    from windbeta.surrogates import Turbine

_O, _OT = ("option",), ("option", "turbine")
# Name: dimensions, unit, meaning. These are given by expected money, and again under the rule.
_TWICE = {
    "expected_value": (_O, "currency", "Worth of the best decision after the data, less today's"),
    "sampling_error": (_O, "currency", "Standard error of the expected value"),
    "delay_cost": (_O, "currency", "What waiting takes from the project's worth"),
    "net_value": (_O, "currency", "The expected value, less the cost and the delay's"),
    "chance_of_change": (_O, "1", "That some turbine gets another kind of action than today"),
    "value_by_turbine": (_OT, "currency", "Each turbine's part of the expected value"),
    "action_chance": ((*_OT, "action"), "1", "That this action is the best after the data"),
    "action_today": (("turbine",), "1", "The best action without more data"),
    "worth_today": (("turbine",), "currency", "The net present value of that action"),
    "project_worth": ((), "currency", "The same for the whole farm"),
    "perfect_information": ((), "currency", "The expected value of knowing the climate exactly"),
    "perfect_by_parameter": (("parameter",), "currency", "The same for one parameter alone"),
}
_ONCE = {
    "cost": (_O, "currency", "Paid today"),
    "delay": (_O, "year", "By which the project is put off"),
    "within_budget": (_O, "1", "The cost is within the budget"),
    "share_left": ((*_O, "parameter"), "1", "Of today's deviation, as a mean over the turbines"),
    "recommendation": ((), "1", "The option with the highest net value above zero, or nothing"),
    "best_net_value": (("price", "factor"), "currency", "Of the best option, at another price"),
    "turning_factor": (("price",), "1", "On a price, at which the answer turns; NaN if at none"),
}


class Project:
    """A farm's new turbines, with what is known of their wind and the decision on them."""

    def __init__(
        self,
        turbine: "Turbine",
        climate: Climates,
        layout: Layout | None,
        design_class: str | DesignClass | None,
        keywords: Mapping[str, Any],
    ) -> None:
        self.economics, investment, options = _settings(dict(keywords))
        assessor = prepare(turbine, design_class, replace(options, curtailment=None))
        if turbine.thrust.power is None:
            raise InputError("A value needs a power curve. Add a power column to the thrust curve.")
        layout = as_layout(layout, climate)
        self.rows = rows = np.flatnonzero(~layout.existing)
        if not rows.size:
            raise InputError("Every turbine of the layout stands already, so no decision is open.")
        self.investment = _completed(investment, turbine.thrust.power.max() / 1000, len(rows))
        self.basis = BASES.index(investment.follow)
        results = assess_prepared(assessor, climate, layout)
        self.wind = wind = farm_wind(assessor, climate, layout)
        self._std = results["uncertainty"].to_numpy()
        self._budget = error_budget(wind) if options.uncertainty == FROM_DATA else None
        actions = [
            each._replace(**{name: getattr(each, name)[rows] for name in each._fields[3:]})
            for each in open_actions(assessor, wind, results, self.investment)
        ]
        if not actions:
            raise InputError('No stronger class is on offer. Add "build" to the actions.')
        climates = [wind.climate(row) for row in rows.tolist()]
        gradients = {each: _energy_gradient(turbine, each) for each in set(climates)}
        self.decision = Decision(
            LinearisedAssessment(results.isel(turbine=rows)),
            actions,
            np.array([gradients[each] for each in climates]),
            mast_names(wind)[rows],
            self.economics,
            self.investment,
            options.seed,
        )

    def share_left(self, measurement: Measurement) -> NDArray:
        """Of today's deviations, shaped (new turbine, parameter)."""
        return share_left(measurement, self.wind, self._std, self._budget)[self.rows]

    def costs(self, measurements: Sequence[Measurement]) -> dict[str, Any]:
        """`cost`, `delay` and `within_budget`, by option."""
        cost, time = np.array([(each.cost, each.duration) for each in measurements], float).T
        budget = np.inf if self.investment.budget is None else self.investment.budget
        delay = (time - self.investment.free_time).clip(0)
        return {"cost": cost, "delay": delay, "within_budget": cost <= budget}

    def delay_cost(self, worth: NDArray, delay: NDArray) -> NDArray:
        """The whole project is put off: its costs as well as its income."""
        return np.maximum(worth, 0) * (1 - (1 + self.economics.discount_rate) ** -delay)

    def appraise(
        self, measurements: Sequence[Measurement], lefts: Sequence[NDArray]
    ) -> dict[str, NDArray]:
        """The variables by basis and option."""
        outcomes = [self.decision.outcome(left) for left in lefts]
        means, by_turbine, chance, change = (
            np.stack(column, axis=1) for column in zip(*outcomes, strict=True)
        )
        value, costs = means.mean(axis=2), self.costs(measurements)
        today = self.decision.today()[1].sum(axis=1, keepdims=True)
        waiting = self.delay_cost(today + value, costs["delay"])
        return {
            "expected_value": value,
            "sampling_error": means.std(axis=2, ddof=1) / np.sqrt(REPLICATES),
            "delay_cost": waiting,
            "net_value": value - costs["cost"] - waiting,
            "chance_of_change": change,
            "value_by_turbine": by_turbine,
            "action_chance": chance,
        }

    def labelled(
        self, measurements: Sequence[Measurement], twice: Mapping[str, Any], once: Mapping[str, Any]
    ) -> xr.Dataset:
        """Variables of `_TWICE` and `_ONCE` with their units, and the settings as attributes."""
        found = {}
        for name, values in (*twice.items(), *once.items()):
            dimensions, unit, meaning = (_TWICE | _ONCE)[name]
            versions = {name: (values, meaning)}
            if name in twice:
                versions = {
                    name: (values[0], f"{meaning}, by expected money"),
                    f"{name}_under_rule": (values[1], f"{meaning}, with both indices at most 1"),
                }
            for key, (data, text) in versions.items():
                found[key] = dimensions, data, {"units": unit, "long_name": text}
        coordinates = {
            "option": [each.name for each in measurements],
            "turbine": np.array(self.wind.layout.name)[self.rows],
            "action": list(ACTIONS),
        }
        settings = {
            "follow": self.investment.follow,
            "economics": self.economics,
            "investment": self.investment,
            "measurement_options": measurements,
            "from_data": int(self._budget is not None),
        }
        return xr.Dataset(found, coordinates, {k: as_attribute(v) for k, v in settings.items()})


def _settings(keywords: dict[str, Any]) -> tuple[Economics, Investment, Options]:
    def taken(kind: Any, name: str) -> Any:
        own = {each.name: keywords.pop(each.name) for each in fields(kind) if each.name in keywords}
        return with_keywords(kind, keywords.pop(name, None), own)

    found = taken(Economics, "economics"), taken(Investment, "investment")
    options = taken(Options, "assessment")
    known = [each.name for kind in (Economics, Investment, Options) for each in fields(kind)]
    for key in keywords:
        choose("An option", key, known)
    return *found, options


def _completed(investment: Investment, megawatts: float, turbines: int) -> Investment:
    """With every default stated."""
    cost, failure = investment.turbine_cost, investment.failure_cost
    cost = float(COST_PER_MEGAWATT * megawatts) if cost is None else cost
    futures = investment.futures or np.clip(2 ** int(np.log2(16_384 / turbines)), 512, 4096)
    return replace(
        investment,
        turbine_cost=cost,
        failure_cost=FAILURE_SHARE * cost if failure is None else failure,
        futures=int(futures // REPLICATES * REPLICATES),
    )


def _energy_gradient(turbine: "Turbine", climate: Climate) -> NDArray:
    """Relative change of gross energy per unit of each parameter."""
    edges = np.linspace(turbine.cut_in, turbine.cut_out, 89)

    def energy(scale: float, shape: float, density: float) -> float:
        ratio = density * climate.air_density / POWER_CURVE_DENSITY
        speed = np.minimum((edges[:-1] + edges[1:]) / 2 * np.cbrt(ratio), edges[-1])
        time = climate.speed_probability(edges, scale, shape).sum(axis=0)
        return float(time @ turbine.thrust.power_at(speed)) + 1e-100

    gradient, step = np.zeros(len(PARAMETERS)), 0.025
    moved = [PARAMETERS.index(name) for name in ("weibull_scale", "weibull_shape", "air_density")]
    changes = [energy(*(1 + steps)) - energy(*(1 - steps)) for steps in step * np.eye(3)]
    gradient[moved] = np.array(changes) / (2 * step * energy(1, 1, 1))
    return gradient
