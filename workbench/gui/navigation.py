"""Getting around: by frame, boundary, doubt, page and recording."""

from __future__ import annotations

from collections.abc import Callable

from workbench.gui.session import Selection, Session
from workbench.gui.stepping import stepped, stepping_stream
from workbench.model.doubts import Doubt
from workbench.model.labels import TICK_S
from workbench.model.sheet import Sheet
from workbench.project.review_queue import clear_place, cleared_places, review_queue


def describe_doubt(doubt: Doubt) -> str:
    return doubt.reason + (
        "" if doubt.confidence is None else f" (confidence {doubt.confidence:.0%})"
    )


class Navigator:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._doubts: tuple[Sheet, list[str], list[Doubt]] | None = None

    @property
    def doubts(self) -> list[Doubt]:
        session, known = self._session, self._doubts
        sheet, tiers = session.sheet, session.layout.tiers
        if session.recording is None:
            return []
        if known is None or known[0] is not sheet or known[1] != tiers:
            cleared = cleared_places(session.workspace, session.recording.id)
            known = self._doubts = sheet, tiers, review_queue(sheet, tiers, cleared)
        return known[2]

    def settle_doubt(self, accept: Callable[[], None]) -> None:
        """Accept the selection. On a doubtful place, that calls it sound and goes to the next."""
        session, selection = self._session, self._session.selection
        place = (
            selection and selection.kind == "boundary" and (selection.start_s, selection.tier or "")
        )
        was_doubt = any(doubt[:2] == place for doubt in self.doubts)
        accept()
        if place and was_doubt:
            clear_place(session.workspace, session.require_recording().id, place)
            self._doubts = None
            session.sheet_changed.emit()
            self.next_doubt(1)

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
        session, found = self._session, self.doubts[::direction]
        if not found:
            session.said.emit("No doubtful place is waiting in this recording.")
            return
        on_boundary = session.selection and session.selection.kind == "boundary"
        here = session.playhead_s, (session.tier or "") if on_boundary else ""
        ahead = (d for d in found if (d[:2] > here if direction > 0 else d[:2] < here))
        self.show_doubt(next(ahead, found[0]))

    def show_doubt(self, doubt: Doubt) -> None:
        self._session.select_boundary(doubt.tier, doubt.time_s)
        self._session.reveal(doubt.time_s, at=0.4, margin=0.12)
        self._session.said.emit(f"Check this: {describe_doubt(doubt)}.")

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
