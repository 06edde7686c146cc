"""Records and edits as JSON values."""

from __future__ import annotations

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from workbench.model.calibration import Correction
from workbench.model.clock import Clock
from workbench.model.comments import Comment, Pin
from workbench.model.edits import WHOLE_PROJECT, Edit, LabelChange, Record, RecordChange
from workbench.model.labels import Label, Review
from workbench.model.realignment import Realignment
from workbench.model.recording import ModelRecord, Recording, Run, Stream
from workbench.model.rows import Item, Rows
from workbench.model.scheme import LabelClass, Scheme, Tier
from workbench.model.signal import Channel
from workbench.store.packing import pack, unpack

_UNSET = (
    ("utc_offset_s", None),
    ("camera", ""),
    ("device_clock_s", None),
    ("device", ""),
    ("growing", False),
    ("calibration", ()),
    ("notes", ()),
    ("renamed", ()),
)
_MOST_SPELLED_OUT = 200  # rows; more are packed
_ROW_LISTS: dict[str, Any] = {"labels_before": Label, "labels_after": Label}
_ROW_LISTS |= {"reviews_before": Review, "reviews_after": Review}

KINDS: dict[type, str] = {
    Recording: "recording",
    Stream: "stream",
    Run: "run",
    ModelRecord: "model",
    Scheme: "scheme",
    Realignment: "realignment",
    Comment: "comment",
}


def key_of(record: Record) -> tuple[str, str, str]:
    """The kind, the id, and the recording that a record belongs to."""
    owner = getattr(record, "recording", WHOLE_PROJECT)
    return KINDS[type(record)], getattr(record, "id", ""), owner


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_fields)


def _fields(record: Any) -> dict[str, Any]:
    """Where later fields are unset, a record is spelled as in format 1, and its log is the same."""
    return {k: v for k, v in asdict(record).items() if (k, v) not in _UNSET}


def record_from(kind: str, body: dict[str, Any]) -> Record:
    fields = {name: _frozen(value) for name, value in body.items()}
    if kind == "scheme":
        return Scheme(tuple(map(_tier, fields["tiers"])))
    for name in fields.keys() & {"clock", "source", "target"}:
        if isinstance(fields[name], dict):
            fields[name] = Clock(_frozen(fields[name]["anchors"]))
    if kind == "comment":
        fields |= {name: fields[name] and Pin(*fields[name]) for name in ("pin", "adopted")}
    if kind == "stream":
        fields["channels"] = tuple(Channel(**channel) for channel in fields["channels"])
        fields["calibration"] = tuple(map(_correction, fields.get("calibration", ())))
    return next(cls for cls, name in KINDS.items() if name == kind)(**fields)


def changes_to_json(edit: Edit) -> str:
    records = [
        {"kind": KINDS[type(before or after)], "before": before, "after": after}
        for before, after in edit.records
    ]
    labels = [
        change._asdict() | {name: _rows_to_json(getattr(change, name)) for name in _ROW_LISTS}
        for change in edit.labels
    ]
    return to_json({"labels": labels, "records": records})


def changes_from_json(text: str) -> tuple[tuple[LabelChange, ...], tuple[RecordChange, ...]]:
    body = json.loads(text)
    labels = tuple(
        LabelChange(**change | {n: _rows_from_json(k, change[n]) for n, k in _ROW_LISTS.items()})
        for change in body["labels"]
    )
    records = tuple(
        RecordChange(*(side and record_from(c["kind"], side) for side in (c["before"], c["after"])))
        for c in body["records"]
    )
    return labels, records


def _rows_to_json(rows: Sequence[Item]) -> object:
    if len(rows) <= _MOST_SPELLED_OUT:
        return list(rows)
    wordings, numbers = pack(Rows.of(rows))
    return {"wordings": wordings, "numbers": b64encode(zlib.compress(numbers, 1)).decode()}


def _rows_from_json(kind: Any, value: Any) -> Sequence[Any]:
    if isinstance(value, list):
        return tuple(kind(*row) for row in value)
    return unpack(kind, value["wordings"], zlib.decompress(b64decode(value["numbers"])))


def _tier(body: dict[str, Any]) -> Tier:
    classes = (LabelClass(**{k: _frozen(v) for k, v in c.items()}) for c in body["classes"])
    return Tier(**{**body, "classes": tuple(classes)})


def _correction(body: dict[str, Any]) -> Correction:
    return Correction(**{name: _frozen(value) for name, value in body.items()})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
