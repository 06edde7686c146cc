"""The line below the window."""

from __future__ import annotations

import time
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QProgressBar,
    QSizePolicy,
    QStatusBar,
    QWidget,
)

from workbench.gui.commands.editing import describe_item
from workbench.gui.commands.several import describe_several
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, text_label
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import NO_MARGINS, hbox
from workbench.gui.widgets.timecode import duration, timecode
from workbench.model.edits import Edit

_ROOM_TO_SPARE = 4  # letters, for the margins


class StatusBar(QStatusBar):
    """The last thing done, the selection, and the progress of a running job."""

    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self._doing = ""  # what a job last said, which must not outlast it
        self.message = text_label(wrap=False)
        self._selection = text_label(faint=True, wrap=False)
        self._selection.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._progress = QProgressBar(maximum=1000, textVisible=False)
        self._progress.setFixedSize(160, 12)
        self.cancel = button("Cancel", session.worker.cancel)
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.cancel.setFixedHeight(20)
        self.setFixedHeight(26)
        for label in (self.message, self._selection):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setContentsMargins(6, 0, 6, 0)
        texts = QWidget()
        self._texts = hbox(self.message, self._selection, on=texts, margins=NO_MARGINS)
        self.addPermanentWidget(texts, 1)
        self.addPermanentWidget(self._progress)
        self.addPermanentWidget(self.cancel)
        session.said.connect(self._say)
        session.recording_changed.connect(self.message.clear)
        session.worker.failed.connect(self.message.clear)
        session.selection_changed.connect(self._show_selection)
        session.worker.progressed.connect(self._show_progress)
        session.worker.busy_changed.connect(self._show_busy)
        session.workspace.listeners.append(self._show_edits)
        self._show_busy(False)

    def _say(self, text: str) -> None:
        self.message.setText(with_native_keys(text))
        self._share_width()

    def _share_width(self) -> None:
        """By the length of the two texts, so that neither is cut off beside empty room."""
        for label in (self.message, self._selection):
            self._texts.setStretchFactor(label, len(label.text()) + _ROOM_TO_SPARE)

    def _show_edits(self, edits: Sequence[Edit]) -> None:
        if edits:
            self.message.setText(f"{edits[0].summary} · stored {time.strftime('%H:%M')}")
            self._share_width()

    def _show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.cancel.setVisible(busy)
        if not busy and self.message.text() == self._doing:
            self.message.clear()

    def _show_progress(self, fraction: float, message: str) -> None:
        self._progress.setValue(round(1000 * fraction))
        if message:
            self._doing = f"{message}…"
            self.message.setText(self._doing)
            self._share_width()

    def _show_selection(self) -> None:
        selection, item = self._session.selection, self._session.selected_item
        if self._session.several:
            text = describe_several(self._session.several)
        elif item:
            text = describe_item(item).replace("\n", " · ")
        elif selection and selection.kind == "boundary":
            text = f"boundary on {selection.tier} at {timecode(selection.start_s)}"
        elif selection:
            length_s = selection.end_s - selection.start_s
            text = f"{duration(length_s)} from {timecode(selection.start_s)}"
        else:
            text = ""
        self._selection.setText(text)
        self._share_width()
