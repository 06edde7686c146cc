"""The hint or warning above the timeline."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QSizePolicy,
    QToolButton,
    QWidget,
)

from workbench.gui.dialogs.import_wording import by_kind
from workbench.gui.dialogs.notes import NotesDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, text_label
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import Stretch, hbox
from workbench.gui.widgets.theme import theme
from workbench.model import gait
from workbench.model.labels import Suggestion
from workbench.model.sheet import Shown
from workbench.model.wording import listed

_NOTES_SHOWN = 2


class HintBar(QWidget):
    """One line on what to press next. A warning takes its place until the next edit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.warning = ""
        self._gives_way = False
        self._shown: object = None
        self._running: Sequence[str] = ()
        self.label = text_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._notes: Sequence[str] = ()
        self.notes_button = button("", lambda: NotesDialog(self.window(), self._notes).open())
        self.notes_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._close = QToolButton(autoRaise=True)
        self._close.setText("✕")
        self._close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._close.setFixedHeight(18)
        self._close.clicked.connect(self.dismiss)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumHeight(26)
        hbox(Stretch(self.label), self.notes_button, self._close, on=self, margins=(9, 3, 4, 3))
        session.warned.connect(self.warn)
        session.noted.connect(self._show_notes)
        session.opinions_changed.connect(self.refresh)
        session.edited.connect(self.dismiss)
        session.recording_opening.connect(self.dismiss)
        for changed in (session.sheet_changed, session.selection_changed, session.aligning_changed):
            changed.connect(self.refresh)

    def warn(self, text: str, notes: Sequence[str] = ()) -> None:
        self.warning, self._notes = text, notes
        self.refresh()

    def _show_notes(self, notes: Sequence[str]) -> None:
        kinds = by_kind(notes)
        has_more = len(kinds) > _NOTES_SHOWN
        self.notes_button.setText(f"All {len(kinds):,} notes…" if has_more else "File by file…")
        self.warn(" ".join(kinds[:_NOTES_SHOWN]), notes)

    def give_way(self, to_a_bar: bool) -> None:
        """While another bar has the keys, only warnings show."""
        self._gives_way = to_a_bar
        self.refresh()

    def show_running(self, labels: Sequence[str]) -> None:
        self._running = labels
        self.refresh()

    def dismiss(self) -> None:
        self.warn("")

    def refresh(self) -> None:
        text = f"⚠ {self.warning}" if self.warning else self._hint()
        if (shown := (text, bool(self.warning), len(self._notes), theme())) == self._shown:
            return
        self._shown = shown
        # A hint never wraps, so that the timeline holds still under the mouse.
        self.label.setWordWrap(bool(self.warning))
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setText(with_native_keys(text))
        self.notes_button.setVisible(len(self._notes) > _NOTES_SHOWN)
        self._close.setVisible(bool(self.warning))
        self.setVisible(bool(text))
        style = f"HintBar {{ background: #40{theme().doubt[1:]}; }}" if self.warning else ""
        if style != self.styleSheet():
            self.setStyleSheet(style)

    def _hint(self) -> str:
        session, selection, tier = self._session, self._session.selection, self._session.active_tier
        if session.recording is None or session.aligning or session.opinions or self._gives_way:
            return ""
        if session.previewing:
            return "A preview stands in for your labels here. Run keeps it, and Esc ends it."
        if session.present_s is not None and selection is None and not self._running:
            return (
                "A label's key starts it now · Space holds the picture, or returns to the present"
            )
        if self._running and selection is None:
            names = listed((f"'{name}'" for name in self._running), 2)
            return f"Labelling {names} · another key starts the next · its own key or Esc ends it"
        keyed = [f"{c.key} {c.name}" for c in tier.classes if c.key] if tier else []
        keys = " · ".join([*keyed[:4], "F2 type a name"])
        if selection is None and any(map(len, session.sheet.pending.values())):
            return "Hatched labels are suggestions · A accepts those in view · N finds a doubt"
        if selection is None:
            return "Space plays · a label's key starts it · Ctrl+R suggests labels · F1 all keys"
        if selection.kind == "boundary":
            effect = _deleting(*session.sheet.around(selection.tier or "", selection.start_s))
            return f"Drag it, or use Alt+arrows · Enter if it is right · Delete {effect}"
        if session.several:
            return f"Drag moves them · Enter accepts · Delete removes · relabel: {keys}"
        if selection.kind == "span":
            return f"Enter accepts the span · X rejects it · label it: {keys}"
        accept = "Enter accepts · " * isinstance(session.selected_item, Suggestion)
        return f"{accept}Delete removes · F4 times · S splits · relabel: {keys}"


def _deleting(before: Shown | None, after: Shown | None) -> str:
    """What Delete does to the labels that meet at a boundary."""
    if not (before and after):
        return "removes the label"
    if before.label == after.label:
        return "joins the two labels"
    shorter, longer = sorted((before, after), key=lambda item: item.end_s - item.start_s)
    if before.tier in gait.ACTIVITY_OF:
        return f"removes the {shorter.label}"
    return f"joins the two as '{longer.label}'"
