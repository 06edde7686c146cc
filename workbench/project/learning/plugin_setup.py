"""What a plugin's work starts from: its parameters and model, and a recording."""

from __future__ import annotations

import hashlib
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import Any

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import ModelRecord, Recording, Stream, utc_offset_of
from workbench.model.sheet import Sheet, Tracks
from workbench.model.signal import Signal
from workbench.model.sound import with_sound_tracks
from workbench.model.track import Track
from workbench.plugin.contract import Suggester, unmet
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.discovery import blamed_on, installed
from workbench.plugin.parameters import parameters_of, parse_settings
from workbench.project.cohorts.processes import run_apart
from workbench.project.cohorts.tasks import Result, Task
from workbench.project.learning.models import find_model, models_of
from workbench.project.learning.tier_in_use import recordings_labelled_on, tier_in_use
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

NEED_LABELS = ("classifier", "gestures", "similar", "vil")  # they have no untrained start
_SPELLED = {"angular_rate": "angular rate", "motion": "acceleration or angular rate"}
_MOST_DISTANT_LABELS = 2_000  # on a tier; more would slow a preview down


@dataclass(frozen=True)
class Source:
    """A recording as it stood at one moment. Its samples are mapped only when asked for."""

    recording: Recording
    streams: tuple[Stream, ...]
    sheet: Sheet
    folder: Folder

    @classmethod
    def of(cls, workspace: Workspace, recording: Recording) -> Source:
        streams = tuple(s for s in with_sound_tracks(workspace.streams(recording.id)) if s.channels)
        return cls(recording, streams, workspace.sheet(recording.id), workspace.folder)

    def lean(self, start_s: float = -math.inf, end_s: float = math.inf) -> Source:
        """With only what a plugin gets, to be sent to a worker. Long tiers are cut to the span."""
        labels = Tracks(self.sheet.labels)
        for tier, track in labels.items():
            if len(track) > _MOST_DISTANT_LABELS and math.isfinite(start_s):
                labels[tier] = Track(track.part(start_s, end_s))
        return replace(self, sheet=Sheet(self.sheet.scheme, labels))

    def data(self, from_s: float | None = None) -> RecordingData:
        """With `from_s`, no sample before that is touched, however long the recording is."""
        signals = []
        for stream in self.streams:
            own = self.folder.times(stream)
            first = 0 if from_s is None else bisect_left(own, stream.clock.to_stream(from_s))
            if first and first == len(own):
                continue
            times = stream.clock.to_timeline(own[first:])
            times.flags.writeable = False
            rate_hz = stream.rate_hz / stream.clock.scale
            values = self.folder.values(stream)[first:]
            signals.append(Signal(stream.name, times, values, stream.channels, rate_hz))
        labels = {tier: tuple(track) for tier, track in self.sheet.labels.items() if len(track)}
        recording = self.recording
        sounds = [Samples(self.folder).sound(s) for s in self.streams if s.kind == "audio"]
        if from_s is not None:  # by whole seconds, so that a plugin's frames fall where they did
            cut = (s.between(s.start_s + math.floor(from_s - s.start_s), s.end_s) for s in sounds)
            sounds = [sound for sound in cut if len(sound.samples)]
        is_lasting = from_s is None and not any(stream.growing for stream in self.streams)
        return RecordingData(
            recording.name,
            tuple(signals),
            MappingProxyType(labels),
            self.sheet.scheme,
            recording.subject,
            recording.epoch_s,
            hashlib.sha256(repr((recording.epoch_s, self.streams)).encode()).hexdigest()[:16],
            tuple(sounds),
            partial(self.folder.cached, recording.id) if is_lasting else None,
            utc_offset_s=utc_offset_of(self.streams),
        )


@dataclass(frozen=True)
class Setup:
    """A plugin with its parameters and its model."""

    name: str
    plugin: type[Suggester]
    parameters: dict[str, Any]
    model: ModelRecord | None

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        name: str,
        settings: Mapping[str, Any],
        model: int | None = None,
        in_use: str | None = None,
    ) -> Setup:
        """With the model of this number, or else the newest one of its tier.

        Parameters that are not given are as that model was trained. A learner's tier is the first
        of: the one given, the one `in_use`, its newest model's, its default if that has labels,
        and the one labelled last.
        """
        plugin = installed().suggester(name)
        default = _default_tier(name, plugin)
        found = (
            models_of(workspace, name) if model is None else [find_model(workspace, name, model)]
        )
        chosen = pattern = next(iter(found), None)
        if default is not None and model is None:
            tiers = [record.parameters.get("tier", default) for record in found]
            tier = settings.get("tier", in_use or next(iter(tiers), None))
            if tier is None:
                is_labelled = recordings_labelled_on(workspace, [default])
                tier = (
                    default if is_labelled else tier_in_use(workspace, with_gait=False) or default
                )
            if tier in tiers:
                chosen = pattern = found[tiers.index(tier)]
            elif "tier" not in settings:
                chosen = pattern = None
            elif recordings_labelled_on(workspace, [tier]):
                chosen = None  # only a tier without labels may hold another's predictions
            settings = {**settings, "tier": tier}
        known = {spec.name for spec in parameters_of(plugin)}
        trained = {k: v for k, v in (pattern.parameters if pattern else {}).items() if k in known}
        return cls(name, plugin, parse_settings(plugin, {**trained, **settings}), chosen)

    @property
    def default_tier(self) -> str | None:
        return _default_tier(self.name, self.plugin)

    @property
    def tier(self) -> str | None:
        """The tier that it learns from and fills, if it can take any."""
        return None if self.default_tier is None else self.parameters["tier"]

    @property
    def keeps_older(self) -> bool:
        """Whether older runs still show where its run suggests nothing."""
        return self.plugin.partial

    def instance(self) -> Suggester:
        with blamed_on(self.name):
            return self.plugin(**self.parameters)

    @property
    def tiers(self) -> tuple[str, ...]:
        return tuple(self.instance().tiers)

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for setups that give the same results."""
        model = self.model.id if self.model else None
        return self.name, self.plugin.version, sorted(self.parameters.items()), model

    def task(self, work: Callable[[Folder, Job], Result], source: Source) -> Task[Result]:
        """Work of this plugin's on one recording."""
        who, model = f"The plugin '{self.name}'", self.model.id if self.model else None
        name = source.recording.name
        return Task(work, source.folder, who, name, self.plugin, source.streams, model)

    def run_apart(self, work: Callable[[Job], Result], folder: Folder, job: Job) -> Result:
        """Other work of this plugin's, in a worker process."""
        who = f"The plugin '{self.name}'"
        return run_apart(Task(lambda _, job: work(job), folder, who, plugin=self.plugin), job)

    def load_model(self, folder: Folder) -> Model | None:
        return Model(*folder.model(self.model.id)) if self.model else None

    def lacks(self, streams: Iterable[Stream]) -> list[str]:
        """The kinds of channel that the plugin needs and the streams do not have."""
        streams = with_sound_tracks(list(streams))
        kinds: set[str] = {channel.kind for stream in streams for channel in stream.channels}
        kinds |= {"sound" for stream in streams if stream.kind == "audio"}
        return [_SPELLED.get(need, need) for need in unmet(self.plugin.needs, kinds)]

    def check_channels(self, source: Source) -> None:
        if missing := self.lacks(source.streams):
            raise WorkbenchError(
                f"'{source.recording.name}' has no {' or '.join(missing)} channel, which "
                f"'{self.name}' needs. Import one, or correct the channel kinds of a stream."
            )


def _default_tier(name: str, plugin: type[Suggester]) -> str | None:
    """Only of a plugin that learns. Any other's `tier` says no more than where to write."""
    default = next((spec.default for spec in parameters_of(plugin) if spec.name == "tier"), None)
    return (
        default if isinstance(default, str) and (plugin.trains() or name in NEED_LABELS) else None
    )
