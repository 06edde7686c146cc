"""Which tier the user is labeling."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from workbench.model import gait
from workbench.model.labels import Label
from workbench.model.recording import Stream
from workbench.model.signal import FEET
from workbench.model.sound import with_sound_tracks
from workbench.project.workspace import Workspace

_GIVEN = (*gait.CONTEXT_TIERS, gait.PROMPT)  # nobody labels these, so none is to be learned


def kin_of(tier: str) -> Collection[str]:
    """The tiers that are worked on together with this one: both feet's, or itself alone."""
    return {*gait.PHASE_OF, *gait.ACTIVITY_OF} if gait.is_foot_tier(tier) else {tier}


def tier_in_use(
    workspace: Workspace,
    streams: Sequence[Stream] = (),
    active: str | None = None,
    with_gait: bool = True,
) -> str | None:
    """The active tier if it has labels, else the one that was labelled last.

    Labels on recordings that share no kind of sensor with the `streams` teach nothing about those.
    Whoever is on a foot's tier means the feet's sensors.
    """
    places = [
        (recording, tier)
        for recording, tier in workspace.tables.labelled()
        if tier not in _GIVEN and (with_gait or not gait.is_foot_tier(tier))
    ]
    candidates = [(r, active) for r, tier in places if active and tier in kin_of(active)] + places
    ours = _sensors(streams)
    if with_gait and active and gait.is_foot_tier(active):
        ours = {(kind, side) for kind, side in ours if side in FEET} or ours
    alike = (tier for r, tier in candidates if not ours or ours & _sensors(workspace.streams(r)))
    return next(alike, None)


def recordings_labelled_on(workspace: Workspace, tiers: Collection[str]) -> list[str]:
    """Their ids, the one labelled last first."""
    return list(dict.fromkeys(r for r, tier in workspace.tables.labelled() if tier in tiers))


def examples_on(workspace: Workspace, tiers: Collection[str]) -> Iterator[Label]:
    """One by one, since a few are enough to choose a plugin."""
    for recording in recordings_labelled_on(workspace, tiers):
        labels = workspace.sheet(recording).labels
        yield from (i for tier in tiers for i in labels[tier] if i.label != gait.UNKNOWN)


def _sensors(streams: Iterable[Stream]) -> set[tuple[str, str]]:
    streams = with_sound_tracks(list(streams))
    return {
        ("sound", "") if stream.kind == "audio" else (channel.kind, channel.side)
        for stream in streams
        for channel in stream.channels
    }
