"""Workbooks, compressed files, Parquet, EDF and data frames read as their CSV would."""

import bz2
import gzip
import json
import lzma
import zipfile
from datetime import UTC, date, datetime, time, timedelta

import edfio
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from workbench import Project
from workbench.formats.sensors.study_table import read_study_table
from workbench.formats.tables import compressed
from workbench.model.errors import WorkbenchError
from workbench.model.files import ReadOptions
from workbench.project.importing.inspecting import read_file
from workbench.project.importing.preview import preview_file
from workbench.project.importing.staging import ImportRequest

NOON = datetime(2024, 3, 15, 12)
NOON_S = NOON.replace(tzinfo=UTC).timestamp()
STEPS = [*range(29), 30]
FORCE = [i % 7 + 0.25 for i in STEPS]
NAME = "left force [N]"
FRAME = pl.DataFrame({"time": [i / 10 for i in STEPS], NAME: FORCE})
TABLE = [FRAME.columns, *FRAME.rows()]
CSV = FRAME.write_csv().encode()
DATES = [NOON + timedelta(seconds=i / 10) for i in STEPS]
LABELS = [["Tier", "Start (s)", "End (s)", "Label"], ["task", 1.5, time(0, 1, 2), "sit\ndown"]]


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm:ss.000"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)
    return path


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return path


def edf(path, kind=edfio.Edf, lead=edfio.EdfSignal):
    force = lead(np.array(FORCE), 10, label="left force", physical_dimension="N")
    slow = lead(np.arange(6.0), 2, label="Gyro X")
    kind(
        [slow, force],
        recording=edfio.Recording(startdate=date(2024, 3, 15)),
        starttime=time(12),
        annotations=[edfio.EdfAnnotation(1, None, "stumble"), edfio.EdfAnnotation(0.5, 2, "walk")],
    ).write(path)
    return path


WRITERS = {
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV)),
    "utf16.gz": lambda path: path.write_bytes(gzip.compress(CSV.decode().encode("utf-16"))),
    "a.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "a.csv.xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "a.csv.zst": lambda path: path.write_bytes(compressed.zstd().compress(CSV)),
    "a.zip": lambda path: archive(path, {"x/a.csv": CSV, "__MACOSX/a.csv": "?", "meta/b.csv": "?"}),
    "a.xlsx": lambda path: workbook(path, Notes=[["Height", 178]], Data=[["Walk 1"], [], *TABLE]),
    "a [1].parquet": FRAME.write_parquet,
    "a.edf": edf,
    "a.bdf": lambda path: edf(path, edfio.Bdf, edfio.BdfSignal),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_container_previews_and_imports_from_a_study_table(tmp_path, name):
    WRITERS[name](tmp_path / name)
    preview = preview_file(ImportRequest(tmp_path / name, "walk"))
    assert (preview.problem, len(preview.rows)) == ("", 20)
    assert any(column.startswith("left force") for column in preview.columns)
    study = workbook(
        tmp_path / "study.xlsx", Read=[["me"]], Files=[["recording", "file"], [7, name]]
    )
    with Project(tmp_path / "project", create=True) as project:
        project.import_study(study)
        signal = next(s for s in project.data("7").signals if s.channels[0].unit == "N")
    assert (signal.channels[0].kind, signal.channels[0].side) == ("pressure", "left")
    np.testing.assert_allclose(signal.times[:29], FRAME["time"][:29])
    np.testing.assert_allclose(signal.values[:, 0], FORCE, atol=1e-3)


@given(name=st.sampled_from(list(WRITERS)), data=st.data())
def test_damaged_containers_give_a_signal_or_a_message(tmp_path_factory, name, data):
    path = tmp_path_factory.mktemp("damaged") / name
    WRITERS[name](path)
    content = bytearray(path.read_bytes())
    # As a share, since a workbook holds the time of writing, and its size varies with that.
    place = data.draw(st.integers(0, 9999)) * len(content) // 10_000
    stop = place + 1 if data.draw(st.booleans()) else None
    content[place:stop] = data.draw(st.binary(max_size=1))
    path.write_bytes(content)
    try:
        signals = read_file(path).signals
    except WorkbenchError as error:
        assert name in str(error)
    else:
        assert all((np.diff(signal.times) > 0).all() for signal in signals)


def test_sheets_of_sensors_share_their_dates(tmp_path):
    left = [["when", "force"], *zip(DATES, FORCE, strict=True)]
    right = [left[0], *left[6:]]
    path = workbook(tmp_path / "a.xlsx", Right=right, Left=left, Labels=LABELS)
    file = read_file(path)
    found = [(s.name, s.channels[0].side, s.times[0]) for s in file.signals]
    assert found == [("Right", "right", 0.5), ("Left", "left", 0)]
    assert file.epoch_s == NOON_S
    assert "not 'Labels'" in file.warnings[-1]
    assert read_file(path, ReadOptions(sheet="labels")).rows[0][:4] == (
        "task",
        1.5,
        62,
        "sit\ndown",
    )
    with pytest.raises(WorkbenchError, match=r"no sheet 'Feet'.*'Right', 'Left'"):
        read_file(path, ReadOptions(sheet="Feet"))


def test_a_long_sheet_is_never_passed_over(tmp_path):
    untimed = [["a", "b"], *([i % 3, i % 5] for i in range(300))]
    with pytest.raises(WorkbenchError, match=r"sheet 'Raw'.*--rate.*--sheet"):
        read_file(workbook(tmp_path / "a.xlsx", Data=TABLE, Raw=untimed))


def test_named_tables_in_containers(tmp_path):
    protocol = [["Our protocol"], ["task", "activities"], ["Corridor", "walk, rest"], ["Total"]]
    (task,) = read_file(workbook(tmp_path / "p.xlsx", A=protocol)).rows
    assert task[:2] == ("Corridor", ("walk", "rest"))
    study = workbook(tmp_path / "s.xlsx", A=[["recording", "file", "sheet"], ["007", "a", "Left"]])
    assert [(r.recording, r.options.sheet) for r in read_study_table(study)] == [("007", "Left")]
    labels = pl.DataFrame({"tier": ["t"], "start_s": [1.0], "end_s": [2.0], "label": ["a"]})
    labels.write_parquet(tmp_path / "l.parquet")
    assert read_file(tmp_path / "l.parquet").rows[0][:4] == ("t", 1, 2, "a")


def test_an_archive_of_several_tables_asks_which(tmp_path):
    path = archive(tmp_path / "a.zip", {"x/a.csv": b"t,x\n0.1,1\n", "x/b.csv": CSV})
    with pytest.raises(WorkbenchError, match=r"'x/a.csv', 'x/b.csv'.*--sheet"):
        read_file(path)
    assert read_file(path, ReadOptions(sheet="b.csv")).rows == 30


def test_bids_physio(tmp_path):
    sidecar = {"SamplingFrequency": 50, "Columns": ["acc_x", "emg"], "emg": {"Units": "mV"}}
    (tmp_path / "sub-1_physio.json").write_text(json.dumps(sidecar))
    (tmp_path / "sub-1_physio.tsv.gz").write_bytes(gzip.compress(b"1.5\t2\n0.5\t3\n"))
    (signal,) = read_file(tmp_path / "sub-1_physio.tsv.gz").signals
    assert [(c.name, c.unit) for c in signal.channels] == [("acc_x", ""), ("emg", "mV")]
    assert signal.times.tolist() == [0, 0.02]


def test_edf_rates_and_pauses(tmp_path):
    path = edf(tmp_path / "a.edf")
    file = read_file(path)
    assert [(s.name, s.rate_hz) for s in file.signals] == [("", 10), ("2Hz", 2)]
    assert file.epoch_s == NOON_S
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+2\x14", b"+9\x14"))
    assert read_file(path).signals[1].times.tolist() == [0, 0.5, 1, 1.5, 9, 9.5]


def test_edf_annotations_become_labels_beside_their_samples(tmp_path):
    (tmp_path / "early.csv").write_text("time,x\n2024-03-15T11:59:50,1\n2024-03-15T11:59:51,2\n")
    with Project(tmp_path / "project", create=True) as project:
        project.import_files([edf(tmp_path / "a.edf"), tmp_path / "early.csv"], "walk")
        project.import_files(tmp_path / "a.edf", "walk", offset_s=7)  # it is there already
        labels = project.data("walk").labels
    assert sorted(label[:4] for tier in labels.values() for label in tier) == [
        ("annotations", 10.5, 12.5, "walk"),
        ("events", 11, 11, "stumble"),
    ]


def imported(tmp_path, data, **options):
    with Project(tmp_path / "project", create=True) as project:
        project.import_signal(data, "walk", **options)
        (signal,) = project.data("walk").signals
    return signal.channels[0].kind, signal.times.round(6).tolist(), signal.values[:, 0].tolist()


EXPECTED = "pressure", FRAME["time"].to_list(), FORCE
DATA = {
    "array": (FRAME.to_numpy(), {"channels": [NAME]}),
    "structured array": (FRAME.to_numpy(structured=True), {}),
    "columns": ({"when": np.array(DATES, "M8[ns]"), NAME: FORCE}, {}),
    "counter": ({"frame": STEPS, NAME: FORCE}, {"rate_hz": 10}),
    "reversed": (FRAME.reverse().lazy(), {}),
    "zoned": (FRAME.with_columns(time=pl.Series(DATES).dt.replace_time_zone("Asia/Tokyo")), {}),
    "durations": (FRAME.with_columns(time=pl.Series(DATES) - NOON, note=pl.lit([1])), {}),
    "clock times": (FRAME.with_columns(time=pl.Series(DATES).dt.time()), {}),
}


@pytest.mark.parametrize(("data", "options"), DATA.values(), ids=DATA)
def test_arrays_and_frames(tmp_path, data, options):
    assert imported(tmp_path, data, **options) == EXPECTED


@pytest.mark.parametrize("index", ["dates", "zoned", "seconds", "rows"])
def test_pandas_frames(tmp_path, index):
    table = pd.DataFrame({NAME: pd.array(FORCE, "Float64"), "note": "text"})
    if index == "rows":
        table["time"] = FRAME["time"].to_list()
    elif index == "seconds":
        table.index = FRAME["time"].to_list()
    else:
        table.index = pd.DatetimeIndex(DATES, tz="UTC" if index == "zoned" else None)
    assert imported(tmp_path, table) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.zeros((3, 900)), "shape"),
        (np.zeros((0, 3)), "empty"),
        ({"a": [1], "b": [1, 2]}, "equally long"),
        (np.ones((9, 3)), "rate"),
        ("walk.csv", "shape"),
    ],
)
def test_unusable_data(tmp_path, data, cause):
    with pytest.raises(WorkbenchError, match=cause):
        imported(tmp_path, data)
