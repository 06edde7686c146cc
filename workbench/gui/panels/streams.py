"""The open recording's streams, channels and tiers, each with a tick to show it."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from workbench.gui.arrangement import tier_key
from workbench.gui.session import Session
from workbench.gui.widgets.controls import DATA, passing_menu, side_list, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, vbox
from workbench.model.job import import_lock
from workbench.model.recording import Stream
from workbench.model.sound import owner_id
from workbench.project.alignment.clocks import describe_clock
from workbench.project.calibration.applying import on_offer
from workbench.project.calibration.result import described
from workbench.project.calibration.sensors import sensors_in

StreamCommand = Callable[[Stream], None]
_STREAM, _CALIBRATION = DATA + 1, DATA + 2


class StreamsPanel(QWidget):
    def __init__(self, session: Session, commands: dict[str, StreamCommand]) -> None:
        super().__init__()
        self.tree = side_list()
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._session, self._commands = session, commands
        self._leaves: list[QTreeWidgetItem] = []
        self._built_for: object = None
        # Ticking a group changes each of its channels; they are applied together.
        self._apply_soon = QTimer(self, singleShot=True, interval=0)
        self._apply_soon.timeout.connect(self._apply)
        self.tree.itemChanged.connect(lambda: self._apply_soon.start())
        self.tree.itemClicked.connect(self._follow_click)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        vbox(self.tree, on=self, margins=NO_MARGINS)
        session.layout_changed.connect(self._refresh)

    def _refresh(self) -> None:
        session = self._session
        tiers = [tier.name for tier in session.workspace.scheme.tiers]
        wanted = session.streams, tiers, [plot.key for plot in session.layout.available]
        if wanted != self._built_for:
            self._built_for = wanted
            self._rebuild()
        for leaf in self._leaves:
            shown = leaf.data(0, DATA) in session.layout.shown_keys
            leaf.setCheckState(0, Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
        self._apply_soon.stop()

    def _rebuild(self) -> None:
        self.tree.clear()
        self._leaves = []
        if self._session.recording is None:
            return
        offered = on_offer(self._session.workspace, self._session.streams)
        for stream in self._session.streams:
            rate = "sound" if stream.kind == "audio" else f"{stream.rate_hz:.4g} Hz"
            top = QTreeWidgetItem(self.tree, [f"{stream.name} · {rate}"])
            top.setFlags(Qt.ItemFlag.ItemIsEnabled)
            top.setData(0, _STREAM, stream.id)
            about = [stream.source, describe_clock(stream.clock), "Right-click to edit or align."]
            about[1:1] = [f"Device: {stream.device}"] * bool(stream.device)
            top.setToolTip(0, tooltip("\n".join(about)))
            if stream.calibration or stream.id in offered:
                self._add_calibration(top, stream, stream.id in offered)
            plots = (p for p in self._session.layout.available if owner_id(p.stream) == stream.id)
            for plot in plots:
                if len({plot.shown_key(index) for index in plot.channels}) == 1:
                    self._add(top, plot.title, plot.shown_key(plot.channels[0]))
                    continue
                group = self._add(top, plot.title, None)
                for index in plot.channels:
                    self._add(group, stream.channels[index].name, plot.shown_key(index))
            top.setExpanded(True)
        tiers = QTreeWidgetItem(self.tree, ["Tiers"])
        tiers.setFlags(Qt.ItemFlag.ItemIsEnabled)
        for tier in self._session.workspace.scheme.tiers:
            self._add(tiers, tier.name, tier_key(tier.name))
        tiers.setExpanded(True)

    def _add_calibration(self, parent: QTreeWidgetItem, stream: Stream, is_offer: bool) -> None:
        item = QTreeWidgetItem(parent, ["Reuse calibration…" if is_offer else "Calibrated"])
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        item.setData(0, _CALIBRATION, stream.id)
        font = item.font(0)
        font.setItalic(True)
        item.setFont(0, font)
        about = [*map(described, stream.calibration), "Click to see the errors."]
        item.setToolTip(0, tooltip("\n".join(about)))

    def _follow_click(self, item: QTreeWidgetItem) -> None:
        if stream := self._session.stream(item.data(0, _CALIBRATION)):
            self._session.safely(self._calibrate, stream)()

    def _calibrate(self, stream: Stream) -> None:
        with import_lock:
            from workbench.gui.dialogs.calibration import CalibrationDialog

        CalibrationDialog(self.window(), self._session, stream).open()

    def _add(self, parent: QTreeWidgetItem, text: str, key: str | None) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [text])
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable
        item.setFlags(flags if key else flags | Qt.ItemFlag.ItemIsAutoTristate)
        item.setCheckState(0, Qt.CheckState.Unchecked)
        item.setData(0, DATA, key)
        if key:
            self._leaves.append(item)
        return item

    def _apply(self) -> None:
        ticks = ((i.data(0, DATA), i.checkState(0) == Qt.CheckState.Checked) for i in self._leaves)
        shown = self._session.layout.shown_keys
        if changes := {key: ticked for key, ticked in ticks if ticked != (key in shown)}:
            with self._session.guarded():
                self._session.set_shown(changes)

    def _show_menu(self, position: QPoint) -> None:
        item = self.tree.itemAt(position)
        while item and item.parent():
            item = item.parent()
        if not item or not (stream := self._session.stream(item.data(0, _STREAM))):
            return
        menu = passing_menu(self)
        commands = list(self._commands.items())
        triples = (t for s in sensors_in("", self._session.streams) for t in s.triples.values())
        if any(triple.stream.id == stream.id for triple in triples):
            commands.insert(-1, ("Calibrate…", self._calibrate))
        for text, command in commands:
            if stream.kind == "video" or "video" not in text:
                menu.addAction(text, self._session.safely(command, stream))
        menu.popup(self.tree.viewport().mapToGlobal(position))
