"""From a DEL table to a turbine model."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windbeta.errors import InputError, choose, warn
from windbeta.files import PathLike, read_table
from windbeta.surrogates.regression.kriging_fit import check_size
from windbeta.surrogates.regression.points import merge_rows
from windbeta.surrogates.regression.response_surface import check_bins, speed_bins
from windbeta.surrogates.training import narrow
from windbeta.surrogates.training.envelope import covered_limits
from windbeta.surrogates.training.geometry import geometry_of, own_rated_speed
from windbeta.surrogates.training.runs import FrameTable, Runs, read_runs
from windbeta.surrogates.training.settings import Description, describe
from windbeta.surrogates.turbine.domain import Domain
from windbeta.surrogates.turbine.features import BIN_WIDTH, CORRECTION, Features, Model
from windbeta.surrogates.turbine.model import Turbine
from windbeta.tasks import Progress

POINTS_PER_INPUT = 6
MAX_RUNS = 200_000

_LARGE_SCATTER = 0.3


def train_turbine(
    table: pd.DataFrame | PathLike | Iterable[PathLike],
    description: PathLike | None = None,
    *,
    progress: Progress | None = None,
    **keys: Any,
) -> Turbine:
    """Fit a turbine model to a table with a row for each aeroelastic run.

    Parameters
    ----------
    table : A DataFrame, or one or more files. Rows with equal inputs are seeds of one point.
    description : A TOML file with any of the keys below, which keywords override.
    method : "kriging", "pce" or "response_surface".
    base : A reference turbine's name, a turbine file or a `Turbine`. The model is then a
        correction to it, and borrows the effect of what the runs do not vary. It suits the runs
        of one or a few design classes, and takes no `method` or `domain`.
    name, rotor_diameter, hub_height, cut_in, cut_out, rated_speed : In m and m/s.
    shaft_tilt : [degrees], 5 by default. Kriging takes the wind along the shaft.
    thrust_curve : A file with the thrust coefficient, and perhaps power, by wind speed.
    columns : {input: column}, where a column has another name. `turbulence_intensity` may stand
        in for `turbulence`.
    further_inputs : Names of inputs beyond the five, such as "wave_height".
    fixed : {input: value} for shear, air density or inclination, if all runs had one value.
    components : {name: column}, or {name: {"column": ..., "m": ...}}: the default components.
    domain : {input: (low, high)} as for `Domain`. Otherwise it is drawn round the runs.
    unit : That of the DELs, where the table does not give it.

    Returns
    -------
    The fitted turbine. Its `warnings` and `notes` say what was assumed or borrowed.

    References
    ----------
    Slot (2019) for the surrogates, and Rasmussen and Williams (2006) for Kriging.

    Examples
    --------
    >>> folder = wb.surrogates.reference_folder("nrel5mw")
    >>> inputs = ["wind_speed", "turbulence", "shear", "air_density", "flow_inclination"]
    >>> runs = pd.read_csv(folder / "dels.csv")[[*inputs, "tower_fore_aft_m4"]][:100]
    >>> sizes = {"rotor_diameter": 126, "hub_height": 90, "rated_speed": 11.4}
    >>> wb.surrogates.train_turbine(runs, method="pce", **sizes).default_components
    ('tower',)
    """
    if isinstance(keys.get("domain"), Domain):
        keys["domain"] = keys["domain"].to_dict()
    settings = describe(description, keys)
    base = narrow.base_turbine(settings)
    source = FrameTable(table) if isinstance(table, pd.DataFrame) else read_table(table)
    if len(source) > MAX_RUNS:
        raise InputError(
            f"{source.name} has {len(source):,} rows, and the limit is {MAX_RUNS:,}. Take a "
            "sample of them, and fit it by polynomial chaos (PCE): --method pce."
        )
    runs = read_runs(source, settings)
    name = settings.name or Path(next(iter(source.sources), "turbine")).stem
    if base:
        runs, outputs, doubts = narrow.matched(name, runs, base)
        domain = narrow.borrowed_domain(base, runs, settings)
    else:
        doubts = narrow.check_turbulence(name, runs.frame)
        _check_points(source.name, runs, settings)
        domain = _domain(runs, settings)
    geometry, assumed = geometry_of(name, settings, domain, base)
    values, thrust = domain.columns(runs.frame), geometry["thrust"]
    if base:
        features, base = Features(domain, CORRECTION), narrow.reduced(base, outputs)
        fit = narrow.corrector(base, outputs, geometry["rated_speed"], domain, values)
    else:
        doubts += _coverage(name, runs, domain, geometry)
        features = _features(settings, domain, own_rated_speed(settings, thrust))
        fit = _fitter(features, values)
    turbine = Turbine(
        name=name,
        domain=domain,
        components=runs.components,
        default_components=runs.default_components,
        method=features.method,
        models=_models(fit, runs, progress),
        runs=runs.frame,
        notes=(*runs.notes, *thrust.notes),
        sources={**source.sources, **thrust.sources},
        pitching_speed=features.pitching_speed,
        shaft_tilt=features.shaft_tilt,
        relative_shear=features.relative_shear,
        base=base,
        **geometry,
    )
    doubts += narrow.borrowing_warnings(turbine, base) if base else []
    for column in turbine.models:
        residuals = np.log(runs.frame[column]) - turbine.response(column).log_median(values)
        doubts += _doubts(name, runs, column, residuals.to_numpy())
    warnings = map(warn, [*assumed, *doubts])
    return replace(turbine, warnings=(*runs.warnings, *thrust.warnings, *warnings))


def _features(settings: Description, domain: Domain, rated_speed: float | None) -> Features:
    """Rated speed counts if it is the turbine's own, and the runs lie on both sides of it."""
    first, last = domain.speed_range
    pitching_speed = rated_speed if rated_speed and first < rated_speed < last else None
    tilt = settings.shaft_tilt if pitching_speed and settings.method == "kriging" else None
    relative_shear = tilt is not None and {"shear", "turbulence"} <= set(domain.varied)
    return Features(domain, settings.method, pitching_speed, tilt, relative_shear)


def _fitter(features: Features, values: NDArray) -> Callable[[str, NDArray], Model]:
    if features.method == "response_surface":
        points = merge_rows(features(values))
        check_bins(points, speed_bins(points, values[:, 0], BIN_WIDTH))
    fit = features.fitter(values)
    return lambda _, log_del: fit(log_del)


def _models(
    fit: Callable[[str, NDArray], Model], runs: Runs, progress: Progress | None
) -> dict[str, Model]:
    models, columns = {}, runs.frame.columns.drop(runs.inputs)
    for done, column in enumerate(columns):
        if progress:
            progress("Fitting", done, len(columns))
        models[column] = fit(column, np.log(runs.frame[column].to_numpy()))
    if progress:
        progress("Fitting", len(columns), len(columns))
    return models


def _check_points(source: str, runs: Runs, settings: Description) -> None:
    count = len(runs.frame[runs.inputs].drop_duplicates())
    varied = len(runs.inputs) - len(settings.fixed)
    if count < POINTS_PER_INPUT * varied:
        raise InputError(
            f"{source} has {count} distinct points, and {varied} inputs need at least "
            f"{POINTS_PER_INPUT * varied}. Simulate more (several hundred make a good model), "
            f"or {narrow.USE_A_BASE}."
        )
    if settings.method == "kriging":
        check_size(count)


def _domain(runs: Runs, settings: Description) -> Domain:
    for name in settings.domain:
        choose("An input of the domain", name, runs.inputs)
    limits: dict[str, Any] = covered_limits(runs.frame[runs.inputs])
    if drawn := [name for name in runs.inputs if name not in settings.domain | settings.fixed]:
        runs.notes.append(f"The bounds of {', '.join(drawn)} were drawn round the runs.")
    domain = Domain(limits | settings.domain | settings.fixed)
    speeds = np.linspace(*domain.speed_range, 201)
    for name in ("wind_speed", "turbulence", "air_density"):
        if domain.bounds(name, speeds)[0].min() <= 0:
            raise InputError(f"The domain's {name} reaches 0. Give it a lower bound above that.")
    if held := set(runs.inputs) - set(domain.varied) - set(settings.fixed):
        raise InputError(f"The domain holds {min(held)} fixed, but the runs vary it. Widen it.")
    return domain


def _coverage(name: str, runs: Runs, domain: Domain, geometry: dict[str, Any]) -> list[str]:
    """Warnings for where the model will be used without runs to support it."""
    warnings = [
        f"{name} was simulated at {fixed} {runs.frame[fixed].iloc[0]:g} alone, so a site's {fixed} "
        f"has no effect on its loads. To give it one, {narrow.USE_A_BASE}."
        for fixed in domain.inputs
        if fixed not in domain.varied
    ]
    unit = domain.to_unit(runs.frame)
    for axis, input_name in enumerate(domain.inputs):
        reach = np.clip([unit[:, axis].min(), unit[:, axis].max()], 0, 1)
        if input_name in domain.varied and np.ptp(reach) < 0.75:
            warnings.append(
                f"{name}: the runs cover only {np.ptp(reach):.0%} of the domain's {input_name}, "
                "and the rest is extrapolated. Narrow the domain, or add runs."
            )
    first, last = domain.speed_range
    if geometry["cut_in"] < first - 1 or geometry["cut_out"] > last + 1:
        warnings.append(
            f"{name} operates beyond the {first:g} to {last:g} m/s of its runs, and its loads are "
            "extrapolated there. Add runs at those speeds."
        )
    return warnings


def _doubts(name: str, runs: Runs, column: str, residuals: NDArray) -> list[str]:
    """A warning for runs far from the fit, or for scatter too wide for seeds alone."""
    spread = 1.48 * np.median(abs(residuals))
    far = np.flatnonzero(abs(residuals) > max(8 * spread, np.log(3)))
    if len(far):
        run = runs.frame.iloc[far[np.argmax(abs(residuals[far]))]]
        return [
            f"{name}: {column} is far from the fit in {len(far)} of the runs, most so the "
            f"{run[column]:g} at {run['wind_speed']:g} m/s. Check for diverged runs: they distort "
            "the loads."
        ]
    if spread > _LARGE_SCATTER:
        return [
            f"{name}: {column} scatters by {spread:.0%} about the fit, more than seeds usually "
            "do. Check whether an input is missing, or units are mixed."
        ]
    return []
