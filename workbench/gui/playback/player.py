"""Playing: the playhead follows the wall clock, and all else follows the playhead."""

from __future__ import annotations

import math
import time

from PySide6.QtCore import Qt, QTimer

from workbench.gui.playback.timekeeper import Timekeeper
from workbench.gui.session import Session

SPEEDS = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0, 4.0)
_TICK_MS = 16
_AROUND_BOUNDARY_S = 0.4


class Player(Timekeeper):
    """A slow decoder drops frames, and never holds the playhead back."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.speed = 1.0
        self.clock = time.monotonic
        self._is_advancing = False  # whether the playhead is being moved by playing, or is jumping
        self._since_s = 0.0  # where it has been playing from without a jump
        self._session = session
        self._loop: tuple[float, float] | None = None
        self._until_s, self._turns_pages = math.inf, True
        self._last_tick = 0.0
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        session.recording_changed.connect(self.pause)
        session.playhead_changed.connect(self._follow_playhead)
        session.selection_changed.connect(self._follow_selection)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def now_s(self) -> float:
        return self._session.playhead_s

    def time_of_press(self, reaction_s: float) -> float:
        if not self.playing:
            return self.now_s
        # Nobody reacts to what was not played.
        return max(self.now_s - reaction_s * self.speed, self._since_s)

    def toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        if self._session.playhead_s >= self._session.extent[1]:
            self._session.seek(self._session.extent[0])
        self._play()

    def play_until(self, end_s: float, turn_pages: bool = True) -> None:
        self.pause()
        self._until_s, self._turns_pages = end_s, turn_pages
        self._play()

    def pause(self) -> None:
        self._loop, self._until_s, self._turns_pages = None, math.inf, True
        self._timer.stop()
        self.changed.emit()

    def toggle_loop(self) -> None:
        """Loop the selection, or the view if nothing is selected."""
        if self._loop:
            self.pause()
            return
        self._loop = self._span_to_loop()
        self._session.seek(self._loop[0])
        self._play()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def change_speed(self, steps: int) -> None:
        self.set_speed(SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)])

    def _play(self) -> None:
        self._session.require_recording()
        self._last_tick, self._since_s = self.clock(), self._session.playhead_s
        self._timer.start()
        self.changed.emit()

    def _span_to_loop(self) -> tuple[float, float]:
        start_s, end_s = self._session.selected_span or self._session.view
        margin_s = _AROUND_BOUNDARY_S * (start_s == end_s)
        return max(start_s - margin_s, self._session.extent[0]), end_s + margin_s

    def _follow_selection(self) -> None:
        if self._loop and self._session.selection:
            self._loop = self._span_to_loop()

    def _follow_playhead(self) -> None:
        if self._is_advancing:
            self.ran.emit(self.now_s)
        else:
            self._since_s = self.now_s
            self.jumped.emit(self.now_s)

    def _tick(self) -> None:
        session, now = self._session, self.clock()
        time_s = session.playhead_s + (now - self._last_tick) * self.speed
        self._last_tick = now
        if self._loop:
            start_s, end_s = self._loop[0], min(self._loop[1], session.extent[1])
            if start_s <= time_s < end_s:
                self._advance(time_s)
                return
            if session.playhead_s < end_s <= time_s:
                self.ran_out.emit(end_s)
            session.seek(start_s)
            return
        self._advance(time_s)
        if self._turns_pages:
            session.reveal(session.playhead_s, at=0.03, margin=0)
        if time_s >= min(session.extent[1], self._until_s):
            self.pause()
        if time_s >= session.extent[1]:
            self.ran_out.emit(session.extent[1])

    def _advance(self, time_s: float) -> None:
        self._is_advancing = True
        try:
            self._session.seek(time_s)
        finally:
            self._is_advancing = False
