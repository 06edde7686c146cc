"""A study of postures, from the start page to the export, by keys and clicks alone."""

import csv
from collections import Counter
from itertools import takewhile

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from driver import LEFT, Driver
from workbench.gui.app.application import OpenWindows, application
from workbench.gui.dialogs.export import ExportDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.new_project import NewProjectDialog
from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.model.gait import GAIT_TIERS

TIER, RATE_HZ = "posture", 50
KEYS = {"standing": "1", "sitting": "2", "laying": "3", "moving": "4"}
FIRST, SECOND = "s01-e01", "s02-e03"


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def spans_of(rows):
    return [(float(row["start_s"]), float(row["end_s"]), row["label"]) for row in rows]


def two_people(source, folder):
    """Their signals up to the first walk, with a study table. Returns the data set's labels."""
    folder.mkdir()
    truth, table = {}, ["recording,subject,file,stream,rate_hz,channels"]
    for name in (FIRST, SECOND):
        subject = name[:3]
        labels = spans_of(read_rows(source / subject / f"{name}.labels.csv"))
        still = takewhile(lambda label: label[2] != "walking", labels)
        truth[name] = [(*span, text if text in KEYS else "moving") for *span, text in still]
        for sensor in ("acc", "gyr"):
            file = f"{name}_{sensor}.txt"
            lines = (source / subject / file).read_text().splitlines()
            (folder / file).write_text("\n".join(lines[: round(truth[name][-1][1] * RATE_HZ)]))
            channels = " ".join(f"{sensor}_{axis}" for axis in "xyz")
            table.append(f"{name},{subject},{file},waist_{sensor},{RATE_HZ},{channels}")
    (folder / "study.csv").write_text("\n".join(table))
    return truth


def names_at(labels, times):
    return np.array([next((x for a, b, x in labels if a <= t < b), "") for t in times])


def retype(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)


@pytest.fixture
def windows():
    application()
    yield OpenWindows()
    QApplication.closeAllWindows()


def new_project(qtbot, windows, folder):
    page = windows.show_start_page()
    QTest.mouseClick(page.new_button, LEFT)
    qtbot.waitUntil(lambda: isinstance(QApplication.activeWindow(), NewProjectDialog))
    dialog = QApplication.activeWindow()
    retype(dialog.name, "Postures")
    retype(dialog.folder, str(folder))
    retype(dialog.annotator, "tester")
    retype(dialog.source.labels, ", ".join(KEYS))
    retype(dialog.source.tier, TIER)
    QTest.mouseClick(dialog.confirm, LEFT)
    qtbot.waitUntil(lambda: bool(windows.open))
    user = Driver(qtbot, *windows.open.values())
    user.come_back()
    return user


def out_of_place(user):
    """The gait tiers and parameter forms that there are right now."""
    tiers = {tier.name for tier in user.session.workspace.scheme.tiers}
    found = tiers.union(user.session.layout.tiers).intersection(GAIT_TIERS)
    forms = user.window.findChildren(ParameterForm)
    return found | {"a parameter form" for form in forms if not form.visibleRegion().isEmpty()}


def test_label_one_person_while_it_plays_and_review_the_next(qtbot, windows, real_data, tmp_path):
    truth = two_people(real_data / "daily-activities", tmp_path / "data")
    user = new_project(qtbot, windows, tmp_path)
    session, met = user.session, set()
    watch = QTimer(user.window, interval=100, timeout=lambda: met.update(out_of_place(user)))
    watch.start()
    user.drop(tmp_path / "data" / "study.csv")
    user.confirm(user.dialog(ImportDialog))
    assert (session.recording.name, session.layout.tiers) == (FIRST, [TIER])
    assert {c.label.name: c.label.key for c in user.window.label_palette.chips} == KEYS

    for start_s, _, label in truth[FIRST]:
        user.play_to(start_s)
        user.press(KEYS[label])
    user.play_to(session.extent[1] + 1)
    by_hand = user.labels(TIER)
    starts = [start_s for start_s, _, _ in truth[FIRST]]
    ends = [*starts[1:], session.extent[1]]
    assert by_hand == list(zip(starts, ends, (label for *_, label in truth[FIRST]), strict=True))

    user.press("Ctrl+T")
    user.wait(lambda: session.recording.name == SECOND and len(session.sheet.pending[TIER]))
    user.settle()
    times = np.arange(truth[SECOND][0][0], session.extent[1], 0.5)
    suggested = [item[1:4] for item in session.sheet.pending[TIER]]
    true = names_at(truth[SECOND], times)
    assert (names_at(suggested, times) == true).sum() > max((true == name).sum() for name in KEYS)

    user.press("N")
    assert user.window.reviewer.marked
    user.press("Esc", "F")
    for start_s, end_s, label in suggested:
        votes = Counter(true[(times >= start_s) & (times < end_s)].tolist())
        if votes and (seen := votes.most_common(1)[0][0]) not in (label, ""):
            user.click(TIER, (start_s + end_s) / 2)
            user.press(KEYS[seen])
    user.press("A")
    reviewed = user.labels(TIER)
    assert not len(session.sheet.pending[TIER])
    assert (names_at(reviewed, times) == true).mean() > 0.7

    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    retype(dialog.path, str(tmp_path / "postures.csv"))
    met.update(out_of_place(user))
    user.confirm(dialog)
    rows = read_rows(tmp_path / "postures.csv")
    assert {row["tier"] for row in rows} == {TIER}
    for name, labels in ((FIRST, by_hand), (SECOND, reviewed)):
        assert spans_of(row for row in rows if row["recording"] == name) == labels
    assert not met and not user.warning

    user.press("Ctrl+P")  # the watch does see a form, once one is asked for
    user.wait(lambda: met)
