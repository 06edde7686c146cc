"""What to write on a label that may be too narrow for its name."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtGui import QFont, QFontMetrics

_SIZES = (11, 9)  # pixels
_FEWEST_LETTERS = 4


class Fitted(NamedTuple):
    text: str
    size: int
    width: int


def sized(family: str, size: int) -> QFont:
    font = QFont(family)
    font.setPixelSize(size)
    return font


@lru_cache(4096)
def fitted(name: str, room: int, names: tuple[str, ...], family: str) -> Fitted:
    """The whole name, a part of it that fits no other of `names`, or nothing."""
    name = " ".join(name.split())
    for size in _SIZES:
        if (width := QFontMetrics(sized(family, size)).horizontalAdvance(name)) <= room:
            return Fitted(name, size, width)
    metrics = QFontMetrics(sized(family, _SIZES[0]))
    others = [other for other in names if other != name]
    for head, tail in _parts(name, room // 3):
        is_clear = not any(other.startswith(head) and other.endswith(tail) for other in others)
        if is_clear and (width := metrics.horizontalAdvance(f"{head}…{tail}")) <= room:
            return Fitted(f"{head}…{tail}", _SIZES[0], width)
    return Fitted("", _SIZES[0], 0)


def _parts(name: str, most: int) -> Iterator[tuple[str, str]]:
    """Its start reads best, then its end."""
    lengths = range(min(len(name) - 1, most), _FEWEST_LETTERS - 1, -1)
    yield from ((name[:length], "") for length in lengths)
    yield from (("", name[-length:]) for length in lengths)
