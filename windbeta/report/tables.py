"""An assessment as tables and sentences, for the terminal, the report and the workbook."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from windbeta.reliability import rank_layouts, results_table, select_layout
from windbeta.report.selection import highest_index, label

MOST_NAMED = 12
_NOT_SETTINGS = ("notes", "warnings", "input_hashes", "climates", "study", "title")


def verdicts(results: xr.Dataset) -> pd.DataFrame:
    """A row per turbine: its highest indices, the component that governs, and the verdict."""
    results = select_layout(results)
    highest = highest_index(results)
    failed = results["check_status"].to_numpy() == "failed"
    return pd.DataFrame(
        {
            "turbine": results["turbine"].to_numpy(),
            "load_index": results["load_index"].max("component"),
            "beta_index": results["beta_index"].max("component"),
            "margin": 1 - highest.max("component"),
            "governing_component": results["component"].values[highest.values.argmax(axis=1)],
            "suitable": results["suitable"].all("component"),
            "failed_checks": [", ".join(results["check"].values[row]) for row in failed],
        }
    )


def verdict_sentences(results: xr.Dataset) -> list[str]:
    """The outcome in plain words, the main sentence first."""
    table, design = verdicts(results), f"class {results.attrs['design_class']}"
    failing, count = table[~table["suitable"]], len(table)
    if count == 1:
        sentences = [f"The turbine is {'not ' * len(failing)}suitable for {design} in fatigue."]
    elif len(failing) in (0, count):
        some = "None of the" if len(failing) else "All"
        sentences = [f"{some} {count} turbines are suitable for {design} in fatigue."]
    else:
        verb = "is" if count - len(failing) == 1 else "are"
        sentences = [
            f"{count - len(failing)} of {count} turbines {verb} suitable for {design} in fatigue.",
            f"Not suitable: {listed(failing['turbine'])}.",
        ]
    worst = table.loc[table["margin"].idxmin()]
    sentences.append(
        f"The least margin is in the {worst['governing_component']} of {worst['turbine']}. Its "
        f"highest load index is {index_text(worst['load_index'])} and its highest beta index "
        f"{index_text(worst['beta_index'])}, where 1 is the limit."
    )
    on_beta_alone = failing[failing["load_index"] <= 1]
    if len(on_beta_alone):
        names = listed(on_beta_alone["turbine"])
        names = "all of those" if len(on_beta_alone) == len(failing) > MOST_NAMED else names
        sentences.append(f"Failing on the beta index alone: {names}.")
    return sentences + _check_sentences(select_layout(results))


def _check_sentences(results: xr.Dataset) -> list[str]:
    status, count = results["check_status"], results.sizes["turbine"]
    failed = (status == "failed").sum("turbine").to_series()
    unchecked = (status == "not checked").any("turbine").to_series()
    sentences = []
    if failed.any():
        parts = (f"{label(c).lower()} ({n} of {count})" for c, n in failed[failed > 0].items())
        sentences.append(
            "By the IEC checks on the wind alone, turbines exceed the class in: "
            f"{', '.join(parts)}. For fatigue, the loads above then decide."
        )
    if failed["extreme_wind"]:
        sentences.append("No fatigue result makes up for the extreme wind.")
    if unchecked.any():
        names = ", ".join(label(check).lower() for check in unchecked.index[unchecked])
        sentences.append(f"Not checked, for lack of data: {names}.")
    return sentences


def index_text(value: float) -> str:
    """An index to three decimals. One that is above 1 never reads as 1.000."""
    return f"{max(value, 1.001) if value > 1 else value:.3f}"


def listed(names: pd.Series) -> str:
    """Names in a sentence; of many, the first few."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names.iloc[:MOST_NAMED]) + more


def settings(results: xr.Dataset) -> dict[str, str]:
    """Every setting that an assessment ran with, defaults included."""
    kept = {str(key): str(v) for key, v in results.attrs.items() if key not in _NOT_SETTINGS}
    for key in ("correlation", "design_correlation"):
        if np.array_equal(json.loads(kept[key]), np.eye(7)):
            kept[key] = "none"
    return {key: "not set" if value == "null" else value for key, value in kept.items()}


def workbook_sheets(
    results: xr.Dataset, analyses: Mapping[str, xr.Dataset]
) -> dict[str, pd.DataFrame]:
    """The sheets of `results.xlsx`. Of several layouts, only "Results" has more than the best."""
    best = select_layout(results)
    sheets = {"Layouts": rank_layouts(results).reset_index()} if "layout" in results.dims else {}
    checks = _flat(best[[name for name in best if str(name).startswith("check_")]])
    sheets |= {
        "Verdict": verdicts(best),
        "Results": results_table(results),
        "IEC checks": checks.assign(unit=np.tile(best["check_unit"], best.sizes["turbine"])),
        "Sensitivity": _wide(best["sensitivity"]),
        "Beta by year": _wide(best["beta_by_year"]),
    }
    for name, analysis in analyses.items():
        by_shape: dict[tuple, list] = {}
        for key, variable in analysis.items():
            by_shape.setdefault(variable.dims, []).append(key)
        for i, keys in enumerate(by_shape.values(), start=1):
            sheets[label(name) + (f" {i}" if len(by_shape) > 1 else "")] = _flat(analysis[keys])
    variables = [*results.items(), *(each for a in analyses.values() for each in a.items())]
    records = {
        "Warnings and notes": [
            (kind[:-1], text)
            for kind in ("warnings", "notes")
            for text in json.loads(best.attrs[kind])
        ],
        "Settings": list(settings(best).items()),
        "Inputs": list(json.loads(best.attrs["input_hashes"]).items()),
        "Glossary": [(k, f"{v.attrs['long_name']} [{v.attrs['units']}]") for k, v in variables],
    }
    return sheets | {
        name: pd.DataFrame(rows, columns=["name", "text"]) for name, rows in records.items()
    }


def _flat(dataset: xr.Dataset) -> pd.DataFrame:
    order = next(iter(dataset.values())).dims
    return dataset.reset_coords(drop=True).to_dataframe(dim_order=order).reset_index()


def _wide(values: xr.DataArray) -> pd.DataFrame:
    """The last dimension as columns."""
    rows = pd.MultiIndex.from_product([values.indexes[d] for d in values.dims[:-1]])
    table = pd.DataFrame(values.values.reshape(len(rows), -1), rows, values[values.dims[-1]].values)
    return table.reset_index()
