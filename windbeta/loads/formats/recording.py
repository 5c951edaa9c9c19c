"""What every reader gives: named channels that are decoded only when they are asked for."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windbeta.errors import InputError, suggestion

MAX_BYTES = 4 << 30


@dataclass
class Recording:
    """One run's channels. A fault in one channel stops only those who need that channel.

    `values(i)` decodes channel i as float64. `time` is in seconds, or None if the file has none.
    `first_number` is the number that the format gives to the first channel. A table may
    know a column by an `alias`, and may hold columns that are not signals.
    """

    path: Path
    files: Sequence[Path]
    time: NDArray | None
    labels: Sequence[str]
    units: Sequence[str]
    values: Callable[[int], NDArray]
    descriptions: Sequence[str] = ()
    first_number: int = 2
    notes: list[str] = field(default_factory=list)
    alias: Callable[[str], str | None] = lambda name: None
    is_signal: Callable[[int], bool] = lambda index: True
    warnings: Sequence[str] = ()

    @cached_property
    def names(self) -> list[str]:
        """The labels, made unique by the channel's number where they repeat."""
        uses = Counter([*self.labels, "time"])
        return [
            label if label and uses[label] == 1 else f"{label} #{number}".strip()
            for number, label in enumerate(self.labels, self.first_number)
        ]

    @property
    def signals(self) -> list[int]:
        """The indices of the channels that hold signals."""
        return list(filter(self.is_signal, range(len(self.labels))))

    def find(self, name: str | int) -> int:
        """The index of a channel, from its name in any case or from its number in the file."""
        name = str(name).strip()
        if name in self.names:
            return self.names.index(name)
        if label := self.alias(name):
            return self.labels.index(label)
        for spellings in (self.names, self.labels):
            found = [i for i, known in enumerate(spellings) if _plain(known) == _plain(name)]
            if not found:
                continue
            # OpenFAST writes a channel twice if it is listed twice.
            if all(np.array_equal(self.values(found[0]), self.values(i)) for i in found[1:]):
                return found[0]
            raise InputError(
                f"{self.path}: {len(found)} channels are named {name!r}. Choose one by its number, "
                f"such as {found[0] + self.first_number} or {found[1] + self.first_number}."
            )
        digits = name.removeprefix("#")
        if digits.isdecimal() and 0 <= int(digits) - self.first_number < len(self.names):
            return int(digits) - self.first_number
        hint = suggestion(name, self.names) or " `windbeta dels FILE --list` shows those it has."
        raise InputError(f"{self.path} has no channel {name!r}.{hint}")


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def check_size(path: Path) -> Path:
    """`path`, if the file is neither empty nor too large to hold in memory."""
    size = path.stat().st_size
    if not size:
        raise InputError(f"{path} is empty. Run the simulation again, or copy the file again.")
    if size > MAX_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_BYTES >> 30} GB. Split it, or use StreamingCounter."
        )
    return path


def is_binary(path: Path) -> bool:
    """Whether a file starts with bytes that no text has."""
    with path.open("rb") as file:
        start = file.read(4096)
    return b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff"))


def companion(path: Path, suffix: str) -> Path | None:
    """The file beside `path` that has this suffix, in either case."""
    candidates = (path.with_suffix(spelling) for spelling in (suffix.lower(), suffix.upper()))
    return next((other for other in candidates if other.is_file()), None)


def short_file(path: Path, missing: int) -> InputError:
    """The error for a binary file that ends early."""
    return InputError(
        f"{path} is cut short: {missing:,} bytes are missing. "
        "Copy it again, or run the simulation to its end."
    )


def binary_block(path: Path, dtype: str, count: int) -> NDArray:
    """A file that holds exactly `count` numbers and nothing else."""
    missing = count * np.dtype(dtype).itemsize - check_size(path).stat().st_size
    if missing > 0:
        raise short_file(path, missing)
    if missing < 0:
        raise InputError(
            f"{path} has {-missing:,} bytes more than its header describes. "
            "Check that both files come from one run."
        )
    return np.fromfile(path, dtype)


def text_block(path: Path, lines: list[str], columns: int, first_line: int = 1) -> NDArray:
    """Rows of Fortran numbers. A field of asterisks, which overflowed its width, becomes NaN."""
    if not any(map(str.strip, lines)):
        raise InputError(f"{path} holds no samples. Run the simulation to its end.")
    try:
        rows = np.loadtxt(lines, comments=None, ndmin=2)
    except ValueError:
        rows = np.empty((0, 0))
    if rows.shape[1] != columns:
        numbered = enumerate(lines, first_line)
        rows = np.array(
            [_row(f"{path}, line {n}", line, columns) for n, line in numbered if line.strip()]
        )
    # A file that stops inside its last number still parses: 1.036E+03 would be read as 1.03.
    if lines[-1][-1:].strip() and len(rows) > 1 and lines[-2].strip():
        before, last = (re.split(r"[\s,;]", line.strip())[-1] for line in lines[-2:])
        if re.search(r"[eE][+-]\d\d+$", before) and not re.search(r"[eE][+-]\d\d+$", last):
            raise InputError(
                f"{path}, line {first_line + len(lines) - 1} is cut short inside {last!r}. "
                "Copy the file again, or remove that line."
            )
    return rows


def _row(place: str, line: str, columns: int) -> list[float]:
    # Wide negative numbers run into the field before them.
    fields = re.findall(r"[^\s,;]+", re.sub(r"(?<=[eE][+-]\d\d)-", " -", line))
    if len(fields) != columns:
        raise InputError(
            f"{place} has {len(fields)} values for {columns} channels. "
            "The file is cut short or damaged: copy it again, or run the simulation to its end."
        )
    return [_number(place, text) for text in fields]


def _number(place: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        if not text.strip("*"):
            return np.nan
    # Fortran marks double precision with D, and drops the letter from a three-digit exponent.
    if found := re.fullmatch(r"([+-]?\d*\.\d*\d)[dD]?([+-]\d{1,3})", text):
        return float("e".join(found.groups()))
    raise InputError(
        f"{place}: {text[:40]!r} is not a number. Use the file as the solver wrote it."
    )
