"""Whole farms: `assess` beside the published procedure, and the evaluator beside PyWake.

python benchmarks/farms.py [--data DIR]

PyWake is needed for its row: pip install py_wake
"""

import argparse
import subprocess
import sys
import time
import timeit
import warnings
from pathlib import Path

import numpy as np
import yaml

import windbeta as wb

SAMPLES, SECTORS, TAYLOR_POINTS = 250_000, 12, 8


def best(job, repeats=5):
    return min(timeit.repeat(job, number=1, repeat=repeats))


def irregular(count, seed=0):
    """About five diameters apart, and never under three."""
    side = int(np.ceil(np.sqrt(count)))
    grid = np.indices((side, side)).reshape(2, -1)[:, :count]
    return wb.Layout(*126 * (5.2 * grid + np.random.default_rng(seed).uniform(-1, 1, grid.shape)))


def one_reweighting(turbine, climate):
    """Slot's eq. 52 for one sector: the joint density at every precomputed sample."""
    rng = np.random.default_rng(0)
    frame = {"wind_speed": rng.uniform(3, 25, SAMPLES), "flow_inclination": np.zeros(SAMPLES)}
    for name in ("turbulence", "shear", "air_density"):
        frame[name] = rng.uniform(*turbine.domain.bounds(name, frame["wind_speed"]))
    damage = turbine.predict(frame).to_numpy() ** np.array([4, 6, 10])
    u, sigma, alpha, rho = (frame[n] for n in ("wind_speed", "turbulence", "shear", "air_density"))
    log_sigma, speed_bin = np.log(sigma), np.rint(u).astype(int)

    def normal(x, mean, std):
        return np.exp(-0.5 * ((x - mean) / std) ** 2) / (std * np.sqrt(2 * np.pi))

    def reweight(sector=8):
        scale, shape = climate.weibull_scale[sector], climate.weibull_shape[sector]
        mean, std = climate.turbulence_mean[sector], climate.turbulence_std[sector]
        spread = np.sqrt(np.log1p((std / mean) ** 2))
        power = (u / scale) ** shape
        density = shape / u * power * np.exp(-power)
        density *= normal(log_sigma, (np.log(mean) - spread**2 / 2)[speed_bin], spread[speed_bin])
        density *= normal(
            alpha, *(t[sector][speed_bin] for t in (climate.shear_mean, climate.shear_std))
        )
        density *= normal(rho, climate.air_density, climate.air_density_std) / sigma
        return density @ damage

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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of public files")
    parser.add_argument("--memory-of", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    turbine = wb.reference_turbine("nrel5mw")
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")

    def assess(count):
        layout = irregular(count)
        return lambda: wb.assess(turbine, climate, layout, "IIB")

    if arguments.memory_of:
        assess(arguments.memory_of)()
        status = Path("/proc/self/status").read_text(encoding="ascii")
        return print(int(status.split("VmHWM:")[1].split()[0]) / 1024)

    wb.reliability  # noqa: B018 (imported here, so that the first call is timed without it)
    start = time.perf_counter()
    assess(100)()
    first, hundred, thousand = time.perf_counter() - start, best(assess(100)), best(assess(1000), 3)
    published = best(one_reweighting(turbine, climate), 20) * 100 * SECTORS * TAYLOR_POINTS
    layouts = [irregular(100, seed) for seed in range(20)]
    many = best(lambda: wb.assess_layouts(turbine, climate, layouts, "IIB"), 1)
    rows = [
        ("The published procedure, 100 turbines", f"{published:.0f} s", ""),
        ("`assess`, 100 turbines", f"{hundred:.2f} s", f"{published / hundred:.0f} times as fast"),
        ("The same as a process's first call", f"{first:.2f} s", f"{published / first:.0f} times"),
        ("`assess`, 1,000 turbines", f"{thousand:.2f} s", f"{thousand / hundred:.1f} times 100"),
        ("`assess`, 20,000 turbines", f"{best(assess(20_000), 1):.1f} s", ""),
        ("`assess_layouts`, 20 of 100 turbines", f"{many:.2f} s", f"{many / 20:.2f} s each"),
    ]
    if sys.platform == "linux":
        rows.append(
            ("Peak memory of the process, 1,000 turbines", f"{peak_memory(1000):.0f} MB", "")
        )

    if arguments.data:
        farm = yaml.safe_load((arguments.data / "farms/fused-wake/hornsrev.yml").read_bytes())
        x, y = np.array([each["position"] for each in farm["layout"]], dtype=float).T
        # Scaled from its 80 m rotors to ours, so that each turbine has the same neighbours.
        ours = x * 126 / 80, y * 126 / 80
        evaluator = wb.Evaluator(turbine, climate, "IIB", smoothing=3)
        jobs = {
            "load indices": lambda: evaluator.load_index(*ours),
            "load indices with gradients": lambda: evaluator.gradient(*ours),
            "beta indices": lambda: evaluator.beta_index(*ours),
        }
        peer = best(pywake_run(x, y), 3)
        rows.append(("PyWake, Horns Rev, 360 directions and 23 speeds", f"{peer:.2f} s", ""))
        for name, job in jobs.items():
            own = best(job, 20)
            rows.append(
                (f"Evaluator, {name}", f"{1e3 * own:.1f} ms", f"{peer / own:.0f} times as fast")
            )
        for index in ("load_index", "beta_index"):
            error = gradient_error(evaluator, *ours, index)
            rows.append((f"Gradient of `{index}` against finite differences", f"{error:.0e}", ""))

    print("| Job | Figure | Ratio |\n|---|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
