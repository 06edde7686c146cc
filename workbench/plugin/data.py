"""What a plugin is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.model.labels import Label
from workbench.model.scheme import Scheme, gait_scheme
from workbench.model.signal import Kind, Side, Signal, find_channels


@dataclass(frozen=True)
class RecordingData:
    """A read-only view of one recording. All times are timeline seconds."""

    name: str
    signals: tuple[Signal, ...]
    labels: Mapping[str, Sequence[Label]] = field(default_factory=dict)  # confirmed, by tier
    scheme: Scheme = field(default_factory=gait_scheme)
    subject: str = ""

    def find(self, kind: Kind | None = None, side: Side | None = None) -> list[Signal]:
        """Each stream that has channels of this kind and side, cut down to those channels."""
        found = ((signal, find_channels(signal.channels, kind, side)) for signal in self.signals)
        return [signal.columns(indices) for signal, indices in found if indices]

    def between(self, start_s: float, end_s: float) -> RecordingData:
        signals = (signal.between(start_s, end_s) for signal in self.signals)
        return replace(self, signals=tuple(signal for signal in signals if len(signal.times)))


@dataclass(frozen=True, eq=False)
class Model:
    """What training yields: plain arrays and JSON values, so that loading it runs no code."""

    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)
    info: Mapping[str, Any] = field(default_factory=dict)
