"""The window while its recording is being recorded, here or elsewhere.

Little of this is needed at the start, so it imports late.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QWidget

from workbench.gui.app.docks import Docks
from workbench.gui.bars.toolbar import Toolbar
from workbench.gui.commands.keying import Keying
from workbench.gui.playback.live_clock import LiveClock
from workbench.gui.playback.player import Player
from workbench.gui.session import Session
from workbench.gui.timeline.view import Timeline
from workbench.model.job import import_lock
from workbench.project.live.finishing import finish_interrupted
from workbench.project.live.watching import is_being_recorded, newest_s

if TYPE_CHECKING:
    from workbench.gui.bars.record_bar import RecordBar
    from workbench.gui.commands.recording import Take
    from workbench.gui.panels.asking import AskPanel
    from workbench.project.live.protocol import Guide, Task
    from workbench.project.live.recorder import Recorder

_TICK_MS = 33
_QUESTIONS = "Questions"


class Live(QObject):
    def __init__(
        self,
        session: Session,
        keying: Keying,
        player: Player,
        timeline: Timeline,
        toolbar: Toolbar,
        docks: Docks,
        actions: Mapping[str, QAction],
    ) -> None:
        super().__init__(session)
        self.take: Take | None = None
        self.clock: LiveClock | None = None
        self._session, self._keying, self._player = session, keying, player
        self._timeline, self._toolbar, self._docks = timeline, toolbar, docks
        self._actions = actions
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.tick)
        session.recording_opening.connect(self._stop_watching)
        session.layout_changed.connect(self._watch_soon)
        session.closing.connect(self._close)
        self._enable_actions()

    @cached_property
    def bar(self) -> RecordBar:
        with import_lock:
            from workbench.gui.bars.record_bar import RecordBar

        bar, centre = RecordBar(self._actions), self._timeline.parentWidget()
        column = centre and centre.layout()
        assert isinstance(column, QBoxLayout)
        column.insertWidget(0, bar)
        bar.closing_confirmed.connect(self._window.close)
        return bar

    @cached_property
    def questions(self) -> AskPanel:
        with import_lock:
            from workbench.gui.panels.asking import AskPanel

        panel = AskPanel(self._session)
        self._docks.add(_QUESTIONS, panel).hide()
        panel.wants_attention.connect(lambda: self._docks.bring_up(_QUESTIONS))
        return panel

    def finish_interrupted(self) -> None:
        if messages := finish_interrupted(self._session.workspace):
            self._session.warned.emit(" ".join(messages))

    def load(self) -> None:
        """Beforehand, so that a recording's first seconds are not spent on it."""
        _ = self.bar, self.questions

    def choose(self) -> None:
        self._session.require_idle()
        with import_lock:
            from workbench.gui.dialogs.record import RecordDialog

        self.load()
        RecordDialog(self._window, self._session, self.begin).open()

    def begin(self, recorder: Recorder, tasks: Sequence[Task] = ()) -> None:
        with import_lock:
            from workbench.gui.commands.recording import Take

        try:
            take = self.take = Take(self._session, self._keying, recorder, tasks)
        except BaseException:
            recorder.abandon()
            raise
        take.halting.connect(self._session.safely(self.questions.end))
        take.ended.connect(self._end_take)
        self._go_by(take.clock)
        with self._session.guarded():  # recording goes on without questions
            self.questions.begin(recorder)
        self._timeline.setFocus()

    def stop(self) -> None:
        if self.take:
            self.take.stop()

    def lead(self, command: Callable[[Guide], object]) -> None:
        if self.take:
            self.take.lead(command)

    def next_task(self) -> None:
        if take := self.take:
            take.lead(lambda guide: guide.advance(take.recorder.now_s))

    def may_close(self) -> bool:
        """A recording cannot be taken up again, so the first attempt only asks."""
        if not self.take or self.take.is_storing or self.bar.asks_to_close:
            return True
        self.bar.ask_to_close()
        return False

    def tick(self) -> None:
        if take := self.take:
            take.tick()
            if self.take:
                self.bar.show_take(take)
            if not take.is_storing:
                self._session.safely(self.questions.tick)()
        else:
            self._session.safely(self._watch)()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Nothing can be aimed at while it scrolls."""
        if self.clock and event.type() == QEvent.Type.MouseButtonPress:
            self.clock.look_back()
        return False

    @property
    def _window(self) -> QWidget:
        return self._timeline.window()

    def _go_by(self, clock: LiveClock) -> None:
        self.clock = clock
        self._keying.keep_time_by(clock)
        self._toolbar.keep_time_by(clock)
        clock.changed.connect(self._player.pause)
        clock.ran_out.connect(self._go_by_player)
        self._timeline.viewport().installEventFilter(self)
        self.bar.begin(self.take)
        self._enable_actions()
        self._timer.start()

    def _go_by_player(self) -> None:
        self.clock = None
        self._keying.keep_time_by(self._player)
        self._toolbar.keep_time_by(self._player)
        self._timeline.viewport().removeEventFilter(self)

    def _end_take(self) -> None:
        assert self.take is not None
        take, self.take = self.take, None
        self.bar.end(take.failure)
        self._docks.put_away(_QUESTIONS)
        self._enable_actions()
        take.deleteLater()

    def _enable_actions(self) -> None:
        self._actions["record"].setEnabled(self.take is None)
        self._actions["stop"].setEnabled(self.take is not None)
        for name in ("next_task", "skip_task", "repeat_task"):
            self._actions[name].setEnabled(bool(self.take and self.take.guide))

    def _watch_soon(self) -> None:
        if not self._timer.isActive() and any(s.growing for s in self._session.streams):
            self._timer.start()

    def _watch(self) -> None:
        """The newest sample stands for the present, since the clock is another program's."""
        session, workspace = self._session, self._session.workspace
        if session.recording and is_being_recorded(workspace, session.streams):
            key = session.recording.id
            if self.clock is None:
                self._go_by(LiveClock(session, lambda: newest_s(workspace, key)))
            workspace.refresh()
            if self.clock:
                self.clock.tick()
                self.bar.show_watched(self.clock)
            return
        self._timer.stop()
        if self.clock:
            self._stop_watching()
            workspace.refresh()
            session.stop_growing()
            self.finish_interrupted()

    def _stop_watching(self) -> None:
        if self.clock and not self.take:
            self.clock.end(self.clock.now_s)
            self._session.present_s = None
            self.bar.end()

    def _close(self) -> None:
        if self.take:
            self.take.finish()
