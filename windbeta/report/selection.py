"""Which turbine and component a figure shows, and what to call things."""

import numpy as np
import xarray as xr

from windbeta.errors import choose
from windbeta.reliability import select_layout

LABELS = {
    "weibull_scale": "Weibull scale",
    "weibull_shape": "Weibull shape",
    "turbulence_mean": "Mean turbulence",
    "turbulence_std": "Turbulence deviation",
    "miner": "Miner's rule",
    "sn_curve": "S-N curve",
    "aeroelastic": "Aeroelastic model",
    "exposure": "Wind climate",
    "surrogate": "Surrogate model",
}


def label(name: object) -> str:
    """One of windbeta's own names, as words."""
    return LABELS.get(str(name), str(name).replace("_", " ").capitalize())


def highest_index(results: xr.Dataset) -> xr.DataArray:
    """The higher of load index and beta index, over turbine and component."""
    return np.maximum(results["load_index"], results["beta_index"])  # type: ignore[return-value]


def one_turbine(results: xr.Dataset, turbine: str | None = None) -> xr.Dataset:
    """A turbine's results; by default those of the one with the least margin."""
    results = select_layout(results)
    if "turbine" not in results.dims:
        return results
    if turbine is None:
        return results.isel(turbine=int(np.argmax(highest_index(results).max("component").values)))
    return results.sel(turbine=choose("turbine", str(turbine), results["turbine"].values))
