"""A list of labels as people paste it: by lines, with commas, or from a spreadsheet."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.model.errors import WorkbenchError
from workbench.model.names import name_key, tidy_name
from workbench.model.scheme import LABEL_KEYS, Scheme, Tier

_HEADINGS = {
    **dict.fromkeys(("tier", "tiers", "category", "behavioral category"), "tier"),
    **dict.fromkeys(("label", "labels", "name", "behavior", "behaviour", "behavior code"), "label"),
    **dict.fromkeys(("key", "keys", "shortcut"), "key"),
}
_BULLET = re.compile(r"^\s*([-*•]|\d+[.)])\s+")
_TIER_AHEAD = re.compile(r"([^:,;]+):\s+(.*[,;].*)")


class Listed(NamedTuple):
    tier: str
    label: str  # empty for a tier that has none yet
    key: str = ""


def read_label_list(text: str, tier: str) -> list[Listed]:
    """Labels whose tier the text does not name go to `tier`."""
    lines = [_BULLET.sub("", line) for line in text.splitlines() if line.strip()]
    separator = next((mark for mark in "\t;" if mark in text), ",")
    rows = [_cells(line, separator) for line in lines]
    if columns := _columns(rows, separator):
        return list(_from_table(rows[_has_headings(rows) :], columns, tier))
    listed = []
    for line in lines:
        if named := _TIER_AHEAD.fullmatch(line):
            tier, line = tidy_name(named[1]), named[2]
        listed += [Listed(tier, cell) for cell in _cells(line, separator) if cell]
    return listed


def with_listed(scheme: Scheme, listed: Iterable[Listed]) -> tuple[Scheme, list[str]]:
    """The scheme with the labels that it lacks, and a note on each key that could not be given.

    A label without a key gets a free one, if possible one that no other tier uses.
    """
    added: dict[tuple[str, str], str] = {}
    for name, label, key in listed:
        if not name:
            raise WorkbenchError("The labels need a tier to lie on. Give it a name.")
        name = next((t.name for t in scheme.tiers if name_key(t.name) == name_key(name)), name)
        scheme = scheme.with_gait([name])
        tier = scheme.find(name) or Tier(name)
        if label and all(name_key(c.name) != name_key(label) for c in tier.classes):
            tier = _keyed(tier.including([label]), label, "")
            added[name, label] = key.upper()
        scheme = scheme.with_tier(tier)
    notes, keys = [], set(LABEL_KEYS)
    # Those who ask for a key choose first.
    for (name, label), wanted in sorted(added.items(), key=lambda entry: entry[1] not in keys):
        tier = scheme.find(name) or Tier(name)
        free = tier.free_keys(scheme.keys_beside(name))
        key = wanted if wanted in free else next(iter(free), "")
        if wanted and key != wanted:
            notes.append(f"The key {wanted} is not free, so '{label}' has {key or 'none'}.")
        scheme = scheme.with_tier(_keyed(tier, label, key))
    return scheme, notes


def _keyed(tier: Tier, label: str, key: str) -> Tier:
    classes = (replace(c, key=key) if c.name == label else c for c in tier.classes)
    return replace(tier, classes=tuple(classes))


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise WorkbenchError("That is no list of labels. Paste one label a line.") from None
    return [tidy_name(cell) for cell in cells]


def _has_headings(rows: Sequence[Sequence[str]]) -> bool:
    return len(rows) > 1 and "label" in (_HEADINGS.get(cell.lower()) for cell in rows[0])


def _columns(rows: Sequence[Sequence[str]], separator: str) -> list[str]:
    """What each column holds, or nothing if all cells are labels."""
    if _has_headings(rows):
        return [_HEADINGS.get(cell.lower(), "") for cell in rows[0]]
    width, is_sheet = max(map(len, rows), default=0), separator == "\t"
    if width not in (2, 3) or (len(rows) < 2 and not is_sheet):
        return []
    last = [row[-1] for row in rows if len(row) == width]
    has_names = any(len(row[width - 2]) > 1 for row in rows if len(row) == width)
    if all(len(cell) <= 1 for cell in last) and (is_sheet or (any(last) and has_names)):
        return ["tier", "label", "key"][-width:]
    if is_sheet and len(rows) > 1 and width == 3:
        raise WorkbenchError(
            "Three columns are read as tier, label and key, but a key is one letter or digit. "
            "Leave the third column out, or put the headings 'tier' and 'label' on top."
        )
    repeats_tier = len({row[0] for row in rows}) < len(rows)
    return ["tier", "label"] if width == 2 and len(rows) > 1 and (is_sheet or repeats_tier) else []


def _from_table(rows: Iterable[Sequence[str]], columns: list[str], tier: str) -> Iterator[Listed]:
    for row in rows:
        cells = dict(zip(columns, row, strict=False))
        tier = cells.get("tier") or tier  # spreadsheets name it once, in a merged cell
        yield Listed(tier, cells.get("label", ""), cells.get("key", ""))
