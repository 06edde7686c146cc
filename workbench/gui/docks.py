"""Where the panels sit, and remembering it."""

from __future__ import annotations

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QTabWidget, QWidget

from workbench.gui.preferences import preference, set_preference

_Area = Qt.DockWidgetArea
_LAYOUT_VERSION = 1


class Docks:
    def __init__(self, window: QMainWindow, menu: QMenu, panels: dict[str, QWidget]) -> None:
        self._window, self._menu = window, menu
        self._docks: dict[str, QDockWidget] = {}
        window.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.TopLeftCorner, _Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.TopRightCorner, _Area.RightDockWidgetArea)
        for title, panel in panels.items():
            self.add(title, panel)
        self._standard = set(panels)

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    def add(self, title: str, panel: QWidget) -> None:
        dock = self._docks[title] = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(panel)
        self._window.addDockWidget(_Area.RightDockWidgetArea, dock)
        self._menu.addAction(dock.toggleViewAction())

    def bring_up(self, title: str) -> None:
        self[title].show()
        self[title].raise_()

    def reset(self) -> None:
        window, has_video = self._window, self["Cameras"].toggleViewAction().isEnabled()
        for title, dock in self._docks.items():
            dock.setFloating(False)
            window.removeDockWidget(dock)
            area = {
                "Cameras": _Area.TopDockWidgetArea,
                "Recordings": _Area.LeftDockWidgetArea,
                "Streams": _Area.LeftDockWidgetArea,
            }.get(title, _Area.RightDockWidgetArea)
            window.addDockWidget(area, dock)
            dock.setVisible(has_video if title == "Cameras" else title in self._standard)
        for front, behind in (("Review", "Suggest"), ("Effort", "History")):
            window.tabifyDockWidget(self[front], self[behind])
            self[front].raise_()
        sides, height = [self["Recordings"], self["Review"]], window.height()
        window.resizeDocks(sides, [190, 270], Qt.Orientation.Horizontal)
        shares = {
            "Cameras": 0.27,
            "Recordings": 0.38,
            "Streams": 0.52,
            "Review": 0.58,
            "Effort": 0.3,
        }
        heights = [round(height * share) for share in shares.values()]
        window.resizeDocks([self[title] for title in shares], heights, Qt.Orientation.Vertical)

    def show_cameras(self, has_video: bool) -> None:
        """With no video, the plots take the room."""
        switch = self["Cameras"].toggleViewAction()
        if has_video != switch.isEnabled() or not has_video:
            switch.setEnabled(has_video)
            self["Cameras"].setVisible(has_video)

    def restore(self) -> None:
        self.reset()
        if stored := preference("window"):
            geometry, state = (QByteArray.fromBase64(text.encode()) for text in stored)
            self._window.restoreGeometry(geometry)
            self._window.restoreState(state, _LAYOUT_VERSION)
        self["Cameras"].toggleViewAction().setEnabled(False)  # until a recording has video

    def remember(self) -> None:
        parts = self._window.saveGeometry(), self._window.saveState(_LAYOUT_VERSION)
        set_preference("window", [bytes(part.toBase64().data()).decode() for part in parts])
