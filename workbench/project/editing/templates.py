"""Where a scheme can come from: a template, another project, or an ELAN file."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.formats.labels.elan_scheme import read_elan_scheme
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.label_list import Listed, read_label_list, with_listed
from workbench.model.names import tidy_name
from workbench.model.scheme import Scheme, Tier, gait_scheme
from workbench.model.wording import listed
from workbench.project.editing.scheme import change_scheme, check_scheme, names_in_use
from workbench.project.workspace import Workspace, folder_of, is_project, opened_or_created

OWN_TIER = "activity"  # for labels that come without a tier's name
_ACTIVITIES = (
    *("sitting", "standing", "lying", "walking", "running"),
    *("stairs up", "stairs down", "cycling"),
)
TEMPLATES = {
    "gait": gait_scheme(),
    "activities": Scheme((Tier(OWN_TIER).including(_ACTIVITIES),)),
    "blank": Scheme(),
}


def scheme_from(source: str | Path) -> tuple[Scheme, list[str]]:
    """With notes on what was left out. A text is a template's name, or else a path."""
    if isinstance(source, str) and source in TEMPLATES:
        return TEMPLATES[source], []
    if is_project(path := folder_of(Path(source))):
        with closing(Workspace(path, read_only=True)) as other:
            return other.scheme, []
    if not path.is_file():
        raise WorkbenchError(
            f"{source} is not a project, an ELAN file or a template ({listed(TEMPLATES)}). "
            "Check the name."
        )
    theirs, notes = read_elan_scheme(path)
    scheme = Scheme()
    for tier in theirs.tiers:
        scheme = scheme.with_gait([tier.name])
        scheme = scheme.with_tier(scheme.find(tier.name) or replace(tier, classes=()))
    labels = (Listed(tier.name, c.name) for tier in theirs.tiers for c in tier.classes)
    return with_listed(scheme, labels)[0], notes


def extended_by(scheme: Scheme, other: Scheme) -> Scheme:
    """With the other's further tiers and labels. A label keeps its key there if that is free."""
    for tier in other.tiers:
        own = scheme.find(tier.name) or replace(tier, classes=())
        taken = {c.key for c in own.classes}
        new = (c for c in tier.classes if not own.find(c.name))
        classes = (replace(c, key="") if c.key in taken else c for c in new)
        scheme = scheme.with_tier(replace(own, classes=(*own.classes, *classes)))
    return scheme


def adopt_scheme(workspace: Workspace, scheme: Scheme, add: bool = False) -> list[str]:
    """Replace the project's scheme, or add to it. What is in use stays, and a note says so."""
    with workspace.transaction():
        own, notes = workspace.scheme, []
        if add:
            scheme = extended_by(own, scheme)
        used = names_in_use(workspace, scheme)
        if used:
            tiers = dict.fromkeys(tier for tier, _ in used)
            notes.append(f"Kept the labels that are in use on {listed(map(repr, tiers))}.")
            kept = (
                replace(t, classes=tuple(c for c in t.classes if (t.name, c.name) in used))
                for t in own.tiers
                if t.name in tiers
            )
            scheme = extended_by(scheme.with_gait(tiers), Scheme(tuple(kept)))
        change_scheme(workspace, scheme)
    return notes


def set_scheme(
    workspace: Workspace, source: str | Path | None, add: bool, labels: Sequence[str], tier: str
) -> list[str]:
    """From a source, from a list of labels, or from both. Returns the notes."""
    with workspace.transaction():
        scheme, notes = (workspace.scheme, []) if source is None else scheme_from(source)
        scheme = extended_by(workspace.scheme, scheme) if add else scheme
        if isinstance(labels, str):
            entries = read_label_list(labels, tier)
        else:
            entries = [Listed(tier, tidy_name(label)) for label in labels]
        if not entries and not scheme.tiers:
            entries = [Listed(tier, "")]  # a lane to draw on
        scheme, on_keys = with_listed(scheme, entries)
        return notes + on_keys + adopt_scheme(workspace, scheme)


def described(scheme: Scheme) -> list[dict[str, Any]]:
    return [
        {
            "name": tier.name,
            "side": tier.side,
            "points": tier.points,
            "labels": [{"name": c.name, "key": c.key, "colour": c.colour} for c in tier.classes],
        }
        for tier in scheme.tiers
    ]


def create_project(path: Path, scheme: Scheme, annotator: str) -> None:
    """Its first scheme is no step to undo, since there was none before."""
    if is_project(path):
        raise WorkbenchError(f"{path} is a project already. Choose another name, or open that one.")
    check_scheme(scheme)
    with opened_or_created(path, annotator) as workspace:
        records = (RecordChange(workspace.scheme, scheme),)
        workspace.commit(Edit("scheme", "Start the label scheme", records=records, undoable=False))
