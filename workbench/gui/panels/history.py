"""The newest entries of the open recording's edit log."""

from __future__ import annotations

from datetime import datetime

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from workbench.gui.commands.navigation import Navigator
from workbench.gui.session import Session
from workbench.gui.widgets.controls import DATA, side_list, stretch_column, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, vbox
from workbench.gui.widgets.timecode import timecode
from workbench.model.edits import LogEntry

_MOST_LISTED = 100


class HistoryPanel(QWidget):
    def __init__(self, session: Session, navigator: Navigator) -> None:
        super().__init__()
        self.tree = side_list(2)
        self.tree.setRootIsDecorated(False)
        stretch_column(self.tree, 0)
        self.tree.itemClicked.connect(self._go_to)
        self._session, self._navigator = session, navigator
        vbox(self.tree, on=self, margins=NO_MARGINS)
        self._listed: list[LogEntry] = []
        session.catch_up.after(self._refresh, session.project_changed, session.recording_changed)

    def _refresh(self) -> None:
        scope = self._session.recording.id if self._session.recording else ""
        entries, listed = self._session.workspace.edits(scope, _MOST_LISTED), self._listed
        known = entries.index(listed[-1]) + 1 if listed and listed[-1] in entries else 0
        if not known or entries[:known] != listed[-known:]:
            known = 0
            self.tree.clear()
        self._listed = entries
        for entry in entries[known:]:
            where = "" if entry.start_s is None else timecode(entry.start_s, 1)
            item = QTreeWidgetItem([entry.summary, where])
            self.tree.insertTopLevelItem(0, item)
            self.tree.takeTopLevelItem(len(entries))
            item.setData(0, DATA, entry.start_s)
            when = datetime.fromtimestamp(entry.time).strftime("%Y-%m-%d %H:%M:%S")
            item.setToolTip(
                0, tooltip(f"{entry.summary}\n{entry.annotator}, {when}\n{entry.tier}".strip())
            )

    def _go_to(self, item: QTreeWidgetItem) -> None:
        if (time_s := item.data(0, DATA)) is not None:
            self._navigator.go_to(time_s)
