"""What runs on a Dask worker."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from distributed import get_worker

from workbench.model.errors import Cancelled, WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.project.cohorts.processes import Processes
from workbench.store.folder import Folder


class Order(NamedTuple):
    payload: bytes
    who: str
    recording: str
    timeout_s: float | None
    topic: str  # under which the client hears of a silent plugin
    root: str | None  # the project's folder, unless the payload carries the samples
    streams: tuple[Stream, ...]
    model: str | None


def carry_out(order: Order) -> tuple[str, bytes | str]:
    """In a process of its own, so that a bad plugin cannot take a shared worker down."""
    if not _can_read(order):
        return "unseen", ""
    worker = get_worker()
    key = worker.get_current_task()

    def stop_if_unwanted(fraction: float, message: str) -> None:
        # Dask cannot interrupt a task whose client has cancelled or died. It only marks it.
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise Cancelled

    job = Job(stop_if_unwanted, lambda text: worker.log_event(order.topic, [key, text]))
    try:
        crew = Processes(1, order.timeout_s)
        return "result", crew.run_packed(order.payload, order.who, order.recording, job)
    except WorkbenchError as error:
        return "refused", str(error)
    except Cancelled:
        return "cancelled", ""


def _can_read(order: Order) -> bool:
    """Ids are random and their files never change, so whatever has these is this project."""
    if order.root is None:
        return True
    folder = Folder(Path(order.root))
    try:
        for stream in order.streams:
            folder.times(stream)
        if order.model:
            folder.model(order.model)
    except WorkbenchError:
        return False
    return True
