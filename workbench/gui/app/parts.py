"""The window as the table of actions sees it: its parts, and the commands that span several."""

from __future__ import annotations

from importlib import import_module
from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QDialog

from workbench.gui.app.late_parts import LISTENERS, LateParts
from workbench.gui.app.live import Live
from workbench.gui.app.video_place import VideoPlace
from workbench.gui.bars.toolbar import Toolbar
from workbench.gui.bars.trouble_bar import TroubleBar
from workbench.gui.commands.editing import Editor
from workbench.gui.commands.keying import Keying
from workbench.gui.commands.navigation import Navigator
from workbench.gui.playback.speaker import Speaker
from workbench.gui.timeline.gutter import Gutter
from workbench.gui.widgets.preferences import set_preference
from workbench.gui.widgets.theme import DARK, apply_theme, theme
from workbench.model.job import import_lock
from workbench.model.recording import Stream


class WindowParts(LateParts):
    start_page_wanted: ClassVar[Signal] = Signal()

    editor: Editor
    navigator: Navigator
    keying: Keying
    live: Live
    speaker: Speaker
    gutter: Gutter
    upkeep: TroubleBar
    toolbar: Toolbar
    video: VideoPlace

    def step(self, frames: int) -> None:
        self.player.pause()
        self.navigator.step(frames)

    def go_to_end(self) -> None:
        if self.live.clock:
            self.live.clock.follow()
        else:
            self.navigator.go_to(self.session.extent[1])

    def undo(self) -> None:
        """A label that is still open goes first, since it is no edit yet."""
        if not self.keying.undo_start():
            self.reviewer.undo(self.editor.undo)

    def redo(self) -> None:
        if not self.keying.redo_start():
            self.editor.redo()

    def escape(self) -> None:
        """Back out of whatever is going on."""
        if self.timeline.hasFocus() and not self.timeline.gesture:
            if self.session.selection is None:
                self.keying.end_own()
            if self.has_built("suggest"):
                self.suggest.preview.setChecked(False)
            self.session.set_aligning(None)
            if self.has_built("compare_bar"):
                self.compare_bar.stop()
            if self.session.selection is None and self.has_built("overlay"):
                self.overlay.drop_picked()
        if not self.timeline.gesture and self.has_built("similar_bar"):
            self.similar_bar.stop()
        self.timeline.cancel_gesture()
        self.session.select(None)
        self.hints.dismiss()
        self.focus_timeline()

    def find_labels(self) -> None:
        """Open the list of labels; from inside it, close it."""
        if self.labels.search.hasFocus():
            self.docks["Labels"].close()
            self.focus_timeline()
        else:
            self.docks.bring_up("Labels")
            self.labels.activateWindow()  # it may float
            self.labels.search.setFocus()
            self.labels.search.selectAll()

    def retrain(self) -> None:
        """The queue is what comes next, so the list of labels steps behind it."""
        self.suggest.retrain()
        if self.docks.is_in_sight("Labels"):
            self.docks["Review"].raise_()
            self.focus_timeline()

    def overlay_selection(self) -> None:
        self.docks.bring_up("Overlay")
        self.overlay.overlay_selection()

    def show_parameters(self) -> None:
        self.docks.bring_up("Suggest")
        self.suggest.plugin.setFocus()

    def dialog(self, name: str, *arguments: object) -> QDialog:
        """By its file and class in `gui/dialogs`, since it is imported only now."""
        file, kind = name.split(".")
        with import_lock:
            module = import_module(f"workbench.gui.dialogs.{file}")
        for part in LISTENERS:
            getattr(self, part)
        dialog: QDialog = getattr(module, kind)(self, *arguments)
        return dialog

    def show_dialog(self, name: str) -> None:
        self.dialog(name, self.session).open()

    def align_stream(self, stream: Stream) -> None:
        _ = self.align_bar
        self.session.set_aligning(stream.id)

    def calibrate(self) -> None:
        self.session.require_recording()
        self.session.require_not_recording()
        self.show_dialog("calibration.CalibrationDialog")

    def switch_theme(self) -> None:
        name = "light" if theme() is DARK else "dark"
        set_preference("theme", name)
        apply_theme(name)
        for window in QApplication.topLevelWidgets():
            if isinstance(window, WindowParts) and window.isEnabled():
                window.session.theme_changed.emit()

    def put_panels_back(self) -> None:
        self.video.reset()
        self.docks.reset()
