"""Which label a key gives, and which keys a label may have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.scheme import Scheme, Tier


class Clash(NamedTuple):
    text: str
    bars: bool  # a key that is shared with another tier is allowed


def key_of(text: str) -> str:
    """A typed character as it is stored: as a capital, unless that takes two, as for ß."""
    return text.upper() if len(text.upper()) == len(text) else text


def tiers_for_key(shown: Sequence[Tier], active: str | None, key: str) -> list[Tier]:
    """Where tiers share a key, the active one has it, and then the other one of its foot.

    If more than one is left, the key is ambiguous.
    """
    having = [tier for tier in shown if key and any(c.key == key for c in tier.classes)]
    same_foot = [tier for tier in having if tier.name in gait.tiers_with(active or "")]
    return [tier for tier in having if tier.name == active] or same_foot or having


def twins(scheme: Scheme, tier: Tier) -> list[Tier]:
    """The tier itself, and that of the other foot if both offer the same labels."""
    pair = next((pair for pair in (gait.PHASE_OF, gait.ACTIVITY_OF) if tier.name in pair), ())
    others = (other for other in scheme.tiers if other.name in pair and other.name != tier.name)
    return [tier, *(other for other in others if other.classes == tier.classes)]


def clash(
    scheme: Scheme, tier: Tier, label: str, key: str, commands: Mapping[str, str]
) -> Clash | None:
    """What speaks against giving a label this key. `commands` are named by their keys."""
    if not key:
        return None
    if len(key) > 1 or key.isspace():
        return Clash("A key is one digit, letter or sign.", True)
    if key in commands:
        return Clash(f"{key} is the key of the command '{commands[key]}'.", True)
    if owner := next((c for c in tier.classes if c.key == key and c.name != label), None):
        return Clash(f"{key} is the key of '{owner.name}'.", True)
    for other in scheme.tiers:
        owner = next((c for c in other.classes if c.key == key), None)
        both_gait = {other.name, tier.name} <= set(gait.GAIT_TIERS)  # those share by design
        if owner and other.name != tier.name and not both_gait:
            shared = f"{key} is also '{owner.name}' on '{other.name}'. The active tier gets it."
            return Clash(shared, False)
    return None


def with_key(scheme: Scheme, tier: Tier, label: str, key: str, name: str | None = None) -> Scheme:
    """With a `name`, the label also takes that."""
    name = label if name is None else name
    for each in twins(scheme, tier):
        classes = tuple(
            replace(c, key=key, name=name) if c.name == label else c for c in each.classes
        )
        scheme = scheme.with_tier(replace(each, classes=classes))
    return scheme


def with_label(scheme: Scheme, tier: Tier, label: str, key: str) -> Scheme:
    if not label:
        raise WorkbenchError("Type the label's name.")
    if tier.find(label):
        raise WorkbenchError(f"'{tier.name}' has a label '{label}' already.")
    for each in twins(scheme, tier):
        scheme = scheme.with_tier(each.including([label]))
    return with_key(scheme, tier.including([label]), label, key)
