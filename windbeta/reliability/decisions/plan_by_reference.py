"""A curtailment plan made for one reference turbine, as the others would fare under it."""

import numpy as np
import xarray as xr

from windbeta.climate.farm.farm_wind import FarmWind
from windbeta.climate.farm.turbine_climates import Climates
from windbeta.errors import some, warn
from windbeta.reliability.assessment.assessor import Assessor
from windbeta.reliability.assessment.findings import index_text
from windbeta.reliability.assessment.turbine_choice import ReferenceFarms

OTHER_INDEX = "other_reference_index"
_MEANING = "The highest index with the plan, by the other reference turbines"


def with_other_references(
    plan: xr.Dataset, assessor: Assessor, climate: Climates, wind: FarmWind, results: xr.Dataset
) -> xr.Dataset:
    """The plan with `other_reference_index`, if the model stands for another turbine."""
    farms = ReferenceFarms(climate, wind, results["uncertainty"].to_numpy())
    others = farms.others(assessor.curtailed(plan)).values()
    if not others:
        return plan
    index = np.max([[each["load_index"], each["beta_index"]] for each in others], axis=(0, 1, 3))
    plan = plan.assign({OTHER_INDEX: ("turbine", index, {"units": "1", "long_name": _MEANING})})
    for sentence in fails_by_another(plan):
        warn(sentence)
    return plan


def fails_by_another(plan: xr.Dataset) -> list[str]:
    """A sentence on the turbines that the plan leaves within their class by its own model alone."""
    if OTHER_INDEX not in plan:
        return []
    own = np.maximum(plan["load_index"].to_numpy(), plan["beta_index"].to_numpy())
    index = plan[OTHER_INDEX].to_series()
    over = index[(index > 1) & (own.round(10) <= 1)]
    if over.empty:
        return []
    return [
        f"By another reference turbine, the curtailment plan leaves {some(list(over.index))} "
        f"outside the class, with an index of up to {index_text(over.max())}. Plan with that "
        "model too, or ask for the maker's loads."
    ]
