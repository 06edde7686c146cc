"""A trained model's scores for a recording's frames."""

from __future__ import annotations

import numpy as np

from workbench.plugin import WorkbenchError
from workbench_plugins.shared.familiarity import Oddity
from workbench_plugins.shared.familiarity.comparing import LACKING
from workbench_plugins.shared.learner import networks
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.frames import Reader
from workbench_plugins.shared.learner.scales import Boxes, Scales

OUTLANDISH = 0.3  # of a frame's columns; beyond it, the model has no right to an opinion
_PROBE_EVERY = 16  # frames


def lacking_sensors(reader: Reader, layout: Layout, recording: str) -> list[Oddity]:
    """Those that the model has never done without. The recording must have one source."""
    if not reader.has_data:
        raise WorkbenchError(
            f"'{recording}' lacks channels that the model learned from: "
            f"{', '.join(reader.lacking[:6])}. Label a little of it, and train again."
        )
    return [Oddity(name, LACKING) for name in reader.lacking if name in layout.always]


class FrameScorer:
    """A `Scorer` that reads only the frames that it is asked for, and notes what they are like."""

    def __init__(
        self, reader: Reader, layout: Layout, arrays: networks.Arrays, times: np.ndarray
    ) -> None:
        self._reader, self._layout, self._arrays, self._times = reader, layout, arrays, times
        self.missing = np.zeros(len(times), bool)  # no sensor has data
        self.partial = np.zeros(len(times), bool)  # some sensor has none
        self.outlandish = np.zeros(len(times), np.float32)  # see `Scales.outlandish`

    def __call__(self, first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        boxes, reader = Boxes.of(self._arrays), self._reader
        margin = boxes.reach
        start_s = self._times[first] - margin / reader.rate_hz
        frames = reader.frames(start_s, stop - first + 2 * margin)
        scales = Scales([frames], self._layout, boxes, self._arrays)
        rows = np.arange(margin, margin + stop - first)
        # No box can tell two frames apart that lie well within the narrowest.
        stride = 1 if boxes.widths[0] < 2 else 2
        found = networks.scores(self._arrays, scales.features, np.append(rows, rows[-1])[::stride])
        below, above = ((np.arange(len(rows)) + shift) // stride for shift in (0, stride - 1))
        scores, on_time = ((column[below] + column[above]) / 2 for column in found)
        missing = self.missing[first:stop] = frames.missing[rows]
        scores[missing] = 0  # a gap speaks for no state
        self.partial[first:stop] = (frames.present[rows] < reader.parts).any(axis=1)
        probed = scales.outlandish(rows[::_PROBE_EVERY])
        self.outlandish[first:stop] = probed.repeat(_PROBE_EVERY)[: len(rows)]
        return scores, on_time
