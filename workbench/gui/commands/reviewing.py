"""Working through the review queue, from one recording into the next."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from workbench.gui.arrangement import tier_key
from workbench.gui.commands.counting import StudyCounter
from workbench.gui.commands.stop_view import (
    describe_stop,
    doubted_span,
    missing_span,
    show_doubt,
    show_referral,
)
from workbench.gui.playback.player import Player
from workbench.gui.playback.replay import Replay
from workbench.gui.session import Session
from workbench.gui.widgets.preferences import preference
from workbench.model.sheet import Sheet
from workbench.model.stops import TOGETHER_S, Place, Queue, Stop
from workbench.model.wording import counted
from workbench.project.quality.review_queue import (
    Referral,
    call_sound,
    clear_place,
    stored_queue,
    waiting_referrals,
)
from workbench.project.quality.study_queue import Summary, Tally, in_study_order

REPLAY_EACH = "replay each stop"  # a preference
_MOST_COUNTED_AT_ONCE = 8  # recordings, while a key waits
_LEAD = 0.05  # of the view, before the first suggestion


class Reviewer(QObject):
    marked_changed = Signal()

    def __init__(self, session: Session, player: Player) -> None:
        super().__init__(session)
        self.study, self.replay = StudyCounter(session), Replay(session, player)
        self.marked: Stop | None = None  # the stop being looked at, with all that is doubted
        self._session = session
        self._doubts: tuple[Sheet, object, Queue] | None = None
        self._shown: Stop | None = None
        self._zoomed: tuple[float, float] | None = None  # the view's length: the user's, and ours
        self._left: str | None = None  # a recording that the last edit finished
        session.recording_opening.connect(self._forget_place)
        session.project_changed.connect(self._forget_left)

    @property
    def doubts(self) -> Queue:
        """Of the open recording."""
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

    def place_to_fill(self) -> Stop | None:
        """The marked place, while the playhead rests where a label may be missing."""
        marked, stop = self.marked, self.current_stop
        if not (marked and stop and marked[:2] == stop[:2] and marked.end_s > marked.time_s):
            return None
        return marked if missing_span(self._session, stop) else None

    def summary(self) -> Summary:
        here = self._session.recording
        self.study.catch_up()
        return self.study.queue.summary(
            {here.id: Tally.of(self._session.sheet, self.doubts, len(self.referred))}
            if here
            else {}
        )

    def settle_doubt(self, accept: Callable[[], None]) -> None:
        """Accept the selection. At a stop of the queue, call that right and go to the next."""
        self.replay.finish()
        session, stop = self._session, self.current_stop
        if stop is None:
            accept()
            return
        here, before = session.require_recording().id, session.sheet
        if referral := self.referred.get(stop[:2]):
            call_sound(session.workspace, referral)
        else:
            if stop.confidence is not None:
                session.labeler.pass_stop(stop.tier, stop.start_s, stop.end_s)
            clear_place(session.workspace, here, stop[:2])
        edited, self._doubts = session.sheet is not before, None
        session.sheet_changed.emit()
        self.next_doubt(1)
        self._left = here if edited else None

    def accept_view(self, accept: Callable[[], None]) -> None:
        """Accept and turn the page. After the last one, go on to where suggestions wait."""
        self.replay.finish()
        session = self._session
        here, before = session.require_recording().id, session.sheet
        accept()
        edited = session.sheet is not before
        self._zoom_back()
        if not self._waiting_tiers() and self._to_suggestions(1):
            self._left = here if edited else None

    def undo(self, undo: Callable[[], None]) -> None:
        """An accept that led on into another recording is taken back where it was made."""
        if self._left and self._left != self._session.require_recording().id:
            self._session.open_recording(self._left)
        undo()

    def next_doubt(self, direction: int) -> None:
        self.replay.finish()
        session, found = self._session, self.doubts
        if direction > 0 and (left := self._left_of_shown()):
            self.show_stop(left)
            return
        # A recording may open with its playhead on a stop, which nobody has been shown yet.
        at_stop = self.current_stop if self._shown or session.selection else None
        here = at_stop[:2] if at_stop else (session.playhead_s, "")
        index = found.before(here, inclusive=True) if direction > 0 else found.before(here) - 1
        if 0 <= index < len(found):
            self.show_stop(found[index])
        elif found and not (at_stop or self._shown):  # none of them has had its turn yet
            self.show_stop(found[index % len(found)])
        elif self._to_doubts(direction):
            pass
        elif found:
            self.show_stop(found[index % len(found)])
        elif self._waiting_tiers() or not self._to_suggestions(direction):
            self._zoom_back()
            rest = " Look through the other suggestions with A." * bool(self._waiting_tiers())
            session.said.emit(f"No doubtful place is left in any recording.{rest}")

    def go_on(self, recording: str) -> None:
        """Open a recording at its first doubt, or else at its first suggestion."""
        self._arrive(recording, 1, at_doubt=True)

    def show_stop(self, stop: Stop, news: str = "") -> None:
        self.replay.finish()
        session, own_s = self._session, self._own_length_s()
        if referral := self.referred.get(stop[:2]):
            show_referral(session, referral)
            hint, span = "", (referral.start_s, referral.end_s)
        else:
            hint = show_doubt(session, stop)
            span = missing_span(session, stop) or doubted_span(session.sheet, stop)
        self._shown, self._zoomed = stop, (own_s, session.view_length_s)
        self._mark(stop._replace(start_s=span[0], end_s=span[1]))
        session.said.emit(f"{news}Check this: {describe_stop(stop)}.{hint}")
        if preference(REPLAY_EACH, False) and self.can_replay:
            self.replay.start()

    @property
    def can_replay(self) -> bool:
        return any(stream.kind in ("video", "audio") for stream in self._session.streams)

    def check_mark(self) -> None:
        """The mark goes once its doubt is settled. After an edit, call this at leisure."""
        if self.marked and self._shown:
            shown = self._shown
            left = self.doubts.touching(shown.tier, shown.start_s, shown.end_s)
            if left is None:
                self._mark(None)
            elif left != shown:
                self._mark(left)

    def _mark(self, stop: Stop | None) -> None:
        if stop != self.marked:
            self.marked = stop
            self.marked_changed.emit()

    def _forget_place(self) -> None:
        self.replay.finish()
        self._zoom_back()
        self._shown = self._left = None
        self._mark(None)

    def _forget_left(self) -> None:
        self._left = None

    def _own_length_s(self) -> float:
        """The view's length as the user last chose it."""
        length_s = self._session.view_length_s
        own_s, ours_s = self._zoomed or (length_s, length_s)
        return own_s if abs(ours_s - length_s) < 1e-6 else length_s

    def _zoom_back(self) -> None:
        """Paging on at the width of one doubt would take ages."""
        session = self._session
        if self._zoomed:
            session.zoom(self._own_length_s() / session.view_length_s, session.playhead_s)
            self._zoomed = None

    def _selected_place(self) -> Place | None:
        """A selected boundary, the start of a selection that was referred, or else the playhead."""
        selection = self._session.selection
        if selection is None:
            return self._session.playhead_s, self._session.tier or ""
        place = selection.start_s, selection.tier or ""
        return place if selection.kind == "boundary" or place in self.referred else None

    def _left_of_shown(self) -> Stop | None:
        """What remains of the last stop once part of it is corrected, even if that lies behind."""
        shown = self._shown
        if shown is None or abs(self._session.playhead_s - shown.time_s) > 2 * TOGETHER_S:
            return None
        left = self.doubts.touching(shown.tier, shown.start_s, shown.end_s)
        return left if left and left.time_s != shown.time_s else None

    def _waiting_tiers(self) -> list[str]:
        session = self._session
        return [tier for tier in session.layout.tiers if session.sheet.pending[tier]]

    def others(self, direction: int) -> list[str]:
        """The other recordings, from the next one round to the one before."""
        session = self._session
        order = in_study_order(session.workspace.recordings)[::direction]
        here = order.index(session.recording.id) if session.recording else -1
        return order[here + 1 :] + order[: max(here, 0)]

    def _to_doubts(self, direction: int) -> bool:
        """Of recordings that are not counted yet, only those are read in which work waits."""
        summary, queue, unread = self.summary(), self.study.queue, _MOST_COUNTED_AT_ONCE
        for key in self.others(direction):
            has_stops = key in summary.stops
            if key not in queue.tallies and (
                key in summary.suggestions or queue.has_referrals(key)
            ):
                has_stops, unread = not unread or self.study.count_now(key).doubts > 0, unread - 1
            if has_stops:
                self._arrive(key, direction, at_doubt=True)
                return True
        return False

    def _to_suggestions(self, direction: int) -> bool:
        """The open recording comes last, for those on its hidden tiers."""
        session, progress = self._session, self._session.workspace.progress()
        order = self.others(direction) + ([session.recording.id] if session.recording else [])
        found = next((key for key in order if progress[key].pending), None)
        if found:
            self._arrive(found, 1, at_doubt=False)
        return found is not None

    def _arrive(self, recording: str, direction: int, at_doubt: bool) -> None:
        session = self._session
        session.open_recording(recording)
        news = f"On to '{session.require_recording().name}'. "
        if at_doubt and (doubts := self.doubts):
            self.show_stop(doubts[0 if direction > 0 else -1], news)
            return
        pending = {tier: track for tier, track in session.sheet.pending.items() if track}
        if pending and not self._waiting_tiers():
            session.set_shown({tier_key(tier): True for tier in pending})
        if starts := [float(pending[tier].starts[0]) for tier in self._waiting_tiers()]:
            session.pan(min(starts) - _LEAD * session.view_length_s - session.view[0])
            session.seek(min(starts))
        number = session.workspace.progress()[recording].pending
        session.said.emit(f"{news}It has {counted(number, 'suggestion')} to review.")
