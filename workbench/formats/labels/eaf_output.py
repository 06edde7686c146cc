"""Writing ELAN's annotation documents, in version 3.0."""

from __future__ import annotations

import re
from datetime import datetime
from pathlib import Path, PurePath
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from workbench.formats.labels.comment_columns import cells_of
from workbench.formats.labels.comment_tiers import texts_by_author, tier_name
from workbench.formats.labels.eaf import (
    COMMENT_PROPERTIES,
    COMMENT_TYPE,
    POINTS_PROPERTY,
    RECORDING_PROPERTY,
    ZERO_PROPERTY,
)
from workbench.formats.labels.export_losses import by_tier, lost_provenance, without_characters
from workbench.formats.tables.csv_output import escape_text
from workbench.model.commented_rows import remarks_of, with_remarks
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelRow
from workbench.model.wording import counted, numbered

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_TYPE = "default-lt"
_ONE_TO_ONE = "Symbolic_Association"
# Python's own table would ask the registry on Windows, where other programs change it.
_MIME_TYPES = {
    **dict.fromkeys((".mp4", ".m4v"), "video/mp4"),
    **dict.fromkeys((".mpg", ".mpeg"), "video/mpeg"),
    ".mov": "video/quicktime",
}
_LATEST_MS = 2**32 - 1


class _Annotation(NamedTuple):
    id: str
    start_ms: int
    end_ms: int
    row: LabelRow


def write_eaf(path: Path, recording: ExportedRecording) -> list[str]:
    warnings: list[str] = []
    rows = without_characters(recording.rows, _NOT_XML, "ELAN", warnings)
    zero_ms = _zero_ms(recording, warnings)
    tiers = _in_milliseconds(by_tier(rows, warnings), zero_ms, warnings)
    everything = [annotation for tier in tiers.values() for annotation in tier]
    comment_tiers = _comment_tiers(tiers, len(everything))

    date = datetime.now().astimezone().isoformat(timespec="seconds")
    root = Element("ANNOTATION_DOCUMENT", _SCHEMA, AUTHOR="", DATE=date)
    root.attrib |= {"FORMAT": "3.0", "VERSION": "3.0"}
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    _link_videos(header, recording, zero_ms, warnings)
    properties = {
        "lastUsedAnnotationId": str(len(everything) + sum(map(len, comment_tiers))),
        RECORDING_PROPERTY: recording.name,
        ZERO_PROPERTY: str(zero_ms),
        POINTS_PROPERTY: " ".join(a.id for a in everything if a.row.start_s == a.row.end_s),
    }
    carrier = with_remarks(LabelRow("", 0, 0, ""), (r for row in rows for r in remarks_of(row)))
    cells = map(escape_text, cells_of(carrier, list(COMMENT_PROPERTIES)))
    properties |= zip(COMMENT_PROPERTIES.values(), cells, strict=True)
    for name, value in properties.items():
        if value:
            SubElement(header, "PROPERTY", NAME=name).text = value

    # Independent annotations share no slots, so that moving one in ELAN moves no other.
    order = SubElement(root, "TIME_ORDER")
    slots: dict[str, list[str]] = {}
    edges = sorted((time, a.id) for a in everything for time in (a.start_ms, a.end_ms))
    for number, (time_ms, key) in enumerate(edges, 1):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(time_ms))
        slots.setdefault(key, []).append(f"ts{number}")
    mixed = False
    for name, own in tiers.items():
        tier = SubElement(root, "TIER", TIER_ID=name, LINGUISTIC_TYPE_REF=_TYPE)
        tier.set("PARTICIPANT", recording.subject)
        annotators = {annotation.row.annotator for annotation in own}
        mixed |= len(annotators) > 1
        tier.set("ANNOTATOR", annotators.pop() if len(annotators) == 1 else "")
        for key, _, _, row in own:
            element = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION")
            element.attrib = {"ANNOTATION_ID": key}
            element.attrib |= {"TIME_SLOT_REF1": slots[key][0], "TIME_SLOT_REF2": slots[key][1]}
            SubElement(element, "ANNOTATION_VALUE").text = row.label
    root.extend(comment_tiers)
    kind = SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID=_TYPE, TIME_ALIGNABLE="true")
    kind.set("GRAPHIC_REFERENCES", "false")
    if comment_tiers:
        kind = SubElement(root, "LINGUISTIC_TYPE", kind.attrib, CONSTRAINTS=_ONE_TO_ONE)
        kind.attrib |= {"LINGUISTIC_TYPE_ID": COMMENT_TYPE, "TIME_ALIGNABLE": "false"}
        # pympi cannot open a file whose constraint has no description.
        SubElement(root, "CONSTRAINT", STEREOTYPE=_ONE_TO_ONE, DESCRIPTION="One for each parent")

    indent(root, "    ")
    # A parser would turn a bare carriage return into a line feed.
    text = _NOT_XML.sub(" ", tostring(root, "unicode")).replace("\r", "&#13;")
    path.write_bytes(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode())
    return warnings + lost_provenance(rows, "ELAN", annotators=mixed)


def _comment_tiers(tiers: dict[str, list[_Annotation]], last_id: int) -> list[Element]:
    """They depend on the labels' tiers, so that in ELAN too a comment moves with its label."""
    elements: dict[tuple[str, str], Element] = {}
    for parent, own in tiers.items():
        for key, _, _, row in own:
            for author, text in texts_by_author([row]).items():
                if (parent, author) not in elements:
                    name = next(n for n in numbered(tier_name(parent, author)) if n not in tiers)
                    tier = Element("TIER", TIER_ID=name, LINGUISTIC_TYPE_REF=COMMENT_TYPE)
                    tier.attrib |= {"PARENT_REF": parent, "ANNOTATOR": author}
                    elements[parent, author] = tier
                last_id += 1
                holder = SubElement(elements[parent, author], "ANNOTATION")
                child = SubElement(holder, "REF_ANNOTATION", ANNOTATION_ID=f"a{last_id}")
                child.set("ANNOTATION_REF", key)
                SubElement(child, "ANNOTATION_VALUE").text = text
    return list(elements.values())


def _ms_after(time_s: float) -> int:
    """Any earlier, and a label that starts or ends on a frame would show the frame before."""
    return -_ms_before(-time_s)


def _ms_before(time_s: float) -> int:
    return round(1e6 * time_s) // 1000


def _zero_ms(recording: ExportedRecording, warnings: list[str]) -> int:
    """ELAN has no negative times, and expects every video to be running at its zero."""
    first_ms = min((_ms_after(row.start_s) for row in recording.rows), default=_LATEST_MS)
    videos_ms = max((_ms_before(video.offset_s) for video in recording.videos), default=0)
    if first_ms < 0:
        zero_ms, why = first_ms, "ELAN cannot hold negative times"
    elif 0 < videos_ms <= first_ms:
        zero_ms, why = videos_ms, "ELAN's time starts with the video"
    else:
        return 0
    warnings.append(
        f"{why}, so its zero is {zero_ms / 1000:.3f} s on the timeline. Importing undoes that."
    )
    return zero_ms


def _in_milliseconds(
    tiers: dict[str, list[LabelRow]], zero_ms: int, warnings: list[str]
) -> dict[str, list[_Annotation]]:
    annotations: dict[str, list[_Annotation]] = {name: [] for name in tiers}
    number = points = stretched = latest_ms = 0
    for name, rows in tiers.items():
        end_ms = 0
        for row in rows:
            exact = [_ms_after(time_s) - zero_ms for time_s in (row.start_s, row.end_s)]
            start_ms = max(exact[0], end_ms)
            end_ms = max(exact[1], start_ms + 1)
            number += 1
            is_point = row.start_s == row.end_s
            points += is_point
            stretched += start_ms != exact[0] or (end_ms != exact[1] and not is_point)
            annotations[name].append(_Annotation(f"a{number}", start_ms, end_ms, row))
        latest_ms = max(latest_ms, end_ms)
    if points:
        warnings.append(
            f"ELAN cannot hold points, so {counted(points, 'point')} became 1 ms long. "
            "Importing undoes that."
        )
    if stretched:
        what = counted(stretched, "label")
        warnings.append(f"ELAN counts whole milliseconds, so {what} had to be stretched or moved.")
    if latest_ms > _LATEST_MS:
        warnings.append("ELAN's format allows for 49 days, and some labels lie beyond that.")
    return annotations


def media_url(path: PurePath) -> str:
    """As ELAN writes them: not percent-encoded, and with a share's server as the host."""
    text = path.as_posix().replace("//?/UNC/", "//", 1).removeprefix("//?/")
    return f"file:{text}" if text.startswith("//") else "file:///" + text.lstrip("/")


def _link_videos(
    header: Element, recording: ExportedRecording, zero_ms: int, warnings: list[str]
) -> None:
    for video in recording.videos:
        name, origin_ms = video.path.name, zero_ms - _ms_before(video.offset_s)
        media = SubElement(header, "MEDIA_DESCRIPTOR")
        media.set("MEDIA_URL", media_url(video.path))
        media.set("MIME_TYPE", _MIME_TYPES.get(video.path.suffix.lower(), "video/*"))
        if video.relative:
            prefix = "" if video.relative.startswith("../") else "./"
            media.set("RELATIVE_MEDIA_URL", prefix + video.relative)
        if origin_ms:
            media.set("TIME_ORIGIN", str(origin_ms))
        if origin_ms < 0:
            warnings.append(
                f"{name} starts {-origin_ms / 1000:.3f} s after ELAN's zero, so its media offset "
                "is negative. Check in ELAN that it plays in step."
            )
        if video.drift_s >= 0.001:
            warnings.append(
                f"ELAN cannot hold a clock's drift, so {name} is up to {video.drift_s:.3f} s "
                "out of step there."
            )
