"""Tables for training: a label per sample or per window, beside the signals."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from workbench.formats.exchange.frames import write_frames
from workbench.formats.text import problem
from workbench.model.files import LabelRow
from workbench.model.job import Job
from workbench.model.labels import TIME_DIGITS, Label
from workbench.model.recording import Recording
from workbench.model.signal import Signal
from workbench.model.track import Track
from workbench.project import training_rows
from workbench.project.wording import counted, listed
from workbench.project.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl

DEFAULT_WINDOW_S = 2.0
_MOST_SAMPLES = 10**9
_MOST_WINDOW_CELLS = 5 * 10**7
_BLOCK_CELLS = 2 * 10**6  # tables are made in blocks, so that memory stays small
_LEADING = ("recording", "subject", "time_s", "start_s", "end_s", "coverage")


@dataclass(frozen=True)
class Sampling:
    rate_hz: float | None = None
    window_s: float | None = None
    step_s: float | None = None

    def checked(self, path: Path, windows: bool) -> Sampling:
        """With the defaults filled in. Only a table of windows has a `window_s`."""
        options = {"--rate": self.rate_hz, "--window": self.window_s, "--step": self.step_s}
        for option, value in options.items():
            if value is not None and not 1e-6 <= value <= 1e6:
                raise problem(
                    path, f"{option} is {value:g}", "Give a positive number up to a million"
                )
        if windows:
            window_s = self.window_s or DEFAULT_WINDOW_S
            return Sampling(self.rate_hz, window_s, self.step_s or window_s)
        if self.window_s or self.step_s:
            raise problem(path, "a table of samples has no windows", "Pass --format windows")
        return self


@dataclass(frozen=True)
class _Part:
    """One recording's share of the table."""

    recording: Recording
    signals: tuple[Signal, ...]
    columns: list[str]  # for the signals' channels, in order
    tracks: dict[str, Track[Label]]

    def grid(self, rate_hz: float) -> tuple[float, int]:
        """The first time, and the number of times."""
        first_s = min(float(signal.times[0]) for signal in self.signals)
        last_s = max(float(signal.times[-1]) for signal in self.signals)
        return first_s, int((last_s - first_s) * rate_hz + 1e-3) + 1


def write_training_table(
    workspace: Workspace,
    path: Path,
    labelled: Sequence[tuple[Recording, list[LabelRow]]],
    sampling: Sampling,
    warnings: list[str],
    job: Job,
) -> int:
    """Returns the number of rows."""
    parts = [_part(workspace, recording, rows) for recording, rows in labelled]
    if silent := [part.recording.name for part in parts if not part.signals]:
        warnings.append(f"Left out recordings with no sensor streams: {listed(silent)}.")
    if not (parts := [part for part in parts if part.signals]):
        raise problem(path, "these recordings have no signals", "Import sensor files first")
    table = _Table(path, parts, sampling)
    blocks = (
        block
        for index, part in enumerate(parts)
        for block in table.blocks(part, job.part(index, len(parts), part.recording.name))
    )
    number = write_frames(path, blocks)
    warnings += table.warnings
    return number


def _part(workspace: Workspace, recording: Recording, rows: list[LabelRow]) -> _Part:
    folder = workspace.folder
    signals = tuple(
        Signal(
            s.name,
            s.clock.to_timeline(folder.times(s)),
            folder.values(s),
            s.channels,
            s.rate_hz / s.clock.scale,
        )
        for s in workspace.streams(recording.id)
        if s.kind == "sensor"
    )
    channels = [(signal.name, channel) for signal in signals for channel in signal.channels]
    # Streams are named after files, so a channel's own name is likelier to match in the next one.
    spellings = (
        [channel.name for _, channel in channels],
        [f"{c.side} {c.name}".removeprefix("none ") for _, c in channels],
        [f"{stream} {channel.name}" for stream, channel in channels],
    )
    counts = [Counter(names) for names in spellings]
    columns: list[str] = []
    for options in zip(*spellings, strict=True):
        unique = (name for name, seen in zip(options, counts, strict=True) if seen[name] == 1)
        columns.append(_free(next(unique, options[-1]), {*_LEADING, *columns}))
    tiers: dict[str, list[Label]] = {}
    for row in rows:
        tiers.setdefault(row.tier, []).append(Label(*row[:4]))
    return _Part(recording, signals, columns, {name: Track(own) for name, own in tiers.items()})


def _free(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


class _Table:
    def __init__(self, path: Path, parts: list[_Part], sampling: Sampling) -> None:
        signals = [signal for part in parts for signal in part.signals]
        self._rate_hz = sampling.rate_hz or max(signal.rate_hz for signal in signals)
        self._sampling = sampling
        self._narrow = all(signal.values.dtype == np.float32 for signal in signals)
        self._channels = list(dict.fromkeys(name for part in parts for name in part.columns))
        self._size = round((sampling.window_s or 0) * self._rate_hz)  # of a window, in samples
        self._check_size(path, max(part.grid(self._rate_hz)[1] for part in parts))
        taken = {*_LEADING, *self._channels}
        taken |= {f"{name}_{s}" for name in self._channels for s in training_rows.STATISTICS}
        self._tiers: dict[str, tuple[str, str]] = {}  # the columns for its label and its share
        for tier in sorted({tier for part in parts for tier in part.tracks}):
            name = _free(tier, taken)
            self._tiers[tier] = name, _free(f"{name}_share", taken)
            taken.update(self._tiers[tier])
        self.warnings = _mismatches(parts, self._channels)
        if any(not math.isclose(s.rate_hz, self._rate_hz, rel_tol=1e-4) for s in signals):
            self.warnings.append(f"The streams were resampled to {self._rate_hz:.6g} Hz.")
        if not self._tiers:
            self.warnings.append("There are no labels yet, so the table holds only signals.")

    def _check_size(self, path: Path, longest: int) -> None:
        rate = f"at {self._rate_hz:.6g} Hz"
        if longest > _MOST_SAMPLES:
            cause = f"{rate} a recording has over {_MOST_SAMPLES:,} samples"
            raise problem(path, cause, "Pass a lower --rate, or check the streams' clocks")
        if self._sampling.step_s is None:
            return
        if self._size < 1 or self._sampling.step_s * self._rate_hz < 0.999:
            cause = f"{rate} the window or its step is shorter than a sample"
            raise problem(path, cause, "Pass a longer --window and --step, or a higher --rate")
        if self._size > longest:
            raise problem(
                path, "the window is longer than any recording", "Pass a shorter --window"
            )
        if self._size * len(self._channels) > _MOST_WINDOW_CELLS:
            cause = f"{rate} a window has over {_MOST_WINDOW_CELLS:,} values"
            raise problem(path, cause, "Pass a shorter --window or a lower --rate")

    def blocks(self, part: _Part, job: Job) -> Iterator[pl.DataFrame]:
        first_s, count = part.grid(self._rate_hz)
        fastest = max(1.0, *(signal.rate_hz / self._rate_hz for signal in part.signals))
        block = max(1, int(_BLOCK_CELLS / fastest / len(self._channels)))
        name = part.recording.name
        if self._sampling.step_s is None:
            shown = {tier: np.zeros(len(track) + 1, bool) for tier, track in part.tracks.items()}
            for start in range(0, count, block):
                job.progress(start / count)
                times = first_s + np.arange(start, min(start + block, count)) / self._rate_hz
                yield self._samples(part, times, shown)
            if missed := sum(int((~marks[:-1]).sum()) for marks in shown.values()):
                self.warnings.append(f"{name}: no sample shows {counted(missed, 'label')}.")
            return
        step = self._sampling.step_s * self._rate_hz
        windows = max(0, math.ceil((count - self._size + 0.5) / step))
        if not windows:
            self.warnings.append(f"{name} is shorter than a window, and was left out.")
        block = max(1, int(min(block / step, _BLOCK_CELLS / self._size)))
        for start in range(0, windows, block):
            job.progress(start / windows)
            numbers = np.arange(start, min(start + block, windows))
            starts = np.floor(numbers * step + 0.5).astype(int)
            times = first_s + np.arange(starts[0], starts[-1] + self._size) / self._rate_hz
            yield self._windows(part, times, (starts - starts[0])[:, None] + np.arange(self._size))

    def _samples(
        self, part: _Part, times: np.ndarray, shown: dict[str, np.ndarray]
    ) -> pl.DataFrame:
        values = self._values(part, times)
        columns = [self._numbers(name, values[name]) for name in self._channels]
        for tier, (name, _) in self._tiers.items():
            index, codes, texts = self._labels(part, tier, times)
            if tier in shown:
                shown[tier][index] = True
            columns.append(_texts(name, texts, codes))
        return _frame(part.recording, {"time_s": times}, columns)

    def _windows(self, part: _Part, times: np.ndarray, windows: np.ndarray) -> pl.DataFrame:
        values = self._values(part, times)
        present = np.mean([np.isfinite(values[name]) for name in part.columns], axis=0)
        columns = [self._numbers("coverage", present[windows].mean(axis=1))]
        for name in self._channels:
            statistics = training_rows.window_statistics(values[name], windows)
            for statistic, column in zip(training_rows.STATISTICS, statistics, strict=True):
                columns.append(self._numbers(f"{name}_{statistic}", column))
        for tier, (name, share_name) in self._tiers.items():
            _, codes, texts = self._labels(part, tier, times)
            track = part.tracks.get(tier)
            of_points = track is not None and np.array_equal(track.starts, track.ends)
            best, share = training_rows.window_labels(codes, windows, of_points)
            columns += [_texts(name, texts, best), self._numbers(share_name, share)]
        starts = times[windows[:, 0]]
        spans = {"start_s": starts, "end_s": starts + self._size / self._rate_hz}
        return _frame(part.recording, spans, columns)

    def _values(self, part: _Part, times: np.ndarray) -> dict[str, np.ndarray]:
        sampled = (training_rows.values_at(signal, times, self._rate_hz) for signal in part.signals)
        own = zip(part.columns, (column for values in sampled for column in values.T), strict=True)
        return dict.fromkeys(self._channels, np.full(len(times), np.nan)) | dict(own)

    def _labels(
        self, part: _Part, tier: str, times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """At each time, the index of the label and of its text, or -1; and those texts."""
        if (track := part.tracks.get(tier)) is None:
            return np.full(len(times), -1), np.full(len(times), -1), []
        index = training_rows.labels_at(track, times, self._rate_hz)
        used, inverse = np.unique(index, return_inverse=True)
        texts: dict[str, int] = {}
        codes = [-1 if i < 0 else texts.setdefault(track.items[i].label, len(texts)) for i in used]
        return index, np.array(codes)[inverse], list(texts)

    def _numbers(self, name: str, values: np.ndarray) -> pl.Series:
        import polars as pl

        return pl.Series(name, values.astype(np.float32 if self._narrow else float)).fill_nan(None)


def _mismatches(parts: list[_Part], channels: list[str]) -> list[str]:
    warnings = []
    units: dict[str, set[str]] = {name: set() for name in channels}
    for part in parts:
        own = (channel for signal in part.signals for channel in signal.channels)
        for name, channel in zip(part.columns, own, strict=True):
            units[name].add(channel.unit)
    if mixed := [name for name in channels if len(units[name]) > 1]:
        warnings.append(
            f"The recordings have different units, left as they are, in: {listed(mixed)}."
        )
    if partial := [name for name in channels if any(name not in part.columns for part in parts)]:
        warnings.append(
            f"Some recordings lack these channels, which stay empty: {listed(partial)}."
        )
    return warnings


def _texts(name: str, texts: list[str], codes: np.ndarray) -> pl.Series:
    import polars as pl

    return pl.Series(name, [None, *texts], pl.String).gather(codes + 1)


def _frame(
    recording: Recording, times: dict[str, np.ndarray], columns: list[pl.Series]
) -> pl.DataFrame:
    import polars as pl

    everywhere = np.zeros(len(columns[0]), int)
    return pl.DataFrame(
        [
            _texts("recording", [recording.name], everywhere),
            _texts("subject", [recording.subject], everywhere - (not recording.subject)),
            *(pl.Series(name, values.round(TIME_DIGITS)) for name, values in times.items()),
            *columns,
        ]
    )
