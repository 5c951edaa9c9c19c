"""The figures of docs/validation/surrogates.md, from the shipped tables and model.

python benchmarks/reference_turbine.py [--turbine NAME] [--skip-folds]
"""

import argparse
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import windbeta as wb
from windbeta.climate import as_design_class
from windbeta.surrogates import train_turbine, validate_turbine
from windbeta.surrogates.training.validation import class_conditions, speed_probability
from windbeta.surrogates.turbine.reference import DATA_FOLDER, REFERENCE_TURBINES

DESIGN = as_design_class("IIB")
SITES = list(product((6.5, 8.5, 10), (0.10, 0.14, 0.18)))  # Mean speed and reference intensity.


def show(title, columns, rows):
    print(f"\n{title}\n\n| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def show_by_component(title, column_of, turbine, runs):
    columns = [column_of(turbine, runs, name) for name in turbine.default_components]
    rows = {row: [column[row] for column in columns] for row in columns[0]}
    show(title, turbine.default_components, rows)


class Direct:
    """One component's direct runs, and each run's share of a lifetime in the class."""

    def __init__(self, turbine, runs, name):
        component, self.speed = turbine.component(name), runs["wind_speed"]
        self.m, self.log_del = component.m, np.log(runs[component.column])
        self.model = np.log(turbine.predict(runs)[name])
        self.scatter = turbine.scatter(runs)[name]
        speeds = np.unique(self.speed)
        time = pd.Series(speed_probability(DESIGN, np.r_[speeds - 1, speeds[-1] + 1]), speeds)
        self.weight = self.speed.map(time / self.speed.value_counts())
        self.points = [runs[name] for name in turbine.domain.inputs]

    def load(self, log_del):
        return (self.weight @ np.exp(self.m * log_del)) ** (1 / self.m)

    def off(self, log_del):
        return self.load(log_del) / self.load(self.log_del) - 1

    def sampling_error(self):
        damage = np.exp(self.m * self.log_del)
        variance = self.weight**2 @ damage.groupby(self.points).transform("var")
        return np.sqrt(variance) / (self.weight @ damage) / self.m


def agreement(turbine, runs, name):
    direct = Direct(turbine, runs, name)
    share = direct.weight * np.exp(direct.m * direct.model)
    share = share.to_numpy() / share.sum()
    seeds = direct.log_del.groupby(direct.points).transform("var")
    rows = {
        "Direct runs [kN m]": f"{direct.load(direct.log_del):,.0f}",
        "Model [kN m]": f"{direct.load(direct.model):,.0f}",
        "Difference, ± the direct runs' sampling error": (
            f"{direct.off(direct.model):+.1%} ± {direct.sampling_error():.1%}"
        ),
    }
    for inclination, part in runs.groupby("flow_inclination"):
        half = Direct(turbine, part, name)
        rows[f"... at {inclination:+g}° alone"] = (
            f"{half.off(half.model):+.1%} ± {half.sampling_error():.1%}"
        )
    own = np.sqrt(share @ turbine.log_covariance(runs, name) @ share)
    return rows | {
        "The model's own standard deviation": f"{own:.1%}",
        "Seed scatter, direct runs": f"{np.sqrt(share @ seeds):.1%}",
        "Seed scatter, model": f"{np.sqrt(share @ direct.scatter**2):.1%}",
    }


def by_speed(turbine, runs, name):
    direct = Direct(turbine, runs, name)

    def power_mean(log_del):
        return np.exp(direct.m * log_del).groupby(direct.speed).mean() ** (1 / direct.m)

    difference = power_mean(direct.model) / power_mean(direct.log_del) - 1
    scatter = direct.scatter.groupby(direct.speed)
    error = scatter.mean() / np.sqrt(scatter.size())
    return {f"{u:g} m/s": f"{difference[u]:+.0%} ± {error[u]:.0%}" for u in difference.index}


def along_the_shaft(turbine):
    """What the speed along the shaft gains on the fitted runs, each point left out in turn."""
    values, rows = turbine.domain.columns(turbine.runs), {}
    for label, tilt in (("Horizontal speed", None), ("Along the shaft", turbine.shaft_tilt)):
        rows[label] = []
        for each in turbine.outputs():
            fit = replace(turbine.response(each).features, shaft_tilt=tilt).fitter(values)
            rows[label].append(f"{fit(np.log(turbine.runs[each.column].to_numpy())).error:.2%}")
    show("Error of a left-out point", turbine.default_components, rows)


def extrapolated(turbine, description):
    """Class IA's load from the runs below class C's turbulence, against the whole table's."""
    names = [*turbine.default_components, "blade_edge_m10"]
    runs = turbine.runs[[*turbine.domain.inputs, *(each.column for each in turbine.outputs(names))]]
    calm = runs[runs["turbulence"] < as_design_class("IC").turbulence(runs["wind_speed"])]
    narrow, cells = train_turbine(calm, **description), []
    frame, time = class_conditions(turbine, as_design_class("IA"))
    for each in turbine.outputs(names):
        found, whole = (
            time * t.predict(frame, each)[each.name] ** each.m for t in (narrow, turbine)
        )
        share = found.to_numpy() / found.sum()
        std = np.sqrt(share @ narrow.log_covariance(frame, each) @ share)
        cells.append(f"{(found.sum() / whole.sum()) ** (1 / each.m) - 1:+.1%} ± {std:.1%}")
    show("Extrapolation", names, {f"From {len(calm)} runs": cells})


def from_one_class(turbine, runs, description):
    """Load indices from the direct runs at +8° and a base, against the full model's."""
    columns = [each.column for each in turbine.outputs()]
    runs = runs.loc[runs["flow_inclination"] > 0, [*turbine.domain.inputs, *columns]]
    size = turbine.rotor_diameter, turbine.hub_height
    base = replace(wb.reference_turbine("nrel5mw").standing_for(*size), thrust=turbine.thrust)
    corrected = train_turbine(runs, base="nrel5mw", **description)
    places = {
        "The demo": lambda model: on_the_demo(model)["load_index"].values,
        "Nine sites": on_sites,
    }
    rows = {
        f"{place}, {name}": abs(indices(model) / indices(turbine) - 1)
        for place, indices in places.items()
        for name, model in (("the base alone", base), ("corrected", corrected))
    }
    rows["The demo's X_proxy, corrected"] = on_the_demo(corrected)["sigma_proxy"].values
    cells = {name: [f"{v:.1%}" for v in row.max(axis=0)] for name, row in rows.items()}
    show(
        f"Largest difference, from {len(runs)} runs of one class", turbine.default_components, cells
    )


def site_ratio(turbine, runs, site_runs):
    """A site's load over the class's, on the seeds that both have."""
    runs, site_runs = (
        each[each["seed"].isin(other["seed"])]
        for each, other in ((runs, site_runs), (site_runs, runs))
    )
    cells = []
    for name in turbine.default_components:
        site, design = Direct(turbine, site_runs, name), Direct(turbine, runs, name)
        cells.append(f"{(1 + site.off(site.model)) / (1 + design.off(design.model)) - 1:+.1%}")
    show("Load ratio of a site", turbine.default_components, {"Model against direct runs": cells})


def spread(turbine):
    """Load indices in class IIB for a range of sites, by this turbine and by each shipped one."""
    models = {name: wb.reference_turbine(name) for name in REFERENCE_TURBINES} | {
        turbine.name: turbine
    }
    rows, found = {}, np.dstack([on_sites(each) for each in models.values()])
    for (speed, intensity), table in zip(SITES, found, strict=True):
        cells = [", ".join(f"{index:.2f}" for index in indices) for indices in table]
        rows[f"{speed:g} m/s, I_ref {intensity:.2f}"] = cells
    show(f"Load index by {', '.join(models)}", turbine.default_components, rows)


def cross_validation(turbine):
    found = validate_turbine(turbine).stack(case=["component", "surrogate"])
    cases = [found.sel(case=case) for case in found["case"].values]
    rows = {
        "Error of a left-out run": [f"{c['error']:.1%}" for c in cases],
        "Seed scatter": [f"{c['seed_scatter']:.1%}" for c in cases],
        "Bias of the lifetime load": [
            f"{c['lifetime_bias']:+.1%} ± {c['lifetime_bias_error']:.1%}" for c in cases
        ],
        "Its scatter, by the model": [f"{c['lifetime_std']:.1%}" for c in cases],
        "Its scatter, by the folds": [f"{c['lifetime_scatter']:.1%}" for c in cases],
    }
    show("Cross-validation", [", ".join(case) for case in found["case"].values], rows)


def on_sites(model):
    sites = (
        wb.climate.design_climate("S", mean_wind_speed=speed, reference_intensity=intensity)
        for speed, intensity in SITES
    )
    return np.array([wb.load_index(model, site, None, "IIB")[0] for site in sites])


def on_the_demo(model):
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    layout = wb.climate.read_layout(wb.study.DEMO_FOLDER / "layout.csv")
    return wb.assess(model, climate, layout, "IIB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbine", default="nrel5mw", help="a fitted one of the shipped tables")
    parser.add_argument("--skip-folds", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", wb.WindbetaWarning)
    folder = DATA_FOLDER / arguments.turbine
    reference = wb.read_turbine(folder / "turbine.nc")
    sizes = ("rotor_diameter", "hub_height", "cut_in", "cut_out", "rated_speed")
    keys = {key: getattr(reference, key) for key in sizes} | {"thrust_curve": folder / "thrust.csv"}
    direct_runs = pd.read_csv(folder / "validation.csv")
    title = f"Against {len(direct_runs)} direct runs of class IIB"
    show_by_component(title, agreement, reference, direct_runs)
    show_by_component("By speed", by_speed, reference, direct_runs)
    if (folder / "validation_site.csv").exists():
        site_ratio(reference, direct_runs, pd.read_csv(folder / "validation_site.csv"))
    largest = on_the_demo(reference)["sigma_proxy"].max("turbine").values
    show("X_proxy", reference.default_components, {"The demo": [f"{v:.2%}" for v in largest]})
    extrapolated(reference, keys)
    from_one_class(reference, direct_runs, keys)
    spread(reference)
    if not arguments.skip_folds:
        along_the_shaft(reference)
        cross_validation(reference)
