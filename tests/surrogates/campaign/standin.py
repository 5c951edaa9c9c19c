"""Stands in for TurbSim and OpenFAST: `standin.py turbsim|openfast INPUT`.

Its moment is a triangle wave of 1 Hz, so its 1 Hz DEL is the wave's range for every exponent.
A file `<run>.<fault>` in the folder that the input names as `control` makes that run misbehave.
"""

import os
import sys
import time


def read(path):
    with open(path, encoding="latin-1") as file:  # noqa: PTH123
        return dict(line.strip().split(" ", 1) for line in file if line.strip())


def write(path, text, mode="w"):
    with open(path, mode, encoding="latin-1") as file:  # noqa: PTH123
        file.write(text)


def asked(fault):
    return os.path.exists(f"{values['control']}/{values['run']}.{fault}")  # noqa: PTH110


program, name = sys.argv[1:]
values = read(name)
if program == "turbsim":
    write("wind.bts", "".join(f"{key} {value}\n" for key, value in values.items()))
    sys.exit()

values |= read(values["wind_file"])
write(f"{values['control']}/{values['run']}.started", "x", "a")
give_up = time.monotonic() + 60
while asked("hang") and time.monotonic() < give_up:
    time.sleep(0.02)
if asked("abort"):
    print("Running ElastoDyn.\nFAST_Solution:ED_CalcOutput: Tower strike.\nAborting OpenFAST.")
    sys.exit(1)
if asked("crash"):
    print("Running AeroDyn.\nProgram received signal SIGSEGV: Segmentation fault.")
    print("Backtrace for this error:", *(f"#{i}  0x7f47c68218c2 in ???" for i in range(30)))
    sys.exit(139)
if asked("terminated"):
    sys.exit(143)
if asked("silent"):
    sys.exit()

speed, turbulence, shear, density = (float(values[k]) for k in ("U", "sigma", "shear", "rho"))
half = "NaN" if asked("diverge") else 500 * density * turbulence * (2 + shear)
rows = ["Time Wind1VelX Moment Pitch", "(s) (m/s) (kN-m) (deg)"]
for step in range(41):
    moment = 9e9 if step == 1 else f"{'-' * (step % 2)}{half}"
    rows.append(f"{step / 2} {speed} {moment} {values['pitch']}")
write("main.out", "\n".join(rows) + "\n")
