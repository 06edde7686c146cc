"""What a plugin is given."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.model.labels import Label, Suggestion
from workbench.model.scheme import Scheme, gait_scheme
from workbench.model.signal import Kind, Side, Signal, find_channels
from workbench.model.sound import Sound


@dataclass(frozen=True)
class SoFar:
    """Where a plugin has come to in a recording that is still growing.

    It is asked again and again, and should leave out whatever has not ended yet.
    """

    from_s: float  # what starts earlier has been dealt with, and is only context
    suggestions: tuple[Suggestion, ...] = ()  # the latest of those
    has_ended: bool = False  # no more samples will come


@dataclass(frozen=True)
class RecordingData:
    """A read-only view of one recording. All times are timeline seconds."""

    name: str
    signals: tuple[Signal, ...]
    labels: Mapping[str, Sequence[Label]] = field(default_factory=dict)  # confirmed, by tier
    scheme: Scheme = field(default_factory=gait_scheme)
    subject: str = ""
    epoch_s: float | None = None  # Unix time of timeline zero, if the recording has dates
    fingerprint: str = ""  # changes whenever the signals, their clocks or their channels do
    sounds: tuple[Sound, ...] = ()  # their level and spectral features are among the signals
    _cache: Callable[[str, Callable[[], np.ndarray]], np.ndarray] | None = None
    utc_offset_s: float = field(default=0.0, kw_only=True)  # of the zone that its files gave
    so_far: SoFar | None = field(default=None, kw_only=True)  # only while it runs live

    @property
    def local_epoch_s(self) -> float | None:
        """`epoch_s` by the wearer's clock: midnight falls on whole days of it."""
        return None if self.epoch_s is None else self.epoch_s + self.utc_offset_s

    def cached(self, key: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """An array that depends on the signals and the key alone, kept on disk between runs."""
        if self._cache is None:
            return compute()
        return self._cache(
            hashlib.sha256(f"{self.fingerprint} {key}".encode()).hexdigest()[:24], compute
        )

    def find(self, kind: Kind | None = None, side: Side | None = None) -> list[Signal]:
        """Each stream that has channels of this kind and side, cut down to those channels."""
        found = ((signal, find_channels(signal.channels, kind, side)) for signal in self.signals)
        return [signal.columns(indices) for signal, indices in found if indices]

    def between(self, start_s: float, end_s: float) -> RecordingData:
        signals = (signal.between(start_s, end_s) for signal in self.signals)
        cut = (sound.between(start_s, end_s) for sound in self.sounds)
        sounds = tuple(sound for sound in cut if len(sound.samples))
        kept = tuple(signal for signal in signals if len(signal.times))
        return replace(self, signals=kept, sounds=sounds, fingerprint="", _cache=None)


@dataclass(frozen=True, eq=False)
class Model:
    """What training yields: plain arrays and JSON values, so that loading it runs no code."""

    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)
    info: Mapping[str, Any] = field(default_factory=dict)
