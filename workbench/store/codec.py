"""Records and edits as JSON values."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from workbench.model.clock import Clock
from workbench.model.edits import WHOLE_PROJECT, Edit, LabelChange, Record, RecordChange
from workbench.model.labels import Label, Review
from workbench.model.recording import ModelRecord, Recording, Run, Stream
from workbench.model.scheme import LabelClass, Scheme, Tier
from workbench.model.signal import Channel

KINDS: dict[type, str] = {
    Recording: "recording",
    Stream: "stream",
    Run: "run",
    ModelRecord: "model",
    Scheme: "scheme",
}


def key_of(record: Record) -> tuple[str, str, str]:
    """The kind, the id, and the recording that a record belongs to."""
    owner = getattr(record, "recording", WHOLE_PROJECT)
    return KINDS[type(record)], getattr(record, "id", ""), owner


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=asdict)


def record_from(kind: str, body: dict[str, Any]) -> Record:
    fields = {name: _frozen(value) for name, value in body.items()}
    if kind == "scheme":
        return Scheme(tuple(map(_tier, fields["tiers"])))
    if kind == "stream":
        fields["clock"] = Clock(_frozen(fields["clock"]["anchors"]))
        fields["channels"] = tuple(Channel(**channel) for channel in fields["channels"])
    return next(cls for cls, name in KINDS.items() if name == kind)(**fields)


def changes_to_json(edit: Edit) -> str:
    records = [
        {"kind": KINDS[type(before or after)], "before": before, "after": after}
        for before, after in edit.records
    ]
    return to_json({"labels": [change._asdict() for change in edit.labels], "records": records})


def changes_from_json(text: str) -> tuple[tuple[LabelChange, ...], tuple[RecordChange, ...]]:
    body = json.loads(text)
    labels = tuple(
        LabelChange(
            change["recording"],
            tuple(map(Label._make, change["labels_before"])),
            tuple(map(Label._make, change["labels_after"])),
            tuple(map(Review._make, change["reviews_before"])),
            tuple(map(Review._make, change["reviews_after"])),
            change["layer"],
        )
        for change in body["labels"]
    )
    records = tuple(
        RecordChange(*(side and record_from(c["kind"], side) for side in (c["before"], c["after"])))
        for c in body["records"]
    )
    return labels, records


def _tier(body: dict[str, Any]) -> Tier:
    classes = (LabelClass(**{k: _frozen(v) for k, v in c.items()}) for c in body["classes"])
    return Tier(**{**body, "classes": tuple(classes)})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
