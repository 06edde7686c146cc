"""The protocol's task, in letters for someone who stands away from the screen."""

from __future__ import annotations

import math
from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.gui.widgets.controls import action_button, text_label
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, hbox, vbox
from workbench.gui.widgets.timecode import timecode
from workbench.project.live.protocol import Guide

_LARGE = 3.0


class ProtocolStrip(QWidget):
    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.task = text_label(scale=_LARGE, wrap=False)
        self.left = text_label(scale=_LARGE, wrap=False)
        self.upcoming = text_label(scale=1.25, wrap=False)
        for label in (self.task, self.upcoming):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.next_button = action_button(actions["next_task"], "Start")
        self.next_button.setMinimumWidth(self.next_button.sizeHint().width())
        self._key = self.next_button.text().removeprefix("Start")
        self.skip_button = action_button(actions["skip_task"], "Skip")
        self.again_button = action_button(actions["repeat_task"], "Again")
        below = hbox(Stretch(self.upcoming), self.next_button, self.skip_button, self.again_button)
        above = hbox(Stretch(self.task), self.left, margins=(0, 0, 6, 0))
        vbox(above, below, on=self, margins=NO_MARGINS).setSpacing(0)

    def show_guide(self, guide: Guide, now_s: float) -> None:
        current, upcoming, left_s = guide.current, guide.upcoming, guide.left_s(now_s)
        place = f"Task {guide.done + 1} of {len(guide.tasks)}"
        if current:
            task, below = current.name, f"then {upcoming.name}" if upcoming else "the last"
        elif upcoming:
            task, below, left_s = f"Next: {upcoming.name}", "not started", upcoming.length_s
        else:
            task, place, below = "All tasks are done", "Still recording", "Stop ends it"
        for label, text in ((self.task, task), (self.upcoming, f"{place} · {below}")):
            cut = label.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, label.width())
            label.setText(cut)
        self.left.setText("" if left_s is None else timecode(math.ceil(left_s), 0))
        self.next_button.setText(("End" if current else "Start") + self._key)
        self.next_button.setEnabled(bool(current or upcoming))
        self.skip_button.setEnabled(upcoming is not None)
        self.again_button.setEnabled(bool(current or guide.done))
