"""The open recording's streams, channels and tiers, each with a tick to show it."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from workbench.gui.arrangement import tier_key
from workbench.gui.session import Session
from workbench.gui.widgets.controls import DATA, passing_menu, side_list, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, vbox
from workbench.model.recording import Stream
from workbench.model.sound import owner_id
from workbench.project.alignment.clocks import describe_clock

StreamCommand = Callable[[Stream], None]
_STREAM = DATA + 1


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
        for stream in self._session.streams:
            rate = "sound" if stream.kind == "audio" else f"{stream.rate_hz:.4g} Hz"
            top = QTreeWidgetItem(self.tree, [f"{stream.name} · {rate}"])
            top.setFlags(Qt.ItemFlag.ItemIsEnabled)
            top.setData(0, _STREAM, stream.id)
            about = (
                f"{stream.source}\n{describe_clock(stream.clock)}\nRight-click to edit or align."
            )
            top.setToolTip(0, tooltip(about))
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
        for text, command in self._commands.items():
            if stream.kind == "video" or "video" not in text:
                menu.addAction(text, self._session.safely(command, stream))
        menu.popup(self.tree.viewport().mapToGlobal(position))
