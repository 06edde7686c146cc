"""Stand-ins for the project's folder, for workers that must not write to it or cannot see it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from workbench.model.recording import Stream
from workbench.project.cohorts.tasks import Task
from workbench.store.folder import Folder


class _NotCached(Exception):
    pass


def in_cache(folder: Folder, owner: str, name: str) -> np.ndarray | None:
    def give_up() -> np.ndarray:
        raise _NotCached

    with suppress(_NotCached):
        return folder.cached(owner, name, give_up)
    return None


class ReadOnlyFolder(Folder):
    def cached(self, owner: str, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        found = in_cache(Folder(self.root), owner, name)
        return compute() if found is None else found

    def _keep(self, owner: str, name: str, write: Callable[[Any], None]) -> None:
        """Calibrated values that the cache lacks are then computed in memory."""


class CarriedFolder(Folder):
    """Holds what one task reads, and so takes it along when it is sent."""

    def __init__(self, task: Task[Any]) -> None:
        super().__init__(task.folder.root)
        folder, streams = task.folder, task.streams
        self._times = {s.id: folder.times(s) for s in streams}
        self._values = {s.id: folder.values(s) for s in streams}
        self._sounds = {s.id: folder.sound(s.id) for s in streams if s.kind == "audio"}
        self._models = {task.model: folder.model(task.model)} if task.model else {}

    @property
    def size(self) -> int:
        """In bytes."""
        groups = [self._times, self._values, self._sounds, *(m[0] for m in self._models.values())]
        return sum(array.nbytes for group in groups for array in group.values())

    def times(self, stream: Stream) -> np.ndarray:
        return self._times[stream.id]

    def values(self, stream: Stream) -> np.ndarray:
        return self._values[stream.id]

    def sound(self, stream: str) -> np.ndarray:
        return self._sounds[stream]

    def model(self, model: str) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
        return self._models[model]

    def cached(self, owner: str, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        return compute()
