"""The small forms that open under the palette. A click beside one, or Esc, closes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QSpinBox, QWidget

from workbench.gui.commands.keying import LONGEST_REACTION_MS, Keying
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, offer, text_label
from workbench.gui.widgets.key_editor import KeyEditor
from workbench.gui.widgets.layouts import SPACE, form, hbox
from workbench.gui.widgets.theme import theme
from workbench.model.errors import WorkbenchError
from workbench.model.label_keys import twins, with_key, with_label
from workbench.model.names import tidy_name
from workbench.model.scheme import Tier
from workbench.project.editing.scheme import change_scheme
from workbench.system.error_log import message_for

_WIDTH = 390


class Popup(QFrame):
    confirmed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.Box)
        self.setFixedWidth(_WIDTH)
        self.setStyleSheet(f"Popup {{ border: 1px solid {theme().faint}; }}")

    def open_under(self, anchor: QWidget, focus: QWidget) -> None:
        corner, window = anchor.mapToGlobal(QPoint(0, anchor.height() + 2)), anchor.window()
        self.move(min(corner.x(), window.geometry().right() - _WIDTH), corner.y())
        self.show()
        focus.setFocus()

    def confirm(self) -> None:
        self.close()
        self.confirmed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.confirm()
        else:
            super().keyPressEvent(event)


class _SchemePopup(Popup):
    def __init__(
        self, parent: QWidget, session: Session, commands: Mapping[str, str], verb: str
    ) -> None:
        super().__init__(parent)
        self._session = session
        self.keys = KeyEditor(commands)
        self.button = button(verb, self.confirm)
        self.keys.changed.connect(lambda: self.button.setEnabled(not self._is_barred))

    @property
    def _is_barred(self) -> bool:
        return bool((clash := self.keys.clash) and clash.bars)

    def _store(self) -> None:
        raise NotImplementedError

    def _current(self, name: str) -> Tier:
        if tier := self._session.workspace.scheme.find(name):
            return tier
        raise WorkbenchError(f"'{name}' has just been removed elsewhere.")

    def confirm(self) -> None:
        if self._is_barred:
            return
        try:
            self._store()
        except (WorkbenchError, OSError) as error:
            self.keys.warn(message_for(error))
        else:
            super().confirm()


class LabelPopup(_SchemePopup):
    def __init__(
        self, parent: QWidget, session: Session, commands: Mapping[str, str], tier: Tier, label: str
    ) -> None:
        super().__init__(parent, session, commands, "Change")
        self._tier, self._label = tier.name, label
        self.name = QLineEdit(label)
        title = text_label("Press a new key, or change the name in all recordings.", faint=True)
        form(title, ("Name", self.name), ("Key", self.keys), hbox(SPACE, self.button), on=self)
        self.keys.edit(session.workspace.scheme, tier, label)
        self.keys.picked.connect(self.confirm)

    def _store(self) -> None:
        workspace, old = self._session.workspace, self._label
        new = tidy_name(self.name.text()) if self.name.text() != old else old
        if new != old:
            self._session.require_idle()
            self._session.storing_wanted.emit()  # an open label would bring the old name back
        tier = self._current(self._tier)
        scheme = with_key(workspace.scheme, tier, old, self.keys.key, name=new)
        renamed = {(t.name, old): (t.name, new) for t in twins(workspace.scheme, tier)}
        change_scheme(workspace, scheme, renamed)


class AddPopup(_SchemePopup):
    def __init__(
        self, parent: QWidget, session: Session, commands: Mapping[str, str], tiers: Sequence[Tier]
    ) -> None:
        super().__init__(parent, session, commands, "Add")
        self.name = QLineEdit()
        self.tier = offer(QComboBox(), {tier.name: tier.name for tier in tiers}, session.tier)
        rows = ("New label", self.name), ("Tier", self.tier), ("Key", self.keys)
        form(*rows, hbox(SPACE, self.button), on=self).setRowVisible(self.tier, len(tiers) > 1)
        self.tier.currentIndexChanged.connect(session.safely(self._offer_keys))
        self._offer_keys()

    def _offer_keys(self) -> None:
        self.keys.edit(self._session.workspace.scheme, self._current(self.tier.currentData()), "")

    def _store(self) -> None:
        workspace, tier = self._session.workspace, self._current(self.tier.currentData())
        name = self.name.text().strip()
        change_scheme(workspace, with_label(workspace.scheme, tier, name, self.keys.key))


class ReactionPopup(Popup):
    def __init__(self, parent: QWidget, keying: Keying) -> None:
        super().__init__(parent)
        self.time = QSpinBox(maximum=LONGEST_REACTION_MS, singleStep=50, suffix=" ms")
        self.time.setValue(keying.reaction_ms)
        self.time.selectAll()
        self.time.valueChanged.connect(keying.set_reaction_ms)
        explanation = text_label(
            "While it plays, a key counts as pressed this much earlier. "
            "If your labels start late, try 250 ms.",
            faint=True,
        )
        form(("Reaction time", hbox(self.time, SPACE)), explanation, on=self)
