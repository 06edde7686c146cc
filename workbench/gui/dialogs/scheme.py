"""The label scheme editor: tiers on the left, the chosen tier's labels on the right."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QWidget,
)

from workbench.gui.arrangement import tier_key
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    DATA,
    Dialog,
    button,
    choice,
    fill_table,
    size_columns,
    text_label,
)
from workbench.gui.widgets.layouts import SPACE, hbox
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.scheme import CONTENTS, Content, LabelClass, Scheme, Tier
from workbench.model.signal import SIDES
from workbench.project.editing.scheme import change_scheme

NAME, KEY, COLOUR, EXTRA = range(4)


@dataclass
class _EditedTier:
    """A tier as edited so far, with the names that it and its labels had before."""

    tier: Tier
    old_name: str | None
    old_labels: list[str | None]


class SchemeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, taken_keys: dict[str, str]) -> None:
        super().__init__(parent, "Label scheme", "Apply")
        self._session, self._taken_keys = session, taken_keys
        self._entries = [
            _EditedTier(tier, tier.name, [c.name for c in tier.classes])
            for tier in session.workspace.scheme.tiers
        ]
        self._shown: _EditedTier | None = None
        self.tiers, self.labels = QListWidget(), QTableWidget()
        self.labels.verticalHeader().hide()
        self.labels.setTabKeyNavigation(False)
        self.labels.cellDoubleClicked.connect(self._pick_colour)
        self.side, self.points = choice(SIDES), QCheckBox("Points")
        self.tolerance = QDoubleSpinBox(decimals=3, maximum=86400, prefix="Tolerance ", suffix=" s")
        self.tolerance.setSpecialValueText("Usual tolerance")
        self.tolerance.setToolTip("How far a boundary may be moved at no effort.")
        self.add_tier_button = button("Add tier", self._add_tier)
        self.add_label_button = button("Add label", self._add_label)
        self.remove_tier_button = button("Remove", self._remove_tier)
        self.remove_label_button = button("Remove", self._remove_label)

        grid = QGridLayout(self)
        grid.addWidget(text_label("Tiers"), 0, 0)
        hint = text_label("Double-click a name, key or colour to change it.", faint=True)
        grid.addWidget(hint, 0, 1)
        grid.addWidget(self.tiers, 1, 0)
        grid.addWidget(self.labels, 1, 1)
        grid.addLayout(hbox(self.add_tier_button, self.remove_tier_button, SPACE), 2, 0)
        options = text_label("  Side"), self.side, self.points, self.tolerance
        grid.addLayout(hbox(self.add_label_button, self.remove_label_button, *options, SPACE), 2, 1)
        grid.addWidget(self.problem, 3, 0, 1, 2)
        grid.addWidget(self.buttons, 4, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        self.tiers.setMaximumWidth(210)
        self.resize(760, 480)

        for entry in self._entries:
            self._list(entry)
        self.tiers.currentRowChanged.connect(self._switch)
        names = [entry.tier.name for entry in self._entries]
        self.tiers.setCurrentRow(names.index(session.tier) if session.tier in names else 0)

    def apply(self) -> None:
        self._read_back()
        for row, entry in enumerate(self._entries):
            entry.tier = replace(entry.tier, name=self.tiers.item(row).text().strip())
            for label in entry.tier.classes:
                if len(label.key) > 1 or label.key in self._taken_keys:
                    raise WorkbenchError(
                        f"'{label.key}' cannot be the key of '{label.name}'. Choose a digit, or "
                        "one letter that no command uses."
                    )
        renamed = {
            (entry.old_name, old): (entry.tier.name, new.name)
            for entry in self._entries
            for old, new in zip(entry.old_labels, entry.tier.classes, strict=True)
            if entry.old_name is not None and old is not None
        }
        scheme = Scheme(tuple(entry.tier for entry in self._entries))
        change_scheme(self._session.workspace, scheme, renamed)
        new = [entry.tier.name for entry in self._entries if entry.old_name != entry.tier.name]
        self._session.set_shown({tier_key(name): True for name in new})

    def _list(self, entry: _EditedTier) -> QListWidgetItem:
        item = QListWidgetItem(entry.tier.name, self.tiers)
        if entry.tier.name not in gait.GAIT_TIERS:  # plugins know the gait tiers by name
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        return item

    def _switch(self, row: int) -> None:
        self._read_back()
        self._shown = self._entries[row] if 0 <= row < len(self._entries) else None
        self._fill()

    def _fill(self) -> None:
        tier = self._shown.tier if self._shown else Tier("")
        is_activity, is_task = tier.name in gait.PHASE_OF, tier.name == gait.TASK
        extra = ["Holds"] * is_activity + ["Allowed activities"] * is_task
        rows = [[c.name, c.key, "", ", ".join(c.activities)] for c in tier.classes]
        fill_table(self.labels, ["Label", "Key", "Colour", *extra], rows)
        size_columns(self.labels, NAME, {KEY: 50, COLOUR: 70, EXTRA: 170})
        for row, label in enumerate(tier.classes):
            self._set_colour(row, QColor(label.colour))
            if is_activity:
                self.labels.setCellWidget(row, EXTRA, choice(CONTENTS, label.content))
        self.side.setCurrentIndex(self.side.findData(tier.side))
        self.points.setChecked(tier.points)
        self.tolerance.setValue(tier.tolerance_s or 0)
        for widget in (self.side, self.points, self.remove_tier_button):
            widget.setEnabled(tier.name not in gait.GAIT_TIERS)

    def _read_back(self) -> None:
        if self._shown is None:
            return
        model, classes = self.labels.model(), []
        for row in range(self.labels.rowCount()):
            name, key, _, extra = (str(model.index(row, c).data() or "").strip() for c in range(4))
            box = self.labels.cellWidget(row, EXTRA)
            content: Content = box.currentData() if isinstance(box, QComboBox) else "none"
            activities = tuple(word.strip() for word in extra.split(",") if word.strip())
            colour = model.index(row, COLOUR).data(DATA)
            classes.append(LabelClass(name, colour, key.upper(), content, activities))
        self._shown.tier = Tier(
            self._shown.tier.name,
            tuple(classes),
            self.side.currentData(),
            self.points.isChecked(),
            self.tolerance.value() or None,
        )

    def _add_tier(self) -> None:
        taken = {self.tiers.item(row).text() for row in range(self.tiers.count())}
        name = next(name for number in count(1) if (name := f"tier {number}") not in taken)
        self._entries.append(_EditedTier(Tier(name), None, []))
        item = self._list(self._entries[-1])
        self.tiers.setCurrentItem(item)
        self.tiers.editItem(item)

    def _remove_tier(self) -> None:
        row, self._shown = self.tiers.currentRow(), None
        with QSignalBlocker(self.tiers):
            self.tiers.takeItem(row)
        del self._entries[row]
        self._switch(self.tiers.currentRow())

    def _add_label(self) -> None:
        self._read_back()
        if entry := self._shown:
            name = next(name for n in count(1) if not entry.tier.find(name := f"label {n}"))
            added = entry.tier.including([name]).classes[-1]
            entry.tier = replace(entry.tier, classes=(*entry.tier.classes, added))
            entry.old_labels.append(None)
            self._fill()
            self.labels.setCurrentCell(self.labels.rowCount() - 1, NAME)
            self.labels.edit(self.labels.currentIndex())

    def _remove_label(self) -> None:
        if self._shown and (row := self.labels.currentRow()) >= 0:
            self.labels.removeRow(row)
            del self._shown.old_labels[row]

    def _pick_colour(self, row: int, column: int) -> None:
        if column == COLOUR:
            dialog = QColorDialog(QColor(self.labels.model().index(row, COLOUR).data(DATA)), self)
            dialog.colorSelected.connect(lambda colour: self._set_colour(row, colour))
            dialog.open()

    def _set_colour(self, row: int, colour: QColor) -> None:
        if item := self.labels.item(row, COLOUR):
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            item.setBackground(colour)
            item.setData(DATA, colour.name().upper())
