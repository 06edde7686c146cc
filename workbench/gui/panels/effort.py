"""What has been done in the open recording, and how much correcting it took."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import button, text_label, tooltip
from workbench.gui.widgets.layouts import SPACE, Stretch, hbox, vbox
from workbench.metrics.boundaries import Score
from workbench.model.wording import counted
from workbench.project.reports.effort import EffortInput, EffortReport, effort_report
from workbench.project.reports.work_done import WorkDone, work_done

_ENOUGH_BOUNDARIES = 20  # with fewer, one correction moves the figure by ten points
_SLOW_S = 0.05  # as with a very long log. Then it is only counted while in sight
_COUNTED = (
    "Labels in this recording. Deleted ones count as rejected, and split or merged ones as\n"
    "reshaped. A span that you emptied counts once, as cleared.\n"
    "A boundary counts once, however often you move it."
)
_MEANING = (
    "Effort counts the boundaries that you had to add or remove, for every 100 that stand.\n"
    "A small move is free, and a larger one counts twice. Renaming a label does not count."
)


class EffortPanel(QWidget):
    def __init__(self, session: Session, show_report: QAction) -> None:
        super().__init__()
        self.report: EffortReport | None = None
        self._session = session
        self._is_slow = self._is_behind = False
        self.scope = text_label("In this recording", faint=True)
        self.headline = text_label(scale=1.05)
        self.headline.setToolTip(_COUNTED)
        self.detail = text_label(faint=True)
        self._more = button("Whole study…", show_report.trigger)
        self._more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._more.setToolTip(show_report.toolTip())
        below = hbox(Stretch(self.detail), self._more)
        vbox(self.scope, self.headline, below, SPACE, on=self, margins=(8, 4, 8, 4)).setSpacing(2)
        self._worker = Worker(self)
        self._worker.failed.connect(session.warned)
        session.catch_up.after(self._measure, session.sheet_changed)
        self._show(WorkDone(), effort_report([]))

    @property
    def settled(self) -> bool:
        return not self._session.catch_up.is_due(self._measure) and not self._worker.busy

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._is_behind:
            self._session.catch_up.soon(self._measure)

    def _measure(self) -> None:
        if self._is_slow and self.visibleRegion().isEmpty():
            self._is_behind = True
            return
        started_s, self._is_behind = time.thread_time(), False
        workspace, recording = self._session.workspace, self._session.recording
        inputs = [EffortInput.of(workspace, recording)] if recording else []
        done = work_done(workspace, recording.id) if recording else WorkDone()
        self._is_slow = time.thread_time() - started_s > _SLOW_S
        self._worker.start(lambda _: effort_report(inputs), lambda found: self._show(done, found))

    def _show(self, done: WorkDone, report: EffortReport) -> None:
        self.report, minutes = report, round(report.total.minutes)
        parts = [str(done)] * any(done)
        if strokes := len(report.total.strokes):
            parts.append(f"{counted(strokes, 'group')} named on the map")
        self.headline.setText(", ".join(parts) or "No work here yet")
        time = f"{counted(minutes, 'minute')}." if minutes else "Under a minute."
        detail = f"{time} {_effort(report.looked_at, report.total.relabels)}".strip()
        self.detail.setText(detail if parts else "")
        self.detail.setToolTip(tooltip("\n".join([_MEANING, *report.remarks()])))


def _effort(score: Score, relabels: int) -> str:
    """The formula's figure, once it means something."""
    if score.effort is None or score.effort > 1:
        is_clear = score.added + score.deleted >= _ENOUGH_BOUNDARIES
        return "Most suggestions needed fixing." * is_clear
    if score.matched + score.added < _ENOUGH_BOUNDARIES:
        return ""
    if not score.effort:
        return "No boundary needed fixing" + (", only names." if relabels else ".")
    return f"Effort: {100 * score.effort:.1f} fixes per 100 boundaries."
