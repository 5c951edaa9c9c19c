from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from windbeta.climate import Climate, ThrustCurve

BOUNDS = {
    "wind_speed": (3, 25),
    "turbulence": (0.1, 5.0),
    "shear": (-1.5, 1.5),
    "air_density": (0.8, 1.6),
    "flow_inclination": (-20, 20),
    "wave_height": (0, 5),
}
SENSORS = {
    "tower": ("tower_fore_aft", 4),
    "side": ("tower_side_side", 4),
    "drivetrain": ("shaft_torque", 6),
    "blades": ("blade_flap", 10),
}


@dataclass(eq=False)
class FormulaTurbine:
    """DEL = (turbulence² + floor²)^½ · density · exp(shear · shear_slope + inclination / 100).

    Side-side is half of that. Without a floor, every integral has a closed form.
    """

    shear_slope: float = 0.0
    error: float = 0.0
    further_inputs: tuple = ()
    name: str = "formula"
    rotor_diameter: float = 100.0
    hub_height: float = 100.0
    cut_in: float = 3.0
    cut_out: float = 25.0
    rated_speed: float = 11.0
    default_components: tuple = ("tower", "drivetrain", "blades")
    notes: tuple = ()
    warnings: tuple = ()
    sources: dict = field(default_factory=dict)
    thrust = ThrustCurve(np.array([0, 30]), np.array([0.64, 0.64]), np.array([1000, 1000]))
    components = {  # noqa: RUF012
        name: SimpleNamespace(name=name, sensor=sensor, m=m)
        for name, (sensor, m) in SENSORS.items()
    }
    domain = SimpleNamespace(
        bounds=lambda name, speed: tuple(np.full(np.shape(speed), b, float) for b in BOUNDS[name])
    )

    def predict(self, frame, components):
        exponent = self.shear_slope * frame["shear"] + frame["flow_inclination"] / 100
        load = frame["turbulence"] * frame["air_density"] * np.exp(exponent)
        load = load * (1 + frame.get("wave_height", 0))
        return pd.DataFrame({name: load / (2 if name == "side" else 1) for name in components})

    def log_covariance(self, frame, component):
        """A common error, which cancels in a ratio, and an uncertain slope in density."""
        density = frame["air_density"].to_numpy()
        return 0.01 + self.error**2 * np.outer(density, density)


@pytest.fixture(scope="session")
def formula_turbine():
    return FormulaTurbine


@pytest.fixture(scope="session")
def plain_climate():
    """Makes a climate whose turbulence and shear do not change with speed."""

    def make(sectors=12, **changes):
        values = {
            "direction": np.arange(sectors) * 360 / sectors,
            "sector_probability": 1 / sectors,
            "weibull_scale": 9.0,
            "weibull_shape": 2.0,
            "wind_speed": np.array([0.0, 40.0]),
            "turbulence_mean": 1.5,
            "turbulence_std": 0.3,
            "shear_mean": 0.15,
            "shear_std": 0.1,
            "air_density": 1.2,
        }
        return Climate(**values | changes)

    return make


@pytest.fixture(scope="session")
def site(plain_climate):
    """A westerly site, a little milder than class IIB, whose shear falls as turbulence rises."""
    direction, speed = np.arange(12) * 30.0, np.arange(0.0, 31.0)
    westerly = np.cos(np.radians(direction - 260))[:, None]
    return plain_climate(
        sector_probability=(1 + 0.8 * westerly[:, 0]) / 12,
        weibull_scale=8.3 + westerly[:, 0],
        weibull_shape=2.1,
        wind_speed=speed,
        turbulence_mean=(0.35 + 0.09 * speed) * (1 - 0.1 * westerly),
        turbulence_std=0.2 + 0.015 * speed,
        turbulence_is_weibull=speed < 9,
        turbulence_score=np.array([-1.0, 0.0, 1.0]),
        conditional_shear_mean=np.array([0.22, 0.14, 0.10]),
        conditional_shear_std=np.array([0.12, 0.08, 0.05]),
        air_density_std=0.03,
        flow_inclination=2 * westerly[:, 0].round(),
    )
