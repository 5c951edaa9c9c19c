"""A turbine model: its geometry, and its fatigue loads as functions of the ten-minute climate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from windbeta.climate.farm.thrust import ThrustCurve
from windbeta.display import html_summary
from windbeta.errors import InputError, choose
from windbeta.files.paths import PathLike
from windbeta.surrogates.regression.correction import Correction
from windbeta.surrogates.regression.points import check_covariance_size
from windbeta.surrogates.turbine.borrowing import SLOPE_STD, Base, CorrectedResponse
from windbeta.surrogates.turbine.domain import LOGARITHMIC, WIND_INPUTS, Domain
from windbeta.surrogates.turbine.features import Features, Model
from windbeta.surrogates.turbine.netcdf import read_fields, write_fields
from windbeta.surrogates.turbine.output import Output, Outputs
from windbeta.surrogates.turbine.response import Response, Slopes
from windbeta.validation import number


@dataclass(frozen=True, eq=False, repr=False)
class Turbine:
    """A fitted turbine, from `reference_turbine`, `read_turbine` or `train_turbine`.

    Attributes
    ----------
    rotor_diameter, hub_height : [m].
    cut_in, cut_out, rated_speed : [m/s].
    components : Everything that can be predicted, by name.
    domain : The inputs, and the region that the runs cover.
    method : "kriging", "pce", "response_surface", or "correction" if it has a base.
    runs : The inputs and DELs that it was fitted to.
    pitching_speed : The rated speed [m/s], if Kriging is to take the share of time above it.
    shaft_tilt : [degrees], if Kriging is to take the wind along the shaft.
    base : The turbine to which this one is a correction, if any.
    stands_in : Whether it comes from `standing_for`.
    relative_shear : Whether Kriging also takes the shear over the turbulence intensity.
    """

    name: str
    rotor_diameter: float
    hub_height: float
    cut_in: float
    cut_out: float
    rated_speed: float
    thrust: ThrustCurve
    domain: Domain
    components: Mapping[str, Output]
    default_components: tuple[str, ...]
    method: str
    models: Mapping[str, Model]  # By `Output.column`.
    runs: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    pitching_speed: float | None = None
    shaft_tilt: float | None = None
    base: "Turbine | None" = None
    stands_in: bool = False
    relative_shear: bool = False

    @property
    def borrowed(self) -> tuple[str, ...]:
        """The inputs whose effect comes from the `base` more than from the turbine's own runs."""
        found = [m.unknown_shares() for m in self.models.values() if isinstance(m, Correction)]
        shares = np.max([np.zeros(len(SLOPE_STD)), *found], axis=0)
        return tuple(name for name, share in zip(SLOPE_STD, shares, strict=True) if share > 0.5)

    @property
    def further_inputs(self) -> tuple[str, ...]:
        """The inputs beyond the five of the wind climate, such as wave height."""
        return tuple(name for name in self.domain.inputs if name not in WIND_INPUTS)

    def predict(self, frame: Any, components: Outputs = None) -> pd.DataFrame:
        """Each component's DEL as the m-th power mean over seeds; by default the default ones.

        `frame` is a DataFrame, or a mapping of arrays, with a column for each input. Outside the
        domain each DEL goes on along its `slopes`. An input that the runs held fixed has no effect.
        """
        return self._table(frame, components, lambda each, values: np.exp(each.log_load(values)))

    def scatter(self, frame: Any, components: Outputs = None) -> pd.DataFrame:
        """The standard deviation of one seed's ln DEL: about its relative scatter."""
        return self._table(frame, components, Response.scatter)

    def log_covariance(self, frame: Any, component: str | Output) -> NDArray:
        """The covariance of the model's own error in ln DEL between rows, shaped (row, row).

        Outside the domain it includes the error of the `slopes`, which grows with the distance.
        """
        values = self._values(frame)
        check_covariance_size(len(values))
        return self.response(component).covariance(values)

    def slopes(self, name: str, wind_speed: ArrayLike, component: str | Output) -> Slopes:
        """How a component's ln DEL goes on past the bounds of the input `name`.

        Returns the slope per unit of `domain.distance`, and its standard deviation. Each is shaped
        (2, speed): below the lower bound and above the upper one, at each `wind_speed` [m/s].
        """
        name = choose("input", name, self.domain.inputs)
        return self.response(component).slopes(name, wind_speed)

    def response(self, component: str | Output) -> Response:
        """A component's model with all that it needs, for code that works on plain arrays."""
        return self._responses[self.component(component).column]

    def component(self, name: str | Output) -> Output:
        """The component of this name; one of the turbine's own stands for itself."""
        name = name.name if isinstance(name, Output) else name
        return self.components[choose("component", name, self.components)]

    def outputs(self, names: Outputs = None) -> list[Output]:
        """The components of these names; by default the default ones."""
        names = self.default_components if names is None else names
        wanted = [
            self.component(name) for name in ([names] if isinstance(names, str | Output) else names)
        ]
        if not wanted:
            raise InputError(f"Name at least one of the components {', '.join(self.components)}.")
        return wanted

    def standing_for(
        self, rotor_diameter: float | None = None, hub_height: float | None = None
    ) -> "Turbine":
        """This model in the place of a turbine of another size [m].

        Wake spacings count in that turbine's diameters, and the wind is taken at its hub. The DELs
        stay this model's. For a reference turbine, `assess` then gives the indices by each of them.
        """
        diameter = self.rotor_diameter if rotor_diameter is None else rotor_diameter
        height = self.hub_height if hub_height is None else hub_height
        diameter = number("rotor_diameter", diameter, 5, 500, "m")
        height = number("hub_height", height, diameter / 2, 500, "m")
        note = (
            f"{self.name} (rotor {self.rotor_diameter:g} m, hub {self.hub_height:g} m) stands for "
            f"a turbine with a rotor of {diameter:g} m at {height:g} m. Wakes and wind are that "
            "turbine's; loads and energy are the model's."
        )
        return replace(
            self,
            rotor_diameter=diameter,
            hub_height=height,
            notes=(*self.notes, note),
            stands_in=True,
        )

    def as_base(self, column: str, rated_speed: float) -> Base:
        """One of its outputs as the base of a turbine with this rated speed [m/s]."""
        return Base(column, self._responses[column], self.rated_speed, rated_speed)

    def save(self, path: PathLike) -> None:
        """Write a netCDF file for `read_turbine` and `windbeta assess`."""
        write_fields(self._fields(), path)

    def _fields(self) -> dict[str, Any]:
        found = {each.name: getattr(self, each.name) for each in fields(self)}
        return found | {"base": self.base._fields() if self.base else None}

    @cached_property
    def _responses(self) -> dict[str, Response]:
        features = Features(
            self.domain, self.method, self.pitching_speed, self.shaft_tilt, self.relative_shear
        )
        exponents = {each.column: each.m for each in self.components.values()}
        responses: dict[str, Response] = {}
        for column, model in self.models.items():
            responses[column] = Response(model, exponents[column], features)
            if self.base and isinstance(model, Correction):
                base = self.base.as_base(model.column, self.rated_speed)
                responses[column] = CorrectedResponse(model, exponents[column], features, base=base)
        return responses

    def _values(self, frame: Any) -> NDArray:
        values = self.domain.columns(frame)
        for name in LOGARITHMIC:
            column = values[:, self.domain.inputs.index(name)]
            if (column < 0).any():
                row = int(np.argmin(column))
                raise InputError(f"{name} is {column[row]:g} in row {row}. It cannot be negative.")
        return values

    def _table(
        self, frame: Any, names: Outputs, value: Callable[[Response, NDArray], NDArray]
    ) -> pd.DataFrame:
        values = self._values(frame)
        columns = {each.name: value(self.response(each), values) for each in self.outputs(names)}
        return pd.DataFrame(columns, index=frame.index if isinstance(frame, pd.DataFrame) else None)

    def _repr_html_(self) -> str:
        facts = {
            "rotor": f"{self.rotor_diameter:g} m",
            "hub": f"{self.hub_height:g} m",
            "operates": f"{self.cut_in:g} to {self.cut_out:g} m/s",
            "model": f"{self.method} on {len(self.runs)} runs",
            "inputs": ", ".join(self.domain.inputs),
        } | ({"base": self.base.name} if self.base else {})
        exponents: dict[str, set[float]] = {}
        for each in self.components.values():
            exponents.setdefault(each.sensor, set()).add(each.m)
        defaults = [self.components[name] for name in self.default_components]
        table = pd.DataFrame(
            {
                "sensor": sensor,
                "exponents": ", ".join(f"{m:g}" for m in sorted(found)),
                "default component": ", ".join(c.name for c in defaults if c.sensor == sensor),
            }
            for sensor, found in exponents.items()
        )
        return html_summary(f"Turbine: {self.name}", facts, table, self.warnings)

    def __repr__(self) -> str:
        return (
            f"<Turbine {self.name}: {self.method} on {len(self.runs)} runs, "
            f"for {', '.join(self.default_components)}>"
        )


def read_turbine(path: PathLike) -> Turbine:
    """The turbine in a file that `windbeta train` or `Turbine.save` wrote.

    Examples
    --------
    >>> wb.reference_turbine("nrel5mw").save("turbine.nc")
    >>> wb.read_turbine("turbine.nc").hub_height
    90.0
    """
    return _turbine(read_fields(path))


def _turbine(found: dict[str, Any]) -> Turbine:
    base = found.pop("base")
    return Turbine(**found, base=_turbine(base) if base else None)
