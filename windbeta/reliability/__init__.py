"""Fatigue loads over a climate, the load index, and reliability."""

from windbeta.reliability.assessment import assess, compare_load_methods, load_index
from windbeta.reliability.bilinear import BilinearUncertainty
from windbeta.reliability.candidates import assess_layouts, rank_layouts, select_layout
from windbeta.reliability.classes import cheapest_class
from windbeta.reliability.components import Component, ModelUncertainty
from windbeta.reliability.curtailment import sector_curtailment
from windbeta.reliability.directional import damage_round_tower, projected_dels
from windbeta.reliability.economics import Economics, present_value
from windbeta.reliability.evaluator import Evaluator
from windbeta.reliability.lifetime import deterministic_life, life_status, probabilistic_life
from windbeta.reliability.limit_state import (
    annual_beta,
    beta_index,
    cumulative_beta,
    sensitivity_factors,
)
from windbeta.reliability.measurement import Measurement, standard_measurement, value_of_measurement
from windbeta.reliability.options import Options
from windbeta.reliability.records import fatigue_damage_ratios, record_load
from windbeta.reliability.results import read_results, results_table, write_results
from windbeta.reliability.spectra import TowerRuns, read_tower_runs
from windbeta.reliability.structural import lognormal_reliability
from windbeta.reliability.tower_design import bilinear_tower
from windbeta.reliability.uncertainty import PARAMETERS

__all__ = [
    "PARAMETERS",
    "BilinearUncertainty",
    "Component",
    "Economics",
    "Evaluator",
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
    "damage_round_tower",
    "deterministic_life",
    "fatigue_damage_ratios",
    "life_status",
    "load_index",
    "lognormal_reliability",
    "present_value",
    "probabilistic_life",
    "projected_dels",
    "rank_layouts",
    "read_results",
    "read_tower_runs",
    "record_load",
    "results_table",
    "sector_curtailment",
    "select_layout",
    "sensitivity_factors",
    "standard_measurement",
    "value_of_measurement",
    "write_results",
]
