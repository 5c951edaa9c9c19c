"""The default integrator against Monte Carlo, for m = 4 to 12.

python benchmarks/integration.py [--data DIR] [--samples N]
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import windbeta as wb

COMPONENTS = ["tower", "drivetrain", "blades", "blade_flap_m12"]
# One turbine alone, and a pair 3.5 diameters apart.
LAYOUT = wb.Layout(x=[9000, 0, -415], y=[0, 0, -150])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of public files")
    parser.add_argument("--samples", type=int, default=65_536)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    turbine = wb.reference_turbine("nrel5mw")
    climates = {
        f"Class {name}, {model}": wb.climate.design_climate(name, model)
        for name, model in (("IA+", "weibull"), ("IIB", "weibull"), ("IIIC", "lognormal"))
    }
    climates["The public mast"] = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    if arguments.data:
        [form] = (arguments.data / "site-conditions/iec-61400-15-1").glob("*.json")
        climates["Exchange-format example, 97"] = wb.climate.read_climate(form, position="97")

    print("| Climate | Load, alone | In wakes | sigma_exp, alone | In wakes | Standard error |")
    print("|---|---|---|---|---|---|")
    for name, climate in climates.items():
        case = (turbine, climate, LAYOUT, "IIB")
        fast = wb.assess(*case, components=COMPONENTS)
        sampled = wb.assess(
            *case,
            components=COMPONENTS,
            integration="monte_carlo",
            integration_samples=arguments.samples,
        )
        misses = [
            np.abs(fast[key] / sampled[key] - 1).values for key in ("joint_load", "sigma_exp")
        ]
        cells = [part.max() for miss in misses for part in (miss[0], miss[1:])]
        cells.append(sampled["load_error"].max().item())
        print(f"| {name} | {' | '.join(f'{cell:.2%}' for cell in cells)} |", flush=True)


if __name__ == "__main__":
    main()
