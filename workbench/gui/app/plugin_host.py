"""The window, as plugins' panels see it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.api import project_over
from workbench.formats.media.video import FrameReader
from workbench.gui.commands.plugins import Runner
from workbench.gui.playback.player import Player
from workbench.gui.playback.stepping import frame_at
from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import text_label
from workbench.gui.widgets.theme import theme
from workbench.model import spans as span_sets
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.plugin.contract import Suggester
from workbench.plugin.discovery import blamed_on
from workbench.plugin.host import Event
from workbench.project.learning.plugin_setup import Setup
from workbench.project.lookup import find_recording, select_recordings

_THUMBNAIL = (320, 240)


class Host:
    """Implements `workbench.plugin.PanelHost`."""

    def __init__(self, session: Session, runner: Runner, player: Player) -> None:
        self.project = project_over(session.workspace)
        self._session, self._runner, self._player = session, runner, player
        self._framer = Worker(session)

    @property
    def recording(self) -> str | None:
        return self._session.recording.name if self._session.recording else None

    @property
    def playhead_s(self) -> float:
        return self._session.playhead_s

    @property
    def selection(self) -> tuple[str | None, float, float] | None:
        return self._session.selection[1:] if self._session.selection else None

    @property
    def colours(self) -> Mapping[str, str]:
        return {name: value for name, value in asdict(theme()).items() if isinstance(value, str)}

    def on(self, event: Event, callback: Callable[[], object]) -> None:
        session = self._session
        {
            "playhead": session.playhead_changed,
            "selection": session.selection_changed,
            "recording": session.recording_changed,
            "edit": session.project_changed,
            "theme": session.theme_changed,
            "close": session.closing,
        }[event].connect(session.safely(callback))

    def go_to(self, recording: str, start_s: float, end_s: float | None = None) -> None:
        session = self._session
        if recording != self.recording:
            session.open_recording(find_recording(session.workspace, recording).id)
        if end_s is not None and end_s - start_s > 0.6 * session.view_length_s:
            session.set_view(1.5 * start_s - 0.5 * end_s, 1.5 * end_s - 0.5 * start_s)
        session.reveal(start_s)
        session.seek(start_s)

    def play(self, recording: str, start_s: float, end_s: float) -> None:
        self.go_to(recording, start_s, end_s)
        self._player.play_until(end_s)

    def highlight(self, spans: Mapping[str, ArrayLike]) -> None:
        merged = {name: span_sets.merged(rows) for name, rows in spans.items()}
        self._session.set_highlights(self, merged)

    def frames(
        self,
        moments: Sequence[tuple[str, float]],
        then: Callable[[list[np.ndarray | None]], object],
    ) -> None:
        wanted = [self._frame(*moment) for moment in moments]

        def decode(job: Job) -> list[np.ndarray | None]:
            pictures: list[np.ndarray | None] = [None] * len(wanted)
            readers: dict[Path, FrameReader] = {}
            with ExitStack() as stack:
                for index, (path, times, number) in ((i, w) for i, w in enumerate(wanted) if w):
                    job.progress(index / len(wanted))
                    with suppress(WorkbenchError):  # the camera's own panel explains it
                        if path not in readers:
                            readers[path] = stack.enter_context(FrameReader(path, times))
                        pictures[index] = readers[path].picture(number, _THUMBNAIL)
            return pictures

        self._framer.start(decode, then)

    def background(
        self,
        failed: Callable[[str], object] | None = None,
        progressed: Callable[[float], object] | None = None,
    ) -> Worker:
        worker = Worker(self._session)
        worker.failed.connect(failed or self._session.warned)
        if progressed:
            worker.progressed.connect(lambda fraction, _: progressed(fraction))
        return worker

    def run(
        self, plugin: str, parameters: Mapping[str, Any], recordings: Sequence[str], train: bool
    ) -> None:
        workspace, runner = self._session.workspace, self._runner
        setup, chosen = (
            Setup.of(workspace, plugin, parameters),
            select_recordings(workspace, recordings),
        )
        if train:
            runner.train(setup, lambda model: runner.suggest(replace(setup, model=model), chosen))
        else:
            runner.suggest(setup, chosen)

    def say(self, text: str) -> None:
        self._session.said.emit(text)

    def guarded(self) -> AbstractContextManager[None]:
        return self._session.guarded()

    def _frame(self, recording: str, time_s: float) -> tuple[Path, np.ndarray, int] | None:
        workspace = self._session.workspace
        for stream in workspace.streams(find_recording(workspace, recording).id):
            if stream.kind == "video" and (path := workspace.samples.video_file(stream)):
                number = frame_at(self._session, stream, time_s)
                if number is not None:
                    return path, workspace.samples.times(stream), number
        return None


class PluginPanel(QWidget):
    """Builds a plugin's panel when it is first shown, so that it costs nothing until then."""

    def __init__(self, name: str, plugin: type[Suggester], host: Host) -> None:
        super().__init__()
        self.panel: QWidget | None = None
        self._name, self._plugin, self._host = name, plugin, host
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def showEvent(self, event: QShowEvent) -> None:
        if self.panel is None:
            try:
                with blamed_on(self._name):
                    self.panel = self._plugin.panel(self._host)
                    self._layout.addWidget(self.panel)
            except WorkbenchError as error:
                self.panel = text_label(str(error))
                self._layout.addWidget(self.panel)
