"""The parts of the window that its first picture does without. Each is built when first wanted."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QMainWindow, QWidget

from workbench.gui.app.docks import Docks
from workbench.gui.bars.hint_bar import HintBar
from workbench.gui.bars.palette.strip import Palette
from workbench.gui.commands.reviewing import Reviewer
from workbench.gui.playback.player import Player
from workbench.gui.session import Session
from workbench.gui.timeline.comment_box import CommentBox
from workbench.gui.timeline.view import Timeline
from workbench.gui.widgets.entry import Entry
from workbench.model.job import import_lock

if TYPE_CHECKING:
    from workbench.gui.app.file_commands import FileCommands
    from workbench.gui.bars.align_bar import AlignBar
    from workbench.gui.bars.compare_bar import CompareBar
    from workbench.gui.bars.similar_bar import SimilarBar
    from workbench.gui.commands.clipboard import Clipboard
    from workbench.gui.commands.plugins import Runner
    from workbench.gui.panels.labels import LabelsPanel
    from workbench.gui.panels.overlay.panel import OverlayPanel
    from workbench.gui.panels.review import ReviewPanel
    from workbench.gui.panels.suggest import SuggestPanel

# These hear signals of the session, so they have to be there before a dialog can send one.
LISTENERS = ("compare_bar", "align_bar")


class LateParts(QMainWindow):
    session: Session
    commands: dict[str, QAction]
    docks: Docks
    player: Player
    reviewer: Reviewer
    timeline: Timeline
    hints: HintBar
    label_palette: Palette
    comment_box: CommentBox

    def has_built(self, part: str) -> bool:
        return part in vars(self)

    def focus_timeline(self) -> None:
        self.activateWindow()
        self.timeline.setFocus()

    @cached_property
    def files(self) -> FileCommands:
        with import_lock:
            from workbench.gui.app.file_commands import FileCommands

        return FileCommands(self.session, self)

    @cached_property
    def clipboard(self) -> Clipboard:
        with import_lock:
            from workbench.gui.commands.clipboard import Clipboard

        return Clipboard(self.session)

    @cached_property
    def runner(self) -> Runner:
        with import_lock:
            from workbench.gui.commands.plugins import Runner

        return Runner(self.session)

    @cached_property
    def align_bar(self) -> AlignBar:
        with import_lock:
            from workbench.gui.bars.align_bar import AlignBar

        bar = AlignBar(self.session)
        self._return_from(bar.offset)
        self._put_bar(bar, self.hints, below=True)
        return bar

    @cached_property
    def compare_bar(self) -> CompareBar:
        with import_lock:
            from workbench.gui.bars.compare_bar import CompareBar

        bar = CompareBar(self.session, self.timeline)
        self._put_bar(bar, self.hints, below=True)
        return bar

    @cached_property
    def similar_bar(self) -> SimilarBar:
        with import_lock:
            from workbench.gui.bars.similar_bar import SimilarBar

        bar = SimilarBar(self.session, self.runner)
        bar.shown.connect(self.hints.give_way)
        bar.finished.connect(self.timeline.setFocus)
        self._put_bar(bar, self.label_palette, below=False)
        return bar

    @cached_property
    def review(self) -> ReviewPanel:
        with import_lock:
            from workbench.gui.panels.review import ReviewPanel

        panel = ReviewPanel(self.session, self.reviewer, self.commands)
        self.session.safely(panel.refresh)()
        return self.docks.fill("Review", panel)

    @cached_property
    def suggest(self) -> SuggestPanel:
        with import_lock:
            from workbench.gui.panels.suggest import SuggestPanel
            from workbench.plugin.discovery import installed

        panel = SuggestPanel(self.session, self.runner)
        panel.started.connect(self.focus_timeline)
        panel.panel_wanted.connect(
            lambda name: self.docks.bring_up(installed().suggesters[name].panel_title)
        )
        return self.docks.fill("Suggest", panel)

    @cached_property
    def labels(self) -> LabelsPanel:
        with import_lock:
            from workbench.gui.panels.labels import LabelsPanel

        panel = LabelsPanel(self.session)
        panel.comments.opened.connect(self.comment_box.on_found)
        panel.went.connect(self.focus_timeline)
        self.docks["Labels"].visibilityChanged.connect(panel.set_in_sight)
        panel.set_in_sight(self.docks.is_in_sight("Labels"))
        return self.docks.fill("Labels", panel)

    @cached_property
    def overlay(self) -> OverlayPanel:
        with import_lock:
            from workbench.gui.panels.overlay.panel import OverlayPanel

        panel = OverlayPanel(self.session)
        panel.went.connect(self.focus_timeline)
        panel.went.connect(self.timeline.scroll_to_signals)
        return self.docks.fill("Overlay", panel)

    def _plugin_panels(self) -> list[tuple[str, QWidget, str]]:
        with import_lock:
            from workbench.gui.app.plugin_host import Host, PluginPanel
            from workbench.plugin.discovery import installed

        host = Host(self.session, self.runner, self.player)
        return [
            (plugin.panel_title, PluginPanel(name, plugin, host), plugin.panel_key)
            for name, plugin in installed().suggesters.items()
            if plugin.panel_title
        ]

    def _return_from(self, field: Entry) -> None:
        field.left.connect(self.hints.dismiss)
        field.left.connect(self.focus_timeline)

    def _put_bar(self, bar: QWidget, beside: QWidget, below: bool) -> None:
        centre = self.centralWidget()
        column = centre and centre.layout()
        assert isinstance(column, QBoxLayout)
        column.insertWidget(column.indexOf(beside) + below, bar)
