"""The public Python API. See docs/reference/python.md."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from workbench.formats.sensors.channel_settings import parse_settings
from workbench.metrics.boundaries import TOLERANCE_S
from workbench.model.clock import Clock
from workbench.model.errors import WorkbenchError
from workbench.model.files import ReadOptions
from workbench.model.job import Job
from workbench.model.labels import Label, Suggestion
from workbench.model.recording import Recording
from workbench.model.signal import Side
from workbench.plugin.data import Model, RecordingData
from workbench.project.alignment import clocks
from workbench.project.alignment.automatic import sync_streams
from workbench.project.alignment.labels_follow import wants_following
from workbench.project.calibration import requests as calibration
from workbench.project.cohorts.workers import Workers
from workbench.project.comment_search import comments_in
from workbench.project.editing import templates
from workbench.project.editing.commenting import comment_at
from workbench.project.editing.labeler import Labeler, accept_in_bulk
from workbench.project.editing.scheme import rename_label
from workbench.project.editing.strokes import name_spans
from workbench.project.editing.undo import redo, undo
from workbench.project.exporting import writing
from workbench.project.exporting.planning import ExportRequest, plan_export
from workbench.project.exporting.training_tables import Sampling
from workbench.project.importing.committing import import_files
from workbench.project.importing.inspecting import describe, read_data, read_file
from workbench.project.importing.sorting_files import expand_request
from workbench.project.importing.staging import ImportRequest, study_requests
from workbench.project.learning import models, suggesting, training
from workbench.project.learning.features_ahead import FeatureCohort
from workbench.project.learning.going_on import next_recordings
from workbench.project.learning.plugin_choice import choice_for
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting_many import Picked, SuggestingCohort
from workbench.project.learning.tier_in_use import tier_in_use
from workbench.project.live.finishing import finish_interrupted
from workbench.project.lookup import find_recording, find_stream, select_recordings
from workbench.project.quality.audit import AuditInput, audit
from workbench.project.quality.overlay.bundle import unusual_labels
from workbench.project.quality.review_queue import queue_report
from workbench.project.reports import effort
from workbench.project.reports.comparison import compare_files
from workbench.project.reports.gait_summary import gait_summary
from workbench.project.reports.model_effort import effort_of_models
from workbench.project.reports.study_report import ReportInput, write_report
from workbench.project.team.adopting import adopt_everywhere
from workbench.project.team.agreement import Opinions, agreement_report
from workbench.project.team.handouts import Handout
from workbench.project.team.merging import merge_copy
from workbench.project.workspace import Workspace

__all__ = ["Label", "Project", "Suggestion", "WorkbenchError", "compare", "inspect"]

File = str | PathLike[str]
Names = str | Sequence[str]


class Project:
    """A project folder. Every change is stored and logged at once; there is nothing to save."""

    def __init__(
        self,
        path: File,
        *,
        create: bool = False,
        annotator: str | None = None,
        independent: bool = False,
    ) -> None:
        """With `independent`, it holds the annotator's own labels in place of the final ones."""
        self._workspace = Workspace(Path(path), create, annotator)
        if independent:
            self._workspace.set_layer(self._workspace.annotator)
        finish_interrupted(self._workspace)

    def __enter__(self) -> Project:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._workspace.close()

    @property
    def recordings(self) -> list[str]:
        return [recording.name for recording in self._select()]

    def colours(self, tier: str) -> dict[str, str]:
        """The labels that the scheme has for a tier, each with its colour."""
        found = self._workspace.scheme.find(tier)
        return {choice.name: choice.colour for choice in found.classes} if found else {}

    def scheme(self) -> list[dict[str, Any]]:
        """What `workbench scheme --json` prints."""
        self._workspace.refresh()
        return templates.described(self._workspace.scheme)

    def set_scheme(
        self,
        source: File | None = None,
        *,
        add: bool = False,
        labels: Names = (),
        tier: str = templates.OWN_TIER,
    ) -> list[str]:
        """Take a template's scheme, a project's or an ELAN file's, and add labels to it."""
        origin = source if source is None or isinstance(source, str) else Path(source)
        return templates.set_scheme(self._workspace, origin, add, labels, tier)

    def rename_label(self, tier: str, old: str, new: str) -> None:
        """In all recordings, in waiting suggestions, and in what older models suggest."""
        self._workspace.refresh()
        rename_label(self._workspace, tier, old, new)

    def import_files(
        self,
        files: File | Iterable[File],
        recording: str = "",
        *,
        subject: str = "",
        stream: str = "",
        side: Side | None = None,
        rate_hz: float | None = None,
        offset_s: float | None = None,
        channels: Sequence[str] = (),
        time_column: str | None = None,
        time_unit: str | None = None,
        date_order: str | None = None,
        sheet: str | None = None,
        annotator: str = "",
        kinds: Mapping[str, str] | None = None,
        sides: Mapping[str, str] | None = None,
        label: str = "",
        label_column: str | None = None,
        tier: str | None = None,
        pattern: str = "",
    ) -> list[str]:
        """Import files or folders, all or none. Returns the warnings."""
        options = ReadOptions(
            *(rate_hz, time_column, time_unit, side, _channel_names(channels), date_order, sheet),
            *(label_column, tier, parse_settings(kinds or ()), parse_settings(sides or ())),
        )
        placing = recording, subject, stream, offset_s, annotator
        proposals = [
            expand_request(ImportRequest(Path(file), *placing, options, label=label), pattern)
            for file in ([files] if isinstance(files, str | PathLike) else files)
        ]
        result = import_files(self._workspace, [r for p in proposals for r in p.requests])
        return [*(note for proposal in proposals for note in proposal.notes), *result.warnings]

    def import_signal(
        self,
        data: Any,
        recording: str,
        *,
        subject: str = "",
        stream: str = "",
        side: Side | None = None,
        rate_hz: float | None = None,
        offset_s: float | None = None,
        channels: Sequence[str] = (),
        time_column: str | None = None,
        time_unit: str | None = None,
        date_order: str | None = None,
        kinds: Mapping[str, str] | None = None,
        sides: Mapping[str, str] | None = None,
        label_column: str | None = None,
        tier: str | None = None,
    ) -> list[str]:
        """Import an array or a data frame with a row per sample. Returns the warnings."""
        options = ReadOptions(
            *(rate_hz, time_column, time_unit, side, _channel_names(channels), date_order, None),
            *(label_column, tier, parse_settings(kinds or ()), parse_settings(sides or ())),
        )
        name = Path(stream or "signal")
        content = read_data(name, data, options)
        request = ImportRequest(name, recording, subject, stream, offset_s, content=content)
        return import_files(self._workspace, [request]).warnings

    def import_study(self, table: File) -> list[str]:
        return import_files(self._workspace, study_requests(Path(table))).warnings

    def align(
        self,
        recording: str,
        stream: str,
        anchors: Iterable[tuple[float, float]],
        *,
        labels: str = "stay",
    ) -> None:
        """Set a stream's clock from pairs of (stream time, timeline time)."""
        found = find_stream(self._workspace, self._find(recording), stream)
        clock = Clock(tuple(sorted((float(own), float(shared)) for own, shared in anchors)))
        clocks.set_clock(self._workspace, found, clock, True, wants_following(labels))

    def sync(
        self,
        recording: str,
        stream: str,
        to: str,
        *,
        labels: str | None = None,
        force: bool = False,
    ) -> dict[str, Any]:
        """Align a stream to another automatically. Returns what `workbench sync --json` prints."""
        self._workspace.refresh()
        return sync_streams(self._workspace, recording, (stream, to), labels, force)[1]

    def calibrate(
        self,
        recordings: Names = (),
        *,
        subjects: Names = (),
        stream: str = "",
        sensor: str = "",
        device: str = "",
        method: str | None = None,
        angle_deg: float = 360.0,
        skip: Sequence[int] = (),
        steps: Sequence[Sequence[float]] = (),
        load: File | None = None,
        save: File | None = None,
        apply: bool = False,
    ) -> dict[str, Any]:
        """What `workbench calibrate --json` prints. Nothing changes without `apply`."""
        workspace, job = self._workspace, Job()
        workspace.refresh()
        choice = calibration.Choice(_listed(recordings), _listed(subjects), stream, sensor, device)
        procedure = calibration.Procedure(angle_deg, tuple(skip), tuple(steps))
        source = None if load is None else Path(load)
        proposal = calibration.propose(workspace, choice, method, procedure, source, job)
        if save is not None:
            proposal.save(workspace, Path(save))
        if apply:
            proposal.apply(workspace, job)
        return proposal.as_dict()

    def remove_calibration(self, recordings: Names, *, stream: str = "", sensor: str = "") -> int:
        """Go back to the raw values. Returns the number of streams that had a calibration."""
        self._workspace.refresh()
        choice = calibration.Choice(_listed(recordings), (), stream, sensor)
        return calibration.remove(self._workspace, choice)

    def data(self, recording: str) -> RecordingData:
        """The signals and confirmed labels, as a plugin gets them."""
        return Source.of(self._workspace, self._find(recording)).data()

    def tier_in_use(self, recording: str | None = None) -> str | None:
        """The tier that was labelled last; with a recording, on sensors like its own."""
        streams = self._workspace.streams(self._find(recording).id) if recording else []
        return tier_in_use(self._workspace, streams)

    def train(
        self,
        plugin: str | None = None,
        recordings: Names = (),
        *,
        subjects: Names = (),
        parameters: Mapping[str, Any] | None = None,
    ) -> int:
        """Train on confirmed labels. Returns the new model's number."""
        chosen = self._select(recordings, subjects)
        setup, remark, _ = choice_for(self._workspace, plugin, parameters or {}, chosen, None, True)
        if plugin is None:
            warnings.warn(remark, stacklevel=2)
        sources = training.training_sources(self._workspace, setup, chosen)
        model = models.commit_model(self._workspace, training.fit(setup, sources, job := Job()))
        for note in job.notes:
            warnings.warn(note, stacklevel=2)
        return model.number

    def suggest(
        self,
        plugin: str | None = None,
        recordings: Names = (),
        *,
        subjects: Names = (),
        parameters: Mapping[str, Any] | None = None,
        model: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        timeout_s: float | None = None,
        fresh: bool = False,
    ) -> list[str]:
        """Run a plugin, by default where its tiers are empty. Returns those recordings."""
        workspace, workers = self._workspace, Workers(jobs, scheduler, timeout_s)
        workspace.refresh()
        choice = Picked(_listed(recordings), _listed(subjects), fresh)
        chosen, job = self._select(recordings, subjects), Job()
        setup, remark, trains_first = choice_for(workspace, plugin, parameters or {}, chosen, model)
        if plugin or choice.names or choice.subjects:
            targets = suggesting.suggestion_targets(workspace, setup, choice.names, choice.subjects)
        else:
            targets = next_recordings(workspace, setup)
        if trains_first and targets:
            setup = training.trained_first(workspace, setup, job)
        cohort = SuggestingCohort(workspace, setup, targets, workers, choice)
        done = _completed(cohort, targets)
        for note in [remark] * (plugin is None) + job.notes + cohort.notes:
            warnings.warn(note, stacklevel=2)
        return done

    def cache_features(
        self,
        plugin: str,
        recordings: Names = (),
        *,
        subjects: Names = (),
        parameters: Mapping[str, Any] | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        timeout_s: float | None = None,
    ) -> list[str]:
        """As `workbench features`. Returns the recordings that now have them."""
        chosen, workers = self._select(recordings, subjects), Workers(jobs, scheduler, timeout_s)
        setup = Setup.of(self._workspace, plugin, parameters or {})
        return _completed(FeatureCohort(self._workspace, setup, chosen, workers), chosen)

    def export_model(self, plugin: str, path: File, number: int | None = None) -> None:
        """Write a model, by default the newest, to a file for another project."""
        found = models.find_model(self._workspace, plugin, number)
        models.export_model(self._workspace, found, Path(path))

    def import_model(self, path: File) -> int:
        """Returns its number here, where it is now its plugin's newest."""
        return models.import_model(self._workspace, Path(path)).number

    def labels(self, recording: str, tier: str | None = None) -> list[Label]:
        tracks = self._labeler(recording).sheet.labels
        return [label for name in sorted(tracks) if tier in (None, name) for label in tracks[name]]

    def suggestions(self, recording: str, tier: str | None = None) -> list[Suggestion]:
        """The suggestions that still wait for a decision."""
        tracks = self._labeler(recording).sheet.pending
        return [item for name in sorted(tracks) if tier in (None, name) for item in tracks[name]]

    def queue(self, recording: str) -> dict[str, Any]:
        """What `workbench queue --json` prints for a recording."""
        return queue_report(self._workspace, self._find(recording).id)

    def accept(self, recording: str, start_s: float = -math.inf, end_s: float = math.inf) -> int:
        """Accept what overlaps a span, as looked at. Returns the number of suggestions."""
        return self._labeler(recording).accept(start_s, end_s)

    def accept_in_bulk(
        self, recordings: Names = (), *, subjects: Names = (), min_confidence: float = 0.0
    ) -> int:
        """Accept without looking, as `workbench accept` does."""
        return accept_in_bulk(self._workspace, self._select(recordings, subjects), min_confidence)

    def reject(self, recording: str, start_s: float = -math.inf, end_s: float = math.inf) -> int:
        return self._labeler(recording).reject(start_s, end_s)

    def draw(self, recording: str, tier: str, start_s: float, end_s: float, label: str) -> None:
        self._labeler(recording).draw(tier, start_s, end_s, label)

    def name_spans(self, tier: str, label: str, spans: Mapping[str, ArrayLike]) -> None:
        """Label rows of (start, end), by recording, in one edit that counts as a stroke."""
        ids = {recording.name: recording.id for recording in self._select(list(spans))}
        name_spans(self._workspace, tier, label, {ids[name]: rows for name, rows in spans.items()})

    def keep(self, plugin: str, key: str, state: Model) -> None:
        """Store something of a plugin's own with the project, such as a map."""
        models.keep_state(self._workspace, plugin, key, state)

    def kept(self, plugin: str, key: str) -> Model | None:
        return models.kept_state(self._workspace, plugin, key)

    def move_boundary(self, recording: str, tier: str, from_s: float, to_s: float) -> float:
        """Returns where the boundary landed, since it stops short of the next one."""
        return self._labeler(recording).move_boundary(tier, from_s, to_s)

    def delete(self, recording: str, tier: str, at_s: float) -> None:
        labeler = self._labeler(recording)
        if (item := labeler.sheet.shown_at(tier, at_s)) is None:
            raise WorkbenchError(f"'{recording}' has no label on '{tier}' at {at_s} s.")
        labeler.delete(item)

    def comment(
        self, recording: str, text: str, *, tier: str | None = None, at_s: float | None = None
    ) -> None:
        """Set your comment on the recording, or on a tier's label at a time. No text removes it."""
        comment_at(self._workspace, self._find(recording), text, tier, at_s)

    def comments(
        self, recordings: Names = (), *, subjects: Names = (), search: str = ""
    ) -> list[dict[str, Any]]:
        """What `workbench comments --json` prints."""
        chosen = self._select(recordings, subjects)
        return [found.as_dict() for found in comments_in(self._workspace, chosen, search)]

    def undo(self, recording: str | None = None) -> str | None:
        """Take back this annotator's newest action. Returns it, or None if there was nothing."""
        done = undo(self._workspace, recording and self._find(recording).id)
        return done.summary if done else None

    def redo(self, recording: str | None = None) -> str | None:
        done = redo(self._workspace, recording and self._find(recording).id)
        return done.summary if done else None

    def effort(
        self,
        recordings: Names = (),
        *,
        subjects: Names = (),
        tolerance_s: float | None = None,
        spread: bool = False,
        models: bool = False,
        plugin: str | None = None,
        batch: int | None = None,
    ) -> dict[str, Any]:
        """What `workbench effort --json` prints."""
        chosen = self._select(recordings, subjects)
        inputs = effort.EffortInput.everyones(self._workspace, chosen)
        compares = models or bool(plugin) or batch is not None
        report = effort.effort_report(inputs, tolerance_s).as_dict(spread or compares)
        if compares:
            fixed = effort_of_models(self._workspace, chosen, Job(), plugin, batch, tolerance_s)
            report["fixed_batch"] = fixed.as_dict()
        return report

    def audit(
        self,
        *,
        tier: str | None = None,
        method: str = "consensus",
        trusted: Names = (),
        rejected: float | None = None,
    ) -> dict[str, Any]:
        """What `workbench audit --json` prints."""
        inputs = AuditInput.everyones(self._workspace, self._select())
        return audit(inputs, tier, method, _listed(trusted), rejected=rejected).as_dict()

    def unusual(
        self,
        tier: str,
        label: str,
        recordings: Names = (),
        *,
        subjects: Names = (),
        signal: str | None = None,
    ) -> list[dict[str, Any]]:
        """What `workbench unusual --json` prints."""
        chosen, job = self._select(recordings, subjects), Job()
        found = unusual_labels(self._workspace, chosen, tier, label, signal, job)
        for note in job.notes:
            warnings.warn(note, stacklevel=2)
        return found

    def gait(self, recordings: Names = (), *, subjects: Names = ()) -> list[dict[str, Any]]:
        """What `workbench gait --json` prints."""
        chosen = self._select(recordings, subjects)
        return gait_summary((r, self._workspace.sheet(r.id)) for r in chosen).rows()

    def export(
        self,
        path: File,
        recordings: Names = (),
        *,
        subjects: Names = (),
        suggestions: bool = False,
        format: str | None = None,
        rate_hz: float | None = None,
        window_s: float | None = None,
        step_s: float | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        timeout_s: float | None = None,
        excel: bool = False,
    ) -> list[str]:
        """Write labels, a table for training or the edit log. Returns the warnings."""
        names = _listed(recordings), _listed(subjects)
        self._workspace.refresh()
        sampling = Sampling(rate_hz, window_s, step_s)
        workers = Workers(jobs, scheduler, timeout_s)
        request = ExportRequest(Path(path), *names, suggestions, format, sampling, workers, excel)
        plan = plan_export(self._workspace, request)
        return list(writing.export(self._workspace, plan).warnings)

    def hand_out(
        self,
        path: File,
        annotator: str,
        recordings: Names = (),
        *,
        subjects: Names = (),
        suggestions: bool = True,
    ) -> list[str]:
        """Returns a warning for each video that was left out."""
        chosen = self._select(recordings, subjects)
        return Handout.of(self._workspace, annotator, chosen, suggestions).write(Path(path), Job())

    def merge(self, path: File) -> list[str]:
        """Bring in the work done in a hand-out or a copy. Returns the conflicts."""
        result = merge_copy(self._workspace, Path(path))
        for note in result.notes:
            warnings.warn(note, stacklevel=2)
        return result.conflicts

    def adopt(self, recordings: Names = (), *, subjects: Names = ()) -> int:
        """Make annotators' undisputed labels final. Returns how many disagreements stay open."""
        return adopt_everywhere(self._workspace, self._select(recordings, subjects))[1]

    def agreement(
        self, recordings: Names = (), *, subjects: Names = (), tolerance_s: float | None = None
    ) -> list[dict[str, Any]]:
        """What `workbench agreement --json` prints."""
        opinions = (Opinions.of(self._workspace, r) for r in self._select(recordings, subjects))
        return agreement_report(opinions, tolerance_s).rows()

    def report(
        self, path: File, recordings: Names = (), *, subjects: Names = (), models: bool = False
    ) -> None:
        chosen = self._select(recordings, subjects)
        study = ReportInput(self._workspace, Path(path), models)
        write_report(study, list(map(study.part, chosen)), Path(path), Job())

    def _select(self, names: Names = (), subjects: Names = ()) -> list[Recording]:
        self._workspace.refresh()
        return select_recordings(self._workspace, _listed(names), _listed(subjects))

    def _find(self, name: str) -> Recording:
        self._workspace.refresh()
        return find_recording(self._workspace, name)

    def _labeler(self, recording: str) -> Labeler:
        return Labeler(self._workspace, self._find(recording).id)


def compare(
    predicted: File,
    reference: File,
    *,
    tolerance_s: float = TOLERANCE_S,
    within_reference: bool = False,
    recordings: Names = (),
) -> dict[str, Any]:
    """What `workbench compare --json` prints."""
    return compare_files(
        Path(predicted), Path(reference), tolerance_s, within_reference, _listed(recordings)
    ).as_dict()


def inspect(file: File, *, rate_hz: float | None = None) -> dict[str, Any]:
    """What `workbench inspect --json` prints."""
    return describe(read_file(Path(file), ReadOptions(rate_hz)))


def project_over(workspace: Workspace) -> Project:
    """The public face of a project that is open already, for a plugin's panel."""
    project = Project.__new__(Project)
    project._workspace = workspace
    return project


def _completed(cohort: SuggestingCohort | FeatureCohort, chosen: Sequence[Recording]) -> list[str]:
    """The recordings that it has done, in this call or in an interrupted one."""
    cohort.run(Job(None, lambda text: warnings.warn(text, stacklevel=1)))
    for reason in cohort.skipped:
        warnings.warn(reason, stacklevel=3)
    return [recording.name for recording in chosen if recording not in cohort.batch.failures]


def _channel_names(channels: Sequence[str]) -> tuple[str, ...]:
    """One text is split as on the command line."""
    return tuple(channels.split() if isinstance(channels, str) else channels)


def _listed(names: Names) -> Sequence[str]:
    return [names] if isinstance(names, str) else names
