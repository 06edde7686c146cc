"""Where the panels sit, and remembering it."""

from __future__ import annotations

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QTabBar, QWidget

from workbench.gui.preferences import preference, set_preference

_Area = Qt.DockWidgetArea
_LAYOUT_VERSION = 1
_AREAS = {
    "Cameras": _Area.TopDockWidgetArea,
    "Recordings": _Area.LeftDockWidgetArea,
    "Streams": _Area.LeftDockWidgetArea,
}
_BEHIND = {"Suggest": "Review", "History": "Effort"}
_WIDTHS = {"Recordings": 180, "Review": 260}
_HEIGHTS = {"Cameras": 190, "Recordings": 280, "Streams": 380, "Review": 420, "Effort": 210}


class Docks:
    def __init__(self, window: QMainWindow, menu: QMenu, panels: dict[str, QWidget]) -> None:
        self._window, self._menu = window, menu
        self._docks: dict[str, QDockWidget] = {}
        self._standard = QByteArray()
        self._specialists: set[str] = set()
        self._enlarged = False
        window.setCorner(Qt.Corner.TopLeftCorner, _Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.TopRightCorner, _Area.RightDockWidgetArea)
        for title, panel in panels.items():
            self.add(title, panel)

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    def add(self, title: str, panel: QWidget) -> QDockWidget:
        dock = self._docks[title] = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(panel)
        self._window.addDockWidget(_AREAS.get(title, _Area.RightDockWidgetArea), dock)
        if title in _BEHIND:
            self._window.tabifyDockWidget(self[_BEHIND[title]], dock)
            self[_BEHIND[title]].raise_()
        self._menu.addAction(dock.toggleViewAction())
        return dock

    def add_specialist(self, title: str, panel: QWidget, key: str = "") -> None:
        """A wide panel above the timeline, which stays out of the way until it is called for."""
        dock = self.add(title, panel)
        self._window.addDockWidget(_Area.TopDockWidgetArea, dock)
        self._window.tabifyDockWidget(self["Cameras"], dock)
        dock.hide()
        switch = dock.toggleViewAction()
        switch.setShortcut(key)
        switch.triggered.connect(lambda shown: self.bring_up(title) if shown else None)
        switch.toggled.connect(lambda shown: None if shown else self._fit_cameras())
        self._window.addAction(switch)
        self._specialists.add(title)

    def bring_up(self, title: str) -> None:
        self[title].show()
        self[title].raise_()
        if title in self._specialists and self[title].height() < self._window.height() // 2:
            self._enlarged = True
            height = round(0.55 * self._window.height())
            self._window.resizeDocks([self[title]], [height], Qt.Orientation.Vertical)

    def show_cameras(self, has_video: bool) -> None:
        """With no video, the plots take the room."""
        switch = self["Cameras"].toggleViewAction()
        if has_video != switch.isEnabled() or not has_video:
            switch.setEnabled(has_video)
            self["Cameras"].setVisible(has_video)
            self._fit_cameras()

    def _fit_cameras(self) -> None:
        """They do not keep the height that a wide panel had in their place."""
        if (
            self._enlarged
            and self["Cameras"].isVisible()
            and all(self[t].isHidden() for t in self._specialists)
        ):
            self._enlarged = False
            self._window.resizeDocks(
                [self["Cameras"]], [_HEIGHTS["Cameras"]], Qt.Orientation.Vertical
            )

    def restore(self) -> None:
        """Call it once, when all docks are there."""
        for sizes, direction in (
            (_WIDTHS, Qt.Orientation.Horizontal),
            (_HEIGHTS, Qt.Orientation.Vertical),
        ):
            self._window.resizeDocks([self[t] for t in sizes], list(sizes.values()), direction)
        self._standard = self._window.saveState(_LAYOUT_VERSION)
        if stored := preference("window"):
            geometry, state = (QByteArray.fromBase64(text.encode()) for text in stored)
            self._window.restoreGeometry(geometry)
            self._restore(state)
        else:
            self._restore(self._standard)
        self["Cameras"].toggleViewAction().setEnabled(False)  # until a recording has video

    def reset(self) -> None:
        has_video = self["Cameras"].toggleViewAction().isEnabled()
        self._restore(self._standard)
        self["Cameras"].setVisible(has_video)

    def _restore(self, state: QByteArray) -> None:
        # Qt would leave the old arrangement's tab bars lying around.
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for bar in self._window.findChildren(QTabBar, options=direct):
            bar.hide()
        self._window.restoreState(state, _LAYOUT_VERSION)

    def remember(self) -> None:
        parts = self._window.saveGeometry(), self._window.saveState(_LAYOUT_VERSION)
        set_preference("window", [bytes(part.toBase64().data()).decode() for part in parts])
