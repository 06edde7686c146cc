"""The list of curves beside the overlay. It holds row numbers, so it may be long."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from workbench.gui.widgets.controls import tooltip
from workbench.gui.widgets.theme import theme
from workbench.gui.widgets.timecode import timecode
from workbench.project.quality.overlay.bundle import STATES, WAITING, Bundle

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
COLUMNS = ("Recording", "Time", "Compared with the others")


class CurveList(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self._bundle: Bundle | None = None
        self.rows = np.empty(0, int)

    def show(self, bundle: Bundle | None, rows: np.ndarray) -> None:
        self.beginResetModel()
        self._bundle, self.rows = bundle, rows
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(COLUMNS)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        if (bundle := self._bundle) is None:
            return None
        row = int(self.rows[index.row()])
        if role == _Role.ForegroundRole:
            stands_out = index.column() == len(COLUMNS) - 1 and bundle.unusual[row]
            waits = bundle.states[row] == WAITING
            return QColor(theme().doubt) if stands_out else None if waits else QColor(theme().faint)
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        recording, item = bundle.place(row)
        cells = recording.name, timecode(item.start_s, 1), bundle.reason(row)
        if role == _Role.DisplayRole:
            return cells[index.column()]
        state = STATES[bundle.states[row]]
        return tooltip(f"{cells[0]}, {item.tier}, {cells[1]}\n{item.label}, {state}: {cells[2]}")
