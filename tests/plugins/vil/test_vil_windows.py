"""Windows that suit the labels and the recordings."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support.changed_sensors import mounting

from vil_signals import made_up, strokes
from workbench.plugin import Job
from workbench_plugins.shared.windows import windows_of
from workbench_plugins.shared.windows.movements import OWN_AXIS
from workbench_plugins.vil import Vil

BRIEF = strokes((5, 6.2, "still"), (35, 36.2, "walk"))


def lasting(seconds, labels=None):
    data = made_up(labels=labels)
    return replace(data, signals=(replace(data.signals[0], times=np.linspace(0, seconds, 9001)),))


@pytest.mark.parametrize(
    ("seconds", "labels", "preset", "length_s"),
    [
        (12, None, "movements", 0.6),
        (12, strokes((0, 12, "walk")), "activities", 2.5),
        (600, None, "activities", 2.5),
        (600, BRIEF, "movements", 0.6),
        (600, strokes((0, 0.1, "walk"), (1, 1.1, "walk"), (5, 25, "walk")), "activities", 2.5),
        (600, {"activity": [i._replace(seen=False) for i in BRIEF["activity"]]}, "activities", 2.5),
        (86_400, None, "routines", 60),
        (86_400, strokes((0, 10, "stairs")), "activities", 5),
        (20 * 86_400, BRIEF, "activities", 10),
    ],
)
def test_the_length_comes_from_whole_labels_or_the_recordings(seconds, labels, preset, length_s):
    fitted = Vil().fitted_to([lasting(seconds, labels)])
    assert (fitted.preset, fitted.length_s) == (preset, length_s)


def test_a_length_that_was_set_holds_and_the_model_says_that_it_blurs_the_labels():
    model = Vil(window_s=2.0).train([made_up(labels=BRIEF)], None, Job())
    assert "windows of 2 s. Labels last about 1.2 s, shorter than" in model.info["summary"]


def test_movements_are_described_alike_however_the_sensor_is_worn():
    data, plugin = made_up(labels=BRIEF), Vil(preset="movements")
    gyroscope = made_up(seed=1, kind="angular_rate").signals[0]
    data = replace(data, signals=(*data.signals, replace(gyroscope, name="gyroscope")))
    ours, turned = (windows_of(each, plugin, Job()) for each in (data, mounting(data)))
    names = [name for name in ours.names if OWN_AXIS not in name]
    assert "angular rate: turning" in names
    assert np.allclose(ours.columns(names), turned.columns(names), atol=0.01)
    found = plugin.suggest(data.between(0, 60), plugin.train([data], None, Job()), Job())
    assert [(s.label, round(s.end_s)) for s in found] == [("still", 30), ("walk", 60)]
