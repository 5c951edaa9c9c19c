"""Fatigue loads over a climate, the load index, and reliability."""

from windbeta.reliability.assessment.assess import assess, compare_load_methods, load_index
from windbeta.reliability.assessment.options import Options
from windbeta.reliability.assessment.record_by_record import fatigue_damage_ratios, record_load
from windbeta.reliability.assessment.results import read_results, write_results
from windbeta.reliability.assessment.round_tower import damage_round_tower, projected_dels
from windbeta.reliability.assessment.table import results_table
from windbeta.reliability.decisions.cheapest_class import cheapest_class
from windbeta.reliability.decisions.curtailment import sector_curtailment
from windbeta.reliability.decisions.economics import Economics, present_value
from windbeta.reliability.decisions.farm_curtailment import farm_curtailment
from windbeta.reliability.decisions.information import value_of_information
from windbeta.reliability.decisions.investment import Investment
from windbeta.reliability.decisions.mast_positions import rank_mast_positions
from windbeta.reliability.decisions.measurement import (
    Measurement,
    standard_measurement,
    value_of_measurement,
)
from windbeta.reliability.layouts.candidates import assess_layouts, rank_layouts, select_layout
from windbeta.reliability.layouts.energy import net_energy
from windbeta.reliability.layouts.evaluator import Evaluator
from windbeta.reliability.limit_state.closed_form import (
    annual_beta,
    beta_index,
    cumulative_beta,
    sensitivity_factors,
)
from windbeta.reliability.limit_state.components import Component, ModelUncertainty
from windbeta.reliability.limit_state.form_sorm import lognormal_reliability
from windbeta.reliability.limit_state.lifetime import (
    deterministic_life,
    life_status,
    probabilistic_life,
)
from windbeta.reliability.operation.stops import curtailment_table
from windbeta.reliability.tower.design import bilinear_tower
from windbeta.reliability.tower.limit_state import BilinearUncertainty
from windbeta.reliability.tower.run_spectra import TowerRuns, read_tower_runs
from windbeta.reliability.uncertainty.from_data import uncertainty_from_data
from windbeta.reliability.uncertainty.parameters import PARAMETERS

__all__ = [
    "PARAMETERS",
    "BilinearUncertainty",
    "Component",
    "Economics",
    "Evaluator",
    "Investment",
    "Measurement",
    "ModelUncertainty",
    "Options",
    "TowerRuns",
    "annual_beta",
    "assess",
    "assess_layouts",
    "beta_index",
    "bilinear_tower",
    "cheapest_class",
    "compare_load_methods",
    "cumulative_beta",
    "curtailment_table",
    "damage_round_tower",
    "deterministic_life",
    "farm_curtailment",
    "fatigue_damage_ratios",
    "life_status",
    "load_index",
    "lognormal_reliability",
    "net_energy",
    "present_value",
    "probabilistic_life",
    "projected_dels",
    "rank_layouts",
    "rank_mast_positions",
    "read_results",
    "read_tower_runs",
    "record_load",
    "results_table",
    "sector_curtailment",
    "select_layout",
    "sensitivity_factors",
    "standard_measurement",
    "uncertainty_from_data",
    "value_of_information",
    "value_of_measurement",
    "write_results",
]
