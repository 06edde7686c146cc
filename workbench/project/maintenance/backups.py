"""Listing a project's backups, and going back to one. Neither needs the project to open."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path

from workbench.model.errors import WorkbenchError
from workbench.model.wording import file_size, listed
from workbench.project.workspace import default_annotator, folder_of, is_project
from workbench.store.backups import ROUTINE, Backup, backups_of
from workbench.store.connection import DATABASE_NAME
from workbench.store.errors import RESTORE, Unreadable
from workbench.store.live_notes import refuse_while_recording
from workbench.store.restoring import restore
from workbench.system.error_log import message_for

__all__ = ["Backup", "backups_of"]  # the front ends take them from here

BACKUP_COLUMNS = ("Taken", "Why", "Edit", "Size")
NO_BACKUP = "There is no backup yet. They are taken as you work, and kept in the project's folder."


def why_not_opened(path: Path, error: Exception) -> tuple[str, Path | None]:
    """In words, and the project's folder if it has backups that could help."""
    project = folder_of(path)
    has_backups, text = bool(backups_of(project)), message_for(error)
    if isinstance(error, Unreadable):
        way_on = "You can go back to a backup." if has_backups else "It has no backups."
        text = text.replace(RESTORE, way_on)
    return text, project if has_backups else None


def project_folder(path: Path) -> Path:
    folder = folder_of(path)
    if not is_project(folder):
        raise WorkbenchError(f"{path} is not a project: it has no {DATABASE_NAME}. Check the path.")
    return folder.resolve()


def backup_cells(backup: Backup) -> list[str]:
    """A table row under `BACKUP_COLUMNS`."""
    why = ROUTINE if backup.reason == ROUTINE else f"before the {backup.reason}"
    return [_when(backup), why, str(backup.edit), file_size(backup.size)]


def find_backup(project: Path, wanted: str) -> Backup:
    """By the number of its last edit, or `newest`."""
    backups = backups_of(project)
    if found := next((b for b in backups if wanted in ("newest", str(b.edit))), None):
        return found
    if not backups:
        raise WorkbenchError(f"{project} has no backups. Use a copy of your own.")
    edits = listed(["newest", *(str(backup.edit) for backup in backups)], 30)
    raise WorkbenchError(f"{project} has no backup '{wanted}'. Choose from: {edits}.")


def restore_backup(project: Path, backup: Backup, annotator: str | None = None) -> str:
    """Returns what there is to say of it."""
    refuse_while_recording(project)
    kept = restore(project, backup, annotator or default_annotator())
    text = f"Restored the backup of {_when(backup)}, at edit {backup.edit}."
    if kept is None:
        return text
    if kept.is_dir():
        return f"{text} The unreadable database is kept in {kept}."
    return f"{text} The state before this is kept as a backup too."


def _when(backup: Backup) -> str:
    return datetime.fromtimestamp(backup.time).strftime("%Y-%m-%d %H:%M:%S")
