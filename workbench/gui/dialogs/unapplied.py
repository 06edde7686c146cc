"""A dialog that asks before it throws edits away."""

from __future__ import annotations

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from workbench.gui.widgets.controls import Dialog, button


class EditingDialog(Dialog):
    """It asks in place, so that one Esc too many loses nothing either."""

    def __init__(self, parent: QWidget, title: str, confirm: str) -> None:
        super().__init__(parent, title, confirm)
        self.discard_button = button("Discard the changes", lambda: self.done(0))
        self.buttons.addButton(self.discard_button, QDialogButtonBox.ButtonRole.DestructiveRole)
        self.discard_button.hide()

    def has_edits(self) -> bool:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.discard_button.hide()

    def reject(self) -> None:
        if not self.has_edits():
            super().reject()
            return
        self.show_problem(
            f"Your changes would be lost. Keep them with {self.confirm.text()}, or discard them."
        )
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).hide()
        self.discard_button.show()
