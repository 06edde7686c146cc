"""Leading through a protocol's tasks while recording, which writes the task tier."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.formats.detection import check_exists
from workbench.formats.labels.protocol_table import read_protocol_table
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.files import ProtocolRow
from workbench.model.names import name_key
from workbench.model.wording import listed
from workbench.project.importing.protocols import enter_tasks
from workbench.project.workspace import Workspace


class Task(NamedTuple):
    name: str
    length_s: float | None = None  # without one, it lasts until someone ends it


def tasks_for(workspace: Workspace, file: Path | None, subject: str = "") -> list[Task]:
    """Those of a protocol table, which also enter the scheme; or else the scheme's."""
    if file is None:
        tier = workspace.scheme.find(gait.TASK)
        if not tier or not tier.classes:
            raise WorkbenchError(
                f"The tier '{gait.TASK}' has no labels to lead through. Choose a protocol table, "
                "or add the tasks to the label scheme."
            )
        return [Task(each.name) for each in tier.classes]
    check_exists(file)
    rows = read_protocol_table(file).rows
    chosen = _rows_of(subject, rows, file)
    enter_tasks(workspace, rows, file.name)
    if all(row.start_s is not None for row in chosen):
        chosen.sort(key=lambda row: row.start_s or 0.0)
    next_starts = [*(row.start_s for row in chosen[1:]), None]
    return [Task(row.task, _length_s(row, s)) for row, s in zip(chosen, next_starts, strict=True)]


def _rows_of(subject: str, rows: Sequence[ProtocolRow], file: Path) -> list[ProtocolRow]:
    """The subject's own rows, or else those that name nobody, or else the only order there is."""
    if own := [row for row in rows if subject and name_key(row.subject) == name_key(subject)]:
        return own
    if general := [row for row in rows if not row.subject and not row.recording]:
        return general
    if len({(row.subject, row.recording) for row in rows}) == 1:
        return list(rows)
    owners = listed(row.subject or row.recording for row in rows)
    raise WorkbenchError(
        f"{file} lists tasks for {owners}, but none for '{subject or 'everyone'}'. "
        "Name one of its subjects, or add rows that name nobody."
    )


def _length_s(row: ProtocolRow, next_start_s: float | None) -> float | None:
    end_s = next_start_s if row.end_s is None else row.end_s
    if row.start_s is not None and end_s is not None and end_s > row.start_s:
        return row.duration_s or end_s - row.start_s
    return row.duration_s


class Guide:
    """Each task waits to be started, so that the time between two belongs to neither.

    `press` starts a label on the task tier, or ends it if it is the open one.
    """

    def __init__(self, tasks: Sequence[Task], press: Callable[[str, float], None]) -> None:
        self.tasks = list(tasks)
        self.done = 0  # how many have been ended or skipped
        self._press = press
        self._since_s: float | None = None

    @property
    def current(self) -> Task | None:
        """The one that is running."""
        return None if self._since_s is None else self.tasks[self.done]

    @property
    def upcoming(self) -> Task | None:
        return next(iter(self.tasks[self.done + bool(self.current) :]), None)

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.tasks)

    def left_s(self, now_s: float) -> float | None:
        return None if self._due_s is None else max(0.0, self._due_s - now_s)

    def advance(self, now_s: float) -> None:
        """End the running task, or start the next."""
        if task := self.current:
            self._press(task.name, min(now_s, self._due_s or now_s))
            self._since_s, self.done = None, self.done + 1
        elif task := self.upcoming:
            self._press(task.name, now_s)
            self._since_s = now_s

    def skip(self) -> None:
        """Leave out the upcoming one."""
        if self.current and self.upcoming:
            del self.tasks[self.done + 1]
        elif self.upcoming:
            self.done += 1

    def again(self) -> None:
        """Let the running task, or else the one before, come once more."""
        if task := self.current:
            self.tasks.insert(self.done + 1, task)
        else:
            self.done = max(0, self.done - 1)

    def run_to(self, now_s: float) -> None:
        """A timed task ends on its time, however late this is called."""
        if self._due_s is not None and now_s >= self._due_s:
            self.advance(now_s)

    def follow(self, open_label: str | None, since_s: float = 0.0) -> None:
        """Go by what is open on the task tier, which a label's key or an undo may have changed."""
        if self.current and self.current.name != open_label:
            self._since_s, self.done = None, self.done + 1
        if self.current or open_label is None:
            return
        for place in (self.done, self.done - 1):
            if 0 <= place < len(self.tasks) and self.tasks[place].name == open_label:
                self._since_s, self.done = since_s, place
                return

    @property
    def _due_s(self) -> float | None:
        if self._since_s is None or not (length_s := self.tasks[self.done].length_s):
            return None
        return self._since_s + length_s
