"""What the task tier leaves to the decoder, and what the model cannot do yet."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from workbench.plugin import REST, TASK, Label, RecordingData, Side, activity_tier
from workbench_plugins.hhmm.states import NO_PHASE, RATE_HZ, States

_SLACK_FRAMES = round(0.5 * RATE_HZ)  # lets a step that crosses a task's border finish


def allowed_activities(data: RecordingData, states: States, times: np.ndarray) -> np.ndarray:
    """Whether each of the model's activities may happen, by frame."""
    still = {unit.activity for unit in states.units if unit.phase == NO_PHASE}
    allowed = np.ones((len(times), len(states.activities)), bool)
    for task, names in _restricting(data):
        row = np.isin(states.activities, names if still & set(names) else (*names, REST))
        if row.any():
            allowed[slice(*times.searchsorted([task.start_s, task.end_s]))] = row
    padded = np.pad(allowed, ((_SLACK_FRAMES, _SLACK_FRAMES), (0, 0)), "edge")
    return allowed | padded[: len(times)] | padded[-len(times) :]


def unlearned_spans(data: RecordingData, states: States, side: Side) -> list[tuple[float, float]]:
    """The tasks that allow moving activities, none of which the model knows."""
    spans = []
    for task, names in _restricting(data):
        moving = {n for n in names if data.scheme.content(activity_tier(side), n) != "none"}
        if moving and moving.isdisjoint(states.activities):
            spans.append((task.start_s, task.end_s))
    return spans


def _restricting(data: RecordingData) -> Iterator[tuple[Label, tuple[str, ...]]]:
    for task in sorted(data.labels.get(TASK, ())):
        if task.end_s > task.start_s and (names := data.scheme.allowed_activities(task.label)):
            yield task, names
