"""The sheet of keys and mouse gestures."""

from __future__ import annotations

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QScrollArea, QWidget

from workbench.gui.widgets.controls import Dialog, text_label
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import vbox

_MOUSE = (
    ("Select a label, move the playhead", "click"),
    ("Select more labels, or a range", "Ctrl+click,  Shift+click"),
    ("Draw a label", "drag on its lane"),
    ("Move a label or a boundary", "drag it on its lane"),
    ("Drag without snapping", "Alt+drag  or  Ctrl+drag"),
    ("Select a span", "drag on a signal"),
    ("Zoom at the pointer", "wheel"),
    ("Zoom a plot's values", "Ctrl+wheel"),
    ("Move, overlay or resize a row", "drag its name or edge"),
    ("Pan", "Shift+wheel"),
    ("Move the playhead", "drag on the ruler"),
    ("Start or end a label, name the selection", "its key, or the palette"),
    ("Change a label's key", "right-click it in the palette"),
)
_QUESTIONS = (
    ("Choose an answer", "Alt+1 … Alt+9"),
    ("Type an answer", "Alt+N"),
    ("Skip the question", "Alt+0"),
)
_OWN = {"Mouse": _MOUSE, "Questions": _QUESTIONS}
_COLUMNS = (("Mouse", "Review", "File"), ("Edit", "View", "Help"), ("Go", "Team", "Questions"))


class ShortcutsDialog(Dialog):
    def __init__(
        self, parent: QWidget, by_menu: dict[str, list[tuple[str, str]]], panel_keys: dict[str, str]
    ) -> None:
        super().__init__(parent, "Keys and mouse")
        sections = by_menu | {
            title: [(text, with_native_keys(keys)) for text, keys in rows]
            for title, rows in _OWN.items()
        }
        sections["View"] += [(f"{title} panel", key) for title, key in panel_keys.items()]
        sheet = QWidget()
        columns = QHBoxLayout(sheet)
        columns.setSpacing(28)
        for titles in _COLUMNS:
            grid = QGridLayout()
            grid.setVerticalSpacing(2)
            grid.setHorizontalSpacing(12)
            for title in titles:
                grid.addWidget(text_label(title, scale=1.1), grid.rowCount(), 0)
                for text, keys in sections[title]:
                    row = grid.rowCount()
                    grid.addWidget(text_label(text, wrap=False), row, 0)
                    grid.addWidget(text_label(keys, faint=True, wrap=False), row, 1)
                grid.setRowMinimumHeight(grid.rowCount(), 10)
            grid.setRowStretch(grid.rowCount(), 1)
            columns.addLayout(grid)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(sheet)
        vbox(scroll, self.buttons, on=self)
        wanted = sheet.sizeHint()
        self.resize(min(wanted.width() + 50, 1320), min(wanted.height() + 70, 700))
