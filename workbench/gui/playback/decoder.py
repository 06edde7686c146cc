"""Decodes one camera on a thread of its own. The newest wish wins."""

from __future__ import annotations

import os
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from workbench.formats.media.video_buffer import FrameBuffer, Wish
from workbench.formats.media.video_index import index_video
from workbench.formats.media.video_proxy import Proxy, needs_proxy, proxy_version
from workbench.gui.playback.lull import Lull, rest_s
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Stream
from workbench.project.samples import Samples
from workbench.system.error_log import message_for

LOOK_AT_FILE_S = 1.0
_MOST_THREADS = 8  # each holds frames of its own, and delays a seek

_File = tuple[Path, tuple[int, ...]]  # with all that calls for opening it again


class Decoder(QObject):
    """It keeps an eye on the file, so that one which goes, changes or returns is noticed."""

    changed = Signal()  # there is a better frame to show, or `problem` is another

    def __init__(
        self, samples: Samples, stream: Stream, cameras: int, lull: Lull, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.buffer: FrameBuffer | None = None
        self.proxy: Proxy | None = None  # if the clip needs one
        self.problem = ""  # with the whole file
        self._samples, self._stream, self._cameras, self._lull = samples, stream, cameras, lull
        # More threads than cores would crowd out the window's own.
        self._threads = min(max((os.cpu_count() or 1) // cameras, 1), _MOST_THREADS)
        self._wish: Wish | None = None
        self._stopped = False
        self._retries = 0
        self._wake = threading.Condition()
        threading.Thread(target=self._run, daemon=True, name="workbench-video").start()

    def request(self, wish: Wish | None) -> None:
        with self._wake:
            self._wish = wish
            self._wake.notify()

    def retry(self) -> None:
        self._retries += 1

    def stop(self) -> None:
        """Returns at once. No signal is sent afterwards."""
        with self._wake:
            self._stopped = True
            self._wake.notify()

    def _run(self) -> None:
        while not self._stopped:
            file = self._file()
            try:
                if file is None:
                    raise WorkbenchError(f"The video is no longer at {self._stream.last_seen}.")
                index = index_video(file[0], self._samples.times(self._stream))
                with closing(FrameBuffer(index, self._threads)) as buffer, ExitStack() as stack:
                    proxy = None
                    if needs_proxy(index):
                        version = proxy_version(index)
                        shelf = self._samples.proxy_shelf(self._stream, version, self._cameras)
                        proxy = stack.enter_context(closing(Proxy(index, shelf)))
                    self._publish(buffer, proxy, "")
                    self._serve(buffer, file)
            except Exception as error:
                self._publish(None, None, message_for(error))
                while not self._stopped and self._file() == file:
                    with self._wake:
                        self._wake.wait_for(lambda: self._stopped, LOOK_AT_FILE_S)
        self.buffer = self.proxy = None

    def _serve(self, buffer: FrameBuffer, file: _File) -> None:
        """Until it is stopped, or the file is another."""
        look_at = time.monotonic() + LOOK_AT_FILE_S
        while not self._stopped:
            wish = self._wish
            number = buffer.work(wish) if wish else None
            if number is not None:
                self._lull.disturb()
            idle_s = self._use_spare_time(wish) if number is None else 0.0
            with self._wake:
                if number is None:
                    if self._wish is wish and not self._stopped:
                        self._wake.wait(min(idle_s, LOOK_AT_FILE_S))
                elif self._wish and number <= self._wish.number and not self._stopped:
                    self.changed.emit()
            if time.monotonic() >= look_at:
                if self._file() != file:
                    return
                look_at = time.monotonic() + LOOK_AT_FILE_S

    def _use_spare_time(self, wish: Wish | None) -> float:
        """On one frame of the proxy, so that no wish waits long. Returns the seconds to rest."""
        if self.proxy is None or wish is None or wish.rate_hz:
            return LOOK_AT_FILE_S
        if wait_s := self._lull.starts_in_s:
            return wait_s
        began = time.perf_counter()
        if not self.proxy.work(wish.number):
            return LOOK_AT_FILE_S
        return rest_s(time.perf_counter() - began, self._cameras)

    def _file(self) -> _File | None:
        with suppress(OSError, ValueError, WorkbenchError):
            if path := self._samples.video_file(self._stream):
                status = path.stat()
                return path.resolve(), (
                    status.st_ino,
                    status.st_size,
                    status.st_mtime_ns,
                    self._retries,
                )
        return None

    def _publish(self, buffer: FrameBuffer | None, proxy: Proxy | None, problem: str) -> None:
        with self._wake:
            self.buffer, self.proxy, self.problem = buffer, proxy, problem
            if not self._stopped:
                self.changed.emit()
