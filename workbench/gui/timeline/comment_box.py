"""Writing a comment in place, under the label that it is on."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QTextCursor
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QScrollArea, QToolButton, QWidget

from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.gui.widgets.comment_look import KEPT, REMOVED
from workbench.gui.widgets.controls import text_label, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, SPACE, Stretch, hbox, vbox
from workbench.gui.widgets.theme import theme
from workbench.model.comments import Comment, Pin
from workbench.model.recording import Recording
from workbench.project.comment_search import Found, comments_in
from workbench.project.editing import commenting

_WIDTH, _LINES, _OTHERS_HEIGHT = 400, 3, 120
_Key = Qt.Key


class _Text(QPlainTextEdit):
    entered = Signal()
    dropped = Signal()
    left = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (_Key.Key_Return, _Key.Key_Enter)
        if event.key() == _Key.Key_Escape:
            self.dropped.emit()
        elif is_enter and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insertPlainText("\n")
            self.ensureCursorVisible()
        elif is_enter:
            self.entered.emit()
        else:
            super().keyPressEvent(event)
        event.accept()  # no key may fall through to the label keys

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        reason = Qt.FocusReason
        if event.reason() not in (reason.PopupFocusReason, reason.ActiveWindowFocusReason):
            self.left.emit()


class CommentBox(QFrame):
    """Only Esc drops what was typed. Going elsewhere keeps it."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._session = canvas, canvas.session
        self._target: tuple[Recording, Pin | None, list[Comment]] | None = None
        self.title, self.text = text_label(wrap=False), _Text(tabChangesFocus=True)
        self.text.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 12)
        self.others = QScrollArea(widgetResizable=True)
        self.others.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.others.setFrameShape(QFrame.Shape.NoFrame)
        self.others.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        keys = text_label("Enter keeps it · Shift+Enter: new line · Esc cancels", faint=True)
        vbox(self.title, self.others, self.text, keys, on=self, margins=(8, 6, 8, 6)).setSpacing(4)
        self.setAutoFillBackground(True)
        self.setFrameShape(QFrame.Shape.Box)
        self.setFocusProxy(self.text)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.hide()
        self.text.dropped.connect(self._close)
        for leaving in (self.text.entered, self.text.left):
            leaving.connect(self.keep)
        for leaving in (self._session.recording_opening, self._session.closing):
            leaving.connect(self.keep)

    def on_selection(self) -> None:
        """On the selected label or suggestion. With nothing selected, on the recording."""
        session = self._session
        if self._target:
            self.keep()
            return
        item, selection = session.selected_item, session.selection
        if item is None and selection and selection.tier and selection.kind == "boundary":
            left, right = session.sheet.around(selection.tier, selection.start_s)
            item = right or left or session.sheet.shown_at(selection.tier, selection.start_s)
        if item is None and selection:
            session.said.emit("No single label is selected, so this comment is on the recording.")
        found = commenting.comments_on(session.workspace, session.require_recording(), item)
        self._open(Pin.on(item) if item else None, found)

    def on_recording(self) -> None:
        session = self._session
        self.keep()
        self._open(
            None, commenting.comments_on(session.workspace, session.require_recording(), None)
        )

    def on_found(self, found: Found) -> None:
        """With the others on the same thing, which may be a label that is gone."""
        self.keep()
        everything = comments_in(self._session.workspace, [found.recording])
        alike = [each for each in everything if (each.on, each.pin) == (found.on, found.pin)]
        self._open(found.pin, alike, found.what if found.pin else "")

    def keep(self) -> None:
        """If it cannot be stored, the box stays open with its text."""
        if (target := self._target) is None:
            return
        recording, pin, own = target
        self._target = None  # storing tells listeners, which may move the focus
        with self._session.guarded():
            try:
                text = self.text.toPlainText()
                done = commenting.write_comment(self._session.workspace, recording, text, pin, own)
            finally:
                self._target = target
            self._close()
            if done:
                self._session.said.emit(KEPT if text.strip() else REMOVED)

    def _open(self, pin: Pin | None, found: list[Found], what: str = "") -> None:
        if self._target:  # what is there could not be stored
            self.text.setFocus()
            return
        workspace, recording = self._session.workspace, self._session.require_recording()
        own = [each.comment for each in found if commenting.is_own(workspace, each.comment)]
        self._target = recording, pin, own
        title = f"Comment on {what or (pin.label if pin else f'the recording {recording.name}')}"
        self.title.setText(
            self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, _WIDTH - 20)
        )
        self.text.setPlainText(commenting.joined_text(own))
        self.text.setPlaceholderText("Enter removes your comment" if own else "")
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        self.setStyleSheet(
            f"CommentBox {{ border: 1px solid {theme().accent}; background: {theme().window} }}"
        )
        self._show_others([each for each in found if each.comment not in own])
        self.show()
        self.raise_()
        self._canvas.activateWindow()
        self.text.setFocus()

    def _show_others(self, others: list[Found]) -> None:
        page = QWidget()
        rows = vbox(on=page, margins=NO_MARGINS)
        for each in others:
            remove = QToolButton(autoRaise=True)
            remove.setText("×")
            remove.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            remove.setToolTip(tooltip(f"Remove {each.comment.author}'s comment"))
            remove.setEnabled(commenting.may_remove(self._session.workspace, each.comment))
            # Queued, since it replaces the page that holds the button.
            remove.clicked.connect(
                self._session.safely(self._remove, each, others), Qt.ConnectionType.QueuedConnection
            )
            words = text_label(f"{each.comment.author}: {each.comment.text}")
            words.setMinimumWidth(1)  # a long word must not push the button out of sight
            rows.addLayout(hbox(Stretch(words), vbox(remove, SPACE)))
        self.others.setWidget(page)
        self.others.setFixedHeight(min(max(page.heightForWidth(_WIDTH - 20), 0), _OTHERS_HEIGHT))
        self.others.setVisible(bool(others))
        self._place()

    def _remove(self, found: Found, others: list[Found]) -> None:
        commenting.remove_comment(self._session.workspace, found)
        self._session.said.emit(REMOVED)
        self._show_others([each for each in others if each is not found])

    def _place(self) -> None:
        canvas, pin = self._canvas, self._target[1] if self._target else None
        area, lane = canvas.viewport().rect(), canvas.lane(pin.tier) if pin else None
        width = min(_WIDTH, area.width())
        height = self.heightForWidth(width)
        left = max(round(canvas.axis.clipped_x(pin.start_s)), GUTTER) if pin else GUTTER
        top = lane.bottom() + 3 if lane else RULER_HEIGHT + 3
        if lane and top + height > area.height():
            top = lane.top() - height - 2
        top = max(0, min(top, area.height() - height))
        self.setGeometry(max(0, min(left, area.width() - width)), top, width, height)

    def _close(self) -> None:
        self._target = None
        if self.text.hasFocus():
            self._canvas.setFocus()
        self.hide()
