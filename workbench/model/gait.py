"""The names of the gait tiers and labels, and how those tiers hang together."""

from __future__ import annotations

from workbench.model.signal import FEET, Side

TASK, DIARY = "task", "diary"
PROMPT = "prompt"  # the tier of the moments at which the wearer was asked
CONTEXT_TIERS = (TASK, DIARY)  # given beforehand, so no part of the labeling work
SWING, STANCE, CYCLE = "swing", "stance", "cycle"
REST, WALK, UNKNOWN = "rest", "walk", "unknown"
LONGEST_STANCE_S = 2.5  # a longer pause ends a bout


def activity_tier(side: Side) -> str:
    return f"activity_{side}"


def phase_tier(side: Side) -> str:
    return f"phase_{side}"


ACTIVITY_OF = {phase_tier(side): activity_tier(side) for side in FEET}
PHASE_OF = {activity: phase for phase, activity in ACTIVITY_OF.items()}
GAIT_TIERS = (TASK, *(tier for pair in PHASE_OF.items() for tier in pair))


def group_of(tier: str) -> str:
    """A foot's activity and phase tiers form one group. Any other tier stands alone."""
    return ACTIVITY_OF.get(tier, tier)


def is_foot_tier(tier: str) -> bool:
    """Whether it is a foot's activity or phase tier, on which the gait rules hold."""
    return group_of(tier) in PHASE_OF


def tiers_with(tier: str) -> tuple[str, ...]:
    """All tiers of this tier's group, the activity first."""
    group = group_of(tier)
    return (group, PHASE_OF[group]) if group in PHASE_OF else (group,)


def is_state(tier: str, label: str) -> bool:
    """Whether two such labels in a row mean the same as one. Two cycles or strides do not."""
    return tier in PHASE_OF or tier == "activity" or label in (SWING, STANCE)
