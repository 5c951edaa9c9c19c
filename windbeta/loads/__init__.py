"""Rainflow counting, damage-equivalent loads, S-N curves, and readers of aeroelastic output."""

from windbeta.loads.counting import count_cycles, turning_points
from windbeta.loads.cycles import Cycles
from windbeta.loads.equivalent import combine_loads, damage_equivalent_load
from windbeta.loads.sn_curves import (
    SNCurve,
    correct_mean_stress,
    fatigue_damage,
    sn_curve,
    sn_curve_names,
)
from windbeta.loads.streaming import StreamingCounter, larsen_thomsen_cycles
from windbeta.loads.stress import TubularSection, bending_stress, hot_spot_stress
from windbeta.loads.table import Channel, del_row, del_table
from windbeta.loads.timeseries import read_timeseries

__all__ = [
    "Channel",
    "Cycles",
    "SNCurve",
    "StreamingCounter",
    "TubularSection",
    "bending_stress",
    "combine_loads",
    "correct_mean_stress",
    "count_cycles",
    "damage_equivalent_load",
    "del_row",
    "del_table",
    "fatigue_damage",
    "hot_spot_stress",
    "larsen_thomsen_cycles",
    "read_timeseries",
    "sn_curve",
    "sn_curve_names",
    "turning_points",
]
