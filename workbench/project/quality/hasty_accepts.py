"""Where the log shows suggestions accepted faster than they could have been seen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.model import gait
from workbench.model.edits import Edit, LogEntry
from workbench.model.labels import Label
from workbench.model.recording import Recording
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet
from workbench.model.track import times_of
from workbench.model.wording import counted, listed, percent
from workbench.project.quality.review_queue import Referral
from workbench.project.workspace import Workspace

# Both are generous, so that a quick, honest eye passes. See docs/reference/measures.md.
REACTION_S = 0.2
PER_BOUNDARY_S = 0.05
COLUMNS = ("Annotator", "Accepts", "Hasty accepts", "Boundaries", "Hasty boundaries", "Share")


@dataclass(frozen=True)
class HasteInput:
    """A snapshot of one recording's log, for any thread to read."""

    recording: Recording
    entries: list[LogEntry]
    boundaries: dict[int, int]  # by entry, for the accepts that claim to have been looked at
    sheets: dict[str, Sheet]  # by layer

    @classmethod
    def of(cls, workspace: Workspace, recording: Recording) -> HasteInput:
        entries = workspace.log.entries(recording.id)
        last = {e.reverts: e.action for e in entries if e.reverts is not None}
        accepts = [
            entry
            for entry in entries
            if entry.action == "accept"
            and not entry.summary.endswith(" in bulk")
            and last.get(entry.id) != "undo"
        ]
        return cls(
            recording,
            entries,
            {entry.id: _new_boundaries(workspace.log.edit(entry)) for entry in accepts},
            {layer: workspace.sheet(recording.id, layer) for layer in {e.layer for e in accepts}},
        )

    @classmethod
    def everyones(cls, workspace: Workspace, recordings: Iterable[Recording]) -> list[HasteInput]:
        return [cls.of(workspace, recording) for recording in recordings]


class HastyAccept(NamedTuple):
    recording: Recording
    entry: LogEntry
    boundaries: int
    seconds: float
    first: Label | None  # of the labels that it made and that nobody has corrected since

    @property
    def reason(self) -> str:
        what = "1 boundary" if self.boundaries == 1 else f"{self.boundaries:,} boundaries"
        return f"{what} up to {self.entry.end_s:.1f} s accepted in {self.seconds:.2f} s"

    def as_dict(self) -> dict[str, Any]:
        place = {name: getattr(self.entry, name) for name in ("layer", "tier", "start_s", "end_s")}
        speed = {"boundaries": self.boundaries, "seconds": self.seconds}
        return {"recording": self.recording.name} | place | speed


class Pace(NamedTuple):
    name: str
    accepts: int
    boundaries: int
    hasty: list[HastyAccept]

    @property
    def hasty_boundaries(self) -> int:
        return sum(accept.boundaries for accept in self.hasty)

    @property
    def share(self) -> float:
        return self.hasty_boundaries / max(self.boundaries, 1)

    def cells(self) -> list[str]:
        counts = self.accepts, len(self.hasty), self.boundaries, self.hasty_boundaries
        return [self.name, *(f"{count:,}" for count in counts), percent(self.share)]

    def as_dict(self) -> dict[str, Any]:
        names = ("name", "accepts", "boundaries", "hasty_boundaries", "share")
        places = [accept.as_dict() for accept in self.hasty]
        return {name: getattr(self, name) for name in names} | {"places": places}


@dataclass(frozen=True)
class Haste:
    annotators: tuple[Pace, ...]  # the hastiest first

    def headline(self) -> str:
        if not self.annotators:
            return "No suggestions have been accepted by eye yet."
        limit = f"{REACTION_S:g} s, and {1000 * PER_BOUNDARY_S:g} ms for each boundary"
        if names := [pace.name for pace in self.annotators if pace.hasty]:
            count = counted(sum(len(pace.hasty) for pace in self.annotators), "accept")
            return f"{count} by {listed(names)} came faster than seeing takes: {limit}."
        return f"Every accept left the time that seeing takes: {limit}."

    def cells(self) -> list[list[str]]:
        """A row per annotator, under `COLUMNS`."""
        return [pace.cells() for pace in self.annotators]

    def referrals(self, names: Collection[str] = ()) -> list[Referral]:
        """One place for each hasty accept, since a page is looked at again as a whole."""
        return [
            Referral(a.recording.id, a.entry.layer, *a.first[:4], a.reason)
            for pace in self.annotators
            for a in pace.hasty
            if a.first and (not names or pace.name in names)
        ]

    def as_dict(self) -> dict[str, Any]:
        limits = {"reaction_s": REACTION_S, "per_boundary_s": PER_BOUNDARY_S}
        return limits | {"annotators": [pace.as_dict() for pace in self.annotators]}


def hasty_accepts(inputs: Iterable[HasteInput]) -> Haste:
    """Accepts in bulk or in an overlay claim no look at each label, and are left to spot checks."""
    recordings = {each.recording.id: each for each in inputs}
    work: dict[str, list[LogEntry]] = defaultdict(list)
    for entry in (entry for each in recordings.values() for entry in each.entries):
        if entry.action == "suggest" or (entry.tier and entry.reverts is None):
            work[entry.annotator].append(entry)
    paces = []
    for name, entries in sorted(work.items()):
        entries.sort(key=lambda entry: (entry.time, entry.id))  # merged entries arrive late
        counts, hasty = [], []
        for index, entry in enumerate(entries):
            source = recordings[entry.recording]
            if (count := source.boundaries.get(entry.id)) is None:
                continue
            counts.append(count)
            seconds = _time_to_look(entries, index)
            if count and seconds < REACTION_S + PER_BOUNDARY_S * count:
                first = _first_untouched(source.sheets[entry.layer], entry)
                hasty.append(HastyAccept(source.recording, entry, count, seconds, first))
        if counts:
            paces.append(Pace(name, len(counts), sum(counts), hasty))
    return Haste(tuple(sorted(paces, key=lambda pace: -pace.share)))


def _time_to_look(entries: Sequence[LogEntry], index: int) -> float:
    """Since the same person's action before, unless that was part of looking at this span."""
    accept = entries[index]
    start_s, end_s = accept.start_s or 0.0, accept.end_s or 0.0
    for earlier in (entries[i] for i in reversed(range(index))):
        here = earlier.recording == accept.recording
        if earlier.action == "suggest":
            looking = not here  # runs for other recordings arrive from the background
        else:
            inside = (earlier.start_s or 0.0) <= end_s and (earlier.end_s or 0.0) >= start_s
            looking = here and inside and earlier.action != "accept"
        if not looking:
            return accept.time - earlier.time
    return float("inf")


def _new_boundaries(edit: Edit) -> int:
    count = 0
    for change in edit.labels:
        before, after = (
            Rows.of(labels).grouped(lambda label: gait.group_of(label.tier))
            for labels in (change.labels_before, change.labels_after)
        )
        for group, labels in after.items():
            count += len(np.setdiff1d(times_of(labels), times_of(before.get(group, ()))))
    return count


def _first_untouched(sheet: Sheet, entry: LogEntry) -> Label | None:
    start_s, end_s = entry.start_s or 0.0, entry.end_s or 0.0
    within = (
        label
        for tier in gait.tiers_with(entry.tier)
        for label in sheet.labels[tier].touching(start_s, end_s)
        if label.origin == "accepted"
        and (label.start_s == label.end_s or (label.start_s < end_s and label.end_s > start_s))
    )
    # A bout may have begun pages earlier, and its phases show the place better.
    return min(within, key=lambda i: (i.start_s < start_s, i.start_s, i.end_s), default=None)
