"""XDF recordings from Lab Streaming Layer: every stream on the recording computer's clock."""

from __future__ import annotations

import logging
import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np

from workbench.formats.devices.lsl_description import (
    described_channels,
    field,
    holds_markers,
    marker_text,
)
from workbench.formats.devices.source import CUT_OFF, NO_ZONE, Source, stamped_signal
from workbench.model.files import LabelRow, SensorFile
from workbench.model.signal import Channel
from workbench.model.wording import listed

# A longer pause is a gap. The library's own limit of 500 samples would smooth over seconds.
_JITTER_S, _JITTER_SAMPLES = 0.5, 5


def read(source: Source) -> SensorFile:
    everything, header = _load(source, _whole_chunks(source))
    streams = [stream for stream in everything if np.isfinite(stream["time_stamps"]).any()]
    if empty := [_name(s) for s in everything if not np.isfinite(s["time_stamps"]).any()]:
        source.notes.append(f"Left out streams without samples: {listed(empty)}.")
    sampled = [stream for stream in streams if not _holds_markers(stream)]
    if not sampled:
        raise source.refusal("the XDF file holds no stream of samples", "Choose the file that does")
    zero_s = min(float(np.nanmin(stream["time_stamps"])) for stream in streams)
    sampled.sort(key=lambda stream: -len(stream["time_stamps"]))
    signals = [
        stamped_signal(source, _name(s), s["time_stamps"] - zero_s, s["time_series"], _channels(s))
        for s in sampled
    ]
    markers = [
        LabelRow(_name(stream), time_s, time_s, marker_text(row))
        for stream in streams
        if _holds_markers(stream)
        for time_s, row in zip(
            (stream["time_stamps"] - zero_s).tolist(), stream["time_series"], strict=True
        )
    ]
    epoch_s, offset_s = _start(source, header)
    content = source.content(signals, epoch_s, offset_s, markers)
    return content if epoch_s else replace(content, device_clock_s=zero_s)


def _whole_chunks(source: Source) -> Path:
    """The library fails on some cuts, so it gets a copy that ends with the last whole chunk."""
    size, end = source.file.stat().st_size, 4
    with source.file.open("rb") as file:
        while end < size:
            file.seek(end)
            if (width := file.read(1)[0]) not in (1, 4, 8):
                return source.file  # damage, which the library skips
            following = end + 1 + width + int.from_bytes(file.read(width), "little")
            if following > size:
                source.notes.append(CUT_OFF)
                copy = shutil.copyfile(source.file, source.scratch / "whole.xdf")
                os.truncate(copy, end)
                return copy
            end = following
    return source.file


def _load(source: Source, path: Path) -> tuple[list[Any], Any]:
    import pyxdf

    errors, logger, size = (
        BufferingHandler(1 << 30),
        logging.getLogger("pyxdf"),
        path.stat().st_size,
    )
    errors.setLevel(logging.ERROR)
    reported = 0.0

    def on_chunk(values: Any, stamps: Any, stream: Any, _: int) -> tuple[Any, Any, Any]:
        nonlocal reported
        if (done := 0.9 * file.tell() / size) > reported + 0.01:
            source.job.progress(reported := done)
        return values, stamps, stream

    logger.addHandler(errors)
    try:
        with path.open("rb") as file:
            streams, header = pyxdf.load_xdf(
                file,
                on_chunk=on_chunk,
                jitter_break_threshold_seconds=_JITTER_S,
                jitter_break_threshold_samples=_JITTER_SAMPLES,
            )
    finally:
        logger.removeHandler(errors)
    source.note_damage(len(errors.buffer), "part")
    return streams, header


def _name(stream: Any) -> str:
    return str(field(stream["info"], "name")).strip() or f"stream {stream['info']['stream_id']}"


def _holds_markers(stream: Any) -> bool:
    info, is_text = stream["info"], isinstance(stream["time_series"], list)
    return holds_markers(field(info, "type"), float(field(info, "nominal_srate") or 0), is_text)


def _channels(stream: Any) -> list[Channel]:
    info, count = stream["info"], stream["time_series"].shape[1]
    return described_channels(info, _name(stream), field(info, "type"), count)


def _start(source: Source, header: Any) -> tuple[float | None, float | None]:
    try:
        start = datetime.fromisoformat(field((header or {}).get("info"), "datetime"))
    except (ValueError, TypeError):
        return None, None
    source.notes.append("The date is that of the file's start, and may be a few seconds off.")
    if (offset := start.utcoffset()) is None:
        source.notes.append(NO_ZONE)
        return start.replace(tzinfo=UTC).timestamp(), None
    return start.timestamp(), offset.total_seconds()
