"""Damage-equivalent loads, straight from signals and combined over seeds and bins."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, choose
from windbeta.kernels import core_count, thread_map
from windbeta.loads.arguments import RESIDUES, exponents, gap_error, skips_gaps
from windbeta.loads.passes import ENDINGS, OPEN, fused_kernel
from windbeta.validation import as_samples, finite, number, positive

# Below this many samples for each, starting threads costs more than it saves.
SAMPLES_PER_THREAD = 400_000


def damage_equivalent_load(
    signal: ArrayLike,
    m: ArrayLike,
    n_eq: float,
    *,
    residue: str = "half",
    gate: float = 0.0,
    gaps: str = "raise",
    axis: int | None = None,
    workers: int | None = None,
) -> Any:
    """The range that does a signal's damage in `n_eq` cycles: (Σ n·range^m / n_eq)^(1/m).

    Counting is exact and stores no cycles (Marsh 2016, eq. 2-18). One signal and one exponent give
    a float. A two-dimensional signal gives a DEL per row; several exponents add a last axis.

    Parameters
    ----------
    signal : Samples in time order. The DEL has their unit.
    m : Wöhler exponent, or a list of them to take in one pass.
    n_eq : Equivalent number of cycles; the duration in seconds gives the 1 Hz DEL.
    residue, gate, gaps : As in `count_cycles`.
    axis : The axis of time: by default a DataArray's `time`, or else the last.
    workers : Threads for a batch or a long signal; one per core by default.

    Examples
    --------
    >>> signal = [0, 10, 0, 10, 0]  # two cycles of range 10
    >>> round(wb.loads.damage_equivalent_load(signal, m=4, n_eq=32), 6)
    5.0
    """
    is_single = type(m) in (int, float)
    make: Callable[..., NDArray] = _single_term if is_single else power_terms
    terms = make(m, 0.0 if gate == 0 else number("gate", gate, 0))
    loads = equivalent_ranges(signal, terms, positive("n_eq", n_eq), residue, gaps, axis, workers)
    if is_single or np.ndim(m) == 0:
        return loads.item() if loads.ndim == 1 else loads[..., 0]
    return loads


def power_terms(m: ArrayLike, gate: float) -> NDArray:
    """The kernels' rows of (m, lowest range, highest range) for plain exponents."""
    return np.array([(power, gate, np.inf) for power in exponents(m).flat])


_single_term = lru_cache(maxsize=64)(power_terms)


def equivalent_ranges(
    signal: ArrayLike,
    terms: NDArray,
    n_eq: float,
    residue: str,
    gaps: str,
    axis: int | None,
    workers: int | None,
) -> NDArray:
    """(Σ n·range^m / n_eq)^(1/m) for each signal, with a last axis over `terms`."""
    ending = ENDINGS[residue if residue in RESIDUES else choose("residue", residue, RESIDUES)]
    skip, values = skips_gaps(gaps), as_samples(signal)
    threads = None if workers is None else int(number("workers", workers, 1))
    fused = fused_kernel(values.dtype)
    if values.ndim == 1 and axis is None and not skip:
        if len(values) >= 2 * SAMPLES_PER_THREAD and (threads or core_count()) > 1:
            return _in_pieces(values, terms, n_eq, ending, threads or core_count())
        results = np.empty((1, len(terms)))
        if fused(values[None], terms, n_eq, ending, results)[0] >= 0:
            raise gap_error(values, skip)
        return results[0]
    values = _time_last(signal, values, axis)
    rows = values.reshape(math.prod(values.shape[:-1]), values.shape[-1])
    results = np.empty((len(rows), len(terms)))

    def count(span: tuple[int, int]) -> int:
        first, stop = span
        if not skip:
            bad = fused(rows[first:stop], terms, n_eq, ending, results[first:stop])[0]
            return bad if bad < 0 else first + bad
        for i in range(first, stop):
            kept = rows[i][~np.isnan(rows[i])]
            if rows.shape[1] and not len(kept):
                raise InputError(f"{_row_name(i, values)} is all gaps (NaN). Leave it out.")
            if fused(kept[None], terms, n_eq, ending, results[i : i + 1])[0] >= 0:
                return i
        return -1

    if len(rows) < 2 or rows.size < 2 * SAMPLES_PER_THREAD:
        faults = [count((0, len(rows)))]
    else:
        threads = min(threads or core_count(), len(rows), rows.size // SAMPLES_PER_THREAD)
        edges = [len(rows) * i // threads for i in range(threads + 1)]
        faults = thread_map(count, pairwise(edges), threads)
    for row in faults:
        if row >= 0:
            raise gap_error(rows[row], skip, _row_name(row, values))
    return results.reshape(*values.shape[:-1], len(terms))


def _in_pieces(signal: NDArray, terms: NDArray, n_eq: float, ending: int, threads: int) -> NDArray:
    """One signal on several threads. The cycles between its pieces are those of their residues."""
    pieces = np.array_split(signal, min(threads, len(signal) // SAMPLES_PER_THREAD))
    fused, results = fused_kernel(signal.dtype), np.empty((len(pieces) + 1, 1, len(terms)))

    def count(k: int) -> tuple[int, NDArray]:
        return fused(pieces[k][None], terms, n_eq, OPEN, results[k])

    faults, residues = zip(*thread_map(count, range(len(pieces)), threads), strict=True)
    if max(faults) >= 0:
        raise gap_error(signal, skip=False)
    fused(np.concatenate(residues, dtype=signal.dtype)[None], terms, n_eq, ending, results[-1])
    largest, m = results.max(axis=(0, 1)), terms[:, 0]
    return largest * np.sum((results / np.where(largest > 0, largest, 1)) ** m, (0, 1)) ** (1 / m)


def _row_name(row: int, values: NDArray) -> str:
    index = ", ".join(map(str, np.unravel_index(row, values.shape[:-1])))
    return f"Signal {index}" if index else "The signal"


def _time_last(signal: Any, values: NDArray, axis: int | None) -> NDArray:
    if values.ndim == 0:
        raise InputError("The signal is a single number. Give a row of samples.")
    if axis is None and "time" in getattr(signal, "dims", ()):
        axis = signal.dims.index("time")
    if axis is not None:
        return np.moveaxis(values, int(choose("axis", axis, range(-values.ndim, values.ndim))), -1)
    rows, samples = (1, *values.shape)[-2:]
    if rows > samples and (0 < samples < 3 or hasattr(signal, "columns")):
        raise InputError(
            f"The signal has shape {values.shape}, so time seems to run down its columns. "
            "Pass axis=0 if it does, or axis=-1 if each row is a signal."
        )
    return values


def combine_loads(
    loads: ArrayLike, m: float, weights: ArrayLike | None = None, *, axis: int = -1
) -> Any:
    """The DEL of several seeds or bins together: (Σ weight·DEL^m)^(1/m) (Marsh 2016, eq. 3-35).

    Parameters
    ----------
    loads : DELs of one exponent and one `n_eq`.
    weights : One for each DEL along `axis`. They are not normalised: give probabilities for a mean
        (time that does no damage keeps its share), or repetitions for a total. Without them the
        result is the m-th power mean, which is right for seeds (eq. 3-34).
    """
    values, m = np.atleast_1d(finite("A DEL", loads, 0)), positive("m", m)
    values = _time_last(None, values, axis)
    n = values.shape[-1]
    if not n:
        raise InputError("There are no DELs to combine. Give at least one.")
    shares = np.full(n, 1 / n) if weights is None else finite("A weight", weights, 0)
    if shares.shape != (n,):
        raise InputError(f"There are {n} DELs, but weights of shape {shares.shape}. Give one each.")
    largest = values.max(axis=-1, keepdims=True)
    scaled = values / np.where(largest > 0, largest, 1)
    return largest[..., 0] * np.sum(shares * scaled**m, axis=-1) ** (1 / m)
