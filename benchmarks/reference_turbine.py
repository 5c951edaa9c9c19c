"""The figures of docs/validation/surrogates.md, from the shipped tables and model.

python benchmarks/reference_turbine.py [--direct FILE] [--skip-folds]
"""

import argparse

import numpy as np
import pandas as pd

import windbeta as wb
from windbeta.climate import as_design_class
from windbeta.surrogates import Kriging, reference_folder, validate_turbine
from windbeta.surrogates.models import features
from windbeta.surrogates.validation import speed_probability

SOBOL_RUNS = 420  # The table's first design, before it was extended.


def show(title, columns, rows):
    print(f"\n{title}\n\n| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


def compare(turbine, direct, name):
    """One component's column of each table."""
    component, by_speed = turbine.component(name), direct.groupby("wind_speed")
    m, points = component.m, by_speed[list(turbine.domain.inputs[1:])].first().reset_index()
    speeds, seeds = points["wind_speed"].to_numpy(), by_speed.size().to_numpy()
    weight = speed_probability(as_design_class("IIB"), np.r_[speeds - 1, speeds[-1] + 1])
    logs = np.log(direct[component.column]).groupby(direct["wind_speed"])
    damage = (direct[component.column] ** m).groupby(direct["wind_speed"])
    total = weight @ damage.mean()
    sampling = np.sqrt(weight**2 @ (damage.var() / seeds)) / total / m

    def off(log_del, against=total):
        return f"{(weight @ np.exp(m * log_del) / against) ** (1 / m) - 1:+.1%}"

    shipped = np.log(turbine.predict(points)[name].to_numpy())
    share = weight * np.exp(m * shipped) / (weight @ np.exp(m * shipped))
    own = np.sqrt(share @ turbine.log_covariance(points, name) @ share)
    scatter = turbine.scatter(points)[name].to_numpy()
    agreement = {
        "Direct runs [kN m]": f"{total ** (1 / m):,.0f}",
        "Model [kN m]": f"{(weight @ np.exp(m * shipped)) ** (1 / m):,.0f}",
        "Difference": off(shipped),
        "Sampling error of the direct runs": f"{sampling:.1%}",
        "The model's own standard deviation": f"{own:.1%}",
        "Seed scatter, direct runs": f"{np.sqrt(share @ logs.var()):.1%}",
        "Seed scatter, model": f"{np.sqrt(share @ scatter**2):.1%}",
    }

    def in_cube(frame):
        return turbine.domain.to_unit(frame)

    def as_logs(frame):
        return features(turbine.domain, turbine.domain.columns(frame))

    def fitted(transform, **options):
        first = turbine.runs[:SOBOL_RUNS]
        model = Kriging(**options).fit(transform(first), np.log(first[component.column]))
        return model.predict(transform(points)), m * model.predict_noise(transform(points)) ** 2 / 2

    plain, plain_seeds = fitted(in_cube, trend="constant")
    logged, constant_seeds = fitted(as_logs)
    full, varying_seeds = fitted(as_logs, noise="varying", scales=2)
    geometric = weight @ np.exp(m * logs.mean())
    causes = {
        "Plain Kriging of ln DEL on the unit cube": off(plain),
        "... of which the direct runs' own geometric mean": off(logs.mean()),
        "... of which the rest": off(plain, geometric),
        "With the power mean, for constant scatter": off(plain + plain_seeds),
        "And logarithmic inputs with a linear trend": off(logged + constant_seeds),
        "And varying scatter and a second kernel": off(full + varying_seeds),
        f"And all {len(turbine.runs)} runs: the shipped model": off(shipped),
    }
    errors = scatter / np.sqrt(seeds)
    speed_rows = {
        f"{speed:g} m/s": f"{a:+.0%} / {b:+.0%} ± {error:.0%}"
        for speed, a, b, error in zip(
            speeds, plain - logs.mean(), shipped - np.log(damage.mean()) / m, errors, strict=True
        )
    }
    return agreement, causes, speed_rows


def cross_validation(turbine):
    names = turbine.default_components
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

    speed, turbulence = turbine.runs["wind_speed"], turbine.runs["turbulence"]
    near = abs(np.log(turbulence / as_design_class("IIB").turbulence(speed))) < 0.4
    errors = pd.DataFrame({n: found["left_out"].sel(case=(n, "kriging")) for n in names})[near]
    bands = {
        f"{low} to {high} m/s": errors[speed[near].between(low, high)]
        for low, high in ((3, 7), (7, 10), (10, 16), (16, 25), (3, 25))
    }
    rows = {k: [f"{e[n].mean():+.1%} ± {e[n].sem():.1%}" for n in names] for k, e in bands.items()}
    rows["Skewness"] = [f"{-errors[n].skew():.2f}" for n in names]
    show(f"Left-out error of the {near.sum()} runs nearest the class's turbulence", names, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--direct", default=reference_folder() / "validation.csv")
    parser.add_argument("--skip-folds", action="store_true")
    parser.add_argument("--data", help="Not needed: the tables come with windbeta.")
    arguments = parser.parse_args()
    reference, runs = wb.reference_turbine(), pd.read_csv(arguments.direct)
    names = reference.default_components
    titles = (
        f"Against {len(runs)} direct runs of class IIB",
        "Causes",
        "By speed: plain / shipped",
    )
    tables = zip(*(compare(reference, runs, name) for name in names), strict=True)
    for title, columns in zip(titles, tables, strict=True):
        show(title, names, {row: [column[row] for column in columns] for row in columns[0]})
    if not arguments.skip_folds:
        cross_validation(reference)
