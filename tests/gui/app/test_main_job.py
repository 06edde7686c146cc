"""From a real insole file to corrected labels, by mouse and keyboard alone."""

import csv

import pytest

from workbench.gui.dialogs.export import ExportDialog
from workbench.gui.dialogs.import_files import ImportDialog

PHASE = "phase_left"


def exported_edges(user, path, steps_down):
    """Each foot's boundaries, read back from an export with nothing but the csv module."""
    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    dialog.content.setFocus()
    user.press(*["Down"] * steps_down)
    dialog.path.setFocus()
    user.press("Ctrl+A")
    user.type(str(path))
    user.confirm(dialog)
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    edges = {(r["tier"].split("_")[1], float(r[end])) for r in rows for end in ("start_s", "end_s")}
    first_s, last_s = 0.0, 17.5
    return {(foot, t) for foot, t in edges if first_s + 0.05 < t < last_s - 0.05}


def test_import_suggest_correct_reopen_and_read_the_effort(open_window, real_data, tmp_path):
    user = open_window(tmp_path / "study")
    user.drop(real_data / "insole-walks" / "walk-normal.txt")
    user.confirm(user.dialog(ImportDialog))
    user.push(user.window.review.run_button)
    user.wait(lambda: len(user.session.sheet.pending[PHASE]))
    suggested = exported_edges(user, tmp_path / "suggested.csv", steps_down=1)
    swings = [s for s in user.session.sheet.pending[PHASE] if s.label == "swing"]

    user.click(PHASE, swings[0].start_s + 0.2)
    user.press("Return")  # accept one
    user.drag(PHASE, swings[1].start_s, swings[1].start_s - 0.15)  # move: a delete and an add
    user.click(PHASE, swings[2].start_s + 0.2)
    user.press("Del")  # two deletes
    user.drag(PHASE, swings[3].end_s + 0.25, swings[3].end_s + 0.5)  # two adds
    user.click(PHASE, swings[4].end_s)
    user.press(".", ".")  # 20 ms: free
    user.click(PHASE, swings[5].start_s + 0.2)
    user.press("Del", "Ctrl+Z")  # undone: free
    user.press("A", "A")
    assert not any(map(len, user.session.sheet.pending.values()))
    labels = user.labels(PHASE)
    user.window.close()

    user = open_window(tmp_path / "study")
    assert user.labels(PHASE) == labels
    final = exported_edges(user, tmp_path / "final.csv", steps_down=0)

    def unmatched(ours, theirs):
        return sum(all(f != g or abs(s - t) > 0.05 for g, t in theirs) for f, s in ours)

    assert (unmatched(final, suggested), unmatched(suggested, final)) == (3, 3)
    total = user.window.effort.report.total
    assert (total.score.effort, total.actions) == (pytest.approx(6 / len(final)), 10)
    assert f"Effort: {600 / len(final):.1f} fixes per 100" in user.window.effort.detail.text()

    user.press("Ctrl+Z")  # the history has survived
    assert len(user.session.sheet.pending[PHASE])
