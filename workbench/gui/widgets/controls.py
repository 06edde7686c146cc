"""Small widgets that several panels share. All of them show users' text as text."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QDropEvent, QIcon, QKeyEvent, QKeySequence, QPalette, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QTreeWidget,
    QWidget,
)

from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import hbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.gui.widgets.quitting import quits
from workbench.model.errors import WorkbenchError
from workbench.system.error_log import message_for

DATA = Qt.ItemDataRole.UserRole


def text_label(
    text: str = "", faint: bool = False, scale: float = 1.0, wrap: bool = True
) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if faint:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if scale != 1.0:
        font = label.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(True)
        label.setFont(font)
    return label


def tooltip(text: str) -> str:
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object]) -> QPushButton:
    widget = QPushButton(menu_text(text))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: on_click())
    return widget


def action_button(action: QAction, text: str) -> QPushButton:
    """A button that leaves the keyboard with the timeline, and teaches its key."""
    key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    widget = button(f"{text} ({key})" if key else text, action.trigger)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setToolTip(action.toolTip())
    return widget


def push_focused_button(window: QWidget, event: QKeyEvent) -> bool:
    """Lets Enter do what Space does. Says whether it did."""
    focused = window.focusWidget()
    if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(focused, QPushButton):
        focused.click()
        return True
    return False


def tick_box(text: str = "", ticked: bool = False, tip: str = "") -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(ticked)
    box.setToolTip(tip)
    return box


def drop_down(texts: Iterable[str], editable: bool = False) -> QComboBox:
    box = QComboBox(editable=editable)
    box.addItems(list(texts))
    return box


def offer(box: QComboBox, titles: Mapping[Any, str], current: object = None) -> QComboBox:
    """Replaces its options. Each is held as item data, and shown by its title."""
    box.clear()
    for option, title in titles.items():
        box.addItem(title, option)
    box.setCurrentIndex(max(0, box.findData(current)))
    return box


def choice(options: Iterable[str], current: str = "") -> QComboBox:
    """Options are held as item data, and shown with spaces for underscores."""
    return offer(QComboBox(), {option: option.replace("_", " ") for option in options}, current)


def bar_choice(options: Iterable[str] = (), tip: str = "") -> QComboBox:
    """A drop-down that leaves the keyboard with the timeline."""
    box = choice(options)
    box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    box.setToolTip(tip)
    return box


def excel_box() -> QCheckBox:
    """Chooses the style of CSV files, and remembers it."""
    tip = "Excel then shows letters such as ü rightly. Leave it off for scripts."
    box = tick_box("For Excel", bool(preference("csv for excel")), tip)
    box.toggled.connect(lambda checked: set_preference("csv for excel", checked))
    return box


def progress_bar(worker: Worker) -> QProgressBar:
    """It follows the worker's jobs, and hides between them."""
    bar = QProgressBar(maximum=1000, textVisible=False)
    bar.hide()
    worker.busy_changed.connect(bar.setVisible)
    worker.progressed.connect(lambda done, _: bar.setValue(round(1000 * done)))
    return bar


def passing_menu(parent: QWidget) -> QMenu:
    """A context menu that frees itself when closed."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def side_list(columns: int = 1) -> QTreeWidget:
    """A list for a dock. Clicking it leaves the keyboard with the timeline."""
    tree = QTreeWidget()
    tree.setColumnCount(columns)
    tree.setHeaderHidden(True)
    tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    tree.setUniformRowHeights(True)
    tree.setIndentation(12)
    tree.setFrameShape(QTreeWidget.Shape.NoFrame)
    # On the fields' own colour, empty tick boxes and menus would vanish in the dark theme.
    tree.viewport().setBackgroundRole(QPalette.ColorRole.Window)
    tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return tree


def stretch_column(tree: QTreeWidget, stretched: int) -> None:
    tree.header().setStretchLastSection(False)
    tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    tree.header().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)


def read_only_table() -> QTableWidget:
    table = QTableWidget()
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)  # or Tab would never reach the buttons
    compact_rows(table)
    return table


def select_one_row(table: QTableView) -> None:
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)


def size_columns(table: QTableView, stretched: int, widths: Mapping[int, int]) -> None:
    table.horizontalHeader().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
    for column, width in widths.items():
        table.setColumnWidth(column, width)


def compact_rows(table: QTableView) -> None:
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setHighlightSections(False)


def fill_table(
    table: QTableWidget,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    numbers_from: int | None = None,
) -> None:
    table.clear()
    table.setColumnCount(len(header))
    table.setHorizontalHeaderLabels(list(header))
    table.setRowCount(len(rows))
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells[: len(header)]):
            item = QTableWidgetItem(text)
            if numbers_from is not None and column >= numbers_from:
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            table.setItem(row, column, item)
    table.resizeColumnsToContents()


def dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


def file_dialog(parent: QWidget, title: str, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent, title, preference("folder", str(Path.home())))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    dialog.accepted.connect(lambda: set_preference("folder", dialog.directory().absolutePath()))

    def take_last(paths: Sequence[str]) -> None:
        # While a path is typed, Qt may leave a folder on its way selected, and then reports none.
        if len(paths) > 1 and mode != QFileDialog.FileMode.ExistingFiles:
            dialog.fileSelected.emit(paths[-1])

    dialog.filesSelected.connect(take_last)
    return dialog


def ask_for_folder(parent: QWidget, title: str, then: Callable[[Path], object]) -> None:
    dialog = file_dialog(parent, title, QFileDialog.FileMode.Directory)
    dialog.fileSelected.connect(lambda folder: then(Path(folder)))
    dialog.open()


class Dialog(QDialog):
    """A dialog that frees itself when closed, with its buttons ready to be laid out."""

    def __init__(self, parent: QWidget, title: str, confirm: str | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Cancel if confirm else standard.Close)
        if confirm:
            self.confirm = self.buttons.addButton(confirm, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.problem = text_label()
        self.problem.setFrameShape(QLabel.Shape.StyledPanel)
        self.problem.setMargin(6)
        self.problem.hide()

    def showEvent(self, event: QShowEvent) -> None:
        # Only a button that is inside the dialog by now can be made its default.
        for each in self.buttons.findChildren(QPushButton):
            each.setAutoDefault(False)
            each.setDefault(each is getattr(self, "confirm", None))
            each.setIcon(QIcon())  # Qt's own are black or blurry, and only some buttons get one
        for before, after in pairwise(sorted(self.buttons.buttons(), key=QWidget.x)):
            self.setTabOrder(before, after)
        super().showEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter confirms, unless the user has tabbed to another button, such as Cancel."""
        tabbed = self.testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
        if not quits(event) and not (tabbed and push_focused_button(self, event)):
            super().keyPressEvent(event)

    def show_problem(self, text: str) -> None:
        self.problem.setText(f"⚠ {with_native_keys(text)}")
        self.problem.setVisible(bool(text))

    def apply(self) -> None:
        """What confirming does. If it is refused, the dialog stays open and says why."""

    def accept(self) -> None:
        if self.attempt(self.apply):
            super().accept()

    def attempt(self, command: Callable[[], object]) -> bool:
        try:
            command()
        except (WorkbenchError, OSError) as error:
            self.show_problem(message_for(error))
            return False
        self.show_problem("")
        return True

    def saving(self, name: str, write: Callable[[Path], object]) -> Callable[[], None]:
        """A command that asks where to save, proposing a name, and then writes there."""

        def ask() -> None:
            dialog = file_dialog(self, "Save", QFileDialog.FileMode.AnyFile)
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix(Path(name).suffix)
            dialog.selectFile(name)
            dialog.fileSelected.connect(lambda file: self.attempt(lambda: write(Path(file))))
            dialog.open()

        return ask

    def with_browse_button(self, path: QLineEdit) -> QLayout:
        """The field of a path to write to, and a button that fills it in."""
        browse = self.saving(Path(path.text()).name, lambda chosen: path.setText(str(chosen)))
        return hbox(path, button("Browse…", browse))


class WorkingDialog(Dialog):
    """A dialog with a worker, whose failures it shows and whose job ends with it."""

    def __init__(self, parent: QWidget, title: str, confirm: str | None = None) -> None:
        super().__init__(parent, title, confirm)
        self.worker = Worker(self)
        self.worker.failed.connect(self.show_problem)
        self.finished.connect(self.worker.cancel)
