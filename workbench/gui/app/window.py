"""The main window. It only wires the parts together."""

from __future__ import annotations

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QDialog, QMenu, QWidget

from workbench.gui.app.actions import (
    ACTIONS,
    MENUS,
    ONCE_A_PRESS,
    RESERVED_KEYS,
    shortcuts_of,
    spelled_keys,
)
from workbench.gui.app.docks import Docks, Panel
from workbench.gui.app.label_keys import LabelKeys
from workbench.gui.app.live import Live
from workbench.gui.app.parts import WindowParts
from workbench.gui.app.tier_menu import TierMenu
from workbench.gui.app.typing_guard import TypingGuard
from workbench.gui.app.video_place import VideoPlace
from workbench.gui.app.warm_up import WarmUp
from workbench.gui.bars.hint_bar import HintBar
from workbench.gui.bars.palette.strip import Palette
from workbench.gui.bars.status_bar import StatusBar
from workbench.gui.bars.toolbar import Toolbar
from workbench.gui.bars.trouble_bar import TroubleBar
from workbench.gui.commands.editing import Editor
from workbench.gui.commands.keying import Keying
from workbench.gui.commands.navigation import Navigator
from workbench.gui.commands.reviewing import Reviewer
from workbench.gui.panels.cameras import CamerasPanel
from workbench.gui.panels.effort import EffortPanel
from workbench.gui.panels.history import HistoryPanel
from workbench.gui.panels.recordings import RecordingsPanel
from workbench.gui.panels.streams import StreamsPanel
from workbench.gui.playback.player import Player
from workbench.gui.playback.speaker import Speaker
from workbench.gui.session import Session
from workbench.gui.timeline.comment_box import CommentBox
from workbench.gui.timeline.comment_marks import CommentMarks
from workbench.gui.timeline.doubt_mark import DoubtMark
from workbench.gui.timeline.empty_project import Invitation
from workbench.gui.timeline.growing import GrowingLabels
from workbench.gui.timeline.gutter import Gutter
from workbench.gui.timeline.overview import Overview
from workbench.gui.timeline.readout import Readout
from workbench.gui.timeline.view import Timeline
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import dropped_paths
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, vbox
from workbench.gui.widgets.theme import icon
from workbench.project.workspace import Workspace

# macOS keeps these in the program's own menu. Left to itself, Qt would move others by their text.
_MAC_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


class MainWindow(WindowParts):
    closed = Signal()

    def __init__(self, workspace: Workspace, recording: str | None = None) -> None:
        super().__init__()
        self.session = session = Session(workspace, self)
        self.editor, self.navigator = Editor(session), Navigator(session)
        self.player = Player(session)
        self.speaker = Speaker(session, self.player)
        self.reviewer = Reviewer(session, self.player)
        self.keying = Keying(session, self.player, self.reviewer.place_to_fill)
        self.commands = {}
        menus = {title: self._add_menu(title) for title in MENUS}
        self._build_centre()
        self._build_docks(menus["&View"])
        self.toolbar = Toolbar(session, self.player, self.commands)
        self.addToolBar(self.toolbar)
        self.status = StatusBar(session)
        self.setStatusBar(self.status)
        self._show_icons()
        self.setAcceptDrops(True)
        self.resize(1366, 730)
        self.docks.restore(str(workspace.path))
        self.video = VideoPlace(self, session, self.timeline, self.docks["Cameras"], self.commands)
        parts = self.keying, self.player, self.timeline, self.toolbar, self.docks
        self.live = Live(session, *parts, self.commands)

        TypingGuard(self, self.timeline)
        self.label_keys = LabelKeys(self, session, self.keying)
        session.theme_changed.connect(self._show_icons)
        session.layout_changed.connect(self._follow_recording)
        self._return_from(self.toolbar.time)
        self.recordings.tree.itemPressed.connect(lambda: self.timeline.setFocus())
        session.worker.busy_changed.connect(self._return_keys)
        self.keying.pressed.connect(self.hints.dismiss)
        self._warm_up = WarmUp(self)
        session.open_recording(recording)
        session.safely(self.upkeep.look)()
        session.safely(self.live.finish_interrupted)()
        session.safely(self.keying.recover)()
        self.timeline.setFocus()

    @property
    def settled(self) -> bool:
        """Whether all that loads in the background is on show."""
        cameras = all(camera.settled for camera in self.cameras.cameras)
        return (
            cameras
            and self._warm_up.is_done
            and self.session.catch_up.settled
            and self.session.waiting.settled
            and self.docks.column.settled
            and self.effort.settled
            and (not self.has_built("overlay") or self.overlay.settled)
            and self.timeline.settled
            and self.overview.settled
            and not self.session.worker.busy
        )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.preview_import(dropped_paths(event))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.live.may_close():
            event.ignore()
        elif self.isEnabled():
            self.docks.remember(str(self.session.workspace.path))
            self.shut_down()
            self.closed.emit()

    def shut_down(self) -> None:
        """Stop all that could still touch the project, and close it."""
        for dialog in self.findChildren(QDialog):
            dialog.done(QDialog.DialogCode.Rejected)
        self.hide()
        self.setEnabled(False)
        self.session.closing.emit()
        self.cameras.stop()
        for worker in self.findChildren(Worker):
            worker.cancel()
        self.session.close()
        for timer in self.findChildren(QTimer):
            timer.stop()

    def _add_menu(self, title: str) -> QMenu:
        menu = self.menuBar().addMenu(title)
        for spec in MENUS[title]:
            if spec is None:
                menu.addSeparator()
                continue
            action = self.commands[spec.name] = menu.addAction(spec.text)
            action.setShortcuts(shortcuts_of(spec))
            action.setAutoRepeat(spec.name not in ONCE_A_PRESS)
            action.setMenuRole(_MAC_ROLES.get(spec.name, QAction.MenuRole.NoRole))
            action.setIconText(spec.short or spec.text)
            action.setToolTip(f"{spec.text} ({spelled_keys(spec)})" if spec.keys else spec.text)
            action.triggered.connect(lambda: self.hints.dismiss())
            action.triggered.connect(self.session.safely(spec.run, self))
            self.addAction(action)
        return menu

    def _build_centre(self) -> None:
        self.hints = HintBar(self.session)
        self.timeline = Timeline(self.session, self.editor)
        self.overview = Overview(self.session, lambda: self.reviewer.doubts)
        self.gutter, self.readout = Gutter(self.timeline), Readout(self.timeline)
        DoubtMark(self.timeline, self.reviewer)
        GrowingLabels(self.timeline, self.keying)
        TierMenu(self.session, self.timeline, self.commands["scheme"], self.gutter.menus)
        self.label_palette = Palette(self.session, self.keying, RESERVED_KEYS)
        self.label_palette.changed.connect(self.focus_timeline)
        self.keying.changed.connect(
            lambda: self.hints.show_running([each.label for each in self.keying.open.values()])
        )
        self.comment_box, self.comment_marks = (
            CommentBox(self.timeline),
            CommentMarks(self.timeline),
        )
        self.upkeep = TroubleBar(self.session)
        self.invitation = Invitation(self.session, self.commands, over=self.timeline.viewport())
        names = (
            "cut",
            "copy_labels",
            "paste",
            "type_label",
            "type_times",
            "comment",
            "delete",
            "split",
            "merge",
            "loop",
            "similar",
            "overlay",
        )
        self.timeline.suggestion_actions = [self.commands["accept"], self.commands["reject"]]
        self.timeline.context_actions = [self.commands[name] for name in names]
        centre = QWidget()
        vbox(
            self.upkeep,
            self.hints,
            self.label_palette,
            Stretch(self.timeline),
            self.overview,
            on=centre,
            margins=NO_MARGINS,
        ).setSpacing(0)
        self.setCentralWidget(centre)

    def _build_docks(self, menu: QMenu) -> None:
        session = self.session
        self.recordings = RecordingsPanel(session)
        self.recordings.context_actions = [
            self.commands[name] for name in ("comment_recording", "describe", "remove")
        ]
        self.streams = StreamsPanel(
            session,
            {
                "Name and channels…": lambda stream: self.files.describe_stream(stream),
                "Align": self.align_stream,
                "Find the video…": lambda stream: self.files.relink(stream),
                "Remove": lambda stream: self.files.remove_stream(stream),
            },
        )
        self.cameras = CamerasPanel(session, self.player, lambda stream: self.files.relink(stream))
        self.effort = EffortPanel(session, self.commands["effort"])
        self.history = HistoryPanel(session, self.navigator)
        panels: dict[str, Panel] = {
            "Recordings": self.recordings,
            "Streams": self.streams,
            "Cameras": self.cameras,
            "Review": lambda: self.review,
            "Suggest": lambda: self.suggest,
            "Effort": self.effort,
            "History": self.history,
            "Labels": lambda: self.labels,
        }
        self.docks = Docks(self, menu, panels, self._plugin_panels)
        self.docks.add_specialist("Overlay", lambda: self.overlay, "Ctrl+U")

    def _return_keys(self, busy: bool) -> None:
        """After a panel's button has started a run, the keys should work on its suggestions."""
        if not busy and isinstance(self.focusWidget(), QAbstractButton):
            self.timeline.setFocus()

    def _show_icons(self) -> None:
        for name, action in self.commands.items():
            if ACTIONS[name].icon:
                action.setIcon(icon(ACTIONS[name].icon))
        self.toolbar.show_player()

    def _follow_recording(self) -> None:
        workspace, recording = self.session.workspace, self.session.recording
        project = workspace.path.name
        project += " (simulated data)" * workspace.is_simulated
        project += f" – own labels of {workspace.layer}" if workspace.layer else ""
        project += " (read-only)" * workspace.read_only
        self.setWindowTitle(f"{recording.name} – {project}" if recording else project)
        self.commands["gait"].setVisible(workspace.scheme.has_gait)
