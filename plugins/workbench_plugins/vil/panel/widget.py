"""The panel. It only wires the parts together."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from workbench.plugin import PanelHost
from workbench_plugins.vil.loudness import accelerometers, sound_level
from workbench_plugins.vil.panel.colouring import MODES, Colouring
from workbench_plugins.vil.panel.controls import Controls
from workbench_plugins.vil.panel.dendrogram import Dendrogram
from workbench_plugins.vil.panel.examples import Examples
from workbench_plugins.vil.panel.legend import Legend
from workbench_plugins.vil.panel.loudness_view import LoudnessView
from workbench_plugins.vil.panel.map_view import MapView
from workbench_plugins.vil.panel.schedule import Schedule
from workbench_plugins.vil.panel.scores import Scores
from workbench_plugins.vil.panel.sphere import Sphere
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.panel.status import Status

_PAGE_KEYS: dict[int, int] = {Qt.Key.Key_PageUp: -1, Qt.Key.Key_PageDown: 1}


class MapPanel(QWidget):
    def __init__(self, host: PanelHost) -> None:
        super().__init__()
        self.state = state = State(host, self)
        self.colouring = colouring = Colouring(state)
        self.controls, self.status = Controls(state, colouring), Status(state)
        self.map, self.legend = MapView(state, colouring), Legend(state, colouring)
        self.examples, self.schedule = Examples(state, colouring), Schedule(state, colouring)
        self.dendrogram, self.sphere = Dendrogram(state, colouring), Sphere(state, colouring)
        self.loudness, self.scores = LoudnessView(state, colouring), Scores(state)
        self.tabs = QTabWidget()
        self._arrange()
        self._on_timeline = host.selection

        # Not at once: an edit is announced while the project is still busy with it.
        self._catch_up = QTimer(self, singleShot=True, interval=0)
        self._catch_up.timeout.connect(self._follow_project)
        host.on("edit", self._catch_up.start)
        host.on("recording", self._catch_up.start)
        # Once a selection is drawn, and between keys, work on its stroke can begin.
        self._pause = QTimer(self, singleShot=True, interval=100)
        self._pause.timeout.connect(lambda: state.expect_stroke(self.controls.name.currentText()))
        for signal in (state.name_wanted, state.name_offered, self.controls.name.editTextChanged):
            signal.connect(lambda: self._pause.start())
        host.on("selection", self._follow_timeline)
        host.on("theme", self._style_tabs)
        state.loaded.connect(self._offer_views)
        self.controls.named.connect(self.map.setFocus)
        self.tabs.currentChanged.connect(self._follow_tab)
        for part in (self.map, self.controls.name):
            part.installEventFilter(self)

    @property
    def settled(self) -> bool:
        return self.state.settled and not self._catch_up.isActive()

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up.start()
        self.state.select(np.flatnonzero(self.state.selection))

    def hideEvent(self, event: QHideEvent) -> None:
        self.state.host.highlight({})

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        state, pressed = self.state, event.type() == QEvent.Type.KeyPress
        if event.key() == Qt.Key.Key_Escape and state.selection.any():
            event.accept()  # otherwise, it leads back to the timeline
            if pressed:
                state.select(np.empty(0, int))
                self.map.setFocus()
            return True
        if event.key() in _PAGE_KEYS and state.selection.any():
            event.accept()  # the name's box would swap the name for another
            if pressed:
                self.tabs.setCurrentWidget(self.examples)
                self.examples.pager.turn(_PAGE_KEYS[event.key()])
            return True
        if watched is not self.map or event.type() == QEvent.Type.KeyRelease:
            return False
        if event.key() == Qt.Key.Key_N and event.modifiers() == Qt.KeyboardModifier.NoModifier:
            event.accept()
            if pressed:
                state.pick_next(by_key=True)
            return True
        if state.selection.any() and _is_for_a_name(event):
            event.accept()  # or it might be one of the window's shortcuts
            if pressed:
                self.controls.take_key(event)
            return True
        return False

    def _arrange(self) -> None:
        for title, view in (
            ("Signals", self.examples),
            ("Schedule", self.schedule),
            ("Clusters", self.dendrogram),
            ("Sphere", self.sphere),
            ("Sound", self.loudness),
            ("Quality", self.scores),
        ):
            self.tabs.addTab(view, title)
        self.tabs.setDocumentMode(True)
        self._style_tabs()
        picture, splitter = QWidget(), QSplitter()
        row = QHBoxLayout(picture)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.map, stretch=1)
        row.addWidget(self.legend)
        for index, (part, share) in enumerate(((picture, 5), (self.tabs, 3))):
            splitter.addWidget(part)
            splitter.setStretchFactor(index, share)
        splitter.setSizes([5000, 3000])
        splitter.setCollapsible(0, False)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 2, 4, 0)
        column.setSpacing(3)
        column.addWidget(self.controls)
        column.addWidget(splitter, stretch=1)
        column.addWidget(self.status)

    def _style_tabs(self) -> None:
        """Flat and narrow, so that all of them fit beside the map on a laptop."""
        theme = self.state.host.colours
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setStyleSheet(
            f"QTabBar::tab {{ padding: 3px 4px; color: {theme['faint']}; border: none; "
            "border-bottom: 2px solid transparent; }"
            f"QTabBar::tab:selected {{ color: {theme['text']}; border-color: {theme['accent']}; }}"
        )

    def _follow_project(self) -> None:
        if self.isVisible():
            with self.state.host.guarded():
                self.state.follow_project()

    def _follow_timeline(self) -> None:
        state, host = self.state, self.state.host
        selection, before = host.selection, self._on_timeline
        self._on_timeline = selection
        if not (self.isVisible() and state.study and host.recording and selection):
            return
        if selection != before and selection[2] > selection[1]:
            state.select(state.study.between(host.recording, *selection[1:]), highlight=False)
            entries = (entry for entry in state.diary(host.recording) if entry[:3] == selection)
            self.controls.name.setEditText(next((entry.label for entry in entries), ""))

    def _offer_views(self) -> None:
        data = self.state.study.datas[0] if self.state.study else None
        moves = bool(data and accelerometers(data))
        self.tabs.setTabVisible(self.tabs.indexOf(self.sphere), moves)
        hears = bool(data and moves and sound_level(data))
        self.tabs.setTabVisible(self.tabs.indexOf(self.loudness), hears)

    def _follow_tab(self) -> None:
        if self.tabs.currentWidget() is self.dendrogram:
            self.colouring.set_mode("cluster")
        elif self.colouring.mode == "cluster":
            self.colouring.set_mode(MODES[0])


def _is_for_a_name(event: QKeyEvent) -> bool:
    """Enter, Tab or a character. Space still plays."""
    commanding = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier
    is_character = bool(event.text().strip()) and event.text().isprintable()
    is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)
    return (is_character or is_enter) and not event.modifiers() & commanding
