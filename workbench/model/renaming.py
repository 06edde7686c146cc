"""Runs and models keep the names that they were made with, and a list of what has changed since."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from workbench.model import gait
from workbench.model.labels import Label, Suggestion
from workbench.model.recording import Renamed
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme

Name = tuple[str, str]  # a tier and a label on it
Named = TypeVar("Named", Label, Suggestion)


def followed_by(earlier: Renamed, later: Mapping[Name, str]) -> Renamed:
    """Two renamings as one. A name that was given up has no say in what its next bearer becomes."""
    now = dict(later) | {(tier, old): later.get((tier, new), new) for tier, old, new in earlier}
    for tier, _, new in earlier:
        if all((tier, new) != entry[:2] for entry in earlier):
            now.pop((tier, new), None)  # a name in between, which the record never knew
    return tuple((tier, old, new) for (tier, old), new in now.items() if old != new)


def backwards(renamed: Renamed) -> Renamed:
    return tuple((tier, new, old) for tier, old, new in renamed)


def renamed_rows(items: Iterable[Named], renamed: Renamed) -> Rows[Named]:
    rows, names = Rows.of(items), {(tier, old): new for tier, old, new in renamed}
    if not names or not rows:
        return rows
    return rows.reworded(lambda i: i._replace(label=names.get((i.tier, i.label), i.label)))


def renamed_scheme(scheme: Scheme, renamed: Renamed) -> Scheme:
    names = {(tier, old): new for tier, old, new in renamed}
    for tier in scheme.tiers:
        classes = (replace(c, name=names.get((tier.name, c.name), c.name)) for c in tier.classes)
        distinct = {label.name: label for label in classes}
        scheme = scheme.with_tier(replace(tier, classes=tuple(distinct.values())))
    return with_tasks_following(scheme, renamed)


def with_tasks_following(scheme: Scheme, renamed: Renamed) -> Scheme:
    """A task goes on allowing an activity that was renamed, on one foot or on both."""
    tasks, feet = scheme.find(gait.TASK), [t for t in scheme.tiers if t.name in gait.PHASE_OF]
    names = {(tier, old): new for tier, old, new in renamed if tier in gait.PHASE_OF}
    if tasks is None or not names:
        return scheme

    def now(activities: Iterable[str]) -> tuple[str, ...]:
        allowed: list[str] = []
        for old in activities:
            on_feet = ((tier, names.get((tier.name, old), old)) for tier in feet)
            allowed += [name for tier, name in on_feet if tier.find(name)] or [old]
        return tuple(dict.fromkeys(allowed))

    classes = (replace(task, activities=now(task.activities)) for task in tasks.classes)
    return scheme.with_tier(replace(tasks, classes=tuple(classes)))
