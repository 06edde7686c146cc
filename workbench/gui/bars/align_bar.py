"""Aligning a stream by hand: by dragging it, or by marking one moment twice."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench.gui.commands.typed_times import read_offset
from workbench.gui.dialogs.automatic_alignment import FollowTick, SyncDialog, likeliest_to_move
from workbench.gui.playback.stepping import frame_at, instants
from workbench.gui.session import Session
from workbench.gui.widgets.controls import bar_choice, button, text_label
from workbench.gui.widgets.entry import Entry
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.gui.widgets.timecode import timecode
from workbench.model.clock import Clock
from workbench.model.errors import WorkbenchError
from workbench.model.labels import tick
from workbench.model.recording import Stream
from workbench.project.alignment import clocks


class AlignBar(QWidget):
    """Shown above the timeline while a stream is being aligned."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._moment_s: float | None = None  # in the stream's own time, awaiting its match
        self.streams = bar_choice(tip="The stream to move")
        self.streams.activated.connect(lambda: session.set_aligning(self.streams.currentData()))
        self.offset = Entry("Where the stream's own time zero lies. Type seconds, then Enter.")
        self.offset.setFixedWidth(self.offset.fontMetrics().horizontalAdvance("+00000.000 s") + 14)
        self.offset.entered.connect(session.safely(self._set_offset))
        self._drift = text_label(faint=True, wrap=False)
        self._step = text_label()
        self.mark_button = button("", session.safely(self.mark))
        self.auto_button = button("Automatically…", session.safely(self.sync))
        self.follow = FollowTick(session)
        reset, done = button("Reset", session.safely(self.reset)), button("Done", self.toggle)
        buttons = self.auto_button, self.mark_button, reset, done
        for widget in (*buttons, self.follow):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        top = hbox(
            text_label("Align", wrap=False),
            self.streams,
            text_label("offset", wrap=False),
            self.offset,
            Stretch(self._drift),
            *buttons,
        )
        vbox(top, hbox(Stretch(self._step), self.follow), on=self, margins=(8, 4, 8, 4)).setSpacing(
            2
        )
        session.aligning_changed.connect(self._start_over)
        session.layout_changed.connect(self._refresh)
        session.sheet_changed.connect(self._refresh)
        self.hide()

    def toggle(self) -> None:
        session = self._session
        session.require_recording()
        if not session.streams:
            raise WorkbenchError("This recording has no stream to align. Import one first.")
        session.set_aligning(None if session.aligning else likeliest_to_move(session.streams).id)

    def sync(self) -> None:
        dialog = SyncDialog(self.window(), self._session)
        dialog.finished.connect(self._start_over)  # the tick may have changed
        dialog.open()

    def mark(self) -> None:
        session, stream = self._session, self._session.stream(self._session.aligning)
        if stream is None:
            self.toggle()
        elif self._moment_s is None:
            self._moment_s = self._own_time(stream)
        else:
            moment_s, self._moment_s = self._moment_s, None
            if clocks.mark_moment(session.workspace, stream, moment_s, session.playhead_s):
                session.warned.emit("That mark lay close to an earlier one, and has replaced it.")
        self._refresh()

    def reset(self) -> None:
        if stream := self._session.stream(self._session.aligning):
            workspace = self._session.workspace
            follow = clocks.labels_follow(workspace)
            clocks.set_clock(workspace, stream, Clock(), follow=follow)
        self._start_over()

    def _set_offset(self) -> None:
        """Any drift stays as it is."""
        stream = self._session.stream(self._session.aligning)
        if stream and self.offset.is_changed:
            by_s = tick(read_offset(self.offset.text()) - stream.clock.offset_s)
            if by_s != 0:
                clocks.shift_stream(self._session.workspace, stream, by_s)
        self.offset.leave()

    def _own_time(self, stream: Stream) -> float:
        session = self._session
        if (number := frame_at(session, stream, session.playhead_s)) is None:
            raise WorkbenchError(
                f"'{stream.name}' has nothing at the playhead. Move into it first."
            )
        if (
            stream.kind == "video"
        ):  # what the user judged is the frame, wherever in it the playhead is
            return float(instants(session.workspace.samples, stream)[number])
        return stream.clock.to_stream(session.playhead_s)

    def _start_over(self) -> None:
        self._moment_s = None
        self._refresh()

    def _refresh(self) -> None:
        stream = self._session.stream(self._session.aligning)
        self.setVisible(stream is not None)
        if stream is None:
            return
        self.streams.clear()
        for each in self._session.streams:
            self.streams.addItem(each.name, each.id)
        self.streams.setCurrentIndex(self.streams.findData(stream.id))
        self.follow.show_for(stream)
        self.offset.show_value(f"{stream.clock.offset_s:+.3f} s")
        self._drift.setText(clocks.describe_drift(stream.clock))
        self.mark_button.setText("Mark (K)" if self._moment_s is None else "Match (K)")
        if self._moment_s is not None:
            marked = timecode(stream.clock.to_timeline(self._moment_s))
            step = f"Marked {marked}. Now put the playhead on the same moment in another stream."
        elif stream.marked and len(stream.clock.anchors) == 1:
            step = (
                "The offset is set. To correct drift too, mark a second moment far from the first."
            )
        else:
            step = (
                f"Drag {stream.name}, type its offset, or go to a clear moment in it and mark it."
            )
        self._step.setText(step)
