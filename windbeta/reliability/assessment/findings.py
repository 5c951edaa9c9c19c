"""What bears on a turbine's verdict. Each finding is read from the results of one layout."""

import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from windbeta.climate.farm.checks import CHECKS
from windbeta.reliability.assessment.diagnostics import OUTSIDE_DOMAIN_LIMIT, outside_shares
from windbeta.reliability.assessment.foundation.positions import LEAST_MARGIN
from windbeta.reliability.assessment.results import components_of, target_of
from windbeta.reliability.limit_state.closed_form import site_margins

SUITABLE, MARGINAL, NOT_SUITABLE = range(3)
# How far extrapolation is doubted at most. A failure is given less benefit of the doubt.
MOST_RISE, MOST_FALL = 2.0, 1.25
_FAR_OVER = "which only a comparison of ultimate loads can settle"


class Finding(NamedTuple):
    """A level for each turbine, and the clause that explains it for the turbine of a row.

    The highest level of all findings is the verdict, and their clauses at that level its reason.
    """

    level: NDArray
    clause: Callable[[int], str]


class Doubt(NamedTuple):
    """The turbines at which something could turn the fatigue result, either way, and what it is."""

    turns: NDArray
    clause: Callable[[int], str]


def index_text(value: float) -> str:
    """An index to three decimals. One that is above 1 never reads as 1.000."""
    return f"{max(value, 1.001) if value > 1 else value:.3f}"


def fatigue(results: xr.Dataset) -> Iterator[Finding]:
    """Whether both indices pass; marginal where one of the `DOUBTS` could turn that."""
    passes, components = _passes(results), _values(results, "component")
    indices = np.stack([_values(results, f"{kind}_index") for kind in ("load", "beta")], axis=-1)
    doubts = [doubt for find in DOUBTS for doubt in find(results)]
    is_doubted = np.any([doubt.turns for doubt in doubts], axis=0)

    def clause(row: int) -> str:
        component, kind = divmod(int(indices[row].argmax()), 2)
        text = (
            f"the {('load', 'beta')[kind]} index of the {components[component]} is "
            f"{index_text(indices[row].max())}, {'within' if passes[row] else 'above'} the limit"
        )
        against = [doubt.clause(row) for doubt in doubts if doubt.turns[row]]
        return f"{text}, but {', and '.join(against)}" if against else text

    yield Finding(np.select([is_doubted, passes], [MARGINAL, SUITABLE], NOT_SUITABLE), clause)


def failed_checks(results: xr.Dataset) -> Iterator[Finding]:
    """The checks by wind climate that failed, and that the fatigue loads cannot overrule."""
    for name in _values(results, "check"):
        if CHECKS[name].overruled_through is None:
            yield _failed(results, name, "which no fatigue result makes up for")
        elif not is_overruled(results, name):
            yield _failed(results, name, "and the turbine model's runs never varied it")


def marginal_checks(results: xr.Dataset) -> Iterator[Finding]:
    """The checks that settle nothing either way, such as a 50-year wind within its interval."""
    is_marginal = {name: _is_marginal(results, name) for name in _values(results, "check")}
    if "extreme_gust" in is_marginal:  # The gust adds nothing to a mean that is in doubt.
        is_marginal["extreme_gust"] = is_marginal["extreme_gust"] & ~is_marginal["extreme_wind"]
    for (name, turbines), is_caution in zip(is_marginal.items(), cautions(results).T, strict=True):
        if (turbines := turbines & ~is_caution).any():
            found = _failed(results, name, CHECKS[name].in_doubt or _FAR_OVER)
            yield found._replace(level=np.where(turbines, MARGINAL, SUITABLE))


def cautions(results: xr.Dataset) -> NDArray:
    """By turbine and check, the limits exceeded by less than their unconfirmed rule can tell."""
    names = _values(results, "check")
    is_unsure = np.transpose([_is_marginal(results, n) & (not CHECKS[n].in_doubt) for n in names])
    value, limit = _values(results, "check_value"), _values(results, "check_limit")
    return is_unsure & (value / [CHECKS[name].caution_up_to for name in names] <= limit)


def implausible_climate(results: xr.Dataset) -> Iterator[Finding]:
    """A climate that makes no physical sense passes no turbine. Nor does it excuse a failure."""
    if "climate_doubts" in results:
        yield Finding(
            np.where(_values(results, "climate_doubts") != "", MARGINAL, SUITABLE),
            lambda _: "the indices rest on wind data that need checking",
        )


def rotor_resonance(results: xr.Dataset) -> Iterator[Finding]:
    """A foundation near 1P or 3P passes no turbine, since its load lacks that resonance."""

    def near(band: str) -> Finding:
        margin = _values(results, f"margin_{band.lower()}")
        return Finding(
            np.where(margin < LEAST_MARGIN, MARGINAL, SUITABLE),
            lambda row: (
                f"the first frequency of {_values(results, 'natural_frequency')[row]:.3f} Hz is "
                f"{'inside' if margin[row] < 0 else f'only {margin[row]:.1%} from'} the rotor's "
                f"{band} band, whose resonance the loads leave out"
            ),
        )

    if "natural_frequency" in results:
        yield from map(near, ("1P", "3P"))


def standing_failures(results: xr.Dataset) -> dict[str, NDArray]:
    """By check, the turbines that it rules out."""
    names = [name for name in _values(results, "check") if not is_overruled(results, name)]
    return {name: _failed(results, name, "").level == NOT_SUITABLE for name in names}


def is_overruled(results: xr.Dataset, check: str) -> bool:
    """Whether the fatigue loads answer for a failure of this check."""
    fixed = json.loads(results.attrs.get("fixed_inputs", "{}"))
    return CHECKS[check].overruled_through not in (None, *fixed)


def model_error(results: xr.Dataset) -> Iterator[Doubt]:
    """Two deviations of the surrogate's error, on the load index and on the load in beta."""
    sigma = _values(results, "sigma_proxy").round(6)
    factor = np.exp(2 * sigma)
    yield Doubt(
        _turns(results, factor, factor),
        lambda row: f"the model's error (up to ±{2 * sigma[row].max():.1%}) reaches across it",
    )


def speed_up_rule(results: xr.Dataset) -> Iterator[Doubt]:
    """The other assumption on what a speed-up does to turbulence."""
    if "other_rule_index" in results:
        index = _values(results, "other_rule_index")
        other = "intensity" if results.attrs["speed_up_turbulence"] == "deviation" else "deviation"
        yield Doubt(
            ~np.isnan(index) & ((index <= 1) != _passes(results)),
            lambda row: (
                f"the highest index is {index_text(index[row])} if the speed-up keeps the "
                f"turbulence's {other}"
            ),
        )


def extrapolation(results: xr.Dataset) -> Iterator[Doubt]:
    """A load that is much extrapolated is doubted by as much as the extrapolated part adds to it.

    The site's own part never excuses a failure, or more turbulence could improve a verdict.
    """
    site, design = outside_shares(results)

    def added(share: NDArray) -> NDArray:
        inside = np.where(share > OUTSIDE_DOMAIN_LIMIT, 1 - share, 1.0).clip(1e-12)
        return inside ** (-1 / _values(results, "m"))

    def clause(row: int) -> str:
        is_site = _passes(results)[row] and site[row].max() >= design[row].max()
        whose, share = ("site's", site) if is_site else ("design class's", design)
        return (
            f"up to {share[row].max():.0%} of the {whose} damage is from outside the turbine "
            "model's domain, which could turn that"
        )

    rise, fall = (added(site) * added(design)).clip(max=MOST_RISE), added(design)
    yield Doubt(_turns(results, rise, fall.clip(max=MOST_FALL)), clause)


def turbine_choice(results: xr.Dataset) -> Iterator[Doubt]:
    """Each other reference turbine in the model's place."""

    def doubt(name: str, index: NDArray) -> Doubt:
        return Doubt(
            (index <= 1) != _passes(results),
            lambda row: (
                f"the highest index is {index_text(index[row])} by the reference turbine {name}"
            ),
        )

    for name, index in highest_by_reference(results).items():
        yield doubt(name, index)


def highest_by_reference(results: xr.Dataset) -> dict[str, NDArray]:
    """Each turbine's highest index by each reference turbine, if they were all assessed."""
    if "load_index_by_reference" not in results:
        return {}
    both = [_values(results, f"{kind}_index_by_reference") for kind in ("load", "beta")]
    highest = np.max(both, axis=(0, 2)).T
    names = _values(results, "reference_turbine")
    return {} if np.isnan(highest).any() else dict(zip(names, highest, strict=True))


FINDINGS: list[Callable[[xr.Dataset], Iterator[Finding]]] = [
    fatigue,
    failed_checks,
    marginal_checks,
    implausible_climate,
    rotor_resonance,
]
DOUBTS: list[Callable[[xr.Dataset], Iterator[Doubt]]] = [
    model_error,
    speed_up_rule,
    extrapolation,
    turbine_choice,
]


def _values(results: xr.Dataset, name: str) -> NDArray:
    """Many times faster than `results[name]`, which gathers the coordinates too."""
    return results.variables[name].to_numpy()


def _passes(results: xr.Dataset) -> NDArray:
    return np.asarray(_values(results, "suitable").all(axis=1))


def _turns(results: xr.Dataset, rise: ArrayLike, fall: ArrayLike) -> NDArray:
    """Whether a turbine that passes fails with loads `rise` times as high, and the reverse."""
    passes, target = _passes(results), target_of(results)
    factor = np.where(passes[:, None], rise, np.divide(1, fall))
    names = ("load_ratio", "sigma_exp", "design_sigma_exp", "sigma_proxy")
    ratio, site, design, proxy = (_values(results, name) for name in names)
    margin = site_margins(components_of(results), ratio * factor, site, design, proxy, target)
    highest = np.maximum(_values(results, "load_index") * factor, target.site_index(margin))
    return (highest.round(10) <= 1).all(axis=1) != passes


def _is_marginal(results: xr.Dataset, name: str) -> NDArray:
    if "check_marginal" not in results:
        return np.zeros(results.sizes["turbine"], dtype=bool)
    return _values(results, "check_marginal")[:, list(_values(results, "check")).index(name)]


def _failed(results: xr.Dataset, name: str, why: str) -> Finding:
    column = list(_values(results, "check")).index(name)
    status, value, limit = (
        _values(results, f"check_{key}")[:, column] for key in ("status", "value", "limit")
    )
    unit = CHECKS[name].unit_text
    return Finding(
        np.where((status == "failed") & ~_is_marginal(results, name), NOT_SUITABLE, SUITABLE),
        lambda row: (
            f"the {name.replace('_', ' ')} is {value[row]:.3g}{unit} against the class's "
            f"{limit[row]:.3g}{unit}, {why}"
        ),
    )
