"""The line under the map: what is going on, or what to do next."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QSizePolicy, QToolButton, QWidget

from workbench_plugins.vil.days import duration
from workbench_plugins.vil.maps import METHODS
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.study import Study


class Status(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.words, self._bar, self.button = QLabel(), QProgressBar(), QToolButton()
        self.words.setTextFormat(Qt.TextFormat.PlainText)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setFixedSize(110, 8)
        self._bar.setTextVisible(False)
        self.button.setText("Stop")
        self.button.clicked.connect(self._stop_or_start)
        self.refit = QToolButton()
        self.refit.setToolTip("Make the map anew with windows that fit the labels, which all stay")
        self.refit.clicked.connect(self._refit)
        self.setFixedHeight(self.button.sizeHint().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 0, 0, 0)
        row.addWidget(self.words, stretch=1)
        row.addWidget(self.refit)
        row.addWidget(self._bar)
        self.refit.hide()
        row.addWidget(self.button)
        changes = state.loaded, state.judged, state.selected, state.pointed, state.layout.moved
        for signal in changes:
            signal.connect(self._describe)
        state.hinted.connect(self.words.setText)
        state.layout.progressed.connect(lambda fraction: self._bar.setValue(round(100 * fraction)))

    def _stop_or_start(self) -> None:
        state = self._state
        with state.host.guarded():
            if state.loading or state.layout.busy:
                state.cancel()
            elif state.study:
                state.draw_map()
            else:
                state.load()

    def _refit(self) -> None:
        with self._state.host.guarded():
            self._state.use_fitting_windows()

    def _describe(self) -> None:
        state = self._state
        self.refit.setVisible(bool(state.misfit) and not state.selection.any())
        if state.misfit:
            self.refit.setText(f"Use {state.misfit.better_s:g} s windows")
        busy = state.loading or state.layout.busy
        if not state.layout.busy:
            self._bar.reset()
        self._bar.setVisible(busy)
        self.button.setText("Stop" if busy else "Start again")
        self.button.setVisible(bool(state.host.recording) and not state.layout.finished)
        if state.study is None:
            self.words.clear()
        elif state.selection.any():
            self.words.setText(self._selection(state.study))
        else:
            self.words.setText(self._overview(state.study))

    def _selection(self, study: Study) -> str:
        chosen, windows = self._state.selection, study.windows
        seconds = windows.own_lengths_s[chosen].sum()
        where = np.unique(windows.recording[chosen])
        place = study.names[where[0]] if len(where) == 1 else f"{len(where)} recordings"
        count = "1 window" if chosen.sum() == 1 else f"{chosen.sum():,} windows"
        keys = "Shift adds, Ctrl subtracts, Esc clears."
        if self._state.keys_on_map:
            keys = "N passes over it, so press Tab before a name that starts with n."
        return f"{count}, {duration(seconds)} in {place}. Type a name and press Enter. {keys}"

    def _overview(self, study: Study) -> str:
        state, verdict, count = self._state, self._state.verdict, len(study.windows)
        method, settings = METHODS[state.settings.map], study.settings
        what = "strides" if settings.preset == "cycles" else f"windows of {settings.length_s:g} s"
        where = study.names[0] if len(study.names) == 1 else f"{len(study.names)} recordings"
        text = f"{count:,} {what} from {where}. "
        if state.layout.problem:
            return state.layout.problem
        if state.layout.busy:
            beyond = method.limit and count > method.limit
            return text + (method.size_limit if beyond else "The map is settling.")
        if state.misfit:
            return text + state.misfit.sentence
        if verdict.chances is None:
            start = f"Draw a loop around a group of points, to name it on '{state.settings.tier}'."
            untouched = not verdict.classes
            return text + (start if untouched else verdict.hint)
        named = (verdict.named >= 0).mean()
        return text + f"{named:.0%} labelled on '{state.settings.tier}', the rest predicted."
