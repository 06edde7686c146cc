"""Worker processes on this machine, so that a crash or a hang costs only a message.

The pools of `multiprocessing` and loky fail every task when one worker dies, cannot end a single
task, and outlive a parent that is killed.
"""

from __future__ import annotations

import atexit
import importlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from workbench.model.errors import Cancelled, WorkbenchError
from workbench.model.job import Job, warn
from workbench.project.cohorts import child
from workbench.project.cohorts.tasks import CrewLost, Result, Task, Unsendable
from workbench.system.windows_processes import end_with_this_process

SILENCE_S = 60.0  # without progress, before the user is told
_GRACE_S = 2.0  # for cancelled work to stop by itself, which keeps its process warm
_POLL_S = 0.05
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "POLARS_MAX_THREADS",
)
# Unlike `multiprocessing`, this does not run the user's script again, so that needs no main guard.
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {child.__name__} import serve; serve()"
)


def cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Child:
    def __init__(self, threads: int | None) -> None:
        self.inbox: queue.SimpleQueue[child.Message] = queue.SimpleQueue()
        self.unanswered, self._import_path = 0, list(sys.path)
        limits = dict.fromkeys(_THREAD_LIMITS, str(threads)) if threads else {}
        started: Future[subprocess.Popen[bytes]] = Future()
        arguments = started, limits | dict(os.environ)
        threading.Thread(target=self._attend, args=arguments, daemon=True).start()
        try:
            self.process = started.result()
        except OSError as error:
            raise CrewLost(
                f"A worker process could not be started ({error.strerror or error}). "
                "Close other programs, or use fewer jobs."
            ) from error

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    @property
    def usable(self) -> bool:
        return self.alive and self._import_path == sys.path

    def send(self, kind: str, content: object = None) -> None:
        assert self.process.stdin
        self.unanswered += kind == "work"
        with suppress(OSError, ValueError):  # its death shows when an answer is awaited
            child.send(self.process.stdin, kind, content)

    def next_message(self) -> child.Message:
        """About the newest work. A short wait gives `nothing`."""
        try:
            kind, content = self.inbox.get(timeout=_POLL_S)
        except queue.Empty:
            return "nothing" if self.alive else "died", None
        is_older = self.unanswered > 1 and kind != "died"
        self.unanswered -= kind != "progress"
        return ("nothing", None) if is_older else (kind, content)

    def end(self) -> None:
        """With whatever it has started itself."""
        with suppress(OSError):
            if sys.platform == "win32":
                self.process.kill()
            elif self.process.returncode is None:
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()

    def _attend(
        self, started: Future[subprocess.Popen[bytes]], environment: dict[str, str]
    ) -> None:
        # Linux ends the child with the thread that started it, so that must be this lasting one.
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                process_group=0,  # ignored on Windows
            )
        except OSError as error:
            started.set_exception(error)
            return
        end_with_this_process(process.pid)
        started.set_result(process)
        assert process.stdout
        with process.stdout as pipe:
            if any(line.endswith(child.GREETING) for line in pipe):
                for message in child.received(pipe):
                    self.inbox.put(message)
        process.wait()
        self.inbox.put(("died", None))


class Processes:
    """A crew. One job borrows a warm process; several get their own, and share the cores.

    With `threads`, even one job keeps a process to itself, which computes on so many.
    """

    def __init__(
        self, jobs: int = 1, timeout_s: float | None = None, threads: int | None = None
    ) -> None:
        self.width, self._timeout_s = jobs, timeout_s
        self._idle = _spares if jobs == 1 and not threads else list[_Child]()
        self._threads = threads or (None if jobs == 1 else max(1, cores() // jobs))
        self._closed = False

    def run(self, task: Task[Any], job: Job) -> Any:
        try:
            payload = task.packed()
        except Unsendable:
            return task.work(task.folder, job)
        return pickle.loads(self.run_packed(payload, task.who, task.recording, job))

    def run_packed(self, payload: bytes, who: str, recording: str, job: Job) -> bytes:
        job.progress(0.0)
        worker = _take(self._idle) or _Child(self._threads)
        try:
            worker.send("work", payload)
            kind, content = self._answer(worker, who, recording, job)
        except Cancelled:
            _ask_to_stop(worker)
            raise
        finally:
            self._put_back(worker)
        if kind == "result":
            return bytes(content)
        if kind == "cancelled":
            raise Cancelled
        if kind == "refused":
            raise WorkbenchError(content)
        if kind == "failed":
            cause, details = content
            raise WorkbenchError(
                f"{who} failed ({cause}). Nothing was changed. Update it, or tell its author. "
                f"{details}"
            )
        raise WorkbenchError(_death_notice(who, worker.process.returncode))

    def close(self) -> None:
        if self._idle is not _spares:
            self._closed = True
            _end_all(self._idle)

    def _answer(self, worker: _Child, who: str, recording: str, job: Job) -> child.Message:
        report, heard, started, warned = (0.0, ""), time.monotonic(), False, False
        while True:
            kind, content = worker.next_message()
            if kind == "progress":
                report, heard, started = content, time.monotonic(), True
            elif kind != "nothing":
                return kind, content
            job.progress(*report)
            silent_s = time.monotonic() - heard
            if started and self._timeout_s and silent_s > self._timeout_s:
                raise WorkbenchError(
                    f"{who} reported no progress for {self._timeout_s:g} s, and was stopped. "
                    "Allow a longer timeout, or tell its author."
                )
            if silent_s > SILENCE_S and not warned and not self._timeout_s:
                where, warned = f" on '{recording}'" * bool(recording), True
                warn(job, f"{who} has reported no progress{where} for {SILENCE_S:g} s.")

    def _put_back(self, worker: _Child) -> None:
        if worker.unanswered or not worker.alive:
            worker.end()
            return
        self._idle.append(worker)
        if self._closed:
            _end_all(self._idle)


_spares: list[_Child] = []


def run_apart(task: Task[Result], job: Job) -> Result:
    result: Result = Processes().run(task, job)
    return result


def start_ahead() -> None:
    """Have a process ready, so that the next task does not wait for Python and SciPy to load."""
    if not any(spare.usable for spare in _spares):
        with suppress(CrewLost):  # the next task will say so
            spare = _Child(None)
            spare.send("work", pickle.dumps(_warm_up))
            _spares.append(spare)


def end_spares() -> None:
    _end_all(_spares)


def _warm_up(job: Job) -> None:
    importlib.import_module("workbench.project.learning.suggesting_many")
    importlib.import_module("workbench.plugin.discovery").installed()
    importlib.import_module("scipy.signal")


def _take(idle: list[_Child]) -> _Child | None:
    """The one used last, which is the warmest. Other threads take from the list too."""
    with suppress(IndexError):
        while not (worker := idle.pop()).usable:
            worker.end()
        return worker
    return None


def _end_all(idle: list[_Child]) -> None:
    while worker := _take(idle):
        worker.end()


def _ask_to_stop(worker: _Child) -> None:
    worker.send("cancel")
    deadline = time.monotonic() + _GRACE_S
    while worker.unanswered and worker.alive and time.monotonic() < deadline:
        worker.next_message()


def _death_notice(who: str, status: int) -> str:
    name = next((each.name for each in signal.Signals if each == -status), f"exit status {status}")
    if name == "SIGKILL":
        return (
            f"{who} was killed, perhaps for lack of memory. Nothing was changed. "
            "Try again with fewer jobs, or close other programs."
        )
    return f"{who} crashed ({name}). Nothing was changed. Update it, or tell its author."


atexit.register(end_spares)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_spares.clear)  # they answer to the parent
