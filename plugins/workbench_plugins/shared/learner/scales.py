"""What the networks see of a frame: each column's level and spread around it, at seven scales."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.frames import Frames
from workbench_plugins.shared.learner.networks import noise

_SCALES = 7
_SPREADS = np.array([-0.5, 0.5])  # the places of the boxes that give a spread
_QUIETEST = 0.03  # of a column's usual spread; below it lies each device's own noise
_FARTHEST = 4.0  # deviations; one wild feature must not decide
_LIVELIER = 1.5
_PROBES = 4000


class Variety(NamedTuple):
    """How far other people and sensors may differ from the labelled ones."""

    tempo: float = 1.3  # factors either way
    vigour: float = 1.3
    each_column: float = 1.15
    tilt_rad: float = 0.2  # standard deviations
    noise: float = 0.5
    without_axes: float = 0.3  # shares of the frames
    without_rotation: float = 0.05
    without_source: float = 0.15
    other_past: float = 0.25  # and as many have another future
    own_scales: int = 4  # the narrowest, which are always the frame's own


class Boxes(NamedTuple):
    widths: np.ndarray  # in frames, by scale
    places: np.ndarray  # of the middles of those that give a level, in widths from the frame

    @classmethod
    def between(cls, narrowest: float, widest: float, each_side: int = 2) -> Boxes:
        widths = np.geomspace(max(1, narrowest), max(2, widest), _SCALES).round().astype(int)
        return cls(widths, np.arange(-each_side, each_side) + 0.5)

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> Boxes:
        return cls(arrays["box_widths"], arrays["box_places"])

    @property
    def reach(self) -> int:
        """How many frames a stretch needs on each side of those that are described."""
        return int((1.5 * self.places[-1] + 0.5) * self.widths[-1]) + 2


class Scales:
    """Boxes over several stretches of frames, end to end, from which rows of features are cut.

    Without `arrays`, the features' usual values are taken from these frames.
    """

    def __init__(
        self,
        stretches: Sequence[Frames],
        layout: Layout,
        boxes: Boxes,
        arrays: Mapping[str, np.ndarray] | None = None,
        variety: Variety | None = None,
    ) -> None:
        lengths = np.array([len(stretch.means) for stretch in stretches])
        self.offsets = lengths.cumsum() - lengths
        means, variances, self._present = map(np.concatenate, zip(*stretches, strict=True))
        self._needs, self._triples = layout.needs().astype(np.float32), layout.triples()
        (self._widths, self._places), self._variety = boxes, variety or Variety()
        self._source_count = len(layout.sources)
        if arrays is None:
            floors = _QUIETEST * np.sqrt(means.var(axis=0) + variances.mean(axis=0)) + 1e-9
        else:
            floors = arrays["feature_floors"]
        self._strides = np.maximum(1, boxes.widths // 4)  # wide boxes change slowly
        self._levels, self._spreads, self._counts = _boxes(
            means, variances, boxes.widths, self._strides, floors
        )
        if arrays is None:
            stored = {"box_widths": boxes.widths, "box_places": boxes.places}
            arrays = {**stored, "feature_floors": floors, **self._usual(floors)}
        self.arrays: Mapping[str, np.ndarray] = arrays

    def features(self, frames: np.ndarray) -> np.ndarray:
        return self._rows(*self._around(frames, np.ones((1, 1, 1))), self._present[frames])

    def varied_features(self, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """As if each frame came from another tempo, vigour and mounting, with a sensor less."""
        count, variety = len(frames), self._variety

        def factors(most: float, *shape: int) -> np.ndarray:
            return (most ** random.uniform(-1, 1, (count, *shape))).astype(np.float32)

        context = self._with_other_context(frames, random)
        levels, spreads = self._around(context, factors(variety.tempo, 1, 1))
        width = levels.shape[2]
        change = np.tile(np.eye(width, dtype=np.float32), (count, 1, 1))
        for firsts in self._triples:
            turn = Rotation.from_rotvec(random.normal(0, variety.tilt_rad, (count, 3))).as_matrix()
            for first in firsts:
                change[:, first : first + 3, first : first + 3] = turn
        vigour = factors(variety.vigour, 1, 1) * factors(variety.each_column, 1, width)
        spreads += np.log(vigour)
        odds = variety.without_source, variety.without_rotation, variety.without_axes
        kept = random.random((count, self._source_count, 3)) >= odds
        kept[~kept[..., 0].any(axis=1), :, 0] = True
        present = self._present[frames]
        present[:, :-1] &= (kept & kept[..., :1]).reshape(count, -1)
        return self._rows(levels @ (change * vigour), spreads, present, random)

    def outlandish(self, frames: np.ndarray) -> np.ndarray:
        """For each frame, the share of its columns that are far livelier than ever in training."""
        spreads = self._around(frames, np.ones((1, 1, 1)))[1]
        beyond = spreads - self.arrays["widest_spreads"] > np.log(_LIVELIER)
        return (beyond * self._usable(self._present[frames])[:, None]).mean(axis=(1, 2))

    def _with_other_context(self, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """By (frame, scale, side). For some, the wide boxes on one side are another frame's.

        A protocol's order, or labels from the middles of long bouts, then do not mislead.
        """
        shape = len(frames), 1, 2
        is_wide = np.arange(_SCALES)[:, None] >= random.integers(
            self._variety.own_scales, _SCALES, shape
        )
        swapped = is_wide & (random.random(shape) < self._variety.other_past)
        return np.where(swapped, random.choice(frames, shape), frames[:, None, None])

    def _around(self, frames: np.ndarray, tempo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Levels and spreads by (frame, box, column), for frames that may go by scale and side."""
        if frames.ndim == 1:
            frames = np.tile(frames[:, None, None], 2)
        widths, strides, counts = (a[:, None] for a in (self._widths, self._strides, self._counts))

        def at(boxes: np.ndarray, places: np.ndarray) -> np.ndarray:
            starts = frames[..., (places > 0).astype(int)] + (places * tempo - 0.5) * widths
            rows = np.clip((starts / strides + 0.5).astype(int), 0, counts - 1)
            rows += counts.cumsum(axis=0) - counts
            return boxes.take(rows.reshape(len(frames), -1), axis=0)

        return at(self._levels, self._places), at(self._spreads, _SPREADS)

    def _usual(self, floors: np.ndarray) -> dict[str, np.ndarray]:
        frames = np.flatnonzero(self._present[:, :-1].any(axis=1))
        frames = frames[:: len(frames) // _PROBES + 1]
        values = np.concatenate(self._around(frames, np.ones((1, 1, 1))), axis=1)
        there = self._usable(self._present[frames])[:, None]
        count = np.maximum(there.sum(axis=0), 1)
        centre = (values * there).sum(axis=0) / count
        spread = np.sqrt(((values - centre) ** 2 * there).sum(axis=0) / count)
        # What hardly varies must stay small, or it would tell a few examples apart by their noise.
        levels = _SCALES * len(self._places)
        spread[:levels] = np.maximum(spread[:levels], 0.4 * floors / _QUIETEST)
        spread[levels:] = np.maximum(spread[levels:], 0.5)
        widest = np.where(there, values[:, levels:], -np.inf).max(axis=0)
        return {"feature_centres": centre, "feature_spreads": spread, "widest_spreads": widest}

    def _usable(self, present: np.ndarray) -> np.ndarray:
        """1 for each column that has all its parts."""
        absent = ~present[:, :-1]
        return (absent.astype(np.float32) @ self._needs == 0).astype(np.float32)

    def _rows(
        self,
        levels: np.ndarray,
        spreads: np.ndarray,
        present: np.ndarray,
        random: np.random.Generator | None = None,
    ) -> np.ndarray:
        values = np.concatenate([levels, spreads], axis=1)
        values -= self.arrays["feature_centres"]
        values /= self.arrays["feature_spreads"]
        np.clip(values, -_FARTHEST, _FARTHEST, out=values)
        if random:
            values += noise(values.shape, self._variety.noise, random)
        values *= self._usable(present)[:, None]
        return np.hstack([values.reshape(len(values), -1), present], dtype=np.float32)


def _boxes(
    means: np.ndarray,
    variances: np.ndarray,
    widths: np.ndarray,
    strides: np.ndarray,
    floors: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The level and log spread of the boxes of one scale after another, and each one's number."""
    counts = -(-len(means) // strides)
    levels, spreads = np.empty((2, counts.sum(), means.shape[1]), np.float32)
    for column in range(means.shape[1]):
        own = means[:, column].astype(float)
        sums = np.r_[0, own.cumsum()], np.r_[0, (own**2 + variances[:, column]).cumsum()]
        for width, stride, count, stop in zip(
            widths, strides, counts, counts.cumsum(), strict=True
        ):
            firsts = np.arange(count) * stride
            ends, rows = np.minimum(firsts + width, len(means)), slice(stop - count, stop)
            level, square = ((total[ends] - total[firsts]) / (ends - firsts) for total in sums)
            levels[rows, column] = level
            spreads[rows, column] = np.log(np.abs(square - level**2) + floors[column] ** 2) / 2
    return levels, spreads, counts
