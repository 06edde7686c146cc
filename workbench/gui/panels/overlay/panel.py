"""The overlay's panel: it brushes curves, goes to them, and decides on them."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QSizePolicy, QSplitter, QTableView, QWidget

from workbench.gui.panels.overlay.choices import Choices
from workbench.gui.panels.overlay.listing import CurveList
from workbench.gui.panels.overlay.loader import Loader
from workbench.gui.panels.overlay.plot import CurvePlot
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    bar_choice,
    button,
    compact_rows,
    progress_bar,
    size_columns,
    text_label,
)
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, hbox, vbox
from workbench.model.errors import WorkbenchError
from workbench.model.wording import counted
from workbench.project.quality.overlay.bundle import CONFIRMED, Bundle, Place
from workbench.project.quality.overlay.deciding import accept_lanes, reject_places
from workbench.project.quality.overlay.picture import Picture
from workbench.project.quality.overlay.ranking import END, LENGTH, MOVEMENT, SHAPE, START

_NONE = np.empty(0, int)
_LENGTHS_IN_VIEW = 6
_WAYS = {
    "in any way": (START, END, LENGTH, SHAPE, MOVEMENT),
    "at the start": (START,),
    "at the end": (END,),
    "in length": (LENGTH,),
    "in shape": (SHAPE, MOVEMENT),
}
_NOTHING = "Once there are labels or suggestions, their signals are laid over each other here."


class OverlayPanel(QWidget):
    went = Signal()  # the keys should now work on the timeline

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._brushed = np.zeros(0, bool)
        self._visited: tuple[int, Place] | None = None  # and where it stood in the list
        self._loader = Loader(session.workspace, self)
        self.choices, self.plot, self.list = Choices(session), CurvePlot(), CurveList()
        self.table, self.heading = QTableView(), text_label(wrap=False)
        self.words = text_label(faint=True, wrap=False)
        self.way = bar_choice(_WAYS, "List only the labels that are odd in this way")
        self.reject_button = button("Reject", session.safely(self._reject))
        self.accept_button = button("Accept the rest", session.safely(self._accept))
        self._arrange()
        self._loader.loaded.connect(self._show)
        self._loader.outdated.connect(self._load)
        self._loader.worker.failed.connect(self._explain)
        self._loader.worker.busy_changed.connect(self._offer)
        self.choices.changed.connect(self._load)
        self.plot.brushed.connect(self._brush)
        self.way.activated.connect(self._list)
        for change in (self.choices.changed, self.plot.brushed, self.way.activated):
            change.connect(self._start_over)
        self.plot.picked.connect(self._go_to)
        self.table.clicked.connect(self._follow_click)
        self.table.selectionModel().selectionChanged.connect(self._follow_list)
        session.recording_changed.connect(self._load)
        session.selection_changed.connect(self._follow_timeline)
        session.theme_changed.connect(self.plot.redraw)
        self._explain("")

    @property
    def settled(self) -> bool:
        return not (self.isVisible() and self._loader.busy)

    def overlay_selection(self) -> None:
        self.choices.take_selection()
        self._start_over()
        self._load()

    def step(self, direction: int) -> None:
        """A corrected label moves in the list or leaves it, so go on from where it stood."""
        bundle, rows = self.plot.bundle, self.list.rows
        if not (self.isVisible() and bundle):
            raise WorkbenchError("Open the overlay first, with Ctrl+U.")
        index = 0 if direction > 0 else len(rows) - 1
        if self._visited:
            index, (recording, item) = self._visited
            middle_s = (item.start_s + item.end_s) / 2
            now = bundle.at(recording.id, item.tier, middle_s, middle_s)
            if direction < 0 or np.isin(rows[index : index + 1], now).any():
                index = min(index + direction, len(rows) - (direction < 0))
        if not 0 <= index < len(rows):
            self._session.said.emit("The overlay's list ends here.")
            return
        self.table.selectRow(index)
        self._go_to(int(rows[index]))

    def drop_picked(self) -> None:
        if self.isVisible() and self.plot.bundle and self._brushed.any():
            self.plot.brushed.emit(np.zeros_like(self._brushed), False)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.overlay_selection()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._loader.stop()

    def _arrange(self) -> None:
        table = self.table
        table.setModel(self.list)
        table.horizontalHeader().hide()
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        compact_rows(table)
        digit = self.fontMetrics().horizontalAdvance("0")
        size_columns(table, 2, {0: 10 * digit, 1: 8 * digit})
        for part in (table, self.reject_button, self.accept_button):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for label in (self.words, self.heading):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.reject_button.setToolTip("Remove the chosen labels, as Delete does on the timeline")
        self.accept_button.setToolTip(
            "Accept all that is neither unusual nor picked by you.\n"
            "It is recorded as accepted in an overlay, and one undo takes it back."
        )
        side, splitter = QWidget(), QSplitter()
        heading = hbox(Stretch(self.heading), self.way, self.reject_button)
        vbox(heading, Stretch(table), on=side, margins=NO_MARGINS).setSpacing(2)
        splitter.addWidget(self.plot)
        splitter.addWidget(side)
        splitter.setChildrenCollapsible(False)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([560, 42 * digit])
        bar = progress_bar(self._loader.worker)
        bar.setFixedSize(90, 8)
        last = hbox(Stretch(self.words), bar, self.accept_button)
        vbox(self.choices, Stretch(splitter), last, on=self, margins=(4, 2, 4, 2)).setSpacing(3)

    def _start_over(self) -> None:
        self._visited = None

    def _load(self) -> None:
        if not self.isVisible():
            return
        self.choices.offer_kinds()
        if request := self.choices.request():
            self._loader.load(request)
        else:
            self._explain(_NOTHING)
        self._offer()

    def _explain(self, text: str) -> None:
        self.plot.show_message(text)
        self.list.show(None, _NONE)
        self.words.clear()
        self.heading.clear()
        self.way.hide()
        self._offer()

    def _show(self, bundle: Bundle, picture: Picture) -> None:
        old = self.plot.bundle
        kept = old.by_lane(self._brushed) if old and old.label == bundle.label else []
        scrolled = self.table.verticalScrollBar().value()
        self.plot.show_bundle(bundle, picture)
        self.choices.follow(bundle)
        count = len({lane.recording.id for lane in bundle.lanes})
        text = f"{counted(len(bundle), 'curve')} from {counted(count, 'recording')}"
        text += f"; {bundle.without_signal:,} more lack this signal" * bool(bundle.without_signal)
        keys = with_native_keys("Alt+Down goes through the list.")
        self.words.setText(f"{text}. Click a row, or drag across curves. {keys}")
        self._brush(bundle.overlapping(kept), adds=False)
        self._follow_timeline()
        if old and old.frame == bundle.frame:  # the list does not run after a corrected label
            self.table.verticalScrollBar().setValue(scrolled)

    def _brush(self, which: np.ndarray, adds: bool) -> None:
        self._brushed = self._brushed | which if adds else which
        self._list()

    def _list(self) -> None:
        bundle = self.plot.bundle
        assert bundle
        rows = bundle.ranked(self._brushed)
        self.plot.set_brushed(rows)
        self.plot.set_current(_NONE)
        self.way.setVisible(not len(rows) and bool(bundle.unusual.any()))
        if len(rows):
            self.heading.setText(f"{len(rows):,} picked, the oddest first")
        elif bundle.unusual.any():
            is_wanted = np.isin(bundle.ranking.ways, _WAYS[self.way.currentText()])
            rows = bundle.ranked(bundle.unusual & is_wanted)
            self.heading.setText(f"{len(rows):,} unusual")
        else:
            self.heading.setText("None is unusual")
        self.list.show(bundle, rows)
        self._offer()

    @property
    def _selected(self) -> np.ndarray:
        selection = self.table.selectionModel().selection()
        ranges = (selection.at(index) for index in range(selection.count()))
        return np.concatenate([_NONE, *(self.list.rows[r.top() : r.bottom() + 1] for r in ranges)])

    @property
    def _chosen(self) -> np.ndarray:
        """The rows selected in the list; without any, all that is brushed."""
        return self._selected if len(self._selected) else np.flatnonzero(self._brushed)

    def _rest(self, bundle: Bundle) -> np.ndarray:
        return (bundle.states != CONFIRMED) & ~bundle.unusual & ~self._brushed

    def _offer(self) -> None:
        bundle, is_current = self.plot.bundle, not self._loader.busy
        rest, chosen = (self._rest(bundle).sum(), len(self._chosen)) if bundle else (0, 0)
        self.accept_button.setText("Accept the rest" + f" ({rest:,})" * bool(rest))
        self.accept_button.setEnabled(bool(rest) and is_current)
        self.reject_button.setText("Reject" + f" {chosen:,}" * bool(chosen))
        self.reject_button.setEnabled(bool(chosen) and is_current)

    def _follow_click(self, index: QModelIndex) -> None:
        if len(self._selected) == 1:
            self._go_to(int(self._selected[0]))

    def _follow_list(self) -> None:
        self.plot.set_current(self._selected)
        self._offer()

    def _follow_timeline(self) -> None:
        """The label that is selected there shows among the others."""
        bundle, session, rows = self.plot.bundle, self._session, _NONE
        if not (bundle and self.isVisible()) or len(self._selected) > 1:
            return
        if (selection := session.selection) and session.recording and selection.kind != "span":
            rows = bundle.at(
                session.recording.id, selection.tier, selection.start_s, selection.end_s
            )
        if len(listed := np.flatnonzero(np.isin(self.list.rows, rows))):
            self.table.selectRow(int(listed[0]))
        else:
            self.table.clearSelection()
        self.plot.set_current(rows)

    def _go_to(self, row: int) -> None:
        bundle = self.plot.bundle
        assert bundle
        session, (recording, item) = self._session, bundle.place(row)
        for index in np.flatnonzero(self.list.rows == row).tolist():
            self._visited = index, bundle.place(row)
        boundary_s = item.end_s if bundle.ranking.ways[row] == END else item.start_s
        with session.guarded():
            if session.recording is None or session.recording.id != recording.id:
                session.open_recording(recording.id)
            middle_s, length_s = (item.start_s + item.end_s) / 2, item.end_s - item.start_s
            half_s = max(_LENGTHS_IN_VIEW * bundle.frame.typical_s, 1.5 * length_s) / 2
            session.set_view(middle_s - half_s, middle_s + half_s)
            session.seek(boundary_s)
            session.select_item(session.sheet.shown_at(item.tier, middle_s))
            self.went.emit()

    def _accept(self) -> None:
        bundle = self.plot.bundle
        assert bundle
        rest = self._rest(bundle)
        left = int(((bundle.states != CONFIRMED) & ~rest).sum())
        count = accept_lanes(self._session.workspace, bundle.by_lane(rest), bundle.label)
        text = f"Accepted {counted(count, 'label')} in the overlay."
        self._session.said.emit(text + f" {left:,} unusual or picked are left to you." * bool(left))

    def _reject(self) -> None:
        bundle = self.plot.bundle
        assert bundle
        rows = self._chosen
        confirmed = int((bundle.states[rows] == CONFIRMED).sum())
        places = [bundle.place(row) for row in rows.tolist()]
        if len({place.recording.id for place in places}) == 1:
            self._go_to(int(rows[0]))  # undo works on the open recording
        count = reject_places(self._session.workspace, places)
        among = f", {confirmed:,} of them confirmed" * bool(confirmed)
        self._session.said.emit(f"Removed {counted(count, 'label')}{among}.")
