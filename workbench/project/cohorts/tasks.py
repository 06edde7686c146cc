"""A piece of work that can be done in another process, or on another machine."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.plugin.discovery import installed
from workbench.store.folder import Folder

Result = TypeVar("Result")


class Unsendable(WorkbenchError):
    """A plugin that is not installed, and holds something that cannot leave this process."""


class CrewLost(WorkbenchError):
    """No fault of one recording's: the others would fail too."""


@dataclass(frozen=True)
class Task(Generic[Result]):
    work: Callable[[Folder, Job], Result]
    folder: Folder
    who: str  # as a sentence starts, such as "The plugin 'edges'"
    recording: str = ""  # its name
    plugin: type | None = None
    # What `work` reads from the folder, for a worker that cannot see it.
    streams: tuple[Stream, ...] = ()
    model: str | None = None

    def packed(self) -> bytes:
        import cloudpickle  # type: ignore[import-untyped]

        work = partial(self.work, self.folder)
        if self.plugin is None or self.plugin in installed().packaged:
            return bytes(cloudpickle.dumps(work))
        # A script's or a test's own plugin has no module that a worker could import.
        if module := sys.modules.get(self.plugin.__module__):
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(work))
        except (TypeError, pickle.PicklingError) as error:
            raise Unsendable(
                f"{self.who} cannot be sent to a worker ({error}). Install it as a package."
            ) from error


class Crew(Protocol):
    """Whoever does the tasks."""

    @property
    def width(self) -> int:
        """How many tasks to have under way."""

    def run(self, task: Task[Any], job: Job) -> Any:
        """Waits for the result. Several threads call it at once."""

    def close(self) -> None: ...
