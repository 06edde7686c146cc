"""The places in a recording that deserve a look, and why."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from workbench.metrics.cycles import cycles_of, outliers
from workbench.model import gait
from workbench.model.doubts import Doubt, doubts, is_settled
from workbench.model.sheet import Sheet
from workbench.model.track import Track
from workbench.project.workspace import Workspace

Place = tuple[float, str]  # a time and a tier


def review_queue(
    sheet: Sheet, tiers: Sequence[str], cleared: Collection[Place] = ()
) -> list[Doubt]:
    """Doubtful suggestions. Once none waits, the confirmed cycles that merit a second look."""
    found = {doubt[:2]: doubt for doubt in _odd_cycles(sheet, tiers) if doubt[:2] not in cleared}
    found.update({doubt[:2]: doubt for doubt in doubts(sheet, tiers)})
    return sorted(found.values(), key=lambda doubt: doubt[:2])


def cleared_places(workspace: Workspace, recording: str) -> set[Place]:
    """Where someone has had the second look, and found nothing to correct."""
    return {
        (time_s, tier)
        for time_s, tier in workspace.tables.setting(f"cleared/{recording}/{workspace.layer}", [])
    }


def clear_place(workspace: Workspace, recording: str, place: Place) -> None:
    places = sorted({*cleared_places(workspace, recording), place})
    workspace.tables.set_setting(f"cleared/{recording}/{workspace.layer}", places)


def _odd_cycles(sheet: Sheet, tiers: Sequence[str]) -> Iterator[Doubt]:
    correcting = any(len(sheet.pending[tier]) for tier in tiers)
    for tier in gait.ACTIVITY_OF.keys() & tiers:
        phases, activities = (
            Track([*sheet.labels[name], *sheet.pending[name]])
            for name in (tier, gait.ACTIVITY_OF[tier])
        )
        for cycle, how in outliers(cycles_of(phases, activities)):
            if not (correcting and is_settled(sheet, tier, cycle.start_s)):
                yield Doubt(cycle.start_s, tier, None, how)
