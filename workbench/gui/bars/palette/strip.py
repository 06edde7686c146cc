"""The palette itself: the labels that fit, a menu of the rest, and the two buttons."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from workbench.gui.bars.palette.chip import HEIGHT, Chip, chip_width
from workbench.gui.bars.palette.packing import GAP, Group, Place, holds_all, pack
from workbench.gui.bars.palette.popups import AddPopup, LabelPopup, Popup, ReactionPopup
from workbench.gui.commands.keying import Keying
from workbench.gui.session import Session
from workbench.gui.widgets.controls import menu_text, passing_menu, tooltip
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.theme import icon, theme
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.label_keys import twins
from workbench.model.scheme import LabelClass, Tier

_MARGIN = 4
_WIDEST_CAPTION = 110
_MOST_LISTED = 60  # labels of one tier. More are free text, which is typed and not picked.
_ADD_WIDTH, _REACTION_WIDTH, _MORE_WIDTH = 24, 112, 76


class Palette(QWidget):
    """One row or two. The active tier never changes how many, so the lanes hold still."""

    changed = Signal()  # in one of its popups

    def __init__(self, session: Session, keying: Keying, commands: Mapping[str, str]) -> None:
        """`commands` are those whose keys no label can have."""
        super().__init__()
        self._session, self._keying, self._commands = session, keying, commands
        self.chips: list[Chip] = []
        self.captions: list[QToolButton] = []
        self._left_out: list[tuple[Tier, Sequence[LabelClass]]] = []
        self._shown: object = None
        font = self.font()
        font.setPixelSize(12)
        self.setFont(font)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.add = self._button(self.add_label, with_native_keys("Add a label (Ctrl+Shift+L)"))
        self.reaction = self._button(
            self._set_reaction, "Allow for the time that you take to press"
        )
        self.more = self._button(self._list_the_rest, "The labels that have no room here")
        for changed in (
            session.layout_changed,
            session.opinions_changed,
            session.aligning_changed,
            session.theme_changed,
        ):
            changed.connect(self._refresh)
        # That is how the active tier changes.
        session.catch_up.after(self._refresh, session.selection_changed)
        keying.changed.connect(self._show_state)
        self.hide()

    def add_label(self) -> None:
        self._session.require_recording()
        if not (tiers := self._keying.shown_tiers):
            raise WorkbenchError("No tier is shown. Add one with Ctrl+L, or tick one in Streams.")
        popup = AddPopup(self, self._session, self._commands, tiers)
        self._open(popup, self.add, popup.name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        self.setVisible(bool(session.recording) and not session.opinions and not session.aligning)
        shown = self._keying.shown_tiers, session.tier, self.width(), theme(), self.isHidden()
        if shown != self._shown:
            self._shown = shown
            self._arrange()
            self._show_state()

    def _tiers(self) -> list[Tier]:
        """In the lanes' order, with tasks last. Where both feet are alike, one stands for both."""
        session, shown = self._session, self._keying.shown_tiers
        foot = gait.tiers_with(session.tier or "")
        chosen: list[Tier] = []
        for tier in sorted(shown, key=lambda tier: tier.name in gait.CONTEXT_TIERS):
            alike = [twin for twin in twins(session.workspace.scheme, tier) if twin in shown]
            if tier.classes and not any(twin in chosen for twin in alike):
                chosen.append(next((twin for twin in alike if twin.name in foot), tier))
        return chosen

    def _measured(self, tiers: Sequence[Tier]) -> list[Group]:
        metrics, scheme = self.fontMetrics(), self._session.workspace.scheme
        return [
            Group(
                min(
                    max(metrics.horizontalAdvance(t.name) for t in twins(scheme, tier)),
                    _WIDEST_CAPTION,
                )
                + 10,
                [chip_width(metrics, label) for label in tier.classes[:_MOST_LISTED]],
            )
            for tier in tiers
        ]

    def _arrange(self) -> None:
        tiers, full = self._tiers(), self.width() - 2 * _MARGIN
        groups, first = self._measured(tiers), full - _ADD_WIDTH - _REACTION_WIDTH - 2 * GAP
        rows = 1 if holds_all(pack(groups, [first]), groups) else 2
        places = pack(groups, [first, full][:rows])
        if not holds_all(places, groups):
            widths = first, full - _MORE_WIDTH - GAP
            places = pack(groups, widths)
            if not self._has_active_tier(tiers, groups, places):
                tiers.sort(key=lambda tier: tier.name != self._session.tier)
                groups = self._measured(tiers)
                places = pack(groups, widths)
        self._place(tiers, groups, places)
        right = self.width() - _MARGIN
        self.reaction.setGeometry(right - _REACTION_WIDTH, _top(0), _REACTION_WIDTH, HEIGHT)
        ends = (chip.geometry().right() + 2 * GAP for chip in self.chips)
        left = max(ends, default=_MARGIN) if rows == 1 else _MARGIN + first + GAP
        self.add.setGeometry(left, _top(0), _ADD_WIDTH, HEIGHT)
        self.more.setGeometry(right - _MORE_WIDTH, _top(1), _MORE_WIDTH, HEIGHT)
        self.add.setIcon(icon("plus"))
        _set_ink(self.reaction, theme().faint)
        self.setFixedHeight(_top(rows) + 1)

    def _has_active_tier(
        self, tiers: Sequence[Tier], groups: Sequence[Group], places: Sequence[Place]
    ) -> bool:
        placed = {place[:2] for place in places}
        active = (n for n, tier in enumerate(tiers) if tier.name == self._session.tier)
        return all((number, len(groups[number].labels) - 1) in placed for number in active)

    def _place(
        self, tiers: Sequence[Tier], groups: Sequence[Group], places: Sequence[Place]
    ) -> None:
        for old in (*self.chips, *self.captions):
            old.hide()
            old.deleteLater()
        self.chips, self.captions = [], []
        placed = [0] * len(tiers)
        for number, index, row, x in places:
            tier, group = tiers[number], groups[number]
            part: QWidget
            if index is None:
                part, width = self._caption(tier), group.caption
            else:
                part, width = self._chip(tier, tier.classes[index]), group.labels[index]
                placed[number] += 1
            part.setGeometry(_MARGIN + x, _top(row), width, HEIGHT)
            part.show()
        rest = ((tier, tier.classes[count:]) for tier, count in zip(tiers, placed, strict=True))
        self._left_out = [(tier, labels) for tier, labels in rest if labels]
        self.more.setVisible(bool(self._left_out))

    def _caption(self, tier: Tier) -> QToolButton:
        tip = tooltip(f"{tier.name}\nClick to make it the active tier, as Up and Down do.")
        caption = self._button(partial(self._activate, tier), tip)
        elide = Qt.TextElideMode.ElideRight
        caption.setText(
            menu_text(self.fontMetrics().elidedText(tier.name, elide, _WIDEST_CAPTION + 1))
        )
        _set_ink(caption, theme().accent if tier.name == self._session.tier else theme().faint)
        self.captions.append(caption)
        return caption

    def _chip(self, tier: Tier, label: LabelClass) -> Chip:
        chip = Chip(self, tier, label, self._keying.tiers_for(label.key) == [tier])
        chip.clicked.connect(self._session.safely(self._keying.give, tier, label.name))
        chip.customContextMenuRequested.connect(lambda _: self._change_label(chip))
        self.chips.append(chip)
        return chip

    def _button(self, command: Callable[[], object], tip: str) -> QToolButton:
        tool = QToolButton(self, autoRaise=True)
        tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tool.setToolTip(tip)
        tool.clicked.connect(self._session.safely(command))
        return tool

    def _show_state(self) -> None:
        for chip in self.chips:
            chip.show_open(self._is_open(chip.tier, chip.label))
        rest = [(tier, label) for tier, labels in self._left_out for label in labels]
        self.more.setText(f"{len(rest):,} more…")
        any_open = any(self._is_open(tier, label) for tier, label in rest)
        _set_ink(self.more, theme().playhead if any_open else theme().text)
        self.reaction.setText(f"Reaction {self._keying.reaction_ms} ms")

    def _is_open(self, tier: Tier, label: LabelClass) -> bool:
        return tier.name in self._keying.open and self._keying.open[tier.name].label == label.name

    def _activate(self, tier: Tier) -> None:
        self._session.tier = tier.name
        self._session.select(None)

    def _change_label(self, chip: Chip) -> None:
        popup = LabelPopup(self, self._session, self._commands, chip.tier, chip.label.name)
        self._open(popup, chip, popup.keys)

    def _set_reaction(self) -> None:
        popup = ReactionPopup(self, self._keying)
        self._open(popup, self.reaction, popup.time)

    def _open(self, popup: Popup, anchor: QWidget, focus: QWidget) -> None:
        popup.confirmed.connect(self.changed)
        popup.open_under(anchor, focus)

    def _list_the_rest(self) -> None:
        menu = passing_menu(self)
        for tier, labels in self._left_out:
            own = menu.addMenu(menu_text(tier.name)) if len(self._left_out) > 1 else menu
            for label in labels[:_MOST_LISTED]:
                swatch = QPixmap(12, 12)
                swatch.fill(QColor(label.colour))
                state = " (open)" * self._is_open(tier, label)
                text = menu_text(f"{label.name}{state}\t{label.key}")
                action = own.addAction(QIcon(swatch), text)
                action.triggered.connect(self._session.safely(self._keying.give, tier, label.name))
            if len(labels) > _MOST_LISTED:
                own.addAction("For the others, select a span and press F2").setEnabled(False)
        menu.popup(self.more.mapToGlobal(QPoint(0, HEIGHT)))


def _top(row: int) -> int:
    return GAP + row * (HEIGHT + GAP)


def _set_ink(tool: QToolButton, colour: str) -> None:
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.ButtonText, QColor(colour))
    tool.setPalette(palette)
