"""The HDF5 layout of APDM's Opal sensors: a signal for each sensor, and the button's events."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from workbench.formats.devices.hdf5_members import members
from workbench.formats.devices.source import (
    Source,
    axes,
    device_name,
    point,
    stamped_signal,
    text_of,
)
from workbench.formats.sensors.channel_kinds_and_units import guess_channel
from workbench.model.files import SensorFile
from workbench.model.signal import Channel, Kind
from workbench.model.wording import listed

_MEASURES: dict[str, tuple[str, Kind]] = {
    "Accelerometer": ("m/s²", "acceleration"),
    "Gyroscope": ("rad/s", "angular_rate"),
    "Magnetometer": ("µT", "other"),
    "Barometer": ("kPa", "other"),
    "Temperature": ("°C", "other"),
}


class Sensor(NamedTuple):
    name: str
    clock: Any  # microseconds of Unix time
    datasets: dict[str, Any]
    settings: dict[str, Any]
    serial: str


def sensors_in(file: Any) -> list[Sensor]:
    """From format 5 on they are under Sensors. Before, each had its samples under Calibrated."""
    sensors, top = [], members(file)
    for serial, group in (members(top.get("Sensors")) or top).items():
        parts = members(group)
        is_new, is_old = "Sensors" in top and "Configuration" in parts, "Calibrated" in parts
        datasets = {n.removesuffix("s"): d for n, d in members(parts.get("Calibrated")).items()}
        if (is_new or is_old) and "Time" in parts and "Accelerometer" in (datasets or parts):
            settings = dict(parts.get("Configuration", group).attrs)
            label = text_of(settings.get("Label 0", settings.get("MonitorLabel", "")))
            sensors.append(
                Sensor(label or serial, parts["Time"], datasets or parts, settings, serial)
            )
    return sensors


def read(source: Source, file: Any, sensors: list[Sensor]) -> SensorFile:
    if source.sheet:
        wanted = [name.strip().casefold() for name in source.sheet.split(",")]
        remedy = f"Pass --sheet with one of {listed((repr(s.name) for s in sensors), 20)}"
        sensors = [s for s in sensors if "*" in wanted or s.name.casefold() in wanted]
        if not sensors:
            raise source.refusal(f"there is no sensor {source.sheet!r}", remedy)
    clocks = [np.ravel(sensor.clock[()]).astype(np.int64) for sensor in sensors]
    zero_us = min((int(clock[clock > 0].min()) for clock in clocks if (clock > 0).any()), default=0)
    signals, devices = [], []
    for index, (sensor, clock) in enumerate(zip(sensors, clocks, strict=True)):
        source.job.progress(index / len(sensors))
        if not (is_stamped := clock > 0).any():  # unused rows are zero
            source.notes.append(f"Left out {sensor.name!r}, which has no samples.")
            continue
        side, columns = guess_channel(sensor.name, "").side, []
        channels: list[Channel] = []
        for measure, (usual, kind) in _MEASURES.items():
            if (dataset := sensor.datasets.get(measure)) is None or len(dataset) != len(clock):
                continue
            name = f"{sensor.name} {measure.lower()}"
            unit = text_of(dataset.attrs.get("Units", usual))
            columns.append(dataset[()].reshape(len(clock), -1))
            is_single = columns[-1].shape[1] == 1
            channels += (
                [Channel(name, unit, kind, side)] if is_single else axes(name, unit, kind, side)
            )
        times, values = (clock[is_stamped] - zero_us) / 1e6, np.hstack(columns)[is_stamped]
        signals.append(stamped_signal(source, sensor.name, times, values, channels))
        devices.append(device_name("APDM", sensor.serial))
    events = members(file).get("Annotations")
    labels = []
    if {"Time", "Annotation"} <= set(getattr(getattr(events, "dtype", None), "names", None) or ()):
        rows = np.ravel(events[()])  # type: ignore[index]
        labels = [point((int(r["Time"]) - zero_us) / 1e6, text_of(r["Annotation"])) for r in rows]
    offset_s = None
    with suppress(KeyError, ValueError):
        if abs(hours := float(text_of(sensors[0].settings["Timezone Offset"]))) <= 14:
            offset_s = hours * 3600
    return source.content(signals, zero_us / 1e6, offset_s, labels, devices)
