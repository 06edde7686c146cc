"""Setting a stream's clock: shifting it, marking moments, or taking what a search has found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from workbench.model.clock import Clock
from workbench.model.edits import Edit, LabelChange, RecordChange
from workbench.model.realignment import Realignment, side_of
from workbench.model.recording import Stream, moves_with, new_id
from workbench.project.alignment.labels_follow import taking_along
from workbench.project.editing.recordings import change_stream
from workbench.project.workspace import Workspace

SAME_MARK_S = 2.0  # a mark this near to an earlier one corrects it, and measures no drift
_FOLLOW = "labels_follow"


def labels_follow(workspace: Workspace) -> bool:
    """The window's tick, which shifting and marking go by. Scripts say it with each call."""
    return bool(workspace.view_setting(_FOLLOW, False))


def let_labels_follow(workspace: Workspace, follow: bool) -> None:
    workspace.remember_view({_FOLLOW: follow})


def shift_stream(workspace: Workspace, stream: Stream, by_s: float) -> None:
    changed = replace(stream, clock=stream.clock.shifted(by_s))
    summary = f"Shift {stream.name} by {by_s:+.3f} s"
    _realign(workspace, summary, stream, changed, labels_follow(workspace))


def set_clock(
    workspace: Workspace, stream: Stream, clock: Clock, marked: bool = False, follow: bool = False
) -> None:
    changed = replace(stream, clock=clock, marked=marked)
    _realign(workspace, f"Align {stream.name}: {describe_clock(clock)}", stream, changed, follow)


def mark_moment(workspace: Workspace, stream: Stream, stream_s: float, timeline_s: float) -> bool:
    """Pin a moment of the stream to the timeline. One mark sets the offset, two the drift.

    Returns whether it replaced an earlier mark.
    """
    earlier = stream.clock.anchors if stream.marked else ()
    kept = [anchor for anchor in earlier if abs(anchor[0] - stream_s) > SAME_MARK_S]
    anchors = tuple(sorted([*kept, (float(stream_s), float(timeline_s))]))
    set_clock(workspace, stream, Clock(anchors), marked=True, follow=labels_follow(workspace))
    return len(kept) < len(earlier)


def describe_clock(clock: Clock) -> str:
    drift = describe_drift(clock)
    return f"offset {clock.offset_s:+.3f} s" + f", {drift}" * bool(drift)


def describe_drift(clock: Clock) -> str:
    drift = f"drift {100 * (clock.scale - 1):+.3f}%" if len(clock.anchors) > 1 else ""
    return drift + (f", in {len(clock.anchors) - 1} pieces" if len(clock.anchors) > 2 else "")


def _realign(
    workspace: Workspace, summary: str, before: Stream, after: Stream, follow: bool
) -> None:
    if after.clock == before.clock:
        change_stream(workspace, "align", summary, before, after)
        return
    with workspace.transaction():
        labels: tuple[LabelChange, ...] = ()
        records = (RecordChange(before, after), *_same_camera(workspace, before, after))
        if follow:
            moved = before.recording, before.id, side_of(before), before.clock, after.clock
            labels, taken = taking_along(workspace, Realignment(new_id(), *moved))
            records += taken
        summary += ", with its labels" * bool(labels)
        workspace.commit(Edit("align", summary, before.recording, labels, records))


def _same_camera(workspace: Workspace, before: Stream, after: Stream) -> Iterator[RecordChange]:
    """Its other chapters and sensors take the new clock, each counted from its own zero."""
    for other in workspace.streams(before.recording):
        if other.id != before.id and moves_with(before, other):
            zero_s = before.clock.to_stream(other.clock.to_timeline(0.0))
            clock = Clock(tuple((own_s - zero_s, at_s) for own_s, at_s in after.clock.anchors))
            yield RecordChange(other, replace(other, clock=clock, marked=after.marked))
