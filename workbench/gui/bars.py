"""The hint above the timeline, the toolbar, and the status bar."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QFontDatabase
from PySide6.QtWidgets import (
    QHBoxLayout,
    QProgressBar,
    QSizePolicy,
    QStatusBar,
    QToolBar,
    QToolButton,
    QWidget,
)

from workbench.gui.editing import describe_item
from workbench.gui.playback import SPEEDS, Player
from workbench.gui.session import Session
from workbench.gui.stepping import frame_at, stepping_stream
from workbench.gui.theme import icon, theme
from workbench.gui.timecode import duration, timecode
from workbench.gui.timeline.snapping import SNAP_MODES
from workbench.gui.widgets import bar_choice, button, text_label
from workbench.model.edits import Edit
from workbench.model.labels import Suggestion

_NO_FOCUS = Qt.FocusPolicy.NoFocus


class HintBar(QWidget):
    """One line on what to press next. A warning takes its place until the next edit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.warning = ""
        self.label = text_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(_NO_FOCUS)
        self._close = QToolButton(autoRaise=True)
        self._close.setText("✕")
        self._close.setFocusPolicy(_NO_FOCUS)
        self._close.setFixedHeight(18)
        self._close.clicked.connect(self.dismiss)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumHeight(26)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(9, 3, 4, 3)
        layout.addWidget(self.label, 1)
        layout.addWidget(self._close)
        session.warned.connect(self.warn)
        session.opinions_changed.connect(self.refresh)
        session.project_changed.connect(self.dismiss)
        session.recording_opening.connect(self.dismiss)
        for changed in (session.sheet_changed, session.selection_changed, session.aligning_changed):
            changed.connect(self.refresh)

    def warn(self, text: str) -> None:
        self.warning = text
        self.refresh()

    def dismiss(self) -> None:
        self.warn("")

    def refresh(self) -> None:
        text = f"⚠ {self.warning}" if self.warning else self._hint()
        # A hint never wraps, so that the timeline holds still under the mouse.
        self.label.setWordWrap(bool(self.warning))
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setText(text)
        self._close.setVisible(bool(self.warning))
        self.setVisible(bool(text))
        style = f"HintBar {{ background: #40{theme().doubt[1:]}; }}" if self.warning else ""
        if style != self.styleSheet():
            self.setStyleSheet(style)

    def _hint(self) -> str:
        session, selection, tier = self._session, self._session.selection, self._session.active_tier
        if session.recording is None or session.aligning or session.opinions:
            return ""
        if session.previewing:
            return "A preview stands in for your labels here. Run keeps it, and Esc ends it."
        keyed = [f"{c.key} {c.name}" for c in tier.classes if c.key] if tier else []
        keys = " · ".join([*keyed[:4], "F2 type a name"])
        if selection is None and any(map(len, session.sheet.pending.values())):
            return "Hatched = suggested. Press A to accept the view, N for the next doubt."
        if selection is None:
            return "Drag to draw · wheel zooms · Ctrl+R suggests labels · Space plays · F1 all keys"
        if selection.kind == "boundary":
            return (
                "Drag it, or nudge with Alt+arrows · Enter accepts · Delete drops the shorter side"
            )
        if selection.kind == "span":
            return f"Enter accepts the span · X rejects it · label it: {keys}"
        accept = "Enter accepts · " * isinstance(session.selected_item, Suggestion)
        return f"{accept}Delete removes · S splits · relabel: {keys}"


class Toolbar(QToolBar):
    def __init__(self, session: Session, player: Player, actions: Mapping[str, QAction]) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolbar")
        self._session, self._player, self._play = session, player, actions["play"]
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self.speed = bar_choice((f"{speed:g}×" for speed in SPEEDS), "Playing speed ([ and ])")
        self.speed.activated.connect(lambda index: player.set_speed(SPEEDS[index]))
        self.time = text_label(wrap=False)
        self.time.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.time.setContentsMargins(8, 0, 8, 0)
        self.time.setFixedWidth(self.time.fontMetrics().horizontalAdvance("0" * 27) + 16)
        self.snap = bar_choice(
            (f"Snap: {mode}" for mode in SNAP_MODES), "What a drag snaps to (G). Alt drags freely."
        )
        self.snap.currentIndexChanged.connect(self._set_snap)

        self.addActions([actions[name] for name in ("step_back", "play", "step", "loop")])
        self.addWidget(self.speed)
        self.addWidget(self.time)
        for names in (
            ("run", "retrain", "accept", "accept_view", "next_doubt"),
            ("undo", "redo"),
            ("align",),
        ):
            self.addSeparator()
            for name in names:
                self.addAction(actions[name])
                tool = self.widgetForAction(actions[name])
                if isinstance(tool, QToolButton) and name not in ("undo", "redo"):
                    tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(self.snap)
        player.changed.connect(self.show_player)
        session.playhead_changed.connect(self._show_time)
        session.layout_changed.connect(self._show_time)

    def next_snap(self) -> None:
        self.snap.setCurrentIndex((self.snap.currentIndex() + 1) % len(SNAP_MODES))

    def show_player(self) -> None:
        self._play.setIcon(icon("pause" if self._player.playing else "play"))
        self.speed.setCurrentIndex(SPEEDS.index(self._player.speed))

    def _set_snap(self, index: int) -> None:
        self._session.snap = SNAP_MODES[index]

    def _show_time(self) -> None:
        session, text = self._session, timecode(self._session.playhead_s)
        stream = stepping_stream(session)
        if stream and (number := frame_at(session, stream, session.playhead_s)) is not None:
            text += f"  {'frame' if stream.kind == 'video' else 'sample'} {number}"
        self.time.setText(text)


class StatusBar(QStatusBar):
    """The last thing done, the selection, and the progress of a running job."""

    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.message = text_label(wrap=False)
        self._selection = text_label(faint=True, wrap=False)
        self._selection.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._progress = QProgressBar(maximum=1000, textVisible=False)
        self._progress.setFixedSize(160, 12)
        self.cancel = button("Cancel", session.worker.cancel)
        self.cancel.setFocusPolicy(_NO_FOCUS)
        self.cancel.setFixedHeight(20)
        self.setFixedHeight(26)
        for label in (self.message, self._selection):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setContentsMargins(6, 0, 6, 0)
            self.addPermanentWidget(label, 1)
        self.addPermanentWidget(self._progress)
        self.addPermanentWidget(self.cancel)
        session.said.connect(self.message.setText)
        session.recording_changed.connect(self.message.clear)
        session.worker.failed.connect(self.message.clear)
        session.selection_changed.connect(self._show_selection)
        session.worker.progressed.connect(self._show_progress)
        session.worker.busy_changed.connect(self._show_busy)
        session.workspace.listeners.append(self._show_edits)
        self._show_busy(False)

    def _show_edits(self, edits: Sequence[Edit]) -> None:
        if edits:
            self.message.setText(f"{edits[0].summary} · stored {time.strftime('%H:%M')}")

    def _show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.cancel.setVisible(busy)

    def _show_progress(self, fraction: float, message: str) -> None:
        self._progress.setValue(round(1000 * fraction))
        if message:
            self.message.setText(f"{message}…")

    def _show_selection(self) -> None:
        selection, item = self._session.selection, self._session.selected_item
        if item:
            text = describe_item(item).replace("\n", " · ")
        elif selection and selection.kind == "boundary":
            text = f"boundary on {selection.tier} at {timecode(selection.start_s)}"
        elif selection:
            length_s = selection.end_s - selection.start_s
            text = f"{duration(length_s)} from {timecode(selection.start_s)}"
        else:
            text = ""
        self._selection.setText(text)
