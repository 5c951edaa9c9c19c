"""A study file in, results out."""

from windbeta.lazy import lazy_names

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "assess": "StudyResults run_study",
        "monitor": "run_monitor_study",
        "demo": "DEMO_FOLDER write_demo",
    },
)
