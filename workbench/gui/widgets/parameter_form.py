"""A form built from a plugin's declared parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from workbench.gui.widgets.controls import choice, text_label, tick_box, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, form
from workbench.gui.widgets.number_boxes import name_lowest
from workbench.plugin.parameters import Parameter

_LIMIT = 10**9


class ParameterForm(QWidget):
    changed = Signal()

    def __init__(self, parameters: Sequence[Parameter], values: Mapping[str, Any]) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {}
        rows = form(on=self, margins=NO_MARGINS)
        rows.setVerticalSpacing(3)
        for spec in parameters:
            stored = values.get(spec.name)
            value = stored if type(stored) is type(spec.default) else spec.default
            field = self.fields[spec.name] = self._field(spec, value)
            title = text_label(spec.title)
            for widget in (title, field):
                widget.setToolTip(
                    tooltip(f"{spec.help}\nGive {spec.expects}. Default: {spec.default}".strip())
                )
            if isinstance(field, QLineEdit) and not spec.default:  # a list or a table: give it room
                rows.addRow(title)
                rows.addRow(field)
            else:
                field.setMaximumWidth(110)
                rows.addRow(title, field)

    def values(self) -> dict[str, Any]:
        return {name: _value(field) for name, field in self.fields.items()}

    def _field(self, spec: Parameter, value: Any) -> QWidget:
        if isinstance(value, bool):
            tick = tick_box(ticked=value)
            tick.toggled.connect(self.changed)
            return tick
        if spec.choices:
            box = choice(spec.choices, value)
            box.currentIndexChanged.connect(self.changed)
            return box
        if isinstance(value, str):
            line = QLineEdit(value)
            line.editingFinished.connect(self.changed)
            return line
        spin: Any = QSpinBox() if isinstance(value, int) else QDoubleSpinBox()
        if isinstance(value, float):
            magnitude = math.floor(math.log10(abs(spec.default) or 1))
            written = len(f"{spec.default:.10f}".rstrip("0").partition(".")[2])
            spin.setDecimals(max(1, 1 - magnitude, written))
            spin.setSingleStep(10.0**magnitude / 2)
        low = -_LIMIT if spec.minimum is None else spec.minimum
        high = _LIMIT if spec.maximum is None else spec.maximum
        spin.setRange(type(value)(low), type(value)(high))
        spin.setSuffix(f" {spec.unit}" if spec.unit else "")
        if low == 0 and spec.help.startswith("0 "):  # then zero is no amount, but a choice
            name_lowest(spin, "automatic")
        spin.setValue(value)
        spin.setKeyboardTracking(False)
        spin.valueChanged.connect(self.changed)
        return spin


def _value(field: QWidget) -> Any:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    if isinstance(field, QComboBox):
        return field.currentData()
    if isinstance(field, QSpinBox | QDoubleSpinBox):
        field.interpretText()
        return field.value()
    assert isinstance(field, QLineEdit)
    return field.text()
