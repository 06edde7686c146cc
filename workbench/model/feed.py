"""Where a live recording's samples come from: a device, a microphone or a replay."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.signal import Channel


class Sender(NamedTuple):
    """What a stream of samples says of itself. An equal one, after a dropout, carries it on."""

    name: str
    channels: tuple[Channel, ...]
    rate_hz: float
    device: str = ""


class Block(NamedTuple):
    sender: Sender
    times: np.ndarray
    values: np.ndarray  # a row a time


class SoundBlock(NamedTuple):
    name: str
    start: float
    samples: np.ndarray  # mono, of 16 bits, at `SOUND_RATE_HZ`


class Marker(NamedTuple):
    tier: str
    time: float
    text: str


class Notice(NamedTuple):
    """Something for the user to know, as a sentence."""

    text: str


Arrival = Block | SoundBlock | Marker | Notice


class Feed(ABC):
    """All its times are by the recorder's clock, which is `time.perf_counter` but in a replay."""

    title: str

    def open(self, now: float) -> None:  # noqa: B027
        """Raises a `WorkbenchError` that names the cause if it cannot start."""

    @abstractmethod
    def read(self, now: float) -> Sequence[Arrival]:
        """What has come since the last call. It never waits, and reconnects by itself."""

    def close(self) -> None:  # noqa: B027
        """Stop listening. One more `read` follows, for what was still on its way."""

    @property
    def has_ended(self) -> bool:
        """Whether nothing more can come. A device may always come back."""
        return False
