"""Streams of Lab Streaming Layer: on this computer, or if the user says so, on the network."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from workbench.formats.devices.lsl_description import described_channels, holds_markers, parsed
from workbench.formats.live.lsl_inlets import Chunk, Lost, Opened, Outlet, Seen
from workbench.formats.live.lsl_streams import LslStream, device_of, stream_for
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Feed, Notice
from workbench.model.wording import listed, numbered
from workbench.system.helper_process import Informant

_START_WITHIN_S = 30.0
_HUNG_AFTER_S = 10.0
_RESTART_EVERY_S = 1.0
_MISSED_AFTER_S = 3.0
_UNREACHABLE_AFTER_S = 8.0
_NO_START = "LSL's library did not start. Install pylsl again."


class FoundStream(NamedTuple):
    name: str
    kind: str
    channels: int
    rate_hz: float  # 0 if it is irregular
    host: str
    holds_markers: bool


def find_streams(network: bool = False, wait_s: float = 1.0) -> list[FoundStream]:
    process = _started(network)
    try:
        time.sleep(wait_s)
    finally:
        process.end()
    seen = [message for message in process.messages if isinstance(message, Seen)]
    return sorted(
        FoundStream(name, kind, channels, rate_hz, host, holds_markers(kind, rate_hz, is_text))
        for _, name, kind, channels, rate_hz, is_text, host, _ in seen[-1].outlets
    )


class LslFeed(Feed):
    """The streams of some names, or without names all. They may come and go at any time."""

    title = "Lab Streaming Layer"

    def __init__(self, names: Sequence[str] = (), network: bool = False) -> None:
        self._names, self._network = tuple(name.strip() for name in names) or None, network
        self._process: Informant | None = None
        self._streams = Streams()
        self._is_closed = self._has_failed = self._has_told_missing = False
        self._started = self._heard = 0.0
        self._first_heard = math.inf

    def open(self, now: float) -> None:
        """The library loads meanwhile, so it is `read` that tells if it cannot."""
        self._process = _informant(self._names, self._network)
        self._started = self._heard = time.perf_counter()

    def read(self, now: float) -> Sequence[Arrival]:
        if not (process := self._process):
            return []
        arrivals: list[Arrival] = []
        has_ended = process.has_ended
        while process.messages:
            if isinstance(message := process.messages.popleft(), WorkbenchError):
                raise message
            self._heard, self._has_failed = now, False
            self._first_heard = min(self._first_heard, now)
            arrivals += self._streams.take(message, now)
        if self._is_closed:
            return arrivals + self._streams.due(math.inf)
        is_first = math.isinf(self._first_heard)
        patience_s = _START_WITHIN_S if is_first or self._has_failed else _HUNG_AFTER_S
        if has_ended or now - self._heard > patience_s:
            if is_first:
                raise WorkbenchError(_NO_START)
            arrivals += self._restart(process, now)
        return arrivals + self._streams.due(now) + self._absences(now)

    def close(self) -> None:
        if self._process and not self._is_closed:
            self._is_closed = True
            self._process.end(patience_s=2.0)

    def _restart(self, process: Informant, now: float) -> list[Arrival]:
        if now - self._started < _RESTART_EVERY_S:
            return []
        process.end()
        self._started = self._heard = now
        self._process = _informant(self._names, self._network)
        was_said, self._has_failed = self._has_failed, True
        text = "LSL's library stopped, and is started again. Its streams have a gap here."
        return [] if was_said else [Notice(text)]

    def _absences(self, now: float) -> list[Arrival]:
        texts = [
            f"'{o.name}' on {o.host} is found, but cannot be reached. Check the firewalls."
            for o in self._streams.newly_unreachable(now)
            if self._names is None or o.name in self._names
        ]
        if not self._has_told_missing and now - self._first_heard > _MISSED_AFTER_S:
            self._has_told_missing, there = True, self._streams.names_seen
            where = "on the network" if self._network else "on this computer"
            if missing := [f"'{name}'" for name in self._names or () if name not in there]:
                others = listed(f"'{name}'" for name in sorted(there))
                cause = f"No LSL stream {where} is called {listed(missing)}. Found: {others}."
                texts.append(f"{cause} It is recorded when it comes.")
            elif not there:
                texts.append(f"There is no LSL stream {where} yet. Any that comes is recorded.")
        return [Notice(text) for text in texts]


class Streams:
    """Tells an outlet that is back from one that is new."""

    def __init__(self) -> None:
        self.names_seen: set[str] = set()
        self._by_likeness: dict[object, list[LslStream]] = {}
        self._open: dict[str, LslStream] = {}  # by the outlet's uid
        self._waiting: dict[Outlet, float] = {}  # all that answer, and since when they are unopened

    def take(self, message: Seen | Opened | Chunk | Lost, now: float) -> list[Arrival]:
        if isinstance(message, Seen):
            self.names_seen.update(outlet.name for outlet in message.outlets)
            self._waiting = {o: self._waiting.get(o, now) for o in message.outlets}
            return []
        if isinstance(message, Opened):
            self._waiting[message.outlet] = math.inf
            return self._place(*message)
        if isinstance(message, Lost):
            return self._open.pop(message.uid).due(math.inf) if message.uid in self._open else []
        return self._open[message.uid].take(message) if message.uid in self._open else []

    def due(self, now: float) -> list[Arrival]:
        return [arrival for stream in self._open.values() for arrival in stream.due(now)]

    def newly_unreachable(self, now: float) -> list[Outlet]:
        found = [o for o, since in self._waiting.items() if now - since > _UNREACHABLE_AFTER_S]
        self._waiting.update(dict.fromkeys(found, math.inf))
        return found

    def _place(self, outlet: Outlet, xml: str) -> list[Arrival]:
        info = parsed(xml)
        channels = tuple(described_channels(info, outlet.name, outlet.kind, outlet.channels))
        likeness = outlet._replace(uid="", source_id=device_of(outlet, info)), channels
        alike = self._by_likeness.setdefault(likeness, [])
        # An outlet whose computer lost power never says goodbye, but it no longer answers.
        gone = [s for s in alike if s.outlet.uid not in self._open or s.outlet not in self._waiting]
        if stream := next(iter([s for s in alike if s.outlet == outlet] or gone), None):
            held = stream.due(math.inf)
            self._open.pop(stream.outlet.uid, None)
            stream.begin(outlet)
            self._open[outlet.uid] = stream
            return held
        taken = {stream.name for streams in self._by_likeness.values() for stream in streams}
        name = next(name for name in numbered(outlet.name) if name not in taken)
        self._open[outlet.uid] = stream_for(name, outlet, info)
        alike.append(self._open[outlet.uid])
        if name == outlet.name:
            return []
        source = ", ".join(filter(None, [device_of(outlet, info), f"on {outlet.host}"]))
        text = f"Another stream called '{outlet.name}' ({source}) is recorded as '{name}'."
        if len(alike) > 1:
            text += " Nothing tells them apart, so they may swap if both restart. Rename one."
        return [Notice(text)]


def _informant(names: tuple[str, ...] | None, network: bool) -> Informant:
    return Informant(f"{Outlet.__module__}:forward", (names, network), "listen to LSL")


def _started(network: bool) -> Informant:
    process, deadline = _informant((), network), time.monotonic() + _START_WITHIN_S
    while not (process.messages or process.has_ended or time.monotonic() > deadline):
        time.sleep(0.01)
    first = process.messages[0] if process.messages else None
    if isinstance(first, Seen):
        return process
    process.end()
    raise first or WorkbenchError(_NO_START)
