"""The panel's one row of controls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QCompleter, QHBoxLayout, QToolButton, QWidget

from workbench_plugins.vil.maps import METHODS
from workbench_plugins.vil.panel.colouring import MODES, Colouring
from workbench_plugins.vil.panel.options import Options
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.window_classes import UNNAMED


class Controls(QWidget):
    named = Signal()

    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__()
        self._state, self._colouring = state, colouring
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self.name = self._combo("The selection's name", 16)
        self.name.setEditable(True)
        self.name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        completer, field = self.name.completer(), self.name.lineEdit()
        assert completer and field
        # Completing inline would turn "walk" into "walking upstairs" unasked.
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self._field = field
        field.setPlaceholderText("Name the selection")
        field.returnPressed.connect(self._name)
        self.apply = self._button("Name", "Label the selected windows (Enter)", self._name)
        self.next = self._button(
            "Where next?",
            "Select where a name would help most. Click again for another place (N)",
            state.pick_next,
        )
        self.check = self._button(
            "",
            "Select labelled windows that look like another label, and offer its name. "
            "They are marked ×. Click again for the next label",
            state.pick_suspects,
        )
        self.send = self._button(
            "Send to timeline", "Turn the prediction into suggestions", state.send_to_timeline
        )
        self._row.addStretch()
        self.colour = self._combo("What the colours show", 12)
        self.method = self._combo("How the map is laid out", 6)
        for index, (name, method) in enumerate(METHODS.items()):
            self.method.addItem(method.title, name)
            self.method.setItemData(index, method.size_limit, Qt.ItemDataRole.ToolTipRole)
        self.method.setCurrentIndex(self.method.findData(state.settings.map))
        self.options = self._button(
            "Options…", "Tier, recordings, windows and learner", lambda: Options(state, self).open()
        )
        self.colour.activated.connect(lambda: colouring.set_mode(self.colour.currentData()))
        self.method.activated.connect(self._choose_method)
        state.loaded.connect(self._list_colours)
        colouring.changed.connect(self._show_mode)
        state.judged.connect(self._list_names)
        state.name_wanted.connect(self._ask_for_name)
        state.name_offered.connect(self._offer_name)
        for signal in (state.loaded, state.judged, state.selected, state.pointed):
            signal.connect(self._enable)
        self._list_colours()
        self._enable()

    def _combo(self, meaning: str, letters: int) -> QComboBox:
        combo = QComboBox()
        combo.setToolTip(meaning)
        combo.setAccessibleName(meaning)
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.setMinimumContentsLength(letters - 3)  # the policy adds an icon's width
        self._row.addWidget(combo)
        return combo

    def _button(self, text: str, meaning: str, command: Callable[[], object]) -> QToolButton:
        def run() -> None:
            with self._state.host.guarded():
                command()

        button = QToolButton()
        button.setText(text)
        button.setToolTip(meaning)
        button.clicked.connect(run)
        self._row.addWidget(button)
        return button

    def _name(self) -> None:
        with self._state.host.guarded():
            self._state.name_selection(self.name.currentText())
        if not self._state.selection.any():
            self.named.emit()

    def take_key(self, event: QKeyEvent) -> None:
        """One that was pressed on the map, and starts or confirms a name."""
        if not self.name.hasFocus():
            self._ask_for_name(self.name.currentText())
        if event.key() != Qt.Key.Key_Tab:
            QApplication.sendEvent(self.name, event)

    def _offer_name(self, likely: str) -> None:
        self.name.setEditText(likely)

    def _ask_for_name(self, likely: str) -> None:
        self._offer_name(likely)
        self.name.setFocus()
        self._field.selectAll()

    def _choose_method(self) -> None:
        state = self._state
        with state.host.guarded():
            settings = replace(state.settings, map=self.method.currentData())
            state.configure(settings, state.whole_study)

    def _list_names(self) -> None:
        state, typed = self._state, self.name.currentText()
        recordings = state.study.names if state.study else ()
        diary = (entry.label for name in recordings for entry in state.diary(name))
        names = list(dict.fromkeys([*state.host.project.colours(state.settings.tier), *diary]))
        if names != [self.name.itemText(index) for index in range(self.name.count())]:
            self.name.clear()
            self.name.addItems(names)
            self.name.setCurrentIndex(-1)
            self.name.setEditText(typed)

    def _list_colours(self) -> None:
        study = self._state.study
        self.colour.clear()
        for mode in MODES:
            self.colour.addItem(f"By {mode}", mode)
        if study:
            self.colour.insertSeparator(len(MODES))
            for name in study.windows.names:
                self.colour.addItem(name, name)
            self.colour.view().setMinimumWidth(self.colour.view().sizeHintForColumn(0) + 24)
            if self.colour.findData(self._colouring.mode) < 0:
                self._colouring.set_mode(MODES[0])
        self._show_mode()

    def _show_mode(self) -> None:
        self.colour.setCurrentIndex(max(self.colour.findData(self._colouring.mode), 0))

    def _enable(self) -> None:
        state, doubted = self._state, len(self._state.verdict.suspects)
        if not state.selection.any():
            self.name.setEditText("")
        self.apply.setEnabled(bool(state.selection.any()))
        self.next.setEnabled(not state.layout.busy and UNNAMED in state.verdict.named)
        self.check.setText(f"× Odd labels ({doubted:,})" if doubted else "Odd labels")
        self.check.setEnabled(bool(doubted))
        self.send.setEnabled(state.verdict.chances is not None)
