"""What must hold after any sequence of edits."""

import tempfile
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from builders import ACTIVITY, PHASE, add_recording, add_run, bout
from workbench.model import groups
from workbench.model.errors import WorkbenchError
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.undo import redo, undo
from workbench.project.workspace import Workspace

TEXTS = {
    ACTIVITY: ["rest", "walk", "jog", "cycle", "unknown"],
    PHASE: ["swing", "stance", "cycle"],
    "notes": ["a", "b"],
}
ACTIONS = "accept bulk reject draw draw erase delete delete relabel move move split merge"
ACTIONS += " shift shift shift retime paste paste delete_all relabel_all accept_all"
times = st.integers(0, 50).map(lambda fifths: fifths / 5)
steps = st.tuples(
    st.sampled_from([*ACTIONS.split(), "undo", "redo", "run"]),
    st.sampled_from([PHASE, PHASE, ACTIVITY, "notes"]),
    times,
    st.integers(-8, 12).map(lambda tenths: tenths / 10),
    st.integers(0, 29),
)


def act(workspace, recording, action, tier, at_s, by_s, pick):
    labeler = Labeler(workspace, recording.id)
    start_s, end_s = sorted((at_s, round(at_s + by_s, 6)))
    text, item = TEXTS[tier][pick % len(TEXTS[tier])], labeler.sheet.shown_at(tier, at_s)
    group = groups.within(
        labeler.sheet, [tier] if pick % 4 or action == "relabel_all" else TEXTS, start_s, end_s
    )
    group = group[:: 1 + pick % 3]
    if item is None and action in ("delete", "relabel", "move", "retime"):
        return
    if not group and (action in ("shift", "paste") or action.endswith("_all")):
        return
    with suppress(WorkbenchError):
        {
            "accept": lambda: labeler.accept(start_s, end_s),
            "bulk": labeler.accept_confident,
            "reject": lambda: labeler.reject(start_s, end_s),
            "draw": lambda: labeler.draw(tier, start_s, end_s, text),
            "erase": lambda: labeler.erase(tier, start_s, end_s),
            "delete": lambda: labeler.delete(item),
            "relabel": lambda: labeler.relabel(item, text),
            "move": lambda: labeler.move_boundary(
                tier, item[1 + pick % 2], item[1 + pick % 2] + by_s
            ),
            "split": lambda: labeler.split(tier, at_s),
            "merge": lambda: labeler.merge(tier, start_s, end_s),
            "shift": lambda: labeler.move_group(group, (pick - 15) / 10),
            "retime": lambda: labeler.set_times(item, start_s, end_s),
            "paste": lambda: labeler.paste(groups.shifted(group, (pick - 15) / 10)),
            "delete_all": lambda: labeler.delete_group(group),
            "relabel_all": lambda: labeler.relabel_group(group, text),
            "accept_all": lambda: labeler.accept_group(group),
            "undo": lambda: undo(workspace),
            "redo": lambda: redo(workspace),
            "run": lambda: add_run(workspace, recording, bout(first_s=1 + pick / 10)),
        }[action]()


def state(sheet):
    parts = sheet.labels, sheet.reviews, sheet.pending
    return [{tier: track.items for tier, track in part.items() if len(track)} for part in parts]


def assert_valid(sheet):
    ids = [label.id for track in sheet.labels.values() for label in track]
    assert len(ids) == len(set(ids))
    for tier in TEXTS:
        shown = sheet.shown(tier, -99, 99)
        assert all(a.end_s <= b.start_s for a, b in pairwise(shown))
        assert all(item.start_s < item.end_s for item in shown if tier != "notes")
    for phase in sheet.labels[PHASE]:
        above = sheet.labels[ACTIVITY].overlapping(phase.start_s, phase.end_s)
        assert not any(map(sheet.is_still, above)), f"{phase} lies under {above}"
        assert above[0].start_s <= phase.start_s and above[-1].end_s >= phase.end_s
        assert all(a.end_s == b.start_s for a, b in pairwise(above))


def replayed(workspace):
    labels = set()
    for entry in workspace.log.entries():
        for change in workspace.log.edit(entry).labels:
            assert set(change.labels_before) <= labels
            labels = labels - set(change.labels_before) | set(change.labels_after)
    return labels


@settings(max_examples=80)
@given(st.lists(steps, min_size=4, max_size=14))
def test_tiers_stay_valid_the_log_replays_and_undo_restores_the_start(sequence):
    with tempfile.TemporaryDirectory() as folder:
        with closing(Workspace(Path(folder), create=True)) as workspace:
            recording = add_recording(workspace)
            notes = [Suggestion("notes", 1, 3, "a"), Suggestion("notes", 6, 6, "b")]
            add_run(workspace, recording, bout() + notes, undoable=False)
            start = state(workspace.sheet(recording.id))
            for step in sequence:
                act(workspace, recording, *step)
                assert_valid(workspace.sheet(recording.id))
            end = state(workspace.sheet(recording.id))

        with closing(Workspace(Path(folder))) as reopened:
            assert state(reopened.sheet(recording.id)) == end
            assert replayed(reopened) == {label for tier in end[0].values() for label in tier}
            undone = len(list(iter(lambda: undo(reopened), None)))
            assert state(reopened.sheet(recording.id)) == start
            for _ in range(undone):
                redo(reopened)
            assert state(reopened.sheet(recording.id)) == end
