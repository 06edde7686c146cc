"""Sound: kept as mono samples at one rate, beside a slow signal of features."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from workbench.model.recording import Stream
from workbench.model.signal import Channel

SOUND_RATE_HZ = 24_000
FEATURE_RATE_HZ = 25
FULL_SCALE = 32_768
BANDS_HZ = {"low": (0, 300), "middle": (300, 1500), "high": (1500, 5000), "top": (5000, 12_000)}
SOUND_CHANNELS = (
    Channel("sound level", "dB"),
    Channel("sound peak"),
    Channel("sound centroid", "Hz"),
    Channel("sound flatness"),
    *(Channel(f"sound {band} band", "dB") for band in BANDS_HZ),
)
LEVEL, PEAK = 0, 1
_TRACK = ".sound"


@dataclass(frozen=True, eq=False)
class Sound:
    """Mono 16-bit samples, mapped from disk. The first lies at `start_s` on the timeline."""

    name: str
    samples: np.ndarray
    rate_hz: float
    start_s: float = 0.0

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz

    def between(self, start_s: float, end_s: float) -> Sound:
        rows = (np.array([start_s, end_s]) - self.start_s) * self.rate_hz
        first, stop = np.clip(rows, 0, len(self.samples)).round().astype(int).tolist()
        return replace(
            self, samples=self.samples[first:stop], start_s=self.start_s + first / self.rate_hz
        )

    def read(self, start_s: float, end_s: float) -> np.ndarray:
        """A stretch as floats from -1 to 1. Only that much is loaded."""
        return self.between(start_s, end_s).samples.astype(np.float32) / FULL_SCALE


def track_id(video: str) -> str:
    return video + _TRACK


def owner_id(stream: Stream) -> str:
    """The id of the stream whose clock this one goes by."""
    return stream.id.removesuffix(_TRACK)


def with_sound_tracks(streams: list[Stream]) -> list[Stream]:
    """Each video's sound as a stream of its own. It has no record, so it cannot drift apart."""
    tracks = (
        replace(
            video,
            id=track_id(video.id),
            name=f"{video.name} sound",
            kind="audio",
            last_s=video.sound_s,
            rate_hz=FEATURE_RATE_HZ,
            channels=SOUND_CHANNELS,
        )
        for video in streams
        if video.kind == "video" and video.sound_s
    )
    return [*streams, *tracks]
