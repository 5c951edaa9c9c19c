"""Bladed results: for each group of outputs, a header `.%NN` beside a data file `.$NN`."""

import glob
import re
from collections import Counter
from functools import cache
from math import prod
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windbeta.errors import InputError
from windbeta.files import read_text
from windbeta.loads.formats.recording import Recording, binary_block, check_size, text_block

# Bladed gives dimensions, and its values are in SI units.
UNITS = {
    "A": "rad",
    "A/T": "rad/s",
    "A/TT": "rad/s^2",
    "F": "N",
    "F/L": "N/m",
    "F/LL": "Pa",
    "FL": "N m",
    "FL/L": "N m/m",
    "L": "m",
    "L/T": "m/s",
    "L/TT": "m/s^2",
    "M": "kg",
    "N": "-",
    "P": "W",
    "T": "s",
}
NUMBER_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}


def read_group(header: Path) -> Recording:
    """One group of outputs. With three dimensions, each station's name leads its channels'."""
    data = header.with_suffix(".$" + header.suffix[2:])
    for path in (header, data):
        if not path.is_file():
            raise InputError(f"{path} is missing. Copy each .$ file with its .% file.")
    try:
        top, *axes = _sections(read_text(check_size(header)))
        shape = [int(size) for size in top["DIMENS"]]
        if len(shape) not in (2, 3) or axes[-1]["AXIUNIT"] != ["T"]:
            raise InputError(f"{header} holds no time series. Name a group of a dynamic run.")
        names, units = top["VARIAB"], [UNITS.get(unit, unit) for unit in top["VARUNIT"]]
        if len(shape) == 3:
            stations = _stations(axes[0], shape[1])
            names = [f"{station}-{name}" for station in stations for name in names]
            units = units * len(stations)
        dtype, is_text = NUMBER_TYPES[top["FORMAT"][0]], top["ACCESS"] == ["S"]
        if not len(names) == len(units) == prod(shape[:-1]) or min(shape) < 1:
            raise ValueError("DIMENS does not match VARIAB and VARUNIT")
        for key, neutral in (("VARSCALE", 1), ("VAROFFSET", 0), ("HEADREC", 0)):
            if any(float(value) != neutral for value in top.get(key, ())):
                raise InputError(f"{header} uses {key}, which is not read. Export it as CSV.")
        time = _axis_values(axes[-1], shape[-1])
    except InputError:
        raise
    except (KeyError, IndexError, ValueError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(
            f"{header} is not a whole Bladed header ({cause}). Copy it again."
        ) from None

    @cache
    def rows() -> NDArray:
        if not is_text:
            return binary_block(data, dtype, prod(shape)).reshape(shape[-1], -1)
        block = text_block(data, read_text(check_size(data)).split("\n"), shape[0])
        if block.size != prod(shape):
            raise InputError(
                f"{data} has {block.size:,} values, and its header promises {prod(shape):,}. "
                "Copy both files again."
            )
        return block.reshape(shape[-1], -1)

    def values(i: int) -> NDArray:
        return rows()[:, i].astype(np.float64)

    return Recording(data, [header, data], time, names, units, values, first_number=1)


def read_run(project: Path) -> Recording:
    """Every group beside a run's `.$PJ` file that shares the run's time steps."""
    groups, notes = [], []
    for header in sorted(project.parent.glob(glob.escape(project.stem) + ".%*")):
        try:
            groups.append(read_group(header))
        except InputError as error:
            notes.append(f"Left out: {error}")
    if not groups:
        raise InputError(f"{project} has no time series (.%NN and .$NN) beside it. Copy them too.")
    clocks = [np.asarray(group.time).tobytes() for group in groups]
    usual = Counter(clocks).most_common(1)[0][0]
    kept = [group for group, clock in zip(groups, clocks, strict=True) if clock == usual]
    notes += [
        f"Left out: {group.path} has other time steps. Read it by itself."
        for group, clock in zip(groups, clocks, strict=True)
        if clock != usual
    ]
    channels = [(group, i) for group in kept for i in range(len(group.labels))]
    return Recording(
        project,
        [path for group in kept for path in group.files],
        kept[0].time,
        [group.labels[i] for group, i in channels],
        [group.units[i] for group, i in channels],
        lambda n: channels[n][0].values(channels[n][1]),
        first_number=1,
        notes=notes,
    )


def _sections(text: str) -> list[dict[str, list[str]]]:
    """The keywords of the file, then those of each axis. A list may run on over several lines."""
    sections: list[dict[str, list[str]]] = [{}]
    words: list[str] = []
    for line in text.split("\n"):
        found = re.findall(r"'([^']*)'|([^\s,]+)", line)
        key = found[0][1] if found else ""
        if key == "ULOADS":
            break
        if key == "AXISLAB":
            sections.append({})
        if re.fullmatch(r"[A-Z]{3,}", key) and line.startswith(key):
            is_of_axis = key.startswith("AXI") or key in ("MIN", "STEP")
            words = sections[-1 if is_of_axis else 0][key] = []
            found = found[1:]
        words += [quoted or bare for quoted, bare in found]
    return sections


def _axis_values(axis: dict[str, list[str]], size: int) -> NDArray:
    if "AXIVAL" in axis:
        values = np.array(axis["AXIVAL"], float)
        if len(values) != size:
            raise ValueError("AXIVAL does not match DIMENS")
        return values
    if size > 1e8:
        raise ValueError("DIMENS is beyond any run")
    # The header prints single precision with a digit too many: 0.05 is 5.0000001E-002.
    start, step = (float(str(np.float32(axis[key][0]))) for key in ("MIN", "STEP"))
    return start + step * np.arange(size)


def _stations(axis: dict[str, list[str]], size: int) -> list[str]:
    if "AXITICK" in axis:
        return axis["AXITICK"]
    unit = "m" if axis.get("AXIUNIT") == ["L"] else ""
    return [f"{round(value, 4)}{unit}" for value in _axis_values(axis, size).tolist()]
