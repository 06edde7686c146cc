"""The newest entries of the open recording's edit log."""

from __future__ import annotations

from datetime import datetime

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTreeWidgetItem, QVBoxLayout, QWidget

from workbench.gui.navigation import Navigator
from workbench.gui.session import Session
from workbench.gui.timecode import timecode
from workbench.gui.widgets import DATA, side_list, stretch_column, tooltip

_MOST_LISTED = 100


class HistoryPanel(QWidget):
    def __init__(self, session: Session, navigator: Navigator) -> None:
        super().__init__()
        self.tree = side_list(2)
        self.tree.setRootIsDecorated(False)
        stretch_column(self.tree, 0)
        self.tree.itemClicked.connect(self._go_to)
        self._session, self._navigator = session, navigator
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tree)
        session.project_changed.connect(self._refresh)
        session.recording_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self.tree.clear()
        scope = self._session.recording.id if self._session.recording else ""
        for entry in reversed(self._session.workspace.log.entries(scope, _MOST_LISTED)):
            where = "" if entry.start_s is None else timecode(entry.start_s, 1)
            item = QTreeWidgetItem(self.tree, [entry.summary, where])
            item.setData(0, DATA, entry.start_s)
            when = datetime.fromtimestamp(entry.time).strftime("%Y-%m-%d %H:%M:%S")
            item.setToolTip(
                0, tooltip(f"{entry.summary}\n{entry.annotator}, {when}\n{entry.tier}".strip())
            )

    def _go_to(self, item: QTreeWidgetItem) -> None:
        if (time_s := item.data(0, DATA)) is not None:
            self._navigator.go_to(time_s)
