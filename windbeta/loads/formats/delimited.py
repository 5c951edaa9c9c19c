"""Time series in CSV files and workbooks."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windbeta import files
from windbeta.errors import InputError
from windbeta.loads.formats.recording import Recording

TIME_NAMES = ("time", "timestamp", "datetime", "date time", "seconds", "elapsed time", "t")
SECONDS = {"": 1, "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "min": 60, "h": 3600}


def read(path: Path) -> Recording:
    """A column per channel, and one of seconds or time stamps if there is one."""
    table = files.read_table(path)
    clock, time = table.find(*TIME_NAMES), None
    if clock is not None:
        try:
            time = table.numbers(clock)
        except InputError:
            stamps = table.times(clock)
            time = np.asarray((stamps - stamps[0]).total_seconds())
        else:
            unit = table.units.get(clock, "").lower()
            if unit not in SECONDS:
                raise InputError(f"{path}: time is in {unit!r}. Give it in s, ms, min or h.")
            time = time * SECONDS[unit]
    names = list(table.columns)

    def values(i: int) -> NDArray:
        return table.numbers(names[i])

    units = [table.units.get(name, "") for name in names]
    return Recording(path, [path], time, names, units, values, (), 1, list(table.notes))
