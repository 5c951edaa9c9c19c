"""Kriging's inputs, on a blade whose cycles from shear and turbulence add in squares."""

from dataclasses import replace

import numpy as np
import pytest

from windbeta.surrogates import reference_folder, space_filling_design, train_turbine

pytestmark = pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")
KEYS = {"thrust_curve": reference_folder() / "thrust.csv", "rated_speed": 11.4}


def blade(runs):
    return 2000 * np.hypot(runs["turbulence"], 0.6 * runs["wind_speed"] * runs["shear"])


@pytest.fixture(scope="module")
def model(turbine):
    runs = space_filling_design(turbine.domain, 200)
    seeds = np.random.default_rng(0).lognormal(0, 0.05, len(runs))
    return train_turbine(runs.assign(blade_flap_m10=blade(runs) * seeds), **KEYS)


def test_shear_over_turbulence_brings_the_model_nearer_to_the_formula(model):
    values, response = model.domain.columns(model.runs), model.response("blades")
    plain = replace(response, features=replace(response.features, relative_shear=False))
    plain = plain.refitted(values, np.log(model.runs["blade_flap_m10"].to_numpy()))
    points = space_filling_design(model.domain, 500, random_state=1)
    errors = [
        np.std(each.log_median(model.domain.columns(points)) - np.log(blade(points)))
        for each in (response, plain)
    ]
    assert errors[0] < 0.8 * errors[1]


def test_a_fixed_shear_gets_no_such_input(model):
    runs = model.runs.drop(columns="shear")[:60]
    assert not train_turbine(runs, fixed={"shear": 0.2}, **KEYS).relative_shear
