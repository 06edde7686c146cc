"""Telling other sensors from other people."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support import changed_sensors

from window_signals import changed, moving
from workbench.plugin import Channel, Job, RecordingData, Signal, Suggestion
from workbench_plugins.shared.familiarity import comparing, doubted, impression, strangeness

KNOWN = impression([moving()])
NEW = moving("two", ("run", "rest", "walk"), seed=1)


@pytest.mark.parametrize(
    "data", [NEW, moving(order=("rest",)), changed_sensors.unit(NEW), changed_sensors.rate(NEW)]
)
def test_other_doings_units_and_rates_are_not_strange(data):
    assert strangeness(data, KNOWN) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (changed_sensors.gain, comparing.LEVELLED),
        (changed_sensors.offset, comparing.LEVELLED),
        (changed_sensors.mounting, comparing.TURNED),
        (changed_sensors.dead_channel, comparing.DEAD),
        (lambda d: changed(d, values=d.signals[0].values * (-1, -1, 1)), comparing.TURNED),
    ],
)
def test_a_changed_sensor_is_named_with_its_cause(change, cause):
    assert strangeness(change(NEW), KNOWN) == [("acceleration", cause)]


def test_an_oddity_doubts_every_suggestion_and_tells_the_user():
    job, sure = Job(), [Suggestion("activity", 0, 1, "walk")]
    (item,) = doubted(sure, strangeness(changed_sensors.dead_channel(NEW), KNOWN), job)
    assert item.confidence == 0.5 and item.reason in job.notes[0]
    assert doubted(sure, [], job) == sure


def test_a_model_of_the_first_release_and_a_lacking_sensor_give_no_oddity():
    assert strangeness(changed_sensors.gain(NEW), {}) == []
    assert strangeness(replace(NEW, signals=()), KNOWN) == []


@pytest.mark.parametrize("axes", [(-1, -1, -1), (1, -1, 1)])
def test_a_reversed_gyroscope_of_a_real_person_disagrees_with_gravity(real_data, axes):
    def recording(person, trial, signs=(1, 1, 1)):
        folder, signals = real_data / "daily-activities" / person, []
        for name, kind, factor in ("acc", "acceleration", 1), ("gyr", "angular_rate", signs):
            values = np.loadtxt(folder / f"{person}-{trial}_{name}.txt") * factor
            channels = tuple(Channel(axis, "", kind) for axis in "xyz")
            signals.append(Signal(name, np.arange(len(values)) / 50, values, channels, 50.0))
        return RecordingData(person, tuple(signals))

    known = impression([recording("s01", "e01")])
    assert strangeness(recording("s02", "e03"), known) == []
    assert ("angular rate", comparing.FLIPPED) in strangeness(recording("s02", "e03", axes), known)
