"""Label keys and a protocol during a recording. Each act has the time at which it was done."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.label_keys import key_of, tiers_for_key
from workbench.model.scheme import Tier
from workbench.model.wording import listed
from workbench.project.editing.open_labels import OpenLabels
from workbench.project.editing.undo import undo
from workbench.project.live.entering import may_pass, without_waiting
from workbench.project.live.protocol import Guide, Task
from workbench.project.workspace import Workspace

Act = Callable[[float], str | None]  # given its time, it returns what there is to say
_NOTE_EVERY_S = 2.0


class Labelling:
    def __init__(
        self, workspace: Workspace, recording: str, tasks: Sequence[Task] = (), tier: str = ""
    ) -> None:
        self._workspace, self._recording, self._named_tier = workspace, recording, tier
        self.open = OpenLabels(workspace, recording)
        self.guide = Guide(tasks, self._press_task)
        self.tier = tier or next((each.name for each in self.keyed_tiers), "")
        self.waiting: deque[tuple[Act, float]] = deque()  # while the project is busy
        self._noted_s, self._refusal = 0.0, ""

    @property
    def keyed_tiers(self) -> list[Tier]:
        """The tasks come last, since a protocol may write those."""
        tiers = (t for t in self._workspace.scheme.tiers if any(c.key for c in t.classes))
        return sorted(tiers, key=lambda tier: tier.name in gait.CONTEXT_TIERS)

    def catch_up(self, now_s: float) -> list[str]:
        """Do what waits, in order, and let time run on. Returns what there is to tell."""
        told: list[str] = []
        try:
            with without_waiting(self._workspace):
                self._work_off(told)
                self._run_to(now_s)
                if self.open.by_tier and now_s - self._noted_s >= _NOTE_EVERY_S:
                    self._noted_s = now_s
                    self.open.note()
        except WorkbenchError as error:
            if str(error) != self._refusal:
                told.append(f"Recording goes on, but labels wait with their times. {error}")
            self._refusal = str(error)
        return told

    def end(self, now_s: float) -> list[str]:
        told: list[str] = []
        self._work_off(told)
        self._run_to(now_s)
        self.open.end()
        return told

    def key(self, key: str, at_s: float) -> None:
        tiers = tiers_for_key(self.keyed_tiers, self.tier, key := key_of(key))
        if not tiers:
            raise WorkbenchError(f"{key} is no label's key.")
        if len(tiers) > 1:
            names = listed((f"'{tier.name}'" for tier in tiers), 4)
            raise WorkbenchError(f"{key} is a key on {names}. Choose the tier with Tab or --tier.")
        self.open.press(tiers[0], next(c.name for c in tiers[0].classes if c.key == key), at_s)

    def name(self, text: str, at_s: float) -> None:
        """`LABEL` or `TIER: LABEL`. A new label needs its tier, so that no slip becomes one."""
        scheme, text = self._workspace.scheme, text.strip()
        having = [tier for tier in scheme.tiers if tier.find(text)]
        having = [tier for tier in having if tier.name == self.tier] or having
        name, _, label = (part.strip() for part in text.partition(":"))
        if len(having) == 1:
            name, label = having[0].name, text
        elif self._named_tier and not having and not label:
            name, label = self._named_tier, text
        elif having or not (name and label):
            cause = "on several tiers" if having else "no label of the scheme"
            raise WorkbenchError(f"'{text}' is {cause}. Write it as 'TIER: {text}'.")
        self.open.press(scheme.find(name) or Tier(name), label, at_s)

    def next_tier(self, _: float) -> None:
        if names := [tier.name for tier in self.keyed_tiers]:
            place = names.index(self.tier) + 1 if self.tier in names else 0
            self.tier = names[place % len(names)]

    def undo(self, _: float) -> str:
        """Nothing from before the recording, which nobody here could see go."""
        if started := self.open.undo_start():
            return f"Undo: Start {started.label}"
        workspace, history = self._workspace, self._workspace.history
        turn = history.next_up("undo", workspace.layer, workspace.annotator, None)
        entries = history.entries_of(turn.step, "undo") if turn else []
        is_ours = {entry.recording for entry, _ in entries} == {self._recording}
        undone = undo(workspace, self._recording, in_window=True) if is_ours else None
        return f"Undo: {undone.summary}" if undone else "Nothing to undo."

    def _work_off(self, told: list[str]) -> None:
        while self.waiting:
            act, at_s = self.waiting[0]
            try:
                self._run_to(at_s)
                told += filter(None, [act(at_s)])
            except WorkbenchError as error:
                if may_pass(self._workspace, error):
                    raise
                told.append(f"At {at_s:.1f} s: {error}")
            self.waiting.popleft()

    def _run_to(self, time_s: float) -> None:
        task = self.open.by_tier.get(gait.TASK)
        self.guide.follow(*((task.label, task.start_s) if task else (None, 0.0)))
        self.guide.run_to(time_s)
        self.open.run_to(time_s)

    def _press_task(self, label: str, at_s: float) -> None:
        self.open.press(self._workspace.scheme.find(gait.TASK) or Tier(gait.TASK), label, at_s)
