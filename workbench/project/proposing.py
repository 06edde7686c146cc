"""First guesses at where dropped files belong, from their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from workbench.formats.label_table import is_label_table
from workbench.formats.protocol_table import is_protocol_table
from workbench.formats.video import VIDEO_SUFFIXES
from workbench.model.errors import WorkbenchError
from workbench.model.files import ReadOptions
from workbench.model.recording import Recording
from workbench.model.signal import Side
from workbench.project.staging import ImportRequest

_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}
_ROLES = {*_SIDES, "labels", "acc", "gyr", "gyro", "imu", "insole", "insoles", "foot", "video"}


def propose_imports(
    paths: Sequence[Path], recordings: Sequence[Recording], current: Recording | None
) -> list[ImportRequest]:
    """Sensor files with like names form a recording. Videos and labels join one."""
    known = {recording.name: recording.subject for recording in recordings}
    sensors = [_recording_name(path) for path in paths if _is_sensor_file(path)]
    fallback = next(iter(sensors), current.name if current else "")
    requests = []
    for path in paths:
        name = _recording_name(path)
        if name not in sensors and name not in known:
            name = fallback or name
        if is_protocol_table(path):  # it names its recordings itself, or only defines tasks
            name = ""
        sides = {_SIDES[word.lower()] for word in _words(path) if word.lower() in _SIDES}
        options = ReadOptions(side=sides.pop() if len(sides) == 1 else None)
        requests.append(ImportRequest(path, name, known.get(name, ""), options=options))
    return requests


def _words(path: Path) -> list[str]:
    return re.split(r"([\s_.-]+)", path.stem)


def _recording_name(path: Path) -> str:
    words = _words(path)
    while words and (words[-1].lower() in _ROLES or not any(map(str.isalnum, words[-1]))):
        words.pop()
    return "".join(words) or path.parent.name or path.stem


def _is_sensor_file(path: Path) -> bool:
    try:
        return path.suffix.lower() not in VIDEO_SUFFIXES and not (
            is_label_table(path) or is_protocol_table(path)
        )
    except (WorkbenchError, OSError):
        return False
