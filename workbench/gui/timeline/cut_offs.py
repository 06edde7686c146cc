"""Asks for a filter's cut-offs."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from workbench.gui.plot import Plot
from workbench.gui.widgets.controls import Dialog, text_label
from workbench.gui.widgets.layouts import vbox
from workbench.model.errors import WorkbenchError
from workbench.signals.derived import Step

# The fields of each filter, with the cut-off that they propose in hertz.
FILTERS: dict[str, dict[str, float]] = {
    "Low pass": {"high_hz": 6},
    "High pass": {"low_hz": 0.5},
    "Band pass": {"low_hz": 0.5, "high_hz": 6},
}
_CAPTIONS = {"low_hz": "Keep above (Hz)", "high_hz": "Keep below (Hz)"}


class CutOffDialog(Dialog):
    def __init__(self, parent: QWidget, plot: Plot, name: str, add: Callable[[Step], None]) -> None:
        super().__init__(parent, name, "Add plot")
        self._add, rate_hz = add, plot.stream.rate_hz
        slower = min(1, rate_hz / 30)  # so that a slow stream is offered what it can hold
        self.fields = {key: QLineEdit(f"{hz * slower:.2g}") for key, hz in FILTERS[name].items()}
        form = QFormLayout()
        for key, field in self.fields.items():
            form.addRow(_CAPTIONS[key], field)
        about = f"{plot.title} of {plot.stream.name} holds frequencies up to {rate_hz / 2:.4g} Hz."
        vbox(text_label(about, faint=True), form, self.problem, self.buttons, on=self)
        self.setMinimumWidth(320)
        first = next(iter(self.fields.values()))
        first.setFocus()
        first.selectAll()

    def apply(self) -> None:
        self._add(Step("filter", **{key: _hertz(f.text()) for key, f in self.fields.items()}))


def _hertz(text: str) -> float:
    try:
        return float(text.lower().strip().removesuffix("hz").replace(",", "."))
    except ValueError:
        raise WorkbenchError(f"'{text}' is not a frequency. Type a number, such as 2.5.") from None
