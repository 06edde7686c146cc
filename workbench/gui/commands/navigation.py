"""Getting around: by frame, boundary, doubt, page and recording."""

from __future__ import annotations

from collections.abc import Callable

from workbench.gui.arrangement import tier_key
from workbench.gui.playback.stepping import stepped, stepping_stream
from workbench.gui.session import Selection, Session
from workbench.model.labels import TICK_S
from workbench.model.sheet import Sheet
from workbench.model.stops import TOGETHER_S, Place, Queue, Stop
from workbench.plugin.discovery import installed
from workbench.project.quality.review_queue import (
    Referral,
    call_sound,
    clear_place,
    stored_queue,
    waiting_referrals,
)


def describe_stop(stop: Stop) -> str:
    if stop.confidence is None:
        return stop.reason
    return f"{stop.reason} ({1 - stop.confidence:.0%} chance of an error)"


def show_span(session: Session, tier: str, start_s: float, end_s: float) -> None:
    """Bring all of a span into view, and select the label that it starts with."""
    if tier not in session.layout.tiers:
        session.set_shown({tier_key(tier): True})
    length_s = max(session.view_length_s, 1.3 * (end_s - start_s))
    margin_s = 0.1 * length_s
    if not session.view[0] + margin_s <= start_s <= end_s <= session.view[1] - margin_s:
        session.set_view((start_s + end_s - length_s) / 2, (start_s + end_s + length_s) / 2)
    session.select_item(session.sheet.shown_at(tier, start_s))
    session.seek(start_s)


class Navigator:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._doubts: tuple[Sheet, object, Queue] | None = None
        self._shown: Stop | None = None
        session.recording_opening.connect(self._forget_shown)

    def _forget_shown(self) -> None:
        self._shown = None

    @property
    def doubts(self) -> Queue:
        session, known = self._session, self._doubts
        if session.recording is None:
            return Queue()
        # Sending labels to the queue is no edit, so the sheet does not tell of it.
        sheet, basis = session.sheet, (session.layout.tiers, self.referred)
        if known is None or known[0] is not sheet or known[1] != basis:
            found = stored_queue(session.workspace, session.recording.id, session.layout.tiers)
            known = self._doubts = sheet, basis, found
        return known[2]

    @property
    def referred(self) -> dict[Place, Referral]:
        """The confirmed labels of this recording that were sent for another look."""
        session = self._session
        found = (
            waiting_referrals(session.workspace, session.recording.id) if session.recording else []
        )
        return {(referral.start_s, referral.tier): referral for referral in found}

    @property
    def current_stop(self) -> Stop | None:
        """The one that holds the selected boundary. With no selection, that at the playhead."""
        if (place := self._selected_place()) is None:
            return None
        stop = self.doubts.touching(place[1], place[0], place[0])
        return stop if stop and (self._session.selection or stop[:2] == place) else None

    def settle_doubt(self, accept: Callable[[], None]) -> None:
        """Accept the selection. At a stop of the queue, call that sound and go to the next."""
        session, stop = self._session, self.current_stop
        if stop is None:
            accept()
            return
        if referral := self.referred.get(stop[:2]):
            call_sound(session.workspace, referral)
        else:
            if stop.confidence is not None:
                session.labeler.pass_stop(stop.tier, stop.start_s, stop.end_s)
            clear_place(session.workspace, session.require_recording().id, stop[:2])
        self._doubts = None
        session.sheet_changed.emit()
        self.next_doubt(1)

    def _selected_place(self) -> Place | None:
        """A selected boundary, the start of a selection that was referred, or else the playhead."""
        selection = self._session.selection
        if selection is None:
            return self._session.playhead_s, self._session.tier or ""
        place = selection.start_s, selection.tier or ""
        return place if selection.kind == "boundary" or place in self.referred else None

    def go_to(self, time_s: float) -> None:
        self._session.seek(time_s)
        going_back = self._session.playhead_s < sum(self._session.view) / 2
        self._session.reveal(self._session.playhead_s, at=0.7 if going_back else 0.3)

    def step(self, frames: int) -> None:
        session = self._session
        if stream := stepping_stream(session):
            self.go_to(stepped(session, stream, session.playhead_s, frames))

    def skip(self, seconds: float) -> None:
        self.go_to(self._session.playhead_s + seconds)

    def next_boundary(self, direction: int) -> None:
        session, tier = self._session, self._session.tier or ""
        found_s = session.sheet.next_boundary(
            tier, session.playhead_s + direction * TICK_S / 2, direction
        )
        if found_s is None:
            session.said.emit(f"No more boundaries on {tier} in that direction.")
        else:
            session.select_boundary(tier, found_s)
            self.go_to(found_s)

    def next_label(self, direction: int) -> None:
        session, tier = self._session, self._session.tier or ""
        current = session.selected_item
        item = None if current else session.sheet.shown_at(tier, session.playhead_s)
        at_s: float | None = current.start_s if current else session.playhead_s
        while item is None and at_s is not None:
            at_s = session.sheet.next_boundary(tier, at_s, direction)
            item = None if at_s is None else session.sheet.shown_at(tier, at_s)
        if item:
            session.select_item(item)
            self.go_to(item.start_s)

    def next_doubt(self, direction: int) -> None:
        session, found = self._session, self.doubts
        if direction > 0 and (left := self._left_of_shown()):
            self.show_stop(left)
        elif found:
            at_stop = self.current_stop
            here = at_stop[:2] if at_stop else (session.playhead_s, "")
            index = found.before(here, inclusive=True) if direction > 0 else found.before(here) - 1
            self.show_stop(found[index % len(found)])
        elif not self.next_referred_recording(direction):
            session.said.emit("No doubtful place is waiting in this recording.")

    def _left_of_shown(self) -> Stop | None:
        """What remains of the last stop once part of it is corrected, even if that lies behind."""
        shown = self._shown
        if shown is None or abs(self._session.playhead_s - shown.time_s) > 2 * TOGETHER_S:
            return None
        left = self.doubts.touching(shown.tier, shown.start_s, shown.end_s)
        return left if left and left.time_s != shown.time_s else None

    def next_referred_recording(self, direction: int = 1, reason: str | None = None) -> bool:
        """A spot check or an audit spans the project, so its labels lead on to each other."""
        session, order = self._session, list(self._session.workspace.recordings)[::direction]
        after = order.index(session.recording.id) + 1 if session.recording else 0
        for recording in order[after:] + order[:after]:
            referred = waiting_referrals(session.workspace, recording)
            if waiting := [referral for referral in referred if reason in (None, referral.reason)]:
                session.open_recording(recording)
                first = sorted(waiting, key=lambda r: (r.start_s, r.tier))[::direction][0]
                at_s = first.start_s
                self.show_stop(Stop(at_s, first.tier, None, first.reason, at_s, at_s))
                return True
        return False

    def show_stop(self, stop: Stop) -> None:
        session, hint = self._session, self._panel_hint(stop)
        if referral := self.referred.get(stop[:2]):
            show_span(session, *referral.key[:3])
            if (item := session.selected_item) and item[:4] != referral.key:
                session.select(Selection("span", *referral.key[:3]))  # its part of the whole
        else:
            near = session.sheet.shown(stop.tier, stop.time_s, stop.time_s)
            if any(stop.time_s in item[1:3] for item in near):
                session.select_boundary(stop.tier, stop.time_s)
            else:
                session.tier = stop.tier
                session.seek(stop.time_s)
                session.select(None)
                hint = " Draw it, or press Enter to pass." + hint
            self._bring_into_view(stop)
        self._shown = stop
        session.said.emit(f"Check this: {describe_stop(stop)}.{hint}")

    def _bring_into_view(self, stop: Stop) -> None:
        session = self._session
        start_s = min(stop.start_s - TOGETHER_S / 4, stop.time_s - TOGETHER_S)
        end_s = max(stop.end_s + TOGETHER_S / 4, stop.time_s + TOGETHER_S)
        session.reveal(stop.time_s, at=0.4, margin=0.12)
        if start_s < session.view[0] or end_s > session.view[1]:
            spare_s = max(0.0, session.view_length_s - (end_s - start_s)) / 2
            session.set_view(start_s - spare_s, end_s + spare_s)

    def _panel_hint(self, stop: Stop) -> str:
        session = self._session
        claim = session.sheet.offered_by[stop.tier].at(stop.time_s)
        runs = session.workspace.runs(session.require_recording().id)
        name = next((run.plugin for run in runs if claim and run.id == claim.run), "")
        plugin = installed().suggesters.get(name)
        if plugin is None or not plugin.panel_key:
            return ""
        return f" {plugin.panel_key} opens the {plugin.panel_title} panel."

    def next_tier(self, direction: int) -> None:
        session, tiers = self._session, self._session.layout.tiers
        if session.tier not in tiers:
            return
        session.tier = tier = tiers[(tiers.index(session.tier) + direction) % len(tiers)]
        if session.selection and session.selection.kind == "span":
            session.select(Selection("span", tier, *session.selection[2:]))
        else:
            session.select_item(session.sheet.shown_at(tier, session.playhead_s))

    def page(self, direction: int) -> None:
        session, start_s = self._session, self._session.view[0]
        session.pan(0.9 * direction * session.view_length_s)
        session.seek(session.playhead_s + session.view[0] - start_s)

    def zoom(self, factor: float) -> None:
        session = self._session
        in_view = session.view[0] <= session.playhead_s <= session.view[1]
        session.zoom(factor, session.playhead_s if in_view else sum(session.view) / 2)

    def zoom_to_selection(self) -> None:
        session = self._session
        start_s, end_s = session.selection[2:] if session.selection else (session.playhead_s,) * 2
        margin_s = max(1.0, 0.15 * (end_s - start_s))
        session.set_view(start_s - margin_s, end_s + margin_s)

    def next_recording(self, direction: int) -> None:
        session = self._session
        subjects = list(dict.fromkeys(r.subject for r in session.workspace.recordings.values()))
        order = sorted(
            session.workspace.recordings.values(), key=lambda r: subjects.index(r.subject)
        )
        index = order.index(session.require_recording()) + direction
        if 0 <= index < len(order):
            session.open_recording(order[index].id)
        else:
            session.said.emit("There is no further recording.")
