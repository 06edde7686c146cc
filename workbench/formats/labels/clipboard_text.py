"""Labels as the tab-separated text that spreadsheets copy and paste."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from workbench.formats.tables.csv_output import escape_text, unescape_text
from workbench.model.errors import WorkbenchError
from workbench.model.labels import TIME_DIGITS, Suggestion, tick
from workbench.system.region import separators

HEADER = ["tier", "start_s", "end_s", "label"]
_LONGEST_S = 1e10  # beyond this, a float no longer holds microseconds


def to_text(items: Iterable[Suggestion]) -> str:
    decimal_mark, text = separators()[1], io.StringIO()

    def number(time_s: float) -> str:
        return f"{time_s:.{TIME_DIGITS}f}".rstrip("0").rstrip(".").replace(".", decimal_mark)

    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(HEADER)
    writer.writerows(
        (escape_text(i.tier), number(i.start_s), number(i.end_s), escape_text(i.label))
        for i in items
    )
    return text.getvalue()


def from_text(text: str) -> list[Suggestion]:
    """The header may be missing, and further columns are passed over."""
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter="\t") if any(row)]
    except csv.Error:
        rows = []
    if not rows or len(rows[0]) < len(HEADER) or (len(rows) == 1 and rows[0][:4] == HEADER):
        raise WorkbenchError(
            "The clipboard holds no labels. Copy some first, or rows of tier, start, end and label."
        )
    numbered = enumerate(rows, 1)
    return [_item(number, row) for number, row in numbered if row[:4] != HEADER]


def _item(number: int, row: list[str]) -> Suggestion:
    try:
        tier, start, end, label = (cell.strip() for cell in row[:4])
        start_s, end_s = (float(cell.replace(",", ".")) for cell in (start, end))
        if label and -_LONGEST_S < start_s <= end_s < _LONGEST_S:
            return Suggestion(unescape_text(tier), tick(start_s), tick(end_s), unescape_text(label))
    except ValueError:
        pass
    raise WorkbenchError(
        f"Row {number} of the clipboard is no label. "
        "It needs a tier, a start and a later end in seconds, and a name."
    )
