"""The label scheme editor: tiers on the left, the chosen tier's labels on the right."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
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
from workbench.gui.dialogs.scheme_source import POINTS_TIP, AddLabelsDialog, SchemeSource
from workbench.gui.dialogs.unapplied import EditingDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    DATA,
    button,
    choice,
    compact_rows,
    fill_table,
    offer,
    select_one_row,
    size_columns,
    text_label,
    tick_box,
)
from workbench.gui.widgets.key_editor import KeyEditor
from workbench.gui.widgets.layouts import SPACE, Stretch, hbox
from workbench.gui.widgets.number_boxes import name_lowest
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.label_keys import clash
from workbench.model.names import tidy_name
from workbench.model.scheme import CONTENTS, Scheme, Tier
from workbench.project.editing.scheme import change_scheme, check_scheme

NAME, KEY, COLOUR, EXTRA = range(4)
_SIDES = {"none": "No side", "left": "Left", "right": "Right"}
_HINT = "Double-click a name or a colour to change it."
_CONTEXT_HINT = "This tier says what was planned. All annotators share it, and no plugin learns it."


@dataclass
class _EditedTier:
    """A tier as edited so far, with the names that it and its labels had before."""

    tier: Tier
    old_name: str | None
    old_labels: list[str | None]


class SchemeDialog(EditingDialog):
    def __init__(self, parent: QWidget, session: Session, commands: Mapping[str, str]) -> None:
        """`commands` are the window's, named by their keys."""
        super().__init__(parent, "Label scheme", "Apply")
        self._session, self._commands, self._original = session, commands, session.workspace.scheme
        self._entries = [
            _EditedTier(tier, tier.name, [c.name for c in tier.classes])
            for tier in self._original.tiers
        ]
        self._shown: _EditedTier | None = None
        self.tiers, self.labels, self.key = QListWidget(), QTableWidget(), KeyEditor(commands)
        compact_rows(self.labels)
        select_one_row(self.labels)
        self.labels.setTabKeyNavigation(False)
        self.side, self.points = offer(QComboBox(), _SIDES), tick_box("Points", tip=POINTS_TIP)
        self.side.setToolTip("A tier with a side lies beside that side's sensors.")
        self.tolerance = QDoubleSpinBox(decimals=3, maximum=86400, prefix="Tolerance ", suffix=" s")
        name_lowest(self.tolerance, "Usual tolerance")
        self.tolerance.setToolTip("A boundary this near the right place counts as right.")
        self.add_tier_button = button("Add tier", self._add_tier)
        self.add_label_button = button("Add label", self._add_label)
        self.add_many_button = button("Paste a list, or take a template…", self._add_many)
        self.remove_tier_button = button("Remove", self._remove_tier)
        self.remove_label_button = button("Remove", self._remove_label)
        self._hint = text_label(faint=True)
        self._lay_out()

        for entry in self._entries:
            self._list(entry)
        self.tiers.currentRowChanged.connect(self._switch)
        self.labels.cellClicked.connect(lambda _, column: column == KEY and self.key.setFocus())
        self.labels.cellDoubleClicked.connect(self._pick_colour)
        self.labels.currentCellChanged.connect(lambda *_: self._offer_keys())
        self.labels.itemChanged.connect(
            lambda i: self._offer_keys() if i.column() == NAME else None
        )
        self.key.changed.connect(self._take_key)
        paste = QShortcut(QKeySequence.StandardKey.Paste, self)
        paste.activated.connect(lambda: self._add_many(QApplication.clipboard().text()))
        names = [entry.tier.name for entry in self._entries]
        self._fill()
        self.tiers.setCurrentRow(names.index(session.tier) if session.tier in names else 0)
        self.tiers.setFocus()

    def has_edits(self) -> bool:
        return self._scheme() != self._original

    def apply(self) -> None:
        scheme = self._scheme()
        for tier in scheme.tiers:
            before = self._original.find(tier.name)
            for label in (c for c in tier.classes if not (before and c in before.classes)):
                found = clash(scheme, tier, label.name, label.key, self._commands)
                if found and found.bars:
                    raise WorkbenchError(f"Give '{label.name}' another key. {found.text}")
        renamed = {}
        for entry in self._entries:
            names = zip(entry.old_labels, (c.name for c in entry.tier.classes), strict=True)
            for old, new in [("", ""), *names]:
                if entry.old_name is not None and old is not None:
                    renamed[entry.old_name, old] = entry.tier.name, new
        if any(old != new for old, new in renamed.items()):
            self._session.require_idle()  # a plugin at work would bring the old names back
        change_scheme(self._session.workspace, scheme, renamed)
        added = [entry.tier.name for entry in self._entries if entry.old_name != entry.tier.name]
        self._session.set_shown({tier_key(name): True for name in added})

    def _lay_out(self) -> None:
        grid, top = QGridLayout(self), Qt.AlignmentFlag.AlignTop
        grid.addWidget(text_label("Tiers"), 0, 0)
        grid.addLayout(hbox(self.side, self.points, self.tolerance, SPACE), 0, 1)
        grid.addWidget(self.tiers, 1, 0, 3, 1)
        grid.addWidget(self.labels, 1, 1)
        grid.addWidget(self._hint, 2, 1)
        keys, title = hbox(Stretch(self.key)), text_label("Key", wrap=False)
        title.setMinimumHeight(self.key.field.sizeHint().height())
        keys.insertWidget(0, title, alignment=top)
        grid.addLayout(keys, 3, 1)
        grid.addLayout(hbox(self.add_tier_button, self.remove_tier_button, SPACE), 4, 0)
        for_labels = self.add_label_button, self.remove_label_button, self.add_many_button
        grid.addLayout(hbox(*for_labels, SPACE), 4, 1)
        grid.addWidget(self.problem, 5, 0, 1, 2)
        grid.addWidget(self.buttons, 6, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)
        self.tiers.setMaximumWidth(210)
        self.resize(760, 520)

    def _scheme(self) -> Scheme:
        self._read_back()
        for row, entry in enumerate(self._entries):
            name = _retyped(self.tiers.item(row).text(), entry.tier.name)
            entry.tier = replace(entry.tier, name=name)
        return Scheme(tuple(entry.tier for entry in self._entries))

    def _list(self, entry: _EditedTier) -> QListWidgetItem:
        item = QListWidgetItem(entry.tier.name, self.tiers)
        if entry.tier.name not in gait.GAIT_TIERS:  # plugins know the gait tiers by name
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        return item

    def _switch(self, row: int) -> None:
        self._read_back()
        self._shown = self._entries[row] if 0 <= row < len(self._entries) else None
        self._fill()

    def _fill(self, current: int = 0) -> None:
        tier = self._shown.tier if self._shown else Tier("")
        is_activity, is_task = tier.name in gait.PHASE_OF, tier.name == gait.TASK
        extra = ["Holds"] * is_activity + ["Allowed activities"] * is_task
        rows = [[c.name, c.key, "", ", ".join(c.activities)] for c in tier.classes]
        with QSignalBlocker(self.labels):
            fill_table(self.labels, ["Label", "Key", "Colour", *extra], rows)
            size_columns(self.labels, NAME, {KEY: 50, COLOUR: 70, EXTRA: 170})
            for row, label in enumerate(tier.classes):
                self._set_colour(row, QColor(label.colour))
                if key := self.labels.item(row, KEY):
                    key.setFlags(key.flags() & ~Qt.ItemFlag.ItemIsEditable)
                if is_activity:
                    self.labels.setCellWidget(row, EXTRA, choice(CONTENTS, label.content))
            self.labels.setCurrentCell(min(current, len(rows) - 1), NAME)
        self.side.setCurrentIndex(self.side.findData(tier.side))
        self.points.setChecked(tier.points)
        self.tolerance.setValue(tier.tolerance_s or 0)
        self._hint.setText(_CONTEXT_HINT if tier.name in gait.CONTEXT_TIERS else _HINT)
        for widget in (self.side, self.points):
            widget.setEnabled(bool(self._shown) and tier.name not in gait.GAIT_TIERS)
        for each in (self.add_label_button, self.remove_tier_button):
            each.setEnabled(bool(self._shown))
        self._offer_keys()

    def _read_back(self) -> None:
        if self._shown is None:
            return
        model, tier, classes = self.labels.model(), self._shown.tier, []
        for row, label in enumerate(tier.classes):
            name, key, _, extra = (str(model.index(row, c).data() or "") for c in range(4))
            colour = model.index(row, COLOUR).data(DATA)
            if QColor(colour) != QColor(label.colour):
                label = replace(label, colour=colour)
            if isinstance(box := self.labels.cellWidget(row, EXTRA), QComboBox):
                label = replace(label, content=box.currentData())
            elif tier.name == gait.TASK and extra != ", ".join(label.activities):
                words = filter(None, map(str.strip, extra.split(",")))
                label = replace(label, activities=tuple(words))
            classes.append(replace(label, name=_retyped(name, label.name), key=key))
        options = self.side.currentData(), self.points.isChecked(), self.tolerance.value() or None
        self._shown.tier = Tier(tier.name, tuple(classes), *options)

    def _offer_keys(self) -> None:
        scheme, row = self._scheme(), self.labels.currentRow()
        has_label = bool(self._shown and 0 <= row < len(self._shown.tier.classes))
        for widget in (self.key, self.remove_label_button):
            widget.setEnabled(has_label)
        if self._shown and has_label:
            with QSignalBlocker(self.key):
                self.key.edit(scheme, self._shown.tier, self._shown.tier.classes[row].name)

    def _take_key(self) -> None:
        if item := self.labels.item(self.labels.currentRow(), KEY):
            item.setText(self.key.key)

    def _add_tier(self) -> None:
        scheme = self._scheme()
        name = next(name for number in count(1) if not scheme.find(name := f"tier {number}"))
        self._entries.append(_EditedTier(Tier(name), None, []))
        item = self._list(self._entries[-1])
        self.tiers.setCurrentItem(item)
        self.tiers.editItem(item)

    def _remove_tier(self) -> None:
        """A foot's two tiers go together."""
        chosen, self._shown = self._entries[self.tiers.currentRow()], None
        partners = set(gait.tiers_with(chosen.tier.name)) - {chosen.tier.name}
        with QSignalBlocker(self.tiers):
            for row, entry in reversed(list(enumerate(self._entries))):
                if entry is chosen or entry.tier.name in partners:
                    self.tiers.takeItem(row)
                    del self._entries[row]
        self._switch(self.tiers.currentRow())

    def _add_label(self) -> None:
        scheme = self._scheme()
        if entry := self._shown:
            name = next(name for n in count(1) if not entry.tier.find(name := f"label {n}"))
            free = entry.tier.free_keys(scheme.keys_beside(entry.tier.name))
            added = replace(entry.tier.including([name]).classes[-1], key="".join(free[:1]))
            entry.tier = replace(entry.tier, classes=(*entry.tier.classes, added))
            entry.old_labels.append(None)
            self._fill(len(entry.old_labels))
            self.labels.edit(self.labels.currentIndex())

    def _add_many(self, text: str = "") -> None:
        scheme = self._scheme()
        if self.attempt(lambda: check_scheme(scheme, self._original)):
            source = SchemeSource(scheme, self._shown.tier.name if self._shown else None)
            source.labels.setPlainText(text)
            AddLabelsDialog(self, source, self._extend).open()

    def _extend(self, scheme: Scheme) -> None:
        """It has the tiers and labels so far in their places, and more after them."""
        changed, self._shown = self.tiers.currentRow(), None
        for row, tier in enumerate(scheme.tiers):
            if row == len(self._entries):
                self._entries.append(_EditedTier(replace(tier, classes=()), None, []))
                self._list(self._entries[row])
            entry = self._entries[row]
            changed = row if tier != entry.tier else changed
            entry.old_labels += [None] * (len(tier.classes) - len(entry.old_labels))
            entry.tier = tier
        with QSignalBlocker(self.tiers):
            self.tiers.setCurrentRow(max(changed, 0))
        self._switch(self.tiers.currentRow())

    def _remove_label(self) -> None:
        self._read_back()
        if (entry := self._shown) and (row := self.labels.currentRow()) >= 0:
            classes = entry.tier.classes
            entry.tier = replace(entry.tier, classes=classes[:row] + classes[row + 1 :])
            del entry.old_labels[row]
            self._fill(row)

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


def _retyped(text: str, before: str) -> str:
    """An imported name that nobody has touched keeps its odd spacing."""
    return before if text == before else tidy_name(text)
