"""What a writer is given."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from workbench.model.files import LabelRow


@dataclass(frozen=True)
class LinkedVideo:
    path: Path  # absolute
    relative: str  # from the export's folder, with forward slashes; empty from another drive
    offset_s: float = 0.0  # where its first frame lies on the timeline
    drift_s: float = 0.0  # how far its frames stray, at most, from where the offset puts them


@dataclass(frozen=True)
class ExportedRecording:
    """Rows are in timeline seconds, and do not overlap within a tier."""

    name: str
    subject: str
    rows: tuple[LabelRow, ...]
    span: tuple[float, float] = (0.0, 0.0)  # from its first sample to its last
    videos: tuple[LinkedVideo, ...] = ()
