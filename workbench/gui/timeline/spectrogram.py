"""Painting a sensor's spectrogram, from the windows that the view has room for."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from workbench.gui.plot import DerivedPlot
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.images import paint_indexed
from workbench.gui.timeline.plots import paint_gaps
from workbench.gui.timeline.scale import Scale
from workbench.gui.widgets.theme import theme, tinted
from workbench.model.clock import Clock
from workbench.signals.spectra import power_at, window_size

_RANGE_DB = 40
_SHADES = 48
_HOPS_A_WINDOW = 32


def paint_spectrogram(
    painter: QPainter,
    axis: Axis,
    rect: QRect,
    plot: DerivedPlot,
    clock: Clock,
    zoomed: tuple[float, float] | None,
    coarse: bool,
) -> Scale:
    samples, columns, _ = plot.curves
    rate_hz = plot.stream.rate_hz
    scale = frequency_scale((0.0, rate_hz / 2), zoomed, 0, rect.height())
    # Windows keep to a grid of the stream's own times, or a pan would make the picture shimmer.
    pixels_s = 2.0 ** math.ceil(math.log2(axis.pixel_s * (3 if coarse else 1)))
    hop_s = max(pixels_s, window_size(rate_hz) / rate_hz / _HOPS_A_WINDOW)
    hops, window_of = np.unique(
        np.round(clock.to_stream(axis.centres()) / hop_s), return_inverse=True
    )
    power = power_at(samples.times, [samples.values[:, c] for c in columns], rate_hz, hops * hop_s)
    edges = np.linspace(scale.low, scale.high, rect.height() + 1) * window_size(rate_hz) / rate_hz
    bins = np.minimum(edges.round().astype(int), power.shape[1] - 1)
    bands = np.maximum.reduceat(power[:, : bins[-1] + 1], bins[:-1], axis=1)
    decibels = 10 * np.log10(np.fmax(bands / plot.typical_power, 1e-12))
    shade = (np.clip(1 + decibels / _RANGE_DB, 0, 1) ** 1.5 * (_SHADES - 1)).astype(np.uint8)
    colours = [tinted(theme().side(plot.side), i / (_SHADES - 1)).rgba() for i in range(_SHADES)]
    paint_indexed(painter, rect, shade.T[::-1, window_of], colours)
    paint_gaps(painter, axis, rect, np.isnan(power[window_of, 0]))
    return scale


def frequency_scale(
    whole: tuple[float, float], zoomed: tuple[float, float] | None, top: int, height: int
) -> Scale:
    """A zoom is kept within the frequencies that there are."""
    low, high = max(whole[0], (zoomed or whole)[0]), min(whole[1], (zoomed or whole)[1])
    limits = (low, high) if low < high else whole
    return Scale(*limits, top, max(1, height), "Hz", is_zoomed=limits != whole)
