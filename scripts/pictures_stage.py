"""For pictures.py: a window that takes keys, and what is drawn on its pictures."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence, QPainter, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from workbench.gui.app.application import application
from workbench.gui.app.window import MainWindow
from workbench.project.lookup import find_recording
from workbench.project.workspace import Workspace

_CAPTION_HEIGHT = 52
_INK, _PAPER = QColor("#1f2430"), QColor("white")
_CENTRE, _MIDDLE = Qt.AlignmentFlag.AlignCenter, Qt.AlignmentFlag.AlignVCenter
_QUIET_S = 1.5  # some panels catch up only in a pause
_PATIENCE_S = 300
_COLOURS = 200
_MOST_BYTES = 500_000


class Stage:
    def __init__(self, project: Path, recording: str, size: tuple[int, int]) -> None:
        self._app, workspace = application(), Workspace(project, annotator="you")
        self.window = MainWindow(workspace, find_recording(workspace, recording).id)
        self.window.resize(*size)

    def __enter__(self) -> Stage:
        self.window.show()
        self.wait()
        return self

    def __exit__(self, *_: object) -> None:
        self.window.shut_down()
        self.window.hide()

    def press(self, key: str) -> None:
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow, 0)
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
        self.wait()

    def wait(self, done: Callable[[], bool] = lambda: True, quiet_s: float = _QUIET_S) -> None:
        started = busy = time.monotonic()
        while time.monotonic() - busy <= quiet_s:
            if time.monotonic() - started > _PATIENCE_S:
                raise TimeoutError("The window did not come to rest.")
            time.sleep(0.01)
            self._app.processEvents()
            if not (self.window.settled and done()):
                busy = time.monotonic()


def numbered(window: QWidget, spots: Mapping[QWidget, tuple[float, float]]) -> QPixmap:
    """A spot is given in shares of its part's width and height."""
    picture = window.grab()
    with _painter(picture) as painter:
        for number, (part, (x, y)) in enumerate(spots.items(), 1):
            disc = QRect(0, 0, 40, 40)
            spot = QPoint(round(x * part.width()), round(y * part.height()))
            disc.moveCenter(part.mapTo(window, spot))
            painter.setPen(_PAPER)
            painter.setBrush(_INK)
            painter.drawEllipse(disc)
            painter.drawText(disc, _CENTRE, str(number))
    return picture


def captioned(shot: QPixmap, key: str, caption: str) -> QPixmap:
    picture = QPixmap(shot.width(), shot.height() + _CAPTION_HEIGHT)
    picture.fill(_INK)
    line = QRect(12, 8, shot.width() - 24, _CAPTION_HEIGHT - 16)
    cap = QRect(line.left(), line.top(), 110, line.height())
    with _painter(picture) as painter:
        painter.drawPixmap(0, _CAPTION_HEIGHT, shot)
        painter.setPen(_INK)
        painter.setBrush(_PAPER)
        painter.drawRoundedRect(cap, 7, 7)
        painter.drawText(cap, _CENTRE, key)
        painter.setPen(_PAPER)
        painter.drawText(line.adjusted(cap.width() + 18, 0, 0, 0), _MIDDLE, caption)
        painter.setOpacity(0.6)
        painter.drawText(line, _MIDDLE | Qt.AlignmentFlag.AlignRight, "simulated data")
    return picture


def save_picture(picture: QPixmap, file: Path) -> None:
    _image(picture).save(file, optimize=True)
    _report(file)


def save_animation(frames: Sequence[tuple[QPixmap, float]], file: Path) -> None:
    """Each frame comes with its seconds."""
    images = [_image(picture) for picture, _ in frames]
    # With one palette, what stays the same between frames is stored once.
    stacked = Image.fromarray(np.vstack([np.asarray(image) for image in images]))
    palette = stacked.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    durations = [round(1000 * seconds) for _, seconds in frames]
    first.save(file, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    _report(file)


def _painter(picture: QPixmap) -> QPainter:
    painter, font = QPainter(picture), QApplication.font()
    font.setPixelSize(23)
    painter.setFont(font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    return painter


def _image(picture: QPixmap) -> Image.Image:
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    whole = Image.frombytes("RGBA", (image.width(), image.height()), bytes(image.constBits()))
    return whole.convert("RGB")


def _report(file: Path) -> None:
    size = file.stat().st_size
    print(f"{file.name}: {size // 1000} kB")
    if size > _MOST_BYTES:
        raise SystemExit(f"{file.name} is too large to keep in the repository.")
