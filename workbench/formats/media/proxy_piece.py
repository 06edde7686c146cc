"""A few seconds of small frames, any of which decodes in milliseconds.

They are MPEG-4 Part 2, which FFmpeg codes by itself, and carry their numbers, not times.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Final

import numpy as np

if TYPE_CHECKING:
    import av

_CODEC: Final = "mpeg4"
_OPTIONS = {"g": "8", "bf": "0", "qmin": "5", "qmax": "5"}
_TICK = Fraction(1, 25)
_COUNT_BYTES = 4
# The codec has no place for how its values become colours.
_ROW = np.dtype(
    [("number", "<u4"), ("bytes", "<u4"), ("is_key", "?"), ("space", "u1"), ("range", "u1")]
)


class PieceWriter:
    def __init__(self, size: tuple[int, int]) -> None:
        import av
        from av.video.reformatter import VideoReformatter

        self._size, self._scaler = size, VideoReformatter()
        self._encoder = encoder = av.CodecContext.create(_CODEC, "w")
        encoder.width, encoder.height = size
        encoder.pix_fmt, encoder.time_base, encoder.thread_count = "yuv420p", _TICK, 1
        encoder.options = dict(_OPTIONS)
        self._frames: list[tuple[int, int, int]] = []
        self._packets: list[av.Packet] = []

    def add(self, number: int, frame: av.VideoFrame) -> None:
        from av.video.frame import PictureType

        small = self._scaler.reformat(
            frame, *self._size, "yuv420p", interpolation="AREA", threads=1
        )
        small.pts, small.time_base, small.pict_type = len(self._frames), _TICK, PictureType.NONE
        self._frames.append((number, small.colorspace, small.color_range))
        self._packets += self._encoder.encode(small)

    def finished(self) -> bytes:
        rows = []
        for packet in (packets := self._packets + self._encoder.encode(None)):
            number, *colours = self._frames[packet.pts or 0]
            rows.append((number, packet.size, packet.is_keyframe, *colours))
        table = np.array(rows, _ROW).tobytes()
        return b"".join([len(rows).to_bytes(_COUNT_BYTES), table, *map(bytes, packets)])


def frame_in(piece: bytes, number: int) -> av.VideoFrame | None:
    """None if it was left out. Raises `ValueError` or FFmpeg's errors if this is no piece."""
    import av

    rows = np.frombuffer(piece, _ROW, int.from_bytes(piece[:_COUNT_BYTES]), _COUNT_BYTES)
    if number not in rows["number"]:
        return None
    last = int(np.argmax(rows["number"] == number))
    first = int(np.flatnonzero(rows["is_key"][: last + 1]).max())
    starts = _COUNT_BYTES + rows.nbytes + np.r_[0, rows["bytes"].cumsum(dtype=int)]
    decoder = av.CodecContext.create(_CODEC, "r")
    decoder.thread_count = 1
    packets = [_packet(piece[starts[row] : starts[row + 1]]) for row in range(first, last + 1)]
    frames = [frame for packet in (*packets, None) for frame in decoder.decode(packet)]
    if len(frames) != len(packets):
        raise ValueError("frames are missing")
    frames[-1].colorspace, frames[-1].color_range = rows[["space", "range"]][last].tolist()
    return frames[-1]


def _packet(content: bytes) -> av.Packet:
    """One made from bytes would lack the zeros after its end, which the decoder reads."""
    import av

    packet = av.Packet(len(content))
    packet.update(content)
    return packet
