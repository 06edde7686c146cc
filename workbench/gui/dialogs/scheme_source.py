"""Getting many labels at once: from a template, a project, an ELAN file or a pasted list."""

from __future__ import annotations

import html
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import (
    QButtonGroup,
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QTextBrowser,
    QWidget,
)

from workbench.gui.dialogs.unapplied import EditingDialog
from workbench.gui.widgets.controls import Dialog, file_dialog, text_label, tick_box
from workbench.gui.widgets.layouts import NO_MARGINS, SPACE, Stretch, hbox, vbox
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.label_list import Listed, read_label_list, with_listed
from workbench.model.names import tidy_name
from workbench.model.scheme import Scheme, Tier
from workbench.project.editing.templates import OWN_TIER, TEMPLATES, extended_by, scheme_from
from workbench.system.error_log import message_for

POINTS_TIP = "Its labels mark moments, such as a clap, and have no length."
_TITLES = {
    "blank": "Blank",
    "activities": "Activities",
    "gait": "Gait",
    "project": "Another project's…",
    "elan": "An ELAN file's…",
}
_EXAMPLE = (
    "One a line, or with commas: sitting, standing, lying. "
    "Or a spreadsheet's columns with tier, label and key."
)
_MOST_LABELS = 2_000
_MOST_PREVIEWED = 60  # on a tier


class SchemeSource(QWidget):
    def __init__(self, base: Scheme | None = None, tier: str | None = None) -> None:
        """What is chosen and typed here adds to `base`."""
        super().__init__()
        self._base = base or Scheme()
        self._chosen, self._template, self._notes = "blank", Scheme(), list[str]()
        self.templates = {name: QRadioButton(title) for name, title in _TITLES.items()}
        group = QButtonGroup(self)
        for name, option in self.templates.items():
            group.addButton(option)
            option.clicked.connect(lambda _=False, name=name: self._choose(name))
        self.templates["blank"].setChecked(True)
        self.labels = QPlainTextEdit(placeholderText=_EXAMPLE, tabChangesFocus=True)
        self.tier, self.preview = QLineEdit(tier or OWN_TIER), QTextBrowser()
        self.tier.setToolTip("A tier is a lane of the timeline. Labels on it do not overlap.")
        self.points = tick_box("Points", tip=POINTS_TIP)
        self.points.toggled.connect(self._show)
        self.labels.textChanged.connect(self._show)
        self.tier.textChanged.connect(self._show)

        grid = QGridLayout()
        grid.addWidget(text_label("Type or paste your labels"), 0, 0)
        grid.addWidget(text_label("You get these labels and keys"), 0, 1)
        grid.addWidget(self.labels, 1, 0)
        grid.addLayout(hbox(text_label("On the tier", wrap=False), self.tier, self.points), 2, 0)
        grid.addWidget(self.preview, 1, 1, 2, 1)
        options = hbox(text_label("Template", wrap=False), *self.templates.values(), SPACE)
        options.setSpacing(14)
        vbox(options, Stretch(grid), on=self, margins=NO_MARGINS).setSpacing(10)
        self._show()

    @property
    def is_typed_in(self) -> bool:
        return bool(self.labels.toPlainText().strip())

    def scheme(self) -> tuple[Scheme, list[str]]:
        """With notes on what could not be taken as it was."""
        tier, scheme = tidy_name(self.tier.text()), extended_by(self._base, self._template)
        listed = read_label_list(self.labels.toPlainText(), tier)
        if len(listed) > _MOST_LABELS:
            raise WorkbenchError(f"That is {len(listed):,} labels. Paste only their names.")
        if not listed and not self._template.tiers:
            listed = [Listed(tier, "")]  # a lane to draw on
        is_new = scheme.find(tier) is None and gait.group_of(tier) not in gait.PHASE_OF
        self.points.setEnabled(is_new)
        scheme, notes = with_listed(scheme, listed)
        if is_new and self.points.isChecked() and (own := scheme.find(tier)):
            scheme = scheme.with_tier(replace(own, points=True))
        return scheme, self._notes + notes

    def _choose(self, name: str) -> None:
        if name in TEMPLATES:
            self._take(name, name)
            return
        self.templates[self._chosen].setChecked(True)  # until the file has been read
        if name == "project":
            dialog = file_dialog(self, "Choose a project's folder", QFileDialog.FileMode.Directory)
        else:
            dialog = file_dialog(self, "Choose an ELAN file", QFileDialog.FileMode.ExistingFile)
            dialog.setNameFilters(["ELAN files and templates (*.eaf *.etf)", "All files (*)"])
        dialog.fileSelected.connect(lambda path: self._take(name, Path(path)))
        dialog.open()

    def _take(self, name: str, source: str | Path) -> None:
        def read() -> None:
            self._template, self._notes = scheme_from(source)
            self._chosen = name
            self.templates[name].setChecked(True)
            self._show()

        dialog = self.window()
        assert isinstance(dialog, Dialog)
        dialog.attempt(read)

    def _show(self) -> None:
        try:
            scheme, notes = self.scheme()
        except WorkbenchError as error:
            scheme, notes = Scheme(), [message_for(error)]
        warnings = (f"<p>⚠ {html.escape(note)}</p>" for note in notes)
        tiers = (_described(tier) for tier in scheme.tiers if tier != self._base.find(tier.name))
        self.preview.setHtml("".join([*warnings, *tiers]))


class AddLabelsDialog(EditingDialog):
    def __init__(
        self,
        parent: QWidget,
        source: SchemeSource,
        then: Callable[[Scheme], object],
        title: str = "Add labels",
    ) -> None:
        super().__init__(parent, title, "Add")
        self.source, self._then = source, then
        source.templates["blank"].setText("None")
        vbox(Stretch(source), self.problem, self.buttons, on=self)
        self.resize(680, 380)
        source.labels.setFocus()

    def has_edits(self) -> bool:
        return self.source.is_typed_in

    def apply(self) -> None:
        self._then(self.source.scheme()[0])


def _described(tier: Tier) -> str:
    labels = [
        f'<span style="color:{html.escape(c.colour)}">■</span>&nbsp;'
        + (f"<b>{html.escape(c.key)}</b>&nbsp;" if c.key else "")
        + html.escape(c.name).replace(" ", "&nbsp;")
        for c in tier.classes[:_MOST_PREVIEWED]
    ]
    if more := tier.classes[_MOST_PREVIEWED:]:
        labels.append(f"and {len(more)} more")
    shown = " &nbsp; ".join(labels) or "<i>No labels yet. You can name them as you go.</i>"
    kind = " (points)" * tier.points + " (given beforehand, so no plugin learns it)" * (
        tier.name in gait.CONTEXT_TIERS
    )
    return f"<p><b>{html.escape(tier.name)}</b>{kind}<br>{shown}</p>"
