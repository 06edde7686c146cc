"""The places in a recording that deserve a look, and why."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from workbench.metrics.cycles import cycles_of, outliers
from workbench.model import gait, spans
from workbench.model.labels import Label
from workbench.model.realignment import ROUNDING_S, Transfer
from workbench.model.sheet import Sheet, as_one
from workbench.model.stops import Found, Place, Queue, errors_outside, plugins_stops
from workbench.model.track import Track, times_of
from workbench.model.wording import counted, listed
from workbench.project.workspace import Workspace

_ODD_CYCLE_CONFIDENCE = 0.75  # about one in four has an error beside it


class Referral(NamedTuple):
    """A confirmed label that was sent for another look. It waits while it stays as it is."""

    recording: str
    layer: str
    tier: str
    start_s: float
    end_s: float
    label: str
    reason: str
    sound: bool = False  # someone has looked, and left it
    by_name: bool = False  # its name is in doubt, so it waits on if a neighbour joins it

    @property
    def key(self) -> tuple[str, float, float, str]:
        return self.tier, self.start_s, self.end_s, self.label

    def found_in(self, sheet: Sheet) -> Label | None:
        near = sheet.labels[self.tier].touching(self.start_s, self.start_s)
        covering = (i for i in near if i.label == self.label and i.end_s >= self.end_s)
        return next((label for label in covering if self.by_name or label[:4] == self.key), None)


def review_queue(
    sheet: Sheet,
    tiers: Sequence[str],
    cleared: Collection[Place] = (),
    referred: Iterable[Referral] = (),
) -> Queue:
    """The plugins' doubts and referred labels. Once no suggestion waits, odd cycles too.

    Among suggestions, odd cycles seldom show an error that the plugin's own doubts do not. So
    they are raised there only if it gives no confidences.
    """
    correcting = any(sheet.pending[tier] for tier in tiers)
    parts, estimates = [], []
    for group in dict.fromkeys(map(gait.group_of, tiers)):
        members = [tier for tier in gait.tiers_with(group) if tier in tiers]
        doubted, outside = Found.at(()), None
        if any(sheet.offered[tier] or sheet.doubted[tier] for tier in members):
            doubted, outside = _doubted(_Group(sheet, members))
        if outside is not None:
            estimates.append(outside)
        if members[-1] in gait.ACTIVITY_OF and (outside is None or not correcting):
            odd = (o for o in _odd_cycles(sheet, members[-1], correcting) if o[0] not in cleared)
            parts.append(Found.at(odd, _ODD_CYCLE_CONFIDENCE) if correcting else Found.at(odd))
        parts.append(doubted)
    waiting = (r for r in referred if not r.sound and r.found_in(sheet))
    sent = Found.at(((referral.start_s, referral.tier), referral.reason) for referral in waiting)
    return Queue(*parts, sent, errors_outside=sum(estimates) if estimates else None)


def stored_queue(workspace: Workspace, recording: str, tiers: Sequence[str]) -> Queue:
    """The queue of one recording, with all that the project remembers of it."""
    remembered = cleared_places(workspace, recording), referrals(workspace, recording)
    return review_queue(workspace.sheet(recording), tiers, *remembered)


def queue_report(workspace: Workspace, recording: str) -> dict[str, Any]:
    """What `workbench queue --json` prints for a recording. The likeliest errors come first."""
    queue = stored_queue(workspace, recording, [tier.name for tier in workspace.scheme.tiers])
    ranked = sorted(queue, key=lambda stop: 1 if stop.confidence is None else stop.confidence)
    return {
        "recording": workspace.recordings[recording].name,
        "stops": [stop._asdict() for stop in ranked],
        "errors_outside": queue.errors_outside and round(queue.errors_outside, 2),
        "notes": run_notes(workspace, recording),
    }


def run_notes(workspace: Workspace, recording: str) -> list[str]:
    """What the runs on offer have told the user, and the newest even if it offers nothing."""
    claims = workspace.sheet(recording).offered_by.values()
    on_offer = {run for track in claims for run in track.items.classes(lambda c: c.run)[0]}
    runs = workspace.runs(recording)
    runs[1:] = [run for run in runs[1:] if run.id in on_offer]
    return list(dict.fromkeys(note for run in runs for note in run.notes))


def describe_outside(errors: float | None) -> str:
    if errors is None:
        return "The plugin does not say how sure it is, so errors may be anywhere."
    if errors < 0.5:
        return "Probably no error waits outside the doubtful places."
    about = round(float(f"{errors:.2g}"))  # it is not known any better
    return f"Expect about {counted(about, 'error')} outside the doubtful places."


def referrals(workspace: Workspace, recording: str, layer: str | None = None) -> list[Referral]:
    layer = workspace.layer if layer is None else layer
    rows = workspace.tables.setting(f"referred/{recording}/{layer}", [])
    return [
        Referral(recording, layer, *row) for row in as_aligned(workspace, recording, layer, rows)
    ]


def waiting_referrals(workspace: Workspace, recording: str) -> list[Referral]:
    unseen = (referral for referral in referrals(workspace, recording) if not referral.sound)
    return [referral for referral in unseen if referral.found_in(workspace.sheet(recording))]


def refer(workspace: Workspace, sent: Iterable[Referral]) -> list[Referral]:
    """Put labels in the queue. Returns those that wait: one that was called sound stays so."""
    groups: dict[tuple[str, str], list[Referral]] = {}
    for referral in sent:
        groups.setdefault(referral[:2], []).append(referral)
    waiting: list[Referral] = []
    with workspace.transaction():
        for home, group in groups.items():
            known = {referral.key: referral for referral in referrals(workspace, *home)}
            sound = {key for key, referral in known.items() if referral.sound}
            sheet = workspace.sheet(*home)
            fresh = {r.key: r for r in group if r.key not in sound and r.found_in(sheet)}
            _store(workspace, *home, (known | fresh).values())
            waiting += fresh.values()
    return waiting


def describe_sent(workspace: Workspace, waiting: Sequence[Referral]) -> str:
    if not waiting:
        return "Nothing was sent to the review queue: no such label is still unchecked."
    recordings = counted(len({referral.recording for referral in waiting}), "recording")
    text = f"Sent {counted(len(waiting), 'label')} in {recordings} to the review queue."
    if others := [referral.layer for referral in waiting if referral.layer != workspace.layer]:
        text += (
            f" {len(others):,} are the own labels of {listed(others)}: work as them to see those."
        )
    return text


def call_sound(workspace: Workspace, referral: Referral) -> None:
    with workspace.transaction():
        known = referrals(workspace, *referral[:2])
        marked = (r._replace(sound=True) if r.key == referral.key else r for r in known)
        _store(workspace, *referral[:2], marked)


def withdraw(workspace: Workspace, reason: str) -> None:
    """Take the labels that wait for this reason out of the queue."""
    with workspace.transaction():
        for recording in workspace.recordings:
            if known := referrals(workspace, recording):
                kept = (r for r in known if r.sound or r.reason != reason)
                _store(workspace, recording, workspace.layer, kept)


def _store(workspace: Workspace, recording: str, layer: str, kept: Iterable[Referral]) -> None:
    workspace.tables.set_setting(
        f"referred/{recording}/{layer}",
        as_unaligned(workspace, recording, [row[2:] for row in kept]),
    )


def as_unaligned(workspace: Workspace, recording: str, rows: Sequence[Any]) -> list[Any]:
    """Rows of tier, start, end and more, at the times they had before labels followed any stream.

    They are remembered so, since settings take no part in an alignment, or in its undo.
    """
    transfer = Transfer(workspace.scheme, workspace.realignments(recording), [])
    return [(r[0], *transfer.times(r[0], np.array(r[1:3], float)).tolist(), *r[3:]) for r in rows]


def as_aligned(workspace: Workspace, recording: str, layer: str, rows: Sequence[Any]) -> list[Any]:
    if not rows or not (steps := workspace.realignments(recording)):
        return list(rows)
    transfer, sheet, moved = (
        Transfer(workspace.scheme, [], steps),
        workspace.sheet(recording, layer),
        [],
    )
    for tier, start_s, end_s, *rest in rows:
        times = transfer.times(tier, np.array([start_s, end_s], float))
        edges = np.unique(times_of(sheet.shown(tier, times[0] - ROUNDING_S, times[1] + ROUNDING_S)))
        moved.append((tier, *spans.snapped(times, edges, ROUNDING_S).tolist(), *rest))
    return moved


def cleared_places(workspace: Workspace, recording: str) -> set[Place]:
    """Where someone has had the second look, and found nothing to correct."""
    stored = workspace.tables.setting(f"cleared/{recording}/{workspace.layer}", [])
    rows = as_aligned(workspace, recording, workspace.layer, [(tier, t, t) for t, tier in stored])
    return {(time_s, tier) for tier, time_s, _ in rows}


def clear_place(workspace: Workspace, recording: str, place: Place) -> None:
    places = sorted({*cleared_places(workspace, recording), place})
    rows = as_unaligned(workspace, recording, [(tier, t, t) for t, tier in places])
    stored = [(time_s, tier) for tier, time_s, _ in rows]
    workspace.tables.set_setting(f"cleared/{recording}/{workspace.layer}", stored)


class _Group:
    """Some tiers of a sheet. It equals those of another sheet if no edit has touched them."""

    def __init__(self, sheet: Sheet, tiers: Sequence[str]) -> None:
        self.sheet, self.tiers = sheet, tiers
        parts = sheet.labels, sheet.pending, sheet.offered, sheet.offered_by, sheet.doubted
        every = gait.tiers_with(tiers[0])
        tracks = [k for t in every for k in (*(p[t] for p in parts), *sheet.decided.on(t))]
        self._key = *tiers, sheet.scheme.find(tiers[0]), *tracks

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Group) and self._key == other._key


@lru_cache(4)  # an edit leaves the other foot's tracks as they are
def _doubted(group: _Group) -> tuple[Found, float | None]:
    stops = plugins_stops(group.sheet, group.tiers)
    return stops, errors_outside(group.sheet, group.tiers, stops)


def _odd_cycles(sheet: Sheet, tier: str, correcting: bool) -> Iterator[tuple[Place, str]]:
    above = gait.ACTIVITY_OF[tier]
    odd = _outliers(
        sheet.labels[tier], sheet.pending[tier], sheet.labels[above], sheet.pending[above]
    )
    confirmed = sheet.labels[tier].index_at(np.array(list(odd))) >= 0
    for time_s, how in compress(odd.items(), ~(correcting & confirmed)):
        yield (time_s, tier), how


@lru_cache(2)  # an edit leaves the other foot's tracks as they are
def _outliers(*tracks: Track[Any]) -> dict[float, str]:
    return dict(outliers(cycles_of(as_one(*tracks[:2]), as_one(*tracks[2:]))))
