"""All the notes that a warning had no room for."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from workbench.gui.dialogs.import_wording import by_kind
from workbench.gui.widgets.controls import Dialog
from workbench.gui.widgets.layouts import vbox


class NotesDialog(Dialog):
    def __init__(self, parent: QWidget, notes: Sequence[str]) -> None:
        super().__init__(parent, "Notes")
        kinds = by_kind(notes)
        details = ["\n".join(("File by file:", *sorted(notes)))] * (len(kinds) < len(notes))
        self.text = QPlainTextEdit("\n\n".join(kinds + details), readOnly=True)
        vbox(self.text, self.buttons, on=self)
        self.resize(760, 400)
