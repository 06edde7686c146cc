"""Verifying a project, on any thread. It changes nothing, and only adds missing checksums."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.model.edits import FINAL
from workbench.model.errors import Cancelled, WorkbenchError
from workbench.model.job import Job
from workbench.model.progress import Progress
from workbench.model.recording import ModelRecord, Recording, Stream
from workbench.model.sound import SOUND_RATE_HZ, with_sound_tracks
from workbench.model.tier_rules import breaches
from workbench.model.wording import counted, file_size, listed, stream_title
from workbench.project.maintenance.backups import project_folder
from workbench.project.maintenance.log_replay import Replay
from workbench.project.workspace import Workspace
from workbench.store.backups import backups_of
from workbench.store.codec import KINDS, key_of
from workbench.store.errors import RESTORE, NewerFormat, Unreadable
from workbench.store.leftovers import SPARED, delete_leftovers, find_leftovers, size_of
from workbench.store.live_notes import is_going_on, noted_recordings, read_notes
from workbench.store.snapshots import faults
from workbench.store.syncing import conflict_warning, sync_advice


class Finding(NamedTuple):
    check: str
    damage: bool  # otherwise a note: nothing in the project is wrong
    message: str  # with the remedy

    def __str__(self) -> str:
        return f"{'Damage' if self.damage else 'Note'}: {self.message}"


@dataclass
class CheckReport:
    findings: list[Finding] = field(default_factory=list)
    leftovers: list[Path] = field(default_factory=list)
    recordings: int = 0
    edits: int = 0
    backups: int = 0
    without_checksums: int = 0  # streams, as release 1 stored them

    @property
    def ok(self) -> bool:
        return not any(finding.damage for finding in self.findings)

    @property
    def calls_for_a_backup(self) -> bool:
        return any(finding.message.endswith(RESTORE) for finding in self.findings)

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, "findings": [finding._asdict() for finding in self.findings]}

    def tidy(self) -> str:
        """Delete the leftovers. Returns what there is to say of it."""
        freed = size_of(self.leftovers)
        delete_leftovers(self.leftovers)
        self.leftovers, self.findings = [], [f for f in self.findings if f.check != "leftovers"]
        return f"Deleted {file_size(freed)} of leftovers."

    @property
    def verdict(self) -> str:
        backups = counted(self.backups, "backup")
        if not self.ok:
            return f"The project is damaged. It has {backups}."
        size = f"{counted(self.recordings, 'recording')}, {counted(self.edits, 'edit')}"
        caveat = (
            f" {counted(self.without_checksums, 'stream')} had no checksums yet, so a changed "
            "sample there is noticed only from now on, and only if the project can be written to."
        )
        return f"The project is sound: {size}, {backups}." + caveat * bool(self.without_checksums)

    def __str__(self) -> str:
        return "\n".join(map(str, [*self.findings, self.verdict]))


def check_project(path: Path, job: Job | None = None) -> CheckReport:
    path = project_folder(path)
    report = CheckReport(backups=len(backups_of(path)))
    try:
        with closing(Workspace(path, read_only=True)) as workspace, workspace.transaction():
            _Check(workspace, report, job or Job()).run()
    except NewerFormat:
        raise
    except Unreadable as error:
        report.findings.append(Finding("database", True, str(error)))
    return report


class _Check:
    def __init__(self, workspace: Workspace, report: CheckReport, job: Job) -> None:
        self._workspace, self._report, self._job = workspace, report, job
        self._replay: Replay | None = None

    def run(self) -> None:
        workspace = self._workspace
        if found := faults(workspace.connection.sql, thorough=True):
            raise Unreadable(f"{workspace.connection.path} is damaged ({found[0]}). {RESTORE}")
        workspace.set_layer(FINAL)  # from where the whole log is in view
        with self._reading("records", "The settings"):
            for (value,) in workspace.connection.read("SELECT value FROM settings"):
                json.loads(value)
        with self._reading("log", "The log"):
            self._replay = self._replayed(self._job.part(0, 2, "Replaying the log"))
        with self._reading("records", "The recordings, streams, runs, models and comments"):
            self._check_records()
            job, recordings = self._job.part(1, 2), list(workspace.recordings.values())
            self._report.recordings = len(recordings)
            for index, recording in enumerate(recordings):
                self._check_streams(
                    recording, job.part(index, len(recordings), f"Checking {recording.name}")
                )
                with self._reading("labels", f"The labels of '{recording.name}'"):
                    self._check_layers(recording)
            for model in workspace.tables.records(ModelRecord):
                with self._loading("models"):
                    workspace.folder.model(model.id)
        for note in (conflict_warning(workspace.connection.path), sync_advice(workspace.path)):
            if note:
                self._found("syncing", note, False)
        # What is needed can only be told from a sound project.
        if self._replay and self._report.ok:
            self._find_leftovers({*self._replay.ids, *workspace.tables.setting(SPARED, [])})

    def _replayed(self, job: Job) -> Replay:
        replay, entries = Replay(), self._workspace.log.entries()
        self._report.edits = len(entries)
        for index, entry in enumerate(entries):
            if not index % 256:
                job.progress(index / len(entries))
            edit = self._workspace.log.edit(entry)
            if not entry.merged:
                replay.apply(edit)
        return replay

    def _check_records(self) -> None:
        tables, logged = self._workspace.tables, self._replay.records if self._replay else {}
        owners = {"", *self._workspace.recordings, *(owner for _, _, owner in logged)}
        kinds: tuple[Any, ...] = tuple(KINDS)
        stored = {key_of(r): r for key in owners for k in kinds for r in tables.records(k, key)}
        differing = [key for key in stored | logged if stored.get(key) != logged.get(key)]
        if self._replay and differing:
            records = ((key[0], stored.get(key) or logged[key]) for key in differing)
            names = listed(f"{kind} {getattr(r, 'name', '')}".strip() for kind, r in records)
            self._found("log", f"These are not what the log says they are: {names}. {RESTORE}")

    def _check_streams(self, recording: Recording, job: Job) -> None:
        folder = self._workspace.folder
        streams = with_sound_tracks(self._workspace.streams(recording.id))
        for index, stream in enumerate(streams):
            name = stream_title(stream.name, recording.name)
            if stream.growing:
                self._found("recording", f"{name} {self._unfinished(recording)}", False)
                continue
            with self._loading("arrays"):
                times = folder.times(stream)
                if stream.kind != "video":
                    folder.raw_values(stream)
                if stream.kind == "audio":
                    length_s = len(folder.sound(stream.id)) / SOUND_RATE_HZ
                    is_whole = abs(length_s - stream.last_s) < 1e-3
                else:
                    is_whole = np.allclose(times[[0, -1]], (stream.first_s, stream.last_s), 0, 1e-6)
                changed = folder.changed_files(stream.id, part := job.part(index, len(streams)))
                if changed or not is_whole or not (times[1:] >= times[:-1]).all():
                    which = f" ({listed(changed)} in signals/{stream.id})" if changed else ""
                    raise WorkbenchError(
                        f"The samples of {name} are not those that were imported{which}. Put back "
                        "a copy, or remove that stream and import its file again; the labels are "
                        "not affected."
                    )
                if changed is None:
                    self._take_checksums(stream.id, part)
            if stream.kind == "video" and folder.find_video(stream) is None:
                remedy = "Put it back, or right-click its stream and choose Find the video."
                self._found(
                    "videos", f"The video {name} is not at {stream.source}. {remedy}", False
                )

    def _take_checksums(self, stream: str, job: Job) -> None:
        self._report.without_checksums += 1
        with suppress(WorkbenchError):  # a project that is read-only goes without
            self._workspace.folder.take_checksums(stream, job)

    def _unfinished(self, recording: Recording) -> str:
        if is_going_on(self._workspace.path, recording.id):
            return "is being recorded, so its samples were not checked."
        return "was cut short, so its samples were not checked. Opening the project finishes it."

    def _check_layers(self, recording: Recording) -> None:
        workspace, tables, key = self._workspace, self._workspace.tables, recording.id
        for run in workspace.runs(key):
            if not workspace.connection.read("SELECT 1 FROM suggestions WHERE run = ?", run.id):
                self._found("labels", f"The suggestions of {run.title} are missing. {RESTORE}")
        logged = self._replay.sums if self._replay else ()
        for layer in sorted({FINAL, *tables.layers(key), *(n for k, n in logged if k == key)}):
            name = f"'{recording.name}'" + f" ({layer}'s own)" * bool(layer)
            rows = tables.labels(key, layer), tables.reviews(key, layer)
            if self._replay and not self._replay.agrees((key, layer), *rows):
                self._found("log", f"The labels of {name} are not what the log gives. {RESTORE}")
            sheet = workspace.sheet(key, layer)
            for tier, track in sheet.labels.items():
                if clash := track.first_overlap():
                    place = f"on '{tier}' at {clash.start_s:.3f} s"
                    self._found("overlaps", f"Labels of {name} overlap {place}. {RESTORE}")
            for tier, time, what in breaches(sheet):
                places = f"{time[0, 0]:.3f} s" + f" and {len(time) - 1:,} more places" * (
                    len(time) > 1
                )
                remedy = "Draw the right activity there, or delete those phases."
                self._found("rules", f"In {name}, {what} on '{tier}', at {places}. {remedy}")
            tables.layer = layer
            stored, true = tables.progress()[key], Progress.of(sheet)
            if stored != true:
                # A change to the scheme can alter what waits, which is recounted at the next edit.
                self._found(
                    "progress",
                    f"{name} is listed with {stored.labels} labels and {stored.pending} waiting, "
                    f"but has {true.labels} and {true.pending}. Any edit there recounts them.",
                    stored._replace(pending=0) != true._replace(pending=0),
                )

    def _find_leftovers(self, needed: set[str]) -> None:
        root = self._workspace.path
        # A live recording's streams may not have been entered yet.
        notes = (note for key in noted_recordings(root) for note in read_notes(root, key)[1])
        live = {note.id for note in notes if isinstance(note, Stream)}
        if found := [p for p in find_leftovers(root, needed | live) if p.parent.name not in live]:
            self._report.leftovers = found
            names = listed((path.relative_to(root).as_posix() for path in found), 3)
            self._found(
                "leftovers",
                f"Unfinished work has left {file_size(size_of(found))} in {names}. It does no "
                "harm. 'workbench check --tidy', or Delete leftovers in the window, removes it.",
                False,
            )

    @contextmanager
    def _loading(self, check: str) -> Iterator[None]:
        try:
            yield
        except WorkbenchError as error:
            self._found(check, str(error))

    @contextmanager
    def _reading(self, check: str, what: str) -> Iterator[None]:
        try:
            yield
        except Cancelled:
            raise
        except Exception as error:  # a damaged row can fail to decode in any way
            cause = error.__cause__ or error
            self._found(check, f"{what} cannot be read ({cause}). {RESTORE}")

    def _found(self, check: str, message: str, damage: bool = True) -> None:
        self._report.findings.append(Finding(check, damage, message))
