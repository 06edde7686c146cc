"""The cameras, side by side, each showing its frame at the playhead."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from workbench.gui.decoder import Decoder
from workbench.gui.session import Session
from workbench.gui.stepping import frame_at
from workbench.gui.widgets import button
from workbench.model.recording import Stream


class Camera(QWidget):
    def __init__(self, session: Session, stream: Stream, relink: Callable[[Stream], None]) -> None:
        super().__init__()
        self.stream = stream
        self.image = QImage()
        self.frame: int | None = None  # the one on show
        self.problem = ""
        self._session = session
        self._wanted: tuple[int, tuple[int, int]] | None = None
        self._decoder: Decoder | None = None
        self._relink = button("Find the video…", lambda: relink(self.stream))
        self._relink.hide()
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter
        QVBoxLayout(self).addWidget(self._relink, alignment=corner)
        self._zoom, self._focus = 1.0, QPointF(0.5, 0.5)  # the point of the picture that stays put
        self.setToolTip("The wheel zooms in. Drag the edge below for a larger picture.")
        self.setMinimumSize(120, 90)
        if path := session.workspace.folder.find_video(stream):
            self._decoder = Decoder(path, self)
            self._decoder.decoded.connect(self._show)
            self._decoder.failed.connect(self._fail)
        else:
            self._fail(f"The video is no longer at {stream.source}.")

    @property
    def settled(self) -> bool:
        """Whether the frame at the playhead, or the reason why not, is on show."""
        return bool(self.problem) or self.frame == (self._wanted[0] if self._wanted else None)

    def stop(self) -> None:
        if self._decoder:
            self._decoder.stop()

    def follow(self) -> None:
        time_s = self._session.playhead_s - self._session.drag_s(self.stream)
        number = frame_at(self._session, self.stream, time_s)
        size = self.size() * self.devicePixelRatioF() * self._zoom
        wanted = None if number is None else (number, (size.width(), size.height()))
        if wanted != self._wanted:
            self._wanted = wanted
            if wanted is None:
                self.frame = None
                self.update()
            elif self._decoder:
                self._decoder.request(*wanted)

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
        box = QRectF(QPointF(), size)
        box.moveCenter(QRectF(self.rect()).center())
        growth = size * (self._zoom - 1)
        shift = QPointF(growth.width() * self._focus.x(), growth.height() * self._focus.y())
        return QRectF(box.topLeft() - shift, size * self._zoom)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._session.camera = self.stream.id
        self._session.said.emit(f"The arrow keys now step by the frames of {self.stream.name}.")
        self._session.playhead_changed.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#14161A"))
            painter.setPen(QColor("#C9CED6"))
            caption = self.stream.name
            if self.problem or self.frame is None:
                text = self.problem or ("" if self._wanted else "No video at this time")
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(12, 0, -12, -24), flags, text)
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self._picture_box(), self.image)
                caption += f" · frame {self.frame}"
            box = painter.fontMetrics().boundingRect(caption).adjusted(-5, -1, 7, 1)
            box.moveBottomLeft(self.rect().bottomLeft())
            painter.fillRect(box, QColor(20, 22, 26, 170))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, caption)

    def _show(self, number: int, image: QImage) -> None:
        if self._wanted is not None:
            self.frame, self.image, self.problem = number, image, ""
            self._relink.hide()
            self.update()

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self._relink.show()
        self.update()


class CamerasPanel(QWidget):
    def __init__(self, session: Session, relink: Callable[[Stream], None]) -> None:
        super().__init__()
        self.cameras: list[Camera] = []
        self._session, self._relink = session, relink
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(2)
        session.layout_changed.connect(self._rebuild)
        session.playhead_changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(480, 190)

    def stop(self) -> None:
        for camera in self.cameras:
            camera.stop()
            camera.hide()
            camera.deleteLater()
        self.cameras = []

    def _rebuild(self) -> None:
        videos = [stream for stream in self._session.streams if stream.kind == "video"]
        files = [(camera.stream.id, camera.stream.last_seen) for camera in self.cameras]
        changed = files != [(video.id, video.last_seen) for video in videos]
        if changed or any(camera.problem for camera in self.cameras):
            self.stop()
            self.cameras = [Camera(self._session, video, self._relink) for video in videos]
            for camera in self.cameras:
                self._row.addWidget(camera)
        for camera, video in zip(self.cameras, videos, strict=True):
            camera.stream = video  # its clock may have changed
        self._follow()

    def _follow(self) -> None:
        for camera in self.cameras:
            camera.follow()
