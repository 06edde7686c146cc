"""The toolbar: playing, the time, and the commands of the review loop."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QFontDatabase
from PySide6.QtWidgets import (
    QToolBar,
    QToolButton,
)

from workbench.gui.commands.snapping import SNAP_MODES
from workbench.gui.commands.typed_times import read_time
from workbench.gui.playback.player import SPEEDS, Player
from workbench.gui.playback.stepping import frame_at, stepping_stream
from workbench.gui.playback.timekeeper import Timekeeper
from workbench.gui.session import Session
from workbench.gui.widgets.controls import bar_choice
from workbench.gui.widgets.entry import Entry
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.theme import icon
from workbench.gui.widgets.timecode import timecode

_TIME_TIP = (
    "Type a time to go there (Ctrl+J):\n"
    "83.5 or 1:23.5, +2 or -2 from here, f120 for a frame, @14:30 for a time of day"
)


class Toolbar(QToolBar):
    def __init__(self, session: Session, player: Player, actions: Mapping[str, QAction]) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolbar")
        self._session, self._player, self._play = session, player, actions["play"]
        self._timekeeper: Timekeeper = player
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self.speed = bar_choice((f"{speed:g}×" for speed in SPEEDS), "Playing speed ([ and ])")
        self.speed.activated.connect(lambda index: player.set_speed(SPEEDS[index]))
        self.time = Entry(with_native_keys(_TIME_TIP))
        self.time.entered.connect(session.safely(self._go_to_time))
        self.time.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.time.setTextMargins(4, 0, 4, 0)
        self.time.setFixedWidth(self.time.fontMetrics().horizontalAdvance("0" * 27) + 16)
        self.snap = bar_choice(
            (f"Snap: {mode}" for mode in SNAP_MODES), "What a drag snaps to (G). Alt drags freely."
        )
        self.snap.currentIndexChanged.connect(self._set_snap)

        self.addActions([actions[name] for name in ("record", "step_back", "play", "step", "loop")])
        self.addWidget(self.speed)
        self.addWidget(self.time)
        for names in (
            ("run", "retrain", "accept", "accept_view", "next_doubt"),
            ("undo", "redo"),
            ("align",),
        ):
            self.addSeparator()
            for name in names:
                self.addAction(actions[name])
                tool = self.widgetForAction(actions[name])
                if isinstance(tool, QToolButton) and name not in ("undo", "redo"):
                    tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(self.snap)
        player.changed.connect(self.show_player)
        session.playhead_changed.connect(self._show_time)
        session.layout_changed.connect(self._show_time)

    def next_snap(self) -> None:
        self.snap.setCurrentIndex((self.snap.currentIndex() + 1) % len(SNAP_MODES))

    def type_time(self) -> None:
        self._session.require_recording()
        self.time.setFocus()

    def keep_time_by(self, timekeeper: Timekeeper) -> None:
        self._timekeeper.changed.disconnect(self.show_player)
        self._timekeeper = timekeeper
        timekeeper.changed.connect(self.show_player)
        self.show_player()

    def show_player(self) -> None:
        self._play.setIcon(icon("pause" if self._timekeeper.playing else "play"))
        self.speed.setCurrentIndex(SPEEDS.index(self._player.speed))

    def _go_to_time(self) -> None:
        session = self._session
        if self.time.is_changed:
            session.seek(read_time(session, self.time.text(), session.playhead_s))
        session.reveal(session.playhead_s, at=0.5)
        self.time.leave()

    def _set_snap(self, index: int) -> None:
        self._session.snap = SNAP_MODES[index]

    def _show_time(self) -> None:
        session, text = self._session, timecode(self._session.playhead_s)
        stream = None if session.playhead_s == session.present_s else stepping_stream(session)
        if stream and (number := frame_at(session, stream, session.playhead_s)) is not None:
            text += f"  {'frame' if stream.kind == 'video' else 'sample'} {number}"
        self.time.show_value(text, timecode(session.playhead_s))
