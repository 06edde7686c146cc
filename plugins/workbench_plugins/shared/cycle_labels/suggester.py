"""The base of the cycle detectors: where they work, and on which signal."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar

import numpy as np

from workbench.plugin import (
    Job,
    Kind,
    Model,
    RecordingData,
    Side,
    Suggester,
    Suggestion,
    parameter,
)
from workbench.signals.filters import smoothed
from workbench_plugins.shared.cycle_labels.labeling import label_cycles
from workbench_plugins.shared.foot_motion import MeasuredMotion, energy
from workbench_plugins.shared.foot_motion.untrained import label_feet
from workbench_plugins.shared.gait_labels import GAIT_TIERS, Protocol

_SMOOTH_S = 0.03  # against the ringing after an impact


@dataclass(frozen=True)
class CycleSuggester(Suggester):
    needs: ClassVar[tuple[Kind, ...]] = ("angular_rate",)
    tiers: ClassVar[tuple[str, ...]] = GAIT_TIERS
    partial: ClassVar[bool] = True

    activity: str = parameter(
        "cycle", "Default activity", "What repeated movement is called where no task says."
    )
    within: str = parameter(
        "cycling",
        "Work within",
        "'cycling' keeps to the tasks that allow an activity with cycles only, if the recording "
        "has any. 'all' takes the whole recording, steps included.",
        choices=("cycling", "all"),
    )
    rest_deg_s: float = parameter(
        energy.REST_DEG_S,
        "Rest threshold",
        "A foot is at rest while its angular rate, as RMS over a second, stays below this.",
        unit="deg/s",
        minimum=0.0,
        maximum=500.0,
    )
    longest_cycle_s: float = parameter(
        2.5,
        "Longest cycle",
        "Peaks further apart than this have a pause between them.",
        unit="s",
        minimum=0.2,
        maximum=30.0,
    )

    @abstractmethod
    def find_peaks(self, rate: np.ndarray, rate_hz: float, job: Job) -> np.ndarray:
        """The index of each cycle's peak in the normalised sagittal rate."""

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        return label_feet(data, self.activity, "cycles", self._suggest, job)

    def _suggest(
        self, motion: MeasuredMotion, protocol: Protocol, side: Side, job: Job
    ) -> list[Suggestion]:
        cycling_only = self.within == "cycling" and protocol.has_cycling_task
        rate = smoothed(np.nan_to_num(motion.gyro[:, 0]), _SMOOTH_S, motion.rate_hz)
        moving = energy.turning(motion.gyro, motion.rate_hz, self.rest_deg_s)
        spans = _spans(motion.times, protocol, cycling_only)
        suggestions: list[Suggestion] = []
        for index, rows in enumerate(spans):
            part, span = job.part(index, len(spans)), motion.cut(rows)
            # Normalised by the movement alone, so that the amount of rest changes nothing.
            active = rate[rows][moving[rows] & np.isfinite(span.gyro[:, 0])]
            peaks = np.zeros(0, int)
            if len(active) and active.std() > 0:
                normalised = (rate[rows] - active.mean()) / active.std()
                peaks = self.find_peaks(normalised, motion.rate_hz, part)
            suggestions += label_cycles(
                peaks, span, moving[rows], protocol, side, self.longest_cycle_s, cycling_only
            )
        return suggestions


def _spans(times: np.ndarray, protocol: Protocol, cycling_only: bool) -> list[slice]:
    """Pedalling turns the foot far less than running, so cycling tasks are normalised apart."""
    spans = []
    pieces = protocol.between(times[0], times[-1])
    for cycling, group in groupby(pieces, key=lambda piece: piece[2].cycling_task):
        joined = list(group)
        first, stop = np.searchsorted(times, [joined[0][0], joined[-1][1]])
        if joined[-1][1] == times[-1]:
            stop += 1  # the last span keeps the last sample
        if stop - first > 1 and (cycling or not cycling_only):
            spans.append(slice(first, stop))
    return spans
