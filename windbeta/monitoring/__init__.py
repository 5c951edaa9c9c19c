"""The remaining life of a running turbine's tower, from strain gauges and SCADA."""

from windbeta.monitoring.bins import Bins
from windbeta.monitoring.calibration import calibrate
from windbeta.monitoring.circumference import CosineFit, fit_cosine
from windbeta.monitoring.clock import ClockOffset, clock_offset
from windbeta.monitoring.conditioning import (
    bridge_gaps,
    find_flat_lines,
    find_spikes,
    low_pass,
    strain_to_stress,
)
from windbeta.monitoring.design import DesignLoads, read_design_loads, surrogate_loads
from windbeta.monitoring.drift import datum_drift, expected_stress
from windbeta.monitoring.drivers import adjusted_r_squared, fatigue_polar, time_share
from windbeta.monitoring.farm import farm_turbulence, most_turbulent
from windbeta.monitoring.frequency import frequency_margins, natural_frequency
from windbeta.monitoring.life import remaining_life
from windbeta.monitoring.matrix import fatigue_life
from windbeta.monitoring.options import LifeOptions
from windbeta.monitoring.outlook import beta_by_year
from windbeta.monitoring.record import process_strain
from windbeta.monitoring.results import life_table, read_life, write_life
from windbeta.monitoring.sampling import records_needed, sample_confidence
from windbeta.monitoring.scada import ScadaFormat, read_farm_scada, read_scada
from windbeta.monitoring.settings import Conditioning, Detail, Gauges
from windbeta.monitoring.states import Thresholds, load_cases, operating_states
from windbeta.monitoring.synthetic import write_synthetic_study

__all__ = [
    "Bins",
    "ClockOffset",
    "Conditioning",
    "CosineFit",
    "DesignLoads",
    "Detail",
    "Gauges",
    "LifeOptions",
    "ScadaFormat",
    "Thresholds",
    "adjusted_r_squared",
    "beta_by_year",
    "bridge_gaps",
    "calibrate",
    "clock_offset",
    "datum_drift",
    "expected_stress",
    "farm_turbulence",
    "fatigue_life",
    "fatigue_polar",
    "find_flat_lines",
    "find_spikes",
    "fit_cosine",
    "frequency_margins",
    "life_table",
    "load_cases",
    "low_pass",
    "most_turbulent",
    "natural_frequency",
    "operating_states",
    "process_strain",
    "read_design_loads",
    "read_farm_scada",
    "read_life",
    "read_scada",
    "records_needed",
    "remaining_life",
    "sample_confidence",
    "strain_to_stress",
    "surrogate_loads",
    "time_share",
    "write_life",
    "write_synthetic_study",
]
