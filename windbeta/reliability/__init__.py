"""Fatigue loads over a climate, the load index, and reliability."""

from windbeta.reliability.components import Component, ModelUncertainty
from windbeta.reliability.economics import Economics, present_value
from windbeta.reliability.lifetime import deterministic_life, life_status, probabilistic_life
from windbeta.reliability.limit_state import (
    annual_beta,
    beta_index,
    cumulative_beta,
    sensitivity_factors,
)
from windbeta.reliability.uncertainty import PARAMETERS

__all__ = [
    "PARAMETERS",
    "Component",
    "Economics",
    "ModelUncertainty",
    "annual_beta",
    "beta_index",
    "cumulative_beta",
    "deterministic_life",
    "life_status",
    "present_value",
    "probabilistic_life",
    "sensitivity_factors",
]
