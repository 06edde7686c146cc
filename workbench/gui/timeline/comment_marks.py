"""The bubbles on commented labels, and their tooltips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QRect
from PySide6.QtGui import QHelpEvent, QPainter
from PySide6.QtWidgets import QToolTip

from workbench.gui.commands.editing import describe_item
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.gui.widgets.comment_look import BUBBLE, bubble, comments_text
from workbench.gui.widgets.controls import tooltip
from workbench.project.comment_search import Found, comments_in


class _Marks(NamedTuple):
    """Those of one tier."""

    found: list[Found]
    times: np.ndarray  # a row of start and end each
    held: np.ndarray


class CommentMarks(QObject):
    """A hollow bubble stands for a comment whose label is not on the timeline."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._session = canvas, canvas.session
        self._key: tuple[object, ...] = ()
        self._tiers: dict[str, _Marks] = {}
        canvas.overlays.append(self._paint)
        canvas.viewport().installEventFilter(self)

    def tip_at(self, position: QPoint) -> str:
        time_s = self._canvas.axis.time(position.x())
        for tier, marks in self._marks().items():
            if not ((lane := self._canvas.lane(tier)) and lane.contains(position)):
                continue
            places, lefts = self._in_view(marks)
            on_bubble = (lefts - 2 <= position.x()) & (position.x() <= lefts + BUBBLE + 2)
            starts, ends = marks.times[places].T
            within = marks.held[places] & (starts <= time_s) & (time_s < ends)
            if found := [marks.found[place] for place in places[on_bubble | within]]:
                item = self._session.sheet.shown_at(tier, time_s) if within.any() else None
                head = f"{describe_item(item)}\n\n" if item else ""
                return tooltip(head + comments_text(found))
        return ""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        asks = event.type() == QEvent.Type.ToolTip
        if asks and isinstance(event, QHelpEvent) and (tip := self.tip_at(event.pos())):
            QToolTip.showText(event.globalPos(), tip, self._canvas)
            return True
        return False

    def _paint(self, painter: QPainter) -> None:
        if not (tiers := self._marks()):
            return
        canvas = self._canvas
        area = QRect(canvas.axis.left, RULER_HEIGHT, canvas.axis.width, canvas.viewport().height())
        painter.setClipRect(area)
        for tier, marks in tiers.items():
            if lane := canvas.lane(tier):
                places, lefts = self._in_view(marks)
                for held in sorted(set(marks.held[places].tolist())):
                    own = lefts[marks.held[places] == held]
                    _, firsts = np.unique(own // BUBBLE, return_index=True)  # no more than fit
                    picture = bubble(held, canvas.devicePixelRatioF())
                    for left in own[firsts].tolist():
                        painter.drawPixmap(left, lane.top() + 2, picture)

    def _in_view(self, marks: _Marks) -> tuple[np.ndarray, np.ndarray]:
        """Their places, and where each bubble begins: at the visible end, clear of the name."""
        axis, (first_s, last_s) = self._canvas.axis, self._session.view
        places = np.flatnonzero((marks.times[:, 1] >= first_s) & (marks.times[:, 0] <= last_s))
        starts, ends = (marks.times[places].clip(first_s, last_s).T - first_s) / axis.pixel_s
        lefts = np.maximum(ends - BUBBLE - 3, (starts + ends - BUBBLE) / 2)
        return places, (axis.left + lefts).round().astype(int)

    def _marks(self) -> dict[str, _Marks]:
        workspace, recording = self._session.workspace, self._session.recording
        # A comment on a suggestion changes its state with the sheet, and with no change of its own.
        sheet = self._session.sheet
        key = recording, workspace.layer, workspace.comments.version
        if self._key[:3] != key or (self._tiers and self._key[3] is not sheet):
            self._key, by_tier = (*key, sheet), dict[str, list[Found]]()
            for found in comments_in(workspace, [recording] if recording else []):
                if found.pin:
                    by_tier.setdefault(found.pin.tier, []).append(found)
            self._tiers = {
                tier: _Marks(
                    own,
                    np.array([each.pin[1:3] for each in own if each.pin]),
                    np.array([each.is_held for each in own]),
                )
                for tier, own in by_tier.items()
            }
        return self._tiers
