"""Where the video is: in its dock, in a window of its own, or filling a screen."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QAction, QGuiApplication, QScreen
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QToolButton, QWidget

from workbench.gui.app.video_window import VideoWindow
from workbench.gui.panels.cameras import CamerasPanel
from workbench.gui.session import Session
from workbench.gui.widgets.controls import menu_text, passing_menu, text_label
from workbench.gui.widgets.layouts import SPACE, hbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.gui.widgets.theme import icon
from workbench.model.errors import WorkbenchError

_OWN_WINDOW = "video window"  # its screen's name and its geometry, while the user wants it


class VideoPlace(QObject):
    """While the screen of its own window is unplugged, the video waits in the dock."""

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        timeline: QWidget,
        dock: QDockWidget,
        commands: Mapping[str, QAction],
    ) -> None:
        super().__init__(window)
        cameras, application = dock.widget(), QApplication.instance()
        assert isinstance(cameras, CamerasPanel) and isinstance(application, QApplication)
        self._main, self._session, self._dock, self._cameras = window, session, dock, cameras
        self._actions = commands["maximise_video"], commands["detach_video"]
        self.own_window = VideoWindow(window, session, timeline)
        self._has_video = False
        self._screen: str | None = None  # of its own window, as opposed to a passing full screen
        self._add_title_bar()
        cameras.double_clicked.connect(self.toggle_full_screen)
        cameras.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        cameras.customContextMenuRequested.connect(self._offer_places)
        self.own_window.escaped.connect(self.toggle_full_screen)
        self.own_window.dismissed.connect(self._dismiss)
        session.layout_changed.connect(self._follow_recording)
        session.closing.connect(self._put_away)
        application.screenAdded.connect(self._go_to_own_window)
        application.screenRemoved.connect(self._leave)
        for action in commands.values():
            if action not in self._actions:
                action.triggered.connect(self._follow_focus)
        self._actions[1].setCheckable(True)
        dock.toggleViewAction().setEnabled(False)
        self._show_state()

    @property
    def is_out(self) -> bool:
        return self._cameras.window() is self.own_window

    def toggle_full_screen(self) -> None:
        self._require_video()
        if not self.own_window.isFullScreen():
            self._fill(self._cameras.screen())
        elif self._screen is None:
            self._dock_again()
        else:
            self._show_normal()

    def toggle_own_window(self) -> None:
        self._show_state()
        self._require_video()
        if self._screen is not None:
            self._dismiss(True)
            return
        if not self.is_out and self._cameras.isVisible():  # where it was, clear of the signals
            corner = self._cameras.mapToGlobal(QPoint())
            self.own_window.setGeometry(QRect(corner, self._cameras.size()))
        self._take_out()
        self._show_normal()
        self._keep()

    def send_to(self, screen: QScreen) -> None:
        self._fill(screen)
        self._keep()
        self._main.activateWindow()

    def reset(self) -> None:
        self._dismiss(True)

    def _require_video(self) -> None:
        if not self._has_video:
            raise WorkbenchError("This recording has no video. Drop one on the window.")

    def _show_normal(self) -> None:
        window = self.own_window
        place = window.normalGeometry() if window.isFullScreen() else window.geometry()
        window.stay_above(True)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.setGeometry(place)
        window.show()

    def _fill(self, screen: QScreen) -> None:
        window = self.own_window
        self._take_out()
        is_there = window.isVisible() and window.screen() is screen
        window.stay_above(False)
        if not is_there:
            window.setWindowState(Qt.WindowState.WindowNoState)
            window.setScreen(screen)
            window.move(screen.availableGeometry().center() - window.rect().center())
        window.message.setText("A double-click or Esc goes back. The keys work here too.")
        window.showFullScreen()
        window.activateWindow()

    def _take_out(self) -> None:
        if not self.is_out:
            self.own_window.hold(self._cameras)
            self._show_state()

    def _dock_again(self) -> None:
        if self.is_out:
            was_active, self._screen = self.own_window.isActiveWindow(), None
            self.own_window.setWindowState(Qt.WindowState.WindowNoState)
            self.own_window.hide()
            self._dock.setWidget(self._cameras)
            self._show_state()
            if was_active:
                self._main.activateWindow()

    def _keep(self) -> None:
        self._screen = self.own_window.screen().name()
        geometry = bytes(self.own_window.saveGeometry().toBase64().data()).decode()
        set_preference(_OWN_WINDOW, [self._screen, geometry])
        self._show_state()

    def _put_away(self) -> None:
        if self._screen is not None:
            self._keep()
        self._dock_again()

    def _dismiss(self, for_good: bool) -> None:
        is_own = self._screen is not None or not self.is_out
        self._put_away()
        if for_good and is_own:
            set_preference(_OWN_WINDOW, None)

    def _go_to_own_window(self) -> None:
        screen, geometry = preference(_OWN_WINDOW) or (None, "")
        is_plugged_in = any(each.name() == screen for each in QGuiApplication.screens())
        if is_plugged_in and self._has_video and self._main.isEnabled() and not self.is_out:
            self._screen = screen
            self._take_out()
            self.own_window.restoreGeometry(QByteArray.fromBase64(geometry.encode()))
            self.own_window.stay_above(not self.own_window.isFullScreen())
            # It comes by itself, so it leaves the keyboard where it is.
            self.own_window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
            self.own_window.show()
            self.own_window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, False)

    def _leave(self, screen: QScreen) -> None:
        """The system would lay it over the timeline. What is remembered stays."""
        if screen.name() == self._screen:
            self._dock_again()

    def _follow_recording(self) -> None:
        has_video = any(stream.kind == "video" for stream in self._session.streams)
        if has_video != self._has_video:
            self._has_video = has_video
            if not has_video:
                self._put_away()
            elif self._main.isVisible():
                self._go_to_own_window()
            else:  # a window that is shown before its parent would not stay above it
                QTimer.singleShot(0, self, self._go_to_own_window)
            self._show_state()

    def _follow_focus(self) -> None:
        """A command that wants typing, such as for a label's name, gets the keyboard."""
        focused = self._main.focusWidget()
        wants_text = focused and focused.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        is_maximised = self.is_out and self._screen is None
        if wants_text and self.is_out:
            if is_maximised:
                self._dock_again()
            self._main.activateWindow()

    def _show_state(self) -> None:
        """With no video in the dock, the other panels take its room."""
        switch, is_docked = self._dock.toggleViewAction(), self._has_video and not self.is_out
        if is_docked != switch.isEnabled() or not is_docked:
            switch.setEnabled(is_docked)
            self._dock.setVisible(is_docked)
        self._actions[1].setChecked(self._screen is not None)

    def _offer_places(self, at: QPoint) -> None:
        menu = passing_menu(self._cameras)
        menu.addActions(list(self._actions))
        for screen in QGuiApplication.screens():
            if screen is not self._main.screen():
                title = menu_text(f"Fill the screen {screen.name()}")
                menu.addAction(title, partial(self.send_to, screen))
        menu.popup(self._cameras.mapToGlobal(at))

    def _add_title_bar(self) -> None:
        """In place of Qt's, whose floating dock could not be maximised."""
        close = QAction("Close. The View menu brings it back.", self)
        close.triggered.connect(self._dock.close)
        bar, buttons = QWidget(), {}
        names = ("fullscreen", "open-in-new", "close")
        for name, action in zip(names, (*self._actions, close), strict=True):
            each = buttons[name] = QToolButton(autoRaise=True)
            each.setToolTip(action.toolTip())
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            each.setFixedSize(24, 20)
            each.clicked.connect(action.trigger)

        def show_icons() -> None:
            for name, each in buttons.items():
                each.setIcon(icon(name))

        show_icons()
        self._session.theme_changed.connect(show_icons)
        title = text_label(self._dock.windowTitle(), wrap=False)
        hbox(title, SPACE, *buttons.values(), on=bar, margins=(4, 0, 0, 0)).setSpacing(0)
        self._dock.setTitleBarWidget(bar)
        self._dock.setFeatures(
            self._dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable
        )
