"""Whole farms: `assess` beside the published procedure, and the evaluator beside PyWake.

python benchmarks/farms.py [--data DIR] [--part assess|evaluator]

PyWake is needed for its row: pip install py_wake
"""

import argparse
import platform
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import windbeta as wb

SAMPLES, SECTORS, TAYLOR_POINTS = 250_000, 12, 8
BLOCK = 10_000  # samples, so that the baseline's arrays stay in the processor's cache


def best(job, repeats=4):
    """The least processor time over all threads, and the least elapsed time [s]."""
    times = []
    for _ in range(repeats):
        start = np.array([time.process_time(), time.perf_counter()])
        job()
        times.append([time.process_time(), time.perf_counter()] - start)
    return np.min(times, axis=0)


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def irregular(count, seed=0):
    """About five diameters apart, and never under three."""
    side = int(np.ceil(np.sqrt(count)))
    grid = np.indices((side, side)).reshape(2, -1)[:, :count]
    return wb.Layout(*126 * (5.2 * grid + np.random.default_rng(seed).uniform(-1, 1, grid.shape)))


def on_hills(layout):
    """Each turbine with its own speed-up and inclination."""
    speed_up, tilt = np.random.default_rng(1).uniform([0.9, -6], [1.1, 6], (len(layout), 2)).T
    return replace(layout, speed_up=speed_up, flow_inclination=tilt)


def own_tables(climate, layout):
    """A climate for each turbine at its hub, as an exchange form gives them."""
    rng, climates = np.random.default_rng(2), {}
    for name in layout.name:
        by_sector = rng.uniform(0.9, 1.1, (3, len(climate.direction)))
        climates[name] = replace(
            climate.with_speed_up(rng.uniform(0.9, 1.1)),
            name=name,
            height=None,
            turbulence_mean=climate.turbulence_mean * by_sector[0, :, None],
            shear_mean=climate.shear_mean * by_sector[1, :, None],
            flow_inclination=60 * (by_sector[2] - 1),
            air_density=rng.uniform(1.1, 1.2),
        )
    return climates


def one_reweighting(turbine, climate):
    """Slot's eq. 52 for one sector: the joint density at every precomputed sample."""
    rng = np.random.default_rng(0)
    frame = {"wind_speed": rng.uniform(3, 25, SAMPLES), "flow_inclination": np.zeros(SAMPLES)}
    for name in ("turbulence", "shear", "air_density"):
        frame[name] = rng.uniform(*turbine.domain.bounds(name, frame["wind_speed"]))
    damage = turbine.predict(frame).to_numpy() ** np.array([4, 6, 10])
    u, sigma, alpha, rho = (frame[n] for n in ("wind_speed", "turbulence", "shear", "air_density"))
    # What does not depend on the climate is worked out beforehand, and not counted.
    columns = u, sigma, np.log(sigma), alpha, rho, np.rint(u).astype(int), damage
    blocks = [[each[i : i + BLOCK] for each in columns] for i in range(0, SAMPLES, BLOCK)]

    def normal(x, mean, std):
        return np.exp(-0.5 * ((x - mean) / std) ** 2) / (std * np.sqrt(2 * np.pi))

    def reweight(sector=8):
        scale, shape = climate.weibull_scale[sector], climate.weibull_shape[sector]
        mean, std = climate.turbulence_mean[sector], climate.turbulence_std[sector]
        spread = np.sqrt(np.log1p((std / mean) ** 2))
        centre, total = np.log(mean) - spread**2 / 2, 0.0
        shear, shear_std = climate.shear_mean[sector], climate.shear_std[sector]
        for u, sigma, log_sigma, alpha, rho, speed_bin, damage in blocks:
            power = (u / scale) ** shape
            density = shape / u * power * np.exp(-power)
            density *= normal(log_sigma, centre[speed_bin], spread[speed_bin]) / sigma
            density *= normal(alpha, shear[speed_bin], shear_std[speed_bin])
            density *= normal(rho, climate.air_density, climate.air_density_std)
            total += density @ damage
        return total

    return reweight


def pywake_run(x, y):
    from py_wake import NOJ
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
    from py_wake.turbulence_models import STF2017TurbulenceModel

    model = NOJ(Hornsrev1Site(), V80(), turbulenceModel=STF2017TurbulenceModel())
    return lambda: model(x, y, wd=np.arange(360), ws=np.arange(3, 26))


def gradient_error(evaluator, x, y, index):
    """The largest difference from central differences, over the largest derivative."""
    exact, worst = evaluator.gradient(x, y, index), 0.0
    for moved in range(0, len(x), 9):
        step = 0.01 * np.eye(len(x))[moved]
        for analytic, (east, north) in zip(exact, ((step, 0), (0, step)), strict=True):
            change = evaluator(x + east, y + north, index) - evaluator(x - east, y - north, index)
            miss = np.abs(change / 0.02 - analytic[..., moved]).max()
            worst = max(worst, miss / np.abs(analytic[..., moved]).max())
    return worst


def peak_memory(count):
    """Of a process of its own [MB]; not on Windows."""
    command = [sys.executable, __file__, "--memory-of", str(count)]
    return float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def assess_rows(turbine, climate, data):
    def timed(climates, layout, model=turbine, repeats=4):
        return best(lambda: wb.assess(model, climates, layout, "IIB"), repeats)

    flat = irregular(100)
    cases = {"one shared climate": (climate, flat), "own speed-ups": (climate, on_hills(flat))}
    cases["own speed-ups, by both turbines"] = *cases["own speed-ups"], turbine.standing_for()
    if data:
        [form] = (data / "site-conditions/iec-61400-15-1").glob("*.json")
        spiky = wb.climate.read_climate(form, position="97")
        cases["the exchange example, shared"] = spiky, flat
        cases["the exchange example, own tables"] = own_tables(spiky, flat), flat
    timed(*cases["own speed-ups"], repeats=1)  # Loads the kernels and the turbine's table.
    published = best(one_reweighting(turbine, climate), 30) * 100 * SECTORS * TAYLOR_POINTS
    yield "The published procedure, 100 turbines", published, ""
    times = {name: timed(*case) for name, case in cases.items()}
    for name, own in times.items():
        yield f"`assess`, 100 turbines, {name}", own, "{:.0f}; {:.0f}".format(*published / own)
    thousand = timed(climate, on_hills(irregular(1000)), repeats=1)
    ratios = "{:.1f}; {:.1f} times 100".format(*thousand / times["own speed-ups"])
    memory = f", in {peak_memory(1000):.0f} MB" if sys.platform == "linux" else ""
    yield "`assess`, 1,000 turbines, own speed-ups", thousand, ratios + memory


def evaluator_rows(turbine, climate, data):
    farm = yaml.safe_load((data / "farms/fused-wake/hornsrev.yml").read_bytes())
    x, y = np.array([each["position"] for each in farm["layout"]], dtype=float).T
    # Scaled from its 80 m rotors to ours, so that each turbine has the same neighbours.
    ours = x * 126 / 80, y * 126 / 80
    evaluator = wb.Evaluator(turbine, climate, "IIB", smoothing=3)
    peer = best(pywake_run(x, y), 3)
    yield "PyWake, Horns Rev, 360 directions and 23 speeds", peer, ""
    for name, job in {
        "load indices": evaluator.load_index,
        "load indices with gradients": evaluator.gradient,
        "beta indices": evaluator.beta_index,
    }.items():
        own = best(partial(job, *ours), 20)
        yield f"Evaluator, {name}", own, "{:.0f}; {:.0f}".format(*peer / own)
    # On an exact grid, neighbours tie for nearest and the large-farm rule has no derivative.
    moved = irregular(80)
    for index in ("load_index", "beta_index"):
        error = gradient_error(evaluator, moved.x, moved.y, index)
        yield f"Gradient of `{index}` against finite differences", None, f"{error:.0e}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the public files of docs/sources.md")
    parser.add_argument("--part", choices=["assess", "evaluator"])
    parser.add_argument("--memory-of", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    turbine = wb.reference_turbine("nrel5mw")
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    if arguments.memory_of:
        wb.assess(turbine, climate, on_hills(irregular(arguments.memory_of)), "IIB")
        status = Path("/proc/self/status").read_text(encoding="ascii")
        return print(int(status.split("VmHWM:")[1].split()[0]) / 1024)

    parts = {"assess": assess_rows} | ({"evaluator": evaluator_rows} if arguments.data else {})
    print(f"{processor()}\n\n| Job | Processor [s] | Elapsed [s] | Ratios |\n|---|---|---|---|")
    for part, rows in parts.items():
        if arguments.part in (None, part):
            for job, times, ratios in rows(turbine, climate, arguments.data):
                seconds = " | " if times is None else "{:.3g} | {:.3g}".format(*times)
                print(f"| {job} | {seconds} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
