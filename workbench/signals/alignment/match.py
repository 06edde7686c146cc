"""What a search for a stream's clock comes back with."""

from __future__ import annotations

from dataclasses import dataclass

from workbench.model.clock import Clock
from workbench.signals.alignment.curves import Curves


@dataclass(frozen=True)
class Match:
    clock: Clock | None  # None where there was nothing to go by
    score: float  # from 0 to 1
    basis: str  # what was compared, to follow "by"
    doubt: str = ""  # why it may be wrong, in whole sentences
    curves: tuple[Curves, Curves] | None = None  # what was compared, ours first
    is_placed: bool = False  # whether any doubt is only about its precision
