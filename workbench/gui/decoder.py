"""Decodes one camera on a thread of its own. The newest request wins."""

from __future__ import annotations

import threading
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from workbench.formats.video import FrameReader
from workbench.gui.background import message_for

_READ_BEHIND = 6


class Decoder(QObject):
    decoded = Signal(int, QImage)
    failed = Signal(str)

    def __init__(self, path: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: tuple[int, tuple[int, int]] | None = None
        self._stopped = False
        self._wake = threading.Condition()
        threading.Thread(
            target=self._run, args=(path,), daemon=True, name="workbench-video"
        ).start()

    def request(self, number: int, fit: tuple[int, int]) -> None:
        with self._wake:
            self._wanted = number, fit
            self._wake.notify()

    def stop(self) -> None:
        """Returns at once. No signal is sent afterwards."""
        with self._wake:
            self._stopped = True
            self._wake.notify()

    def _run(self, path: Path) -> None:
        try:
            with FrameReader(path) as reader:
                self._serve(reader)
        except Exception as error:
            self._tell_failure(error)

    def _serve(self, reader: FrameReader) -> None:
        last = 0
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._wanted or self._stopped)
                if self._stopped or self._wanted is None:
                    return
                (number, fit), self._wanted = self._wanted, None
            try:
                pixels = reader.picture(min(number, len(reader.times) - 1), fit)
                height, width, _ = pixels.shape
                image = QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                with self._wake:
                    if not self._stopped:
                        self.decoded.emit(number, image.copy())
                # Idle time goes into the frames that the next step is likely to want.
                if self._wanted is None:
                    reader.prefetch(number - _READ_BEHIND if 0 < last - number <= 2 else number + 1)
            except Exception as error:  # one damaged frame need not spoil the others
                self._tell_failure(error)
            last = number

    def _tell_failure(self, error: Exception) -> None:
        with self._wake:
            if not self._stopped:
                self.failed.emit(message_for(error))
