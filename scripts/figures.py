"""How the benchmarks print a figure beside its target."""

from __future__ import annotations

import sys
from typing import SupportsFloat


def show(
    name: str,
    value: SupportsFloat,
    unit: str,
    most: float | None = None,
    least: float | None = None,
) -> None:
    value, target = float(value), ""
    if most is not None or least is not None:
        met = (most is None or value <= most) and (least is None or value >= least)
        bound = f"at most {most:g}" if most is not None else f"at least {least:g}"
        target = f"{bound} {unit}".ljust(20) + ("met" if met else "MISSED")
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2
    print(f"{name:<66}{value:>9,.{digits}f} {unit:<7}{target}".rstrip(), flush=True)


def peak_memory_gb() -> float:
    """The most that this process has held, mapped files included. Not on Windows."""
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e9
