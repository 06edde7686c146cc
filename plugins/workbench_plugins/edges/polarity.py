"""Which way each cell's reading goes under load."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

_BAND = 0.03  # of a stride's span: this near to its lowest or highest reading is at that end
_CLEARLY = 1.8  # times as long at one end as at the other
_A_SWING = 0.12  # the least share of a block that a foot spends in the air


def cell_signs(blocks: np.ndarray, weights: np.ndarray, rate_hz: float) -> tuple[np.ndarray, bool]:
    """-1 for each cell that falls under load, and whether the readings show that at all.

    A cell lies flat at one end of its range while the foot is in the air, and only passes through
    the other. One that saturates is flat at both, so there the end at zero is taken for the air.
    """
    smooth = ndimage.uniform_filter1d(blocks, max(1, round(0.04 * rate_hz)), axis=1)
    lows, highs = np.quantile(smooth, [0.02, 0.98], axis=1, keepdims=True)
    band = _BAND * (highs - lows)
    at_low, at_high = (
        np.median(near.mean(axis=1), axis=0)
        for near in (smooth <= lows + band, smooth >= highs - band)
    )
    low, high, zero = (np.median(each, axis=(0, 1)) for each in (lows, highs, 0.1 * (highs - lows)))
    rests_low = (abs(low) < zero) & (at_low > _A_SWING)
    rests_high = (abs(high) < zero) & (at_high > _A_SWING)
    rises = at_low > _CLEARLY * at_high
    # A lone cell is also flat at its top if it saturates, or if the foot mostly stands.
    flat_at_zero = rests_low & ((at_low > 1.5 * _A_SWING) | (at_high > 0.45)) & (len(weights) < 3)
    falls = (at_high > _CLEARLY * at_low) & ~flat_at_zero
    votes = (rises.astype(float) - falls) * (weights >= weights.max() / 2)
    usual = np.sign(votes.sum()) or np.sign(weights @ (rests_low.astype(float) - rests_high))
    signs = np.where(votes != 0, votes, usual or 1.0).astype(np.float32)
    return signs * _against_the_rest(blocks * signs, weights), bool(usual or votes.any())


def _against_the_rest(blocks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """-1 for each cell that is at its highest while the rest of the foot is unloaded.

    Correlation would not do: a sound heel cell is anticorrelated with the toes.
    """
    signs = np.ones(len(weights), np.float32)
    if np.count_nonzero(weights) < 3:  # no majority to go by
        return signs
    above = blocks - blocks.min(axis=1, keepdims=True)
    height = above / np.maximum(above.max(axis=1, keepdims=True), 1e-9)
    lowest = max(1, blocks.shape[1] // 5)
    # One at a time and worst first, since an inverted cell makes the others look inverted too.
    for _ in range((np.count_nonzero(weights) - 1) // 2):
        unloaded = np.argsort(above @ (weights * signs), axis=1)[:, :lowest, None]
        level = np.median(np.take_along_axis(height, unloaded, axis=1), axis=(0, 1))
        level[(signs < 0) | (weights == 0)] = 0
        if level.max() < 0.7:
            break
        signs[level.argmax()] = -1
    return signs
