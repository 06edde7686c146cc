"""The plugin itself: which signals it reads, and the order of the steps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.plugin import (
    FEET,
    Job,
    Kind,
    Model,
    RecordingData,
    Side,
    Signal,
    Suggester,
    Suggestion,
    WorkbenchError,
    activity_tier,
    import_lock,
    insole_cells,
)
from workbench_plugins.edges.settings import Settings
from workbench_plugins.shared.gait_labels import (
    GAIT_TIERS,
    Fault,
    Protocol,
    default_activity,
    with_faults,
)
from workbench_plugins.shared.gait_labels.cross_checks import one_foot_walks, swings_of

_BREAK_S = 60.0  # data on the two sides of such a gap is treated apart, so the gap costs nothing


@dataclass(frozen=True)
class Edges(Settings, Suggester):
    title: ClassVar[str] = "Edge detection"
    needs: ClassVar[tuple[Kind, ...]] = ("pressure",)
    tiers: ClassVar[tuple[str, ...]] = GAIT_TIERS

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        activity = default_activity(self.activity)
        insoles = [(side, part) for side in FEET for part in _insole_parts(data, side)]
        if not any(data.find("pressure", side) for side in FEET):
            raise WorkbenchError(_why_no_insole(data))
        # These need SciPy, which would slow down opening the window.
        with import_lock:
            from workbench_plugins.edges import witnesses
            from workbench_plugins.edges.reading import read_insole

        protocols = {side: Protocol(data, side, activity) for side in FEET}
        found: list[Suggestion] = []
        faults: list[Fault] = []
        with_dead_cells = set()
        for index, (side, insole) in enumerate(insoles):
            part = job.part(index, len(insoles) + 1, f"Finding the {side} foot's steps")
            if reading := read_insole(insole, side, protocols[side], self, part):
                found += reading.suggestions
                faults += reading.faults
                with_dead_cells |= {side} if reading.has_dead_cells else set()
        for side, other in (FEET, FEET[::-1]):
            job.progress((len(insoles) + FEET.index(side) / 2) / (len(insoles) + 1))
            if any(item.tier == activity_tier(side) for item in found):
                own, others = swings_of(found, side), swings_of(found, other)
                dead = side in with_dead_cells
                faults += witnesses.against_imu(found, data, protocols[side], side, job)
                faults += witnesses.against_walking(own, others, dead, protocols[side], side)
            elif data.find("pressure", side):
                job.note(f"The {side} insole holds too few readings to show a step.")
        found = with_faults(found, faults + one_foot_walks(found, data), job)
        job.progress(1.0)
        return found


def _insole_parts(data: RecordingData, side: Side) -> list[Signal]:
    """One foot's cells in unbroken parts. Of streams that overlap, the richer one is used."""
    streams = [
        signal.columns(insole_cells(signal.channels, side))
        for signal in data.find("pressure", side)
        if np.isfinite(signal.values).any()
    ]
    chosen: list[Signal] = []
    for stream in sorted(streams, key=lambda s: (-len(s.channels), -len(s.times))):
        if all(stream.times[0] > s.times[-1] or stream.times[-1] < s.times[0] for s in chosen):
            chosen.append(stream)
    return [
        stream.between(times[0], times[-1])
        for stream in sorted(chosen, key=lambda s: s.times[0])
        for times in np.split(stream.times, np.flatnonzero(np.diff(stream.times) > _BREAK_S) + 1)
    ]


def _why_no_insole(data: RecordingData) -> str:
    if data.find("pressure"):
        return (
            f"The pressure channels of '{data.name}' have no side, so edge detection cannot tell "
            "the feet apart. Set their side to left or right, or import them with --side."
        )
    return (
        f"'{data.name}' has no pressure channels, which edge detection needs. "
        "Import an insole file, or set the kind of its channels to pressure."
    )
