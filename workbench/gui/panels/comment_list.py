"""The comments that a search has found, each under a line that says what it is on."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workbench.gui.commands.navigation import show_span
from workbench.gui.session import Session
from workbench.gui.widgets.comment_look import REMOVED, comments_text
from workbench.gui.widgets.controls import DATA, passing_menu, tooltip
from workbench.gui.widgets.timecode import timecode
from workbench.project.comment_search import Found, comments_in
from workbench.project.editing.commenting import may_remove, remove_comment

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _FoundModel(QAbstractListModel):
    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.found: list[Found] = []
        self.names_recordings = False

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.found)

    def data(self, index: _Index, role: int = 0) -> Any:
        each = self.found[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(f"{each.recording.name}: {each.where}\n{comments_text([each])}")
        if role == Qt.ItemDataRole.AccessibleTextRole:
            return " ".join(each.comment.text[:400].split())
        if role == DATA:
            place = [each.recording.name] * self.names_recordings
            place += [timecode(each.pin.start_s, 1)] if each.pin else []
            return " · ".join([*place, each.what, each.comment.author])
        return None


class _TwoLines(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(0, 2 * option.fontMetrics.height() + 8)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        super().paint(painter, option, index)
        role, box = QPalette.ColorRole, option.rect.adjusted(6, 3, -6, -3)
        is_marked = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        for text, colour, edge in (
            (index.data(Qt.ItemDataRole.AccessibleTextRole), role.Text, Qt.AlignmentFlag.AlignTop),
            (index.data(DATA), role.PlaceholderText, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setPen(option.palette.color(role.HighlightedText if is_marked else colour))
            short = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, edge | Qt.AlignmentFlag.AlignLeft, short)
        painter.restore()


class CommentList(QListView):
    went = Signal()
    opened = Signal(object)  # a `Found` that is to be read whole, changed or answered

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._model = session, _FoundModel(self)
        self._visited: tuple[str, int] | None = None  # its id, and its row should it go
        self.setModel(self._model)
        self.setItemDelegate(_TwoLines(self))
        self.setUniformItemSizes(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.clicked.connect(lambda index: self.go_to(index.row()))
        self.doubleClicked.connect(lambda index: self._open(self.found[index.row()]))

    @property
    def found(self) -> list[Found]:
        return self._model.found

    def search(self, text: str, tier: str | None, everywhere: bool) -> None:
        workspace, recording = self._session.workspace, self._session.recording
        here = [recording] if recording else []
        found = comments_in(workspace, workspace.recordings.values() if everywhere else here, text)
        found = [each for each in found if tier in (None, each.pin and each.pin.tier)]
        if (found, everywhere) != (self.found, self._model.names_recordings):
            self._model.beginResetModel()
            self._model.found, self._model.names_recordings = found, everywhere
            self._model.endResetModel()
            self.mark(min(self._place()[0], len(found) - 1))

    def start_over(self) -> None:
        self._visited = None
        self.mark(0)

    def next_row(self, direction: int) -> int:
        if self._visited is None:
            return 0 if direction > 0 else len(self.found) - 1
        row, is_there = self._place()
        return row + (is_there if direction > 0 else -1)

    def mark(self, row: int) -> None:
        self.setCurrentIndex(self._model.index(row))

    def go_to(self, row: int) -> None:
        session, each, total = self._session, self.found[row], len(self.found)
        self._visited = each.comment.id, row
        self.mark(row)
        with session.guarded():
            if each.recording != session.recording:
                session.open_recording(each.recording.id)
            if (pin := each.pin) and session.workspace.scheme.find(pin.tier):
                end_s = min(pin.end_s, pin.start_s + 0.7 * session.view_length_s)
                show_span(session, pin.tier, pin.start_s, end_s)
            if not each.is_held:
                session.select(None)
            session.said.emit(f"Comment {row + 1:,} of {total:,}. F3 goes to the next.")
        self.went.emit()

    def _place(self) -> tuple[int, bool]:
        """The row of the one visited last, or of its successor, and whether it is still there."""
        key, row = self._visited or ("", 0)
        rows = (row for row, each in enumerate(self.found) if each.comment.id == key)
        return next(((row, True) for row in rows), (row, False))

    def _open(self, each: Found) -> None:
        if each in self.found:
            self.go_to(self.found.index(each))
            self.opened.emit(each)

    def _remove(self, each: Found) -> None:
        if each.recording != self._session.recording:  # where Ctrl+Z will find it
            self._session.open_recording(each.recording.id)
        remove_comment(self._session.workspace, each)
        self._session.said.emit(REMOVED)

    def _show_menu(self, position: QPoint) -> None:
        if (index := self.indexAt(position)).isValid():
            each, menu, safely = self.found[index.row()], passing_menu(self), self._session.safely
            menu.addAction("Open the comment").triggered.connect(safely(self._open, each))
            remove = menu.addAction("Remove the comment")
            remove.triggered.connect(safely(self._remove, each))
            remove.setEnabled(may_remove(self._session.workspace, each.comment))
            menu.popup(self.viewport().mapToGlobal(position))
