"""The size of the right column, which follows the shape of the video at its top."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QSize, QSizeF, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar

from workbench.gui.panels.cameras import CamerasPanel
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.gui.widgets.tiling import tiled

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
PLAIN_WIDTH = 280  # of the column without video
_NOT_SHARED = 390  # pixels of the window's width; the video gets half of the rest
_LEFT_BELOW = 220  # pixels of height for the panels under the video
_LINE = 6  # between two docks
_DRAGGED = "video column"  # by the cameras' shapes: width and height, as shares of the window's


class VideoColumn(QObject):
    def __init__(
        self,
        window: QMainWindow,
        dock: QDockWidget,
        below: QDockWidget,
        gives_way: Callable[[], bool],
    ) -> None:
        """It `gives_way` while a wide panel needs the middle of the window."""
        super().__init__(window)
        cameras = dock.widget()
        assert isinstance(cameras, CamerasPanel)
        self._window, self._dock, self._below, self._cameras = window, dock, below, cameras
        self._gives_way = gives_way
        self._has_video = False
        self._left_widths: dict[QDockWidget, int] = {}
        self._at_press: QSize | None = None
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._fit)
        cameras.reshaped.connect(self.fit_soon)
        dock.toggleViewAction().toggled.connect(self.fit_soon)
        dock.dockLocationChanged.connect(self.fit_soon)
        window.installEventFilter(self)

    @property
    def settled(self) -> bool:
        return not self._timer.isActive()

    def fit_soon(self) -> None:
        """Once Qt has laid the docks out, which may squeeze the left column for a moment."""
        if self.settled:
            self._left_widths = {dock: dock.width() for dock in self._in_sight(_LEFT)}
        self._timer.start()

    def note_restored(self) -> None:
        """The last window may have left the column as wide as its video needed."""
        self._has_video = not self._dock.isHidden()

    def reset(self) -> None:
        set_preference(_DRAGGED, {})
        self.fit_soon()
        self._left_widths = {}

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The lines between the docks belong to the window, so it hears them being dragged."""
        kind = event.type()
        if kind in (QEvent.Type.Resize, QEvent.Type.Show):
            self.fit_soon()
        elif kind == QEvent.Type.MouseButtonPress and self._holds_video():
            self._at_press = self._cameras.size()
        elif kind == QEvent.Type.MouseButtonRelease and self._at_press:
            self.fit_soon()
        return False

    def _holds_video(self) -> bool:
        area = self._window.dockWidgetArea(self._dock)
        is_there = self._dock.isVisible() and area == _RIGHT
        is_tabbed = bool(self._window.tabifiedDockWidgets(self._dock))
        return is_there and not is_tabbed and bool(self._cameras.aspects)

    def _fit(self) -> None:
        had_video, self._has_video = self._has_video, self._holds_video()
        before, self._at_press = self._at_press, None
        if not self._has_video:
            if had_video:
                self._set_width(self._below, PLAIN_WIDTH)
            return
        if before == self._cameras.size():
            return  # another line was dragged
        size = self._dragged_size(before) if before else self._usual_size()
        self._set_width(self._dock, size.width())
        self._set_height(size.height())

    def _set_height(self, height: int) -> None:
        """Qt shares the column out in proportion, and counts a tab bar as part of its panels."""
        below = self._in_sight(_RIGHT)
        growth, heights = height - self._cameras.height(), []
        for dock in below:
            bar = self._tab_bar_height() if self._window.tabifiedDockWidgets(dock) else 0
            heights.append(dock.height() + bar - growth // len(below))
        self._window.resizeDocks(
            [self._dock, *below], [self._dock.height() + growth, *heights], Qt.Orientation.Vertical
        )

    def _tab_bar_height(self) -> int:
        bars = self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        return max((bar.sizeHint().height() for bar in bars), default=0)

    def _set_width(self, dock: QDockWidget, width: int) -> None:
        widths = self._left_widths | {dock: width}
        self._window.resizeDocks(list(widths), list(widths.values()), Qt.Orientation.Horizontal)

    def _in_sight(self, area: Qt.DockWidgetArea) -> list[QDockWidget]:
        """Other than the video's. Qt keeps those behind a tab outside the window."""
        window = self._window
        return [
            dock
            for dock in window.findChildren(QDockWidget)
            if dock is not self._dock
            and dock.isVisible()
            and not dock.isFloating()
            and window.dockWidgetArea(dock) == area
            and dock.geometry().intersects(window.rect())
        ]

    def _usual_size(self) -> QSize:
        window, height = self._window, self._most_height(_LEFT_BELOW)
        if self._gives_way():
            return self._filled(PLAIN_WIDTH, height)
        if shares := preference(_DRAGGED, {}).get(self._shapes):
            width = round(shares[0] * window.width())
            return QSize(width, self._filled(width, shares[1] * window.height() + 1).height())
        return self._filled(max((window.width() - _NOT_SHARED) / 2, PLAIN_WIDTH), height)

    def _dragged_size(self, before: QSize) -> QSize:
        """The side that was not dragged follows, so that the picture grows and no margin does."""
        size, window = self._cameras.size(), self._window
        if size.width() != before.width():
            size.setHeight(self._filled(size.width(), self._most_height(0)).height())
        else:
            size = self._filled(0.6 * window.width(), size.height())
        shares = size.width() / window.width(), size.height() / window.height()
        set_preference(_DRAGGED, preference(_DRAGGED, {}) | {self._shapes: shares})
        return size

    def _filled(self, width: float, height: float) -> QSize:
        size = tiled(self._cameras.aspects, QSizeF(width, height))[1].toSize()
        return size.expandedTo(QSize(min(PLAIN_WIDTH, round(width)), 1))

    def _most_height(self, left_below: int) -> int:
        window = self._window
        column = (
            window.statusBar().y() - self._cameras.mapTo(window, self._cameras.rect().topLeft()).y()
        )
        bar = self._tab_bar_height() + _LINE
        below = self._in_sight(_RIGHT)
        below += [d for dock in below for d in window.tabifiedDockWidgets(dock) if d.isVisible()]
        others = (dock.minimumSizeHint().height() + bar for dock in below)
        return max(column - max((max(need, left_below) for need in others), default=0), 90)

    @property
    def _shapes(self) -> str:
        return " ".join(f"{aspect:.1f}" for aspect in self._cameras.aspects)
