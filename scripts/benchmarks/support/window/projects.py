"""Simulated projects of any size: noisy waves, which cover more pixels than real gait does."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from workbench.model import gait
from workbench.plugin import (
    FEET,
    Channel,
    Job,
    Kind,
    Model,
    RecordingData,
    SensorFile,
    Signal,
    Suggester,
    Suggestion,
)
from workbench.project.editing.labeler import Labeler
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.suggesting import Proposal, commit_run
from workbench.project.lookup import find_recording
from workbench.project.workspace import Workspace

RATE_HZ = 200
HALF_HOUR = 1800, 4000  # seconds and labels
KINDS: tuple[Kind, ...] = ("acceleration", "angular_rate")
PLACES = [(side, place) for side in FEET for place in ("foot", "shank")]
_PHASES_A_BOUT = 99
_DOUBTFUL = 0.02  # of the boundaries


@dataclass(frozen=True)
class Simulated(Suggester):
    title = "Simulated"
    tiers = gait.GAIT_TIERS[1:]

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        raise NotImplementedError("its runs are made up, and stored directly")


def build_project(
    path: Path, seconds: int, labels: int, accepted: bool = True, rate_hz: int = RATE_HZ
) -> None:
    """One recording of 24 channels, all shown, with a run of that many suggestions."""
    with closing(Workspace(path, create=True)) as workspace:
        shown = dict[str, bool]()
        for seed, (side, place) in enumerate(PLACES):
            channels = tuple(Channel(f"{k} {a}", "", k, side) for k in KINDS for a in "xyz")
            add_stream(workspace, "long", f"{side} {place}", channels, seconds, seed, "", rate_hz)
            shown |= {f"channel/{side} {place}/{channel.name}": True for channel in channels}
        workspace.tables.set_setting("window/shown", shown)
        add_labels(workspace, "long", seconds, labels, accepted)


def build_cohort(path: Path, recordings: int) -> None:
    """A minute each, ten to a subject. Every other one is accepted."""
    channels = tuple(Channel(f"{s} {k}", "", k, s) for s in FEET for k in KINDS)
    with closing(Workspace(path, create=True)) as workspace, workspace.transaction():
        for number in range(recordings):
            name = f"walk {number:04}"
            add_stream(workspace, name, "feet", channels, 60, number, f"s{number // 10:03}")
            add_labels(workspace, name, 60, 200, accepted=number % 2 == 0)


def lengthen_log(path: Path, entries: int) -> None:
    """Log one real correction and its way back, over and over."""
    with closing(Workspace(path)) as workspace:
        (recording,), tier = workspace.recordings, gait.phase_tier("left")
        at_s = float(workspace.sheet(recording).labels[tier].ends[2])
        Labeler(workspace, recording).move_boundary(tier, at_s, at_s + 0.06)
        there = workspace.log.edit(workspace.log.entries(newest=1)[0])
        with workspace.transaction():
            for edit in (there.inverse(), there) * (entries // 2):
                workspace.log.append(edit, workspace.annotator)


def waves(
    seconds: int, channels: int, seed: int, rate_hz: int = RATE_HZ
) -> tuple[np.ndarray, np.ndarray]:
    """They repeat after an hour, so that a week is quickly made."""
    random, times = np.random.default_rng(seed), np.arange(seconds * rate_hz) / rate_hz
    values = np.empty((len(times), channels), np.float32, order="F")
    for column in values.T:
        turns = (times[: 3600 * rate_hz] * random.uniform(0.8, 3) % 1).astype(np.float32)
        hour = np.sin(2 * np.pi * turns) + 0.1 * random.standard_normal(len(turns), np.float32)
        for start in range(0, len(times), len(hour)):
            column[start : start + len(hour)] = hour[: len(times) - start]
    return times, values


def add_stream(
    workspace: Workspace,
    recording: str,
    name: str,
    channels: tuple[Channel, ...],
    seconds: int,
    seed: int,
    subject: str = "",
    rate_hz: int = RATE_HZ,
) -> None:
    times, values = waves(seconds, len(channels), seed, rate_hz)
    content = SensorFile((Signal("", times, values, channels, rate_hz),), len(times))
    import_files(workspace, [ImportRequest(Path(name), recording, subject, content=content)])


def gait_labels(seconds: int, count: int) -> list[Suggestion]:
    """Bouts of uneven steps on both feet, with a short rest after each."""
    random, labels = np.random.default_rng(0), list[Suggestion]()
    bouts = max(1, round(count / 2 / (_PHASES_A_BOUT + 2)))
    for side in FEET:
        edges = np.cumsum(random.normal(1, 0.06, bouts * (_PHASES_A_BOUT + 1) + 1))
        edges = np.round((edges - edges[0]) * (seconds - 1) / np.ptp(edges), 6)
        sure = np.where(random.random(len(edges)) < _DOUBTFUL, 0.5, 0.95)
        activity, phase = gait.activity_tier(side), gait.phase_tier(side)
        for index, ends in enumerate(pairwise(zip(edges.tolist(), sure.tolist(), strict=True))):
            (start_s, at_start), (end_s, at_end) = ends
            step = index % (_PHASES_A_BOUT + 1)
            if step < _PHASES_A_BOUT:
                text = gait.STANCE if step % 2 else gait.SWING
                labels.append(Suggestion(phase, start_s, end_s, text, at_start, at_end))
            else:
                labels.append(Suggestion(activity, float(edges[index - step]), start_s, gait.WALK))
                labels.append(Suggestion(activity, start_s, end_s, gait.REST))
    return labels


def add_labels(workspace: Workspace, name: str, seconds: int, count: int, accepted: bool) -> None:
    recording, setup = find_recording(workspace, name), Setup("simulated", Simulated, {}, None)
    commit_run(workspace, Proposal(setup, recording, gait_labels(seconds, count)))
    if accepted:
        Labeler(workspace, recording.id).accept()
