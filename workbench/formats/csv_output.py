"""Writing CSV files that are safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

# Text that already begins with apostrophes gets one more, so that the escape can be undone.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


class NumberText(str):
    """A formatted number, whose minus sign must not be escaped."""


def escape_text(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) else text


def unescape_text(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write UTF-8 with None as an empty cell."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, NumberText):
        return escape_text(value)
    return value
