"""Writing labels, tables for training and the edit log to files, all or none."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from workbench.formats.text import problem
from workbench.model.errors import WorkbenchError
from workbench.model.exported import ExportedRecording, LinkedVideo
from workbench.model.files import LabelRow
from workbench.model.job import Job
from workbench.model.recording import Recording, Stream
from workbench.plugin.discovery import blamed_on
from workbench.project import export_formats as formats
from workbench.project.cohorts.workers import Workers
from workbench.project.log_export import write_log
from workbench.project.selecting import select_recordings
from workbench.project.training_export import TableExport
from workbench.project.training_tables import Sampling
from workbench.project.wording import counted, listed
from workbench.project.workspace import Workspace
from workbench.store.connection import DATABASE_NAME


@dataclass(frozen=True)
class ExportRequest:
    path: Path
    names: Sequence[str] = ()
    subjects: Sequence[str] = ()
    suggestions: bool = False
    format: str | None = None
    sampling: Sampling = field(default_factory=Sampling)
    workers: Workers = field(default_factory=Workers)


@dataclass(frozen=True)
class ExportPlan:
    """A request that has been checked."""

    request: ExportRequest
    format: str
    files: dict[Path, list[Recording]]

    @property
    def resumes(self) -> bool:
        return self.format == formats.WINDOWS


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


def plan_export(workspace: Workspace, request: ExportRequest) -> ExportPlan:
    path, sampling = request.path, request.sampling
    recordings = select_recordings(workspace, request.names, request.subjects)
    format = formats.known_format(path, request.format)
    if not request.format and format in ("csv", formats.SAMPLES) and sampling != Sampling():
        format = formats.SAMPLES if sampling == Sampling(sampling.rate_hz) else formats.WINDOWS
    if format in formats.TRAINING_TITLES:
        sampling = sampling.checked(path, windows=format == formats.WINDOWS)
    elif sampling != Sampling():
        cause = "--rate, --window and --step apply only to tables for training"
        raise problem(path, cause, "Leave them out, or pass --format samples or windows")
    if format != formats.WINDOWS and request.workers != Workers():
        cause = "--jobs, --scheduler and --timeout apply only to a table of windows"
        raise problem(path, cause, "Leave them out, or pass --format windows")
    wants_runs = request.suggestions and format != formats.LOG
    if wants_runs and not any(workspace.runs(recording.id) for recording in recordings):
        raise WorkbenchError(
            f"{workspace.path} has no suggestions for these recordings. Run a plugin first."
        )
    check_target(workspace, path)
    files = {path: list(recordings)}
    if (writer := formats.writers().get(format)) and writer.one_recording:
        if not recordings:
            raise WorkbenchError(f"{workspace.path} has no recordings. Import one first.")
        files = _file_each(path, recordings) if len(recordings) > 1 else files
    return ExportPlan(replace(request, sampling=sampling), format, files)


def export(workspace: Workspace, plan: ExportPlan, job: Job | None = None) -> ExportResult:
    job, request = job or Job(), plan.request
    noun = "suggestion" if request.suggestions else "label"
    warnings: list[str] = []
    with _drafts(workspace, request.path, warnings) as folder:
        draft, recordings = folder / request.path.name, plan.files.get(request.path, [])
        if plan.format == formats.LOG:
            chosen = recordings if request.names or request.subjects else None
            number, noun = write_log(workspace, draft, chosen), "edit"
        elif plan.format in formats.TRAINING_TITLES:
            table = TableExport(
                workspace,
                request.path,
                recordings,
                lambda recording: label_rows(workspace, [recording], request.suggestions),
                request.sampling,
            )
            number = table.write(draft, request.workers, job)
            warnings += table.warnings
            noun = plan.format.removesuffix("s")
        else:
            number = _write_labels(workspace, plan, folder, warnings, job)
        job.progress(1.0)  # the last chance to cancel
    if noun == "label" and not number:
        warnings.append("No label is final yet. Accept suggestions, or adopt annotators' labels.")
    return ExportResult(number, noun, tuple(plan.files), tuple(warnings))


def export_apart(project: Path, layer: str, plan: ExportPlan, job: Job) -> ExportResult:
    """For a worker thread, which may not use the window's own workspace."""
    with closing(Workspace(project)) as workspace:
        workspace.set_layer(layer)
        return export(workspace, plan, job)


def label_rows(
    workspace: Workspace, recordings: Sequence[Recording], suggestions: bool = False
) -> list[LabelRow]:
    """The confirmed labels or, in their place, each recording's newest run."""
    rows: list[LabelRow] = []
    for recording in recordings:
        owner = recording.name, recording.subject
        if not suggestions:
            rows += [
                LabelRow(*i[:4], *owner, i.annotator, i.origin, i.confidence, i.seen)
                for i in workspace.tables.labels(recording.id)
            ]
        elif runs := workspace.runs(recording.id):
            rows += [
                LabelRow(*i[:4], *owner, runs[0].plugin, "suggested", i.confidence, False)
                for i in workspace.suggestions(runs[0].id)
            ]
    return rows


def check_target(workspace: Workspace, path: Path) -> None:
    """No slip of the keyboard may cost the project, or a file that was imported into it."""
    streams = (s for key in workspace.recordings if path.exists() for s in workspace.streams(key))
    is_source = any(Path(stream.source).name == path.name for stream in streams)
    if path.is_dir() or path.name.startswith(DATABASE_NAME) or is_source:
        raise WorkbenchError(f"{path} cannot be overwritten. Name a new file.")
    if not path.parent.is_dir():
        raise WorkbenchError(f"{path}: the folder {path.parent} does not exist. Create it first.")


def _file_each(path: Path, recordings: Sequence[Recording]) -> dict[Path, list[Recording]]:
    files: dict[Path, list[Recording]] = {}
    taken: set[str] = set()  # some file systems ignore case
    for recording in recordings:
        safe = re.sub(r"[^\w -]", "_", recording.name)[:60]
        names = (safe if number == 1 else f"{safe}-{number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        # BIDS knows its tables by the last word of their names.
        is_bids = re.fullmatch(r"(.*_)?events", path.stem)
        stem = (
            f"{path.stem.removesuffix('events')}{name}_events" if is_bids else f"{path.stem}.{name}"
        )
        files[path.with_name(stem + path.suffix)] = [recording]
    return files


@contextmanager
def _drafts(workspace: Workspace, path: Path, warnings: list[str]) -> Iterator[Path]:
    """A folder whose files move next to `path` once all of them are complete."""
    folder = path.parent / ".export-"
    try:
        with _writing(path), TemporaryDirectory(prefix=folder.name, dir=path.parent) as name:
            folder = Path(name)
            yield folder
            targets = {draft: path.with_name(draft.name) for draft in sorted(folder.iterdir())}
            for target in targets.values():
                check_target(workspace, target)
            if replaced := [t.name for t in targets.values() if t != path and t.exists()]:
                warnings.append(f"Replaced {listed(replaced, 3)}.")
            for draft, target in targets.items():
                draft.replace(target)
    except WorkbenchError as error:
        message = str(error).replace(str(folder / path.name), str(path))
        raise WorkbenchError(message.replace(str(folder), str(path.parent))) from error


def _write_labels(
    workspace: Workspace, plan: ExportPlan, folder: Path, warnings: list[str], job: Job
) -> int:
    writer = formats.writers()[plan.format]
    number = 0
    affected: dict[str, list[str]] = {}  # the recordings' names by warning
    for index, (path, recordings) in enumerate(plan.files.items()):
        part = job.part(index, len(plan.files), f"Writing {path.name}")
        contents = []
        for position, recording in enumerate(recordings):
            part.progress(position / len(recordings))
            contents.append(_content(workspace, recording, plan.request))
        number += sum(len(content.rows) for content in contents)
        with blamed_on(plan.format), _writing(path):  # a full disk is not its fault
            for text in writer().write(folder / path.name, contents) or ():
                affected.setdefault(text, []).extend(r.name for r in recordings[:1])
    if len(plan.files) > 1:
        names = listed((path.name for path in plan.files), 3)
        warnings.append(f"{writer.title} holds one recording a file, so each has its own: {names}.")
    for text, owners in affected.items():
        is_general = len(plan.files) in (1, len(owners))
        warnings.append(text if is_general else f"{listed(owners, 3)}: {text}")
    return number


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"the file cannot be written ({error.strerror or error})"
        remedy = "Choose a writable folder with free space, and close the file in other programs"
        raise problem(path, cause, remedy) from None


def _content(
    workspace: Workspace, recording: Recording, request: ExportRequest
) -> ExportedRecording:
    rows = tuple(label_rows(workspace, [recording], request.suggestions))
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
