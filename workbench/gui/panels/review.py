"""What to check next, and why."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from workbench.gui.commands.navigation import Navigator, describe_stop
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    action_button,
    side_list,
    stretch_column,
    text_label,
    tooltip,
)
from workbench.gui.widgets.layouts import SPACE, Stretch, hbox, vbox
from workbench.gui.widgets.timecode import timecode
from workbench.model.accepting import pending_count
from workbench.model.stops import Queue, Stop
from workbench.model.wording import counted
from workbench.project.quality.review_queue import describe_outside, run_notes

_MOST_LISTED = 120
_MOST_NOTES = 3
_SIDE_LETTERS = {"left": "L", "right": "R"}


class ReviewPanel(QWidget):
    def __init__(
        self, session: Session, navigator: Navigator, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._session, self._navigator = session, navigator
        self._listed: list[Stop] = []
        self.headline = text_label(scale=1.05)
        self.advice = text_label(faint=True)
        self.outside = text_label()
        self.outside.setToolTip(
            tooltip(
                "Estimated from the confidences of the suggestions that still wait.\n"
                "A misplaced boundary or a missing label counts as two errors."
            )
        )
        self.notes = text_label()
        self.tree = side_list(4)
        self.tree.setRootIsDecorated(False)
        stretch_column(self.tree, 2)
        self.tree.itemClicked.connect(self._go_to)
        self._while_waiting = [
            action_button(actions["next_doubt"], "Next doubt"),
            action_button(actions["accept_view"], "Accept view"),
        ]
        self.run_button = action_button(actions["run"], "Suggest labels")
        self._next_recording = action_button(actions["next_recording"], "Next recording")
        self.retrain_button = action_button(actions["retrain"], "Retrain and go on")
        self.bulk_button = action_button(actions["accept_confident"], "Accept the sure…")
        top = self.headline, self.notes, self.advice, self.outside, hbox(*self._while_waiting)
        ways_on = self.run_button, self.retrain_button, self._next_recording
        vbox(
            *top,
            *ways_on,
            Stretch(self.tree),
            self.bulk_button,
            SPACE,
            on=self,
            margins=(8, 6, 8, 6),
        )
        # After the edit has been drawn, since a long recording has many doubts to list.
        self._refresh_soon = QTimer(self, singleShot=True, interval=30)
        self._refresh_soon.timeout.connect(self.refresh)
        session.sheet_changed.connect(self._refresh_soon.start)
        session.layout_changed.connect(self._refresh_soon.start)
        session.recording_changed.connect(self.refresh)
        session.selection_changed.connect(self._mark_current)

    def refresh(self) -> None:
        session, doubts = self._session, self._navigator.doubts
        waiting, done = pending_count(session.sheet), any(map(len, session.sheet.reviews.values()))
        if session.recording is None:
            headline, advice = "Nothing to review", "Import a recording to begin."
        elif waiting:
            headline = f"{counted(waiting, 'suggestion')} to review"
            advice = f"The queue has {counted(len(doubts), 'doubtful place')}."
        elif self._navigator.referred or any(stop.confidence is not None for stop in doubts):
            headline = f"{counted(len(doubts), 'place')} for a second look"
            advice = "N goes there. Correct the label, or press Enter to call it sound."
        elif doubts:
            headline = f"{counted(len(doubts), 'cycle')} for a second look"
            advice = "They stand out from the rest. N goes there, and Enter calls one sound."
        elif done:
            headline, advice = (
                "All reviewed",
                "Retrain, and the next recordings get better suggestions.",
            )
        else:
            headline, advice = "No suggestions yet", "Let a plugin suggest labels, or drag to draw."
        self.headline.setText(headline)
        self.advice.setText(advice)
        self.outside.setText(describe_outside(doubts.errors_outside))
        self.outside.setVisible(bool(waiting))
        self._show_notes()
        for widget in (*self._while_waiting, self.bulk_button):
            widget.setVisible(bool(waiting))
        self.run_button.setVisible(bool(session.recording) and not waiting and not done)
        for widget in (self.retrain_button, self._next_recording):
            widget.setVisible(done and not waiting)
        self.tree.setVisible(bool(doubts))
        self._list(doubts)

    def _show_notes(self) -> None:
        session = self._session
        notes = run_notes(session.workspace, session.recording.id) if session.recording else []
        lines = [f"⚠ {note}" for note in notes[:_MOST_NOTES]]
        if more := notes[_MOST_NOTES:]:
            lines.append(f"Point here for {counted(len(more), 'more note')}.")
        self.notes.setText("\n".join(lines))
        self.notes.setToolTip(tooltip("\n".join(more)) if more else "")
        self.notes.setVisible(bool(notes))

    def _list(self, doubts: Queue) -> None:
        here = doubts.before((self._session.playhead_s, ""))
        first = max(0, min(here - _MOST_LISTED // 4, len(doubts) - _MOST_LISTED))
        if (listed := doubts[first : first + _MOST_LISTED]) != self._listed:
            self._listed = listed
            self.tree.clear()
            for stop in listed:
                side = _SIDE_LETTERS.get(stop.tier.rpartition("_")[2], "")
                chance = "" if stop.confidence is None else f"{1 - stop.confidence:.0%}"
                cells = [timecode(stop.time_s, 1), side, stop.reason, chance]
                item = QTreeWidgetItem(self.tree, cells)
                for column in (2, 3):
                    item.setToolTip(column, tooltip(describe_stop(stop)))
        self._mark_current()

    def _mark_current(self) -> None:
        selection, place = self._session.selection, (self._session.playhead_s, self._session.tier)
        if selection:
            place = selection.start_s, selection.tier
        self.tree.clearSelection()
        for index, stop in enumerate(self._listed):
            if stop[:2] == place and (item := self.tree.topLevelItem(index)):
                self.tree.setCurrentItem(item)

    def _go_to(self, item: QTreeWidgetItem) -> None:
        self._navigator.show_stop(self._listed[self.tree.indexOfTopLevelItem(item)])
