"""Choosing a label's key: free keys are offered, and a clash shows as it is typed."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPalette
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from workbench.gui.widgets.controls import text_label
from workbench.gui.widgets.keyboards import digit_on, is_typing
from workbench.gui.widgets.layouts import NO_MARGINS, SPACE, hbox, vbox
from workbench.gui.widgets.theme import theme
from workbench.model.label_keys import Clash, clash, key_of
from workbench.model.scheme import Scheme, Tier

_OFFERED = 7


class KeyField(QLineEdit):
    """Holds the key that was pressed last. Backspace and Delete leave none."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, maxLength=1, placeholderText="none")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = digit_on(event) or event.text().strip()
        if event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self.clear()
        elif is_typing(event) and text and text.isprintable():
            self.setText(key_of(text))
        else:
            super().keyPressEvent(event)


class KeyEditor(QWidget):
    """A field, the free keys as buttons, and a line for the clash. It stores nothing."""

    changed = Signal()
    picked = Signal()  # one of the free keys was clicked

    def __init__(self, commands: Mapping[str, str]) -> None:
        """`commands` are the window's, named by their keys."""
        super().__init__()
        self._commands = commands
        self._scheme, self._tier, self._label = Scheme(), Tier(""), ""
        self.field = KeyField()
        self.field.setFixedWidth(52)
        self.field.textChanged.connect(self._judge)
        self.setFocusProxy(self.field)
        self.offers = [QToolButton() for _ in range(_OFFERED)]
        for offer in self.offers:
            offer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            offer.setFixedWidth(24)
            offer.clicked.connect(partial(self._pick, offer))
        self._free = text_label("Free:", faint=True, wrap=False)
        self.note = text_label()
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        keys = hbox(self.field, self._free, *self.offers, SPACE)
        keys.setSpacing(3)
        keys.insertSpacing(1, 6)
        vbox(keys, self.note, on=self, margins=NO_MARGINS)

    @property
    def key(self) -> str:
        return key_of(self.field.text())

    @property
    def clash(self) -> Clash | None:
        return clash(self._scheme, self._tier, self._label, self.key, self._commands)

    def edit(self, scheme: Scheme, tier: Tier, label: str) -> None:
        """A label that the tier does not have yet starts with the first free key."""
        self._scheme, self._tier, self._label = scheme, tier, label
        free, known = tier.free_keys(scheme.keys_beside(tier.name)), tier.find(label)
        for offer, key in zip(self.offers, [*free, *[""] * _OFFERED], strict=False):
            offer.setText(key)
            offer.setVisible(bool(key))
        self._free.setVisible(bool(free))
        self.field.setText(known.key if known else "".join(free[:1]))
        self._judge()

    def warn(self, text: str) -> None:
        """In the clash's place, until the key changes."""
        self._say(text, True)

    def _pick(self, offer: QToolButton) -> None:
        self.field.setText(offer.text())
        self.picked.emit()

    def _judge(self) -> None:
        self._say(*self.clash or ("", False))
        self.changed.emit()

    def _say(self, text: str, bars: bool) -> None:
        palette = self.note.palette()
        ink = QColor(theme().playhead if bars else theme().faint)
        palette.setColor(QPalette.ColorRole.WindowText, ink)
        self.note.setPalette(palette)
        self.note.setText("⚠ " * bars + text)
