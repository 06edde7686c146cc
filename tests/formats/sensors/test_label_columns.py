"""Labels that a sensor table keeps in a column."""

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from workbench import WorkbenchError
from workbench.model.files import ReadOptions
from workbench.project.importing.inspecting import read_file

CELLS = ["sit"] * 100 + ["walk"] * 150 + [""] * 50 + ["walk"] * 100
WANTED = [("activity", 0, 1, "sit"), ("activity", 1, 2.5, "walk"), ("activity", 3, 4, "walk")]


@pytest.fixture
def table(tmp_path):
    def write(cells, heading="label", times=None, name="table.csv", clock="time"):
        times = np.arange(len(cells)) / 100 if times is None else times
        rows = (f"{t:.3f},{i % 7},{c}\n" for i, (t, c) in enumerate(zip(times, cells, strict=True)))
        (tmp_path / name).write_text(f"{clock},x,{heading}\n" + "".join(rows), "utf-8")
        return tmp_path / name

    return write


def found(path, **options):
    return [row[:4] for row in read_file(path, ReadOptions(**options)).annotations]


def channels(path, **options):
    return [c.name for s in read_file(path, ReadOptions(**options)).signals for c in s.channels]


def stored(project):
    return [label[:4] for label in project.labels("r")]


def test_runs_end_where_the_next_begins(table):
    assert found(table(CELLS)) == WANTED
    assert found(table(CELLS), time_column="none", rate_hz=100) == WANTED
    assert found(table(CELLS), label_column="none") == []


def test_a_pause_ends_a_label_and_a_lost_packet_does_not(table):
    times = np.r_[0:50, 53:100, 600:700] / 100
    spans = [row[1:3] for row in found(table(["walk"] * len(times), times=times))]
    assert spans == [(0, 1), (6, 7)]


def test_labels_follow_their_rows_when_the_time_is_repaired(table):
    assert found(table(CELLS[::-1], times=np.arange(400)[::-1] / 100)) == WANTED


@pytest.mark.parametrize("filler", ["", "0", "NaN"])
def test_the_first_label_may_come_late(table, filler):
    path = table([filler] * 500 + ["fall"] * 50 + [filler] * 50)
    assert found(path) == [("activity", 5, 5.5, "fall")] and channels(path) == ["x"]
    assert len(read_file(path).warnings) == 1


def test_marks_on_single_rows_are_points(table):
    cells = [{20: "clap", 450: "fell"}.get(row, "") for row in range(600)]
    assert found(table(cells, "Note")) == [("Note", 0.2, 0.2, "clap"), ("Note", 4.5, 4.5, "fell")]


@pytest.mark.parametrize("codes", [["1", "2"], ["1.0", "2.0"]])
def test_codes_are_labels_only_on_request(table, codes):
    path = table([codes[0]] * 300 + [codes[1]] * 100, "class")
    assert found(path) == [] and channels(path) == ["x", "class"]
    assert "--label-column" in read_file(path).warnings[0]
    assert found(path, label_column="Class") == [("activity", 0, 3, "1"), ("activity", 3, 4, "2")]
    assert channels(path, label_column="class") == ["x"]
    with pytest.raises(WorkbenchError, match=r"no column 'kind'.*'class'"):
        found(path, label_column="kind")


@pytest.mark.parametrize(
    ("heading", "options", "tier"),
    [
        ("Activity Name", {}, "activity"),
        ("terrain", {}, "terrain"),
        ("terrain", {"tier": "mine"}, "mine"),
    ],
)
def test_the_tier(table, heading, options, tier):
    assert {row[0] for row in found(table(CELLS, heading), **options)} == {tier}


def test_each_column_has_a_tier(table):
    rows = found(table([f"{cell},{cell.upper()}" for cell in CELLS], "phase,label"), tier="mine")
    assert {(row[0], row[3]) for row in rows if row[1] == 0} == {("mine", "SIT"), ("phase", "sit")}


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("run", ["abc"] * 400),
        ("participant", ["Ann"] * 200 + ["Bo"] * 200),
        ("device name", ["phone"] * 400),
        ("u", ["deg"] * 200 + ["rad"] * 200),
        ("synced", ["False"] * 200 + ["True"] * 200),
        ("check", ["OK"] * 390 + ["ERR"] * 10),
        ("payload", [f"0x{row:x}z" for row in range(400)]),
        ("batteryState", ["charging"] * 200 + ["full"] * 200),
    ],
)
def test_other_text_is_no_label(table, heading, cells):
    content = read_file(table(cells, heading))
    assert content.annotations == () and f"columns of text: {heading}" in content.warnings[0]


def test_spellings_are_joined(table):
    path = table(["walk"] * 100 + ["Walk\u200b"] * 100)
    assert found(path) == [("activity", 0, 2, "walk")]
    assert "Joined names" in read_file(path).warnings[0]


def test_parquet_workbooks_and_frames(tmp_path, project):
    cells = [cell or None for cell in CELLS]
    frame = pl.DataFrame({"time": np.arange(400) / 100, "x": np.arange(400) % 7, "label": cells})
    frame.cast({"label": pl.Categorical}).write_parquet(tmp_path / "a.parquet")
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        frame.drop("label").write_excel(book, "phone")
        frame.write_excel(book, "watch")
    project.import_signal(frame, "r")
    assert found(tmp_path / "a.parquet") == found(tmp_path / "a.xlsx") == stored(project) == WANTED


def test_two_devices_with_the_same_labels_give_one_tier(table, project):
    phone = table(["sit"] * 100 + ["walk"] * 200, name="phone.csv")
    cells = ["sit"] * 153 + ["walk"] * 195 + ["sit"] * 52
    watch = table(cells, times=np.arange(-50, 350) / 100, name="watch.csv")
    assert "at most 30 ms" in " ".join(project.import_files([phone, watch], "r"))
    wanted = [(-0.5, 1, "sit"), (1, 3, "walk"), (3, 3.5, "sit")]
    project.import_files([watch, phone], "r")
    assert stored(project) == [("activity", *span) for span in wanted]


@pytest.mark.parametrize(
    ("cells", "extra"),
    [
        (["sit"] * 200 + ["walk"] * 100, (0, 2, "sit")),
        (["sit"] * 100 + ["run"] * 200, (1, 3, "run")),
        (["sit"] * 100 + ["walk"] * 100 + ["trip"] * 5 + ["walk"] * 95, (2, 2.05, "trip")),
    ],
)
def test_labels_that_disagree_are_kept(table, project, cells, extra):
    first = table(["sit"] * 100 + ["walk"] * 200, name="phone.csv")
    project.import_files([first, table(cells, name="watch.csv")], "r")
    assert stored(project)[2:] == [("activity (2)", *extra)]


def test_a_real_phone_and_watch_give_one_tier(real_data, project):
    for phone in sorted((real_data / "up-and-go").glob("s01/*_sp.csv")):
        watch = phone.with_name(phone.name.replace("_sp", "_sw"))
        project.import_files([phone, watch], phone.stem)
        labels = project.labels(phone.stem)
        assert {label.tier for label in labels} == {"activity"} and 7 <= len(labels) <= 9
        assert [label.end_s for label in labels[:-1]] == [label.start_s for label in labels[1:]]
