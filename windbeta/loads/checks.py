"""What the load functions accept as a signal, and as other arrays of numbers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, choose

RESIDUES = ("half", "closed")
_COUNTED_AS_THEY_ARE = (np.dtype(np.float64), np.dtype(np.float32))


def as_samples(signal: ArrayLike, name: str = "The signal") -> NDArray:
    """A float32 or float64 array, copied only if it is neither. Masked samples become NaN."""
    if type(signal) is np.ndarray and signal.dtype in _COUNTED_AS_THEY_ARE and signal.flags.aligned:
        return signal
    try:
        values = np.asarray(signal)
        if values.dtype.kind not in "fiubO" or signal is None:
            raise TypeError(f"its type is {values.dtype}")
        if values.dtype not in _COUNTED_AS_THEY_ARE or not values.flags.aligned:
            values = values.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} is not an array of real numbers ({error}). "
            "Give numbers only, in rows of equal length."
        ) from None
    return np.where(signal.mask, np.nan, values) if np.ma.isMaskedArray(signal) else values  # type: ignore[union-attr]


def one_signal(signal: ArrayLike) -> NDArray:
    """The samples of a one-dimensional signal."""
    values = as_samples(signal)
    if values.ndim != 1:
        raise InputError(f"The signal has shape {values.shape}. Give one row of samples.")
    return values


def skips_gaps(gaps: str) -> bool:
    """Whether the `gaps` argument asks to join the samples on either side of NaN."""
    return gaps != "raise" and choose("gaps", gaps, ("raise", "skip")) == "skip"


def gap_error(signal: NDArray, skip: bool, name: str = "The signal", offset: int = 0) -> InputError:
    """The error for the first sample that cannot be counted."""
    index = int(np.argmax(np.isinf(signal) if skip else ~np.isfinite(signal)))
    if np.isinf(signal[index]):
        return InputError(f"{name} is infinite at index {index + offset}. Repair or remove it.")
    return InputError(
        f"{name} has a gap (NaN) at index {index + offset}. "
        'Fill it, or pass gaps="skip" to join the samples on either side.'
    )


def finite(name: str, values: Any, low: float = -np.inf, *, above: bool = False) -> NDArray:
    """`values` as a float64 array, all finite and at least `low` (or `above` it)."""
    array = as_samples(values, name).astype(np.float64, copy=False)
    good = np.isfinite(array) & (array > low if above else array >= low)
    if not good.all():
        index = np.unravel_index(np.argmin(good), array.shape)
        place = f" at index {', '.join(map(str, index))}" if index else ""
        limit = f" {'above' if above else 'of at least'} {low:g}" if low > -np.inf else ""
        raise InputError(f"{name} is {array[index]:g}{place}. Give a finite number{limit}.")
    return array


def positive(name: str, value: Any) -> float:
    """`value` as one finite float above zero."""
    if type(value) in (int, float) and 0 < value < np.inf:
        return float(value)
    array = finite(name, value, 0, above=True)
    if array.ndim:
        raise InputError(f"{name} has shape {array.shape}. Give one number.")
    return float(array)


def exponents(m: ArrayLike) -> NDArray:
    """One Wöhler exponent, or a row of them."""
    array = finite("m", m, 0, above=True)
    if array.ndim > 1 or not array.size:
        raise InputError(f"m has shape {array.shape}. Give one exponent, or a list of them.")
    return array


def matching(**arrays: NDArray) -> tuple[NDArray, ...]:
    """The arrays, broadcast to one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise InputError(f"{shapes}. Give arrays of one shape, or single numbers.") from None
