"""One verdict for each turbine, with its reason and what was not checked."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbeta.reliability.assessment.findings import (
    FINDINGS,
    NOT_SUITABLE,
    SUITABLE,
    cautions,
    fatigue,
)
from windbeta.reliability.assessment.results import variables

VERDICTS = ("suitable", "marginal", "not suitable")
_NOTABLE_CHANGE = 0.02  # of the mean speed


def with_verdict(results: xr.Dataset) -> xr.Dataset:
    """The results of one layout, with `verdict`, `verdict_reason` and `not_checked` made anew."""
    return results.assign(variables(verdict_values(results)))


def verdict_values(results: xr.Dataset) -> dict[str, NDArray]:
    """The three variables of `with_verdict`, as plain arrays."""
    known = {name: each.values for name, each in results.variables.items()}
    findings = [finding for find in FINDINGS for finding in find(results)]
    levels = np.max([finding.level for finding in findings], axis=0)
    checks = np.array([name.replace("_", " ") for name in known["check"]])
    unchecked = [", ".join(checks[row]) for row in known["check_status"] == "not checked"]
    exceeded = [", ".join(checks[row]) for row in cautions(results)]
    doubted = known.get("climate_doubts", [""] * len(levels))
    change = known.get("flow_speed_up", np.ones(len(levels))) - 1
    reasons = []
    for row, level in enumerate(levels):
        # The first finding is the fatigue result, which alone explains a pass.
        deciding = findings[:1] if level == SUITABLE else findings
        text = "; ".join(each.clause(row) for each in deciding if each.level[row] == level)
        text += f" (in doubt: {doubted[row]})" if doubted[row] else ""
        text += f" (exceeded, by an unconfirmed rule: {exceeded[row]})" if exceeded[row] else ""
        if abs(change[row]) >= _NOTABLE_CHANGE:
            text += f" (rests on a flow model's {change[row]:+.0%} in speed)"
        text += f" (not checked: {unchecked[row]})" if unchecked[row] else ""
        reasons.append(f"{text[0].upper()}{text[1:]}.")
    return {
        "verdict": np.array(VERDICTS)[levels],
        "verdict_reason": np.array(reasons, dtype=object),
        "not_checked": np.array(unchecked, dtype=object),
    }


def beyond_fatigue(results: xr.Dataset) -> NDArray:
    """By turbine, what would rule it out even if its fatigue passed; empty where nothing would."""
    findings = [each for find in FINDINGS if find is not fatigue for each in find(results)]
    clauses = [
        "; ".join(each.clause(row) for each in findings if each.level[row] == NOT_SUITABLE)
        for row in range(results.sizes["turbine"])
    ]
    return np.array(clauses, dtype=object)


def judged(results: xr.Dataset) -> xr.Dataset:
    """The results as they are; those stored before there were verdicts get theirs."""
    if "verdict" in results or "turbine" not in results.dims or "check_status" not in results:
        return results
    if "layout" not in results.dims:
        return with_verdict(results)
    each = []
    for name in results["layout"].values:
        one = results.sel(layout=name)
        one = with_verdict(one.isel(turbine=one["x"].notnull().to_numpy()))
        one = one[["verdict", "verdict_reason", "not_checked"]].reset_coords(drop=True)
        each.append(one.reindex(turbine=results["turbine"].values, fill_value=""))
    return results.assign(xr.concat(each, results["layout"]))


def is_new(results: xr.Dataset) -> xr.DataArray:
    """Which turbines the layout plans, as against those that stand already or that it lacks."""
    present = results["x"].notnull().reset_coords(drop=True)
    return present & ~results["existing"] if "existing" in results else present
