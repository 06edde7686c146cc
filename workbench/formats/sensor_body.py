"""The rows of a sensor table as numbers, parsed by Polars block by block."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from workbench.formats.dialect import GROUP_SPACE, GROUPED, MISSING, PADDING, SPACED, split_line
from workbench.formats.sensor_layout import Layout
from workbench.formats.stamps import parse_stamps
from workbench.formats.text import counted, problem

if TYPE_CHECKING:
    import polars as pl

_SPARE = "spare"  # catches cells beyond the last column
_MOST_DAMAGE = 0.2  # share of rows beyond which the table was misunderstood, not damaged


@dataclass
class Faults:
    """How often something was wrong, and the first case."""

    count: int = 0
    line: int = 0
    example: str = ""

    def add(self, lines: np.ndarray, example: str = "") -> None:
        if len(lines) and not self.count:
            self.line, self.example = int(lines[0]), example
        self.count += len(lines)


@dataclass
class Body:
    """Columns in pieces, one for each block, so that they are copied only once."""

    pieces: dict[int, list[np.ndarray]]
    lines: np.ndarray  # each row's line number
    void: np.ndarray  # rows that hold only delimiters
    empty_cells: dict[int, int]
    warnings: list[str] = field(default_factory=list)

    def column(self, index: int) -> np.ndarray:
        return np.concatenate(self.pieces[index])

    def take(self, columns: Sequence[int]) -> np.ndarray:
        """Move columns into a matrix, freeing them on the way."""
        matrix = np.empty((len(self.lines), len(columns)), order="F")
        start = 0
        while columns and self.pieces[columns[0]]:
            for position, column in enumerate(columns):
                piece = self.pieces[column].pop(0)
                matrix[start : start + len(piece), position] = piece
            start += len(piece)
        return matrix


def read_body(layout: Layout, stamp_columns: Collection[int]) -> Body:
    """Read the columns that may hold numbers, and the given columns of dates or clock times."""
    parser = _BlockParser(layout, stamp_columns)
    for block in layout.file.blocks(layout.skip_lines):
        parser.add(block)
    return parser.finish()


class _BlockParser:
    def __init__(self, layout: Layout, stamp_columns: Collection[int]) -> None:
        self.layout = layout
        self.numeric = [i for i, kind in enumerate(layout.types) if kind in ("number", "empty")]
        self.stamps = list(stamp_columns)
        self.names = [str(i) for i in range(layout.cells_per_line)]
        self.pieces: dict[int, list[np.ndarray]] = {i: [] for i in (*self.numeric, *self.stamps)}
        self.empty_cells = dict.fromkeys(self.numeric, 0)
        self.lines: list[np.ndarray] = []
        self.void: list[np.ndarray] = []
        self.next_line = layout.skip_lines + 1
        self.text_rows, self.long_rows, self.bad_cells = Faults(), Faults(), Faults()
        self.warnings: list[str] = []

    def add(self, block: bytes) -> None:
        import polars as pl

        if self.layout.delimiter == " ":
            block = _single_spaced(block)
        if not block.endswith(b"\n"):
            block = self._without_cut_line(block)
        if not block:
            return
        frame = self._parse_clean(block)
        if frame is None:
            frame, keep = self._parse_untidy(block)
        else:
            keep = np.ones(frame.height, bool)
        lines = self._line_numbers(frame.height)
        self.next_line += frame.height
        wanted = [str(i) for i in self.pieces]
        void = frame.select(pl.all_horizontal(pl.col(wanted).is_null())).to_series().to_numpy()
        if void.any():
            keep &= ~(void & self._blank_lines(block, frame.height))
        if not keep.all():
            frame, lines, void = frame.filter(pl.Series(keep)), lines[keep], void[keep]
        self.lines.append(lines)
        self.void.append(void)
        for column in self.stamps:
            self.pieces[column].append(parse_stamps(frame[str(column)]))
        for column in self.numeric:
            values = frame[str(column)].to_numpy()
            if not (finite := np.isfinite(values)).all():
                self.bad_cells.add(lines[np.isinf(values)], "inf")
                self.empty_cells[column] += int((~finite).sum())
                values = np.where(finite, values, np.nan)
            self.pieces[column].append(values)

    def finish(self) -> Body:
        lines = np.concatenate([np.empty(0, np.int64), *self.lines])
        if self.long_rows.count > max(1, _MOST_DAMAGE * len(lines)):
            cause = f"{self.long_rows.count} rows have more cells than the table has columns"
            remedy = "Save each table in a file of its own, with a heading over every column"
            raise problem(self.layout.file.path, cause, remedy, self.long_rows.line)
        if not len(lines):
            cause = "no complete row of numbers was found"
            raise problem(self.layout.file.path, cause, "Export or copy the file again")
        for faults, noun, what in (
            (self.text_rows, "line", "Skipped {} of text among the data"),
            (self.long_rows, "row", "Skipped {} with too many cells"),
            (self.bad_cells, "cell", "Read {} without a number as empty"),
        ):
            if faults.count:
                example = f" ({faults.example[:40]!r})" if faults.example else ""
                what = what.format(counted(faults.count, noun))
                self.warnings.append(f"{what}, the first at line {faults.line}{example}.")
        return Body(self.pieces, lines, np.concatenate(self.void), self.empty_cells, self.warnings)

    def _line_numbers(self, rows: int) -> np.ndarray:
        return np.arange(self.next_line, self.next_line + rows)

    def _without_cut_line(self, block: bytes) -> bytes:
        """A logger that loses power stops in mid-line, perhaps in mid-number."""
        start = block.rfind(b"\n") + 1
        before = block[block.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start]
        last, previous = (
            split_line(line.decode(errors="replace").rstrip("\n"), self.layout.delimiter)
            for line in (block[start:], before)
        )
        if any(last) and any(previous[len(last) :]):
            line = self.next_line + block.count(b"\n")
            self.warnings.append(f"Skipped line {line}, the last, which is cut short.")
            return block[:start]
        return block + b"\n"

    def _blank_lines(self, block: bytes, rows: int) -> np.ndarray:
        lines = block.split(b"\n")[:-1]
        if len(lines) != rows:
            return np.ones(rows, bool)
        return np.array([not line.strip(b" \r\0\x1a") for line in lines])

    def _read(
        self, block: bytes, schema: dict[str, pl.DataType], ragged: bool, quote: str | None = '"'
    ) -> pl.DataFrame | None:
        import polars as pl

        # A header of our own fixes the width, which Polars would take from the first row.
        header = self.layout.delimiter.join(schema).encode() + b"\n"
        try:
            return pl.read_csv(
                header + block,
                separator=self.layout.delimiter,
                schema=schema,
                quote_char=quote,
                decimal_comma=self.layout.decimal == "," and self.layout.delimiter != ",",
                truncate_ragged_lines=ragged,
                encoding="utf8-lossy",
            )
        except pl.exceptions.PolarsError:
            return None

    def _parse_clean(self, block: bytes) -> pl.DataFrame | None:
        import polars as pl

        if self.layout.decimal == "," and b"." in block:
            return None  # Polars would read the thousands in 1.234 as a fraction
        schema: dict[str, pl.DataType] = dict.fromkeys(self.names, pl.String())
        schema |= {str(column): pl.Float64() for column in self.numeric}
        frame = self._read(block, schema, ragged=False)
        beyond = self.names[len(self.layout.types) :]
        if frame is None or any(frame[name].null_count() < frame.height for name in beyond):
            return None
        return frame

    def _parse_untidy(self, block: bytes) -> tuple[pl.DataFrame, np.ndarray]:
        """Read cells as text and tidy them. Also says which rows to keep."""
        import polars as pl

        block = re.sub(rb"\r(?!\n)", b"\n", block)
        schema: dict[str, pl.DataType] = dict.fromkeys([*self.names, _SPARE], pl.String())
        cells = self._read(block, schema, ragged=True)
        if cells is None:
            cells = self._read(block, schema, ragged=True, quote=None)
        if cells is None:
            cause = "the rows from here on cannot be split into cells"
            remedy = "Export the file again as CSV"
            raise problem(self.layout.file.path, cause, remedy, self.next_line)
        cells = cells.select(pl.all().str.strip_chars(PADDING + '";').replace("", None))
        frame = cells.with_columns(self._number(str(column)) for column in self.numeric)
        lines = self._line_numbers(frame.height)

        names = [str(column) for column in self.numeric]
        unread = {name: (frame[name].is_null() & cells[name].is_not_null()) for name in names}
        bad = np.column_stack([np.zeros(frame.height, bool), *map(np.asarray, unread.values())])
        good = sum((frame[name].is_not_null().to_numpy() for name in names), np.zeros(len(lines)))
        first = cells[self.names[0]]
        is_comment = first.str.contains("^(#[^A-Z]|#$|//)").fill_null(False).to_numpy()
        text = is_comment | (bad.any(axis=1) & (good == 0))
        if len(self.pieces) == 1 or self.stamps:
            # Here a row of damaged cells is still a sample, unless its time is damaged too.
            timed = [np.isfinite(parse_stamps(cells[str(i)])).any(axis=1) for i in self.stamps]
            text &= is_comment | ~np.all(timed, axis=0)
            text |= first.is_not_null().to_numpy() & (good == 0) & ~np.all(timed, axis=0)
        beyond = pl.col([*self.names[len(self.layout.types) :], _SPARE]).is_not_null()
        long = cells.select(pl.any_horizontal(beyond)).to_series().to_numpy() & ~text
        keep = ~(text | long)
        self.text_rows.add(lines[text], (first[int(text.argmax())] or "") if text.any() else "")
        self.long_rows.add(lines[long])
        rows, columns = np.nonzero(bad & keep[:, None])
        if len(rows):
            self.bad_cells.add(lines[rows], cells[names[columns[0] - 1]][int(rows[0])])
        return frame, keep

    def _number(self, name: str) -> pl.Expr:
        """The twin of `dialect.parse_number`, with NaN for a word that means 'missing'."""
        import polars as pl

        cell = pl.col(name).str.replace("−", "-", literal=True)
        groupings = [(SPACED, GROUP_SPACE)]
        if decimal := self.layout.decimal:
            groupings.append((GROUPED[decimal], "," if decimal == "." else r"\."))
        grouped = "|".join(pattern for pattern, _ in groupings)
        marks = "|".join(mark for _, mark in groupings)
        digits = pl.when(cell.str.contains(grouped)).then(cell.str.replace_all(marks, ""))
        number = digits.otherwise(cell).str.replace(",", ".", literal=True)
        missing = pl.col(name).str.to_lowercase().is_in(sorted(MISSING))
        value = number.cast(pl.Float64, strict=False)
        return pl.when(missing).then(float("nan")).otherwise(value).alias(name)


def _single_spaced(block: bytes) -> bytes:
    block = block.replace(b"\t", b" ").replace(b"\r\n", b"\n")
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
