"""What a label's key does: it names the selection, or labels from the playhead on."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.commands.naming import name_selection
from workbench.gui.playback.timekeeper import Timekeeper
from workbench.gui.session import Selection, Session
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.model.errors import WorkbenchError
from workbench.model.label_keys import tiers_for_key
from workbench.model.labels import tick
from workbench.model.scheme import Tier
from workbench.model.stops import Stop
from workbench.model.wording import listed
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.open_labels import OpenLabel, OpenLabels, recover

LONGEST_REACTION_MS = 2000
_NOTE_EVERY_MS = 2000  # what a crash can cost of a label's length


class Keying(QObject):
    changed = Signal()  # which labels are open, or the reaction time
    pressed = Signal()

    def __init__(
        self, session: Session, timekeeper: Timekeeper, place_to_fill: Callable[[], Stop | None]
    ) -> None:
        super().__init__(session)
        self._session, self._place_to_fill, self.timekeeper = session, place_to_fill, timekeeper
        self.led_tier: str | None = None  # a protocol starts and ends its labels
        self._open = OpenLabels(session.workspace, "")
        self._marked_in_play: Selection | None = None
        self._noting = QTimer(self, singleShot=True, interval=_NOTE_EVERY_MS)
        self._noting.timeout.connect(session.safely(self._note))
        for ending in (session.recording_opening, session.storing_wanted, session.closing):
            ending.connect(session.safely(self.end_all))
        session.recording_changed.connect(self._follow_recording)
        session.layout_changed.connect(session.safely(self._end_hidden))
        session.selection_changed.connect(self._follow_selection)
        session.project_changed.connect(self._note_soon)
        session.waiting.noticed.connect(self._hold_time)
        self._listen(True)

    def keep_time_by(self, timekeeper: Timekeeper) -> None:
        self._listen(False)
        self.timekeeper = timekeeper
        self._listen(True)
        self.changed.emit()

    @property
    def open(self) -> Mapping[str, OpenLabel]:
        """By tier."""
        return self._open.by_tier

    @property
    def shown_tiers(self) -> list[Tier]:
        found = map(self._session.workspace.scheme.find, self._session.layout.tiers)
        return [tier for tier in found if tier]

    @property
    def reaction_ms(self) -> int:
        stored = preference("reaction ms", 0)
        return min(max(stored, 0), LONGEST_REACTION_MS) if isinstance(stored, int) else 0

    def set_reaction_ms(self, reaction_ms: int) -> None:
        set_preference("reaction ms", reaction_ms)
        self.changed.emit()

    def tiers_for(self, key: str) -> list[Tier]:
        if self._session.opinions and key.isdigit():  # they choose among the annotators
            return []
        return tiers_for_key(self.shown_tiers, self._session.tier, key)

    def press(self, key: str) -> None:
        tier, *others = self.tiers_for(key)
        if others:
            names = listed((f"'{each.name}'" for each in (tier, *others)), 4)
            raise WorkbenchError(f"{key} is a key on {names}. Choose the tier with Up or Down.")
        self.give(tier, next(c.name for c in tier.classes if c.key == key))

    def give(self, tier: Tier, label: str) -> None:
        session = self._session
        self.pressed.emit()
        if self._names_selection(tier, label):
            if session.selection and session.selection.kind == "span":
                session.tier = tier.name
            name_selection(session, label)
            return
        labeler = session.labeler  # which refuses during a preview
        place = None if self.timekeeper.playing or tier.name in self.open else self._place_to_fill()
        if place and place.tier == tier.name:
            labeler.draw_over(tier.name, place.time_s, place.end_s, label)
            session.last_label[tier.name] = label
            session.select_item(session.sheet.shown_at(tier.name, (place.time_s + place.end_s) / 2))
            return
        self._open.press(tier, label, self._time_of_press(tier))
        session.last_label[tier.name] = label
        if session.selection:  # or after a pause, the next key would rename it
            session.select(None)
        self.changed.emit()

    def press_at(self, tier: Tier, label: str, at_s: float) -> None:
        """For a protocol, which has its own times and no regard for the selection."""
        self._open.press(tier, label, at_s)
        self.changed.emit()

    def end_all(self) -> None:
        self._tell_ended(self._open.end())

    def end_own(self) -> None:
        """Those that the user has started."""
        self._tell_ended(self._open.end([tier for tier in self.open if tier != self.led_tier]))

    def undo_start(self) -> bool:
        """Says whether the newest action was to start a label, and so has been taken back."""
        return self._tell_reverted(self._open.undo_start(), "Undo")

    def redo_start(self) -> bool:
        return self._tell_reverted(self._open.redo_start(), "Redo")

    def recover(self) -> None:
        if stored := recover(self._session.workspace):
            names = listed((f"'{each.label}'" for each in stored), 3)
            self._session.warned.emit(
                f"The program stopped while you were labelling {names}. "
                "That is now stored as far as you had come."
            )

    def _tell_reverted(self, started: OpenLabel | None, word: str) -> bool:
        if started:
            self._session.said.emit(f"{word}: Start {started.label}")
            self.changed.emit()
        return started is not None

    def _names_selection(self, tier: Tier, label: str) -> bool:
        session, selection = self._session, self._session.selection
        if selection is None:
            return False
        if selection.kind == "span":
            is_meant = not self.timekeeper.playing or selection == self._marked_in_play
            return is_meant and tier.points == (selection.start_s == selection.end_s)
        if self.timekeeper.playing:
            return False
        if session.several.where(lambda item: item.tier == tier.name).any():
            return True
        selected = session.active_tier
        if selected is None or selected.name == tier.name:
            return True
        if tier.points or selected.points:
            return False
        raise WorkbenchError(
            f"'{label}' belongs to '{tier.name}', but the selection is on '{selected.name}'. "
            f"To start '{label}' at the playhead, press Esc first."
        )

    def _time_of_press(self, tier: Tier) -> float:
        session, mark = self._session, self._session.selection
        if mark and mark.kind == "span" and mark.start_s == mark.end_s and not tier.points:
            if not self.timekeeper.playing and mark.start_s > session.playhead_s:
                session.seek(mark.start_s)
            if mark.start_s <= tick(session.playhead_s) or mark == self._marked_in_play:
                return mark.start_s
        return self.timekeeper.time_of_press(self.reaction_ms / 1000 + session.waiting.late_s)

    def _hold_time(self) -> None:
        """The picture stands still during a wait, and nothing may pass unseen."""
        if self.timekeeper.waits and self.timekeeper.playing:
            self.timekeeper.toggle()

    def _labeler(self, recording: str) -> Labeler:
        """A label that began before a preview, or in the recording before, is still stored."""
        session = self._session
        if session.recording and session.recording.id == recording and not session.previewing:
            return session.labeler
        return Labeler(session.workspace, recording)

    def _follow_recording(self) -> None:
        session = self._session
        recording = session.recording.id if session.recording else ""
        self._open = OpenLabels(session.workspace, recording, partial(self._labeler, recording))
        self._open.jump_to(session.playhead_s)
        self.changed.emit()

    def _listen(self, listens: bool) -> None:
        for signal, slot in (
            (self.timekeeper.ran, self._run_to),
            (self.timekeeper.jumped, self._jump_to),
            (self.timekeeper.ran_out, self._end_at),
        ):
            (signal.connect if listens else signal.disconnect)(slot)

    def _run_to(self, time_s: float) -> None:
        self._open.run_to(time_s)
        self._note_soon()

    def _jump_to(self, time_s: float) -> None:
        with self._session.guarded():
            self._tell_ended(self._open.jump_to(time_s))
        self._note_soon()

    def _follow_selection(self) -> None:
        self._marked_in_play = self._session.selection if self.timekeeper.playing else None

    def _end_at(self, time_s: float) -> None:
        self._open.run_to(time_s)
        self._session.safely(self.end_all)()

    def _end_hidden(self) -> None:
        shown = *self._session.layout.tiers, self.led_tier
        self._tell_ended(self._open.end([tier for tier in self.open if tier not in shown]))

    def _tell_ended(self, ended: Sequence[OpenLabel]) -> None:
        if ended:
            self.changed.emit()

    def _note_soon(self) -> None:
        if self.open and not self._noting.isActive():
            self._noting.start()

    def _note(self) -> None:
        if self.open:
            self._open.note()
