"""Getting around: by frame, boundary, page and recording."""

from __future__ import annotations

from workbench.gui.arrangement import tier_key
from workbench.gui.playback.stepping import stepped, stepping_stream
from workbench.gui.session import Selection, Session
from workbench.model.labels import TICK_S
from workbench.project.quality.study_queue import in_study_order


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

    def next_tier(self, direction: int) -> None:
        session, tiers = self._session, self._session.layout.lanes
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
        start_s, end_s = session.selected_span or (session.playhead_s,) * 2
        margin_s = max(1.0, 0.15 * (end_s - start_s))
        session.set_view(start_s - margin_s, end_s + margin_s)

    def next_recording(self, direction: int) -> None:
        session = self._session
        order = in_study_order(session.workspace.recordings)
        index = order.index(session.require_recording().id) + direction
        if 0 <= index < len(order):
            session.open_recording(order[index])
        else:
            session.said.emit("There is no further recording.")
