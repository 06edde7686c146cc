"""Reading ELAN's annotation documents."""

from __future__ import annotations

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from workbench.formats.errors import problem
from workbench.formats.labels.cells import label_row
from workbench.formats.labels.comment_columns import ON_RECORDING, remarks_in
from workbench.formats.labels.documents import parse_xml, read_document
from workbench.formats.labels.export_losses import home_tier
from workbench.model.commented_rows import Remark, with_remarks
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelFile, ReadOptions
from workbench.model.wording import counted

# Header properties, which ELAN keeps, for what its own model has no place for.
RECORDING_PROPERTY = "workbench.recording"
ZERO_PROPERTY = "workbench.zero_ms"  # where the document's zero lies on the timeline
POINTS_PROPERTY = "workbench.points"  # the ids of annotations that stand for points
COMMENT_PROPERTIES = {column: f"workbench.{column}" for column in ON_RECORDING}
COMMENT_TYPE = "workbench-comment"  # of tiers whose annotations comment on their parents

_MS_PER_UNIT = {"milliseconds": 1.0, "PAL-frames": 40.0, "NTSC-frames": 1001 / 30}
Span = tuple[float, float]


def is_eaf(head: str) -> bool:
    root = re.search(r"<(!DOCTYPE\s+)?ANNOTATION_DOCUMENT\b", head)
    return head.lstrip().startswith("<") and root is not None


def read_eaf(path: Path, options: ReadOptions) -> LabelFile:
    text, warnings = read_document(path)
    root = parse_xml(path, text)
    tiers = {tier.get("TIER_ID", ""): tier for tier in root.findall("TIER")}
    if "" in tiers or len(tiers) < len(root.findall("TIER")):
        raise _damaged(path, "a tier has no name of its own")
    properties = {p.get("NAME"): p.text or "" for p in root.findall("HEADER/PROPERTY")}
    points = set(properties.get(POINTS_PROPERTY, "").split())
    zero_ms = _zero_ms(path, root, properties.get(ZERO_PROPERTY), warnings)
    spans = _Timing(path, root).spans(tiers, warnings)
    rows, recording = [], properties.get(RECORDING_PROPERTY, "")
    remarks, commenting = _comments(tiers)
    for name, tier in tiers.items():
        subject, annotator = tier.get("PARTICIPANT", ""), tier.get("ANNOTATOR", "")
        for annotation in tier.findall("ANNOTATION/*"):
            key, home = annotation.get("ANNOTATION_ID", ""), name
            if key in commenting:
                continue
            start_ms, end_ms = spans[key]
            if key in points and end_ms - start_ms == 1:
                end_ms, home = start_ms, home_tier(name, tiers)
            times = (start_ms + zero_ms) / 1000, (end_ms + zero_ms) / 1000
            row = label_row(path, None, home, *times, annotation.findtext("ANNOTATION_VALUE", ""))
            row = row._replace(recording=recording, subject=subject, annotator=annotator)
            rows.append(with_remarks(row, remarks.get(key, ())))
    cells = {column: properties.get(name, "") for column, name in COMMENT_PROPERTIES.items()}
    rows[:1] = [with_remarks(row, remarks_in(cells, cells)) for row in rows[:1]]
    return LabelFile(tuple(rows), tuple(warnings))


def _comments(tiers: dict[str, Element]) -> tuple[dict[str, list[Remark]], set[str]]:
    """By the id of the annotation that they are on; and their own ids."""
    remarks: dict[str, list[Remark]] = {}
    ids = set[str]()
    for tier in (t for t in tiers.values() if t.get("LINGUISTIC_TYPE_REF") == COMMENT_TYPE):
        for child in tier.findall("ANNOTATION/REF_ANNOTATION"):
            remark = Remark(child.findtext("ANNOTATION_VALUE", ""), tier.get("ANNOTATOR", ""))
            remarks.setdefault(child.get("ANNOTATION_REF", ""), []).append(remark)
            ids.add(child.get("ANNOTATION_ID", ""))
    return remarks, ids


def _zero_ms(path: Path, root: Element, ours: str | None, warnings: list[str]) -> float:
    if ours is not None:
        return _number(path, ours)
    master = root.find("HEADER/MEDIA_DESCRIPTOR")
    origin_ms = 0.0 if master is None else _number(path, master.get("TIME_ORIGIN") or "0")
    if origin_ms:
        warnings.append(
            f"The media offset of {origin_ms / 1000:g} s was added, so that times count from the "
            f"start of the first media file. --offset {-origin_ms / 1000:g} gives ELAN's times."
        )
    return origin_ms


class _Timing:
    """Finds each annotation's span in milliseconds, parents before their children."""

    def __init__(self, path: Path, root: Element) -> None:
        self._path = path
        header = root.find("HEADER")
        unit = "milliseconds" if header is None else header.get("TIME_UNITS", "milliseconds")
        if unit not in _MS_PER_UNIT:
            raise _damaged(path, f"the time unit {unit[:40]!r} is unknown")
        slots = root.findall("TIME_ORDER/TIME_SLOT")
        self._order = {slot.get("TIME_SLOT_ID", ""): index for index, slot in enumerate(slots)}
        self._times = {
            slot.get("TIME_SLOT_ID", ""): _number(path, value) * _MS_PER_UNIT[unit]
            for slot in slots
            if (value := slot.get("TIME_VALUE"))
        }
        aligned = [(self._order[slot], time) for slot, time in self._times.items()]
        by_order = np.interp(range(len(slots)), *np.array(aligned).T) if aligned else []
        self._by_order = list(by_order)
        self._spans: dict[str, Span] = {}

    def spans(self, tiers: dict[str, Element], warnings: list[str]) -> dict[str, Span]:
        aligned = len(self._times)
        parents = {name: [tier.get("PARENT_REF", "")] for name, tier in tiers.items()}
        for name in self._sorted(parents, "tiers"):
            if name in tiers:
                self._align(tiers[name].findall("ANNOTATION/ALIGNABLE_ANNOTATION"))
        divided = self._follow_references(tiers)
        annotations = [a for tier in tiers.values() for a in tier.findall("ANNOTATION/*")]
        if len(self._spans) != len(annotations):
            raise _damaged(self._path, "annotations share an id, or are of an unknown kind")
        if unaligned := len(self._times) - aligned:
            warnings.append(f"Spread {counted(unaligned, 'unaligned time slot')} evenly.")
        if divided:
            what = counted(divided, "annotation")
            warnings.append(f"Gave {what} without times equal parts of their parents.")
        return self._spans

    def _align(self, annotations: list[Element]) -> None:
        pairs = [(a.get("TIME_SLOT_REF1", ""), a.get("TIME_SLOT_REF2", "")) for a in annotations]
        if absent := [slot for pair in pairs for slot in pair if slot not in self._order]:
            raise _damaged(self._path, f"the time slot {absent[0][:40]!r} is missing")
        following = dict(pairs)
        for first, slot in pairs:
            if first not in self._times:
                continue
            chain: list[str] = []
            while slot not in self._times and slot in following:
                chain.append(slot)
                slot = following.pop(slot)
            if slot in self._times:
                steps = np.linspace(self._times[first], self._times[slot], len(chain) + 2)
                self._times.update(zip(chain, steps[1:-1].tolist(), strict=True))
        for annotation, pair in zip(annotations, pairs, strict=True):
            self._spans[annotation.get("ANNOTATION_ID", "")] = self._at(pair[0]), self._at(pair[1])

    def _at(self, slot: str) -> float:
        """A slot that no chain ties to aligned ones lies between its neighbours in the list."""
        if slot not in self._times:
            if not self._by_order:
                raise problem(self._path, "no annotation has a time", "Align them in ELAN first")
            self._times[slot] = float(self._by_order[self._order[slot]])
        return self._times[slot]

    def _follow_references(self, tiers: dict[str, Element]) -> int:
        """Returns how many annotations had to share their parent."""
        families: dict[str, dict[str, list[Element]]] = {}  # by parent, then by tier
        parents: dict[str, list[str]] = {}
        for name, tier in tiers.items():
            for child in tier.findall("ANNOTATION/REF_ANNOTATION"):
                parent = child.get("ANNOTATION_REF", "")
                families.setdefault(parent, {}).setdefault(name, []).append(child)
                parents[child.get("ANNOTATION_ID", "")] = [parent]
        divided = 0
        for parent in self._sorted(parents, "annotations"):
            if parent not in self._spans:
                raise _damaged(self._path, f"the annotation {parent[:40]!r} is missing")
            start, end = self._spans[parent]
            for children in families.get(parent, {}).values():
                edges = [start + (end - start) * i / len(children) for i in range(len(children))]
                spans = zip(edges, [*edges[1:], end], strict=True)
                self._spans.update(zip(self._in_sequence(children), spans, strict=False))
                divided += len(children) if len(children) > 1 else 0
        return divided

    def _in_sequence(self, children: list[Element]) -> list[str]:
        before = {c.get("ANNOTATION_ID", ""): [c.get("PREVIOUS_ANNOTATION", "")] for c in children}
        if len(before) == 1:
            return list(before)
        return [key for key in self._sorted(before, "annotations") if key in before]

    def _sorted(self, after: dict[str, list[str]], what: str) -> list[str]:
        try:
            return list(TopologicalSorter(after).static_order())
        except CycleError:
            raise _damaged(self._path, f"{what} refer to each other in a circle") from None


def _number(path: Path, text: str) -> float:
    if not re.fullmatch(r"\s*-?[0-9]{1,15}(\.[0-9]*)?\s*", text):
        raise _damaged(path, f"the time {text[:40]!r} is not a number")
    return float(text)


def _damaged(path: Path, cause: str) -> WorkbenchError:
    return problem(path, cause, "Open it in ELAN and save it again, or use a backup")
