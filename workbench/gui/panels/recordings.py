"""The project's recordings by subject, with their progress."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTreeWidgetItem, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.comment_look import bubble, comments_text
from workbench.gui.widgets.controls import (
    DATA,
    passing_menu,
    side_list,
    stretch_column,
    text_label,
    tooltip,
)
from workbench.gui.widgets.layouts import NO_MARGINS, vbox
from workbench.gui.widgets.theme import theme
from workbench.model.progress import Progress
from workbench.model.recording import Recording
from workbench.model.wording import counted
from workbench.project.comment_search import recording_comments


class _ProgressBar(QStyledItemDelegate):
    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        super().paint(painter, option, index)
        if (fraction := index.data(DATA)) is not None:
            bar = option.rect.adjusted(3, option.rect.height() - 3, -3, -1)
            painter.fillRect(bar, QColor(theme().grid))
            bar.setWidth(round(bar.width() * fraction))
            painter.fillRect(bar, QColor("#2E9E7B"))


class _MarkAfterName(QStyledItemDelegate):
    """So that all names begin in line."""

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        option.decorationPosition = QStyleOptionViewItem.Position.Right


class RecordingsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.context_actions: Sequence[QAction] = ()
        self.tree = side_list(2)
        self.items: dict[str, QTreeWidgetItem] = {}
        self._session = session
        self._listed: list[Recording] = []
        self._progress: dict[str, Progress] = {}
        self._marked: tuple[object, ...] = ()  # the state of the comments that the marks show
        self._empty = text_label("No recordings yet. Drop files on the window.", faint=True)
        self._empty.setMargin(8)
        stretch_column(self.tree, 0)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ at their ends
        self.tree.setItemDelegateForColumn(0, _MarkAfterName(self))
        self.tree.setItemDelegateForColumn(1, _ProgressBar(self))
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        self.tree.itemPressed.connect(self._open)
        vbox(self._empty, self.tree, on=self, margins=NO_MARGINS)
        session.catch_up.after(self._refresh, session.project_changed)
        session.recording_changed.connect(self._follow_recording)
        session.theme_changed.connect(self._refresh)

    def _follow_recording(self) -> None:
        if not self._session.recording or self._session.recording.id not in self.items:
            self._refresh()
        self._mark_current()

    def _refresh(self) -> None:
        recordings = list(self._session.workspace.recordings.values())
        if recordings != self._listed:
            self._rebuild(recordings)
        self._empty.setVisible(not recordings)
        self._mark_commented()
        progress = self._session.workspace.progress()
        for key, item in self.items.items():
            if (now := progress.get(key, Progress())) != self._progress.get(key):
                self._progress[key] = now
                self._show_progress(item, now)

    def _rebuild(self, recordings: list[Recording]) -> None:
        self._listed, self._progress, self.items = recordings, {}, {}
        self._marked = ()
        self.tree.clear()
        subjects: dict[str, QTreeWidgetItem] = {"": self.tree.invisibleRootItem()}
        for recording in recordings:
            if recording.subject not in subjects:
                subjects[recording.subject] = QTreeWidgetItem(self.tree, [recording.subject])
                subjects[recording.subject].setFlags(Qt.ItemFlag.ItemIsEnabled)
                subjects[recording.subject].setFirstColumnSpanned(True)
            item = QTreeWidgetItem(subjects[recording.subject], [recording.name])
            item.setData(0, DATA, recording.id)
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.items[recording.id] = item
        self.tree.expandAll()
        self._mark_current()

    def _show_progress(self, item: QTreeWidgetItem, progress: Progress) -> None:
        item.setText(1, ("✓ " * progress.done + progress.state).rjust(7))
        item.setData(1, DATA, progress.fraction if progress.pending or progress.done else None)
        waiting = counted(progress.pending, "suggestion")
        item.setToolTip(1, f"{counted(progress.labels, 'label')}; {waiting} waiting")

    def _mark_commented(self) -> None:
        workspace = self._session.workspace
        if (state := (workspace.comments.version, workspace.layer, theme())) == self._marked:
            return
        self._marked = state
        for recording in self._listed:
            item, found = self.items[recording.id], recording_comments(workspace, recording)
            item.setToolTip(0, tooltip(f"{recording.name}\n\n{comments_text(found)}".strip()))
            if found or not item.icon(0).isNull():
                item.setData(0, Qt.ItemDataRole.DecorationRole, QIcon(bubble()) if found else None)

    def _mark_current(self) -> None:
        if self._session.recording and (item := self.items.get(self._session.recording.id)):
            self.tree.setCurrentItem(item)

    def _open(self, item: QTreeWidgetItem) -> None:
        recording, current = item.data(0, DATA), self._session.recording
        is_there = recording in self._session.workspace.recordings  # the list may be behind
        if is_there and (current is None or recording != current.id):
            with self._session.guarded():
                self._session.open_recording(recording)
            self._mark_current()  # it may have been refused

    def _show_menu(self, position: QPoint) -> None:
        if (item := self.tree.itemAt(position)) and item.data(0, DATA):
            self._open(item)
            if self.tree.currentItem() is not item and self._session.is_recording:
                return
            menu = passing_menu(self)
            menu.addActions(list(self.context_actions))
            menu.popup(self.tree.viewport().mapToGlobal(position))
