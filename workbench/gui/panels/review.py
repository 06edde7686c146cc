"""What waits for review in the whole study, and the way on."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.gui.commands.reviewing import REPLAY_EACH, Reviewer
from workbench.gui.panels.stop_list import StopList
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    action_button,
    button,
    menu_text,
    text_label,
    tick_box,
    tooltip,
)
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import SPACE, Stretch, hbox, vbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.model.progress import Progress
from workbench.model.wording import counted, listed
from workbench.project.quality.review_queue import describe_outside, run_notes
from workbench.project.quality.study_queue import Summary

_MOST_NOTES = 2
_MOST_NAMED = 2
_SECOND_LOOK = "N goes to each. Correct it, or press Enter if it is right."


class ReviewPanel(QWidget):
    def __init__(
        self, session: Session, reviewer: Reviewer, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._session, self._reviewer = session, reviewer
        self._next = ""  # the recording that the button leads to
        self.headline = text_label(scale=1.05)
        self.advice = text_label(faint=True)
        self.outside = text_label()
        self.outside.setToolTip(
            tooltip(
                "A guess from how sure the plugins are of all suggestions that still wait.\n"
                "A misplaced boundary or a missing label counts as two errors."
            )
        )
        self.notes = text_label()
        self.stops = StopList(session, reviewer)
        self._while_waiting = [
            action_button(actions["next_doubt"], "Next doubt"),
            action_button(actions["accept_view"], "Accept view"),
        ]
        self.go_on_button = button("", session.safely(lambda: reviewer.go_on(self._next)))
        self.go_on_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.run_button = action_button(actions["run"], "Suggest labels")
        self.retrain_button = action_button(actions["retrain"], "Retrain and go on")
        self.bulk_button = button("Accept without looking…", actions["accept_confident"].trigger)
        self.bulk_button.setToolTip(actions["accept_confident"].toolTip())
        tip = with_native_keys("Play the moments around each doubtful place. Ctrl+Space replays.")
        self.replay_box = tick_box("Replay at each doubt", preference(REPLAY_EACH, False), tip)
        self.replay_box.toggled.connect(lambda ticked: set_preference(REPLAY_EACH, ticked))
        for widget in (self.go_on_button, self.bulk_button, self.replay_box):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        top = self.headline, self.advice, self.outside, self.notes, hbox(*self._while_waiting)
        ways_on = self.go_on_button, self.run_button, self.retrain_button
        below = Stretch(self.stops), self.replay_box, self.bulk_button, SPACE
        vbox(*top, *ways_on, *below, on=self, margins=(8, 4, 8, 4)).setSpacing(3)
        changes = session.sheet_changed, session.layout_changed, session.project_changed
        for job in (lambda: reviewer.doubts, self.refresh):  # a long recording has many doubts
            session.catch_up.after(job, *changes)
        session.catch_up.after(self.refresh, reviewer.study.counted)
        session.recording_changed.connect(self.stops.clear)

    def refresh(self) -> None:
        session, reviewer = self._session, self._reviewer
        key = session.recording.id if session.recording else ""
        study, here = reviewer.summary(), Progress.of(session.sheet)
        has_stops = key in study.stops
        elsewhere = self._from_here_on(study.suggestions) or self._from_here_on(study.stops)
        headline, advice = self._news(study, here, has_stops, elsewhere)
        self.headline.setText(headline)
        self.advice.setText(advice)
        self.outside.setText(_outside(study))
        self.outside.setVisible(bool(here.pending) and not study.uncounted)
        self._show_notes()
        for widget in self._while_waiting:
            widget.setVisible(bool(here.pending))
        self.bulk_button.setVisible(bool(study.suggestions))
        self.run_button.setVisible(bool(key) and not here.pending and not here.done)
        self.retrain_button.setVisible(not here.pending and bool(here.done or here.labels))
        self.go_on_button.setVisible(bool(elsewhere) and not here.pending)
        if elsewhere:
            self._next = elsewhere[0]
            self.go_on_button.setText(menu_text(f"Go on to {self._names(elsewhere[:1])}"))
        self.replay_box.setVisible(has_stops and reviewer.can_replay)
        self.stops.setVisible(has_stops)
        self.stops.refresh()
        reviewer.check_mark()

    def _news(
        self, study: Summary, here: Progress, has_stops: bool, elsewhere: list[str]
    ) -> tuple[str, str]:
        session, problem = self._session, self._reviewer.study.problem
        suggestions, stops = sum(study.suggestions.values()), sum(study.stops.values())
        if session.recording is None:
            return "Nothing to review", "Import a recording to begin."
        if here.pending:
            places = counted(stops, "doubtful place")
            places = f"At least {places}" if study.uncounted else places.capitalize()
            if len(study.suggestions.keys() | study.stops.keys()) == 1:
                advice = f"{places}."
            else:
                own = study.stops.get(session.recording.id, 0)
                advice = f"{places}. This recording has {own:,} of them"
                advice += f", and {counted(here.pending, 'suggestion')}."
            number = len(study.suggestions)
            where = f"in {number:,} recordings" if number > 1 else "to review"
            return f"{counted(suggestions, 'suggestion')} {where}", advice
        if suggestions:
            state = "is reviewed" if here.done else "has no suggestions"
            advice = f"Still to review: {counted(suggestions, 'suggestion')} in "
            advice += f"{self._names(elsewhere)}."
            if has_stops:
                advice += f" The places below deserve a second look. {_SECOND_LOOK}"
            return f"This recording {state}", advice
        if stops:
            where = f"In {self._names(list(study.stops))}. " * bool(elsewhere)
            return f"{counted(stops, 'place')} for a second look", where + _SECOND_LOOK
        if not here.done:
            if here.labels:
                return "No suggestions here", "Your labels can teach the program to find more."
            return "No suggestions yet", "Label a few examples yourself, or ask for suggestions."
        if study.uncounted:
            return "No suggestion waits", problem or "Looking through the other recordings…"
        return "All reviewed", "Retrain, and the next recordings get better suggestions."

    def _from_here_on(self, counts: Mapping[str, int]) -> list[str]:
        return [key for key in self._reviewer.others(1) if key in counts]

    def _names(self, recordings: list[str]) -> str:
        known = self._session.workspace.recordings
        return listed((f"'{known[key].name}'" for key in recordings), _MOST_NAMED)

    def _show_notes(self) -> None:
        session = self._session
        notes = run_notes(session.workspace, session.recording.id) if session.recording else []
        lines = [f"⚠ {note}" for note in notes[:_MOST_NOTES]]
        if more := notes[_MOST_NOTES:]:
            lines.append(f"Point here for {counted(len(more), 'more note')}.")
        self.notes.setText("\n".join(lines))
        self.notes.setToolTip(tooltip("\n".join(more)) if more else "")
        self.notes.setVisible(bool(notes))


def _outside(study: Summary) -> str:
    text = describe_outside(study.errors_outside)
    if study.errors_outside is not None and study.unrated:
        text += f" For {counted(study.unrated, 'recording')}, the plugin gives no clue."
    if study.errors_outside is not None and study.has_blind:
        text += " This leaves out labels accepted without looking."
    return text
