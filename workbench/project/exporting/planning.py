"""Checking an export before it starts, and naming its files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from workbench.formats.errors import problem
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Recording
from workbench.project.cohorts.workers import Workers
from workbench.project.exporting import formats
from workbench.project.exporting.file_names import bids_files, file_each, is_events_name
from workbench.project.exporting.training_tables import Sampling
from workbench.project.lookup import select_recordings
from workbench.project.output_files import check_target
from workbench.project.workspace import Workspace


@dataclass(frozen=True)
class ExportRequest:
    path: Path
    names: Sequence[str] = ()
    subjects: Sequence[str] = ()
    suggestions: bool = False
    format: str | None = None
    sampling: Sampling = field(default_factory=Sampling)
    workers: Workers = field(default_factory=Workers)
    excel: bool = False  # CSV as Excel expects it, rather than as scripts do


@dataclass(frozen=True)
class ExportPlan:
    """A request that has been checked."""

    request: ExportRequest
    format: str
    files: dict[Path, list[Recording]]

    @property
    def resumes(self) -> bool:
        return self.format == formats.WINDOWS


def plan_export(workspace: Workspace, request: ExportRequest) -> ExportPlan:
    path, sampling = request.path, request.sampling
    recordings = select_recordings(workspace, request.names, request.subjects)
    format = formats.known_format(path, request.format)
    if not request.format and format in ("csv", formats.SAMPLES) and sampling != Sampling():
        format = formats.SAMPLES if sampling == Sampling(sampling.rate_hz) else formats.WINDOWS
    if format in formats.TRAINING_TITLES:
        sampling = sampling.checked(path, windows=format == formats.WINDOWS)
        for recording in recordings:
            workspace.require_finished(recording.id)
    elif sampling != Sampling():
        cause = "--rate, --window and --step apply only to tables for training"
        raise problem(path, cause, "Leave them out, or pass --format samples or windows")
    if format != formats.WINDOWS and request.workers != Workers():
        cause = "--jobs, --scheduler and --timeout apply only to a table of windows"
        raise problem(path, cause, "Leave them out, or pass --format windows")
    if request.excel and not formats.writes_csv(format, path):
        raise problem(path, "--excel applies only to CSV files", "Leave it out")
    wants_runs = request.suggestions and format != formats.LOG
    if wants_runs and not any(workspace.runs(recording.id) for recording in recordings):
        raise WorkbenchError(
            f"{workspace.path} has no suggestions for these recordings. Run a plugin first."
        )
    path = _with_ending(path, format) if request.format else path
    check_target(workspace, path)
    files = {path: list(recordings)}
    if (writer := formats.writers().get(format)) and writer.one_recording:
        if not recordings:
            raise WorkbenchError(f"{workspace.path} has no recordings. Import one first.")
        if len(recordings) > 1:
            is_bids = format == "bids" and (is_events_name(path) or path != request.path)
            files = (bids_files if is_bids else file_each)(path, recordings)
    return ExportPlan(replace(request, path=path, sampling=sampling), format, files)


def _with_ending(path: Path, format: str) -> Path:
    """An ending that the user gave stays, whatever it is."""
    if path.suffix or path.is_dir() or (path.exists() and not path.is_file()):
        return path
    writer = formats.writers().get(format)
    return path.with_name(path.name + (writer.suffix if writer else ".csv"))
