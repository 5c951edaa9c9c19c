"""Figures and reports. A figure takes a result and optional axes, and returns the axes."""

from windbeta.lazy import lazy_names

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "farm_figures": "plot_indices plot_layout plot_measurement_value plot_ranking",
        "suitability": "write_outputs write_report",
        "tables": "verdict_sentences verdicts",
        "turbine_figures": """plot_beta_by_year plot_damage_by_direction plot_damage_by_speed
            plot_sensitivity plot_sobol plot_speed_distribution plot_turbulence plot_wind_rose""",
    },
)
