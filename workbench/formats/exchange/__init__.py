"""The label files of other programs, and diaries."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from workbench.model.files import LabelFile, ReadOptions

LabelReader = Callable[[Path, ReadOptions], LabelFile]


def find_reader(path: Path) -> LabelReader | None:
    """The reader for a file, judged by how its content begins. None if it is no such file."""
    return None
