"""Telling sensor, label and video files apart."""

from __future__ import annotations

from pathlib import Path

from workbench.formats.label_table import is_label_table, read_label_table
from workbench.formats.protocol_table import is_protocol_table, read_protocol_table
from workbench.formats.sensor_table import read_sensor_table
from workbench.formats.study_table import is_study_table
from workbench.formats.video import VIDEO_SUFFIXES, read_video
from workbench.model.errors import WorkbenchError
from workbench.model.files import FileContent, ReadOptions


def check_exists(path: Path) -> None:
    if path.is_dir():
        raise WorkbenchError(f"{path} is a folder. Name the files in it, or a study table.")
    if not path.exists():
        raise WorkbenchError(f"{path} does not exist. Check the path and its spelling.")


def read_builtin(path: Path, options: ReadOptions) -> FileContent:
    if path.suffix.lower() in VIDEO_SUFFIXES:
        return read_video(path)
    if is_protocol_table(path):
        return read_protocol_table(path)
    if is_label_table(path):
        return read_label_table(path)
    if is_study_table(path):
        raise WorkbenchError(f"{path} is a study table. Import it with --study.")
    return read_sensor_table(path, options)
