"""Keeps a bundle up to date in the background, reading again only what has been edited."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.widgets.background import Worker
from workbench.model.edits import WHOLE_PROJECT, Edit
from workbench.model.job import Job
from workbench.project.quality.overlay.bundle import Bundle, bundle_of, lanes_of
from workbench.project.quality.overlay.cutting import Lane
from workbench.project.quality.overlay.picture import Picture, picture_of
from workbench.project.workspace import Workspace

_PAUSE_MS = 120  # a held key makes many edits, and only the last one needs a picture


class Request(NamedTuple):
    tiers: tuple[str, ...]
    label: str
    recordings: tuple[str, ...]
    signal: str | None  # by default, it is chosen
    at_end: bool


class _Loaded(NamedTuple):
    request: Request
    lanes: dict[str, list[Lane]]  # by recording
    bundle: Bundle
    picture: Picture


class Loader(QObject):
    loaded = Signal(object, object)  # a bundle and its picture
    outdated = Signal()  # once edits have paused

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._workspace = workspace
        self._last: _Loaded | None = None
        self._asked: Request | None = None
        self._edited: set[str] = set()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.outdated)
        workspace.listeners.append(self._note)

    @property
    def busy(self) -> bool:
        return self.worker.busy or self._pause.isActive()

    def load(self, request: Request) -> None:
        """Does nothing if that is what it has, or is getting."""
        if request == self._asked:
            return
        self._asked, last, opener = request, self._last, self._workspace.opener()
        known = last.lanes if last and last.request[:2] == request[:2] else {}
        known = {key: lanes for key, lanes in known.items() if key not in self._edited}
        earlier = last.bundle if last and last.request == request else None

        def work(job: Job) -> _Loaded:
            with opener() as workspace:
                keys = [key for key in request.recordings if key in workspace.recordings]
                for index, key in enumerate(keys):
                    if key not in known:
                        job.progress(index / len(keys), "Reading the labels")
                        known[key] = lanes_of(workspace, workspace.recordings[key], *request[:2])
                lanes, label = [lane for key in keys for lane in known[key]], request.label
                bundle = bundle_of(workspace.samples, lanes, label, job, *request[3:], earlier)
            return _Loaded(request, known, bundle, picture_of(bundle))

        self.worker.start(work, self._keep)

    def stop(self) -> None:
        if self.worker.busy:
            self._asked = None
            self.worker.cancel()

    def _keep(self, loaded: _Loaded) -> None:
        self._last = loaded
        self._edited.clear()
        self.loaded.emit(loaded.bundle, loaded.picture)

    def _note(self, edits: Sequence[Edit]) -> None:
        self._asked = None
        self._edited.update(edit.recording for edit in edits)
        self._edited.update(change.recording for edit in edits for change in edit.labels)
        if not edits or any(e.records and e.recording == WHOLE_PROJECT for e in edits):
            self._edited.update(self._workspace.recordings)
        self._pause.start()
        self.worker.cancel()  # it may have read the labels from before
