"""Noticing that the activity has changed, and has stayed so for a while."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import deque
from typing import NamedTuple

import numpy as np

from workbench.model.gait import UNKNOWN
from workbench.model.signal import find_channels
from workbench.project.learning.plugin_setup import Setup
from workbench.project.live.asking.listening import Onlooker
from workbench.project.live.asking.stage import Stage

_BLOCK_S = 2.0
_OCTAVES, _DEGREES = 1.5, 30.0  # by which two activities differ in vigour, or in tilt
_STILL = 0.03  # of gravity; less movement is all the same
_CLASSIFY_EVERY_S = 4.0
_COME_WITHIN_S = 8.0


class Bearing(NamedTuple):
    vigour: float  # log2
    up: np.ndarray  # a unit vector, or zeros where gravity does not show

    @classmethod
    def of(cls, values: np.ndarray, with_gravity: bool) -> Bearing:
        mean, swing = values.mean(axis=0), float(np.linalg.norm(values.std(axis=0)))
        size = float(np.linalg.norm(mean)) * with_gravity
        return cls(
            math.log2(swing + _STILL * size + 1e-9), mean / size if size > swing else 0 * mean
        )

    def differs(self, other: Bearing) -> bool:
        is_tilted = self.up.any() and other.up.any()
        is_tilted = is_tilted and self.up @ other.up < math.cos(math.radians(_DEGREES))
        return bool(is_tilted or abs(self.vigour - other.vigour) > _OCTAVES)


class MovementChanges:
    """Every block of the last `hold_s` is unlike the activity before, and like the others."""

    def __init__(self, hold_s: float) -> None:
        self._blocks: deque[Bearing] = deque(maxlen=math.ceil(hold_s / _BLOCK_S))
        self._usual: Bearing | None = None

    def add(self, block: Bearing) -> bool:
        blocks = self._blocks
        blocks.append(block)
        middle = sorted(blocks, key=lambda each: each.vigour)[len(blocks) // 2]
        if len(blocks) != blocks.maxlen or any(map(middle.differs, blocks)):
            return False
        usual = self._usual or middle
        has_changed = all(map(usual.differs, blocks))
        self._usual = middle if has_changed else usual
        return has_changed


class Changes:
    """By the classifier while it works, and otherwise by the first motion sensor."""

    def __init__(self, stage: Stage, classifier: Setup | None, hold_s: float) -> None:
        self.classifier = Onlooker(stage, classifier, _CLASSIFY_EVERY_S) if classifier else None
        self._stage, self._hold_s = stage, hold_s
        self._movement, self._read_s = MovementChanges(hold_s), 0.0
        self._activity = ""

    def poll(self) -> bool:
        has_moved = self._by_movement()
        if not self.classifier:
            return has_moved
        has_changed = self._by_classifier(self.classifier)
        return has_moved if self.classifier.trouble else has_changed

    def _by_classifier(self, listener: Onlooker) -> bool:
        last = max(listener.poll(), key=lambda each: each.end_s, default=None)
        if not last or last.label == UNKNOWN or last.end_s - last.start_s < self._hold_s:
            return False
        before, self._activity = self._activity, last.label
        return before not in ("", last.label)

    def _by_movement(self) -> bool:
        stage, workspace = self._stage, self._stage.workspace
        if stage.now_s < self._read_s + _BLOCK_S:
            return False
        self._read_s, streams = stage.now_s, workspace.streams(stage.recording)
        for kind in ("acceleration", "angular_rate"):
            for stream in streams:
                columns = find_channels(stream.channels, kind)[:3]
                if columns and stream.span[1] > stage.now_s - _BLOCK_S:
                    first = bisect_left(workspace.samples.times(stream), stream.last_s - _BLOCK_S)
                    values = workspace.samples.values(stream)[first:, columns]
                    values = values[np.isfinite(values).all(axis=1)]
                    return len(values) > 1 and self._movement.add(
                        Bearing.of(values, kind == "acceleration")
                    )
        if stage.now_s > _COME_WITHIN_S:
            stage.note("A change of activity shows only while acceleration or angular rate comes.")
        return False
