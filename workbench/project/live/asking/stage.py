"""What all parts of asking share: the recording, the time, the notices and the workers."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from workbench.model.job import Job
from workbench.project.cohorts.processes import Processes
from workbench.project.cohorts.tasks import Task
from workbench.project.learning.plugin_setup import Setup
from workbench.project.live.recorder import Recorder
from workbench.project.workspace import Workspace
from workbench.system.threads import in_background

Start = Callable[[Setup, Callable[[Job], Any]], Future[Any]]


class Stage:
    """Without `apart`, plugins run in this process and at once, as a stepped clock needs."""

    def __init__(self, workspace: Workspace, recorder: Recorder, apart: bool = True) -> None:
        self.workspace, self.recorder, self._apart = workspace, recorder, apart
        self.recording = recorder.recording.id
        self.has_ended = False
        self.notices: list[str] = []
        self._crews: list[Processes] = []
        self._job = Job()

    @property
    def now_s(self) -> float:
        return self.recorder.now_s

    def note(self, text: str) -> None:
        """Each is said once."""
        if text not in self.notices:
            self.notices.append(text)

    def worker(self, timeout_s: float | None, threads: int = 1) -> Start:
        """A process for one kind of work, which stays warm and waits for no other kind."""
        crew, folder = Processes(timeout_s=timeout_s, threads=threads), self.workspace.folder
        self._crews.append(crew)

        def start(setup: Setup, work: Callable[[Job], Any]) -> Future[Any]:
            who, job = f"The plugin '{setup.name}'", self._job.silent()
            task = Task(lambda _, job: work(job), folder, who, plugin=setup.plugin)
            if self._apart:
                return in_background(lambda: crew.run(task, job), "asking")
            done: Future[Any] = Future()
            try:
                done.set_result(work(job))
            except Exception as error:
                done.set_exception(error)
            return done

        return start

    def close(self) -> None:
        self._job.cancel()
        for crew in self._crews:
            crew.close()
