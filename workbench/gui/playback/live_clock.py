"""The present of a recording that is being recorded, which the playhead and the view follow."""

from __future__ import annotations

import math
from collections.abc import Callable

from workbench.gui.playback.timekeeper import Timekeeper
from workbench.gui.session import FIRST_VIEW_S, PRESENT_AT, Session


class LiveClock(Timekeeper):
    """Moving the playhead or the view is looking back. Time runs on meanwhile."""

    waits = False

    def __init__(self, session: Session, present: Callable[[], float]) -> None:
        super().__init__(session)
        self._session, self._present = session, present
        self._follows, self._is_moving = True, True
        session.grow(present())
        session.set_view(session.extent[0], session.extent[0] + FIRST_VIEW_S)
        self._show_present()
        session.playhead_changed.connect(self.look_back)
        session.view_changed.connect(self._follow_view)

    @property
    def playing(self) -> bool:
        return self._follows

    @property
    def now_s(self) -> float:
        return self._session.present_s or 0.0

    def time_of_press(self, reaction_s: float) -> float:
        return max(self._present() - reaction_s, self._session.extent[0])

    def toggle(self) -> None:
        (self.look_back if self._follows else self.follow)()

    def look_back(self) -> None:
        if self._follows and not self._is_moving:
            self._follows = False
            self.changed.emit()

    def follow(self) -> None:
        self._session.select(None)
        self._follows = True
        self.changed.emit()
        self._show_present()

    def tick(self) -> None:
        now_s = self._present()
        self.ran.emit(now_s)
        self._session.grow(now_s)
        if self._follows:
            self._show_present()

    def end(self, at_s: float) -> None:
        self._session.playhead_changed.disconnect(self.look_back)
        self._session.view_changed.disconnect(self._follow_view)
        self.ran_out.emit(at_s)
        self.deleteLater()

    def _show_present(self) -> None:
        session, self._is_moving = self._session, True
        try:
            session.pan(self.now_s - PRESENT_AT * session.view_length_s - session.view[0])
            session.seek(self.now_s)
        finally:
            self._is_moving, self._length_s = False, session.view_length_s

    def _follow_view(self) -> None:
        """A zoom stays with the present."""
        if self._is_moving:
            return
        if math.isclose(self._length_s, self._session.view_length_s, rel_tol=1e-6):
            self.look_back()
        self._length_s = self._session.view_length_s
