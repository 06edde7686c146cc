"""What stands in for a long stream's pyramid until that has been built."""

from __future__ import annotations

import mmap
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from workbench.signals.pyramid import FINEST, GAP_STEPS, Pyramid, mapping_of, release

_EXACT_UP_TO = 1 << 17  # samples in view
_PROBES, _PROBE = 48, 512  # across a wider view, and the samples of each
Convert = Callable[[np.ndarray], np.ndarray]  # rows of all channels, into as many rows


class RoughPyramid(Pyramid):
    """Close up it is exact. A wide view is sketched from a few short runs, so it misses peaks."""

    is_rough = True

    def __init__(
        self, times: np.ndarray, raw: np.ndarray, rate_hz: float, convert: Convert | None = None
    ) -> None:
        self.times, self._raw, self._marks = times, raw, None
        self.values = cast(np.ndarray, _Converted(raw, convert)) if convert else raw
        self._finest, self._levels = FINEST, []
        self.longest_step_s = GAP_STEPS / rate_hz
        for array in (times, raw):
            if (mapping := mapping_of(array)) and hasattr(mmap, "MADV_RANDOM"):
                mapping.madvise(mmap.MADV_RANDOM)  # or each probe would read megabytes ahead
        starts = np.linspace(0, max(0, len(times) - _PROBE), _PROBES).astype(int)
        self._whole = self._probed(starts, np.minimum(starts + _PROBE, len(times)))

    def extremes(self, channels: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        low, high = np.nan_to_num(self._whole[:, list(channels)])
        return low.min(axis=1), high.max(axis=1)

    def envelope(self, edges_s: np.ndarray, channels: Sequence[int]) -> np.ndarray:
        if self.index(edges_s[-1]) - self.index(edges_s[0]) <= _EXACT_UP_TO:
            return super().envelope(edges_s, channels)
        columns = len(edges_s) - 1
        cuts = np.linspace(0, columns, min(columns, _PROBES) + 1).astype(int)
        index = self.times.searchsorted(edges_s[cuts])
        probed = self._probed(index[:-1], np.minimum(index[:-1] + _PROBE, index[1:]))
        return probed[:, list(channels)].repeat(np.diff(cuts), axis=2)

    def _probed(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Shaped like an envelope, and NaN where a run is empty."""
        rows = np.minimum(starts[:, None] + np.arange(_PROBE), stops[:, None] - 1).clip(0)
        runs = self.values[rows.ravel(), :].T.reshape(-1, *rows.shape)
        result = np.stack([np.fmin.reduce(runs, axis=2), np.fmax.reduce(runs, axis=2)])
        result[:, :, starts == stops] = np.nan
        for array in (self.times, self._raw):
            release(array)
        return result


class _Converted:
    """Totals or calibrated values, computed for the rows that are asked for."""

    def __init__(self, raw: np.ndarray, convert: Convert, turned: bool = False) -> None:
        self._raw, self._convert, self._turned = raw, convert, turned

    @property
    def T(self) -> _Converted:
        return _Converted(self._raw, self._convert, not self._turned)

    def __getitem__(self, where: tuple[Any, Any]) -> Any:
        rows, columns = where[::-1] if self._turned else where
        if isinstance(rows, int | np.integer):
            return self._convert(self._raw[[int(rows)]])[0, columns]
        part = self._convert(self._raw[rows])[:, columns]
        return part.T if self._turned else part
