"""Where the panels sit, and remembering it."""

from __future__ import annotations

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QMenu,
    QProxyStyle,
    QScrollArea,
    QStyle,
    QStyleOption,
    QTabBar,
    QWidget,
)

from workbench.gui.app.video_column import PLAIN_WIDTH, VideoColumn
from workbench.gui.widgets.keyboards import shortcut
from workbench.gui.widgets.preferences import preference, set_preference

_Area = Qt.DockWidgetArea
_LAYOUT_VERSION = 3
_AREAS = {
    "Recordings": _Area.LeftDockWidgetArea,
    "Streams": _Area.LeftDockWidgetArea,
}
_BEHIND = {"Streams": "Recordings"} | dict.fromkeys(
    ("Suggest", "Effort", "History", "Labels", "Questions"), "Review"
)
_SCROLLING = ("Suggest",)  # so that a tall form behind a tab takes no room from the video
_WIDTHS = {"Recordings": 180, "Review": PLAIN_WIDTH}
_SHARES = {"Overlay": 0.42}  # of the window's height. Its curves are corrected on the timeline
_SIZED_FOR = "wide panel"  # a preference: the one that was called for last


class _NarrowTabs(QProxyStyle):
    """So that five titles fit under the right column."""

    def pixelMetric(
        self,
        metric: QStyle.PixelMetric,
        option: QStyleOption | None = None,
        widget: QWidget | None = None,
    ) -> int:
        if metric == QStyle.PixelMetric.PM_TabBarTabHSpace:
            return 10
        return super().pixelMetric(metric, option, widget)


class Docks:
    def __init__(self, window: QMainWindow, menu: QMenu, panels: dict[str, QWidget]) -> None:
        self._window, self._menu = window, menu
        self._docks: dict[str, QDockWidget] = {}
        self._standard = QByteArray()
        self._specialists: list[str] = []
        self._covered: set[str] = set()  # open, but behind another tab
        window.setCorner(Qt.Corner.TopLeftCorner, _Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.TopRightCorner, _Area.RightDockWidgetArea)
        for title, panel in panels.items():
            self.add(title, panel)
        self.column = VideoColumn(window, self["Cameras"], self["Review"], self._has_wide_panel)
        self["Labels"].hide()
        self["Labels"].toggleViewAction().toggled.connect(self._follow_labels)

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    @property
    def keys(self) -> dict[str, str]:
        """The shortcuts of the panels that have one, by title."""
        keys = ((t, dock.toggleViewAction().shortcut()) for t, dock in self._docks.items())
        return {
            t: key.toString(key.SequenceFormat.NativeText) for t, key in keys if not key.isEmpty()
        }

    def add(self, title: str, panel: QWidget) -> QDockWidget:
        dock = self._docks[title] = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(_scrolling(panel) if title in _SCROLLING else panel)
        self._window.addDockWidget(_AREAS.get(title, _Area.RightDockWidgetArea), dock)
        if title in _BEHIND:
            self._window.tabifyDockWidget(self[_BEHIND[title]], dock)
            self[_BEHIND[title]].raise_()
        dock.visibilityChanged.connect(lambda in_sight: self._note_cover(title, in_sight))
        dock.visibilityChanged.connect(lambda: self._narrow_tabs())
        dock.toggleViewAction().triggered.connect(lambda shown: self._switch(title, shown))
        self._menu.addAction(dock.toggleViewAction())
        return dock

    def add_specialist(self, title: str, panel: QWidget, key: str = "") -> None:
        """A wide panel above the timeline, which stays out of the way until it is called for."""
        dock = self.add(title, panel)
        self._window.addDockWidget(_Area.TopDockWidgetArea, dock)
        if self._specialists:
            self._window.tabifyDockWidget(self[self._specialists[0]], dock)
        dock.hide()
        switch = dock.toggleViewAction()
        switch.setShortcut(shortcut(key))
        switch.toggled.connect(self.column.fit_soon)
        self._window.addAction(switch)
        self._specialists.append(title)

    def bring_up(self, title: str) -> None:
        self[title].show()
        self[title].raise_()
        if title not in self._specialists:
            return
        is_anothers = preference(_SIZED_FOR, title) != title  # they share one height
        set_preference(_SIZED_FOR, title)
        if is_anothers or self[title].height() < self._window.height() // 2:
            height = round(_SHARES.get(title, 0.55) * self._window.height())
            self._window.resizeDocks([self[title]], [height], Qt.Orientation.Vertical)

    def put_away(self, title: str) -> None:
        if not self[title].isHidden():
            self[title].hide()
            self[_BEHIND[title]].raise_()

    def _has_wide_panel(self) -> bool:
        return any(self[t].isVisible() and not self[t].isFloating() for t in self._specialists)

    def _note_cover(self, title: str, in_sight: bool) -> None:
        if in_sight:
            self._covered.discard(title)
        elif not self[title].isHidden():
            self._covered.add(title)

    def _switch(self, title: str, shown: bool) -> None:
        """Whoever picks a panel that they cannot see wants to see it, not to close it."""
        if shown or title in self._covered:
            self.bring_up(title)

    def _follow_labels(self, shown: bool) -> None:
        """Closing the list gives its column back to the review queue."""
        if shown or not self["Labels"].isHidden():
            return
        self["Review"].raise_()
        self.column.fit_soon()

    def restore(self, project: str) -> None:
        """Call it once, when all docks are there. Wide panels come back only in their project."""
        docks, widths = [self[title] for title in _WIDTHS], list(_WIDTHS.values())
        self._window.resizeDocks(docks, widths, Qt.Orientation.Horizontal)
        self._standard = self._window.saveState(_LAYOUT_VERSION)
        if stored := preference("window"):
            geometry, state = (QByteArray.fromBase64(text.encode()) for text in stored)
            self._window.restoreGeometry(geometry)
            self._restore(state)
        else:
            self._restore(self._standard)
        if preference("window's project") != project:
            for title in self._specialists:
                self[title].hide()
        self.column.note_restored()

    def reset(self) -> None:
        has_video = self["Cameras"].toggleViewAction().isEnabled()
        self._restore(self._standard)
        self["Cameras"].setVisible(has_video)
        self.column.reset()

    def _restore(self, state: QByteArray) -> None:
        # Qt would leave the old arrangement's tab bars lying around.
        for bar in self._tab_bars():
            bar.hide()
        if not self._window.restoreState(state, _LAYOUT_VERSION):  # from another version
            self._window.restoreState(self._standard, _LAYOUT_VERSION)

    def _narrow_tabs(self) -> None:
        for bar in self._tab_bars():  # Qt makes them as they are needed
            if not bar.findChild(_NarrowTabs):
                style = _NarrowTabs("Fusion")
                style.setParent(bar)
                bar.setStyle(style)

    def _tab_bars(self) -> list[QTabBar]:
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        return list(self._window.findChildren(QTabBar, options=direct))

    def remember(self, project: str) -> None:
        set_preference("window's project", project)
        parts = self._window.saveGeometry(), self._window.saveState(_LAYOUT_VERSION)
        set_preference("window", [bytes(part.toBase64().data()).decode() for part in parts])


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(panel)
    return area
