"""Many tasks, a few at a time, whose results one thread stores."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job, reworded, warn
from workbench.project.cohorts.tasks import Crew, CrewLost, Task
from workbench.system.threads import in_background

Item = TypeVar("Item")
_POLL_S = 0.05


@dataclass
class _Running(Generic[Item]):
    item: Item
    name: str
    fraction: float = 0.0
    doing: str = ""  # in the task's own words
    job: Job = field(default_factory=Job)


class Batch(Generic[Item]):
    """A task is made only when its turn comes, so memory does not grow with their number.

    `task_for` and `store` run on the thread that calls `run` or `advance`, which owns the project.
    Without a crew, so do the tasks.
    """

    def __init__(
        self,
        crew: Crew | None,
        items: Iterable[Item],
        task_for: Callable[[Item], Task[Any]],
        store: Callable[[Item, Any], object],
        title: str = "",
    ) -> None:
        self.failures: dict[Item, str] = {}  # one does not stop the others
        self.silent: set[Item] = set()  # those that seemed to hang
        self._crew, self._task_for, self._store, self._title = crew, task_for, store, title
        self._waiting = deque(items)
        self._count = len(self._waiting)
        self._running: dict[Future[Any], _Running[Item]] = {}
        self._warnings: deque[str] = deque()

    def run(self, job: Job) -> None:
        if self._crew is None:
            self._run_here(job)
            return
        with closing(self):
            while self.advance():
                self.wait(job)

    def advance(self) -> bool:
        """Start what can be started, and store what is done. False once nothing is left."""
        assert self._crew
        done = [
            (future, self._running.pop(future)) for future in list(self._running) if future.done()
        ]
        while self._waiting and len(self._running) < self._crew.width:
            self._start(self._crew, self._waiting.popleft())
        for future, running in done:
            self._settle(running.item, running.name, future.result)
        return bool(self._running)

    def wait(self, job: Job) -> None:
        """Until there is something to `advance`. It can run on any thread."""
        assert self._crew
        running = dict(self._running)
        names = ", ".join(each.name for each in list(running.values())[:3])
        while True:
            done = self._count - len(self._waiting) - sum(1 - r.fraction for r in running.values())
            doing = next((r.doing for r in running.values() if r.doing not in ("", r.name)), "")
            job.progress(done / self._count, self._told(names, doing))
            while self._warnings:
                warn(job, self._warnings.popleft())
            has_room = self._waiting and len(running) < self._crew.width
            if has_room or wait(running, _POLL_S, FIRST_COMPLETED).done:
                return

    def close(self) -> None:
        """Stop what is under way."""
        self._waiting.clear()
        for running in self._running.values():
            running.job.cancel()
        if self._crew:
            self._crew.close()

    def _run_here(self, job: Job) -> None:
        for index, item in enumerate(self._waiting):
            task = self._task_for(item)
            told = partial(self._told, task.recording)
            part = reworded(job.part(index, self._count), told)
            self._settle(item, task.recording, partial(task.work, task.folder, part))

    def _told(self, names: str, doing: str) -> str:
        """What the task says comes first, since a narrow line loses its end."""
        return self._title + names if doing in ("", names) else f"{doing} ({self._title}{names})"

    def _start(self, crew: Crew, item: Item) -> None:
        task = self._task_for(item)
        running = _Running(item, task.recording)

        def note_progress(fraction: float, message: str) -> None:
            running.fraction = fraction if 0 <= fraction <= 1 else running.fraction
            running.doing = message

        def note_silence(text: str) -> None:
            self.silent.add(item)
            self._warnings.append(text)

        running.job = Job(note_progress, note_silence)
        future = in_background(partial(crew.run, task, running.job), "workbench-task")
        self._running[future] = running

    def _settle(self, item: Item, name: str, outcome: Callable[[], object]) -> None:
        try:
            result = outcome()
        except CrewLost:
            raise
        except WorkbenchError as error:
            self.failures[item] = naming(name, error)
        else:
            self._store(item, result)


def naming(recording: str, error: WorkbenchError) -> str:
    return str(error) if f"'{recording}'" in str(error) else f"In '{recording}': {error}"
