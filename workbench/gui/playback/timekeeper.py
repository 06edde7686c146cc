"""What makes time pass under the label keys: playing, or the clock of a live recording."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal


class Timekeeper(QObject):
    changed = Signal()
    ran = Signal(float)  # time has passed, up to there
    jumped = Signal(float)
    ran_out = Signal(float)  # at the end of the recording, or of a lap of the loop

    waits = True  # whether its time can stand still while the user does something else

    @property
    def playing(self) -> bool:
        """Whether the playhead moves along with it."""
        raise NotImplementedError

    @property
    def now_s(self) -> float:
        """As far as it is on the screen."""
        raise NotImplementedError

    def time_of_press(self, reaction_s: float) -> float:
        """The moment that a key pressed just now is about."""
        raise NotImplementedError

    def toggle(self) -> None:
        raise NotImplementedError
