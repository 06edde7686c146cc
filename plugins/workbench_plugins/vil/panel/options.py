"""The settings that are seldom changed."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.settings import VilSettings

_SHOWN = (
    "tier",
    "preset",
    "window_s",
    "foot",
    "channels",
    "tilt",
    "time_of_day",
    "learner",
    "seed",
)


class Options(QDialog):
    def __init__(self, state: State, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Map options")
        self._state, form = state, QFormLayout(self)
        self.scope = QComboBox()
        self.scope.addItems(["All recordings with these sensors", "The open recording"])
        self.scope.setCurrentIndex(0 if state.whole_study else 1)
        form.addRow("Recordings", self.scope)
        specs = {field.name: field.metadata["parameter"] for field in fields(VilSettings)}
        self.editors = {
            name: _editor(specs[name], getattr(state.settings, name)) for name in _SHOWN
        }
        for name, editor in self.editors.items():
            editor.setToolTip(f"<p>{specs[name].help}</p>")
            form.addRow(specs[name].title, editor)
        self.editors["channels"].setPlaceholderText("all")
        self.editors["window_s"].setSpecialValueText("automatic")
        preset = self.editors["preset"]
        preset.currentTextChanged.connect(
            lambda name: form.setRowVisible(self.editors["foot"], name == "cycles")
        )
        form.setRowVisible(self.editors["foot"], preset.currentText() == "cycles")
        button = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(button.Ok | button.Cancel)
        self.confirm = buttons.button(button.Ok)
        for each in buttons.buttons():
            each.setIcon(QIcon())  # Qt's own are lost in the dark theme
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.accepted.connect(self._apply)
        self.finished.connect(self.deleteLater)

    def _apply(self) -> None:
        state = self._state
        values = {name: _value(editor) for name, editor in self.editors.items()}
        values["tier"] = values["tier"] or state.settings.tier
        with state.host.guarded():
            state.configure(replace(state.settings, **values), self.scope.currentIndex() == 0)


def _editor(spec: Any, value: Any) -> Any:
    editor: Any
    if spec.choices:
        editor = QComboBox()
        editor.addItems(spec.choices)
        editor.setCurrentText(value)
    elif isinstance(value, bool):
        editor = QCheckBox()
        editor.setChecked(value)
    elif isinstance(value, str):
        editor = QLineEdit(value)
    else:
        editor = QSpinBox() if isinstance(spec.default, int) else QDoubleSpinBox()
        editor.setRange(spec.minimum, spec.maximum)
        editor.setSuffix(f" {spec.unit}" if spec.unit else "")
        editor.setValue(value)
    return editor


def _value(editor: Any) -> Any:
    if isinstance(editor, QComboBox):
        return editor.currentText()
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    return editor.text().strip() if isinstance(editor, QLineEdit) else editor.value()
