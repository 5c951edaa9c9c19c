"""Figures and reports. A figure takes a result and optional axes, and returns the axes."""

from windbeta.lazy import lazy_names

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "farm_figures": "plot_indices plot_layout plot_measurement_value plot_ranking",
        "monitor": "monitor_report monitor_summary",
        "monitor_figures": """plot_annual_damage plot_capture_matrix plot_damage_matrix
            plot_farm_turbulence plot_life plot_measured_loads plot_monitored_beta
            plot_sample_confidence""",
        "monitor_record_figures": """plot_damage_against plot_drift plot_fatigue_polar
            plot_natural_frequency plot_period_damage plot_time_share""",
        "suitability": "write_outputs write_report",
        "tables": "verdict_sentences verdicts",
        "turbine_figures": """plot_beta_by_year plot_damage_by_direction plot_damage_by_speed
            plot_sensitivity plot_sobol plot_speed_distribution plot_turbulence plot_wind_rose""",
    },
)
