"""Painting sound: its waveform above its spectrogram."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QPainter

from workbench.gui.plot import Plot
from workbench.gui.timeline.images import paint_indexed
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.spectrogram import frequency_scale
from workbench.gui.timeline.traces import Ink, paint_envelopes
from workbench.gui.widgets.theme import theme, tinted
from workbench.model.sound import FULL_SCALE, LEVEL, PEAK, SOUND_RATE_HZ
from workbench.signals.sound_features import FRAME, spectra_at

LOWEST_HZ, HIGHEST_HZ = 100, SOUND_RATE_HZ // 2
_RANGE_DB = 60
_SHADES = 48


def paint_sound(
    painter: QPainter,
    rect: QRect,
    plot: Plot,
    edges_s: np.ndarray,
    zoomed: tuple[float, float] | None,
    held: Scale | None,
) -> Scale:
    wave = rect.adjusted(0, 0, 0, -(rect.height() * 3 // 5))
    low, high = _waveform(plot, edges_s * SOUND_RATE_HZ, edges_s)
    loudest = max(
        float(np.nanmax(np.r_[-low, high, 0])), plot.samples.extremes([PEAK])[1][0] / 4, 1e-4
    )
    if held:
        loudest = held.loudest if loudest <= held.loudest else 1.25 * loudest
    y = (1 - np.array([[low], [high]]) / loudest) * (wave.height() - 1) / 2
    paint_envelopes(painter, wave, y, [Ink(QColor(theme().neutral))])

    picture = rect.adjusted(0, wave.height() + 1, 0, 0)
    decibels = spectra_at(plot.sound, (edges_s[:-1] + edges_s[1:]) / 2 * SOUND_RATE_HZ)
    # Each pixel row is a band on a logarithmic scale, as the ear has it.
    scale = frequency_scale((LOWEST_HZ, HIGHEST_HZ), zoomed, wave.height() + 1, picture.height())
    hertz = np.geomspace(scale.low, scale.high, max(2, picture.height()) + 1)
    bins = np.minimum((hertz / HIGHEST_HZ * decibels.shape[1]).astype(int), decibels.shape[1] - 1)
    bands = np.maximum.reduceat(decibels[:, : bins[-1] + 1], bins[:-1], axis=1)
    top_db = plot.samples.extremes([LEVEL])[1][0] - 8
    shade = np.clip(1 + (bands.T[::-1] - max(top_db, -38)) / _RANGE_DB, 0, 1) ** 1.5 * (_SHADES - 1)
    colours = [tinted(theme().neutral, i / (_SHADES - 1)).rgba() for i in range(_SHADES)]
    paint_indexed(painter, picture, shade, colours)
    return scale._replace(is_log=True, loudest=float(loudest))


def _waveform(plot: Plot, edges: np.ndarray, edges_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest sample in each pixel column, and NaN outside the sound."""
    if edges[1] - edges[0] >= FRAME:  # then the frames' peaks say as much, and are far fewer
        peak = plot.samples.envelope(edges_s, [PEAK])[1, 0]
        return -peak, peak
    low, high = np.full((2, len(edges) - 1), np.nan)
    within = (edges[:-1] >= 0) & (edges[:-1] < len(plot.sound))
    if within.any():
        firsts = edges[:-1][within].astype(np.int64)
        block = plot.sound[firsts[0] : int(edges[1:][within][-1]) + 1]
        for values, extreme in ((low, np.minimum), (high, np.maximum)):
            values[within] = extreme.reduceat(block, firsts - firsts[0]) / FULL_SCALE
    return low, high
