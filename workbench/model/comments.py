"""What people have written on a recording, or on one of its labels."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import Label, Suggestion

_LINE_END = re.compile("\r\n?|[\x85\u2028\u2029]")
_UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Pin(NamedTuple):
    """A label as it is now. A loose pin has none, and tells where it was or is suggested."""

    tier: str
    start_s: float
    end_s: float
    label: str
    label_id: int = 0  # none for a suggestion
    loose: bool = True

    @classmethod
    def on(cls, item: Label | Suggestion) -> Pin:
        return cls(*item[:4], item.id, False) if isinstance(item, Label) else cls(*item[:4])


@dataclass(frozen=True)
class Comment:
    id: str
    recording: str
    layer: str  # the one that it was written in
    author: str
    text: str
    written: float  # Unix time of its last change
    pin: Pin | None = None  # none on the recording itself
    adopted: Pin | None = None  # the final label that stands for an annotator's own

    @property
    def is_shared(self) -> bool:
        """Whether it is about something that all annotators have in common."""
        return self.pin is None or self.pin.tier in CONTEXT_TIERS

    def shows_in(self, layer: str) -> bool:
        """Independent annotators read neither each other's nor those on the final labels."""
        return layer in ("", self.layer) or (not self.layer and self.is_shared)


def plain_text(text: str) -> str:
    """With one kind of line end, and without characters that some file could not hold."""
    return _UNWRITABLE.sub(" ", _LINE_END.sub("\n", text)).strip()


def only_follows(before: object, after: object) -> bool:
    """Whether a change of a record is nothing but a comment going along with its label."""
    return (
        isinstance(before, Comment)
        and isinstance(after, Comment)
        and (before.text, before.written) == (after.text, after.written)
    )
