"""Taking back one action of a user's, or saying what is in the way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.model.dependence import Footprint
from workbench.model.edits import OVERLAY, STROKE, WHOLE_PROJECT, Edit, LogEntry
from workbench.model.errors import Outdated, WorkbenchError
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.wording import counted, listed
from workbench.project.workspace import Workspace
from workbench.store.history import Direction

_LASTING = ("import", "train")


@dataclass(frozen=True)
class Reverted:
    entries: list[LogEntry]
    recordings: list[str]  # the names of those that it changed

    @property
    def summary(self) -> str:
        first, *others = self.entries
        more = f", and {counted(len(others), 'more edit')}" * (
            bool(others) and not first.only_carries
        )
        return first.summary + more


def undo(
    workspace: Workspace, recording: str | None = None, in_window: bool = False
) -> Reverted | None:
    """Take back the annotator's newest action: anywhere, or the newest that reached a recording.

    A script that names a recording changes no other, unless the action is one piece. And if its
    annotator has made no edit, it means someone else's, such as another script's. In the window,
    Ctrl+Z takes back only one's own, and all of an action on the study, from any recording.
    """
    return _revert(workspace, "undo", recording, in_window)


def redo(
    workspace: Workspace, recording: str | None = None, in_window: bool = False
) -> Reverted | None:
    return _revert(workspace, "redo", recording, in_window)


def nothing_to(workspace: Workspace, direction: Direction, recording: str | None) -> str:
    others = (e.annotator for e in workspace.log.entries(recording, 1) if e.tier)
    other = next((name for name in others if name != workspace.annotator), None)
    whose = f" The newest edit is {other}'s, and only they can take it back."
    return f"Nothing to {direction}." + whose * (other is not None and direction == "undo")


def _revert(
    workspace: Workspace, direction: Direction, recording: str | None, in_window: bool
) -> Reverted | None:
    with workspace.transaction():
        if not (found := _next_step(workspace, direction, recording, in_window)):
            return None
        entries, since = [entry for entry, _ in found], min(since for _, since in found)
        edits = [workspace.log.edit(entry) for entry in entries]
        names = _names(workspace, edits)
        result, ordered = Reverted(entries, names), list(zip(entries, edits, strict=True))
        if direction == "undo":
            ordered = [(entry, edit.inverse()) for entry, edit in reversed(ordered)]
            if recording is None:
                _refuse_to_pass_over(workspace, entries)
        footprint = Footprint(edit for _, edit in ordered)
        # What someone has taken back since was there before this, and so cannot rest on it.
        since_then = _later_edits(workspace, entries, edits, since)
        later = [entry for entry in since_then if (direction, entry.action) != ("undo", "undo")]
        refusal = f"'{result.summary}' cannot be {direction}ne"
        for entry in later:
            if footprint.clashes_with(Footprint([workspace.log.edit(entry)]), workspace.scheme):
                raise WorkbenchError(f"{refusal}. {_in_the_way(workspace, entry)}")
        try:
            for entry, edit in ordered:
                summary = f"{direction.capitalize()}: {entry.summary}"
                workspace.commit(replace(edit, action=direction, summary=summary), entry.id)
        except Outdated as error:  # such as a rejection that someone has extended since
            culprit = next((entry for entry in later if entry.recording == edit.recording), None)
            cause = _in_the_way(workspace, culprit) if culprit else error
            raise WorkbenchError(f"{refusal}. {cause}") from error
        except WorkbenchError as error:
            raise WorkbenchError(f"{refusal}. {error}") from error
        if direction == "redo":
            workspace.history.renew(entries, workspace.log.newest_id())
    return result


def _next_step(
    workspace: Workspace, direction: Direction, recording: str | None, in_window: bool
) -> list[tuple[LogEntry, int]]:
    history, layer, annotator = workspace.history, workspace.layer, workspace.annotator
    whose = layer, annotator if in_window or history.knows(annotator, layer) else None
    if in_window and (newest := history.next_up(direction, *whose, None)):
        found = history.entries_of(newest.step, direction)
        if _is_study_wide([entry for entry, _ in found]):
            return found
    # A recording that is removed cannot be opened, so the window brings it back from any other.
    shared = ("scheme", "recording", "model") if in_window else ("scheme",)
    if (turn := history.next_up(direction, *whose, recording, shared)) is None:
        return []
    found = history.entries_of(turn.step, direction)
    is_one_piece = any(entry.recording == WHOLE_PROJECT for entry, _ in found)
    if in_window or recording is None or is_one_piece:
        return found
    return [(entry, since) for entry, since in found if entry.recording == recording]


def _is_study_wide(entries: Sequence[LogEntry]) -> bool:
    first = entries[0]
    return (
        first.action in (STROKE, OVERLAY)
        or first.only_carries
        or len({e.recording for e in entries}) > 1
    )


def _refuse_to_pass_over(workspace: Workspace, entries: Sequence[LogEntry]) -> None:
    """Whoever undoes right after something lasting means that, and not an older edit."""
    for newest in workspace.log.entries(newest=1):
        # In format 1 a merge was lasting too, and its entries had no carrier.
        lasts = newest.action in _LASTING or (newest.merged and newest.carrier is None)
        if (
            lasts
            and newest.id > entries[-1].id
            and not (newest.carrier or workspace.history.has(newest.id))
        ):
            raise WorkbenchError(
                f"'{newest.summary}' cannot be undone. To undo an older edit, name its recording."
            )


def _later_edits(
    workspace: Workspace, entries: Sequence[LogEntry], edits: Sequence[Edit], since: int
) -> Iterator[LogEntry]:
    """Those that could depend on these, so that the rest need not be read."""
    own = {entry.id for entry in entries}
    reached = {WHOLE_PROJECT, *(key for edit in edits for key in _recordings_of(edit))}
    has_records = any(edit.reshapes for edit in edits)
    anywhere = any(edit.reshapes and edit.recording == WHOLE_PROJECT for edit in edits)
    layers = {change.layer for edit in edits for change in edit.labels}
    for entry in workspace.log.changes_since(since):
        is_apart = entry.layer not in layers and entry.tier not in ("", *CONTEXT_TIERS)
        is_near = (anywhere or entry.recording in reached) and (has_records or not is_apart)
        if is_near and (entry.reverts or entry.id) not in own:
            yield entry


def _recordings_of(edit: Edit) -> list[str]:
    return [edit.recording, *(change.recording for change in edit.labels)]


def _names(workspace: Workspace, edits: Sequence[Edit]) -> list[str]:
    keys = dict.fromkeys(key for edit in edits for key in _recordings_of(edit))
    return [workspace.recordings[key].name for key in keys if key in workspace.recordings]


def _in_the_way(workspace: Workspace, entry: LogEntry) -> str:
    is_own = entry.annotator == workspace.annotator
    names = _names(workspace, [workspace.log.edit(entry)])
    where = f" in {listed(map(repr, names), 3)}" * bool(names)
    where += f" at {entry.start_s:.1f} s" if entry.start_s is not None else ""
    where += f", in {entry.layer}'s own labels" * (entry.layer not in ("", workspace.layer))
    who, way_on = ("you", "Undo that first.") if is_own else (entry.annotator, "")
    return f"'{entry.summary}' depends on it, which {who} did later{where}. " + (
        way_on or "Make the change anew instead, or ask them to undo theirs."
    )
