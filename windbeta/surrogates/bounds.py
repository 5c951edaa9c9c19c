"""A bound on an input, as a function of wind speed: a number, a formula or a table."""

import ast
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windbeta.errors import InputError, number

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
