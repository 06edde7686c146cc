"""The window as the table of actions sees it: its parts, and the commands that span several."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QWidget

from workbench.gui.app.docks import Docks
from workbench.gui.app.file_commands import FileCommands
from workbench.gui.app.live import Live
from workbench.gui.app.video_place import VideoPlace
from workbench.gui.bars.align_bar import AlignBar
from workbench.gui.bars.compare_bar import CompareBar
from workbench.gui.bars.hint_bar import HintBar
from workbench.gui.bars.palette.strip import Palette
from workbench.gui.bars.similar_bar import SimilarBar
from workbench.gui.bars.toolbar import Toolbar
from workbench.gui.bars.trouble_bar import TroubleBar
from workbench.gui.commands.clipboard import Clipboard
from workbench.gui.commands.editing import Editor
from workbench.gui.commands.keying import Keying
from workbench.gui.commands.navigation import Navigator
from workbench.gui.commands.reviewing import Reviewer
from workbench.gui.panels.labels import LabelsPanel
from workbench.gui.panels.overlay.panel import OverlayPanel
from workbench.gui.panels.suggest import SuggestPanel
from workbench.gui.playback.player import Player
from workbench.gui.playback.speaker import Speaker
from workbench.gui.session import Session
from workbench.gui.timeline.comment_box import CommentBox
from workbench.gui.timeline.gutter import Gutter
from workbench.gui.timeline.view import Timeline
from workbench.gui.widgets.preferences import set_preference
from workbench.gui.widgets.theme import DARK, apply_theme, theme
from workbench.model.job import import_lock


class WindowParts(QMainWindow):
    start_page_wanted: ClassVar[Signal] = Signal()

    session: Session
    editor: Editor
    clipboard: Clipboard
    navigator: Navigator
    reviewer: Reviewer
    keying: Keying
    live: Live
    label_palette: Palette
    player: Player
    speaker: Speaker
    files: FileCommands
    timeline: Timeline
    gutter: Gutter
    comment_box: CommentBox
    hints: HintBar
    upkeep: TroubleBar
    align_bar: AlignBar
    compare_bar: CompareBar
    similar_bar: SimilarBar
    suggest: SuggestPanel
    labels: LabelsPanel
    overlay: OverlayPanel
    toolbar: Toolbar
    docks: Docks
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
            self.suggest.preview.setChecked(False)
            self.session.set_aligning(None)
            self.compare_bar.stop()
            if self.session.selection is None:
                self.overlay.drop_picked()
        if not self.timeline.gesture:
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
        if not self.labels.visibleRegion().isEmpty():
            self.docks["Review"].raise_()
            self.focus_timeline()

    def overlay_selection(self) -> None:
        self.docks.bring_up("Overlay")
        self.overlay.overlay_selection()

    def show_parameters(self) -> None:
        self.docks.bring_up("Suggest")
        self.suggest.plugin.setFocus()

    def show_dialog(self, kind: Callable[[QWidget, Session], QDialog]) -> None:
        kind(self, self.session).open()

    def calibrate(self) -> None:
        with import_lock:
            from workbench.gui.dialogs.calibration import CalibrationDialog

        self.session.require_recording()
        self.session.require_not_recording()
        self.show_dialog(CalibrationDialog)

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

    def focus_timeline(self) -> None:
        self.activateWindow()
        self.timeline.setFocus()
