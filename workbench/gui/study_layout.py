"""How the user has arranged the timeline. It holds for like-named rows in all recordings."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, get_args

from workbench.signals.derived import Operation, Step


class Recipe(NamedTuple):
    """A derived plot: steps to take on some channels of another."""

    source: str  # that plot's key
    channels: tuple[str, ...]
    steps: tuple[Step, ...]

    @property
    def key(self) -> str:
        return f"derived/{json.dumps(self, ensure_ascii=False)}"


@dataclass(frozen=True)
class StudyLayout:
    """Rows go by their keys. What is not named here keeps its default."""

    order: tuple[str, ...] = ()
    heights: Mapping[str, float] = field(default_factory=dict)  # see `rows.place_rows`
    overlays: tuple[tuple[str, ...], ...] = ()  # plots that share a row
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of zoomed scales
    derived: tuple[Recipe, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Any) -> StudyLayout:
        """One that cannot be read gives way to the default, so that the project still opens."""
        try:
            heights = {key: _number(height) for key, height in stored["heights"].items()}
            limits = {key: (_number(a), _number(b)) for key, (a, b) in stored["limits"].items()}
            return cls(
                tuple(map(str, stored["order"])),
                heights,
                tuple(tuple(map(str, keys)) for keys in stored["overlays"]),
                {key: (low, high) for key, (low, high) in limits.items() if low < high},
                tuple(_recipe(*recipe) for recipe in stored["derived"]),
            )
        except (AttributeError, KeyError, TypeError, ValueError):
            return cls()


def study_names(streams: Sequence[str], recording: str) -> list[str]:
    """Streams' names without the recording's: `s01_wrist` in `s01` is `s02_wrist` in `s02`."""
    own = re.compile(rf"[\W_]*(?<![^\W_]){re.escape(recording)}(?![^\W_])[\W_]*", re.I)
    short = [own.sub(" ", name, count=1).strip() if recording else name for name in streams]
    uses = Counter(short)
    return [name if uses[name] == 1 else whole for name, whole in zip(short, streams, strict=True)]


def woven(leading: Sequence[str], other: Sequence[str]) -> list[str]:
    """The leading order, with each key that it lacks after the one it follows in the other."""
    keys, place = list(dict.fromkeys(leading)), 0
    for key in other:
        if key not in keys:
            keys.insert(place, key)
        place = keys.index(key) + 1
    return keys


def _recipe(source: str, channels: list[str], steps: list[list[Any]]) -> Recipe:
    if not steps or any(step[0] not in get_args(Operation) for step in steps):
        raise ValueError(steps)
    known = tuple(
        Step(operation, *(None if hertz is None else _number(hertz) for hertz in (low, high)))
        for operation, low, high in steps
    )
    if any(step.operation == "filter" and not step.cut_offs for step in known):
        raise ValueError(steps)
    return Recipe(str(source), tuple(map(str, channels)), known)


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)
