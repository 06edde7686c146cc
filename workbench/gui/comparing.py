"""The comparison view: annotators' lanes stacked, and one key to settle each disagreement."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from workbench.gui.layout import Opinion
from workbench.gui.session import Selection, Session
from workbench.gui.widgets import button, text_label
from workbench.model import spans
from workbench.model.edits import FINAL
from workbench.model.errors import WorkbenchError
from workbench.model.wording import counted
from workbench.project import settling
from workbench.project.agreeing import Disagreement, Opinions

_CONTEXT_S = 2.0


class CompareBar(QWidget):
    """While it shows, N, A and the digits work on disagreements."""

    def __init__(self, session: Session, timeline: QWidget) -> None:
        super().__init__()
        self._session = session
        self._opinions: Opinions | None = None
        self._open: list[Disagreement] = []
        self.current: Disagreement | None = None
        self.headline, self._keys = text_label(wrap=False), text_label(faint=True, wrap=False)
        row = QHBoxLayout()
        row.addWidget(self.headline, 1)
        for text, command in (
            ("Take over the agreed (A)", self.adopt),
            ("Next (N)", partial(self.step, 1)),
            ("Done", self.stop),
        ):
            widget = button(text, session.safely(command))
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(widget)
        for label in (self.headline, self._keys):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 4)
        layout.setSpacing(2)
        layout.addLayout(row)
        layout.addWidget(self._keys)
        timeline.installEventFilter(self)
        session.recording_opening.connect(self.stop)
        session.project_changed.connect(self._refresh)
        self.hide()

    def toggle(self) -> None:
        if self._opinions:
            self.stop()
            return
        opinions = Opinions.of(self._session.workspace, self._session.require_recording())
        if not opinions.groups:
            raise WorkbenchError(
                "Nobody has labelled this recording independently. Hand it out from the Team "
                "menu, or import a second annotator's labels under their name."
            )
        self._opinions = opinions
        self.show()
        self._refresh()
        self.step(1)

    def stop(self) -> None:
        if self._opinions:
            self._opinions = self.current = None
            self.hide()
            self._session.set_opinions([])
            self._session.set_highlights({})

    def step(self, direction: int) -> None:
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
            settling.settle(self._session.workspace, self._opinions, self.current, winner)
            self.step(1)

    def adopt(self) -> None:
        if self._opinions and not settling.adopt_agreed(self._session.workspace, self._opinions):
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
        winners = enumerate([None, *self._names[:9]])
        commands |= {str(key): partial(self.settle, name) for key, name in winners}
        return commands.get(event.text().lower())

    def _refresh(self) -> None:
        session, opinions = self._session, self._opinions
        if opinions is None or session.workspace.layer != FINAL:
            self.stop()
            return
        self._open = settling.unsettled(session.workspace, opinions)
        total = counted(len(opinions.disagreements), "disagreement")
        self.headline.setText(
            f"{len(self._open)} of {total} open" if self._open else f"None of {total} is open"
        )
        group = self.current.group if self.current else next(iter(opinions.groups))
        keyed = [(key, n) for key, n in enumerate(self._names, 1) if n in opinions.groups[group]]
        choices = " · ".join(f"{key} takes {name}'s" for key, name in keyed)
        self._keys.setText(f"{choices} · 0 keeps the final labels as they are")
        tiers = filter(None, map(session.workspace.scheme.find, opinions.tiers(group)))
        session.set_opinions(
            [
                Opinion(f"  {key}  {name}", tier, opinions.sheets[name])
                for tier in tiers
                for key, name in keyed
            ]
        )
        session.set_highlights(
            {opinions.recording.name: spans.merged([p[:2] for p in self._open if p.group == group])}
        )
