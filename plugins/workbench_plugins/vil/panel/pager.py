"""Turns the pages of a selection's windows, and says which recordings they come from."""

from __future__ import annotations

from math import ceil

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QToolButton, QWidget

from workbench_plugins.vil.study import Study

_A_PAGE, _ALL = 3, -1


class Pager(QWidget):
    turned = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._selected = self._owners = np.empty(0, int)
        self._page = 0
        self.source, self.words = QComboBox(), QLabel()
        self.source.setToolTip("Where the selected windows come from. Choose one to see it alone")
        self.source.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.source.activated.connect(lambda: self._turn_to(0))
        self.back = self._button(Qt.ArrowType.LeftArrow, "Previous windows (Page Up)", -1)
        self.forward = self._button(Qt.ArrowType.RightArrow, "Next windows (Page Down)", 1)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 2, 2, 0)
        row.setSpacing(2)
        for part in (self.source, self.back, self.words, self.forward):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys stay with the name
            row.addWidget(part, stretch=part is self.source)
        self.hide()

    @property
    def rows(self) -> list[int]:
        """Each page samples the whole selection, and each window is on one page.

        The first page comes from the middle of each third, since edges are the least typical.
        """
        pages = self._pages
        return self._in_source[(self._page + pages // 2) % pages :: pages].tolist()

    def show_selection(self, study: Study | None, rows: np.ndarray) -> None:
        self._selected = rows
        self._owners = study.windows.recording[rows] if study else rows
        self.source.clear()
        owners, counts = np.unique(self._owners, return_counts=True)
        if len(owners) != 1:
            self.source.addItem(f"{len(rows):,} from {len(owners)} recordings", _ALL)
        for place in np.argsort(-counts, kind="stable") if study else ():
            assert study
            owner = int(owners[place])
            self.source.addItem(f"{counts[place]:,} from {study.names[owner]}", owner)
        self.setVisible(bool(len(rows)))
        self._turn_to(0)

    def turn(self, by: int) -> None:
        self._turn_to((self._page + by) % self._pages)

    @property
    def _in_source(self) -> np.ndarray:
        owner = self.source.currentData()
        return self._selected if owner == _ALL else self._selected[self._owners == owner]

    @property
    def _pages(self) -> int:
        return max(1, ceil(len(self._in_source) / _A_PAGE))

    def _turn_to(self, page: int) -> None:
        self._page = page
        self.words.setText(f"page {page + 1:,} of {self._pages:,}")
        for button in (self.back, self.forward):
            button.setEnabled(self._pages > 1)
        self.turned.emit()

    def _button(self, arrow: Qt.ArrowType, tip: str, by: int) -> QToolButton:
        button = QToolButton(autoRaise=True, arrowType=arrow)
        button.setAutoRepeat(True)
        button.setToolTip(tip)
        button.clicked.connect(lambda: self.turn(by))
        return button
