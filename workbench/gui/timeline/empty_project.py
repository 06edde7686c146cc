"""What an empty project shows in place of the timeline."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import action_button, text_label


class Invitation(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction], over: QWidget) -> None:
        super().__init__()
        self.folder_button = action_button(actions["import_folder"], "Import a folder…")
        self.files_button = action_button(actions["import"], "Import files…")
        self.record_button = action_button(actions["record"], "Record…")
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        for label in (
            text_label("Bring in your recordings", scale=1.4),
            text_label(
                "Drop a study's folder here, or sensor files, videos and labels.",
                faint=True,
                wrap=False,
            ),
        ):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(label)
        for each in (self.folder_button, self.files_button, self.record_button):
            each.setMinimumHeight(34)
            buttons.addWidget(each)
        layout.addSpacing(8)
        layout.addLayout(buttons)
        QVBoxLayout(over).addWidget(self, alignment=Qt.AlignmentFlag.AlignCenter)
        session.recording_changed.connect(lambda: self.setVisible(session.recording is None))
