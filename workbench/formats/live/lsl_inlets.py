"""The process that holds liblsl: it finds outlets, and forwards what they send."""

from __future__ import annotations

import math
import statistics
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from workbench.formats.live.lsl_library import load
from workbench.system.threads import in_background

_TURN_S = 0.015
_LOOK_EVERY_S = 0.05
_FORGET_AFTER_S = 3.0
_RETRY_AFTER_S = 1.0
_PATIENCE_S = 5.0  # for a connection, and for the first reading of the other clock
_BUFFER_S = 60
_MOST_VALUES = 1 << 16


class Outlet(NamedTuple):
    uid: str  # new each time that it starts
    name: str
    kind: str
    channels: int
    rate_hz: float
    is_text: bool
    host: str
    source_id: str


class Seen(NamedTuple):
    """The outlets that answer. It comes all the time, so it also shows that the process lives."""

    outlets: list[Outlet]


class Opened(NamedTuple):
    outlet: Outlet
    xml: str


class Chunk(NamedTuple):
    """Times are by `time.perf_counter`, which is the same in every process."""

    uid: str
    stamps: np.ndarray
    values: np.ndarray
    arrived: float  # its last sample
    is_corrected: bool = True  # or else the outlet's clock could not be read


class Lost(NamedTuple):
    uid: str


class _Inlet:
    """One connection. The library's own recovery would mix two outlets' clocks in one queue."""

    def __init__(self, pylsl: Any, info: Any, outlet: Outlet) -> None:
        self._outlet, self._inlet, self._xml = outlet, None, ""
        self._is_announced, self._began = False, time.perf_counter()
        self._pulled: deque[tuple[np.ndarray, np.ndarray, float]] = deque()
        self._corrections: deque[float] = deque(maxlen=3)
        self._pulling = in_background(lambda: self._pull(pylsl, info), "inlet")
        self.has_ended = False

    def _pull(self, pylsl: Any, info: Any) -> None:
        """It waits for each sample, since liblsl drops what is queued when an outlet ends."""
        inlet: Any = pylsl.StreamInlet(info, _BUFFER_S, recover=False, as_numpy=True)
        inlet.open_stream(_PATIENCE_S)
        self._xml, self._inlet = inlet.info(_PATIENCE_S).as_xml(), inlet
        most = max(1, _MOST_VALUES // self._outlet.channels)
        while True:
            count = 1 if self._outlet.is_text else min(max(1, inlet.samples_available()), most)
            values, stamps = inlet.pull_chunk(0.5 if count == 1 else 0.0, count)
            if len(stamps):
                self._pulled.append((stamps, values, time.perf_counter()))

    def news(self, to_counter: float, is_last: bool) -> list[Opened | Chunk | Lost]:
        self.has_ended = self._pulling.done()
        if self._inlet is None:
            return []
        news: list[Opened | Chunk | Lost] = []
        if not self._is_announced:
            self._is_announced = True
            news.append(Opened(self._outlet, self._xml))
        with suppress(RuntimeError):  # not yet known, or lost
            if (correction := self._inlet.time_correction(0.0)) not in self._corrections:
                self._corrections.append(correction)
        is_overdue = is_last or self.has_ended or time.perf_counter() - self._began > _PATIENCE_S
        if self._pulled and (self._corrections or is_overdue):
            parts = [self._pulled.popleft() for _ in range(len(self._pulled))]
            stamps, values, arrivals = zip(*parts, strict=True)
            shifted = (
                np.concatenate(stamps) + to_counter + statistics.median(self._corrections or [0])
            )
            uid, is_corrected = self._outlet.uid, bool(self._corrections)
            news.append(Chunk(uid, shifted, np.concatenate(values), arrivals[-1], is_corrected))
        return [*news, Lost(self._outlet.uid)] if self.has_ended else news


def forward(
    order: tuple[tuple[str, ...] | None, bool],
    send: Callable[[object], None],
    stop: threading.Event,
) -> None:
    """Opens the outlets of some names, or all for None."""
    names, network = order
    pylsl = load(network)
    resolver = pylsl.ContinuousResolver(forget_after=_FORGET_AFTER_S)
    inlets: dict[str, _Inlet] = {}
    ended: dict[str, float] = {}
    looked, is_last = -math.inf, False
    while not is_last:
        is_last, now, news = stop.wait(_TURN_S), time.perf_counter(), list[object]()
        if now - looked > _LOOK_EVERY_S:
            looked, found = now, {_outlet(pylsl, info): info for info in resolver.results()}
            ended = {uid: then for uid, then in ended.items() if now - then < _RETRY_AFTER_S}
            news.append(Seen(list(found)))
            for outlet, info in found.items():
                is_wanted = outlet.channels and (names is None or outlet.name in names)
                if is_wanted and outlet.uid not in inlets and outlet.uid not in ended:
                    inlets[outlet.uid] = _Inlet(pylsl, info, outlet)
        to_counter = _to_counter(pylsl.local_clock)
        for uid, inlet in list(inlets.items()):
            news += inlet.news(to_counter, is_last)
            if inlet.has_ended:
                ended[uid] = now
                del inlets[uid]
        for each in news:
            send(each)


def _outlet(pylsl: Any, info: Any) -> Outlet:
    rate_hz = info.nominal_srate()
    return Outlet(
        info.uid(),
        info.name().strip() or "stream",
        info.type(),
        info.channel_count(),
        rate_hz if 0 < rate_hz < math.inf else 0.0,
        info.channel_format() == pylsl.cf_string,
        info.hostname(),
        info.source_id(),
    )


def _to_counter(lsl_clock: Callable[[], float]) -> float:
    """What to add to LSL's clock. It is read anew, since only one of the two may count sleep."""
    readings = [(time.perf_counter(), lsl_clock(), time.perf_counter()) for _ in range(3)]
    before, between, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - between
