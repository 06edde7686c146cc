"""The slow half of an import: reading files and storing their samples.

It touches no table, so it can run on a worker thread, and a failure leaves nothing behind.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import numpy as np

from workbench.formats.detection import check_exists
from workbench.formats.media.sound import has_sound
from workbench.formats.sensors.study_table import read_study_table
from workbench.model.errors import WorkbenchError
from workbench.model.files import (
    DEFAULT_TIER,
    AudioFile,
    FileContent,
    LabelClock,
    LabelFile,
    LabelRow,
    ProtocolFile,
    ProtocolRow,
    ReadOptions,
    SensorFile,
    VideoFile,
)
from workbench.model.job import Job
from workbench.model.recording import Stream, new_id
from workbench.model.signal import Channel
from workbench.model.sound import FEATURE_RATE_HZ, SOUND_CHANNELS, track_id
from workbench.project.importing.inspecting import read_file
from workbench.project.importing.sound import store_sound
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder


@dataclass(frozen=True)
class ImportRequest:
    path: Path
    recording: str  # may be empty for a label table that names its recordings
    subject: str = ""
    stream: str = ""
    offset_s: float | None = None
    annotator: str = ""
    options: ReadOptions = field(default_factory=ReadOptions)
    channels: Mapping[int, Channel] = field(default_factory=dict)  # corrections, by position
    content: FileContent | None = None  # if it has been read already
    table_warnings: tuple[str, ...] = ()  # about the study table that lists it
    label: str = ""  # for all the time that the file covers


@dataclass(frozen=True)
class StagedFile:
    request: ImportRequest
    streams: tuple[Stream, ...] = ()  # still without their recording and clock
    labels: tuple[LabelRow, ...] = ()
    protocol: tuple[ProtocolRow, ...] = ()
    annotations: tuple[LabelRow, ...] = ()  # in the first stream's own time
    warnings: tuple[str, ...] = ()
    dated: bool = False  # the labels' times are Unix times
    problem: str = ""
    clock: LabelClock = "unix"  # these two as in `LabelFile`
    epoch_s: float | None = None

    @property
    def offset_s(self) -> float:
        offset_s = self.request.offset_s or 0.0
        if not math.isfinite(offset_s):
            raise WorkbenchError(
                f"{self.request.path}: the offset is {offset_s}. Give it in seconds."
            )
        return offset_s

    def warn(self, warnings: list[str], text: str) -> None:
        warnings.append(f"{self.request.path.name}: {text}")


def study_requests(table: Path) -> list[ImportRequest]:
    check_exists(table)
    return [
        ImportRequest(
            r.path,
            r.recording,
            r.subject,
            r.stream,
            r.offset_s,
            r.annotator,
            r.options,
            table_warnings=r.table_warnings,
            label=r.label,
        )
        for r in read_study_table(table)
    ]


def stage(
    workspace: Workspace, requests: Sequence[ImportRequest], job: Job, keep_going: bool = False
) -> list[StagedFile]:
    """For any thread. With `keep_going`, an unreadable file is returned with its `problem`."""
    folder = workspace.folder
    for request in requests:
        if request.content is None:
            check_exists(request.path)
    staged: list[StagedFile] = []
    written: list[str] = []
    try:
        for index, request in enumerate(requests):
            part, kept = job.part(index, len(requests), request.path.name), len(written)
            try:
                staged.append(_stage_file(folder, request, written, part))
            except WorkbenchError as error:
                if not keep_going:
                    raise
                for stream in written[kept:]:
                    folder.discard_samples(stream)
                staged.append(StagedFile(request, problem=str(error)))
        job.progress(1.0)
    except BaseException:
        for stream in written:
            folder.discard_samples(stream)
        raise
    return staged


def _stage_file(folder: Folder, request: ImportRequest, written: list[str], job: Job) -> StagedFile:
    content = request.content or read_file(request.path, request.options, job.part(0, 2))
    job = job.part(1, 2)
    staged = StagedFile(replace(request, content=None), warnings=content.warnings)
    if isinstance(content, LabelFile):
        staged = replace(staged, clock=content.clock, epoch_s=content.epoch_s)
        return replace(staged, labels=content.rows, dated=content.dated)
    if isinstance(content, ProtocolFile):
        return replace(staged, protocol=content.rows)

    def new_stream(times: Sequence[float] | np.ndarray, rate_hz: float, part: str = "") -> Stream:
        written.append(new_id())
        name = f"{request.stream or _stem(request.path)} {part}".strip()
        ends = float(times[0]), float(times[-1])
        return Stream(written[-1], "", name, "sensor", request.path.name, *ends, float(rate_hz))

    def sensor_streams(sensors: SensorFile, job: Job) -> Iterator[Stream]:
        numbers = count()
        for index, signal in enumerate(sensors.signals):
            stream = new_stream(signal.times, signal.rate_hz, signal.name)
            part = job.part(index, len(sensors.signals))
            Samples(folder).save(stream.id, signal.times, signal.values, part)
            channels = tuple(request.channels.get(next(numbers), c) for c in signal.channels)
            yield replace(
                stream,
                channels=channels,
                epoch_s=sensors.epoch_s,
                utc_offset_s=sensors.utc_offset_s,
                device_clock_s=sensors.device_clock_s,
                device=sensors.devices[index] if sensors.devices else "",
            )

    notes = list(content.warnings)
    if isinstance(content, VideoFile):
        rate_hz = len(content.times) / content.duration_s if content.duration_s else 1.0
        video = new_stream(content.times, rate_hz)
        folder.save_samples(video.id, content.times, None)
        streams = [_as_video(folder, video, request.path, notes, job)]
        if content.sensors:
            streams = [
                replace(s, camera=video.id)
                for s in (*streams, *sensor_streams(content.sensors, job.silent()))
            ]
    elif isinstance(content, AudioFile):
        audio = replace(new_stream([0], FEATURE_RATE_HZ), kind="audio", channels=SOUND_CHANNELS)
        streams = [replace(audio, last_s=store_sound(folder, audio.id, request.path, notes, job))]
    else:
        streams = list(sensor_streams(content, job))
        staged = replace(staged, annotations=content.annotations)
    if request.label:
        first_s, last_s = min(s.first_s for s in streams), max(s.last_s for s in streams)
        whole = LabelRow(request.options.tier or DEFAULT_TIER, first_s, last_s, request.label)
        staged = replace(staged, annotations=(*staged.annotations, whole))
    return replace(staged, streams=tuple(streams), warnings=tuple(notes))


def _as_video(folder: Folder, stream: Stream, path: Path, notes: list[str], job: Job) -> Stream:
    video = replace(
        stream, kind="video", source=folder.link_to(path), last_seen=str(path.resolve())
    )
    try:
        if has_sound(path):
            return replace(video, sound_s=store_sound(folder, track_id(video.id), path, notes, job))
    except WorkbenchError as error:  # the pictures are worth having without it
        notes.append(f"Its sound was left out. {error}")
    return video


def _stem(path: Path) -> str:
    """Without both endings of a name such as walk.csv.gz."""
    return re.sub(r"\.(csv|tsv|txt)$", "", path.stem, flags=re.I)
