"""Which time of each tier has been on the screen, large enough to be read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection

import numpy as np

from workbench.model import gait, spans
from workbench.model.sheet import Sheet
from workbench.model.spans import Spans

MOST_LEGIBLE = 100  # labels in one lane: about eight pixels each on a laptop
_SLACK = 0.002  # of the view: a pixel or two


class LookedAt:
    """It is forgotten when what lies under it changes: the recording, a clock or a run."""

    def __init__(self) -> None:
        self.on_screen: Collection[str] = ()  # groups of tiers, as the timeline reports them
        self.is_covered: Callable[[], bool] = lambda: False  # the timeline, by the video
        self._time: dict[str, Spans] = defaultdict(spans.merged)  # by group
        self._subject: object = None

    def note(
        self, subject: object, sheet: Sheet, view: tuple[float, float], extent: tuple[float, float]
    ) -> None:
        if subject != self._subject:
            self._subject = subject
            self._time.clear()
        if self.is_covered():
            return
        slack_s = _SLACK * (view[1] - view[0])
        start_s = -np.inf if view[0] - slack_s <= extent[0] else view[0] - slack_s
        end_s = np.inf if view[1] + slack_s >= extent[1] else view[1] + slack_s
        for group in self.on_screen:
            if is_legible(sheet, group, view):
                self._time[group] = spans.merged(self._time[group], (start_s, end_s))

    def time(self, tier: str) -> Spans:
        return self._time[gait.group_of(tier)]


def is_legible(sheet: Sheet, group: str, view: tuple[float, float]) -> bool:
    shown = ((sheet.labels[tier], sheet.pending[tier]) for tier in gait.tiers_with(group))
    return all(sum(len(track.part(*view)) for track in lane) <= MOST_LEGIBLE for lane in shown)
