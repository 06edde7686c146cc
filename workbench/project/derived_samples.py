"""The samples of derived channels. They are kept apart, so no plugin or export meets them."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from workbench.model.calibration import cache_name
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.signals.derived import Step, derive
from workbench.signals.pyramid import Pyramid, build_levels
from workbench.store.folder import Folder

_WORTH_A_FILE = 1 << 20  # values; fewer are computed again about as fast as they are read
_MOST_KEPT = 32


@dataclass(frozen=True, eq=False)
class Derivation:
    """Steps to take on some columns of a stream's samples."""

    name: str  # the same in each recording of the study
    stream: Stream
    inputs: tuple[int, ...]  # the stream's channels that went into the columns
    steps: tuple[Step, ...]
    samples: Pyramid = field(repr=False)
    columns: Sequence[int]

    @cached_property
    def file_name(self) -> str:
        details = self.inputs, list(self.columns), self.steps, self.stream.rate_hz
        return cache_name(f"{_prefix(self.name)}-{_digest(repr(details))}", self.stream.calibration)


class DerivedSamples:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._kept: dict[tuple[str, str], Pyramid] = {}

    def at_hand(self, wanted: Derivation) -> Pyramid | None:
        return self._kept.get((wanted.stream.id, wanted.file_name))

    def compute(self, wanted: Derivation, job: Job) -> Pyramid:
        """For any thread. A long stream's result stays in the project's cache."""
        if found := self.at_hand(wanted):
            return found
        source, stream, name = wanted.samples, wanted.stream, wanted.file_name
        columns = [source.values[:, column] for column in wanted.columns]
        arguments = source.times, columns, stream.rate_hz, wanted.steps, job
        if len(source.times) * len(columns) < _WORTH_A_FILE:
            values = derive(*arguments)
            levels = build_levels(values)
        else:
            fresh = self._folder.cached(stream.id, name, lambda: derive(*arguments))
            levels = self._folder.cached(stream.id, f"{name}-levels", lambda: build_levels(fresh))
            values = self._folder.cached(stream.id, name, lambda: fresh)  # mapped, to free memory
        result = source.with_values(values, levels)
        self._kept = dict([*self._kept.items(), ((stream.id, name), result)][-_MOST_KEPT:])
        return result

    def discard(self, name: str) -> None:
        """Free what was computed under this name, in all recordings."""
        prefix = _prefix(name)
        self._kept = {key: kept for key, kept in self._kept.items() if prefix not in key[1]}
        self._folder.discard_cached(prefix)


def _prefix(name: str) -> str:
    return f"derived-{_digest(name)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
