"""Keeping a window alive while one of its commands waits for the project's database."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QMouseEvent, QWindow
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from workbench.gui.widgets.controls import button, text_label
from workbench.gui.widgets.held_input import BUTTONS, HeldInput, is_input, retyped, spelled
from workbench.gui.widgets.layouts import Stretch, hbox
from workbench.gui.widgets.theme import theme
from workbench.model.errors import Busy

View = tuple[float, float]
_Type = QEvent.Type
_TRY_EVERY_S = 0.005
_UNNOTICED_S = 0.02  # another window's edit is over by then
_NOTICE_AFTER_S = 0.25
_INACTIVE_MS = 50
_REFUSED = (_Type.ContextMenu, _Type.DragEnter, _Type.Drop)
_WATCHED = (_Type.Close, _Type.ShortcutOverride, _Type.Shortcut, *_REFUSED)


class Notice(QFrame):
    """It floats, so that nothing moves under the clicks that are kept."""

    def __init__(self, host: QWidget | None, give_up: Callable[[], object]) -> None:
        super().__init__(host)
        self.label, self.button = text_label(), button("Give up", give_up)
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        edge = f"border: 2px solid {theme().doubt}; border-radius: 4px"
        self.setStyleSheet(f"Notice {{ background: {theme().window}; {edge}; }}")
        hbox(Stretch(self.label), self.button, on=self, margins=(12, 8, 8, 8))

    def tell(self, text: str) -> None:
        if text != self.label.text():
            self.label.setText(text)
            host = self.parentWidget()
            width = min(700, host.width() - 16) if host else 700
            self.resize(width, self.heightForWidth(width))
            if host:
                self.move((host.width() - width) // 2, max(0, host.height() - self.height() - 90))
            self.show()
            self.raise_()

    def lies_under(self, place: QPoint) -> bool:
        return self.isVisible() and self.rect().contains(self.mapFromGlobal(place))


class Waiting(QObject):
    """The command is suspended where it met the lock, before it has changed anything there.

    No other may start meanwhile. So the window's timers are held, and its keys and clicks are
    kept until the command has ended. It paints, and the wheel pans and zooms.
    """

    noticed = Signal()  # the wait has become long enough to be told of

    def __init__(
        self, window: QObject, view: Callable[[], View], set_view: Callable[[float, float], object]
    ) -> None:
        super().__init__(window)
        self.notice: Notice | None = None
        self._window, self._view, self._set_view = window, view, set_view
        self._held: deque[HeldInput] = deque()
        self._key: QKeyEvent | None = None  # the last one that was asked about
        self._given: HeldInput | None = None  # on its way to the window
        self._is_suspended = self._has_given_up = self._wants_closing = False
        self._go_on_soon = QTimer(self, singleShot=True)
        self._go_on_soon.timeout.connect(self._go_on)

    @property
    def settled(self) -> bool:
        return not self._is_suspended and not self._go_on_soon.isActive()

    @property
    def late_s(self) -> float:
        """How long ago the key that is being handled was pressed."""
        return time.monotonic() - self._given.time if self._given else 0.0

    @contextmanager
    def __call__(self, to_write: bool) -> Iterator[Callable[[], None]]:
        """Yields what to do between attempts, which raises `Busy` if the user gives up."""
        widgets = QApplication.allWidgets()
        if any(w.testAttribute(Qt.WidgetAttribute.WA_WState_InPaintEvent) for w in widgets):
            raise Busy  # nothing else can be painted from inside a paint
        view, self._is_suspended = self._view(), True
        _application().installEventFilter(self)
        try:
            yield partial(self._pause, time.monotonic(), "stored" if to_write else "finished")
        finally:
            self._is_suspended = False
            self._set_view(*view)
            self._remove_notice()
            if not self._held:
                _application().removeEventFilter(self)
            self._go_on_soon.start(0)

    def give_up(self) -> None:
        self._has_given_up = True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == _Type.Timer:
            return self._is_suspended and isinstance(watched, QTimer) and self._is_ours(watched)
        if kind not in _WATCHED and not is_input(event):
            return False
        if (self._given and not self._is_suspended) or not self._is_ours(watched):
            return False
        if (top := _widget_of(watched)) and isinstance(top, QWidget) and top.window().isModal():
            return self._is_suspended and self._bar_from_dialog(event)
        if isinstance(event, QCloseEvent):
            if top is not self._window:
                return False
            self._wants_closing = True
            event.ignore()
        elif isinstance(event, QKeyEvent) and kind == _Type.ShortcutOverride:
            self._key = retyped(event, _Type.KeyPress)
            event.ignore()  # it comes again, as a shortcut or as a plain key
        elif kind == _Type.Shortcut:
            if self._key and not self._key.isAutoRepeat():
                shortcut = watched, event.clone()
                self._held.append(HeldInput(watched, self._key, self._view(), shortcut))
        elif kind not in _REFUSED:
            return self._hold(watched, event)
        return True

    def _pause(self, since: float, done: str) -> None:
        time.sleep(_TRY_EVERY_S)
        if (waited_s := time.monotonic() - since) > _NOTICE_AFTER_S:
            self._tell(
                "Waiting for the project: another window, a command or a backup is using it.\n"
                f"Your last action is not {done} yet. It goes ahead as soon as the project is free."
            )
        if waited_s > _UNNOTICED_S:
            QApplication.processEvents()
        if self._has_given_up:
            dropped = spelled(self._held)
            self._held.clear()
            raise Busy(
                f"You gave up waiting for the project, so your last action was not {done}."
                + f" Nor was what came after it: {dropped}" * bool(dropped)
            )

    def _tell(self, text: str) -> None:
        if self.notice is None:
            hosts = QApplication.activeModalWidget(), self._window
            shown = (h for h in hosts if isinstance(h, QWidget) and h.isVisible())
            self.notice = Notice(next(filter(self._is_ours, shown), None), self.give_up)
            self.noticed.emit()
        kept = filter(None, (spelled(self._held), "closing the window" * self._wants_closing))
        self.notice.tell(text + f"\nThen: {later}" if (later := " · ".join(kept)) else text)

    def _remove_notice(self) -> None:
        if notice := self.notice:
            self.notice = None
            notice.hide()
            notice.deleteLater()

    def _is_on_notice(self, event: QEvent) -> bool:
        if not (self.notice and isinstance(event, QMouseEvent)) or self._is_dragging:
            return False
        return self.notice.lies_under(event.globalPosition().toPoint())

    def _bar_from_dialog(self, event: QEvent) -> bool:
        """Nothing is kept, or a second Enter would outlast the dialog and accept a label."""
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape or event.type() == _Type.Close:
            self.give_up()
        event.setAccepted(event.type() != _Type.Close)
        return not self._is_on_notice(event)

    def _hold(self, watched: QObject, event: QEvent) -> bool:
        if self._is_on_notice(event):
            return False
        if not (isinstance(event, QKeyEvent) and event.isAutoRepeat()):  # or it would run on blind
            self._held.append(HeldInput(watched, event.clone(), self._view()))
        return True

    @property
    def _is_dragging(self) -> bool:
        buttons = [each.event.type() for each in self._held if each.event.type() in BUTTONS]
        return bool(buttons) and buttons[-1] != _Type.MouseButtonRelease

    def _go_on(self) -> None:
        """One input a turn, so that each one's result is painted. New ones queue up behind."""
        if self._has_given_up and self.notice:
            self._held.clear()
        self._has_given_up = False
        if self._held and self._held[0].is_key and not self._is_ours(QApplication.activeWindow()):
            # Shortcuts work only in the active window.
            self._tell("The project is free again. Your keys go ahead when you come back here.")
            self._go_on_soon.start(_INACTIVE_MS)
            return
        self._remove_notice()
        if not self._held:
            _application().removeEventFilter(self)
            if self._wants_closing and isinstance(self._window, QWidget):
                self._wants_closing = False
                self._window.close()
            return
        self._given = self._held.popleft()
        try:
            if self._given.is_about_view:
                self._set_view(*self._given.view)
            self._given.deliver()
        finally:
            self._given = None
            self._go_on_soon.start(0)

    def _is_ours(self, part: QObject | None) -> bool:
        part = _widget_of(part)
        while part is not None and part is not self._window:
            part = part.parent()
        return part is not None


def _widget_of(part: QObject | None) -> QObject | None:
    if isinstance(part, QWindow):
        return next((w for w in QApplication.topLevelWidgets() if w.windowHandle() is part), None)
    return part


def _application() -> QObject:
    application = QApplication.instance()
    assert application is not None
    return application
