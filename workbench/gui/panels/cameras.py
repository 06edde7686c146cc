"""The cameras, each showing its frame at the playhead. Chapters share a pane."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import chain, repeat

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QTextOption,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from workbench.formats.media.video_buffer import FrameBuffer, Picture, Wish
from workbench.gui.playback.decoder import Decoder
from workbench.gui.playback.lull import Lull
from workbench.gui.playback.player import Player
from workbench.gui.playback.stepping import SLACK_S, frame_at
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, tooltip
from workbench.gui.widgets.layouts import vbox
from workbench.gui.widgets.tiling import tiled
from workbench.gui.widgets.timecode import timecode
from workbench.model.recording import Stream

_LONGEST_STEP = 4  # frames; a faster camera moves several for each step of a slower one
_ABOVE = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter
_ROUNDING = 2  # pixels by which a picture is stretched, so as to leave no dark line
_USUAL_ASPECT = 16 / 9
_TIP = "A double-click fills the screen, and the wheel zooms in. Right-click for a second screen."
_FLAWED = "The file is damaged here, so this picture may be wrong."


class Camera(QWidget):
    measured = Signal()

    def __init__(
        self,
        session: Session,
        player: Player,
        stream: Stream,
        relink: Callable[[Stream], None],
        lull: Lull,
    ) -> None:
        super().__init__()
        self.stream = stream
        self.image = QImage()
        self.aspect: float | None = None  # width by height, once the file is open
        self.problem = ""
        self._session, self._player = session, player
        self._wish: Wish | None = None
        self._picture: Picture | None = None
        self._source: tuple[FrameBuffer, int, int] | None = None  # with its number and width
        self._relink = button("Find the video…", lambda: relink(self.stream))
        self._relink.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._relink.hide()
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
        vbox(on=self).addWidget(self._relink, alignment=corner)
        self._zoom, self._focus = 1.0, QPointF(0.5, 0.5)  # the point of the picture that stays put
        self.setToolTip(_TIP)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        cameras = len({s.camera or s.id for s in session.streams if s.kind == "video"})
        self._decoder = Decoder(session.workspace.samples, stream, cameras, lull, self)
        self._decoder.changed.connect(self._measure)
        self._decoder.changed.connect(self._refresh)
        self._measure()  # it may have been quicker
        self._relink.clicked.connect(self._decoder.retry)  # choosing the same file is no edit

    @property
    def frame(self) -> int | None:
        """The number of the one on show."""
        return self._picture.number if self._picture else None

    @property
    def settled(self) -> bool:
        """Whether the frame at the playhead in full, or the reason why not, is on show."""
        if self._picture is None:
            is_open = self._decoder.buffer is not None
            return bool(self.problem) or (self._wish is None and is_open)
        return self._is_right and not self._picture.is_rough

    @property
    def _is_right(self) -> bool:
        return self._wish is not None and self.frame == self._wish.number

    @property
    def whereabouts(self) -> str:
        is_near = min(abs(time_s - self.time_s) for time_s in self.stream.span) < 0.1
        start, end = (timecode(time_s, 3 if is_near else 1) for time_s in self.stream.span)
        return f"No video at this time. It runs from {start} to {end}."

    def stop(self) -> None:
        self._decoder.stop()

    @property
    def time_s(self) -> float:
        return self._session.playhead_s - self._session.drag_s(self.stream)

    def follow(self) -> None:
        number = frame_at(self._session, self.stream, self.time_s) if self.isVisible() else None
        last, wish = self._wish, None
        if number is not None:
            size = self.size() * self.devicePixelRatioF() * self._zoom
            rate_hz = self.stream.rate_hz * self._player.speed * self._player.playing
            back = last.number - number if last else -1
            backwards = 0 < back <= _LONGEST_STEP or bool(last and last.backwards and not back)
            wish = Wish(number, (size.width(), size.height()), rate_hz, backwards)
        if wish != last:
            is_scrubbing = not self.settled
            self._wish = wish
            self._decoder.request(wish)
            self._refresh(is_scrubbing)
            if not self.settled and not self._player.playing:
                self.update()  # the caption says that the picture is not yet the right one

    def _measure(self) -> None:
        if (buffer := self._decoder.buffer) and buffer.aspect != self.aspect:
            self.aspect = buffer.aspect
            self.measured.emit()

    def _refresh(self, is_scrubbing: bool = False) -> None:
        """Show the frame at the playhead. In motion, the nearest that is ready will do."""
        wish, buffer, problem = self._wish, self._decoder.buffer, self._decoder.problem
        if wish is None or buffer is None or (problem := buffer.problem(wish.number)):
            self._show(None, problem)
            return
        number = buffer.nearest(wish.number, later=is_scrubbing and not wish.rate_hz)
        # Not while playing, where it would flicker between rough and sharp.
        is_awaited = number != wish.number and not wish.rate_hz and not self._is_right
        if is_awaited and (proxy := self._decoder.proxy) and (rough := proxy.picture(wish.number)):
            self._source = None
            self._show(rough, "")
        elif (
            number is not None
            and (source := (buffer, number, buffer.width_of(number))) != self._source
        ):
            shown = math.inf if self.frame is None else abs(self.frame - wish.number)
            is_nearer = (is_scrubbing or wish.rate_hz) and abs(number - wish.number) < shown
            if (number == wish.number or is_nearer) and (picture := buffer.picture(number)):
                self._source = source
                self._show(picture, _FLAWED if picture.flawed else "")
        if self._picture is None:
            self._show(None, "")

    def _show(self, picture: Picture | None, problem: str) -> None:
        if picture:
            height, width, _ = picture.pixels.shape
            image = QImage(picture.pixels.data, width, height, QImage.Format.Format_RGB32)
            self.image = image.copy()  # which owns its pixels
        else:
            self._source = None
        self._picture = picture
        if problem != self.problem:
            self.problem = problem
            self._relink.setVisible(bool(problem))
            self.setToolTip(tooltip(problem) if problem else _TIP)  # a small panel cuts it short
        self.update()

    def showEvent(self, event: QShowEvent) -> None:
        self.follow()

    def hideEvent(self, event: QHideEvent) -> None:
        self.follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.follow()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._zoom == 1 and not (box := self._picture_box()).isEmpty():
            at = event.position() - box.topLeft()
            x, y = (min(max(v, 0), 1) for v in (at.x() / box.width(), at.y() / box.height()))
            self._focus = QPointF(x, y)
        self._zoom = min(max(self._zoom * 1.25 ** (event.angleDelta().y() / 120), 1.0), 8.0)
        self.follow()
        self.update()

    def _picture_box(self) -> QRectF:
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio).toSizeF()
        if max(self.width() - size.width(), self.height() - size.height()) <= _ROUNDING:
            size = self.size().toSizeF()
        box = QRectF(QPointF(), size)
        box.moveCenter(QRectF(self.rect()).center())
        growth = size * (self._zoom - 1)
        shift = QPointF(growth.width() * self._focus.x(), growth.height() * self._focus.y())
        return QRectF(box.topLeft() - shift, size * self._zoom)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._session.camera = self.stream.id
        self._session.said.emit(f"The arrow keys now step by the frames of {self.stream.name}.")
        self._session.playhead_changed.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.ignore()  # it is the panel's

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#14161A"))
            painter.setPen(QColor("#C9CED6"))
            caption = self.stream.name
            if self._picture:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self._picture_box(), self.image)
                caption += f" · frame {self.frame}"
                if not (self.settled or self._player.playing):
                    caption += " · sharpening…" if self._is_right else " · seeking…"
            if self.problem or not self._picture:
                text = self.problem or ("Opening…" if self._wish else self.whereabouts)
                style = QTextOption(_ABOVE if self._picture else Qt.AlignmentFlag.AlignCenter)
                style.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)  # for paths
                area = QRectF(self.rect()).adjusted(8, 4, -8, -32)
                backing = painter.boundingRect(area, text, style).adjusted(-5, -2, 5, 2)
                painter.fillRect(backing, QColor(20, 22, 26, 200))
                painter.drawText(area, text, style)
            box = painter.fontMetrics().boundingRect(caption).adjusted(-5, -1, 7, 1)
            box.moveBottomLeft(self.rect().bottomLeft())
            painter.fillRect(box, QColor(20, 22, 26, 170))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, caption)


class CamerasPanel(QWidget):
    reshaped = Signal()
    double_clicked = Signal()

    def __init__(self, session: Session, player: Player, relink: Callable[[Stream], None]) -> None:
        super().__init__()
        self.cameras: list[Camera] = []
        self.aspects: list[float] = []  # of the panes, once they are known
        self._session, self._player, self._relink = session, player, relink
        self.setMinimumSize(120, 90)
        session.layout_changed.connect(self._rebuild)
        session.playhead_changed.connect(self._follow)
        player.changed.connect(self._follow)
        self._lull = Lull()
        edits = session.selection_changed, session.project_changed, session.highlights_changed
        for signal in (session.playhead_changed, session.view_changed, *edits):
            signal.connect(self._lull.disturb)

    def sizeHint(self) -> QSize:
        return QSize(480, 270)

    def stop(self) -> None:
        for camera in self.cameras:
            camera.hide()
            camera.stop()
            camera.deleteLater()
        self.cameras = []

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.double_clicked.emit()

    def _rebuild(self) -> None:
        videos = [stream for stream in self._session.streams if stream.kind == "video"]
        if [_link(camera.stream) for camera in self.cameras] != [_link(video) for video in videos]:
            self.stop()
            self.cameras = [
                Camera(self._session, self._player, video, self._relink, self._lull)
                for video in videos
            ]
            for camera in self.cameras:
                camera.setParent(self)
                camera.measured.connect(self._arrange)
        for camera, video in zip(self.cameras, videos, strict=True):
            camera.stream = video  # its clock may have changed
            camera.update()
        self._arrange()
        self._follow()

    def _panes(self) -> list[list[Camera]]:
        panes: dict[str, list[Camera]] = {}
        for camera in self.cameras:
            panes.setdefault(camera.stream.camera or camera.stream.id, []).append(camera)
        return [sorted(chapters, key=lambda c: c.stream.span) for chapters in panes.values()]

    def _arrange(self) -> None:
        """Until a file is open, its pane keeps the shape that the last recording's had."""
        panes, before = self._panes(), chain(self.aspects, repeat(_USUAL_ASPECT))
        aspects = [
            next((chapter.aspect for chapter in chapters if chapter.aspect), guess)
            for chapters, guess in zip(panes, before, strict=False)
        ]
        places, size = tiled(aspects, self.size().toSizeF())
        margin = (self.size().toSizeF() - size) / 2
        for chapters, place in zip(panes, places, strict=True):
            for chapter in chapters:
                chapter.setGeometry(place.translated(margin.width(), margin.height()).toRect())
        if aspects != self.aspects:
            self.aspects = aspects
            self.reshaped.emit()

    def _follow(self) -> None:
        for chapters in self._panes():
            begun = (c for c in reversed(chapters) if c.stream.span[0] <= c.time_s + SLACK_S)
            current = next(begun, chapters[0])
            for chapter in chapters:
                chapter.setVisible(chapter is current)
            current.follow()


def _link(video: Stream) -> tuple[str, str, str]:
    return video.id, video.source, video.last_seen
