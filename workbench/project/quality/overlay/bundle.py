"""The curves of all labels of one kind, across recordings, with their ranking."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Suggestion
from workbench.model.overlaid import is_blind
from workbench.model.recording import Recording
from workbench.model.scheme import Scheme
from workbench.model.sheet import Sheet, as_one
from workbench.model.wording import listed
from workbench.project.quality.overlay.cutting import Curves, Frame, Lane, cut
from workbench.project.quality.overlay.ranking import STANDS_OUT, Ranking, rank
from workbench.project.quality.overlay.traces import LOAD, TURNING, Trace, traces_of
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace

STATES = ("waiting", "accepted in bulk", "confirmed")
WAITING, IN_BULK, CONFIRMED = range(3)
_TRIED_LANES, _TRIED_LABELS = 12, 20  # in choosing a signal


def tiers_like(scheme: Scheme, name: str) -> tuple[str, ...]:
    """A tier, and its twin on the other side."""
    sided = [tier for tier in scheme.tiers if tier.side != "none"]
    stems = {tier.name: tier.name.lower().replace(tier.side, "") for tier in sided}
    return tuple(other for other in stems if stems[other] == stems.get(name)) or (name,)


def lanes_of(
    workspace: Workspace, recording: Recording, tiers: Sequence[str], label: str
) -> list[Lane]:
    sheet, streams, lanes = workspace.sheet(recording.id), workspace.streams(recording.id), []
    for name in tiers:
        tracks = sheet.labels[name], sheet.pending[name]
        confirmed, waiting = (track.only(lambda item: item.label == label) for track in tracks)
        if (confirmed or waiting) and (tier := workspace.scheme.find(name)):
            blind = confirmed.items.where(is_blind)
            states = np.r_[np.where(blind, IN_BULK, CONFIRMED), np.full(len(waiting), WAITING)]
            times = np.r_[confirmed.starts, waiting.starts], np.r_[confirmed.ends, waiting.ends]
            above = _activities(sheet, name, (times[0] + times[1]) / 2)
            lane = Lane(recording, name, tier.side, tuple(streams), *times, states, above)
            lanes.append(lane.only(lane.starts.argsort(kind="stable")))
    return lanes


def _activities(sheet: Sheet, tier: str, times_s: np.ndarray) -> np.ndarray:
    if tier not in gait.ACTIVITY_OF:
        return np.full(len(times_s), "")
    bouts = as_one(sheet.labels[gait.ACTIVITY_OF[tier]], sheet.pending[gait.ACTIVITY_OF[tier]])
    names, places = bouts.items.classes(lambda bout: bout.label)
    return np.array([*names, ""])[np.append(places, -1)[bouts.index_at(times_s)]]


class Place(NamedTuple):
    recording: Recording
    item: Suggestion  # only its tier, times and text count


@dataclass(frozen=True, eq=False)
class Bundle:
    """Its arrays have a row for each curve, lane after lane."""

    label: str
    signal: str
    signals: list[str]  # all that can be chosen
    unit: str
    frame: Frame
    lanes: list[Lane]
    curves: np.ndarray  # at `frame.times_s`
    ranking: Ranking
    without_signal: int  # labels that have no curve
    cuts: dict[Lane, tuple[Lane, Curves]] = field(repr=False)  # for the next bundle to reuse

    def __len__(self) -> int:
        return len(self.curves)

    @cached_property
    def lane(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.lanes)), [len(lane.starts) for lane in self.lanes])

    @cached_property
    def times(self) -> np.ndarray:
        """A (start, end) row for each."""
        return np.concatenate([np.c_[lane.starts, lane.ends] for lane in self.lanes])

    @cached_property
    def states(self) -> np.ndarray:
        return np.concatenate([lane.states for lane in self.lanes])

    @cached_property
    def unusual(self) -> np.ndarray:
        return self.ranking.scores >= STANDS_OUT

    def ranked(self, which: np.ndarray) -> np.ndarray:
        """The rows of a mask, the most unusual first."""
        rows = np.flatnonzero(which)
        return rows[np.argsort(-self.ranking.scores[rows], kind="stable")]

    def place(self, row: int) -> Place:
        lane, (start_s, end_s) = self.lanes[self.lane[row]], self.times[row].tolist()
        return Place(lane.recording, Suggestion(lane.tier, start_s, end_s, self.label))

    def at(self, recording: str, tier: str | None, start_s: float, end_s: float) -> np.ndarray:
        """The rows of the labels that hold a span or a boundary."""
        own = np.array([(lane.recording.id, lane.tier) == (recording, tier) for lane in self.lanes])
        starts, ends = self.times.T
        return np.flatnonzero(own[self.lane] & (starts <= start_s) & (ends >= end_s))

    def reason(self, row: int) -> str:
        return self.ranking.reason(row, are_points=not self.frame.long_s)

    def by_lane(self, which: np.ndarray) -> list[Lane]:
        """The labels of a mask."""
        parts = np.split(which, np.cumsum([len(lane.starts) for lane in self.lanes])[:-1])
        return [lane.only(own) for lane, own in zip(self.lanes, parts, strict=True) if own.any()]

    def overlapping(self, lanes: Iterable[Lane]) -> np.ndarray:
        """Which curves are these labels of an earlier bundle, even if they have been corrected."""
        wanted, found = {(lane.recording.id, lane.tier): lane for lane in lanes}, []
        reach_s = 0.0 if self.frame.long_s else self.frame.typical_s / 2
        for lane in self.lanes:
            old = wanted.get((lane.recording.id, lane.tier), lane.only(slice(0)))
            middles = (lane.starts + lane.ends) / 2
            begun = old.starts.searchsorted(middles + reach_s, "right")
            found.append(begun > old.ends.searchsorted(middles - reach_s))
        return np.concatenate(found)


def bundle_of(
    samples: Samples,
    lanes: list[Lane],
    label: str,
    job: Job,
    signal: str | None = None,
    at_end: bool = False,
    earlier: Bundle | None = None,
) -> Bundle:
    """After an edit, the `earlier` bundle keeps its scale and spares cutting unchanged lanes."""
    if not lanes:
        raise WorkbenchError(f"There is no '{label}' here, neither confirmed nor suggested.")
    traces = {lane: traces_of(lane.streams, lane.side) for lane in lanes}
    signals = list(dict.fromkeys(title for own in traces.values() for title in own))
    if not signals:
        raise WorkbenchError(f"'{label}' has no signal to overlay. Import a sensor file first.")
    frame = earlier.frame if earlier else Frame.fitting(lanes, at_end)
    signal = signal or (earlier.signal if earlier else _telling(samples, traces, frame, job))
    if signal not in signals:
        raise WorkbenchError(f"There is no signal '{signal}'. Choose from: {'; '.join(signals)}.")
    cuts = {}
    for index, lane in enumerate(lanes):
        job.progress(index / len(lanes), "Cutting the curves")
        if trace := traces[lane].get(signal):
            known = earlier.cuts.get(lane) if earlier else None
            cuts[lane] = known or cut(samples, lane, trace, frame, job)
    if not (filled := [each for each in cuts.values() if len(each[0].starts)]):
        raise WorkbenchError(
            f"'{signal}' has no samples under any '{label}'. Choose another signal."
        )
    trace, kept = traces[next(iter(cuts))][signal], [lane for lane, _ in filled]
    curves = _joined([curves for _, curves in filled], trace)
    lengths_s = np.concatenate([lane.ends - lane.starts for lane in kept])
    ranking = rank(curves, lengths_s, _circles(kept), frame)
    missing = sum(len(lane.starts) for lane in lanes) - len(lengths_s)
    return Bundle(
        label, signal, signals, trace.unit, frame, kept, curves.shown, ranking, missing, cuts
    )


def _circles(lanes: Sequence[Lane]) -> list[np.ndarray]:
    """A running step is compared with running ones: its lane's, its subject's, or anyone's."""
    counts = [len(lane.starts) for lane in lanes]
    people = [lane.recording.subject or lane.recording.id for lane in lanes]
    groups = np.arange(len(lanes)), np.unique(people, return_inverse=True)[1]
    lane, subject = (np.repeat(each, counts) for each in groups)
    names, doing = np.unique(np.concatenate([own.activities for own in lanes]), return_inverse=True)
    return [lane * len(names) + doing, subject * len(names) + doing, doing, subject]


def _joined(parts: Sequence[Curves], trace: Trace) -> Curves:
    """A main axis points either way, so each sensor's is turned to agree with the others."""
    signs = np.ones(len(parts), np.float32)
    if trace.how == "main axis":
        usual = np.array([np.nan_to_num(np.hstack(part[1:])).mean(axis=0) for part in parts])
        common = np.linalg.eigh(usual.T @ usual)[1][:, -1]
        whole = common[-parts[0].whole.shape[1] :]
        common = common * (np.sign(whole[len(whole) // 3 : -len(whole) // 3].sum()) or 1)
        signs[usual @ common < 0] = -1  # so the middle of a label points up
    each = np.repeat(signs, [len(part.shown) for part in parts])[:, None]
    return Curves(*(np.concatenate(values) * each for values in zip(*parts, strict=True)))


def _telling(samples: Samples, traces: dict[Lane, dict[str, Trace]], frame: Frame, job: Job) -> str:
    """For a foot, its load or its turning. Otherwise the signal on which the labels agree best."""
    uses = Counter(title for own in traces.values() for title in own)
    common = [title for title, count in uses.items() if count == max(uses.values())]
    if all(lane.side != "none" for lane in traces):
        for title in (LOAD, TURNING):
            if title in common:
                return title

    def agreement(title: str) -> float:
        lanes = [lane for lane in traces if title in traces[lane]]
        few = lanes[:: 1 + len(lanes) // _TRIED_LANES]
        cuts = (
            cut(samples, lane.only(slice(_TRIED_LABELS)), traces[lane][title], frame, job)[1]
            for lane in few
        )
        if not (parts := [part for part in cuts if len(part.shown)]):
            return -np.inf
        joined = _joined(parts, traces[few[0]][title])
        curves = np.ma.masked_invalid(np.hstack(joined[1:]))
        return float(curves.mean(axis=0).var() / (curves.var() + 1e-12))

    return max(common, key=agreement)


def unusual_labels(
    workspace: Workspace,
    recordings: Sequence[Recording],
    tier: str,
    label: str,
    signal: str | None,
    job: Job,
) -> list[dict[str, Any]]:
    """What `workbench unusual --json` prints: every label of a kind, the most unusual first."""
    if (found := workspace.scheme.find(tier)) is None:
        names = listed(each.name for each in workspace.scheme.tiers)
        raise WorkbenchError(f"There is no tier '{tier}'. Choose from: {names}.")
    if found.find(label) is None:
        names = listed(each.name for each in found.classes)
        raise WorkbenchError(f"'{tier}' has no label '{label}'. Choose from: {names}.")
    tiers = tiers_like(workspace.scheme, tier)
    lanes = [lane for each in recordings for lane in lanes_of(workspace, each, tiers, label)]
    bundle = bundle_of(workspace.samples, lanes, label, job, signal)
    if bundle.without_signal:
        job.note(f"Left out {bundle.without_signal:,} that have no '{bundle.signal}'.")
    unusual = bundle.unusual
    return [
        {"recording": (place := bundle.place(row)).recording.name}
        | dict(zip(Suggestion._fields[:4], place.item, strict=False))
        | {
            "waiting": bool(bundle.states[row] == WAITING),
            "score": round(float(bundle.ranking.scores[row]), 2),
            "unusual": bool(unusual[row]),
            "reason": bundle.reason(row),
            "signal": bundle.signal,
        }
        for row in bundle.ranked(np.ones(len(bundle), bool)).tolist()
    ]
