"""From timed notes to suggestions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.plugin import Suggestion
from workbench_plugins.voice.notes import DOUBTED

_REPEAT_S = 3.0
_SLACK_S = 0.3  # between microphones whose clocks differ a little


class Note(NamedTuple):
    start_s: float  # of its being said
    end_s: float
    label: str | None
    stops: bool
    confidence: float
    reason: str = ""
    microphone: int = 0


def heard_once(notes: Iterable[Note]) -> list[Note]:
    """What several microphones heard at one time is one note, as the surest has it."""
    kept: list[Note] = []
    for note in sorted(notes, key=lambda note: note.start_s):
        near = [
            index
            for index in range(max(0, len(kept) - 4), len(kept))
            if kept[index].microphone != note.microphone
            and note.start_s < kept[index].end_s + _SLACK_S
        ]
        same = [index for index in near if _agree(kept[index], note)]
        rivals = [i for i in near if abs(note.start_s - kept[i].start_s) < _SLACK_S]
        if not (twins := same or rivals):
            kept.append(note)
            continue
        twin = kept[twins[-1]]
        best, other = (note, twin) if note.confidence > twin.confidence else (twin, note)
        if not same and other.confidence == best.confidence:
            theirs = "stop" if other.stops else other.label
            best = best._replace(confidence=DOUBTED, reason=f"Another track has '{theirs}' here.")
        kept[twins[-1]] = best
    return sorted(kept, key=lambda note: note.start_s)


def _agree(one: Note, other: Note) -> bool:
    return one.stops == other.stops and (one.stops or one.label == other.label)


def as_points(notes: Sequence[Note], tier: str) -> list[Suggestion]:
    named = {note.start_s: note for note in notes if not note.stops}
    return [_suggestion(tier, note, note.start_s, note) for note in named.values()]


def as_said(notes: Sequence[Note], tier: str) -> list[Suggestion]:
    """Each spans its own utterance."""
    limits = [*(note.start_s for note in notes[1:]), float("inf")]
    ends = (min(note.end_s, limit_s) for note, limit_s in zip(notes, limits, strict=False))
    found = (_suggestion(tier, note, end_s, note) for note, end_s in zip(notes, ends, strict=True))
    return [item for item in found if item.end_s > item.start_s]


def as_spans(notes: Sequence[Note], tier: str, end_s: float) -> list[Suggestion]:
    """Each lasts until the next note."""
    last = Note(end_s, end_s, None, True, DOUBTED, "No note ends this before the sound does.")
    repeats = {
        note
        for before, note in pairwise(notes)
        if _agree(before, note) and note.start_s < before.end_s + _SLACK_S
    }
    notes, found = [note for note in notes if note not in repeats], []
    for note, following in zip(notes, [*notes[1:], last], strict=False):
        if note.stops or following.start_s <= note.start_s:
            continue
        if following.stops and following.label not in (None, note.label):
            reason = f"Heard a stop for '{following.label}', while '{note.label}' was running."
            following = following._replace(confidence=DOUBTED, reason=following.reason or reason)
        found.append(_suggestion(tier, note, following.start_s, following))
    return found


def idle_stops(notes: Sequence[Note]) -> list[Note]:
    """Stops that end nothing, so that a start may have been missed. A repeated one is none."""
    previous = zip([None, *notes], notes, strict=False)
    return [
        note
        for before, note in previous
        if note.stops and (not before or (before.stops and note.start_s > before.end_s + _REPEAT_S))
    ]


def _suggestion(tier: str, note: Note, end_s: float, ending: Note) -> Suggestion:
    reason = min(note, ending, key=lambda end: end.confidence).reason
    confidences = note.confidence, ending.confidence
    return Suggestion(tier, note.start_s, end_s, str(note.label), *confidences, reason)
