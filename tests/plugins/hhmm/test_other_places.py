"""The `hhmm` plugin on sensors that are not on the foot."""

import shutil
from dataclasses import replace

import pytest
from benchmarks.support import changed_sensors
from benchmarks.support.hhmm import scoring
from benchmarks.support.hhmm.simulated import simulated
from benchmarks.support.studies import read_study

from workbench.plugin import DOUBTFUL_BELOW, Job, WorkbenchError
from workbench_plugins.hhmm import Hhmm

pytestmark = pytest.mark.usefixtures("brief_training")


def walk_of(subject):
    data = simulated(subject)
    end_s = data.labels["task"][0].end_s
    labels = {tier: [i for i in own if i.end_s <= end_s] for tier, own in data.labels.items()}
    return replace(data.between(0, end_s), labels=labels)


def with_no_side(data, side="right"):
    """One foot's IMU alone, and nothing says where it was worn."""
    (signal, *_) = (s for s in data.find(side=side) if s.channels[0].kind != "pressure")
    channels = tuple(replace(channel, side="none") for channel in signal.channels)
    return replace(data, signals=(replace(signal, name="sensor", channels=channels),))


def effort(data, model):
    return scoring.score([scoring.trial(data, model)], within_reference=True).effort


def test_a_few_strides_of_one_foot_teach_it_that_foot_and_it_names_the_other():
    teacher, job = with_no_side(walk_of(1)), Job()
    few = replace(teacher, labels={"phase_right": teacher.labels["phase_right"][2:11]})
    model = Hhmm().train([few], None, Job())
    found = Hhmm().suggest(replace(teacher, labels={}), model, job)
    assert {item.tier for item in found} == {"activity_right", "phase_right"}
    assert next(item for item in found if item.tier == "activity_right").label == "rest"
    assert "has not learned the left foot" in " ".join(job.notes)
    own = {tier: labels for tier, labels in teacher.labels.items() if tier.endswith("right")}
    assert effort(replace(teacher, labels=own), model) < 0.2


def test_a_foot_with_an_imu_is_read_from_it_and_the_other_from_what_there_is():
    def one_sided(data):
        return replace(data, signals=tuple(data.find(side="left")))

    model = Hhmm().train([one_sided(walk_of(1))], None, Job())
    assert model.info["body"]["sides"] == ["right"] and "units" in model.info
    found = Hhmm().suggest(one_sided(walk_of(2)), model, Job())
    assert {item.tier for item in found} == set(Hhmm.tiers)


def test_untrained_and_published_say_what_to_do_with_such_a_sensor():
    data = with_no_side(walk_of(1))
    with pytest.raises(WorkbenchError, match="label a few strides, and train"):
        Hhmm().suggest(data, None, Job())
    with pytest.raises(WorkbenchError, match="use emissions=network"):
        Hhmm(emissions="mixture").train([data], None, Job())


def test_the_lower_backs_of_real_people_give_both_feet_however_they_are_worn(real_data, tmp_path):
    for name in ("back-imu-walks", "foot-imu-walks"):
        for person in ("s01", "s04", "s06"):
            source = real_data / name / person
            shutil.copytree(source, tmp_path / name / person, copy_function=shutil.copyfile)
    header, *rows = (real_data / "back-imu-walks" / "study.csv").read_text().splitlines()
    rows = [row for row in rows if row.startswith(("s04-", "s06-", "s01-t1,"))]
    (tmp_path / "back-imu-walks" / "study.csv").write_text("\n".join([header, *rows]))
    new, *taught = sorted(read_study(tmp_path / "back-imu-walks"), key=lambda walk: walk.name)
    model = Hhmm().train(taught, None, Job())
    assert effort(new, model) < 0.25
    assert effort(changed_sensors.mounting(new), model) <= effort(new, model) + 0.05
    for change in (changed_sensors.offset, changed_sensors.dead_channel):
        found, said = changed_sensors.outcome(Hhmm(), change(new), model)
        assert said and all(item.confidence < DOUBTFUL_BELOW for item in found)
