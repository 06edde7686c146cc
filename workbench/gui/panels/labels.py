"""A searchable list of the recording's labels and waiting suggestions, or of comments."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSignalBlocker,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QHeaderView, QLineEdit, QTableView, QWidget

from workbench.gui.commands.editing import describe_item
from workbench.gui.commands.navigation import show_span
from workbench.gui.panels.comment_list import CommentList
from workbench.gui.panels.label_search import COLUMNS, DURATION, LABEL, START, TIER, Matches, Query
from workbench.gui.session import Session
from workbench.gui.widgets.comment_look import bubble, comments_text
from workbench.gui.widgets.controls import (
    button,
    compact_rows,
    drop_down,
    offer,
    select_one_row,
    text_label,
    tooltip,
)
from workbench.gui.widgets.timecode import duration, timecode
from workbench.model.labels import Suggestion
from workbench.model.sheet import Sheet, Shown
from workbench.model.wording import counted
from workbench.project.comment_search import Found, comments_in, count_in_study

_Role, _Key = Qt.ItemDataRole, Qt.Key
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_STATES = {"Any state": (True, True), "Confirmed": (True, False), "Suggested": (False, True)}
_COMMENTS_HERE, _ALL_COMMENTS = "Comments here", "All comments"
_UP, _DOWN = Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder
_ROOM_FOR_ALL = 330  # pixels, for the four columns
_ORDERS = {
    "By start": (START, _UP),
    "Shortest first": (DURATION, _UP),
    "Longest first": (DURATION, _DOWN),
}
_ROWS_MOVED: dict[int, int] = {
    _Key.Key_Up: -1,
    _Key.Key_Down: 1,
    _Key.Key_PageUp: -10,
    _Key.Key_PageDown: 10,
}
# Looked up once, since a table asks for every role of every cell on each repaint.
_TEXT, _TIP, _FONT = int(_Role.DisplayRole), int(_Role.ToolTipRole), int(_Role.FontRole)
_ALIGNMENT, _ICON = int(_Role.TextAlignmentRole), int(_Role.DecorationRole)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _MatchesModel(QAbstractTableModel):
    def __init__(self, matches: Matches, parent: QObject) -> None:
        super().__init__(parent)
        self.matches = matches
        self._comments: dict[tuple[object, ...], list[Found]] = {}  # by tier, times and name
        self._last_read: tuple[int, Shown] | None = None
        self._italic = QFont()
        self._italic.setItalic(True)

    def replace(self, matches: Matches, comments: list[Found]) -> None:
        self.beginResetModel()
        self.matches, self._last_read, self._comments = matches, None, {}
        for found in comments:
            if found.pin and found.is_held:
                self._comments.setdefault(found.pin[:4], []).append(found)
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.matches)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        is_title = role == _TEXT and orientation == Qt.Orientation.Horizontal
        return COLUMNS[section] if is_title else None

    def data(self, index: _Index, role: int = _TEXT) -> Any:
        if role == _TEXT:
            return _cell(self._item(index.row()), index.column())
        if role == _FONT and isinstance(self._item(index.row()), Suggestion):
            return self._italic
        if role == _ALIGNMENT and index.column() in (START, DURATION):
            return _RIGHT
        if role == _ICON and index.column() == LABEL and self._comments:
            return bubble() if self._item(index.row())[:4] in self._comments else None
        if role == _TIP:
            item = self._item(index.row())
            comments = comments_text(self._comments.get(item[:4], []))
            return tooltip(f"{describe_item(item)}\n\n{comments}".strip())
        return None

    def _item(self, row: int) -> Shown:
        if self._last_read is None or self._last_read[0] != row:
            self._last_read = row, self.matches[row]
        return self._last_read[1]


def _cell(item: Shown, column: int) -> str:
    if column == START:
        return timecode(item.start_s, 2)
    if column == DURATION:
        return duration(item.end_s - item.start_s) if item.end_s > item.start_s else "point"
    return item.tier if column == TIER else item.label + " ?" * isinstance(item, Suggestion)


class LabelsPanel(QWidget):
    went = Signal()  # to a label, so the keys should now work on it

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._in_sight = False
        self._listed: tuple[Sheet, int] | None = None  # and the version of the comments
        self._visited: Shown | None = None  # as it was, so that an edit does not lose the place
        self.search = QLineEdit(placeholderText="Find a label or comment", clearButtonEnabled=True)
        self.tier, self.state = QComboBox(), drop_down([*_STATES, _COMMENTS_HERE, _ALL_COMMENTS])
        self.tier.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.order = QComboBox(placeholderText="By column")  # the header, for the keyboard
        self.order.addItems(list(_ORDERS))
        self.order.setCurrentIndex(0)
        self.order.textActivated.connect(
            lambda text: self.table.horizontalHeader().setSortIndicator(*_ORDERS[text])
        )
        self.count = text_label(faint=True)
        self._model = _MatchesModel(Matches(Sheet(session.workspace.scheme), Query()), self)
        self.table: QTableView = self._build_table()
        self.comments = CommentList(session)
        self.comments.went.connect(self.went)
        self.to_comments = button("", lambda: self.state.setCurrentText(_ALL_COMMENTS))
        self.to_comments.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusProxy(self.search)
        self.setMinimumWidth(260)
        self.table.horizontalHeader().sortIndicatorChanged.connect(self._fit_columns)
        grid = QGridLayout(self)
        grid.setContentsMargins(6, 4, 6, 4)
        grid.setColumnStretch(0, 1)
        for place, field in enumerate((self.search, self.order, self.tier, self.state)):
            grid.addWidget(field, *divmod(place, 2))
            field.installEventFilter(self)
        grid.addWidget(self.table, 2, 0, 1, 2)
        grid.addWidget(self.comments, 2, 0, 1, 2)
        grid.addWidget(self.to_comments, 3, 0, 1, 2)
        grid.addWidget(self.count, 4, 0, 1, 2)
        self.comments.hide()
        self.to_comments.hide()

        session.sheet_changed.connect(self._follow_sheet)
        session.project_changed.connect(self._follow_sheet)
        session.recording_changed.connect(self._follow_recording)
        for changed in (
            self.search.textChanged,
            self.tier.currentIndexChanged,
            self.state.currentIndexChanged,
            self.table.horizontalHeader().sortIndicatorChanged,
        ):
            changed.connect(self._start_over)

    @property
    def matches(self) -> Matches:
        return self._model.matches

    @property
    def _lists_comments(self) -> bool:
        return self.state.currentText() not in _STATES

    @property
    def _total(self) -> int:
        return len(self.comments.found if self._lists_comments else self.matches)

    def step(self, direction: int) -> None:
        """Go to the match after or before the one visited last. The list need not be in sight."""
        self._refresh()
        if self._lists_comments:
            row = self.comments.next_row(direction)
        elif self._visited is None:
            row = 0 if direction > 0 else len(self.matches) - 1
        else:
            row, is_there = self.matches.locate(self._visited)
            row += is_there if direction > 0 else -1
        if 0 <= row < self._total:
            self._go_to(row)
        else:
            self._session.said.emit("No more matches in that direction. Ctrl+F changes the search.")

    def set_in_sight(self, in_sight: bool) -> None:
        """Closed, or behind another tab, the list does no work."""
        self._in_sight = in_sight
        if in_sight:
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The list is worked from the search field, so that typing and choosing need no Tab."""
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        key = event.key()
        moves = key in _ROWS_MOVED and watched is self.search
        if not moves and key not in (_Key.Key_Return, _Key.Key_Enter):
            return False
        self._refresh()
        row = max(0, (self.comments if self._lists_comments else self.table).currentIndex().row())
        if self._total and moves:
            self._mark(min(max(row + _ROWS_MOVED[key], 0), self._total - 1))
        elif self._total:
            self._go_to(row)
        elif not self.to_comments.isHidden():
            self.to_comments.click()
        return True

    def _build_table(self) -> QTableView:
        table = QTableView(showGrid=False, wordWrap=False)
        table.setModel(self._model)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        select_one_row(table)
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        table.clicked.connect(lambda index: self._go_to(index.row()))
        compact_rows(table)
        header = table.horizontalHeader()
        header.setSortIndicator(START, _UP)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._name_order)
        for column, widest in ((START, "00:00:00.0"), (DURATION, "Duration ^"), (TIER, "o" * 11)):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + 6)
        header.setSectionResizeMode(LABEL, QHeaderView.ResizeMode.Stretch)
        return table

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fit_columns(self) -> None:
        """A narrow list has room for one time: the duration if it is sorted by that."""
        by_duration = self.table.horizontalHeader().sortIndicatorSection() == DURATION
        is_narrow = self.width() < _ROOM_FOR_ALL
        self.table.setColumnHidden(START, is_narrow and by_duration)
        self.table.setColumnHidden(DURATION, is_narrow and not by_duration)

    def _name_order(self, column: int, order: Qt.SortOrder) -> None:
        name = next((name for name, known in _ORDERS.items() if known == (column, order)), "")
        self.order.setCurrentIndex(self.order.findText(name))

    def _follow_sheet(self) -> None:
        if self._in_sight:
            self._session.catch_up.soon(self._refresh)

    def _follow_recording(self) -> None:
        if self.state.currentText() != _ALL_COMMENTS:  # that list leads through the recordings
            self._start_over()

    def _start_over(self) -> None:
        self._visited = self._listed = None
        self.comments.start_over()
        if self._in_sight:
            self._refresh()
            self.table.scrollToTop()

    def _refresh(self) -> None:
        sheet, version = self._session.sheet, self._session.workspace.comments.version
        if self._listed and self._listed[0] is sheet and self._listed[1] == version:
            return
        self._listed = sheet, version
        self._list_tiers([tier.name for tier in sheet.scheme.tiers])
        self.table.setHidden(self._lists_comments)
        self.comments.setVisible(self._lists_comments)
        self.order.setEnabled(not self._lists_comments)
        if self._lists_comments:
            self._list_comments()
        else:
            self._list_labels(sheet)
        self._offer_comments()

    def _list_comments(self) -> None:
        text, everywhere = self.search.text(), self.state.currentText() == _ALL_COMMENTS
        self.comments.search(text, self.tier.currentData(), everywhere)
        if self._total:
            self.count.setText(f"{self._total:,} found · Enter goes there, a double-click opens it")
        elif text.strip() or self.tier.currentData():
            self.count.setText("No comment matches.")
        else:
            self.count.setText("No comments yet. F6 writes one on the selected label.")

    def _offer_comments(self) -> None:
        """A list of this recording's labels cannot show those elsewhere, or on no label."""
        text, is_offered = self.search.text().strip(), self.state.currentText() != _ALL_COMMENTS
        number = count_in_study(self._session.workspace, text) if is_offered else 0
        what = counted(number, "matching comment" if text else "comment")
        self.to_comments.setText(f"Show {what} in the study")
        self.to_comments.setVisible(number > self._total * self._lists_comments)

    def _list_labels(self, sheet: Sheet) -> None:
        workspace, recording = self._session.workspace, self._session.recording
        here = [recording] if recording else []
        matching = comments_in(workspace, here, self.search.text())
        header, scrolled = self.table.horizontalHeader(), self.table.verticalScrollBar().value()
        query = Query(
            self.search.text(),
            self.tier.currentData(),
            *_STATES[self.state.currentText()],
            header.sortIndicatorSection(),
            header.sortIndicatorOrder() == _DOWN,
            [found.pin for found in matching if found.pin and found.is_held],
        )
        self._model.replace(Matches(sheet, query), comments_in(workspace, here))
        if total := len(self.matches):
            row = self.matches.locate(self._visited)[0] if self._visited else 0
            self._mark(min(row, total - 1))
            self.table.verticalScrollBar().setValue(scrolled)
            self.count.setText(f"{total:,} found · Enter goes there, F3 to the next")
        else:
            is_empty = not any(sheet.labels.values()) and not any(sheet.pending.values())
            self.count.setText("There are no labels here yet." if is_empty else "Nothing matches.")

    def _list_tiers(self, names: list[str]) -> None:
        if [None, *names] != [self.tier.itemData(row) for row in range(self.tier.count())]:
            titles = {name: name for name in names}
            with QSignalBlocker(self.tier):
                offer(self.tier, {None: "All tiers", **titles}, self.tier.currentData())

    def _mark(self, row: int) -> None:
        if self._lists_comments:
            self.comments.mark(row)
        else:
            self.table.setCurrentIndex(self._model.index(row, START))

    def _go_to(self, row: int) -> None:
        if self._lists_comments:
            self.comments.go_to(row)
            return
        session, item = self._session, self.matches[row]
        self._visited = item
        self._mark(row)
        with session.guarded():
            # Of a long label only the start is shown, which keeps the zoom.
            end_s = min(item.end_s, item.start_s + 0.7 * session.view_length_s)
            show_span(session, item.tier, item.start_s, end_s)
            session.said.emit(f"Match {row + 1:,} of {len(self.matches):,}. F3 goes to the next.")
        self.went.emit()
