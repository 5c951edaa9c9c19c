"""Turbine models as netCDF: numbers and JSON text only, so that any file is safe to open."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from windbeta.climate.farm.thrust import ThrustCurve
from windbeta.errors import InputError, warn
from windbeta.files.paths import PathLike, existing_file
from windbeta.files.storage import file_hash, read_netcdf, write_netcdf
from windbeta.surrogates.regression.correction import Correction
from windbeta.surrogates.turbine.domain import Domain
from windbeta.surrogates.turbine.features import CORRECTION, METHODS
from windbeta.surrogates.turbine.output import Output

_PLAIN = ("name", "rotor_diameter", "hub_height", "cut_in", "cut_out", "rated_speed", "method")
_LISTS = ("default_components", "notes", "warnings")
_CURVE = ("wind_speed", "thrust", "power")
_MODELS = METHODS | {CORRECTION: Correction}
_BASE = "base_"  # Before the name of each array of a base turbine.


def write_fields(turbine: Mapping[str, Any], path: PathLike) -> None:
    """Write a turbine's fields, and those of its base."""
    content, arrays = _parted(turbine)
    description = json.dumps(content)
    dataset = xr.Dataset(
        {name: ([f"{name}_{i}" for i in range(a.ndim)], a) for name, a in arrays.items()},
        attrs={"description": description, "checksum": _checksum(description, arrays)},
    )
    write_netcdf(dataset, path, "turbine")


def _parted(turbine: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, NDArray]]:
    """What JSON holds, and the arrays. Each array of the models becomes one, over all outputs."""
    arrays = {"runs": turbine["runs"].to_numpy(dtype=float)}
    for name in _CURVE:
        if getattr(turbine["thrust"], name) is not None:
            arrays[f"curve_{name}"] = getattr(turbine["thrust"], name)
    models: dict[str, dict[str, Any]] = {column: {} for column in turbine["models"]}
    for name in (each.name for each in fields(_MODELS[turbine["method"]])):
        values = [getattr(model, name) for model in turbine["models"].values()]
        if isinstance(values[0], np.ndarray):
            arrays[name] = _stacked(values)
            values = [{"shape": value.shape} for value in values]
        for entry, value in zip(models.values(), values, strict=True):
            entry[name] = value
    content = {name: turbine[name] for name in (*_PLAIN, *_LISTS)} | {
        "domain": turbine["domain"].to_dict(),
        "components": [asdict(component) for component in turbine["components"].values()],
        "run_columns": list(turbine["runs"].columns),
        "sources": dict(turbine["sources"]),
        "models": models,
        "pitching_speed": turbine["pitching_speed"],
        "shaft_tilt": turbine["shaft_tilt"],
        "relative_shear": turbine["relative_shear"],
    }
    if turbine["base"]:
        content["base"], of_base = _parted(turbine["base"])
        arrays |= {_BASE + name: values for name, values in of_base.items()}
    return content, arrays


def read_fields(path: PathLike) -> dict[str, Any]:
    """The fields of the turbine in a file."""
    path = existing_file(path)
    dataset = read_netcdf(path, "turbine")
    try:
        arrays = {str(name): variable.to_numpy() for name, variable in dataset.data_vars.items()}
        description = dataset.attrs["description"]
        if _checksum(description, arrays) != dataset.attrs["checksum"]:
            raise ValueError("its content does not match its checksum")
        turbine = _assembled(json.loads(description), arrays)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path} is damaged: {cause}. Copy it again, or train it again.") from None
    for text in turbine["warnings"]:
        warn(text)
    return turbine | {"sources": {**turbine["sources"], path.name: file_hash(path)}}


def _stacked(values: list[NDArray]) -> NDArray:
    """Arrays along a new first axis, padded with zeros; only one, where all are equal."""
    if all(np.array_equal(value, values[0]) for value in values):
        values = values[:1]
    stack = np.zeros((len(values), *np.max([value.shape for value in values], axis=0)))
    for layer, value in zip(stack, values, strict=True):
        layer[tuple(map(slice, value.shape))] = value
    return stack


def _checksum(description: str, arrays: Mapping[str, NDArray]) -> str:
    # HDF5 notices damage to its own structure, but not a changed number.
    digest = hashlib.sha256(description.encode("utf-8"))
    for name in sorted(arrays):
        digest.update(np.ascontiguousarray(arrays[name], dtype="<f8").tobytes())
    return digest.hexdigest()


def _assembled(content: dict[str, Any], arrays: Mapping[str, NDArray]) -> dict[str, Any]:
    models = {}
    for output, (column, entry) in enumerate(content["models"].items()):
        for name, value in entry.items():
            if isinstance(value, dict):
                layer = arrays[name][output if len(arrays[name]) > 1 else 0]
                entry[name] = layer[tuple(map(slice, value["shape"]))]
        models[column] = _MODELS[content["method"]](**entry)
    fixed: dict[str, Any] = {name: content[name] for name in _PLAIN}
    fixed |= {name: tuple(content[name]) for name in _LISTS}
    of_base = {n.removeprefix(_BASE): a for n, a in arrays.items() if n.startswith(_BASE)}
    return dict(
        thrust=ThrustCurve(
            arrays["curve_wind_speed"], arrays["curve_thrust"], arrays.get("curve_power")
        ),
        domain=Domain(content["domain"]),
        components={entry["name"]: Output(**entry) for entry in content["components"]},
        models=models,
        runs=pd.DataFrame(arrays["runs"], columns=content["run_columns"]),
        sources=content["sources"],
        pitching_speed=content.get("pitching_speed"),  # Format version 1 has none.
        shaft_tilt=content.get("shaft_tilt"),  # Nor have versions 1 and 2.
        relative_shear=content.get("relative_shear", False),  # From version 4 on.
        base=_assembled(content["base"], of_base) if content["method"] == CORRECTION else None,
        **fixed,
    )
