"""Dates and clock times as text, turned into seconds."""

from __future__ import annotations

import re
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import polars as pl

DAY_S = 86400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})"
    rf"|[0-9]{{1,2}}[-. ]+{_MONTH}[- ](?:[0-9]{{4}}|[0-9]{{2}})"
    rf"|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}}|[0-9]{{1,5}} days?"
)
# This pattern serves both Python and Polars.
_STAMP = (
    rf"(?i)^(?P<date>{_DATE})?[T_, ]*"
    r"(?:(?P<a>[0-9]{1,3}):(?P<b>[0-9]{1,2})(?::(?P<c>[0-9]{1,2}))?"
    r"(?:(?P<mark>[.,:])(?P<fraction>[0-9]+))?\s*(?P<half>[ap]m)?\s*(?P<zone>Z|[A-Z]{3,4})?\s*"
    r"(?:(?P<sign>[+-])(?P<zone_h>[0-9]{1,2}):?(?P<zone_m>[0-9]{2})?)?)?$"
)
_STAMP_PATTERN = re.compile(_STAMP)


def stamp_parts(cell: str) -> tuple[bool, bool]:
    """Whether a cell is a date, and whether it is a clock time. It may be both, or neither."""
    match = _STAMP_PATTERN.match(cell)
    return (bool(match["date"]), bool(match["a"])) if match else (False, False)


def has_zone(cell: str) -> bool:
    match = _STAMP_PATTERN.match(cell)
    return bool(match and (match["sign"] or (match["zone"] or "").upper() in ("Z", "UTC", "GMT")))


def parse_stamps(cells: pl.Series) -> np.ndarray:
    """Seconds since 1970, or since midnight where there is no date, and NaN where unreadable.

    There are two columns, for day first and month first, since only the whole file can tell.
    """
    import polars as pl

    if (seconds := _parse_iso(cells)) is not None:
        return np.column_stack([seconds, seconds])
    parts = cells.str.strip_chars().str.extract_groups(_STAMP).struct.unnest()
    a, b, c, zone_h, zone_m = (
        pl.col(name).cast(pl.Float64) for name in ("a", "b", "c", "zone_h", "zone_m")
    )
    half, digits = pl.col("half").str.to_lowercase(), pl.col("fraction")
    hours = pl.when(half.is_null()).then(a).otherwise(a % 12 + (half == "pm") * 12)
    fraction = (
        pl.when((pl.col("mark") == ":") & (digits.str.len_bytes() <= 3))
        .then(digits.cast(pl.Float64) / 1000)  # after a colon, loggers count milliseconds
        .otherwise(("0." + digits).cast(pl.Float64))
    )
    stopwatch = c.is_null() & half.is_null() & (pl.col("date").is_null() | digits.is_not_null())
    clock = pl.when(stopwatch).then(a * 60 + b).otherwise(hours * 3600 + b * 60 + c.fill_null(0))
    east = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    zone = east * (zone_h.fill_null(0) * 3600 + zone_m.fill_null(0) * 60)
    time_of_day = clock.fill_null(0) + fraction.fill_null(0) - zone
    readable = pl.col("date").is_not_null() | a.is_not_null()

    dates = parts["date"].drop_nulls().unique().to_list()
    readings = []
    for day_first in (True, False):
        days = {"": 0.0} | {text: _midnight_s(text, day_first) for text in dates}
        midnight = pl.col("date").fill_null("").replace_strict(days, return_dtype=pl.Float64)
        readings.append(pl.when(readable).then(midnight + time_of_day).alias(str(day_first)))
    return parts.select(readings).to_numpy()


def _parse_iso(cells: pl.Series) -> np.ndarray | None:
    """The commonest spelling, many times faster than by pattern."""
    import polars as pl

    first = next(iter(cells.drop_nulls().head(1)), "")
    match = re.fullmatch(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d:\d\d(?:\.\d+)?(Z?)", first)
    if not match:
        return None
    spelling = f"%Y-%m-%d{match[1]}%H:%M:%S%.f{match[2]}"
    parsed = cells.str.to_datetime(spelling, time_unit="us", strict=False, cache=False)
    if parsed.null_count() > cells.null_count():
        return None
    return parsed.cast(pl.Int64).to_numpy() / 1e6


def _midnight_s(text: str, day_first: bool) -> float:
    numbers = re.findall("[0-9]+", text)
    if len(numbers) == 1:
        return int(numbers[0]) * DAY_S
    if len(numbers) == 2:
        month = next(i for i, name in enumerate(_MONTHS, 1) if name in text.casefold())
        day, year = map(int, numbers)
    elif len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    else:
        day, month, year = map(int, numbers)
        if not day_first:
            day, month = month, day
    try:
        return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days * DAY_S
    except ValueError:
        return np.nan
