"""Stream a billion samples through one counter, and show the memory and the time that it takes.

    python benchmarks/rainflow_streaming.py [--samples N]

Needs Linux or macOS, for the peak memory of a process.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from os import environ

import numpy as np

from windbeta import loads

CHUNK = 1_000_000


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def stream(samples):
    from numba.core import event

    imported, rng = peak_megabytes(), np.random.default_rng(0)
    with event.install_recorder("numba:compile") as compilations:
        counter = loads.StreamingCounter(m=[3, 5], curve="DNV-D-air")
        vibration = np.convolve(rng.normal(size=2 * CHUNK), np.hanning(12), "same")
        start = time.process_time()
        for first in rng.integers(CHUNK, size=samples // CHUNK):
            counter.update(vibration[first : first + CHUNK] + 20 * rng.normal())
        counter.damage()
        seconds = time.process_time() - start
    print(
        f"{counter.samples:,} | {seconds:.1f} s | {peak_megabytes() - imported:.0f} MB | "
        f"{len(counter.residue)} | {len(compilations.buffer) // 2} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=float, default=1e9)
    parser.add_argument("--data", help="not used")
    parser.add_argument("--here", action="store_true", help="run once, in this process")
    options = parser.parse_args()
    if options.here:
        stream(int(options.samples))
        return
    print(
        "| Process | Samples | CPU time | Peak memory above the import | Residue | Compilations |"
    )
    print("|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as cache:
        for name in ("First", "Second"):
            print(f"| {name} | ", end="", flush=True)
            command = [sys.executable, __file__, "--here", "--samples", str(options.samples)]
            subprocess.run(command, env={**environ, "NUMBA_CACHE_DIR": cache}, check=True)


if __name__ == "__main__":
    main()
