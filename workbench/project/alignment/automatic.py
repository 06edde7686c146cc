"""Aligning one stream to another automatically: the search, and applying what it found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.formats.media.video_motion import MOTION_COLUMNS, motion_energy
from workbench.formats.media.video_qr_codes import read_time_codes
from workbench.model.clock import Clock
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream, moves_with
from workbench.model.signal import Channel, Signal
from workbench.project.alignment import clocks
from workbench.project.alignment.labels_follow import count_labels, wants_following
from workbench.project.lookup import find_recording, find_stream
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

if TYPE_CHECKING:
    from workbench.signals.alignment.match import Match

_LONGEST_DAYS = 8


@dataclass(frozen=True)
class Sync:
    """A match of `stream` with `reference`. Nothing has been changed yet."""

    stream: Stream
    reference: Stream
    match: Match

    @property
    def clock(self) -> Clock:
        return self.match.clock or self.stream.clock

    def summary(self) -> str:
        if self.match.clock is None:
            return f"No match of {self.stream.name} with {self.reference.name} was found."
        return (
            f"{self.stream.name} to {self.reference.name}, by {self.match.basis}: "
            f"{clocks.describe_clock(self.clock)}."
            + " The match is clear."
            * (not self.match.doubt)
        )

    def apply(self, workspace: Workspace, follow: bool) -> None:
        streams = {stream.id: stream for stream in workspace.streams(self.stream.recording)}
        stream, reference = streams.get(self.stream.id), streams.get(self.reference.id)
        if stream is None or reference is None or reference.clock != self.reference.clock:
            raise WorkbenchError(
                f"'{self.reference.name}' has been moved, or a stream removed, since the search. "
                "Search again."
            )
        clocks.set_clock(workspace, stream, self.clock, follow=follow)


@dataclass(frozen=True)
class SyncInput:
    """A snapshot of all that the search needs, so that any thread can run it."""

    folder: Folder
    stream: Stream
    reference: Stream
    epochs_s: dict[str, float]  # by id, the Unix time of each dated stream's own zero

    @classmethod
    def of(cls, workspace: Workspace, stream: Stream, reference: Stream) -> SyncInput:
        if stream.id == reference.id:
            raise WorkbenchError(
                f"'{stream.name}' cannot be aligned to itself. Choose another stream to align to."
            )
        if moves_with(stream, reference):
            raise WorkbenchError(
                f"'{stream.name}' and '{reference.name}' come from one camera and share its "
                "clock. Choose another stream to align to."
            )
        pair = stream, reference
        filmed = any(each.kind == "video" for each in pair)
        epochs_s = {s.id: s.epoch_s for s in pair if filmed and s.epoch_s is not None}
        return cls(workspace.folder, stream, reference, epochs_s)

    def search(self, job: Job) -> Sync:
        match = self._by_time_codes(job) or self._by_movement(job)
        return Sync(self.stream, self.reference, match)

    def _by_time_codes(self, job: Job) -> Match | None:
        from workbench.signals.alignment.match import Match
        from workbench.signals.alignment.time_codes import BASIS, date_video

        pair = self.stream, self.reference
        if not all(each.kind == "video" or each.id in self.epochs_s for each in pair):
            return None
        dated: list[Match] = []
        to_unix: list[Clock] = []
        for each in pair:
            if each.kind != "video":
                found: Match | None = Match(Clock.offset(self.epochs_s[each.id]), 1.0, BASIS)
            else:
                found = date_video(self._measured(each, "time-codes", read_time_codes, job))
            if found is None or found.clock is None:
                return None
            dated.append(found)
            to_unix.append(found.clock)
        clock = _chained(self.stream, to_unix[0], to_unix[1], self.reference.clock)
        doubt = dated[0].doubt or dated[1].doubt
        (start_s, end_s), theirs = replace(self.stream, clock=clock).span, self.reference.span
        if not doubt and (apart_s := max(start_s - theirs[1], theirs[0] - end_s)) > 0:
            doubt = (
                f"By the time shown, the streams lie {apart_s / 60:,.1f} minutes apart. "
                "Their clocks may be in different time zones."
            )
        return Match(clock, min(each.score for each in dated), BASIS, doubt)

    def _by_movement(self, job: Job) -> Match:
        from workbench.signals.alignment.correlating import MOST_DRIFT, correlate
        from workbench.signals.alignment.pairing import pairings

        ours, theirs = self._signal(self.stream, job), self._signal(self.reference, job)
        clock = self.reference.clock
        theirs = replace(theirs, times=clock.to_timeline(theirs.times))
        comparing = job.part(0, 1, f"Comparing {self.stream.name} with {self.reference.name}")
        most_drift = MOST_DRIFT + min(abs(clock.scale - 1), 2 * MOST_DRIFT)
        return correlate(pairings(ours, theirs), comparing, most_drift)

    def _signal(self, stream: Stream, job: Job) -> Signal:
        if (days := (stream.span[1] - stream.span[0]) / 86400) > _LONGEST_DAYS:
            raise WorkbenchError(
                f"'{stream.name}' spans {days:,.0f} days, and the search takes up to "
                f"{_LONGEST_DAYS}. Align it by marks in the window, or import a part of it."
            )
        if stream.kind != "video":
            times, values = self.folder.times(stream), self.folder.values(stream)
            return Signal(stream.name, times, values, stream.channels, stream.rate_hz)
        rows = self._measured(stream, "motion-energy", motion_energy, job)
        return motion_signal(stream.name, rows)

    def _measured(
        self, video: Stream, name: str, measure: Callable[[Path, Job], np.ndarray], job: Job
    ) -> np.ndarray:
        def compute() -> np.ndarray:
            if (path := self.folder.find_video(video)) is None:
                raise WorkbenchError(
                    f"The video of '{video.name}' is not at {video.last_seen or video.source}. "
                    "Put it back, or find it from its panel in the window."
                )
            return measure(path, job)

        return self.folder.cached(video.id, name, compute)


def motion_signal(name: str, rows: np.ndarray) -> Signal:
    rate_hz = 1 / float(np.median(np.diff(rows[:, 0]))) if len(rows) > 1 else 1.0
    return Signal(name, rows[:, 0], rows[:, 1:], tuple(map(Channel, MOTION_COLUMNS)), rate_hz)


def sync_streams(
    workspace: Workspace,
    recording: str,
    names: tuple[str, str],
    labels: str | None = None,
    force: bool = False,
    job: Job | None = None,
    show: Callable[[Sync], None] | None = None,
) -> tuple[Sync, dict[str, Any]]:
    """Search, and apply what is not doubtful. Also returns what `sync --json` prints."""
    follow = wants_following("stay" if labels is None else labels)
    found = find_recording(workspace, recording)
    stream, reference = (find_stream(workspace, found, name) for name in names)
    sync = SyncInput.of(workspace, stream, reference).search(job or Job())
    if show:  # first, so that a picture that cannot be saved changes nothing
        show(sync)
    match, clock, notes = sync.match, sync.clock, []
    applied = match.clock is not None and (force or not match.doubt)
    if applied:
        count = count_labels(workspace.sheet(found.id), stream)
        if labels is None and count and stream.kind != "video" and clock != stream.clock:
            notes.append(
                "Labels and suggestions stayed in place on the timeline. To move them with "
                f"'{stream.name}', undo this and run it again with --labels follow."
            )
        sync.apply(workspace, follow)
    own_s, timeline_s = clock.anchors[0]
    return sync, {
        "offset_s": timeline_s - clock.scale * own_s,
        "scale": clock.scale,
        "score": match.score,
        "doubtful": bool(match.doubt),
        "reason": match.doubt,
        "anchors": [list(anchor) for anchor in clock.anchors],
        "method": match.basis,
        "applied": applied,
        "warnings": notes,
    }


def _chained(stream: Stream, ours: Clock, theirs: Clock, onward: Clock) -> Clock:
    """From our time to Unix time, from there to the other stream's, and on to the timeline."""

    def mapped(own_s: float) -> float:
        return onward.to_timeline(theirs.to_stream(ours.to_timeline(own_s)))

    if all(len(clock.anchors) == 1 for clock in (ours, theirs, onward)):
        return Clock.offset(mapped(0.0))
    bends = [own_s for own_s, _ in ours.anchors[1:-1]]
    for own_s, _ in (*theirs.anchors[1:-1], *onward.anchors[1:-1]):
        bends.append(ours.to_stream(theirs.to_timeline(own_s)))
    inner = sorted({t for t in bends if stream.first_s < t < stream.last_s})
    return Clock(tuple((t, mapped(t)) for t in (stream.first_s, *inner, stream.last_s)))
