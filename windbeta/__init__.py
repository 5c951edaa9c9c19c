"""Fatigue reliability of wind turbines.

Every name loads on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PACKAGES = (
    "climate",
    "files",
    "loads",
    "monitoring",
    "reliability",
    "report",
    "study",
    "surrogates",
)
_HOMES = {
    "InputError": "errors",
    "WindbetaWarning": "errors",
    "Layout": "climate",
    "read_turbine": "surrogates",
    "reference_turbine": "surrogates",
    "assess": "reliability",
    "load_index": "reliability",
}
__all__ = [*_HOMES, *_PACKAGES]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
