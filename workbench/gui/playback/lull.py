"""The moments in which the window has nothing to do, and proxies are made."""

from __future__ import annotations

import os
import time

QUIET_S = 0.3


class Lull:
    """Shared by the cameras, so that none works ahead while the user waits for another."""

    def __init__(self) -> None:
        self._disturbed = time.monotonic()

    def disturb(self) -> None:
        self._disturbed = time.monotonic()

    @property
    def starts_in_s(self) -> float:
        return max(0.0, self._disturbed + QUIET_S - time.monotonic())


def rest_s(worked_s: float, cameras: int) -> float:
    """Together, the cameras take no more than half of the cores."""
    return worked_s * max(0.0, 2 * cameras / (os.cpu_count() or 1) - 1)
