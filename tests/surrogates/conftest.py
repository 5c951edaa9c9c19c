from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

from windbeta.surrogates import Domain, train_turbine

LIMITS = {
    "wind_speed": (4, 24),
    "turbulence": ("0.05*U", "1.5 + 0.12*U"),
    "shear": (0, 0.4),
    "air_density": (1.0, 1.3),
    "flow_inclination": (-8, 8),
}


def median_load(frame):
    peak = 0.3 * np.exp(-(((frame["wind_speed"] - 12) / 4) ** 2))
    return 5000 * frame["turbulence"] ** 0.8 * frame["air_density"] * np.exp(peak + frame["shear"])


def simulate(points=100, seeds=1, scatter=0.05, seed=0):
    inputs = points
    if not isinstance(points, pd.DataFrame):
        inputs = Domain(LIMITS).from_unit(qmc.Halton(5, seed=seed).random(points))
    runs = inputs.loc[inputs.index.repeat(seeds)].reset_index(drop=True)
    noise = np.random.default_rng(seed).normal(0, scatter, len(runs))
    return runs.assign(tower_fore_aft_m4=median_load(runs) * np.exp(noise))


@pytest.fixture(scope="session")
def known(tmp_path_factory):
    """A turbine whose load is a formula, with lognormal scatter between seeds."""
    curve = tmp_path_factory.mktemp("curve") / "thrust.csv"
    curve.write_text("wind_speed,ct,power [kW]\n4,0.8,100\n12,0.6,3000\n24,0.1,3000\n")
    geometry = {"rotor_diameter": 110, "hub_height": 95, "cut_in": 4, "cut_out": 24}

    def train(table, **keys):
        return train_turbine(table, **geometry | {"thrust_curve": curve} | keys)

    return SimpleNamespace(domain=Domain(LIMITS), load=median_load, simulate=simulate, train=train)
