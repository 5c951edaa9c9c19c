"""The region of inputs that a turbine was simulated in. Its bounds may depend on wind speed."""

import ast
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, choose, suggestion
from windbeta.validation import number

Bound = float | str | Mapping[Any, float]
"""A number, a formula in U such as "min(0.65*U, 2.4 + 0.16*U)", or {wind speed: value}."""

LONGEST_FORMULA = 300

_OPERATORS: dict[type, Callable] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_OF_ONE = {"sqrt": np.sqrt, "log": np.log, "exp": np.exp}
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum}


def checked_bound(place: str, bound: Any) -> Bound:
    """A bound in a form that JSON keeps unchanged."""
    if isinstance(bound, Mapping) and bound:
        rows = [(_speed(place, speed), number(place, value)) for speed, value in bound.items()]
        return {repr(speed): value for speed, value in sorted(rows)}
    if not isinstance(bound, str):
        return number(place, bound)
    try:
        if len(bound) > LONGEST_FORMULA:
            raise ValueError
        evaluate_bound(bound, np.ones(1))
    except (SyntaxError, ValueError, KeyError, OverflowError, RecursionError, MemoryError):
        raise InputError(
            f"{place} is {bound[:LONGEST_FORMULA]!r}, which is not a formula. Use numbers, U, "
            '+ - * / **, min, max, sqrt, log and exp, as in "min(0.65*U, 2.4 + 0.16*U)".'
        ) from None
    return bound


def evaluate_bound(bound: Bound, wind_speed: NDArray) -> NDArray:
    """A checked bound at each wind speed. A table is interpolated, and held beyond its ends."""
    if isinstance(bound, Mapping):
        return np.interp(wind_speed, [float(speed) for speed in bound], list(bound.values()))
    value: Any = bound
    if isinstance(bound, str):
        # The formula may come from someone else's file, so its tree is walked and never run.
        tree = ast.parse(bound.strip().replace("^", "**"), mode="eval")
        with np.errstate(all="ignore"):
            value = _value(tree.body, wind_speed)
    return np.full(np.shape(wind_speed), value, dtype=float)


def _speed(place: str, key: Any) -> float:
    try:
        return number(place, float(key), 0)
    except (TypeError, ValueError):
        raise InputError(f"{place} has the key {key!r}. A table's keys are wind speeds.") from None


def _value(node: ast.expr, speed: NDArray) -> Any:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id="U" | "u" | "wind_speed"):
            return speed
        case ast.UnaryOp(op, operand):
            return _OPERATORS[type(op)](_value(operand, speed))
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](_value(left, speed), _value(right, speed))
        case ast.Call(ast.Name(id=name), [argument], []):
            return _OF_ONE[name](_value(argument, speed))
        case ast.Call(ast.Name(id=name), [_, _, *_] as arguments, []):
            return reduce(_OF_SEVERAL[name], [_value(each, speed) for each in arguments])
    raise ValueError


WIND_INPUTS = ("wind_speed", "turbulence", "shear", "air_density", "flow_inclination")
LOGARITHMIC = ("wind_speed", "turbulence", "air_density")
"""Loads go nearly as powers of these inputs, so models take their logarithms."""

_LEAST_RATIO = 0.01  # Of a lower bound: keeps the logarithm of calm air finite.


class Domain:
    """The lowest and highest value of each input.

    Parameters
    ----------
    limits : {input: (low, high)}, with `wind_speed` among them. Any other bound is a number, a
        formula in U such as "min(0.65*U, 2.4 + 0.16*U)", or a table {wind speed: value}.
        Equal bounds, or a single number, hold an input fixed.
    """

    def __init__(self, limits: Mapping[str, Sequence[Bound] | float]) -> None:
        if not isinstance(limits, Mapping) or "wind_speed" not in limits:
            raise InputError("A domain needs the bounds of wind_speed, such as [3, 25].")
        self._limits: dict[str, tuple[Bound, Bound]] = {}
        for name in dict.fromkeys(["wind_speed", *limits]):
            pair: Any = limits[name]
            pair = (pair, pair) if isinstance(pair, int | float) else pair
            if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
                raise InputError(f"The domain gives {name} as {pair!r}. Give [low, high].")
            self._limits[str(name)] = (
                checked_bound(f"The lower bound of {name}", pair[0]),
                checked_bound(f"The upper bound of {name}", pair[1]),
            )
        low, high = self._limits["wind_speed"]
        first = number("The lower bound of wind_speed", low, 0, 100, "m/s")
        self.speed_range = (first, number("The upper bound of wind_speed", high, first, 100, "m/s"))
        speeds = np.linspace(*self.speed_range, 201)
        for name in self.inputs:
            lows, highs = self.bounds(name, speeds)
            sound = np.isfinite(lows) & np.isfinite(highs) & (lows <= highs)
            if not sound.all():
                i = int(np.argmin(sound))
                raise InputError(
                    f"At {speeds[i]:.3g} m/s the domain's {name} runs from {lows[i]:.3g} to "
                    f"{highs[i]:.3g}. Give finite bounds, the lower one first."
                )

    @property
    def inputs(self) -> tuple[str, ...]:
        """The inputs' names, wind speed first. This is the order of the unit cube's axes."""
        return tuple(self._limits)

    @property
    def varied(self) -> tuple[str, ...]:
        """The inputs that are not held fixed."""
        return tuple(name for name, (low, high) in self._limits.items() if low != high)

    @property
    def fixed(self) -> dict[str, Bound]:
        """The inputs that all runs held at one value, with that value. They have no effect."""
        return {name: low for name, (low, high) in self._limits.items() if low == high}

    def distance(self, name: str, wind_speed: ArrayLike, values: ArrayLike) -> NDArray:
        """How far an input's values lie above (positive) or below (negative) its bounds.

        For wind speed, turbulence and density it is ln(value / bound), and otherwise the
        difference. It is 0 inside the bounds, and always for a fixed input.
        """
        values = np.asarray(values, dtype=float)
        held = np.clip(values, *self.bounds(name, wind_speed))
        if name in self.fixed:
            return np.zeros(held.shape)
        if name in LOGARITHMIC:
            return np.log(np.maximum(values / held, _LEAST_RATIO))
        return values - held

    def bounds(self, name: str, wind_speed: ArrayLike) -> tuple[NDArray, NDArray]:
        """An input's lowest and highest value at each wind speed [m/s]."""
        low, high = self._limits[choose("input", name, self._limits)]
        speed = np.clip(np.asarray(wind_speed, dtype=float), *self.speed_range)
        return evaluate_bound(low, speed), evaluate_bound(high, speed)

    def columns(self, frame: Any) -> NDArray:
        """The inputs of a DataFrame or of a mapping of arrays, checked, shaped (row, input)."""
        if not hasattr(frame, "keys"):
            raise InputError(f"Give the inputs as a DataFrame with {', '.join(self.inputs)}.")
        columns = []
        for name in self.inputs:
            if name not in frame:
                raise InputError(
                    f"The inputs lack {name}. Give {', '.join(self.inputs)}."
                    + suggestion(name, set(frame.keys()) - set(self.inputs))
                )
            try:
                column = np.atleast_1d(np.asarray(frame[name], dtype=float))
            except (TypeError, ValueError):
                raise InputError(f"{name} holds something other than numbers.") from None
            if column.ndim != 1:
                raise InputError(f"{name} has the shape {column.shape}. Give one column of it.")
            if not np.isfinite(column).all():
                row = int(np.argmin(np.isfinite(column)))
                raise InputError(f"{name} is {column[row]} in row {row}. Fill or drop that row.")
            columns.append(column)
        if len({len(column) for column in columns} - {1}) > 1:
            raise InputError("The inputs differ in length. Give each a value for every row.")
        return np.array(np.broadcast_arrays(*columns)).T

    def corners(self, wind_speed: ArrayLike) -> tuple[NDArray, NDArray]:
        """The lower and upper bounds of all inputs, each shaped (speed, input)."""
        low, high = zip(*(self.bounds(name, wind_speed) for name in self.inputs), strict=True)
        return np.array(low).T, np.array(high).T

    def to_unit(self, frame: Any) -> NDArray:
        """Each input's position from 0 to 1 between its bounds, shaped (row, input).

        A point outside the domain lies outside the cube. A fixed input is at 0.5.
        """
        values = self.columns(frame)
        low, high = self.corners(values[:, 0])
        return np.divide(values - low, high - low, np.full(values.shape, 0.5), where=high > low)

    def from_unit(self, unit: ArrayLike) -> pd.DataFrame:
        """The inputs at points of the unit cube, shaped (row, input)."""
        unit = np.asarray(unit, dtype=float)
        if unit.ndim != 2 or unit.shape[1] != len(self.inputs) or not np.isfinite(unit).all():
            raise InputError(f"Give finite points of the shape (n, {len(self.inputs)}).")
        first, last = self.speed_range
        low, high = self.corners(first + (last - first) * unit[:, 0])
        return pd.DataFrame(low + (high - low) * unit, columns=list(self.inputs))

    def contains(self, frame: Any, margin: float = 1e-9) -> NDArray:
        """Whether each row is inside, or outside by no more than `margin` of an input's range."""
        values = self.columns(frame)
        low, high = self.corners(values[:, 0])
        slack = margin * (high - low) + 1e-12
        return ((values >= low - slack) & (values <= high + slack)).all(axis=1)

    def clip(self, frame: Any) -> pd.DataFrame:
        """The inputs, each held at its bounds."""
        values = self.columns(frame)
        return pd.DataFrame(np.clip(values, *self.corners(values[:, 0])), columns=list(self.inputs))

    def to_dict(self) -> dict[str, list[Bound]]:
        """The limits as numbers, text and tables, for JSON or TOML. `Domain(...)` takes them."""
        return {name: list(pair) for name, pair in self._limits.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._limits == other._limits

    def __hash__(self) -> int:
        return hash(frozenset(self.inputs))

    def __repr__(self) -> str:
        return f"Domain({self.to_dict()})"


REFERENCE_DOMAIN = Domain(
    {
        "wind_speed": (3, 25),
        "turbulence": ("0.02*U", "min(0.65*U, 2.4 + 0.16*U)"),
        "shear": ("max(-0.3, 0.1 - 5/U)", "min(0.9, 0.3 + 6/U)"),
        "air_density": (0.9, 1.4),
        "flow_inclination": (-16, 16),
    }
)
"""That of the reference turbines: wide enough for onshore sites and their wakes."""
