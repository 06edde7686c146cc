import base64
import json
import re
from collections import Counter
from html.parser import HTMLParser

import numpy as np
import pytest
from click.testing import CliRunner
from sklearn.metrics import cohen_kappa_score

from builders import PHASE, add_recording, add_run, spans
from workbench import Project, WorkbenchError
from workbench.cli import workbench
from workbench.metrics.agreement import krippendorffs_alpha
from workbench.plugin import Suggestion
from workbench.project.editing.undo import undo
from workbench.project.team import adopting, agreement


def annotate(workspace, name, tier, rows, recording="walk"):
    with Project(workspace.path, annotator=name, independent=True) as project:
        for row in rows:
            project.draw(recording, tier, *row)
    workspace.refresh()


def test_alpha_matches_krippendorffs_worked_example():
    observers = ("123321412...", "1233224125.3", ".3332342251.", "12332441251.")
    units = Counter(
        tuple(None if v == "." else v for v in unit) for unit in zip(*observers, strict=True)
    )
    assert krippendorffs_alpha(units) == pytest.approx(0.743, abs=0.0005)


def test_kappa_matches_scikit_learn_and_alpha_lies_beside_it(workspace):
    add_recording(workspace)
    random = np.random.default_rng(0)
    first = random.choice(list("abc"), 50)
    second = np.where(random.random(50) < 0.7, first, random.choice(list("ab-"), 50))
    for name, said in (("x", first), ("y", second)):
        annotate(
            workspace,
            name,
            "notes",
            [(i / 5, (i + 1) / 5, s) for i, s in enumerate(said) if s != "-"],
        )
    (row,) = json.loads(
        CliRunner().invoke(workbench, ["agreement", str(workspace.path), "--json"]).stdout
    )
    assert row["kappa"] == pytest.approx(cohen_kappa_score(first, second))
    assert row["alpha"] == pytest.approx(row["kappa"], abs=0.02) and row["kappa"] < 0.9


def test_boundary_f1_and_timing_leave_out_what_still_waits(workspace, recording):
    with Project(workspace.path, annotator="x", independent=True) as project:
        project.accept("walk")
    with Project(workspace.path, annotator="y", independent=True) as project:
        project.move_boundary("walk", PHASE, 2.4, 2.42)
        project.move_boundary("walk", PHASE, 3.0, 3.1)
    with Project(workspace.path) as project:
        row = next(row for row in project.agreement() if row["tier"] == PHASE)
    assert row["boundary_f1"] == pytest.approx(3 / 4)
    assert row["mean_difference_s"] == pytest.approx(0.12 / 4)
    assert row["minutes"] == pytest.approx(1.4 / 60)


def test_cycles_and_points_that_are_cut_differently_are_disagreements(workspace):
    recording = add_recording(workspace)
    for name, cut_s in (("x", 2), ("y", 2.5)):
        annotate(workspace, name, "strides", [(1, cut_s, "stride"), (cut_s, 4, "stride")])
        annotate(workspace, name, "beeps", [(1, 1, "beep"), (cut_s + 4, cut_s + 4, "beep")])
    opinions = agreement.Opinions.of(workspace, recording)
    for place in opinions.disagreements:
        adopting.settle(workspace, opinions, place, "y")
    adopting.adopt_agreed(workspace, opinions)
    final = workspace.sheet(recording.id).labels
    assert spans(final["strides"]) == [(1, 2.5, "stride"), (2.5, 4, "stride")]
    assert final["beeps"].starts.tolist() == [1, 6.5]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.cells, self.sources = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.cells.append(data.strip())


def test_the_report_stands_alone_and_keeps_names_as_text(workspace, recording, labeler):
    odd = "<script>alert(1)</script> & $x^$"
    labeler.delete(labeler.sheet.shown_at(PHASE, 3.2))
    labeler.accept()
    for name, end_s in ((odd, 3), ("y", 3.03)):
        annotate(workspace, name, odd, [(1, 2, odd), (2, end_s, "b")])
    assert CliRunner().invoke(workbench, ["report", str(workspace.path)]).exit_code == 0
    page = Page((workspace.path / "report.html").read_text("utf-8"))
    assert "script" not in page.tags and odd in page.cells and "33.3%" in page.cells
    assert {"Effort", "Time spent", "Agreement", "Gait", "Progress", "Methods"} <= set(page.cells)
    assert len(page.sources) == 2  # agreement and gait: a lone bar of effort gets no chart
    for source in page.sources:
        drawing = base64.b64decode(
            re.fullmatch(r"data:image/svg\+xml;base64,(.*)", source)[1]
        ).decode()
        assert "script" not in Page(drawing).tags


def test_an_empty_project_has_a_report_too(workspace):
    with Project(workspace.path) as project:
        project.report(workspace.path / "empty.html")
    assert "no effort figure" in (workspace.path / "empty.html").read_text("utf-8")


def test_a_tier_of_one_annotator_is_not_compared_and_the_tolerance_can_be_chosen(workspace):
    add_recording(workspace)
    annotate(workspace, "x", "alone", [(1, 2, "a")])
    for name, end_s in (("x", 3), ("y", 3.2)):
        annotate(workspace, name, "notes", [(1, end_s, "a"), (end_s, 5, "b")])
    with Project(workspace.path) as project:
        (strict,), (lenient,) = project.agreement(), project.agreement(tolerance_s=0.3)
        with pytest.raises(WorkbenchError, match="tolerance"):
            project.agreement(tolerance_s=-1)
    assert strict["boundary_f1"] < lenient["boundary_f1"] == 1


def test_the_agreement_is_hidden_from_whoever_labels_independently(workspace, recording):
    with (
        Project(workspace.path, annotator="x", independent=True) as project,
        pytest.raises(WorkbenchError, match="stay hidden"),
    ):
        project.agreement()


def test_strokes_are_an_annotators_own_opinion(workspace, recording):
    for name in "xy":
        with Project(workspace.path, annotator=name, independent=True) as project:
            project.name_spans("mine", "a", {"walk": [(1, 7)]})
    with Project(workspace.path) as project:
        (row,) = project.agreement()
    assert (row["minutes"], row["unseen_minutes"]) == (pytest.approx(0.1), 0)


def test_settling_as_it_stands_changes_no_label_and_closes_the_place(workspace, recording, labeler):
    labeler.draw("notes", 1, 2, "ours")
    annotate(workspace, "x", "notes", [(1, 2, "theirs")])
    opinions = agreement.Opinions.of(workspace, recording)
    adopting.settle(workspace, opinions, *opinions.disagreements, None)
    assert spans(labeler.sheet.labels["notes"]) == [(1, 2, "ours")]
    assert adopting.adopt_everywhere(workspace, [recording])[1] == 0


def test_nothing_is_adopted_where_nobody_has_labels_of_their_own(workspace, recording, labeler):
    labeler.accept()
    assert adopting.adopt_everywhere(workspace, [recording]) == (0, 0)


def test_gaps_can_be_left_out_of_the_comparison(workspace, recording):
    for name in "xy":
        annotate(workspace, name, "mine", [(1, 2, "a"), (5, 7, "a")])
    opinions = [agreement.Opinions.of(workspace, recording)]
    reports = (agreement.agreement_report(opinions, None, only) for only in (False, True))
    assert [60 * report.rows()[0]["minutes"] for report in reports] == pytest.approx([6, 3])


def test_only_tiers_accepted_in_bulk_get_the_caveat(workspace, recording):
    for name, end_s in (("x", 2), ("y", 2.02)):
        annotate(workspace, name, "mine", [(0, end_s, "a"), (end_s, 10, "b")])
        with Project(workspace.path, annotator=name, independent=True) as project:
            project.accept_in_bulk()
    workspace.refresh()
    report = agreement.agreement_report([agreement.Opinions.of(workspace, recording)])
    assert PHASE in report.caveat and "mine" not in report.caveat
    assert [row["tier"] for row in report.rows() if not row["caveat"]] == ["mine"]
    cells = next(row for row in report.cells() if row[0] == "mine")
    cells = dict(zip(agreement.AGREEMENT_COLUMNS, cells, strict=True))
    assert (cells["Tolerance"], cells["Mean diff."]) == ("50 ms", "–")  # one boundary is no mean


def test_a_rejection_is_not_adopted_where_another_is_still_at_work(workspace, recording):
    for name, end_s in (("x", 10), ("y", 3.2)):
        with Project(workspace.path, annotator=name, independent=True) as project:
            project.reject("walk", 0, end_s)
    with Project(workspace.path) as project:
        project.adopt()
        waiting = spans(project.suggestions("walk", PHASE))
    assert waiting[0][0] > 3 and waiting[-1] == (5, 5.4, "swing")


def test_labels_drawn_without_any_review_count_as_finished(workspace):
    recording = add_recording(workspace)
    for name in "xy":
        annotate(workspace, name, "notes", [(1, 2, "a"), (7, 8, "a")])
    with Project(workspace.path, annotator="x", independent=True) as project:
        project.draw("walk", "notes", 4, 5, "a")
        project.delete("walk", "notes", 4.5)
    annotate(workspace, "y", "notes", [(4, 5, "a")])
    add_run(workspace, recording, [Suggestion("notes", 4, 5, "a")])
    with Project(workspace.path) as project:
        assert project.adopt() == 1


def test_after_settling_is_undone_the_final_labels_are_an_opinion_again(
    workspace, recording, labeler
):
    labeler.draw("notes", 1, 2, "ours")
    annotate(workspace, "x", "notes", [(1, 2, "theirs")])
    before = agreement.Opinions.of(workspace, recording)
    adopting.settle(workspace, before, *before.disagreements, "x")
    undo(workspace)
    assert agreement.Opinions.of(workspace, recording).disagreements == before.disagreements


def test_adopting_counts_the_recordings_that_it_changed(workspace, recording):
    with Project(workspace.path, annotator="x", independent=True) as project:
        project.draw("walk", "mine", 1, 2, "a")
        project.delete("walk", "mine", 1.5)
    annotate(workspace, "y", "mine", [(5, 6, "a")])
    assert [adopting.adopt_everywhere(workspace, [recording])[0] for _ in range(2)] == [1, 0]


def test_adopting_leaves_suggestions_that_nobody_has_decided_on(workspace, recording, tmp_path):
    add_run(workspace, recording, [Suggestion("notes", 4, 5, "b")])
    with Project(workspace.path) as project:
        project.hand_out(tmp_path / "out", "x", suggestions=False)
        with Project(tmp_path / "out") as theirs:
            for start_s in (1, 7):
                theirs.draw("walk", "notes", start_s, start_s + 1, "a")
        project.merge(tmp_path / "out")
        project.adopt()
        assert len(project.labels("walk")) == 2
        assert spans(project.suggestions("walk", "notes")) == [(4, 5, "b")]
