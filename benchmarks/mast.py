"""Time from a mast's file to its climate, and how well that climate carries the records' load.

python benchmarks/mast.py [--data DIR] [--accuracy]
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import windbeta as wb
from windbeta.climate import (
    fit_climate,
    hub_height_records,
    read_climate,
    read_mast,
    synthetic_mast,
)

NORTH_CUPS = {
    "speed": {80: "Spd80mN", 60: "Spd60mN", 40: "Spd40mN"},
    "speed_std": {80: "Spd80mNStd"},
    "direction": "Dir78mS",
}


def best_time(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def ten_times(path: Path, target: Path) -> Path:
    """The same records, again and again in later years."""
    frame = pd.read_csv(path, parse_dates=[0], index_col=0)
    span = frame.index[-1] - frame.index[0] + pd.Timedelta("10min")
    pd.concat(frame.set_axis(frame.index + i * span) for i in range(10)).to_csv(target)
    return target


def speed(path: Path, folder: Path) -> None:
    print("| Rows | pandas.read_csv, s | Read, screen and fit, s | Ratio | Over the first row |")
    print("|---|---|---|---|---|")
    first = None
    for file, repeats in ((path, 7), (ten_times(path, folder / "long.csv"), 2)):
        peer = best_time(lambda f=file: pd.read_csv(f, parse_dates=[0]), repeats)
        ours = best_time(lambda f=file: read_climate(f, hub_height=90), repeats)
        first = first or ours
        rows = file.read_bytes().count(b"\n") - 1
        print(f"| {rows:,} | {peer:.2f} | {ours:.2f} | {ours / peer:.1f} | {ours / first:.1f} |")


def summed_load(turbine, records: xr.Dataset) -> np.ndarray:
    """The load of each default component, record by record."""
    frame = records.to_dataframe().assign(flow_inclination=0.0)
    frame = frame[frame.wind_speed.between(turbine.cut_in, turbine.cut_out)]
    m = np.array([turbine.components[name].m for name in turbine.default_components])
    loads = turbine.predict(frame)[list(turbine.default_components)].to_numpy()
    return (frame.weight.to_numpy() @ loads**m) ** (1 / m)


def accuracy(path: Path) -> None:
    turbine, mast = wb.reference_turbine("nrel5mw"), read_mast(path, columns=NORTH_CUPS)
    periods = {"All 22 months": slice(None)}
    for start, months in (("2016-02", 12), ("2016-11", 12), *((s, 6) for s in HALF_YEARS)):
        last = pd.Period(start) + months - 1
        periods[f"{months} months from {start}"] = slice(start, str(last))
    print("| Records | Family | Tower | Drivetrain | Blades |\n|---|---|---|---|---|")
    for label, period in periods.items():
        records = hub_height_records(mast.sel(time=period), 90, air_density=1.18)
        summed = summed_load(turbine, records)
        for family in ("ks", "lognormal", "weibull") if period.start is None else ("ks",):
            climate = fit_climate(records, turbulence_model=family)
            results = wb.assess(turbine, climate, design_class="IIB")
            cells = " | ".join(f"{r:.3f}" for r in results["load"].data[0] / summed)
            print(f"| {label} | {family} | {cells} |")


HALF_YEARS = ("2016-02", "2016-07", "2016-11", "2017-04")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the public files; else a synthetic mast serves")
    parser.add_argument("--accuracy", action="store_true", help="compare loads, not times")
    arguments = parser.parse_args()
    if arguments.accuracy and not arguments.data:
        parser.error("--accuracy needs --data")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        if arguments.data:
            path = arguments.data / "masts" / "brightwind" / "demo_data.csv"
        else:
            synthetic_mast(days=660, path=path)
        if arguments.accuracy:
            accuracy(path)
        else:
            speed(path, Path(folder))


if __name__ == "__main__":
    main()
