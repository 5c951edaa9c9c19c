"""The Datasets that carry a mast's records from stage to stage."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate.ledger import Ledger

MINUTE = np.timedelta64(60, "s")
TEN_MINUTES = 10 * MINUTE
UNITS = {
    "wind_speed": "m/s",
    "turbulence": "m/s",
    "shear": "1",
    "direction": "degree",
    "temperature": "K",
    "pressure": "Pa",
    "humidity": "1",
    "air_density": "kg/m³",
    "flow_inclination": "degree",
    "weight": "1",
}


def time_step(time: NDArray) -> np.timedelta64:
    """The usual interval between rising stamps."""
    steps = np.diff(time.view(np.int64))
    steps = steps[steps > 0]
    if not steps.size:
        return TEN_MINUTES
    usual = steps.min()
    if 2 * np.count_nonzero(steps == usual) < len(steps):
        usual = np.quantile(steps, 0.5, method="lower")
    return (time[0] + int(usual)) - time[0]


def as_series(
    time: NDArray, values: Mapping[str, NDArray], ledger: Ledger, **attributes: Any
) -> xr.Dataset:
    """Variables over `time`, with their units. One that is shaped (sensor, time) keeps both."""
    variables = {}
    for name, array in values.items():
        dimensions = ("time", "vane" if name == "direction" else "anemometer")[: array.ndim]
        variables[name] = (dimensions, array.T, {"units": UNITS.get(name, "1")})
    return xr.Dataset(variables, {"time": time}, ledger.attributes() | attributes)
