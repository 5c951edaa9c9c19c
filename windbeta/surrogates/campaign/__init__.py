"""Simulation campaigns: from a design and a user's solver to a table of DELs."""

from windbeta.surrogates.campaign.collecting import collect_campaign
from windbeta.surrogates.campaign.planning import plan_campaign, plan_infill
from windbeta.surrogates.campaign.running import campaign_status, run_campaign

__all__ = ["campaign_status", "collect_campaign", "plan_campaign", "plan_infill", "run_campaign"]
