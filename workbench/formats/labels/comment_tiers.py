"""Comments as tiers of their own, one for each commented tier and author."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from workbench.formats.labels.comment_columns import BETWEEN
from workbench.model.commented_rows import Remark, remarks_of, with_remarks
from workbench.model.files import LabelRow

_NAME = re.compile(r"(?:(?P<tier>.*) )?\(comments by (?P<author>.*)\)", re.S)


def tier_name(tier: str, author: str) -> str:
    """With no tier, for comments on the recording."""
    return f"{tier} " * bool(tier) + f"(comments by {author})"


def texts_by_author(rows: Iterable[LabelRow], on_recording: bool = False) -> dict[str, str]:
    texts: dict[str, list[str]] = {}
    for remark in (r for row in rows for r in remarks_of(row) if r.on_recording == on_recording):
        texts.setdefault(remark.author, []).append(remark.text)
    return {author: BETWEEN.join(own) for author, own in texts.items()}


def comment_tiers(
    tiers: dict[str, list[LabelRow]], span: tuple[float, float]
) -> dict[str, list[LabelRow]]:
    """Each comment has the times of its label, or the recording's `span`."""
    added: dict[str, list[LabelRow]] = {}
    for name, rows in tiers.items():
        for row in rows:
            for author, text in texts_by_author([row]).items():
                added.setdefault(tier_name(name, author), []).append(LabelRow(*row[:3], text))
        for author, text in texts_by_author(rows, on_recording=True).items():
            added[tier_name("", author)] = [LabelRow("", *span, text)]
    return added


def is_comment_tier(name: str, names: Collection[str]) -> bool:
    match = _NAME.fullmatch(name)
    return match is not None and (match["tier"] is None or match["tier"] in names)


def folded_in(rows: Sequence[tuple[str, LabelRow]]) -> list[LabelRow]:
    """From rows with the names of their tiers in the file. Text beside no label becomes one."""
    names = {name for name, _ in rows}
    commenting = {name: _NAME.fullmatch(name) for name in names if is_comment_tier(name, names)}
    labels = [row for name, row in rows if name not in commenting]
    if not commenting or not labels:
        return [row for _, row in rows]
    plain = (pair for pair in rows if pair[0] not in commenting)
    places = {(name, *row[1:3]): index for index, (name, row) in enumerate(plain)}
    for name, row in rows:
        if match := commenting.get(name):
            index = places.get((match["tier"], *row[1:3])) if match["tier"] else 0
            if index is None:
                labels.append(row)
            else:
                remark = Remark(row.label, match["author"], not match["tier"])
                labels[index] = with_remarks(labels[index], [remark])
    return labels
