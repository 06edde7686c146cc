"""The editing commands: each acts on the selection, or else at the playhead."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from workbench.gui.commands import several
from workbench.gui.commands.snapping import on_sample, plot_for
from workbench.gui.session import Selection, Session
from workbench.gui.sight import is_legible
from workbench.gui.widgets.timecode import duration, timecode
from workbench.model import gait, spans
from workbench.model.accepting import Units, pending_units
from workbench.model.errors import WorkbenchError
from workbench.model.labels import OVERLAID, TICK_S, Label, Suggestion, tick
from workbench.model.sheet import Shown
from workbench.model.track import rows_by_tier
from workbench.model.wording import listed
from workbench.project.alignment import clocks
from workbench.project.editing.undo import Reverted, nothing_to, redo, undo

_PAGE_OVERLAP = 0.05


def describe_item(item: Shown) -> str:
    when = timecode(item.start_s)
    if item.end_s > item.start_s:
        when += f" to {timecode(item.end_s)} ({duration(item.end_s - item.start_s)})"
    if isinstance(item, Label):
        how = item.origin + ("" if item.seen else " without looking")
        how = "accepted in an overlay" if item.origin == OVERLAID else how
        state = f"{how} by {item.annotator}" if item.annotator else how
    else:
        state = f"suggested, {item.confidence:.0%} sure" + f": {item.reason}" * bool(item.reason)
    return f"{item.label}, {when}\n{state}"


class Editor:
    def __init__(self, session: Session) -> None:
        self._session = session

    def accept(self) -> None:
        """Accept what is selected and select the next suggestion, so that Enter walks through."""
        session, selection = self._session, self._session.selection
        if session.several:
            several.accept(session)
            return
        if selection is None:
            if not self._select_next_pending(session.view[0]):
                raise WorkbenchError("No suggestion is waiting in this recording.")
            return
        _, tier, start_s, end_s = selection
        if selection.kind == "boundary":
            start_s, end_s = start_s - TICK_S, end_s + TICK_S
        session.labeler.accept(start_s, end_s, [tier] if tier else session.layout.tiers)
        if selection.kind == "label":
            self._select_next_pending(start_s)
        elif selection.kind == "span":
            session.select(None)

    def accept_view(self) -> None:
        """Accept all that has been seen to its end, and turn the page."""
        if self._session.looked_at.is_covered():
            raise WorkbenchError("The video covers the timeline. Go back to it to accept the view.")
        session, labeler = self._session, self._session.labeler
        (start_s, end_s), looked_at = session.view, session.looked_at
        at_end = end_s >= session.extent[1] - TICK_S
        legible = all(is_legible(session.sheet, g, session.view) for g in looked_at.on_screen)

        def finished(units: Units) -> np.ndarray:
            seen = not legible or spans.holds(
                looked_at.time(units[0].tier), units.starts, units.ends
            )
            return (at_end | (units.ends <= end_s)) & seen

        if looked_at.on_screen:
            labeler.accept(start_s, end_s, looked_at.on_screen, finished, seen=legible)
        if not legible:
            session.warned.emit("Too many to see: they count as accepted without looking.")
        elif tier := self._unseen_tier():
            session.tier = tier
            session.select(None)  # which scrolls to it
            session.said.emit(f"'{tier}' was out of sight. Look at it, and press A again.")
            return
        session.select(None)
        waiting = self._waiting(start_s, math.inf if at_end else end_s) or self._waiting_soonest(
            end_s
        )
        if not waiting:
            earlier = self._waiting_soonest(-math.inf)
            if not earlier:
                session.said.emit("Every suggestion in this recording has been reviewed.")
                return
            session.said.emit("That was the end. Back to the first suggestion that still waits.")
            next_s = earlier[0].start_s
        else:
            # Go on from what the edge cut off, unless that began long ago, as a rest may.
            next_s = min(u.start_s if u.start_s > (start_s + end_s) / 2 else end_s for u in waiting)
        session.pan(next_s - _PAGE_OVERLAP * session.view_length_s - start_s)
        session.seek(next_s)

    def _unseen_tier(self) -> str | None:
        """One on which suggestions wait in this view, but which is scrolled out of sight."""
        session = self._session
        start_s, end_s = np.array([session.view]).T
        for tier in reversed(session.layout.tiers):
            hidden = gait.group_of(tier) not in session.looked_at.on_screen
            unseen = hidden and not spans.holds(session.looked_at.time(tier), start_s, end_s)[0]
            if unseen and pending_units(session.sheet, tier, *session.view):
                return tier
        return None

    def reject(self) -> None:
        session, selection = self._session, self._session.selection
        if session.several:
            several.reject(session)
        elif selection and selection.kind == "span":
            tiers = [selection.tier] if selection.tier else session.layout.tiers
            session.labeler.reject(selection.start_s, selection.end_s, tiers)
        elif isinstance(self._item(), Suggestion):
            self.delete()
        else:
            raise WorkbenchError("That label is confirmed already. Press Delete to remove it.")

    def delete(self) -> None:
        session, selection = self._session, self._session.selection
        if session.several:
            several.delete(session)
            return
        if selection and selection.kind == "span":
            session.labeler.erase(self._tier(), selection.start_s, selection.end_s)
        elif selection and selection.kind == "boundary" and all(self._sides(selection)):
            # A false boundary usually comes with a false label, which is the shorter neighbour.
            sides = filter(None, self._sides(selection))
            shorter, longer = sorted(sides, key=lambda item: item.end_s - item.start_s)
            if shorter.tier in gait.ACTIVITY_OF and shorter.label != longer.label:
                session.labeler.delete(shorter)
            else:
                around = selection.start_s - TICK_S, selection.end_s + TICK_S
                session.labeler.merge(self._tier(), *around, longer.label)
        else:
            session.labeler.delete(self._item())
        # What took its place is selected, so that Enter goes on from here.
        at_s = (selection.start_s + selection.end_s) / 2 if selection else session.playhead_s
        session.select_item(session.sheet.shown_at(self._tier(), at_s))

    def type_label(self) -> None:
        session, now_s = self._session, tick(self._session.playhead_s)
        if self._holds_points and session.selection is None:
            session.select(Selection("span", self._tier(), now_s, now_s))
        elif session.selection is None or session.selection.kind == "boundary":
            session.select_item(self._item())
        session.name_wanted.emit()

    def select_for_times(self) -> tuple[float, float]:
        """The times to type over: a span's, a boundary's or one label's."""
        session, selection = self._session, self._session.selection
        if selection and selection.kind != "label":
            return selection[2:]
        session.select_item(item := self._item())
        return item[1:3]

    def set_times(self, start_s: float, end_s: float) -> None:
        session, selection = self._session, self._session.selection
        start_s, end_s = tick(start_s), tick(end_s)
        if selection and selection.kind == "span":
            if end_s < start_s:
                raise WorkbenchError("The span has to end after it starts.")
            session.select(Selection("span", selection.tier, start_s, end_s))
        elif selection and selection.kind == "boundary":
            self._move(selection.start_s, start_s)
            if abs(session.playhead_s - start_s) > TICK_S:
                session.warned.emit("Another label is in the way, so the boundary stopped there.")
        else:
            item = self._item()
            session.labeler.set_times(item, start_s, end_s)
            session.select_item(session.sheet.shown_at(item.tier, (start_s + end_s) / 2))
        if end_s < session.view[0] or start_s > session.view[1]:
            session.reveal(start_s)

    def split(self) -> None:
        session = self._session
        at_s = on_sample(session, session.playhead_s)
        session.labeler.split(self._tier(), at_s)
        session.select_item(session.sheet.shown_at(self._tier(), at_s))

    def merge(self) -> None:
        session, selection = self._session, self._session.selection
        if session.several:
            start_s, end_s = rows_by_tier(session.several)[self._tier()].hull()
        elif selection and selection.kind != "label":
            reach_s = TICK_S * (selection.kind == "boundary")
            start_s, end_s = selection.start_s - reach_s, selection.end_s + reach_s
        else:
            start_s, end_s = self._item()[1:3]
        session.labeler.merge(self._tier(), start_s, end_s)
        session.select_item(session.sheet.shown_at(self._tier(), (start_s + end_s) / 2))

    def nudge(self, samples: int) -> None:
        """Move several labels, or the selected or nearest boundary; while aligning, the stream."""
        session = self._session
        if stream := session.stream(session.aligning):
            clocks.shift_stream(session.workspace, stream, samples * 0.01)
            return
        plot = plot_for(session, session.tier)
        by_s = samples * (max(0.001, 1 / plot.stream.rate_hz) if plot else 0.01)
        if session.several:
            several.move_by(session, session.several, by_s)
        else:
            from_s = self._boundary()
            self._move(from_s, from_s + by_s)

    def boundary_to_playhead(self) -> None:
        """Several labels move together, so that the first starts there."""
        session = self._session
        to_s = on_sample(session, session.playhead_s)
        if session.several:
            several.move_by(session, session.several, to_s - session.several.hull()[0])
        else:
            self._move(self._boundary(), to_s)

    def mark_span(self, end: bool) -> None:
        """Put the start or the end of the selected span at the playhead."""
        session, selection = self._session, self._session.selection
        times = [on_sample(session, session.playhead_s)] * 2
        if selection and selection.kind == "span":
            other_s = selection.start_s if end else selection.end_s
            times = sorted((times[0], other_s)) if end or other_s > times[0] else times
        session.select(Selection("span", self._tier(), times[0], times[1]))

    def undo(self) -> None:
        self._show(undo(self._session.workspace, self._scope, in_window=True), "undo")

    def redo(self) -> None:
        self._show(redo(self._session.workspace, self._scope, in_window=True), "redo")

    @property
    def _scope(self) -> str:
        return self._session.recording.id if self._session.recording else ""

    @property
    def _holds_points(self) -> bool:
        return bool(self._session.active_tier and self._session.active_tier.points)

    def _show(self, done: Reverted | None, direction: Literal["undo", "redo"]) -> None:
        """Nothing may change out of sight without a word."""
        session = self._session
        if done is None:
            session.said.emit(nothing_to(session.workspace, direction, self._scope))
            return
        entry, here = done.entries[0], [session.recording.name] if session.recording else []
        if len(done.entries) > 1 or done.recordings not in ([], here):
            where = f", in {listed(done.recordings, 3)}" * bool(done.recordings)
            session.said.emit(f"{direction.capitalize()}: {done.summary}{where}")
        elif entry.start_s is not None and entry.end_s is not None:
            middle_s = (entry.start_s + entry.end_s) / 2
            if not session.view[0] <= middle_s <= session.view[1]:
                session.reveal(middle_s, at=0.5)
                session.seek(max(entry.start_s, session.view[0]))

    def _tier(self) -> str:
        self._session.require_recording()
        if self._session.tier is None:
            raise WorkbenchError("No tier is shown. Tick one in the Streams panel.")
        return self._session.tier

    def _item(self) -> Shown:
        session, selection, tier = self._session, self._session.selection, self._tier()
        at_s = (
            selection.start_s if selection and selection.kind == "boundary" else session.playhead_s
        )
        item = session.selected_item or session.sheet.shown_at(tier, at_s)
        if item := item or session.sheet.around(tier, at_s)[0]:
            return item
        raise WorkbenchError("There is no label here. Click one, or drag on the lane to draw one.")

    def _sides(self, selection: Selection) -> tuple[Shown | None, Shown | None]:
        return self._session.sheet.around(self._tier(), selection.start_s)

    def _boundary(self) -> float:
        session, selection, now_s = self._session, self._session.selection, self._session.playhead_s
        if selection and selection.kind == "boundary":
            return selection.start_s
        if item := session.selected_item:
            edges = list(item[1:3])
        else:
            found = (
                session.sheet.next_boundary(self._tier(), now_s - d * TICK_S, d) for d in (-1, 1)
            )
            edges = [t for t in found if t is not None and session.view[0] <= t <= session.view[1]]
        if not edges:
            raise WorkbenchError(
                "There is no boundary in view on this tier. Press Tab to find one."
            )
        return min(edges, key=lambda edge_s: abs(edge_s - now_s))

    def _move(self, from_s: float, to_s: float) -> None:
        landed_s = self._session.labeler.move_boundary(self._tier(), from_s, to_s)
        self._session.select_boundary(self._tier(), landed_s)

    def _waiting(self, start_s: float, end_s: float) -> list[Suggestion]:
        groups = set(map(gait.group_of, self._session.layout.tiers))
        units = [u for g in groups for u in pending_units(self._session.sheet, g, start_s, end_s)]
        later = (unit for unit in units if unit.end_s > start_s or unit.start_s >= start_s)
        return sorted(later, key=lambda unit: (unit.start_s, unit.tier))

    def _waiting_soonest(self, after_s: float) -> list[Suggestion]:
        """The first few that wait after a time, found without listing all of them."""
        starts = []
        for tier in self._session.layout.tiers:
            track = self._session.sheet.pending[tier]
            first = track.touching_slice(after_s, math.inf).start
            starts += track.starts[first : first + 2].tolist()
        for start_s in sorted(starts):
            if units := self._waiting(after_s, max(start_s, after_s)):
                return units
        return []

    def _select_next_pending(self, after_s: float) -> bool:
        session = self._session
        waiting = self._waiting_soonest(after_s) or self._waiting_soonest(-math.inf)
        session.select_item(waiting[0] if waiting else None)
        if waiting:
            start_s, end_s = waiting[0][1:3]
            in_view = end_s > session.view[0] and start_s < session.view[1]
            session.seek(max(start_s, session.view[0]) if in_view else start_s)
            session.reveal(session.playhead_s, at=0.1, margin=0)
            if end_s - start_s < session.view_length_s / 2:
                session.reveal(end_s, at=0.6, margin=0)
        return bool(waiting)
