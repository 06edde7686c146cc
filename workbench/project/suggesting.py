"""Running a plugin: gather its input, let it work (anywhere), and store what it proposes."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.conventions import apply_gait_conventions
from workbench.model.draft import reach
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Suggestion, tick
from workbench.model.recording import ModelRecord, Recording, Run, Stream, new_id
from workbench.model.sheet import Sheet, Tracks
from workbench.model.signal import Signal
from workbench.model.sound import with_sound_tracks
from workbench.model.track import Track, inside, tracks_of
from workbench.plugin.contract import Suggester
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.discovery import blamed_on, installed
from workbench.plugin.parameters import parameters_of, parse_settings
from workbench.project.cohorts.processes import run_apart
from workbench.project.cohorts.tasks import Result, Task
from workbench.project.models import find_model, models_of
from workbench.project.second_opinion import dispute_reason, with_disputes
from workbench.project.selecting import select_recordings
from workbench.project.sounds import sound_of
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

Span = tuple[float, float]
SEAM_S = 0.05  # a boundary this near to the end of labelled time is that end
_ALL_TIME = (-1e12, 1e12)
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

    def data(self) -> RecordingData:
        signals = []
        for stream in self.streams:
            times = stream.clock.to_timeline(self.folder.times(stream))
            times.flags.writeable = False
            rate_hz = stream.rate_hz / stream.clock.scale
            values = self.folder.values(stream)
            signals.append(Signal(stream.name, times, values, stream.channels, rate_hz))
        labels = {tier: tuple(track) for tier, track in self.sheet.labels.items() if len(track)}
        recording = self.recording
        return RecordingData(
            recording.name,
            tuple(signals),
            MappingProxyType(labels),
            self.sheet.scheme,
            recording.subject,
            recording.epoch_s,
            hashlib.sha256(repr((recording.epoch_s, self.streams)).encode()).hexdigest()[:16],
            tuple(sound_of(self.folder, s) for s in self.streams if s.kind == "audio"),
            partial(self.folder.cached, recording.id),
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
        cls, workspace: Workspace, name: str, settings: Mapping[str, Any], model: int | None = None
    ) -> Setup:
        """With the model of this number, or else the newest.

        Parameters that are not given are as that model was trained.
        """
        plugin = installed().suggester(name)
        newest = next(iter(models_of(workspace, name)), None)
        chosen = newest if model is None else find_model(workspace, name, model)
        known = {spec.name for spec in parameters_of(plugin)}
        trained = {k: v for k, v in (chosen.parameters if chosen else {}).items() if k in known}
        return cls(name, plugin, parse_settings(plugin, {**trained, **settings}), chosen)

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
        return [kind.replace("_", " ") for kind in self.plugin.needs if kind not in kinds]

    def check_channels(self, source: Source) -> None:
        if missing := self.lacks(source.streams):
            raise WorkbenchError(
                f"'{source.recording.name}' has no {' or '.join(missing)} channel, which "
                f"'{self.name}' needs. Import one, or correct the channel kinds of a stream."
            )


@dataclass(frozen=True)
class Proposal:
    setup: Setup
    recording: Recording
    suggestions: list[Suggestion]
    spans: tuple[Span, ...] = (_ALL_TIME,)


def suggestion_targets(
    workspace: Workspace, setup: Setup, names: Sequence[str] = (), subjects: Sequence[str] = ()
) -> list[Recording]:
    """Those chosen; by default, those that the plugin can read and that lack its labels."""
    recordings = select_recordings(workspace, names, subjects)
    if not recordings:
        raise WorkbenchError(f"{workspace.path} has no recordings. Import one first.")
    if not names and not subjects:
        recordings = _unlabelled(workspace, setup, recordings)
    unfit = [r for r in recordings if setup.lacks(workspace.streams(r.id))]
    for recording in unfit:
        if recording.name in names or len(unfit) == len(recordings):
            setup.check_channels(Source.of(workspace, recording))
    return [recording for recording in recordings if recording not in unfit]


def _unlabelled(workspace: Workspace, setup: Setup, recordings: list[Recording]) -> list[Recording]:
    """A plugin that completes labels overlooks strokes, and falls back on the unfinished."""
    tables, tiers, completes = workspace.tables, setup.tiers, setup.plugin.completes
    bare = [r for r in recordings if not tables.has_labels(r.id, tiers, strokes=not completes)]
    if not completes:
        return bare
    progress = tables.progress()
    started = [r for r in recordings if not progress[r.id].done and tables.has_labels(r.id, tiers)]
    return [r for r in bare if not setup.lacks(workspace.streams(r.id))] or started or bare


def propose(setup: Setup, source: Source, job: Job, span: Span | None = None) -> Proposal:
    """Let the plugin work on a whole recording, or on a span with some context around it."""
    setup.check_channels(source)
    data, model = source.data(), setup.load_model(source.folder)
    with blamed_on(setup.name):
        if span:
            data = data.between(span[0] - setup.plugin.context_s, span[1] + setup.plugin.context_s)
        raw = setup.instance().suggest(data, model, job)
        suggestions = checked(raw, setup.tiers)
    suggestions = apply_gait_conventions(suggestions, source.sheet.scheme)
    suggestions = _cross_checked(suggestions, setup, data, job)
    job.progress(1.0)
    covered = spans.merged((tick(span[0]), tick(span[1])) if span else _ALL_TIME)
    if setup.plugin.partial:
        covered = spans.intersect(covered, reach(suggestions))
    claimed = tuple((start_s, end_s) for start_s, end_s in covered.tolist())
    return Proposal(setup, source.recording, inside(suggestions, covered), claimed)


def _cross_checked(
    suggestions: list[Suggestion], setup: Setup, data: RecordingData, job: Job
) -> list[Suggestion]:
    other = installed().suggesters.get(setup.plugin.second_opinion or "")
    if other and all(data.sounds if kind == "sound" else data.find(kind) for kind in other.needs):
        with suppress(WorkbenchError), blamed_on(other.title):  # an opinion is optional
            theirs = checked(other().suggest(data, None, job.silent()), other().tiers)
            return with_disputes(
                suggestions, theirs, dispute_reason(setup.plugin.needs, other.needs)
            )
    return suggestions


def checked(raw: Iterable[Suggestion], tiers: Sequence[str]) -> list[Suggestion]:
    """A plugin's output as plain, rounded values. Raises if it breaks the contract."""
    suggestions = []
    for tier, start_s, end_s, label, at_start, at_end, reason in raw:
        if tier not in tiers:
            raise ValueError(f"it suggested on '{tier}', which is not among its tiers")
        if not (math.isfinite(start_s) and math.isfinite(end_s) and start_s <= end_s):
            raise ValueError(f"it suggested a label from {start_s} s to {end_s} s")
        if not (0 <= at_start <= 1 and 0 <= at_end <= 1):
            raise ValueError("it gave a confidence outside 0 to 1")
        confidences = round(float(at_start), 4), round(float(at_end), 4)
        times = tick(start_s), tick(end_s)
        suggestions.append(Suggestion(str(tier), *times, str(label), *confidences, str(reason)))
    for track in tracks_of(suggestions).values():
        if clash := track.first_overlap():
            raise ValueError(f"its suggestions on '{clash.tier}' overlap at {clash.start_s} s")
    return list({suggestion[:4]: suggestion for suggestion in suggestions}.values())


def commit_run(
    workspace: Workspace, proposal: Proposal, batch: int | None = None, undoable: bool = True
) -> Run:
    """Store a proposal as a run. Runs made by one command share a batch number."""
    setup, recording = proposal.setup, proposal.recording.id
    with workspace.transaction():
        run = Run(
            new_id(),
            recording,
            workspace.tables.next_number("run"),
            batch or workspace.tables.next_number("batch"),
            setup.name,
            setup.plugin.version,
            setup.parameters,
            setup.model.id if setup.model else None,
            setup.tiers,
            proposal.spans,
            workspace.extent(recording),
            setup.instance().tolerance_s,
        )
        suggestions = _fitted(proposal.suggestions, workspace.sheet(recording))
        workspace.tables.add_suggestions(run.id, suggestions)
        edit = Edit("suggest", f"Run {run.title}", recording, records=(RecordChange(None, run),))
        workspace.commit(replace(edit, undoable=undoable))
    return run


def _fitted(suggestions: list[Suggestion], sheet: Sheet) -> list[Suggestion]:
    """Make a new run meet the work done so far exactly, so that it leaves no slivers."""
    tracks = tracks_of(suggestions)
    fitted: list[Suggestion] = []
    for group in dict.fromkeys(map(gait.group_of, tracks)):
        members = [tracks[tier] for tier in gait.tiers_with(group) if tier in tracks]
        edges = np.unique(np.concatenate([np.r_[t.starts, t.ends] for t in members]))
        seams = spans.merged(*(sheet.labels[t].covered() for t in gait.tiers_with(group))).ravel()
        # Each edge moves only towards a seam that it is nearest to, so their order holds.
        nearest = edges[np.searchsorted((edges[:-1] + edges[1:]) / 2, seams)]
        close = np.abs(nearest - seams) <= SEAM_S
        moves = dict(zip(nearest[close].tolist(), seams[close].tolist(), strict=True))
        fitted += [
            s._replace(start_s=moves.get(s.start_s, s.start_s), end_s=moves.get(s.end_s, s.end_s))
            if moves
            else s
            for track in members
            for s in track
        ]
    return fitted
