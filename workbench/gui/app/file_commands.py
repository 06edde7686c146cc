"""Commands that bring files in, take labels out, and tidy up recordings and streams."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from workbench.gui.dialogs.export import ExportDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.import_folder import FailuresDialog, FolderDialog
from workbench.gui.dialogs.import_wording import after_import
from workbench.gui.dialogs.properties import StreamDialog, TextDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import ask_for_folder, file_dialog
from workbench.model.recording import Stream
from workbench.model.wording import varied_first
from workbench.project.editing import recordings
from workbench.project.importing.committing import commit_import
from workbench.project.importing.sorting_files import propose_imports
from workbench.project.importing.staging import ImportRequest, StagedFile, stage


class FileCommands:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._window = session, window

    def describe_stream(self, stream: Stream) -> None:
        StreamDialog(self._window, self._session, stream).open()

    def remove_stream(self, stream: Stream) -> None:
        recordings.remove_stream(self._session.workspace, stream)

    def choose_import(self) -> None:
        dialog = file_dialog(self._window, "Import", QFileDialog.FileMode.ExistingFiles)
        dialog.filesSelected.connect(lambda files: self.preview_import([Path(f) for f in files]))
        dialog.open()

    def preview_import(self, paths: Sequence[Path]) -> None:
        if any(path.is_dir() for path in paths):
            FolderDialog(self._window, self._session, paths, self._import).open()
        else:
            recordings, current = (
                list(self._session.workspace.recordings.values()),
                self._session.recording,
            )
            propose = partial(propose_imports, paths, recordings, current)
            by_dates = propose if len(paths) > 1 else None
            ImportDialog(self._window, self._session, propose(), self._import, by_dates).open()

    def choose_folder(self) -> None:
        ask_for_folder(self._window, "Import a folder", lambda path: self.preview_import([path]))

    def choose_export(self) -> None:
        self._session.require_recording()
        ExportDialog(self._window, self._session).open()

    def relink(self, stream: Stream) -> None:
        dialog = file_dialog(self._window, f"Find {stream.name}", QFileDialog.FileMode.ExistingFile)

        def link(file: str) -> None:
            with self._session.guarded():
                recordings.relink_video(self._session.workspace, stream, Path(file))

        dialog.fileSelected.connect(link)
        dialog.open()

    def describe_recording(self) -> None:
        workspace, recording = self._session.workspace, self._session.require_recording()
        fields = {"Recording": recording.name, "Subject": recording.subject}
        TextDialog(
            self._window,
            "Recording",
            fields,
            lambda name, subject: recordings.describe_recording(
                workspace, recording, name, subject
            ),
        ).open()

    def remove_recording(self) -> None:
        recording = self._session.require_recording()
        self._session.require_not_recording()
        self._session.storing_wanted.emit()
        recordings.remove_recording(self._session.workspace, recording)
        self._session.warned.emit(f"Removed {recording.name}. Undo brings it back.")

    def _preview(self, requests: Sequence[ImportRequest]) -> None:
        ImportDialog(self._window, self._session, requests, self._import).open()

    def _import(self, requests: Sequence[ImportRequest]) -> None:
        session, workspace = self._session, self._session.workspace
        session.require_idle()

        def enter(staged: list[StagedFile]) -> None:
            failed = [file for file in staged if file.problem]
            done = self._commit(requests, staged) if len(failed) < len(staged) else ""
            if failed:
                FailuresDialog(self._window, done, failed, self._preview, self._import).open()

        session.worker.start(lambda job: stage(workspace, requests, job, True), enter)

    def _commit(self, requests: Sequence[ImportRequest], staged: Sequence[StagedFile]) -> str:
        """Returns what it has told the user."""
        session, workspace = self._session, self._session.workspace
        result = commit_import(workspace, staged)
        touched = [r for r in workspace.recordings.values() if r.name in result.recordings]
        if touched and session.recording not in touched:
            session.open_recording(touched[0].id)
        session.said.emit(str(result))
        # What the preview has shown is no news.
        shown = {text for r in requests if r.content for text in r.content.warnings}
        if news := [w for w in result.warnings if w.partition(": ")[2] not in shown]:
            session.noted.emit(varied_first(map(after_import, news)))
        return str(result)
