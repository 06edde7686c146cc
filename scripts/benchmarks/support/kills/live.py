"""A recording that gets killed. Where that ends it is not known, so it is held to rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from workbench.model.feed import Arrival, Block, Feed, Marker, Sender
from workbench.model.scheme import Tier
from workbench.model.signal import Channel
from workbench.project.editing.open_labels import OpenLabels
from workbench.project.live.recorder import Recorder
from workbench.project.workspace import Workspace

_SECONDS, _RATE_HZ = 5, 100
_SENDER = Sender("counter", (Channel("up"), Channel("down")), _RATE_HZ)


class _Counter(Feed):
    """A second of samples, and a marker, for each second that has passed."""

    title, _sent = "The counter", 0

    def read(self, now: float) -> Sequence[Arrival]:
        if now <= self._sent:
            return []
        rows, self._sent = np.arange(self._sent * _RATE_HZ, now * _RATE_HZ), int(now)
        block = Block(_SENDER, rows / _RATE_HZ, np.c_[rows, -rows])
        return [block, Marker("cues", now - 0.25, "cue")]


def record(project: Path) -> Iterator[None]:
    """Each step is a second with a key in it. The last is the stopping."""
    now = 0
    with closing(Workspace(project, annotator="recorder")) as workspace:
        recorder = Recorder(workspace, "live", [_Counter()], "", lambda: now, in_background=False)
        keys = OpenLabels(workspace, recorder.recording.id)
        for now in range(1, _SECONDS + 1):
            recorder.catch_up()
            keys.press(Tier("live"), f"key {now}", now - 0.5)
            yield
        recorder.stop()
    yield


def seconds_kept(project: Path, done: int) -> tuple[int, str]:
    """With what is wrong, in a project that someone else has opened since."""
    done = min(done, _SECONDS)
    with closing(Workspace(project, read_only=True)) as workspace:
        keys = [key for key, each in workspace.recordings.items() if each.name == "live"]
        if not keys:
            return 0, "the recording is lost" * bool(done)
        (stream,), labels = workspace.streams(keys[0]), workspace.sheet(keys[0]).labels
        values, times = workspace.samples.values(stream), workspace.samples.times(stream)
        rows, pressed = np.arange(len(values)), list(labels["live"])
        starts = [second + 0.5 for second in range(len(pressed))]
        ends = [*starts[1:], round(stream.last_s, 6)][: len(pressed)]
        cues = labels["cues"].starts.tolist()
        rules = {
            "it is not finished": not stream.growing,
            "samples are lost": len(rows) >= done * _RATE_HZ,
            "values differ": np.array_equal(values, np.c_[rows, -rows]),
            "times differ": np.allclose(times, rows / _RATE_HZ, 0, 1e-9),
            "a marker is lost": len(cues) >= done,
            "markers differ": cues == [second + 0.75 for second in range(len(cues))],
            "a label is lost": len(pressed) >= done,
            "labels differ": [p[1:3] for p in pressed] == list(zip(starts, ends, strict=True)),
            "a label is someone else's": all(p.annotator == "recorder" for p in pressed),
        }
    return len(rows) // _RATE_HZ, ", ".join(fault for fault, holds in rules.items() if not holds)
