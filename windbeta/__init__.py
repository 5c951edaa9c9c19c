"""Fatigue reliability of wind turbines."""

from windbeta.lazy import lazy_names

__version__ = "0.1.0"

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "climate": "climate Layout",
        "errors": "InputError WindbetaWarning",
        "files": "files",
        "loads": "loads",
        "monitoring": "monitoring",
        "reliability": "reliability Evaluator assess assess_layouts load_index",
        "report": "report",
        "study": "study",
        "surrogates": "surrogates read_turbine reference_turbine",
    },
)
