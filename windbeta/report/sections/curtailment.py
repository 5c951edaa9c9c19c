"""The sectors to stop in."""

from typing import Any

import xarray as xr

from windbeta.reliability.decisions.plan_by_reference import fails_by_another
from windbeta.report.sections.section import Analyses
from windbeta.report.selection import MOST_NAMED, listed


def content(_: xr.Dataset, analyses: Analyses) -> dict[str, Any]:
    """What the plans leave."""
    return {"not_cured": _left(analyses["curtailment"])}


def summary(_: xr.Dataset, analyses: Analyses) -> list[str]:
    """Each turbine's plan, and what the plans leave."""
    plans = analyses["curtailment"].drop_dims(["direction", "stop"], errors="ignore").to_dataframe()
    lines = [
        f"  {name}: stop in wind from {plan['sectors'].replace('all', 'all directions')}, "
        f"which costs {plan['energy_loss_share']:.1%} of its energy."
        for name, plan in plans[plans["sectors"] != "none"].iterrows()
    ]
    if len(lines) > MOST_NAMED:
        lines[MOST_NAMED:] = [f"  results.xlsx has the other {len(lines) - MOST_NAMED} plans."]
    head = "Curtailment that brings both indices to 1:"
    if not lines:
        head = "No new turbine's fatigue calls for curtailment."
    return [head, *lines, *_left(analyses["curtailment"])]


def _left(plans: xr.Dataset) -> list[str]:
    return [*_not_cured(plans), *fails_by_another(plans)]


def _not_cured(plans: xr.Dataset) -> list[str]:
    if "not_cured" not in plans or (plans["not_cured"] == "").all():
        return []
    left = plans["not_cured"].to_series().loc[lambda text: text != ""]
    return [f"No curtailment helps {listed(left.index)}. At {left.index[0]}, {left.iloc[0]}."]
