"""Real LSL outlets, in a process of their own that keeps to loopback.

They wait until all have a listener, send their rows in real time, and stay until they are stopped.
"""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.formats.live.lsl_library import load
from workbench.system.helper_process import Informant


class Sending(NamedTuple):
    name: str
    values: Any  # a row a sample, of numbers or of texts
    rate_hz: float = 100.0  # as stated: 0 is irregular
    times: Any = None  # from the start. By default they follow from the rate, or are 0.1 s apart
    kind: str = "IMU"
    source_id: str | None = ""  # None has pylsl make one up
    labels: Any = ()
    units: Any = ()
    serial: str = ""
    format: str = "float32"
    clock: str = "lsl"  # or "unix", "zero", or "push" for the moment at which it is pushed
    every_s: float = 0.01  # between pushes


def session_file(folder: str | Path) -> str:
    """Processes whose LSLAPICFG names this see each other's outlets, and no others."""
    path = Path(folder) / "lsl_session.cfg"
    path.write_text(
        "[ports]\nIPv6 = disable\n[multicast]\nResolveScope = machine\n"
        f"[lab]\nSessionID = {uuid.uuid4().hex}\n"
    )
    return str(path)


def until(condition: Callable[[], Any], seconds: float = 30) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)
    return result


class Outlets:
    def __init__(self, *sendings: Sending) -> None:
        self._sendings = sendings
        self._process = Informant("benchmarks.support.lsl_outlets:_send", sendings, "send")
        self._message(0)

    def times(self) -> list[np.ndarray]:
        """Waits until all have a listener. Gives each one's times, by `time.perf_counter`."""
        start = self._message(1)
        return [start + _times(sending) for sending in self._sendings]

    def sent(self) -> dict[str, np.ndarray]:
        """Waits until all is sent. Gives the rows' times by name."""
        self._message(2)
        return {s.name: times for s, times in zip(self._sendings, self.times(), strict=True)}

    def stop(self) -> None:
        self._process.end(patience_s=5)

    def kill(self) -> None:
        self._process.end()

    def __enter__(self) -> Outlets:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def _message(self, index: int) -> Any:
        process = self._process
        until(lambda: len(process.messages) > index or process.has_ended, 120)
        if isinstance(message := process.messages[index], Exception):
            raise message
        return message


def _times(sending: Sending) -> np.ndarray:
    if sending.times is not None:
        return np.asarray(sending.times, float)
    return np.arange(len(sending.values)) / (sending.rate_hz or 10)


def _outlet(pylsl: Any, sending: Sending) -> Any:
    shape = len(sending.values[0]), sending.rate_hz, sending.format
    info = pylsl.StreamInfo(sending.name, sending.kind, *shape, sending.source_id)
    channels = info.desc().append_child("channels")
    for index, label in enumerate(sending.labels):
        channel = channels.append_child("channel").append_child_value("label", label)
        channel.append_child_value("unit", sending.units[index] if sending.units else "")
    if sending.serial:
        info.desc().append_child("acquisition").append_child_value("serial_number", sending.serial)
    return pylsl.StreamOutlet(info)


def _send(
    sendings: Sequence[Sending], tell: Callable[[object], None], stop: threading.Event
) -> None:
    pylsl = load(network=False)
    outlets = [_outlet(pylsl, sending) for sending in sendings]
    tell("there")
    while not all(outlet.have_consumers() for outlet in outlets):
        if stop.wait(0.01):
            return
    start = time.perf_counter()
    zeros = {"lsl": pylsl.local_clock(), "unix": time.time(), "zero": 0.001}
    tell(start)
    times, done = [_times(sending) for sending in sendings], [0] * len(sendings)
    while done != list(map(len, times)) and not stop.wait(0.005):
        for index, (sending, outlet) in enumerate(zip(sendings, outlets, strict=True)):
            now_s = (time.perf_counter() - start) // sending.every_s * sending.every_s
            rows = slice(done[index], int(times[index].searchsorted(now_s, "right")))
            done[index], values = rows.stop, sending.values[rows]
            if sending.clock == "push":
                for row in values:
                    outlet.push_sample(row)
            elif len(values):
                outlet.push_chunk(values, (zeros[sending.clock] + times[index][rows]).tolist())
    tell("sent")
    stop.wait()
    outlets.clear()
