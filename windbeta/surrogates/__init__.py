"""From aeroelastic runs to a turbine model: designs, Kriging, polynomial chaos and validation.

Every name loads on first use, so that using a fitted turbine does not import scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windbeta.surrogates.campaign import campaign_status as campaign_status
    from windbeta.surrogates.campaign import collect_campaign as collect_campaign
    from windbeta.surrogates.campaign import plan_campaign as plan_campaign
    from windbeta.surrogates.campaign import plan_infill as plan_infill
    from windbeta.surrogates.campaign import run_campaign as run_campaign
    from windbeta.surrogates.designs import central_composite_design as central_composite_design
    from windbeta.surrogates.designs import space_filling_design as space_filling_design
    from windbeta.surrogates.domain import Domain as Domain
    from windbeta.surrogates.estimators import Kriging as Kriging
    from windbeta.surrogates.estimators import PolynomialChaos as PolynomialChaos
    from windbeta.surrogates.estimators import ResponseSurface as ResponseSurface
    from windbeta.surrogates.infill import choose_runs as choose_runs
    from windbeta.surrogates.reference import reference_folder as reference_folder
    from windbeta.surrogates.reference import reference_turbine as reference_turbine
    from windbeta.surrogates.training import train_turbine as train_turbine
    from windbeta.surrogates.turbine import Component as Component
    from windbeta.surrogates.turbine import Turbine as Turbine
    from windbeta.surrogates.turbine_file import read_turbine as read_turbine
    from windbeta.surrogates.validation import validate_turbine as validate_turbine

_HOMES = {
    "campaign_status": "campaign",
    "collect_campaign": "campaign",
    "plan_campaign": "campaign",
    "plan_infill": "campaign",
    "run_campaign": "campaign",
    "central_composite_design": "designs",
    "space_filling_design": "designs",
    "Domain": "domain",
    "Kriging": "estimators",
    "PolynomialChaos": "estimators",
    "ResponseSurface": "estimators",
    "choose_runs": "infill",
    "reference_folder": "reference",
    "reference_turbine": "reference",
    "train_turbine": "training",
    "Component": "turbine",
    "Turbine": "turbine",
    "read_turbine": "turbine_file",
    "validate_turbine": "validation",
}
__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
