"""What a press, drag and release of the mouse does. One class for each kind of drag."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Literal, NamedTuple

from PySide6.QtCore import Qt

from workbench.gui.commands import several
from workbench.gui.session import Selection, Session
from workbench.gui.widgets.timecode import duration
from workbench.model import correcting, gait, groups
from workbench.model.draft import Draft
from workbench.model.errors import WorkbenchError
from workbench.model.labels import tick
from workbench.model.moving import Move
from workbench.model.recording import Stream
from workbench.model.sheet import Sheet, Shown
from workbench.model.track import times_of
from workbench.project.alignment import clocks
from workbench.project.editing.labeler import Rehearsal

_MOST_PREVIEWED = 1000  # of more labels, only the frames follow the pointer


class Gesture:
    """Changes nothing in the project until it is dropped."""

    snaps = False
    cursor: Qt.CursorShape | None = None  # while it is dragged
    tier: str | None = None
    preview: Sheet | None = None
    span: tuple[float, float] | None = None
    moved_s = 0.0  # how far the selected labels have been dragged
    caption = ""

    def __init__(self, session: Session, from_s: float) -> None:
        self.session, self.from_s = session, from_s

    def click(self) -> None:
        self.session.seek(self.from_s)

    def drag(self, to_s: float) -> None:
        self.session.seek(to_s)

    def drop(self, to_s: float) -> None:
        self.drag(to_s)

    def ignores(self, edge_s: float) -> bool:
        """Whether it does not snap to this boundary, because that moves with it."""
        return False


class Pan(Gesture):
    def click(self) -> None:
        pass

    def drag(self, to_s: float) -> None:
        self.session.pan(self.from_s - to_s)


class Pick(NamedTuple):
    """What a click selects. The drags that begin on a tier share it."""

    session: Session
    tier: str
    time_s: float
    edge_s: float | None = None  # a boundary or a point within reach
    how: Literal["alone", "too", "up to"] = "alone"

    @property
    def item(self) -> Shown | None:
        sheet = self.session.sheet
        near = None if self.edge_s is None else sheet.shown_at(self.tier, self.edge_s)
        is_point = near and near.start_s == near.end_s
        return near if is_point else sheet.shown_at(self.tier, self.time_s)

    def select(self) -> None:
        session, item = self.session, self.item
        if self.how != "alone":  # a miss does not cost the selection
            if item:
                (several.toggle if self.how == "too" else several.extend_to)(session, item)
        elif item and item.start_s == item.end_s:
            session.select_item(item)
            session.seek(item.start_s)
        elif self.edge_s is not None:
            session.select_boundary(self.tier, self.edge_s)
        else:
            session.tier = self.tier
            session.select_item(item)
            session.seek(self.time_s)


class OnTier(Gesture):
    snaps = True

    def __init__(self, pick: Pick, from_s: float) -> None:
        super().__init__(pick.session, from_s)
        self.tier, self._pick = pick.tier, pick

    def click(self) -> None:
        self._pick.select()


class SelectSpan(Gesture):
    """On one tier, or without a `pick` on all."""

    snaps = True

    def __init__(self, session: Session, from_s: float, pick: Pick | None) -> None:
        super().__init__(session, from_s)
        self.tier, self._pick = pick.tier if pick else None, pick

    def click(self) -> None:
        if self._pick:
            self._pick.select()
        else:
            super().click()

    def drag(self, to_s: float) -> None:
        start_s, end_s = sorted((self.from_s, to_s))
        self.caption = duration(end_s - start_s)
        self.session.select(Selection("span", self.tier, start_s, end_s))
        self.session.seek(to_s)

    def drop(self, to_s: float) -> None:
        if to_s == self.from_s:
            self.click()
        else:
            self.drag(to_s)


class MoveLabels(OnTier):
    """The label under the pointer, with those that are selected with it. Its start snaps."""

    cursor = Qt.CursorShape.ClosedHandCursor

    def __init__(self, pick: Pick, item: Shown) -> None:
        super().__init__(pick, item.start_s)
        held, chosen = groups.of([item]), pick.session.several
        self._item, self._group = item, chosen if groups.holds(chosen, held)[0] else held
        self._move: Move | None = None  # planned at the first drag, so that a click costs nothing

    def drag(self, to_s: float) -> None:
        session = self.session
        if self._move is None:
            self._move = Move(session.sheet, self._group)
            session.select_group(self._group, self._item)
        self.moved_s = by_s = several.within_recording(session, self._move, to_s - self.from_s)
        self.span = self._item.start_s + by_s, self._item.end_s + by_s
        self.caption = "+-"[by_s < 0] + duration(abs(by_s))
        if len(self._move.group) <= _MOST_PREVIEWED:
            draft = Draft(session.sheet, "")
            self._move.apply(draft, by_s)
            self.preview = draft.sheet
        session.seek(self.span[0])  # the video shows the frame at its start

    def drop(self, to_s: float) -> None:
        several.move_by(self.session, self._group, tick(to_s - self.from_s))

    def ignores(self, edge_s: float) -> bool:
        return edge_s in self._edges

    @cached_property
    def _edges(self) -> set[float]:
        return set(times_of(self._group).ravel().tolist())


class MoveBoundary(OnTier):
    tier: str
    _rehearsed: Rehearsal | None = None

    def ignores(self, edge_s: float) -> bool:
        return edge_s == self.from_s

    def drag(self, to_s: float) -> None:
        with suppress(WorkbenchError):
            self._rehearsed = self.session.labeler.rehearse_move(self.tier, self.from_s, to_s)
            draft, to_s = self._rehearsed.draft, self._rehearsed.landed_s
            self.preview, self.caption = draft.sheet, f"{1000 * (to_s - self.from_s):+.0f} ms"
        self.session.select_boundary(self.tier, to_s)  # the video shows the frame at the boundary

    def drop(self, to_s: float) -> None:
        landed_s = self.session.labeler.move_boundary(self.tier, self.from_s, to_s, self._rehearsed)
        self.session.select_boundary(self.tier, landed_s)


class DrawLabel(OnTier):
    tier: str

    def drag(self, to_s: float) -> None:
        start_s, end_s = self._span(to_s)
        self.span, self.caption = (start_s, end_s), f"{1000 * (end_s - start_s):.0f} ms"
        text, draft = self._label(start_s, end_s), Draft(self.session.sheet, "")
        if text is not None and end_s > start_s:
            correcting.draw(draft, self.tier, start_s, end_s, text)
        self.preview = draft.sheet
        self.session.seek(to_s)

    def drop(self, to_s: float) -> None:
        start_s, end_s = self._span(to_s)
        text = self._label(start_s, end_s)
        if end_s == start_s and not self._holds_points:
            self.click()
        elif text is None:
            self.session.select(Selection("span", self.tier, start_s, end_s))
            self.session.name_wanted.emit()
        else:
            self.session.labeler.draw(self.tier, start_s, end_s, text)
            self.session.select_item(self.session.sheet.shown_at(self.tier, (start_s + end_s) / 2))

    @property
    def _holds_points(self) -> bool:
        tier = self.session.workspace.scheme.find(self.tier)
        return bool(tier and tier.points)

    def _span(self, to_s: float) -> tuple[float, float]:
        if self._holds_points:
            return to_s, to_s
        return min(self.from_s, to_s), max(self.from_s, to_s)

    def _label(self, start_s: float, end_s: float) -> str | None:
        """The likeliest label, so that most drawings need no key press."""
        under = self.session.sheet.shown_at(self.tier, (start_s + end_s) / 2)
        beneath = under.label if under else None
        if self.tier in gait.ACTIVITY_OF:
            activity = self.session.sheet.shown_at(gait.ACTIVITY_OF[self.tier], start_s)
            content = activity and self.session.sheet.scheme.content(activity.tier, activity.label)
            if content == "cycles":
                return gait.CYCLE
            return gait.STANCE if beneath == gait.SWING else gait.SWING
        tier = self.session.workspace.scheme.find(self.tier)
        names = [c.name for c in tier.classes] if tier else []
        names.sort(key=lambda name: name != self.session.last_label.get(self.tier))
        return next((name for name in names if name != beneath), None)


class ShiftStream(Gesture):
    def __init__(self, session: Session, from_s: float, stream: Stream) -> None:
        super().__init__(session, from_s)
        self._stream = stream

    def drag(self, to_s: float) -> None:
        self.caption = f"{to_s - self.from_s:+.3f} s"
        self.session.set_dragged((self._stream.id, to_s - self.from_s))

    def drop(self, to_s: float) -> None:
        self.session.set_aligning(self._stream.id)
        clocks.shift_stream(self.session.workspace, self._stream, to_s - self.from_s)
