"""Entering a calibration as an edit, taking it out, and finding one to use again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from workbench.model.calibration import Calibration
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.project.calibration.sensors import Sensor, all_sensors
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace

Changes = Sequence[tuple[Stream, Stream]]  # before and after


def check_one_device(sensors: Sequence[Sensor]) -> None:
    named = next((sensor for sensor in sensors if sensor.stream.device), sensors[0])
    neighbours: dict[str, list[Sensor]] = {}
    for sensor in sensors:
        peers = neighbours.setdefault(sensor.stream.recording, [named])
        if other := next((peer for peer in peers if not peer.may_be(sensor)), None):
            raise WorkbenchError(
                f"{other.title} and {sensor.title} are different sensors. Choose one of them."
            )
        peers.append(sensor)


def changes_for(
    sensors: Sequence[Sensor], corrections: Calibration, device: str = "", earlier: Changes = ()
) -> Changes:
    """They replace what these sensors had, so nothing is ever corrected twice."""
    changed = {before.id: (before, after) for before, after in earlier}
    for sensor in sensors:
        for kind, triple in sensor.triples.items():
            before, after = changed.get(triple.stream.id, (triple.stream, triple.stream))
            kept = [c for c in after.calibration if not {*c.columns} & {*triple.columns}]
            kept += [replace(c, columns=triple.columns) for c in corrections if c.kind == kind]
            calibration = tuple(sorted(kept, key=lambda correction: correction.columns))
            after = replace(after, calibration=calibration, device=device.strip() or after.device)
            changed[before.id] = before, after
    return [(before, after) for before, after in changed.values() if before != after]


def prepare(samples: Samples, changes: Changes, job: Job) -> Changes:
    """The slow half, for any thread: what the window would otherwise compute to show them."""
    for index, (_, stream) in enumerate(changes):
        samples.prepare(stream, job.part(index, len(changes), f"Calibrating {stream.name}"))
    return changes


def commit_changes(workspace: Workspace, changes: Changes) -> None:
    """One undo takes back all of it."""
    with workspace.transaction():
        for before, after in changes:
            is_removal = len(after.calibration) < len(before.calibration) and not (
                set(after.calibration) - set(before.calibration)
            )
            summary = f"{'Remove the calibration of' if is_removal else 'Calibrate'} {before.name}"
            records = (RecordChange(before, after),)
            workspace.commit(Edit("calibrate", summary, before.recording, records=records))


def corrections_of(sensor: Sensor) -> Calibration:
    """Empty unless its accelerometer is calibrated."""
    found = (triple.correction for triple in sensor.triples.values())
    return tuple(filter(None, found)) if sensor.acc.correction else ()


def donor_for(sensor: Sensor, among: Sequence[Sensor], device: str = "") -> Sensor | None:
    """The calibrated stream of the same device that is nearest in time, or else the last."""
    donors = [
        other
        for other in reversed(among)
        if other.key != sensor.key and sensor.is_same_device(other, device) and other.acc.correction
    ]

    def apart_s(other: Sensor) -> float:
        ours, theirs = sensor.stream.epoch_s, other.stream.epoch_s
        return float("inf") if ours is None or theirs is None else abs(ours - theirs)

    return min(donors, key=apart_s, default=None)


def on_offer(workspace: Workspace, streams: Iterable[Stream]) -> set[str]:
    """The ids of those that lack a calibration which their device has elsewhere."""
    wanting = {stream.id for stream in streams if stream.device and not stream.growing}
    sensors = all_sensors(workspace) if wanting else []
    bare = (s for s in sensors if s.stream.id in wanting and not s.acc.correction)
    return {sensor.stream.id for sensor in bare if donor_for(sensor, sensors)}
