"""Reading a delimited sensor file: layout, then numbers, then time, then channels."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.formats.channel_guess import guess_channel, split_unit
from workbench.formats.columns import Body
from workbench.formats.device_notes import stated_rate, with_described_columns
from workbench.formats.headings import unique_names
from workbench.formats.label_table import is_label_table, read_label_table
from workbench.formats.opening import open_table
from workbench.formats.sensor_body import read_body
from workbench.formats.sensor_layout import Layout, find_layout
from workbench.formats.study_table import is_study_table
from workbench.formats.text import counted, problem
from workbench.formats.time_columns import TimePlan, column_names, plan_time
from workbench.formats.time_repair import make_rising, nominal_rate
from workbench.formats.time_values import read_times
from workbench.model.files import DATE_ORDERS, TIME_UNITS, ReadOptions, SensorFile
from workbench.model.job import Job
from workbench.model.signal import SIDES, Channel, Signal, find_channels

PREVIEW_ROWS = 20
_GUESS_ALL = ReadOptions()


@dataclass(frozen=True)
class TablePreview:
    columns: tuple[str, ...]
    rows: list[list[str]]


def preview_sensor_table(path: Path, options: ReadOptions = _GUESS_ALL) -> TablePreview:
    """The head of the table as text. No option changes it, so wrong ones can be corrected."""
    layout = _layout(path)
    return TablePreview(column_names(layout), layout.sample[:PREVIEW_ROWS])


def read_sensor_table(path: Path, options: ReadOptions = _GUESS_ALL) -> SensorFile:
    _check_options(path, options)
    _refuse_other_tables(path)
    layout = _layout(path)
    rate_hz = options.rate_hz or stated_rate(layout)
    plan = plan_time(layout, options, has_rate=rate_hz is not None)
    if not plan.bases and rate_hz is None:
        remedy = "Pass the sampling rate with --rate HZ, or name a column with --time-column NAME"
        raise problem(path, "no time column and no sampling rate were found", remedy)
    body = read_body(layout, [i for base in plan.bases for i in base.indices], Job())
    warnings = [*layout.file.warnings, *plan.warnings, *body.warnings]
    channels = _channels(layout, body, plan, options, warnings)
    with np.errstate(all="ignore"):
        if plan.bases:
            content = _timed(layout, body, plan, channels, options, rate_hz, warnings)
        else:
            assert rate_hz is not None
            content = _evenly_spaced(body, channels, rate_hz, warnings)
        signals = tuple(_with_totals_named(signal) for signal in content.signals)
    main = signals[0]
    if options.rate_hz and abs(main.rate_hz / options.rate_hz - 1) > 0.02:
        warnings.append(
            f"The file's own times give {main.rate_hz:g} Hz, "
            f"and were used in place of the given {options.rate_hz:g} Hz."
        )
    return replace(
        content,
        signals=signals,
        columns=column_names(layout),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _layout(path: Path) -> Layout:
    return with_described_columns(find_layout(open_table(path)))


def _check_options(path: Path, options: ReadOptions) -> None:
    rate_hz = options.rate_hz
    if rate_hz is not None and not (math.isfinite(rate_hz) and 1e-9 < rate_hz < 1e9):
        raise problem(path, f"{rate_hz:g} Hz is not a sampling rate", "Pass --rate HZ above zero")
    for flag, value, choices in (
        ("--time-unit", options.time_unit, TIME_UNITS),
        ("--date-order", options.date_order, DATE_ORDERS),
        ("--side", options.side, SIDES),
    ):
        if value and value not in choices:
            raise problem(path, f"{flag} is {value!r}", f"Pass one of {', '.join(choices)}")


def _refuse_other_tables(path: Path) -> None:
    if is_label_table(path):
        read_label_table(path)  # names any missing column
        raise problem(path, "this is a label table, not a sensor file", "Import it as labels")
    if is_study_table(path):
        raise problem(path, "this is a study table, not a sensor file", "Import it with --study")


def _channels(
    layout: Layout, body: Body, plan: TimePlan, options: ReadOptions, warnings: list[str]
) -> dict[int, Channel]:
    """The channel in each column that holds one."""
    path, headings, names = layout.file.path, layout.headings, column_names(layout)
    timing = {index for base in plan.bases for index in base.indices}
    rest = [i for i in range(len(headings)) if i not in timing and i not in plan.spare]
    empty = [i for i in rest if body.empty_cells.get(i) == len(body.lines)]
    text = [i for i in rest if i not in body.empty_cells]
    columns = sorted(set(rest) - set(empty) - set(text))
    for left_out, why in (
        (plan.spare, "further time or counter columns"),
        (text, "columns of text"),
        ([i for i in empty if headings[i].named], "columns without numbers"),
    ):
        if left_out:
            warnings.append(f"Left out {why}: {', '.join(names[i] for i in left_out)}.")
    if not columns:
        cause = "there is no column of numbers besides the time"
        raise problem(path, cause, "Export the file again with its sensor channels")

    given = options.channel_names
    if len(given) == len(columns) + len(empty) != len(columns):
        by_column = dict(zip(sorted(columns + empty), given, strict=True))
        given = tuple(by_column[i] for i in columns)
    if given and len(given) != len(columns):
        cause = f"{counted(len(given), 'name')} given for {counted(len(columns), 'channel')}"
        raise problem(path, cause, "Pass --channels with one name for each, without the time")
    if not given and not all(headings[i].named for i in columns):
        warnings.append('Some columns have no name. Name the channels with --channels "a b c".')
    gaps = sum(body.empty_cells[i] for i in columns) - int(body.void.sum()) * len(columns)
    if gaps and len(plan.bases) <= 1:  # with several rates, the slower columns simply end early
        warnings.append(f"Kept {counted(gaps, 'empty cell')} as gaps.")

    channels = [guess_channel(headings[i].name, headings[i].unit, path.stem) for i in columns]
    channels = list(map(_renamed, channels, given)) or channels
    distinct = unique_names(channel.name for channel in channels)
    return {
        column: replace(channel, name=name, side=options.side or channel.side)
        for column, channel, name in zip(columns, channels, distinct, strict=True)
    }


def _renamed(channel: Channel, given: str) -> Channel:
    """The user's name decides kind and side, where it says anything about them."""
    name, unit = split_unit(given)
    guess = guess_channel(name or given, unit or channel.unit)
    if guess.side == "none":
        guess = replace(guess, side=channel.side)
    return replace(guess, kind=channel.kind) if guess.kind == "other" else guess


def _evenly_spaced(
    body: Body, channels: dict[int, Channel], rate_hz: float, warnings: list[str]
) -> SensorFile:
    # Without times, an empty row between samples has to keep its place.
    filled = np.flatnonzero(~body.void)
    values = body.take(list(channels))[filled[0] : filled[-1] + 1]
    if missing := len(values) - len(filled):
        warnings.append(f"Counted {counted(missing, 'row')} of empty cells as lost samples.")
    times = np.arange(len(values)) / rate_hz
    return SensorFile((Signal("", times, values, tuple(channels.values()), rate_hz),), len(values))


def _timed(
    layout: Layout,
    body: Body,
    plan: TimePlan,
    channels: dict[int, Channel],
    options: ReadOptions,
    rate_hz: float | None,
    warnings: list[str],
) -> SensorFile:
    path = layout.file.path
    edges = [0, *(base.index for base in plan.bases[1:]), len(layout.headings)]
    blocks = [
        (base, columns)
        for base, start, end in zip(plan.bases, edges, edges[1:], strict=False)
        if (columns := [i for i in channels if start <= i < end])
    ]
    raws = [read_times(layout, body, base, options, rate_hz, warnings) for base, _ in blocks]
    main = raws[0]
    signals: list[Signal] = []
    for raw, (_, columns) in zip(raws, blocks, strict=True):
        seconds = raw.seconds + (raw.origin_s - main.origin_s)
        if np.isinf(seconds).any() or np.nanmax(abs(seconds)) > 1e15:
            cause = "the times are too large to be seconds"
            raise problem(path, cause, "Pass --time-unit UNIT or another --time-column")
        times, values = make_rising(
            path, seconds, body.take(columns), body.lines, rate_hz, warnings
        )
        own = tuple(channels[i] for i in columns)
        _merge(signals, Signal("", times, values, own, nominal_rate(times, rate_hz)))

    zero_s = 0.0 if main.elapsed else min(float(signal.times[0]) for signal in signals)
    suffixes = ("", *unique_names(f"{signal.rate_hz:.0f}Hz" for signal in signals[1:]))
    return SensorFile(
        signals=tuple(
            replace(signal, name=suffix.replace(" #", "_"), times=signal.times - zero_s)
            for signal, suffix in zip(signals, suffixes, strict=True)
        ),
        rows=int(np.any([np.isfinite(raw.seconds) for raw in raws], axis=0).sum()),
        epoch_s=main.origin_s + zero_s if main.dated else None,
        time_column=column_names(layout)[blocks[0][0].index],
        time_unit=main.unit,
    )


def _merge(signals: list[Signal], new: Signal) -> None:
    """Add a block of channels to the signal that has the same times, or else as its own."""
    for index, old in enumerate(signals):
        if len(old.times) == len(new.times) and np.allclose(old.times, new.times, 0, 1e-6):
            values = np.hstack([old.values, new.values])
            signals[index] = replace(old, values=values, channels=old.channels + new.channels)
            return
    signals.append(new)


def _with_totals_named(signal: Signal) -> Signal:
    """Call a force that is the sum of its foot's others a total, so it is not counted twice."""
    channels = list(signal.channels)
    sample = signal.values[:: max(1, len(signal.values) // 200)]
    for side in SIDES:
        group = find_channels(channels, "pressure", side)
        loads = sample[:, group]
        loads = loads[np.isfinite(loads).all(axis=1)]
        if len(group) < 3 or len(loads) < 5:
            continue
        largest = int(loads.sum(axis=0).argmax())
        total, channel = loads[:, largest], channels[group[largest]]
        agreeing = np.isclose(2 * total, loads.sum(axis=1), rtol=0.001)[total > 0]
        is_sum = np.ptp(total) > 0 and agreeing.sum() > 0.9 * len(agreeing)
        if is_sum and not re.search("total|sum", channel.name, re.I):
            channels[group[largest]] = replace(channel, name=f"{channel.name} total")
    return replace(signal, channels=tuple(channels))
