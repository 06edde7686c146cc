"""The tasks of the simulated study."""

from __future__ import annotations

WALK_TASK = "Walk 2 × 10 m"
JOG_TASK = "Jog 15 m"
RUN_TASK = "Run 20 m"
STAIRS_TASK = "Stairs up and down"
JUMP_TASK = "Jump on the spot"
SIT_TASK = "Sit on a chair"
CYCLE_TASK = "Ride a bicycle"

# Each task's allowed activities, the main one first. Every subject starts with the first task.
PROTOCOL: dict[str, tuple[str, ...]] = {
    WALK_TASK: ("walk", "rest"),
    JOG_TASK: ("jog", "rest"),
    RUN_TASK: ("run", "rest"),
    STAIRS_TASK: ("stairs", "rest"),
    JUMP_TASK: ("jump", "rest"),
    SIT_TASK: ("sit", "walk", "rest"),
    CYCLE_TASK: ("cycle", "walk", "rest"),
}
