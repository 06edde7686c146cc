"""The slow half of an import: reading files and storing their samples.

It touches no table, so it can run on a worker thread, and a failure leaves nothing behind.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from workbench.formats.audio import has_sound
from workbench.formats.reading import check_exists
from workbench.formats.study_table import read_study_table
from workbench.model.errors import WorkbenchError
from workbench.model.files import (
    AudioFile,
    FileContent,
    LabelFile,
    LabelRow,
    ProtocolFile,
    ProtocolRow,
    ReadOptions,
    VideoFile,
)
from workbench.model.job import Job
from workbench.model.recording import Stream, new_id
from workbench.model.signal import Channel
from workbench.model.sound import FEATURE_RATE_HZ, SOUND_CHANNELS, track_id
from workbench.project.reading import read_file
from workbench.project.sounds import store_sound
from workbench.project.viewing import pyramid_of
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


@dataclass(frozen=True)
class StagedFile:
    request: ImportRequest
    streams: tuple[Stream, ...] = ()  # still without their recording and clock
    epoch_s: float | None = None
    labels: tuple[LabelRow, ...] = ()
    protocol: tuple[ProtocolRow, ...] = ()
    warnings: tuple[str, ...] = ()
    dated: bool = False  # the labels' times are Unix times
    problem: str = ""


def study_requests(table: Path) -> list[ImportRequest]:
    check_exists(table)
    return [
        ImportRequest(r.path, r.recording, r.subject, r.stream, r.offset_s, r.annotator, r.options)
        for r in read_study_table(table)
    ]


def stage(
    folder: Folder, requests: Sequence[ImportRequest], job: Job, keep_going: bool = False
) -> list[StagedFile]:
    """With `keep_going`, a file that cannot be read is returned with its `problem`."""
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
                if not keep_going or len(written) > kept:  # a full disk is not the file's fault
                    raise
                staged.append(StagedFile(request, problem=str(error)))
        job.progress(1.0)
    except BaseException:
        for stream in written:
            folder.discard_samples(stream)
        raise
    return staged


def _stage_file(folder: Folder, request: ImportRequest, written: list[str], job: Job) -> StagedFile:
    content = request.content or read_file(request.path, request.options, job)
    staged = StagedFile(replace(request, content=None), warnings=content.warnings)
    if isinstance(content, LabelFile):
        return replace(staged, labels=content.rows, dated=content.dated)
    if isinstance(content, ProtocolFile):
        return replace(staged, protocol=content.rows)

    def store(part: str, times: np.ndarray, values: np.ndarray | None, rate_hz: float) -> Stream:
        written.append(new_id())
        folder.save_samples(written[-1], times, values)
        name = f"{request.stream or _stem(request.path)} {part}".strip()
        ends = float(times[0]), float(times[-1])
        return Stream(written[-1], "", name, "sensor", request.path.name, *ends, float(rate_hz))

    if isinstance(content, VideoFile):
        rate_hz = len(content.times) / content.duration_s if content.duration_s else 1.0
        video = replace(
            store("", content.times, None, rate_hz),
            kind="video",
            source=folder.link_to(request.path),
            last_seen=str(request.path.resolve()),
        )
        notes = list(content.warnings)
        try:
            if has_sound(request.path):
                sound_s = store_sound(folder, track_id(video.id), request.path, notes, job)
                video = replace(video, sound_s=sound_s)
        except WorkbenchError as error:  # the pictures are worth having without it
            notes.append(f"Its sound was left out. {error}")
        return replace(staged, streams=(video,), warnings=tuple(notes))
    if isinstance(content, AudioFile):
        notes, key = [], new_id()
        try:
            length_s = store_sound(folder, key, request.path, notes, job)
        except BaseException:
            folder.discard_samples(key)
            raise
        written.append(key)
        name, ends = request.stream or request.path.stem, (0.0, length_s)
        audio = Stream(key, "", name, "audio", request.path.name, *ends, FEATURE_RATE_HZ)
        return replace(
            staged, streams=(replace(audio, channels=SOUND_CHANNELS),), warnings=tuple(notes)
        )

    streams, position = [], 0
    for signal in content.signals:
        numbered = enumerate(signal.channels, position)
        channels = tuple(request.channels.get(index, channel) for index, channel in numbered)
        position += len(channels)
        stream = store(signal.name, signal.times, signal.values, signal.rate_hz)
        streams.append(replace(stream, channels=channels, dated=content.epoch_s is not None))
        pyramid_of(folder, stream)  # now, so that the window never has to wait for it
    return replace(staged, streams=tuple(streams), epoch_s=content.epoch_s)


def _stem(path: Path) -> str:
    """Without both endings of a name such as walk.csv.gz."""
    return re.sub(r"\.(csv|tsv|txt)$", "", path.stem, flags=re.I)
