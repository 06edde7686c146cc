import pytest

from workbench.model.errors import WorkbenchError
from workbench.project.editing.open_labels import OpenLabels
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.live.protocol import Guide, Task, tasks_for


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "protocol.csv").write_text(text)
        return tmp_path / "protocol.csv"

    return write


def tasks_on(workspace, recording):
    return [label[1:4] for label in workspace.sheet(recording.id).labels["task"]]


def test_a_guide_writes_the_tasks_and_leaves_out_the_pauses(workspace, recording, table):
    tasks = tasks_for(workspace, table("task,duration_s\nStand,2\nHop,\nWalk,\nStairs,60\n"))
    labels, tier = OpenLabels(workspace, recording.id), workspace.scheme.find("task")
    guide = Guide(tasks, lambda name, at_s: labels.press(tier, name, at_s))
    guide.advance(1.0)
    assert (guide.current.name, guide.upcoming.name, guide.left_s(1.5)) == ("Stand", "Hop", 1.5)
    guide.run_to(3.4)
    guide.skip()
    for time_s in (4.0, 5.0):
        guide.advance(time_s)
    guide.again()
    for time_s in (6.0, 7.0, 8.0, 9.0, 9.5):
        guide.advance(time_s)
    assert guide.is_finished
    assert tasks_on(workspace, recording) == [
        (1, 3, "Stand"),
        (4, 5, "Walk"),
        (6, 7, "Walk"),
        (8, 9, "Stairs"),
    ]


def test_a_guide_follows_tasks_that_keys_start_and_end():
    guide = Guide([Task("Stand", 5), Task("Walk")], lambda *_: None)
    guide.follow("Stand", 2.0)
    assert guide.left_s(3.0) == 4.0
    guide.follow("Walk", 4.0)
    assert (guide.done, guide.current.name) == (1, "Walk")
    guide.follow(None)
    assert guide.is_finished


def test_a_subject_gets_their_own_order_and_others_the_general_one(workspace, table):
    path = table("subject,task,start_s\n,Sit,\n,Walk,\nS01,Sit,30\nS01,Walk,0\n")
    assert tasks_for(workspace, path, "s01") == [Task("Walk", 30), Task("Sit")]
    assert tasks_for(workspace, path, "s02") == [Task("Sit"), Task("Walk")]
    assert {"Sit", "Walk"} <= {task.name for task in tasks_for(workspace, None)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("subject,task\na,Sit\nb,Walk\n", "none for 'c'"),
        ("task,duration_s\nSit,-4\n", "duration_s is not above zero"),
    ],
)
def test_a_table_that_cannot_lead_says_why(workspace, table, text, cause):
    with pytest.raises(WorkbenchError, match=cause):
        tasks_for(workspace, table(text), "c")


def test_an_imported_protocol_keeps_its_durations(workspace, recording, table):
    path = table("task,start_s,duration_s\nSit,1,2\nWalk,5,\n")
    import_files(workspace, [ImportRequest(path, recording.name)])
    assert tasks_on(workspace, recording)[0] == (1, 3, "Sit")
