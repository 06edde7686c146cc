"""The open recording's doubtful places. A cause that many of them share takes one row."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from workbench.gui.commands.reviewing import Reviewer
from workbench.gui.commands.stop_view import describe_stop
from workbench.gui.session import Session
from workbench.gui.widgets.controls import side_list, stretch_column, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, vbox
from workbench.gui.widgets.timecode import timecode
from workbench.model.stops import Queue, Stop
from workbench.model.wording import counted

_MOST_LISTED = 120  # of one cause, or of the rest, around the playhead
_FOLDED_FROM = 15
_REASON = 2  # its column
_SIDE_LETTERS = {"left": "L", "right": "R"}


class _Wrapping(QStyledItemDelegate):
    """A tree wraps its text, but does not by itself make the row any taller for it."""

    def __init__(self, tree: QTreeWidget) -> None:
        super().__init__(tree)
        self._tree = tree
        tree.setWordWrap(True)
        tree.setUniformRowHeights(False)
        tree.header().sectionResized.connect(tree.scheduleDelayedItemsLayout)

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        tree, option = self._tree, QStyleOptionViewItem(option)
        self.initStyleOption(option, index)
        if tree.isFirstColumnSpanned(index.row(), index.parent()):
            option.rect = QRect(0, 0, tree.viewport().width(), 1)
        elif index.column() == _REASON:
            option.rect = QRect(0, 0, tree.columnWidth(_REASON), 1)
        else:
            option.features &= ~QStyleOptionViewItem.ViewItemFeature.WrapText
        kind = QStyle.ContentsType.CT_ItemViewItem
        return tree.style().sizeFromContents(kind, option, QSize(), tree)


class StopList(QWidget):
    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        super().__init__()
        self._session, self._reviewer = session, reviewer
        self._causes: dict[QTreeWidgetItem, str] = {}
        self._stops: dict[QTreeWidgetItem, Stop] = {}
        self._unfolded: set[str] = set()
        self._listed: object = None
        self.tree = side_list(4)
        self.tree.setRootIsDecorated(False)
        self.tree.setIndentation(0)
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.setMinimumHeight(2 * self.fontMetrics().height())
        stretch_column(self.tree, _REASON)
        self.tree.setItemDelegate(_Wrapping(self.tree))
        self.tree.itemClicked.connect(self._go_to)
        vbox(self.tree, on=self, margins=NO_MARGINS)
        session.selection_changed.connect(self._mark_current)

    def clear(self) -> None:
        """Another recording's stops must not be there to click while the list catches up."""
        self._listed, self._causes, self._stops = None, {}, {}
        self.tree.clear()

    def refresh(self) -> None:
        common, rest = self._reviewer.doubts.by_cause(_FOLDED_FROM)
        groups = [
            (cause, len(stops), self._near(stops) if cause in self._unfolded else [])
            for cause, stops in common.items()
        ]
        if (listed := (groups, self._near(rest))) != self._listed:
            self._listed, self._causes, self._stops = listed, {}, {}
            scrolled = self.tree.verticalScrollBar().value()
            self.tree.clear()
            for cause, number, stops in groups:
                self._add_cause(cause, number)
                self._add(stops)
            self._add(listed[1])
            self.tree.setColumnHidden(1, not any(item.text(1) for item in self._stops))
            self.tree.verticalScrollBar().setValue(scrolled)
        self._mark_current()

    def _near(self, stops: Queue) -> list[Stop]:
        here = stops.before((self._session.playhead_s, ""))
        first = max(0, min(here - _MOST_LISTED // 4, len(stops) - _MOST_LISTED))
        return stops[first : first + _MOST_LISTED]

    def _add_cause(self, cause: str, number: int) -> None:
        arrow = "▾" if cause in self._unfolded else "▸"
        item = QTreeWidgetItem(self.tree, [f"{arrow} {number:,} × {cause}"])
        item.setFirstColumnSpanned(True)
        item.setToolTip(0, tooltip(f"{counted(number, 'place')}: {cause}\nClick to list them."))
        self._causes[item] = cause

    def _add(self, stops: list[Stop]) -> None:
        for stop in stops:
            side = _SIDE_LETTERS.get(stop.tier.rpartition("_")[2], "")
            chance = "" if stop.confidence is None else f"{1 - stop.confidence:.0%} risk"
            item = QTreeWidgetItem(self.tree, [timecode(stop.time_s, 1), side, stop.reason, chance])
            for column in range(item.columnCount()):  # beside the first line of the reason
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignTop)
            for column in (2, 3):
                item.setToolTip(column, tooltip(describe_stop(stop)))
            self._stops[item] = stop

    def _mark_current(self) -> None:
        selection, place = self._session.selection, (self._session.playhead_s, self._session.tier)
        if selection:
            place = selection.start_s, selection.tier
        self.tree.clearSelection()
        for item, stop in self._stops.items():
            if stop[:2] == place:
                self.tree.setCurrentItem(item)

    def _go_to(self, item: QTreeWidgetItem) -> None:
        if item in self._causes:
            self._unfolded ^= {self._causes[item]}
            self.refresh()
        else:
            self._reviewer.show_stop(self._stops[item])
