"""A plugin that is run again and again on the last stretch of the growing recording."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial

from workbench.model.labels import Label, Suggestion
from workbench.model.recording import Stream
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import tracks_of
from workbench.plugin.data import SoFar
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import propose_so_far
from workbench.project.live.asking.stage import Stage, Start
from workbench.project.live.watching import LIVE
from workbench.system.error_log import message_for

STEP_S = 0.2
_LOOK_BACK_S = 30.0  # a step deals with no more, so its cost does not grow
_REMEMBERED = 40  # suggestions
HANG_S = 60.0
_COME_WITHIN_S = 8.0  # streams that take longer are missed aloud
_LIVELY_S = 2.0
_RETRY_S = 2.0, 120.0  # after the first failure, and at most


class Listener:
    """One step is under way at a time. A step that fails costs a notice, and is tried again."""

    def __init__(
        self,
        stage: Stage,
        setup: Setup,
        step_s: float = STEP_S,
        start: Start | None = None,
    ) -> None:
        self.setup = setup
        self.used = setup  # by the step that came back last
        self.from_s = -math.inf
        self.heard_s = -math.inf  # how far that step could see
        self.unsettled: list[Suggestion] = []  # they have ended, but may go on
        self.trouble = ""  # why it is not listening
        self._stage, self._step_s = stage, step_s
        self._start = start or stage.worker(HANG_S)
        self._earlier: deque[Suggestion] = deque(maxlen=_REMEMBERED)
        self._step: tuple[Future[list[Suggestion]], Setup, float, bool] | None = None
        self._due_s, self._retry_s = -math.inf, _RETRY_S[0]
        self._saw_the_end = False

    @property
    def is_done(self) -> bool:
        return self._saw_the_end and not self._step

    @property
    def is_cold(self) -> bool:
        """Its process is still loading."""
        return math.isinf(self.heard_s) and not self.trouble

    def poll(self, labels: Sequence[Label] = (), wanted: bool = True) -> list[Suggestion]:
        """What has become final since the last call. The plugin is shown `labels` alone."""
        if not self._step:
            if wanted:
                self._begin(labels)
            else:
                self._saw_the_end = self._stage.has_ended
        return self._collect() if self._step and self._step[0].done() else []

    def _begin(self, labels: Sequence[Label]) -> None:
        stage, setup, now_s = self._stage, self.setup, self._stage.now_s
        if self._saw_the_end or (now_s < self._due_s - 1e-6 and not stage.has_ended):
            return
        self._due_s, self._saw_the_end = now_s + self._step_s, stage.has_ended
        streams = [s for s in stage.workspace.streams(stage.recording) if s.source == LIVE]
        if missing := setup.lacks(streams):
            self.trouble = f"'{setup.name}' waits for a stream with {' and '.join(missing)}."
            if now_s > _COME_WITHIN_S:
                stage.note(self.trouble)
            return
        heard_s = _heard_s([s for s in streams if not setup.lacks([s])] or streams)
        self.from_s = max(self.from_s, heard_s - _LOOK_BACK_S)
        sheet = Sheet(stage.workspace.scheme, Tracks(tracks_of(labels)))
        source = Source(stage.recorder.recording, tuple(streams), sheet, stage.workspace.folder)
        so_far = SoFar(self.from_s, tuple(self._earlier), stage.has_ended)
        work = self._work(source, so_far)
        self._step = self._start(setup, work), setup, heard_s, stage.has_ended

    def _work(self, source: Source, so_far: SoFar) -> partial[list[Suggestion]]:
        return partial(propose_so_far, self.setup, source, so_far, self.setup.plugin.context_s)

    def _collect(self) -> list[Suggestion]:
        assert self._step
        (future, self.used, heard_s, is_last), self._step = self._step, None
        if error := future.exception():
            self.trouble, self.unsettled = message_for(error), []
            self._stage.note(f"{self.trouble} The recording goes on.")
            self._due_s = self._stage.now_s + self._retry_s
            self._retry_s = min(2 * self._retry_s, _RETRY_S[1])
            return []
        self.trouble, self.heard_s, self._retry_s = "", heard_s, _RETRY_S[0]
        return self._final(future.result(), is_last)

    def _final(self, found: list[Suggestion], is_last: bool) -> list[Suggestion]:
        """Suggestions that touch are parts of one thing, and settle together."""
        tier, settle_s = self.used.parameters.get("tier"), self.used.instance().settle_s
        own = [each for each in found if each.tier == tier and each.end_s > self.from_s]
        own = [each._replace(start_s=max(each.start_s, self.from_s)) for each in own]
        limit_s, self.unsettled = self.heard_s - settle_s, []
        while own and settle_s and not is_last and own[-1].end_s >= limit_s:
            self.unsettled.insert(0, own.pop())
            limit_s = min(limit_s, self.unsettled[0].start_s)
        if (
            len(self.unsettled) > 1
            and self.unsettled[0].start_s < self.heard_s - _LOOK_BACK_S * 0.8
        ):
            own.append(self.unsettled.pop(0))  # a ticking that never settles
        self.from_s = own[-1].end_s if own else self.from_s
        self._earlier.extend(own)
        return [*own, *(each for each in found if each.tier != tier)]


class Onlooker(Listener):
    """For a plugin that knows nothing of growing recordings. Each step gives all that it found."""

    only_from_s = False  # if so, it gets no sample from before `from_s`

    def _work(self, source: Source, so_far: SoFar) -> partial[list[Suggestion]]:
        context_s = 0.0 if self.only_from_s else self.setup.plugin.context_s
        return partial(propose_so_far, self.setup, source, so_far, context_s)

    def _final(self, found: list[Suggestion], is_last: bool) -> list[Suggestion]:
        return found


def _heard_s(streams: Sequence[Stream]) -> float:
    """How far all have come, but for those that have dropped out."""
    ends = [stream.span[1] for stream in streams]
    return min(end_s for end_s in ends if end_s > max(ends) - _LIVELY_S)
