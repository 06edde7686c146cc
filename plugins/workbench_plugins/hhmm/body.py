"""A foot's phases from sensors elsewhere on the body, through the engine's general inputs.

The left foot sees the body in a mirror, so that each foot's labels teach the other too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.plugin import SWING, Job, RecordingData, Side
from workbench.signals.filters import blurred
from workbench_plugins.hhmm.examples import LabelledStretch, network_examples, with_rests
from workbench_plugins.hhmm.feet import Foot
from workbench_plugins.hhmm.states import RATE_HZ, States
from workbench_plugins.shared.familiarity import Oddity
from workbench_plugins.shared.learner import networks
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.frames import Reader
from workbench_plugins.shared.learner.scales import Boxes, Scales, Variety

SCORE_WEIGHT = 0.07
_RECIPE = networks.Recipe(most_rounds=18, weight_decay=0.05)
_VARIETY = Variety(
    tempo=1.45,
    vigour=2.0,
    each_column=2.0,
    tilt_rad=0.15,
    noise=0.2,
    without_axes=0.0,
    other_past=0.0,
)
_NARROWEST, _WIDEST = 1 / 24, 1.6  # boxes, in swings; timing needs many narrow ones
_STILL = 0.2  # of the movement in the labelled strides


@dataclass(frozen=True, eq=False)
class BodySignals(Foot):
    reader: Reader


def seen_from(
    data: RecordingData, side: Side, layout: Layout, oddities: Sequence[Oddity] = ()
) -> list[BodySignals]:
    """The recording's unbroken parts. Their `missing` is filled in as their frames are read."""
    reader = Reader(data, layout, RATE_HZ, oddities, body_axes=True, mirrored=side == "left")
    parts = []
    for first_s, last_s in reader.spans() if reader.has_data else ():
        times = first_s + np.arange(int((last_s - first_s) * RATE_HZ + 1e-6) + 1) / RATE_HZ
        missing, gap_s = np.zeros(len(times), bool), np.zeros(len(times))
        parts += [BodySignals(side, times, missing, gap_s, reader)] * (len(times) > 1)
    return parts


def fit(
    examples: Sequence[LabelledStretch], states: States, layout: Layout, job: Job
) -> dict[str, np.ndarray]:
    segments = [segment for example in examples for segment in example.segments]
    swings = [s for s in segments if s.unit.phase == SWING] or segments
    scale = min(float(np.median([s.stop - s.first for s in swings])), RATE_HZ)
    boxes = Boxes.between(_NARROWEST * scale, _WIDEST * scale, each_side=3)
    margin, stretches, labelled = boxes.reach, [], []
    for example in (piece for whole in examples for piece in _labelled_pieces(whole, 2 * margin)):
        job.progress(0.0)
        foot = example.foot
        assert isinstance(foot, BodySignals)
        frames = foot.reader.frames(foot.times[0] - margin / RATE_HZ, len(foot.times) + 2 * margin)
        stretches.append(frames)
        labelled.append(replace(example, usable=example.usable & ~frames.missing[margin:-margin]))
    scales = Scales(stretches, layout, boxes, variety=_VARIETY)
    stretches.clear()
    found = network_examples(labelled, states, scales.offsets + margin)
    arrays = networks.fit(found, len(states), scales.varied_features, _RECIPE, job)
    return {**arrays, **scales.arrays}


def stillness(examples: Sequence[LabelledStretch]) -> list[LabelledStretch]:
    """Rests for labels that have none: where the sensors move far less than in the strides."""
    rests = []
    for example in examples:
        foot, labelled = example.foot, example.weights() > 0
        assert isinstance(foot, BodySignals)
        frames = foot.reader.frames(foot.times[0], len(foot.times))
        change = blurred(np.abs(frames.means - blurred(frames.means, 101)), 101)
        movement = np.median(change / (change[labelled].mean(axis=0) + 1e-9), axis=1)
        rests.append(with_rests(example, (movement < _STILL) & ~frames.missing))
    return rests


def _labelled_pieces(example: LabelledStretch, apart: int) -> list[LabelledStretch]:
    """Without the long stretches that have no labels, which need not be read."""
    pieces, segments = [], example.segments
    breaks = [
        i for i in range(1, len(segments)) if segments[i].first - segments[i - 1].stop > apart
    ]
    for start, end in zip([0, *breaks], [*breaks, len(segments)], strict=True):
        if own := segments[start:end]:
            first, stop = own[0].first, max(segment.stop for segment in own)
            foot = replace(example.foot, times=example.foot.times[first:stop])
            moved = [s._replace(first=s.first - first, stop=s.stop - first) for s in own]
            pieces.append(LabelledStretch(foot, moved, example.usable[first:stop]))
    return pieces
