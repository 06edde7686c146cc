"""Calls a function in another process, where compiled code may crash, hang or eat memory.

It needs no main guard in the user's script, and arrays come back without being copied to a pickle.
"""

from __future__ import annotations

import atexit
import ctypes
import importlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import IO, Any

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.system.threads import in_background
from workbench.system.windows_processes import end_with_this_process

_GREETING = b"workbench helper\n"  # what Python printed before it is not a message
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"import {__name__} as helper; getattr(helper, sys.argv[2])()"
)
_PIPE_ERRORS = (OSError, EOFError, ValueError)
_POLL_S = 0.05
_PR_SET_PDEATHSIG = 1
_PIPE_BYTES = 1 << 20
_KEPT_UP_TO_BYTES = 1 << 26  # after a larger answer the process ends, to give its memory back


class HelperFailed(Exception):
    """Its text completes 'The reader …'."""


class _Helper:
    def __init__(self, entry: str = "serve", purpose: str = "read the file") -> None:
        self.import_path, self.progress, self.answer_bytes = list(sys.path), 0.0, 0
        self._greeted = False
        try:
            # Linux ends it with the thread that started it, and these threads last.
            self.process = in_background(lambda: self._start(entry), "helper").result()
        except OSError as error:
            cause = f"A process to {purpose} could not be started ({error.strerror})."
            raise WorkbenchError(f"{cause} Close other programs.") from error
        end_with_this_process(self.process.pid)

    def _start(self, entry: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path))), entry],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, order: object) -> tuple[str, Any]:
        self.progress = 0.0
        with suppress(*_PIPE_ERRORS):
            self.tell(order)
            while True:
                kind, content = self.hear()
                if kind != "progress":
                    return kind, content
                self.progress = content
        return "failed", "crashed"

    def tell(self, message: object) -> None:
        assert self.process.stdin
        _send(self.process.stdin, message)

    def hear(self) -> Any:
        inward = self.process.stdout
        assert inward
        self._greeted = self._greeted or any(line.endswith(_GREETING) for line in inward)
        message, self.answer_bytes = _receive(inward)
        return message

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            assert pipe
            with suppress(OSError):
                pipe.close()


class Informant:
    """Runs 'module:name' with the argument, a function that sends, and an event that says stop.

    What it sends gathers in `messages`. If it raises a `WorkbenchError`, that is the last one.
    """

    def __init__(self, function: str, argument: object, purpose: str) -> None:
        self.messages: deque[Any] = deque()
        self._helper = _Helper("inform", purpose)
        with suppress(*_PIPE_ERRORS):
            self._helper.tell((function, argument))
        self._listening = in_background(self._listen, "helper")

    @property
    def pid(self) -> int:
        return self._helper.process.pid

    @property
    def has_ended(self) -> bool:
        return self._listening.done()

    def end(self, patience_s: float = 0.0) -> None:
        """It has that long to send what it still holds."""
        with suppress(*_PIPE_ERRORS):
            self._helper.tell("stop")
        wait([self._listening], patience_s)
        self._helper.end()
        wait([self._listening])

    def _listen(self) -> None:
        with suppress(*_PIPE_ERRORS):
            while True:
                self.messages.append(self._helper.hear())


_idle: list[_Helper] = []


def call_apart(function: str, argument: object, job: Job, seconds: float, memory: int) -> Any:
    """Calls 'module:name' with the argument and a job. Only Linux limits the bytes of memory."""
    job.progress(0.0)
    helper, is_sound = _idle_helper() or _Helper(), False
    try:
        answer = in_background(lambda: helper.ask((function, argument, memory)), "helper")
        # Counted rather than timed, so that a computer's sleep does not use the time up.
        for _ in range(int(seconds / _POLL_S)):
            if wait([answer], _POLL_S).done:
                break
            job.progress(helper.progress)
        else:
            raise HelperFailed(f"did not finish in {seconds:,.0f} s")
        kind, content = answer.result()
        is_sound = kind != "failed"
    finally:
        if is_sound and helper.answer_bytes < _KEPT_UP_TO_BYTES and not _idle:
            _idle.append(helper)
        else:
            helper.end()
    if kind == "result":
        return content
    raise WorkbenchError(content) if kind == "refused" else HelperFailed(content)


def _idle_helper() -> _Helper | None:
    with suppress(IndexError):  # other threads take from the list too
        while (helper := _idle.pop()).process.poll() is not None or helper.import_path != sys.path:
            helper.end()
        return helper
    return None


def _end_idle() -> None:
    while helper := _idle_helper():
        helper.end()


def serve() -> None:
    """The helper's side: one call after another, for as long as the parent lives."""
    inward, outward = _join_parent()
    job = Job(lambda done, _: _send(outward, ("progress", done)))
    with suppress(EOFError, BrokenPipeError):
        while True:
            _send(outward, _outcome(job, *_receive(inward)[0]))


def inform() -> None:
    """An informant's side. The pipe of a parent that has died says stop too."""
    inward, outward = _join_parent()
    (function, argument), stop = _receive(inward)[0], threading.Event()
    in_background(lambda: _receive(inward), "parent").add_done_callback(lambda _: stop.set())
    try:
        _named(function)(argument, lambda message: _send(outward, message), stop)
    except WorkbenchError as error:
        _send(outward, WorkbenchError(str(error)))
    finally:
        os._exit(0)  # a library's own threads may keep it from ending


def _named(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    found: Callable[..., Any] = getattr(importlib.import_module(module), name)
    return found


def _join_parent() -> tuple[IO[bytes], IO[bytes]]:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to act on
    inward, outward = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDWR), 1)  # libraries print
    if sys.platform == "linux":
        import fcntl

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError):
            fcntl.fcntl(outward, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    outward.write(_GREETING)
    return inward, outward


def _outcome(job: Job, function: str, argument: object, memory: int) -> tuple[str, Any]:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit is in force already
            most = resource.getrlimit(resource.RLIMIT_DATA)[1]
            resource.setrlimit(resource.RLIMIT_DATA, (memory, most))
    try:
        return "result", _named(function)(argument, job)
    except WorkbenchError as error:
        return "refused", str(error)
    except MemoryError:
        return "failed", "ran out of memory"
    except BaseException as error:  # a panic in Rust is no Exception
        return "failed", f"failed with {type(error).__name__}"


def _send(pipe: IO[bytes], message: object) -> None:
    arrays: list[pickle.PickleBuffer] = []
    packed = pickle.dumps(message, 5, buffer_callback=arrays.append)
    pipe.write((len(arrays) + 1).to_bytes(8))
    for part in (memoryview(packed), *(array.raw() for array in arrays)):
        pipe.write(part.nbytes.to_bytes(8))
        pipe.write(part)
    pipe.flush()


def _receive(pipe: Any) -> tuple[Any, int]:
    """A message, and its size in bytes."""

    def take(size: int) -> np.ndarray:
        part = np.empty(size, np.uint8)
        if pipe.readinto(part.data) < size:
            raise EOFError
        return part

    def number() -> int:
        return int.from_bytes(take(8).tobytes())

    parts = [take(number()) for _ in range(number())]
    return pickle.loads(parts[0].data, buffers=parts[1:]), sum(map(len, parts))


atexit.register(_end_idle)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)  # they answer to the parent
