"""Even sampling for algorithms, without pretending that long gaps hold data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench.model.signal import Signal


def on_grid(signal: Signal, rate_hz: float | None = None, bridge_s: float = 0.15) -> Signal:
    """The signal at an even rate from its first sample on.

    Gaps of up to `bridge_s`, from lost packets or empty cells, are bridged by a straight line.
    Longer ones are NaN. Going to a much lower rate averages first, so that noise does not alias.
    """
    rate_hz = rate_hz or signal.rate_hz
    if not len(signal.times):
        return replace(signal, rate_hz=rate_hz)
    first_s, last_s = signal.times[0], signal.times[-1]
    times = first_s + np.arange(int((last_s - first_s) * rate_hz + 1e-6) + 1) / rate_hz
    values = np.full((len(times), len(signal.channels)), np.nan, np.float32, order="F")
    longest_step_s = bridge_s + 1.5 / signal.rate_hz
    half_width = int(signal.rate_hz / rate_hz / 2 + 0.25)
    for column in range(len(signal.channels)):
        samples = signal.values[:, column]
        known = np.isfinite(samples)
        if not known.any():
            continue
        known_times = signal.times[known]
        bridged = np.interp(times, known_times, _averaged(samples[known], half_width))
        edges = np.r_[-np.inf, known_times, np.inf]
        gaps = np.flatnonzero(np.diff(edges) > longest_step_s)
        margin_s = 0.5 / rate_hz
        for start, stop in times.searchsorted(
            np.c_[edges[gaps] + margin_s, edges[gaps + 1] - margin_s]
        ):
            bridged[start:stop] = np.nan
        values[:, column] = bridged
    return Signal(signal.name, times, values, signal.channels, rate_hz)


def _averaged(samples: np.ndarray, half_width: int) -> np.ndarray:
    if not half_width:
        return samples
    kernel = np.r_[0.5, np.ones(2 * half_width - 1), 0.5] / (2 * half_width)
    return np.convolve(np.pad(samples, half_width, "edge"), kernel, "valid")
