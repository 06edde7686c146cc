"""The label table as an Excel workbook."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels.comment_columns import cells_of, columns_for
from workbench.formats.labels.export_losses import without_characters
from workbench.formats.labels.label_table import COLUMNS
from workbench.formats.tables.csv_output import escape_text
from workbench.model.files import LabelRow
from workbench.model.wording import counted

_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_CONTROL = re.compile("[\0-\x08\x0b-\x1f]")


def write_workbook(path: Path, rows: Sequence[LabelRow]) -> list[str]:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    if len(rows) > _MOST_ROWS:
        cause = f"a sheet holds {_MOST_ROWS:,} labels, and there are {len(rows):,}"
        raise problem(path, cause, "Choose fewer recordings, or export CSV")
    warnings: list[str] = []
    rows = without_characters(rows, _CONTROL, "A workbook", warnings)
    book, comments = Workbook(str(path)), columns_for(rows)
    sheet = book.add_worksheet("labels")
    sheet.write_row(0, 0, COLUMNS + comments, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(COLUMNS) - 1, 14)
    if comments:
        sheet.set_column(len(COLUMNS), len(COLUMNS + comments) - 1, 30)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate((*row, *cells_of(row, comments))):
            if isinstance(value, bool):
                sheet.write_string(number, column, str(value).lower())
            elif isinstance(value, int | float):
                sheet.write_number(number, column, value)
            elif value and value.startswith("<r>"):  # the library would take it for its own markup
                sheet.write_rich_string(number, column, "<", "r", value[2:_LONGEST_TEXT])
            elif value:
                # A string cell is never run. Only what looks escaped already needs the escape.
                text = escape_text(value) if value.startswith("'") else value
                sheet.write_string(number, column, text)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    if cut := sum(len(row.label) > _LONGEST_TEXT for row in rows):
        what = counted(cut, "label")
        warnings.append(f"A cell holds {_LONGEST_TEXT:,} characters, so {what} had to be cut.")
    if cut := sum(len(cell) > _LONGEST_TEXT for row in rows for cell in cells_of(row, comments)):
        what = counted(cut, "comment")
        warnings.append(f"A cell holds {_LONGEST_TEXT:,} characters, so {what} had to be cut.")
    if padded := sum(r.label != r.label.strip() or r.tier != r.tier.strip() for r in rows):
        what = counted(padded, "label")
        warnings.append(f"The spaces around {what} are written, but importing drops them.")
    return warnings
