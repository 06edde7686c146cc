"""A recording process that takes a signal from a real outlet, while a key is pressed in it."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support.lsl_outlets import Outlets, Sending, until
from workbench.formats.live.lsl import LslFeed
from workbench.model.signal import Channel, Signal
from workbench.project.editing.open_labels import OpenLabels
from workbench.project.live.finishing import finish_interrupted
from workbench.project.live.recorder import Recorder
from workbench.project.workspace import Workspace
from workbench.system.helper_process import Informant

_PRESS_EVERY_S = 0.23


class Outcome(NamedTuple):
    channels: tuple[Channel, ...]
    samples: int
    wrong: int  # stored rows that differ from the file's
    lost_s: float  # of what had been sent when the recording ended
    time_errors_s: np.ndarray
    key_errors_s: np.ndarray  # from a label's start to the sample that was sent at its key
    lost_labels: int
    pick_up_s: float  # the longest time from an outlet's start to its being recorded


def trial(source: Signal, folder: Path, starts: int = 1, kill: bool = False) -> Outcome:
    """The outlet sends a part at each start. A kill comes amid the last part."""
    recorder = Informant("benchmarks.support.lsl_trial:_record", folder, "record")
    parts, pick_up_s = [], 0.0
    with ExitStack() as running:
        running.callback(recorder.end)
        zero = until(lambda: recorder.messages and recorder.messages.popleft())
        for index, rows in enumerate(np.array_split(np.arange(len(source.times)), starts)):
            outlets, began = (
                running.enter_context(Outlets(_part(source, rows))),
                time.perf_counter(),
            )
            parts += outlets.times()
            pick_up_s = max(pick_up_s, parts[-1][0] - began)
            if kill and index == starts - 1:
                time.sleep(max(0, parts[-1][len(rows) * 9 // 10] - time.perf_counter()))
                os.kill(recorder.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            else:
                outlets.sent()
                time.sleep(0.3)  # an outlet that ends drops what it has not yet passed on
                outlets.stop()
        ended = time.perf_counter()
        recorder.end(patience_s=30)
    sent, presses = np.concatenate(parts), np.array(recorder.messages)
    with closing(Workspace(folder, annotator="tester")) as workspace:
        finish_interrupted(workspace)
        (recording,) = workspace.recordings
        (stream,) = workspace.streams(recording)
        times = stream.clock.to_timeline(np.array(workspace.samples.times(stream)))
        values = np.array(workspace.samples.values(stream))
        labels = np.array(workspace.sheet(recording).labels["task"].starts)
    count, expected = len(times), source.values[: len(times)].astype(values.dtype)
    is_same = (values == expected) | (np.isnan(values) & np.isnan(expected))
    stored = [part[part <= sent[count - 1]] for part in parts]
    presses = np.concatenate([presses[(presses > p[0]) & (presses < p[-1])] for p in stored])
    sampled = times[abs(sent[:count, None] - presses).argmin(0)]
    key_errors_s = abs(labels[:, None] - sampled).min(0)
    return Outcome(
        stream.channels,
        count,
        int((~is_same.all(1)).sum()),
        float(sent[sent <= ended][-1] - sent[count - 1]),
        abs(times + zero - sent[:count]),
        key_errors_s,
        int((key_errors_s > _PRESS_EVERY_S / 2).sum()),
        pick_up_s,
    )


def _part(source: Signal, rows: np.ndarray) -> Sending:
    return Sending(
        "insoles",
        source.values[rows],
        source.rate_hz,
        source.times[rows] - source.times[rows[0]],
        source_id="pair-1",
        labels=[channel.name for channel in source.channels],
        units=[channel.unit for channel in source.channels],
        format="double64",
    )


def _record(folder: Path, tell: Callable[[object], None], stop: threading.Event) -> None:
    """Tells the recording's zero, and then the moment of each key."""
    with closing(Workspace(folder, create=True, annotator="tester")) as workspace:
        recorder = Recorder(workspace, "live", [LslFeed()])
        keys, tier = OpenLabels(workspace, recorder.recording.id), workspace.scheme.find("task")
        assert tier
        tell(min(-recorder.now_s + time.perf_counter() for _ in range(5)))
        pressed, count = 0.0, 0
        while not stop.wait(1 / 30):
            recorder.catch_up()
            if recorder.streams and (now := time.perf_counter()) - pressed > _PRESS_EVERY_S:
                pressed, count = now, count + 1
                keys.press(tier, ("walk", "rest")[count % 2], recorder.now_s)
                tell(pressed)
        recorder.stop()
