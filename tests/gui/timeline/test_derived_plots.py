import threading

import pytest
from PySide6.QtCore import Qt

from gutter_driver import ACC, GYR, choose, read, row_of, scales, titles
from workbench.gui.timeline.cut_offs import CutOffDialog
from workbench.project import derived_samples
from workbench.project.alignment.clocks import shift_stream


def files(user, folder):
    found = (user.session.workspace.path / folder).rglob("*.npy")
    return {path: path.read_bytes() for path in found}


def test_a_magnitude_is_cached_apart_from_the_samples_and_leaves_nothing_behind(
    reader, monkeypatch
):
    monkeypatch.setattr(derived_samples, "_WORTH_A_FILE", 0)
    before = files(reader, "signals"), files(reader, "cache"), reader.session.streams
    choose(reader, ACC, "Add magnitude")
    title = f"{ACC}, magnitude"
    assert titles(reader)[2:] == [ACC, title, GYR]
    assert read(reader, title, 2) == ["13.000 g"]
    assert read(reader, title, 6.5) == ["no data"]
    assert reader.window.streams.tree.findItems(title, Qt.MatchFlag.MatchRecursive)
    assert len(files(reader, "cache")) == len(before[1]) + 2
    choose(reader, title, "Remove")
    assert title not in titles(reader)
    assert (files(reader, "signals"), files(reader, "cache"), reader.session.streams) == before


def test_a_derivative_is_computed_in_the_background_and_follows_the_clock(reader, monkeypatch):
    real, go_on, threads = derived_samples.derive, threading.Event(), []

    def slow(*given):
        threads.append(threading.current_thread())
        go_on.wait(10)
        return real(*given)

    monkeypatch.setattr(derived_samples, "derive", slow)
    choose(reader, GYR, "Add derivative")
    title = f"{GYR}, derivative"
    reader.press("+", "F")
    assert scales(reader, title) == []
    go_on.set()
    (line,) = read(reader, title, 2)
    assert float(line.split()[1]) == pytest.approx(1256, abs=6) and line.endswith("deg/s²")
    shift_stream(reader.session.workspace, reader.session.streams[0], 1.5)
    assert read(reader, title, 8) == ["no data"]
    assert read(reader, title, 3)[0].startswith("x −12")
    assert len(threads) == 1 and threads[0] is not threading.main_thread()


def test_a_typed_cut_off_is_checked_here_and_in_slower_recordings(reader):
    choose(reader, GYR, "Add filtered", "High pass")
    dialog = reader.dialog(CutOffDialog)
    for typed, cause in (("fast", "not a frequency"), ("60", "below 50 Hz"), ("12,5 Hz", "")):
        reader.press("Ctrl+A")
        reader.type(typed)
        reader.press("Return")
        assert not cause or cause in dialog.problem.text()
    reader.come_back()
    title = f"{GYR}, high pass 12.5 Hz"
    choose(reader, title, "Overlay on", GYR)
    assert read(reader, both := f"{GYR} + {title}", 2.25)[1] == "x 0.0 y 0.0 z 0.0 deg/s"
    assert len(set(scales(reader, both))) == 1
    reader.press("Ctrl+Down")
    assert len(read(reader, both, 2)) == 1
    assert "below 10 Hz" in reader.window.timeline.deriver.remark(row_of(reader, both).plots[1])


def test_a_spectrogram_zooms_within_its_frequencies(reader):
    choose(reader, GYR, "Add spectrogram")
    title = f"{GYR}, spectrogram"
    assert scales(reader, title)[0][:2] == (0, 50)
    choose(reader, title, "Zoom in")
    assert scales(reader, title)[0][:2] == pytest.approx((0, 25))
    rect, x = row_of(reader, title).rect, round(reader.window.timeline.axis.x(3))
    picture = reader.viewport.grab().toImage()
    darkest = min(
        range(rect.height()), key=lambda y: picture.pixelColor(x, rect.top() + y).lightness()
    )
    assert scales(reader, title)[0].value(darkest) == pytest.approx(1, abs=0.5)
    reader.press("Ctrl+Down")
    assert scales(reader, title)[0][:2] == (0, 10)
