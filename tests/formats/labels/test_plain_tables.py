"""Labels in tables that people lay out themselves, and apps' notes and tags."""

import random
from datetime import UTC, datetime

import pytest

from workbench import Project
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelFile, ReadOptions, SensorFile
from workbench.project.importing.inspecting import read_file

NOON = datetime(2024, 3, 15, 12, tzinfo=UTC).timestamp()
TWO = [(1.5, 4.25, "walk"), (65, 70, "sit")]
TABLES = [
    "start,end,label\n1.5,4.25,walk\n65,70,sit\n",
    "Activity;Begin;Stop\nwalk;1,5;4,25\nsit;65;70\n",
    "Start (ms)\tEnd (ms)\tClass\n1500\t4250\twalk\n65000\t70000\tsit\n",
    "onset_ms,duration_ms,event\n1500,2750,walk\n65000,5000,sit\n",
    "startTime,duration,name\n1.5,2.75,walk\n65,5,sit\n",
    "start_s,end_s,label,notes\n1.5,4.25,walk,slow\n65,70,sit,\n",
    "t_start,t_end,label,activity\n1.5,4.25,1,walk\n65,70,2,sit\n",
    "from,to,what\n0:01.5,0:04.25,walk\n1:05,1:10,sit\n",
    "start,end,label\n00:00:01.500,00:00:04.250,walk\n00:01:05,00:01:10,sit\n",
    "start_frame,start_time,end_frame,end_time,label\n6,1.5,17,4.25,walk\n260,65,280,70,sit\n",
    "My study\n\nid,start,end,exercise\n1,1.5,4.25,walk\n2,65,70,sit\n",
]


@pytest.fixture
def write(tmp_path):
    def write_text(text, name="file.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write_text


def spans(rows):
    return [tuple(row[1:4]) for row in rows]


def samples(zone="", hour=12):
    rows = (f"2024-03-15T{hour}:{i // 60:02}:{i % 60:02}{zone},{i % 7}\n" for i in range(120))
    return "time,x\n" + "".join(rows)


@pytest.mark.parametrize("text", TABLES, ids=range(len(TABLES)))
def test_the_usual_headings_are_known(write, text):
    content = read_file(write(text))
    assert spans(content.rows) == TWO and not content.dated
    assert {row.tier for row in content.rows} == {"activity"}


def test_plain_seconds(odd_files):
    rows = read_file(odd_files / "labels_plain.csv", ReadOptions(rate_hz=50)).rows
    assert spans(rows) == [(1.5, 4.25, "walk"), (5, 9.5, "sit")]


def test_frames_need_a_rate(odd_files):
    with pytest.raises(WorkbenchError, match=r"count frames.*--rate"):
        read_file(odd_files / "labels_frames.csv")
    rows = read_file(odd_files / "labels_frames.csv", ReadOptions(rate_hz=25)).rows
    assert spans(rows) == [(0.4, 6, "walk"), (6, 16.8, "sit"), (16.8, 32, "walk")]


def test_whole_numbers_without_a_unit_are_seconds_until_the_user_says(write):
    path = write("start,end,label\n50,100,3\n")
    assert spans(read_file(path).rows) == [(50, 100, "3")]
    assert "--time-unit" in read_file(path).warnings[0]
    assert spans(read_file(path, ReadOptions(50, time_unit="samples")).rows) == [(1, 2, "3")]


def test_one_time_gives_points_or_runs(write):
    points = read_file(write("time,event\n1.5,clap\n4,fall\n")).rows
    assert [row[:4] for row in points] == [("events", 1.5, 1.5, "clap"), ("events", 4, 4, "fall")]
    each = "frame,label\n" + "".join(f"{i},{'walk' if i < 10 else 'sit'}\n" for i in range(30))
    rows = read_file(write(each), ReadOptions(10)).rows
    assert spans(rows) == [(0, 1, "walk"), (1, 3, "sit")]


@pytest.mark.parametrize(
    "text",
    [
        "start,end,label\n1,2,a\n",
        "1.000000\t2.000000\ta\n",
        "onset\tduration\ttrial_type\n1\t1\ta\n",
        "date,start,end,activity\n2024-03-15,8:00,9:00,a\n",
        "Subject,Behavior,Start (s),Stop (s)\nNo focal subject,a,1,2\n",
        "1710504001.25\n",
    ],
    ids=range(6),
)
def test_the_user_names_the_tier_where_the_file_does_not(write, text):
    assert read_file(write(text), ReadOptions(tier="mine")).rows[0].tier == "mine"


def test_a_files_own_tier_wins(write):
    path = write("tier,start,end,label\nhands,1,2,a\n")
    assert read_file(path, ReadOptions(tier="mine")).rows[0].tier == "hands"


@pytest.mark.parametrize("rows", [5, 300])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,x,label", "{t},{x},walk"),
        ("time,event", "{t},{i}"),
        ("time,x,start,stop,label", "{t},{x},0,0,walk"),
        ("time,duration,x,y,activity", "{t},0.01,{x},{x},walk"),
        ("time,offset,label", "{t},{x},walk"),
    ],
)
def test_a_sensor_table_is_never_labels(write, header, row, rows):
    lines = (row.format(t=i / 100, x=9.8 + i % 3 / 10, i=i % 2) for i in range(rows))
    assert isinstance(read_file(write("\n".join([header, *lines]))), SensorFile)


def test_boris_offset_is_taken_off(odd_files, write):
    content = read_file(odd_files / "boris_offset.csv")
    assert spans(content.rows) == [(2, 5, "walk")] and "--offset 5400" in content.warnings[0]
    older = "Time offset (s),10.5,,\n,,,\nTime,Subject,Behavior,Status\n12,Al,fall,POINT\n"
    assert spans(read_file(write(older)).rows) == [(1.5, 1.5, "fall")]


def test_sensor_loggers_notes_go_by_the_clock_of_its_samples(odd_files, write, project):
    path = odd_files / "Annotation.csv"
    assert spans(read_file(path).rows) == [(1.5, 1.5, "stairs"), (4, 4, "sit"), (9, 9, "walk")]
    late = "".join(f"{int(NOON * 100 + i)}0000000,{i / 100},{i % 3}\n" for i in range(50, 1000))
    project.import_files([write("time,seconds_elapsed,x\n" + late), path], "r")
    assert [label.start_s for label in project.labels("r")] == pytest.approx([1, 3.5, 8.5])


def test_empaticas_tags_go_by_the_clock(odd_files, project):
    project.import_files([odd_files / "e4" / "tags.csv", odd_files / "e4" / "ACC.csv"], "r")
    assert spans(project.labels("r")) == [(1.25, 1.25, "tag"), (2.5, 2.5, "tag")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("tags.csv", ""),
        ("Annotation.csv", "\n"),
        ("Annotation.csv", "time,seconds_elapsed,text,millisecond_press_duration\n"),
    ],
)
def test_no_notes_are_no_error(write, project, name, text):
    project.import_files([write(samples()), write(text, name)], "r")
    assert project.labels("r") == []


@pytest.mark.parametrize("zone", ["", "+02:00"])
@pytest.mark.parametrize(
    "text",
    [
        "start,end,label\n12:01:00,12:02:00,walk\n",
        "start,end,label\n12:01,12:02,walk\n",
        "start,end,class\n2024-03-15 12:01:00,2024-03-15 12:02:00,walk\n",
        "date,start,end,activity\n2024-03-15,12:01,12:02,walk\n",
    ],
    ids=range(4),
)
def test_clock_times_are_those_of_the_sensors_own_zone(write, project, text, zone):
    project.import_files([write(samples(zone)), write(text, "labels.csv")], "r")
    assert spans(project.labels("r")) == [(60, 120, "walk")]


def test_unix_times_go_by_the_clock(write, project):
    text = f"start,end,label\n{1000 * (NOON + 60):.0f},{1000 * (NOON + 90):.0f},walk\n"
    project.import_files([write(samples("+02:00", 14)), write(text, "labels.csv")], "r")
    assert spans(project.labels("r")) == [(60, 90, "walk")]


def test_times_of_day_without_a_date_are_elapsed_only_if_that_fits(write, project):
    project.import_files(
        write("time,x\n" + "".join(f"{i / 2},{i % 7}\n" for i in range(8000))), "r"
    )
    with pytest.raises(WorkbenchError, match="times of day with no date"):
        project.import_files(write("start,end,label\n8:00,9:00,a\n", "labels.csv"), "r")
    project.import_files(write("start,end,label\n1:00:05,1:00:10,a\n", "labels.csv"), "r")
    assert spans(project.labels("r")) == [(3605, 3610, "a")]


def test_names_that_look_alike_are_joined(write, project):
    first = "tier,start,end,label\nHands,0,1,wave\nhands\u200b,1,2,Wave\nHands,2,3,wave\n"
    assert "Joined names" in " ".join(project.import_files(write(first), "a"))
    second = "tier,start_s,end_s,label\nHANDS,0,1,WA\u00adVE\nTask,0,1,x\n"
    for _ in range(2):
        assert "'HANDS' as 'Hands'" in " ".join(project.import_files(write(second), "b"))
    assert [(i.tier, i.label) for i in project.labels("a")] == [("Hands", "wave")] * 3
    assert [(i.tier, i.label) for i in project.labels("b")] == [("Hands", "wave"), ("task", "x")]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.tsv"])
def test_our_own_tables_keep_names_that_look_alike(write, project, tmp_path, name):
    project.import_files(write(samples()), "r")
    for second, text in enumerate(["s", "S"]):
        project.draw("r", "sounds", second, second + 1, text)
    project.export(tmp_path / name)
    with Project(tmp_path / "copy", create=True) as copy:
        copy.import_files(tmp_path / name, "r")
        assert spans(copy.labels("r")) == [(0, 1, "s"), (1, 2, "S")]


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        noise = chance.choice([b"", b"1e308", b"9" * 30, b"-", b"\xff", b"\0", b"nan", b"12:00"])
        noise += bytes(chance.choices(b'0123456789.,;:-e"\t\n x', k=chance.randint(0, 2)))
        data = data[:at] + noise + data[at + chance.randint(0, 8) :]
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.2 else data


def test_damage_gives_a_message_or_sound_labels(odd_files, tmp_path):
    names = ["Annotation.csv", "boris_offset.csv", "labels_frames.csv", "e4/tags.csv"]
    originals = [(odd_files / name).read_bytes() for name in names] + [t.encode() for t in TABLES]
    chance, path, read = random.Random(1), tmp_path / "file.csv", 0
    for original in originals * 12:
        path.write_bytes(damaged(original, chance))
        try:
            content = read_file(path, ReadOptions(25))
        except WorkbenchError as error:
            assert "file.csv" in str(error)
        else:
            rows = content.rows if isinstance(content, LabelFile) else content.annotations
            assert all(row.tier and row.start_s <= row.end_s for row in rows)
            read += bool(rows)
    assert read > 20
