"""What sets one simulated subject apart from another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Traits:
    mass_kg: float
    tempo: float  # cadence, relative to a typical one
    reach: float  # step length, likewise
    extra_swing_share: float
    asymmetry: float  # the left swing is longer by this fraction, and the right one shorter
    forefoot_runner: bool
    dead_cell: int | None  # in the right insole


def draw_traits(number: int, rng: np.random.Generator) -> Traits:
    def spread(low: float, high: float, stride: float) -> float:
        # Irrational strides keep even the first few subjects apart, which chance would not.
        return low + (high - low) * ((0.5 + (number - 1) * stride) % 1.0)

    return Traits(
        mass_kg=spread(54.0, 92.0, 2**0.5),
        tempo=spread(0.9, 1.1, (5**0.5 - 1) / 2),
        reach=spread(0.92, 1.05, 3**0.5),
        extra_swing_share=spread(-0.025, 0.025, 11**0.5),
        asymmetry=rng.uniform(-0.05, 0.05),
        forefoot_runner=number % 2 == 0,
        dead_cell=int(rng.integers(9, 14)) if number % 4 == 3 else None,
    )
