from itertools import combinations, pairwise

import numpy as np
import pytest
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from builders import add_run
from driver import LEFT, PLAIN, pixels
from gutter_driver import ACC, GYR, name_of, read, row_of, scales
from workbench.gui.timeline.label_text import fitted
from workbench.gui.timeline.scale import Scale, tick_texts
from workbench.gui.timeline.traces import inks_of
from workbench.gui.widgets.theme import DARK, LIGHT, theme
from workbench.plugin import Suggestion

CTRL = Qt.KeyboardModifier.ControlModifier
# Machado, Oliveira and Fernandes (2009): full protanopia, deuteranopia and tritanopia.
COLOUR_BLINDNESS = [
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def count(widget, rect, colour):
    picture = pixels(widget.grab(rect).toImage()).astype(int)
    return int((np.abs(picture - QColor(colour).getRgb()[:3]).max(axis=2) < 40).sum())


def test_the_pointer_reads_each_channel_with_its_unit(reader):
    rect = row_of(reader, ACC).rect
    corner = QRect(rect.left(), rect.top(), 150, 16)
    before = pixels(reader.viewport.grab(corner).toImage())
    assert read(reader, ACC, 5) == ["x 3.000 y 4.000 z 12.000 g"]
    reader.wait(lambda: (pixels(reader.viewport.grab(corner).toImage()) != before).any())
    assert read(reader, GYR, 2.25) == ["x 150.0 y 0.0 z 50.0 deg/s"]
    assert read(reader, GYR, 6.5) == ["no data"]


def test_ctrl_and_the_wheel_zoom_the_values_until_a_double_click(reader):
    view, (automatic,) = reader.session.view, scales(reader, GYR)
    for _ in range(3):
        reader.wheel(GYR, 2, 1, CTRL)
    (zoomed,) = scales(reader, GYR)
    assert zoomed.high - zoomed.low == pytest.approx(0.8**3 * (automatic.high - automatic.low))
    middle = (row_of(reader, GYR).rect.height() - 1) // 2
    assert zoomed.value(middle) == pytest.approx(automatic.value(middle))
    assert reader.session.view == view and not scales(reader, ACC)[0].is_zoomed
    reader.wheel(GYR, 2, 1, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert scales(reader, GYR)[0].low == pytest.approx(zoomed.low + (zoomed.high - zoomed.low) / 10)
    QTest.mouseDClick(reader.viewport, LEFT, PLAIN, name_of(reader, GYR))
    assert scales(reader, GYR) == [automatic]


def test_an_axis_keeps_its_colour_whichever_is_liveliest_or_hidden(reader):
    def colours():
        (plot,) = row_of(reader, GYR).plots
        return {t.name: i.colour for t, i in zip(plot.traces, inks_of([plot])[0], strict=True)}

    assert colours() == (known := {axis: QColor(getattr(theme(), axis)) for axis in "xyz"})
    reader.press("Ctrl+Down")
    assert colours() == known
    reader.session.set_shown({"channel/wrist/gyr_x": False, "channel/s02_wrist/gyr_y": False})
    rect = row_of(reader, GYR).rect
    assert [count(reader.viewport, rect, known[axis]) > 100 for axis in "xyz"] == [0, 0, 1]


@pytest.mark.parametrize("sight", [np.eye(3), *COLOUR_BLINDNESS])
def test_the_axes_stay_apart_for_the_colour_blind(sight):
    assert (LIGHT.x, LIGHT.y, LIGHT.z) == (DARK.x, DARK.y, DARK.z)
    linear = np.array([QColor(c).getRgbF()[:3] for c in (LIGHT.x, LIGHT.y, LIGHT.z)]) ** 2.2
    seen = 255 * np.clip(linear @ np.transpose(sight), 0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 80


def test_ticks_are_round_distinct_and_have_room():
    random = np.random.default_rng(0)
    for _ in range(300):
        span = 10 ** random.uniform(-4, 7)
        low = span * random.choice([-0.5, 0, random.normal(), 500])
        scale = Scale(low, low + span, 2, int(random.integers(60, 400)))
        ticks = scale.ticks()
        assert len(ticks) >= 2 and len(set(tick_texts(ticks))) == len(ticks)
        assert all(scale.y(a) - scale.y(b) > 11.9 for a, b in pairwise(ticks))
        assert scale.y(ticks[-1]) > 1.9 and scale.y(ticks[0]) < 2.1 + scale.height
    assert tick_texts(Scale(-400, 400, 2, 49).ticks()) == ["−400", "0", "400"]
    assert tick_texts(Scale(0, 0.3, 2, 90).ticks()) == ["0", "0.1", "0.2", "0.3"]


def test_a_narrow_label_is_named_clearly_or_not_at_all(qapp):
    names = "swing", "sit", "walking_upstairs", "walking_downstairs"
    for name in names:
        texts = {fitted(name, room, names, qapp.font().family()).text for room in range(140)}
        assert {"", name} <= texts
        for part in texts - {"", name}:
            head, tail = part.split("…")
            assert len(head + tail) >= 4
            assert [n for n in names if n.startswith(head) and n.endswith(tail)] == [name]
    assert "walking_do…" in texts


def test_the_overview_shows_the_signal_and_the_doubts(reader):
    overview, session = reader.window.overview, reader.session

    def near(time_s, colour):
        x = round(overview.axis.x(time_s))
        return count(overview, QRect(x - 5, 0, 10, overview.height()), colour)

    def has_signal(time_s):
        x = round(overview.axis.x(time_s))
        return pixels(overview.grab(QRect(x, 9, 1, 22)).toImage()).std(axis=0).any()

    assert has_signal(2) and not has_signal(6.5)
    unsure = Suggestion("notes", 1, 4, "sit", 1.0, 0.3, "unsure")
    add_run(session.workspace, session.recording, [unsure])
    reader.wait(lambda: near(4, theme().doubt) > 10)
    assert not near(8, theme().doubt)
    reader.press("A")
    reader.wait(lambda: not near(4, theme().doubt))
