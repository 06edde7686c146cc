"""The link between long work and whoever waits for it."""

from __future__ import annotations

import threading
from collections.abc import Callable

from workbench.model.errors import Cancelled
from workbench.model.labels import Suggestion

# Held around imports inside functions. SciPy and scikit-learn import their own parts in circles,
# which fails when two threads do it at once.
import_lock = threading.RLock()


class Job:
    """Carries progress and remarks out of long work, and cancellation into it."""

    def __init__(
        self,
        on_progress: Callable[[float, str], None] | None = None,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self._on_progress, self._on_warning = on_progress, on_warning
        self._cancelled = threading.Event()
        self.notes: list[str] = []
        self.doubts: list[Suggestion] = []  # points without a label

    def progress(self, fraction: float, message: str = "") -> None:
        """Report progress from 0 to 1. Raises `Cancelled` once the user has cancelled."""
        if self._cancelled.is_set():
            raise Cancelled
        if self._on_progress:
            self._on_progress(fraction, message)

    def note(self, text: str) -> None:
        """Tell the user, in a sentence, what is wrong with the data or why nothing was found."""
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, tier: str, time_s: float, confidence: float, reason: str) -> None:
        """Mark a place where no boundary is suggested, but one may be missing.

        `confidence` is the chance that nothing there needs correcting.
        """
        self.doubts.append(Suggestion(tier, time_s, time_s, "", confidence, confidence, reason))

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
        part.notes, part.doubts = self.notes, self.doubts
        part.progress(0.0)
        return part


def with_own_remarks(job: Job) -> Job:
    """A job for the same work, whose notes and doubts are kept apart from this one's."""
    own = job.part(0, 1)
    own.notes, own.doubts = [], []
    return own


def reworded(job: Job, wording: Callable[[str], str]) -> Job:
    """A job for the same work, whose messages pass through `wording`."""
    same = job.part(0, 1, wording(""))
    same._on_progress = lambda done, text: job.progress(done, wording(text))
    return same


def warn(job: Job, text: str) -> None:
    """Tell the user that work seems stuck. It is no method, since `Job` is public."""
    if job._on_warning:
        job._on_warning(text)
