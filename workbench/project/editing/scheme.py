"""Changing the label scheme, and with it the labels, runs and models that use its names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from workbench.model import gait
from workbench.model.edits import FINAL, Edit, LabelChange, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label
from workbench.model.recording import ModelRecord
from workbench.model.renaming import Name, followed_by, with_tasks_following
from workbench.model.scheme import Scheme, Tier
from workbench.model.tier_rules import breaches
from workbench.model.track import uses_of
from workbench.model.wording import listed
from workbench.project.workspace import Workspace

_FIXED = (gait.SWING, gait.STANCE, gait.CYCLE, gait.REST, gait.UNKNOWN)


def change_scheme(
    workspace: Workspace, scheme: Scheme, renamed: Mapping[Name, Name] | None = None
) -> None:
    """One undoable edit. `renamed` leads from old names to new ones; a tier's has no label."""
    renamed = {old: new for old, new in (renamed or {}).items() if old != new}
    tiers = {old[0]: new[0] for old, new in renamed.items() if old[0] != new[0]}
    texts = {old: new[1] for old, new in renamed.items() if old[1] != new[1]}
    scheme = with_tasks_following(scheme, followed_by((), texts))
    check_scheme(scheme, workspace.scheme)
    for tier, label in texts:
        if gait.is_foot_tier(tier) and label in _FIXED:
            raise WorkbenchError(f"The gait rules know '{label}' by name, so it has to keep it.")
    with workspace.transaction():
        for (tier, label), (where, waits) in names_in_use(workspace, scheme, renamed).items():
            if waits:
                raise WorkbenchError(
                    f"Suggestions of '{label}' still wait on '{tier}' in '{where}', so it cannot "
                    "be removed. Reject them, or undo their run."
                )
            raise WorkbenchError(
                f"'{label}' on '{tier}' is still used in '{where}', so it cannot be removed. "
                "Delete or relabel those labels first."
            )
        _check_tiers_may_move(workspace, tiers)
        _check_contents(workspace, scheme)
        changes = tuple(_renamings(workspace, renamed, tiers)) if renamed else ()
        following = tuple(_following(workspace, texts))
        if scheme != workspace.scheme or changes or following:
            records = RecordChange(workspace.scheme, scheme), *following
            workspace.commit(
                Edit("scheme", "Edit the label scheme", labels=changes, records=records)
            )


def rename_tier(workspace: Workspace, old: str, new: str) -> None:
    tier, tiers = _existing(workspace, old), workspace.scheme.tiers
    if old in gait.GAIT_TIERS:
        raise WorkbenchError(f"Plugins know '{old}' by name, so it has to keep it.")
    scheme = Scheme(tuple(replace(t, name=new) if t is tier else t for t in tiers))
    labels = ("", *(label.name for label in tier.classes))
    change_scheme(workspace, scheme, {(old, label): (new, label) for label in labels})


def rename_label(workspace: Workspace, tier: str, old: str, new: str) -> None:
    found = _existing(workspace, tier)
    if found.find(old) is None:
        names = listed(label.name for label in found.classes)
        raise WorkbenchError(f"'{tier}' has no label '{old}'. Choose from: {names}.")
    classes = tuple(replace(c, name=new) if c.name == old else c for c in found.classes)
    scheme = workspace.scheme.with_tier(replace(found, classes=classes))
    change_scheme(workspace, scheme, {(tier, old): (tier, new)})


def remove_tier(workspace: Workspace, name: str) -> None:
    """A foot's two tiers go together."""
    gone = gait.tiers_with(_existing(workspace, name).name)
    change_scheme(workspace, Scheme(tuple(t for t in workspace.scheme.tiers if t.name not in gone)))


def names_in_use(
    workspace: Workspace, scheme: Scheme, renamed: Mapping[Name, Name] | None = None
) -> dict[Name, tuple[str, bool]]:
    """Those that a new scheme lacks: each with a recording's name, and whether it only waits."""
    offered = {(tier.name, label.name) for tier in scheme.tiers for label in tier.classes}
    own = ((tier.name, label.name) for tier in workspace.scheme.tiers for label in tier.classes)
    if not (lost := {name for name in own if (renamed or {}).get(name, name) not in offered}):
        return {}
    used = {
        (tier, label): (workspace.recordings[key].name, False)
        for key, tier, label, _ in workspace.tables.usage()
        if (tier, label) in lost
    }
    tiers = {tier for tier, _ in lost}
    for key, recording in workspace.recordings.items():
        if any(tiers.intersection(run.tiers) for run in workspace.runs(key)):
            for layer in dict.fromkeys((FINAL, workspace.layer, *workspace.annotators(key))):
                pending = workspace.sheet(key, layer).pending
                for name in lost & {use[:2] for t in tiers for use in uses_of(pending[t].items)}:
                    used.setdefault(name, (recording.name, True))
    return used


def _existing(workspace: Workspace, name: str) -> Tier:
    if tier := workspace.scheme.find(name):
        return tier
    names = listed(tier.name for tier in workspace.scheme.tiers)
    raise WorkbenchError(f"There is no tier '{name}'. Choose from: {names}.")


def _check_tiers_may_move(workspace: Workspace, tiers: Mapping[str, str]) -> None:
    for old, new in tiers.items():
        special = {old, new} & {*gait.GAIT_TIERS, *gait.CONTEXT_TIERS}
        if special and old in workspace.labelled_tiers():
            raise WorkbenchError(
                f"A tier called '{min(special)}' follows rules of its own, so '{old}' cannot "
                f"become '{new}' while it has labels."
            )
        for key, recording in workspace.recordings.items():
            if any(old in run.tiers for run in workspace.runs(key)):
                raise WorkbenchError(
                    f"A plugin fills '{old}' in '{recording.name}', so the tier has to keep "
                    "its name. Its labels can still be renamed."
                )


def _following(workspace: Workspace, texts: Mapping[Name, str]) -> Iterator[RecordChange]:
    """Runs and models are told the new names."""
    if not texts:
        return
    for key in workspace.recordings:
        for run in workspace.runs(key):
            if any(tier in run.tiers for tier, _ in texts):
                used = {use[:2] for use in uses_of(workspace.suggestions(run.id))}
                if own := {name: text for name, text in texts.items() if name in used}:
                    yield RecordChange(run, replace(run, renamed=followed_by(run.renamed, own)))
    for model in workspace.tables.records(ModelRecord):
        if (renamed := followed_by(model.renamed, texts)) != model.renamed:
            yield RecordChange(model, replace(model, renamed=renamed))


def _check_contents(workspace: Workspace, scheme: Scheme) -> None:
    """An activity cannot stop holding phases while some lie under it."""
    for key, recording in (
        workspace.recordings.items() if workspace.scheme.redefined_by(scheme) else ()
    ):
        for layer in (FINAL, *workspace.annotators(key)):
            sheet = workspace.sheet(key, layer)
            known = {(breach.tier, breach.what) for breach in breaches(sheet)}
            for tier, time, what in breaches(replace(sheet, scheme=scheme)):
                if (tier, what) not in known:
                    raise WorkbenchError(
                        f"In '{recording.name}', {what} at {time[0, 0]:.1f} s, so it has to go on "
                        "holding them. Delete or relabel those first."
                    )


def _renamings(
    workspace: Workspace, renamed: Mapping[Name, Name], tiers: Mapping[str, str]
) -> Iterator[LabelChange]:
    def rename(label: Label) -> Label:
        tier, text = renamed[label.tier, label.label]
        return label._replace(tier=tier, label=text)

    for key in workspace.recordings:
        for layer in (FINAL, *workspace.tables.layers(key)):
            labels = workspace.tables.labels(key, layer)
            before = labels[labels.where(lambda i: (i.tier, i.label) in renamed)]
            if layer != FINAL:  # it only shows these
                before = before[before.where(lambda i: i.tier not in gait.CONTEXT_TIERS)]
            reviews = [r for r in workspace.tables.reviews(key, layer) if r.tier in tiers]
            moved = [review._replace(tier=tiers[review.tier]) for review in reviews]
            if before or reviews:
                yield LabelChange(key, before, before.reworded(rename), reviews, moved, layer)


def check_scheme(scheme: Scheme, before: Scheme | None = None) -> None:
    """What an import has brought in `before` is no reason to refuse an edit."""
    if any(not tier.name.strip() for tier in scheme.tiers):
        raise WorkbenchError("A tier has no name. Name it, or remove it.")
    if twice := _repeated(tier.name for tier in scheme.tiers):
        raise WorkbenchError(f"Two tiers are called '{twice}'. Rename one of them.")
    for tier in scheme.tiers:
        old = before.find(tier.name) if before else None
        if any(not c.name.strip() and not (old and old.find(c.name)) for c in tier.classes):
            raise WorkbenchError(f"A label on '{tier.name}' has no name. Name it, or remove it.")
        if not all(map(scheme.find, pair := gait.tiers_with(tier.name))):
            raise WorkbenchError(f"'{pair[0]}' and '{pair[1]}' go together. Have both or neither.")
        if twice := _repeated(c.name for c in tier.classes):
            raise WorkbenchError(f"'{tier.name}' has two labels '{twice}'. Rename one of them.")
        if twice := _repeated(c.key for c in tier.classes if c.key):
            raise WorkbenchError(f"Two labels on '{tier.name}' have the key {twice}. Change one.")
        if tier.points and gait.is_foot_tier(tier.name):
            raise WorkbenchError(f"'{tier.name}' holds intervals. Use a new tier for points.")


def _repeated(names: Iterable[str]) -> str | None:
    return next((name for name, times in Counter(names).items() if times > 1), None)
