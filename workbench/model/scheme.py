"""The label scheme: which tiers exist, and which labels each one offers."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from workbench.model import gait
from workbench.model.signal import FEET, Side

Content = Literal["phases", "cycles", "none"]
CONTENTS: tuple[Content, ...] = get_args(Content)

# Paul Tol's muted and light sets, which colour-blind readers can tell apart.
PALETTE = (
    *("#44AA99", "#CC6677", "#DDCC77", "#AA4499", "#88CCEE", "#999933"),
    *("#EE8866", "#117733", "#77AADD", "#882255", "#FFAABB", "#6655BB"),
)
LABEL_KEYS = "1234567890QWERTYUPDHJCV"  # the digits, then the letters that no command has
_STILL = {"rest", "sit", "sitting", "stand", "standing", "lie", "lying", "laying", "unknown"}


@dataclass(frozen=True)
class LabelClass:
    name: str
    colour: str
    key: str = ""
    content: Content = "none"  # on an activity tier: what the phase tier holds beneath it
    activities: tuple[str, ...] = ()  # on the task tier: what may happen; empty allows all


@dataclass(frozen=True)
class Tier:
    name: str
    classes: tuple[LabelClass, ...] = ()
    side: Side = "none"
    points: bool = False
    tolerance_s: float | None = None  # for effort; by default, what the plugin proposes

    def find(self, label: str) -> LabelClass | None:
        return next((c for c in self.classes if c.name == label), None)

    def free_keys(self, taken: Collection[str] = ()) -> list[str]:
        """Those `taken` on other tiers come last, since a shared key needs its tier active."""
        own = {c.key for c in self.classes}
        return sorted((key for key in LABEL_KEYS if key not in own), key=lambda key: key in taken)

    def including(self, labels: Iterable[str], taken: Collection[str] = ()) -> Tier:
        """This tier with a class, a colour and a free key for each new label."""
        classes = {c.name: c for c in self.classes}
        keys = self.free_keys(taken)
        for label in labels:
            if label not in classes:
                colour = PALETTE[len(classes) % len(PALETTE)]
                content = _guess_content(label) if self.name in gait.PHASE_OF else "none"
                classes[label] = LabelClass(label, colour, keys.pop(0) if keys else "", content)
        return replace(self, classes=tuple(classes.values()))


@dataclass(frozen=True)
class Scheme:
    tiers: tuple[Tier, ...] = ()

    def find(self, name: str) -> Tier | None:
        return next((tier for tier in self.tiers if tier.name == name), None)

    @property
    def has_gait(self) -> bool:
        return any(tier.name in gait.PHASE_OF for tier in self.tiers)

    def with_gait(self, needed: Iterable[str]) -> Scheme:
        """With the gait tiers among these, as the template has them.

        A foot's two tiers come together, and to a scheme without gait come both feet.
        """
        absent = (name for name in needed if not all(map(self.find, gait.tiers_with(name))))
        if not (feet := set(map(gait.group_of, absent)) & gait.PHASE_OF.keys()):
            return self
        feet = feet if self.has_gait else set(gait.PHASE_OF)
        theirs = (tier for tier in gait_scheme().tiers if gait.group_of(tier.name) in feet)
        return Scheme((*self.tiers, *(tier for tier in theirs if self.find(tier.name) is None)))

    def keys_beside(self, name: str) -> set[str]:
        """The keys that a tier should leave to others. The gait tiers and the diary share."""
        sharing = (*gait.GAIT_TIERS, gait.DIARY)
        others = (tier for tier in self.tiers if tier.name not in (name, *sharing))
        return set() if name in sharing else {c.key for t in others for c in t.classes if c.key}

    def with_tier(self, tier: Tier) -> Scheme:
        if self.find(tier.name) is None:
            return Scheme((*self.tiers, tier))
        return Scheme(tuple(tier if old.name == tier.name else old for old in self.tiers))

    def including(self, used: Iterable[tuple[str, str, bool]]) -> Scheme:
        """This scheme with every (tier, label, is a point) that it lacks."""
        wanted: dict[str, list[tuple[str, bool]]] = {}
        for name, label, is_point in dict.fromkeys(used):
            wanted.setdefault(name, []).append((label, is_point))
        scheme = self.with_gait(wanted)
        for name, labels in wanted.items():
            side: Side = next((s for s in FEET if name.lower().endswith(f"_{s}")), "none")
            tier = scheme.find(name) or Tier(name, side=side, points=all(p for _, p in labels))
            names = (label for label, _ in labels)
            scheme = scheme.with_tier(tier.including(names, scheme.keys_beside(name)))
        return scheme

    def extends(self, other: Scheme) -> bool:
        """Whether it differs from the other only by further tiers and labels."""
        pairs = ((self.find(old.name), old) for old in other.tiers)
        return all(
            new and replace(new, classes=new.classes[: len(old.classes)]) == old
            for new, old in pairs
        )

    def redefined_by(self, other: Scheme) -> set[str]:
        """The tiers with an activity that holds something else there, such as no phases."""
        classes = (
            (tier.name, c)
            for tier in self.tiers
            if tier.name in gait.PHASE_OF
            for c in tier.classes
        )
        return {tier for tier, c in classes if other.content(tier, c.name) != c.content}

    def content(self, activity_tier: str, activity: str) -> Content:
        tier = self.find(activity_tier)
        found = tier.find(activity) if tier else None
        return found.content if found else _guess_content(activity)

    def allowed_activities(self, task: str) -> tuple[str, ...]:
        """What a task allows, or nothing if it does not say.

        A task named after an activity allows that activity and rest.
        """
        tasks = self.find(gait.TASK)
        found = tasks.find(task) if tasks else None
        if found and found.activities:
            return found.activities
        known = any(t.find(task) for t in self.tiers if t.name in gait.PHASE_OF)
        return tuple(dict.fromkeys((task, gait.REST))) if known else ()


def _guess_content(activity: str) -> Content:
    if activity.lower() in _STILL:
        return "none"
    return "cycles" if activity.lower() in ("cycle", "cycling") else "phases"


def gait_scheme() -> Scheme:
    """The scheme of a project that has not been given another."""
    activities = (
        LabelClass(gait.REST, "#A9AFB6", "1"),
        LabelClass(gait.WALK, "#44AA99", "2", "phases"),
        LabelClass("jog", "#999933", "3", "phases"),
        LabelClass("run", "#CC6677", "4", "phases"),
        LabelClass("stairs", "#AA4499", "5", "phases"),
        LabelClass("jump", "#EE8866", "6", "phases"),
        LabelClass("sit", "#DDCC77", "7"),
        LabelClass("cycle", "#6655BB", "8", "cycles"),
        LabelClass(gait.UNKNOWN, "#5C5C5C", "9"),
    )
    phases = (
        LabelClass(gait.SWING, "#A07FDB", "1"),
        LabelClass(gait.STANCE, "#C8C3B4", "2"),
        LabelClass(gait.CYCLE, "#7FC4B5", "3"),
    )
    tiers = [Tier(gait.TASK)]
    for side in FEET:
        tiers.append(Tier(gait.activity_tier(side), activities, side))
        tiers.append(Tier(gait.phase_tier(side), phases, side))
    return Scheme(tuple(tiers))
