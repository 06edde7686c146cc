"""A new project: its name, who labels, and with which labels."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.gui.dialogs.scheme_source import SchemeSource
from workbench.gui.dialogs.unapplied import EditingDialog
from workbench.gui.widgets.controls import ask_for_folder, button
from workbench.gui.widgets.layouts import Stretch, form, hbox, vbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.model.errors import WorkbenchError
from workbench.model.wording import file_safe, numbered
from workbench.project.editing.templates import create_project
from workbench.project.workspace import default_annotator


class NewProjectDialog(EditingDialog):
    def __init__(self, parent: QWidget, then: Callable[[Path], object]) -> None:
        super().__init__(parent, "New project", "Create")
        self._then = then
        folder = Path(preference("projects folder", str(Path.home())))
        self.folder = QLineEdit(str(folder))
        self.name = QLineEdit(next(n for n in numbered("My study") if not (folder / n).exists()))
        self.annotator = QLineEdit(preference("annotator") or default_annotator())
        self.annotator.setToolTip("Your labels and edits are kept under this name.")
        self.source = SchemeSource()
        fields = form(
            ("Project", self.name),
            ("In the folder", hbox(self.folder, button("Browse…", self._browse))),
            ("Your name", self.annotator),
        )
        vbox(fields, Stretch(self.source), self.problem, self.buttons, on=self).setSpacing(10)
        self.resize(680, 500)
        self.name.selectAll()
        self.name.setFocus()

    def has_edits(self) -> bool:
        return self.source.is_typed_in

    def apply(self) -> None:
        name, annotator = self.name.text().strip(), self.annotator.text().strip()
        folder = Path(self.folder.text().strip()).expanduser()
        if not name:
            raise WorkbenchError("The project needs a name. Type one.")
        if name != file_safe(name):
            raise WorkbenchError(f"A folder cannot be called '{name}'. Try '{file_safe(name)}'.")
        if not folder.is_absolute():
            raise WorkbenchError("Say where the project is to be kept. Browse… finds a folder.")
        if not annotator:
            raise WorkbenchError("Edits are logged under your name. Type one.")
        create_project(folder / name, self.source.scheme()[0], annotator)
        set_preference("annotator", annotator)
        set_preference("projects folder", str(folder))
        self.accepted.connect(lambda: self._then(folder / name))

    def _browse(self) -> None:
        ask_for_folder(self, "Where to keep the project", lambda to: self.folder.setText(str(to)))
