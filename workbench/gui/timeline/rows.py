"""Where each row lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QRect

from workbench.gui.arrangement import Opinion, row_key
from workbench.gui.plot import Plot
from workbench.gui.timeline.axis import GUTTER
from workbench.model.recording import Stream
from workbench.model.scheme import Tier

RULER_HEIGHT = 22
LANE_HEIGHT = 21
_SMALLEST_SHARE = 44
_LOWEST_LANE, _LOWEST_PLOT, _TALLEST = 15, 28, 2000
_SIDE_GAP = 5

Content = Tier | Plot | Opinion | Stream  # a video has a row only while it is being aligned


class Row(NamedTuple):
    content: Content
    rect: QRect  # without the caption

    @property
    def plots(self) -> list[Plot]:
        return [self.content, *self.content.overlaid] if isinstance(self.content, Plot) else []

    @property
    def key(self) -> str | None:
        """Only tiers and plots can be arranged."""
        return row_key(self.content) if isinstance(self.content, Tier | Plot) else None


def place_rows(
    contents: Sequence[Content], width: int, height: int, chosen: Mapping[str, float]
) -> list[Row]:
    """Plots without a chosen height share what is left. Rows may run past the bottom.

    A lane's height is chosen in pixels, and a plot's as a share of the timeline's.
    """
    sides = [getattr(content, "side", "none") for content in contents]
    gaps = [_SIDE_GAP * (i > 0 and sides[i] != sides[i - 1]) for i in range(len(sides))]
    sizes = [_fixed_height(content, height, chosen) for content in contents]
    weights = [0.0 if size else _weight(c) for c, size in zip(contents, sizes, strict=True)]
    room = height - RULER_HEIGHT - sum(gaps) - sum(sizes)
    unit = max(_SMALLEST_SHARE, room / (sum(weights) or 1))
    rows, top = [], RULER_HEIGHT
    for content, gap, fixed, weight in zip(contents, gaps, sizes, weights, strict=True):
        size = fixed or int(unit * weight)
        rows.append(Row(content, QRect(GUTTER, top + gap, max(1, width - GUTTER), size - 1)))
        top += gap + size
    return rows


def as_chosen(row: Row, pixels: float, height: int) -> float:
    """A row's height, in the form that `place_rows` takes."""
    pixels = _allowed(row.content, pixels)
    return pixels / height if row.plots else pixels


def _fixed_height(content: Content, height: int, chosen: Mapping[str, float]) -> int:
    if isinstance(content, Plot):
        return _allowed(content, chosen[content.key] * height) if content.key in chosen else 0
    if isinstance(content, Tier):
        return _allowed(content, chosen.get(row_key(content), LANE_HEIGHT))
    return LANE_HEIGHT


def _allowed(content: Content, pixels: float) -> int:
    lowest = (
        _LOWEST_PLOT * (1 + len(content.overlaid)) if isinstance(content, Plot) else _LOWEST_LANE
    )
    return round(min(max(pixels, lowest), _TALLEST))


def _weight(plot: Content) -> float:
    assert isinstance(plot, Plot)
    own = 1.8 if plot.is_sound else 1.3 if plot.is_picture else 1.15 if plot.cells else 1.0
    return own + 0.6 * len(plot.overlaid)
