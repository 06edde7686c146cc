"""Which of a recording's channels are a foot's gyroscope and accelerometer."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from workbench.plugin import FEET, Kind, RecordingData, Side, Signal, WorkbenchError
from workbench.signals.unit_factors import stated_factor

_PLACES = (  # from the best stand-in for the foot to the worst; None is a name that does not say
    "foot|feet|shoe|heel|instep|(?<![a-z])toe",
    "sole",
    None,
    "ankle|shank|shin|calf|tibia|lower.?leg",
    "thigh|knee|hip|pocket|leg",
    "wrist|hand|(?<![a-z])arm|forearm|upper.?arm|elbow|shoulder",
)
# To call a sensor misplaced takes a whole word, since "college" holds no leg.
_ELSEWHERE = re.compile(
    "(?<![a-z])(?:l|r|left|right)?(ankle|shank|shin|calf|tibia|thigh|knee|hip|pocket|wrist|hand"
    "|(?:fore|upper.?)?arm|(?:lower|upper).?(?:leg|back)|elbow|shoulder|lumbar|waist|pelvis|trunk"
    "|chest|sternum|head)(?:l|r|left|right)?(?![a-z])"
)
_AXIS = re.compile(r"(?<![a-z])[xyz](?![a-z])|[xyz]$", re.I)


class Imu(NamedTuple):
    gyro: Signal  # one to three axes
    acc: Signal | None  # three axes
    place: str  # by name: "foot", another part of the body, or "" if the name does not say
    lacks_axis: bool  # one of the gyroscope's channels is empty


def foot_imus(data: RecordingData, side: Side) -> list[Imu]:
    """In order of time. Of sensors that overlap, the one most likely on the foot is used."""
    if not any(data.find("angular_rate", foot) for foot in FEET):
        raise WorkbenchError(_why_no_gyroscope(data))
    chosen: list[Signal] = []
    for gyro in sorted(_sensors(data, "angular_rate", side), key=_preference):
        if not any(_overlap_s(gyro, other) >= 0 for other in chosen):
            chosen.append(gyro)
    accs = [acc for acc in _sensors(data, "acceleration", side) if len(acc.channels) == 3]
    widths = {signal.name: len(signal.channels) for signal in data.find("angular_rate", side)}
    return [
        Imu(
            gyro,
            _partner(gyro, accs),
            _named_place(gyro),
            len(gyro.channels) == 2 < widths[gyro.name],
        )
        for gyro in sorted(chosen, key=lambda s: s.times[0])
    ]


def _named_place(sensor: Signal) -> str:
    if _place(sensor) < _PLACES.index(None):
        return "foot"
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", f"{sensor.channels[0].name} {sensor.name}").lower()
    found = _ELSEWHERE.search(words)
    return re.sub("[^a-z]", " ", found[1]) if found else ""


def _sensors(data: RecordingData, kind: Kind, side: Side) -> list[Signal]:
    """Each set of up to three axes that holds data. One stream may carry several."""
    sensors = []
    for signal in data.find(kind, side):
        filled = np.flatnonzero(np.isfinite(signal.values).any(axis=0)).tolist()
        by_stem: dict[str, list[int]] = {}
        for column in filled:
            by_stem.setdefault(_AXIS.sub("", signal.channels[column].name), []).append(column)
        named = len(filled) > 3 and len(by_stem) < len(filled)
        for group in by_stem.values() if named else [filled]:
            sensors += [signal.columns(group[i : i + 3]) for i in range(0, len(group), 3)]
    return sensors


def _preference(gyro: Signal) -> tuple[int, int, int, float]:
    # Where names do not tell, the foot is what turns fastest.
    speed = float(np.abs(np.nan_to_num(gyro.values)).mean())
    speed *= stated_factor(gyro.channels[0].unit) or np.radians(1)  # most gyroscopes give deg/s
    place = _place(gyro)
    return max(place, _PLACES.index(None)), -len(gyro.channels), place, -speed


def _place(sensor: Signal) -> int:
    for name in (sensor.channels[0].name, sensor.name):
        for rank, words in enumerate(_PLACES):
            if words and re.search(words, name, re.I):
                return rank
    return _PLACES.index(None)


def _partner(gyro: Signal, accs: list[Signal]) -> Signal | None:
    """The accelerometer most likely in the same housing."""

    def kinship(acc: Signal) -> tuple[bool, bool, float]:
        gyro_name, acc_name = (f"{each.name} {each.channels[0].name}" for each in (gyro, acc))
        alike = SequenceMatcher(None, gyro_name, acc_name).ratio()
        return _place(acc) == _place(gyro), acc.name == gyro.name, alike

    lowest = max(_place(gyro), _PLACES.index(None))
    half_s = (gyro.times[-1] - gyro.times[0]) / 2
    fitting = [acc for acc in accs if _overlap_s(gyro, acc) >= half_s and _place(acc) <= lowest]
    return max(fitting, key=kinship, default=None)


def _overlap_s(one: Signal, other: Signal) -> float:
    return float(min(one.times[-1], other.times[-1]) - max(one.times[0], other.times[0]))


def _why_no_gyroscope(data: RecordingData) -> str:
    if data.find("angular_rate"):
        return (
            f"The angular-rate channels of '{data.name}' have no side, so the feet cannot be told "
            "apart. Set the side of each foot's sensor to left or right, or import it with --side. "
            "For a sensor elsewhere on the body, label a few strides, and train 'hhmm'."
        )
    return (
        f"'{data.name}' has no angular-rate channels. Import a foot's gyroscope, "
        "or set the kind of its channels to angular rate. "
        "For other sensors, label a few strides, and train 'hhmm'."
    )
