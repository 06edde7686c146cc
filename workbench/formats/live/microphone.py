"""A microphone, or any other input of sound."""

from __future__ import annotations

import ctypes
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any

import numpy as np

from workbench.formats.live.sound_pace import SoundPace
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Feed, Notice
from workbench.model.job import import_lock
from workbench.model.sound import SOUND_RATE_HZ
from workbench.model.wording import listed, numbered
from workbench.system.threads import in_background

_PERIOD_MS, _PERIODS = 20, 25  # the card keeps half a second while Python is busy
_GONE_AFTER_S = 2.0
_MUTE_AFTER_S = 3.0
_ALLOW = "the system's privacy settings let this program, or its terminal, use the microphone"


def microphones() -> list[str]:
    return list(_inputs())


class Microphone(Feed):
    """The input of that name, or else the system's default."""

    def __init__(self, name: str | None = None) -> None:
        self._name, self._stream = name, name or "microphone"
        self.title = f"The microphone '{name}'" if name else "The microphone"
        self._pace = SoundPace(self._stream)
        self._heard: deque[tuple[np.ndarray, float]] = deque()
        self._device: Any = None
        self._reopening: Future[None] | None = None
        self._last, self._zeros, self._is_closed = 0.0, 0, False

    def open(self, now: float) -> None:
        self._device = _listening(self._name, self._hear)
        self._last = time.perf_counter()

    def read(self, now: float) -> Sequence[Arrival]:
        arrivals: list[Arrival] = []
        while self._heard:
            samples, self._last = self._heard.popleft()
            arrivals += self._pace.add(samples, self._last) + self._if_mute(samples)
        if self._is_closed:
            return arrivals + self._pace.flush()
        if now - self._last > _GONE_AFTER_S and (not self._reopening or self._reopening.done()):
            self._last, self._reopening = now, in_background(self._reopen, "microphone")
            arrivals += self._pace.flush()
        return arrivals

    def close(self) -> None:
        self._is_closed = True
        if not self._reopening or wait([self._reopening], 2.0).done:
            self._let_go()

    def _hear(self, samples: np.ndarray) -> None:
        self._heard.append((samples, time.perf_counter()))

    def _reopen(self) -> None:
        """If it fails, the silence goes on, and so it is tried again."""
        self._let_go()
        self._device = _listening(self._name, self._hear)
        if self._is_closed:
            self._let_go()

    def _let_go(self) -> None:
        device, self._device = self._device, None
        if device:
            device.close()

    def _if_mute(self, samples: np.ndarray) -> list[Arrival]:
        """A real microphone always has some noise. It is said once, as some gate their noise."""
        if self._zeros < 0:
            return []
        self._zeros = 0 if samples.any() else self._zeros + len(samples)
        if self._zeros < _MUTE_AFTER_S * SOUND_RATE_HZ:
            return []
        self._zeros = -1
        cause = f"{self.title} gives pure silence."
        return [Notice(f"{cause} Check that it is not muted, and that {_ALLOW}.")]


def _library() -> tuple[Any, list[Any]]:
    """With its ways to the sound system, but not the one that makes up a silent device."""
    with import_lock:
        import miniaudio

    _hush_alsa()
    unreal = (miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM)
    return miniaudio, [backend for backend in miniaudio.Backend if backend not in unreal]


def _hush_alsa() -> None:
    """It prints a line for each card that it misses. Any C function without effect will do."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(ctypes.CDLL(None).getpid)


def _inputs() -> dict[str, Any]:
    """Their ids by name. Two of one make are numbered."""
    try:
        miniaudio, backends = _library()
        found = miniaudio.Devices(backends).get_captures()
    except Exception:  # no library, or no sound system
        return {}
    inputs: dict[str, Any] = {}
    for each in found:
        inputs[next(name for name in numbered(each["name"]) if name not in inputs)] = each["id"]
    return inputs


def _listening(name: str | None, hear: Callable[[np.ndarray], None]) -> Any:
    if not (inputs := _inputs()):
        raise WorkbenchError(f"No microphone was found. Plug one in, and check that {_ALLOW}.")
    if name and name not in inputs:
        there = listed(f"'{each}'" for each in inputs)
        raise WorkbenchError(f"There is no microphone '{name}'. Choose from: {there}.")

    def receive() -> Generator[None, Any, None]:
        while True:
            hear(np.frombuffer((yield), np.int16))

    (miniaudio, backends), receiver, device = _library(), receive(), None
    next(receiver)
    try:
        shape = miniaudio.SampleFormat.SIGNED16, 1, SOUND_RATE_HZ, _PERIOD_MS
        device = miniaudio.CaptureDevice(*shape, inputs.get(name or ""), _PERIODS, backends)
        device.start(receiver)
    except miniaudio.MiniaudioError as error:
        if device:
            device.close()
        advice = f"Close other programs that use it, and check that {_ALLOW}."
        raise WorkbenchError(f"The microphone cannot be opened. {advice}") from error
    return device
