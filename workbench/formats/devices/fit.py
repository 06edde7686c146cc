"""FIT activities from sports watches and bike computers: records, raw motion, laps and pauses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.formats.devices.source import (
    CUT_OFF,
    Source,
    axes,
    device_name,
    point,
    stamped_signal,
)
from workbench.model.files import LabelRow, SensorFile
from workbench.model.signal import Channel, Kind, Signal

_EPOCH_S = 631_065_600  # the last day of 1989
_FIRST_DATE_S = 0x10000000  # smaller stamps count from when the device was switched on
_MOTION: dict[str, tuple[str, str, str, Kind]] = {
    "accelerometer_data": ("accel", "acceleration", "g", "acceleration"),
    "gyroscope_data": ("gyro", "gyroscope", "deg/s", "angular_rate"),
}
_USED = {"record", "lap", "event", "activity", "file_id", *_MOTION}
_Message = dict[str, Any]


def read(source: Source) -> SensorFile:
    messages, units = _messages(source)
    stamps = [m["timestamp"] for name in ("record", *_MOTION) for m in messages[name]]
    if not stamps:
        raise source.refusal(
            "the FIT file holds no records of an activity", "Choose an activity, or export as CSV"
        )
    zero_s = min(stamps)
    signals = [*_records(source, messages["record"], units, zero_s)]
    for name in _MOTION:
        signals += _motion(source, name, messages[name], zero_s)
    labels = [
        LabelRow(
            "laps", start - zero_s, start - zero_s + lap["total_elapsed_time"], f"lap {number}"
        )
        for number, lap in enumerate(messages["lap"], 1)
        if (start := lap.get("start_time")) and lap.get("total_elapsed_time")
    ]
    labels += [
        point(event["timestamp"] - zero_s, f"timer {str(event.get('event_type')).split('_')[0]}")
        for event in messages["event"]
        if event.get("event") == "timer"
    ]
    serial = next((message.get("serial_number") for message in messages["file_id"]), None)
    devices = [device_name("FIT", serial)] * len(signals)
    if zero_s < _FIRST_DATE_S:
        return source.content(signals, labels=labels, devices=devices)
    offsets = (m.get("local_timestamp", 0) - m["timestamp"] for m in messages["activity"])
    offset_s = next((round(s / 900) * 900.0 for s in offsets if abs(s) <= 14 * 3600), None)
    return source.content(signals, float(zero_s + _EPOCH_S), offset_s, labels, devices)


def _messages(source: Source) -> tuple[dict[str, list[_Message]], dict[str, str]]:
    import fitdecode

    messages: dict[str, list[_Message]] = defaultdict(list)
    units: dict[str, str] = {}
    size = source.file.stat().st_size
    checks = {
        "check_crc": fitdecode.CrcCheck.RAISE,
        "error_handling": fitdecode.ErrorHandling.IGNORE,
    }
    with source.file.open("rb") as file:
        try:
            for index, frame in enumerate(fitdecode.FitReader(file, processor=None, **checks)):
                if not index % 1000:
                    source.job.progress(0.9 * file.tell() / size)
                if frame.frame_type != fitdecode.FIT_FRAME_DATA or frame.name not in _USED:
                    continue
                fields = [f for f in frame.fields if f.value is not None and f.name]
                message = {field.name: field.value for field in fields}
                if isinstance(message.get("timestamp"), int) or frame.name == "file_id":
                    messages[frame.name].append(message)
                if frame.name == "record":
                    units |= {field.name: field.units or "" for field in fields}
        except fitdecode.FitEOFError:
            source.notes.append(CUT_OFF)
        except fitdecode.FitCRCError:
            source.notes.append("The file is damaged: its checksum fails, so values may be wrong.")
        except (fitdecode.FitError, AssertionError, LookupError, TypeError, ValueError):
            source.notes.append("The file is damaged. What comes before the damage was read.")
    return messages, units


def _records(
    source: Source, records: list[_Message], units: dict[str, str], zero_s: int
) -> Iterator[Signal]:
    by_second: dict[int, _Message] = defaultdict(dict)  # some devices write a record per sensor
    for record in records:
        by_second[record["timestamp"]] |= {
            name.removeprefix("enhanced_"): value
            for name, value in sorted(record.items(), key=lambda item: "enhanced_" in item[0])
            if isinstance(value, int | float) and not name.startswith(("unknown", "timestamp"))
        }
    found = dict.fromkeys(name for row in by_second.values() for name in row)
    if not (names := sorted(found, key=lambda name: name != "heart_rate")):
        return
    values = np.array([[row.get(n, np.nan) for n in names] for row in by_second.values()], float)
    channels = []
    for column, name in enumerate(names):
        unit = str(units.get(name) or units.get(f"enhanced_{name}", ""))
        if unit == "semicircles":
            values[:, column] *= 180 / 2**31
        channels.append(Channel(name, {"semicircles": "deg", "C": "°C"}.get(unit, unit)))
    yield stamped_signal(source, "", np.array([*by_second], float) - zero_s, values, channels)


def _motion(source: Source, name: str, messages: list[_Message], zero_s: int) -> Iterator[Signal]:
    field, title, unit, kind = _MOTION[name]
    for prefix, own_unit in (("calibrated_", unit), ("compressed_calibrated_", "mg"), ("", "raw")):
        keys = ["sample_time_offset", *(f"{prefix}{field}_{axis}" for axis in "xyz")]
        rows = [
            (m["timestamp"] - zero_s + (m.get("timestamp_ms", 0) + offset_ms) / 1000, *values)
            for m in messages
            if all(key in m for key in keys)
            for offset_ms, *values in zip(
                *(np.ravel(m[key]).tolist() for key in keys), strict=False
            )
            if offset_ms is not None
        ]
        if rows:
            table, channels = np.array(rows, float), axes(title, own_unit, kind)
            yield stamped_signal(source, title, table[:, 0], table[:, 1:], channels)
            return
