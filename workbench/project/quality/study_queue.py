"""What waits for review in all recordings, counted once for each and kept until it changes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.accepting import pending_confidences
from workbench.model.edits import Edit
from workbench.model.overlaid import is_blind
from workbench.model.recording import Recording, Run
from workbench.model.scheme import Scheme
from workbench.model.sheet import Sheet
from workbench.model.stops import Queue
from workbench.project.quality.review_queue import cleared_places, referrals, review_queue
from workbench.project.workspace import Workspace

_PERCENTS = np.arange(101) / 100
NONE_AT_LEAST = np.zeros(len(_PERCENTS), int)


class Tally(NamedTuple):
    """Of one recording."""

    doubts: int = 0  # stops that a plugin raised, or that were sent for another look
    odd: int = 0  # stops at confirmed cycles that merely stand out
    errors_outside: float | None = None
    at_least: np.ndarray = NONE_AT_LEAST  # how many suggestions reach each whole per cent
    has_blind: bool = False  # labels that were accepted without looking

    @classmethod
    def of(
        cls, sheet: Sheet, queue: Queue, referred: int, at_least: np.ndarray = NONE_AT_LEAST
    ) -> Tally:
        odd = max(0, queue.second_looks - referred)
        has_blind = any(track.items.where(is_blind).any() for track in sheet.labels.values())
        return cls(len(queue) - odd, odd, queue.errors_outside, at_least, has_blind)


class Summary(NamedTuple):
    """Of the study. Suggestions are always known in full, the rest once nothing is `uncounted`."""

    suggestions: dict[str, int]  # by recording, where there are any
    stops: dict[str, int]  # likewise
    errors_outside: float | None  # none if no plugin has said how sure it is
    unrated: int  # recordings whose errors are missing from that estimate
    uncounted: int
    has_blind: bool  # labels that were accepted without looking, which that estimate leaves out


def at_least(sheet: Sheet) -> np.ndarray:
    levels = np.sort(pending_confidences(sheet))
    return len(levels) - levels.searchsorted(_PERCENTS)


def in_study_order(recordings: Mapping[str, Recording]) -> list[str]:
    """Subject by subject, as the window lists them."""
    by_subject: dict[str, list[str]] = {}
    for key, recording in recordings.items():
        by_subject.setdefault(recording.subject or key, []).append(key)
    return [key for keys in by_subject.values() for key in keys]


class StudyQueue:
    """The tallies. Counting has two halves, so that the slow one can run on another thread."""

    def __init__(self, workspace: Workspace) -> None:
        self.tallies: dict[str, Tally] = {}
        self._workspace = workspace
        self._hidden: Collection[str] = ()
        self._remembered: dict[str, str] = {}
        # Before those who would ask for a summary on hearing of an edit.
        workspace.listeners.insert(0, self._forget_edited)

    def catch_up(self, hidden_tiers: Collection[str] = ()) -> None:
        """With what is no edit: the tiers left out, and places that were sent or cleared."""
        if hidden_tiers != self._hidden:
            self._hidden, self.tallies = hidden_tiers, {}
        tables = self._workspace.tables
        remembered = tables.settings_under("referred") | tables.settings_under("cleared")
        for key, _ in remembered.items() ^ self._remembered.items():
            self.tallies.pop(key.split("/")[1], None)
        self._remembered = remembered

    def uncounted(self) -> list[str]:
        return [key for key in self._workspace.recordings if key not in self.tallies]

    def has_referrals(self, recording: str) -> bool:
        return f"referred/{recording}/{self._workspace.layer}" in self._remembered

    def counter(self, recording: str) -> Callable[[], Tally]:
        """Reads the tables. What it returns touches none."""
        workspace = self._workspace
        build = workspace.sheet_builder(recording)
        tiers = [tier.name for tier in workspace.scheme.tiers if tier.name not in self._hidden]
        cleared, referred = cleared_places(workspace, recording), referrals(workspace, recording)

        def count() -> Tally:
            sheet = build()
            waiting = [r for r in referred if not r.sound and r.found_in(sheet)]
            queue = review_queue(sheet, tiers, cleared, waiting)
            return Tally.of(sheet, queue, len(waiting), at_least(sheet))

        return count

    def summary(self, known: Mapping[str, Tally]) -> Summary:
        """`known` holds tallies that the caller keeps itself, such as the open recording's.

        As within a recording, odd cycles count only once no suggestion waits.
        """
        order, progress = in_study_order(self._workspace.recordings), self._workspace.progress()
        suggestions = {k: progress[k].pending for k in order if k in progress}
        suggestions = {key: number for key, number in suggestions.items() if number}
        tallies = {key: tally for key in order if (tally := known.get(key, self.tallies.get(key)))}
        stops = {
            key: tally.doubts + tally.odd * (key in known or not suggestions)
            for key, tally in tallies.items()
        }
        estimates = [tallies[key].errors_outside for key in suggestions if key in tallies]
        rated = [estimate for estimate in estimates if estimate is not None]
        return Summary(
            suggestions,
            {key: number for key, number in stops.items() if number},
            sum(rated) if rated else None,
            len(estimates) - len(rated),
            len(order) - len(tallies),
            any(tally.has_blind for tally in tallies.values()),
        )

    def _forget_edited(self, edits: Sequence[Edit]) -> None:
        records = [after or before for edit in edits for before, after in edit.records]
        if not edits or any(isinstance(record, Scheme) for record in records):
            self.tallies = {}
        touched = [edit.recording for edit in edits]
        touched += [change.recording for edit in edits for change in edit.labels]
        touched += [record.recording for record in records if isinstance(record, Run)]
        touched += [record.id for record in records if isinstance(record, Recording)]
        for recording in touched:
            self.tallies.pop(recording, None)
