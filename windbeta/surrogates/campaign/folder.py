"""What a campaign keeps on disk: the plan, and a folder with a record for each run that ended.

A run works in `work/`, and one rename moves it to `done/` or `failed/` with its record already
inside. So a kill at any moment leaves a run either whole or not ended.
"""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windbeta.errors import InputError
from windbeta.files import Table, read_table
from windbeta.surrogates.campaign.settings import DIGITS, MAX_SEED, Campaign

PLAN = "plan.csv"
RECORD = "record.json"
LABELS = ("run", "seed", "source")
# Windows keeps names such as NUL for devices.
RUN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,63}", re.I | re.A)
POSITIVE = ("wind_speed", "turbulence", "air_density")
QUANTITIES = {
    "wind_speed": "speed",
    "turbulence": "speed",
    "air_density": "density",
    "flow_inclination": "angle",
}


@dataclass(frozen=True)
class Run:
    """One row of the plan."""

    name: str
    seed: int
    inputs: dict[str, float]


def planned_runs(plan: pd.DataFrame) -> list[Run]:
    """The rows of a plan."""
    inputs = plan.drop(columns=list(LABELS)).to_dict("records")
    return [Run(*row) for row in zip(plan["run"], plan["seed"].tolist(), inputs, strict=True)]


def read_plan(campaign: Campaign) -> pd.DataFrame:
    """The campaign's plan: `run`, the inputs, `seed` and `source`."""
    path = campaign.folder / PLAN
    if not path.exists():
        raise InputError(f"{path} is not there yet. First: windbeta campaign plan {campaign.path}")
    table = read_table(path)
    labels = {table.require(name): name for name in LABELS}
    inputs = [table.require(name) for name in campaign.domain.inputs]
    for column in set(table.columns) - {*labels, *inputs}:
        raise InputError(
            f"{path} has the column {column}, which is not an input under [domain]. Add it there, "
            "or start a new folder."
        )
    run, seed, source = labels
    return pd.DataFrame(
        {"run": run_names(table, run)}
        | read_inputs(table, campaign.domain.inputs)
        | {"seed": read_seeds(table, seed), "source": table.text(source)}
    )


def run_names(table: Table, column: str) -> list[str]:
    """A column of names that are distinct, and safe as folder names on every system."""
    names, seen = table.text(column), set()
    for row, name in enumerate(names):
        if not RUN_NAME.fullmatch(name) or name.lower() in seen:
            raise InputError(
                f"{table.line(row)}: {name!r} cannot name a run. Give each its own name, of "
                "letters, digits, - and _."
            )
        seen.add(name.lower())
    return names


def read_inputs(table: Table, names: Iterable[str]) -> dict[str, NDArray]:
    """Columns of inputs, to the digits that the solver gets."""
    inputs = {}
    for name in names:
        values = table.complete_numbers(table.require(name), QUANTITIES.get(name))
        if name in POSITIVE and (values <= 0).any():
            row = int(np.argmax(values <= 0))
            raise InputError(f"{table.line(row)}: {name} is {values[row]:g}. It must be above 0.")
        inputs[name] = rounded(values, DIGITS)
    return inputs


def read_seeds(table: Table, column: str) -> NDArray:
    """A column of seeds that TurbSim takes."""
    seeds = table.complete_numbers(column)
    bad = (seeds % 1 != 0) | (np.abs(seeds) > MAX_SEED)
    if bad.any():
        raise InputError(
            f"{table.line(int(bad.argmax()))}: the seed must be a whole number within ±{MAX_SEED}."
        )
    return seeds.astype(np.int64)


def rounded(values: NDArray, digits: int) -> NDArray:
    """Numbers to so many significant digits, so that text holds them exactly."""
    return np.array([float(f"{value:.{digits}g}") for value in values])


def read_record(folder: Path, run: Run) -> dict[str, Any] | None:
    """How a run ended, or None if it has not."""
    for place in (folder / "done" / run.name, folder / "failed" / run.name):
        if not place.is_dir():
            continue
        try:
            record = json.loads((place / RECORD).read_text(encoding="utf-8"))
            is_as_planned = (record["seed"], record["inputs"]) == (run.seed, run.inputs)
        except (OSError, ValueError, KeyError, TypeError) as error:
            if not place.is_dir():
                continue  # Another runner has just taken it up again.
            raise InputError(
                f"{place / RECORD} is damaged ({error}). Delete {place} to repeat the run."
            ) from None
        if not is_as_planned:
            raise InputError(
                f"{folder / PLAN}: {run.name} was run with other values than its row now has. "
                f"Restore the row from {place / RECORD}, or delete {place} to repeat the run."
            )
        return record
    return None
