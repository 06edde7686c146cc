"""Where a dragged time comes to rest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from workbench.gui.playback.stepping import nearest_instant, stepping_stream
from workbench.gui.plot import Plot
from workbench.gui.session import Session
from workbench.model import gait
from workbench.model.labels import tick

SNAP_MODES = ("samples", "frames", "extremes", "off")
_EDGE_PIXELS = 5
_EXTREME_PIXELS = 12


def snapped(
    session: Session,
    time_s: float,
    pixel_s: float,
    tier: str | None,
    plot: Plot | None,
    ignores: Callable[[float], bool] | None = None,
) -> float:
    """A nearby boundary of the same foot wins; then the sample, frame or extreme."""
    if session.snap == "off":
        return tick(time_s)
    reach_s = _EDGE_PIXELS * pixel_s
    near = (
        session.sheet.shown(member, time_s - reach_s, time_s + reach_s)
        for member in (gait.tiers_with(tier) if tier else ())
    )
    edges = {edge_s for items in near for item in items for edge_s in item[1:3]}
    for edge_s in sorted(edges, key=lambda edge: abs(edge - time_s)):
        if abs(edge_s - time_s) <= reach_s and not (ignores and ignores(edge_s)):
            return edge_s
    plot = plot or plot_for(session, tier)
    if session.snap == "extremes" and plot:
        time_s = _extreme_near(plot, time_s, _EXTREME_PIXELS * pixel_s)
    stream = plot.stream if plot and session.snap != "frames" else stepping_stream(session)
    return tick(nearest_instant(session, stream, time_s) if stream else time_s)


def on_sample(session: Session, time_s: float) -> float:
    """Where a key puts a time, such as the playhead's."""
    plot = plot_for(session, session.tier)
    if plot and session.snap == "samples":
        time_s = nearest_instant(session, plot.stream, time_s)
    return tick(time_s)


def plot_for(session: Session, tier: str | None) -> Plot | None:
    """The first plot that a tier describes."""
    found = session.workspace.scheme.find(tier or "")
    plots = session.layout.plots
    return next((p for p in plots if found and p.side == found.side), next(iter(plots), None))


def _extreme_near(plot: Plot, time_s: float, reach_s: float) -> float:
    """The peak or trough of the plot's main curve that stands out most within reach."""
    samples, channels, _ = plot.curves
    clock = plot.stream.clock
    window = clock.to_stream(np.array([time_s - reach_s, time_s + reach_s]))
    rows = slice(*map(samples.index, window))
    times, values = samples.times[rows], samples.values[rows, channels[0]]
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < 3:
        return time_s
    inner = [i for i in (values.argmax(), values.argmin()) if 0 < i < len(values) - 1]
    if not inner:
        return time_s
    best = max(inner, key=lambda i: abs(values[i] - np.median(values)))
    return clock.to_timeline(float(times[best]))
