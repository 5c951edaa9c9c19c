"""Exact rainflow counting that keeps each cycle's range, mean and position."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windbeta.errors import InputError, choose
from windbeta.loads.arguments import RESIDUES, gap_error, one_signal, skips_gaps
from windbeta.loads.cycles import Cycles
from windbeta.loads.passes import ENDINGS, OPEN, cycles_kernel, powers_kernel, turns_kernel
from windbeta.loads.simd import WORD
from windbeta.validation import number

# A signal is taken in pieces, which bounds the copy that skipping its gaps needs.
PIECE = 1 << 22
_EMPTY = np.empty((2, 0))


@dataclass
class Residue:
    """The turning points that no cycle has closed yet, and the number of samples so far.

    `stack` has a row of points and a row of their places. It is replaced, never written to, so a
    shallow copy keeps a state.
    """

    skip: bool = False
    stack: NDArray = field(default_factory=lambda: _EMPTY)
    samples: int = 0

    def count(self, signal: NDArray, residue: str = "open") -> Cycles:
        """The cycles that later samples close, and then those of the residue unless it is open."""
        if len(signal) <= PIECE:
            return self._count_piece(signal, ENDINGS[residue])
        closed = [self._count_piece(piece, OPEN) for piece in _pieces(signal)]
        return Cycles.concatenate([*closed, self.count(signal[:0], residue)])

    def sum_powers(self, signal: NDArray, terms: NDArray, sums: NDArray) -> None:
        """Take later samples, and add the cycles that they close to `sums` as `add_powers` does."""
        for piece in _pieces(signal):
            samples, kept = _without_gaps(piece, self.skip)
            stack, status = powers_kernel(piece.dtype)(
                samples, self.samples, self.stack, terms, sums
            )
            self._advance(piece, kept, stack, status)

    def _count_piece(self, piece: NDArray, ending: int) -> Cycles:
        samples, kept = _without_gaps(piece, self.skip)
        stack, status, fields = cycles_kernel(piece.dtype)(
            samples, self.samples, self.stack, ending
        )
        self._advance(piece, kept, stack, status, fields[3:])
        return Cycles(*fields)

    def _advance(
        self, piece: NDArray, kept: NDArray | None, stack: NDArray, status: int, places: tuple = ()
    ) -> None:
        """Take over a pass's stack, and make the places that it wrote count the gaps too."""
        if status < 0:
            raise gap_error(piece, self.skip, offset=self.samples)
        self.stack = stack
        if kept is not None:
            for row in (self.stack[1], *places):
                is_new = row >= self.samples
                row[is_new] = self.samples + kept[row[is_new].astype(np.int64) - self.samples]
        self.samples += len(piece)


def _pieces(signal: NDArray) -> Iterator[NDArray]:
    return (signal[start : start + PIECE] for start in range(0, len(signal), PIECE))


def _without_gaps(piece: NDArray, skip: bool) -> tuple[NDArray, NDArray | None]:
    """The samples to count, and their indices if any were skipped."""
    if not skip or not np.isnan(piece).any():
        return piece, None
    kept = np.flatnonzero(~np.isnan(piece))
    return piece[kept], kept


def turn_places(signal: NDArray, skip: bool, offset: int = 0) -> NDArray:
    """The indices of a signal's turning points and ends. `offset` places a gap in its message."""
    samples, kept = _without_gaps(signal, skip)
    if not len(samples):
        return np.empty(0, np.int64)
    points, places = np.empty((2, len(samples) + WORD))
    found = turns_kernel(signal.dtype)(samples, points, places, 0)
    if found < 0:
        raise gap_error(signal, skip, offset=offset)
    indices = places[:found].astype(np.int64)
    return indices if kept is None else kept[indices]


def gated(cycles: Cycles, gate: float) -> Cycles:
    """The cycles whose range is at least `gate`."""
    return cycles[cycles.range >= gate] if gate else cycles


def count_cycles(
    signal: ArrayLike, residue: str = "half", *, gate: float = 0.0, gaps: str = "raise"
) -> Cycles:
    """Rainflow cycles by the four-point rule (Marsh 2016, eq. 2-21), without any binning.

    Returns `Cycles`: the closed ones in the order in which they close, then those of the residue.

    Parameters
    ----------
    signal : Samples in time order, in any unit.
    residue : "half" counts what stays open as half cycles, as ASTM E1049 does. "closed" closes it
        on itself, as if the signal repeated.
    gate : Hysteresis gate: reversals smaller than this range are ignored [the signal's unit].
    gaps : "raise" makes NaN an error; "skip" joins the samples on either side.

    Examples
    --------
    >>> cycles = wb.loads.count_cycles([0, 10, 4, 6, 0])
    >>> cycles.range.tolist(), cycles.count.tolist()
    ([2.0, 10.0, 10.0], [1.0, 0.5, 0.5])
    """
    choose("residue", residue, RESIDUES)
    gate = 0.0 if gate == 0 else number("gate", gate, 0)
    left = Residue(skips_gaps(gaps))
    cycles = left.count(one_signal(signal), residue)
    if left.samples and not left.stack.size:
        raise InputError("The signal is all gaps (NaN). Leave it out.")
    return gated(cycles, gate)


def turning_points(signal: ArrayLike, *, gaps: str = "raise") -> NDArray:
    """Sample indices of a signal's peaks and valleys, and of its two ends.

    A plateau turns at its last sample.
    """
    return turn_places(one_signal(signal), skips_gaps(gaps))
