"""From the stamps that a sender gives its samples to the times at which they were taken."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

_EARLIEST_S, _LATEST_S = -0.5, 30.0  # a sample that arrives outside these is on another clock
_JUMP_S = 1.0
_NOTABLE_LAG_S = 2.0
_HOLD_S = 0.04  # for the rest of a burst
_BURSTY_FOR_S = 5.0


class LeastLag:
    """The smallest of the recent lags. Delays only add, so it is the truest."""

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self._rising: deque[tuple[float, float]] = deque()

    def add(self, now: float, lag_s: float) -> float:
        while self._rising and self._rising[-1][1] >= lag_s:
            self._rising.pop()
        self._rising.append((now, lag_s))
        while self._rising[0][0] < now - self._window_s:
            self._rising.popleft()
        return self._rising[0][1]


class Anchor:
    """Believes stamps that can be by our clock, and ties any others to when they arrive."""

    def __init__(self) -> None:
        self.foreign_chunks = 0  # in a row
        self.late_s = 0.0  # by how much every sample came after its stamp, if notable
        self._offset_s: float | None = None
        self._last = math.nan
        self._lags, self._since, self._least_ever_s = LeastLag(10.0), math.inf, math.inf

    def times(self, stamps: np.ndarray, arrived: float, is_corrected: bool = True) -> np.ndarray:
        stamps = np.where(np.isfinite(stamps), stamps, arrived)
        steps = np.diff(stamps)
        cuts = np.flatnonzero((steps < -_JUMP_S) | (steps > _LATEST_S)) + 1
        parts = [self._placed(part, arrived, is_corrected) for part in np.split(stamps, cuts)]
        self.foreign_chunks = 0 if self._offset_s is None else self.foreign_chunks + 1
        return np.concatenate(parts)

    def _placed(self, stamps: np.ndarray, arrived: float, is_corrected: bool) -> np.ndarray:
        lag_s, before, self._last = arrived - float(stamps[-1]), self._last, float(stamps[-1])
        # Samples that carry on from the last may be as late as they like: the network held them.
        carries_on = stamps[0] > before - _JUMP_S and lag_s - (self._offset_s or 0) > _EARLIEST_S
        if not carries_on:
            is_ours = is_corrected and _EARLIEST_S < lag_s < _LATEST_S
            self._offset_s = None if is_ours else lag_s
            self._lags, self._since, before = LeastLag(10.0), arrived, float(stamps[0])
            self._least_ever_s = lag_s
        if self._offset_s is None:
            self._least_ever_s = min(self._least_ever_s, lag_s)
            is_late = min(self._least_ever_s, arrived - self._since) > _NOTABLE_LAG_S
            self.late_s = self._least_ever_s if is_late else 0.0
            return stamps
        least_s = self._lags.add(arrived, lag_s)
        # The offset glides, so that the samples keep their order. It rises only as clocks drift.
        passed_s = np.maximum(stamps - before, 0)
        offsets = self._offset_s + np.clip(least_s - self._offset_s, -passed_s / 2, passed_s / 100)
        self._offset_s = float(offsets[-1])
        return stamps + offsets


class Spacing:
    """Spreads out the samples of an even stream that were stamped in bursts, as they arrived.

    A sample was taken no later than a step before the next. Even stamps and gaps stay as they are.
    """

    def __init__(self, rate_hz: float) -> None:
        self._stated_step_s = 1 / rate_hz
        self._held: list[tuple[np.ndarray, np.ndarray, float]] = []
        self._last, self._span_s, self._count = math.nan, 0.0, 0  # without the gaps
        self._given, self._bursty_until, self._hold_until = -math.inf, -math.inf, math.nan

    @property
    def measured_hz(self) -> float | None:
        """None until enough has come to trust it."""
        return self._count / self._span_s if self._span_s > 10 and self._count > 50 else None

    @property
    def _step_s(self) -> float:
        return min(
            self._stated_step_s, self._span_s / self._count if self._span_s > 1 else math.inf
        )

    def add(self, times: np.ndarray, values: np.ndarray, now: float) -> None:
        if math.isnan(self._last):
            self._hold_until = now + 1
        steps, self._last = np.diff(times, prepend=self._last), float(times[-1])
        steps = steps[abs(steps) < max(_JUMP_S, 5 * self._stated_step_s)]
        if self._span_s or steps.max(initial=0) > 0.05 * self._stated_step_s:
            # The first burst is left out, since the wait before it is not known.
            self._span_s, self._count = self._span_s + float(steps.sum()), self._count + len(steps)
        # At first there is only the stated rate to go by, and that may be wrong.
        if (steps < (0.4 if self._span_s > 1 else 0.05) * self._step_s).any():
            self._bursty_until = self._hold_until = now + _BURSTY_FOR_S
        self._held.append((times, values, now))

    def take(self, now: float) -> tuple[np.ndarray, np.ndarray] | None:
        """What need wait no longer. At infinity, that is everything."""
        ripe = [p for p in self._held if now > self._hold_until or now - p[2] >= _HOLD_S]
        if not ripe:
            return None
        times = np.concatenate([part[0] for part in self._held])
        values = np.concatenate([part[1] for part in ripe])
        # Where the clock was set back, the recorder says so.
        runs_on = np.diff(times, prepend=self._given).min() > -_JUMP_S
        if ripe[0][2] < self._bursty_until and runs_on:
            even = self._step_s * np.arange(1, len(times) + 1)
            times = np.minimum.accumulate((times - even)[::-1])[::-1] + even
            times = np.maximum(times, self._given + even / 2)
        del self._held[: len(ripe)]
        self._given = float(times[len(values) - 1])
        return times[: len(values)], values
