"""Comments on their way into and out of files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from workbench.model.comments import plain_text
from workbench.model.files import LabelRow


class Remark(NamedTuple):
    """A comment as a file holds it."""

    text: str
    author: str = ""
    on_recording: bool = False  # rather than on the label of the row that carries it


class _CommentedRow(LabelRow):
    """Programs unpack a row's ten fields, so its comments ride along outside the tuple."""

    remarks: tuple[Remark, ...]

    def _replace(self, **changes: Any) -> LabelRow:  # type: ignore[override]
        return with_remarks(LabelRow(*self)._replace(**changes), self.remarks)


def remarks_of(row: LabelRow) -> tuple[Remark, ...]:
    return row.remarks if isinstance(row, _CommentedRow) else ()


def with_remarks(row: LabelRow, remarks: Iterable[Remark]) -> LabelRow:
    """The row with these as well. Empty and repeated ones are dropped."""
    more = [r._replace(text=text) for r in remarks if (text := plain_text(r.text))]
    if not more:
        return row
    commented = _CommentedRow(*row)
    commented.remarks = tuple(dict.fromkeys([*remarks_of(row), *more]))
    return commented
