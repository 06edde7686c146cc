"""Playing the moments around the playhead once, and coming back."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

from workbench.gui.playback.player import Player
from workbench.gui.session import Session

_MOST_AROUND_S = 3.0
_LEAST_AROUND_S = 0.5
_OF_THE_VIEW = 0.45  # on each side
_Key = Qt.Key
# Space pauses where the replay has got to.
_GOES_ON_THROUGH = {_Key.Key_Space, _Key.Key_Control, _Key.Key_Shift, _Key.Key_Alt, _Key.Key_Meta}


class Replay(QObject):
    """A key ends it first, so that the key acts on the place and not on where playing has got."""

    def __init__(self, session: Session, player: Player) -> None:
        super().__init__(session)
        self._session, self._player = session, player
        self._home: tuple[float, tuple[float, float]] | None = None  # the playhead and the view
        self._until_s = 0.0
        self._watched: QWidget | None = None
        player.changed.connect(self._follow_player)
        session.selection_changed.connect(self._abandon)

    def start(self) -> None:
        self.finish()
        session = self._session
        session.require_recording()
        now_s, (first_s, last_s) = session.playhead_s, session.extent
        around_s = min(max(_OF_THE_VIEW * session.view_length_s, _LEAST_AROUND_S), _MOST_AROUND_S)
        self._until_s = min(now_s + around_s, last_s)
        session.reveal(now_s, at=0.5, margin=0)
        session.seek(max(now_s - around_s, first_s))
        self._player.play_until(self._until_s, turn_pages=False)  # the place stays in sight
        self._home = now_s, session.view
        self._watched = QApplication.focusWidget()
        if self._watched:
            self._watched.installEventFilter(self)
            self._watched.destroyed.connect(self._unwatch)

    def finish(self) -> None:
        if home := self._home:
            self._abandon()
            self._session.set_view(*home[1])
            self._session.seek(home[0])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        if is_press and isinstance(event, QKeyEvent) and event.key() not in _GOES_ON_THROUGH:
            self.finish()
        return False

    def _follow_player(self) -> None:
        if self._home and not self._player.playing:
            if self._session.playhead_s >= self._until_s:
                self.finish()
            self._abandon()
            self._session.reveal(self._session.playhead_s, margin=0)

    def _abandon(self) -> None:
        if self._watched:
            self._watched.removeEventFilter(self)
            self._watched.destroyed.disconnect(self._unwatch)
            self._unwatch()
        if self._home:
            self._home = None
            self._player.pause()

    def _unwatch(self) -> None:
        self._watched = None
