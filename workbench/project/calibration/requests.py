"""Calibrating by names, for the command line and for scripts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.wording import counted, listed
from workbench.project.calibration import applying, files, fitting
from workbench.project.calibration.result import ELLIPSOID, POSITIONS, Result
from workbench.project.calibration.sensors import NO_SENSOR, Sensor, all_sensors
from workbench.project.calibration.survey import FULL_TURN_DEG, Step, Survey
from workbench.project.lookup import select_recordings
from workbench.project.workspace import Workspace


@dataclass(frozen=True)
class Choice:
    """Which sensors are meant. With `device`, those that have no device yet are given it."""

    recordings: Sequence[str] = ()
    subjects: Sequence[str] = ()
    stream: str = ""
    sensor: str = ""
    device: str = ""

    def sensors(self, workspace: Workspace) -> list[Sensor]:
        chosen = {r.id for r in select_recordings(workspace, self.recordings, self.subjects)}
        for recording in chosen if self.recordings else ():
            workspace.require_finished(recording)
        there = [sensor for sensor in all_sensors(workspace) if sensor.stream.recording in chosen]
        if not there:
            raise WorkbenchError(NO_SENSOR)
        found = [
            each
            for each in there
            if self.stream in ("", *(triple.stream.name for triple in each.triples.values()))
            and self.sensor in ("", each.name)
        ]
        # Only streams that the user has pointed at are taken for a device that they do not name.
        is_pointed_at = self.recordings or self.subjects or self.stream
        devices = (self.device, "") if is_pointed_at else (self.device,)
        found = [each for each in found if not self.device or each.stream.device in devices]
        if not found:
            titles = (
                s.short_title + f" (device {s.stream.device})" * bool(s.stream.device)
                for s in there
            )
            raise WorkbenchError(f"No sensor is so named. There are: {listed(titles)}.")
        return found


@dataclass(frozen=True)
class Procedure:
    """What the user says of the positions and turns that were found."""

    angle_deg: float = FULL_TURN_DEG
    skip: Sequence[int] = ()  # by their numbers in the list
    more: Sequence[Sequence[float]] = ()  # a start, an end, and of a turn the angle

    def steps(self, survey: Survey) -> list[Step]:
        if not 0 < self.angle_deg < float("inf"):
            raise WorkbenchError("The angle of the turns has to be above 0°.")
        steps = survey.steps(self.angle_deg)
        for given in self.more:
            if len(given) not in (2, 3) or not given[0] < given[1]:
                raise WorkbenchError("A step is a start and a later end, and of a turn the angle.")
            steps.append(Step(*map(float, given)))  # type: ignore[arg-type]
        if unknown := [str(number) for number in self.skip if not 1 <= number <= len(steps)]:
            raise WorkbenchError(f"There is no step {listed(unknown)}, only {len(steps)} in all.")
        return [
            replace(step, is_used=False) if number in self.skip else step
            for number, step in enumerate(steps, 1)
        ]


@dataclass
class Proposal:
    """A result, or the refusal with the steps that the user may want to correct."""

    sensors: list[Sensor]
    device: str
    steps: list[dict[str, Any]] = field(default_factory=list)
    result: Result | None = None
    refusal: str = ""
    notes: list[str] = field(default_factory=list)
    is_applied: bool = False

    def require(self) -> Result:
        if self.result is None:
            raise WorkbenchError(self.refusal)
        return self.result

    def save(self, workspace: Workspace, path: Path) -> None:
        saved = files.Saved(self.device, self.sensors[0].name, self.require().corrections)
        files.save(workspace, path, saved)

    def apply(self, workspace: Workspace, job: Job) -> None:
        changes = applying.changes_for(self.sensors, self.require().corrections, self.device)
        applying.commit_changes(workspace, applying.prepare(workspace.samples, changes, job))
        self.is_applied = True

    def as_dict(self) -> dict[str, Any]:
        found = self.require().as_dict()
        return found | {
            "device": self.device,
            "sensors": [_named(sensor) for sensor in self.sensors],
            "steps": self.steps,
            "notes": found["notes"] + self.notes,
            "applied": self.is_applied,
        }


def surveyed(workspace: Workspace, sensors: Sequence[Sensor], job: Job) -> list[Survey]:
    """For any thread."""
    parts = (job.part(i, len(sensors), "Looking for still moments") for i in range(len(sensors)))
    return [Survey.of(workspace.folder, *each) for each in zip(sensors, parts, strict=True)]


def propose(
    workspace: Workspace,
    choice: Choice,
    method: str | None,
    procedure: Procedure,
    source: Path | None,
    job: Job,
) -> Proposal:
    """From a file, or by a method. With neither, by positions if a recording has all six."""
    if method not in (None, POSITIONS, ELLIPSOID):
        raise WorkbenchError(f"There is no method '{method}'. Choose {POSITIONS} or {ELLIPSOID}.")
    has_steps = procedure != Procedure()
    if (source and method) or (has_steps and (source or method == ELLIPSOID)):
        raise WorkbenchError(
            "Give only one of these: a file, the ellipsoid, or positions and turns."
        )
    saved = files.load(source) if source else None
    if saved and choice == Choice():
        choice = Choice(device=saved.device)
    sensors = choice.sensors(workspace)
    device = _device_of(sensors, choice.device)
    proposal = Proposal(sensors, device or (saved.device if saved else ""))
    for sensor in sensors if saved else ():
        saved.check_is_for(sensor, device)  # type: ignore[union-attr]
    surveys = sorted(surveyed(workspace, sensors, job), key=lambda s: not s.has_procedure)
    try:
        if saved:
            proposal.result = fitting.reused(surveys, saved.corrections)
        elif method == POSITIONS or has_steps or (method is None and surveys[0].has_procedure):
            steps = procedure.steps(surveys[0])
            proposal.steps = [_listed(surveys[0], step) for step in steps]
            proposal.result = fitting.by_positions(surveys, steps)
        else:
            proposal.result = fitting.by_ellipsoid(surveys)
    except WorkbenchError as error:
        proposal.refusal = str(error)
    keys = {sensor.key for sensor in sensors}
    others = (s for s in all_sensors(workspace) if s.key not in keys and not s.acc.correction)
    if waiting := [other for other in others if other.is_same_device(sensors[0])]:
        count = counted(len(waiting), "other stream")
        proposal.notes.append(f"'{device}' has {count} without a calibration, which can reuse it.")
    return proposal


def reuse(workspace: Workspace, choice: Choice, apply: bool, job: Job) -> list[dict[str, Any]]:
    """Give each uncalibrated sensor its device's calibration, where its still moments agree."""
    chosen, everything = choice.sensors(workspace), all_sensors(workspace)
    offers = [
        (sensor, donor)
        for sensor in chosen
        if not sensor.acc.correction
        and (donor := applying.donor_for(sensor, everything, choice.device))
    ]
    rows = []
    changes: applying.Changes = ()
    for index, (sensor, donor) in enumerate(offers):
        row = _named(sensor) | {"device": donor.stream.device, "from": donor.recording}
        corrections = applying.corrections_of(donor)
        try:
            applying.check_one_device([donor, sensor])
            surveys = surveyed(workspace, [sensor], job.part(index, len(offers)))
            row |= {"errors": fitting.reused(surveys, corrections).as_dict()["errors"]}
            changes = applying.changes_for([sensor], corrections, donor.stream.device, changes)
        except WorkbenchError as error:
            row |= {"errors": [], "refusal": str(error)}
        rows.append({"refusal": ""} | row | {"applied": apply and "refusal" not in row})
    if apply:
        applying.commit_changes(
            workspace, applying.prepare(workspace.samples, changes, job.silent())
        )
    return rows


def remove(workspace: Workspace, choice: Choice) -> int:
    """Returns the number of streams that had one."""
    changes = applying.changes_for(choice.sensors(workspace), ())
    applying.commit_changes(workspace, changes)
    return len(changes)


def overview(workspace: Workspace, choice: Choice) -> list[dict[str, Any]]:
    sensors = all_sensors(workspace)
    return [
        _named(sensor)
        | {
            "device": sensor.stream.device,
            "method": sensor.acc.correction.method if sensor.acc.correction else "",
            "can_reuse": not sensor.acc.correction and bool(applying.donor_for(sensor, sensors)),
        }
        for sensor in choice.sensors(workspace)
    ]


def _device_of(sensors: Sequence[Sensor], given: str) -> str:
    applying.check_one_device(sensors)
    if len(sensors) > 1 and not given and not all(s.stream.device for s in sensors):
        raise WorkbenchError(
            f"Nothing says that these are one device: {listed((s.title for s in sensors), 3)}. "
            "If they are, give it a name, as with --device NAME. Otherwise choose one."
        )
    return given or sensors[0].stream.device


def _named(sensor: Sensor) -> dict[str, Any]:
    return {"recording": sensor.recording, "stream": sensor.stream.name, "sensor": sensor.name}


def _listed(survey: Survey, step: Step) -> dict[str, Any]:
    return {
        "recording": survey.sensor.recording,
        "what": survey.describe(step),
        "start_s": step.start_s,
        "end_s": step.end_s,
        "angle_deg": step.angle_deg,
        "used": step.is_used,
    }
