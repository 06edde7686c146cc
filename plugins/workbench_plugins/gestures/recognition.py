"""Finding and naming gestures with a trained model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.plugin import DOUBTFUL_BELOW, UNKNOWN, Model
from workbench_plugins.gestures.features import published_features, shape_features
from workbench_plugins.gestures.manner import RESTLESS, TURNED, UsualManner, manner_of
from workbench_plugins.gestures.motion import Hand, HandMotion, Rows
from workbench_plugins.gestures.presence import distances, profile
from workbench_plugins.gestures.segmentation import Segmenter
from workbench_plugins.gestures.settings import PUBLISHED
from workbench_plugins.gestures.svm import Machine

NO_DATA = "the sensor recorded nothing, or has a gap"
MOVING_ALREADY = "the hand was moving already"
TOO_LONG = "the movement is too long for a gesture"
_TOO_SHORT = "the movement is too short for a gesture"
DEAD = "an axis of the sensor is dead or stuck"
# Where each begins to be odd, and where it raises a doubt by itself.
_DISTANCES = 0.6, 0.9  # from the nearest example, in usual distances
_MARGINS = 0.5, 0.14  # over the closest rival
_REFUSED = 2.5  # the oddness at which a movement is not suggested at all
_STEEPNESS = 2.5
_DOUBTED = 0.5
_FEWEST_TURNED, _TURNED_SHARE = 3, 0.25
_MARGIN_S = 2.0
_NEAR_GAP = 5  # rows; a gesture may only have paused for this long
_CUT = "the gesture may be cut off, since the data break off"
_UNLIKE = "the movement is unlike the examples"


class Detection(NamedTuple):
    """A gesture; or, without a name, a stretch that gave none, and why."""

    start_s: float
    end_s: float
    name: str = ""
    confidence: float = 0.0
    reason: str = ""


class GestureRecogniser:
    def __init__(self, model: Model, hand: Hand) -> None:
        self._info, self._hand = model.info, hand
        self._published = published = model.info["recipe"] == PUBLISHED
        self._describe = published_features if published else shape_features
        self._segmenter = Segmenter(**model.info["segmenter"])
        self._templates = model.arrays["templates"]
        self._machine = _machine_of(model)
        self._shortest_s, self._longest_s = model.info["duration_s"]
        self._manner = UsualManner(model.arrays)
        self._live_axes = model.arrays.get("live_axes", np.True_)

    def search(self, start_s: float, end_s: float, past_s: float = 0.0) -> list[Detection]:
        """Each movement that starts in this time, and a note if data are missing there.

        The gyroscope's offset may show in the `past_s` before it, too.
        """
        motion = self._hand.read(start_s - past_s, end_s, self._longest_s + _MARGIN_S)
        first, stop = motion.rows(start_s, end_s)
        movements = self._segmenter.movements(motion.speed)
        found = [self._judged(motion, rows) for rows in movements if first <= rows[0] < stop]
        if any(rows[0] < first < rows[1] for rows in movements):
            found.append(Detection(start_s, end_s, reason=MOVING_ALREADY))
        if np.isnan(motion.speed[first:stop]).any():
            found.append(Detection(start_s, end_s, reason=NO_DATA))
        return found

    def classify(self, start_s: float, end_s: float) -> Detection:
        """A given span always gets a label, which is `unknown` if there is nothing to go by."""
        motion = self._hand.read(start_s, end_s)
        rows = motion.recorded(motion.rows(start_s, end_s))
        if rows is None:
            return Detection(start_s, end_s, UNKNOWN, 0.0, "the span is too short, or has a gap")
        if motion.speed[slice(*rows)].max() < self._segmenter.low:
            return Detection(start_s, end_s, UNKNOWN, 0.0, "the hand is still")
        return self._named(motion, rows, is_given=True)._replace(start_s=start_s, end_s=end_s)

    def _judged(self, motion: HandMotion, rows: Rows) -> Detection:
        first, stop = rows
        refused = Detection(motion.time(first), motion.time(stop))
        duration_s = refused.end_s - refused.start_s
        if not self._shortest_s <= duration_s <= self._longest_s:
            return refused._replace(
                reason=_TOO_SHORT if duration_s < self._shortest_s else TOO_LONG
            )
        finding = self._named(motion, rows, is_given=False)
        if finding.confidence < _confidence(_REFUSED):
            return refused._replace(reason=finding.reason)
        warped = distances(profile(motion.speed[first:stop]), self._templates).min()
        if warped > self._info["presence_limit"]:
            return refused._replace(reason=finding.reason or _UNLIKE)
        is_cut = np.isnan(motion.speed[max(first - _NEAR_GAP, 0) : stop + _NEAR_GAP]).any()
        return _doubted(finding, _CUT) if is_cut else finding

    def _named(self, motion: HandMotion, rows: Rows, is_given: bool) -> Detection:
        """Oddities add up, so that several slight ones count as one that is clear."""
        features = self._describe(motion.samples[slice(*rows)])
        best, rival, margin = self._machine.classify(features)
        names = self._info["classes"]
        oddities = self._manner.oddities(manner_of(motion, rows), best)
        if is_given:
            del oddities[RESTLESS]
        oddities[f"it may be {names[best]} or {names[rival]}"] = _beyond(margin, *_MARGINS)
        if not self._published:  # it has the DTW check alone
            apart = self._machine.distance(features, best) / self._info["usual_distance"]
            oddities[_UNLIKE] = _beyond(apart, *_DISTANCES)
        if (self._live_axes & ~motion.live_axes(rows)).any():
            oddities[DEAD] = 1.5
        # A fault of the sensor explains the other oddities.
        faults = [fault for fault in (DEAD, TURNED) if oddities.get(fault, 0) >= 1]
        reason = faults[0] if faults else max(oddities, key=oddities.__getitem__)
        confidence = _confidence(sum(oddities.values()))
        start_s, end_s = map(motion.time, rows)
        is_doubtful = confidence < DOUBTFUL_BELOW
        return Detection(start_s, end_s, names[best], confidence, reason if is_doubtful else "")


@lru_cache(1)
def _machine_of(model: Model) -> Machine:
    """Kept, since a live recording asks several times a second."""
    templates = model.arrays["templates"]
    distances(profile(np.ones(2)), templates[:1])  # so that no gesture waits for the compiler
    published = model.info["recipe"] == PUBLISHED
    return Machine(model.arrays["examples"], model.arrays["classes"], published)


def doubted_if_turned(
    replies: list[list[Detection]], earlier: Sequence[Detection] = ()
) -> list[list[Detection]]:
    """A turned sensor makes one gesture look like another, and only some of them give it away."""
    named = [each for reply in (earlier, *replies) for each in reply if each.name]
    # Those that are odd in other ways too may be everyday movement, which shows nothing. Nor do
    # those that an earlier vote has doubted.
    turned = sum(
        each.reason == TURNED and each.confidence > _confidence(2) and each.confidence != _DOUBTED
        for each in named
    )
    if turned < max(_FEWEST_TURNED, _TURNED_SHARE * len(named)):
        return replies
    return [[_doubted(each, TURNED) if each.name else each for each in reply] for reply in replies]


def _doubted(finding: Detection, reason: str) -> Detection:
    if finding.confidence < DOUBTFUL_BELOW:
        return finding
    return finding._replace(confidence=_DOUBTED, reason=reason)


def _beyond(value: float, usual: float, doubtful: float) -> float:
    return max(0.0, (value - usual) / (doubtful - usual))


def _confidence(oddness: float) -> float:
    """`DOUBTFUL_BELOW` at an oddness of 1."""
    odds = DOUBTFUL_BELOW / (1 - DOUBTFUL_BELOW) * np.exp(_STEEPNESS * (1 - oddness))
    return float(odds / (1 + odds))
