"""Where the panels sit, and remembering it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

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

Panel = QWidget | Callable[[], object]  # or what builds it and calls `fill`, once it is in sight
Built = TypeVar("Built", bound=QWidget)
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
_KEPT, _LOWEST = 430, 300  # pixels: for the bars and the timeline on a laptop, and for a panel
_SIZED_FOR = "wide panel"  # a preference: the one that was called for last
_PLUGIN_OPEN = "plugin's panel open"  # a preference: when the last window was closed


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
    def __init__(
        self,
        window: QMainWindow,
        menu: QMenu,
        panels: dict[str, Panel],
        plugins: Callable[[], Iterable[tuple[str, QWidget, str]]],
    ) -> None:
        """`plugins` gives their panels, with title and key. It loads them, which takes long."""
        self._window, self._menu = window, menu
        self._plugins: Callable[[], Iterable[tuple[str, QWidget, str]]] = plugins
        self._of_plugins: list[str] = []
        self._unbuilt: dict[str, Callable[[], object]] = {}
        self._builds_on_sight = False  # not before the first picture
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
        menu.aboutToShow.connect(self.add_plugins)

    def __getitem__(self, title: str) -> QDockWidget:
        if title not in self._docks:
            self.add_plugins()
        return self._docks[title]

    @property
    def keys(self) -> dict[str, str]:
        """The shortcuts of the panels that have one, by title."""
        self.add_plugins()
        keys = ((t, dock.toggleViewAction().shortcut()) for t, dock in self._docks.items())
        return {
            t: key.toString(key.SequenceFormat.NativeText) for t, key in keys if not key.isEmpty()
        }

    def is_in_sight(self, title: str) -> bool:
        return self[title].isVisible() and title not in self._covered

    def fill(self, title: str, panel: Built) -> Built:
        self._unbuilt.pop(title, None)
        if blank := self[title].widget():
            blank.hide()
            blank.deleteLater()
        self[title].setWidget(whole := _scrolling(panel) if title in _SCROLLING else panel)
        whole.show()
        return panel

    def fill_those_in_sight(self) -> None:
        """And from now on, each as it comes into sight."""
        self._builds_on_sight = True
        for title in filter(self.is_in_sight, list(self._unbuilt)):
            self._build(title)

    def add_plugins(self) -> None:
        panels, self._plugins = self._plugins, list
        for title, panel, key in panels():
            self.add_specialist(title, panel, key)
            self._of_plugins.append(title)

    def add(self, title: str, panel: Panel) -> QDockWidget:
        dock = self._new_dock(title, panel)
        self._window.addDockWidget(_AREAS.get(title, _Area.RightDockWidgetArea), dock)
        if title in _BEHIND:
            self._window.tabifyDockWidget(self[_BEHIND[title]], dock)
            self[_BEHIND[title]].raise_()
        return dock

    def _new_dock(self, title: str, panel: Panel) -> QDockWidget:
        dock = self._docks[title] = QDockWidget(title, self._window)
        dock.setObjectName(title)
        if isinstance(panel, QWidget):
            self.fill(title, panel)
        else:
            self._unbuilt[title] = panel
            dock.setWidget(QWidget())
        dock.visibilityChanged.connect(lambda in_sight: self._note_cover(title, in_sight))
        dock.visibilityChanged.connect(lambda: self._narrow_tabs())
        dock.toggleViewAction().triggered.connect(lambda shown: self._switch(title, shown))
        self._menu.addAction(dock.toggleViewAction())
        return dock

    def add_specialist(self, title: str, panel: Panel, key: str = "") -> None:
        """A wide panel above the timeline, which stays out of the way until it is called for."""
        dock = self._new_dock(title, panel)
        dock.hide()
        if not self._window.restoreDockWidget(dock):
            self._put_on_top(title)
        dock.hide()
        switch = dock.toggleViewAction()
        switch.setShortcut(shortcut(key))
        switch.toggled.connect(self.column.fit_soon)
        self._window.addAction(switch)
        self._specialists.append(title)

    def _put_on_top(self, title: str) -> None:
        self._window.addDockWidget(_Area.TopDockWidgetArea, self[title])
        if self._specialists:
            self._window.tabifyDockWidget(self[self._specialists[0]], self[title])

    def _build(self, title: str) -> None:
        if build := self._unbuilt.pop(title, None):
            build()

    def bring_up(self, title: str) -> None:
        self._build(title)
        self[title].show()
        self[title].raise_()
        if title not in self._specialists:
            return
        is_anothers = preference(_SIZED_FOR, title) != title  # they share one height
        set_preference(_SIZED_FOR, title)
        if is_anothers or self[title].height() < self._window.height() // 2:
            whole = self._window.height()
            height = min(round(_SHARES.get(title, 0.55) * whole), max(whole - _KEPT, _LOWEST))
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
            if self._builds_on_sight:
                self._build(title)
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
        """Call it once. Wide panels come back only in their project."""
        if preference(_PLUGIN_OPEN) and preference("window's project") == project:
            self.add_plugins()  # or its panel would push the timeline down a moment later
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
        for title in self._of_plugins:  # they may have come after the standard was noted
            self[title].hide()
            self[title].setFloating(False)
            self._put_on_top(title)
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
        set_preference(_PLUGIN_OPEN, any(not self[title].isHidden() for title in self._of_plugins))
        parts = self._window.saveGeometry(), self._window.saveState(_LAYOUT_VERSION)
        set_preference("window", [bytes(part.toBase64().data()).decode() for part in parts])


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(panel)
    return area
