"""The comparison view: annotators' lanes stacked, and one key to settle each disagreement."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from workbench.gui.arrangement import Opinion
from workbench.gui.session import Selection, Session
from workbench.gui.widgets.controls import button, menu_text, text_label
from workbench.gui.widgets.layouts import NO_MARGINS, SPACE, Stretch, hbox, vbox
from workbench.model import spans
from workbench.model.edits import FINAL
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Recording
from workbench.model.wording import counted
from workbench.project.team import adopting
from workbench.project.team.agreement import Disagreement, Opinions

_CONTEXT_S = 2.0
_NAME_PX = 120
_HAND_IT_OUT = (
    "Hand it out from the Team menu, or import a second annotator's labels under their name."
)
_OTHERS_HAVE = "Team ▸ Agreement lists the recordings with disagreements."


class CompareBar(QWidget):
    """While it shows, N, A and the digits work on disagreements."""

    def __init__(self, session: Session, timeline: QWidget) -> None:
        super().__init__()
        self._session = session
        self._opinions: Opinions | None = None
        self._open: list[Disagreement] = []
        self.current: Disagreement | None = None
        self._unsearched: list[Recording] = []
        self._searcher = QTimer(self)
        self._searcher.timeout.connect(session.safely(self._search))
        self.headline = text_label(wrap=False)
        self.next = self._button(partial(self.step, 1))
        # By their keys: 0 is for the final labels, and the others for the annotators.
        self.choices = [self._button(partial(self._choose, key)) for key in range(10)]
        self._lay_out()
        timeline.installEventFilter(self)
        session.comparison_wanted.connect(
            lambda here: self.start() if here else self.find_disputed()
        )
        session.recording_opening.connect(self.stop)
        session.closing.connect(self._searcher.stop)
        session.project_changed.connect(self._refresh)
        self.hide()

    def toggle(self) -> None:
        if self._opinions:
            self.stop()
        else:
            self.start()

    def start(self) -> None:
        workspace = self._session.workspace
        opinions = Opinions.of(workspace, self._session.require_recording())
        if not opinions.groups:
            advice = _OTHERS_HAVE if workspace.annotators() else _HAND_IT_OUT
            raise WorkbenchError(f"Nobody has labelled this recording independently. {advice}")
        self._compare(opinions)

    def find_disputed(self) -> None:
        """Go to the first recording with an open disagreement, counting from the open one."""
        recordings = list(self._session.workspace.recordings.values())
        here = recordings.index(self._session.require_recording())
        self._unsearched = recordings[here:] + recordings[:here]
        self._session.said.emit("Looking for disagreements…")
        self._searcher.start()

    def stop(self) -> None:
        self._searcher.stop()
        if self._opinions:
            self._opinions = self.current = None
            self.hide()
            self._session.set_opinions([])
            self._session.set_highlights(self, {})

    def step(self, direction: int) -> None:
        if self._open:
            self._show_place(direction)
        else:
            self.find_disputed()

    def _show_place(self, direction: int) -> None:
        session, places = self._session, self._open[::direction]
        here = self.current or (session.playhead_s, 0.0, "")
        ahead = (p for p in places if (p > here if direction > 0 else p < here))
        self.current = next(ahead, next(iter(places), None))
        self._refresh()
        if self.current:
            start_s, end_s, _ = self.current
            if not 0.02 < (end_s - start_s) / session.view_length_s < 0.6:
                margin_s = max(_CONTEXT_S, (end_s - start_s) / 2)
                session.set_view(start_s - margin_s, end_s + margin_s)
            session.reveal((start_s + end_s) / 2, at=0.5, margin=0.3)
            session.seek((start_s + end_s) / 2)
            session.select(Selection("span", session.opinions[-1].tier.name, start_s, end_s))
        else:
            session.select(None)

    def settle(self, winner: str | None) -> None:
        if self._opinions and self.current:
            adopting.settle(self._session.workspace, self._opinions, self.current, winner)
            self._show_place(1)

    def adopt(self) -> None:
        if self._opinions and not adopting.adopt_agreed(self._session.workspace, self._opinions):
            self._session.said.emit("The final labels hold all that is agreed already.")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._opinions is None or not isinstance(event, QKeyEvent):
            return False
        command = self._command(event)
        if command and event.type() == QEvent.Type.KeyPress:
            self._session.safely(command)()
        if command:
            event.accept()
        return command is not None

    def _button(self, command: Callable[[], object], text: str = "") -> QPushButton:
        widget = button(text, self._session.safely(command))
        widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return widget

    def _lay_out(self) -> None:
        choices = QWidget()
        hbox(*self.choices[1:], self.choices[0], SPACE, on=choices, margins=NO_MARGINS)
        self.choices[0].setText("Keep the final labels (0)")
        for part in (self.headline, choices):  # so that no name widens the window
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        adopt = self._button(self.adopt, "Take over the agreed (A)")
        top = hbox(Stretch(self.headline), adopt, self.next, self._button(self.stop, "Done (Esc)"))
        vbox(top, choices, on=self, margins=(8, 4, 8, 4)).setSpacing(2)

    def _compare(self, opinions: Opinions) -> None:
        self._opinions, self.current = opinions, None
        self.show()
        self._refresh()
        self._show_place(1)

    def _search(self) -> None:
        """One recording per turn of the event loop, since a study may have thousands."""
        session, workspace = self._session, self._session.workspace
        self._searcher.stop()
        if not self._unsearched:
            session.said.emit("No disagreement is open in any recording.")
            return
        opinions = Opinions.of(workspace, self._unsearched.pop(0))
        if adopting.unsettled(workspace, opinions):
            session.open_recording(opinions.recording.id)
            self._compare(opinions)
            session.said.emit(f"Comparing the annotators of {opinions.recording.name}")
        else:
            self._searcher.start()

    def _choose(self, key: int) -> None:
        self.settle(self._names[key - 1] if key else None)

    @property
    def _names(self) -> list[str]:
        return list(self._opinions.sheets) if self._opinions else []

    def _command(self, event: QKeyEvent) -> Callable[[], None] | None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return None
        back = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        commands: dict[str, Callable[[], None]] = {
            "n": partial(self.step, -1 if back else 1),
            "a": self.adopt,
        }
        commands |= {str(key): each.click for key, each in enumerate(self.choices)}
        return commands.get(event.text().lower())

    def _refresh(self) -> None:
        session, opinions = self._session, self._opinions
        if opinions is None:
            return
        if session.workspace.layer != FINAL:
            self.stop()
            return
        self._open = adopting.unsettled(session.workspace, opinions)
        total = counted(len(opinions.disagreements), "disagreement")
        self.headline.setText(
            f"{len(self._open):,} of {total} open" if self._open else "No disagreement is open here"
        )
        self.next.setText("Next (N)" if self._open else "Next recording (N)")
        group = self.current.group if self.current else next(iter(opinions.groups))
        keyed = [(key, n) for key, n in enumerate(self._names, 1) if n in opinions.groups[group]]
        self._offer(dict(keyed))
        tiers = filter(None, map(session.workspace.scheme.find, opinions.tiers(group)))
        session.set_opinions(
            [
                Opinion(f"  {key}  {name}", tier, opinions.sheets[name])
                for tier in tiers
                for key, name in keyed
            ]
        )
        session.set_highlights(
            self,
            {
                opinions.recording.name: spans.merged(
                    [p[:2] for p in self._open if p.group == group]
                )
            },
        )

    def _offer(self, names: dict[int, str]) -> None:
        for key, each in enumerate(self.choices):
            each.setVisible(key in (0, *names))
            each.setEnabled(key in (0, *names) and self.current is not None)
            if key in names:
                name = self.fontMetrics().elidedText(
                    names[key], Qt.TextElideMode.ElideRight, _NAME_PX
                )
                each.setText(menu_text(f"Take {name}'s ({key})"))
