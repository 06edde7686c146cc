"""What becomes of an outlet's samples: a signal, markers or sound."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections import deque
from typing import Any

import numpy as np

from workbench.formats.devices import lsl_description as description
from workbench.formats.devices.source import as_floats
from workbench.formats.live.lsl_inlets import Chunk, Outlet
from workbench.formats.live.sound_pace import SoundPace
from workbench.formats.live.stamps import Anchor, Spacing
from workbench.model.feed import Arrival, Block, Marker, Notice, Sender
from workbench.model.job import import_lock
from workbench.model.sound import FULL_SCALE, SOUND_RATE_HZ

_LEAST_SOUND_HZ = 4000
_LEAST_STATE_HZ = 10  # a slower stream's equal texts may well be events of their own
_MOST_MARKERS, _WITHIN_S = 500, 10.0  # more are data in the form of text
_MADE_UP_ID = re.compile(r"-?\d{16,19}")  # pylsl gives a hash, which changes with every start
_SERIALS = (("acquisition", "serial_number"), ("serial_number",), ("serial",))


def device_of(outlet: Outlet, info: Any) -> str:
    serials = (description.text_at(info, "desc", *path) for path in _SERIALS)
    source_id = "" if _MADE_UP_ID.fullmatch(outlet.source_id) else outlet.source_id.strip()
    return next(filter(None, serials), source_id)


def stream_for(name: str, outlet: Outlet, info: Any) -> LslStream:
    if description.holds_markers(outlet.kind, outlet.rate_hz, outlet.is_text):
        return _Markers(name, outlet)
    if outlet.kind.lower().startswith(("audio", "sound")) and outlet.rate_hz >= _LEAST_SOUND_HZ:
        return _Sound(name, outlet)
    channels = description.described_channels(info, outlet.name, outlet.kind, outlet.channels)
    sender = Sender(name, tuple(channels), outlet.rate_hz, device_of(outlet, info))
    return _EvenSamples(sender, outlet) if outlet.rate_hz else _UnevenSamples(sender, outlet)


class LslStream(ABC):
    """It outlasts its outlet, and carries on with the one that takes its place."""

    def __init__(self, name: str, outlet: Outlet) -> None:
        self.name, self.outlet = name, outlet
        self._said: set[str] = set()
        self.begin(outlet)

    def begin(self, outlet: Outlet) -> None:
        self.outlet, self._anchor = outlet, Anchor()

    def take(self, chunk: Chunk) -> list[Arrival]:
        times = self._anchor.times(chunk.stamps, chunk.arrived, chunk.is_corrected)
        arrivals = self._take(times, chunk.values, chunk.arrived)
        # An even stream that is joined within a chunk has no true stamps until the next.
        if self._anchor.foreign_chunks > bool(self.outlet.rate_hz):
            cause = (
                "is not stamped by LSL's clock" if chunk.is_corrected else "does not tell its time"
            )
            effect = "Its samples are placed by when they arrive, so any delay on the way stays in."
            arrivals += self._once("clock", f"'{self.name}' {cause}. {effect}")
        if late_s := self._anchor.late_s:
            cause = f"'{self.name}' arrives {late_s:.0f} s after its stamps, which are believed."
            arrivals += self._once("late", f"{cause} If its clock is wrong, align it afterwards.")
        return arrivals

    def due(self, now: float) -> list[Arrival]:
        """What was held back and need wait no longer. At infinity, that is everything."""
        return []

    @abstractmethod
    def _take(self, times: np.ndarray, values: np.ndarray, now: float) -> list[Arrival]: ...

    def _once(self, topic: str, text: str) -> list[Arrival]:
        is_new = topic not in self._said
        self._said.add(topic)
        return [Notice(text)] if is_new else []


class _Markers(LslStream):
    def __init__(self, name: str, outlet: Outlet) -> None:
        super().__init__(name, outlet)
        self._before, self._kept = Marker(name, -math.inf, ""), -math.inf
        self._recent = deque([-math.inf], maxlen=_MOST_MARKERS)

    def _take(self, times: np.ndarray, values: np.ndarray, now: float) -> list[Arrival]:
        arrivals: list[Arrival] = []
        for time, row in zip(times.tolist(), values.tolist(), strict=True):
            marker = Marker(self.name, time, description.marker_text(map(_decoded, row)))
            if not self._is_news(marker):
                continue
            is_flood = time - self._recent[0] < _WITHIN_S
            self._recent.append(time)
            if not is_flood or abs(time - self._kept) >= 1:
                self._kept = time
                arrivals.append(marker)
            else:
                arrivals += self._once(
                    "flood",
                    f"'{self.name}' sends over {_MOST_MARKERS} markers in {_WITHIN_S:g} s. While "
                    "it does, only one a second is kept. To keep all, send them as numbers.",
                )
        return arrivals

    def _is_news(self, marker: Marker) -> bool:
        """An even stream is empty between its markers, or repeats the state that it is in."""
        before, self._before, rate_hz = self._before, marker, self.outlet.rate_hz
        follows = rate_hz >= _LEAST_STATE_HZ and marker.time - before.time < 3 / rate_hz
        return not rate_hz or bool(marker.text and not (follows and marker.text == before.text))


def _decoded(value: Any) -> Any:
    if not isinstance(value, bytes):
        return value
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("cp1252", "replace")


class _EvenSamples(LslStream):
    def __init__(self, sender: Sender, outlet: Outlet) -> None:
        super().__init__(sender.name, outlet)
        self._sender = sender

    def begin(self, outlet: Outlet) -> None:
        super().begin(outlet)
        self._spacing = Spacing(outlet.rate_hz)

    def _take(self, times: np.ndarray, values: np.ndarray, now: float) -> list[Arrival]:
        self._spacing.add(times, as_floats(values), now)
        stated_hz, rate_hz = self._sender.rate_hz, self._spacing.measured_hz
        if not rate_hz or abs(rate_hz / stated_hz - 1) < 0.15:
            return []
        cause = f"'{self.name}' states {stated_hz:g} samples a second, but {rate_hz:.3g} arrive."
        return self._once("rate", f"{cause} Check its settings and its connection.")

    def due(self, now: float) -> list[Arrival]:
        ripe = self._spacing.take(now)
        return [Block(self._sender, *ripe)] if ripe else []


class _UnevenSamples(LslStream):
    """A stream needs a usual rate, so the first samples wait until they show one."""

    def __init__(self, sender: Sender, outlet: Outlet) -> None:
        super().__init__(sender.name, outlet)
        self._sender = sender
        self._held: list[tuple[np.ndarray, np.ndarray]] = []

    def _take(self, times: np.ndarray, values: np.ndarray, now: float) -> list[Arrival]:
        self._held.append((times, as_floats(values)))
        return []

    def due(self, now: float) -> list[Arrival]:
        if not self._held:
            return []
        times, values = map(np.concatenate, zip(*self._held, strict=True))
        if not self._sender.rate_hz:
            if now - times[0] < 0.8:
                return []
            span_s = float(np.ptp(times))
            rate_hz = (len(times) - 1) / span_s if span_s > 0.2 else 1.0
            self._sender = self._sender._replace(rate_hz=float(f"{rate_hz:.3g}"))
        self._held = []
        return [Block(self._sender, times, values)]


class _Sound(LslStream):
    def __init__(self, name: str, outlet: Outlet) -> None:
        with import_lock:
            import av

        super().__init__(name, outlet)
        self._pace, self._frame = SoundPace(name), av.AudioFrame.from_ndarray
        self._resampler = av.AudioResampler("s16", "mono", SOUND_RATE_HZ)
        self._full_scale = 1.0

    def _take(self, times: np.ndarray, values: np.ndarray, now: float) -> list[Arrival]:
        if values.dtype.kind == "i":
            self._full_scale = np.iinfo(values.dtype).max + 1.0
        elif np.abs(values).max() > 8:  # whole numbers, sent as floats
            self._full_scale = FULL_SCALE
        mono = np.nan_to_num(values.mean(1) / self._full_scale).clip(-1, 1).astype(np.float32)
        frame = self._frame(mono[None], format="flt", layout="mono")
        frame.sample_rate = round(self.outlet.rate_hz)
        parts = [part.to_ndarray()[0] for part in self._resampler.resample(frame)]
        return self._pace.add(np.concatenate(parts), float(times[-1])) if parts else []

    def due(self, now: float) -> list[Arrival]:
        return self._pace.flush() if now == math.inf else []
