"""A random sample of the labels that nobody has seen, and what it says about the rest."""

from __future__ import annotations

import random
from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from workbench.metrics.tolerance import tolerance_of
from workbench.model.errors import WorkbenchError
from workbench.model.job import import_lock
from workbench.model.labels import OVERLAID, TICK_S
from workbench.model.recording import Recording
from workbench.model.sheet import Sheet
from workbench.model.track import tracks_of
from workbench.model.wording import counted, percent
from workbench.project.quality.review_queue import (
    Referral,
    as_aligned,
    as_unaligned,
    refer,
    referrals,
    withdraw,
)
from workbench.project.workspace import Workspace

SAMPLE_SIZE = 60  # with none wrong, that puts the error under 6%
CONFIDENCE = 0.95
REASON = "spot check of a label accepted unseen"


class _Drawn(NamedTuple):
    referral: Referral
    sheet: Sheet
    tolerance_s: float


@dataclass(frozen=True)
class SpotCheckInput:
    """A snapshot of the sample and of the recordings that it lies in, for any thread."""

    seed: int | None = None  # none until a sample is drawn
    population: int = 0
    sample: tuple[_Drawn, ...] = ()

    @classmethod
    def of(cls, workspace: Workspace) -> SpotCheckInput:
        layer = workspace.layer
        if (stored := workspace.tables.setting(f"spot check/{layer}")) is None:
            return cls()
        sample = []
        for recording, keys in stored["sample"].items():
            if recording in workspace.recordings:
                sheet, runs = workspace.sheet(recording, layer), workspace.runs(recording)
                sound = {r.key for r in referrals(workspace, recording, layer) if r.sound}
                for tier, start_s, end_s, label in as_aligned(workspace, recording, layer, keys):
                    key = tier, start_s, end_s, label
                    drawn = Referral(recording, layer, *key, REASON, key in sound)
                    tolerance_s = tolerance_of(sheet.scheme, runs, tier)
                    sample.append(_Drawn(drawn, sheet, tolerance_s))
        return cls(stored["seed"], stored["population"], tuple(sample))


@dataclass(frozen=True)
class ErrorEstimate:
    seed: int | None = None
    population: int = 0  # the unseen labels when the sample was drawn
    sound: int = 0
    wrong: int = 0
    waiting: int = 0

    @property
    def checked(self) -> int:
        return self.sound + self.wrong

    @property
    def error(self) -> float | None:
        return self.wrong / self.checked if self.checked else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """Clopper and Pearson's, which holds for small samples and when none is wrong."""
        if not self.checked:
            return None
        with import_lock:
            from scipy.stats import binomtest

        low, high = binomtest(self.wrong, self.checked).proportion_ci(CONFIDENCE)
        return float(low), float(high)

    def headline(self) -> str:
        if self.seed is None:
            return "No spot check has been drawn yet."
        if (interval := self.interval) is None:
            return f"Nothing is checked yet. The review queue has {counted(self.waiting, 'label')}."
        text = f"{self.wrong:,} of {counted(self.checked, 'checked label')} needed correcting."
        if rest := self.population - self.checked:
            text += (
                f" So about {percent(self.error)} of the other {rest:,} are wrong "
                f"({CONFIDENCE:.0%} sure: from {percent(interval[0])} to {percent(interval[1])})."
            )
        if self.waiting:
            text += f" That is provisional, with {counted(self.waiting, 'label')} still to check."
        return text

    def as_dict(self) -> dict[str, Any]:
        names = ("seed", "population", "checked", "wrong", "waiting", "error")
        interval = self.interval
        return {name: getattr(self, name) for name in names} | {
            "interval": interval and list(interval),
            "confidence": CONFIDENCE,
        }


def draw(
    workspace: Workspace, recordings: Iterable[Recording], size: int = SAMPLE_SIZE, seed: int = 0
) -> list[Referral]:
    """Put a new sample in the review queue, in place of the last. Returns what waits of it."""
    if size < 1:
        raise WorkbenchError(f"A sample of {size} labels says nothing. Draw at least one.")
    with workspace.transaction():
        unseen = [
            (recording.id, track.only(lambda label: not label.seen).items)
            for recording in sorted(recordings, key=lambda recording: recording.name)
            for _, track in sorted(tracks_of(workspace.tables.labels(recording.id)).items())
        ]
        *firsts, population = accumulate((len(labels) for _, labels in unseen), initial=0)
        if not population:
            raise WorkbenchError("No label was accepted in bulk, so there is nothing to check.")
        sample = []
        for number in random.Random(seed).sample(range(population), min(size, population)):
            place = bisect(firsts, number) - 1
            recording, labels = unseen[place]
            label = labels[number - firsts[place]]
            sample.append(Referral(recording, workspace.layer, *label[:4], REASON))
        keys: dict[str, list[object]] = {}
        for referral in sample:
            keys.setdefault(referral.recording, []).extend(
                as_unaligned(workspace, referral.recording, [referral.key])
            )
        stored = {"seed": seed, "population": population, "sample": keys}
        workspace.tables.set_setting(f"spot check/{workspace.layer}", stored)
        withdraw(workspace, REASON)
        return refer(workspace, sample)


def estimate(snapshot: SpotCheckInput) -> ErrorEstimate:
    """Outcomes are read from the present labels, so undoing a correction takes it back here."""
    counts = Counter(_outcome(*drawn) for drawn in snapshot.sample)
    outcomes = counts["sound"], counts["wrong"], counts["waiting"]
    return ErrorEstimate(snapshot.seed, snapshot.population, *outcomes)


def _outcome(drawn: Referral, sheet: Sheet, tolerance_s: float) -> str:
    if drawn.found_in(sheet):
        return "sound" if drawn.sound else "waiting"
    middle_s = (drawn.start_s + drawn.end_s) / 2
    now = sheet.labels[drawn.tier].at(middle_s)
    if sheet.pending[drawn.tier].at(middle_s) or (
        now and now.origin in ("accepted", OVERLAID) and now.label == drawn.label
    ):
        return "gone"  # the accept was undone, or its bout has grown: nobody found fault with it
    near = sheet.labels[drawn.tier].touching(drawn.start_s - tolerance_s, drawn.end_s + tolerance_s)
    moves_s = (
        max(abs(label.start_s - drawn.start_s), abs(label.end_s - drawn.end_s))
        for label in near
        if label.label == drawn.label
    )
    return "sound" if any(move_s < tolerance_s + TICK_S / 2 for move_s in moves_s) else "wrong"
