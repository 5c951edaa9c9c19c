"""Time a damage-equivalent load beside other rainflow counters, and compare their answers.

    pip install pylife rust-fatigue typhoon-rainflow rfcnt fatpack rainflow
    python benchmarks/rainflow_speed.py --data DIR

DIR holds OpenFAST runs in nrel5mw/runs. A peer that is not installed is left out.
"""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

import numpy as np

from windbeta import loads
from windbeta.kernels import core_count

M, N_EQ = 4, 600
NOISE_SAMPLES = 1_000_000
SECONDS_FOR_EACH = 1.0


def from_cycles(ranges, counts=1.0, residue=()):
    total = np.sum(counts * np.square(np.square(np.asarray(ranges, float))))
    return ((total + 0.5 * np.sum(np.diff(np.asarray(residue, float)) ** M)) / N_EQ) ** (1 / M)


def with_pylife(signal):
    from pylife.stress import rainflow

    detector = rainflow.FourPointDetector(rainflow.LoopValueRecorder()).process(signal)
    ranges = np.asarray(detector.recorder.values_from) - np.asarray(detector.recorder.values_to)
    return from_cycles(ranges, residue=detector.residuals)


def with_rust_fatigue(signal):
    import rustfatigue

    return rustfatigue.damage_equiv_load(signal, M, N_EQ)


def with_typhoon(signal):
    import typhoon

    cycles, residue = typhoon.rainflow(signal.astype(np.float32), bin_size=0.0)
    ranges = np.fromiter((high - low for low, high in cycles), float, len(cycles))
    return from_cycles(ranges, np.fromiter(cycles.values(), float, len(cycles)), residue)


def with_rfcnt(signal):
    import rfcnt

    width = np.ptp(signal) / 99
    result = rfcnt.rfc(
        signal,
        class_width=width,
        class_offset=signal.min() - width / 2,
        residual_method=rfcnt.ResidualMethod.HALFCYCLES,
        spread_damage=rfcnt.SDMethod.NONE,
    )
    return from_cycles(*result["rp"].T)


def with_fatpack(signal):
    import fatpack

    cycles, residue = fatpack.find_rainflow_cycles(fatpack.find_reversals(signal)[0])
    return from_cycles(np.diff(cycles.reshape(-1, 2)), residue=residue)


def with_rainflow(signal):
    import rainflow

    return from_cycles(*np.array(rainflow.count_cycles(signal.tolist())).T)


PEERS = {
    "pylife": with_pylife,
    "rust-fatigue": with_rust_fatigue,
    "typhoon-rainflow": with_typhoon,
    "rfcnt": with_rfcnt,
    "fatpack": with_fatpack,
    "rainflow": with_rainflow,
}


def best_time(work, clock):
    """The shortest of as many runs as fit the time allowed, and the result."""
    times = []
    while sum(times) < SECONDS_FOR_EACH:
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def time_peer(count, signals, clock):
    """A peer takes a batch in a loop or on a thread per core, whichever is faster for it."""
    if signals.ndim == 1:
        return best_time(lambda: count(signals), clock)
    seconds, result = best_time(lambda: [count(row) for row in signals], clock)
    with ThreadPoolExecutor(core_count()) as pool:
        parts = np.array_split(signals, core_count())
        threaded, _ = best_time(lambda: list(pool.map(lambda p: list(map(count, p)), parts)), clock)
    return min(seconds, threaded), result


def turbine_signals(folder):
    """Every moment of every run, a row each."""
    runs = [loads.read_timeseries(path) for path in sorted(folder.glob("*.outb"))]
    if not runs:
        sys.exit(f"{folder} holds no .outb files. Name the folder of public data with --data.")
    return np.array([run[name] for run in runs for name in run if run[name].units == "kN-m"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine")
    options = parser.parse_args()
    clock = time.process_time if options.cpu_time else time.perf_counter
    batch = turbine_signals(options.data / "nrel5mw" / "runs")
    noise = np.random.default_rng(0).normal(size=NOISE_SAMPLES)
    cases = {
        f"One long signal ({batch.size:,})": batch.ravel(),
        f"Batch ({len(batch)} × {batch.shape[1]:,}, {core_count()} cores)": batch,
        f"White noise ({noise.size:,})": noise,
    }
    loads.damage_equivalent_load(noise, M, N_EQ)
    ours = [
        best_time(lambda x=x: loads.damage_equivalent_load(x, M, N_EQ), clock)
        for x in cases.values()
    ]
    print(f"| Counter | {' | '.join(cases)} | Largest difference in the batch |")
    print("|---" * 5 + "|")
    print("| windbeta |", " | ".join(f"{1e3 * seconds:.2f} ms" for seconds, _ in ours), "| |")
    for name, count in PEERS.items():
        try:
            count(noise[:1000])
        except ImportError:
            print(f"{name} is not installed.", file=sys.stderr)
            continue
        theirs = [time_peer(count, signals, clock) for signals in cases.values()]
        cells = [
            f"{1e3 * peer:,.0f} ms ({peer / own:.1f}×)"
            for (peer, _), (own, _) in zip(theirs, ours, strict=True)
        ]
        worst = max(np.array(theirs[1][1]) / ours[1][1] - 1, key=abs)
        difference = f"{100 * worst:+.2g}%" if abs(worst) > 1e-12 else "none"
        print(f"| {name} {metadata.version(name)} | {' | '.join(cells)} | {difference} |")


if __name__ == "__main__":
    main()
