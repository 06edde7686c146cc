"""Writing labels, tables for training and the edit log to files, all or none."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from workbench.formats.labels.export_losses import lost_comments
from workbench.formats.tables.csv_output import CsvStyle, csv_style
from workbench.model.exported import ExportedRecording, LinkedVideo
from workbench.model.files import LabelRow
from workbench.model.job import Job
from workbench.model.labels import Suggestion
from workbench.model.recording import Recording, Stream
from workbench.model.wording import counted, listed
from workbench.plugin.discovery import blamed_on, installed
from workbench.project.exporting import formats
from workbench.project.exporting.comments import with_comments
from workbench.project.exporting.edit_log import write_log
from workbench.project.exporting.file_names import is_events_name
from workbench.project.exporting.planning import ExportPlan, ExportRequest
from workbench.project.exporting.training_export import TableExport
from workbench.project.output_files import drafts_for, writing_to
from workbench.project.team.adopting import left_out_warnings
from workbench.project.workspace import Workspace


@dataclass(frozen=True)
class ExportResult:
    number: int
    noun: str
    files: tuple[Path, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        first, *others = self.files
        where = f"{len(self.files)} files in {first.absolute().parent}" if others else first
        return f"Wrote {counted(self.number, self.noun)} to {where}."


def export(workspace: Workspace, plan: ExportPlan, job: Job | None = None) -> ExportResult:
    job, request = job or Job(), plan.request
    noun = "suggestion" if request.suggestions else "label"
    warnings: list[str] = []
    style = csv_style(request.excel)
    with drafts_for(workspace, request.path, warnings) as folder:
        draft, recordings = folder / request.path.name, plan.files.get(request.path, [])
        if plan.format == formats.LOG:
            chosen = recordings if request.names or request.subjects else None
            number, noun = write_log(workspace, draft, chosen, style), "edit"
        elif plan.format in formats.TRAINING_TITLES:
            table = TableExport(
                workspace,
                request.path,
                recordings,
                lambda recording: label_rows(workspace, [recording], request.suggestions),
                request.sampling,
            )
            number = table.write(draft, style, request.workers, job)
            warnings += table.warnings
            noun = plan.format.removesuffix("s")
        else:
            number = _write_labels(workspace, plan, style, folder, warnings, job)
        job.progress(1.0)  # the last chance to cancel
    if plan.format != formats.LOG and not request.suggestions:
        warnings += left_out_warnings(workspace, chain.from_iterable(plan.files.values()))
    growing = {stream.recording for stream in workspace.tables.growing_streams()}
    warnings += [
        f"'{recording.name}' is still being recorded. Labels that are open are left out."
        for recording in chain.from_iterable(plan.files.values())
        if recording.id in growing
    ]
    if noun == "label" and not number:
        warnings.append("No label is final yet. Accept suggestions, or adopt annotators' labels.")
    return ExportResult(number, noun, tuple(plan.files), tuple(warnings))


def label_rows(
    workspace: Workspace, recordings: Sequence[Recording], suggestions: bool = False
) -> list[LabelRow]:
    """The confirmed labels or, in their place, the newest suggestions for each tier and time."""
    rows: list[LabelRow] = []
    for recording in recordings:
        owner = recording.name, recording.subject
        if not suggestions:
            rows += [
                LabelRow(*i[:4], *owner, i.annotator, i.origin, i.confidence, i.seen)
                for i in workspace.tables.labels(recording.id)
            ]
        else:
            rows += [
                LabelRow(*i[:4], *owner, plugin, "suggested", confidence, False)
                for plugin, i, confidence in _offered(workspace, recording)
            ]
    return rows


def _offered(workspace: Workspace, recording: Recording) -> Iterator[tuple[str, Suggestion, float]]:
    """Each with its plugin and its confidence, by tier and then by time."""
    sheet = workspace.sheet(recording.id)
    plugins = {run.id: run.plugin for run in workspace.runs(recording.id)}
    for tier, track in sorted(sheet.offered.items()):
        claims = list(sheet.offered_by[tier])
        owners = sheet.offered_by[tier].index_at(track.starts).tolist()
        names = (plugins[claims[owner].run] for owner in owners)
        yield from zip(names, track, sheet.confidences(track.items).tolist(), strict=True)


def _write_labels(
    workspace: Workspace,
    plan: ExportPlan,
    style: CsvStyle,
    folder: Path,
    warnings: list[str],
    job: Job,
) -> int:
    writer = formats.writers()[plan.format]
    number = 0
    affected: dict[str, list[str]] = {}  # the recordings' names by warning
    for index, (path, recordings) in enumerate(plan.files.items()):
        part = job.part(index, len(plan.files), f"Writing {path.name}")
        contents = []
        for position, recording in enumerate(recordings):
            part.progress(position / len(recordings))
            contents.append(_content(workspace, recording, plan.request, warnings))
        number += sum(len(content.rows) for content in contents)
        with blamed_on(plan.format), writing_to(path):  # a full disk is not its fault
            styled = formats.CsvWriter(style) if writer is formats.CsvWriter else writer()
            texts = list(styled.write(folder / path.name, contents) or ())
            if plan.format in installed().writers:
                texts += lost_comments((row for c in contents for row in c.rows), writer.title)
            for text in texts:
                affected.setdefault(text, []).extend(r.name for r in recordings[:1])
    if len(plan.files) > 1:
        names = listed((path.name for path in plan.files), 3)
        warnings.append(f"{writer.title} holds one recording a file, so each has its own: {names}.")
        if plan.format == "bids" and not all(map(is_events_name, plan.files)):
            warnings.append("For names that BIDS accepts, export to events.tsv.")
    for text, owners in affected.items():
        is_general = len(plan.files) in (1, len(owners))
        warnings.append(text if is_general else f"{listed(owners, 3)}: {text}")
    return number


def _content(
    workspace: Workspace, recording: Recording, request: ExportRequest, warnings: list[str]
) -> ExportedRecording:
    plain = label_rows(workspace, [recording], request.suggestions)
    rows = with_comments(workspace, recording, plain, warnings)
    videos = tuple(
        _link(workspace, stream, request.path.resolve().parent)
        for stream in workspace.streams(recording.id)
        if stream.kind == "video"
    )
    span = workspace.extent(recording.id)
    return ExportedRecording(recording.name, recording.subject, rows, span, videos)


def _link(workspace: Workspace, video: Stream, folder: Path) -> LinkedVideo:
    found = workspace.folder.find_video(video)  # only what was found is safe to resolve
    path = found.resolve() if found else Path(os.path.normpath(workspace.path / video.source))
    try:
        relative = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        relative = ""
    clock = video.clock
    bends = [own for own, _ in clock.anchors if video.first_s < own < video.last_s]
    drift_s = max(abs(clock.to_timeline(t) - t - clock.offset_s) for t in (*bends, video.last_s))
    return LinkedVideo(path, relative, round(clock.offset_s, 6), round(drift_s, 6))
