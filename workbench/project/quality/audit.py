"""The audit: whose labels deserve a look, going by the signals under them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from workbench.metrics.audit.features import WINDOW_S, describe, sensors_of
from workbench.metrics.audit.pool import FEWEST_WINDOWS, CannotJudge, Judge, Pool
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Label
from workbench.model.recording import Recording
from workbench.model.sheet import Sheet
from workbench.model.wording import counted, listed
from workbench.project.learning.plugin_setup import Source
from workbench.project.quality.audit_findings import (
    DEFAULT_METHOD,
    METHODS,
    MOST_REJECTED,
    REJECTED,
    Audit,
    AuditFinding,
    Suspect,
)
from workbench.project.workspace import Workspace

FEWEST_ANNOTATORS = 3  # of two who disagree, either may be right
_MOST_LABELS = 400  # of one annotator on one tier of a recording, spread evenly
_NAMELESS = "(no name)"
Placed = tuple[Recording, str, Label]  # with its layer


@dataclass(frozen=True)
class AuditInput:
    """A snapshot of one recording's labels in every layer, for any thread to audit."""

    source: Source
    sheets: dict[str, Sheet]  # by layer

    @cached_property
    def labels(self) -> list[tuple[str, Label]]:
        """Each with its layer, and with a name for its annotator."""
        found: dict[tuple[object, ...], tuple[str, Label]] = {}
        for layer, sheet in self.sheets.items():
            for label in chain.from_iterable(sheet.labels.values()):
                name = label.annotator or layer or self.source.recording.subject or _NAMELESS
                named = label if label.annotator else label._replace(annotator=name)
                # A label that is both final and its annotator's own counts once.
                found.setdefault((*label[:4], name), (layer, named))
        return list(found.values())

    @classmethod
    def of(cls, workspace: Workspace, recording: Recording) -> AuditInput:
        layers = workspace.visible_layers(recording.id)
        sheets = {layer: workspace.sheet(recording.id, layer) for layer in layers}
        return cls(Source.of(workspace, recording), sheets)

    @classmethod
    def everyones(cls, workspace: Workspace, recordings: Iterable[Recording]) -> list[AuditInput]:
        return [cls.of(workspace, recording) for recording in recordings]


@dataclass
class Comparable:
    """Labels on one tier of recordings with like sensors."""

    tier: str
    placed: list[Placed] = field(default_factory=list)
    features: list[np.ndarray] = field(default_factory=list)
    segments: list[np.ndarray] = field(default_factory=list)

    def add(self, placed: Sequence[Placed], features: np.ndarray, owners: np.ndarray) -> None:
        kept, segments = np.unique(owners, return_inverse=True)
        self.features.append(features)
        self.segments.append(segments + len(self.placed))
        self.placed += [placed[index] for index in kept]

    def pool(self) -> tuple[Pool, list[str], list[str]]:
        """With the names of its classes and its annotators."""
        labels = [label for _, _, label in self.placed]
        names, classes = np.unique([label.label for label in labels], return_inverse=True)
        people, authors = np.unique([label.annotator for label in labels], return_inverse=True)
        pool = Pool(np.concatenate(self.features), np.concatenate(self.segments), classes, authors)
        return pool, names.tolist(), people.tolist()


def audit(
    inputs: Iterable[AuditInput],
    tier: str | None = None,
    method: str = DEFAULT_METHOD,
    trusted: Sequence[str] = (),
    job: Job | None = None,
    rejected: float | None = None,
) -> Audit:
    """By default on every tier but tasks and diaries. An annotator's worst tier counts.

    `rejected` is the fraction of trusted windows that a one-class model leaves outside its limit.
    """
    inputs, job, notes = list(inputs), job or Job(), list[str]()
    everything = [label for each in inputs for _, label in each.labels]
    tiers = _chosen_tiers(everything, tier)
    names = sorted({label.annotator for label in everything if label.tier in tiers})
    _check(method, trusted, names)
    rejected = _checked_fraction(method, rejected)
    groups = comparable_labels(inputs, tiers, notes, job.part(0, 2))
    findings: dict[str, list[AuditFinding]] = defaultdict(list)
    for index, group in enumerate(groups):
        try:
            part = job.part(len(groups) + index, 2 * len(groups), group.tier)
            for finding in _findings(group, method, trusted, rejected, notes, part):
                findings[finding.name].append(finding)
        except CannotJudge as reason:
            alone = sum(other.tier == group.tier for other in groups) == 1
            where = "" if alone else f" in {listed(r.name for r, _, _ in group.placed)}"
            why = "" if alone else ", whose sensors differ from the others'"
            notes.append(f"'{group.tier}' was not judged{where}{why}: {reason}.")
    if not names:
        notes.append("There are no confirmed labels yet. Import or accept some first.")
    merged = (AuditFinding.worst(name, findings[name], name in trusted) for name in names)
    ranked = sorted(merged, key=lambda finding: (-finding.score, not finding.labels))
    return Audit(method, tuple(tiers), tuple(ranked), tuple(dict.fromkeys(notes)))


def comparable_labels(
    inputs: Sequence[AuditInput], tiers: Sequence[str], notes: list[str], job: Job
) -> list[Comparable]:
    """The labels with their windows' features. What has none is told in `notes`."""
    groups: dict[tuple[str, ...], Comparable] = {}
    left_out: dict[str, int] = defaultdict(int)
    for index, each in enumerate(inputs):
        job.progress(index / len(inputs), "Reading the signals")
        signals, recording = each.source.data().signals, each.source.recording
        chosen: dict[tuple[str, str], list[Placed]] = defaultdict(list)
        for layer, label in each.labels:
            if label.tier in tiers and label.start_s == label.end_s:
                left_out["points have no signal to compare"] += 1
            elif label.tier in tiers and label.label != gait.UNKNOWN:
                chosen[label.tier, label.annotator].append((recording, layer, label))
        for (tier, _), placed in chosen.items():
            if len(placed) > _MOST_LABELS:
                left_out["long recordings are sampled"] += len(placed) - _MOST_LABELS
                # At random, since even steps could hit only swings.
                rows = np.random.default_rng(0).choice(len(placed), _MOST_LABELS, replace=False)
                placed = [placed[row] for row in sorted(rows)]
            known = each.source.sheet.scheme.find(tier)
            owners = np.empty(0, int)
            if sensors := sensors_of(signals, known.side if known else "none"):
                features, owners = describe(sensors, np.array([p[2][1:3] for p in placed]))
            if len(owners):
                key = (tier, *(sensor.name for sensor in sensors))
                groups.setdefault(key, Comparable(tier)).add(placed, features, owners)
            left_out["no sensor data lies there"] += len(placed) - len(np.unique(owners))
    notes += [f"{counted(n, 'label')} not judged: {why}." for why, n in left_out.items() if n]
    return list(groups.values())


def judge_of(
    pool: Pool, method: str, trusted: Sequence[int], job: Job, rejected: float = REJECTED
) -> Judge:
    if method == DEFAULT_METHOD:
        from workbench.metrics.audit.consensus import consensus

        return consensus(pool, trusted, job)
    from workbench.metrics.audit.one_class import one_class

    return one_class(pool, method, trusted, job, rejected)


def _findings(
    group: Comparable,
    method: str,
    trusted: Sequence[str],
    rejected: float,
    notes: list[str],
    job: Job,
) -> Iterator[AuditFinding]:
    pool, classes, people = group.pool()
    teachers = [number for number, name in enumerate(people) if name in trusted]
    if len(classes) < 2:
        raise CannotJudge("all its labels are the same, so there is nothing to mix up")
    if trusted and not 0 < len(teachers) < len(people):
        raise CannotJudge("it takes labels by a trusted annotator and by another")
    if not trusted and len(people) < FEWEST_ANNOTATORS:
        raise CannotJudge(
            f"it has {counted(len(people), 'annotator')}, and it takes {FEWEST_ANNOTATORS}, "
            "or a trusted one and another"
        )
    judge, short, rare = judge_of(pool, method, teachers, job, rejected), [], list[str]()
    for number, name in enumerate(people):
        if name in trusted:
            continue
        own = pool.windows_of(number)
        windows = own[judge.judged[own]]
        rare += [
            classes[c] for c in np.unique(pool.classes[pool.segments[own[~judge.judged[own]]]])
        ]
        if len(windows) < FEWEST_WINDOWS:
            short.append(name)
            continue
        score, flagged, found = judge.verdict(windows)
        suspects = tuple(
            Suspect(*group.placed[segment], classes[like], sureness)
            for segment, (like, sureness) in found.items()
        )
        counts = np.bincount(pool.classes[np.unique(pool.segments[windows])])
        labels = {(group.tier, classes[c]): int(counts[c]) for c in np.flatnonzero(counts)}
        yield AuditFinding(name, score, flagged, group.tier, labels, suspects)
    if rare:
        notes.append(f"On '{group.tier}', too few others use these labels: {listed(rare)}.")
    if short:
        notes.append(
            f"On '{group.tier}', too little to judge from {listed(short)}: it takes "
            f"{FEWEST_WINDOWS} short labels, or {FEWEST_WINDOWS * WINDOW_S:g} s of long ones."
        )


def _chosen_tiers(labels: Sequence[Label], tier: str | None) -> list[str]:
    used = sorted({label.tier for label in labels})
    if tier and tier not in used:
        raise WorkbenchError(f"There are no labels on '{tier}'. Choose from: {listed(used)}.")
    return [tier] if tier else [name for name in used if name not in gait.CONTEXT_TIERS] or used


def _checked_fraction(method: str, rejected: float | None) -> float:
    if rejected is None:
        return REJECTED
    if method == DEFAULT_METHOD:
        others = listed(name for name in METHODS if name != DEFAULT_METHOD)
        raise WorkbenchError(f"'{method}' has no rejected fraction. These methods do: {others}.")
    if not 0 <= rejected <= MOST_REJECTED:  # beyond it, the majority would flag the trusted
        raise WorkbenchError(
            f"The rejected fraction is {rejected:g}. Give one from 0 to {MOST_REJECTED:g}, "
            f"such as {REJECTED:g} for {REJECTED:.0%}."
        )
    return rejected


def _check(method: str, trusted: Sequence[str], names: Sequence[str]) -> None:
    if method not in METHODS:
        raise WorkbenchError(f"There is no method '{method}'. Choose from: {listed(METHODS)}.")
    if method != DEFAULT_METHOD and not trusted:
        raise WorkbenchError(
            f"The method '{method}' learns from trusted annotators. "
            f"Name some, or use '{DEFAULT_METHOD}', which needs none."
        )
    for name in trusted:
        if name not in names:
            raise WorkbenchError(f"'{name}' has no labels to trust. Choose from: {listed(names)}.")
