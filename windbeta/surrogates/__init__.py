"""From aeroelastic runs to a turbine model: designs, Kriging, polynomial chaos and validation.

Every name loads on first use, so that using a fitted turbine does not import scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windbeta.surrogates.domain import Domain as Domain

_HOMES = {
    "Domain": "domain",
}
__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
