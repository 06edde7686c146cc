"""Tells of confirmed labels that the last edit removed or shortened, and offers to undo it."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QToolButton

from workbench.gui.commands.editing import Editor
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.widgets.controls import button, text_label
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import hbox
from workbench.gui.widgets.theme import theme
from workbench.model.edits import Edit

_MARGIN = 8
_ROOM_FOR_BUTTONS = 200


class LossNotice(QFrame):
    """It floats in a corner, so that the lanes hold still under the mouse."""

    def __init__(self, canvas: Canvas, editor: Editor) -> None:
        super().__init__(canvas)
        self._viewport, session = canvas.viewport(), canvas.session
        self.label = text_label(wrap=False)
        self.undo = button(with_native_keys("Undo (Ctrl+Z)"), session.safely(editor.undo))
        close = QToolButton(autoRaise=True)
        close.setText("✕")
        close.clicked.connect(self.hide)
        for part in (self.undo, close):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        hbox(self.label, self.undo, close, on=self, margins=(10, 4, 4, 4))
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._viewport.installEventFilter(self)
        session.workspace.listeners.append(self._on_edits)
        session.recording_opening.connect(self.hide)
        session.theme_changed.connect(self._colour)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _on_edits(self, edits: Sequence[Edit]) -> None:
        """Any later edit ends it, since Undo would take back that one."""
        if costly := next((edit for edit in edits if edit.costs_labels), None):
            room = self._viewport.width() - _ROOM_FOR_BUTTONS
            metrics, middle = self.label.fontMetrics(), Qt.TextElideMode.ElideMiddle
            self.label.setText(metrics.elidedText(f"⚠ {costly.summary}", middle, room))
            self._colour()
            self.adjustSize()
            self._place()
        self.setVisible(costly is not None)

    def _colour(self) -> None:
        edge = f"border: 1px solid {theme().doubt}; border-radius: 4px"
        if (
            style := f"LossNotice {{ background: {theme().window}; {edge}; }}"
        ) != self.styleSheet():
            self.setStyleSheet(style)

    def _place(self) -> None:
        room = self._viewport.geometry()
        self.move(room.right() - self.width() - _MARGIN, room.bottom() - self.height() - _MARGIN)
