"""From aeroelastic runs to a turbine model: designs, Kriging, polynomial chaos and validation.

Every name loads on first use, so that using a fitted turbine does not import scikit-learn.
"""

from typing import TYPE_CHECKING

from windbeta.lazy import lazy_names

if TYPE_CHECKING:
    from windbeta.surrogates.turbine import Turbine as Turbine

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "campaign": "campaign_status collect_campaign plan_campaign plan_infill run_campaign",
        "designs": "central_composite_design space_filling_design",
        "domain": "Domain",
        "estimators": "Kriging PolynomialChaos ResponseSurface",
        "infill": "choose_runs",
        "reference": "reference_folder reference_turbine",
        "training": "train_turbine",
        "turbine": "Component Turbine",
        "turbine_file": "read_turbine",
        "validation": "validate_turbine",
    },
)
