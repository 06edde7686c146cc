"""Fitting labels into a poorer format, and saying what that costs."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from workbench.model.commented_rows import remarks_of
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelRow
from workbench.model.wording import counted

_POINTS = " (points)"


def without_characters(
    rows: Sequence[LabelRow], forbidden: re.Pattern[str], format: str, warnings: list[str]
) -> list[LabelRow]:
    cleaned = [
        row._replace(tier=forbidden.sub(" ", row.tier), label=forbidden.sub(" ", row.label))
        if forbidden.search(row.tier + row.label)
        else row
        for row in rows
    ]
    if changed := sum(new is not old for new, old in zip(cleaned, rows, strict=True)):
        warnings.append(
            f"{format} cannot hold the control characters in {counted(changed, 'label')}. "
            "They became spaces."
        )
    return cleaned


def by_tier(rows: Iterable[LabelRow], warnings: list[str]) -> dict[str, list[LabelRow]]:
    """Each tier in time order, for formats whose tiers hold either intervals or points."""
    tiers: dict[str, list[LabelRow]] = {}
    for row in sorted(rows, key=lambda row: row[:3]):
        tiers.setdefault(row.tier, []).append(row)
    for name, labels in list(tiers.items()):
        points = [row for row in labels if row.start_s == row.end_s]
        if 0 < len(points) < len(labels):
            extra = name + _POINTS
            while extra in tiers:
                extra += _POINTS
            tiers[name] = [row for row in labels if row.start_s < row.end_s]
            tiers[extra] = points
            warnings.append(f"'{name}' holds intervals too, so its points went to '{extra}'.")
    return tiers


def home_tier(name: str, names: Collection[str]) -> str:
    """The tier on which a point lay before `by_tier` set it apart."""
    home = name.removesuffix(_POINTS)
    return home if home in names else name


def lost_provenance(rows: Sequence[LabelRow], format: str, annotators: bool = True) -> list[str]:
    """Names only what an import would not arrive at by itself."""
    lost = {
        "annotator": annotators and any(row.annotator not in ("", row.subject) for row in rows),
        "origin": any(row.origin not in ("", "imported") for row in rows),
        "confidence": any(row.confidence is not None for row in rows),
        "review state": any(not row.seen for row in rows),
    }
    names = ", ".join(name for name, is_lost in lost.items() if is_lost)
    return [f"{format} cannot hold a label's {names}. CSV and xlsx can."] if names else []


def lost_comments(rows: Iterable[LabelRow], format: str) -> list[str]:
    if number := sum(len(remarks_of(row)) for row in rows):
        what = counted(number, "comment")
        return [f"{format} cannot hold comments, and leaves out {what}. CSV and xlsx hold them."]
    return []


def unlinked_videos(recording: ExportedRecording, format: str) -> list[str]:
    return [
        f"{format} cannot hold the clock of {video.path.name}. Times are on the timeline, "
        f"where that video starts at {video.offset_s:.3f} s"
        + (" and drifts." if video.drift_s else ".")
        for video in recording.videos
        if video.offset_s or video.drift_s
    ]
