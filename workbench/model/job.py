"""The link between long work and whoever waits for it."""

from __future__ import annotations

import threading
from collections.abc import Callable

from workbench.model.errors import Cancelled

# Held around imports inside functions. SciPy and scikit-learn import their own parts in circles,
# which fails when two threads do it at once.
import_lock = threading.RLock()


class Job:
    """Carries progress out of long work, and cancellation into it."""

    def __init__(
        self,
        on_progress: Callable[[float, str], None] | None = None,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self._on_progress, self._on_warning = on_progress, on_warning
        self._cancelled = threading.Event()

    def progress(self, fraction: float, message: str = "") -> None:
        """Report progress from 0 to 1. Raises `Cancelled` once the user has cancelled."""
        if self._cancelled.is_set():
            raise Cancelled
        if self._on_progress:
            self._on_progress(fraction, message)

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def silent(self) -> Job:
        """A job that is cancelled with this one, but reports nothing."""
        silent = Job()
        silent._cancelled = self._cancelled
        return silent

    def part(self, index: int, count: int, message: str = "") -> Job:
        """A job for step `index` of `count` equal steps of this one."""
        part = Job(lambda done, text: self.progress((index + done) / count, message or text))
        part._cancelled, part._on_warning = self._cancelled, self._on_warning
        part.progress(0.0)
        return part


def warn(job: Job, text: str) -> None:
    """Tell the user that work seems stuck. It is no method, since `Job` is public."""
    if job._on_warning:
        job._on_warning(text)
